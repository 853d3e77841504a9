import { diagonalOf, isUpperTriangular } from '../../linalg/dense.js';
import { invertibleLu, solveUpper } from '../../linalg/lu.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../state-space/system.js';

/** The same system with E divided out. It must be invertible, or missing. @throws SINGULAR_MATRIX */
export function standardForm({ A, E, B, C, D }: Realization): Realization {
  if (!E) return { A, B, C, D };
  const isTriangular = isUpperTriangular(E) && !diagonalOf(E).includes(0);
  const divide = isTriangular ? (M: DenseMatrix) => solveUpper(E, M) : invertibleLu(E, 'E').solve;
  return { A: divide(A), B: divide(B), C, D };
}
