import { expect, test } from 'vitest';
import {
  innerOuter,
  normalizedLeftCoprime,
  normalizedRightCoprime,
  spectralFactor,
} from '../../src/factorization/index.js';
import { reduce, ss, tf } from '../../src/index.js';
import { diag, grid } from '../equations/riccati/examples.js';
import { abs, div, expectClose, mul, sub, transferAt } from '../support/oracle.js';

const on = (system, frequency: number) => transferAt(system, { re: 0, im: frequency })[0][0];

function expectNormalized(G, frequencies: number[], tolerance: number) {
  for (const factor of [normalizedLeftCoprime, normalizedRightCoprime]) {
    const { numerator, denominator, warnings } = factor(G.system);
    for (const frequency of frequencies) {
      const [g, n, m] = [G.at(frequency), on(numerator, frequency), on(denominator, frequency)];
      expectClose([abs(n) ** 2 + abs(m) ** 2], [1], tolerance);
      expect(abs(sub(n, mul(g, m))) / Math.hypot(1, abs(g))).toBeLessThan(tolerance);
    }
    expect(warnings).toEqual([]);
  }
}

test('a slow resonance times a fast unstable one has normalized factors', () => {
  const [a, b] = [0.02, -2e4];
  const system = tf({ num: [1e10], den: [1, a + b, 1 + 1e10 + a * b, a * 1e10 + b, 1e10] });
  const at = (w) =>
    div({ re: 1e10, im: 0 }, mul({ re: 1 - w * w, im: a * w }, { re: 1e10 - w * w, im: b * w }));
  expectNormalized({ system, at }, [0.1, 1, 1.4, 10, 1e5], 1e-8);
});

test('so has an all-pass', () => {
  const at = (w) => div({ re: -1, im: w }, { re: 1, im: w });
  expectNormalized({ system: tf({ num: [1, -1], den: [1, 1] }), at }, [0, 1, 10], 1e-13);
});

const units = [1e-9, 1, 1e9].flatMap((rate) => [1e-9, 1, 1e9].map((gain) => [rate, gain]));

test.each(units)('factors at the rate %d and the gain %d', (rate, gain) => {
  const [poles, residues] = [
    [-1, 2, -5],
    [1, -3, 0.5],
  ];
  const system = ss({
    A: diag(...poles.map((pole) => rate * pole)),
    B: [rate, rate, rate],
    C: [residues.map((r) => gain * r)],
  });
  const at = (w) =>
    poles.reduce(
      (g, pole, k) => sub(g, div({ re: -gain * residues[k], im: 0 }, { re: -pole, im: w / rate })),
      { re: 0, im: 0 },
    );
  const frequencies = [0.1, 1, 7].map((w) => w * rate);
  expectNormalized({ system, at }, frequencies, gain > 1 ? 1e-6 : 1e-12);
  const [{ inner, outer }, { model }] = [innerOuter(system), spectralFactor(system)];
  for (const w of frequencies) {
    expectClose([abs(on(inner, w))], [1], 1e-12);
    expectClose([mul(on(inner, w), on(outer, w))], [at(w)], 1e-12);
    expectClose([abs(on(model, w))], [abs(at(w))], 1e-12);
  }
});

const lags = (rate: number, gain: number, D = 0) =>
  ss({
    A: grid(6, 6, (i, j) => i === j && -rate * (i + 1)),
    B: grid(6, 1, () => rate),
    C: grid(1, 6, () => gain),
    D,
  });

test.each(['lqg', 'coprime', 'positive-real', 'bounded-real', 'stochastic'] as const)(
  '%s balancing ignores the unit of time',
  (method) => {
    const [plain, ...others] = [1, 1e-9, 1e9].map(
      (rate) => reduce(lags(rate, 0.2, 0.1), { method, order: 2 }).errorBound,
    );
    for (const bound of others) expectClose([bound], [plain], 1e-7);
  },
);

test('LQG balancing at a high gain keeps the integrator that the loop sees', () => {
  const { model } = reduce(lags(1, 1e9), { method: 'lqg', order: 1 });
  expectClose([on(model, 6e9)], [{ re: 0, im: -1 }], 1e-6);
});
