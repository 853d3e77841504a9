import { expect, test } from 'vitest';
import { addProduct, multiply, transposeTimes } from '../../src/linalg/arithmetic.js';
import { blockDiagonal, fromFunction, hstack, identity, select, sum } from '../../src/linalg/dense.js';
import { solve } from '../../src/linalg/lu.js';
import { seededRandom } from '../../src/linalg/random.js';
import { minimalCover } from '../../src/pencil/index.js';
import { expectClose, expectError } from '../support/oracle.js';
import { randomInvertible } from '../support/systems.js';

test('a minimal cover takes the shortest chains that hold B1', () => {
  const [random, lengths] = [seededRandom(2), [1, 3, 4, 6]];
  const shift = blockDiagonal(...lengths.map((k) => fromFunction(k, k, (i, j) => Number(i === j + 1))));
  const B = select(identity(14), undefined, [0, 1, 4, 8]);
  const [P, T] = [0, 1].map(() => randomInvertible(random, 14));
  const [A, E] = [multiply(P, addProduct(shift, 1, B, random.matrix(4, 14)), T), multiply(P, T)];
  const weights = (count) => fromFunction(4, 1, (i) => (i < count ? random.normal() : 0));
  for (const [reaches, indices] of [
    [[1], [1]],
    [[3], [4]],
    [
      [4, 2],
      [3, 6],
    ],
    [
      [3, 3],
      [3, 4],
    ],
  ]) {
    const [B1, B2] = [multiply(P, B, hstack(...reaches.map(weights))), multiply(P, B)];
    const { basis, F, ...found } = minimalCover({ A, E, B1, B2 });
    expect(found).toMatchObject({ indices, dimension: sum(indices) });
    for (const M of [B1, multiply(addProduct(A, 1, B2, F), basis)]) {
      const inside = solve(E, M);
      expectClose(multiply(basis, transposeTimes(basis, inside)), inside, 1e-9);
    }
  }
  expectError(
    () =>
      minimalCover({
        A: identity(2),
        E: [
          [1, 0],
          [0, 0],
        ],
        B1: [1, 1],
        B2: [],
      }),
    'SINGULAR_MATRIX',
  );
});
