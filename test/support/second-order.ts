// Second-order models for tests, and their transfer functions in plain JavaScript.
import { logSpaced } from '../../src/analysis/frequency/grid.js';
import { frequencyResponse, secondOrder } from '../../src/index.js';
import { addIdentity, scaleBy, scaleColumns, timesTranspose } from '../../src/linalg/arithmetic.js';
import { complexSubtract } from '../../src/linalg/complex-matrix.js';
import { matrix } from '../../src/linalg/input.js';
import { seededRandom } from '../../src/linalg/random.js';
import { toDense } from '../../src/linalg/sparse.js';
import { spectralNorm } from '../../src/linalg/svd.js';
import { rowsOf, transferAt } from './oracle.js';

/** A first-order form that the library did not make, for `transferAt`. */
export function doubled(system) {
  const [M, D, K, B, C, Cv] = ['M', 'D', 'K', 'B', 'C', 'Cv'].map((name) => rowsOf(system[name]));
  const [unit, zero] = [1, 0].map((value) => M.map((row, i) => row.map((_, j) => value * Number(i === j))));
  const beside = (a, b) => a.map((row, i) => [...row, ...b[i]]);
  const negated = (rows) => rows.map((row) => row.map((value) => -value));
  return {
    E: matrix([...beside(unit, zero), ...beside(zero, M)]),
    A: matrix([...beside(zero, unit), ...negated(beside(K, D))]),
    B: matrix([...B.map((row) => row.map(() => 0)), ...B]),
    C: matrix(beside(C, Cv)),
    D: system.Du,
    sampleTime: system.sampleTime,
  };
}

export const secondOrderAt = (system, s) => transferAt(doubled(system), s);

export function changed(system, changes) {
  const { M, D, K, B, C, Cv, Du, sampleTime } = system;
  return secondOrder({ M, D, K, B, C, Cv, Du, sampleTime, ...changes });
}

/** Symmetric positive definite M, D and K, two inputs, and three outputs of every kind. */
export function randomStructure(n: number, seed = 1) {
  const random = seededRandom(seed);
  const definite = () => {
    const root = random.matrix(n, n);
    return addIdentity(timesTranspose(root, root), 0.5);
  };
  const [B, C, Cv, Du] = [
    [n, 2],
    [3, n],
    [3, n],
    [3, 2],
  ].map(([rows, cols]) => random.matrix(rows, cols));
  return secondOrder({ M: definite(), D: definite(), K: definite(), B, C, Cv, Du });
}

/** The same transfer function with each coordinate, and its force, in a unit of up to 1e6. */
export function inOtherCoordinates(system, seed = 1) {
  const random = seededRandom(seed);
  const units = Array.from({ length: system.coordinates }, () => 10 ** (12 * random.uniform() - 6));
  const [M, D, K] = [system.M, system.D, system.K].map((a) => scaleBy(units, toDense(a), units));
  const [C, Cv] = [system.C, system.Cv].map((a) => scaleColumns(a, units));
  return changed(system, { M, D, K, C, Cv, B: scaleBy(units, system.B) });
}

/** The largest error on a logarithmic grid. */
export function sweptError(original, reduced, band: [number, number], points = 300): number {
  const [a, b] = [original, reduced].map(
    (system) => frequencyResponse(system, logSpaced(band, points)).response,
  );
  return Math.max(...a.map((value, k) => spectralNorm(complexSubtract(value, b[k]))));
}
