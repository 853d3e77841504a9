// The refusal of a singular pencil, for routines that decide ranks against the norms of A and E, and so do not balance.
import { DsysError } from '../../lib/errors.js';
import { sampledRank } from '../linalg/sampled-rank.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';

export const SINGULAR_BELOW = 10 * EPS;

/** Refuses a pencil that is within `tolerance` of a lower rank at every sample point. An absent E is the identity. */
export function refuseSingularPencil(
  routine: string,
  { a, e }: { a: DenseMatrix; e?: DenseMatrix },
  tolerance = 0,
): void {
  if (
    e &&
    a.rows > 0 &&
    sampledRank({ A: a, E: e }, tolerance > 0 ? tolerance : SINGULAR_BELOW).rank < a.rows
  )
    throw new DsysError('SINGULAR_PENCIL', `${routine}: A - s E is singular for every s`);
}
