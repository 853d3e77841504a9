// The loop of all Galerkin solvers: solve the projected equation, and enlarge the space until the residual is small.
import { zeros } from '../../linalg/dense.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { FactoredSolution, Limits } from './solution.js';

/** The projected equation of this order takes seconds. */
const MAX_STATES = 1000;
/** The basis grows by this factor between two solutions of the small equation, which cost more than a step. */
const GROWTH = 1.2;
/** Below this residual, so many rounds without a better one mean that rounding has been reached. */
const [NEARLY_DONE, PATIENCE] = [1e-6, 3];

export interface GalerkinSpace {
  /** Of the projected model. */
  states(): number;
  /** The solution on the space as it is, its relative residual, and the poles of the projected model. */
  solve(): { factor: DenseMatrix; residual: number; poles(): Complex[] };
  /** One step, which these poles may guide. */
  extend(poles: readonly Complex[]): void;
}

/** The best solution on its way. `rows` is the length of a column of the factor. */
export function galerkinIteration(space: GalerkinSpace, rows: number, limits: Limits): FactoredSolution {
  const history: number[] = [];
  let best = { factor: zeros(rows, 0), residual: 1, round: 0 };
  let iterations = 0;
  for (let size = 0; space.states() > size;) {
    size = space.states();
    const { factor, residual, poles } = space.solve();
    history.push(residual);
    if (residual < best.residual) best = { factor, residual, round: history.length };
    limits.report(best.residual);
    const hasStalled = best.residual < NEARLY_DONE && history.length >= best.round + PATIENCE;
    if (residual <= limits.tolerance || hasStalled || size >= MAX_STATES) break;
    const ritz = poles();
    for (
      let idle = 0;
      space.states() < GROWTH * size && iterations < limits.maxIterations && idle < PATIENCE;
      iterations++
    ) {
      const before = space.states();
      space.extend(ritz);
      idle += Number(space.states() === before);
    }
  }
  return { factor: best.factor, converged: best.residual <= limits.tolerance, iterations, history };
}
