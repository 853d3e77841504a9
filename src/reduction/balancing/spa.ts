// Balanced singular perturbation, which sets the derivatives of the weak states to zero and so keeps the DC gain.
import { withDefault } from '../../arguments/option-table.js';
import { refusal } from '../../arguments/wording.js';
import { firstOrderMethod } from '../method.js';
import { balancingFree, matchDcGain } from '../options.js';
import { paddedValues } from '../problem/problem.js';
import { elimination } from './residualization.js';
import { truncationBound } from './square-root.js';

export const singularPerturbation = firstOrderMethod({
  name: 'spa',
  options: { balancingFree, matchDcGain: withDefault(matchDcGain, true) },
  uses: 'gramians',
  check(_, settings) {
    if (!settings.matchDcGain)
      throw refusal(
        'INVALID_ARGUMENT',
        (spell) => `The method spa always keeps the DC gain. Use ${spell('method', 'bt')}.`,
      );
  },
  prepare(problem, settings) {
    const { values, orders, bases } = problem.balancing();
    const { proper, offset, eliminate, checks } = elimination(problem, true);
    return {
      values: paddedValues(problem, values),
      orders,
      keepsStability: true,
      bound: (order) => truncationBound(values, order) + offset,
      build(order) {
        const part = eliminate(proper, bases(order, settings.balancingFree));
        return { part, checks: checks(part) };
      },
    };
  },
});
