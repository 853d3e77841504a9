// The error of a reduced model against the original, from few evaluations of the original.
import { realizationEvaluator, type Evaluator } from '../analysis/frequency/evaluator.js';
import { boundaryPoint, logSpaced, poleBand, type Band } from '../analysis/frequency/grid.js';
import { gainPeaks } from '../analysis/frequency/peak-gain.js';
import type { Peak } from '../analysis/frequency/peak-search.js';
import type { OnProgress } from '../arguments/progress.js';
import { negate } from '../linalg/arithmetic.js';
import { distance, modulus } from '../linalg/complex.js';
import { complexMultiply, complexSubtract } from '../linalg/complex-matrix.js';
import { rowRange } from '../linalg/dense.js';
import { singularValues, spectralNorm } from '../linalg/svd.js';
import type { Complex, ComplexMatrix } from '../linalg/types.js';
import { stabilityMargin } from '../pencil/stability-region.js';
import { productOfParts, sumOfParts } from '../systems/connect/assemble.js';
import type { Realization } from '../systems/state-space/system.js';

/** Up to this order the norm of an error system is certified by level sets; above, its resonances are swept. */
export const CERTIFIED_STATES = 400;
/** The parts that are kept whole are known to about this relative accuracy, and may be huge next to the error. */
const KEPT_ACCURACY = 1e-9;
/** A value of the original that is this uncertain, relatively, tells nothing. */
const MEANINGLESS = 1e-3;

export function difference(first: Realization, second: Realization): Realization {
  return sumOfParts(first, { ...second, C: negate(second.C), D: negate(second.D) });
}

/** The error that counts is left (G - Gr) right. */
export interface Weights {
  readonly left: Realization;
  readonly right: Realization;
}

export function weighted(system: Realization, weights: Weights | undefined): Realization {
  return weights ? productOfParts(weights.left, productOfParts(system, weights.right)) : system;
}

/** The weights as `Comparison` takes them. */
export function weighing({ left, right }: Weights): NonNullable<Comparison['weigh']> {
  const evaluators = [left, right].map(realizationEvaluator);
  return (error, point) => {
    const [[v], [w]] = evaluators.map((evaluator) => evaluator([point]));
    return v && w && complexMultiply(v.value, complexMultiply(error, w.value));
  };
}

/** Right coprime factors [N; M] of `gain` times G, and of `gain` times Gr. */
export interface CoprimePair {
  readonly original: Realization;
  readonly reduced: Realization;
  readonly gain: number;
}

/** What a difference G - Gr at a point proves of the factors: |(G - Gr) Mr| <= |[I, G]| |[N; M] - [Nr; Mr]|. */
export function factorWeighing({ original, reduced, gain }: CoprimePair): NonNullable<Comparison['weigh']> {
  const denominator = ({ A, B, C, D }: Realization) =>
    realizationEvaluator({ A, B, C: rowRange(C, C.rows - B.cols), D: rowRange(D, C.rows - B.cols) });
  const evaluators = [realizationEvaluator(original), denominator(original), denominator(reduced)];
  return (error, point) => {
    const [[both], [M], [Mr]] = evaluators.map((evaluator) => evaluator([point]));
    if (!both || !M || !Mr) return undefined;
    const share = (gain * (singularValues(M.value).at(-1) ?? 0)) / spectralNorm(both.value);
    const product = complexMultiply(error, Mr.value);
    return { ...product, data: product.data.map((entry) => share * entry) };
  };
}

/** The peaks of the gain of `reference - reduced`, highest first. Both are dense, without E. */
export function errorPeaks(
  reference: Realization,
  reduced: Realization,
  discrete: boolean,
  band?: Band,
  weights?: Weights,
): Peak[] {
  const error = weighted(difference(reference, reduced), weights);
  return gainPeaks(error, { discrete, band, certify: error.A.rows <= CERTIFIED_STATES });
}

export interface Comparison {
  readonly original: Evaluator;
  readonly reduced: Evaluator;
  readonly discrete: boolean;
  /** Where the error is expected to peak, likeliest first. */
  readonly peaks: readonly Peak[];
  /** Poles of the original or of an approximation, which tell the frequencies that matter. */
  readonly poles: readonly Complex[];
  /** Poles on the boundary, next to which no difference means anything. */
  readonly marginalPoles?: readonly Complex[];
  /** About the peak gain of the stable proper part. */
  readonly gain: number;
  /** How many evaluations of the original to spend. Half go to a grid, which shows faults that no peak predicts. */
  readonly budget: number;
  /** How many more may go to the tips of very sharp resonances. */
  readonly resonances?: number;
  readonly band?: Band | undefined;
  /** Turns G - Gr at a point into the error that counts. */
  readonly weigh?: ((error: ComplexMatrix, point: Complex) => ComplexMatrix | undefined) | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/** Where rounding of a pole shows most: the frequencies of the least damped ones, if their damping is slight. */
function sharpResonances(poles: readonly Complex[], discrete: boolean, count: number): number[] {
  return poles
    .filter(({ im }) => im > 0)
    .map((pole) => ({
      frequency: discrete ? Math.atan2(pole.im, pole.re) : pole.im,
      damping: stabilityMargin(pole, discrete) / modulus(pole),
    }))
    .filter(({ damping }) => damping > 0 && damping < 1e-5)
    .sort((a, b) => a.damping - b.damping)
    .slice(0, count)
    .map(({ frequency }) => frequency);
}

function chosenPoints(comparison: Comparison): Record<'tips' | 'others', Complex[]> {
  const { discrete, peaks, poles, marginalPoles = [], budget, resonances = 0, band } = comparison;
  const [low, high] = poleBand(poles, discrete, 10);
  const likely = peaks
    .slice(0, Math.ceil(budget / 2))
    .map(({ frequency }) => Math.min(frequency, 1e3 * high));
  const span: Band = band
    ? [band[0] || Math.min(low, band[1] / 100), Math.min(band[1], Math.max(high, 100 * band[0]))]
    : [low, high];
  const tips = sharpResonances(poles, discrete, resonances).filter((w) => w >= span[0] && w <= span[1]);
  const points = [...new Set([...likely, ...logSpaced(span, Math.max(2, budget - likely.length))])];
  const isClear = (point: Complex) =>
    marginalPoles.every((pole) => distance(point, pole) > Math.max(1e-4 * modulus(pole), 0.1 * low));
  const onBoundary = (frequencies: number[]) =>
    frequencies.map((w) => boundaryPoint(w, discrete)).filter(isClear);
  return { tips: onBoundary(tips), others: onBoundary(points) };
}

/** The largest error at the chosen points, leaving out those where it is no more than the rounding of the values. */
export function sampledError(comparison: Comparison): number {
  const { original, reduced, gain, weigh, onProgress } = comparison;
  const { tips, others } = chosenPoints(comparison);
  const points = [...tips, ...others];
  const [exact, approximate] = [original(points, onProgress), reduced(points)];
  const errors = points.map((point, k) => {
    const [a, b] = [exact[k], approximate[k]];
    if (!a || !b) return a ? Infinity : 0;
    const error = complexSubtract(a.value, b.value);
    // Rounding of the data turns infinite poles into huge ones, which the split rightly ignores.
    const doubt = (sample: typeof a) =>
      Math.max(sample.uncertainty, k < tips.length ? 0 : (sample.sensitivity ?? 0));
    const size = spectralNorm(a.value);
    if (doubt(a) > MEANINGLESS * size) return 0;
    // A reduced model that is far harder to evaluate than the original is a bad one, and no excuse.
    const excused = Math.min(doubt(b), 10 * doubt(a) + KEPT_ACCURACY * size);
    const rounding = 100 * (doubt(a) + excused) + KEPT_ACCURACY * Math.max(0, size - 2 * gain);
    const counted = weigh ? weigh(error, point) : error;
    return counted && spectralNorm(error) > rounding ? spectralNorm(counted) : 0;
  });
  return Math.max(0, ...errors);
}
