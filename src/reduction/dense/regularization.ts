// What the methods on Lur'e equations share: a sound starting model, and a way round a singular equation.
import { hasCode } from '../../../lib/errors.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Realization } from '../../systems/state-space/system.js';
import { asContinuous } from '../../systems/transform/cayley.js';
import { project, squareRoot } from '../square-root.js';
import type { DenseProblem } from './problem.js';

/**
 * The stable proper part without the states that are only rounding, balanced, and mapped to continuous time, where
 * the guarantees of these methods hold. The Riccati equations are then small and well scaled.
 */
export function continuousMinimalPart({ proper, parts }: DenseProblem): Realization {
  const balancing = squareRoot(parts.gramians());
  for (let place = balancing.orders.length - 1; ; place--) {
    const minimal = asContinuous(project(proper, balancing.bases(balancing.orders[place])), parts.discrete);
    if (eigenvalues(minimal).every(({ re }) => re < 0)) return minimal;
  }
}

/** Tries the `given` amount alone, or else each of `amounts` until the equation is regular enough. */
export function regularized<Result>(
  given: number | undefined,
  amounts: readonly number[],
  attempt: (amount: number) => Result,
): { amount: number; result: Result } {
  const [amount, ...larger] = given === undefined ? amounts : [given];
  try {
    return { amount, result: attempt(amount) };
  } catch (error) {
    if (larger.length === 0 || !hasCode(error, 'SINGULAR_EQUATION', 'SINGULAR_MATRIX')) throw error;
    return regularized(undefined, larger, attempt);
  }
}
