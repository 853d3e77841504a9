import { expect, test } from 'vitest';
import { dss, evaluate, frequencyResponse, ss } from '../../../src/index.js';
import { fromFunction } from '../../../src/linalg/dense.js';
import { toSparse } from '../../../src/linalg/sparse.js';
import { constrainedMassSpring, heat2d } from '../../../src/models/index.js';
import { boundaryAt, expectClose, expectError, transferAt } from '../../support/oracle.js';
import { sweepFrequencies } from '../../support/sweep.js';
import { inOtherUnits, knownSystem } from '../../support/systems.js';

const asSparse = ({ A, E, B, C, D, sampleTime }) => dss({ A: toSparse(A), E, B, C, D, sampleTime });

test.each([
  { infiniteBlocks: [], inputs: 1, outputs: 3 },
  { infiniteBlocks: [1, 2], inputs: 3, outputs: 2, unstable: 2 },
  { infiniteBlocks: [3], discrete: true },
])('dense and sparse responses agree with elimination: %o', (shape) => {
  const { system, canonical, stablePart, random } = knownSystem(shape);
  const frequencies = sweepFrequencies(system, 12);
  const pairs = [
    [system, canonical],
    [inOtherUnits(system, random), canonical],
    [asSparse(system), canonical],
    [stablePart, stablePart],
  ];
  for (const [given, exact] of pairs)
    for (const some of [frequencies, frequencies.slice(0, 2)]) {
      const { response, warnings } = frequencyResponse(given, some);
      some.forEach((frequency, k) =>
        expectClose(response[k], transferAt(exact, boundaryAt(exact, frequency)), 1e-10),
      );
      expect(warnings).toEqual([]);
    }
});

test('a steep roll-off keeps its relative accuracy', () => {
  const n = 12;
  const A = fromFunction(n, n, (i, j) => (i === j ? -1 : Number(i === j + 1)));
  const chain = ss({
    A,
    B: fromFunction(n, 1, (i) => Number(i === 0)),
    C: fromFunction(1, n, (_, j) => Number(j === n - 1)),
  });
  const points = Array.from({ length: 10 }, (_, k) => 10 ** k);
  evaluate(chain, points).response.forEach((value, k) => expectClose(value, [(1 + points[k]) ** -n], 1e-12));
});

test('generated sparse models', () => {
  for (const system of [heat2d(5), constrainedMassSpring(8)])
    expectClose(frequencyResponse(system, [0.2]).response[0], transferAt(system, { re: 0, im: 0.2 }), 1e-12);
});

test('the automatic grid finds a sharp resonance and avoids an undamped one', () => {
  const oscillator = (damping) =>
    ss({
      A: [
        [0, 1],
        [-49, -damping],
      ],
      B: [0, 1],
      C: [1, 0],
    });
  const gains = frequencyResponse(oscillator(1e-5)).response.map(({ data }) => Math.hypot(...data));
  expect(Math.max(...gains) * 7e-5).toBeCloseTo(1, 3);
  expect(frequencyResponse(oscillator(0)).warnings).toEqual([]);
  const { frequencies } = frequencyResponse(heat2d(30));
  expect(frequencies[0]).toBeCloseTo(0.2 * Math.PI ** 2, 1);
});

test('empty systems, poles and bad frequencies', () => {
  expectClose(frequencyResponse(ss({ A: [], B: [], C: [], D: [[2, 3]] }), [1]).response[0], [[2, 3]], 0);
  expect(frequencyResponse(ss({ A: -1, B: [[]], C: 1 }), [1]).response[0].cols).toBe(0);
  const integrator = ss({ A: 0, B: 1, C: 1 });
  for (const system of [integrator, asSparse(integrator)])
    expectError(
      () => frequencyResponse(system, [1, 2, 3, 4, 5, 6, 7, 0]),
      'POLE_AT_POINT',
      /frequency 0 rad/,
    );
  expectError(() => frequencyResponse(integrator, [1, NaN]), 'NOT_FINITE', /frequencies\[1\]/);
  expectError(() => frequencyResponse({}, [1]), 'INVALID_ARGUMENT', /system/);
});

test('values that rounding has spoiled come with a warning', () => {
  const { system } = knownSystem({ infiniteBlocks: [3], proper: true });
  expect(frequencyResponse(system, [1, 1e6]).warnings).toMatchObject([{ code: 'ILL_CONDITIONED' }]);
});
