import { expect, test } from 'vitest';
import { schurGramianFactors } from '../../../src/equations/lyapunov/gramians.js';
import { signGramianFactors } from '../../../src/equations/lyapunov/sign-gramians.js';
import {
  dss,
  hankelSingularValues,
  planReduction,
  poles,
  reduce,
  splitFiniteInfinite,
  ss,
} from '../../../src/index.js';
import { add, multiply, subtract, timesTranspose } from '../../../src/linalg/arithmetic.js';
import { diagonal, identity, transpose } from '../../../src/linalg/dense.js';
import { constrainedMassSpring } from '../../../src/models/index.js';
import { expectClose, expectError, expectSameTransfer, largestEntry } from '../../support/oracle.js';
import { sweptError, sweptGain } from '../../support/sweep.js';
import { inOtherUnits, knownSystem, sped } from '../../support/systems.js';

const codes = ({ warnings }) => warnings.map(({ code }) => code);

test.each([60, 120])('the index-3 chain of %i masses gives the figures of Benner and Werner', (masses) => {
  const result = reduce(constrainedMassSpring(masses), { tolerance: 1e-3 });
  expect(result).toMatchObject({
    method: 'bt',
    order: 6,
    stable: true,
    warnings: [],
    verified: { stability: true },
  });
  expect(result.errorBound.toExponential(4)).toBe('6.0382e-4');
  expect(result.measuredError.toExponential(3)).toBe('3.129e-4');
  expect(result.model.kind).toBe('ss');
});

test.each([false, true])('both ways to Gramian factors solve the equations (discrete: %s)', (discrete) => {
  const { A, B, C } = splitFiniteInfinite(knownSystem({ stable: 15, discrete }).stablePart).finite;
  for (const { controllability, observability } of [
    schurGramianFactors({ A, B, C }, discrete),
    signGramianFactors({ A, B, C }, { discrete }),
  ])
    for (const [M, side, Z] of [
      [A, B, controllability],
      [transpose(A), transpose(C), observability],
    ]) {
      const X = timesTranspose(Z, Z);
      const image = discrete
        ? subtract(timesTranspose(multiply(M, X), M), X)
        : add(multiply(M, X), timesTranspose(X, M));
      expect(largestEntry(add(image, timesTranspose(side, side)))).toBeLessThan(1e-12 * largestEntry(X));
    }
});

test('the sign iteration declines unstable and undamped systems', () => {
  for (const A of [
    [
      [-1, 0],
      [0, 2],
    ],
    [
      [0, 1],
      [-3, 0],
    ],
    [
      [0, 0],
      [0, -1],
    ],
  ])
    expect(signGramianFactors(ss({ A, B: [1, 1], C: [1, 1] }), { discrete: false })).toBeUndefined();
});

const shapes = [[], [1], [1, 2], [2, 3]].flatMap((infiniteBlocks, seed) =>
  [false, true].map((discrete) => ({ seed, infiniteBlocks, discrete, stable: 9, unstable: seed % 3 })),
);

test.each(shapes)('the error lies between the next value and the bound: %o', (shape) => {
  const { system, canonical, stablePart, random } = knownSystem(shape);
  const plan = planReduction(system);
  expectClose(plan.hankelSingularValues, hankelSingularValues(stablePart).values, 1e-10);
  expectClose(
    planReduction(inOtherUnits(system, random)).hankelSingularValues,
    plan.hankelSingularValues,
    1e-10,
  );
  for (const kept of [0, 4, 8]) {
    const result = plan.reduce({ order: kept + shape.unstable });
    expect(result).toMatchObject({
      order: kept + shape.unstable,
      stable: shape.unstable === 0,
      warnings: [],
    });
    expect(poles(result.model).finite).toHaveLength(result.order);
    const swept = sweptError(canonical, result.model);
    expect(result.measuredError).toBeGreaterThanOrEqual(swept * (1 - 1e-6));
    expect(result.measuredError).toBeLessThan(swept * 1.2);
    expect(result.measuredError).toBeGreaterThanOrEqual(plan.hankelSingularValues[kept]);
    expect(result.measuredError).toBeLessThanOrEqual(result.errorBound);
  }
});

test('the default tolerance is relative, whatever the unit of time', () => {
  const { system, canonical } = knownSystem({ stable: 20, inputs: 1, outputs: 1 });
  const result = reduce(system);
  expect(result.order).toBeLessThan(20);
  expect(sweptError(canonical, result.model)).toBeLessThan(1e-3 * sweptGain(canonical));
  for (const factor of [2 ** -40, 2 ** 40]) {
    const other = reduce(sped(system, factor));
    expect(other.order).toBe(result.order);
    expect(other.measuredError / result.measuredError).toBeCloseTo(1, 6);
  }
  expectSameTransfer(reduce(system, { balancingFree: true }).model, result.model);
});

test('an order that cannot be had is adjusted, and says why', () => {
  const twins = ss({ A: diagonal([-1, -1, -5]), B: identity(3), C: identity(3) });
  expect(reduce(twins, { order: 1 })).toMatchObject({
    order: 0,
    warnings: [{ message: expect.stringMatching(/equal/) }],
  });
  const hidden = ss({ A: diagonal([-1, -2, 3]), B: [1, 0, 1], C: [1, 1, 1], inputNames: ['u'] });
  expect(reduce(hidden, { order: 3 })).toMatchObject({ order: 2, model: { inputNames: ['u'] } });
  expect(reduce(hidden, { order: 0 }).warnings[0].message).toMatch(/unstable/);
});

test('a tolerance below rounding is reported, with and without verification', () => {
  const { system } = knownSystem({});
  for (const verify of [true, false])
    expect(codes(reduce(system, { tolerance: 1e-30, verify }))).toContain('TOLERANCE_NOT_MET');
  expect(reduce(system, { verify: false })).toMatchObject({
    measuredError: null,
    verified: { stability: null },
  });
});

test('systems without states, inputs, outputs or finite poles', () => {
  const systems = [
    ss({ A: [], B: [], C: [], D: [[1, 2]] }),
    ss({ A: -1, B: [[]], C: 1 }),
    ss({ A: -1, B: 1, C: { rows: 0, cols: 1, data: [] } }),
    ss({ A: -1, B: 0, C: 1 }),
    dss({ A: 2, E: 0, B: 1, C: 1 }),
  ];
  for (const system of systems)
    expect(reduce(system)).toMatchObject({ order: 0, measuredError: 0, warnings: [] });
});

test('bad options are named', () => {
  const system = ss({ A: -1, B: 1, C: 1 });
  expectError(
    () => reduce(system, { order: 1, tolerance: 1 }),
    'INVALID_ARGUMENT',
    /only one of order and tolerance/,
  );
  expectError(() => reduce(system, { order: 1.5 }), 'INVALID_ARGUMENT', /order/);
  expectError(() => reduce(system, { tol: 1 }), 'INVALID_ARGUMENT', /"tol"/);
  expectError(() => reduce(system, { method: 'best' }), 'INVALID_ARGUMENT', /one of auto/);
  expectError(() => reduce(system, 3), 'INVALID_ARGUMENT', /object/);
  expectError(() => planReduction(system, { order: 1 }), 'INVALID_ARGUMENT', /"order"/);
});
