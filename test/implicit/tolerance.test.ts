// A weak link that is far above rounding counts for every function that asks about it.
import { expect, it } from 'vitest';
import { implicitProperties, invariantSubspaces, projectModel } from '../../src/implicit/index.js';
import { daeControllability, dss, zeros } from '../../src/index.js';
import { seededRandom } from '../../src/linalg/random.js';
import { mixed } from '../support/systems.js';

const A = [
  [-1, 1, 0],
  [0, -2, 1],
  [1, 0, -3],
];

it('a small first Markov parameter gives a zero, and a dimension of V*', () => {
  const G = mixed(dss({ A, B: [2e-11, 1, 0], C: [[1, 0, 0]] }), seededRandom(1), 1);
  const counts = [
    zeros(G).finite.length,
    invariantSubspaces(G).invariant.cols,
    projectModel(G, 1, 1).zeroPencil.finiteBlocks.length,
  ];
  expect(counts).toEqual([2, 2, 2]);
});

it('a weak input into the algebraic equation controls it', () => {
  const E = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 0],
  ];
  const G = mixed(dss({ A, E, B: [1, 1, 2e-11], C: [[1, 0, 0]] }), seededRandom(2), 1);
  const verdicts = [daeControllability(G), implicitProperties(G)];
  expect(verdicts.map((verdict) => verdict.controllableAtInfinity)).toEqual([true, true]);
});
