// Glover's optimal approximation in the Hankel norm.
import { ab09cd } from '../../../lib/generated/slicot.js';
import { hankelMatrix } from '../../analysis/energy/hankel-values.js';
import { switchOption, withDefault } from '../../arguments/option-table.js';
import { standardGramianFactors } from '../../equations/lyapunov/gramians.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { spectralNorm } from '../../linalg/svd.js';
import { differenceOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { firstOrderMethod } from '../method.js';
import { paddedValues } from '../problem/problem.js';
import { fromUnits, toUnits, typicalRate } from './slicot-units.js';
import { project, truncationBound, type SquareRoot } from './square-root.js';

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

export const hankelNormApproximation = firstOrderMethod({
  name: 'hna',
  options: {
    keepFeedthrough: withDefault(switchOption('leave D as it is, which about doubles the error'), true),
  },
  uses: 'gramians',
  prepare(problem, { keepFeedthrough }) {
    const [proper, balancing, { discrete }] = [problem.proper(), problem.balancing(), problem];
    const { values, orders } = balancing;
    // The Hankel norm is at most the H-infinity norm.
    const { distance } = problem.provenance();
    return {
      values: paddedValues(problem, values),
      orders,
      keepsStability: true,
      // In discrete time infinity is not on the boundary, and the error's value there can add as much again.
      bound: (order) => (discrete && keepFeedthrough ? 2 : 1) * truncationBound(values, order),
      build(order) {
        const part = {
          ...approximate(proper, balancing, order, discrete),
          ...(keepFeedthrough && { D: proper.D }),
        };
        const measure = () =>
          spectralNorm(hankelMatrix(standardGramianFactors(differenceOfParts(proper, part), discrete)));
        const bound = (values[part.A.rows] ?? 0) + distance;
        return {
          part,
          ownBound: (verify) => ({ measure: 'hankel', bound, measured: verify ? measure() : null }),
        };
      },
    };
  },
});
