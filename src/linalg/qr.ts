import { dgeqp3, dgeqrf, dorgqr, dormqr } from '../../lib/generated/lapack.js';
import { columnRange, diagonalOf, reversed, rowRange, select, transpose, upperPart } from './dense.js';
import { solveUpper } from './lu.js';
import type { DenseMatrix } from './types.js';

export interface Qr {
  /** The upper triangle, with min(rows, cols) rows. */
  readonly R: DenseMatrix;
  /** The first columns of Q: by default as many as R has rows. */
  basis(columns?: number): DenseMatrix;
  /** Q' C. */
  applyTransposed(c: DenseMatrix): DenseMatrix;
  /** C Q. */
  applyRight(c: DenseMatrix): DenseMatrix;
}

function fromReflectors({ a, tau }: { a: DenseMatrix; tau: Float64Array }): Qr {
  return {
    R: upperPart(rowRange(a, 0, tau.length)),
    basis(columns = tau.length) {
      const used = Math.min(columns, tau.length);
      return dorgqr({ a: columnRange(a, 0, used), tau: tau.subarray(0, used), n: columns }).a;
    },
    applyTransposed: (c) => dormqr({ a, tau, c, trans: 'T' }).c,
    applyRight: (c) => dormqr({ a, tau, c, side: 'R' }).c,
  };
}

/** A = Q R. */
export function qr(a: DenseMatrix): Qr {
  return fromReflectors(dgeqrf({ a }));
}

/** The X of least |A X - B|, for A with independent columns. */
export function leastSquares(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const factors = qr(a);
  return solveUpper(factors.R, rowRange(factors.applyTransposed(b), 0, a.cols));
}

/** A = [0 T] Z' with T upper triangular and Z orthogonal, for A with no more rows than columns. */
export function rq(a: DenseMatrix): { T: DenseMatrix; Z: DenseMatrix } {
  const factors = qr(reversed(transpose(a)));
  return { T: reversed(transpose(factors.R)), Z: reversed(factors.basis(a.cols)) };
}

/** A P = Q R with column pivoting. `rank` counts the pivots above `tolerance` times the first. */
export function pivotedQr(a: DenseMatrix, tolerance: number): Qr & { order: Int32Array; rank: number } {
  const result = dgeqp3({ a });
  const pivots = diagonalOf(result.a).map(Math.abs);
  const rank = pivots.filter((pivot) => pivot > tolerance * pivots[0]).length;
  return { ...fromReflectors(result), order: result.jpvt.map((column) => column - 1), rank };
}

/** An orthonormal basis of the columns, without the directions below `tolerance` times the largest. */
export function orthonormalBasis(a: DenseMatrix, tolerance: number): DenseMatrix {
  const factors = pivotedQr(a, tolerance);
  return factors.basis(factors.rank);
}

/** A factor Y with few columns and Y Y' = Z Z', up to `tolerance` times the norm of Z in Y. */
export function compressFactor(z: DenseMatrix, tolerance: number): DenseMatrix {
  if (tolerance === 0) return transpose(qr(transpose(z)).R);
  const { R, order, rank } = pivotedQr(transpose(z), tolerance);
  const position = new Int32Array(order.length);
  order.forEach((row, k) => (position[row] = k));
  return transpose(select(rowRange(R, 0, rank), undefined, position));
}
