import { expect, test } from 'vitest';
import { dss, reduce } from '../../../src/index.js';
import { add, combine, multiply, scale } from '../../../src/linalg/arithmetic.js';
import { zeros } from '../../../src/linalg/dense.js';
import { solve } from '../../../src/linalg/lu.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { parametricReduction, periodicBalancedTruncation } from '../../../src/reduction/index.js';
import { expectClose, expectError, expectSameTransfer } from '../../support/oracle.js';
import { sweptError } from '../../support/sweep.js';
import { knownSystem } from '../../support/systems.js';

function outputsOf({ A, B, C, D, E }, inputs: number[]): number[] {
  let x = zeros(A[0].cols, 1);
  return inputs.map((u, time) => {
    const k = time % A.length;
    const y = multiply(C[k], x).data[0] + (D?.[k].data[0] ?? 0) * u;
    x = add(multiply(A[k], x), scale(u, B[k]));
    if (E) x = solve(E[k], x);
    return y;
  });
}

test('a periodic system with varying sizes keeps its error bound in simulation', () => {
  const random = seededRandom(3);
  const sizes = [7, 5, 6];
  const next = (k) => sizes[(k + 1) % 3];
  const system = {
    A: sizes.map((n, k) => scale(0.25, random.matrix(next(k), n))),
    B: sizes.map((_, k) => random.matrix(next(k), 1)),
    C: sizes.map((n) => random.matrix(1, n)),
  };
  const inputs = Array.from({ length: 90 }, random.normal);
  const exact = outputsOf(system, inputs);
  const result = periodicBalancedTruncation(system, { order: [3, 2, 3] });
  expect(result).toMatchObject({ orders: [3, 2, 3], stable: true, warnings: [] });
  const errors = outputsOf(result.model, inputs).map((y, k) => y - exact[k]);
  expect(Math.hypot(...errors) / Math.hypot(...inputs)).toBeLessThan(result.measuredError);
  expect(result.measuredError).toBeLessThan(result.errorBound);
  expectClose(outputsOf(periodicBalancedTruncation(system, { tolerance: 1e-9 }).model, inputs), exact, 1e-9);
  expectError(
    () => periodicBalancedTruncation({ ...system, B: system.B.toReversed() }),
    'SIZE_MISMATCH',
    /B\[0\]/,
  );
  expectError(() => periodicBalancedTruncation({ A: [2, 1], B: [1, 1], C: [1, 1] }), 'UNSTABLE');
});

test('a constant descriptor system, taken as periodic, gives balanced truncation', () => {
  const { system } = knownSystem({ discrete: true, infiniteBlocks: [1, 3] });
  const repeated = Object.fromEntries([...'ABCDE'].map((name) => [name, [system[name], system[name]]]));
  const [periodic, plain] = [
    periodicBalancedTruncation(repeated, { order: 3 }),
    reduce(system, { order: 3 }),
  ];
  expectClose(periodic.hankelSingularValues[1].slice(0, 6), plain.hankelSingularValues, 1e-9);
  expectClose([periodic.measuredError], [plain.measuredError], 1e-6);
});

test.each(['matrices', 'transfer', 'subspaces', 'global'])('parametric reduction by %s', (interpolation) => {
  const { system } = knownSystem({ stable: 12, infiniteBlocks: [1, 2], inputs: 1, outputs: 1 });
  const { A, E, B, C, D } = system;
  const modelAt = (damping) => dss({ A: combine(1, A, -damping, E), E, B, C, D });
  const family = parametricReduction(
    [1, 1.5, 2].map((parameter) => ({ parameter, system: modelAt(parameter) })),
    { order: 4, interpolation },
  );
  if (interpolation !== 'global')
    expectSameTransfer(family.at(1.5).model, reduce(modelAt(1.5), { order: 4 }).model, 1e-8);
  const between = family.at(1.2, modelAt(1.2));
  const swept = sweptError(modelAt(1.2), between.model);
  expect(swept).toBeLessThan(0.3 * sweptError(modelAt(1.2), modelAt(1)));
  expect(between.measuredError).toBeGreaterThanOrEqual(swept - 1e-9);
  expect(between.measuredError).toBeLessThan(1.1 * swept + 1e-9);
  expect(family.at(3).warnings.map(({ code }) => code)).toContain('EXTRAPOLATED');
  expectError(() => family.at([1, 2]), 'SIZE_MISMATCH', /2 parameters/);
});
