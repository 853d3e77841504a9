// Values of fractions and of factors, straight from the numbers that they were given by.
import type { Complex } from '../../../lib/matrix-types.js';
import { complex, distance, divide, minus, modulus, times } from '../../linalg/complex.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { productError, sumError } from '../../linalg/twofold.js';
import { EPS } from '../../linalg/types.js';
import type { Polynomial } from '../../polynomial/scalar.js';
import type { Factors, Fraction, RationalSystem, TransferMatrix, ZeroPoleGain } from './types.js';

export interface EntryValue {
  /** Not finite at a pole. */
  readonly value: Complex;
  /** An estimate of its error. */
  readonly uncertainty: number;
  /** The most that rounding each given number changes it, to first order. */
  readonly sensitivity: number;
}

const exponentOf = (size: number): number => Math.log2(powerOfTwo(size));

/** x 2^exponent, also where that power alone is out of range. */
function shifted(x: number, exponent: number): number {
  const third = Math.trunc(exponent / 3);
  return x && x * 2 ** third * 2 ** third * 2 ** (exponent - 2 * third);
}

const shiftedComplex = ({ re, im }: Complex, exponent: number) =>
  complex(shifted(re, exponent), shifted(im, exponent));

/**
 * p at a point and the sum of the sizes of its terms, both over 2^`exponent`. Horner's rule carries its rounding
 * along, so the value is as accurate as if in twice the working precision (Graillat, Langlois and Louvet).
 */
export function compensatedValue(
  p: Polynomial,
  point: Complex,
): { value: Complex; terms: number; exponent: number } {
  const radius = modulus(point);
  if (radius === 0) return { value: complex(p[p.length - 1]), terms: Math.abs(p[p.length - 1]), exponent: 0 };
  const [n, unit] = [p.length - 1, exponentOf(radius)];
  const exponent = p.reduce(
    (most, a, k) => (a ? Math.max(most, exponentOf(Math.abs(a)) + (n - k) * unit) : most),
    -Infinity,
  );
  const { re: x, im: y } = shiftedComplex(point, -unit);
  const size = Math.hypot(x, y);
  let [re, im, lowRe, lowIm, terms] = [0, 0, 0, 0, 0];
  for (let k = 0; k <= n; k++) {
    const a = shifted(p[k], (n - k) * unit - exponent);
    const [turned, nextIm] = [re * x - im * y, re * y + im * x];
    const nextRe = turned + a;
    const lostRe =
      productError(re, x) -
      productError(im, y) +
      sumError(re * x, -im * y, turned) +
      sumError(turned, a, nextRe);
    const lostIm = productError(re, y) + productError(im, x) + sumError(re * y, im * x, nextIm);
    [lowRe, lowIm] = [lowRe * x - lowIm * y + lostRe, lowRe * y + lowIm * x + lostIm];
    [re, im, terms] = [nextRe, nextIm, terms * size + Math.abs(a)];
  }
  return { value: complex(re + lowRe, im + lowIm), terms, exponent: terms ? exponent : 0 };
}

export function fractionAt({ num, den }: Fraction, point: Complex): EntryValue {
  const [top, bottom] = [num, den].map((p) => compensatedValue(p, point));
  const [quotient, exponent] = [divide(top.value, bottom.value), top.exponent - bottom.exponent];
  const sensitivity = shifted(
    (EPS / 2) * ((top.terms + modulus(quotient) * bottom.terms) / modulus(bottom.value)),
    exponent,
  );
  const uncertainty = (num.length + den.length) * EPS * sensitivity;
  return { value: shiftedComplex(quotient, exponent), uncertainty, sensitivity };
}

export function factorsAt({ zeros, poles, gain }: Factors, point: Complex): EntryValue {
  let exponent = exponentOf(Math.abs(gain));
  let [value, growth] = [complex(shifted(gain, -exponent)), 1];
  for (const [roots, apply] of [
    [zeros, times],
    [poles, divide],
  ] as const)
    for (const root of roots) {
      value = apply(value, minus(point, root));
      const unit = exponentOf(modulus(value));
      [value, exponent] = [shiftedComplex(value, -unit), exponent + unit];
      growth += modulus(root) / distance(root, point) || 0;
    }
  const size = shifted(modulus(value), exponent);
  const uncertainty = (zeros.length + poles.length) * EPS * size;
  return {
    value: shiftedComplex(value, exponent),
    uncertainty,
    sensitivity: size && (EPS / 2) * growth * size,
  };
}

export const fractionOf = ({ num, den }: TransferMatrix, i: number, j: number): Fraction => ({
  num: num[i][j],
  den: den[i][j],
});

export const factorsOf = ({ zeros, poles, gain }: ZeroPoleGain, i: number, j: number): Factors => ({
  zeros: zeros[i][j],
  poles: poles[i][j],
  gain: gain[i][j],
});

export function entryAt(system: RationalSystem, i: number, j: number, point: Complex): EntryValue {
  return system.kind === 'tf'
    ? fractionAt(fractionOf(system, i, j), point)
    : factorsAt(factorsOf(system, i, j), point);
}
