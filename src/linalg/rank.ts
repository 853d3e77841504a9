// Rank decisions, each with the evidence of how close it was.
import type { Warning } from '../../lib/errors.js';
import { EPS } from './types.js';

/** The sizes are relative to the norm of the data. */
export interface RankDecision {
  /** Whose rank was decided, in words. */
  readonly subject: string;
  readonly rank: number;
  readonly tolerance: number;
  /** The smallest singular value that counted, or `null` at rank 0. */
  readonly lastKept: number | null;
  /** The largest singular value that was taken for zero, or `null` at full rank. */
  readonly firstDropped: number | null;
  /** The factor by which the tolerance could move, up or down, without changing the rank. At most 1e16. */
  readonly margin: number;
}

export interface RankOptions {
  /** Singular values up to this fraction of the norm of the (balanced) data count as zero. */
  readonly rankTolerance?: number;
}

const MAX_MARGIN = 1e16;
const NARROW_MARGIN = 10;

/** For data that rounding has touched, as any computed or stored model's has. */
export function defaultRankTolerance(size: number): number {
  return Math.max(500, 20 * size) * EPS;
}

/**
 * `values` are singular values, largest first, of a part of data with the norm `norm`. A `known` rank is imposed;
 * the margin is then below 1 if the values speak against it.
 */
export function decideRank(
  subject: string,
  values: Float64Array,
  norm: number,
  tolerance: number,
  known?: number,
): RankDecision {
  const rank = known ?? values.filter((value) => value > tolerance * norm).length;
  const relative = (k: number) => (k in values ? values[k] / (norm || 1) : null);
  const [lastKept, firstDropped] = [relative(rank - 1), relative(rank)];
  const margin = Math.min(
    MAX_MARGIN,
    (lastKept ?? Infinity) / tolerance,
    firstDropped ? tolerance / firstDropped : Infinity,
  );
  return { subject, rank, tolerance, lastKept, firstDropped, margin };
}

/** The decision with the least margin, or `null` if none was made. */
export function narrowest(decisions: readonly (RankDecision | null)[]): RankDecision | null {
  return decisions.reduce((best, next) => (next && (!best || next.margin < best.margin) ? next : best), null);
}

export function rankWarnings(decisions: readonly (RankDecision | null)[]): Warning[] {
  const closest = narrowest(decisions);
  if (!closest || closest.margin >= NARROW_MARGIN) return [];
  const show = (value: number | null) => value?.toExponential(1) ?? 'none';
  const message =
    `The rank of ${closest.subject} was taken as ${closest.rank}, but the decision was close: the last singular ` +
    `value kept is ${show(closest.lastKept)}, the first dropped ${show(closest.firstDropped)}, and the tolerance ` +
    `${show(closest.tolerance)}. If you know the accuracy of the data, pass it as rankTolerance.`;
  return [{ code: 'NARROW_RANK_DECISION', message }];
}

/** How close the rank decisions behind a result were. */
export interface RankEvidence {
  /** The narrowest decision, or `null` if none was made. */
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/** `more` are the warnings of the computation itself. */
export function rankEvidence(
  decisions: readonly (RankDecision | null)[],
  more: readonly Warning[] = [],
): RankEvidence {
  return { rankDecision: narrowest(decisions), warnings: [...rankWarnings(decisions), ...more] };
}
