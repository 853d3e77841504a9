// Varga's enhancement of modal truncation, which also reduces inside each block of poles.
import { positiveOption, type Settings } from '../../arguments/option-table.js';
import { add, subtract } from '../../linalg/arithmetic.js';
import { sum } from '../../linalg/dense.js';
import { staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import { elimination, steadyGain } from '../balancing/residualization.js';
import { admissibleOrders, truncationBound } from '../balancing/square-root.js';
import { firstOrderMethod } from '../method.js';
import { matchDcGain } from '../options.js';
import type { Problem } from '../problem/problem.js';
import { blockOptions, valuesOf, type ModalBlocks } from './blocks.js';
import { incompleteSearch, searchingReducer, type ModalReducer } from './mode-search.js';

const options = {
  cutoff: positiveOption('the least Hankel value kept in a block'),
  matchDcGain,
  ...blockOptions,
};

function reducerOn(
  found: ModalBlocks,
  problem: Problem,
  { cutoff, matchDcGain }: Settings<typeof options>,
): ModalReducer {
  const [{ blocks, threshold, lacking }, { discrete, D }] = [found, problem];
  const values = valuesOf(blocks).sort().reverse();
  const sure = values.filter((value) => value > (threshold || -Infinity)).length;
  const sureOrder = cutoff === undefined ? sure : threshold <= cutoff ? Infinity : -1;
  /** How many states of each block have values of at least the last of the `count` largest. */
  const blockOrders = (count: number) =>
    blocks.map(
      ({ balancing }) =>
        balancing.orders.findLast(
          (order) => order === 0 || (count > 0 && balancing.values[order - 1] >= values[count - 1]),
        ) ?? 0,
    );
  const counts =
    cutoff === undefined ? admissibleOrders(values, 0) : [values.filter((value) => value > cutoff).length];
  const choices = new Map(counts.map(blockOrders).map((orders) => [sum(orders), orders]));
  const ordersFor = (order: number) => choices.get(order) as number[];
  const { eliminate, checks, offset } = elimination(problem, matchDcGain);
  const unbuilt = (matchDcGain ? 2 : 1) * lacking + offset;
  const bound = (order: number) =>
    sum(ordersFor(order).map((own, k) => truncationBound(blocks[k].balancing.values, own))) + unbuilt;
  const orders = [...choices.keys()];
  return {
    ...{ values: values.subarray(0, sure), orders, sureOrder, bound },
    meets: (tolerance) => orders.some((order) => order <= sureOrder && bound(order) <= tolerance),
    build(order) {
      const parts = ordersFor(order).map((own, k) => eliminate(blocks[k], blocks[k].balancing.bases(own)));
      let part = sumOfParts(staticGain(D), ...parts);
      // The modes that were not found have a share in the DC gain too.
      if (matchDcGain && !problem.exact)
        part = { ...part, D: add(part.D, subtract(problem.dcGain(), steadyGain(part, discrete))) };
      const notes = [...found.notes, `The blocks keep ${ordersFor(order).join(', ')} states.`];
      return {
        part,
        checks: checks(part),
        notes,
        warnings: order <= sureOrder ? [] : [incompleteSearch(found)],
      };
    },
  };
}

export const enhancedModal = firstOrderMethod({
  name: 'enhanced-modal',
  options,
  uses: 'matrices',
  prepare: (problem, settings) =>
    searchingReducer(problem, settings, settings.cutoff !== undefined, (found) =>
      reducerOn(found, problem, settings),
    ),
});
