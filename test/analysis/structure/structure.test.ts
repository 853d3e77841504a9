import { describe, expect, test } from 'vitest';
import {
  balanceDescriptor,
  controllabilityForm,
  observabilityForm,
  qrForm,
  rqForm,
  svdForm,
} from '../../../src/factorization/index.js';
import {
  daeControllability,
  dss,
  irreducibleRealization,
  isProper,
  minimalRealization,
  poles,
  properness,
  ss,
  toStandardStateSpace,
  zeros,
} from '../../../src/index.js';
import { multiply, transposeTimes } from '../../../src/linalg/arithmetic.js';
import {
  block,
  diagonal,
  diagonalOf,
  fromFunction,
  identity,
  isUpperTriangular,
  range,
  sum,
  upperPart,
} from '../../../src/linalg/dense.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { constrainedMassSpring } from '../../../src/models/index.js';
import { massMatrix } from '../../../src/systems/state-space/system.js';
import {
  expectClose,
  expectError,
  expectSameTransfer,
  expectSameValues,
  largestEntry,
} from '../../support/oracle.js';
import { minus, ofRank, padded, product, rescaled } from '../../support/structured.js';
import { inOtherUnits, knownSystem, mixed } from '../../support/systems.js';

/** `stable` poles and an infinite block of 3 that count, one non-dynamic mode, and 4 + 2 and 3 + 2 hidden states. */
function withHiddenParts(seed, stable = 5) {
  const shared = { inputs: 3, outputs: 3, discrete: seed % 2 === 0 };
  const core = knownSystem({ ...shared, seed, stable, infiniteBlocks: [3, 1] });
  const unreached = knownSystem({ ...shared, seed: seed + 50, stable: 3, unstable: 1, infiniteBlocks: [2] });
  const unseen = knownSystem({ ...shared, seed: seed + 90, stable: 3, infiniteBlocks: [2] });
  return {
    core,
    unreached,
    unseen,
    system: padded(core.canonical, unreached.canonical, unseen.canonical, core.random),
  };
}

const times = (values, factor) => values.map(({ re, im }) => ({ re: re * factor, im: im * factor }));
/** (s - zero) / (s + 1) */
const lead = (zero) => ss({ A: -1, B: 1, C: -1 - zero, D: 1 });

describe('zeros', () => {
  test('of a product are those of its factors, at infinity too', () => {
    const lag = ss({ A: -2, B: 1, C: 1 });
    const found = zeros(mixed([lead(3), lead(-5), lag, lag].reduce(product), seededRandom()));
    expectSameValues(found.finite, [3, -5], 1e-9);
    expect(found).toMatchObject({ infiniteCount: 2, normalRank: 1, pencilRank: 5, warnings: [] });
  });

  test('of a tall system of order 60 include the one that all outputs share', () => {
    const { canonical, random } = knownSystem({ stable: 59, inputs: 1, outputs: 2 });
    const found = zeros(mixed(product(canonical, lead(9)), random));
    expectSameValues(found.finite, [9], 1e-8);
    expect(found.leftIndices).toEqual([59]);
  });

  test('are the same with and without the shortcut for square systems', () => {
    for (const seed of range(1, 9)) {
      const ports = 1 + (seed % 3);
      const { A, B, C, D } = toStandardStateSpace(
        knownSystem({ seed, inputs: ports, outputs: ports }).system,
      ).model;
      const system = ss({ A, B, C, D: seed % 2 ? D : 0 });
      const [found, { finite, ...expected }] = [zeros(system), zeros(system, { rankTolerance: 1e-13 })];
      expect(found).toMatchObject({ ...expected, rankDecision: expect.anything() });
      expectSameValues(found.finite, finite, 1e-10);
    }
  });

  test('of the transfer function leave out those of hidden modes', () => {
    const system = ss({ A: diagonal([-1, -2]), B: [1, 0], C: [1, 1], D: 1 });
    expectSameValues(zeros(system).finite, [-2, -2], 1e-7);
    expectSameValues(zeros(system, { minimal: true }).finite, [-2], 1e-12);
  });

  test('and the indices add up to the number of poles', () => {
    for (const seed of range(1, 7)) {
      const { model } = minimalRealization(
        ofRank({ outputs: 4, rank: 2, inputs: 3, seed, infiniteBlocks: [1 + (seed % 3)] }),
      );
      const [p, z] = [poles(model), zeros(model)];
      expect(z.normalRank).toBe(2);
      expect(z.finite.length + z.infiniteCount + sum(z.leftIndices) + sum(z.rightIndices)).toBe(
        p.finite.length + p.infiniteCount,
      );
    }
  });
});

describe('minimal realizations', () => {
  test.each([
    [1, 5],
    [2, 5],
    [3, 12],
    [4, 40],
  ])('drop hidden finite, infinite and non-dynamic modes %#', (seed, stable) => {
    const { core, system } = withHiddenParts(seed, stable);
    const { model, removed, residual } = minimalRealization(system);
    expect(removed).toEqual({ uncontrollable: 6, unobservable: 5, nondynamic: 1 });
    expect(residual).toBeLessThan(1e-9);
    expectSameTransfer(model, core.canonical, 1e-8);
    expect(daeControllability(model).minimal).toBe(true);
    expect(irreducibleRealization(system).model).toMatchObject({ states: stable + 4, D: system.D });
  });

  test('find the cancellations in G - G at order 120, and leave an exact zero', () => {
    const { system, canonical, random } = knownSystem({ stable: 57, infiniteBlocks: [3], discrete: true });
    const { model } = minimalRealization(minus(system, mixed(canonical, random)));
    expect([model.states, largestEntry(model.D)]).toEqual([0, 0]);
  });

  test('keep labels, add no E, and return a minimal system as it is', () => {
    const labels = { sampleTime: 0.1, inputNames: ['u'], outputNames: ['y'] };
    const { model } = minimalRealization(ss({ A: diagonal([0.5, 0.2]), B: [1, 0], C: [1, 1], ...labels }));
    expect(model).toMatchObject({ kind: 'ss', states: 1, ...labels });
    expect(minimalRealization(model).model).toBe(model);
    expect(minimalRealization(ss({ A: diagonal([1, 2]), B: [], C: [1, 1] })).model.states).toBe(0);
    expect(minimalRealization(ss({ A: [], B: [], C: [], D: 2 })).model.states).toBe(0);
  });

  test('keep a long cascade of lags, whose modes are each nearly hidden', () => {
    const n = 40;
    const A = fromFunction(n, n, (i, j) => (i === j ? -1 - i : Number(i === j + 1)));
    const system = ss({ A, B: identity(n, 1), C: range(0, n).map((k) => Number(k === n - 1)) });
    expect(minimalRealization(system).model.states).toBe(n);
  });

  test('keep a slow mode that is small in B but carries the static gain', () => {
    const [c, s] = [0.6, 0.8];
    const Z = fromFunction(2, 2, (i, j) => (i === j ? c : s * (i - j)));
    const A = transposeTimes(Z, multiply(diagonal([-1e-10, -1]), Z));
    const { model, warnings } = minimalRealization(
      ss({ A, B: [c * 3e-12 + s, c - s * 3e-12], C: [c + s, c - s] }),
    );
    expect(model.states).toBe(2);
    expect(warnings).toMatchObject([
      { code: 'NARROW_RANK_DECISION', message: expect.stringMatching(/kept/) },
    ]);
  });
});

test('orders, poles and zeros do not change with the units of states, inputs, outputs and time', () => {
  for (const seed of range(1, 13)) {
    const { core, system } = withHiddenParts(seed, 4);
    const standard = toStandardStateSpace(knownSystem({ seed, inputs: 2, outputs: 2 }).system).model;
    const scaled = rescaled(system, core.random);
    const { model } = minimalRealization(scaled.system);
    expect(model.states).toBe(7);
    expectSameValues(poles(model).finite, times(core.poles, scaled.time), 1e-8);
    for (const plain of [
      core.system,
      core.canonical,
      standard,
      ofRank({ outputs: 3, rank: 1, inputs: 2, seed }),
    ]) {
      const other = rescaled(plain, core.random);
      const [{ finite, ...expected }, found] = [zeros(plain), zeros(other.system)];
      expect(found).toMatchObject({
        ...expected,
        rankDecision: expect.anything(),
        warnings: expect.anything(),
      });
      expectSameValues(found.finite, times(finite, other.time), 1e-7);
    }
  }
});

test('properness and the standard form see through index 3', () => {
  for (const system of [
    constrainedMassSpring(20),
    knownSystem({ infiniteBlocks: [3, 2], proper: true }).system,
  ]) {
    expect(isProper(system)).toBe(true);
    const { model } = toStandardStateSpace(system);
    expect(model.kind).toBe('ss');
    expectSameTransfer(model, system);
  }
  const { system } = knownSystem({ infiniteBlocks: [3] });
  expect(properness(system)).toMatchObject({ proper: false, degree: 2 });
  expectError(() => toStandardStateSpace(system), 'IMPROPER', /degree 2/);
});

describe('forms', () => {
  function expectOrthogonalForm({ model, Q, Z }, system, tolerance = 1e-10) {
    for (const U of [Q, Z]) expectClose(transposeTimes(U, U), identity(system.states), 1e-13);
    expectClose(transposeTimes(Q, multiply(system.A, Z)), model.A, tolerance);
    expectClose(transposeTimes(Q, multiply(massMatrix(system), Z)), massMatrix(model), tolerance);
    expectClose(transposeTimes(Q, system.B), model.B, tolerance);
    expectClose(multiply(system.C, Z), model.C, tolerance);
  }

  test('QR, RQ and SVD', () => {
    const { system } = knownSystem({ stable: 3, infiniteBlocks: [1, 1, 2] });
    for (const form of [qrForm(system), rqForm(system), svdForm(system)]) {
      expectOrthogonalForm(form, system, 1e-13);
      expect(isUpperTriangular(form.model.E)).toBe(true);
    }
    const { model, rankE, nondynamicModes } = svdForm(system);
    expect([rankE, nondynamicModes]).toEqual([4, 2]);
    expect(model.E).toEqual(diagonal(diagonalOf(model.E).subarray(0, 4), 7));
    expect(block(model.A, 4, 7, 4, 7)).toEqual(diagonal(diagonalOf(model.A).subarray(4, 6), 3));
  });

  test('controllability and observability', () => {
    const { system } = withHiddenParts(1);
    const n = system.states;
    const [reach, sight] = [controllabilityForm(system), observabilityForm(system)];
    expect(reach).toMatchObject({ order: n - 6, hidden: { finite: 4, infinite: 2 } });
    expect(sight).toMatchObject({ order: n - 5, hidden: { finite: 3, infinite: 2 } });
    for (const form of [reach, sight]) expectOrthogonalForm(form, system);
    for (const key of ['A', 'E']) {
      expect(largestEntry(block(reach.model[key], n - 6, n, 0, n - 6))).toBe(0);
      expect(largestEntry(block(sight.model[key], 5, n, 0, 5))).toBe(0);
    }
    expect(largestEntry(block(reach.model.B, 3, n, 0, 3))).toBe(0);
    expect(largestEntry(block(sight.model.C, 0, 3, 0, n - 3))).toBe(0);

    const single = toStandardStateSpace(knownSystem({ inputs: 1 }).system).model;
    const form = controllabilityForm(single);
    expectOrthogonalForm(form, single);
    expect(form).toMatchObject({
      model: { kind: 'ss', A: upperPart(form.model.A, 1) },
      blockSizes: [1, 1, 1, 1, 1, 1],
    });
  });

  test('balancing evens out wild units and rounds nothing', () => {
    const { system, random } = knownSystem({ infiniteBlocks: [2] });
    const { model, rows, cols } = balanceDescriptor(inOtherUnits(system, random));
    expect([...rows, ...cols].every((factor) => Number.isInteger(Math.log2(factor)))).toBe(true);
    expect(largestEntry(model.A) / Math.min(...diagonalOf(model.A).map(Math.abs))).toBeLessThan(1e4);
    expectSameTransfer(model, system, 1e-11);
  });
});

test('the kinds of controllability are told apart', () => {
  const { system, unreached, unseen } = withHiddenParts(1);
  const found = daeControllability(system);
  expectSameValues(found.uncontrollableEigenvalues, unreached.poles, 1e-9);
  expectSameValues(found.unobservableEigenvalues, unseen.poles, 1e-9);
  expect(found).toMatchObject({
    finiteControllable: false,
    finiteStabilizable: false,
    finiteDetectable: true,
    impulseControllable: false,
    minimal: false,
  });
  const chain = (B) =>
    daeControllability(
      dss({
        A: identity(2),
        E: [
          [0, 1],
          [0, 0],
        ],
        B,
        C: [1, 0],
      }),
    );
  expect(chain([0, 1])).toMatchObject({
    completelyControllable: true,
    completelyObservable: true,
    minimal: true,
  });
  expect(chain([1, 0])).toMatchObject({
    finiteControllable: true,
    stronglyControllable: false,
    stronglyStabilizable: false,
  });
  const algebraic = daeControllability(
    dss({ A: diagonal([-1, 1]), E: diagonal([1, 0]), B: [1, 0], C: [1, 1] }),
  );
  expect(algebraic).toMatchObject({
    stronglyControllable: true,
    controllableAtInfinity: false,
    observableAtInfinity: true,
    nondynamicModes: 1,
  });
});

test('bad arguments are refused', () => {
  expectError(() => zeros({ A: 1 }), 'INVALID_ARGUMENT');
  expectError(() => zeros(lead(1), { minimal: 1 }), 'INVALID_ARGUMENT', /minimal/);
  expectError(() => minimalRealization(lead(1), { tolerance: 1 }), 'INVALID_ARGUMENT', /rankTolerance/);
});
