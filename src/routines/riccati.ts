// The Riccati routines, mended.
import * as native from '../../lib/generated/slicot.js';
import { transposeTimes } from '../linalg/arithmetic.js';
import { identity, isUpperTriangular } from '../linalg/dense.js';
import { qr } from '../linalg/qr.js';
import type { DenseMatrix } from '../linalg/types.js';
import { readSb02od, readSg02ad, type Sb02odArguments, type Sg02adArguments } from './generated/slicot.js';

/** In discrete time SLICOT orders the reversed pencil, which leaves the blocks of order 2 in t instead of s. */
function withTriangularT<Form extends Record<'s' | 't', DenseMatrix>>(form: Form): Form {
  if (isUpperTriangular(form.t)) return form;
  const factors = qr(form.t);
  return { ...form, s: factors.applyTransposed(form.s), t: factors.R };
}

/**
 * Solves the Riccati equation Q + A' X + X A - (L + X B) inv(R) (L + X B)' = 0, or in discrete time
 * X = A' X A - (L + A' X B) inv(R + B' X B) (L + A' X B)' + Q, by deflating subspaces.
 * @throws SINGULAR_EQUATION: no such solution exists, or the extended pencil is singular
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function sb02od(args: Sb02odArguments): native.Sb02odResult {
  const given = readSb02od(args);
  const form = native.sb02od(given);
  // Here SLICOT works on the Hamiltonian matrix, and does not write t.
  if (given.jobb === 'G' && given.dico !== 'D') return { ...form, t: identity(form.s.rows) };
  return withTriangularT(form);
}

/**
 * Solves the Riccati equation Q + A' X E + E' X A - (L + E' X B) inv(R) (L + E' X B)' = 0, or in discrete time
 * E' X E = A' X A - (L + A' X B) inv(R + B' X B) (L + A' X B)' + Q. E must be invertible, which is not checked.
 * @throws SINGULAR_EQUATION: no such solution exists, or the extended pencil is singular
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function sg02ad(args: Sg02adArguments): native.Sg02adResult {
  const given = readSg02ad(args);
  const { fact, scal = 'G', jobb = 'B', b, q } = given;
  const [hasC, hasD] = [fact === 'C' || fact === 'B', fact === 'D' || fact === 'B'];
  if (scal !== 'G' || jobb !== 'B' || !(hasC || hasD) || !b || !q)
    return withTriangularT(native.sg02ad(given));
  // SLICOT divides a factor by the number that should divide the product. It forms the products too, so nothing is lost.
  const { r = identity(fact === 'B' ? q.rows : b.cols, b.cols) } = given;
  return withTriangularT(
    native.sg02ad({
      ...given,
      fact: 'N',
      q: hasC ? transposeTimes(q, q) : q,
      r: hasD ? transposeTimes(r, r) : r,
    }),
  );
}
