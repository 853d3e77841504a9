// Images, kernels and least-norm solutions, each from one recorded rank decision.
import { DsysError } from '../../lib/errors.js';
import { checkPositive } from '../arguments/checks.js';
import { multiply, reciprocals, scaleBy, transposeTimes } from './arithmetic.js';
import { columnRange } from './dense.js';
import {
  decideRank,
  defaultRankTolerance,
  narrowest,
  rankEvidence,
  type RankDecision,
  type RankEvidence,
} from './rank.js';
import { svd } from './svd.js';
import type { DenseMatrix } from './types.js';

/** The four subspaces of a matrix A, as orthonormal columns. */
export interface Subspaces {
  readonly rank: number;
  /** The singular values that were kept. */
  readonly values: Float64Array;
  readonly image: DenseMatrix;
  /** The kernel of A'. */
  readonly leftKernel: DenseMatrix;
  readonly rowSpace: DenseMatrix;
  readonly kernel: DenseMatrix;
  /** The pseudo-inverse of A times B. */
  solve(b: DenseMatrix): DenseMatrix;
}

/** Makes the rank decisions of one computation under one tolerance, and keeps them. */
export class RankJudge {
  readonly rankTolerance: number;
  private readonly decisions: (RankDecision | null)[] = [];

  /** `size` is the largest dimension of the data, and sets the default tolerance. */
  constructor(rankTolerance: number | undefined, size: number) {
    checkPositive('rankTolerance', rankTolerance);
    this.rankTolerance = rankTolerance ?? defaultRankTolerance(size);
  }

  /** Singular values are judged against `norm`: by default the largest, which is wrong if A may be all rounding. */
  subspaces(subject: string, a: DenseMatrix, norm?: number): Subspaces {
    const { U, values, V } = svd(a, 'full');
    const rank = this.rank(subject, values, norm ?? values[0] ?? 0);
    const [image, rowSpace, kept] = [columnRange(U, 0, rank), columnRange(V, 0, rank), values.slice(0, rank)];
    return {
      rank,
      values: kept,
      image,
      leftKernel: columnRange(U, rank),
      rowSpace,
      kernel: columnRange(V, rank),
      solve: (b) => multiply(rowSpace, scaleBy(reciprocals(kept), transposeTimes(image, b))),
    };
  }

  /** How many of `values`, largest first, are not zero next to `norm`. */
  rank(subject: string, values: Float64Array, norm: number): number {
    const decision = decideRank(subject, values, norm, this.rankTolerance);
    if (values.length > 0) this.record(decision);
    return decision.rank;
  }

  /** Adds decisions that were made elsewhere. */
  record(...decisions: (RankDecision | null)[]): void {
    this.decisions.push(...decisions);
  }

  evidence(): RankEvidence {
    return rankEvidence(this.decisions);
  }
}

/** The evidence of several computations as one; a warning that repeats is given once. */
export function joinEvidence(...parts: (RankEvidence | undefined)[]): RankEvidence {
  const warnings = parts.flatMap((part) => part?.warnings ?? []);
  return {
    rankDecision: narrowest(parts.map((part) => part?.rankDecision ?? null)),
    warnings: [...new Map(warnings.map((warning) => [warning.message, warning])).values()],
  };
}

/** For functions that return a bare boolean and so cannot warn. `fuller` names the one that can. */
export function requireClear<Result extends RankEvidence>(result: Result, fuller: string): Result {
  if (result.warnings.length === 0) return result;
  throw new DsysError(
    'ILL_CONDITIONED',
    `${result.warnings[0].message} ${fuller} gives the verdict with this warning.`,
  );
}
