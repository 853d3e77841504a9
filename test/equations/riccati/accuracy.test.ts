import { describe, expect, test } from 'vitest';
import { sb02od } from '../../../lib/generated/slicot.js';
import { solveRiccati } from '../../../src/equations/index.js';
import { readDense } from '../../../src/linalg/input.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { EPS } from '../../../src/linalg/types.js';
import { lqr, ss } from '../../../src/matlab/index.js';
import { expectClose, expectError, largestDifference, largestEntry, rowsOf } from '../../support/oracle.js';
import { exactRiccati } from './exact.js';
import { by, carex, darex, diag, eye, grid, last, onBoundary, shift } from './examples.js';

/** Each entry against the costs of its own two states, which is the same in all units. */
function expectEntries(actual, expected: number[][], tolerance: number) {
  const errors = rowsOf(actual).flatMap((row, i) =>
    row.map((x, j) => Math.abs(x - expected[i][j]) / Math.sqrt(Math.abs(expected[i][i] * expected[j][j]))),
  );
  expect(Math.max(...errors)).toBeLessThan(tolerance);
}

describe.each([
  ['CAREX', carex, false],
  ['DAREX', darex, true],
])('%s', (_, examples, discrete) => {
  test.each(examples)('$name is solved to rounding', ({ name, X: known, ...equation }) => {
    const exact = known ?? exactRiccati(equation, discrete).X;
    const { X, warnings } = solveRiccati(equation, { discrete });
    // The closed form of the circulant is itself a rounded sum.
    expectClose(X, exact, (known ? 8 : 1) * EPS);
    // A change of 1e-12 in the data of these two puts poles on the imaginary axis.
    expect(warnings).toHaveLength(Number(!discrete && ['2.5 (0.000001)', '2.8 (0.000001)'].includes(name)));
  });
});

test('CAREX 2.5 has no stabilizing solution at the parameter 0', () => {
  expectError(() => solveRiccati(onBoundary), 'SINGULAR_EQUATION', /stability boundary/);
});

test('the exact solver agrees with closed forms and with SLICOT', () => {
  expectClose(exactRiccati(carex[0]).X, by(2, 2, 1, 1, 2), EPS);
  expectClose(exactRiccati(darex[2], true).X, by(2, 1, 2, 2, 2 + Math.sqrt(5)), EPS);
  const [a, b, q, r, l] = ['A', 'B', 'Q', 'R', 'S'].map((name) => readDense(name, darex[1][name]));
  expectClose(exactRiccati(darex[1], true).X, sb02od({ dico: 'D', a, b, q, r, l }).x, 1e-12);
});

/** `decades(k)` is between 10^-k and 10^k. */
const families = {
  'cheap and dear inputs': (random, n, decades) => ({
    A: grid(n, n, random.normal),
    B: grid(n, 1 + (n % 2), random.normal),
    Q: eye(n, decades(12)),
    R: eye(1 + (n % 2), decades(12)),
  }),
  'cascades with integrators': (random, n, decades) => ({
    A: grid(n, n, (i, j) =>
      i === j ? -decades(3) * Number(random.uniform() < 0.7) : j === i + 1 && decades(3),
    ),
    B: last(n),
    Q: grid(n, n, (i, j) => i + j === 0 && decades(6)),
    R: diag(decades(6)),
  }),
  'rounding in place of zeros': (random, n) => ({
    A: grid(n, n, (i, j) => random.normal() * (j >= i - 1 ? 1 : 1e-17)),
    B: grid(n, 1, (i) => (i ? 1e-17 * random.normal() : 1)),
    Q: grid(n, n, (i, j) => i === j && (i === n - 1 ? 1 : 1e-34)),
    R: diag(1),
  }),
  'weak inputs and weights': (random, n, decades) => ({
    A: grid(n, n, (i, j) => (i === j || (j > i && random.uniform() < 0.3)) && 3 * random.normal()),
    B: grid(n, 1, () => 1e-5 * decades(5)),
    Q: grid(n, n, (i, j) => i === j && 1e-8 * decades(8)),
    R: diag(1),
  }),
  'discrete, sampled quickly': (random, n, decades, h = 1e-5 * decades(4)) => ({
    A: grid(n, n, (i, j) => Number(i === j) + h * (i === n - 1 ? random.normal() : Number(j === i + 1))),
    B: grid(n, 1, (i) => h ** (n - i)),
    Q: eye(n),
    R: diag(decades(4)),
  }),
  'discrete, with singular A and R': (random, n, decades) => ({
    A: grid(n, n, (_, j) => j && random.normal()),
    B: grid(n, 2, random.normal),
    Q: eye(n, decades(8)),
    R: diag(0, decades(8)),
  }),
};

test.each(Object.keys(families))('%s, in any units', (name) => {
  const discrete = name.startsWith('discrete');
  for (let seed = 1; seed <= 24; seed++) {
    const random = seededRandom(seed);
    const equation = families[name](random, 2 + (seed % 4), (k) => 10 ** (k * (2 * random.uniform() - 1)));
    const { A, B, Q, R } = equation;
    const unit = () => 2 ** Math.round(60 * random.uniform() - 30);
    const [states, inputs, cost, rate] = [A.map(unit), R.map(unit), unit(), discrete ? 1 : unit()];
    const rows = states.map((state) => (seed % 3 ? 1 / state : unit()));
    const scaled = (factor, left, M, right) =>
      grid(left.length, right.length, (i, j) => factor * left[i] * M[i][j] * right[j]);
    const { X, F, warnings } = solveRiccati(
      {
        A: scaled(rate, rows, A, states),
        E: seed % 3 ? undefined : scaled(1, rows, eye(A.length), states),
        B: scaled(rate, rows, B, inputs),
        Q: scaled(cost, states, Q, states),
        R: scaled(cost, inputs, R, inputs),
      },
      { discrete },
    );
    const exact = exactRiccati(equation, discrete);
    expectEntries(scaled(rate / cost, rows, rowsOf(X), rows), exact.X, 1e-13);
    expectClose(
      scaled(
        1,
        inputs,
        rowsOf(F),
        states.map((state) => 1 / state),
      ),
      exact.F,
      1e-11,
    );
    expect(warnings).toEqual([]);
  }
});

test.each([false, true])('the cost of one output at a high gain (discrete: %s)', (discrete) => {
  for (let seed = 1; seed <= 12; seed++) {
    const [random, n] = [seededRandom(seed), 2 + (seed % 4)];
    const [A, B] = [grid(n, n, random.normal), grid(n, 1, random.normal)];
    // Short entries have exact products, so the exact solver gets the same equation.
    const [C, D] = [grid(1, n, () => 2 ** (8 + seed) * Math.round(1e4 * random.normal()))[0], seed % 3];
    const [Q, S] = [grid(n, n, (i, j) => C[i] * C[j]), grid(n, 1, (i) => C[i] * D)];
    const exact = exactRiccati({ A, B, Q, S, R: diag(1 + D * D) }, discrete);
    const { X, F, warnings } = solveRiccati({ A, B, C, D }, { discrete });
    expectEntries(X, exact.X, 1e-12);
    expectClose(F, exact.F, 1e-12);
    expect(warnings).toEqual([]);
  }
});

test('two cheap inputs that act alike share the work by their prices', () => {
  const equation = {
    A: by(3, 2.1, 2.3, 0, 0, 0, -3.4, 0, -0.3, 0),
    B: by(2, 0, 0, 0, 0, -415, 18.7),
    Q: diag(9e5, 1e3, 1e-3),
    R: diag(5e-4, 0.3),
  };
  const [{ F }, exact] = [solveRiccati(equation, { discrete: true }), exactRiccati(equation, true)];
  rowsOf(F).forEach((row, i) => expectClose(row, exact.F[i], 1e-13));
});

test.each([-1e-8, 1e-8, -1e-30, 0])('a plant far slower than its closed loop: a = %d', (A) => {
  expectClose(solveRiccati({ A, B: 1, Q: 1 }).X, [A + Math.hypot(A, 1)], 2 * EPS);
});

test.each([
  [0.2, 37],
  [0.5, 39],
  [1.05, 50],
])('x+ = %d x + u, delayed by %d steps, has the gain of its predictor', (a, delay) => {
  const n = delay + 1;
  const A = shift(n);
  A[0][0] = a;
  const linear = n - 1 - a * a * n;
  const cost = (2 * n) / (Math.sqrt(linear * linear + 4 * n) + linear);
  const gain = grid(1, n, (_, j) => ((-a * cost) / (n + cost)) * a ** (delay - j));
  expectClose(solveRiccati({ A, B: last(n), Q: eye(n) }, { discrete: true }).F, gain, 1e-12);
});

test.each([1, 0])('several delayed inputs with the price %d', (price) => {
  const [states, inputs, n] = [4, 2, 16];
  const equation = {
    A: grid(n, n, (i, j) =>
      i >= states ? j === i + inputs : j < states + inputs && 0.1 * Math.sin(1 + 3 * i + j * j),
    ),
    B: grid(n, inputs, (i, j) => i === n - inputs + j),
    Q: grid(n, n, (i, j) => i === j && i < states),
    R: eye(inputs, price),
  };
  expectClose(solveRiccati(equation, { discrete: true }).X, exactRiccati(equation, true).X, 1e-14);
});

test.each([1e-3, 1e-6, 1e-9])('lqr of a triple integrator that is sampled every %d s', (h) => {
  const [A, B] = [by(3, 1, h, (h * h) / 2, 0, 1, h, 0, 0, 1), by(1, h ** 3 / 6, (h * h) / 2, h)];
  const gain = exactRiccati({ A, B, Q: eye(3) }, true).F[0].map((entry) => -entry);
  expectClose(lqr(ss(A, B, [[1, 0, 0]], 0, h), 1, 1)[0], gain, 1e-14);
});

test('the error estimate tells what rounding of the data does to X', () => {
  for (const name of ['2.5 (0.001)', '2.5 (0.000001)', '2.8 (0.000001)']) {
    const { A, B, Q } = carex.find((example) => example.name === name);
    const random = seededRandom();
    const { X, errorEstimate } = solveRiccati({ A, B, Q });
    const moves = Array.from({ length: 4 }, () => {
      const [a, b, q] = [A, B, Q].map((M) =>
        M.map((row) => row.map((x) => x * (1 + 2 * EPS * random.normal()))),
      );
      const other = { A: a, B: b, Q: grid(q.length, q.length, (i, j) => q[Math.min(i, j)][Math.max(i, j)]) };
      return largestDifference(X, exactRiccati(other).X) / largestEntry(X);
    });
    expect(Math.abs(Math.log10(errorEstimate / Math.max(...moves)))).toBeLessThan(1.5);
  }
});

test('an oscillation that the weights see only by rounding is refused, or warned of', () => {
  for (let seed = 1; seed <= 20; seed++) {
    const random = seededRandom(seed);
    const v = [0, 1, 2].map(random.normal);
    const V = grid(3, 3, (i, j) => Number(i === j) - (2 * v[i] * v[j]) / Math.hypot(...v) ** 2);
    const turned = (M) =>
      grid(3, 3, (i, j) =>
        M.flatMap((row, k) => row.map((x, l) => V[i][k] * x * V[j][l])).reduce((a, b) => a + b),
      );
    const equation = {
      A: turned(by(3, 0, 1, 0, -1, 0, 0, 0, 0, -0.5)),
      B: grid(3, 1, random.normal),
      Q: turned(diag(0, 0, 1)),
    };
    for (const discrete of [false, true]) {
      let message: string;
      try {
        message = solveRiccati(equation, { discrete }).warnings[0]?.message;
      } catch (error) {
        message = error.message;
      }
      expect(message).toMatch(/stability boundary/);
    }
  }
});
