// Sylvester matrices, and what is read from them directly.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkOptions, checkPositive } from '../../arguments/checks.js';
import { at, block, fromFunction, identity, range, select, transpose } from '../../linalg/dense.js';
import { determinant, lu, solveUpper } from '../../linalg/lu.js';
import { decideRank, rankEvidence, type RankEvidence, type RankOptions } from '../../linalg/rank.js';
import { singularValues } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { PolynomialJudge } from '../judge.js';
import { minorsUnderflow, unlessOverflow, withinRange } from '../overflow.js';
import { monic, padPolynomial, readNonzeroPolynomial, type PolynomialInput } from '../scalar.js';
import { commonDivisor, type PolynomialGcd } from './greatest.js';
import {
  convolution,
  essentialSylvester,
  paddedMembers,
  readPolynomials,
  requireDegree,
  setOf,
  shiftedRows,
  type Alignment,
} from './set.js';

export interface SylvesterOptions {
  /** `'right'`, the default, pads short polynomials with leading zeros. `'left'` multiplies them by powers of s. */
  readonly align?: Alignment;
}

export interface GcdDegreeOptions extends SylvesterOptions {
  /** Singular values up to this absolute size count as zero. */
  readonly tolerance: number;
  /** `'monic'`, the default, divides each polynomial by its leading coefficient first. */
  readonly scale?: 'monic' | 'none';
}

export interface GcdDegree extends RankEvidence {
  readonly degree: number;
  /** Of the Sylvester matrix, largest first. */
  readonly singularValues: number[];
}

/** The Sylvester matrix S is `reduced` `theta`, and also [0, `reduced`] `phiHat`. */
export interface FactoredResultant extends PolynomialGcd {
  /** The shifted cofactors. Its columns are independent. */
  readonly reduced: DenseMatrix;
  /** The shifts of the divisor. */
  readonly theta: DenseMatrix;
  /** Lower triangular Toeplitz, with the constant term of the divisor on its diagonal. */
  readonly phiHat: DenseMatrix;
  /** The inverse of `phiHat`; `null` if 0 is a common root, or so near one that it overflows. */
  readonly phi: DenseMatrix | null;
}

export interface MuMatrix {
  readonly M: DenseMatrix;
  /** Delta has one block, a multiple of I, for each coefficient of a and then of b, the leading ones aside. */
  readonly blockSizes: number[];
}

const MAX_MU_SIZE = 2000;

/** Two checked polynomials that are not zero. */
export function readPair(a: PolynomialInput, b: PolynomialInput, maxDegree?: number): number[][] {
  return Object.entries({ a, b }).map(([name, input]) => {
    const p = readNonzeroPolynomial(name, input);
    requireDegree(name, p.length - 1, maxDegree);
    return p;
  });
}

/**
 * The generalized Sylvester matrix. With the polynomials sorted by falling degrees n, p, ..., it holds p shifts of the
 * first and n of each other one. Its rank is n + p less the degree of their greatest common divisor.
 * @throws TOO_LARGE above degree 200 or 4e6 entries; INVALID_ARGUMENT.
 */
export function sylvesterMatrix(
  polynomials: readonly PolynomialInput[],
  options: SylvesterOptions = {},
): DenseMatrix {
  checkOptions('sylvesterMatrix', options, ['align']);
  checkChoice('align', options.align, ['right', 'left']);
  const set = setOf(readPolynomials(polynomials, 2));
  return shiftedRows(paddedMembers(set, options.align), set.p, set.n);
}

/**
 * The determinants R0, R1, ... of the Sylvester matrix of a and b, with the rows of b reversed, after i rows and
 * columns are stripped on every side. The first that is not zero has the degree of the greatest common divisor as its
 * index. Rounding hides such zeros, so this suits small exact data; `polynomialGcd` decides. Cost: O(n^4).
 * @throws OVERFLOW, TOO_LARGE, INVALID_ARGUMENT
 */
export function subresultants(a: PolynomialInput, b: PolynomialInput): number[] {
  const pair = readPair(a, b);
  const [n, p] = pair.map(({ length }) => length - 1);
  const S = select(shiftedRows(pair, p, n), [...range(0, p), ...range(p, n + p).reverse()]);
  const values = range(0, Math.min(n, p) + 1).map((i) => determinant(block(S, i, n + p - i, i, n + p - i)));
  if (!values.every(Number.isFinite))
    throw new DsysError('OVERFLOW', 'The subresultants overflow. Scale a and b down, or use polynomialGcd.');
  if (minorsUnderflow(S, n + p))
    throw new DsysError('OVERFLOW', 'The subresultants underflow. Scale a and b up, or use polynomialGcd.');
  return values;
}

/**
 * The number of singular values of the Sylvester matrix up to `tolerance`. It bounds the degree of a divisor of that
 * strength from above; `optimalGcd` tells whether there is one. Cost: O(n^3).
 * @throws TOO_LARGE, INVALID_ARGUMENT
 */
export function approximateGcdDegree(
  polynomials: readonly PolynomialInput[],
  options: GcdDegreeOptions,
): GcdDegree {
  checkOptions('approximateGcdDegree', options, ['tolerance', 'align', 'scale']);
  const { tolerance, align, scale } = options;
  checkPositive('tolerance', tolerance ?? null);
  checkChoice('align', align, ['right', 'left']);
  checkChoice('scale', scale, ['monic', 'none']);
  const given = readPolynomials(polynomials, 2).map((p) => (scale === 'none' || p[0] === 0 ? p : monic(p)));
  const values = withinRange('The Sylvester matrix', () =>
    singularValues(essentialSylvester(setOf(given), align)),
  );
  const norm = values[0] ?? 1;
  const decision = decideRank('the Sylvester matrix', values, norm, tolerance / norm);
  return {
    degree: values.length - decision.rank,
    singularValues: Array.from(values),
    ...rankEvidence([decision]),
  };
}

/**
 * The Sylvester matrix as the product of that of the cofactors and a Toeplitz matrix of the greatest common divisor.
 * Method and cost: those of `polynomialGcd`.
 * @throws TOO_LARGE, INVALID_ARGUMENT
 */
export function factorResultant(
  polynomials: readonly PolynomialInput[],
  options: RankOptions = {},
): FactoredResultant {
  checkOptions('factorResultant', options, ['rankTolerance']);
  const judge = new PolynomialJudge(options.rankTolerance);
  const given = readPolynomials(polynomials, 2);
  const { n, p, places } = setOf(given);
  const common = commonDivisor(given, judge);
  const { gcd, cofactors } = common;
  const degree = gcd.length - 1;
  const phiHat = fromFunction(n + p, n + p, (i, j) => gcd[degree - i + j] ?? 0);
  const phi = unlessOverflow(() => transpose(solveUpper(transpose(phiHat), identity(n + p))));
  return {
    ...common,
    reduced: shiftedRows(
      places.map((k) => padPolynomial(cofactors[k], p - degree + 1)),
      p,
      n,
    ),
    theta: transpose(convolution(gcd, n + p - degree)),
    phiHat,
    phi: phi ?? null,
    ...judge.evidence(),
  };
}

/**
 * The matrix M for which det(I - M Delta) is the resultant of the changed a and b over that of a and b, both made
 * monic. So its real structured singular value is 1 / `distance` of `nearestCommonFactor`. Cost: O((n p)^2).
 * @throws SINGULAR_MATRIX if a and b have a common root; TOO_LARGE above size 2000; INVALID_ARGUMENT.
 */
export function commonRootMuMatrix(a: PolynomialInput, b: PolynomialInput): MuMatrix {
  const pair = readPair(a, b).map(monic);
  const [n, p] = pair.map(({ length }) => length - 1);
  if (2 * n * p > MAX_MU_SIZE)
    throw new DsysError('TOO_LARGE', `M has the size ${2 * n * p}; the limit is ${MAX_MU_SIZE}.`);
  const isCoprime = commonDivisor(pair, new PolynomialJudge(undefined)).gcd.length === 1;
  const inverse = isCoprime ? lu(shiftedRows(pair, p, n))?.inverse() : undefined;
  if (!inverse)
    throw new DsysError('SINGULAR_MATRIX', 'a and b already have a common root, so M does not exist.');
  // Where each coefficient stands in the Sylvester matrix.
  const placesOf = (degree: number, shifts: number, top: number) =>
    range(1, degree + 1).flatMap((k) =>
      range(0, shifts).map((shift) => ({ row: top + shift, col: k + shift })),
    );
  const places = [...placesOf(n, p, 0), ...placesOf(p, n, p)];
  return {
    M: fromFunction(places.length, places.length, (i, j) => 0 - at(inverse, places[i].col, places[j].row)),
    blockSizes: [...range(0, n).map(() => p), ...range(0, p).map(() => n)],
  };
}
