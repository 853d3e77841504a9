import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import {
  dcGain,
  evaluate,
  frequencyResponse,
  h2Norm,
  poles,
  secondOrder,
  structured,
} from '../../../src/index.js';
import { toSparse } from '../../../src/linalg/sparse.js';
import { elasticPlate, springChain, tripleChain } from '../../../src/models/index.js';
import { taylorSeries } from '../../../src/systems/second-order/terms.js';
import { abs, div, expectClose, expectError, expectSameValues, mul, rowsOf } from '../../support/oracle.js';
import { changed, inOtherCoordinates, randomStructure, secondOrderAt } from '../../support/second-order.js';

const s = { re: 0.2, im: 1.3 };
const one = { M: 2, D: 3, K: 5, B: 1, C: 1 };

describe('secondOrder', () => {
  it('has the same transfer function dense, sparse, in other units and without a mass', () => {
    const system = randomStructure(5);
    for (const same of [system, inOtherCoordinates(system)])
      for (const stored of [same, changed(same, { K: toSparse(same.K) })])
        expectClose(evaluate(stored, [s]).response[0], secondOrderAt(system, s), 1e-12);
    const massless = changed(system, {
      M: rowsOf(system.M).map((row, i) => row.map((x, j) => (i * j ? x : 0))),
    });
    expectClose(evaluate(massless, [s]).response[0], secondOrderAt(massless, s), 1e-12);
  });

  it('is taken by the analysis functions', () => {
    const system = secondOrder(one);
    expectSameValues(
      poles(system).finite,
      [1, -1].map((sign) => ({ re: -0.75, im: (sign * 31 ** 0.5) / 4 })),
      1e-14,
    );
    expect(h2Norm(system).norm).toBeCloseTo(30 ** -0.5, 14);
    expect(dcGain(system).gain.data[0]).toBeCloseTo(0.2, 15);
    expect(dcGain(secondOrder({ M: 1, K: 0, B: 1, C: 1 })).gain.data[0]).toBe(Infinity);
    expect(inspect(system)).toMatch(/^second-order: 1 coordinate/);
    expect(evaluate(secondOrder({ M: [], K: [], B: [], C: [], Du: [[1, 2]] }), [1]).response[0].data[2]).toBe(
      2,
    );
  });

  it('chooses frequencies for undamped, free and large models', () => {
    for (const system of [
      springChain(6, { damping: 'none' }),
      elasticPlate(40, { support: 'free' }),
      springChain(2500),
    ]) {
      const { frequencies, response } = frequencyResponse(system);
      expect(frequencies.length).toBeGreaterThan(40);
      expect(response.every(({ data }) => data.every(Number.isFinite))).toBe(true);
    }
  });

  it('refuses what is not a system', () => {
    expectError(() => secondOrder({ ...one, K: [[1, 2]] }), 'SIZE_MISMATCH', /^K is 1 x 2/);
    expectError(() => secondOrder({ ...one, C: undefined }), 'INVALID_ARGUMENT', /C or Cv/);
    expectError(() => secondOrder({ ...one, Cp: 1 }), 'INVALID_ARGUMENT', /Cp/);
    expectError(() => secondOrder({ ...one, M: NaN }), 'NOT_FINITE');
    const ones = [
      [1, 1],
      [1, 1],
    ];
    expectError(() => secondOrder({ M: ones, K: ones, B: [1, 0], C: [1, 0] }), 'SINGULAR_PENCIL');
  });
});

describe('structured', () => {
  const exponential = (z) => ({ re: Math.exp(z.re) * Math.cos(z.im), im: Math.exp(z.re) * Math.sin(z.im) });

  it('evaluates delays, kernels, fractional powers and hysteretic damping', () => {
    const K = [
      { matrix: 1, power: 3 },
      { matrix: 2, delay: 0.5 },
      { matrix: 3, numerator: [1, 0], denominator: [1, 2] },
      { matrix: 4, power: 0.5 },
      { matrix: 5, imaginary: true },
    ];
    const system = structured({ K, B: [{ matrix: 1, delay: 1 }], C: 2, D: 1 });
    const root = exponential({ re: Math.log(abs(s)) / 2, im: Math.atan2(s.im, s.re) / 2 });
    const values = [
      mul(s, mul(s, s)),
      exponential(mul(s, { re: -0.5, im: 0 })),
      div(s, { ...s, re: s.re + 2 }),
      root,
      { re: 0, im: 1 },
    ];
    const total = values.reduce((a, z, k) => ({ re: a.re + (k + 1) * z.re, im: a.im + (k + 1) * z.im }), {
      re: 0,
      im: 0,
    });
    const ratio = div(exponential({ re: -s.re, im: -s.im }), total);
    expectClose(evaluate(system, [s]).response[0], [{ re: 2 * ratio.re + 1, im: 2 * ratio.im }], 1e-14);
    expect(frequencyResponse(system).frequencies.length).toBeGreaterThan(20);
    expect(dcGain(system).gain.data[0]).toBeCloseTo(2, 14);
    expectError(() => evaluate(system, [-2]), 'POLE_AT_POINT');
    expectError(() => poles(system), 'UNSUPPORTED', /state-space/);
  });

  it('expands each function in a series that sums to its value', () => {
    const term = { power: 1.5, delay: 0.7, numerator: [1, -1, 2], denominator: [2, 1, 3] };
    const total = taylorSeries(term, { re: 1, im: 2 }, 14).reduce(
      (a, z, k) => ({ re: a.re + z.re * 0.1 ** k, im: a.im + z.im * 0.1 ** k }),
      { re: 0, im: 0 },
    );
    expectClose([total], taylorSeries(term, { re: 1.1, im: 2 }, 1), 1e-13);
  });

  it('has poles if it is polynomial, and names a bad term', () => {
    const K = [6, 11, 6, 1].map((matrix, power) => ({ matrix, power }));
    expectSameValues(poles(structured({ K, B: 1, C: 1 })).finite, [-1, -2, -3], 1e-12);
    expectError(
      () => structured({ K: [{ matrix: 1, delay: -1 }], B: 1, C: 1 }),
      'INVALID_ARGUMENT',
      /K\[0\].delay/,
    );
    expectError(() => structured({ K: [[1]], B: 1, C: 1 }), 'INVALID_ARGUMENT', /list of terms/);
  });
});

describe('generators', () => {
  it('give the plate the stiffness of a bar, its mass, and three rigid-body modes', () => {
    const [[along], [, across]] = rowsOf(dcGain(elasticPlate(3000)).gain);
    const [area, inertia] = [0.25 * 0.01, (0.01 * 0.25 ** 3) / 12];
    expect(across / (1 / (3 * 210e9 * inertia) + 1.2 / ((210e9 / 2.6) * area))).toBeCloseTo(1, 1);
    expect(along * 210e9 * area).toBeGreaterThan(1);
    const free = elasticPlate(60, { support: 'free', damping: 'none' });
    expect(free.M.values.reduce((a, b) => a + b) / 2).toBeCloseTo(7850 * area, 10);
    expect(poles(free).finite.filter((pole) => abs(pole) < 1)).toHaveLength(6);
  });

  it('give the triple chain its customary entries', () => {
    const K = rowsOf(tripleChain(2).K);
    expect(K.map((row, i) => row[i])).toEqual([20, 20, 40, 40, 2, 2, 81]);
    expect(K[6]).toEqual([0, -10, 0, -20, 0, -1, 81]);
  });
});
