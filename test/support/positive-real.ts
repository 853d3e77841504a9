// Positive realness by a plain sweep that shares no code with the library, and plants that can be made so.
import { dss } from '../../src/index.js';
import {
  addIdentity,
  addProduct,
  multiply,
  negate,
  scale,
  subtract,
  timesTranspose,
} from '../../src/linalg/arithmetic.js';
import {
  block,
  blockDiagonal,
  blockMatrix,
  columnRange,
  hstack,
  identity,
  rowRange,
  setBlock,
  transpose,
  vstack,
  zeros,
} from '../../src/linalg/dense.js';
import { massMatrix } from '../../src/systems/state-space/system.js';
import { transferAt } from './oracle.js';

/** The least eigenvalue of G + G* at a frequency, for one or two ports. */
export function leastAt(system, frequency: number): number {
  const G = transferAt(system, { re: 0, im: frequency });
  if (G.length === 1) return 2 * G[0][0].re;
  const [[a, b], [c, d]] = G;
  return a.re + d.re - Math.hypot(a.re - d.re, b.re + c.re, b.im - c.im);
}

/** Over 0 and `points` frequencies from 1e-3 to 1e5. */
export function leastOnSweep(system, points = 200): number {
  const frequencies = Array.from({ length: points }, (_, k) => 10 ** (-3 + (8 * k) / (points - 1)));
  return Math.min(...[0, ...frequencies].map((frequency) => leastAt(system, frequency)));
}

/**
 * A plant with two each of w, u, z and y: a strictly dissipative system with a static feedback taken out, which leaves
 * it impulsive and mostly unstable. `direct` adds a feedthrough from u to y.
 */
export function curablePlant(random, order: number, algebraic: number, { direct = false } = {}) {
  const n = order + algebraic;
  const [skew, root] = [random.matrix(n + 2, n + 2), scale(n ** -0.5, random.matrix(n + 2, n + 2))];
  // [A B1; -C1 -D11], whose symmetric part is negative definite.
  const cured = addIdentity(subtract(subtract(skew, transpose(skew)), timesTranspose(root, root)), -0.1);
  const [driven, measured] = [random.matrix(n + 2, 2), random.matrix(2, n + 2)];
  // In the first algebraic equation the feedback cancels all algebraic variables.
  if (algebraic > 0) {
    setBlock(driven, order, 0, identity(1, 2));
    setBlock(measured, 0, order, block(cured, order, order + 1, order, n));
  }
  const open = addProduct(cured, -1, driven, measured);
  const ports = negate(hstack(rowRange(open, n), rowRange(driven, n)));
  const sensors = hstack(measured, direct ? random.matrix(2, 2) : zeros(2, 2));
  const outputs = vstack(ports, sensors);
  return dss({
    E: blockDiagonal(identity(order), zeros(algebraic, algebraic)),
    A: block(open, 0, n, 0, n),
    B: hstack(block(open, 0, n, n, n + 2), rowRange(driven, 0, n)),
    C: columnRange(outputs, 0, n),
    D: columnRange(outputs, n),
  });
}

/** The loop around the last inputs and outputs of a plant, with u as an algebraic state. */
export function loopOf(plant, K) {
  const [w, m] = [plant.inputs - K.outputs, K.outputs];
  const [C2, D2, D1] = [rowRange(plant.C, w), rowRange(plant.D, w), rowRange(plant.D, 0, w)];
  const [D21, D22] = [columnRange(D2, 0, w), columnRange(D2, w)];
  return {
    E: blockDiagonal(massMatrix(plant), identity(K.states), zeros(m, m)),
    A: blockMatrix([
      [plant.A, 0, columnRange(plant.B, w)],
      [multiply(K.B, C2), K.A, multiply(K.B, D22)],
      [multiply(K.D, C2), K.C, addIdentity(multiply(K.D, D22), -1)],
    ]),
    B: vstack(columnRange(plant.B, 0, w), multiply(K.B, D21), multiply(K.D, D21)),
    C: hstack(rowRange(plant.C, 0, w), zeros(w, K.states), columnRange(D1, w)),
    D: columnRange(D1, 0, w),
  };
}
