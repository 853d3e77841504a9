export type { Complex, ComplexMatrix, DenseMatrix, Matrix, SparseMatrix } from '../../lib/matrix-types.js';

/** The spacing of doubles at 1. */
export const EPS = Number.EPSILON;
/** Below this a double loses digits. */
export const LEAST_NORMAL = 2 ** -1022;
