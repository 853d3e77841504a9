// Fractions and roots whose poles lie far apart, close together or on top of each other.
import { expect, test } from 'vitest';
import { innerOuter } from '../../../src/factorization/index.js';
import { kroneckerStructure } from '../../../src/implicit/index.js';
import {
  daeControllability,
  evaluate,
  feedback,
  minimalRealization,
  poles,
  reduce,
  ss,
  summarize,
  tf,
  zeros,
  zpk,
} from '../../../src/index.js';
import { complex } from '../../../src/linalg/complex.js';
import { range } from '../../../src/linalg/dense.js';
import { minreal } from '../../../src/matlab/index.js';
import { polynomialProduct } from '../../../src/polynomial/scalar.js';

const withRoots = (roots) => polynomialProduct(...roots.map((root) => [1, -root]));

test.each([
  [1, 1e4],
  [1e-5, -1e4],
  [1e6, 1e6],
  [1, -1e7],
])('behind five lags of the rate %s, a pole %s times as fast is not taken for hidden', (unit, fast) => {
  const system = tf({ num: [1], den: withRoots([-1, -2, -3, -4, -5, fast].map((root) => root * unit)) });
  const found = poles(minimalRealization(system).model).finite;
  expect(found).toHaveLength(6);
  expect(found.at(fast > 0 ? -1 : 0).re / (fast * unit)).toBeCloseTo(1, 9);
  expect(daeControllability(system).minimal).toBe(true);
  expect(zeros(system, { minimal: true }).finite).toEqual([]);
});

test('a fast pole that a zero cancels is still removed', () => {
  const system = zpk({ zeros: [-1e3], poles: [-1, -2, -1e3], gain: 1 });
  expect(minimalRealization(system).model.states).toBe(2);
});

test.each([
  [8, 1e3, 2],
  [6, 1e-3, 1e-7],
  [10, 5e8, 1e6],
])('a loop around a band-pass of %s sections at %s rad/s, %s wide, keeps its digits', (n, centre, width) => {
  const roots = range(0, n).flatMap((k) => {
    const angle = ((2 * k + 1 + n) * Math.PI) / (2 * n);
    const [a, b] = [(width / 2) * Math.cos(angle), (width / 2) * Math.sin(angle)];
    const [x, y] = [centre ** 2 - a * a + b * b, -2 * a * b];
    const u = Math.sqrt((Math.hypot(x, y) + x) / 2);
    return [complex(a - y / (2 * u), b + u), complex(a - y / (2 * u), -b - u)];
  });
  const loop = feedback(zpk({ zeros: Array(n).fill(0), poles: roots, gain: width ** n }), 0.3);
  expect(summarize(loop).stable).toBe(true);
  const [value] = evaluate(loop, [complex(0, centre)]).response;
  expect(Math.hypot(...value.data)).toBeCloseTo(1 / 1.3, 8);
});

test.each([
  [[-1, -1, -1], 3],
  [[-1e-3, -1e-3, -1e-3, -1e-3, -1e-3], 2],
  [[-70, -70, 30, 30, 30], 4],
])('minreal cancels the multiple roots %o, and leaves %s that differ', (common, count) => {
  const own = range(0, count).map((k) => common[0] * (k + 2));
  const { den } = minreal(tf({ num: withRoots(common), den: withRoots([...common, ...own]) }));
  expect(den[0][0]).toHaveLength(count + 1);
  withRoots(own).forEach((value, k) => expect(den[0][0][k] / value).toBeCloseTo(1, 7));
  const near = tf({ num: withRoots([1.01 * common[0]]), den: withRoots(common) });
  expect(minreal(near).den[0][0]).toHaveLength(common.length + 1);
});

test.each([1, 4, 0.25])(
  'an undamped oscillator with the stiffness %s has a constant inner factor',
  (stiffness) => {
    expect(innerOuter(tf({ num: [1], den: [1, 0, stiffness] })).inner.states).toBe(0);
  },
);

test('an E with the condition 1e11 is regular in the Kronecker structure too', () => {
  const { infiniteBlocks, finiteBlocks } = kroneckerStructure(
    [
      [1, 0.3],
      [-0.2, 2],
    ],
    [
      [1, 1],
      [1, 1 + 4e-11],
    ],
  );
  expect([infiniteBlocks.length, finiteBlocks.length]).toEqual([0, 2]);
});

// Its coefficients are exact in doubles, and so the closed form is the truth.
const crowded = { num: [2 ** -48], den: withRoots(Array(8).fill(1 - 2 ** -6)), sampleTime: 1 };
const crowdedError = (model) =>
  Math.max(
    ...[0, 0.003, 0.01, 0.03].map((angle) => {
      const [re, im] = [Math.cos(angle), Math.sin(angle)];
      const size = Math.hypot(...evaluate(model, [complex(re, im)]).response[0].data);
      return Math.abs(size - (64 * Math.hypot(re - 1 + 2 ** -6, im)) ** -8);
    }),
  );

test('a fraction whose poles crowd around z = 1 is reduced within its bound', () => {
  const { model, errorBound, warnings } = reduce(tf(crowded), { tolerance: 1e-4 });
  expect(warnings).toEqual([]);
  expect(crowdedError(model)).toBeLessThan(errorBound + 1e-12);
});

test('given as a companion matrix, the same model is reduced within its bound or with a warning', () => {
  const poles = Array(6).fill(1 - 2 ** -7);
  const den = withRoots(poles);
  const A = range(0, 6).map((i) => range(0, 6).map((j) => (i === 0 ? -den[j + 1] : Number(i === j + 1))));
  const system = ss({ A, B: [1, 0, 0, 0, 0, 0], C: [0, 0, 0, 0, 0, 2 ** -42], sampleTime: 1 });
  const { model, errorBound, warnings } = reduce(system, { order: 6 });
  const error = Math.abs(evaluate(model, [1]).response[0].data[0] - 1);
  expect(warnings.length > 0 || error <= errorBound + 1e-9).toBe(true);
});
