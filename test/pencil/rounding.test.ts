// Tiny entries: rounding in the place of zeros must not decide the structure, and small data must.
import { expect, test } from 'vitest';
import { kroneckerStructure } from '../../src/implicit/index.js';
import { multiply, scaleBy, transposeTimes } from '../../src/linalg/arithmetic.js';
import { at, identity, isUpperTriangular, range } from '../../src/linalg/dense.js';
import { matrix } from '../../src/linalg/input.js';
import { seededRandom } from '../../src/linalg/random.js';
import { kroneckerForm, orderedQz, pencilEigenvalues } from '../../src/pencil/index.js';
import { diagonalBlocks } from '../../src/pencil/schur.js';
import { expectClose, expectSameValues } from '../support/oracle.js';
import { knownPencil } from '../support/pencils.js';
import { randomOrthogonal } from '../support/systems.js';

test.each([
  { right: [1], infinite: [1, 1], left: [1] },
  { infinite: [2, 2], finite: [2], left: [2] },
  { right: [2], infinite: [3], finite: [-1] },
])('a canonical pencil %j keeps its structure when rounding fills some zeros', (structure) => {
  const { right = [], infinite, left = [] } = structure;
  for (const seed of range(1, 21)) {
    const random = seededRandom(seed);
    const { A, E } = knownPencil(structure, random, (_, n) => identity(n));
    A.data.forEach(
      (value, k) => (A.data[k] = value || (random.uniform() < 0.6 ? 1e-16 * random.normal() : 0)),
    );
    for (const analyze of [pencilEigenvalues, kroneckerForm, kroneckerStructure])
      expect(analyze(A, E), `${analyze.name}, seed ${seed}`).toMatchObject({
        rightIndices: right,
        infiniteBlocks: infinite,
        leftIndices: left,
      });
  }
});

test('a femtofarad beside a henry is data', () => {
  const { finite, warnings } = pencilEigenvalues(
    [
      [0, 1],
      [-1, 0],
    ],
    [
      [1e-15, 0],
      [0, 1],
    ],
  );
  expectSameValues(
    finite,
    [1, -1].map((sign) => ({ re: 0, im: sign * Math.sqrt(1e15) })),
    1e-12,
  );
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/taken for data/) }]);
});

test.each(range(1, 7))(
  'orderedQz keeps the eigenvalues and the standard form in uneven units, seed %i',
  (seed) => {
    const random = seededRandom(seed);
    const modal = matrix([
      [2, 0, 0, 0],
      [0, -1, 3, 0],
      [0, -3, -1, 0],
      [0, 0, 0, 0.5],
    ]);
    const [P, Q] = [0, 1].map(() => randomOrthogonal(random, 4));
    const [rows, cols] = [0, 1].map(() => range(0, 4).map(() => 10 ** (12 * random.uniform())));
    const given = [modal, identity(4)].map((M) => scaleBy(rows, multiply(P, M, Q), cols));
    const form = orderedQz(given[0], given[1], { select: 'leftHalfPlane' });

    expectSameValues(
      form.eigenvalues.slice(0, form.count),
      [3, -3].map((im) => ({ re: -1, im })),
      1e-10,
    );
    expectSameValues(form.eigenvalues.slice(form.count), [2, 0.5], 1e-10);
    [form.A, form.E].forEach((M, k) =>
      expectClose(M, transposeTimes(form.Q, multiply(given[k], form.Z)), 1e-12),
    );
    expect(diagonalBlocks(form.A).map(({ size }) => size)).toEqual([2, 1, 1]);
    expect([isUpperTriangular(form.E), Math.abs(at(form.E, 0, 1))]).toEqual([true, 0]);
  },
);
