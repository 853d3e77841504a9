// Fast poles that orthogonal methods take for hidden, though the transfer function shows them.
//
// Behind a few slow lags, a fast pole has a residue far below the rounding of the whole model. Yet it rules the
// response at its own frequency, and the entries of the model fix that response to many digits.
import { hasCode } from '../../../lib/errors.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { magnitudes } from '../../linalg/norms.js';
import type { Complex } from '../../linalg/types.js';
import { valueAt } from '../identity-checks.js';
import type { Realization } from '../state-space/system.js';

/** The distances from the pole, relative to its size, at which G is compared, and the rise between them that shows a pole. */
const [NEAR, FAR, RISE] = [1e-4, 1e-1, 10];
/** Each test costs two factorizations, and it is the fastest poles that drown in rounding. */
const MOST_TESTED = 12;

/** Whether some channel rises towards `pole`, by more than a relative change of `tolerance` in each entry can cause. */
function showsPole(system: Realization, pole: Complex, tolerance: number): boolean {
  const beside = (gap: number) => valueAt(system, complex(pole.re, pole.im + gap * modulus(pole)));
  try {
    const near = beside(NEAR);
    const [top, base] = [near, beside(FAR)].map(({ value }) => magnitudes(value).data);
    const rises = (k: number) => top[k] > RISE * base[k];
    return (
      top.some((_, k) => rises(k)) &&
      near.sensitivity().data.some((noise, k) => rises(k) && top[k] > RISE * tolerance * noise)
    );
  } catch (error) {
    if (hasCode(error, 'ILL_CONDITIONED')) return false;
    throw error;
  }
}

/** Which of the `hidden` eigenvalues are faster than all that are `kept`, and are poles of `system` all the same. */
export function evidentPoles(
  system: Realization,
  hidden: readonly Complex[],
  kept: readonly Complex[],
  tolerance: number,
): boolean[] {
  const fastest = Math.max(0, ...kept.map(modulus));
  const evident = hidden
    .filter((pole) => pole.im >= 0 && modulus(pole) > (1 + 2 * FAR) * fastest)
    .sort((a, b) => modulus(b) - modulus(a))
    .slice(0, MOST_TESTED)
    .filter((pole) => showsPole(system, pole, tolerance));
  return hidden.map(({ re, im }) => evident.some((pole) => distance(pole, complex(re, Math.abs(im))) === 0));
}
