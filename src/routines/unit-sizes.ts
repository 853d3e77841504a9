// SLICOT's staircase routines hold the entries of one matrix against the norm of another, or against 1.
import { scale } from '../linalg/arithmetic.js';
import { maxAbs, powerOfTwo } from '../linalg/norms.js';
import type { DenseMatrix } from '../linalg/types.js';

const names = ['a', 'e', 'b', 'c'] as const;
type System = Partial<Record<(typeof names)[number], DenseMatrix>>;

/** Runs an equivalence transformation on A, E, B and C of size near 1, and restores their sizes without rounding. */
export function inUnitSizes<Given extends System, Form extends System>(
  routine: (given: Given) => Form,
  given: Given,
): Form {
  function scaled<Target extends System>(system: Target, exponent: 1 | -1): Target {
    const result = { ...system };
    for (const name of names) {
      const [original, matrix] = [given[name], system[name]];
      const size = original ? maxAbs(original) : 0;
      // Other sizes have no finite reciprocal, or are the binding's to refuse.
      if (matrix && size > 1e-300 && size < 1e300)
        Object.assign(result, { [name]: scale(powerOfTwo(size) ** exponent, matrix) });
    }
    return result;
  }
  return scaled(routine(scaled(given, -1)), 1);
}
