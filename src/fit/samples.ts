// Samples of a frequency response: checked, and put into the form that the fitting methods work on.
import { DsysError } from '../../lib/errors.js';
import { describe, invalidArgument } from '../arguments/checks.js';
import { multiply } from '../linalg/arithmetic.js';
import { complexTranspose, complexVector } from '../linalg/complex-matrix.js';
import { columnRange, fromFunction } from '../linalg/dense.js';
import { isList, readComplexList, readVector, requireShape } from '../linalg/input.js';
import { svd } from '../linalg/svd.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../linalg/types.js';

/** What `frequencyResponse` and `loadFrequencyData` return is of this kind. */
export interface FrequencyData {
  /** In rad/s, not negative, in any order. */
  readonly frequencies: ArrayLike<number>;
  /** For each frequency a complex number, or a matrix with a row for each output. */
  readonly response: readonly (
    ComplexMatrix | Complex | number | readonly (readonly (Complex | number)[])[]
  )[];
}

export interface Sample {
  readonly frequency: number;
  readonly value: ComplexMatrix;
}

function readValue(name: string, given: FrequencyData['response'][number]): ComplexMatrix {
  if (Array.isArray(given)) {
    const rows = given.map((row, i) => readComplexList(`${name}[${i}]`, row));
    if (rows.some(({ length }) => length !== rows[0].length))
      throw new DsysError('RAGGED_ROWS', `The rows of ${name} differ in length.`);
    return complexTranspose({ ...complexVector(rows.flat()), rows: rows[0]?.length ?? 0, cols: rows.length });
  }
  const { kind, rows, cols, data } = (given ?? {}) as ComplexMatrix;
  if (kind !== 'complex') return complexVector(readComplexList(name, [given as Complex]));
  if (data?.length !== 2 * rows * cols) throw invalidArgument(name, 'a complex matrix', given);
  return { kind, rows, cols, data: readVector(name, data) };
}

/** By rising frequency. */
export function readSamples(data: FrequencyData): Sample[] {
  if (describe(data) !== 'an object' || !isList(data.response))
    throw invalidArgument('data', 'an object with frequencies and response', data);
  const frequencies = readVector('frequencies', data.frequencies);
  if (frequencies.length !== data.response.length)
    throw new DsysError(
      'SIZE_MISMATCH',
      `There are ${frequencies.length} frequencies, but ${data.response.length} values in response.`,
    );
  const samples = Array.from(frequencies, (frequency, k) => {
    if (frequency < 0) throw invalidArgument(`frequencies[${k}]`, 'at least 0', frequency);
    return { frequency, value: readValue(`response[${k}]`, data.response[k]) };
  });
  const { rows, cols } = samples[0]?.value ?? { rows: 1, cols: 1 };
  if (rows * cols === 0) throw new DsysError('SIZE_MISMATCH', 'The response has no inputs or no outputs.');
  samples.forEach(({ value }, k) => requireShape(`response[${k}]`, value, rows, cols, 'response[0] is'));
  return samples.sort((a, b) => a.frequency - b.frequency);
}

/** A column for each entry of the response. Rows 2k and 2k + 1 hold the real and imaginary part at sample k. */
export function entryColumns(samples: readonly Sample[]): DenseMatrix {
  const entries = samples[0].value.data.length / 2;
  return fromFunction(2 * samples.length, entries, (i, j) => samples[i >> 1].value.data[2 * j + (i & 1)]);
}

const MAX_MIXTURES = 12;

/** A few real mixtures of the entries that show all their poles, at a cost that does not grow with the ports. */
export function leadingMixtures(samples: readonly Sample[]): DenseMatrix {
  const entries = entryColumns(samples);
  const { values, V } = svd(entries);
  const count = Math.min(MAX_MIXTURES, values.filter((value) => value > 1e-12 * values[0]).length);
  return multiply(entries, columnRange(V, 0, Math.max(1, count)));
}

/** Multiplies each complex row of `columns` by the number in the same place of the one column `factors`. */
export function timesSamples(factors: DenseMatrix, columns: DenseMatrix): DenseMatrix {
  const [f, x] = [factors.data, columns.data];
  return fromFunction(columns.rows, columns.cols, (i, j) => {
    const [k, place] = [i & ~1, j * columns.rows + (i & ~1)];
    return i & 1 ? f[k] * x[place + 1] + f[k + 1] * x[place] : f[k] * x[place] - f[k + 1] * x[place + 1];
  });
}
