// Cancellation of common roots in a fraction.
import { unless } from '../../../lib/errors.js';
import { distance, modulus } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import { EPS, type Complex } from '../../linalg/types.js';
import { squareFreeFactorization } from '../../polynomial/gcd/square-free.js';
import { rootsOf } from '../../polynomial/roots.js';
import type { Polynomial } from '../../polynomial/scalar.js';
import { withoutCommonRoots } from './arithmetic.js';
import type { Factors, Fraction } from './types.js';

/** Rounding spreads a root of multiplicity up to 12 by less than this fraction of its size. */
const SPREAD = 0.1;
/** The relative rounding of coefficients that a few products and sums have made. */
const ROUNDING = 100 * EPS;

/** The roots, with each multiple one gathered from the ring on which rounding has spread it. */
function gatheredRoots(polynomial: Polynomial): Complex[] {
  const { factors, multiplicities } = squareFreeFactorization(polynomial, { rankTolerance: ROUNDING });
  return factors.flatMap((factor, k) => range(0, multiplicities[k]).flatMap(() => rootsOf(factor)));
}

/** As `withoutCommonRoots`, for `factors` that were computed from this fraction: multiple roots cancel too. */
export function lowestTerms({ num, den }: Fraction, factors: Factors, tolerance: number): Factors {
  const plain = withoutCommonRoots(factors, tolerance);
  const meetsPole = (zero: Complex) =>
    plain.poles.some((pole) => distance(pole, zero) <= SPREAD * modulus(zero));
  if (!plain.zeros.some(meetsPole)) return plain;
  const gathered = unless(['TOO_LARGE'], () =>
    withoutCommonRoots(
      { zeros: gatheredRoots(num), poles: gatheredRoots(den), gain: factors.gain },
      tolerance,
    ),
  );
  return gathered && gathered.poles.length < plain.poles.length ? gathered : plain;
}
