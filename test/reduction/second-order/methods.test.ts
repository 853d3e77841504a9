import { describe, expect, test } from 'vitest';
import { evaluate, reduce, ss, structured } from '../../../src/index.js';
import { mechss, mechssdata } from '../../../src/matlab/index.js';
import { springChain } from '../../../src/models/index.js';
import { structuredInterpolation, toSecondOrder } from '../../../src/reduction/index.js';
import { expectClose, transferAt } from '../../support/oracle.js';
import { secondOrderAt, sweptError } from '../../support/second-order.js';
import { knownSystem } from '../../support/systems.js';

const chain = springChain(16);
const s = { re: 0.2, im: 0.9 };

describe.each([
  'dominant-gramian',
  'srlrg',
  'srlrh',
  'moments',
  'soar',
  'sqa',
  'back-conversion',
  'spa',
  'hna',
])('%s', (method) => {
  test('meets a tolerance in second-order form, and says whether that is stable', () => {
    const { model, measuredError, stable, warnings } = reduce(chain, { method, tolerance: 1e-2 });
    expect(model.kind).toBe('second-order');
    const swept = sweptError(chain, model, [0.01, 100]);
    expect(swept).toBeLessThan(1e-2);
    expect(swept).toBeLessThan(1.02 * measuredError + 1e-10);
    expect(warnings.some(({ code }) => code === 'STABILITY_LOST')).toBe(!stable);
  });
});

test.each([5, 6])('a first-order model of %i states has a second-order form', (stable) => {
  const { A, B, C } = knownSystem({ stable }).stablePart;
  const system = ss({ A, B, C });
  expectClose(secondOrderAt(toSecondOrder(system).model, s), transferAt(system, s), 1e-9);
});

test('a model with a delay is interpolated in its own form', () => {
  const { M, D, K, B, C } = chain;
  const delayed = structured({
    K: [
      { matrix: M, power: 2 },
      { matrix: D, power: 1 },
      { matrix: K, delay: 0.01 },
    ],
    B,
    C,
  });
  const { model, order } = structuredInterpolation(delayed, { points: [s] });
  expect([model.kind, order]).toEqual(['structured', 2]);
  expectClose(...[model, delayed].map((system) => evaluate(system, [s]).response[0]), 1e-11);
});

test('in mechss, C is the damping and F and G are the outputs', () => {
  const model = mechss(2, 3, 4, 5, 6, 7, 8);
  expectClose(evaluate(model, [1]).response[0], [((6 + 7) * 5) / (2 + 3 + 4) + 8], 1e-15);
  mechssdata(model)
    .slice(0, 7)
    .forEach((part, k) => expectClose(part, [k + 2], 0));
  expectClose(evaluate(mechss([], 0, 4, 5, 6), [1]).response[0], [6], 1e-15);
});
