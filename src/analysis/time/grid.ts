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
  /** The end of an even grid. Without either, it is the time by which the slowest pole has settled. */
  readonly finalTime?: number | undefined;
}

const [LEAST_SAMPLES, MOST_SAMPLES] = [200, 2000];
/** In time constants: a stable mode has fallen to a thousandth, and an unstable one has grown twentyfold. */
const [SETTLING, GROWTH] = [7, 3];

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

export function responseTimes(
  { times, finalTime }: TimeOptions,
  sampleTime: number,
  poles: () => Complex[],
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
  const rates = poles().map((pole) => continuousPole(pole, step > 0));
  if (step > 0) {
    const steps =
      finalTime === undefined
        ? Math.ceil(Math.max(horizon(rates), Math.min(rates.length + 2, MOST_SAMPLES), 10))
        : Math.floor(finalTime / step + 1e-6);
    const stride = Math.max(1, Math.ceil(steps / (50 * MOST_SAMPLES)));
    return new Float64Array(Math.floor(steps / stride) + 1).map((_, k) => k * stride * step);
  }
  const end = finalTime ?? horizon(rates);
  const turns = (end * Math.max(0, ...rates.map(({ im }) => im))) / (2 * Math.PI);
  const count = Math.min(MOST_SAMPLES, Math.max(LEAST_SAMPLES, Math.ceil(20 * turns)));
  return new Float64Array(count + 1).map((_, k) => (k * end) / count);
}
