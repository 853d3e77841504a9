// The Gramian as the integral of x x* / 2 pi over all frequencies w, with x = (jwE - A)^-1 B.
import { scale } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { hstack, range, zeros } from '../../linalg/dense.js';
import { compressFactor } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { factorNear, splitFor, type Operator } from '../../systems/operator/operator.js';
import type { SpectrumEstimate } from '../sparse-spectrum/ritz.js';
import { gramNorm, NEGLIGIBLE_COLUMN, residualNorm, type FactoredSolution, type Limits } from './solution.js';

/** So far beyond the spectrum, on the axis of the rule, the integrand has fallen below rounding. */
const TAIL = 3.6;
/** So many times above the spectrum, x is E^-1 B / jw, while a solve of high index would be all rounding. */
const ASYMPTOTIC = 1e5;
const LEAST_BATCH = 100;

/**
 * A factor of Z Z' plus the sum of X X' over the weighted samples X at these nodes, compressed to `tolerance` whenever
 * the samples outnumber its columns.
 */
export function withSamples<Node>(
  Z: DenseMatrix,
  nodes: readonly Node[],
  sample: (node: Node) => DenseMatrix,
  tolerance: number,
): DenseMatrix {
  let [blocks, columns] = [[Z], 0];
  nodes.forEach((node, k) => {
    blocks.push(sample(node));
    columns += blocks[blocks.length - 1].cols;
    if (columns > Math.max(LEAST_BATCH, 2 * blocks[0].cols) || k === nodes.length - 1)
      [blocks, columns] = [[compressFactor(hstack(...blocks), tolerance)], 0];
  });
  return blocks[0];
}

/**
 * The trapezoidal rule in log w, stretched beyond both ends of the spectrum so that the integrand falls doubly
 * exponentially. The step is halved until the residual is small, and each node costs one complex factorization.
 * The rule converges quickly unless poles lie near the imaginary axis.
 */
export function gramianQuadrature(
  operator: Operator,
  spectrum: SpectrumEstimate,
  limits: Limits,
): FactoredSolution {
  const { smallest, largest } = spectrum;
  const [center, reach] = [Math.sqrt(smallest * largest), Math.log(largest / smallest) / 2 + 2];

  function columnsAt(u: number, step: number): DenseMatrix {
    const [up, down] = [Math.exp(u - reach), Math.exp(-u - reach)];
    const w = center * Math.exp(u + up - down);
    const weight = Math.sqrt((step * w * (1 + up + down)) / Math.PI);
    if (w > ASYMPTOTIC * largest) return scale(weight / w, operator.solveE(operator.B));
    return disposing(factorNear(operator, complex(0, w)), ({ solve, shift }) =>
      scale(weight, operator.projectStates(solve(splitFor(shift, operator.B)))),
    );
  }

  const history: number[] = [];
  let [factor, iterations, residual] = [zeros(operator.size, 0), 0, 1];
  for (let step = 1.6; residual > limits.tolerance; step /= 2) {
    const last = Math.floor((reach + TAIL) / step);
    const nodes = range(-last, last + 1).filter((k) => iterations === 0 || k % 2 !== 0);
    if (iterations + nodes.length > limits.maxIterations) break;
    iterations += nodes.length;
    factor = withSamples(
      scale(Math.SQRT1_2, factor),
      nodes,
      (k) => columnsAt(k * step, step),
      NEGLIGIBLE_COLUMN,
    );
    history.push((residual = residualNorm(operator, factor) / gramNorm(operator.B)));
    limits.report(residual);
  }
  return { factor, converged: residual <= limits.tolerance, iterations, history };
}
