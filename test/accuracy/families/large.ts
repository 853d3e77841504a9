// Models on both sides of each size at which the library changes its method, with their modes in closed form.
import { dss, matrix } from '../../../src/index.js';
import { toSparse } from '../../../src/linalg/sparse.js';
import * as reduction from '../../../src/reduction/limits.js';
import * as analysis from '../../../src/systems/limits.js';
import { div, sub } from '../../support/oracle.js';
import { modalTruth } from '../truth/truth.js';
import { constructed } from './constructed.js';
import { grid, list, real } from './designs.js';

const LARGEST = 600;
/** A limit itself is on one side or the other, so each has a size below and one above it. */
const sizes = [...new Set([...Object.values(analysis), ...Object.values(reduction)])]
  .filter((limit) => limit >= 16 && limit <= LARGEST)
  .sort((a, b) => a - b)
  .flatMap((limit) => [limit - 2, limit + 2]);

/** The eigenvalues of the matrix with 2 on its diagonal and -1 beside it, each with the entries of its vector. */
const stringModes = (n: number) =>
  list(n, (k) => {
    const angle = ((k + 1) * Math.PI) / (n + 1);
    return {
      value: 4 * Math.sin(angle / 2) ** 2,
      at: (i) => Math.sqrt(2 / (n + 1)) * Math.sin((i + 1) * angle),
    };
  });
const stringEntry = (i: number, j: number) => (i === j ? 2 : -Number(Math.abs(i - j) === 1));

function modalCase(about: string, random, matrices, modes, sampleTime = 0) {
  const isSparse = random.chance(0.5);
  const stored = (M) => (isSparse ? toSparse(matrix(M)) : M);
  const { A, E, B, C } = matrices;
  return {
    about: `${about}, ${isSparse ? 'sparse' : 'dense'}`,
    make: () => dss({ A: stored(A), E: E && stored(E), B, C, sampleTime }),
    truth: modalTruth(modes, [[[0]]], { discrete: sampleTime !== 0 }),
  };
}

/** Heat in a rod, from one node to another; in discrete time by Euler's rule. */
function rod(random, n: number) {
  const [capacity, conductance] = [random.decades(-3, 4), random.decades(-2, 3)];
  const [from, to] = [random.whole(0, n - 1), random.whole(0, n - 1)];
  const step = random.chance(0.3) ? (random.decades(-2, -0.4) * capacity) / conductance : 0;
  const rate = (step || 1) / capacity;
  const modes = stringModes(n).map(({ value, at }) => ({
    pole: real(-value * conductance * rate),
    residue: [[real(at(from) * at(to) * rate)]],
  }));
  const matrices = {
    A: grid(
      n,
      n,
      (i, j) => Number(step > 0 && i === j) - stringEntry(i, j) * conductance * (step ? rate : 1),
    ),
    E: step ? undefined : grid(n, n, (i, j) => (i === j ? capacity : 0)),
    B: grid(n, 1, (i) => (i === from ? (step ? rate : 1) : 0)),
    C: grid(1, n, (_, j) => Number(j === to)),
  };
  return modalCase(step ? 'sampled rod' : 'rod', random, matrices, modes, step);
}

/** Equal masses and springs with Rayleigh damping, from a force to a position. */
function string(random, states: number) {
  const n = states / 2;
  const [mass, stiffness] = [random.decades(-6, 3), random.decades(2, 9)];
  const slowest = (Math.PI / n) * Math.sqrt(stiffness / mass);
  const [alpha, beta] = [slowest * random.decades(-2, -1), random.decades(-1.3, -0.5) / slowest];
  const [from, to] = [random.whole(0, n - 1), random.whole(0, n - 1)];
  const modes = stringModes(n).flatMap(({ value, at }) => {
    const square = (value * stiffness) / mass;
    const half = (alpha + beta * square) / 2;
    const gap = Math.sqrt(Math.abs(half ** 2 - square));
    const poles =
      half ** 2 < square
        ? [gap, -gap].map((im) => ({ re: -half, im }))
        : [-half - gap, -square / (half + gap)].map(real);
    return poles.map((pole, k) => ({
      pole,
      residue: [[div(real((at(from) * at(to)) / mass), sub(pole, poles[1 - k]))]],
    }));
  });
  const entry = (i: number, j: number) => {
    if (i < n) return Number(j === i + n);
    const spring = (stringEntry(i - n, j % n) * stiffness) / mass;
    return j < n ? 0 - spring : 0 - beta * spring - (i === j ? alpha : 0);
  };
  const matrices = {
    A: grid(states, states, entry),
    B: grid(states, 1, (i) => (i === n + from ? 1 / mass : 0)),
    C: grid(1, states, (_, j) => Number(j === to)),
  };
  return modalCase('string', random, matrices, modes);
}

export function large(random, seed: number) {
  const [make, states] = [seed % 3, sizes[Math.floor(seed / 3) % sizes.length]];
  const drawn =
    make === 2 ? constructed(random, random.whole(0, 47), states) : [rod, string][make](random, states);
  return { ...drawn, about: `${states} states, ${drawn.about}` };
}
