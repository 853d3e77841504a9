import { expect, test } from 'vitest';
import { complex } from '../../src/linalg/complex.js';
import { fromFunction, identity, range, zeros } from '../../src/linalg/dense.js';
import { matrix } from '../../src/linalg/input.js';
import { seededRandom } from '../../src/linalg/random.js';
import { EPS } from '../../src/linalg/types.js';
import { eigenvalues } from '../../src/pencil/schur.js';
import {
  distanceToSingular,
  twofoldEigenvalues,
  twofoldSchur,
  twofoldValues,
} from '../../src/pencil/twofold-spectrum.js';
import { accurateRoots } from '../../src/polynomial/roots.js';
import { polynomialProduct } from '../../src/polynomial/scalar.js';
import { preciseTransferAt } from '../accuracy/truth/model-value.js';
import { abs, expectSameTransfer, expectSameValues, rowsOf, sub } from '../support/oracle.js';
import { knownPencil } from '../support/pencils.js';

/** Frank's matrix. Its eigenvalues come in reciprocal pairs, and doubles leave the small ones no digit at order 18. */
const frank = (n) => fromFunction(n, n, (i, j) => (j < i - 1 ? 0 : n - Math.max(i, j)));

test("the eigenvalues of Frank's matrix are reciprocal in pairs", () => {
  const values = twofoldEigenvalues({ A: frank(18) })
    .finite.map(({ re }) => re)
    .sort((a, b) => a - b);
  for (const k of range(0, 9)) expect(Math.abs(values[k] * values[17 - k] - 1)).toBeLessThan(1e-12);
});

test.each([1, 2, 3, 7, 30])(
  'well-conditioned eigenvalues of order %i are those of LAPACK, in any units',
  (n) => {
    const random = seededRandom(n);
    for (const size of [1, 1e-300, 1e300]) {
      const [A, E] = [random.matrix(n, n), random.matrix(n, n)];
      const scaled = { ...A, data: A.data.map((x) => size * x) };
      const back = ({ re, im }) => complex(re / size, im / size);
      expectSameValues(twofoldEigenvalues({ A: scaled }).finite.map(back), eigenvalues({ A }), 1e-10);
      expectSameValues(twofoldEigenvalues({ A: scaled, E }).finite.map(back), eigenvalues({ A, E }), 1e-9);
    }
  },
);

test('a cycle, on which the plain shifts stall, gives the roots of unity', () => {
  const { finite } = twofoldEigenvalues({ A: fromFunction(8, 8, (i, j) => Number(i === (j + 1) % 8)) });
  const known = range(0, 8).map((k) => complex(Math.cos((k * Math.PI) / 4), Math.sin((k * Math.PI) / 4)));
  expectSameValues(finite, known, 1e-15);
});

test("Wilkinson's polynomial of degree 18, whose coefficients are exact, has its whole roots", () => {
  const roots = accurateRoots(polynomialProduct(...range(1, 19).map((k) => [1, -k])));
  expect(roots).toEqual(range(1, 19).map((k) => complex(k)));
});

test.each([[[1]], [[1, 3]], [[2, 2, 4]]])(
  'the infinite blocks %j are found from the entries, or imposed',
  (infinite) => {
    const { A, E } = knownPencil({ infinite, finite: [-1, -2, 5] }, seededRandom(infinite.length));
    for (const structure of [{ rankTolerance: 1e-13 }, { infiniteBlocks: infinite }]) {
      const { finite, infiniteBlocks } = twofoldEigenvalues({ A, E }, structure);
      expect(infiniteBlocks).toEqual(infinite);
      expectSameValues(
        finite,
        [-1, -2, 5].map((re) => complex(re)),
        1e-11,
      );
    }
  },
);

test('a singular pencil, and a structure that the pencil does not have, give nothing', () => {
  const A = matrix([
    [1, 2],
    [2, 4],
  ]);
  expect(twofoldEigenvalues({ A, E: A }, { rankTolerance: 1e-13 })).toBeUndefined();
  expect(twofoldEigenvalues({ A: identity(2), E: zeros(2, 2) })).toBeUndefined();
  expect(twofoldEigenvalues({ A, E: identity(2) }, { infiniteBlocks: [2, 2] })).toBeUndefined();
});

test('decoupled groups keep the transfer function, and share no entry', () => {
  const random = seededRandom(4);
  const system = {
    A: random.matrix(9, 9),
    E: random.matrix(9, 9),
    B: random.matrix(9, 2),
    C: random.matrix(3, 9),
    D: zeros(3, 2),
  };
  const form = twofoldSchur(system, []);
  const groups = form.eigenvalues.map(({ re }) => Number(re > 0));
  const parts = form.decoupled(groups);
  expectSameTransfer({ ...parts, D: system.D }, system, 1e-12);
  const links = rowsOf(parts.A).flatMap((row, i) => row.filter((_, j) => groups[i] !== groups[j]));
  expect(links.length).toBeGreaterThan(0);
  expect(links.filter((x) => x !== 0)).toEqual([]);
});

test('values are right to the last digit where their terms cancel', () => {
  const random = seededRandom(2);
  const system = { A: frank(14), B: random.matrix(14, 2), C: random.matrix(1, 14), D: random.matrix(1, 2) };
  const points = [complex(0.02, 1e-3), complex(0), complex(0, 1e8)];
  twofoldValues(system, points).forEach(({ value }, k) =>
    preciseTransferAt(system, points[k])[0].forEach((known, j) =>
      expect(abs(sub(rowsOf(value)[0][j], known))).toBeLessThanOrEqual(2 * EPS * abs(known)),
    ),
  );
  expect(twofoldValues({ ...system, A: identity(14) }, [complex(1)])).toEqual([undefined]);
});

test('the distance to a singular matrix goes by entries, not by norms', () => {
  const at = (rows) => distanceToSingular({ A: matrix(rows) }, complex(0));
  expect(
    at([
      [1e-20, 1e20],
      [0, 1],
    ]),
  ).toBeCloseTo(0.5, 14);
  expect(
    at([
      [1, 1e-20],
      [1e20, 1 + 2 ** -20],
    ]) /
      2 ** -22,
  ).toBeCloseTo(1, 5);
});
