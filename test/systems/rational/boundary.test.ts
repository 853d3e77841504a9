import { expect, test } from 'vitest';
import {
  admissibility,
  dcGain,
  hinfNorm,
  poles,
  product,
  ss,
  summarize,
  tf,
  zeros,
} from '../../../src/index.js';
import { polynomialProduct } from '../../../src/polynomial/scalar.js';

const withRoots = (...roots) => polynomialProduct(...roots.map((root) => [1, -root]));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

test.each([1, 2, 3])(
  '%i sampled integrators that rounding has moved are on the boundary, also in a product',
  (count) => {
    const plant = tf({ num: [0.3], den: withRoots(...Array(count).fill(1), 0.1, 0.7), sampleTime: 0.1 });
    for (const system of [plant, product(plant, tf({ num: [1], den: [1, -0.5], sampleTime: 0.1 }))]) {
      expect(summarize(system)).toMatchObject({ unstableOrder: count, warnings: [] });
      expect(dcGain(system).gain.data[0]).toBe(Infinity);
      expect(hinfNorm(system).infiniteBecause).toBe('unstable');
    }
  },
);

test('a rounded integrator that a rounded zero cancels leaves the DC gain of the rest', () => {
  const { gain, warnings } = dcGain(
    tf({ num: withRoots(1, 0.3), den: withRoots(1, 0.1, 0.7), sampleTime: 1 }),
  );
  expect(gain.data[0]).toBeCloseTo(0.7 / (0.9 * 0.3), 12);
  expect(warnings).toEqual([]);
});

test('a repeated undamped pair is on the boundary as a whole', () => {
  const pair = [1, 0, 0.3];
  const system = tf({ num: [1], den: polynomialProduct(pair, pair, [1, 0.7]) });
  expect(summarize(system)).toMatchObject({ unstableOrder: 4, warnings: [] });
});

test('coefficients that do not decide stability give a warning', () => {
  const den = withRoots(...[1, 2, 3, 4, 5, 6].map((k) => Math.exp(-1e-4 * k)));
  const system = tf({ num: [1e-20], den, sampleTime: 1e-4 });
  for (const analysis of [summarize, hinfNorm, dcGain])
    expect(codes(analysis(system))).toEqual(['ILL_CONDITIONED']);
});

test('a pole below the rounding of the fastest one is taken as typed, with a warning', () => {
  const system = ss({
    A: [
      [-1e-17, 1],
      [0, -1],
    ],
    B: [0, 1],
    C: [1, 0],
  });
  expect(poles(system).finite[1].re).toBe(-1e-17);
  const summary = summarize(system);
  expect([summary.stable, codes(summary)]).toEqual([true, ['ILL_CONDITIONED']]);
});

test('entries that stand for 0 make no zeros, and small ones that the response shows do', () => {
  const chain = (B) =>
    ss({
      A: [
        [-1, 1, 0],
        [0, -2, 1],
        [0, 0, -3],
      ],
      B,
      C: [1, 0, 0],
    });
  expect(zeros(chain([1e-17, -1e-17, 1])).finite).toEqual([]);
  // The numerator is 1e-5 (s + 3) + 1.
  expect(zeros(chain([0, 1e-5, 1])).finite[0].re).toBeCloseTo(-100003, 6);
});

test('admissibility judges poles as summarize does', () => {
  const pairs = [1, 2, 3, 4].map((k) => [1, 2e-4 * k, 1 + 1e-3 * k]);
  const den = polynomialProduct(...pairs);
  const A = den.slice(1).map((_, i) => den.slice(1).map((a, j) => (i === 0 ? -a : Number(i === j + 1))));
  expect(admissibility({ A }).stable).toBe(true);
  expect(
    admissibility(tf({ num: [1], den: withRoots(1, 0.1, 0.7), sampleTime: 1 })).unstableEigenvalues,
  ).toHaveLength(1);
});
