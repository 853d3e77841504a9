import { scale } from './arithmetic.js';
import { frobeniusNorm } from './norms.js';
import { seededRandom } from './random.js';
import type { DenseMatrix } from './types.js';

/** About the largest modulus of an eigenvalue of a linear map on columns of this length, by the power method. */
export function powerIteration(map: (x: DenseMatrix) => DenseMatrix, rows: number, steps: number): number {
  let x = seededRandom().matrix(rows, 1);
  for (let step = 0; step < steps && frobeniusNorm(x) > 0; step++) x = map(scale(1 / frobeniusNorm(x), x));
  return frobeniusNorm(x);
}
