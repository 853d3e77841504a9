// The expansion at infinity of a pencil whose pattern does not show it, from solves on a circle around the spectrum.
import { DsysError } from '../../../lib/errors.js';
import { add, combine, scale } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Expansion } from '../../pencil/expansion.js';
import { halves, splitFor, type Operator } from './operator.js';

/** Nodes of the trapezoidal rule on the upper half circle. Its error is (spectral radius / radius)^16. */
const ANGLES = range(0, 8).map((k) => ((2 * k + 1) * Math.PI) / 16);
const MAX_DEGREE = 2;
/** On the circle, terms below this share of the largest are taken for zero. */
export const SAMPLING_NOISE = 1e-9;

/**
 * Widens the circle, from `start` on, until the series in 1 / s falls quickly and the series in s ends. A finite
 * eigenvalue more than 1000 times larger than all others can pass for an infinite one.
 * @throws UNSUPPORTED if no circle does.
 */
export function sampledExpansion(
  factor: Operator['factor'],
  size: number,
  start: number,
): Expansion & { readonly radius: number } {
  const probe = seededRandom().matrix(size, 1);
  for (const radius of range(0, 20).map((k) => start * 3 ** k)) {
    const solvers = ANGLES.flatMap(
      (angle) => factor(complex(radius * Math.cos(angle), radius * Math.sin(angle))) ?? [],
    );
    const dispose = () => solvers.forEach((solver) => solver.dispose());
    /** The terms F(k) radius^k b. */
    function terms(b: DenseMatrix, transposed: boolean, powers: number[]): DenseMatrix[] {
      const samples = solvers.map((solver) => halves(solver.solve(splitFor(complex(0, 1), b), transposed)));
      const turned = (power: number) =>
        samples.map(([re, im], k) =>
          combine(Math.cos(power * ANGLES[k]), re, Math.sin(power * ANGLES[k]), im),
        );
      return powers.map((power) => scale(1 / ANGLES.length, turned(power).reduce(add)));
    }
    const kept = range(-1, MAX_DEGREE + 1);
    if (solvers.length === ANGLES.length) {
      const sizes = terms(probe, false, [...kept, MAX_DEGREE + 1, -8]).map(maxAbs);
      const noise = SAMPLING_NOISE * Math.max(...sizes);
      const [beyond, tail] = sizes.slice(kept.length);
      if (beyond <= noise && tail <= Math.max(1e-6 * sizes[0], 1e-5 * noise))
        return {
          radius,
          finiteCount: undefined,
          coefficients: (b, transposed) =>
            terms(b, transposed, kept).map((x, k) => scale(radius ** -kept[k], x)),
          dispose,
        };
    }
    dispose();
  }
  throw new DsysError(
    'UNSUPPORTED',
    'Neither the sparsity pattern nor the response at high frequencies separates the finite from the infinite ' +
      'eigenvalues of this model. Write it so that its algebraic equations are zero rows of E.',
  );
}
