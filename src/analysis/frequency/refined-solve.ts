// Values C K^-1 B of a transfer function, improved by iterative refinement against the matrices as they were given.
// native/sparse_sweep.cc takes the same steps for sparse first-order systems.
import { unless } from '../../../lib/errors.js';
import { complex } from '../../linalg/complex.js';
import { accumulate, applyToComplex, mapParts } from '../../linalg/complex-matrix.js';
import type { LinearSolver } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { accurateProduct } from '../../linalg/refinement.js';
import type { Complex, ComplexMatrix, Matrix } from '../../linalg/types.js';

export interface Sample {
  readonly value: ComplexMatrix;
  /** An estimate of the largest error of an entry: the effect of the last correction. */
  readonly uncertainty: number;
  /** About how much rounding of the data changes an entry, where that is more. */
  readonly sensitivity?: number;
}

export const MAX_REFINEMENTS = 4;
/** A correction this small, relative to its entry, leaves an error at the level of rounding. */
const SETTLED = 1e-10;

/** Whether each entry of `correction` is negligible beside that of `value`, or below `floor`. */
export function isSettled(value: ComplexMatrix, correction: ComplexMatrix, floor = 0): boolean {
  const size = ({ data }: ComplexMatrix, k: number) => Math.abs(data[k]) + Math.abs(data[k + 1]);
  for (let k = 0; k < value.data.length; k += 2)
    if (!(size(correction, k) <= SETTLED * size(value, k) + floor)) return false;
  return true;
}

/** The equation (sum of coefficients[k] terms[k]) X = B, with the factors of that sum. */
export interface FactoredSum {
  readonly terms: readonly Matrix[];
  readonly coefficients: readonly Complex[];
  readonly solver: LinearSolver<ComplexMatrix>;
}

/** `observe(X)` for the solution X, or `undefined` if that overflows. `observe` must be linear. */
export function refinedSample(
  { terms, coefficients, solver }: FactoredSum,
  B: ComplexMatrix,
  observe: (x: ComplexMatrix) => ComplexMatrix,
): Sample | undefined {
  return unless(['OVERFLOW', 'NOT_FINITE'], () => {
    const x = solver.solve(B);
    const value = observe(x);
    let [uncertainty, sensitivity] = [Infinity, 0];
    for (let step = 0; step <= MAX_REFINEMENTS; step++) {
      const residual = { ...B, data: B.data.slice() };
      terms.forEach((term, k) => {
        // If one plain step is not enough, the rounding in the products is likely to be the cause.
        const image =
          step === 0 ? applyToComplex(term, x) : mapParts(x, (part) => accurateProduct(term, part));
        accumulate(residual, complex(-coefficients[k].re, -coefficients[k].im), image);
      });
      const change = solver.solve(residual);
      const correction = observe(change);
      const [size, previous] = [maxAbs(correction), step === 1 ? Infinity : uncertainty];
      sensitivity = Math.max(sensitivity, size);
      if (size > previous) return { value, uncertainty: size, sensitivity };
      accumulate(x, complex(1), change);
      accumulate(value, complex(1), correction);
      uncertainty = size;
      if (isSettled(value, correction) || size > previous / 4) break;
    }
    return Number.isFinite(maxAbs(value) + uncertainty) ? { value, uncertainty, sensitivity } : undefined;
  });
}
