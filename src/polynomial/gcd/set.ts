// Sets of polynomials and their generalized Sylvester matrix.
import { DsysError } from '../../../lib/errors.js';
import { invalidArgument } from '../../arguments/checks.js';
import { fromFunction, range, transpose, vstack } from '../../linalg/dense.js';
import { toRows } from '../../linalg/input.js';
import { qr } from '../../linalg/qr.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { degreeOf, padPolynomial, readPolynomial, type Polynomial, type PolynomialInput } from '../scalar.js';

export type Alignment = 'right' | 'left';

/** A first polynomial of the highest degree n, and others of degrees up to p. */
export interface PolynomialSet {
  /** By falling degree. */
  readonly members: Polynomial[];
  /** The place of each member in the caller's list. */
  readonly places: number[];
  readonly n: number;
  readonly p: number;
}

const MAX_DEGREE = 200;
const MAX_ENTRIES = 4e6;

/** @throws TOO_LARGE */
export function requireDegree(name: string, degree: number, limit = MAX_DEGREE): void {
  if (degree > limit)
    throw new DsysError('TOO_LARGE', `${name} has the degree ${degree}; the limit is ${limit}.`);
}

/** A checked list, of which at least `least` are not zero. */
export function readPolynomials(input: readonly PolynomialInput[], least: 1 | 2): number[][] {
  if (!Array.isArray(input) || (input.length > 0 && input.every((item) => typeof item === 'number')))
    throw invalidArgument('polynomials', 'a list of coefficient arrays, such as [[1, 2], [1, 0, 3]]', input);
  const polynomials = Array.from(input, (p, k) => readPolynomial(`polynomials[${k}]`, p));
  polynomials.forEach((p, k) => requireDegree(`polynomials[${k}]`, degreeOf(p)));
  if (polynomials.filter((p) => p[0] !== 0).length < least)
    throw new DsysError('INVALID_ARGUMENT', `At least ${least} of the polynomials must be other than zero.`);
  return polynomials;
}

/** Of polynomials without leading zeros, at least two of which are not zero. */
export function setOf(polynomials: readonly Polynomial[]): PolynomialSet {
  const degrees = polynomials.map(degreeOf);
  const places = range(0, degrees.length).sort((i, j) => degrees[j] - degrees[i]);
  return { members: places.map((k) => polynomials[k]), places, n: degrees[places[0]], p: degrees[places[1]] };
}

/** Puts one item for each member into the caller's order. */
export function inGivenOrder<Item>({ places }: PolynomialSet, items: readonly Item[]): Item[] {
  const ordered = [...items];
  places.forEach((place, k) => (ordered[place] = items[k]));
  return ordered;
}

/** The members, with all but the first padded to the degree p. */
export function paddedMembers({ members, p }: PolynomialSet, align: Alignment = 'right'): Polynomial[] {
  return members.map((q) =>
    align === 'right' ? padPolynomial(q, p + 1) : padPolynomial(q.toReversed(), p + 1).reverse(),
  );
}

/** The matrix C with C x = v x, for an x of `length` coefficients. */
export function convolution(v: Polynomial, length: number): DenseMatrix {
  const C = fromFunction(v.length + length - 1, length, () => 0);
  for (let j = 0; j < length; j++) C.data.set(v, j * (C.rows + 1));
  return C;
}

/** `first` shifts of the first polynomial and `other` of each other one, as rows. @throws TOO_LARGE */
export function shiftedRows(polynomials: readonly Polynomial[], first: number, other: number): DenseMatrix {
  const [rows, cols] = [first + other * (polynomials.length - 1), first + polynomials[0].length - 1];
  if (rows * cols > MAX_ENTRIES)
    throw new DsysError(
      'TOO_LARGE',
      `The Sylvester matrix is ${rows} x ${cols}; the limit is ${MAX_ENTRIES} entries.`,
    );
  return vstack(...polynomials.map((q, i) => transpose(convolution(q, i === 0 ? first : other))));
}

/** No more polynomials than their common length, with the same sum of squares of every linear function of them. */
export function compressed(polynomials: readonly Polynomial[]): readonly Polynomial[] {
  const { length } = polynomials[0];
  if (polynomials.length <= length) return polynomials;
  return toRows(qr(fromFunction(polynomials.length, length, (i, j) => polynomials[i][j])).R);
}

/** The padded members, compressed: neither the singular values of the Sylvester matrix nor strengths change. */
export function essentialMembers(set: PolynomialSet, align?: Alignment): Polynomial[] {
  const [first, ...others] = paddedMembers(set, align);
  return [first, ...compressed(others)];
}

/** A matrix with the singular values and the null space of the Sylvester matrix. */
export function essentialSylvester(set: PolynomialSet, align?: Alignment): DenseMatrix {
  return shiftedRows(essentialMembers(set, align), set.p, set.n);
}

/** The multiplicity of the root 0. */
export const zerosAtOrigin = (p: Polynomial): number =>
  p.length - 1 - p.findLastIndex((value) => value !== 0);
