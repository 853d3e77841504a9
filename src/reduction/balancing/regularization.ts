// What the methods on Lur'e equations share: a sound starting model, and a way round a singular equation.
import { unless } from '../../../lib/errors.js';
import { polesAndUnstableOrder } from '../../analysis/structure/decomposition.js';
import type { Realization } from '../../systems/state-space/system.js';
import { asContinuous } from '../../systems/transform/cayley.js';
import type { Problem } from '../problem/problem.js';
import { project } from './square-root.js';

/**
 * `proper`, which has the Gramians of the surrogate, balanced and without the states that are only rounding. Riccati
 * equations are then small and well scaled, and the coordinates are the same on every route.
 */
export function balancedMinimalPart(problem: Problem, proper: Realization): Realization {
  const { orders, bases } = problem.balancing();
  for (let place = orders.length - 1; ; place--) {
    const minimal = project(proper, bases(orders[place]));
    if (polesAndUnstableOrder(minimal, problem.original.sampleTime).unstableOrder === 0) return minimal;
  }
}

/** The same in continuous time, where the guarantees of the methods on Lur'e equations hold. */
export function continuousMinimalPart(problem: Problem, proper: Realization): Realization {
  return asContinuous(balancedMinimalPart(problem, proper), problem.discrete);
}

/** Tries the `given` amount alone, or else each of `amounts` until the equation is regular enough. */
export function regularized<Result>(
  given: number | undefined,
  amounts: readonly number[],
  attempt: (amount: number) => Result,
): { amount: number; result: Result } {
  const [amount, ...larger] = given === undefined ? amounts : [given];
  const result = unless(larger.length > 0 ? ['SINGULAR_EQUATION', 'SINGULAR_MATRIX'] : [], () =>
    attempt(amount),
  );
  return result ? { amount, result } : regularized(undefined, larger, attempt);
}
