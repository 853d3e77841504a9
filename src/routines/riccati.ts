// SG02AD, mended. SLICOT 5.9 divides a factor of Q or R by the number that should divide the product.
import * as native from '../../lib/generated/slicot.js';
import { transposeTimes } from '../linalg/arithmetic.js';
import { identity } from '../linalg/dense.js';
import { readSg02ad, type Sg02adArguments } from './generated/slicot.js';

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
  if (scal !== 'G' || jobb !== 'B' || !(hasC || hasD) || !b || !q) return native.sg02ad(given);
  // The routine forms these products itself, so no accuracy is lost.
  const { r = identity(fact === 'B' ? q.rows : b.cols, b.cols) } = given;
  return native.sg02ad({
    ...given,
    fact: 'N',
    q: hasC ? transposeTimes(q, q) : q,
    r: hasD ? transposeTimes(r, r) : r,
  });
}
