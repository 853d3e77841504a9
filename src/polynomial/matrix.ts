// Polynomial matrices and their arithmetic.
import { DsysError } from '../../lib/errors.js';
import { invalidArgument } from '../arguments/checks.js';
import { addProduct, combine } from '../linalg/arithmetic.js';
import { accumulate, fromParts } from '../linalg/complex-matrix.js';
import { at, blockMatrix, fromFunction, range, select, transpose, zeros } from '../linalg/dense.js';
import { isList, readDense, requireShape, type MatrixInput } from '../linalg/input.js';
import { frobeniusNorm, maxAbs } from '../linalg/norms.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../linalg/types.js';
import { degreeOf, readPolynomial, trimPolynomial, type Polynomial, type PolynomialInput } from './scalar.js';

/** P(s) = coefficients[0] + coefficients[1] s + ... There is at least one, and the last of several is not zero. */
export interface PolynomialMatrix {
  readonly kind: 'polynomial';
  readonly rows: number;
  readonly cols: number;
  readonly coefficients: readonly DenseMatrix[];
}

/** Rows of polynomials (each highest power first), or `{ coefficients }`, where `coefficients[k]` multiplies s^k. */
export type PolynomialMatrixInput =
  | PolynomialMatrix
  | readonly (readonly PolynomialInput[])[]
  | { readonly coefficients: readonly MatrixInput[] };

/** Wraps at least one matrix, all of one size and the constant one first, without copying or checking. */
export function fromCoefficients(coefficients: readonly DenseMatrix[]): PolynomialMatrix {
  const { rows, cols } = coefficients[0];
  const degree = coefficients.findLastIndex((term, k) => k === 0 || maxAbs(term) !== 0);
  return { kind: 'polynomial', rows, cols, coefficients: coefficients.slice(0, degree + 1) };
}

export function fromEntries(
  rows: number,
  cols: number,
  entry: (i: number, j: number) => Polynomial,
): PolynomialMatrix {
  const entries = range(0, rows).map((i) => range(0, cols).map((j) => entry(i, j)));
  const length = entries.flat().reduce((longest, p) => Math.max(longest, p.length), 1);
  return fromCoefficients(
    range(0, length).map((k) => fromFunction(rows, cols, (i, j) => entries[i][j].at(-1 - k) ?? 0)),
  );
}

function readRows(name: string, rows: readonly (readonly PolynomialInput[])[]): PolynomialMatrix {
  const cols = rows[0]?.length ?? 0;
  for (const [i, row] of rows.entries()) {
    if (!isList(row)) throw invalidArgument(`${name}[${i}]`, 'a row of polynomials', row);
    if (row.length !== cols)
      throw new DsysError(
        'RAGGED_ROWS',
        `${name}[${i}] has ${row.length} entries, but ${name}[0] has ${cols}.`,
      );
  }
  return fromEntries(rows.length, cols, (i, j) => readPolynomial(`${name}[${i}][${j}]`, rows[i][j]));
}

/** A checked copy of `input`. */
export function readPolynomialMatrix(name: string, input: PolynomialMatrixInput): PolynomialMatrix {
  if (Array.isArray(input)) return readRows(name, input);
  const { coefficients } = (input ?? {}) as Partial<PolynomialMatrix>;
  if (!Array.isArray(coefficients) || coefficients.length === 0)
    throw invalidArgument(name, 'rows of polynomials, or { coefficients } with at least one matrix', input);
  const terms = Array.from(coefficients, (term, k) => readDense(`${name}.coefficients[${k}]`, term));
  terms.forEach((term, k) =>
    requireShape(`${name}.coefficients[${k}]`, term, terms[0].rows, terms[0].cols, 'the first one is'),
  );
  return fromCoefficients(terms);
}

/**
 * A polynomial matrix from its rows, such as `[[[1, 0], 2]]` for [s, 2], or from `{ coefficients: [P0, P1, ...] }`.
 * @throws RAGGED_ROWS, SIZE_MISMATCH, NOT_FINITE, INVALID_ARGUMENT
 */
export function polynomialMatrix(input: PolynomialMatrixInput): PolynomialMatrix {
  return readPolynomialMatrix('polynomialMatrix', input);
}

/** The matrix that multiplies s^power, for any power. */
export function coefficientOf(P: PolynomialMatrix, power: number): DenseMatrix {
  return P.coefficients[power] ?? zeros(P.rows, P.cols);
}

export function entryOf(P: PolynomialMatrix, i: number, j: number): number[] {
  return trimPolynomial(P.coefficients.map((term) => at(term, i, j)).reverse());
}

/**
 * The matrix as rows of polynomials, each with the highest power first.
 * @throws RAGGED_ROWS, SIZE_MISMATCH, NOT_FINITE, INVALID_ARGUMENT
 */
export function polynomialEntries(input: PolynomialMatrixInput): number[][][] {
  const P = readPolynomialMatrix('P', input);
  return range(0, P.rows).map((i) => range(0, P.cols).map((j) => entryOf(P, i, j)));
}

/** Applies a linear map to every coefficient. */
export function mapCoefficients(
  P: PolynomialMatrix,
  map: (term: DenseMatrix, power: number) => DenseMatrix,
): PolynomialMatrix {
  return fromCoefficients(P.coefficients.map((term, power) => map(term, power)));
}

export function transposed(P: PolynomialMatrix): PolynomialMatrix {
  return mapCoefficients(P, transpose);
}

/** The rows and columns with these indices; `undefined` takes all. */
export function submatrix(
  P: PolynomialMatrix,
  rows?: ArrayLike<number>,
  cols?: ArrayLike<number>,
): PolynomialMatrix {
  return mapCoefficients(P, (term) => select(term, rows, cols));
}

/** Assembles a grid of blocks. A `0` takes its size from the other blocks of its row and column. */
export function polynomialBlocks(grid: (PolynomialMatrix | 0)[][]): PolynomialMatrix {
  const length = Math.max(...grid.flat().map((part) => (part ? part.coefficients.length : 1)));
  return fromCoefficients(
    range(0, length).map((k) =>
      blockMatrix(grid.map((row) => row.map((part) => part && coefficientOf(part, k)))),
    ),
  );
}

/** P + factor Q. */
export function matrixSum(P: PolynomialMatrix, Q: PolynomialMatrix, factor = 1): PolynomialMatrix {
  const length = Math.max(P.coefficients.length, Q.coefficients.length);
  return fromCoefficients(
    range(0, length).map((k) => combine(1, coefficientOf(P, k), factor, coefficientOf(Q, k))),
  );
}

export function matrixProduct(P: PolynomialMatrix, Q: PolynomialMatrix): PolynomialMatrix {
  if (P.cols !== Q.rows)
    throw new DsysError(
      'SIZE_MISMATCH',
      `Cannot multiply a ${P.rows} x ${P.cols} and a ${Q.rows} x ${Q.cols} polynomial matrix.`,
    );
  const terms = range(1, P.coefficients.length + Q.coefficients.length).map(() => zeros(P.rows, Q.cols));
  P.coefficients.forEach((p, i) =>
    Q.coefficients.forEach((q, j) => (terms[i + j] = addProduct(terms[i + j], 1, p, q))),
  );
  return fromCoefficients(terms);
}

/** P(z), by Horner's rule. */
export function matrixValueAt(P: PolynomialMatrix, z: Complex): ComplexMatrix {
  return P.coefficients
    .map((term) => fromParts(term))
    .reduceRight((value, term) => accumulate(term, z, value));
}

/** The 2-norm of all coefficients together. */
export function coefficientNorm(P: PolynomialMatrix): number {
  return frobeniusNorm(Float64Array.from(P.coefficients, (term) => frobeniusNorm(term)));
}

/** -1 for a zero column. */
export function columnDegrees(P: PolynomialMatrix): number[] {
  return range(0, P.cols).map((j) =>
    Math.max(-1, ...range(0, P.rows).map((i) => degreeOf(entryOf(P, i, j)))),
  );
}

/** Column j is the coefficient of s^degrees[j] in column j of P. */
export function leadingColumnCoefficients(P: PolynomialMatrix, degrees = columnDegrees(P)): DenseMatrix {
  return fromFunction(P.rows, P.cols, (i, j) =>
    degrees[j] in P.coefficients ? at(P.coefficients[degrees[j]], i, j) : 0,
  );
}
