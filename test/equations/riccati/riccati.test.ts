import { expect, test } from 'vitest';
import { solveRiccati } from '../../../src/equations/index.js';
import { dss } from '../../../src/index.js';
import { identity, transpose, zeros } from '../../../src/linalg/dense.js';
import { solve } from '../../../src/linalg/lu.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { expectClose, expectError } from '../../support/oracle.js';
import { mixed, randomInvertible } from '../../support/systems.js';
import * as m from '../../../src/linalg/arithmetic.js';

/** Chooses X and a stable closed loop first, and derives A, Q and S from them. */
function planted(seed: number, discrete: boolean, withE: boolean, n = 7, inputs = 2) {
  const random = seededRandom(seed);
  const E = withE ? randomInvertible(random, n) : identity(n);
  const core = m.scale(0.25, randomInvertible(random, n));
  const closed = m.multiply(E, discrete ? core : m.addIdentity(core, -1));
  const [B, F, X] = [
    random.matrix(n, inputs),
    random.matrix(inputs, n),
    m.symmetricPart(random.matrix(n, n)),
  ];
  const R = m.addIdentity(m.symmetricPart(random.matrix(inputs, inputs)), seed % 2 ? 4 : -4);
  const A = m.addProduct(closed, -1, B, F);
  const form = (left, right) => m.transposeTimes(left, m.multiply(X, right));
  const effort = discrete ? m.add(R, form(B, B)) : R;
  const S = m.negate(m.add(m.transposeTimes(F, effort), form(discrete ? A : E, B)));
  const linear = discrete ? m.subtract(form(A, A), form(E, E)) : m.add(form(A, E), form(E, A));
  const Q = m.symmetricPart(m.subtract(m.transposeTimes(F, m.multiply(effort, F)), linear));
  return { equation: { A, B, Q, R, S, ...(withE && { E }) }, X, F, random };
}

const kinds = [false, true].flatMap((discrete) => [false, true].map((withE) => ({ discrete, withE })));

test.each(kinds)('finds a planted solution in any units (%o)', ({ discrete, withE }) => {
  for (let seed = 1; seed <= 12; seed++) {
    const { equation, X, F, random } = planted(seed, discrete, withE);
    const draw = (count) => new Float64Array(count).map(() => 2 ** Math.round(60 * random.uniform() - 30));
    const [T, U, [cost, speed]] = [draw(7), draw(2), draw(2)];
    const [L, rate] = [withE ? draw(7) : m.reciprocals(T), discrete ? 1 : speed];
    const plain = solveRiccati(equation, { discrete });
    const scaled = solveRiccati(
      {
        A: m.scale(rate, m.scaleBy(L, equation.A, T)),
        E: equation.E && m.scaleBy(L, equation.E, T),
        B: m.scale(rate, m.scaleBy(L, equation.B, U)),
        Q: m.scale(cost, m.scaleBy(T, equation.Q, T)),
        R: m.scale(cost, m.scaleBy(U, equation.R, U)),
        S: m.scale(cost, m.scaleBy(T, equation.S, U)),
      },
      { discrete },
    );
    expectClose(plain.X, X, 1e-10);
    expectClose(plain.F, F, 1e-10);
    expectClose(m.scale(rate / cost, m.scaleBy(L, scaled.X, L)), X, 1e-10);
    expectClose(m.scaleBy(U, scaled.F, m.reciprocals(T)), F, 1e-10);
    expect([...plain.warnings, ...scaled.warnings]).toEqual([]);
  }
});

test.each([1e-14, 1e-6, 1, 1e6, 1e14])('the double integrator with the price %d', (R) => {
  const A = [
    [0, 1],
    [0, 0],
  ];
  const { X } = solveRiccati({
    A,
    B: [0, 1],
    Q: [
      [1, 0],
      [0, 0],
    ],
    R,
  });
  const exact = [Math.SQRT2 * R ** 0.25, R ** 0.5, R ** 0.5, Math.SQRT2 * R ** 0.75];
  exact.forEach((value, k) => expect(X.data[k] / value).toBeCloseTo(1, 9));
});

test('G, the antistabilizing solution, no weight, no input and a singular R', () => {
  const { equation } = planted(3, false, true);
  const G = m.scale(0.5, m.multiply(equation.B, solve(equation.R, transpose(equation.B))));
  const withoutS = { ...equation, Q: identity(7), S: undefined };
  expectClose(
    solveRiccati({ ...withoutS, G: m.negate(m.symmetricPart(G)), R: m.scale(2, equation.R) }).X,
    solveRiccati(withoutS).X,
    1e-9,
  );
  expectClose(solveRiccati({ A: 1, B: 1, Q: 3 }, { antistabilizing: true }).X, [-1], 1e-14);
  expectClose(solveRiccati({ A: 2, B: 1e-9, Q: 0 }).X, [4e18], 1e-14);
  expectClose(solveRiccati({ A: -2, B: 1, Q: 0 }).X, [0], 1e-14);
  expectClose(solveRiccati({ A: -2, B: zeros(1, 0), Q: 1 }).X, [0.25], 1e-14);
  const deadbeat = solveRiccati({ A: 2, B: 1, Q: 1, R: 0 }, { discrete: true });
  expectClose([...deadbeat.X.data, ...deadbeat.F.data], [1, -2], 1e-14);
});

test('says why there is no solution', () => {
  for (let seed = 1; seed <= 10; seed++)
    for (const [pole, sampleTime] of [
      [0, 0],
      [1, 0],
      [1, 1],
      [-2, 1],
    ]) {
      const plain = dss({
        A: [
          [pole, 0],
          [1, -0.5],
        ],
        B: [0, 1],
        C: [1, 1],
        sampleTime,
      });
      const { A, E, B } = mixed(plain, seededRandom(seed));
      const action = () => solveRiccati({ A, E, B, Q: identity(2) }, { discrete: sampleTime > 0 });
      expectError(action, 'SINGULAR_EQUATION', /no stabilizing/);
    }
  expectError(() => solveRiccati({ A: 0, B: 1, Q: 0 }), 'SINGULAR_EQUATION', /boundary/);
  expectError(() => solveRiccati({ A: 1, B: 1, Q: 1, R: 0 }), 'SINGULAR_MATRIX', /R is singular/);
  expectError(() => solveRiccati({ A: 1, B: 1, Q: 1, E: 0 }), 'SINGULAR_MATRIX', /E is singular/);
  expectError(() => solveRiccati({ A: 1, B: 1, Q: 1, D: 1 }), 'INVALID_ARGUMENT', /unless C/);
  expectError(() => solveRiccati({ A: 1, B: 1, C: [[1, 2]] }), 'SIZE_MISMATCH', /C/);
  expectError(() => solveRiccati({ A: 1, B: 1, C: 1e200 }), 'OVERFLOW', /Scale the cost/);
  const lopsided = {
    A: identity(2),
    B: identity(2),
    Q: [
      [1, 1],
      [0, 1],
    ],
  };
  expectError(() => solveRiccati(lopsided), 'INVALID_ARGUMENT', /Q must be symmetric/);
});

test('an input that is far too weak to matter does not hide the solution', () => {
  const equation = {
    A: [
      [0.5, 0.5],
      [0, 0.5],
    ],
    E: [
      [1, 0.1],
      [0, 1],
    ],
    Q: [
      [0, 0],
      [0, 0],
    ],
  };
  const { X } = solveRiccati({
    ...equation,
    B: [
      [1e-13, 0],
      [0, 1],
    ],
  });
  expectClose(X, solveRiccati({ ...equation, B: [0, 1] }).X, 1e-10);
});
