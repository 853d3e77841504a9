// Dense generalized Lyapunov equations, against SLICOT's SG03AD and SG03BD as the peers call them.
import { solveLyapunov, solveLyapunovFactor } from '../../src/equations/index.js';
import { dss } from '../../src/index.js';
import {
  add,
  addIdentity,
  multiply,
  scale,
  timesTranspose,
  transposeTimes,
} from '../../src/linalg/arithmetic.js';
import { transpose } from '../../src/linalg/dense.js';
import { frobeniusNorm } from '../../src/linalg/norms.js';
import { seededRandom } from '../../src/linalg/random.js';
import type { DenseMatrix } from '../../src/linalg/types.js';
import { massMatrix, type DenseSystem } from '../../src/systems/state-space/system.js';
import { race, type Answer } from '../harness/types.js';

/** A stable pencil without symmetry, whose E is a plain random matrix. */
function model(small: boolean): DenseSystem {
  const n = small ? 60 : 1000;
  const random = seededRandom();
  const noise = () => {
    const M = random.matrix(n, n);
    return scale(Math.sqrt(n) / frobeniusNorm(M), M);
  };
  const E = noise();
  const A = multiply(E, addIdentity(noise(), -1.5));
  return dss({ A, E, B: random.matrix(n, 5), C: random.matrix(1, n) }) as DenseSystem;
}

function error({ X }: Answer, system: DenseSystem): number {
  const E = massMatrix(system);
  const term = timesTranspose(multiply(system.A, X), E);
  const left = add(add(term, transpose(term)), timesTranspose(system.B, system.B));
  return frobeniusNorm(left) / (2 * frobeniusNorm(system.A) * frobeniusNorm(X) * frobeniusNorm(E));
}

export const benchmarks = [
  race<DenseSystem, DenseMatrix>({
    name: 'lyapunov-dense',
    title: 'Generalized Lyapunov equation, 1000 states',
    target: 3,
    model,
    ours: ({ A, E, B }) => solveLyapunov({ A, E, Q: timesTranspose(B, B) }).X,
    answer: (X) => ({ X }),
    peers: [
      { name: 'Slycot (SG03AD)', file: 'equations.py', task: 'slycot_lyapunov' },
      { name: 'SciPy, with E divided out', file: 'equations.py', task: 'scipy_lyapunov' },
      { name: 'pyMOR', file: 'equations.py', task: 'pymor_lyapunov' },
      { name: 'Octave lyap', file: 'equations.m', task: 'lyap' },
    ],
    error,
    errorFloor: 1e-15,
  }),
  race<DenseSystem, DenseMatrix>({
    name: 'lyapunov-factor',
    title: 'Cholesky factor of a generalized Lyapunov equation, 1000 states',
    target: 3,
    model,
    ours: ({ A, E, B }) => solveLyapunovFactor({ A, E, B }).U,
    answer: (U) => ({ X: transposeTimes(U, U) }),
    peers: [{ name: 'Octave lyapchol (SG03BD)', file: 'equations.m', task: 'lyapchol' }],
    error,
    errorFloor: 1e-15,
  }),
];
