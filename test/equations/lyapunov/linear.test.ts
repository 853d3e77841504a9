import { describe, expect, it } from 'vitest';
import {
  solveCoupledSylvester,
  solveLyapunov,
  solveLyapunovFactor,
  solveSylvester,
} from '../../../src/equations/index.js';
import { matrix } from '../../../src/index.js';
import {
  add,
  addIdentity,
  multiply,
  negate,
  reciprocals,
  scale,
  scaleBy,
  subtract,
  symmetricPart,
  timesTranspose,
  transposeTimes,
} from '../../../src/linalg/arithmetic.js';
import {
  diagonal,
  diagonalOf,
  identity,
  isUpperTriangular,
  transpose,
  zeros,
} from '../../../src/linalg/dense.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { expectClose, expectError } from '../../support/oracle.js';
import { knownSystem, randomInvertible, randomOrthogonal } from '../../support/systems.js';

/** The C for which X solves the Sylvester equation. */
const sideFor = ({ A, B, E = identity(A.rows), F = identity(B.rows) }, X, discrete) =>
  discrete
    ? subtract(multiply(E, X, F), multiply(A, X, B))
    : negate(add(multiply(A, X, F), multiply(E, X, B)));
const lyapunovSide = ({ A, E }, X, discrete) =>
  sideFor({ A, E, B: transpose(A), F: E && transpose(E) }, X, discrete);
const gram = ({ U }) => transposeTimes(U, U);

describe.each([false, true])('discrete: %s', (discrete) => {
  it.each([1, 2, 7, 45])('recovers a known solution of order %i', (n) => {
    const { system, random } = knownSystem({ seed: n, stable: n, discrete });
    const X = symmetricPart(random.matrix(n, n));
    for (const pencil of [
      { A: system.A, E: system.E },
      { A: knownSystem({ stable: n, discrete }).stablePart.A },
    ]) {
      const Q = lyapunovSide(pencil, X, discrete);
      const result = solveLyapunov({ ...pencil, Q }, { discrete });
      expectClose(result.X, X, 1e-12);
      expect(result.warnings).toEqual([]);
      const turned = { A: transpose(pencil.A), E: pencil.E && transpose(pencil.E), Q };
      expectClose(solveLyapunov(turned, { discrete, transposed: true }).X, X, 1e-12);
    }
  });

  it.each([
    [1, 1],
    [2, 1],
    [6, 9],
    [45, 1],
    [45, 3],
    [30, 30],
  ])('factors the solution of order %i with %i inputs', (n, inputs) => {
    for (const condition of [1, 3e4]) {
      const { A, E, B } = knownSystem({ seed: n, stable: n, inputs, discrete, condition }).system;
      const result = solveLyapunovFactor({ A, E, B }, { discrete });
      expect(isUpperTriangular(result.U) && diagonalOf(result.U).every((value) => value >= 0)).toBe(true);
      expect(result.residual).toBeLessThan(1e-14);
      if (condition === 1)
        expectClose(lyapunovSide({ A, E }, gram(result), discrete), timesTranspose(B, B), 1e-12);
    }
  });

  it('factors with nearly real pairs and unreached states', () => {
    const shift = discrete ? 0.5 : -1;
    const A = addIdentity(
      matrix([
        [0.1, 1, 2, 3],
        [0, 0, 1, 1],
        [0, -1e-30, 0, 1],
        [0, 0, 0, 0.2],
      ]),
      shift,
    );
    for (const B of [
      matrix([1, 1, 0, 0]),
      matrix([
        [1, 0],
        [0, 1],
        [1e-17, 0],
        [0, 0],
      ]),
      zeros(4, 0),
    ])
      expectClose(
        lyapunovSide({ A }, gram(solveLyapunovFactor({ A, B }, { discrete })), discrete),
        timesTranspose(B, B),
        1e-13,
      );
  });

  it('does not depend on units', () => {
    const { system, random } = knownSystem({ stable: 9, discrete });
    const draw = () => new Float64Array(9).map(() => 2 ** Math.round(80 * random.uniform() - 40));
    const [rows, cols] = [draw(), draw()];
    const [A, E] = [system.A, system.E].map((M) => scaleBy(rows, M, cols));
    const B = scaleBy(rows, system.B);
    const found = [
      solveLyapunov({ A, E, Q: timesTranspose(B, B) }, { discrete }).X,
      gram(solveLyapunovFactor({ A, E, B }, { discrete })),
    ];
    for (const X of found)
      expectClose(
        lyapunovSide(system, scaleBy(cols, X, cols), discrete),
        timesTranspose(system.B, system.B),
        1e-12,
      );
  });

  it('solves Sylvester equations, with a singular E too', () => {
    const { system: left, random } = knownSystem({
      stable: 20,
      discrete,
      infiniteBlocks: discrete ? [] : [2],
    });
    const right = knownSystem({ seed: 2, stable: 7, discrete }).system;
    const X = random.matrix(left.states, 7);
    const pencils = { A: left.A, E: left.E, B: right.A, F: right.E };
    expectClose(solveSylvester({ ...pencils, C: sideFor(pencils, X, discrete) }, { discrete }).X, X, 1e-11);
  });
});

it('solves symmetric pencils, and keeps the small entries of a factor', () => {
  const random = seededRandom();
  const [A, E] = [-1, 1].map((sign) => {
    const root = randomInvertible(random, 12);
    return scale(sign, symmetricPart(timesTranspose(root, root)));
  });
  const X = random.matrix(12, 12);
  expectClose(solveLyapunov({ A, E, Q: lyapunovSide({ A, E }, X, false) }).X, X, 1e-12);
  // The Cauchy matrix 1 / (i + j), whose last pivot is far below its rounding.
  const rates = Array.from({ length: 16 }, (_, k) => k + 1);
  const pivot = rates.slice(0, -1).reduce((value, k) => (value * (16 - k)) / (16 + k), Math.sqrt(1 / 32));
  const { U } = solveLyapunovFactor({ A: negate(diagonal(rates)), B: Array(16).fill(1) });
  expectClose([U.data.at(-1)], [pivot], 1e-5);
});

it('solves the coupled pair, in any units', () => {
  const { system: left, random } = knownSystem({ stable: 70 });
  const right = knownSystem({ seed: 2, stable: 0, unstable: 40, infiniteBlocks: [1] }).system;
  const [R, L] = [0, 1].map(() => random.matrix(70, 41));
  const rows = new Float64Array(70).map((_, k) => 2 ** (k - 35));
  const [A, B] = [left.A, right.A].map((M) => scale(2 ** 40, M));
  const side = (first, second) => scaleBy(rows, subtract(multiply(first, R), multiply(L, second)));
  const result = solveCoupledSylvester({
    A: scaleBy(rows, A),
    B,
    C: side(A, B),
    D: scaleBy(rows, left.E),
    E: right.E,
    F: side(left.E, right.E),
  });
  expectClose(result.R, R, 1e-11);
  expectClose(scaleBy(reciprocals(rows), result.L), L, 1e-11);
});

it('refuses singular equations, also where rounding hides them', () => {
  const turn = randomOrthogonal(seededRandom(), 3);
  const hidden = (rows) => multiply(turn, matrix(rows), transpose(turn));
  const Q = identity(3);
  for (const rows of [
    [
      [1, 0, 0],
      [0, -1, 0],
      [0, 0, 2],
    ],
    [
      [0, 1, 0],
      [0, 0, 1],
      [0, 0, 0],
    ],
    [
      [0, 1, 0],
      [-1, 0, 0],
      [0, 0, -1],
    ],
  ]) {
    for (const A of [matrix(rows), hidden(rows)]) {
      expectError(() => solveLyapunov({ A, Q }), 'SINGULAR_EQUATION', /sum 0/);
      expectError(() => solveLyapunovFactor({ A, B: Q }), 'UNSTABLE');
    }
  }
  const E = hidden([
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 0],
  ]);
  expectError(() => solveLyapunov({ A: negate(Q), E, Q }), 'SINGULAR_EQUATION', /E is singular/);
  expectError(() => solveLyapunovFactor({ A: negate(Q), E, B: Q }), 'SINGULAR_MATRIX');
  expectError(() => solveLyapunov({ A: turn, Q }, { discrete: true }), 'SINGULAR_EQUATION');
  expectError(() => solveSylvester({ A: 0.1 + 0.2, B: -0.3, C: 1 }), 'SINGULAR_EQUATION');
  expectError(() => solveCoupledSylvester({ A: 2, B: 4, C: 1, D: 1, E: 2, F: 1 }), 'SINGULAR_EQUATION');
  expect(solveSylvester({ A: 1 + 1e-12, B: -1, C: 1 }).warnings).toMatchObject([{ code: 'ILL_CONDITIONED' }]);
});

it('checks sizes and takes empty ones', () => {
  expectError(() => solveLyapunov({ A: [[1, 2]], Q: 1 }), 'SIZE_MISMATCH', /^A/);
  expectError(() => solveSylvester({ A: identity(2), B: 1, C: identity(2) }), 'SIZE_MISMATCH', /^C/);
  expectError(() => solveLyapunov({ A: 1, Q: NaN }), 'NOT_FINITE');
  expect(solveLyapunov({ A: [], Q: [] }).X.rows).toBe(0);
  expect(solveSylvester({ A: identity(2), B: [], C: [] }).X).toMatchObject({ rows: 2, cols: 0 });
  expectClose(solveLyapunov({ A: -1, Q: 0 }).X, [0], 0);
});
