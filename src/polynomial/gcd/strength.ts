// The strength of an approximate common divisor: the change of the Sylvester matrix that makes it exact.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkOptions } from '../../arguments/checks.js';
import { normOf } from '../descent.js';
import { unlessOverflow } from '../overflow.js';
import {
  padPolynomial,
  polynomialProduct,
  readNonzeroPolynomial,
  trimPolynomial,
  type Polynomial,
  type PolynomialInput,
} from '../scalar.js';
import { divideAll, nearestDivision, upwardDivision, type Dividend } from './divisor.js';
import {
  inGivenOrder,
  paddedMembers,
  readPolynomials,
  setOf,
  zerosAtOrigin,
  type PolynomialSet,
} from './set.js';

export type StrengthMethod = 'leastSquares' | 'leadingCoefficients';

export interface StrengthOptions {
  /**
   * `'leastSquares'`, the default, is the least change. `'leadingCoefficients'` changes only as many leading
   * coefficients as the divisor has roots: an upper bound, and a poor one for small roots.
   */
  readonly method?: StrengthMethod;
}

export interface GcdStrength {
  /** sqrt(p |q0|^2 + n |q1|^2 + n |q2|^2 + ...) for the perturbations q of the polynomials of degrees n, p, .... */
  readonly strength: number;
  /** polynomials[k] - perturbations[k] is divisor cofactors[k]. Least squares may raise a degree up to p. */
  readonly perturbations: number[][];
  readonly cofactors: number[][];
}

export const strengthMethods: StrengthMethod[] = ['leastSquares', 'leadingCoefficients'];

/** Each polynomial counts as often as it stands in the Sylvester matrix. */
export function countedAsRows({ n, p }: PolynomialSet, polynomials: readonly Polynomial[]): Dividend[] {
  return polynomials.map((polynomial, k) => ({ polynomial, factor: Math.sqrt(k === 0 ? p : n) }));
}

/** @throws INVALID_ARGUMENT */
export function requireDivisorDegree({ p }: PolynomialSet, degree: number): void {
  if (degree > p)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `A common divisor cannot have the degree ${degree}: all polynomials but one have at most the degree ${p}.`,
    );
}

/** With `'leastSquares'`, v may have leading zeros, which stand for roots at infinity. */
export function strengthOf(set: PolynomialSet, v: Polynomial, method: StrengthMethod): GcdStrength {
  const isNearest = method === 'leastSquares';
  const members = isNearest ? paddedMembers(set) : set.members;
  // Upward division cannot start at a root 0. For each, the last coefficient is given up instead.
  const cut = (p: Polynomial) => (isNearest ? p : p.slice(0, Math.max(0, p.length - zerosAtOrigin(v))));
  const dividends = members.map((p) => ({ polynomial: cut(p) }));
  const cofactors =
    unlessOverflow(() =>
      divideAll(dividends, cut(v), isNearest ? nearestDivision : upwardDivision).map(({ cofactor }) =>
        cofactor(),
      ),
    ) ?? members.map(() => [Infinity]);
  const perturbations = members.map((p, i) => {
    const multiple = padPolynomial(
      cofactors[i].length > 0 ? polynomialProduct(v, cofactors[i]) : [],
      p.length,
    );
    return p.map((value, k) => value - multiple[k]);
  });
  const strength = normOf(
    countedAsRows(set, perturbations).map(({ polynomial, factor = 1 }) => factor * normOf(polynomial)),
  );
  if (!Number.isFinite(strength))
    throw new DsysError(
      'OVERFLOW',
      `The strength of the divisor overflows. ${isNearest ? 'Rescale s' : 'Use the method leastSquares'}.`,
    );
  return {
    strength,
    perturbations: inGivenOrder(set, perturbations),
    cofactors: inGivenOrder(
      set,
      cofactors.map((cofactor) => trimPolynomial(cofactor)),
    ),
  };
}

/**
 * How far the polynomials are from multiples of `divisor`, as the Frobenius norm of the change of their Sylvester
 * matrix. The distance is absolute, and depends on the unit of s. Cost: O(n^3).
 * @throws INVALID_ARGUMENT if the degree of the divisor is above the second highest; OVERFLOW; TOO_LARGE.
 */
export function gcdStrength(
  polynomials: readonly PolynomialInput[],
  divisor: PolynomialInput,
  options: StrengthOptions = {},
): GcdStrength {
  checkOptions('gcdStrength', options, ['method']);
  checkChoice('method', options.method, strengthMethods);
  const set = setOf(readPolynomials(polynomials, 2));
  const v = readNonzeroPolynomial('divisor', divisor);
  requireDivisorDegree(set, v.length - 1);
  return strengthOf(set, v, options.method ?? 'leastSquares');
}
