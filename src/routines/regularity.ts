// The test of regularity for routines that decide ranks against the norms of A and E, and so do not balance.
import { DsysError } from '../../lib/errors.js';
import { combine } from '../linalg/arithmetic.js';
import { lu } from '../linalg/lu.js';
import { maxAbs } from '../linalg/norms.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';

/** Unrelated points s = tan(angle), from 0 to infinity. A high index or a wide spectrum spoils some of them. */
const angles = [0.6180339, 0, Math.PI / 2, -1.3247e-3, -1.5702, 2.6854e-7];

export const SINGULAR_BELOW = 10 * EPS;

/** Refuses a pencil whose reciprocal condition is at most `tolerance` at every point. An absent E is the identity. */
export function refuseSingularPencil(
  routine: string,
  { a, e }: { a: DenseMatrix; e?: DenseMatrix },
  tolerance = 0,
): void {
  if (!e || a.rows === 0) return;
  const [sizeA, sizeE] = [a, e].map((matrix) => Math.max(maxAbs(matrix), 1e-300));
  const isRegularAt = (angle: number) =>
    (lu(combine(Math.cos(angle) / sizeA, a, -Math.sin(angle) / sizeE, e))?.reciprocalCondition() ?? 0) >
    (tolerance > 0 ? tolerance : SINGULAR_BELOW);
  if (!angles.some(isRegularAt))
    throw new DsysError('SINGULAR_PENCIL', `${routine}: A - s E is singular for every s`);
}
