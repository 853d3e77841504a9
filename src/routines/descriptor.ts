// The staircase and ordering routines among TG01 that need mending in SLICOT 5.9.
import * as native from '../../lib/generated/slicot.js';
import { range, reversed, select, transpose, zeros } from '../linalg/dense.js';
import type { DenseMatrix } from '../linalg/types.js';
import { readTg01hd, readTg01id, readTg01jd, readTg01jy, readTg01pd } from './generated/slicot.js';
import type {
  Tg01hdArguments,
  Tg01idArguments,
  Tg01jdArguments,
  Tg01jyArguments,
  Tg01pdArguments,
} from './generated/slicot.js';
import { refuseSingularPencil } from './regularity.js';
import { inUnitSizes } from './unit-sizes.js';

const backwards = (a: DenseMatrix): DenseMatrix => select(a, undefined, range(0, a.cols).reverse());
const pertransposed = (a: DenseMatrix): DenseMatrix => reversed(transpose(a));

/** The dual system with its states in reverse order, which keeps upper triangles upper. It is its own inverse. */
function dual({ a, e, b, c, q, z }: Omit<native.Tg01hdArguments, 'tol'>) {
  return {
    a: pertransposed(a),
    e: e && pertransposed(e),
    b: transpose(backwards(c ?? zeros(0, a.cols))),
    c: backwards(transpose(b ?? zeros(a.rows, 0))),
    q: z && reversed(z),
    z: q && reversed(q),
  };
}

/** The controllability staircase form (Q' (A - s E) Z, Q' B, C Z). The controllable states come first. */
export function tg01hd(args: Tg01hdArguments): native.Tg01hdResult {
  return inUnitSizes(native.tg01hd, readTg01hd(args));
}

function observabilityForm(given: native.Tg01idArguments): native.Tg01idResult {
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

/** The observability staircase form (Q' (A - s E) Z, Q' B, C Z). The observable states come last. */
export function tg01id(args: Tg01idArguments): native.Tg01idResult {
  return inUnitSizes(observabilityForm, readTg01id(args));
}

/** Removes the uncontrollable and unobservable parts of a regular system. */
export function tg01jd(args: Tg01jdArguments): native.Tg01jdResult {
  return inUnitSizes(native.tg01jd, readTg01jd(args));
}

function irreducibleForm(given: native.Tg01jyArguments): native.Tg01jyResult {
  const { cksing = 'C' } = given;
  // SLICOT's own check holds the eigenvalues against an absolute number, so it depends on the units.
  const reduced = native.tg01jy({ ...given, cksing: cksing === 'C' ? 'N' : cksing });
  if (cksing === 'C') refuseSingularPencil('tg01jy', given, given.tol?.[1]);
  // An invertible A makes it leave the work to the infinite phases, and an invertible E to the finite ones.
  const ranNoPhase = reduced.infred.subarray(0, 4).every((removed) => removed < 0);
  if (ranNoPhase) return native.tg01jd({ ...given, tol: given.tol?.[0] });
  if (given.job !== 'O' || reduced.infred[1] >= 0) return reduced;
  // The last phase takes it that an earlier one has formed the dual system, and here none has run.
  const mirror = native.tg01jy({ ...given, ...dual(given), job: 'C', cksing: 'N' });
  const { a, e = mirror.e, b, c } = dual(mirror);
  const [infinite, , finite, , ...shape] = mirror.infred;
  return { a, e, b, c, nr: mirror.nr, infred: Int32Array.of(-1, infinite, -1, finite, ...shape) };
}

/**
 * As tg01jd, but blocked, and with a check of regularity.
 * Where SLICOT's routine would run none of its phases, as for invertible A and E, the result is that of tg01jd.
 * @throws SINGULAR_PENCIL: A - s E is singular for every s
 */
export function tg01jy(args: Tg01jyArguments): native.Tg01jyResult {
  return inUnitSizes(irreducibleForm, readTg01jy(args));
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
