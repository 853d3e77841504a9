// The low-rank Smith iteration for A X A' - E X E' + B B' = 0: X is the sum of the squares of (E^-1 A)^k E^-1 B.
import { hstack, zeros } from '../../linalg/dense.js';
import { compressFactor } from '../../linalg/qr.js';
import type { Operator } from '../../systems/operator/operator.js';
import { DIVERGED } from './adi.js';
import { gramNorm, NEGLIGIBLE_COLUMN, type FactoredSolution, type Limits } from './solution.js';

const UNCOMPRESSED_COLUMNS = 100;

/** A step costs one solve with E, or with the saddle matrix, and shrinks the residual by the squared spectral radius. */
export function smithIteration(operator: Operator, limits: Limits): FactoredSolution {
  const initial = gramNorm(operator.B);
  const history: number[] = [];
  let blocks = [zeros(operator.size, 0)];
  let [next, residual] = [operator.solveE(operator.B), 1];
  while (residual > limits.tolerance && residual < DIVERGED && history.length < limits.maxIterations) {
    blocks.push(next);
    if ((blocks.length - 1) * next.cols > Math.max(UNCOMPRESSED_COLUMNS, blocks[0].cols))
      blocks = [compressFactor(hstack(...blocks), NEGLIGIBLE_COLUMN)];
    next = operator.solveE(operator.applyA(next));
    history.push((residual = gramNorm(operator.applyE(next)) / initial));
    limits.report(residual);
  }
  return {
    factor: hstack(...blocks),
    converged: residual <= limits.tolerance,
    iterations: history.length,
    history,
  };
}
