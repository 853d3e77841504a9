// The minors of a constant matrix, and the way back from them.
import { DsysError } from '../../../lib/errors.js';
import { checkCount, checkOptions } from '../../arguments/checks.js';
import { subtract } from '../../linalg/arithmetic.js';
import { dense, fromFunction, select } from '../../linalg/dense.js';
import { readDense, readVector, type MatrixInput } from '../../linalg/input.js';
import { determinant } from '../../linalg/lu.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { binomial, subsets } from '../../linalg/subsets.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { PolynomialJudge } from '../judge.js';
import { minorsUnderflow } from '../overflow.js';

export type Decomposition = RankEvidence & {
  /** How far the minors of the matrix that was built are from the coordinates, relative to their norm. */
  readonly residual: number;
} & (
    | { readonly decomposable: true; readonly H: DenseMatrix }
    | { readonly decomposable: false; readonly H: null }
  );

const MAX_MINORS = 1e5;
/** Of the number of minors times the cube of their order. */
const MAX_WORK = 1e10;

/** @throws TOO_LARGE */
export function requireMinors(count: number, order: number, limit = MAX_MINORS): void {
  const allowed = Math.min(limit, Math.ceil(MAX_WORK / order ** 3));
  if (!(count <= allowed))
    throw new DsysError(
      'TOO_LARGE',
      `There are ${count.toPrecision(3)} minors of order ${order}; the limit is ${allowed}.`,
    );
}

export function minorsOf(M: DenseMatrix, order: number): DenseMatrix {
  const [rows, cols] = [M.rows, M.cols].map((size) => subsets(size, order));
  return fromFunction(rows.length, cols.length, (i, j) => determinant(select(M, rows[i], cols[j])));
}

/** The place of each rising list of indices in the lexicographic order. */
export function subsetPlaces(size: number, count: number): (indices: readonly number[]) => number {
  const places = new Map(subsets(size, count).map((indices, place) => [`${indices}`, place]));
  return (indices) => places.get(`${indices}`) ?? -1;
}

/**
 * All minors of this order, with the choices of rows and of columns in lexicographic order. The compound of a product is
 * the product of the compounds. Cost: one LU factorization for each minor.
 * @throws TOO_LARGE above 100000 minors, or fewer of an order above 46; OVERFLOW; INVALID_ARGUMENT.
 */
export function compoundMatrix(matrix: MatrixInput, order: number): DenseMatrix {
  const M = readDense('matrix', matrix);
  checkCount('order', order ?? null);
  if (order > Math.min(M.rows, M.cols))
    throw new DsysError(
      'INVALID_ARGUMENT',
      `A ${M.rows} x ${M.cols} matrix has no minors of order ${order}.`,
    );
  requireMinors(binomial(M.rows, order) * binomial(M.cols, order), order);
  const compound = minorsOf(M, order);
  if (!Number.isFinite(maxAbs(compound)))
    throw new DsysError('OVERFLOW', 'The minors overflow. Scale the matrix down.');
  if (minorsUnderflow(M, order))
    throw new DsysError('OVERFLOW', 'The minors underflow. Scale the matrix up.');
  return compound;
}

/**
 * The matrix that has the identity in the columns of the largest coordinate, but for the scale of its first row. Each
 * other entry is a minor that differs from that one in a single column.
 */
export function aroundLargest(k: Float64Array, rows: number, cols: number): DenseMatrix {
  const largest = k.map(Math.abs).indexOf(maxAbs(k));
  const [pivots, placeOf] = [subsets(cols, rows)[largest], subsetPlaces(cols, rows)];
  return fromFunction(rows, cols, (i, j) => {
    const chosen = pivots.with(i, j).sort((a, b) => a - b);
    const minor = (-1) ** (chosen.indexOf(j) - i) * (k[placeOf(chosen)] ?? 0);
    return (i === 0 ? minor : minor && minor / k[largest]) + 0;
  });
}

/**
 * A `rows` x `cols` matrix H whose maximal minors are the Plücker `coordinates`, if there is one. There always is for
 * one row, or for one row less than columns.
 *
 * Method: H is read off around the largest coordinate, and its minors are compared with all of them.
 * @throws SIZE_MISMATCH; TOO_LARGE as `compoundMatrix`.
 */
export function matrixFromPlucker(
  coordinates: ArrayLike<number>,
  rows: number,
  cols: number,
  options: RankOptions = {},
): Decomposition {
  checkOptions('matrixFromPlucker', options, ['rankTolerance']);
  const judge = new PolynomialJudge(options.rankTolerance);
  const k = readVector('coordinates', coordinates);
  checkCount('rows', rows ?? null, 1);
  checkCount('cols', cols ?? null, rows);
  requireMinors(cols > Math.max(rows, MAX_MINORS) ? cols : binomial(cols, rows), rows);
  if (k.length !== binomial(cols, rows))
    throw new DsysError(
      'SIZE_MISMATCH',
      `A ${rows} x ${cols} matrix has ${binomial(cols, rows)} maximal minors, but there are ${k.length} coordinates.`,
    );
  const H = aroundLargest(k, rows, cols);
  const residual =
    frobeniusNorm(subtract(minorsOf(H, rows), dense(1, k.length, k))) / (frobeniusNorm(k) || 1);
  const isOff = judge.rank('the miss of the minors', Float64Array.of(residual), 1) > 0;
  return {
    ...(isOff ? { decomposable: false, H: null } : { decomposable: true, H }),
    residual,
    ...judge.evidence(),
  };
}
