// The rank decisions and residual checks of computations on polynomials.
import type { Warning } from '../../lib/errors.js';
import { checkChoice, checkOptions } from '../arguments/checks.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { joinEvidence, RankJudge } from '../linalg/subspace.js';
import { transposed, type PolynomialMatrix } from './matrix.js';

export interface SidedOptions extends RankOptions {
  /** The side of P on which the unknown or the transformation stands. `'right'`, the default, combines columns. */
  readonly side?: 'right' | 'left';
}

/** Coefficients of polynomials lose more digits to rounding than entries of a state-space model do. */
export const POLYNOMIAL_RANK_TOLERANCE = 1e-10;

/** Makes the rank decisions of one computation on polynomials, and keeps the warnings of its steps too. */
export class PolynomialJudge extends RankJudge {
  private readonly notes: Warning[] = [];

  /** For a staircase, which has finer defaults of its own where the data are those of a pencil. */
  readonly staircaseTolerance: number | undefined;

  /** With a `pencilSize` the data are matrices of a system, and the default is the one that all functions on those share. */
  constructor(rankTolerance: number | undefined, pencilSize?: number) {
    const tolerance =
      rankTolerance === undefined && pencilSize === undefined ? POLYNOMIAL_RANK_TOLERANCE : rankTolerance;
    super(tolerance, pencilSize ?? 0);
    this.staircaseTolerance = tolerance;
  }

  adopt({ rankDecision, warnings }: RankEvidence): void {
    this.record(rankDecision);
    this.notes.push(...warnings);
  }

  /** Warns if `residual`, which should be at the level of the tolerance at most, is far above it. */
  verify(subject: string, residual: number): number {
    if (!(residual <= 100 * this.rankTolerance))
      this.notes.push({
        code: 'ILL_CONDITIONED',
        message: `${subject} has the relative residual ${residual.toExponential(1)}. Try another rankTolerance.`,
      });
    return residual;
  }

  override evidence(): RankEvidence {
    return joinEvidence(super.evidence(), { rankDecision: null, warnings: this.notes });
  }
}

/** Checks the options. `turn` transposes for the left side, so that all work can be done on columns. */
export function readSide(
  owner: string,
  options: SidedOptions,
): { judge: PolynomialJudge; turn: (P: PolynomialMatrix) => PolynomialMatrix } {
  checkOptions(owner, options, ['side', 'rankTolerance']);
  checkChoice('side', options.side, ['right', 'left']);
  return {
    judge: new PolynomialJudge(options.rankTolerance),
    turn: options.side === 'left' ? transposed : (P) => P,
  };
}
