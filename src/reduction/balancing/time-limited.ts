// Balancing on the Gramians of a window of time.
import { unless } from '../../../lib/errors.js';
import { continuousPole, type Band } from '../../analysis/frequency/grid.js';
import { samplesForRinging } from '../../analysis/time/grid.js';
import { outputsAt } from '../../analysis/time/response.js';
import { transition } from '../../analysis/time/stepping.js';
import { intervalOption } from '../../arguments/option-table.js';
import type { GramianFactors } from '../../equations/lyapunov/sign-gramians.js';
import { multiply, subtract } from '../../linalg/arithmetic.js';
import { identity, range, transpose, zeros } from '../../linalg/dense.js';
import { memoized, once } from '../../linalg/once.js';
import { spectralNorm } from '../../linalg/svd.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Measure } from '../measure.js';
import { firstOrderMethod } from '../method.js';
import { limitedFactors, limitedOptions, limitedReducer } from './limited-gramians.js';

const LEAST_SAMPLES = 1000;
/** With this many samples a period, the peak of an oscillation is missed by half a percent at most. */
const PER_PERIOD = 32;
/** The samples of a response take at most this many multiplications, or this many small matrices: about a second. */
const [MOST_WORK, MOST_SAMPLES] = [1e9, 1e5];

/** Enough for each pole that still rings after the first of the least samples. */
function samplesFor(proper: Realization, [from, to]: Band, discrete: boolean): number {
  const ringing = eigenvalues(proper)
    .map((pole) => continuousPole(pole, discrete))
    .filter(({ re }) => -re * (from + (to - from) / LEAST_SAMPLES) < -Math.log(EPS) / 2);
  const most = Math.min(MOST_SAMPLES, MOST_WORK / (proper.A.data.length * proper.B.cols || 1));
  return Math.ceil(
    Math.max(LEAST_SAMPLES, Math.min(most, samplesForRinging(to - from, ringing, PER_PERIOD))),
  );
}

/** The change of the step response since the window opened. The first samples crowd, to catch fast modes. */
function windowResponse(
  system: Realization,
  [from, to]: Band,
  count: number,
  discrete: boolean,
): DenseMatrix[] {
  const step = (to - from) / count;
  const offsets = [
    0,
    ...range(-20, 0).map((k) => step * 2 ** k),
    ...range(1, count + 1).map((k) => step * k),
  ];
  const times = [...new Set(offsets.map((offset) => (discrete ? Math.round(from + offset) : from + offset)))];
  const outputs = outputsAt(
    system,
    discrete,
    zeros(system.A.rows, system.B.cols),
    identity(system.B.cols),
    times,
  );
  return outputs.map((y) => subtract(y, outputs[0]));
}

/** The peak within the window of the error of that response, against the surrogate. */
function windowMeasure(proper: Realization, window: Band, discrete: boolean): Measure {
  const fine = once(() => samplesFor(proper, window, discrete));
  const exact = memoized((count: number) => windowResponse(proper, window, count, discrete));
  function errorOf(part: Realization, count: number): number {
    const gaps = () =>
      windowResponse(part, window, count, discrete).map((y, k) => spectralNorm(subtract(y, exact(count)[k])));
    return unless(['OVERFLOW'], gaps)?.reduce((top, gap) => Math.max(top, gap)) ?? Infinity;
  }
  return {
    name: 'window',
    peaks: (_, { part }, certify) => [
      { frequency: 0, gain: errorOf(part, certify ? fine() : LEAST_SAMPLES) },
    ],
    size: () => Math.max(...exact(LEAST_SAMPLES).map(spectralNorm)),
    // A step response changes by at most the integral of the impulse response, and that is at most twice the sum of
    // the Hankel values: the very bound that a distance is made of. It is doubled for the part that is only sampled.
    carry: (distance) => 2 * distance,
    samples: 'nothing',
  };
}

export const timeLimited = firstOrderMethod({
  name: 'time-limited',
  options: {
    timeWindow: intervalOption('the times that matter, from and to, in seconds', false),
    ...limitedOptions,
  },
  requires: ['timeWindow'],
  uses: 'matrices',
  hasOwnMeasure: true,
  prepare(problem, settings) {
    const { original, discrete } = problem;
    const [[from, to], step] = [settings.timeWindow as Band, Math.abs(original.sampleTime)];
    const window: Band = discrete
      ? [Math.floor(from / step + 1e-6), Math.ceil(to / step - 1e-6)]
      : [from, to];
    function factorsOf(proper: Realization): GramianFactors {
      const [opening, closing] = window.map((time) => transition(proper, time, discrete).Phi);
      const input = { plus: multiply(opening, proper.B), minus: multiply(closing, proper.B) };
      const [plus, minus] = [opening, closing].map((Phi) => transpose(multiply(proper.C, Phi)));
      return limitedFactors(proper.A, [input, { plus, minus }], discrete, settings.keepStability);
    }
    return limitedReducer(problem, factorsOf, windowMeasure(problem.proper(), window, discrete), settings);
  },
});
