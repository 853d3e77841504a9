// When low-rank ADI ends, when it factors anew, and when it suspects an unstable eigenvalue.
import type { Complex } from '../../linalg/types.js';
import { isSafelyStable } from '../../pencil/stability-region.js';
import type { ShiftedSolver } from '../../systems/operator/operator.js';
import type { RitzValue, SpectrumEstimate } from '../sparse-spectrum/ritz.js';
import type { AdiIterate } from './adi-iterate.js';

/** Limits on one factor: beyond them the dense work that follows takes longer than it is worth, or 6 GB. */
const [MAX_COLUMNS, MAX_ENTRIES] = [4000, 7.5e8];
/** After so many steps, a residual above this level falls too slowly to reach 1e-12 within those limits. */
const STALLS = [
  [30, 0.5],
  [120, 0.03],
];
/** Growth of the residual by this factor makes any Ritz value in the right half-plane a candidate. */
const SUSPICIOUS_GROWTH = 1e3;
/** Otherwise its relative residual must be below the first. Either way it must hold the second share of the residual. */
const [CONVERGED_RITZ, NOTICEABLE_WEIGHT] = [1e-3, 1e-3];
/** A step costs about this many solves for each column: the solve itself, its refinement, and the products. */
const SOLVES_PER_COLUMN = 3;
/**
 * Factors are used again if the last step gained twice as much for its cost as the run so far, and at least this
 * much in the logarithm of the residual. A mediocre step is not worth it, since its columns cost dense work later.
 */
const LEAST_GAIN = 0.3;

/** How far a run has come. */
export interface AdiProgress {
  iterations: number;
  factorizations: number;
  /** The relative residual at the start, and the lowest so far. */
  readonly start: number;
  lowest: number;
}

export function isFull(iterates: readonly AdiIterate[], size: number): boolean {
  return iterates.some(({ columns }) => columns > Math.min(MAX_COLUMNS, MAX_ENTRIES / size));
}

export function hasStalled(iterates: readonly AdiIterate[], { iterations }: AdiProgress): boolean {
  return STALLS.some(
    ([steps, level]) => iterations >= steps && iterates.every(({ residual }) => residual > level),
  );
}

/** `shrinkage` is the factor by which the last step, on `width` columns, lowered the residual. */
export function isWorthReusing(
  solver: ShiftedSolver,
  shrinkage: number,
  width: number,
  run: AdiProgress,
): boolean {
  const stepCost = SOLVES_PER_COLUMN * width;
  const average =
    Math.log(run.start / run.lowest) / (run.factorizations * solver.cost + run.iterations * stepCost);
  return Math.log(shrinkage) > Math.max(2 * average * stepCost, LEAST_GAIN);
}

/** Whether a residual has grown so much since it was `lowest` that an unstable eigenvalue may be the cause. */
export const hasGrown = ({ residual }: AdiIterate, lowest: number): boolean =>
  residual > SUSPICIOUS_GROWTH * lowest;

/** Whether `examine` confirms one of the Ritz values that seem not to be stable. After growth, rough ones count too. */
export function findsUnstable(
  ritz: readonly RitzValue[],
  { largest }: SpectrumEstimate,
  isAfterGrowth: boolean,
  examine: (point: Complex) => boolean,
): boolean {
  const heaviest = Math.max(...ritz.map(({ weight }) => weight));
  return ritz
    .filter(({ value, weight }) => !isSafelyStable(value, largest) && weight > NOTICEABLE_WEIGHT * heaviest)
    .some((one) => (isAfterGrowth || one.residual() < CONVERGED_RITZ) && examine(one.value));
}
