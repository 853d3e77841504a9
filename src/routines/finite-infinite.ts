// The TG01 routines that separate finite from infinite eigenvalues. Rounding lets some singular pencils pass the
// test of regularity in SLICOT 5.9.
import { hasCode } from '../../lib/errors.js';
import * as native from '../../lib/generated/slicot.js';
import type { DenseMatrix } from '../linalg/types.js';
import { readTg01ld, readTg01md, readTg01nd, readTg01qd } from './generated/slicot.js';
import type {
  Tg01ldArguments,
  Tg01mdArguments,
  Tg01ndArguments,
  Tg01qdArguments,
} from './generated/slicot.js';
import { refuseSingularPencil, SINGULAR_BELOW } from './regularity.js';

function ofRegular<Given extends { a: DenseMatrix; e?: DenseMatrix; tol?: number }, Form>(
  name: string,
  routine: (given: Given) => Form,
  given: Given,
): Form {
  const form = routine(given);
  refuseSingularPencil(name, given, Math.min(given.tol ?? 0, SINGULAR_BELOW));
  return form;
}

/**
 * Separates finite from infinite eigenvalues in a block triangular form (Q' (A - s E) Z, Q' B, C Z).
 * @throws SINGULAR_PENCIL: A - s E is singular for every s
 */
export function tg01ld(args: Tg01ldArguments): native.Tg01ldResult {
  return ofRegular('tg01ld', native.tg01ld, readTg01ld(args));
}

/**
 * As tg01ld, with the finite part in generalized real Schur form.
 * @throws SINGULAR_PENCIL: A - s E is singular for every s
 * @throws NO_CONVERGENCE
 */
export function tg01md(args: Tg01mdArguments): native.Tg01mdResult {
  return ofRegular('tg01md', native.tg01md, readTg01md(args));
}

/**
 * Separates finite from infinite eigenvalues in a block diagonal form (Q (A - s E) Z, Q B, C Z).
 * Q and Z are not orthogonal. Scale A and E to like sizes first.
 * @throws SINGULAR_PENCIL: A - s E is singular for every s
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function tg01nd(args: Tg01ndArguments): native.Tg01ndResult {
  return ofRegular('tg01nd', native.tg01nd, readTg01nd(args));
}

function threeBlocks(given: native.Tg01qdArguments): native.Tg01qdResult {
  try {
    const form = native.tg01qd(given);
    // Without finite eigenvalues it orders the first infinite one, and may count that into the domain.
    return form.n2 < 0 ? { ...form, n1: 0, n2: 0 } : form;
  } catch (error) {
    if (given.jobfi !== 'I' || !hasCode(error, 'NATIVE_FAILURE')) throw error;
    // Without finite eigenvalues it asks for an empty range to be ordered, which is refused.
    const unordered = native.tg01qd({ ...given, stdom: 'N' });
    if (unordered.n1 < given.a.rows) throw error;
    return unordered;
  }
}

/**
 * The generalized real Schur form (Q' (A - s E) Z, Q' B, C Z) in three blocks: the finite eigenvalues of a
 * domain, the other finite ones, and before or after both the infinite ones.
 * @throws SINGULAR_PENCIL: A - s E is singular for every s
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function tg01qd(args: Tg01qdArguments): native.Tg01qdResult {
  return ofRegular('tg01qd', threeBlocks, readTg01qd(args));
}
