import { describe, expect, test } from 'vitest';
import {
  leastOrderCombination,
  leftNullspace,
  polynomialLeftNullspace,
  rightNullspace,
} from '../../src/factorization/index.js';
import { poles, zeros } from '../../src/index.js';
import { fromFunction, sum } from '../../src/linalg/dense.js';
import { singularValues } from '../../src/linalg/svd.js';
import { expectClose, expectSameValues, mul, rowsOf } from '../support/oracle.js';
import { plus, times } from '../support/structured.js';
import { knownSystem } from '../support/systems.js';
import { at, expectStableAndProper, expectZero, plants, point } from './plants.js';

describe.each(plants)('$name', ({ G, rank }) => {
  test('null spaces: proper, simple and polynomial', () => {
    const { leftIndices, rightIndices } = zeros(G, { minimal: true });
    for (const simple of [false, true]) {
      const [left, right] = [leftNullspace, rightNullspace].map((basis) =>
        basis(G, { simple, stable: true }),
      );
      expect(left).toMatchObject({
        indices: leftIndices,
        model: { outputs: G.outputs - rank, states: sum(leftIndices) },
      });
      expect(right).toMatchObject({
        indices: rightIndices,
        model: { inputs: G.inputs - rank, states: sum(rightIndices) },
      });
      if (G.outputs > rank) expectZero(at(left.model), at(G));
      if (G.inputs > rank) expectZero(at(G), at(right.model));
      for (const { model, indices } of [left, right]) {
        expectStableAndProper(model);
        expect(zeros(model)).toMatchObject({ finite: [], infiniteCount: 0, normalRank: indices.length });
      }
    }
    const { basis, indices } = polynomialLeftNullspace(G);
    expect(indices).toEqual(leftIndices);
    if (indices.length === 0) return;
    const value = basis.coefficients
      .map(rowsOf)
      .map((rows) => rows.map((row) => row.map((re) => ({ re, im: 0 }))))
      .reduceRight((high, low) =>
        plus(
          high.map((row) => row.map((entry) => mul(entry, point))),
          low,
        ),
      );
    expectZero(value, at(G));
    expect(basis.coefficients).toHaveLength(indices.at(-1) + 1);
    const leading = fromFunction(
      basis.rows,
      basis.cols,
      (i, j) => rowsOf(basis.coefficients[indices[i]])[i][j],
    );
    expect(singularValues(leading).at(-1)).toBeGreaterThan(1e-3);
  });
});

test('a basis multiplies extra inputs on its own states, and its rows combine to the least order', () => {
  const { system } = knownSystem({ stable: 5, inputs: 2, outputs: 3 });
  const { model, product: response, indices } = leftNullspace(system, { extraInputs: 1, stable: true });
  expect(indices).toEqual([2, 3]);
  const [G, F] = [0, 1].map((j) => at(system).map((row) => [row[j]]));
  expectClose(times(at(model), F), at(response), 1e-10);
  const generic = leastOrderCombination(model, [2, -1], { poles: [-1, -2, -3] }).model;
  expectZero(at(generic), G);
  expectSameValues(poles(generic).finite, [-1, -2, -3], 1e-8);
  expectClose(generic.D, [rowsOf(model.D)[0].map((entry, j) => 2 * entry - rowsOf(model.D)[1][j])], 1e-10);
  const simple = leftNullspace(system, { extraInputs: 1, simple: true }).model;
  expect(
    [
      [1, 0],
      [1, 1],
    ].map((weights) => leastOrderCombination(simple, weights).model.states),
  ).toEqual([2, 3]);
});
