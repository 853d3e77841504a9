// The examples of CAREX and DAREX (Benner, Laub and Mehrmann) that formulas define, under their numbers there.
// Each family includes the collection's own parameter, but for the sizes of 3.1, 4.2 and 4.3, and for `onBoundary`.
import { matrix } from '../../../src/index.js';
import { solve } from '../../../src/linalg/lu.js';
import { rowsOf } from '../../support/oracle.js';

export const grid = (rows: number, cols: number, entry): number[][] =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => Number(entry(i, j))));
/** Rows of `cols` entries. */
export const by = (cols: number, ...entries: number[]) =>
  grid(entries.length / cols, cols, (i, j) => entries[i * cols + j]);
export const diag = (...entries: number[]) =>
  grid(entries.length, entries.length, (i, j) => (i === j ? entries[i] : 0));
export const eye = (n: number, size = 1) => diag(...Array(n).fill(size));
export const shift = (n: number) => grid(n, n, (i, j) => j === i + 1);
export const last = (n: number) => grid(n, 1, (i) => i === n - 1);

/** V diag(entries) V for the reflection V = I - 2/3 ones. */
function reflected(...entries: number[]) {
  const V = (i, k) => Number(i === k) - 2 / 3;
  return grid(3, 3, (i, j) => entries.reduce((sum, entry, k) => sum + entry * (V(i, k) * V(j, k)), 0));
}

function vehicles(count: number) {
  const n = 2 * count - 1;
  return {
    A: grid(n, n, (i, j) => (i % 2 ? Number(j === i - 1) - Number(j === i + 1) : -Number(i === j))),
    B: grid(n, count, (i, j) => i === 2 * j),
    Q: grid(n, n, (i, j) => (i === j && i % 2 ? 10 : 0)),
  };
}

function circulant(n: number) {
  const angles = Array.from({ length: n }, (_, k) => (2 * Math.PI * k) / n);
  const root = (pole) => 1 / (Math.hypot(pole, 1) - pole);
  const entry = (gap) =>
    angles.reduce((sum, t, k) => sum + root(2 * Math.cos(t) - 2) * Math.cos(angles[(gap * k) % n]), 0) / n;
  const A = grid(n, n, (i, j) => (i === j ? -2 : [1, n - 1].includes(Math.abs(i - j))));
  return { A, B: eye(n), Q: eye(n), X: grid(n, n, (i, j) => entry(Math.abs(i - j))) };
}

function springs(count: number) {
  const [n, mass, damping] = [2 * count, 4, 4];
  const stiffness = (i, j) => (i === j ? (i % (count - 1) ? 2 : 1) : -Number(Math.abs(i - j) === 1));
  const force = (i, j) => (j < count ? -stiffness(i, j) : -damping * Number(j === i + count)) / mass;
  return {
    A: grid(n, n, (i, j) => (i < count ? j === i + count : force(i - count, j))),
    B: grid(n, 2, (i, j) => (j ? -Number(i === n - 1) : Number(i === count)) / mass),
    Q: eye(n),
  };
}

/** A rod in linear finite elements, heated and observed on [0.2, 0.3], with the mass matrix divided out. */
function rod(n: number) {
  const h = 1 / (n + 1);
  const band = (middle, side) =>
    matrix(grid(n, n, (i, j) => (i === j ? middle : Math.abs(i - j) === 1 && side)));
  const areaTo = (t) => (Math.abs(t) < 1 ? t - (t * Math.abs(t)) / 2 : Math.sign(t) / 2);
  const load = grid(n, 1, (i) => h * (areaTo(0.3 / h - i - 1) - areaTo(0.2 / h - i - 1)));
  const [A, B] = [band(-0.02 / h, 0.01 / h), matrix(load)].map((M) =>
    rowsOf(solve(band((2 * h) / 3, h / 6), M)),
  );
  return { A, B, Q: grid(n, n, (i, j) => load[i][0] * load[j][0]) };
}

const hinf = (e: number) => ({
  A: by(2, 3 - e, 1, 4, 2 - e),
  B: by(1, 1, 1),
  Q: by(2, 4 * e - 11, 2 * e - 5, 2 * e - 5, 2 * e - 2),
});
/** CAREX 2.5 at its own parameter: the closed loop of its only real solution has the poles i and -i. */
export const onBoundary = hinf(0);

const laub = { A: by(2, 4, 3, -4.5, -3.5), B: by(1, 1, -1), Q: by(2, 9, 6, 6, 4) };
const family = (name: string, values: number[], make) =>
  values.map((e) => ({ name: `${name} (${e})`, ...make(e) }));

/** `X` is given where the example is too large for `exactRiccati`. */
export const carex = [
  { name: '1.1', A: shift(2), B: last(2), Q: diag(1, 2) },
  { name: '1.2', ...laub },
  ...family('2.1', [1, 1e-6, 1e-12], (e) => ({ A: diag(1, -2), B: by(1, e, 0), Q: by(2, 1, 1, 1, 1) })),
  ...family('2.2', [1, 1e-8], (e) => ({
    A: diag(-0.1, -0.02),
    B: by(2, 0.1, 0, 0.001, 0.01),
    Q: by(2, 100, 1e3, 1e3, 1e4),
    R: by(2, 1 + e, 1, 1, 1),
  })),
  ...family('2.3', [1, 1e6, 1e14], (e) => ({ A: by(2, 0, e, 0, 0), B: last(2), Q: eye(2) })),
  ...family('2.4', [1, 1e-7], (e) => ({ A: by(2, 1 + e, 1, 1, 1 + e), B: eye(2), Q: eye(2, e * e) })),
  ...family('2.5', [1, 1e-3, 1e-6], hinf),
  ...family('2.6', [1, 1e6, 1e8], (e) => ({
    A: reflected(e, 2 * e, 3 * e),
    B: eye(3),
    Q: reflected(1 / e, 1, e),
    R: eye(3, e),
  })),
  ...family('2.7', [1, 1e-6], (e) => ({
    A: by(4, 0, 0.4, 0, 0, 0, 0, 0.345, 0, 0, -0.524 / e, -0.465 / e, 0.262 / e, 0, 0, 0, -1 / e),
    B: by(1, 0, 0, 0, 1 / e),
    Q: diag(1, 0, 1, 0),
  })),
  ...family('2.8', [1, 1e-6], (e) => ({
    A: by(4, -e, 1, 0, 0, -1, -e, 0, 0, 0, 0, e, 1, 0, 0, -1, e),
    B: grid(4, 1, () => 1),
    Q: grid(4, 4, () => 1),
  })),
  ...family('3.1', [5], vehicles),
  ...family('3.2', [64], circulant),
  ...family('4.1', [21], (n) => ({ A: shift(n), B: last(n), Q: grid(n, n, (i, j) => i + j === 0) })),
  ...family('4.2', [12], rod),
  ...family('4.3', [5], springs),
];

const twoOutputs = by(6, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, -1, 0);

export const darex = [
  { name: '1.1', A: by(2, 2, -1, 1, 0), B: by(1, 1, 0), Q: diag(0, 1), R: diag(0) },
  {
    name: '1.2',
    A: by(2, 0, 1, 0, -1),
    B: by(2, 1, 0, 2, 1),
    Q: by(2, -4 / 11, -4 / 11, -4 / 11, 7 / 11),
    R: by(2, 9, 3, 3, 1),
    S: by(2, 3, 1, -1, 7),
  },
  { name: '1.3', A: shift(2), B: last(2), Q: by(2, 1, 2, 2, 4) },
  {
    name: '1.4',
    A: by(3, 0, 0.1, 0, 0, 0, 0.01, 0, 0, 0),
    B: by(2, 1, 0, 0, 0, 0, 1),
    Q: diag(1e5, 1e3, -10),
    R: diag(0, 1),
  },
  {
    name: '1.9',
    A: grid(6, 6, (i, j) => j === i + 1 && j !== 3),
    B: grid(6, 2, (i, j) => i === 3 * j + 2),
    Q: grid(6, 6, (i, j) => twoOutputs.reduce((sum, row) => sum + row[i] * row[j], 0)),
    R: diag(3, 1),
    S: grid(6, 2, (i, j) => j === 0 && twoOutputs[0][i] + twoOutputs[1][i]),
  },
  ...family('2.1', [1, 1e6, 1e12], (e) => ({ ...laub, R: diag(e) })),
  ...family('2.2', [1, 1e6], (e) => ({
    A: diag(0.9512, 0.9048),
    B: by(2, 4.877, 4.877, -1.1895, 3.569),
    Q: diag(0.005, 0.02),
    R: diag(1 / (3 * e), 3 * e),
  })),
  ...family('2.3', [1, 1e6, 1e12], (e) => ({ A: by(2, 0, e, 0, 0), B: last(2), Q: eye(2) })),
  ...family('2.4', [1, 1e6], (e) => ({ A: reflected(0, 1, 3), B: eye(3), Q: eye(3, e), R: eye(3, e) })),
  ...family('2.5', [1e2, 1e8], (tau) => ({
    A: grid(4, 4, (i, j) => (i + j ? i === j + 1 : 1 - 1 / tau)),
    B: by(1, 1 / tau, 0, 0, 0),
    Q: diag(0, 0, 0, 1),
    R: diag(0.25),
  })),
  ...family('4.1', [100], (n) => ({
    A: shift(n),
    B: last(n),
    Q: eye(n),
    X: grid(n, n, (i, j) => (i === j ? i + 1 : 0)),
  })),
];
