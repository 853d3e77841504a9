import { describe, expect, test } from 'vitest';
import { spectralProjectors } from '../../../src/analysis/structure/splits.js';
import {
  dss,
  hankelSingularValues,
  poles,
  splitFiniteInfinite,
  splitStableUnstable,
  ss,
} from '../../../src/index.js';
import { multiply } from '../../../src/linalg/arithmetic.js';
import { blockDiagonal, diagonalOf, fromFunction, sum } from '../../../src/linalg/dense.js';
import { matrix } from '../../../src/linalg/input.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { constrainedMassSpring } from '../../../src/models/index.js';
import { sumOfParts } from '../../../src/systems/connect/assemble.js';
import { realizePolynomialPart } from '../../../src/systems/minimal/polynomial-realization.js';
import {
  expectClose,
  expectSameTransfer,
  expectSameValues,
  rowsOf,
  transferAt,
} from '../../support/oracle.js';
import { inOtherUnits, knownSystem, mixed, sped } from '../../support/systems.js';

const structures = [[], [1, 1], [1, 2], [2, 3], [1, 3, 3], [5]];

describe.each(structures.map((blocks, seed) => ({ blocks, seed })))(
  'infinite blocks $blocks',
  ({ blocks, seed }) => {
    test.each([false, true])('poles and both splits (discrete: %s)', (discrete) => {
      const known = knownSystem({ seed, infiniteBlocks: blocks, unstable: 3, discrete });
      for (const system of [known.system, inOtherUnits(known.system, known.random)]) {
        const found = poles(system);
        expect(found.infiniteBlocks).toEqual(blocks);
        expectSameValues(found.finite, known.poles, 1e-9);

        const { finite, infinite, polynomial, index } = splitFiniteInfinite(system);
        expect(index).toBe(blocks.at(-1) ?? 0);
        expect(polynomial).toHaveLength(Math.max(1, index));
        expectSameTransfer(sumOfParts(finite, infinite), known.canonical);

        const { stable, unstable } = splitStableUnstable(system);
        expectSameTransfer(stable, known.stablePart);
        expectSameTransfer(sumOfParts(stable, unstable), known.canonical);
      }
    });

    test('a proper system of high index has no polynomial part', () => {
      const { system } = knownSystem({ seed, infiniteBlocks: blocks, proper: true });
      for (const factor of [2 ** -40, 1, 2 ** 40])
        expect(splitFiniteInfinite(sped(system, factor)).infinite.states).toBe(0);
    });

    test('the projectors commute with the pencil', () => {
      const { system } = knownSystem({ seed, infiniteBlocks: blocks });
      const { left, right } = spectralProjectors(system);
      expectClose(multiply(right, right), right, 1e-10);
      for (const M of [system.A, system.E]) expectClose(multiply(left, M), multiply(M, right), 1e-10);
      expect(sum(diagonalOf(left))).toBeCloseTo(6, 9);
    });
  },
);

test('the mass-spring chain is strictly proper, also in dense coordinates', () => {
  const chain = constrainedMassSpring(20);
  for (const system of [chain, mixed(chain, seededRandom(2))]) {
    const { finite, polynomial, index } = splitFiniteInfinite(system);
    expect([finite.states, index]).toEqual([38, 3]);
    expect(polynomial.map(rowsOf)).toEqual([[[0], [0], [0]]]);
  }
});

test.each([1, 2, 3, 4])('a hidden chain of %i integrators stays whole', (count) => {
  for (let seed = 0; seed < 10; seed++)
    for (const discrete of [false, true]) {
      const { stablePart, random } = knownSystem({ seed, discrete });
      const chain = fromFunction(count, count, (i, j) => Number(j === i + 1 || (discrete && i === j)));
      const A = blockDiagonal(stablePart.A, chain);
      const plain = ss({
        A,
        B: random.matrix(A.rows, 1),
        C: random.matrix(1, A.rows),
        sampleTime: stablePart.sampleTime,
      });
      expect(splitStableUnstable(mixed(plain, random)).unstable.states).toBe(count);
    }
});

test('undamped modes are not stable, and barely damped ones are', () => {
  const mode = (damping, frequency) =>
    matrix([
      [-damping, frequency],
      [-frequency, -damping],
    ]);
  const A = blockDiagonal(mode(0, 1), mode(0, 1), mode(0, 30), mode(1e-10, 2), mode(1, 1));
  const random = seededRandom(4);
  const system = mixed(ss({ A, B: random.matrix(10, 2), C: random.matrix(2, 10) }), random);
  expect(splitStableUnstable(system).stable.states).toBe(4);
});

test('a slow pole beside a fast one is stable, and an integrator beside it is not', () => {
  const stiff = ss({
    A: [
      [-1e-9, 0],
      [1, -1e9],
    ],
    B: [1e-9, 0],
    C: [1, 0],
  });
  expect(hankelSingularValues(stiff).values[0]).toBeCloseTo(0.5, 9);
  const beside = ss({
    A: [
      [0, 0, 0],
      [0, -1e-6, 0],
      [0, 0, -1],
    ],
    B: [1, 1, 1],
    C: [1, 1, 1],
  });
  expect(splitStableUnstable(beside).unstable.states).toBe(1);
});

test('a lone integrator among algebraic equations is not stable', () => {
  for (let seed = 0; seed < 10; seed++) {
    const plain = dss({
      A: [
        [0, 0],
        [0, 1],
      ],
      E: [
        [1, 0],
        [0, 0],
      ],
      B: [1, 1],
      C: [1, 1],
    });
    expect(splitStableUnstable(mixed(plain, seededRandom(seed))).stable.states).toBe(0);
  }
});

test('polynomials get realizations of least order', () => {
  const cases = [
    { terms: [[[1, 2]], [[3, 6]]], states: 2 },
    { terms: [[[0, 0]], [[1, 0]], [[0, 1e-12]]], states: 3 },
    { terms: [[[1]], [[0]], [[0]], [[2e9]]], states: 4 },
    {
      terms: [
        [
          [0, 0],
          [0, 0],
        ],
        [
          [1, 0],
          [0, 0],
        ],
        [
          [0, 0],
          [0, 1],
        ],
      ],
      states: 5,
    },
  ];
  for (const { terms, states } of cases) {
    const realization = realizePolynomialPart(terms.map(matrix));
    expect(realization.A.rows).toBe(states);
    for (const s of [0.7, 1e13]) {
      const expected = terms[0].map((row, i) =>
        row.map((_, j) => sum(terms.map((term, k) => term[i][j] * s ** k))),
      );
      expectClose(transferAt(realization, { re: s, im: 0 }), expected, 1e-12);
    }
  }
});
