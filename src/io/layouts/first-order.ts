// Models E x' = A x + B u, y = C x + D u: whole, in Modelica's one matrix, or in blocks.
import { block } from '../../linalg/dense.js';
import { assemble, forEachNonzero, sparseIdentity, toDense, transposeMatrix } from '../../linalg/sparse.js';
import type { Matrix } from '../../linalg/types.js';
import { dss } from '../../systems/state-space/construct.js';
import type { StateSpace } from '../../systems/state-space/system.js';
import { isMatrix, scalarOf } from '../variables.js';
import { withoutFreeMultipliers } from './free-multipliers.js';
import { feedthrough, isZero, labelsOf, misfit, portMatrix, signsOnDiagonal, squareMatrix } from './ports.js';
import { hasSize, setting, type Role, type Scope } from './scope.js';

export type Matrices = Record<'A' | 'B' | 'C', Matrix> & { E?: Matrix | undefined };

const isLowerCase = (name: string) => name === name.toLowerCase();

/** A workspace may hold a D or E that belongs to something else. */
function belongsElsewhere(scope: Scope, role: 'D' | 'E', rows: number, cols: number): boolean {
  const [value, name] = [scope.peek(role), scope.nameOf(role)];
  if (scope.isSet(role) || !isMatrix(value)) return false;
  const fits = hasSize(value, rows, cols);
  const likeDamping = ['M', 'K'].every((other) => hasSize(scope.stored(other), value.rows, value.cols));
  if (likeDamping && fits && role === 'D' && !isZero(value))
    throw scope.noModel(
      `${name} may be the feedthrough, or the damping that goes with M and K`,
      `Use ${setting('D', name)} for the first, or ${setting('D', '0')} for the second`,
    );
  if (likeDamping) return !fits;
  const main = (['A', 'B', 'C'] as const).filter((other) => scope.has(other));
  if (isZero(value) && role === 'D') return false;
  if (main.some((other) => scope.isSet(other) || isLowerCase(scope.nameOf(other)) === isLowerCase(name)))
    return false;
  scope.assume(
    fits
      ? `${name} is taken as ${role}. If it is something else, use ${setting(role, '[]')}.`
      : `${name} is not taken as ${role}, because it is not ${rows} x ${cols}.`,
  );
  return !fits;
}

function finish(scope: Scope, matrices: Matrices): StateSpace {
  const [outputs, inputs] = [matrices.C.rows, matrices.B.cols];
  const D = belongsElsewhere(scope, 'D', outputs, inputs)
    ? undefined
    : feedthrough(scope, 'D', outputs, inputs);
  return dss({ ...matrices, D, ...labelsOf(scope, outputs, inputs) });
}

/** E, or else a mass matrix M of the size of A. */
function massOf(scope: Scope, n: number): Matrix | undefined {
  const E = belongsElsewhere(scope, 'E', n, n) ? undefined : scope.optional('E');
  if (E && !hasSize(E, n, n))
    throw misfit(
      scope,
      'E',
      E,
      `be ${n} x ${n} like A`,
      `${setting('E', 'NAME')}, or ${setting('E', '[]')} for none`,
    );
  if (E || scope.isSet('E') || !scope.has('M')) return E;
  const M = scope.peek('M');
  if (isMatrix(M) && !hasSize(M, n, n)) return undefined;
  const name = scope.nameOf('M');
  if (hasSize(scope.peek('K'), n, n))
    throw scope.noModel(
      `${name} may go with A or with K`,
      `Use ${setting('E', name)} or ${setting('E', '[]')} for a first-order model, or ${setting('A', '[]')} for a second-order one`,
    );
  if (M?.kind !== 'unreadable' && !isMatrix(M)) return undefined;
  if (!scope.isSet('M'))
    scope.assume(`${name} is taken as E. If it is something else, use ${setting('E', '[]')}.`);
  return scope.optional('M');
}

type Placed = readonly [part: Matrix | undefined, top: number, left: number];

function fromBlocks(rows: number, cols: number, ...blocks: Placed[]): Matrix {
  return assemble(rows, cols, (put) => {
    for (const [part, top, left] of blocks)
      if (part) forEachNonzero(part, (i, j, value) => put(top + i, left + j, value));
  });
}

/** The gradient G, or the transposed divergence J, of a flow whose mass matrix has only the velocities. */
function gradientOf(scope: Scope, n: number): [Role, Matrix] | undefined {
  for (const role of ['G', 'J'] as const) {
    const value = scope.peek(role);
    if (value?.kind === 'unreadable') scope.optional(role);
    if (!isMatrix(value)) continue;
    const tall = value.rows === n ? value : transposeMatrix(value);
    const fits = tall.rows === n && tall.cols > 0 && tall.cols < n;
    if (scope.isSet(role) && !fits)
      throw misfit(scope, role, value, `have one side of ${n} and a shorter one`, setting(role, 'NAME'));
    // A dense G is more often the input matrix of a noise.
    if (fits && (scope.isSet(role) || value.kind === 'sparse' || !scope.has('E'))) return [role, tall];
    if (fits)
      scope.assume(
        `${scope.nameOf(role)} is not used. If it holds the constraints of a flow, use ${setting(role, scope.nameOf(role))}.`,
      );
  }
  return undefined;
}

function checkSign(scope: Scope, { A, E }: Matrices): void {
  if (scope.isSet('A') || A.kind !== 'sparse' || !E || scalarOf(scope.peek('Ts'))) return;
  if (signsOnDiagonal(A) > 0 && signsOnDiagonal(E) > 0)
    scope.assume(
      `The diagonals of A and E are positive. If the model is E x' + A x = B u, use ${setting('A', `-${scope.nameOf('A')}`)}.`,
    );
}

export function wholeModel(scope: Scope): StateSpace {
  const A = squareMatrix(scope, 'A');
  const n = A.rows;
  const E = massOf(scope, n);
  const [role, G] = ((E || scope.isSet('G') || scope.isSet('J')) && gradientOf(scope, n)) || [];
  const sizes = G ? [n, n + G.cols] : [n];
  const [B, C] = [portMatrix(scope, 'B', 'rows', sizes), portMatrix(scope, 'C', 'cols', sizes)];
  checkSign(scope, { A, E, B, C });
  if (!role || !G) return finish(scope, { A, E, B, C });
  if (!scope.isSet(role))
    scope.assume(
      `${scope.nameOf(role)} is taken as the ${G.cols} constraints of a Stokes-like model. If it is something else, use ${setting(role, '[]')}.`,
    );
  const size = n + G.cols;
  const assembled = {
    A: fromBlocks(size, size, [A, 0, 0], [G, 0, n], [transposeMatrix(G), n, 0]),
    E: fromBlocks(size, size, [E ?? sparseIdentity(n), 0, 0]),
    B: fromBlocks(size, B.cols, [B, 0, 0]),
    C: fromBlocks(C.rows, size, [C, 0, 0]),
  };
  return finish(scope, withoutFreeMultipliers(scope, assembled, n));
}

export function blockModel(scope: Scope): StateSpace {
  const n = squareMatrix(scope, 'A11').rows;
  const k = scope.required('A12', setting('A12', "A21'")).cols;
  scope.required('A21', setting('A21', "A12'"));
  const size = n + k;
  function placed(role: Role, rows: number, cols: number, top: number, left: number): Placed {
    const part = scope.optional(role);
    if (part && !hasSize(part, rows, cols))
      throw misfit(scope, role, part, `be ${rows} x ${cols}`, setting(role, 'NAME'));
    return [part, top, left];
  }
  const blocksOf = (name: 'A' | 'E') => [
    placed(`${name}11`, n, n, 0, 0),
    placed(`${name}12`, n, k, 0, n),
    placed(`${name}21`, k, n, n, 0),
    placed(`${name}22`, k, k, n, n),
  ];
  function mass(): Placed[] {
    if (scope.has('E11')) return blocksOf('E');
    if (hasSize(scope.peek('E'), size, size)) return [placed('E', size, size, 0, 0)];
    return [[massOf(scope, n) ?? scope.required('E11', setting('E11', `eye(${n})`)), 0, 0], ...blocksOf('E')];
  }
  const isSplit = (name: 'B' | 'C') => !scope.has(name) && scope.has(`${name}1`);
  const B = isSplit('B') ? portMatrix(scope, 'B1', 'rows', [n]) : portMatrix(scope, 'B', 'rows', [size, n]);
  const C = isSplit('C') ? portMatrix(scope, 'C1', 'cols', [n]) : portMatrix(scope, 'C', 'cols', [size, n]);
  const assembled = {
    A: fromBlocks(size, size, ...blocksOf('A')),
    E: fromBlocks(size, size, ...mass()),
    B: fromBlocks(size, B.cols, [B, 0, 0], ...(B.rows === n ? [placed('B2', k, B.cols, n, 0)] : [])),
    C: fromBlocks(C.rows, size, [C, 0, 0], ...(C.cols === n ? [placed('C2', C.rows, k, 0, n)] : [])),
  };
  return finish(scope, withoutFreeMultipliers(scope, assembled, n));
}

/** Modelica stores [A B; C D] with the number of states. */
export function packedModel(scope: Scope): StateSpace {
  const all = toDense(scope.required('ABCD'));
  const n = scalarOf(scope.required('nx', setting('nx', '4'))) ?? NaN;
  if (!(Number.isInteger(n) && n >= 0 && n <= Math.min(all.rows, all.cols)))
    throw scope.noModel('nx must be the number of states in ABCD', `Give it, as in ${setting('nx', '4')}`);
  const [A, B] = [block(all, 0, n, 0, n), block(all, 0, n, n, all.cols)];
  const [C, D] = [block(all, n, all.rows, 0, n), block(all, n, all.rows, n, all.cols)];
  return wholeModel(scope.over(new Map([...scope.variables, ...Object.entries({ A, B, C, D })])));
}
