// Seeded models of many makes for the rows. All have their poles around 1 rad/s, since the sweep moves them anyway.
import { dss, matrix, secondOrder, structured, tf, toStateSpace, zpk } from '../../src/index.js';
import { addIdentity, multiply, scale, subtract, timesTranspose } from '../../src/linalg/arithmetic.js';
import {
  block,
  blockDiagonal,
  diagonal,
  fromFunction,
  hstack,
  identity,
  transpose,
  vstack,
  zeros,
} from '../../src/linalg/dense.js';
import { solve, solveRight } from '../../src/linalg/lu.js';
import type { Random } from '../../src/linalg/random.js';
import { constrainedMechanical, mnaCircuit } from '../../src/models/index.js';
import { knownSystem, randomInvertible } from '../support/systems.js';
import type { Row } from './sweep.js';
import type { Units } from './units.js';

export const list = <Item>(n: number, item: (k: number) => Item) =>
  Array.from({ length: n }, (_, k) => item(k));
/** Within `decades` of 1, either way. */
const near1 = (random: Random, decades = 0.5) => 10 ** (decades * (2 * random.uniform() - 1));

const known = (options) => (random: Random) =>
  knownSystem({ seed: Math.floor(1e9 * random.uniform()), ...options });
const descriptor = (options) => (random: Random) => known(options)(random).system;

function standard(options) {
  return (random: Random) => {
    const { A, B, C, D, sampleTime } = known(options)(random).canonical;
    const T = randomInvertible(random, A.rows);
    return dss({ A: solve(T, multiply(A, T)), B: solve(T, B), C: multiply(C, T), D, sampleTime });
  };
}

const fromRoots = (roots) =>
  roots
    .filter(({ im }) => im >= 0)
    .map(({ re, im }) => (im ? [1, -2 * re, re ** 2 + im ** 2] : [1, -re]))
    .reduce(
      (p, q) => list(p.length + q.length - 1, (k) => q.reduce((t, c, j) => t + c * (p[k - j] ?? 0), 0)),
      [1],
    );

function rational(kind: 'tf' | 'zpk', { inputs = 1, outputs = 1, order = 6, discrete = false }) {
  return (random: Random) => {
    const grid = (entry) => list(outputs, () => list(inputs, entry));
    const [above, poles] = [order - 1, order].map((stable) =>
      grid(() => known({ stable, discrete })(random).poles),
    );
    const [gain, sampleTime] = [grid(() => near1(random)), discrete ? 0.5 : 0];
    if (kind === 'zpk') return zpk({ zeros: above, poles, gain, sampleTime });
    const num = above.map((row, i) => row.map((roots, j) => fromRoots(roots).map((c) => c * gain[i][j])));
    return tf({ num, den: poles.map((row) => row.map(fromRoots)), sampleTime });
  };
}

/** A row of springs, or of dampers, between the masses and from the first to the ground. */
export function chain(random: Random, n: number, size: number) {
  const k = [...list(n, () => size * near1(random)), 0];
  return fromFunction(n, n, (i, j) =>
    i === j ? k[i] + k[i + 1] : Math.abs(i - j) === 1 ? -k[Math.max(i, j)] : 0,
  );
}

/** Six floors of about 1000 t each, in kg, N s/m and N/m. */
export function floors(random: Random, ports = 2) {
  const n = 6;
  const B = fromFunction(n, ports, (i, j) => Number(i === n - 1 - 3 * j));
  const M = diagonal(list(n, () => 1e6 * near1(random)));
  return { M, D: chain(random, n, 5e5), K: chain(random, n, 4e6), B, C: transpose(B) };
}

/** [A B; -C -D] has a negative definite symmetric part. */
function dissipative(random: Random, algebraic = 0) {
  const n = 6 + algebraic;
  const [skew, root] = [random.matrix(n + 2, n + 2), scale(n ** -0.5, random.matrix(n + 2, n + 2))];
  const M = addIdentity(subtract(subtract(skew, transpose(skew)), timesTranspose(root, root)), -0.1);
  return {
    E: algebraic ? blockDiagonal(identity(6), zeros(algebraic, algebraic)) : undefined,
    A: block(M, 0, n, 0, n),
    B: block(M, 0, n, n, n + 2),
    C: scale(-1, block(M, n, n + 2, 0, n)),
    D: scale(-1, block(M, n, n + 2, n, n + 2)),
  };
}

/** The blocks of a ladder of four nodes, with a current source at each end. */
export function ladder(random: Random) {
  const values = (n: number) => list(n, () => near1(random));
  const AL = fromFunction(4, 3, (i, j) => Number(i === j) - Number(i === j + 1));
  const AI = fromFunction(4, 2, (i, j) => -Number(i === 3 * j));
  return { AC: identity(4), AR: identity(4), AL, AI, C: values(4), R: values(4), L: values(3) };
}

export const makes = {
  standard: standard({}),
  wide: standard({ inputs: 3, outputs: 1 }),
  single: standard({ inputs: 1, outputs: 1 }),
  descriptor: descriptor({}),
  'index-1': descriptor({ infiniteBlocks: [1, 1], outputs: 3 }),
  'index-2': descriptor({ infiniteBlocks: [2, 1], proper: true }),
  improper: descriptor({ infiniteBlocks: [3, 1] }),
  unstable: standard({ unstable: 2 }),
  'unstable-descriptor': descriptor({ unstable: 2, infiniteBlocks: [1] }),
  sampled: standard({ discrete: true }),
  'sampled-descriptor': descriptor({ discrete: true, infiniteBlocks: [1] }),
  'sampled-unstable': standard({ discrete: true, unstable: 2 }),
  fraction: rational('tf', {}),
  fractions: rational('tf', { inputs: 2, outputs: 2, order: 2 }),
  'sampled-fraction': rational('tf', { discrete: true }),
  roots: rational('zpk', {}),
  'roots-matrix': rational('zpk', { inputs: 2, outputs: 2, order: 2 }),
  /** Lags in a row, so that A is triangular and has no balanced form. */
  cascade(random: Random) {
    const rates = list(6, (k) => 0.3 * 1.7 ** k * near1(random, 0.05));
    const A = fromFunction(6, 6, (i, j) => rates[i] * (Number(i === j + 1) - Number(i === j)));
    return dss({ A, B: identity(6, 1), C: fromFunction(1, 6, (_, j) => Number(j === 5)) });
  },
  /** Modes over four decades, each on its own. */
  modes(random: Random) {
    const rates = list(6, (k) => 10 ** (0.8 * k - 2) * near1(random, 0.1));
    return dss({
      A: diagonal(rates.map((r) => -r)),
      B: multiply(diagonal(rates), random.matrix(6, 2)),
      C: random.matrix(2, 6),
    });
  },
  /** An integrator behind a stable plant. */
  integrating(random: Random) {
    const { A, B, C } = standard({ inputs: 1, outputs: 1 })(random);
    const whole = fromFunction(7, 7, (i, j) => (j === 6 ? 0 : i === 6 ? C.data[j] : A.data[i + 6 * j]));
    return dss({ A: whole, B: matrix([...B.data, 0]), C: fromFunction(1, 7, (_, j) => Number(j === 6)) });
  },
  circuit: (random: Random) => mnaCircuit(ladder(random)),
  constrained: (random: Random) => constrainedMechanical({ ...floors(random), G: [[1, 0, 0, 0, -1, 0]] }),
  passive: (random: Random) => dss(dissipative(random)),
  'passive-descriptor': (random: Random) => dss(dissipative(random, 2)),
  /** The image of a passive model under z = (1 + s) / (1 - s). */
  'passive-sampled'(random: Random) {
    const { A, B, C, D } = dissipative(random);
    const gap = subtract(identity(6), A);
    const input = solve(gap, B);
    return dss({
      A: solve(gap, addIdentity(A, 1)),
      B: scale(2, input),
      C: solveRight(C, gap),
      D: subtract(D, scale(-1, multiply(C, input))),
      sampleTime: 0.5,
    });
  },
  building: (random: Random) => secondOrder(floors(random)),
  'single-building': (random: Random) => secondOrder(floors(random, 1)),
  /** Full matrices without symmetry, and outputs of every kind. */
  rotor(random: Random) {
    const definite = (root = random.matrix(5, 5)) => addIdentity(scale(0.2, timesTranspose(root, root)), 0.5);
    const gyroscopic = random.matrix(5, 5);
    const D = subtract(scale(0.5, definite()), scale(0.2, subtract(gyroscopic, transpose(gyroscopic))));
    const [B, C, Cv, Du] = [
      random.matrix(5, 2),
      random.matrix(2, 5),
      random.matrix(2, 5),
      random.matrix(2, 2),
    ];
    return secondOrder({ M: definite(), D, K: definite(), B, C, Cv, Du });
  },
  delayed(random: Random) {
    const { M, D, K, B, C } = floors(random);
    return structured({
      K: [{ matrix: M, power: 2 }, { matrix: D, power: 1, delay: 0.05 }, { matrix: K }],
      B,
      C,
    });
  },
};

export type Make = keyof typeof makes;
const named = (names: string) => names.split(' ') as Make[];
export const without = (all: readonly Make[], names: string) =>
  all.filter((name) => !named(names).includes(name));

export const secondOrders = named('building rotor single-building');
export const sampled = named('sampled sampled-descriptor sampled-fraction sampled-unstable');
export const passives = named('passive circuit passive-descriptor passive-sampled');
export const firstOrders = without(Object.keys(makes) as Make[], 'building rotor single-building delayed');
export const rationals = [...firstOrders, ...secondOrders];
export const continuous = without(rationals, `${sampled.join(' ')} passive-sampled`);
export const stable = without(rationals, 'unstable unstable-descriptor sampled-unstable integrating');
export const stateSpaces = without(firstOrders, 'fraction fractions sampled-fraction roots roots-matrix');

/** With one more stable state that the inputs do not reach, and one that the outputs do not see. */
export function withHiddenStates(G, random) {
  const { A, E, B, C, D, sampleTime } = toStateSpace(G);
  const [dense, size] = [matrix, Math.max(...C.data.map(Math.abs))];
  return dss({
    A: blockDiagonal(dense(A), dense(-0.45), dense(-0.65)),
    E: E && blockDiagonal(dense(E), dense(1), dense(1)),
    B: vstack(B, zeros(1, B.cols), random.matrix(1, B.cols)),
    C: hstack(C, scale(size, random.matrix(C.rows, 1)), zeros(C.rows, 1)),
    D,
    sampleTime,
  });
}

/** Another model with these ports and the time domain of G. */
export function partner({ sampleTime }, outputs: number, inputs: number, random) {
  const [A, B] = [addIdentity(scale(0.1, random.matrix(2, 2)), -0.5), random.matrix(2, inputs)];
  return dss({ A, B, C: random.matrix(outputs, 2), D: random.matrix(outputs, inputs), sampleTime });
}

/** Ports whose factors undo the change of `axis` and the gain. */
export const undoing = (axis, u: Units) => ({ ...axis, factors: axis.factors.map((f) => 1 / u.gain / f) });

type Options = Omit<Row, 'name' | 'run'>;

/** A row that goes through these makes, and starts at one that its name chooses. `run` gets the model in its first units. */
export function rowOn(
  name: string,
  names: readonly Make[] | string,
  run: (G, units: Units, random: Random) => unknown,
  options: Options = {},
): Row {
  const all = typeof names === 'string' ? named(names) : names;
  const start = [...name].reduce((total, c) => total + c.charCodeAt(0), 0);
  const makeOf = (seed: number) => all[(start + seed) % all.length];
  return {
    name,
    ...options,
    about: makeOf,
    run: (units, random, seed) => run(makes[makeOf(seed)](random), units, random),
  };
}

/** Norms and Gramians weigh the ports against each other, so that the units of single ports change the answer. */
export const samePorts: Options = { changes: ['time', 'gain', 'states', 'order'] };
