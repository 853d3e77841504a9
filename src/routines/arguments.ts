// Turns what callers pass to a public routine into the typed arrays that the addon takes.
import { checkOptions, invalidArgument } from '../arguments/checks.js';
import { complexVector, fromParts } from '../linalg/complex-matrix.js';
import { fromFunction } from '../linalg/dense.js';
import {
  isList,
  readComplex,
  readComplexList,
  readDense,
  readVector,
  type MatrixInput,
} from '../linalg/input.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../linalg/types.js';

/** A `ComplexMatrix`, rows of numbers and `{ re, im }`, one such column, or any real matrix. */
export type ComplexMatrixInput =
  ComplexMatrix | MatrixInput | readonly (Complex | number)[] | readonly (readonly (Complex | number)[])[];

/** The addon checks the sizes and entries of such a matrix itself, so it needs no copy here. */
function isStoredAs(kind: 'dense' | 'complex', value: unknown): boolean {
  const matrix = value as Partial<DenseMatrix | ComplexMatrix> | null;
  return matrix?.kind === kind && matrix.data instanceof Float64Array;
}

function readReal(name: string, value: unknown, flatAs: 'row' | 'column'): unknown {
  return isStoredAs('dense', value) ? value : readDense(name, value as MatrixInput, flatAs);
}

export function readComplexMatrix(name: string, value: unknown): ComplexMatrix {
  if (isStoredAs('complex', value)) return value as ComplexMatrix;
  if (!Array.isArray(value) || value.length === 0) return fromParts(readDense(name, value as MatrixInput));
  if (!isList(value[0])) return complexVector(readComplexList(name, value));
  const rows = Array.from(value, (row, i) => readComplexList(`${name}[${i}]`, row));
  const real = readDense(
    name,
    rows.map((row) => row.map(({ re }) => re)),
  );
  return fromParts(
    real,
    fromFunction(real.rows, real.cols, (i, j) => rows[i][j].im),
  );
}

function readIntegers(name: string, value: unknown): Int32Array {
  if (!isList(value)) throw invalidArgument(name, 'an array of whole numbers', value);
  return Int32Array.from(value, (entry, k) => {
    if (typeof entry === 'boolean') return Number(entry);
    if (typeof entry === 'number' && entry === (entry | 0)) return entry;
    throw invalidArgument(`${name}[${k}]`, 'a 32-bit whole number', entry);
  });
}

const readers = {
  scalar: (_: string, value: unknown) => value,
  complex: (name: string, value: unknown) => readComplex(name, value as Complex),
  vector: (name: string, value: unknown) => readVector(name, value as number[]),
  integers: readIntegers,
  matrix: (name: string, value: unknown) => readReal(name, value, 'column'),
  /** A matrix with a row for each output: a flat array is one row. */
  outputMatrix: (name: string, value: unknown) => readReal(name, value, 'row'),
  complexMatrix: readComplexMatrix,
};

export type ArgumentKind = keyof typeof readers;

/** Returns the function that reads the arguments of `routine` and refuses names that it does not have. */
export function argumentReader<Native>(
  routine: string,
  kinds: Record<string, ArgumentKind>,
): (args: object) => Native {
  const names = Object.keys(kinds);
  return (args) => {
    const given = args as Record<string, unknown>;
    checkOptions(routine, given, names);
    const read: Record<string, unknown> = {};
    for (const name of Object.keys(given))
      if (given[name] !== undefined) read[name] = readers[kinds[name]](name, given[name]);
    return read as Native;
  };
}
