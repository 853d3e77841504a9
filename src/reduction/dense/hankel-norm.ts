// Glover's optimal approximation in the Hankel norm.
import { ab09cd } from '../../../lib/generated/slicot.js';
import { hankelMatrix } from '../../analysis/energy/hankel-values.js';
import { gramianFactors } from '../../equations/lyapunov/gramians.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { Realization } from '../../systems/state-space/system.js';
import { difference } from '../measure.js';
import type { Method } from '../reducer.js';
import { project, type SquareRoot } from '../square-root.js';
import { lyapunovReducer } from './balanced-truncation.js';
import { denseProblem } from './problem.js';
import { fromUnits, toUnits, typicalRate } from './slicot-units.js';

/** SLICOT gets the balanced minimal part, so that its cost follows the decay of the values, not the order. */
function approximate(
  proper: Realization,
  balancing: SquareRoot,
  order: number,
  discrete: boolean,
): Realization {
  const minimal = project(proper, balancing.bases(balancing.orders[balancing.orders.length - 1]));
  if (order === minimal.A.rows) return minimal;
  const [rate, gain] = [typicalRate(minimal, discrete), powerOfTwo(balancing.values[0])];
  return fromUnits(
    ab09cd({ dico: discrete ? 'D' : 'C', nr: order, ...toUnits(minimal, rate, gain) }),
    rate,
    gain,
  );
}

export const hankelNormApproximation: Method = {
  name: 'hna',
  options: ['keepFeedthrough'],
  prepare(system, options) {
    const problem = denseProblem(system, options, true);
    const {
      proper,
      parts: { discrete },
    } = problem;
    const { keepFeedthrough = true } = options;
    const reducer = lyapunovReducer(
      problem,
      (balancing, order) => ({
        ...approximate(proper, balancing, order, discrete),
        ...(keepFeedthrough && { D: proper.D }),
      }),
      (reduced, candidate, values) => ({
        ...candidate,
        ownBound: (verify) => ({
          measure: 'hankel',
          bound: values[reduced.A.rows] ?? 0,
          measured: verify
            ? spectralNorm(hankelMatrix(gramianFactors(difference(proper, reduced), discrete)))
            : null,
        }),
      }),
    );
    // In discrete time infinity is not on the boundary, and the error's value there can add as much again.
    return discrete && keepFeedthrough ? { ...reducer, bound: (order) => 2 * reducer.bound(order) } : reducer;
  },
};
