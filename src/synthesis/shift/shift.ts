// State feedback that moves chosen eigenvalues of a descriptor system, which need not be controllable (Wang and Lin,
// "The shifting of movable eigenvalues in uncontrollable singular systems").
import { DsysError } from '../../../lib/errors.js';
import { poles } from '../../analysis/structure/poles.js';
import { checkPositive } from '../../arguments/checks.js';
import { assignEigenvalues, assignmentWarnings, judged } from '../../equations/assignment/assign.js';
import { FeedbackProblem } from '../../equations/assignment/movable.js';
import { asSystem, type Assignment, type PairInput } from '../../equations/assignment/place.js';
import { addProduct } from '../../linalg/arithmetic.js';
import { modulus } from '../../linalg/complex.js';
import { readComplexList } from '../../linalg/input.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import type { Complex } from '../../linalg/types.js';
import { eigenvalues, schurForm } from '../../pencil/schur.js';
import { classifyEigenvalues } from '../../pencil/stability-region.js';
import { pairConjugates } from '../../polynomial/roots.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { isDiscrete, makeSystem } from '../../systems/state-space/system.js';
import { spectralMismatch } from '../eigenvalue-match.js';
import { movingPart } from '../moving-part.js';
import { directedGain, readTargets } from './directions.js';

export interface MovableEigenvalues extends RankEvidence {
  /** The finite eigenvalues that state feedback moves, by real part. */
  readonly movable: Complex[];
  /** The others. A multiple eigenvalue can have copies in both lists. */
  readonly immovable: Complex[];
  /** All immovable eigenvalues are stable by more than rounding. */
  readonly stabilizable: boolean;
  readonly impulseFree: boolean;
}

export interface ShiftOptions extends RankOptions {
  /** Finite eigenvalues, complex ones in conjugate pairs, each as often as it is to move. */
  readonly from: ArrayLike<Complex | number>;
  /** As many targets, complex ones in conjugate pairs. */
  readonly to: ArrayLike<Complex | number>;
  /**
   * For each target, the direction of the input in that mode of the closed loop: real for a real target, conjugate for
   * conjugate ones. They choose one gain of the family. Without them, the eigenvectors are made well conditioned.
   */
  readonly directions?: readonly ArrayLike<Complex | number>[];
  /** How far a value of `from` may be from its eigenvalue, relative to its size. Default 1e-3. */
  readonly relativeTolerance?: number;
}

/** `residual` is about the largest relative error of the eigenvalues, moved or kept. */
export interface Shift extends Omit<Assignment, 'uncontrollable'> {
  /** The eigenvalues that `from` was taken to mean, in its order. */
  readonly moved: Complex[];
}

/** Eigenvalues below this fraction of the largest are checked against that fraction. */
const FLOOR = 1e-3;

const sorted = (values: Complex[]) => values.sort((a, b) => a.re - b.re || a.im - b.im);

/** The eigenvalues that no state feedback moves, and those among them that are not stable. */
export function immovableOf(
  problem: FeedbackProblem,
  discrete: boolean,
): Record<'movable' | 'immovable' | 'unstable', Complex[]> {
  const { fixed, rest } = problem.controllable(problem.finite);
  const form = schurForm(fixed);
  const classes = classifyEigenvalues(form, { discrete, normA: problem.references.steps.normA });
  const unstable = form.eigenvalues.filter((_, k) => classes[k] !== 'stable');
  return { movable: sorted(eigenvalues(rest)), immovable: sorted(form.eigenvalues), unstable };
}

/**
 * Which finite eigenvalues of (A, E) a state feedback can move.
 *
 * Method: the controllability staircase of the balanced finite part, confirmed by eigenvectors. Cost: O(n^3).
 * @throws SINGULAR_PENCIL
 */
export function movableEigenvalues(
  system: System | PairInput,
  options: RankOptions = {},
): MovableEigenvalues {
  const given = denseArgument('movableEigenvalues', asSystem('movableEigenvalues', system), options);
  const problem = new FeedbackProblem(given, options.rankTolerance);
  const { unstable, ...lists } = immovableOf(problem, isDiscrete(given));
  const impulseFree = problem.infiniteBlocks.every((size) => size === 1);
  return { ...lists, stabilizable: unstable.length === 0, impulseFree, ...problem.judge.evidence() };
}

/**
 * A real state feedback u = F x that moves the eigenvalues `from` of (A, E) to `to`. The other eigenvalues, their
 * eigenvectors and the infinite structure stay, so a loop that was regular and free of impulses still is.
 *
 * Method: an ordered Schur form puts `from` last, and the feedback acts on those columns alone. The eigenvalues of
 * (A + B F, E) are then computed afresh. Cost: O(n^3), and as much again for each eigenvalue with a close neighbour.
 * @throws UNCONTROLLABLE, naming the eigenvalue that cannot move; INVALID_ARGUMENT for a value that is no eigenvalue or
 * lacks its conjugate; SINGULAR_MATRIX for unusable directions; ILL_CONDITIONED if the check fails.
 */
export function shiftEigenvalues(system: System | PairInput, options: ShiftOptions): Shift {
  const keys = ['from', 'to', 'directions', 'relativeTolerance'] as const;
  const given = denseArgument('shiftEigenvalues', asSystem('shiftEigenvalues', system), options, keys);
  const { directions, relativeTolerance = 1e-3, rankTolerance } = options;
  checkPositive('relativeTolerance', relativeTolerance);
  const [from, to] = (['from', 'to'] as const).map((name) => {
    const values = readComplexList(name, options[name]);
    pairConjugates(name, values);
    return values;
  });
  if (from.length !== to.length)
    throw new DsysError('SIZE_MISMATCH', `from has ${from.length} values, but to has ${to.length}.`);
  const targets = directions === undefined ? [] : readTargets(to, directions, given.inputs);

  const problem = new FeedbackProblem(given, rankTolerance);
  const { part, moved, kept } = movingPart(problem, from, relativeTolerance);
  const assigned =
    targets.length > 0
      ? judged(part, directedGain(part, targets, problem.inputs), to)
      : assignEigenvalues(part, to);
  const F = problem.feedback(part, assigned.F);

  const expected = [...kept, ...to];
  const { normA, normE } = problem.references.steps;
  const floor = FLOOR * Math.max(normA / normE, ...expected.map(modulus));
  const closed = poles(makeSystem({ ...given, A: addProduct(given.A, 1, given.B, F) }, given), {
    rankTolerance,
  });
  const residual = Math.max(assigned.residual, spectralMismatch(closed.finite, expected, floor));
  const { rankDecision, warnings } = joinEvidence(problem.judge.evidence(), closed);
  const accuracy = assignmentWarnings({ ...assigned, residual });
  const { finite, infiniteBlocks } = closed;
  return {
    F,
    eigenvalues: finite,
    moved,
    infiniteBlocks,
    residual,
    rankDecision,
    warnings: [...warnings, ...accuracy],
  };
}
