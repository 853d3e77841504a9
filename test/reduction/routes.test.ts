// Every method, on one model, by every route that can take it.
import { describe, expect, test } from 'vitest';
import { planReduction, reduce, secondOrder, ss, tf, toStateSpace } from '../../src/index.js';
import { range } from '../../src/linalg/dense.js';
import { toDense } from '../../src/linalg/sparse.js';
import { banded } from '../../src/models/stencils.js';
import { methodNames } from '../../src/reduction/index.js';
import { expectClose, expectError, expectSameTransfer } from '../support/oracle.js';
import { errorAt, gainAt, gainOf, sweepFrequencies, sweptError } from '../support/sweep.js';

// A damped chain whose feedthrough outweighs its gain: passive, of minimum phase, and of gain below 1.
const n = 24;
const chain = secondOrder({
  M: banded(n, [0, 1]),
  D: banded(n, [0, 0.9], [1, -0.2], [-1, -0.2]),
  K: banded(n, [0, 2.2], [1, -1], [-1, -1]),
  B: range(0, n).map((k) => Number(k === 0)),
  C: range(0, n).map((k) => 0.3 * Number(k === 2) + 0.1 * Number(k === 5)),
  Du: 0.5,
});
const sparse = toStateSpace(chain);
const dense = ss({ A: toDense(sparse.A), B: sparse.B, C: sparse.C, D: sparse.D });
const grid = sweepFrequencies(dense, 60, 1e-3, 30);
const weight = tf({ num: [0.1, 1], den: [1, 1] });
const band = [0.2, 1];

const settings = {
  hinf: { gamma: 3 },
  'frequency-weighted': { inputWeight: weight, outputWeight: weight, keepStability: true },
  'weighted-hna': { inputWeight: weight },
  'frequency-limited': { band, keepStability: true },
  'time-limited': { timeWindow: [0, 8], keepStability: true },
  srlrg: { maxIterations: 300 },
  srlrh: { maxIterations: 300 },
  moments: { points: [0.5], twoSided: true },
};
const onlySecondOrder = ['soar', 'sqa', 'back-conversion', 'dominant-gramian', 'srlrg', 'srlrh'];
/** These have a form of their own for second-order models, which keeps M, D and K apart. */
const twoForms = ['auto', 'bt', 'moments'];

/** The error by the oracle, where a sweep can tell it. */
function trueError({ model, method, errorMeasure }) {
  const reduced = toStateSpace(model);
  if (errorMeasure === 'absolute') return sweptError(dense, reduced, grid);
  if (errorMeasure === 'band') return sweptError(dense, reduced, sweepFrequencies(dense, 30, ...band));
  const sides = method === 'weighted-hna' ? 1 : 2;
  const weighted = (w) => gainOf(errorAt(dense, reduced, w)) * gainAt(toStateSpace(weight), w) ** sides;
  return errorMeasure === 'weighted' ? Math.max(...grid.map(weighted)) : undefined;
}

function expectSameEvidence(result, expected, accuracy: number) {
  const { method, errorMeasure, stable, verified } = expected;
  expect(result).toMatchObject({ method, errorMeasure, stable, unstableOrder: expected.unstableOrder });
  expect([result.verified, result.warnings.map(({ code }) => code)]).toEqual([
    verified,
    expected.warnings.map(({ code }) => code),
  ]);
  expectSameTransfer(toStateSpace(result.model), toStateSpace(expected.model), accuracy * 1e-2);
  const figures = ({ measuredError, errorBound, ownBound }) => [
    measuredError,
    errorBound,
    ownBound?.bound,
    ownBound?.measured,
  ];
  figures(expected).forEach((figure, k) =>
    typeof figure === 'number'
      ? expectClose([figures(result)[k]], [figure], accuracy)
      : expect(figures(result)[k]).toBe(figure),
  );
  const [values, exact] = [result, expected].map(
    ({ hankelSingularValues }) => hankelSingularValues?.slice(0, 4) ?? [],
  );
  expectClose(values, exact, accuracy);
}

describe.each(methodNames)('%s', (method) => {
  const options = { method, ...settings[method] };
  const [ofFirstOrder, ofSecondOrder] = [
    (lowRank, system = sparse) => reduce(system, { ...options, lowRank, order: 6 }),
    (lowRank) => reduce(chain, { ...options, lowRank, order: 3 }),
  ];

  test('gives the same model and the same evidence on every route', () => {
    if (onlySecondOrder.includes(method))
      expectError(() => ofFirstOrder(false), 'UNSUPPORTED', /method: 'bt'/);
    else {
      const expected = ofFirstOrder(undefined, dense);
      for (const lowRank of [false, true]) expectSameEvidence(ofFirstOrder(lowRank), expected, 1e-3);
      if (!twoForms.includes(method)) expectSameEvidence(ofSecondOrder(false), expected, 1e-3);
    }
    expectSameEvidence(ofSecondOrder(true), ofSecondOrder(false), 1e-2);
  });

  test.each([false, true])('tells the truth about its error, with lowRank %s', (lowRank) => {
    for (const result of [
      ofSecondOrder(lowRank),
      ...(onlySecondOrder.includes(method) ? [] : [ofFirstOrder(lowRank)]),
    ]) {
      const { measuredError, errorBound, errorBoundKind } = result;
      expect(measuredError / (trueError(result) ?? measuredError)).toBeGreaterThan(0.995);
      expect(measuredError / (trueError(result) ?? measuredError)).toBeLessThan(1.2);
      expect(measuredError).toBeLessThanOrEqual(errorBound ?? Infinity);
      if (lowRank) expect(errorBoundKind).not.toBe('proved');
    }
  });

  test.each([false, true])(
    'has a plan that answers as reduce does, whatever came before, with lowRank %s',
    (lowRank) => {
      for (const system of onlySecondOrder.includes(method) || twoForms.includes(method)
        ? [chain]
        : [sparse]) {
        const plan = planReduction(system, { ...options, lowRank });
        const targets = [
          { order: 4 },
          { relativeTolerance: 1e-4 },
          { order: 10 },
          { relativeTolerance: 0.05 },
        ];
        const answers = targets.map((target) => plan.reduce(target));
        for (const k of [3, 0, 1])
          expectSameEvidence(reduce(system, { ...options, lowRank, ...targets[k] }), answers[k], 1e-7);
        expect(plan.reduce(targets[0])).toEqual(answers[0]);
      }
    },
  );
});
