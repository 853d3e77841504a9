// Local minima of a sum of squares, by the method of Levenberg and Marquardt.
import { multiply, scaleColumns } from '../linalg/arithmetic.js';
import { dense, diagonal, range, rowRange, vstack, zeros } from '../linalg/dense.js';
import { columnNorms, frobeniusNorm } from '../linalg/norms.js';
import { leastSquares, qr } from '../linalg/qr.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';
import { unlessOverflow } from './overflow.js';

/** The residuals at a point. Their derivatives are asked for only where a step starts. */
export interface Squares {
  readonly residuals: readonly number[];
  jacobian(): DenseMatrix;
}

export interface Descent {
  readonly x: number[];
  /** The 2-norm of the residuals. Infinite if they are not finite at the start. */
  readonly norm: number;
  readonly iterations: number;
  readonly converged: boolean;
}

const [LEAST_DAMPING, FIRST_DAMPING, MOST_DAMPING] = [1e-14, 1e-7, 1e4];
const MAX_ITERATIONS = 200;

export const asColumn = (values: readonly number[]): DenseMatrix =>
  dense(values.length, 1, Float64Array.from(values));
export const normOf = (values: readonly number[]): number => frobeniusNorm(Float64Array.from(values));

function sizeOf(squares: Squares | undefined): number {
  const norm = normOf(squares?.residuals ?? [Infinity]);
  return Number.isNaN(norm) ? Infinity : norm;
}

/** Descends until no step lowers the norm by more than rounding. The units of the unknowns do not matter. */
export function descend(
  squaresAt: (x: number[]) => Squares,
  start: readonly number[],
  maxIterations = MAX_ITERATIONS,
): Descent {
  let x = [...start];
  let here = unlessOverflow(() => squaresAt(x));
  let [norm, damping, iterations] = [sizeOf(here), FIRST_DAMPING, 0];
  const result = (converged: boolean) => ({ x, norm, iterations, converged });
  if (norm === Infinity) return result(false);
  for (; norm > 0 && x.length > 0; iterations++) {
    if (iterations >= maxIterations) return result(false);
    const J = unlessOverflow(() => here?.jacobian());
    if (!here || !J || !Number.isFinite(frobeniusNorm(J))) return result(false);
    const units = columnNorms(J).map((size) => (1 / size < Infinity ? 1 / size : 0));
    const factors = qr(scaleColumns(J, units));
    const reachable = rowRange(factors.applyTransposed(asColumn(here.residuals)), 0, factors.R.rows);
    for (const before = norm; norm === before;) {
      const step = leastSquares(
        vstack(factors.R, diagonal(range(0, x.length).map(() => damping))),
        vstack(reachable, zeros(x.length, 1)),
      );
      const trial = x.map((value, k) => value - step.data[k] * units[k]);
      const isVisible = frobeniusNorm(multiply(factors.R, step)) > Math.sqrt(EPS) * norm;
      const isMove = trial.some((value, k) => Math.abs(value - x[k]) > 2 * EPS * Math.abs(value));
      if (!isVisible || !isMove || damping > MOST_DAMPING) return result(true);
      const there = unlessOverflow(() => squaresAt(trial));
      if (sizeOf(there) < norm) {
        [x, here, norm] = [trial, there, sizeOf(there)];
        damping = Math.max(LEAST_DAMPING, damping / (damping > 1e-3 ? 3 : 30));
      } else damping *= damping > 1e-3 ? 4 : 30;
    }
  }
  return result(true);
}
