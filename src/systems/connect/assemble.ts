// The algebra of realizations. Nothing is checked and no state is removed; a sparse operand gives a sparse result.
import { add, addProduct, multiply, negate, scale } from '../../linalg/arithmetic.js';
import {
  blockDiagonal,
  columnRange,
  hstack,
  identity,
  range,
  rowRange,
  select,
  sum,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { assemble, countNonzeros, forEachNonzero, toSparse } from '../../linalg/sparse.js';
import type { DenseMatrix, Matrix } from '../../linalg/types.js';
import { massMatrix, type Realization } from '../state-space/system.js';

/** A coupling may add this many entries to a sparse A, or as many as A has. Beyond, it gets states of its own. */
const FREE_FILL = 10_000;

type Placed = readonly [part: Matrix, top: number, left: number];

/** The sum of the parts, each at its place in a square matrix. */
function placedSparse(order: number, parts: readonly Placed[]): Matrix {
  return assemble(order, order, (addEntry) => {
    for (const [part, top, left] of parts)
      forEachNonzero(part, (i, j, value) => addEntry(top + i, left + j, value));
  });
}

function diagonalJoin<M extends Matrix>(parts: readonly M[]): M;
function diagonalJoin(parts: readonly Matrix[]): Matrix {
  if (parts.every((part) => part.kind === 'dense')) return blockDiagonal(...parts);
  let order = 0;
  const placed = parts.map((part): Placed => [part, order, (order += part.rows) - part.rows]);
  return placedSparse(order, placed);
}

function joinedPencil<M extends Matrix>(parts: readonly Realization<M>[]): { A: M; E: M | undefined } {
  const needsE = parts.some(({ E }) => E && E.rows > 0);
  return {
    A: diagonalJoin(parts.map(({ A }) => A)),
    E: needsE ? diagonalJoin(parts.map((part) => massMatrix(part))) : undefined,
  };
}

export function staticGain(D: DenseMatrix): Realization {
  return { A: zeros(0, 0), B: zeros(0, D.cols), C: zeros(D.rows, 0), D };
}

/** L G R; `undefined` stands for the identity. */
export function mixPorts<M extends Matrix>(
  system: Realization<M>,
  L?: DenseMatrix,
  R?: DenseMatrix,
): Realization<M> {
  const left = (a: DenseMatrix) => (L ? multiply(L, a) : a);
  const right = (a: DenseMatrix) => (R ? multiply(a, R) : a);
  return { A: system.A, E: system.E, B: right(system.B), C: left(system.C), D: left(right(system.D)) };
}

/** The outputs and inputs with these indices; `undefined` takes all. */
export function selectPorts<M extends Matrix>(
  { A, E, B, C, D }: Realization<M>,
  outputs?: ArrayLike<number>,
  inputs?: ArrayLike<number>,
): Realization<M> {
  return { A, E, B: select(B, undefined, inputs), C: select(C, outputs), D: select(D, outputs, inputs) };
}

/** factor G. */
export function scaleGain<M extends Matrix>(
  factor: number,
  { A, E, B, C, D }: Realization<M>,
): Realization<M> {
  return { A, E, B, C: scale(factor, C), D: scale(factor, D) };
}

/** diag(G1, G2, ...). */
export function appendParts<M extends Matrix>(...parts: Realization<M>[]): Realization<M> {
  const [B, C, D] = (['B', 'C', 'D'] as const).map((key) => blockDiagonal(...parts.map((part) => part[key])));
  return { ...joinedPencil(parts), B, C, D };
}

/** G1 + G2 + ..., with the states side by side. */
export function sumOfParts<M extends Matrix>(
  ...parts: [Realization<M>, ...Realization<M>[]]
): Realization<M> {
  return {
    ...joinedPencil(parts),
    B: vstack(...parts.map(({ B }) => B)),
    C: hstack(...parts.map(({ C }) => C)),
    D: parts.map(({ D }) => D).reduce(add),
  };
}

/** G1 - G2. */
export function differenceOfParts(first: Realization, second: Realization): Realization {
  return sumOfParts(first, scaleGain(-1, second));
}

/** [G1, G2, ...]. */
export function rowOfParts<M extends Matrix>(...parts: Realization<M>[]): Realization<M> {
  return mixPorts(appendParts(...parts), hstack(...parts.map(({ D }) => identity(D.rows))));
}

/** [G1; G2; ...]. */
export function columnOfParts<M extends Matrix>(...parts: Realization<M>[]): Realization<M> {
  return mixPorts(appendParts(...parts), undefined, vstack(...parts.map(({ D }) => identity(D.cols))));
}

/** Further states w, which obey 0 = `from` x + `own` w + `input` u, and add `into` w to E x' and `output` w to y. */
export interface AlgebraicStates {
  readonly into: DenseMatrix;
  readonly from: DenseMatrix;
  readonly own: DenseMatrix;
  readonly input?: DenseMatrix;
  readonly output?: DenseMatrix;
  /** Adds this times w' to E x'. */
  readonly rate?: DenseMatrix;
}

export function withAlgebraicStates<M extends Matrix>(
  system: Realization<M>,
  extra: AlgebraicStates,
): Realization<M> {
  const { A, B, C, D } = system;
  const [n, q] = [A.rows, extra.own.rows];
  const { into, from, own, input = zeros(q, B.cols), output = zeros(C.rows, q), rate = zeros(n, q) } = extra;
  const bordered = (core: Matrix, right: DenseMatrix, below: DenseMatrix) =>
    (core.kind === 'dense'
      ? vstack(hstack(core, right), below)
      : placedSparse(n + q, [
          [core, 0, 0],
          [right, 0, n],
          [below, n, 0],
        ])) as M;
  return {
    A: bordered(A, into, hstack(from, own)),
    E: bordered(massMatrix(system), rate, zeros(q, n + q)),
    B: vstack(B, input),
    C: hstack(C, output),
    D,
  };
}

/** The system with A + `into` `from` in place of A. */
export function withCoupling<M extends Matrix>(
  system: Realization<M>,
  into: DenseMatrix,
  from: DenseMatrix,
): Realization<M> {
  const A: Matrix = system.A;
  if (A.kind === 'dense') return { ...system, A: addProduct(A, 1, into, from) as M };
  const terms = range(0, into.cols).map(
    (k) => [toSparse(columnRange(into, k, k + 1)), rowRange(from, k, k + 1)] as const,
  );
  const fill = sum(terms.map(([column, row]) => countNonzeros(column) * countNonzeros(row)));
  if (fill > Math.max(FREE_FILL, countNonzeros(A)))
    return withAlgebraicStates(system, { into, from, own: negate(identity(into.cols)) });
  const coupled = assemble(A.rows, A.cols, (addEntry) => {
    forEachNonzero(A, addEntry);
    for (const [column, row] of terms)
      forEachNonzero(row, (_, j, right) =>
        forEachNonzero(column, (i, _, left) => addEntry(i, j, left * right)),
      );
  });
  return { ...system, A: coupled as M };
}

/** G1 G2 ...: the signal passes the last factor first. */
export function productOfParts<M extends Matrix>(
  ...parts: [Realization<M>, ...Realization<M>[]]
): Realization<M> {
  return parts.reduce((left, right) => {
    const apart = {
      ...joinedPencil([left, right]),
      B: vstack(multiply(left.B, right.D), right.B),
      C: hstack(left.C, multiply(left.D, right.C)),
      D: multiply(left.D, right.D),
    };
    const links = left.B.cols;
    return withCoupling(
      apart,
      vstack(left.B, zeros(right.A.rows, links)),
      hstack(zeros(links, left.A.rows), right.C),
    );
  });
}
