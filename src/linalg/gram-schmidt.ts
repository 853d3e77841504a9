import { addProduct, scaleBy, transposeTimes } from './arithmetic.js';
import { columnRange, diagonalOf } from './dense.js';
import { columnNorms } from './norms.js';
import { pivotedQr, qr } from './qr.js';
import type { DenseMatrix } from './types.js';

/** What is left of a unit column, after orthogonalization, below which it adds nothing to the basis. */
const DEFLATION = 1e-12;

export function unitColumns(x: DenseMatrix): DenseMatrix {
  return scaleBy(
    undefined,
    x,
    columnNorms(x).map((norm) => (norm > 0 ? 1 / norm : 0)),
  );
}

/**
 * Orthonormal columns for what `block` adds to an orthonormal basis. Orthogonalization magnifies rounding, which
 * would lead the basis out of its subspace: `project` brings it back.
 */
export function newDirections(
  basis: DenseMatrix,
  block: DenseMatrix,
  project: (x: DenseMatrix) => DenseMatrix,
): DenseMatrix {
  const outside = (x: DenseMatrix) => addProduct(x, -1, basis, transposeTimes(basis, x));
  const factors = pivotedQr(outside(outside(unitColumns(block))), 0);
  const rank = diagonalOf(factors.R).filter((pivot) => Math.abs(pivot) > DEFLATION).length;
  const again = qr(outside(project(factors.basis(rank))));
  // A direction that does not survive the second pass was made of rounding.
  const lost = diagonalOf(again.R).findIndex((pivot) => Math.abs(pivot) < 0.5);
  return columnRange(again.basis(), 0, lost < 0 ? rank : lost);
}
