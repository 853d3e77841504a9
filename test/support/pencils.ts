// Pencils whose Kronecker structure is known by construction.
import { multiply } from '../../src/linalg/arithmetic.js';
import { blockDiagonal, diagonal, fromFunction, identity } from '../../src/linalg/dense.js';
import { randomOrthogonal } from './systems.js';

const band = (rows, cols, offset) => fromFunction(rows, cols, (i, j) => Number(j - i === offset));

/** The canonical form with these real eigenvalues and indices, mixed by default by orthogonal matrices. */
export function knownPencil(
  { right = [], infinite = [], finite = [], left = [] },
  random,
  mixer = randomOrthogonal,
) {
  const blocks = [
    ...right.map((k) => [band(k, k + 1, 1), band(k, k + 1, 0)]),
    ...infinite.map((k) => [identity(k), band(k, k, 1)]),
    [diagonal(finite), identity(finite.length)],
    ...left.map((k) => [band(k + 1, k, -1), band(k + 1, k, 0)]),
  ];
  const canonical = [0, 1].map((k) => blockDiagonal(...blocks.map((pair) => pair[k])));
  const [P, Q] = [canonical[0].rows, canonical[0].cols].map((size) => mixer(random, size));
  const [A, E] = canonical.map((M) => multiply(P, M, Q));
  return { A, E };
}
