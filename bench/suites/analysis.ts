// Responses, norms, the QZ algorithm and reading a file, beside the peers.
import { logSpaced } from '../../src/analysis/frequency/grid.js';
import {
  evaluate,
  frequencyResponse,
  hinfNorm,
  load,
  ss,
  type StateSpace,
  type System,
} from '../../src/index.js';
import { multiply, subtract, transposeTimes } from '../../src/linalg/arithmetic.js';
import { complexAt } from '../../src/linalg/complex-matrix.js';
import { at, blockDiagonal, dense, fromFunction, range, transpose } from '../../src/linalg/dense.js';
import { matrix } from '../../src/linalg/input.js';
import { frobeniusNorm } from '../../src/linalg/norms.js';
import { qr } from '../../src/linalg/qr.js';
import { seededRandom } from '../../src/linalg/random.js';
import type { ComplexMatrix, DenseMatrix } from '../../src/linalg/types.js';
import { dgges3 } from '../../src/routines/lapack.js';
import { massMatrix, type DenseSystem } from '../../src/systems/state-space/system.js';
import { wellDamped } from '../harness/models.js';
import { dataPath } from '../harness/suites.js';
import { race, type Benchmark, type Peer, type Race } from '../harness/types.js';

const python = (name: string, task: string): Peer => ({ name, file: 'analysis.py', task });
const octave = (name: string, task: string): Peer => ({ name, file: 'analysis.m', task });
const ones = (n: number) => fromFunction(n, 1, () => 1);

/** The first channel is checked at every twentieth frequency, against a refined solve at that point alone. */
function sweep(
  frequencies: number[],
  rest: Pick<Race<System>, 'name' | 'title' | 'target' | 'model' | 'peers'>,
): Benchmark {
  return race<System, ComplexMatrix[]>({
    settings: () => ({ frequencies }),
    ours: (model) => frequencyResponse(model, frequencies).response,
    answer: (response) => ({ G: fromFunction(response.length, 2, (k, part) => response[k].data[part]) }),
    error({ G }, model) {
      const errors = range(0, frequencies.length / 20).map((k) => {
        const { re, im } = complexAt(evaluate(model, [{ re: 0, im: frequencies[20 * k] }]).response[0], 0, 0);
        return Math.hypot(at(G, 20 * k, 0) - re, at(G, 20 * k, 1) - im) / Math.hypot(re, im);
      });
      return Math.max(...errors);
    },
    ...rest,
  });
}

const DAMPING = 0.01;

/** Resonances in three channels, in mixed coordinates. One channel has a single one, whose peak is the norm. */
function resonances(n: number): System {
  const random = seededRandom();
  const speeds = range(0, n / 2).map((k) => (k === 0 ? 3 : 100 ** random.uniform()));
  const A = blockDiagonal(...speeds.map((w) => dense(2, 2, Float64Array.of(0, -w, w, -2 * DAMPING * w))));
  const channelOf = (k: number) => (k === 0 ? 0 : 1 + (k % 2));
  const B = fromFunction(n, 3, (i, j) => (i % 2 === 1 && j === channelOf(i >> 1) ? speeds[i >> 1] : 0));
  const C = fromFunction(3, n, (i, j) => (j % 2 === 0 && i === channelOf(j >> 1) ? (j === 0 ? 1 : 0.2) : 0));
  const [Q, U, V] = [n, 3, 3].map((size) => qr(random.matrix(size, size)).basis());
  return ss({ A: multiply(Q, A, transpose(Q)), B: multiply(Q, B, V), C: multiply(U, C, transpose(Q)) });
}

export const benchmarks = [
  sweep(logSpaced([0.01, 100], 200), {
    name: 'response-sparse',
    title: 'Sparse frequency response, bips98_606, 200 points',
    target: 5,
    model: () => dataPath('bips98_606.mat'),
    peers: [python('SciPy', 'scipy_response'), python('pyMOR', 'pymor_response')],
  }),
  sweep(logSpaced([0.01, 10], 200), {
    name: 'response-dense',
    title: 'Dense frequency response, 1000 states, 200 points',
    target: 2,
    model: (small) => wellDamped(small ? 100 : 1000),
    peers: [python('python-control', 'control_response'), octave('Octave', 'response')],
  }),
  race<System, number>({
    name: 'hinf-norm',
    title: 'H-infinity norm, 500 states',
    target: 2,
    model: (small) => resonances(small ? 50 : 500),
    ours: (model) => hinfNorm(model).norm,
    answer: (norm) => ({ norm: matrix(norm) }),
    peers: [python('python-control', 'control_norm'), octave('Octave', 'norm')],
    error: ({ norm }) => Math.abs(norm.data[0] * 2 * DAMPING * Math.sqrt(1 - DAMPING ** 2) - 1),
    errorFloor: 1e-9,
  }),
  race<DenseSystem, Record<'a' | 'vsl' | 'vsr', DenseMatrix>>({
    name: 'qz',
    title: 'Generalized Schur form, 1000 states',
    target: 3,
    model: (small) => wellDamped(small ? 100 : 1000, true),
    ours: (model) => dgges3({ a: model.A, b: massMatrix(model), jobvsl: 'V', jobvsr: 'V' }),
    answer: ({ a, vsl, vsr }) => ({ image: multiply(vsl, a, transposeTimes(vsr, ones(a.rows))) }),
    peers: [python('SciPy', 'scipy_qz'), octave('Octave', 'qz')],
    error: ({ image }, { A }) => frobeniusNorm(subtract(image, multiply(A, ones(A.rows)))) / frobeniusNorm(A),
    errorFloor: 1e-13,
  }),
  race<StateSpace, System>({
    name: 'load',
    title: 'Reading rail_20209.mat',
    target: 1 / 1.5,
    model: () => dataPath('rail_20209.mat'),
    ours: (_, __, path) => load(path),
    answer: (model) => ({ norm: matrix(frobeniusNorm((model as StateSpace).A)) }),
    peers: [python('SciPy', 'scipy_load')],
    error: ({ norm }, { A }) => Math.abs(norm.data[0] / frobeniusNorm(A) - 1),
  }),
];
