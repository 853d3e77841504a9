// From reduced terms to a model of the original's form, with its errors along the contour.
import { unless, warnIf } from '../../../lib/errors.js';
import { gapPeaks, gapsAt } from '../../analysis/frequency/curve.js';
import { termsEvaluator } from '../../analysis/frequency/structured-response.js';
import { advice } from '../../arguments/wording.js';
import { memoized } from '../../linalg/once.js';
import type { Assembly, Candidate, MeasuredError, Reduced } from '../reduced.js';
import { sampledError } from '../verify.js';
import { ADDED_DAMPING, curveOn, gridOn, pointOn } from './contour.js';
import type { StructuredProblem, StructuredSurrogate } from './problem.js';
import { spectrumOf, type DenseTerms } from './spectrum.js';
import { withTerms } from './structured.js';

/** How much more accurate than a reduced model its surrogate should be. */
export const SURROGATE_MARGIN = 0.1;
/** The accuracy, relative to the gain, and the size at which a surrogate shows the leading values and the peak gain. */
const OVERVIEW = { accuracy: 1e-3, size: 150 };
/** Where the surrogate says that the error peaks, so many values of the original confirm it. */
const EVALUATIONS = 2;

export function overviewFrom(surrogate: StructuredSurrogate): StructuredSurrogate {
  return surrogate.refined(({ peakGain }) => OVERVIEW.accuracy * peakGain(), OVERVIEW.size);
}

function contourNotes({ contour, surrogate, original, band }: StructuredProblem): string[] {
  const low = (contour.band[0] / (Math.abs(original.sampleTime) || 1)).toPrecision(3);
  return [
    contour.damping > 0 &&
      `The model has undamped modes, where its gain has no bound. Gain and error are those with ${100 * ADDED_DAMPING}% of critical damping added to every mode.`,
    surrogate.rigidModes.cols > 0 &&
      !band?.[0] &&
      `The model has ${surrogate.rigidModes.cols} rigid-body modes. Gain and error are taken from ${low} rad/s upwards.`,
  ].filter((note) => note !== false);
}

export function structuredAssembly(problem: StructuredProblem): Assembly<DenseTerms> {
  const { original, terms, contour, kept, surrogate } = problem;

  function assemble({ part, ...rest }: Reduced<DenseTerms>): Candidate {
    const order = part.K[0].matrix.rows;
    const spectrum = unless(['SINGULAR_PENCIL'], () =>
      spectrumOf(part, contour.discrete, surrogate.rigidModes.cols),
    );
    const curve = curveOn(contour, part);
    const peaksAgainst = memoized((one: StructuredSurrogate) =>
      spectrum
        ? gapPeaks(gridOn(contour, one.spectrum, spectrum), one.curve, curve)
        : [{ frequency: contour.band[0], gain: Infinity }],
    );
    const errorAgainst = (one: StructuredSurrogate) => peaksAgainst(one)[0]?.gain ?? 0;

    function measureError(): MeasuredError {
      if (surrogate.distance === 0 || !spectrum) return { error: errorAgainst(surrogate), rounding: 0 };
      const finer = surrogate.refined(
        (one) => SURROGATE_MARGIN * errorAgainst(one),
        Math.max(6 * order, 2 * OVERVIEW.size),
      );
      const others = peaksAgainst(finer)
        .slice(0, EVALUATIONS)
        .map(({ frequency }) => pointOn(contour, frequency));
      const models = { original: termsEvaluator(terms), reduced: termsEvaluator(part), gain: Infinity };
      const seen = sampledError({ tips: others, others: [] }, models);
      const known = gapsAt(
        [...finer.samples.keys()],
        (frequencies) => frequencies.map((w) => finer.samples.get(w)),
        curve,
      );
      const error = Math.max(seen.error, errorAgainst(finer) - finer.distance, ...known);
      const coarse = advice(
        'NOT_CONVERGED',
        (spell) =>
          `The model has more resonances than a surrogate of ${finer.size} coordinates resolves, so the error may be larger between the ` +
          `${known.length + others.length} frequencies where it was measured. Limit them by ${spell('band')}.`,
      );
      return {
        ...seen,
        error,
        warnings: finer.distance > Math.max(error, 1e-9 * finer.peakGain()) ? [coarse] : [],
      };
    }

    const beyond = spectrum?.unstable.length ?? 0;
    const unstableOrder = beyond + (spectrum?.marginal.length ?? 0);
    const seemsStable = spectrum !== undefined && unstableOrder === 0;
    const doubts = seemsStable ? problem.stabilityDoubts() : [];
    const message = `The reduced equations of order ${order} are singular. Try another order.`;
    return {
      ...{ ...rest, order, unstableOrder, measureError },
      model: withTerms(original, part),
      stable: spectrum?.isExact === false || doubts.length > 0 ? null : seemsStable,
      losesStability: !spectrum || (kept.marginal.length > 0 ? beyond : unstableOrder) > kept.unstable.length,
      estimateError: () => errorAgainst(surrogate),
      warnings: [...(rest.warnings ?? []), ...warnIf(!spectrum, 'ILL_CONDITIONED', message), ...doubts],
    };
  }

  const isLimited = problem.band !== undefined || surrogate.rigidModes.cols > 0;
  return {
    errorMeasure: contour.damping > 0 ? 'damped' : isLimited ? 'band' : 'absolute',
    unstableOrder: kept.marginal.length + kept.unstable.length,
    rankDecisions: [],
    orderOf: (order) => order,
    peakGain: () => overviewFrom(surrogate).peakGain(),
    distance: () => surrogate.distance,
    isExact: () => surrogate.distance === 0,
    // A surrogate cannot judge a model that is much larger than itself.
    searchRange: () => [0, 2 * surrogate.size],
    remarks: () => ({ notes: contourNotes(problem) }),
    assemble,
  };
}
