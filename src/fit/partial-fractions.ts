// Real rational functions with given poles. Of a complex pair, only the upper pole is listed.
import { dgelsd } from '../../lib/generated/lapack.js';
import { reciprocals, scaleBy, scaleColumns } from '../linalg/arithmetic.js';
import { complex, divide, modulus } from '../linalg/complex.js';
import { blockDiagonal, dense, fromFunction, hstack, rowRange, sum, zeros } from '../linalg/dense.js';
import { columnNorms, powerOfTwo } from '../linalg/norms.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import type { Sample } from './samples.js';

export const degreeOf = (pole: Complex): number => (pole.im === 0 ? 1 : 2);
export const totalDegree = (poles: readonly Complex[]): number => sum(poles.map(degreeOf));

/** The A and b for which (sI - A)^-1 b holds the functions of `fractionColumns`. */
export function modalPair(poles: readonly Complex[]): { A: DenseMatrix; b: DenseMatrix } {
  const blocks = poles.map(({ re, im }) =>
    im === 0 ? dense(1, 1, Float64Array.of(re)) : dense(2, 2, Float64Array.of(re, -im, im, re)),
  );
  const weights = Float64Array.from(poles.flatMap(({ im }) => (im === 0 ? [1] : [2, 0])));
  return { A: blockDiagonal(zeros(0, 0), ...blocks), b: dense(weights.length, 1, weights) };
}

/**
 * At the samples, 1 / (s - p) for a real pole. For a pair, the two functions whose weights are the real and the
 * imaginary part of the residue at p. The rows are as in `entryColumns`.
 */
export function fractionColumns(samples: readonly Sample[], poles: readonly Complex[]): DenseMatrix {
  const columns = zeros(2 * samples.length, totalDegree(poles));
  let start = 0;
  for (const pole of poles) {
    samples.forEach(({ frequency }, k) => {
      const [a, b] = [pole.im, -pole.im].map((im) => divide(complex(1), complex(-pole.re, frequency - im)));
      columns.data.set(pole.im === 0 ? [a.re, a.im] : [a.re + b.re, a.im + b.im], start + 2 * k);
      if (pole.im !== 0) columns.data.set([b.im - a.im, a.re - b.re], start + columns.rows + 2 * k);
    });
    start += degreeOf(pole) * columns.rows;
  }
  return columns;
}

/** Appends the constant function. */
export const withConstant = (columns: DenseMatrix): DenseMatrix =>
  hstack(
    columns,
    fromFunction(columns.rows, 1, (i) => 1 - (i & 1)),
  );

/** Least squares for columns that may be dependent and of any size. */
export function bestWeights(columns: DenseMatrix, targets: DenseMatrix): DenseMatrix {
  const units = reciprocals(columnNorms(columns).map(powerOfTwo));
  const { b } = dgelsd({ a: scaleColumns(columns, units), b: targets, rcond: 1e-14 });
  return scaleBy(units, rowRange(b, 0, columns.cols));
}

/** Beyond this, a pole is a constant on the band. The highest frequency is about 1. */
const FAR = 1e7;

/** The upper poles that are finite, kept off the imaginary axis. With `stable`, unstable ones are mirrored. */
export function usablePoles(values: readonly Complex[], stable: boolean): Complex[] {
  return values
    .filter((pole) => pole.im >= 0 && modulus(pole) < FAR)
    .map((pole) => {
      const distance = Math.max(Math.abs(pole.re), 1e-13 * modulus(pole), 1e-30);
      return complex(stable || pole.re <= 0 ? -distance : distance, pole.im);
    });
}
