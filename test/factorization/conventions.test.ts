import { expect, test } from 'vitest';
import {
  conjugate,
  innerOuter,
  inverse,
  leftNullspace,
  normalizedLeftCoprime,
  polynomialRightNullspace,
  pseudoInverse,
  spectralFactor,
} from '../../src/factorization/index.js';
import { normalRank, poles, ss } from '../../src/index.js';
import { seededRandom } from '../../src/linalg/random.js';
import { expectClose, expectSameValues } from '../support/oracle.js';
import { rescaled } from '../support/structured.js';
import { plants } from './plants.js';

test('ranks, indices and orders do not change with the units', () => {
  const random = seededRandom(4);
  for (const { G, rank } of plants) {
    const { system } = rescaled(G, random);
    expect(normalRank(system)).toMatchObject({ rank, warnings: [] });
    expect(leftNullspace(system).indices).toEqual(leftNullspace(G).indices);
    expect(inverse(system)).toMatchObject({ rank, freePoles: inverse(G).freePoles });
    // The inner factor measures the outputs against each other, so only their units matter.
    const other = rescaled(G, random, { keepOutputs: true });
    const expected = poles(innerOuter(G).inner).finite.map(({ re, im }) => ({
      re: re * other.time,
      im: im * other.time,
    }));
    const found = poles(innerOuter(other.system).inner).finite;
    expectSameValues(
      found.filter(({ re, im }) => G.sampleTime === 0 || Math.hypot(re, im) > 1e-4),
      expected.filter(({ re, im }) => G.sampleTime === 0 || Math.hypot(re, im) > 1e-4),
      1e-6,
    );
  }
});

test('constant, zero and empty systems', () => {
  const constant = (D) => ss({ A: [], B: [], C: [], D });
  const systems = [
    [
      constant([
        [1, 2],
        [2, 4],
        [0, 0],
      ]),
      1,
    ],
    [ss({ A: -1, B: [0, 0], C: 1 }), 0],
    [ss({ A: -1, B: [], C: 1 }), 0],
    [ss({ A: 0.5, B: 1, C: [], sampleTime: 1 }), 0],
  ];
  for (const [G, rank] of systems) {
    expect([normalRank, inverse, pseudoInverse, innerOuter].map((run) => run(G).rank)).toEqual([
      rank,
      rank,
      rank,
      rank,
    ]);
    expect(leftNullspace(G, { simple: true }).model.outputs).toBe(G.outputs - rank);
    expect(polynomialRightNullspace(G).basis.cols).toBe(G.inputs - rank);
    expect(normalizedLeftCoprime(G).denominator.inputs).toBe(G.outputs);
    expect(spectralFactor(G).model.outputs).toBe(rank);
  }
  expectClose(
    pseudoInverse(systems[0][0]).model.D,
    [
      [0.04, 0.08, 0],
      [0.08, 0.16, 0],
    ],
    1e-14,
  );
});

test('names and the sample time follow the signals', () => {
  const G = ss({
    A: 0.5,
    B: 1,
    C: [1, 2],
    D: [1, 0],
    sampleTime: 0.1,
    inputNames: ['u'],
    outputNames: ['a', 'b'],
  });
  const turned = { sampleTime: 0.1, inputNames: ['a', 'b'], outputNames: ['u'] };
  for (const model of [conjugate(G), inverse(G).model, pseudoInverse(G).model])
    expect(model).toMatchObject(turned);
  expect(innerOuter(G)).toMatchObject({ inner: { outputNames: ['a', 'b'] }, outer: { inputNames: ['u'] } });
  expect(leftNullspace(G).model).toMatchObject({ sampleTime: 0.1, inputNames: ['a', 'b'] });
});
