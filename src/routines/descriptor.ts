// The TG01 routines of SLICOT 5.9 that need mending.
import { hasCode } from '../../lib/errors.js';
import * as native from '../../lib/generated/slicot.js';
import { range, reversed, select, transpose, zeros } from '../linalg/dense.js';
import type { DenseMatrix } from '../linalg/types.js';
import { readTg01id, readTg01jy, readTg01pd, readTg01qd } from './generated/slicot.js';
import type {
  Tg01idArguments,
  Tg01jyArguments,
  Tg01pdArguments,
  Tg01qdArguments,
} from './generated/slicot.js';
import { refuseSingularPencil } from './regularity.js';

const backwards = (a: DenseMatrix): DenseMatrix => select(a, undefined, range(0, a.cols).reverse());
const pertransposed = (a: DenseMatrix): DenseMatrix => reversed(transpose(a));

/** The dual system with its states in reverse order, which keeps upper triangles upper. It is its own inverse. */
function dual({ a, e, b, c, q, z }: native.Tg01hdArguments) {
  return {
    a: pertransposed(a),
    e: e && pertransposed(e),
    b: transpose(backwards(c ?? zeros(0, a.cols))),
    c: backwards(transpose(b ?? zeros(a.rows, 0))),
    q: z && reversed(z),
    z: q && reversed(q),
  };
}

/** The observability staircase form (Q' (A - s E) Z, Q' B, C Z). The observable states come last. */
export function tg01id(args: Tg01idArguments): native.Tg01idResult {
  const given = readTg01id(args);
  const form = native.tg01id(given);
  if (form.nobsv === given.a.rows) return form;
  // SLICOT turns the dual form back as if the unobservable part had the narrow band of the observable one.
  const { jobobs = 'O', compq, compz, tol } = given;
  const jobcon = jobobs === 'O' ? 'C' : jobobs;
  const mirror = native.tg01hd({ ...dual(given), jobcon, compq: compz, compz: compq, tol });
  const { e = form.e, q = form.q, z = form.z, ...triple } = dual(mirror);
  const { ncont: nobsv, niucon: niuobs, nrblck: nlblck, rtau: ctau } = mirror;
  return { ...triple, e, q, z, nobsv, niuobs, nlblck, ctau };
}

/**
 * As tg01jd, but blocked, less sensitive to the sizes of the matrices, and with a check of regularity.
 * Where SLICOT's routine would run none of its phases, as for invertible A and E, the result is that of tg01jd.
 * @throws SINGULAR_PENCIL: A - s E is singular for every s
 */
export function tg01jy(args: Tg01jyArguments): native.Tg01jyResult {
  const given = readTg01jy(args);
  const { cksing = 'C' } = given;
  // SLICOT's own check holds the eigenvalues against an absolute number, so it depends on the units.
  const reduced = native.tg01jy({ ...given, cksing: cksing === 'C' ? 'N' : cksing });
  if (cksing === 'C') refuseSingularPencil('tg01jy', given, given.tol?.[1]);
  // An invertible A makes it leave the work to the infinite phases, and an invertible E to the finite ones.
  const ranNoPhase = reduced.infred.subarray(0, 4).every((removed) => removed < 0);
  return ranNoPhase ? native.tg01jd({ ...given, tol: given.tol?.[0] }) : reduced;
}

/**
 * The generalized real Schur form (Q' (A - s E) Z, Q' B, C Z) with the eigenvalues of a domain first.
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function tg01pd(args: Tg01pdArguments): native.Tg01pdResult {
  const given = readTg01pd(args);
  const form = native.tg01pd(given);
  if (!given.q && !given.z) return form;
  // SLICOT multiplies b and c by the given q and z as well, but not a and e.
  const { b, c } = native.tg01pd({ ...given, compq: 'I', compz: 'I' });
  return { ...form, b, c };
}

/**
 * The generalized real Schur form (Q' (A - s E) Z, Q' B, C Z) in three blocks: the finite eigenvalues of a
 * domain, the other finite ones, and before or after both the infinite ones.
 * @throws SINGULAR_PENCIL: A - s E is singular for every s
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function tg01qd(args: Tg01qdArguments): native.Tg01qdResult {
  const given = readTg01qd(args);
  try {
    return native.tg01qd(given);
  } catch (error) {
    if (given.jobfi !== 'I' || !hasCode(error, 'NATIVE_FAILURE')) throw error;
    // Without finite eigenvalues it asks for an empty range to be ordered, which is refused.
    const unordered = native.tg01qd({ ...given, stdom: 'N' });
    if (unordered.n1 < given.a.rows) throw error;
    return unordered;
  }
}
