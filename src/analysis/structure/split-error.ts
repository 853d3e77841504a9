// The check of a split against the system as it was given, by values of both.
import { warnIf, type Warning } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { complexAdd, complexSubtract, complexZeros, fromParts } from '../../linalg/complex-matrix.js';
import { maxAbs } from '../../linalg/norms.js';
import { EPS } from '../../linalg/types.js';
import { tellingPoints } from '../../pencil/telling-points.js';
import type { System } from '../../systems/any-system.js';
import type { FiniteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { isDiscrete, type Realization } from '../../systems/state-space/system.js';
import { realizationEvaluator } from '../frequency/evaluator.js';
import { givenEvaluator } from '../frequency/system-evaluator.js';

const POINTS = 16;
/** A value may be this many times as far off as its evaluator's estimate says. */
const ESTIMATE_MARGIN = 10;
/** The unstable part can be huge beside the stable one, and this share of its value is not held against that. */
const UNSTABLE_ACCURACY = 20 * EPS;

export interface SplitError {
  /** The largest difference on the stability boundary that neither the unstable part nor infinite poles account for. */
  readonly error: number;
  /** About the peak of the stable part. */
  readonly gain: number;
}

type Parts = Pick<FiniteInfiniteParts, 'polynomial' | 'index'> & Record<'stable' | 'unstable', Realization>;

/** Looks near the `poles`, which must be off the boundary. What rounding of the stable part's entries could do counts too. */
export function splitError(
  given: System,
  { stable, unstable, polynomial, index }: Parts,
  poles: readonly Complex[],
): SplitError {
  const points = tellingPoints(poles, isDiscrete(given), POINTS);
  const [exact, inside, outside] = [
    givenEvaluator(given),
    realizationEvaluator(stable),
    realizationEvaluator(unstable),
  ].map((evaluator) => evaluator(points));
  let [error, gain] = [0, 0];
  points.forEach((point, k) => {
    const [whole, first, second] = [exact[k], inside[k], outside[k]];
    if (!whole || !first || !second) return;
    const rising = polynomial.reduceRight(
      (total, term) => complexAdd(fromParts(term), total, point),
      complexZeros(given.outputs, given.inputs),
    );
    const gap = maxAbs(
      complexSubtract(whole.value, complexAdd(complexAdd(first.value, second.value), rising)),
    );
    // Rounding of the data turns infinite poles into huge ones, which the split rightly ignores.
    const ofGiven =
      whole.uncertainty + (index > 0 ? (whole.sensitivity ?? 0) : 0) + EPS * maxAbs(whole.value);
    const excused = ESTIMATE_MARGIN * ofGiven + UNSTABLE_ACCURACY * maxAbs(second.value);
    error = Math.max(error, gap > excused ? gap : 0, first.sensitivity ?? 0, first.uncertainty);
    gain = Math.max(gain, maxAbs(first.value));
  });
  return { error, gain };
}

/** The relative error of the stable part from which on norms and Hankel singular values carry a warning. */
const NOTICEABLE = 2e-7;

export function splitWarnings({ error, gain }: SplitError): Warning[] {
  const message =
    `Rounding changes the response of the stable part by ${(error / gain).toExponential(1)} of its peak, and the result as ` +
    'much. The poles are too close to the stability boundary or to each other for double precision.';
  return warnIf(gain > 0 && error > NOTICEABLE * gain, 'ILL_CONDITIONED', message);
}
