import { describe, expect, test } from 'vitest';
import { inverse, leftNullspace, pseudoInverse } from '../../src/factorization/index.js';
import { poles, ss, toStateSpace, toTransferMatrix, zpk } from '../../src/index.js';
import { expectClose, expectError, expectSameValues } from '../support/oracle.js';
import { adjoint, eye, product, times } from '../support/structured.js';
import { knownSystem } from '../support/systems.js';
import { at, boundary, plants, section } from './plants.js';

describe.each(plants)('$name', ({ G, rank }) => {
  test('generalized inverse and pseudo-inverse', () => {
    const found = inverse(G);
    const [g, x] = [at(G), at(found.model)];
    expectClose(times(g, x, g), g, 1e-8);
    expectClose(times(x, g, x), x, 1e-8);
    expect(found.rank).toBe(rank);
    const { model } = pseudoInverse(G);
    for (const s of boundary(G)) {
      const [g, x] = [at(G, s), at(model, s)];
      expectClose(times(g, x, g), g, 1e-7);
      expectClose(times(x, g, x), x, 1e-7);
      for (const projector of [times(g, x), times(x, g)]) expectClose(adjoint(projector), projector, 1e-7);
    }
  });
});

test('free poles go where they are asked to, and a fixed one can forbid stability', () => {
  const { system } = knownSystem({ stable: 2, unstable: 1, inputs: 1, outputs: 2 });
  const wanted = [{ re: -1, im: 2 }, { re: -1, im: -2 }, -3];
  const found = inverse(product(system, section(-8, -9)), { poles: [...wanted, -4, -5], stable: true });
  expectSameValues(poles(found.model).finite, [...wanted, -8], 1e-7);
  expectSameValues(found.fixedPoles, [-8], 1e-9);
  expectSameValues(poles(leftNullspace(system, { poles: wanted }).model).finite, wanted, 1e-9);
  expectError(() => leftNullspace(system, { poles: [-1] }), 'INVALID_ARGUMENT', /supply 3/);
  expectError(() => leftNullspace(system, { poles: wanted.slice(1) }), 'INVALID_ARGUMENT', /conjugate/);
  expectError(() => inverse(product(system, section(8, -9)), { stable: true }), 'UNSTABLE', /zeros at 8/);
  expect(inverse(ss({ A: -1, B: 1, C: 1 }))).toMatchObject({
    proper: false,
    model: { kind: 'dss', states: 2 },
  });
  expect(inverse(section(1, 2))).toMatchObject({ proper: true, model: { kind: 'ss', states: 1 } });
});

test('rounding in a computed factor does not pass for structure', () => {
  // Zero entries and shared poles leave exact zeros, which orthogonal transformations turn into rounding.
  const wide = zpk({ zeros: [[[0, 2], [], [2]]], poles: [[[2], [], [0]]], gain: [[3, 3, 1]] });
  const triangular = zpk({
    zeros: [
      [[], [0.5, 1.5]],
      [[], []],
    ],
    poles: [
      [
        [0, 0.5],
        [-1.5, 0],
      ],
      [[], []],
    ],
    gain: [
      [3, 3],
      [0, 3],
    ],
    sampleTime: 1,
  });
  for (const G of [wide, triangular]) {
    const [g, x] = [toStateSpace(G), pseudoInverse(G).model].map((system) => at(system));
    expectClose(times(g, x), eye(G.outputs), 1e-9);
  }
  const improper = zpk({
    zeros: [
      [[0, 0], [0]],
      [[], []],
    ],
    poles: [
      [[], [1]],
      [[], [0]],
    ],
    gain: [
      [1, 1],
      [0, 1],
    ],
  });
  expect(toTransferMatrix(inverse(improper).model).model.num[1][0]).toEqual([0]);
});
