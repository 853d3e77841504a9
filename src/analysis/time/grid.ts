// The times at which a response is sampled.
import { DsysError } from '../../../lib/errors.js';
import { checkPositive } from '../../arguments/checks.js';
import { modulus } from '../../linalg/complex.js';
import { readVector } from '../../linalg/input.js';
import type { Complex } from '../../linalg/types.js';
import { continuousPole } from '../frequency/grid.js';

export interface TimeOptions {
  /** Rising, from 0 on, in seconds; in discrete time multiples of the sample time (of 1, if that is unspecified). */
  readonly times?: ArrayLike<number> | undefined;
  /** The end of an even grid. Without either, the grid runs until the response has settled, with finer steps at the start if 2000 even ones would miss a fast pole. */
  readonly finalTime?: number | undefined;
}

const [LEAST_SAMPLES, MOST_SAMPLES] = [200, 2000];
/** In time constants: a stable mode has fallen to a thousandth, and an unstable one has grown twentyfold. */
const [SETTLING, GROWTH] = [7, 3];
/** A step resolves a pole if the pole's mode turns or decays by no more than this in it: 18 samples a period. */
const RESOLVED = 0.35;
const MOST_HALVINGS = 30;

export function readTimes(given: ArrayLike<number>, sampleTime: number): Float64Array {
  const times = readVector('times', given);
  const fall = times.findIndex((time, k) => k > 0 && time <= times[k - 1]);
  if (fall > 0)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `times must rise, but times[${fall}] is ${times[fall]} after ${times[fall - 1]}.`,
    );
  const step = Math.abs(sampleTime);
  const between =
    step === 0 ? -1 : times.findIndex((time) => Math.abs(time / step - Math.round(time / step)) > 1e-6);
  if (between >= 0)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `times[${between}] is ${times[between]}, which is no multiple of the sample time ${step}.`,
    );
  return times;
}

/** `poles` are those of continuous time. */
function horizon(poles: readonly Complex[]): number {
  const fastest = Math.max(0, ...poles.map(modulus));
  const growth = Math.max(0, ...poles.map(({ re }) => re));
  if (growth > 1e-5 * fastest) return GROWTH / growth;
  const spans = poles
    .filter((pole) => modulus(pole) > 1e-7 * fastest || pole.re < -1e-14 * fastest)
    .map(({ re, im }) => Math.min(re < 0 ? SETTLING / -re : Infinity, (40 * Math.PI) / Math.abs(im)))
    .filter(Number.isFinite);
  return spans.length > 0 ? Math.max(...spans) : 10;
}

/** The samples in `duration` that give the fastest oscillation of these continuous-time poles so many a period. */
export function samplesForRinging(duration: number, poles: readonly Complex[], perPeriod: number): number {
  const periods = (duration * Math.max(0, ...poles.map(({ im }) => im))) / (2 * Math.PI);
  return Math.ceil(perPeriod * periods);
}

/** An even grid, whose first steps are divided for as long as a pole that they would miss has not settled. */
function gradedTimes(end: number, count: number, poles: readonly Complex[]): Float64Array {
  const step = end / count;
  const missed = poles.filter((pole) => pole.re < 0 && modulus(pole) * step > RESOLVED);
  const times: number[] = [];
  // Whole numbers of the finest step keep the lengths of step few, and each length costs O(n^3).
  const finest = 2 ** -MOST_HALVINGS;
  for (let at = 0; at < count;) {
    times.push(at * step);
    const alive = missed.filter(({ re }) => at * step * -re < SETTLING);
    const rate = times.length > MOST_SAMPLES ? 0 : Math.max(0, ...alive.map(modulus));
    let part = 1;
    while (part > finest && (rate * step * part > RESOLVED || at % part !== 0)) part /= 2;
    at += part;
  }
  return Float64Array.from([...times, end]);
}

/** The given times, or else a grid for these poles. `stretch` lengthens a horizon that the poles have chosen. */
export function responseTimes(
  { times, finalTime }: TimeOptions,
  sampleTime: number,
  poles: readonly Complex[],
  stretch = 1,
): Float64Array {
  checkPositive('finalTime', finalTime);
  if (times !== undefined) {
    if (finalTime !== undefined)
      throw new DsysError('INVALID_ARGUMENT', 'Give only one of times and finalTime.');
    const checked = readTimes(times, sampleTime);
    if (checked[0] < 0)
      throw new DsysError('INVALID_ARGUMENT', `times must start at 0 or later, but starts at ${checked[0]}.`);
    return checked;
  }
  const step = Math.abs(sampleTime);
  const rates = poles.map((pole) => continuousPole(pole, step > 0));
  if (step > 0) {
    // Each state may delay the response by a step.
    const steps =
      finalTime === undefined
        ? Math.ceil(stretch * Math.max(horizon(rates) + rates.length, 10))
        : Math.floor(finalTime / step + 1e-6);
    const stride = Math.max(1, Math.ceil(steps / (50 * MOST_SAMPLES)));
    return new Float64Array(Math.floor(steps / stride) + 1).map((_, k) => k * stride * step);
  }
  const end = finalTime ?? stretch * horizon(rates);
  const count = Math.min(MOST_SAMPLES, Math.max(LEAST_SAMPLES, samplesForRinging(end, rates, 20)));
  if (finalTime !== undefined) return gradedTimes(end, count, []);
  const resolving = Math.ceil((end * Math.max(0, ...rates.map(modulus))) / RESOLVED);
  return resolving <= MOST_SAMPLES
    ? gradedTimes(end, Math.max(count, resolving), [])
    : gradedTimes(end, count, rates);
}

/** Whether every pole has died down by the end of the grid that the poles choose. */
export function diesDown(poles: readonly Complex[], discrete: boolean): boolean {
  const rates = poles.map((pole) => continuousPole(pole, discrete));
  const end = horizon(rates);
  return rates.every(({ re }) => -re * end > SETTLING / 2);
}
