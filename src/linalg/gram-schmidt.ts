// Classical Gram-Schmidt in two passes, for one column and for a block.
import { add, addProduct, divideColumns, scale, transposeTimes } from './arithmetic.js';
import { columnRange, diagonalOf } from './dense.js';
import { columnNorms, frobeniusNorm } from './norms.js';
import { pivotedQr, qr } from './qr.js';
import type { DenseMatrix } from './types.js';

/** What is left of a unit column after orthogonalization, below which it is rounding and adds nothing. */
export const BREAKDOWN = 1e-12;

export function unitColumns(x: DenseMatrix): DenseMatrix {
  return divideColumns(x, columnNorms(x));
}

/** (I - Q Q') X for orthonormal columns Q, in one pass. */
export function outsideOf(Q: DenseMatrix, x: DenseMatrix): DenseMatrix {
  return addProduct(x, -1, Q, transposeTimes(Q, x));
}

/** X = basis coefficients + rest, with the rest orthogonal to the basis. */
export function orthogonalize(
  basis: DenseMatrix,
  x: DenseMatrix,
): { coefficients: DenseMatrix; rest: DenseMatrix } {
  const first = transposeTimes(basis, x);
  const once = addProduct(x, -1, basis, first);
  const second = transposeTimes(basis, once);
  return { coefficients: add(first, second), rest: addProduct(once, -1, basis, second) };
}

/** x = basis coefficients + norm direction for one column. At a breakdown there is no direction. */
export function newDirection(
  basis: DenseMatrix,
  x: DenseMatrix,
): { coefficients: DenseMatrix; norm: number; direction?: DenseMatrix } {
  const { coefficients, rest } = orthogonalize(basis, x);
  const norm = frobeniusNorm(rest);
  const isNew = norm > BREAKDOWN * frobeniusNorm(x);
  return { coefficients, norm, ...(isNew && { direction: scale(1 / norm, rest) }) };
}

/**
 * Orthonormal columns for what `block` adds to an orthonormal basis. Orthogonalization magnifies rounding, which
 * would lead the basis out of its subspace: `project` brings it back.
 */
export function newDirections(
  basis: DenseMatrix,
  block: DenseMatrix,
  project = (x: DenseMatrix): DenseMatrix => x,
): DenseMatrix {
  const factors = pivotedQr(orthogonalize(basis, unitColumns(block)).rest, 0);
  const rank = diagonalOf(factors.R).filter((pivot) => Math.abs(pivot) > BREAKDOWN).length;
  const again = qr(outsideOf(basis, project(factors.basis(rank))));
  // A direction that does not survive this last pass was made of rounding.
  const lost = diagonalOf(again.R).findIndex((pivot) => Math.abs(pivot) < 0.5);
  return columnRange(again.basis(), 0, lost < 0 ? rank : lost);
}
