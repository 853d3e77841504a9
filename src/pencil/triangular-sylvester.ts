// Sylvester equations whose matrices are in Schur form already.
import { triangularSylvester } from '../../lib/generated/kernels.js';
import { maxAbs } from '../linalg/norms.js';
import type { DenseMatrix } from '../linalg/types.js';

/** A left and a right factor; `undefined` stands for the identity. */
export type FactorPair = readonly [left: DenseMatrix | undefined, right: DenseMatrix | undefined];

/**
 * The X with A X B' + sign C X D' = F, or `undefined` at a zero pivot or on overflow. All four are upper
 * quasi-triangular. Cost: O(n^3), nearly all in matrix products.
 */
export function solveTriangular(
  [a, b]: FactorPair,
  sign: 1 | -1,
  [c, d]: FactorPair,
  f: DenseMatrix,
): DenseMatrix | undefined {
  const present = { hasA: Boolean(a), hasB: Boolean(b), hasC: Boolean(c), hasD: Boolean(d) };
  const result = triangularSylvester({ ...present, a, b, c, d, sign, f });
  return result.singular === 0 && Number.isFinite(maxAbs(result.f)) ? result.f : undefined;
}
