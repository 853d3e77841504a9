// Balanced truncation of the stable proper part, whose error is at most twice the sum of the values left out.
import { firstOrderMethod, type Reducer } from '../method.js';
import { balancingFree } from '../options.js';
import { paddedValues, type Problem } from '../problem/problem.js';
import { project, truncationBound } from './square-root.js';

function truncating(problem: Problem, balancingFree = false): Reducer {
  const { values, orders, truncate } = problem.balanced();
  const { source, isUnstable } = problem.provenance();
  const needsBases = balancingFree && !isUnstable;
  return {
    method: source === 'interpolant' ? 'interpolation' : undefined,
    values: source === 'matrices' ? paddedValues(problem, values) : values,
    orders,
    keepsStability: !isUnstable,
    bound: (order) => truncationBound(values, order),
    build: (order) => ({
      part: needsBases ? project(problem.proper(), problem.balancing().bases(order, true)) : truncate(order),
    }),
  };
}

export const balancedTruncation = firstOrderMethod({
  name: 'bt',
  options: { balancingFree },
  uses: 'balanced',
  prepare: (problem, settings) => truncating(problem, settings.balancingFree),
});

/** The same on an interpolant, for a model whose Gramians have no low rank. */
export const interpolation = firstOrderMethod({
  name: 'interpolation',
  options: {},
  uses: 'interpolant',
  prepare: (problem) => truncating(problem),
});
