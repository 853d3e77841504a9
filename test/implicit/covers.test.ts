import { describe, expect, test } from 'vitest';
import {
  classifySubspace,
  coverEquations,
  coverFamily,
  decoupleDisturbance,
  dynamicCover,
  exactModelMatch,
  functionalObserver,
  identifyExact,
  implicitProperties,
  invariantSubspaces,
  kroneckerStructure,
  partialRealization,
  projectModel,
  realizeRestriction,
  squaringCover,
} from '../../src/implicit/index.js';
import { dss, poles, ss, zeros as zerosOf } from '../../src/index.js';
import { add, addProduct, multiply, scale } from '../../src/linalg/arithmetic.js';
import { columnRange, hstack, identity, transpose, vstack, zeros } from '../../src/linalg/dense.js';
import { maxAbs } from '../../src/linalg/norms.js';
import { qr } from '../../src/linalg/qr.js';
import { seededRandom } from '../../src/linalg/random.js';
import { productOfParts } from '../../src/systems/connect/assemble.js';
import { isInvariant, liesIn, markovParameters, observerError, simulate } from '../support/implicit.js';
import { expectClose, expectError, expectSameTransfer, expectSameValues } from '../support/oracle.js';
import { inOtherUnits, knownSystem, sped } from '../support/systems.js';

const seeds = [1, 2, 3];

function randomSystem(random, states: number, inputs: number, outputs: number, sampleTime = 0) {
  const A = scale(0.8 / Math.sqrt(states), random.matrix(states, states));
  return ss({ A, B: random.matrix(states, inputs), C: random.matrix(outputs, states), sampleTime });
}

describe.each(seeds)('seed %i', (seed) => {
  test('the structure of a pencil survives units and coordinates', () => {
    const { system, random, poles: planted } = knownSystem({ seed, infiniteBlocks: [1, 3] });
    const { A, E } = inOtherUnits(system, random, 20);
    const { finiteBlocks, infiniteBlocks } = kroneckerStructure(A, E);
    expect(infiniteBlocks.toSorted()).toEqual([1, 3]);
    expectSameValues(
      finiteBlocks.map(({ value }) => value),
      planted,
      1e-9,
    );
  });

  test('each kind of controllability needs enough inputs', () => {
    const found = [1, 2, 3].map((inputs) =>
      implicitProperties(knownSystem({ seed, infiniteBlocks: [1, 2, 3], inputs }).system),
    );
    expect(
      found.map((each) => [each.finiteControllable, each.impulseControllable, each.controllableAtInfinity]),
    ).toEqual([
      [true, false, false],
      [true, true, false],
      [true, true, true],
    ]);
  });

  test('the largest invariant subspace in ker C carries the zeros', () => {
    const system = randomSystem(seededRandom(seed), 7, 2, 2);
    const { invariant, reachability } = invariantSubspaces(system);
    expect([invariant.cols, reachability.cols, isInvariant(system, invariant)]).toEqual([5, 0, true]);
    const { type, finiteBlocks } = classifySubspace(system, invariant);
    const { zeroPencil } = projectModel(system, identity(2), identity(2));
    expect(type).toBe('coasting');
    for (const blocks of [finiteBlocks, zeroPencil.finiteBlocks])
      expectSameValues(
        blocks.map(({ value }) => value),
        zerosOf(system).finite,
        1e-8,
      );
  });

  test.each([
    [12, 12, 2],
    [11, 12, 1],
    [40, 40, 3],
  ])('a planted cover of a %i x %i pencil is found', (rows, cols, inputs) => {
    const random = seededRandom(seed);
    const [E, B, Z] = [
      random.matrix(rows, cols),
      random.matrix(rows, inputs),
      qr(random.matrix(cols, cols)).basis(),
    ];
    const V = columnRange(Z, 0, 3);
    const AV = add(multiply(E, V, random.matrix(3, 3)), multiply(B, random.matrix(inputs, 3)));
    const system = { E, B, A: multiply(hstack(AV, random.matrix(rows, cols - 3)), transpose(Z)) };
    const J = columnRange(V, 0, 1);
    for (const [kind, target] of [
      ['contain', J],
      ['plusInput', addProduct(columnRange(B, 0, 1), 1, E, J)],
    ] as const) {
      const { basis, warnings } = dynamicCover(system, target, { kind });
      expect([basis.cols, liesIn(basis, V), warnings]).toEqual([3, true, []]);
    }
    const { basis } = squaringCover(system, J);
    expect([isInvariant(system, basis), liesIn(J, basis)]).toEqual([true, true]);
    const family = coverFamily(system, V);
    expect([family.feasible, liesIn(V, family.span)]).toEqual([true, true]);
  });

  test('a restriction pencil is realized where one exists', () => {
    const random = seededRandom(seed);
    const [A, N, T] = [random.matrix(5, 5), random.matrix(4, 5), random.matrix(5, 2)];
    expectClose(realizeRestriction({ A, N, F: multiply(N, T), G: multiply(N, A, T) }).T, T, 1e-9);
    expect(realizeRestriction({ A, N, F: multiply(N, T), G: random.matrix(4, 2) }).solvable).toBe(false);
  });

  test.each([1e-6, 1, 1e6])('a disturbance is hidden from the output at the speed %d', (speed) => {
    const random = seededRandom(seed);
    const plant = randomSystem(random, 6, 2, 2);
    const hidden = columnRange(qr(transpose(plant.C)).basis(6), 5);
    for (const [disturbance, feedforward] of [
      [hidden, false],
      [random.matrix(6, 1), true],
    ] as const) {
      const fast = sped(plant, speed);
      const { F, G } = decoupleDisturbance(fast, scale(speed, disturbance), { feedforward });
      const closed = {
        A: addProduct(plant.A, 1, plant.B, F),
        B: addProduct(disturbance, 1, plant.B, G),
        C: plant.C,
      };
      const terms = markovParameters(closed, 6).map(
        (term, k) => maxAbs(term) / (1 + maxAbs(closed.A)) ** (k + 1),
      );
      expect(Math.max(...terms)).toBeLessThan(1e-11);
      expect(decoupleDisturbance(fast, disturbance).solvable).toBe(!feedforward);
    }
  });

  test.each([true, false])('a planted compensator comes back (strictly proper: %s)', (strictlyProper) => {
    const random = seededRandom(seed);
    const plant = randomSystem(random, 5, 2, 2, 0.1);
    const planted = dss({
      ...pick(randomSystem(random, 3, 1, 2)),
      D: scale(Number(!strictlyProper), random.matrix(2, 1)),
      sampleTime: 0.1,
    });
    const { compensator } = exactModelMatch(
      plant,
      dss({ ...productOfParts(plant, planted), sampleTime: 0.1 }),
      { strictlyProper },
    );
    expect([compensator.states, compensator.sampleTime]).toEqual([3, 0.1]);
    expectSameTransfer(compensator, planted, 1e-7);
  });

  test('exact data give the system back', () => {
    const random = seededRandom(seed);
    const system = randomSystem(random, 5, 2, 2, -1);
    const records = [25, 14].map((steps) => {
      const inputs = random.matrix(2, steps);
      return { inputs, outputs: simulate(system, random.matrix(5, 1), inputs) };
    });
    const { model, initialStates, warnings } = identifyExact(records);
    expect([model.states, warnings]).toEqual([5, []]);
    expectSameTransfer(model, system, 1e-7);
    expectClose(simulate(model, columnRange(initialStates, 1), records[1].inputs), records[1].outputs, 1e-8);
    const realized = partialRealization(markovParameters(system, 12)).model;
    expect(realized.states).toBe(5);
    expectClose(vstack(...markovParameters(realized, 16)), vstack(...markovParameters(system, 16)), 1e-8);
    const noisy = { ...records[0], outputs: add(records[0].outputs, scale(1e-3, random.matrix(2, 25))) };
    expect(identifyExact(noisy).warnings.map(({ code }) => code)).toContain('UNDERDETERMINED');
  });

  test.each([[[]], [[1]], [[2, 1]]])(
    'observers satisfy their equations with infinite blocks %j',
    (infiniteBlocks) => {
      const { system, random } = knownSystem({ seed, infiniteBlocks, outputs: 3 });
      const K = random.matrix(1, system.states);
      const least = functionalObserver(system, K);
      expect(observerError(system, K, least)).toBeLessThan(1e-9);
      const wanted = [{ re: -1, im: 2 }, -3, -4, -5];
      for (const target of [K, identity(system.states)]) {
        const placed = functionalObserver(system, target, { poles: wanted });
        expect(observerError(system, target, placed)).toBeLessThan(1e-9);
        expect(placed.stable).toBe(true);
        expect(placed.observer.states).toBeGreaterThanOrEqual(least.observer.states);
        for (const { re } of poles(placed.observer).finite)
          expect(Math.abs(re - Math.round(re))).toBeLessThan(1e-6);
      }
    },
  );
});

const pick = ({ A, B, C }) => ({ A, B, C });

test('refuses bad input and sizes that cannot be reached', () => {
  const random = seededRandom(1);
  const [small, large] = [randomSystem(random, 3, 1, 1), randomSystem(random, 20, 1, 1)];
  expectError(() => dynamicCover(small, [1, 0]), 'SIZE_MISMATCH');
  expectError(() => coverEquations(large, random.matrix(20, 1), { columns: 1, rank: 2 }), 'TOO_LARGE');
  expectError(() => exactModelMatch(small, randomSystem(random, 2, 1, 2)), 'SIZE_MISMATCH');
  expectError(() => exactModelMatch(small, randomSystem(random, 2, 1, 1, 0.1)), 'INVALID_ARGUMENT');
  expectError(() => identifyExact({ outputs: zeros(1, 2000) }), 'TOO_LARGE');
});
