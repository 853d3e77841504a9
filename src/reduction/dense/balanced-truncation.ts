// Lyapunov balancing of the stable proper part.
import { padded } from '../../analysis/energy/hankel-values.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { once } from '../../linalg/once.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import { project, squareRoot, truncationBound, type SquareRoot } from '../square-root.js';
import { denseProblem, type DenseProblem } from './problem.js';

/** How much more accurate than a reduced model the one is that stands in for a large original. */
const REFERENCE_ACCURACY = 1e-3;

/** The least order at which truncation is far more accurate than `error`. */
export function referenceOrder(
  { values, orders }: Pick<SquareRoot, 'values' | 'orders'>,
  error: number,
): number {
  return (
    orders.find((order) => truncationBound(values, order) <= REFERENCE_ACCURACY * error) ??
    orders[orders.length - 1]
  );
}

/** A method on the Lyapunov Gramians whose error is at most twice the sum of the values left out. */
export function lyapunovReducer(
  problem: DenseProblem,
  reduceProper: (balancing: SquareRoot, order: number) => Realization,
  extras?: (reduced: Realization, candidate: Candidate, values: Float64Array) => Partial<Candidate>,
): Reducer & Required<Pick<Reducer, 'bound'>> {
  const { parts, proper, common } = problem;
  const balancing = squareRoot(parts.gramians());
  const { values } = balancing;
  const accurateTo = (error: number) => project(proper, balancing.bases(referenceOrder(balancing, error)));
  const kept = common.unstableOrder;
  return {
    ...common,
    hankelSingularValues: padded(values, proper.A.rows),
    orders: balancing.orders.map((order) => order + kept),
    bound: (order) => truncationBound(values, order - kept),
    peakGain: once(() => gainPeaks(accurateTo(values[0] ?? 0), { discrete: parts.discrete })[0].gain),
    build(order) {
      const reduced = reduceProper(balancing, order - kept);
      const candidate = problem.candidate(reduced, {
        reference: () => accurateTo(values[order - kept] ?? 0),
      });
      return { ...candidate, ...extras?.(reduced, candidate, values) };
    },
  };
}

export const balancedTruncation: Method = {
  name: 'bt',
  options: ['balancingFree'],
  prepare(system, options) {
    const problem = denseProblem(system, options, true);
    return lyapunovReducer(problem, (balancing, order) =>
      project(problem.proper, balancing.bases(order, options.balancingFree)),
    );
  },
};
