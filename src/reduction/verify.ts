// The error of a reduced model against the original, from few evaluations of the original.
import type { Evaluator } from '../analysis/frequency/evaluator.js';
import { boundaryPoint, logSpaced, poleBand, type Band } from '../analysis/frequency/grid.js';
import type { OnProgress } from '../arguments/progress.js';
import { complexSubtract } from '../linalg/complex-matrix.js';
import { distance, modulus } from '../linalg/complex.js';
import { spectralNorm } from '../linalg/svd.js';
import { EPS, type Complex } from '../linalg/types.js';
import { stabilityMargin } from '../pencil/stability-region.js';
import type { Weigh } from './measure.js';
import type { MeasuredError } from './reduced.js';

/** The parts that are kept whole are known to about this relative accuracy, and may be huge next to the error. */
const KEPT_ACCURACY = 1e-9;
/**
 * A value of the original that is this uncertain, relatively, tells nothing: rounding of the data has turned an
 * infinite pole into a huge one there, which the split rightly ignores. The surrogate has to speak for such a point.
 */
const MEANINGLESS = 1e-3;
/** An evaluator's error estimate is that of one entry after one step. So many times that may be rounding. */
const ESTIMATE_MARGIN = 100;
/** A reduced model that is this much harder to evaluate than the original is a bad one, and gets no allowance for it. */
const HARDER = 10;
/** Below this damping ratio, the rounding of a pole shows at the tip of its resonance. */
const SHARP = 1e-5;
/** No point is nearer to a pole on the boundary than these shares of its modulus and of the lowest frequency. */
const CLEARANCE = { relative: 1e-4, ofLowest: 0.1 };

export interface SamplePlan {
  readonly discrete: boolean;
  /** Where the error is expected to peak, likeliest first. */
  readonly peaks: readonly number[];
  /** Poles of the original or of its surrogate, which tell the frequencies that matter. */
  readonly poles: readonly Complex[];
  /** Poles on the boundary, next to which no difference means anything. */
  readonly marginalPoles: readonly Complex[];
  /** How many evaluations of the original to spend. Half go to a grid, which shows faults that no peak predicts. */
  readonly evaluations: number;
  /** How many more may go to the tips of very sharp resonances. */
  readonly resonances?: number | undefined;
  /** Frequencies of resonances of the original that `poles` may lack. Each gets an evaluation of its own. */
  readonly knownResonances?: readonly number[] | undefined;
  readonly band?: Band | undefined;
}

/** At the tips, a value's sensitivity to rounding of the data is no excuse: it is what is being tested. */
export type SamplePoints = Record<'tips' | 'others', Complex[]>;

/** Where rounding of a pole shows most: the frequencies of the least damped ones, if their damping is slight. */
function sharpResonances(poles: readonly Complex[], discrete: boolean, count: number): number[] {
  return poles
    .filter(({ im }) => im > 0)
    .map((pole) => ({
      frequency: discrete ? Math.atan2(pole.im, pole.re) : pole.im,
      damping: stabilityMargin(pole, discrete) / modulus(pole),
    }))
    .filter(({ damping }) => damping > 0 && damping < SHARP)
    .sort((a, b) => a.damping - b.damping)
    .slice(0, count)
    .map(({ frequency }) => frequency);
}

export function samplePointsOf(plan: SamplePlan): SamplePoints {
  const { discrete, peaks, poles, marginalPoles, evaluations, resonances = 0, band } = plan;
  const [low, high] = poleBand(poles, discrete, 10);
  const likely = peaks
    .slice(0, Math.ceil(evaluations / 2))
    .map((frequency) => Math.min(frequency, 1e3 * high));
  const span: Band = band
    ? [band[0] || Math.min(low, band[1] / 100), Math.min(band[1], Math.max(high, 100 * band[0]))]
    : [low, high];
  const tips = sharpResonances(poles, discrete, resonances).filter((w) => w >= span[0] && w <= span[1]);
  const known = (plan.knownResonances ?? []).filter((w) => !band || (w >= band[0] && w <= band[1]));
  const points = [
    ...new Set([...likely, ...known, ...logSpaced(span, Math.max(2, evaluations - likely.length))]),
  ];
  const isClear = (point: Complex) =>
    marginalPoles.every(
      (pole) =>
        distance(point, pole) > Math.max(CLEARANCE.relative * modulus(pole), CLEARANCE.ofLowest * low),
    );
  const onBoundary = (frequencies: number[]) =>
    frequencies.map((w) => boundaryPoint(w, discrete)).filter(isClear);
  return { tips: onBoundary(tips), others: onBoundary(points) };
}

export interface SampledModels {
  readonly original: Evaluator;
  readonly reduced: Evaluator;
  /** About the peak gain of the stable proper part. */
  readonly gain: number;
  readonly weigh?: Weigh | undefined;
  /** Without infinite poles, the values of the original mean what they say however sensitive they are. */
  readonly isRegular?: boolean;
  readonly onProgress?: OnProgress | undefined;
}

/**
 * The largest error at these points, leaving out those where it is no more than the rounding of the values.
 * The largest difference that was left out, where the kept parts do not explain it, is the `doubt`.
 */
export function sampledError({ tips, others }: SamplePoints, models: SampledModels): MeasuredError {
  const { original, reduced, gain, weigh, onProgress, isRegular } = models;
  const points = [...tips, ...others];
  const [exact, approximate] = [original(points, onProgress), reduced(points)];
  const none = { error: 0, rounding: 0 };
  let doubt = 0;
  const errors = points.map((point, k) => {
    const [a, b] = [exact[k], approximate[k]];
    if (!a || !b) return a ? { error: Infinity, rounding: 0 } : none;
    const [ofA, ofB] = [a, b].map(({ uncertainty, sensitivity = 0 }) =>
      Math.max(uncertainty, isRegular || k < tips.length ? 0 : sensitivity),
    );
    const [size, difference] = [spectralNorm(a.value), complexSubtract(a.value, b.value)];
    const allowance = Math.min(ofB, HARDER * ofA + KEPT_ACCURACY * size);
    const rounding =
      ESTIMATE_MARGIN * (ofA + allowance + EPS * size) + KEPT_ACCURACY * Math.max(0, size - 2 * gain);
    const [gap, counted] = [spectralNorm(difference), weigh ? weigh(difference, point) : difference];
    if (!counted) return none;
    const error = spectralNorm(counted);
    if (ofA > MEANINGLESS * size || !(gap > rounding)) {
      if (size <= 2 * gain && gap > KEPT_ACCURACY * gain) doubt = Math.max(doubt, error);
      return none;
    }
    return { error, rounding: (rounding * error) / gap };
  });
  return { ...errors.reduce((a, b) => (b.error > a.error ? b : a), none), doubt };
}
