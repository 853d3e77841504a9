// The kinds of controllability and observability of a descriptor system (Benner and Stykel, "Model order reduction
// for differential-algebraic equations: a survey").
import { multiply, scale, transposeTimes } from '../../linalg/arithmetic.js';
import { columnRange, vstack } from '../../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { RankJudge } from '../../linalg/subspace.js';
import { singularValues } from '../../linalg/svd.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { deflation } from '../../pencil/hidden-modes.js';
import { schurForm } from '../../pencil/schur.js';
import { classifyEigenvalues } from '../../pencil/stability-region.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import {
  projected,
  rankReferencesOf,
  unobservableFinite,
  type RankReferences,
} from '../../systems/minimal/unobservable.js';
import {
  isDiscrete,
  massMatrix,
  transposeRealization,
  type Realization,
} from '../../systems/state-space/system.js';
import { normalizeStates } from '../../systems/transform/normalized.js';

/** With n states, and V and U spanning the kernels of E and E'. The properties of C are the duals of those of B. */
export interface DaeControllability extends RankEvidence {
  /** [A - sE, B] has rank n at every finite s (R-controllability). */
  readonly finiteControllable: boolean;
  /** It has rank n at every finite s outside the stable region. */
  readonly finiteStabilizable: boolean;
  /** [E, A V, B] has rank n: feedback can remove all impulses. */
  readonly impulseControllable: boolean;
  /** [E, B] has rank n. */
  readonly controllableAtInfinity: boolean;
  /** Finite and impulse controllable. */
  readonly stronglyControllable: boolean;
  /** Finite stabilizable and impulse controllable. */
  readonly stronglyStabilizable: boolean;
  /** Finite controllable and controllable at infinity. */
  readonly completelyControllable: boolean;
  readonly finiteObservable: boolean;
  readonly finiteDetectable: boolean;
  readonly impulseObservable: boolean;
  readonly observableAtInfinity: boolean;
  readonly stronglyObservable: boolean;
  readonly stronglyDetectable: boolean;
  readonly completelyObservable: boolean;
  /** The rank of U' A V. */
  readonly nondynamicModes: number;
  /** Completely controllable, completely observable and without non-dynamic modes. */
  readonly minimal: boolean;
  readonly uncontrollableEigenvalues: Complex[];
  readonly unobservableEigenvalues: Complex[];
}

/** `leftKernel` spans the kernel of E'. */
function observability(
  system: Realization,
  leftKernel: DenseMatrix,
  discrete: boolean,
  references: RankReferences,
  judge: RankJudge,
) {
  const { normA, normE } = references.steps;
  const hidden = unobservableFinite(system, references);
  judge.record(...hidden.rankDecisions);
  const { Q, Z, count } = deflation(system, hidden.basis, references.steps);
  const form = schurForm(projected(system, columnRange(Q, 0, count), columnRange(Z, 0, count)));
  const hasFullRank = (subject: string, ...rows: DenseMatrix[]) =>
    leftKernel.cols === 0 ||
    judge.rank(subject, singularValues(vstack(scale(normA / normE, massMatrix(system)), ...rows)), normA) ===
      system.A.rows;
  return {
    eigenvalues: form.eigenvalues.toSorted((a, b) => a.re - b.re || a.im - b.im),
    finite: count === 0,
    stable: classifyEigenvalues(form, { discrete, normA }).every((kind) => kind === 'stable'),
    impulse: hasFullRank(
      'E with the algebraic part of A and the ports',
      transposeTimes(leftKernel, system.A),
      system.C,
    ),
    atInfinity: hasFullRank('E with the ports', system.C),
  };
}

/**
 * Tests the seven kinds of controllability of a descriptor system, their duals, and minimality.
 *
 * Method: staircases and eigenvectors for the finite eigenvalues, singular values for infinity, all on the balanced
 * system. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; TOO_LARGE for a sparse system of more than 2000 states.
 */
export function daeControllability(system: System, options: RankOptions = {}): DaeControllability {
  const given = denseArgument('daeControllability', system, options);
  const balanced = normalizeStates(given).system;
  const references = { ...rankReferencesOf(balanced, options.rankTolerance), given: balanced };
  const judge = new RankJudge(options.rankTolerance, given.states);
  const { kernel, leftKernel } = judge.subspaces('E', massMatrix(balanced), references.steps.normE);
  const algebraic = singularValues(transposeTimes(leftKernel, multiply(balanced.A, kernel)));
  const nondynamicModes = judge.rank('the algebraic part of A', algebraic, references.steps.normA);
  const c = observability(transposeRealization(balanced), kernel, isDiscrete(given), references, judge);
  const o = observability(balanced, leftKernel, isDiscrete(given), references, judge);
  return {
    finiteControllable: c.finite,
    finiteStabilizable: c.stable,
    impulseControllable: c.impulse,
    controllableAtInfinity: c.atInfinity,
    stronglyControllable: c.finite && c.impulse,
    stronglyStabilizable: c.stable && c.impulse,
    completelyControllable: c.finite && c.atInfinity,
    finiteObservable: o.finite,
    finiteDetectable: o.stable,
    impulseObservable: o.impulse,
    observableAtInfinity: o.atInfinity,
    stronglyObservable: o.finite && o.impulse,
    stronglyDetectable: o.stable && o.impulse,
    completelyObservable: o.finite && o.atInfinity,
    nondynamicModes,
    minimal: c.finite && c.atInfinity && o.finite && o.atInfinity && nondynamicModes === 0,
    uncontrollableEigenvalues: c.eigenvalues,
    unobservableEigenvalues: o.eigenvalues,
    ...judge.evidence(),
  };
}
