// Sparse, second-order and measured models with nothing but a tolerance, judged on a sweep of their own.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dss, fit, load, loadFrequencyData, readVariables, reduce } from '../../src/index.js';
import { range, select } from '../../src/linalg/dense.js';
import { seededRandom } from '../../src/linalg/random.js';
import { assemble, forEachNonzero } from '../../src/linalg/sparse.js';
import { dsysJson, scratchFiles } from '../support/cli.js';
import { sweptError } from '../support/second-order.js';
import { referencePath } from './support.js';

const scratch = scratchFiles();
const data = (name, set = {}) => load(referencePath('data', name), { set });

function permuted({ A, E, B, C, D, states }) {
  const random = seededRandom(7);
  const [rows, cols] = [0, 1].map(() =>
    range(0, states)
      .map((k) => [k, random.uniform()])
      .sort((a, b) => a[1] - b[1])
      .map(([k]) => k),
  );
  const [rowOf, colOf] = [rows, cols].map((order) => new Map(order.map((old, k) => [old, k])));
  const moved = (M) =>
    assemble(states, states, (put) =>
      forEachNonzero(M, (i, j, value) => put(rowOf.get(i), colOf.get(j), value)),
    );
  return dss({ A: moved(A), E: moved(E), B: select(B, rows), C: select(C, undefined, cols), D });
}

// inlet and MNA_5 take minutes, and are in bench/suites/scale.ts.
describe.each([
  ['bips98_606.mat', {}, 0.2, [1e-2, 1e5], 1],
  ['ww_vref_6405', {}, 3e-6, [1e-5, 1e5], 0],
  ['nse_re100', {}, 1e-2, [1e-2, 1e4], 0],
  ['g600.mat', {}, 1e-5, [1e-3, 1e2], 0],
  ['drivencavity__mats_NV722_Re1.mat', { A: '-A', C: 'Cv' }, 1e-6, [1, 1e6], 0],
])('%s', (name, set, tolerance, band, unstableOrder) => {
  test.each([false, true])('meets a tolerance (permuted: %s)', async (shuffle) => {
    const system = await data(name, set);
    const result = reduce(shuffle ? permuted(system) : system, { tolerance });
    expect(result).toMatchObject({ unstableOrder, warnings: [] });
    expect(sweptError(system, result.model, band, 100)).toBeLessThan(tolerance);
  });
});

test('bips98_606 has its inter-area modes, with the machines that swing', () => {
  const flags = ['--band', '0.1Hz,2Hz', '--count', '3', '--participants', '1'];
  const { modes, warnings } = dsysJson('modes', referencePath('data', 'bips98_606.mat'), ...flags);
  const figures = modes.map(({ frequencyHz, dampingRatio }) => [
    frequencyHz.toFixed(3),
    (100 * dampingRatio).toFixed(2),
  ]);
  expect(figures).toEqual(
    expect.arrayContaining([
      ['0.604', '2.50'],
      ['0.961', '3.72'],
    ]),
  );
  expect([modes[0].participants[0].name, warnings]).toEqual([expect.stringMatching(/ITAIPU/), []]);
});

test('bips07_3078 reduces with the defaults, though entries of 1e-45 stand in its algebraic block', async () => {
  const system = await data('more/bips07_3078.mat');
  const { model, order, errorBound, warnings } = reduce(system);
  expect([order <= 200, warnings]).toEqual([true, []]);
  expect(sweptError(system, model, [1e-2, 1e3], 30)).toBeLessThan(errorBound);
});

test('rail has the published Hankel values', async () => {
  const result = dsysJson(
    'reduce',
    referencePath('data', 'rail_20209.mat'),
    '--order',
    '40',
    '-o',
    scratch('small.mat'),
  );
  const values = [
    [1, 6],
    [10, 6],
    [40, 4],
  ].map(([k, digits]) => Number(result.hankelSingularValues[k - 1].toPrecision(digits)));
  expect(values).toEqual([0.187965, 4.39408e-3, 2.906e-5]);
  expect(result.measuredError).toBeLessThan(result.errorBound);
  expect((await load(scratch('small.mat'))).states).toBe(40);
});

test.each([
  ['LF10.mat', {}, 1e-9, [1, 1e8]],
  ['triplechain_301', { B: 'ones(301,1)', C: "B'" }, 10, [1e-3, 10]],
])('%s stays a stable second-order model', async (name, set, tolerance, band) => {
  const system = await data(name, set);
  const result = reduce(system, { tolerance });
  expect(result).toMatchObject({ model: { kind: 'second-order' }, stable: true, warnings: [] });
  expect(sweptError(system, result.model, band, 1000)).toBeLessThan(tolerance);
});

test.each([
  ['ring_slot.s2p', 201, 1e-3],
  ['ring_slot_measured.s1p', 101, 0.05],
  ['190ghz_tx_measured.S2P', 801, 0.05],
  ['Agilent_E5071B.s4p', 205, 0.05],
])('%s is fitted down to its noise', async (name, points, error) => {
  const result = fit(await loadFrequencyData(referencePath('data', 'touchstone', name)));
  expect(result).toMatchObject({ points, stable: true });
  expect(result.measuredError).toBeLessThan(error);
});

test.each(readdirSync(referencePath('data', 'formats')))('%s is read', async (name) => {
  const variables = await readVariables(referencePath('data', 'formats', name));
  expect(variables.size).toBeGreaterThan(0);
  expect([...variables].filter(([, { kind }]) => kind === 'unreadable')).toEqual([]);
});
