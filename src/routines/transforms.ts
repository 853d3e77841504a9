// AB04MD and MB05ND, mended: SLICOT 5.9 takes their real parameters to be positive.
import * as native from '../../lib/generated/slicot.js';
import { negate } from '../linalg/arithmetic.js';
import { diagonal } from '../linalg/dense.js';
import { readAb04md, readMb05nd, type Ab04mdArguments, type Mb05ndArguments } from './generated/slicot.js';

/**
 * The bilinear map s = beta (z - alpha) / (z + alpha) between discrete and continuous time.
 * @throws SINGULAR_MATRIX: a pole would move to infinity
 */
export function ab04md(args: Ab04mdArguments): native.Ab04mdResult {
  const given = readAb04md(args);
  const { alpha = 1, beta = 1 } = given;
  const mapped = native.ab04md(given);
  // B and C each get the root of |2 alpha beta|, so their product lacks the sign.
  return alpha < 0 === beta < 0 ? mapped : { ...mapped, c: negate(mapped.c) };
}

/**
 * exp(A delta) and the integral of exp(A t) from 0 to delta, by Pade approximation.
 * @throws SINGULAR_MATRIX: the denominator of the approximation is singular
 * @throws OVERFLOW: A delta is too large
 */
export function mb05nd(args: Mb05ndArguments): native.Mb05ndResult {
  const given = readMb05nd(args);
  const { a, delta = 1 } = given;
  // A negative step would skip the scaling and squaring.
  if (a && typeof delta === 'number' && delta < 0) {
    const { ex, exint } = mb05nd({ ...given, a: negate(a), delta: -delta });
    return { ex, exint: negate(exint) };
  }
  const result = native.mb05nd(given);
  if (a.rows !== 1) return result;
  // SLICOT's formula for order 1 cancels when the exponent is small.
  const exponent = a.data[0] * delta;
  if (Math.abs(exponent) >= 1) return result;
  return { ...result, exint: diagonal([exponent ? delta * (Math.expm1(exponent) / exponent) : delta]) };
}
