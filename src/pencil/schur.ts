// Real Schur forms of a matrix, or of a pencil, behind one interface.
import { unless } from '../../lib/errors.js';
import { dgees, dgeev, dgges3, dggev3, dtgsen, dtgsyl, dtrsen, dtrsyl3 } from '../../lib/generated/lapack.js';
import { negate, scale } from '../linalg/arithmetic.js';
import { complex } from '../linalg/complex.js';
import { at, block, transpose, upperPart, zeros } from '../linalg/dense.js';
import { maxAbs, powerOfTwo } from '../linalg/norms.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import type { Pencil } from './balance.js';

/** Q' (A - sE) Z with A quasi-triangular and E triangular. Without E, Q and Z are the same. */
export interface SchurForm extends Pencil {
  readonly Q: DenseMatrix;
  readonly Z: DenseMatrix;
  /** In the order of the diagonal. An exactly infinite one has the real part Infinity. */
  readonly eigenvalues: Complex[];
}

function quotients(re: Float64Array, im: Float64Array, beta?: Float64Array): Complex[] {
  const values = Array.from(re, (_, k) => {
    const divisor = beta?.[k] ?? 1;
    return divisor === 0 ? complex(Infinity) : complex(re[k] / divisor, im[k] / divisor || 0);
  });
  // The halves of a pair have different divisors, so they are conjugate only up to rounding.
  for (let k = 0; k + 1 < values.length; k++)
    if (im[k] > 0) values[k + 1] = complex(values[k].re, -values[k].im);
  return values;
}

/** LAPACK's swaps and Sylvester solver judge A and E by one norm, so E is first multiplied by this. */
const rateOf = (A: DenseMatrix, E: DenseMatrix): number => powerOfTwo(maxAbs(A)) / powerOfTwo(maxAbs(E));

/** No balancing and no rank decisions: take infinite eigenvalues out by the staircase first. Cost: O(n^3). */
export function schurForm({ A, E }: Pencil): SchurForm {
  if (!E) {
    const { a, vs, wr, wi } = dgees({ a: A });
    return { A: a, Q: vs, Z: vs, eigenvalues: quotients(wr, wi) };
  }
  const { a, b, vsl, vsr, alphar, alphai, beta } = dgges3({ a: A, b: E });
  // The multishift QZ algorithm can leave rounding below the diagonal.
  return { A: a, E: upperPart(b), Q: vsl, Z: vsr, eigenvalues: quotients(alphar, alphai, beta) };
}

/** The form without Q and Z, at about half the cost. */
export function triangularForm({ A, E }: Pencil): Omit<SchurForm, 'Q' | 'Z'> {
  if (!E) {
    const { a, wr, wi } = dgees({ a: A, jobvs: 'N' });
    return { A: a, eigenvalues: quotients(wr, wi) };
  }
  const { a, b, alphar, alphai, beta } = dgges3({ a: A, b: E, jobvsl: 'N', jobvsr: 'N' });
  return { A: a, E: upperPart(b), eigenvalues: quotients(alphar, alphai, beta) };
}

/** The eigenvalues alone, at about half the cost of the form. A matrix is balanced first; a pencil is not. */
export function eigenvalues({ A, E }: Pencil): Complex[] {
  if (!E) {
    const { wr, wi } = dgeev({ a: A });
    return quotients(wr, wi);
  }
  // The QZ iteration stalls on a rare pencil, and takes another path on its transpose.
  const { alphar, alphai, beta } =
    unless(['NO_CONVERGENCE'], () => dggev3({ a: A, b: E })) ?? dggev3({ a: transpose(A), b: transpose(E) });
  return quotients(alphar, alphai, beta);
}

/**
 * Moves the chosen eigenvalues to the top left; either half chooses a complex pair. `count` is their number.
 * @throws ILL_CONDITIONED if a chosen and another eigenvalue are too close to be swapped.
 */
export function reorderSchur(form: SchurForm, chosen: readonly boolean[]): SchurForm & { count: number } {
  const select = Int32Array.from(chosen, Number);
  if (!form.E) {
    const { t, q, wr, wi, m } = dtrsen({ select, t: form.A, q: form.Q });
    return { A: t, Q: q, Z: q, eigenvalues: quotients(wr, wi), count: m };
  }
  const rate = rateOf(form.A, form.E);
  const pencil = { a: form.A, b: scale(rate, form.E), q: form.Q, z: form.Z };
  const { a, b, q, z, alphar, alphai, beta, m } = dtgsen({ select, ...pencil });
  const values = quotients(
    alphar,
    alphai,
    beta.map((divisor) => divisor / rate),
  );
  return { A: a, E: scale(1 / rate, b), Q: q, Z: z, eigenvalues: values, count: m };
}

/** The first row and the size, 1 or 2, of each diagonal block of a quasi-triangular matrix. */
export function diagonalBlocks(A: DenseMatrix): { start: number; size: number }[] {
  const blocks = [];
  for (let start = 0; start < A.rows;) {
    const size = start + 1 < A.rows && at(A, start + 1, start) !== 0 ? 2 : 1;
    blocks.push({ start, size });
    start += size;
  }
  return blocks;
}

/**
 * L and R such that [I L; 0 I] (A - sE) [I R; 0 I] is block diagonal, for a pencil in Schur form that is cut after
 * `count` rows.
 * @throws SINGULAR_EQUATION if the two parts share an eigenvalue.
 */
export function decoupleSchur({ A, E }: Pencil, count: number): { L: DenseMatrix; R: DenseMatrix } {
  const n = A.rows;
  if (count === 0 || count === n) return { L: zeros(count, n - count), R: zeros(count, n - count) };
  const cut = (M: DenseMatrix) => [
    block(M, 0, count, 0, count),
    block(M, count, n, count, n),
    negate(block(M, 0, count, count, n)),
  ];
  const [a, b, c] = cut(A);
  if (!E) {
    const solution = dtrsyl3({ a, b, c, isgn: -1 });
    const R = scale(1 / solution.scale, solution.c);
    return { L: negate(R), R };
  }
  const [d, e, f] = cut(scale(rateOf(A, E), E));
  const solution = dtgsyl({ a, b, c, d, e, f });
  return { L: scale(-1 / solution.scale, solution.f), R: scale(1 / solution.scale, solution.c) };
}
