// Balanced truncation of large sparse models, from low-rank Gramians or from an interpolant.
import { toStateSpace } from '../../systems/any-system.js';
import { isDiscrete } from '../../systems/state-space/system.js';
import type { Method, Reducer } from '../reducer.js';
import { truncationBound } from '../square-root.js';
import { isStable, lowRankProblem, sparseProblem, type SparseProblem } from './problem.js';

function truncating({ original, common, standIn, candidate }: SparseProblem): Reducer {
  const { values, orders, truncate, defect, notes, source, isStable: keepsStability } = standIn();
  const kept = common.unstableOrder;
  return {
    ...common,
    method: source === 'gramians' ? 'bt' : 'interpolation',
    hankelSingularValues: values,
    orders: orders.map((order) => order + kept),
    bound: (order) => truncationBound(values, order - kept) + defect,
    boundKind: 'estimated',
    build(order) {
      const reduced = truncate(order - kept);
      return candidate(reduced, {
        notes,
        checks: keepsStability ? { stability: () => isStable(reduced, isDiscrete(original)) } : {},
      });
    },
  };
}

export const sparseBalancedTruncation: Method = {
  name: 'bt',
  options: ['lowRank', 'maxIterations'],
  prepare(system, options) {
    const problem = lowRankProblem(system, options, this.options);
    return problem && truncating(problem);
  },
};

export const interpolation: Method = {
  name: 'interpolation',
  options: [],
  prepare: (system, options) => truncating(sparseProblem(toStateSpace(system), options, true)),
};
