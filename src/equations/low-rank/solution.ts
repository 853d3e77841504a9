// What the low-rank solvers return, and the residual of a factor, computed anew from it.
import { add, combine, timesTranspose, transposeTimes } from '../../linalg/arithmetic.js';
import { copy, columnRange, hstack, zeros } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Operator } from '../../systems/operator/operator.js';
import type { AdiResult } from './adi.js';

/** X = Z Z'. */
export interface FactoredSolution {
  /** Z. */
  readonly factor: DenseMatrix;
  readonly converged: boolean;
  readonly iterations: number;
  /** The relative residuals that the method saw on its way. */
  readonly history: readonly number[];
}

export interface Limits {
  readonly tolerance: number;
  readonly maxIterations: number;
  report(residual: number): void;
}

/** Columns of a factor below this share of its norm add nothing to the square. */
export const NEGLIGIBLE_COLUMN = 1e-14;

export const gramNorm = (x: DenseMatrix): number => frobeniusNorm(transposeTimes(x, x));

export function adiSolution({ iterates: [iterate], outcome, iterations }: AdiResult): FactoredSolution {
  return {
    factor: copy(iterate.factor()),
    converged: outcome === 'converged',
    iterations,
    history: iterate.history,
  };
}

/**
 * The Frobenius norm of A X E' + E X A' + B B' - E X Q Q' X E' for X = Z Z', from one QR factorization of
 * [EZ, AZ, B]. Cost: O(n k^2).
 */
export function residualNorm(operator: Operator, Z: DenseMatrix, Q = zeros(Z.rows, 0)): number {
  const { R } = qr(hstack(operator.applyE(Z), operator.applyA(Z), operator.B));
  const [EZ, AZ, B] = [
    columnRange(R, 0, Z.cols),
    columnRange(R, Z.cols, 2 * Z.cols),
    columnRange(R, 2 * Z.cols),
  ];
  const gain = timesTranspose(EZ, transposeTimes(Q, Z));
  const linear = add(timesTranspose(AZ, EZ), timesTranspose(EZ, AZ));
  return frobeniusNorm(combine(1, add(linear, timesTranspose(B, B)), -1, timesTranspose(gain, gain)));
}
