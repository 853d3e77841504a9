import { expect, test } from 'vitest';
import {
  dss,
  hankelSingularValues,
  hinfNorm,
  poles,
  summarize,
  tf,
  toDiscreteTime,
  toStateSpace,
} from '../../src/index.js';
import { polynomialProduct } from '../../src/polynomial/scalar.js';

const tenLags = (unit) =>
  tf({ num: [1], den: polynomialProduct(...Array.from({ length: 10 }, (_, k) => [(k + 1) * unit, 1])) });

test.each([1e-9, 1e-3, 10, 1e4, 1e9])(
  'ten lags in a row give the same answers in a time unit of %s',
  (unit) => {
    const system = tenLags(unit);
    expect(summarize(system).stable).toBe(true);
    expect(hinfNorm(system).norm).toBeCloseTo(1, 8);
    // From the partial fractions in 80 digits.
    expect(hankelSingularValues(system).values[0]).toBeCloseTo(0.7858300368813845, 8);
  },
);

test.each([1e-2, 1e-3, 1e-5])('a filter sampled every %s s keeps its Hankel values', (sampleTime) => {
  const sections = [0, 1, 2, 3].map((k) => [1, 2 * Math.sin(((2 * k + 1) * Math.PI) / 16), 1]);
  const filter = toStateSpace(tf({ num: [1], den: polynomialProduct(...sections) }));
  const sampled = toDiscreteTime(filter, sampleTime).model;
  expect(summarize(sampled).stable).toBe(true);
  const [first] = hankelSingularValues(sampled).values;
  // Sampling changes them in proportion to the sample time.
  expect(Math.abs(first - hankelSingularValues(filter).values[0])).toBeLessThan(sampleTime);
});

test('entries of A that stand for 0 do not make a well-conditioned E singular', () => {
  const A = [
    [1, -6e-32, 1, 0],
    [4, -8e-32, 4, 0],
    [3, 0, 3, 0],
    [0, 1, 0, 0],
  ];
  const E = [
    [-1, -3, 1, 0],
    [-4, 1, 1, 0],
    [0, 0, 3, 0],
    [0, 0, 0, 1],
  ];
  expect(poles(dss({ A, E, B: [1, 0, 0, 0], C: [0, 0, 0, 1] })).finite).toHaveLength(4);
});
