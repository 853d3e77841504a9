import { describe, expect, test } from 'vitest';
import {
  dss,
  hankelSingularValues as valuesOf,
  planReduction,
  poles,
  reduce,
  ss,
} from '../../../src/index.js';
import { add, addIdentity, scale, subtract, timesTranspose } from '../../../src/linalg/arithmetic.js';
import { blockDiagonal, identity, transpose, zeros } from '../../../src/linalg/dense.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { differenceOfParts, productOfParts } from '../../../src/systems/connect/assemble.js';
import { makeSystem } from '../../../src/systems/state-space/system.js';
import { fromContinuous } from '../../../src/systems/transform/cayley.js';
import {
  boundaryAt,
  expectClose,
  expectError,
  expectSameTransfer,
  transferAt,
} from '../../support/oracle.js';
import { leastOnSweep } from '../../support/positive-real.js';
import { errorAt, gainAt, gainOf, sweepFrequencies, sweptError, sweptGain } from '../../support/sweep.js';
import { inOtherUnits, knownSystem, mixed, sped } from '../../support/systems.js';

const indices = [[], [1, 1], [2, 1], [3, 1]];
const kinds = indices.flatMap((infiniteBlocks, seed) =>
  [false, true].map((discrete) => ({ infiniteBlocks, discrete, seed: seed + 1 })),
);
const coarse = (system) => sweepFrequencies(system, 50);
const scaled = (system, gain) =>
  dss({
    A: system.A,
    E: system.E,
    B: system.B,
    C: scale(gain, system.C),
    D: scale(gain, system.D),
    sampleTime: system.sampleTime,
  });

function expectSound(system, result) {
  expect(result.warnings).toEqual([]);
  expect(Object.values(result.verified)).not.toContain(false);
  expect(sweptError(system, result.model, coarse(system))).toBeLessThanOrEqual(
    result.measuredError * 1.000001,
  );
  if (result.errorBound !== null) expect(result.measuredError).toBeLessThanOrEqual(result.errorBound);
}

/** A port-Hamiltonian system, which is passive by construction. The last `algebraic` states have no storage. */
function passiveSystem(
  seed: number,
  { algebraic = 0, feedthrough = 0.5, lossless = 0, discrete = false } = {},
) {
  const random = seededRandom(seed);
  const skew = (a) => subtract(a, transpose(a));
  const loss = random.matrix(8 + algebraic, 8 + algebraic);
  const lossy = subtract(
    skew(random.matrix(loss.rows, loss.rows)),
    addIdentity(scale(0.1, timesTranspose(loss, loss)), 0.1),
  );
  const A = blockDiagonal(skew(random.matrix(lossless, lossless)), lossy);
  const B = random.matrix(A.rows, 2);
  const matrices = {
    A,
    B,
    C: transpose(B),
    D: scale(feedthrough, add(identity(2), skew(random.matrix(2, 2)))),
  };
  if (discrete) return mixed(ss({ ...fromContinuous(matrices, true), sampleTime: 1 }), random);
  return mixed(
    dss({ ...matrices, E: blockDiagonal(identity(8 + lossless), zeros(algebraic, algebraic)) }),
    random,
  );
}

describe.each(kinds)('index $infiniteBlocks, discrete $discrete', (kind) => {
  const { system } = knownSystem({ ...kind, stable: 8, unstable: 2 });
  const proper = knownSystem({ ...kind, stable: 8, proper: true }).system;

  test.each([
    { method: 'spa' },
    { method: 'spa', balancingFree: true },
    { method: 'hna' },
    { method: 'hna', keepFeedthrough: false },
    { method: 'modal' },
    { method: 'modal', variant: 'match-dc' },
    { method: 'enhanced-modal' },
    { method: 'enhanced-modal', matchDcGain: true },
  ])('%o keeps its bound, the unstable poles and the polynomial part', (options) => {
    const plan = planReduction(system, options);
    const result = plan.reduce({ tolerance: plan.hankelSingularValues[1] * 4 });
    expectSound(system, result);
    expect(result.order).toBeLessThan(10);
    expect(result.unstableOrder).toBe(2);
    if (result.verified.dcGain) expect(gainOf(errorAt(system, result.model, 0))).toBeLessThan(1e-9);
    expectSameTransfer(plan.reduce({ order: 10 }).model, system);
  });

  test('stochastic balancing bounds the relative error', () => {
    const plan = planReduction(proper, { method: 'stochastic' });
    const result = plan.reduce({ order: 6 });
    expectSound(proper, result);
    for (const frequency of coarse(proper))
      expect(gainOf(errorAt(proper, result.model, frequency))).toBeLessThanOrEqual(
        result.ownBound.measured * gainAt(proper, frequency) * 1.000001,
      );
    expect(result.ownBound.measured).toBeLessThanOrEqual(result.ownBound.bound);
    expectSameTransfer(plan.reduce({ order: 8 }).model, proper);
  });

  test('bounded-real balancing keeps a gain of at most 1', () => {
    const contraction = scaled(proper, 0.97 / sweptGain(proper));
    const result = reduce(contraction, { method: 'bounded-real', order: 3 });
    expectSound(contraction, result);
    expect(result.verified).toEqual({ stability: true, contractivity: true });
    expect(sweptGain(result.model)).toBeLessThan(1);
  });

  test.each([
    { method: 'lqg' },
    { method: 'coprime' },
    { method: 'coprime', factors: 'inner' },
    { method: 'coprime', matchDcGain: true },
  ])('%o bounds the error of the factors', (options) => {
    const plant = knownSystem({ ...kind, stable: 7, unstable: 2, proper: true }).system;
    const plan = planReduction(plant, options);
    const result = plan.reduce({ order: 7 });
    expect(result).toMatchObject({ errorMeasure: 'coprime-factor', warnings: [], order: 7 });
    expect(result.measuredError).toBeLessThanOrEqual(result.errorBound);
    expect(result.measuredError).toBeGreaterThan(result.errorBound / 20);
    if (options.matchDcGain) expectSameTransfer(result.model, plant, 1e-8, [boundaryAt(plant, 0)]);
    // The chordal distance of two systems is at most the distance of any factors from the normalized ones.
    for (const frequency of options.factors ? [] : coarse(plant)) {
      const [a, b] = [plant, result.model].map((model) => Math.hypot(1, gainAt(model, frequency)));
      expect(gainOf(errorAt(plant, result.model, frequency)) / (a * b)).toBeLessThanOrEqual(
        result.measuredError,
      );
    }
    expectSameTransfer(plan.reduce({ order: 9 }).model, plant, 1e-8);
  });

  test('weighted Hankel-norm approximation reaches the optimum', () => {
    const weightWith = (pole, gain, D) =>
      ss({
        A: scale(pole, identity(2)),
        B: scale(gain, identity(2)),
        C: identity(2),
        D: scale(D, identity(2)),
        sampleTime: proper.sampleTime,
      });
    const inputWeight = weightWith(2, -1, 1);
    const { model, hankelSingularValues } = reduce(proper, { method: 'weighted-hna', inputWeight, order: 4 });
    const error = makeSystem(productOfParts(differenceOfParts(proper, model), inputWeight), proper);
    expectClose([valuesOf(error).values[0]], [hankelSingularValues[4]], 1e-8);
    const mixedPhase = { method: 'weighted-hna', inputWeight: weightWith(2, 2.5, 1) };
    expectError(() => reduce(proper, mixedPhase), 'INVALID_ARGUMENT', /poles and zeros/);
  });

  test('weights and bands lower the error where they ask for it', () => {
    const { sampleTime } = proper;
    const [pole, gain] = kind.discrete ? [0.9, 0.1] : [-0.1, 0.1];
    const weight = ss({
      A: scale(pole, identity(2)),
      B: scale(gain, identity(2)),
      C: identity(2),
      D: scale(0.01, identity(2)),
      sampleTime,
    });
    const low = sweepFrequencies({ sampleTime: 0 }, 10, 0.01, 0.2);
    const plain = sweptError(proper, reduce(proper, { order: 4 }).model, low);
    for (const options of [
      { method: 'frequency-weighted', inputWeight: weight },
      { method: 'frequency-limited', band: [0, 0.2] },
    ]) {
      const result = reduce(proper, { ...options, order: 4 });
      expect(sweptError(proper, result.model, low)).toBeLessThan(plain);
      expect(result.measuredError).toBeLessThan(plain);
    }
  });
});

test.each([{}, { algebraic: 2 }, { lossless: 3 }, { feedthrough: 0 }, { feedthrough: 0, algebraic: 1 }])(
  'positive-real balancing keeps passivity (%o)',
  (kind) => {
    for (const mixedGramians of [false, true]) {
      const system = passiveSystem(5, kind);
      const result = reduce(system, {
        method: 'positive-real',
        mixed: mixedGramians,
        order: 4 + (kind.lossless ?? 0),
      });
      expectSound(system, result);
      expect(result.verified.passivity).toBe(true);
      expect(result.errorBound === null).toBe(mixedGramians);
      expect(result.notes.join()).toMatch(kind.feedthrough === 0 ? /regularized/ : /^$/);
      if (!kind.lossless) expect(leastOnSweep(result.model)).toBeGreaterThan(-1e-8);
    }
  },
);

test.each([0, 3])('positive-real balancing in discrete time, with %i lossless poles', (lossless) => {
  const system = passiveSystem(2, { discrete: true, lossless });
  const result = reduce(system, { method: 'positive-real', order: 3 + lossless });
  expectSound(system, result);
  for (const frequency of coarse(system))
    expect(transferAt(result.model, boundaryAt(system, frequency))[0][0].re).toBeGreaterThan(0);
});

test('stochastic balancing keeps the minimum phase, and copes with a missing D', () => {
  const result = reduce(passiveSystem(1), { method: 'stochastic', order: 3 });
  expect(result.verified).toEqual({ stability: true, minimumPhase: true });
  for (const [inputs, outputs] of [
    [2, 2],
    [3, 1],
    [1, 3],
  ]) {
    const { stablePart } = knownSystem({ stable: 10, inputs, outputs });
    const regularized = reduce(stablePart, { method: 'stochastic', order: 8 });
    expectSound(stablePart, regularized);
    expect(regularized.notes.join()).toMatch(/regularized/);
    expect(regularized.ownBound.measured).toBeLessThanOrEqual(regularized.ownBound.bound);
  }
});

test('a gain of exactly 1 is regularized', () => {
  const lowPass = ss({
    A: [
      [-1, 0],
      [20, -20],
    ],
    B: [1, 0],
    C: [0, 1],
  });
  const result = reduce(lowPass, { method: 'bounded-real', order: 1 });
  expectSound(lowPass, result);
  expect(result.notes.join()).toMatch(/regularized/);
  expect(gainAt(result.model, 0)).toBeLessThanOrEqual(1 + 1e-8);
});

test('H-infinity balancing has the value of the scalar equation, and tends to LQG', () => {
  const beta2 = 1 - 1 / 25;
  const { hankelSingularValues } = planReduction(ss({ A: 1, B: 1, C: 1 }), { method: 'hinf', gamma: 5 });
  expectClose(hankelSingularValues, [(1 + Math.sqrt(1 + beta2)) / beta2], 1e-13);
  const { stablePart } = knownSystem({});
  const [far, lqg] = [{ method: 'hinf', gamma: 1e6 }, { method: 'lqg' }].map((options) =>
    reduce(stablePart, { ...options, order: 3 }),
  );
  expectSameTransfer(far.model, lqg.model, 1e-9);
});

test.each(['stochastic', 'positive-real', 'spa', 'hna'])('%s does not depend on units', (method) => {
  const system = passiveSystem(3, { algebraic: 1 });
  const { model } = reduce(system, { method, order: 4 });
  for (const [gain, speed] of [
    [2 ** 40, 2 ** -30],
    [2 ** -40, 2 ** 30],
  ]) {
    const other = inOtherUnits(sped(scaled(system, gain), speed), seededRandom(1));
    const result = reduce(other, { method, order: 4 });
    expect(result.warnings).toEqual([]);
    expectSameTransfer(sped(scaled(result.model, 1 / gain), 1 / speed), model, 1e-8);
  }
});

test('each method refuses what it cannot promise', () => {
  const unstable = knownSystem({ unstable: 1 }).system;
  const improper = knownSystem({ infiniteBlocks: [2] }).system;
  expectError(() => reduce(unstable, { method: 'stochastic' }), 'UNSTABLE');
  expectError(() => reduce(improper, { method: 'stochastic' }), 'IMPROPER');
  expectError(
    () => reduce(ss({ A: -1, B: 1, C: -0.5, D: 0.45 }), { method: 'positive-real' }),
    'NOT_PASSIVE',
    /power/,
  );
  expectError(
    () => reduce(ss({ A: -1, B: 1, C: 2 }), { method: 'bounded-real' }),
    'NOT_CONTRACTIVE',
    /gain is/,
  );
  expectError(() => reduce(unstable, { method: 'hinf' }), 'INVALID_ARGUMENT', /gamma/);
  expectError(
    () => reduce(ss({ A: 1, B: 1, C: 1 }), { method: 'hinf', gamma: 2 }),
    'INVALID_ARGUMENT',
    /Raise gamma/,
  );
  const integrator = ss({
    A: [
      [0, 0],
      [0, -1],
    ],
    B: [1, 1],
    C: [1, 1],
  });
  expectError(
    () => reduce(integrator, { method: 'coprime', factors: 'inner' }),
    'SINGULAR_EQUATION',
    /boundary/,
  );
  expect(poles(reduce(integrator, { method: 'lqg', order: 2 }).model).finite).toHaveLength(2);
});
