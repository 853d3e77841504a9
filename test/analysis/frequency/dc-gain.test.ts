import { expect, test } from 'vitest';
import { dcGain, structured } from '../../../src/index.js';
import { expectError } from '../../support/oracle.js';

const gainOf = (terms) => dcGain(structured({ C: 1, ...terms })).gain.data[0];
const difference = (delay) => [{ matrix: 1 }, { matrix: -1, delay }];

test.each([1e-9, 0.1, 1e6])('a hold of %s s has that DC gain, alone and before a lag', (delay) => {
  const integrator = { matrix: 1, power: 1 };
  expect(gainOf({ K: [integrator], B: difference(delay) }) / delay).toBeCloseTo(1, 9);
  const lagged = [integrator, { matrix: 1000 * delay, power: 2 }];
  expect(gainOf({ K: lagged, B: difference(delay) }) / delay).toBeCloseTo(1, 8);
});

test('the limit is taken with a delay in the loop, and is infinite where the channel integrates', () => {
  const K = [{ matrix: 1, power: 1 }, { matrix: 3 }, { matrix: -3, delay: 2 }];
  expect(gainOf({ K, B: [{ matrix: 1, power: 1 }] })).toBeCloseTo(1 / 7, 10);
  expect(gainOf({ K, B: [{ matrix: 1, power: 2 }] })).toBe(0);
  expect(gainOf({ K, B: [{ matrix: -1 }] })).toBe(-Infinity);
  expect(gainOf({ K: [{ matrix: 1, power: 3 }], B: difference(0.5) })).toBe(Infinity);
});

test('a branch point is refused', () => {
  expectError(() => gainOf({ K: [{ matrix: 1, power: 0.5 }], B: 1 }), 'POLE_AT_POINT');
});
