// Pencils, subspaces and polynomials in other units, and the way back.
import { reciprocals, scaleColumns, timesTranspose } from '../../src/linalg/arithmetic.js';
import { fromFunction } from '../../src/linalg/dense.js';
import { columnNorms } from '../../src/linalg/norms.js';
import { qr } from '../../src/linalg/qr.js';
import { polynomialEntries } from '../../src/polynomial/index.js';
import { knownPencil } from '../support/pencils.js';
import { beside, unordered } from './answers.js';
import { changed, fixed, restored, undone, type Axis, type Units } from './units.js';

export const pick = (items, seed: number) => items[seed % items.length];

/** The named fields of a result, and its warnings. */
export const fields = (result, names: string) =>
  Object.fromEntries([...names.split(' '), 'warnings'].map((name) => [name, result[name]]));

export const indexNames = 'rightIndices infiniteBlocks leftIndices';

/** With this structure: full for an even seed, and else nearly canonical, with couplings that lead one way only. */
export function drawPencil(structure, random, seed: number) {
  const sparse = (_, n: number) =>
    fromFunction(n, n, (i, j) =>
      i === j || (i < j && random.uniform() < 1 / n) ? 0.5 + random.uniform() : 0,
    );
  return knownPencil(structure, random, seed % 2 ? sparse : undefined);
}

/** The gain multiplies both matrices. */
export function pencilIn(u: Units, { A, E }) {
  const [rows, cols] = [u.equations(A.rows), u.states(A.cols)];
  return { A: changed(A, rows, cols, u.gain * u.time), E: changed(E, rows, cols, u.gain) };
}

export const valuesBack = (values, u: Units) =>
  unordered(
    values.map(({ re, im }) => ({ re: re / u.time, im: im / u.time })),
    0.1,
  );

/** Jordan blocks, by their sizes. */
export const blocksBack = (blocks, u: Units) =>
  Object.fromEntries(
    blocks.map(({ size }) => [
      size,
      valuesBack(
        blocks.filter((block) => block.size === size).map(({ value }) => value),
        u,
      ),
    ]),
  );

/** Orthonormal columns with the span of V, whose rows were changed by `rows`. */
export function basisBack(V, rows: Axis = fixed(V.rows)) {
  const back = restored(V, rows);
  return qr(scaleColumns(back, reciprocals(columnNorms(back)))).basis();
}

/** The same span by its projector, which is unique. */
export function spanBack(V, rows?: Axis) {
  const Q = basisBack(V, rows);
  return { dimension: V.cols, projector: beside(timesTranspose(Q, Q), 1) };
}

/** value factor^power, for a whole power, without leaving the range of doubles on the way. */
export const timesPower = (value: number, factor: number, power: number): number =>
  power === 0
    ? value
    : timesPower(power > 0 ? value * factor : value / factor, factor, power - Math.sign(power));

/** factor time^shift p(s / time). The default shift keeps the coefficients of a low degree within range. */
export const stretched = (p, time: number, factor = 1, shift = (p.length - 1) >> 1): number[] =>
  p.map((value, k) => timesPower(value * factor, time, shift - (p.length - 1 - k)));

/** The inverse of `stretched`. */
export const shrunk = (p, time: number, factor: number, shift: number): number[] =>
  p.map((value, k) => timesPower(value, time, p.length - 1 - k - shift) / factor);

export const monicBack = (p, u: Units) => shrunk(p, u.time, 1, p.length - 1);

/** factor diag(rows) P(s / time) diag(cols), reordered, for rows of polynomials. */
export const entriesIn = (P, time: number, rows: Axis, cols: Axis, factor = 1, shift = 0) =>
  rows.from.map((i, row) =>
    cols.from.map((j, col) =>
      stretched(P[i][j], time, factor * rows.factors[row] * cols.factors[col], shift),
    ),
  );

/** The inverse of `entriesIn`, for a polynomial matrix. `shift` may depend on the place in that matrix. */
export function entriesBack(
  P,
  time: number,
  rows: Axis,
  cols: Axis,
  factor = 1,
  shift: (i: number, j: number) => number = () => 0,
) {
  const entries = polynomialEntries(P);
  return undone(rows).from.map((i) =>
    undone(cols).from.map((j) =>
      shrunk(entries[i][j], time, factor * rows.factors[i] * cols.factors[j], shift(i, j)),
    ),
  );
}

/** Rows of polynomials as one whole. Their degrees count too. */
export const asWhole = (entries) => beside(entries, 1);

/** The values of rows of polynomials at a real point. */
export const valuesAt = (entries, s: number, cols = entries[0]?.length ?? 0) =>
  fromFunction(entries.length, cols, (i, j) => entries[i][j].reduce((total, c) => total * s + c, 0));

/** A Popov form of changed rows, with its pivots monic again. */
export function popovBack(P, pivots: number[], degrees: number[], time: number, rows: Axis) {
  const cols = { ...fixed(P.cols), factors: pivots.map((row) => 1 / rows.factors[row]) };
  return entriesBack(P, time, rows, cols, 1, (_, j) => degrees[j]);
}
