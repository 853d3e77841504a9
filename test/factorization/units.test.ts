import { describe, expect, test } from 'vitest';
import { unless } from '../../lib/errors.js';
import {
  innerOuter,
  normalizedLeftCoprime,
  normalizedRightCoprime,
  qrForm,
  rqForm,
  spectralFactor,
} from '../../src/factorization/index.js';
import { dss, poles, reduce, ss, tf, toStateSpace, zpk } from '../../src/index.js';
import { scaleBy } from '../../src/linalg/arithmetic.js';
import { diag, grid } from '../equations/riccati/examples.js';
import { abs, boundaryAt, div, expectClose, expectError, mul, sub, transferAt } from '../support/oracle.js';
import { times } from '../support/structured.js';
import { inOtherUnits, knownSystem } from '../support/systems.js';
import { valueAt } from '../units/values.js';
import { at, point } from './plants.js';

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

describe.each([0, 0.1])('roots over six decades, with the sample time %d', (sampleTime) => {
  const placed = (roots) => roots.map((re) => (sampleTime ? Math.exp(re / 1000) : re));
  const frequencies = [1e-4, 3e-3, 0.2, 7, 900].map((w) => (sampleTime ? w / 1000 : w));
  const [above, below] = [placed([2e-3, -0.05, 0, 40, -700]), placed([-1e-3, 0.02, -0.6, 3, -90, 800, -500])];
  const product = (roots, s) => roots.reduce((p, re) => mul(p, sub(s, { re, im: 0 })), { re: 1, im: 0 });

  test('are mirrored exactly', () => {
    const G = zpk({ zeros: above, poles: below, gain: 1, sampleTime });
    const [{ inner, outer, warnings }, W] = [innerOuter(G), spectralFactor(G)];
    for (const s of frequencies.map((w) => boundaryAt(G, w))) {
      const g = div(product(above, s), product(below, s));
      const [gi, go, w] = [inner, outer, W.model].map((factor) => transferAt(factor, s)[0][0]);
      expectClose([abs(gi), abs(w) / abs(g), div(mul(gi, go), g)], [1, 1, 1], 1e-7);
    }
    const growths = poles(W.model).finite.map(({ re }) => (sampleTime ? re - 1 : re));
    expect(Math.max(...growths)).toBeLessThan(0);
    expect([inner.states, ...warnings, ...W.warnings]).toEqual([sampleTime ? 4 : 2]);
  });
});

test.each([0, 1])('a fraction has the factors of its realization (sample time %d)', (sampleTime) => {
  for (const [num, den] of [
    [
      [1, -3],
      [1, 2, -8],
    ],
    [
      [2, -1, 5, 0],
      [1, 0.5],
    ],
    [
      [1, -4, 4],
      [1, 4, 4],
    ],
    [
      [1, -3, 2],
      [1, -2.5, 1],
    ],
    [
      [1, 0, 2, 0, 1],
      [1, 0.4, 0.3, 0.1, 0.02],
    ],
  ]) {
    const G = tf({ num, den, sampleTime });
    const [direct, realized] = [G, toStateSpace(G)].map((model) => {
      const { inner, outer } = innerOuter(model);
      const factors = [inner, outer, spectralFactor(model).model];
      const squares = factors.map((factor) => mul(on(factor, 0.7), on(factor, 0.7)));
      return { squares, orders: factors.map(({ states }) => states) };
    });
    expectClose(direct.squares, realized.squares, 1e-6);
    expect(direct.orders).toEqual(realized.orders);
  }
});

test.each([0, 1])(
  'a far smaller output keeps its digits in inner-outer factors (sample time %d)',
  (sampleTime) => {
    for (let seed = 1; seed <= 6; seed++) {
      const { A, E, B, C, D } = knownSystem({
        seed,
        stable: 3,
        unstable: 1,
        discrete: sampleTime > 0,
      }).system;
      const sizes = seed % 2 ? [1e-5, 1e5] : [1e5, 1e-5];
      const G = dss({ A, E, B, C: scaleBy(sizes, C), D: scaleBy(sizes, D), sampleTime });
      const { inner, outer, warnings } = innerOuter(G);
      times(at(inner), at(outer)).forEach((row, i) => expectClose(row, at(G)[i], 1e-9));
      expect(warnings).toEqual([]);
    }
  },
);

test.each([1e-300, 1e-150, 1e150, 1e300])(
  'normalized factors at the gain %d are right, or the error says why not',
  (gain) => {
    const G = ss({ A: diag(-1, 2), B: [1, 1], C: [[gain, 3 * gain]] });
    const found = unless(['ILL_CONDITIONED'], () => normalizedRightCoprime(G));
    if (!found)
      return expectError(() => normalizedRightCoprime(G), 'ILL_CONDITIONED', /very high or low gain/);
    const [g, n, m] = [G, found.numerator, found.denominator].map((system) => on(system, 1));
    expectClose([abs(n) ** 2 + abs(m) ** 2, abs(sub(n, mul(g, m))) / (1 + abs(g))], [1, 0], 1e-9);
  },
);

test('a triangular form warns if uneven units spoil it', () => {
  const { system, random } = knownSystem({ stable: 4 });
  for (const form of [qrForm, rqForm]) {
    expect(form(system).warnings).toEqual([]);
    const forms = Array.from({ length: 8 }, () => form(inOtherUnits(system, random)));
    const unwarned = forms.filter(({ warnings }) => warnings.length === 0);
    for (const { model } of unwarned) expectClose(valueAt(model, point), valueAt(system, point), 1e-6);
    expect(unwarned.length).toBeLessThan(forms.length);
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
