// The one projection behind all balancing methods: a method only supplies two Gramian factors.
import { hankelMatrix } from '../../analysis/energy/hankel-values.js';
import type { GramianFactors } from '../../equations/lyapunov/gramians.js';
import { multiply, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { columnRange, range, sum } from '../../linalg/dense.js';
import { frobeniusNorm, magnitudes } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { svd } from '../../linalg/svd.js';
import { EPS, type DenseMatrix, type Matrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';
import { standardForm } from '../../systems/transform/standard-form.js';

/** W and V of a projection W' (sE - A) V. */
export interface Bases {
  readonly left: DenseMatrix;
  readonly right: DenseMatrix;
}

export interface SquareRoot {
  /** The singular values of L' E R, largest first. */
  readonly values: Float64Array;
  /** From 0 to the number of values above rounding, without the orders that would part equal values. */
  readonly orders: number[];
  /** W' E V = I, and the projected system is balanced; or with `balancingFree`, orthonormal bases of the same spaces. */
  bases(order: number, balancingFree?: boolean): Bases;
}

/** Values closer than this, relative to the larger, count as equal. */
const EQUAL = 1e-9;
/** What rounding may add to an error, relative to the largest value. Without it a sharp bound would fail by a hair. */
const ROUNDING_ALLOWANCE = 1e-12;

/** The orders up to the last value above `noise` at which the cut does not fall between equal values. */
export function admissibleOrders(values: Float64Array, noise: number): number[] {
  const rank = values.filter((value) => value > noise).length;
  return range(0, rank + 1).filter(
    (k) => k === 0 || k === rank || values[k - 1] - values[k] > EQUAL * values[k - 1],
  );
}

/** Twice the sum of the values that are left out, and the allowance for rounding. */
export function truncationBound(values: Float64Array, order: number): number {
  return 2 * sum(values.subarray(order)) + ROUNDING_ALLOWANCE * (values[0] ?? 0);
}

/** Cost: O(n k^2) for factors with k columns. */
export function squareRoot(factors: GramianFactors, E?: Matrix): SquareRoot {
  const { controllability: R, observability: L } = factors;
  // What cancellation in L' E R leaves behind; unlike the product of the norms, it does not depend on units.
  const noise = EPS * frobeniusNorm(transposeTimes(magnitudes(L), magnitudes(E ? multiply(E, R) : R)));
  return squareRootOf(factors, hankelMatrix(factors, E), noise);
}

/** The same from L' E R and the size of the rounding in it. */
export function squareRootOf(factors: GramianFactors, hankel: DenseMatrix, noise: number): SquareRoot {
  const { controllability: R, observability: L } = factors;
  const { U, values, V } = svd(hankel);
  return {
    values,
    orders: admissibleOrders(values, 16 * noise),
    bases(order, balancingFree) {
      const weights = values.subarray(0, order).map((value) => value ** -0.5);
      const basis = (factor: DenseMatrix, vectors: DenseMatrix) => {
        const balanced = multiply(factor, scaleColumns(columnRange(vectors, 0, order), weights));
        return balancingFree ? qr(balanced).basis() : balanced;
      };
      return { left: basis(L, U), right: basis(R, V) };
    },
  };
}

/** (W' E V)^-1 W' A V and so on: the projected system, with E = I. @throws SINGULAR_MATRIX */
export function project({ A, E, B, C, D }: Realization<Matrix>, { left, right }: Bases): Realization {
  const both = (M: Matrix | undefined) => transposeTimes(left, M ? multiply(M, right) : right);
  return standardForm({ A: both(A), E: both(E), B: transposeTimes(left, B), C: multiply(C, right), D });
}
