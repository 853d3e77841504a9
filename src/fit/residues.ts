// From poles to a real state-space model, by least squares.
import { combine, divideColumns, scale, scaleBy, transposeTimes } from '../linalg/arithmetic.js';
import {
  at,
  blockMatrix,
  columnRange,
  dense,
  fromFunction,
  hstack,
  range,
  rowRange,
  select,
  transpose,
  vstack,
  zeros,
} from '../linalg/dense.js';
import { maxAbs } from '../linalg/norms.js';
import { svd } from '../linalg/svd.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import type { Realization } from '../systems/state-space/system.js';
import { bestWeights, degreeOf, fractionColumns, modalPair, withConstant } from './partial-fractions.js';
import { entryColumns, type Sample } from './samples.js';

/** A part of rank one of the residue at a pole. */
export interface ModalTerm {
  readonly pole: Complex;
  /** Its rows of B. */
  readonly inputs: DenseMatrix;
  /** About the most that it adds to a sample. */
  readonly size: number;
}

/** The terms of the best fit with these poles, largest first. */
export function modalTerms(samples: readonly Sample[], poles: readonly Complex[]): ModalTerm[] {
  const { rows, cols } = samples[0].value;
  const basis = fractionColumns(samples, poles);
  const weights = bestWeights(withConstant(basis), entryColumns(samples));
  const partAt = (k: number) => dense(rows, cols, select(weights, [k]).data);
  let start = 0;
  const terms = poles.flatMap((pole) => {
    const [first, degree] = [start, degreeOf(pole)];
    start += degree;
    const [re, im] = [partAt(first), degree === 2 ? partAt(first + 1) : zeros(rows, cols)];
    const real = blockMatrix([
      [re, scale(-1, im)],
      [im, re],
    ]);
    const { values, V } = svd(degree === 2 ? real : re);
    const reach = maxAbs(columnRange(basis, first, start));
    // The real form of a complex matrix has each singular value twice, and any vector of the plane serves.
    const taken: DenseMatrix[] = [];
    return range(0, values.length).flatMap((k) => {
      let v = columnRange(V, k, k + 1);
      for (const other of taken) v = combine(1, v, -transposeTimes(other, v).data[0], other);
      if (Math.hypot(...v.data) < 0.3) return [];
      v = scale(1 / Math.hypot(...v.data), v);
      const inputs = transpose(dense(cols, degree, v.data));
      taken.push(v, ...(degree === 2 ? [vstack(scale(-1, rowRange(v, cols)), rowRange(v, 0, cols))] : []));
      return [{ pole, inputs, size: values[k] * reach }];
    });
  });
  return terms.sort((a, b) => b.size - a.size);
}

/** The model with these poles and rows of B, and the C and D that fit best. */
export function realizeTerms(samples: readonly Sample[], terms: readonly ModalTerm[]): Realization {
  const { rows, cols } = samples[0].value;
  const poles = terms.map(({ pole }) => pole);
  const [{ A }, basis] = [modalPair(poles), fractionColumns(samples, poles)];
  const B = vstack(zeros(0, cols), ...terms.map(({ inputs }) => inputs));
  // In a block of order 2, (sI - A)^-1 is [f, -g; g, f] / 2 with the two columns f and g of the basis.
  const firsts = poles.flatMap((pole) => (pole.im === 0 ? [0] : [1, -1]));
  const statesFor = (input: number) =>
    fromFunction(basis.rows, A.rows, (i, j) => {
      if (firsts[j] === 0) return at(basis, i, j) * at(B, j, input);
      const top = firsts[j] > 0 ? j : j - 1;
      const turned = firsts[j] * at(basis, i, top + 1) * at(B, j + firsts[j], input);
      return (at(basis, i, top) * at(B, j, input) - turned) / 2;
    });
  const constants = (input: number) =>
    fromFunction(basis.rows, cols, (i, j) => Number(j === input && !(i & 1)));
  const entries = entryColumns(samples);
  const weights = transpose(
    bestWeights(
      vstack(...range(0, cols).map((input) => hstack(statesFor(input), constants(input)))),
      vstack(...range(0, cols).map((input) => columnRange(entries, input * rows, (input + 1) * rows))),
    ),
  );
  // Each block gets inputs and outputs of about equal size.
  const C = columnRange(weights, 0, A.rows);
  const units = firsts.map((offset, j) => Math.sqrt(maxAbs(select(C, undefined, [j, j + offset]))) || 1);
  return {
    A,
    B: scaleBy(units, B),
    C: divideColumns(C, units),
    D: columnRange(weights, A.rows),
  };
}
