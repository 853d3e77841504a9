// Arithmetic on single fractions that stays in their own form, and so leaves exact coefficients exact.
import { DsysError } from '../../../lib/errors.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import type { Complex } from '../../linalg/types.js';
import {
  polynomialProduct,
  polynomialSum,
  trimPolynomial,
  type Polynomial,
} from '../../polynomial/scalar.js';
import type { Factors, Fraction } from './types.js';

function fraction(num: Polynomial, den: Polynomial): Fraction {
  if (![...num, ...den].every(Number.isFinite) || den.every((value) => value === 0))
    throw new DsysError(
      'OVERFLOW',
      'The coefficients of the result are beyond double precision. Work in state space.',
    );
  return { num: trimPolynomial(num), den: trimPolynomial(den) };
}

export function fractionProduct(a: Fraction, b: Fraction): Fraction {
  return fraction(polynomialProduct(a.num, b.num), polynomialProduct(a.den, b.den));
}

/** a + factor b. */
export function fractionSum(a: Fraction, b: Fraction, factor = 1): Fraction {
  const num = polynomialSum(polynomialProduct(a.num, b.den), polynomialProduct(b.num, a.den), factor);
  return fraction(num, polynomialProduct(a.den, b.den));
}

/** G / (1 - sign G K). */
export function fractionLoop(G: Fraction, K: Fraction, sign: number): Fraction {
  const open = fractionProduct(G, K);
  return fraction(polynomialProduct(G.num, K.den), polynomialSum(open.den, open.num, -sign));
}

export function factorProduct(a: Factors, b: Factors): Factors {
  return { zeros: [...a.zeros, ...b.zeros], poles: [...a.poles, ...b.poles], gain: a.gain * b.gain };
}

/** Without the pairs of a zero and a pole that differ by at most `tolerance` times their size. */
export function withoutCommonRoots({ zeros, poles, gain }: Factors, tolerance: number): Factors {
  if (gain === 0) return { zeros: [], poles: [], gain };
  const rest = [...poles];
  const kept = zeros.filter((zero) => {
    const gaps = rest.map((pole) => distance(pole, zero));
    const least = Math.min(...gaps);
    if (least > tolerance * modulus(zero)) return true;
    rest.splice(gaps.indexOf(least), 1);
    return false;
  });
  // Half of a nearly real pair may have cancelled a real root.
  const paired = (roots: Complex[]) => {
    const open = [...roots];
    const result: Complex[] = [];
    for (let root = open.pop(); root; root = open.pop()) {
      const { re, im } = root;
      const partner = im === 0 ? -1 : open.findIndex((other) => other.re === re && other.im === -im);
      result.push(...(partner < 0 ? [complex(re)] : [root, ...open.splice(partner, 1)]));
    }
    return result.reverse();
  };
  return { zeros: paired(kept), poles: paired(rest), gain };
}
