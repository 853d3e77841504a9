// One step of low-rank ADI for A X E' + E X A' + B B' - E X Q Q' X E' = 0.
//
// Without Q it is a Lyapunov equation. With Q the same step is RADI (Benner, Bujanovic, Kurschner and Saak, "RADI:
// a low-rank ADI-type algorithm for large scale algebraic Riccati equations"). At all times X = Z Z' has the
// residual W W'. A step solves (sE - A + K Q') V = W, with K = E X Q, and adds V Y^-1 V' to X, where the small
// matrix Y is the one for which the residual keeps its form and its rank.
import { DsysError } from '../../../lib/errors.js';
import {
  add,
  addIdentity,
  addProduct,
  combine,
  multiply,
  scale,
  subtract,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { block, blockMatrix, identity, setBlock, transpose, zeros } from '../../linalg/dense.js';
import { solveUpperRight } from '../../linalg/lu.js';
import { cholesky } from '../../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';

/** Solves Y S + S' Y = R for the real form S of the shift. */
function solveForShift({ re: a, im: b }: Complex, R: DenseMatrix): DenseMatrix {
  if (b === 0) return scale(0.5 / a, R);
  const [m, size] = [R.rows / 2, Math.hypot(a, b)];
  const part = (i: number, j: number) => block(R, i * m, (i + 1) * m, j * m, (j + 1) * m);
  const [R11, R12, R21, R22] = [part(0, 0), part(0, 1), part(1, 0), part(1, 1)];
  const [c, s] = [a / size, b / size];
  const mixed = combine(c * s, R12, c * s, R21);
  const Y11 = add(combine(1 + c * c, R11, s * s, R22), mixed);
  const Y22 = subtract(combine(s * s, R11, 1 + c * c, R22), mixed);
  const Y12 = add(combine(1 + c * c, R12, -s * s, R21), combine(-c * s, R11, c * s, R22));
  return scale(
    0.25 / a,
    blockMatrix([
      [Y11, Y12],
      [transpose(Y12), Y22],
    ]),
  );
}

/**
 * From the residual factor W and the solution V: the new columns Z of the factor, E Z, and the next W.
 * @throws NO_CONVERGENCE if a Riccati equation shows that it has no stabilizing solution.
 */
export function adiStep(
  shift: Complex,
  W: DenseMatrix,
  V: DenseMatrix,
  applyE: (x: DenseMatrix) => DenseMatrix,
  Q = zeros(V.rows, 0),
): Record<'Z' | 'EZ' | 'W', DenseMatrix> {
  const [m, seen] = [W.cols, transposeTimes(V, Q)];
  const R = timesTranspose(seen, seen);
  setBlock(R, 0, 0, addIdentity(block(R, 0, m, 0, m), 1));
  const U = cholesky(solveForShift(shift, R));
  if (!U)
    throw new DsysError('NO_CONVERGENCE', 'The Riccati equation has no positive semidefinite solution.');
  const inverse = solveUpperRight(identity(U.rows), U);
  const Z = multiply(V, inverse);
  const EZ = applyE(Z);
  return { Z, EZ, W: addProduct(W, -1, EZ, transpose(block(inverse, 0, m, 0, V.cols))) };
}
