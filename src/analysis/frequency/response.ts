import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { formatComplex } from '../../linalg/complex.js';
import { thinned } from '../../linalg/dense.js';
import { readComplexList, readVector } from '../../linalg/input.js';
import { maxAbs } from '../../linalg/norms.js';
import type { Complex, ComplexMatrix } from '../../linalg/types.js';
import { requireSystem, type System } from '../../systems/any-system.js';
import { CHEAP_TWOFOLD_STATES } from '../../systems/limits.js';
import { isRational } from '../../systems/rational/rational.js';
import { isDiscrete, isStateSpace } from '../../systems/state-space/system.js';
import { boundaryPoint, continuousPole, poleBand, resonanceGrid } from './grid.js';
import { poleEstimates } from './pole-estimates.js';
import type { Sample } from './refined-solve.js';
import { givenEvaluator, systemEvaluator } from './system-evaluator.js';

export interface ResponseOptions {
  readonly onProgress?: OnProgress | undefined;
}

export interface TransferValues {
  /** One matrix for each point, with a row for each output and a column for each input. */
  readonly response: ComplexMatrix[];
  readonly warnings: Warning[];
}

export interface FrequencyResponse extends TransferValues {
  /** In rad/s. */
  readonly frequencies: Float64Array;
}

const DOUBTFUL = 1e-6;
/** A value that is exact for the data is in doubt all the same, if their rounding changes it by this share. */
const UNDETERMINED = 0.1;
const POINTS_PER_DECADE = 20;

/** The points of the stability boundary at these frequencies in rad/s. */
export function boundaryPointsOf(system: System, frequencies: ArrayLike<number>): Complex[] {
  const step = Math.abs(system.sampleTime) || 1;
  return Array.from(frequencies, (frequency) => boundaryPoint(frequency * step, isDiscrete(system)));
}

/** About the peak gain of a small system: a value far below it is not expected to have all its digits. */
function roughPeak(system: System): number {
  const isSmall = isRational(system) || (isStateSpace(system) && system.states <= CHEAP_TWOFOLD_STATES);
  if (!isSmall) return 0;
  const points = boundaryPointsOf(system, thinned([...automaticFrequencies(system)], 8));
  const isSure = (sample: Sample) =>
    isRational(system) || (sample.sensitivity ?? 0) <= UNDETERMINED * maxAbs(sample.value);
  return Math.max(
    0,
    ...givenEvaluator(system)(points).map((sample) => (sample && isSure(sample) ? maxAbs(sample.value) : 0)),
  );
}

function accuracyWarnings(
  samples: readonly Sample[],
  place: (k: number) => string,
  peak = 0,
  exactUpTo = 0,
): Warning[] {
  const sizes = samples.map(({ value }) => maxAbs(value));
  const largest = sizes.reduce((top, size) => Math.max(top, size), peak);
  const doubts = samples.map(({ uncertainty, sensitivity = 0 }, k) => {
    const size = Math.max(sizes[k], DOUBTFUL * largest);
    if (sizes[k] > exactUpTo && sensitivity > UNDETERMINED * size) return Math.max(sensitivity, uncertainty);
    return uncertainty > DOUBTFUL * size ? uncertainty : 0;
  });
  const doubtful = [...samples.keys()].filter((k) => doubts[k] > 0);
  if (doubtful.length === 0) return [];
  const [k] = doubtful;
  const message =
    `At ${doubtful.length} of ${samples.length} points rounding leaves fewer than 6 digits. At ${place(k)} the ` +
    `value has the size ${sizes[k].toExponential(1)} and is uncertain by ${doubts[k].toExponential(1)}. ` +
    'That happens next to a pole, and at high frequencies for a high index.';
  return [{ code: 'ILL_CONDITIONED', message }];
}

function valuesAt(
  system: System,
  points: readonly Complex[],
  place: (k: number) => string,
  onProgress?: OnProgress,
): TransferValues {
  const samples = systemEvaluator(system)(points, onProgress).map((sample, k) => {
    if (sample) return sample;
    throw new DsysError(
      'POLE_AT_POINT',
      `The system has a pole at ${place(k)}, so it has no finite value there. Leave that point out.`,
    );
  });
  const isDoubtful = accuracyWarnings(samples, place).length > 0;
  const peak = isDoubtful ? roughPeak(system) : 0;
  // A fraction's value is that of its coefficients as typed. Only one that towers over the rest may stand for a pole.
  const warnings = accuracyWarnings(samples, place, peak, isRational(system) ? peak / DOUBTFUL : 0);
  return { response: samples.map(({ value }) => value), warnings };
}

function checkResponseOptions(owner: string, options: ResponseOptions): void {
  checkOptions(owner, options, ['onProgress']);
}

/**
 * G(s) = C (sE - A)^-1 B + D at complex points.
 *
 * Method: a dense system is brought to Hessenberg form once; a sparse one is analyzed once and factored at each
 * point. Every value is refined against the given matrices, for small ones in twice the working precision. Fractions
 * and factors are evaluated as they stand. Cost: O(n^3) once and O(n^2) a point when dense.
 * @throws POLE_AT_POINT, SINGULAR_PENCIL
 */
export function evaluate(
  system: System,
  points: ArrayLike<Complex | number>,
  options: ResponseOptions = {},
): TransferValues {
  checkResponseOptions('evaluate', options);
  const list = readComplexList('points', points);
  return valuesAt(system, list, (k) => formatComplex(list[k]), options.onProgress);
}

/** From a decade below the slowest pole to a decade above the fastest, or to the Nyquist frequency; in rad/s. */
export function automaticFrequencies(system: System): Float64Array {
  const discrete = isDiscrete(system);
  const known = poleEstimates(system);
  const band = poleBand(known, discrete, 10);
  const isDamped = (pole: Complex) => {
    const { re, im } = continuousPole(pole, discrete);
    return Math.abs(re) > 1e-9 * Math.abs(im);
  };
  const isOnPole = (frequency: number) =>
    known.some(
      (pole) => !isDamped(pole) && Math.abs(continuousPole(pole, discrete).im - frequency) < 1e-9 * frequency,
    );
  const grid = resonanceGrid(known.filter(isDamped), discrete, band, POINTS_PER_DECADE);
  return Float64Array.from(
    grid.filter((frequency) => !isOnPole(frequency)),
    (frequency) => frequency / (Math.abs(system.sampleTime) || 1),
  );
}

/**
 * G(iw) in continuous time, or G(exp(iw |sampleTime|)) in discrete time, at frequencies w in rad/s. Without
 * `frequencies`, a grid is chosen that covers the poles and resolves each resonance. Method and cost: see `evaluate`.
 * @throws POLE_AT_POINT, SINGULAR_PENCIL
 */
export function frequencyResponse(
  system: System,
  frequencies?: ArrayLike<number>,
  options: ResponseOptions = {},
): FrequencyResponse {
  checkResponseOptions('frequencyResponse', options);
  requireSystem('system', system);
  const grid =
    frequencies === undefined ? automaticFrequencies(system) : readVector('frequencies', frequencies);
  const points = boundaryPointsOf(system, grid);
  return {
    frequencies: grid,
    ...valuesAt(system, points, (k) => `the frequency ${grid[k]} rad/s`, options.onProgress),
  };
}
