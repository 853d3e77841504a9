import { describe, expect, test } from 'vitest';
import { solveLmi } from '../../../src/equations/index.js';
import { matrix } from '../../../src/index.js';
import {
  add,
  addIdentity,
  multiply,
  negate,
  scale,
  scaleBy,
  symmetricPart,
} from '../../../src/linalg/arithmetic.js';
import { diagonalOf, identity, sum, transpose } from '../../../src/linalg/dense.js';
import { solve } from '../../../src/linalg/lu.js';
import { maxAbs } from '../../../src/linalg/norms.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { spectralNorm } from '../../../src/linalg/svd.js';
import { cholesky, leastEigenvalue } from '../../../src/linalg/symmetric.js';
import { eigenvalues } from '../../../src/pencil/schur.js';
import { expectError } from '../../support/oracle.js';

const trace = (M) => sum(diagonalOf(M));

/** A random matrix whose rightmost eigenvalue has the given real part. */
function withAbscissa(seed: number, n: number, abscissa: number) {
  const A = seededRandom(seed).matrix(n, n);
  return addIdentity(A, abscissa - Math.max(...eigenvalues({ A }).map(({ re }) => re)));
}

const lyapunov = (A) => ({
  variables: { P: { symmetric: A.rows } },
  constraints: [
    { sign: 'positive', sizes: [A.rows], terms: [{ variable: 'P' }] },
    { sign: 'negative', sizes: [A.rows], terms: [{ variable: 'P', right: A, plusTranspose: true }] },
  ],
});

function expectLyapunovFunction(A, result) {
  expect(result.feasible).toBe(true);
  expect(cholesky(result.values.P)).toBeDefined();
  expect(cholesky(negate(symmetricPart(multiply(result.values.P, A))))).toBeDefined();
}

describe('feasibility', () => {
  test.each([1, 1e-3, 1e-6])('tells stable from unstable at a distance of %f', (distance) => {
    for (let seed = 1; seed <= 6; seed++) {
      const stable = withAbscissa(seed, 2 + seed, -distance);
      expectLyapunovFunction(stable, solveLmi(lyapunov(stable)));
      const A = withAbscissa(seed, 2 + seed, distance);
      const { feasible, certificate } = solveLmi(lyapunov(A));
      expect(feasible).toBe(false);
      // trace(Z0 P) - trace(Z1 (A' P + P A)) vanishes for every P.
      const [Z0, Z1] = certificate;
      expect(maxAbs(add(Z0, scale(-2, symmetricPart(multiply(A, Z1)))))).toBeLessThan(1e-7 * maxAbs(Z1));
      expect(Math.min(leastEigenvalue(Z0), leastEigenvalue(Z1))).toBeGreaterThan(-1e-14 * maxAbs(Z1));
    }
  });

  test('does not depend on the units of states and time', () => {
    for (let seed = 1; seed <= 6; seed++) {
      const random = seededRandom(seed);
      const units = new Float64Array(5).map(() => 10 ** (16 * random.uniform() - 8));
      const rates = units.map((unit) => 1e9 / unit);
      const [stable, unstable] = [-0.1, 0.1].map((re) => scaleBy(rates, withAbscissa(seed, 5, re), units));
      expectLyapunovFunction(stable, solveLmi(lyapunov(stable)));
      expect(solveLmi(lyapunov(unstable)).feasible).toBe(false);
    }
  });

  test('finds a stabilizing gain through a rectangular variable', () => {
    const [A, B] = [withAbscissa(3, 6, 1), seededRandom(4).matrix(6, 2)];
    const terms = [
      { left: A, variable: 'Q', plusTranspose: true },
      { left: B, variable: 'Y', plusTranspose: true },
    ];
    const { values } = solveLmi({
      variables: { Q: { symmetric: 6 }, Y: { rows: 2, cols: 6 } },
      constraints: [
        { sign: 'positive', sizes: [6], terms: [{ variable: 'Q' }] },
        { sign: 'negative', sizes: [6], terms },
      ],
    });
    const K = transpose(solve(values.Q, transpose(values.Y)));
    for (const { re } of eigenvalues({ A: add(A, multiply(B, K)) })) expect(re).toBeLessThan(0);
  });

  const between = (low: number, high: number) => ({
    variables: { x: 'scalar' },
    constraints: [
      { sign: 'positive', sizes: [1], terms: [{ variable: 'x' }, { constant: -low }] },
      { sign: 'negative', sizes: [1], terms: [{ variable: 'x' }, { constant: -high }] },
    ],
  });

  test('is strict, and needs no bound on the solution', () => {
    expect(solveLmi(between(1, 1)).feasible).toBe(false);
    expect(solveLmi(between(2, 1)).feasible).toBe(false);
    expect(solveLmi(between(1e15, 1.000001e15)).values.x.data[0] / 1.0000005e15).toBeCloseTo(1, 6);
    expect(solveLmi({ variables: {}, constraints: [] }).feasible).toBe(true);
    expect(solveLmi(lyapunov(identity(0))).feasible).toBe(true);
  });

  test('an unfinished search is not called infeasible', () => {
    expectError(
      () => solveLmi(lyapunov(withAbscissa(1, 4, 0.1)), { maxIterations: 2 }),
      'NO_CONVERGENCE',
      /maxIterations/,
    );
  });
});

describe('minimization', () => {
  test('gives the largest singular value', () => {
    for (let seed = 1; seed <= 5; seed++) {
      const M = scale(1000 ** (seed - 3), seededRandom(seed).matrix(4, 3));
      const terms = [{ variable: 'g' }, { at: [1, 1], variable: 'g' }, { at: [0, 1], constant: M }];
      const { objective } = solveLmi({
        variables: { g: 'scalar' },
        constraints: [{ sign: 'positive', sizes: [4, 3], terms }],
        minimize: { g: 1 },
      });
      expect(objective / spectralNorm(M)).toBeCloseTo(1, 6);
    }
  });

  test('gives the peak gain of a resonance by the bounded-real lemma', () => {
    const damping = 0.01;
    const A = matrix([
      [0, 1],
      [-1, -2 * damping],
    ]);
    const terms = [
      { variable: 'P', right: A, plusTranspose: true },
      { at: [0, 1], variable: 'P', right: [0, 1] },
      { at: [2, 0], constant: [1, 0] },
      { at: [1, 1], variable: 'gain', factor: -1 },
      { at: [2, 2], variable: 'gain', factor: -1 },
    ];
    const { objective } = solveLmi({
      variables: { P: { symmetric: 2 }, gain: 'scalar' },
      constraints: [{ sign: 'negative', sizes: [2, 1, 1], terms }],
      minimize: { gain: 1 },
    });
    expect(objective * 2 * damping * Math.sqrt(1 - damping ** 2)).toBeCloseTo(1, 6);
  });

  test('the least trace solves the Lyapunov equation', () => {
    const A = withAbscissa(2, 8, -0.05);
    const terms = [{ variable: 'P', right: A, plusTranspose: true }, { constant: identity(8) }];
    const { values, objective } = solveLmi({
      variables: { P: { symmetric: 8 } },
      constraints: [{ sign: 'negative', sizes: [8], terms }],
      minimize: { P: 1 },
    });
    expect(maxAbs(addIdentity(symmetricPart(multiply(values.P, A)), 0.5))).toBeLessThan(1e-4);
    expect(objective).toBeCloseTo(trace(values.P), 9);
  });

  test('reaches an optimum of zero, and refuses an unbounded objective', () => {
    const problem = lyapunov(withAbscissa(1, 3, -1));
    expect(solveLmi({ ...problem, minimize: { P: 1 } }).objective).toBeLessThan(1e-9);
    expectError(() => solveLmi({ ...problem, minimize: { P: -1 } }), 'NO_CONVERGENCE', /keeps falling/);
  });
});

test('bad problems are refused by name', () => {
  const withTerm = (term, P: unknown = { symmetric: 2 }) =>
    solveLmi({ variables: { P }, constraints: [{ sign: 'positive', sizes: [2], terms: [term] }] });
  expectError(
    () => withTerm({ variable: 'P', right: withAbscissa(1, 2, 0) }),
    'INVALID_ARGUMENT',
    /plusTranspose/,
  );
  expectError(() => withTerm({ variable: 'Q' }), 'INVALID_ARGUMENT', /terms\[0\].variable/);
  expectError(() => withTerm({ variable: 'P', at: [0, 1] }), 'INVALID_ARGUMENT', /\.at/);
  expectError(() => withTerm({ variable: 'P', left: identity(3) }), 'SIZE_MISMATCH', /left/);
  expectError(() => withTerm({}), 'INVALID_ARGUMENT', /either/);
  expectError(() => withTerm({ variable: 'P' }, 'matrix'), 'INVALID_ARGUMENT', /variables.P/);
  expectError(() => withTerm({ variable: 'P' }, { symmetric: 1000 }), 'TOO_LARGE');
});
