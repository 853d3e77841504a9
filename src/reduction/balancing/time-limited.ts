// Balancing on the Gramians of a window of time.
import { unless } from '../../../lib/errors.js';
import type { Band } from '../../analysis/frequency/grid.js';
import { outputsAt } from '../../analysis/time/response.js';
import { transition } from '../../analysis/time/stepping.js';
import { intervalOption } from '../../arguments/option-table.js';
import type { GramianFactors } from '../../equations/lyapunov/sign-gramians.js';
import { multiply, subtract } from '../../linalg/arithmetic.js';
import { identity, range, transpose, zeros } from '../../linalg/dense.js';
import { once } from '../../linalg/once.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Measure } from '../measure.js';
import { firstOrderMethod } from '../method.js';
import { limitedFactors, limitedOptions, limitedReducer } from './limited-gramians.js';

const WINDOW_SAMPLES = 1000;

/** The change of the step response since the window opened. The first samples crowd, to catch fast modes. */
function windowResponse(system: Realization, [from, to]: Band, discrete: boolean): DenseMatrix[] {
  const step = (to - from) / WINDOW_SAMPLES;
  const offsets = [
    0,
    ...range(-20, 0).map((k) => step * 2 ** k),
    ...range(1, WINDOW_SAMPLES + 1).map((k) => step * k),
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
  const exact = once(() => windowResponse(proper, window, discrete));
  function errorOf(part: Realization): number {
    return (
      unless(['OVERFLOW'], () =>
        Math.max(
          ...windowResponse(part, window, discrete).map((y, k) => spectralNorm(subtract(y, exact()[k]))),
        ),
      ) ?? Infinity
    );
  }
  return {
    name: 'window',
    peaks: (_, { part }) => [{ frequency: 0, gain: errorOf(part) }],
    size: () => Math.max(...exact().map(spectralNorm)),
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
