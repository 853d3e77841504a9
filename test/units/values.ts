// Results in other units, as plain numbers in the first ones. Models are evaluated without the library.
import { timesTranspose } from '../../src/linalg/arithmetic.js';
import { abs, div, mul, rowsOf, sub } from '../support/oracle.js';
import { beside, unordered } from './answers.js';
import { dual, fixed, restored, type Axis, type Units } from './units.js';

const real = (re: number) => ({ re, im: 0 });
const plus = (a, b) => ({ re: a.re + b.re, im: a.im + b.im });
export const times = (factor: number, { re, im }) => ({ re: factor * re, im: factor * im });

/** The sum of the matrices times their complex weights, as rows. */
const combined = (terms) =>
  terms
    .map(([weight, M]) => (Array.isArray(M) ? M : rowsOf(M)).map((row) => row.map((x) => times(x, weight))))
    .reduce((a, b) => a.map((row, i) => row.map((z, j) => plus(z, b[i][j]))));

/** C K^-1 B + D by elimination. The pivots are chosen in equilibrated units, as the sweep's own would mislead. */
function schurComplement(K, B, C, D) {
  const n = K.length;
  const M = [
    ...K.map((row, i) => [...row, ...B[i]]),
    ...C.map((row, i) => [...row.map((z) => times(-1, z)), ...D[i]]),
  ];
  const sizes = K.map((row) => row.map(abs));
  let [rows, cols] = [[], Array(n).fill(1)];
  for (let sweep = 0; sweep < 60; sweep++) {
    rows = sizes.map((row) => 1 / row.reduce((total, x, j) => total + x * cols[j], 0));
    cols = cols.map((_, j) => 1 / sizes.reduce((total, row, i) => total + row[j] * rows[i], 0));
  }
  // Powers of two cause no rounding.
  const exact = (x: number) => (x === undefined ? 1 : 2 ** Math.round(Math.log2(x)));
  M.forEach((row, i) => (M[i] = row.map((z, j) => times(exact(cols[j]), times(exact(rows[i]), z)))));
  const even = [M.slice(0, n).flatMap((row) => row.slice(n)), M.slice(n).flatMap((row) => row.slice(0, n))];
  const [b, c] = even.map((entries) => Math.max(...entries.map(abs)));
  const share = b > 0 && c > 0 ? exact(Math.sqrt(c) / Math.sqrt(b)) : 1;
  M.forEach(
    (row, i) => (M[i] = row.map((z, j) => times(i < n === j < n ? 1 : i < n ? share : 1 / share, z))),
  );
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k; i < n; i++) if (abs(M[i][k]) > abs(M[pivot][k])) pivot = i;
    [M[k], M[pivot]] = [M[pivot], M[k]];
    for (let i = k + 1; i < M.length; i++) {
      const factor = div(M[i][k], M[k][k]);
      for (let j = k; j < M[i].length; j++) M[i][j] = sub(M[i][j], mul(factor, M[k][j]));
    }
  }
  return M.slice(n).map((row) => row.slice(n));
}

function termsAt(terms, s) {
  return combined(
    terms.map(({ matrix, power = 0, delay = 0 }) => {
      const [size, angle] = [
        abs(s) ** power * Math.exp(-delay * s.re),
        power * Math.atan2(s.im, s.re) - delay * s.im,
      ];
      return [times(size, { re: Math.cos(angle), im: Math.sin(angle) }), matrix];
    }),
  );
}

function entriesAt(G, s) {
  const one = (M) => combined([[real(1), M]]);
  const horner = (p) => p.reduce((total, c) => plus(mul(total, s), real(c)), real(0));
  if (G.kind === 'tf') return G.num.map((row, i) => row.map((p, j) => div(horner(p), horner(G.den[i][j]))));
  if (G.kind === 'zpk')
    return G.gain.map((row, i) =>
      row.map((gain, j) => {
        const [above, below] = [G.zeros[i][j], G.poles[i][j]];
        const factor = (roots, k) => (roots[k] ? sub(s, roots[k]) : real(1));
        return [...above, ...below].reduce(
          (z, _, k) => mul(z, div(factor(above, k), factor(below, k))),
          real(gain),
        );
      }),
    );
  if (G.kind === 'structured')
    return schurComplement(...([G.K, G.B, G.C].map((terms) => termsAt(terms, s)) as [0, 0, 0]), one(G.D));
  if (G.kind === 'second-order') {
    const K = combined([
      [mul(s, s), G.M],
      [s, G.D],
      [real(1), G.K],
    ]);
    return schurComplement(
      K,
      one(G.B),
      combined([
        [real(1), G.C],
        [s, G.Cv],
      ]),
      one(G.Du),
    );
  }
  const E = G.E ?? rowsOf(G.A).map((row, i) => row.map((_, j) => Number(i === j)));
  return schurComplement(
    combined([
      [s, E],
      [real(-1), G.A],
    ]),
    one(G.B),
    one(G.C),
    one(G.D),
  );
}

/** G(s) for a model of any kind. */
export function valueAt(G, s) {
  const rows = entriesAt(G, s);
  const data = Float64Array.from(rows[0].flatMap((_, j) => rows.flatMap((row) => [row[j].re, row[j].im])));
  return { kind: 'complex', rows: rows.length, cols: rows[0].length, data };
}

export const points = [
  { re: 0.11, im: 0.23 },
  { re: 0.31, im: 1.13 },
  { re: 2.9, im: -2.4 },
];

/** A model by its values. `back` takes one of them to the first units; `floor` is the size below which they are rounding. */
export function modelBack(G, units: Units, back = units.responseBack, floor = 0) {
  return {
    values: beside(
      points.map((s) => back(valueAt(G, times(units.rate(G), s)))),
      floor,
    ),
    sampleTime: G.sampleTime * units.time,
  };
}

/** Poles or zeros of G. */
export const rootsBack = (roots, G, units: Units) =>
  unordered(
    roots.map((z) => times(1 / units.rate(G), z)),
    0.1,
  );

/** A quantity in this unit, which may be absent. */
export const over = (value, unit: number) =>
  value === null || value === undefined
    ? null
    : typeof value === 'number'
      ? value / unit
      : Array.from(value, (x: number) => x / unit);

/** Without the closest rank decision, whose singular values rightly follow the units. */
export const plain = (result) => ({ ...result, rankDecision: null });

/** The coefficients of 1, s, s^2 and so on, or from `first` on. */
export const seriesBack = (terms, G, u: Units, first = 0, floor = 0) =>
  beside(
    terms.map((M, k) => u.responseBack(M, u.rate(G) ** -(k + first))),
    floor,
  );

/** Below this, a value of G is rounding. */
export const sizeOf = (G) => Math.max(...valueAt(G, points[1]).data.map(Math.abs));

/** The same factor for each input and its output, which keeps a passive model passive. */
export const powerPorts = (G, u: Units) => u.withPairedPorts().system(G);

/** The rows of A, E and B. */
export const equationsOf = (G, u: Units) => (G.E ? u.equations(G.states) : dual(u.states(G.states)));

/** The Gramian of a factor whose rows were divided by the factors of `axis`, and multiplied by `unit`. */
export function gramianBack(factor, axis: Axis, unit: number) {
  const R = restored(factor, dual(axis), fixed(factor.cols), unit);
  return timesTranspose(R, R);
}
