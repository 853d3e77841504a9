// The solvers of linear matrix equations for which SLICOT 5.9 can leave a result at 0 without computing it.
import * as native from '../../lib/generated/slicot.js';
import { identity } from '../linalg/dense.js';
import { maxAbs } from '../linalg/norms.js';
import type { DenseMatrix } from '../linalg/types.js';
import { readSb03od, readSb04od, readSg03bd } from './generated/slicot.js';
import type { Sb03odArguments, Sb04odArguments, Sg03bdArguments } from './generated/slicot.js';

/** For a zero B the routines return before they find the Schur form and the eigenvalues. */
function withSchurForm<
  Given extends { a: DenseMatrix; b: DenseMatrix },
  Result extends { b: DenseMatrix; scale: number },
>(routine: (given: Given) => Result, given: Given): Result {
  const result = routine(given);
  if (maxAbs(given.b) > 0) return result;
  return { ...routine({ ...given, b: identity(given.a.rows) }), b: result.b, scale: result.scale };
}

/**
 * The Cholesky factor U of the solution X = op(U)' op(U) of a stable Lyapunov equation, by Hammarling's method:
 * op(A)' X + X op(A) = -scale^2 op(B)' op(B), or op(A)' X op(A) - X = -scale^2 op(B)' op(B) in discrete time.
 * @throws UNSTABLE, SINGULAR_EQUATION: A is not stable, or too close to instability
 * @throws INVALID_ARGUMENT: a is not in real Schur form
 * @throws NO_CONVERGENCE
 */
export function sb03od(args: Sb03odArguments): native.Sb03odResult {
  return withSchurForm(native.sb03od, readSb03od(args));
}

/**
 * The Cholesky factor U of the solution X = op(U)' op(U) of a stable generalized Lyapunov equation:
 * op(A)' X op(E) + op(E)' X op(A) = -scale^2 op(B)' op(B), or op(A)' X op(A) - op(E)' X op(E) = the same.
 * @throws UNSTABLE, SINGULAR_EQUATION: the pencil is not stable, or too close to instability or singularity
 * @throws INVALID_ARGUMENT: (a, e) is not in generalized real Schur form
 * @throws NO_CONVERGENCE
 */
export function sg03bd(args: Sg03bdArguments): native.Sg03bdResult {
  return withSchurForm(native.sg03bd, readSg03bd(args));
}

/**
 * Solves A R - L B = scale C, D R - L E = scale F, or (trans 'T') A' R + D' L = scale C, R B' + L E' = -scale F.
 * @throws SINGULAR_EQUATION: (A, D) and (B, E) have a common or very close eigenvalue
 * @throws NO_CONVERGENCE
 */
export function sb04od(args: Sb04odArguments): native.Sb04odResult {
  const given = readSb04od(args);
  const { trans, jobd = 'N' } = given;
  const result = native.sb04od(given);
  if (trans !== 'T' || jobd === 'N' || result.c.data.length === 0) return result;
  // SLICOT ignores jobd for the transposed equation, which has the same separation.
  const { dif } = native.sb04od({ ...result, reduce: 'N', jobd: jobd === 'D' || jobd === '1' ? '1' : '2' });
  return { ...result, dif };
}
