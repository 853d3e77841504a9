// Models M q'' + D q' + K q = B u, y = C q + Cv q' + Du u, whose damping may be called D, E or C.
import type { Matrix } from '../../linalg/types.js';
import { secondOrder } from '../../systems/second-order/construct.js';
import type { SecondOrderSystem } from '../../systems/second-order/second-order.js';
import { isMatrix, scalarOf } from '../variables.js';
import { feedthrough, isZero, labelsOf, misfit, portMatrix, signsOnDiagonal, squareMatrix } from './ports.js';
import { hasSize, setting, type Role, type Scope } from './scope.js';

function sizedLikeM(scope: Scope, role: Role, n: number): Matrix {
  const a = scope.required(role);
  if (a.rows !== n || a.cols !== n)
    throw misfit(scope, role, a, `be ${n} x ${n} like M`, setting(role, 'NAME'));
  return a;
}

function dampingRole(scope: Scope, n: number): 'D' | 'E' | 'C' | undefined {
  if (scope.isSet('D')) return 'D';
  if (scope.isSet('E') && scope.has('E')) return 'E';
  const [D, E] = [scope.optional('D'), scope.optional('E')].map((a) => (hasSize(a, n, n) ? a : undefined));
  const either = (names: string[]) => names.map((name) => setting('D', name)).join(' or ');
  if (D && E && !isZero(D))
    throw scope.noModel(
      'both D and E may be the damping',
      `Choose with ${either([scope.nameOf('D'), scope.nameOf('E')])}`,
    );
  if (E || D) return E ? 'E' : 'D';
  if (scope.has('E')) sizedLikeM(scope, 'E', n);
  if (!hasSize(scope.stored('C'), n, n) || scope.uses('C', 'C')) return undefined;
  if (scope.has('Cp') && !scope.isSet('C')) return 'C';
  throw scope.noModel(
    'C may be the damping or the output matrix',
    `Use ${setting('D', 'C')} ${setting('C', "B'")} (or another output) for the first, or ${setting('D', '0')} for the second`,
  );
}

function dampingOf(scope: Scope, role: Role | undefined, n: number): Matrix | undefined {
  if (!role)
    scope.assume(
      `No damping matrix was found. Name it with ${setting('D', 'NAME')}, or confirm with ${setting('D', '0')}.`,
    );
  return role && scope.has(role) && scalarOf(scope.peek(role)) !== 0 ? sizedLikeM(scope, role, n) : undefined;
}

/** The file's D is the feedthrough if something else is the damping. */
function feedthroughOf(
  scope: Scope,
  damping: Role | undefined,
  outputs: number,
  inputs: number,
): Matrix | undefined {
  if (scope.has('Du') || scope.isSet('Du')) return feedthrough(scope, 'Du', outputs, inputs);
  if (damping !== 'D') return feedthrough(scope, 'D', outputs, inputs);
  const stored = scope.stored('D');
  if (scope.isSet('D') && !scope.uses('D', 'D') && hasSize(stored, outputs, inputs) && !isZero(stored))
    scope.assume(`The file's D is not used. If it is the feedthrough, use ${setting('Du', 'D')}.`);
  return undefined;
}

function noteDoubts(scope: Scope, M: Matrix, K: Matrix): void {
  if (!scope.isSet('K') && !scalarOf(scope.peek('Ts')) && signsOnDiagonal(M) * signsOnDiagonal(K) < 0)
    scope.assume(
      `The diagonals of M and K differ in sign. If the model is M q'' = K q + D q' + B u, use ${setting('K', '-K')} ${setting('D', '-D')}.`,
    );
  const G = scope.stored('G');
  const isUsed = (['B', 'C', 'Cp', 'Cv', 'D'] as const).some((role) => scope.uses(role, 'G'));
  if (isMatrix(G) && M.rows > 1 && (G.cols === M.rows || G.rows === M.rows) && !isUsed && !isZero(G))
    scope.assume(`G is not used. If it holds the outputs of the velocities, use ${setting('Cv', 'G')}.`);
}

export function secondOrderModel(scope: Scope): SecondOrderSystem {
  const M = squareMatrix(scope, 'M');
  const n = M.rows;
  const K = sizedLikeM(scope, 'K', n);
  const damping = dampingRole(scope, n);
  const B = portMatrix(scope, 'B', 'rows', [n]);
  const isDamping = damping === 'C' || (!scope.isSet('C') && scope.uses('D', 'C'));
  const position = scope.isSet('C') || (scope.has('C') && !isDamping && !scope.isSet('Cp')) ? 'C' : 'Cp';
  if (!scope.has(position) && !scope.has('Cv'))
    throw scope.noModel('there is no output matrix', `Say which matrix is C, as in ${setting('C', "B'")}`);
  if (position === 'C' && !scope.isSet('C') && scope.has('Cp'))
    scope.assume(
      `C is taken as the output, and Cp is not used. For the other way, use ${setting('C', 'Cp')}.`,
    );
  const [C, Cv] = ([position, 'Cv'] as const).map((role) =>
    scope.has(role) && (n === 1 || scalarOf(scope.peek(role)) !== 0)
      ? portMatrix(scope, role, 'cols', [n])
      : undefined,
  );
  const outputs = (C ?? Cv ?? portMatrix(scope, position, 'cols', [n])).rows;
  if (Cv && Cv.rows !== outputs)
    throw misfit(scope, 'Cv', Cv, `have ${outputs} rows like C`, setting('Cv', '[]'));
  noteDoubts(scope, M, K);
  const Du = feedthroughOf(scope, damping, outputs, B.cols);
  return secondOrder({
    M,
    D: dampingOf(scope, damping, n),
    K,
    B,
    C,
    Cv,
    Du,
    ...labelsOf(scope, outputs, B.cols),
  });
}
