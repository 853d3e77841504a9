import { DsysError } from '../../lib/errors.js';
import { checkCount, checkOptions } from '../arguments/checks.js';
import {
  add,
  multiply,
  negate,
  reciprocals,
  scaleBy,
  subtract,
  transposeTimes,
} from '../linalg/arithmetic.js';
import { block, diagonalOf, vstack } from '../linalg/dense.js';
import { readDense, requireShape, requireSquare, type MatrixInput } from '../linalg/input.js';
import { lu } from '../linalg/lu.js';
import { frobeniusNorm } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';
import { requireRegular } from './regularity.js';
import { balancedPencil } from './balanced-pencil.js';

export interface DiskFunction {
  /** The right spectral projector for the eigenvalues outside the unit circle, infinite ones included. */
  readonly projector: DenseMatrix;
  /** |P^2 - P| / |P|. */
  readonly residual: number;
  readonly iterations: number;
}

/** More steps than this would resolve distances from the circle that are rounding. */
const MAX_ITERATIONS = 48;

/**
 * The disk function of the regular pencil A - sE. For the projector of the finite eigenvalues pass (E, a A), with
 * 1 / a a little above their largest modulus; a needlessly small a costs digits at a high index, so prefer
 * `spectralProjectors` for that.
 *
 * Method: the inverse-free iteration of Bai, Demmel and Gu, which squares the eigenvalues with each QR
 * factorization. Cost: O(n^3) a step, and about log2(1 / distance from the circle) + 5 steps.
 * @throws NO_CONVERGENCE for an eigenvalue on the unit circle; SINGULAR_PENCIL, SIZE_MISMATCH.
 */
export function diskFunction(
  A: MatrixInput,
  E: MatrixInput,
  options: { readonly maxIterations?: number } = {},
): DiskFunction {
  checkOptions('diskFunction', options, ['maxIterations']);
  const { maxIterations = MAX_ITERATIONS } = options;
  checkCount('maxIterations', maxIterations, 1);
  const given = { A: readDense('A', A), E: readDense('E', E) };
  const n = given.A.rows;
  requireSquare('A', given.A);
  requireShape('E', given.E, n, n, 'that is the size of A');
  requireRegular(given.A, given.E);

  const balanced = balancedPencil(given);
  const { cols } = balanced.scaling;
  let [Y, X] = [balanced.A, balanced.E];
  let [previous, change] = [undefined as DenseMatrix | undefined, Infinity];
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const factors = qr(vstack(X, negate(Y)));
    const Q = factors.basis(2 * n);
    [Y, X] = [transposeTimes(block(Q, 0, n, n, 2 * n), Y), transposeTimes(block(Q, n, 2 * n, n, 2 * n), X)];
    const R = scaleBy(diagonalOf(factors.R).map(Math.sign), factors.R);
    // Convergence is quadratic, so the step after a small change is the last that gains anything.
    const hasSettled = change <= Math.sqrt(EPS) / 100;
    change = previous ? frobeniusNorm(subtract(R, previous)) / (frobeniusNorm(R) || 1) : Infinity;
    previous = R;
    const P = hasSettled ? lu(add(X, Y))?.solve(Y) : undefined;
    const residual = P
      ? frobeniusNorm(subtract(multiply(P, P), P)) / Math.max(1, frobeniusNorm(P))
      : Infinity;
    if (P && residual < 1e-8) return { projector: scaleBy(cols, P, reciprocals(cols)), residual, iterations };
  }
  throw new DsysError(
    'NO_CONVERGENCE',
    `The disk function did not settle in ${maxIterations} steps: an eigenvalue lies on the unit circle, or very near it.`,
  );
}
