// Systems with hidden parts, deficient rank or other units, whose structure is known by construction.
import { dss } from '../../src/index.js';
import { multiply, negate, scale, scaleBy, scaleColumns, subtract } from '../../src/linalg/arithmetic.js';
import { blockDiagonal, blockMatrix, hstack, range, vstack, zeros } from '../../src/linalg/dense.js';
import { massMatrix } from '../../src/systems/state-space/system.js';
import { mul } from './oracle.js';
import { inOtherUnits, knownSystem, mixed } from './systems.js';

/** Joins `core` with a part that the inputs do not reach and one that the outputs do not see, in dense coordinates. */
export function padded(core, unreached, unseen, random) {
  const [o, c, u] = [unseen, core, unreached].map((part) => ({ ...part, E: massMatrix(part) }));
  const link = (a, b) => scale(0.3, random.matrix(a.states, b.states));
  const system = dss({
    A: blockMatrix([
      [o.A, link(o, c), link(o, u)],
      [0, c.A, link(c, u)],
      [0, 0, u.A],
    ]),
    E: blockDiagonal(o.E, c.E, u.E),
    B: vstack(o.B, c.B, zeros(u.states, core.inputs)),
    C: hstack(zeros(core.outputs, o.states), c.C, u.C),
    D: core.D,
    sampleTime: core.sampleTime,
  });
  return mixed(system, random, 2);
}

export function minus(a, b) {
  return dss({
    A: blockDiagonal(a.A, b.A),
    E: blockDiagonal(massMatrix(a), massMatrix(b)),
    B: vstack(a.B, b.B),
    C: hstack(a.C, negate(b.C)),
    D: subtract(a.D, b.D),
    sampleTime: a.sampleTime,
  });
}

/** The product a b. */
export function product(a, b) {
  return dss({
    A: blockMatrix([
      [a.A, multiply(a.B, b.C)],
      [0, b.A],
    ]),
    E: blockDiagonal(massMatrix(a), massMatrix(b)),
    B: vstack(multiply(a.B, b.D), b.B),
    C: hstack(a.C, multiply(a.D, b.C)),
    D: multiply(a.D, b.D),
    sampleTime: a.sampleTime,
  });
}

/** A product of two random systems through `rank` channels. */
export function ofRank({ outputs, rank, inputs, seed = 1, ...rest }) {
  const left = knownSystem({ stable: 2, ...rest, seed, outputs, inputs: rank });
  const right = knownSystem({ stable: 2, discrete: rest.discrete, seed: seed + 100, outputs: rank, inputs });
  return mixed(product(left.canonical, right.canonical), left.random, 2);
}

/** States, equations, inputs, outputs and, in continuous time, the time in units of up to 2^40. */
export function rescaled(system, random, { keepOutputs = false } = {}) {
  const unit = () => 2 ** Math.round(80 * random.uniform() - 40);
  const [inputs, outputs] = [system.inputs, system.outputs].map((count) => range(0, count).map(unit));
  if (keepOutputs) outputs.fill(1);
  const time = system.sampleTime === 0 ? unit() : 1;
  const { A, E, B, C, D, sampleTime } = inOtherUnits(system, random);
  const matrices = {
    A: scale(time, A),
    B: scale(time, scaleColumns(B, inputs)),
    C: scaleBy(outputs, C),
    D: scaleBy(outputs, D, inputs),
  };
  return { system: dss({ ...matrices, E, sampleTime }), time, inputs, outputs };
}

// Arithmetic on rows of complex numbers, as `transferAt` returns them.

const sumOf = (a, b) => ({ re: a.re + b.re, im: a.im + b.im });
export const eye = (n) => range(0, n).map((i) => range(0, n).map((j) => Number(i === j)));
export const plus = (a, b) => a.map((row, i) => row.map((entry, j) => sumOf(entry, b[i][j])));
export const adjoint = (a) => a[0].map((_, j) => a.map((row) => ({ re: row[j].re, im: -row[j].im })));
export const times = (...factors) =>
  factors.reduce((a, b) =>
    a.map((row) => b[0].map((_, j) => row.map((entry, k) => mul(entry, b[k][j])).reduce(sumOf))),
  );
