// The unobservable subspaces of a system from `normalizeStates`. The dual system gives the uncontrollable ones.
import { multiply, scale, transposeTimes } from '../../linalg/arithmetic.js';
import { columnRange, hstack, identity, rowRange, vstack, zeros } from '../../linalg/dense.js';
import { normBound } from '../../linalg/norms.js';
import { defaultRankTolerance, type RankDecision } from '../../linalg/rank.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { PencilBlock } from '../../pencil/pencil-block.js';
import { deflation, modeTolerance, withOutputs, type RankReference } from '../../pencil/hidden-modes.js';
import { splitLeft, staircaseReduction } from '../../pencil/kronecker-parts.js';
import { mirrored } from '../../pencil/pencil-block.js';
import { singularPencil } from '../../pencil/regularity.js';
import { eigenvalues, reorderSchur, schurForm } from '../../pencil/schur.js';
import type { Realization } from '../state-space/system.js';
import { evidentPoles } from './evident-poles.js';
import { isNeededPole, type PoleVerdicts } from './uncancelled-poles.js';

/** The reference of staircases, and that of the search by eigenvectors if it is wanted. */
export interface RankReferences {
  readonly steps: RankReference;
  readonly modes?: RankReference | undefined;
  /** The system before any transformation. With it, no fast pole that its transfer function shows counts as hidden. */
  readonly given?: Realization | undefined;
  /** What is known of its poles. One that is needed never counts as hidden. */
  readonly verdicts?: PoleVerdicts | undefined;
}

/** Orthonormal columns that span a right deflating subspace in the kernel of C. */
export interface HiddenSubspace {
  readonly basis: DenseMatrix;
  readonly rankDecisions: RankDecision[];
}

export function rankReferencesOf(
  { A, E }: Realization,
  rankTolerance: number | undefined,
): { steps: RankReference; modes: RankReference } {
  const norms = { normA: normBound(A) || 1, normE: (E && normBound(E)) || 1 };
  return {
    steps: { ...norms, rankTolerance: rankTolerance ?? defaultRankTolerance(A.rows) },
    modes: { ...norms, rankTolerance: modeTolerance(rankTolerance, A.rows) },
  };
}

/** Q' (A - sE) Z, Q' B and C Z. Without E, Q must be Z. */
export function projected({ A, E, B, C, D }: Realization, Q: DenseMatrix, Z: DenseMatrix): Realization {
  const both = (M: DenseMatrix) => transposeTimes(Q, multiply(M, Z));
  return { A: both(A), E: E && both(E), B: transposeTimes(Q, B), C: multiply(C, Z), D };
}

/** The part of the deflating subspace `basis` that is left without the evident poles of `given`. */
function withoutEvidentPoles(
  system: Realization,
  basis: DenseMatrix,
  kept: PencilBlock,
  given: Realization,
  { steps, verdicts }: RankReferences,
): DenseMatrix {
  const { Q, Z, count } = deflation(system, basis, steps);
  const own = columnRange(Z, 0, count);
  const form = schurForm(projected(system, columnRange(Q, 0, count), own));
  const [A, E] = [kept.A, kept.E].map((M) => rowRange(M, 0, M.cols));
  const others = A.rows > 0 ? eigenvalues({ A, E }) : [];
  const evident = evidentPoles(given, form.eigenvalues, others, steps.rankTolerance).map(
    (isShown, k) => isShown || isNeededPole(verdicts, form.eigenvalues[k]),
  );
  if (!evident.includes(true)) return basis;
  const sorted = reorderSchur(
    form,
    evident.map((isPole) => !isPole),
  );
  return multiply(own, columnRange(sorted.Z, 0, sorted.count));
}

/** The finite eigenvalues s at which [A - sE; C] loses rank. */
export function unobservableFinite(system: Realization, references: RankReferences): HiddenSubspace {
  const { steps, modes, given, verdicts } = references;
  const { A, E, C } = system;
  const n = A.rows;
  if (verdicts?.isNeeded.every(Boolean)) return { basis: zeros(n, 0), rankDecisions: [] };
  const split = E && staircaseReduction({ A, E, left: zeros(0, n), right: identity(n) }, steps);
  if (split?.leftIndices.length) throw singularPencil('it is within the rank tolerance of a singular pencil');
  const finite = split?.leading ?? { A, right: identity(n) };
  const pencil = withOutputs(finite, multiply(C, finite.right));
  const found = splitLeft(
    { ...pencil, left: zeros(0, pencil.A.rows), right: finite.right },
    steps,
    modes,
    !E,
  );
  const basis = hstack(...found.finite.map((part) => part.right));
  return {
    basis:
      given && basis.cols > 0 ? withoutEvidentPoles(system, basis, found.left, given, references) : basis,
    rankDecisions: [...(split?.rankDecisions ?? []), ...found.rankDecisions],
  };
}

/** The infinite structure of [A; 0] - s [E; C], which exists if [E; C] lacks full rank. */
export function unobservableInfinite({ A, E, C }: Realization, { steps }: RankReferences): HiddenSubspace {
  if (!E) return { basis: zeros(A.rows, 0), rankDecisions: [] };
  const whole = {
    A: vstack(A, zeros(C.rows, C.cols)),
    E: vstack(E, scale(steps.normE / steps.normA, C)),
    left: zeros(0, A.rows + C.rows),
    right: identity(A.rows),
  };
  const { trailing, rankDecisions } = staircaseReduction(mirrored(whole), steps);
  return { basis: mirrored(trailing).right, rankDecisions };
}
