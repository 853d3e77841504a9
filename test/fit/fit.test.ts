import { describe, expect, test } from 'vitest';
import { fit, poles, ss, toStateSpace } from '../../src/index.js';
import { scale } from '../../src/linalg/arithmetic.js';
import { seededRandom } from '../../src/linalg/random.js';
import { springChain } from '../../src/models/index.js';
import { barycentricLoewner } from '../../src/reduction/index.js';
import { expectClose, expectError, expectSameValues, transferAt } from '../support/oracle.js';

const axis = (frequency) => ({ re: 0, im: frequency });
const grid = (from, to, count) =>
  Array.from({ length: count }, (_, k) => from * (to / from) ** (k / (count - 1)));
const sampled = (system, frequencies) => ({
  frequencies,
  response: frequencies.map((w) => transferAt(toStateSpace(system), axis(w))),
});

function resonant(outputs, inputs, speed = 1, last = -0.5) {
  const random = seededRandom(3);
  const A = [
    [-0.02, 1, 0, 0, 0],
    [-1, -0.02, 0, 0, 0],
    [0, 0, -0.3, 7],
    [0, 0, -7, -0.3],
    [0, 0, 0, 0, last],
  ].map((row) => [...row, 0].slice(0, 5).map((entry) => speed * entry));
  const [B, C, D] = [random.matrix(5, inputs), random.matrix(outputs, 5), random.matrix(outputs, inputs)];
  return ss({ A, B: scale(speed, B), C, D });
}

function expectSameBetween(model, system, tolerance, speed = 1) {
  for (const w of [0.13, 0.97, 3.3, 7.1])
    expectClose(
      transferAt(toStateSpace(model), axis(w * speed)),
      transferAt(toStateSpace(system), axis(w * speed)),
      tolerance,
    );
}

describe.each(['vector-fitting', 'aaa', 'loewner'])('%s', (method) => {
  test.each([
    [1, 1, 1],
    [3, 2, 1],
    [2, 2, 1e10],
  ])('recovers a model with %i outputs and %i inputs at the speed %d', (outputs, inputs, speed) => {
    const system = resonant(outputs, inputs, speed);
    const data = sampled(system, [0, ...grid(0.05 * speed, 30 * speed, 80)]);
    const result = fit(data, { method, relativeTolerance: 1e-8 });
    expect(result).toMatchObject({ order: 5, stable: true, warnings: [], pointsLeftOut: 12 });
    expect(result.measuredError).toBeLessThan(1e-8 * result.peakGain);
    expectSameValues(poles(result.model).finite, poles(system).finite, 1e-7);
    expectSameBetween(result.model, system, 1e-7, speed);
  });

  test('keeps to an order', () => {
    const data = sampled(resonant(1, 1), grid(0.05, 30, 80));
    const results = [0, 2, 4, 5, 9].map((order) => {
      const result = fit(data, { method, order });
      expect(result.order).toBeLessThanOrEqual(order);
      expect(result.warnings.map(({ code }) => code)).toEqual(result.order < order ? ['ORDER_ADJUSTED'] : []);
      return result;
    });
    expect(results[2].rmsError).toBeLessThan(results[0].rmsError);
    expect(results[3].rmsError).toBeLessThan(1e-10);
  });

  test('is stable unless told otherwise, and then says so', () => {
    const system = resonant(1, 1, 1, 0.5);
    const data = sampled(system, grid(0.05, 30, 60));
    expect(fit(data, { method })).toMatchObject({ stable: true, warnings: [{ code: 'TOLERANCE_NOT_MET' }] });
    const free = fit(data, { method, keepStability: false, relativeTolerance: 1e-8 });
    expect(free).toMatchObject({ stable: false, warnings: [{ code: 'STABILITY_LOST' }] });
    expectSameBetween(free.model, system, 1e-7);
  });
});

test('noise is not fitted', () => {
  const [system, random] = [resonant(1, 1), seededRandom(5)];
  const { frequencies, response } = sampled(system, grid(0.05, 30, 300));
  const noisy = response.map(([[{ re, im }]]) => ({
    re: re + 0.02 * random.normal(),
    im: im + 0.02 * random.normal(),
  }));
  const result = fit({ frequencies, response: noisy }, { tolerance: 1e-3 });
  expect(result).toMatchObject({ order: 5, warnings: [{ code: 'TOLERANCE_NOT_MET' }] });
  expect(result.rmsError).toBeCloseTo(0.02 * Math.SQRT2, 2);
  expectSameBetween(result.model, system, 1e-2);
});

test('the points that are left out do not touch the model', () => {
  const data = sampled(resonant(1, 1), grid(0.05, 30, 80));
  const clean = fit(data, { order: 5 });
  data.response[9][0][0].re += 0.25;
  const spoiled = fit(data, { order: 5 });
  expect(spoiled.model).toEqual(clean.model);
  expect(spoiled.measuredError).toBeCloseTo(0.25, 8);
});

test.each(['stiffness', 'damping', 'first-order'])('the %s form meets a tolerance', (form) => {
  const chain = springChain(4);
  const result = fit(sampled(chain, grid(0.1, 10, 150)), { form, relativeTolerance: 1e-6 });
  expect(result.model.kind).toBe(form === 'first-order' ? 'ss' : 'second-order');
  expect(result.measuredError).toBeLessThan(1e-6 * result.peakGain);
  expectSameBetween(result.model, chain, 1e-4);
});

test('the undamped form recovers an undamped model', () => {
  const chain = springChain(4, { damping: 'none' });
  const result = fit(sampled(chain, grid(0.1, 10, 60)), { form: 'undamped', relativeTolerance: 1e-9 });
  expect(result).toMatchObject({ order: 4, warnings: [] });
  expect(Math.max(...result.model.D.data.map(Math.abs))).toBe(0);
  expectSameBetween(result.model, chain, 1e-7);
});

test('hysteretic damping gives complex matrices, which interpolate', () => {
  const valueAt = ({ im: w }) => ({
    re: (4 - w * w) / ((4 - w * w) ** 2 + 0.16),
    im: -0.4 / ((4 - w * w) ** 2 + 0.16),
  });
  const [points, otherPoints] = [[axis(1)], [axis(3)]];
  const result = barycentricLoewner({
    form: 'undamped',
    points,
    otherPoints,
    values: points.map(valueAt),
    otherValues: otherPoints.map(valueAt),
  });
  expect(result.model).toBeNull();
  expectClose(result.matrices.K, [{ re: 4, im: 0.4 }], 1e-13);
  for (const w of [1, 2.2]) expectClose([result.valueAt(axis(w))], [valueAt(axis(w))], 1e-13);
});

test('trivial data give trivial models', () => {
  for (const value of [0, 3]) {
    const result = fit({ frequencies: grid(1, 10, 30), response: Array(30).fill(value) });
    expect([result.order, result.warnings]).toEqual([0, []]);
    expect(result.model.D.data[0]).toBeCloseTo(value, 12);
  }
  const few = fit(sampled(ss({ A: -1, B: 1, C: 1 }), [0.1, 1, 1, 2, 5]));
  expect(few).toMatchObject({ order: 1, measuredError: null, warnings: [{ code: 'UNDERDETERMINED' }] });
});

test('bad data are named', () => {
  const frequencies = [1, 2, 3, 4];
  expectError(() => fit({ frequencies, response: [1, 2] }), 'SIZE_MISMATCH', /4 frequencies/);
  expectError(() => fit({ frequencies, response: [1, 2, NaN, 4] }), 'NOT_FINITE', /response\[2\]/);
  expectError(() => fit({ frequencies, response: [1, 2, [[1, 2]], 4] }), 'SIZE_MISMATCH', /response\[2\]/);
  expectError(
    () => fit({ frequencies: [1, -2, 3, 4], response: frequencies }),
    'INVALID_ARGUMENT',
    /frequencies\[1\]/,
  );
  expectError(() => fit({ frequencies: [], response: [] }), 'INVALID_ARGUMENT', /4 or more/);
  expectError(
    () => fit(sampled(resonant(2, 1), frequencies), { form: 'damping' }),
    'UNSUPPORTED',
    /one input/,
  );
  expectError(
    () => fit({ frequencies, response: frequencies }, { method: 'aaa', form: 'damping' }),
    'INVALID_ARGUMENT',
    /form/,
  );
});
