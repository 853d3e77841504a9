// Turns what callers pass as a matrix into a checked copy, and matrices back into nested arrays.
import { DsysError } from '../../lib/errors.js';
import { checkCount, checkOptions, invalidArgument } from '../arguments/checks.js';
import { complexAt } from './complex-matrix.js';
import { at, dense, fromFunction, range } from './dense.js';
import { columnIndicesOf, fromTriplets, toDense, type Triplets } from './sparse.js';
import type { Complex, ComplexMatrix, DenseMatrix, Matrix, SparseMatrix } from './types.js';

/**
 * A matrix as callers may give it: a `Matrix`, an array of rows, a flat array (one row or one column,
 * whichever fits), a number, or `{ rows, cols, data }` with the data column by column.
 */
export type MatrixInput =
  | Matrix
  | number
  | ArrayLike<number>
  | readonly ArrayLike<number>[]
  | { readonly rows: number; readonly cols: number; readonly data: ArrayLike<number> };

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

function badEntry(place: string, value: unknown): DsysError {
  if (typeof value !== 'number') return invalidArgument(place, 'a real number', value);
  return new DsysError('NOT_FINITE', `${place} is ${value}. Every entry must be finite.`);
}

function finiteCopy(values: ArrayLike<unknown>, placeOf: (k: number) => string): Float64Array {
  for (let k = 0; k < values.length; k++)
    if (!Number.isFinite(values[k])) throw badEntry(placeOf(k), values[k]);
  return new Float64Array(values as ArrayLike<number>);
}

/** A checked copy of a list of finite numbers. */
export function readVector(name: string, input: ArrayLike<number>): Float64Array {
  if (!isList(input)) throw invalidArgument(name, 'an array of numbers', input);
  return finiteCopy(input, (k) => `${name}[${k}]`);
}

/** A checked copy of a list of real or complex numbers. */
export function readComplexList(name: string, input: ArrayLike<Complex | number>): Complex[] {
  if (!isList(input)) throw invalidArgument(name, 'an array of numbers or { re, im }', input);
  return Array.from(input, (value, k) => readComplex(`${name}[${k}]`, value));
}

export function readComplex(name: string, input: Complex | number): Complex {
  const { re, im } = typeof input === 'number' ? { re: input, im: 0 } : (input ?? {});
  if (typeof re !== 'number' || typeof im !== 'number')
    throw invalidArgument(name, 'a number or { re, im }', input);
  finiteCopy([re, im], () => name);
  return { re, im };
}

function fromNestedRows(name: string, rows: ArrayLike<unknown>): DenseMatrix {
  const cols = (rows[0] as ArrayLike<unknown>).length;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row)) throw invalidArgument(`${name}[${i}]`, 'a row of numbers', row);
    if (row.length !== cols)
      throw new DsysError(
        'RAGGED_ROWS',
        `${name}[${i}] has ${row.length} entries, but ${name}[0] has ${cols}.`,
      );
  }
  return fromFunction(rows.length, cols, (i, j) => {
    const value = (rows[i] as ArrayLike<number>)[j];
    if (!Number.isFinite(value)) throw badEntry(`${name}[${i}][${j}]`, value);
    return value;
  });
}

function checkShape(name: string, { rows, cols }: { rows: number; cols: number }): void {
  for (const [key, size] of Object.entries({ rows, cols })) {
    checkCount(`${name}.${key}`, size ?? null);
    if (size > 2 ** 27)
      throw new DsysError('TOO_LARGE', `${name} has ${size} ${key}; the limit is ${2 ** 27}.`);
  }
}

function checkIndices(name: string, indices: ArrayLike<number>, count: number, limit: number): void {
  if (!isList(indices)) throw invalidArgument(name, 'an array of indices', indices);
  if (indices.length !== count)
    throw new DsysError('SIZE_MISMATCH', `${name} must have ${count} entries, but has ${indices.length}.`);
  for (let k = 0; k < count; k++)
    if (!(Number.isInteger(indices[k]) && indices[k] >= 0 && indices[k] < limit))
      throw invalidArgument(`${name}[${k}]`, `a whole number from 0 to ${limit - 1}`, indices[k]);
}

function readTriplets(name: string, triplets: Triplets): SparseMatrix {
  const { rows, cols, rowIndices, columnIndices, values } = triplets;
  checkShape(name, triplets);
  if (!isList(values)) throw invalidArgument(`${name}.values`, 'an array of numbers', values);
  checkIndices(`${name}.rowIndices`, rowIndices, values.length, rows);
  checkIndices(`${name}.columnIndices`, columnIndices, values.length, cols);
  const checked = finiteCopy(values, (k) => `${name}[${rowIndices[k]}][${columnIndices[k]}]`);
  return fromTriplets({ ...triplets, values: checked });
}

function readCompressed(name: string, input: SparseMatrix): SparseMatrix {
  const { rows, cols, values } = input;
  checkShape(name, input);
  if (!isList(values)) throw invalidArgument(`${name}.values`, 'an array of numbers', values);
  checkIndices(`${name}.columnStarts`, input.columnStarts, cols + 1, values.length + 1);
  checkIndices(`${name}.rowIndices`, input.rowIndices, values.length, rows);
  const [columnStarts, rowIndices] = [new Int32Array(input.columnStarts), new Int32Array(input.rowIndices)];
  if (
    columnStarts[0] !== 0 ||
    columnStarts[cols] !== values.length ||
    columnStarts.some((s, j) => s > columnStarts[j + 1])
  )
    throw new DsysError('INVALID_ARGUMENT', `${name}.columnStarts must rise from 0 to ${values.length}.`);

  const columnOf = (k: number) => columnStarts.findLastIndex((start) => start <= k);
  const checked = finiteCopy(values, (k) => `${name}[${rowIndices[k]}][${columnOf(k)}]`);
  const result: SparseMatrix = { kind: 'sparse', rows, cols, columnStarts, rowIndices, values: checked };
  let canonical = !checked.includes(0);
  for (let j = 0; j < cols && canonical; j++)
    for (let k = columnStarts[j] + 1; k < columnStarts[j + 1]; k++)
      canonical &&= rowIndices[k] > rowIndices[k - 1];
  return canonical ? result : fromTriplets({ ...result, columnIndices: columnIndicesOf(result) });
}

/** A checked copy of `input`. A flat array becomes a column, unless `flatAs` says otherwise. */
export function readMatrix(name: string, input: MatrixInput, flatAs: 'row' | 'column' = 'column'): Matrix {
  if (typeof input === 'number') return fromNestedRows(name, [[input]]);
  if (isList(input)) {
    if (input.length === 0) return dense(0, 0, new Float64Array(0));
    if (isList(input[0])) return fromNestedRows(name, input);
    const data = readVector(name, input as ArrayLike<number>);
    return flatAs === 'row' ? dense(1, data.length, data) : dense(data.length, 1, data);
  }
  const { kind, rows, cols, data } = (input ?? {}) as Partial<DenseMatrix | ComplexMatrix>;
  if (kind === 'complex') throw new DsysError('INVALID_ARGUMENT', `${name} is complex, but must be real.`);
  if ((kind as string) === 'sparse') return readCompressed(name, input as SparseMatrix);
  if (rows === undefined || cols === undefined || !isList(data))
    throw invalidArgument(name, 'a matrix, such as an array of rows', input);
  checkShape(name, { rows, cols });
  if (data.length !== rows * cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `${name} is ${rows} x ${cols}, but its data has ${data.length} entries.`,
    );
  return dense(
    rows,
    cols,
    finiteCopy(data, (k) => `${name}[${k % rows}][${Math.floor(k / rows)}]`),
  );
}

/** As `readMatrix`, in dense storage. */
export function readDense(name: string, input: MatrixInput, flatAs?: 'row' | 'column'): DenseMatrix {
  return toDense(readMatrix(name, input, flatAs));
}

/** `reason` completes "because ...". */
export function requireShape(
  name: string,
  a: Matrix | ComplexMatrix,
  rows: number,
  cols: number,
  reason: string,
): void {
  if (a.rows !== rows || a.cols !== cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `${name} is ${a.rows} x ${a.cols}, but must be ${rows} x ${cols} because ${reason}.`,
    );
}

export function requireSquare(name: string, a: Matrix | ComplexMatrix): void {
  if (a.rows !== a.cols)
    throw new DsysError('SIZE_MISMATCH', `${name} is ${a.rows} x ${a.cols}, but must be square.`);
}

/**
 * A dense matrix from an array of rows or any other `MatrixInput`.
 * @throws RAGGED_ROWS, NOT_FINITE, SIZE_MISMATCH, INVALID_ARGUMENT
 */
export function matrix(input: MatrixInput): DenseMatrix {
  return readDense('matrix', input);
}

/**
 * A sparse matrix from its entries, in any order; repeated places add up. Cost: linear.
 * @throws NOT_FINITE, SIZE_MISMATCH, INVALID_ARGUMENT
 */
export function sparse(triplets: Triplets): SparseMatrix {
  checkOptions('sparse', triplets, ['rows', 'cols', 'rowIndices', 'columnIndices', 'values']);
  return readTriplets('sparse', triplets);
}

/** The matrix as an array of rows. */
export function toRows(a: Matrix): number[][];
export function toRows(a: ComplexMatrix): Complex[][];
export function toRows(a: Matrix | ComplexMatrix): (number | Complex)[][] {
  // Results may hold Infinity, which an input may not.
  const full = a?.kind === 'complex' || a?.kind === 'dense' ? a : readDense('matrix', a);
  const entry = (i: number, j: number) => (full.kind === 'complex' ? complexAt(full, i, j) : at(full, i, j));
  return range(0, full.rows).map((i) => range(0, full.cols).map((j) => entry(i, j)));
}
