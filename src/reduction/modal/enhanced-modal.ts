// Varga's enhancement of modal truncation, which also reduces inside each block of poles.
import { positiveOption, type Settings } from '../../arguments/option-table.js';
import { add, subtract } from '../../linalg/arithmetic.js';
import { sum } from '../../linalg/dense.js';
import { staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import { elimination, steadyGain } from '../balancing/residualization.js';
import { admissibleOrders, truncationBound } from '../balancing/square-root.js';
import { firstOrderMethod, type Goal, type Reducer } from '../method.js';
import { matchDcGain } from '../options.js';
import type { Problem } from '../problem/problem.js';
import { blockOptions, LEADING_VALUES, pending, valuesOf, type ModalBlocks } from './blocks.js';
import { blockSource, incompleteSearch } from './mode-search.js';

const options = {
  cutoff: positiveOption('the least Hankel value kept in a block'),
  matchDcGain,
  ...blockOptions,
};

function reducerOn(
  found: ModalBlocks,
  problem: Problem,
  { cutoff, matchDcGain }: Settings<typeof options>,
): Reducer {
  const [{ blocks, threshold, lacking }, { discrete, D }] = [found, problem];
  const values = valuesOf(blocks).sort().reverse();
  const sure = threshold === 0 ? Infinity : values.filter((value) => value > threshold).length;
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
  return {
    values: values.subarray(0, sure),
    orders: [...choices.keys()],
    isOrderFixed: cutoff !== undefined,
    keepsStability: true,
    warnings: found.warnings,
    bound: (order) =>
      sum(ordersFor(order).map((own, k) => truncationBound(blocks[k].balancing.values, own))) +
      (matchDcGain ? 2 : 1) * lacking +
      offset,
    build(order) {
      const parts = ordersFor(order).map((own, k) => eliminate(blocks[k], blocks[k].balancing.bases(own)));
      let part = sumOfParts(staticGain(D), ...parts);
      // The modes that were not found have a share in the DC gain too.
      if (matchDcGain && !problem.exact)
        part = { ...part, D: add(part.D, subtract(problem.dcGain(), steadyGain(part, discrete))) };
      const isSure = cutoff === undefined ? order <= sure : threshold <= cutoff;
      const notes = [...found.notes, `The blocks keep ${ordersFor(order).join(', ')} states.`];
      return { part, checks: checks(part), notes, warnings: isSure ? [] : [incompleteSearch(found)] };
    },
  };
}

export const enhancedModal = firstOrderMethod({
  name: 'enhanced-modal',
  options,
  uses: 'matrices',
  prepare(problem, settings) {
    const blocksFor = blockSource(problem, settings);
    function isEnough(found: ModalBlocks, { tolerance, order = LEADING_VALUES }: Goal): boolean {
      if (settings.cutoff !== undefined) return found.threshold <= settings.cutoff;
      const { values, orders, bound } = reducerOn(found, problem, settings);
      const sure = values?.length ?? 0;
      if (tolerance === undefined) return sure >= Math.min(order, problem.stableStates);
      return orders.some(
        (order) => order <= sure && Number(bound?.(order)) + problem.provenance().distance <= tolerance,
      );
    }
    const refined = (goal: Goal) =>
      reducerOn(
        blocksFor((found) => isEnough(found, goal)),
        problem,
        settings,
      );
    return { ...pending, isOrderFixed: settings.cutoff !== undefined, refined };
  },
});
