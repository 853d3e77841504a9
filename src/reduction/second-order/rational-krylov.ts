// Low-rank Gramians by Galerkin projection on a rational Krylov space.
//
// Positions and velocities share one basis, so the projected equation is that of a small second-order model, which is
// stable whenever M, D and K are definite. A basis of the doubled space does not have that property.
import { hasCode } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import { damping } from '../../equations/low-rank/shifts.js';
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
import { factorNear, splitFor, unchanged } from '../../systems/operator/operator.js';
import type { SecondOrderOperator } from '../../systems/operator/second-order.js';
import { secondOrderTerms } from '../../systems/second-order/second-order.js';
import { spectrumOf } from '../structured/spectrum.js';
import { blocksOf, denseFactors, type FactorBlocks } from './factors.js';

export interface KrylovOptions {
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly onProgress?: OnProgress | undefined;
}

export interface KrylovGramian {
  /** For the operator's state. */
  readonly factor: DenseMatrix;
  /** After each batch of shifts: the Frobenius norm of the residual, over that of the constant term. */
  readonly residuals: number[];
}

const MAX_BASIS = 500;

/** The mirrored poles on which the shifts so far have had the least effect. */
function nextShifts(poles: readonly Complex[], used: readonly Complex[], count: number): Complex[] {
  const chosen: Complex[] = [];
  const upper = poles.filter(({ im }) => im >= 0).map(({ re, im }) => complex(-Math.abs(re), im));
  while (chosen.length < Math.min(count, upper.length)) {
    const left = upper.map((pole) =>
      [...used, ...chosen].reduce((total, shift) => total + Math.log(damping(shift, pole)), 0),
    );
    const { re, im } = upper[left.indexOf(Math.max(...left))];
    chosen.push(complex(-re, im));
  }
  return chosen;
}

/**
 * The controllability Gramian, or with `transposed` the observability Gramian. `undefined` if a projected model is
 * unstable. The second is found as the controllability Gramian of the transposed model, whose positions are its
 * velocity block.
 */
export function krylovGramian(
  operator: SecondOrderOperator,
  transposed: boolean,
  options: KrylovOptions,
): KrylovGramian | undefined {
  const { rate, matrices } = operator;
  const n = operator.size / 2;
  const [M, D, K] = [matrices.M, matrices.D, matrices.K].map(
    (matrix) => (x: DenseMatrix) => apply(matrix, x, transposed),
  );
  const ports = transposed ? transpose(operator.C) : operator.B;
  // The model is q' = v + drift u, M v' = -K q - D v + force u.
  const divided = (x: DenseMatrix) => rowRange(operator.solveE(vstack(zeros(n, x.cols), x), transposed), n);
  const drift = transposed ? divided(transpose(matrices.Cv)) : zeros(n, ports.cols);
  const force = transposed ? combine(1, transpose(matrices.C), -1, D(drift)) : matrices.B;
  const constant = frobeniusNorm(
    add(scale(rate ** 2, transposeTimes(drift, drift)), transposeTimes(force, force)),
  );
  if (constant === 0) return { factor: zeros(2 * n, 0), residuals: [0] };

  function residual(V: DenseMatrix, { position, velocity }: FactorBlocks): number {
    const r = V.cols;
    const { R } = qr(hstack(M(V), D(V), K(V), force));
    const [m, d, k] = [0, 1, 2].map((j) => columnRange(R, j * r, (j + 1) * r));
    const EZ = vstack(scale(rate, position), multiply(m, velocity));
    const AZ = vstack(scale(rate, velocity), negate(add(multiply(k, position), multiply(d, velocity))));
    const b = vstack(scale(rate, transposeTimes(V, drift)), columnRange(R, 3 * r));
    return frobeniusNorm(timesTranspose(hstack(AZ, EZ, b), hstack(EZ, AZ, b))) / constant;
  }

  let V = newDirections(zeros(n, 0), hstack(drift, divided(force)), unchanged);
  const [used, residuals] = [[] as Complex[], [] as number[]];
  for (let shifts = [complex(1e-6 * rate), complex(rate)]; ;) {
    const before = V.cols;
    for (const wanted of shifts)
      disposing(factorNear(operator, wanted), ({ solve, shift }) => {
        const first = solve(splitFor(shift, ports), transposed);
        const both = blocksOf(hstack(first, solve(operator.applyE(first, transposed), transposed)));
        V = hstack(V, newDirections(V, transposed ? both.velocity : both.position, unchanged));
        used.push(shift);
      });
    const [m, d, k] = [M, D, K].map((map) => transposeTimes(V, map(V)));
    const small = {
      M: m,
      D: d,
      K: k,
      B: transposeTimes(V, force),
      C: zeros(0, V.cols),
      Cv: zeros(0, V.cols),
      Du: zeros(0, force.cols),
    };
    let blocks: FactorBlocks;
    try {
      blocks = denseFactors(small, false, transposeTimes(V, drift)).controllability;
    } catch (error) {
      if (hasCode(error, 'UNSTABLE', 'SINGULAR_EQUATION', 'SINGULAR_MATRIX')) return undefined;
      throw error;
    }
    const latest = residual(V, blocks);
    residuals.push(latest);
    options.onProgress?.({
      stage: `Rational Krylov space of ${V.cols} columns, residual ${latest.toExponential(1)}`,
    });
    if (
      latest <= options.tolerance ||
      used.length >= options.maxIterations ||
      V.cols >= MAX_BASIS ||
      V.cols === before
    ) {
      const [q, v] = [blocks.position, blocks.velocity].map((part) => multiply(V, part));
      return {
        factor: transposed ? vstack(scale(1 / rate, add(D(q), M(v))), q) : vstack(scale(rate, q), v),
        residuals,
      };
    }
    const count = Math.min(Math.max(3, Math.ceil(used.length / 3)), options.maxIterations - used.length);
    shifts = nextShifts(spectrumOf(secondOrderTerms(small), false).poles, used, count);
  }
}
