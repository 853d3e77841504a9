// The Lur'e equations A'Y + YA + Q = -K'K, YB + S = -K'J, J'J = W for a positive definite W, in continuous time.
import type { Warning } from '../../../lib/errors.js';
import { refusal } from '../../arguments/wording.js';
import { stabilizingRiccati } from '../../equations/riccati/riccati.js';
import { multiply, negate, symmetricPart } from '../../linalg/arithmetic.js';
import { cholesky } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';

export interface LureSolution {
  /** Y is the observability Gramian of A with this output, and a root of Q. Its factor is best found that way. */
  readonly output: DenseMatrix;
  /** J, upper triangular. */
  readonly root: DenseMatrix;
  /** A + B F has the stable zeros of the spectral factor as its eigenvalues. */
  readonly F: DenseMatrix;
  readonly warnings: Warning[];
}

/** The minimal solution. @throws SINGULAR_EQUATION, SINGULAR_MATRIX */
export function solveLure(equation: Record<'A' | 'B' | 'Q' | 'S' | 'W', DenseMatrix>): LureSolution {
  const { A, B, Q, S } = equation;
  const W = symmetricPart(equation.W);
  const root = cholesky(W);
  if (!root)
    throw refusal(
      'SINGULAR_MATRIX',
      (spell) => `The feedthrough is singular. Give a larger ${spell('regularization')}.`,
    );
  const { F, warnings } = stabilizingRiccati({ A, B, Q, S, R: negate(W), discrete: false });
  return { output: multiply(root, F), root, F, warnings };
}
