import { expect, test } from 'vitest';
import { dss, reduce } from '../../../src/index.js';
import { multiply, scale } from '../../../src/linalg/arithmetic.js';
import { diagonal, fromFunction, transpose } from '../../../src/linalg/dense.js';
import { qr } from '../../../src/linalg/qr.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { abs, div, mul, sub, transferAt } from '../../support/oracle.js';

const one = { re: 1, im: 0 };

test.each(['lqg', 'coprime'])('%s meets its tolerance on a long rod with a gain of 1e9', (method) => {
  const [n, middle, gain] = [300, 150, 1e9];
  const rod = dss({
    A: fromFunction(n, n, (i, j) => n * n * (i === j ? -2 : Number(Math.abs(i - j) === 1))),
    B: fromFunction(n, 1, (i) => (i === 0 ? n * n : 0)),
    C: fromFunction(1, n, (_, j) => (j === middle ? gain : 0)),
  });
  const { model, warnings } = reduce(rod, { method, tolerance: 1e-3 });
  expect(warnings.map(({ code }) => code)).not.toContain('TOLERANCE_NOT_MET');
  for (const frequency of [0, 10, 100, 1e3, 3e3, 5e3, 1e4, 1e5]) {
    // From the far end on, each temperature is this share of the one before it.
    let [share, value] = [
      { re: 0, im: 0 },
      { re: gain, im: 0 },
    ];
    for (let k = n - 1; k >= 0; k--) {
      share = div(one, sub({ re: 2, im: frequency / n ** 2 }, share));
      if (k <= middle) value = mul(value, share);
    }
    const [[reduced]] = transferAt(model, { re: 0, im: frequency });
    // The chordal distance is at most the distance of the factors.
    expect(abs(sub(value, reduced)) / Math.hypot(1, abs(value)) / Math.hypot(1, abs(reduced))).toBeLessThan(
      1e-3,
    );
  }
});

test('lqg reduces a model with poles over fifteen decades, or names the Riccati equation as the obstacle', () => {
  for (let seed = 340; seed < 360; seed++) {
    const [random, n] = [seededRandom(seed), 4 + (seed % 9)];
    const [decades, gain] = [8 + 8 * random.uniform(), 10 ** (16 * random.uniform() - 6)];
    const rates = Array.from({ length: n }, () => 10 ** (decades * (random.uniform() - 0.5)));
    const Q = qr(random.matrix(n, n)).basis();
    const A =
      seed % 2
        ? scale(-1, multiply(Q, diagonal(rates), transpose(Q)))
        : fromFunction(n, n, (i, j) => rates[i] * (Number(i === j + 1) - Number(i === j)));
    const model = dss({ A, B: random.matrix(n, 1), C: scale(gain, random.matrix(1, n)) });
    let outcome: string;
    try {
      outcome = `order ${reduce(model, { method: 'lqg', order: 2 }).order}`;
    } catch (error) {
      outcome = (error as Error).message;
    }
    expect(outcome).toMatch(/^order 2$|^The Riccati equation of the coprime factors is too ill-conditioned/);
  }
});
