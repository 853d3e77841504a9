import { expect, test } from 'vitest';
import { difference, dss, isZeroSystem, testZeroSystem } from '../../src/index.js';
import { scale } from '../../src/linalg/arithmetic.js';
import { minus } from '../support/structured.js';
import { knownSystem, mixed } from '../support/systems.js';

test.each(['minimalOrder', 'peakGain', 'staircase', 'transferValue', 'pencilValue'])(
  '%s tells zero from small',
  (method) => {
    for (const discrete of [false, true]) {
      const { system, canonical, random } = knownSystem({ stable: 4, infiniteBlocks: [2], discrete });
      expect(testZeroSystem(minus(system, mixed(canonical, random)), { method }).isZero).toBe(true);
      const { A, E, B, C, D, sampleTime } = canonical;
      const near = dss({ A, E, B, C: scale(1 + 1e-4, C), D, sampleTime });
      expect(testZeroSystem(minus(system, near), { method }).isZero).toBe(false);
      expect(isZeroSystem(dss({ A, E, B, C: scale(1e-30, C), sampleTime }), { method })).toBe(false);
    }
  },
);

test('a zero test that the staircase fails at order 100 says so', () => {
  const { system, canonical, random } = knownSystem({ stable: 50, discrete: true });
  const difference = minus(system, mixed(canonical, random));
  expect(isZeroSystem(difference)).toBe(true);
  const { isZero, warnings } = testZeroSystem(difference, { method: 'staircase' });
  expect(isZero || warnings.length > 0).toBe(true);
});

test('entries that stand for 0 do not make the difference of two realizations nonzero in silence', () => {
  const chain = (A) =>
    dss({
      A,
      B: [
        [0, 1],
        [1, 0],
        [0, 0],
      ],
      C: [
        [0, 0, 1],
        [1, 0, 0],
      ],
    });
  const exact = chain([
    [0, 0, 0],
    [0, 0, 0],
    [0, 1, 0],
  ]);
  const rounded = chain([
    [0, 0, 0],
    [0, 0, 0],
    [2e-16, 1, 0],
  ]);
  const { isZero, warnings } = testZeroSystem(difference(exact, rounded));
  expect(isZero || warnings.length > 0).toBe(true);
  expect(
    testZeroSystem(
      difference(
        exact,
        chain([
          [0, 0, 0],
          [0, 0, 0],
          [1e-6, 1, 0],
        ]),
      ),
    ).isZero,
  ).toBe(false);
});
