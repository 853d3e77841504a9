// A product of single fractions in state space, where their own realizations in a row would lose digits.
//
// Far below its poles, a section whose zeros are far lower still gives a small difference of D and the rest. If another
// section amplifies those frequencies, the rounding of that difference rules the product.
import { unless } from '../../../lib/errors.js';
import { complexAt } from '../../linalg/complex-matrix.js';
import { complex, distance, modulus, times } from '../../linalg/complex.js';
import { maxAbs } from '../../linalg/norms.js';
import { twofoldValues } from '../../pencil/twofold-spectrum.js';
import { toStateSpace } from '../any-system.js';
import { pointsWithPoles } from '../identity-checks.js';
import { CHEAP_TWOFOLD_STATES } from '../limits.js';
import type { Realization } from '../state-space/system.js';
import { factorProduct } from './arithmetic.js';
import { cascade } from './sections.js';
import { typedFactors } from './typed-roots.js';
import type { RationalSystem } from './types.js';
import { entryAt, factorsAt } from './values.js';

/** Rounding below this share of a value, or of a millionth of the peak, is left as it is. */
const SLIGHT = 1e-9;

/** `inRow` is `gain` times the product of the `factors`' realizations. If that is inaccurate, all zeros are paired anew with all poles. */
export function faithfulProduct(
  factors: readonly RationalSystem[],
  gain: number,
  inRow: Realization,
  discrete: boolean,
): Realization {
  const hasCancellation = factors.some((factor) => factor.states > 0 && maxAbs(toStateSpace(factor).D) > 0);
  if (!hasCancellation || factors.length < 2 || inRow.E || inRow.A.rows > CHEAP_TWOFOLD_STATES) return inRow;
  const all = unless(['OVERFLOW'], () =>
    factors.map((factor) => typedFactors(factor, 0, 0)).reduce(factorProduct, { zeros: [], poles: [], gain }),
  );
  if (!all || !(Math.abs(all.gain) > 0 && Math.abs(all.gain) < Infinity)) return inRow;

  const points = pointsWithPoles(inRow, all.poles, discrete);
  const exact = points.map((point) => ({
    value: factors.reduce((total, factor) => times(total, entryAt(factor, 0, 0, point).value), complex(gain)),
    sensitivity: factorsAt(all, point).sensitivity,
  }));
  const floor = 1e-6 * Math.max(...exact.map(({ value }) => modulus(value)));
  const errorOf = (system: Realization) =>
    Math.max(
      ...twofoldValues(system, points).map((found, k) => {
        const gap = found ? distance(complexAt(found.value, 0, 0), exact[k].value) : 0;
        return (gap - 10 * exact[k].sensitivity) / (modulus(exact[k].value) + floor);
      }),
    );
  const error = errorOf(inRow);
  if (!(error > SLIGHT)) return inRow;
  const paired = cascade(all, discrete);
  return errorOf(paired) < error ? paired : inRow;
}
