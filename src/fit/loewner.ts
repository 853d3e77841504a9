// Poles from the Loewner pencil (Mayo and Antoulas, "A framework for the solution of the generalized realization
// problem"), in real arithmetic and cut by its singular values.
import { multiply, transposeTimes } from '../linalg/arithmetic.js';
import { complex, divide } from '../linalg/complex.js';
import { applyToComplex, complexAt, complexTranspose } from '../linalg/complex-matrix.js';
import { columnRange, hstack, range, thinned, vstack, zeros } from '../linalg/dense.js';
import { qr } from '../linalg/qr.js';
import { seededRandom } from '../linalg/random.js';
import { svd } from '../linalg/svd.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../linalg/types.js';
import { eigenvalues } from '../pencil/schur.js';
import type { Sample } from './samples.js';

/** On each side; the pencil has twice as many rows. */
const MAX_CONDITIONS = 250;

interface Condition {
  readonly frequency: number;
  readonly direction: DenseMatrix;
  /** The response times the direction, as a row. */
  readonly image: ComplexMatrix;
}

function conditionsOf(samples: readonly Sample[], side: 'left' | 'right'): Condition[] {
  const random = seededRandom(side === 'left' ? 1 : 2);
  const few = thinned(samples, MAX_CONDITIONS);
  return few.flatMap(({ frequency, value }) => {
    const oriented = side === 'left' ? value : complexTranspose(value);
    const count = Math.min(oriented.rows, Math.floor(MAX_CONDITIONS / few.length));
    const directions = qr(random.matrix(oriented.rows, count)).basis();
    return range(0, count).map((k) => {
      const direction = columnRange(directions, k, k + 1);
      return { frequency, direction, image: applyToComplex(direction, oriented, true) };
    });
  });
}

function along({ image }: Condition, { direction }: Condition): Complex {
  let [re, im] = [0, 0];
  direction.data.forEach((weight, j) => {
    const entry = complexAt(image, 0, j);
    [re, im] = [re + weight * entry.re, im + weight * entry.im];
  });
  return complex(re, im);
}

/** The Loewner matrix, or with `shifted` that of s G(s). Each condition stands for its conjugate too. */
function loewnerMatrix(left: Condition[], right: Condition[], shifted: boolean): DenseMatrix {
  const L = zeros(2 * left.length, 2 * right.length);
  const scaled = ({ re, im }: Complex, w: number) => (shifted ? complex(-w * im, w * re) : complex(re, im));
  left.forEach((row, i) =>
    right.forEach((column, j) => {
      const [v, w] = [
        scaled(along(row, column), row.frequency),
        scaled(along(column, row), column.frequency),
      ];
      const a = divide(complex(v.re - w.re, v.im - w.im), complex(0, row.frequency - column.frequency));
      const b = divide(complex(v.re - w.re, v.im + w.im), complex(0, row.frequency + column.frequency));
      L.data.set([a.re + b.re, -a.im - b.im], 2 * j * L.rows + 2 * i);
      L.data.set([a.im - b.im, a.re - b.re], (2 * j + 1) * L.rows + 2 * i);
    }),
  );
  return L;
}

/** The poles of the pencil of any rank up to `rank`. A feedthrough takes up some of it. */
export function loewnerPencil(samples: readonly Sample[]): {
  rank: number;
  polesAt(rank: number): Complex[];
} {
  const distinct = samples.filter(({ frequency }, k) => frequency !== samples[k - 1]?.frequency);
  const [left, right] = (['left', 'right'] as const).map((side, parity) =>
    conditionsOf(
      distinct.filter((_, k) => k % 2 === parity),
      side,
    ),
  );
  const [L, shifted] = [false, true].map((isShifted) => loewnerMatrix(left, right, isShifted));
  const [{ U, values }, { V }] = [svd(hstack(L, shifted)), svd(vstack(L, shifted))];
  return {
    rank: Math.min(V.cols, values.filter((value) => value > 1e-14 * values[0]).length),
    polesAt(rank) {
      const cut = (M: DenseMatrix) =>
        transposeTimes(columnRange(U, 0, rank), multiply(M, columnRange(V, 0, rank)));
      return eigenvalues({ A: cut(shifted), E: cut(L) });
    },
  };
}
