// Exact polynomials in several variables. Only their zeros matter, so they are kept with coprime whole coefficients.
import { DsysError } from '../../lib/errors.js';
import { invalidArgument } from '../arguments/checks.js';
import { isList } from '../linalg/input.js';

/** `coefficient` x1^exponents[0] x2^exponents[1] ... */
export interface TermInput {
  /** A number stands for the decimal that it prints as, so 0.1 is 1/10. A string is a decimal or such as `'1/3'`. */
  readonly coefficient: number | bigint | string;
  readonly exponents: ArrayLike<number>;
}

export interface MultivariateTerm extends TermInput {
  /** Exact, such as `'-3/5'`. */
  readonly coefficient: string;
  /** The coefficient as a double. */
  readonly value: number;
  readonly exponents: number[];
}

export type Monomial = readonly number[];
/** Positive if the first monomial is the larger. */
export type MonomialOrder = (a: Monomial, b: Monomial) => number;
/** The largest monomial comes first. */
export type WholePolynomial = readonly { readonly factor: bigint; readonly monomial: Monomial }[];

const MAX_EXPONENT = 1000;

export const totalDegree = (monomial: Monomial): number =>
  monomial.reduce((total, power) => total + power, 0);

export const monomialOrders = {
  lex(a, b) {
    for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return a[k] - b[k];
    return 0;
  },
  grevlex(a, b) {
    const k = a.findLastIndex((power, place) => power !== b[place]);
    return k < 0 ? 0 : totalDegree(a) - totalDegree(b) || b[k] - a[k];
  },
} satisfies Record<string, MonomialOrder>;

export function wholeGcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

/** The exact value of a coefficient; the denominator is positive. */
export function readRational(name: string, input: TermInput['coefficient']): [bigint, bigint] {
  const text = ['number', 'bigint', 'string'].includes(typeof input) ? String(input) : '';
  const fraction = /^([+-]?\d+)\/(0*[1-9]\d*)$/.exec(text);
  if (fraction) return [BigInt(fraction[1]), BigInt(fraction[2])];
  const decimal = /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!decimal) throw invalidArgument(name, 'a finite number, a bigint or a string such as "1/3"', input);
  const [, whole, digits = '', exponent = '0'] = decimal;
  const shift = Number(exponent) - digits.length;
  return [BigInt(whole + digits) * 10n ** BigInt(Math.max(0, shift)), 10n ** BigInt(Math.max(0, -shift))];
}

/** Without the common factor of the coefficients, and with a positive first one. */
export function primitive(p: WholePolynomial): WholePolynomial {
  if (p.length === 0) return p;
  const content = p.reduce((common, { factor }) => (common === 1n ? 1n : wholeGcd(factor, common)), 0n);
  const divisor = p[0].factor < 0n ? -content : content;
  return divisor === 1n ? p : p.map(({ factor, monomial }) => ({ factor: factor / divisor, monomial }));
}

/** Sorts the terms and adds those of equal monomials. */
export function collectTerms(terms: WholePolynomial, order: MonomialOrder): WholePolynomial {
  const collected: { factor: bigint; monomial: Monomial }[] = [];
  for (const term of terms.toSorted((a, b) => order(b.monomial, a.monomial))) {
    const last = collected.at(-1);
    if (last && order(last.monomial, term.monomial) === 0) last.factor += term.factor;
    else collected.push({ ...term });
  }
  return collected.filter(({ factor }) => factor !== 0n);
}

/** factor x^shift p. */
export function timesTerm(p: WholePolynomial, factor: bigint, shift?: Monomial): WholePolynomial {
  return p.map((term) => ({
    factor: factor * term.factor,
    monomial: shift ? term.monomial.map((power, k) => power + shift[k]) : term.monomial,
  }));
}

/** Checked multiples of the polynomials, with whole coefficients and their terms in no order. */
export function readMultivariate(name: string, input: readonly (readonly TermInput[])[]): WholePolynomial[] {
  if (!Array.isArray(input)) throw invalidArgument(name, 'an array of polynomials', input);
  let variables: number | undefined;
  function readTerm(place: string, term: TermInput) {
    if (!isList(term?.exponents)) throw invalidArgument(place, 'a term { coefficient, exponents }', term);
    const monomial = Array.from(term.exponents);
    if (monomial.length !== (variables ??= monomial.length))
      throw new DsysError(
        'SIZE_MISMATCH',
        `${place} has ${monomial.length} exponents, but the first term has ${variables}.`,
      );
    const bad = monomial.findIndex(
      (power) => !(Number.isInteger(power) && power >= 0 && power <= MAX_EXPONENT),
    );
    if (bad >= 0)
      throw invalidArgument(
        `${place}.exponents[${bad}]`,
        `a whole number from 0 to ${MAX_EXPONENT}`,
        monomial[bad],
      );
    const [numerator, denominator] = readRational(`${place}.coefficient`, term.coefficient);
    return { numerator, denominator, monomial };
  }
  return Array.from(input, (given: readonly TermInput[], i) => {
    if (!Array.isArray(given)) throw invalidArgument(`${name}[${i}]`, 'an array of terms', given);
    const terms = Array.from(given, (term, k) => readTerm(`${name}[${i}][${k}]`, term));
    const common = terms.reduce(
      (all, { denominator }) => (all / wholeGcd(all, denominator)) * denominator,
      1n,
    );
    return terms.map(({ numerator, denominator, monomial }) => ({
      factor: numerator * (common / denominator),
      monomial,
    }));
  });
}

/** The terms of p divided by its first coefficient, which must be positive. */
export function monicTerms(p: WholePolynomial): MultivariateTerm[] {
  return p.map(({ factor, monomial }) => {
    const common = wholeGcd(factor, p[0].factor);
    const [numerator, denominator] = [factor / common, p[0].factor / common];
    // Either may be beyond the range of doubles, so the quotient is formed in decimal digits.
    const places = 25 + `${denominator}`.length;
    return {
      coefficient: denominator === 1n ? `${numerator}` : `${numerator}/${denominator}`,
      value: Number(`${(numerator * 10n ** BigInt(places)) / denominator}e-${places}`),
      exponents: [...monomial],
    };
  });
}
