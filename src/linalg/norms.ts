import { DsysError } from '../../lib/errors.js';
import type { ComplexMatrix, DenseMatrix, Matrix } from './types.js';

function valuesOf(a: Matrix | ComplexMatrix | Float64Array): Float64Array {
  return 'kind' in a ? (a.kind === 'sparse' ? a.values : a.data) : a;
}

/** The largest absolute value of an entry, or of a real or imaginary part. */
export function maxAbs(a: Matrix | ComplexMatrix | Float64Array): number {
  const values = valuesOf(a);
  let largest = 0;
  for (let k = 0; k < values.length; k++) {
    const size = Math.abs(values[k]);
    if (size > largest) largest = size;
    else if (size !== size) return NaN;
  }
  return largest;
}

/** The absolute values of the entries. */
export function magnitudes(a: DenseMatrix | ComplexMatrix): DenseMatrix {
  const { rows, cols, data } = a;
  const sizeAt = (_: number, k: number) => Math.hypot(data[2 * k], data[2 * k + 1]);
  return {
    kind: 'dense',
    rows,
    cols,
    data: a.kind === 'dense' ? data.map(Math.abs) : new Float64Array(rows * cols).map(sizeAt),
  };
}

export function frobeniusNorm(a: Matrix | ComplexMatrix | Float64Array): number {
  const values = valuesOf(a);
  let squares = 0;
  for (let k = 0; k < values.length; k++) squares += values[k] * values[k];
  if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares);
  const largest = maxAbs(values);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  return largest * frobeniusNorm(values.map((value) => value / largest));
}

/** The largest sum of absolute values in a column. */
export function oneNorm(a: Matrix): number {
  const values = valuesOf(a);
  let largest = 0;
  for (let j = 0, k = 0; j < a.cols; j++) {
    let total = 0;
    for (const end = a.kind === 'sparse' ? a.columnStarts[j + 1] : k + a.rows; k < end; k++)
      total += Math.abs(values[k]);
    largest = Math.max(largest, total);
  }
  return largest;
}

export function columnNorms(a: DenseMatrix): Float64Array {
  return new Float64Array(a.cols).map((_, j) => frobeniusNorm(a.data.subarray(j * a.rows, (j + 1) * a.rows)));
}

/** An upper bound of the largest singular value that is close to it for most matrices, in O(n^2). */
export function normBound(a: DenseMatrix): number {
  const rowSums = new Float64Array(a.rows);
  for (let j = 0, k = 0; j < a.cols; j++)
    for (let i = 0; i < a.rows; i++) rowSums[i] += Math.abs(a.data[k++]);
  return Math.min(frobeniusNorm(a), Math.sqrt(oneNorm(a)) * Math.sqrt(maxAbs(rowSums)));
}

/** For results, named in the plural, that are squares of numbers up to `size`. @throws OVERFLOW */
export function requireSquarable(results: string, size: number): void {
  if (size > 0 && !(size ** 2 > 1e-300 && size ** 2 < Infinity))
    throw new DsysError(
      'OVERFLOW',
      `${results} are near (${size.toExponential(0)})^2, which double precision cannot hold. Choose other units.`,
    );
}

/** The power of two nearest to `value`, or 1 for 0. Scaling by it causes no rounding. */
export function powerOfTwo(value: number): number {
  return value > 0 ? 2 ** Math.min(1022, Math.max(-1022, Math.round(Math.log2(value)))) : 1;
}
