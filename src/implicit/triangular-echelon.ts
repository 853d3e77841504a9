// The canonical form of a matrix under upper triangular changes of its columns.
import { addProduct, multiply, subtract } from '../linalg/arithmetic.js';
import { at, columnRange, fromFunction, identity, range, rowRange, vstack } from '../linalg/dense.js';
import { readDense, type MatrixInput } from '../linalg/input.js';
import { magnitudes, maxAbs } from '../linalg/norms.js';
import type { RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { checked, judgeFor, type Checked } from './system.js';

export interface TriangularEchelon extends Checked {
  /** A U. The top nonzero of each column is 1, and the rest of its row is zero to the right. */
  readonly echelon: DenseMatrix;
  /** Upper triangular and invertible. */
  readonly U: DenseMatrix;
  /** The row of each column's 1, or -1 for a zero column. */
  readonly pivots: number[];
}

/**
 * The one echelon form of all A U with an invertible upper triangular U.
 *
 * Method: elimination without swaps. An entry counts as zero if it is below `rankTolerance` times the terms that were
 * summed to give it, so that units do not matter. Cost: O(n^3).
 * @throws NOT_FINITE, RAGGED_ROWS
 */
export function triangularEchelon(A: MatrixInput, options: RankOptions = {}): TriangularEchelon {
  const judge = judgeFor('triangularEchelon', options);
  const given = readDense('A', A);
  const { rows, cols } = given;
  const entrySizes = magnitudes(given);
  let work = vstack(given, identity(cols));
  const pivots = range(0, cols).map((j) => {
    const column = columnRange(work, j, j + 1);
    const terms = multiply(entrySizes, magnitudes(rowRange(column, rows))).data;
    const isNonzero = (i: number) =>
      column.data[i] !== 0 &&
      judge.rank('an entry of the echelon form', Float64Array.of(Math.abs(column.data[i])), terms[i]) > 0;
    const pivot = range(0, rows).findIndex(isNonzero);
    column.data.fill(0, 0, pivot < 0 ? rows : pivot);
    if (pivot < 0) return pivot;
    const size = column.data[pivot];
    column.data.forEach((value, i) => (column.data[i] = value / size));
    work = addProduct(
      work,
      -1,
      column,
      fromFunction(1, cols, (_, k) => (k > j ? at(work, pivot, k) : 0)),
    );
    return pivot;
  });
  const [echelon, U] = [rowRange(work, 0, rows), rowRange(work, rows)];
  const sizes = multiply(entrySizes, magnitudes(U)).data;
  const residual = maxAbs(
    subtract(multiply(given, U), echelon).data.map((error, k) => error && error / sizes[k]),
  );
  return { echelon, U, pivots, ...checked('The echelon form', residual, judge) };
}
