// Hammarling's method by recursive halving, so that nearly all work is in matrix products (after Kressner, "Block
// variants of Hammarling's method for solving Lyapunov equations"). No factor is ever inverted.
import { DsysError } from '../../../lib/errors.js';
import { dgeqrf, dormqr } from '../../../lib/generated/lapack.js';
import {
  add,
  addIdentity,
  addProduct,
  combine,
  multiply,
  negate,
  scale,
  scaleBy,
  scaleColumns,
  timesTranspose,
} from '../../linalg/arithmetic.js';
import {
  at,
  block,
  blockMatrix,
  columnRange,
  dense,
  hstack,
  rowRange,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { solveUpper } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import { solveTriangular } from '../../pencil/triangular-sylvester.js';

/**
 * X = U U', with A U = E U M and B = E U G. The pair (M, G) has the identity as its Gramian: M + M' + G G' = 0, or in
 * discrete time M M' + G G' = I.
 */
interface Factor {
  readonly U: DenseMatrix;
  readonly M: DenseMatrix;
  readonly G: DenseMatrix;
}

/** The right side decays as the work goes on. Far below rounding it is dropped, before subnormal numbers slow all down. */
const NEGLIGIBLE = 1e-80;

const tooClose = () =>
  new DsysError(
    'SINGULAR_EQUATION',
    'The factor cannot be computed: an eigenvalue is too close to the stability boundary.',
  );

/**
 * For a of order 1 or 2: K1 and K2 with a [K1 K2] = [K1 K2] J and b = gain K2, where (J, [0; gain]) has the eigenvalues of
 * a and the identity as its Gramian. Then [K1 K2] is a factor. Each entry of J stands for a multiple of the identity.
 */
function ladder(
  a: DenseMatrix,
  b: DenseMatrix,
  discrete: boolean,
): { K: DenseMatrix[]; J: number[][]; gain: number } {
  const cosine = (sine: number) => Math.sqrt((1 - sine) * (1 + sine));
  const [p, r, q, s] = a.data;
  if (a.rows === 1) {
    const gain = discrete ? cosine(p) : Math.sqrt(-2 * p);
    return { K: [scale(1 / gain, b)], J: [[p]], gain };
  }
  const [trace, determinant] = [p + s, p * s - q * r];
  const gain = discrete ? cosine(determinant) : Math.sqrt(-2 * trace);
  // The values of the characteristic polynomial at 1 and -1 are formed without cancellation.
  const link = discrete
    ? Math.sqrt(((1 - p) * (1 - s) - q * r) * ((1 + p) * (1 + s) - q * r)) / (1 + determinant)
    : Math.sqrt(determinant);
  const first = discrete ? trace / (1 + determinant) : 0;
  const J = discrete
    ? [
        [first, link],
        [-determinant * link, determinant * first],
      ]
    : [
        [0, link],
        [-link, trace],
      ];
  if (!(gain > 0 && link > 0)) throw tooClose();
  const last = scale(1 / gain, b);
  return { K: [scale(1 / link, multiply(addIdentity(a, -J[1][1]), last)), last], J, gain };
}

function blockFactor({ A, E }: Pencil, B: DenseMatrix, discrete: boolean): Factor {
  const [a, b] = [A, B].map((M) => (E ? solveUpper(E, M) : M));
  const { K, J, gain } = ladder(a, b, discrete);
  if (!(gain > 0)) throw tooClose();
  const { U, values, V } = svd(hstack(...K));
  const parts = K.map((_, k) => transpose(rowRange(V, k * B.cols, (k + 1) * B.cols)));
  const terms = J.flatMap((row, i) =>
    row.map((entry, j) => scale(entry, timesTranspose(parts[i], parts[j]))),
  );
  const factor = {
    U: scaleColumns(U, values),
    M: terms.reduce(add),
    G: scale(gain, parts[K.length - 1]),
  };
  if (!discrete || A.rows === 1) return factor;
  // The second row is uncertain where the second singular value is small, and then free to be corrected.
  const rows = qr(transpose(hstack(factor.M, factor.G)));
  const signs = [0, 1].map((k) => (at(rows.R, k, k) < 0 ? -1 : 1));
  const exact = scaleBy(signs, transpose(rows.basis()));
  return { U: factor.U, M: columnRange(exact, 0, 2), G: columnRange(exact, 2) };
}

function factorOf(pencil: Pencil, B: DenseMatrix, discrete: boolean, floor: number): Factor {
  const { A, E } = pencil;
  const n = A.rows;
  let cut = n >> 1;
  if (cut > 0 && at(A, cut, cut - 1) !== 0) cut++;
  if (cut === 0 || cut === n) return blockFactor(pencil, B, discrete);
  const corner = (start: number, end: number) => ({
    A: block(A, start, end, start, end),
    E: E && block(E, start, end, start, end),
  });
  const [top, B1] = [corner(0, cut), rowRange(B, 0, cut)];
  const lower = factorOf(corner(cut, n), rowRange(B, cut), discrete, floor);

  // With V and W the upper right blocks of A U and E U: V + W M' + B1 G' = 0, or in discrete time V M' - W + B1 G' = 0.
  const [V, W] = [A, E].map((M) => (M ? multiply(block(M, 0, cut, cut, n), lower.U) : zeros(cut, n - cut)));
  const known = discrete
    ? combine(1, timesTranspose(V, lower.M), -1, W)
    : E
      ? add(V, timesTranspose(W, lower.M))
      : V;
  const side = negate(add(known, timesTranspose(B1, lower.G)));
  const U = discrete
    ? solveTriangular([top.A, lower.M], -1, [top.E, undefined], side)
    : solveTriangular([top.A, undefined], 1, [top.E, lower.M], side);
  if (!U) throw tooClose();

  const upperFactor = ({ rows, cols, data }: DenseMatrix) =>
    factorOf(
      top,
      dense(
        rows,
        cols,
        data.map((value) => (Math.abs(value) > floor ? value : 0)),
      ),
      discrete,
      floor,
    );
  let upper: Factor;
  let coupling: DenseMatrix;
  if (discrete) {
    // What is left of [V B1] lies in the complement of the rows of [M G].
    const { a, tau } = dgeqrf({ a: transpose(hstack(lower.M, lower.G)) });
    const turned = dormqr({ a, tau, side: 'R', c: hstack(addProduct(V, 1, top.A, U), B1) }).c;
    upper = upperFactor(columnRange(turned, n - cut));
    coupling = dormqr({ a, tau, side: 'R', trans: 'T', c: hstack(zeros(cut, n - cut), upper.G) }).c;
  } else {
    upper = upperFactor(addProduct(B1, -1, top.E ? addProduct(W, 1, top.E, U) : U, lower.G));
    coupling = hstack(negate(timesTranspose(upper.G, lower.G)), upper.G);
  }
  return {
    U: blockMatrix([
      [upper.U, U],
      [0, lower.U],
    ]),
    M: blockMatrix([
      [upper.M, columnRange(coupling, 0, n - cut)],
      [0, lower.M],
    ]),
    G: vstack(columnRange(coupling, n - cut), lower.G),
  };
}

/**
 * A square U with X = U U', where A X E' + E X A' + B B' = 0, or in discrete time A X A' - E X E' + B B' = 0. The pencil
 * must be stable and in Schur form. Cost: O(n^3).
 * @throws SINGULAR_EQUATION
 */
export function triangularFactor(pencil: Pencil, B: DenseMatrix, discrete: boolean): DenseMatrix {
  const size = maxAbs(B);
  if (size === 0) return zeros(B.rows, B.rows);
  return factorOf(pencil, B.cols > B.rows ? transpose(qr(transpose(B)).R) : B, discrete, NEGLIGIBLE * size).U;
}
