// Eigenvalues, Schur forms and resolvents of small regular pencils in twice the working precision, where the errors of
// a backward stable method would be too large. The matrices count as exact, and should be balanced.
import * as kernels from '../../lib/generated/kernels.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../lib/matrix-types.js';
import { combine, scale } from '../linalg/arithmetic.js';
import { complexColumnRange, complexTranspose, complexVector } from '../linalg/complex-matrix.js';
import { complex, modulus } from '../linalg/complex.js';
import { block, identity, range, sum, zeros } from '../linalg/dense.js';
import { magnitudes, maxAbs, powerOfTwo } from '../linalg/norms.js';
import { decideRank, type RankDecision } from '../linalg/rank.js';
import type { Pencil } from './balance.js';

/** The sizes of the infinite Jordan blocks, or the relative error of each entry, from which they follow. */
export type InfiniteStructure =
  { readonly infiniteBlocks: readonly number[] } | { readonly rankTolerance: number };

/** The counts of the sizes above 0, 1, 2, ... Taken twice, it gives the sizes again, largest first. */
const conjugatePartition = (sizes: readonly number[]): number[] =>
  range(0, Math.max(0, ...sizes)).map((k) => sizes.filter((size) => size > k).length);

/** The powers of two that bring the entries near 1, so that their low halves stay in range. */
const unitOf = (M: DenseMatrix | undefined): number => (M ? powerOfTwo(maxAbs(M)) : 1);

function pencilArguments({ A, E }: Pencil, infiniteBlocks: readonly number[]) {
  return {
    a: scale(1 / unitOf(A), A),
    hasE: E !== undefined,
    e: E && scale(1 / unitOf(E), E),
    nullities: Int32Array.from(conjugatePartition(infiniteBlocks)),
  };
}

function scaledValues(values: ComplexMatrix, count: number, { A, E }: Pencil): Complex[] | undefined {
  const rate = unitOf(A) / unitOf(E);
  const all = range(0, count).map((k) =>
    complex(rate * values.data[2 * k] || 0, rate * values.data[2 * k + 1] || 0),
  );
  return Number.isFinite(rate * maxAbs(values)) ? all : undefined;
}

export interface TwofoldEigenvalues {
  readonly finite: Complex[];
  /** Smallest first. */
  readonly infiniteBlocks: number[];
  /** With a `rankTolerance`. Its sizes are the relative changes of the entries that would cancel a pivot. */
  readonly rankDecision: RankDecision | null;
}

/** `undefined` if the pencil is singular, or has not the given structure. Cost: that of ten to twenty eigenvalue problems. */
export function twofoldEigenvalues(
  pencil: Pencil,
  structure: InfiniteStructure = { infiniteBlocks: [] },
): TwofoldEigenvalues | undefined {
  const {
    infiniteBlocks = [],
    rankTolerance = 0,
  }: { infiniteBlocks?: readonly number[]; rankTolerance?: number } = structure;
  const { order, values, found, lastKept, firstDropped } = kernels.twofoldEigenvalues({
    ...pencilArguments(pencil, infiniteBlocks),
    tolerance: rankTolerance,
  });
  const finite = order < 0 ? undefined : scaledValues(values, order, pencil);
  if (!finite) return undefined;
  const sizes = Float64Array.of(lastKept, firstDropped);
  return {
    finite,
    infiniteBlocks: conjugatePartition([...found]).reverse(),
    rankDecision: rankTolerance
      ? { ...decideRank('the finite part, entry by entry,', sizes, 1, rankTolerance), rank: order }
      : null,
  };
}

type Ports = { readonly B: DenseMatrix; readonly C: DenseMatrix };

export interface TwofoldSchur {
  /** In the order of the diagonal. */
  readonly eigenvalues: Complex[];
  /** The strictly proper part, rounded only after eigenvalues with different labels are decoupled. */
  decoupled(groups: readonly number[]): (Ports & { A: DenseMatrix }) | undefined;
}

/** `undefined` as for `twofoldEigenvalues`. Cost: that of ten to twenty Schur forms. */
export function twofoldSchur(
  system: Pencil & Ports,
  infiniteBlocks: readonly number[],
): TwofoldSchur | undefined {
  const { A, E, B, C } = system;
  const order = A.rows - sum(infiniteBlocks);
  const { high, low, values, failed } = kernels.twofoldSchur({
    ...pencilArguments(system, infiniteBlocks),
    b: scale(1 / unitOf(B), B),
    c: scale(1 / unitOf(C), C),
    order,
  });
  const eigenvalues = scaledValues(values, order, system);
  if (failed || !eigenvalues || !Number.isFinite(maxAbs(high) + maxAbs(low))) return undefined;
  return {
    eigenvalues,
    decoupled(groups) {
      const { high: M, failed } = kernels.twofoldDecouple({ groups: Int32Array.from(groups), high, low });
      const result = {
        A: scale(unitOf(A) / unitOf(E), block(M, 0, order, 0, order)),
        B: scale(unitOf(B) / unitOf(E), block(M, 0, order, order, M.cols)),
        C: scale(unitOf(C), block(M, order, M.rows, 0, order)),
      };
      return failed || !Object.values(result).every((part) => Number.isFinite(maxAbs(part)))
        ? undefined
        : result;
    },
  };
}

export interface TwofoldValue {
  readonly value: ComplexMatrix;
  /** An estimate of the largest error of an entry, besides its last rounding. */
  readonly uncertainty: number;
  /** The most that rounding each entry of the matrices changes an entry of the value, to first order. */
  readonly sensitivity: number;
}

/** C (sE - A)^-1 B + D at each point; `undefined` at a pole. Cost: an elimination a point, which skips zeros. */
export function twofoldValues(
  { A, E, B, C, D }: Pencil & Ports & { readonly D: DenseMatrix },
  points: readonly Complex[],
): (TwofoldValue | undefined)[] {
  const matrices = { a: A, hasE: E !== undefined, e: E, b: B, c: C, d: D };
  const { values, errors } = kernels.twofoldTransfer({ ...matrices, shifts: complexVector(points) });
  return points.map((_, k) => {
    const [uncertainty, sensitivity] = errors.data.subarray(2 * k, 2 * k + 2);
    const value = complexColumnRange(values, k * B.cols, (k + 1) * B.cols);
    return uncertainty < 0
      ? undefined
      : { value: { ...value, data: value.data.slice() }, uncertainty, sensitivity };
  });
}

/** To first order, the least relative change of each entry that makes sE - A singular at this point. */
export function distanceToSingular({ A, E }: Pencil, point: Complex): number {
  const [n, I] = [A.rows, identity(A.rows)];
  const [inverse] = twofoldValues({ A, E, B: I, C: I, D: zeros(n, n) }, [point]);
  if (!inverse) return 0;
  const sizes = combine(1, magnitudes(A), modulus(point), magnitudes(E ?? I));
  return 1 / sum(magnitudes(complexTranspose(inverse.value)).data.map((entry, k) => entry * sizes.data[k]));
}
