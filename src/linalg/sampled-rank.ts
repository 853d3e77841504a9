// The normal rank of a pencil from its values, which no long staircase can spoil.
import { combine } from './arithmetic.js';
import { lu } from './lu.js';
import { normBound } from './norms.js';
import { decideRank, type RankDecision } from './rank.js';
import { singularValues } from './svd.js';
import type { DenseMatrix } from './types.js';

/** Multiples of |A| / |E| at which sE - A is tried. A high index or a wide spectrum spoils some of them. */
export const TRIAL_POINTS = [0.7390851, -1.3247e-3, 1.6180339e3, 2.6854e-7, -1.2020569e7];

/** The highest rank of A - sE, which is not balanced here, at a few unrelated points. It stops as soon as it has reached `enough`. */
export function sampledRank(
  { A, E }: { A: DenseMatrix; E: DenseMatrix },
  tolerance: number,
  enough = Math.min(A.rows, A.cols),
): RankDecision {
  const [normA, normE] = [normBound(A) || 1, normBound(E) || 1];
  const subject = 'the pencil at a sample point';
  function rankAt(point: number): RankDecision {
    const length = Math.hypot(point, 1);
    const value = combine(1 / length / normA, A, -point / length / normE, E);
    const least = enough === A.rows && enough === A.cols ? (lu(value)?.reciprocalCondition() ?? 0) : 0;
    if (enough > 0 && least > 1e3 * tolerance)
      return { ...decideRank(subject, Float64Array.of(least), 1, tolerance), rank: enough };
    return decideRank(subject, singularValues(value), 1, tolerance);
  }
  let best = rankAt(TRIAL_POINTS[0]);
  for (const point of TRIAL_POINTS.slice(1)) {
    if (best.rank >= enough && best.margin > 10) break;
    const next = rankAt(point);
    if ((next.rank - best.rank || next.margin - best.margin) > 0) best = next;
  }
  return best;
}
