// Low-rank Gramians by Galerkin projection on a rational Krylov space.
//
// Positions and velocities share one basis, so the projected equation is that of a small second-order model, which is
// stable whenever M, D and K are definite. A basis of the doubled space does not have that property.
import { unless } from '../../../lib/errors.js';
import { poleBand } from '../../analysis/frequency/grid.js';
import { galerkinIteration } from '../../equations/low-rank/galerkin-iteration.js';
import { adaptiveShift, type UsedShift } from '../../equations/low-rank/shifts.js';
import type { FactoredSolution, Limits } from '../../equations/low-rank/solution.js';
import {
  add,
  apply,
  combine,
  multiply,
  negate,
  scale,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { columnRange, hstack, rowRange, transpose, vstack, zeros } from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { factorNear, splitFor } from '../../systems/operator/operator.js';
import type { SecondOrderOperator } from '../../systems/operator/second-order.js';
import { secondOrderTerms } from '../../systems/second-order/second-order.js';
import { spectrumOf } from '../problem/spectrum.js';
import { blocksOf, denseFactors, NO_GRAMIANS, type FactorBlocks } from './factors.js';

/**
 * The controllability Gramian, or with `transposed` the observability Gramian. `undefined` if a projected model is
 * unstable. The second is found as the controllability Gramian of the transposed model, whose positions are its
 * velocity block.
 */
export function krylovGramian(
  operator: SecondOrderOperator,
  transposed: boolean,
  limits: Limits,
): FactoredSolution | undefined {
  const { rate, matrices } = operator;
  const n = operator.size / 2;
  const [M, D, K] = [matrices.M, matrices.D, matrices.K].map(
    (matrix) => (x: DenseMatrix) => apply(matrix, x, transposed),
  );
  const ports = transposed ? transpose(operator.C) : operator.B;
  // The model is q' = v + feed u, M v' = -K q - D v + force u.
  const divided = (x: DenseMatrix) => rowRange(operator.solveE(vstack(zeros(n, x.cols), x), transposed), n);
  const feed = transposed ? divided(transpose(matrices.Cv)) : zeros(n, ports.cols);
  const force = transposed ? combine(1, transpose(matrices.C), -1, D(feed)) : matrices.B;
  const constant = frobeniusNorm(
    add(scale(rate ** 2, transposeTimes(feed, feed)), transposeTimes(force, force)),
  );
  if (constant === 0) return { factor: zeros(2 * n, 0), converged: true, iterations: 0, history: [0] };

  function residual(V: DenseMatrix, { position, velocity }: FactorBlocks): number {
    const r = V.cols;
    const { R } = qr(hstack(M(V), D(V), K(V), force));
    const [m, d, k] = [0, 1, 2].map((j) => columnRange(R, j * r, (j + 1) * r));
    const EZ = vstack(scale(rate, position), multiply(m, velocity));
    const AZ = vstack(scale(rate, velocity), negate(add(multiply(k, position), multiply(d, velocity))));
    const b = vstack(scale(rate, transposeTimes(V, feed)), columnRange(R, 3 * r));
    return frobeniusNorm(timesTranspose(hstack(AZ, EZ, b), hstack(EZ, AZ, b))) / constant;
  }

  let V = newDirections(zeros(n, 0), hstack(feed, divided(force)));
  const used: UsedShift[] = [];
  function expandAt(wanted: Complex): void {
    disposing(factorNear(operator, wanted), ({ solve, shift }) => {
      const first = solve(splitFor(shift, ports), transposed);
      const both = blocksOf(hstack(first, solve(operator.applyE(first, transposed), transposed)));
      const added = newDirections(V, transposed ? both.velocity : both.position);
      V = hstack(V, added);
      used.push({ shift, columns: added.cols });
    });
  }

  function solve() {
    const [m, d, k] = [M, D, K].map((map) => transposeTimes(V, map(V)));
    const unseen = zeros(0, V.cols);
    const small = {
      M: m,
      D: d,
      K: k,
      B: transposeTimes(V, force),
      C: unseen,
      Cv: unseen,
      Du: zeros(0, force.cols),
    };
    const blocks = denseFactors(small, false, transposeTimes(V, feed)).controllability;
    const [q, v] = [blocks.position, blocks.velocity].map((part) => multiply(V, part));
    return {
      factor: transposed ? vstack(scale(1 / rate, add(D(q), M(v))), q) : vstack(scale(rate, q), v),
      residual: residual(V, blocks),
      poles: () => [...spectrumOf(secondOrderTerms(small), false).poles],
    };
  }

  function extend(poles: readonly Complex[]): void {
    const [smallest, largest] = poleBand(poles, false, 1);
    expandAt(adaptiveShift(poles, used, { smallest, largest }));
  }
  for (const shift of [1e-6 * rate, rate]) expandAt(complex(shift));
  return unless(NO_GRAMIANS, () =>
    galerkinIteration({ states: () => 2 * V.cols, solve, extend }, 2 * n, limits),
  );
}
