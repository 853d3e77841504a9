// The controllability and observability forms.
import { reciprocals } from '../linalg/arithmetic.js';
import { columnRange, fromFunction, hstack, reversed, sum, transpose, zeros } from '../linalg/dense.js';
import { rankEvidence, type RankEvidence, type RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { deflation, withOutputs } from '../pencil/hidden-modes.js';
import { rescaledBasis } from '../pencil/kronecker-form.js';
import { reversedColumns } from '../pencil/pencil-block.js';
import { staircase } from '../pencil/staircase.js';
import type { System } from '../systems/any-system.js';
import { denseArgument } from '../systems/dense-argument.js';
import { verify, type Verified } from '../systems/identity-checks.js';
import {
  projected,
  rankReferencesOf,
  unobservableFinite,
  unobservableInfinite,
} from '../systems/minimal/unobservable.js';
import {
  makeSystem,
  transposeRealization,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';
import { normalizeStates, transferMismatch } from '../systems/transform/normalized.js';
import { UNCHANGED, type OrthogonalForm } from './forms.js';

export interface StaircaseForm extends OrthogonalForm, RankEvidence, Verified {
  /** The number of states in the controllable, or observable, part. */
  readonly order: number;
  /** The sizes of that part's diagonal blocks, starting with the one that meets B or C. */
  readonly blockSizes: number[];
  /** The numbers of finite and of infinite eigenvalues in the other part. */
  readonly hidden: { readonly finite: number; readonly infinite: number };
}

function observabilityCoordinates(given: Realization, rankTolerance: number | undefined) {
  const { system, states } = normalizeStates(given);
  const references = rankReferencesOf(system, rankTolerance);
  const [finite, infinite] = [unobservableFinite, unobservableInfinite].map((find) =>
    find(system, references),
  );
  const { Q, Z, count } = deflation(system, hstack(finite.basis, infinite.basis), references.steps);
  const [rows, cols] = [columnRange(Q, count), columnRange(Z, count)];
  const seen = projected(system, rows, cols);
  const pencil = withOutputs(seen, seen.C);
  const left = hstack(rows, zeros(Q.rows, seen.C.rows));
  const stairs = staircase(pencil.A, pencil.E, { ...references.steps, squareTop: true, left, right: cols });
  const right = rescaledBasis(states.cols, hstack(columnRange(Z, 0, count), stairs.right));
  const equations = hstack(columnRange(Q, 0, count), columnRange(stairs.left, 0, cols.cols));
  return {
    Q: given.E ? rescaledBasis(reciprocals(states.rows), equations) : right,
    Z: right,
    blockSizes: stairs.steps.map((step) => step.cols).filter((size) => size > 0),
    hidden: { finite: finite.basis.cols + stairs.cols, infinite: infinite.basis.cols },
    rankDecisions: [finite, infinite, stairs].flatMap((part) => part.rankDecisions),
  };
}

/** Sets to zero what the observability form has as zero. Level 0 meets C, and the unobservable part is at Infinity. */
function cleared({ A, E, B, C, D }: Realization, blockSizes: number[]): Realization {
  const levels = blockSizes.flatMap((size, level) => Array<number>(size).fill(level)).reverse();
  levels.unshift(...Array<number>(A.rows - levels.length).fill(Infinity));
  const keep = (M: DenseMatrix, reach: (row: number) => number) =>
    fromFunction(M.rows, M.cols, (i, j) => (levels[j] <= reach(i) ? M.data[i + j * M.rows] : 0));
  return { A: keep(A, (i) => levels[i] + 1), E: E && keep(E, (i) => levels[i]), B, C: keep(C, () => 0), D };
}

/** The dual system with its states in reverse order: it turns either form into the other. */
export function mirroredRealization(system: Realization): Realization {
  const { A, E, B, C, D } = transposeRealization(system);
  return {
    A: reversed(A),
    E: E && reversed(E),
    B: transpose(reversedColumns(transpose(B))),
    C: reversedColumns(C),
    D,
  };
}

function staircaseForm(given: DenseSystem, dual: boolean, { rankTolerance }: RankOptions): StaircaseForm {
  const oriented = dual ? transposeRealization(given) : given;
  const { Q, Z, blockSizes, hidden, rankDecisions } = observabilityCoordinates(oriented, rankTolerance);
  const form = cleared(projected(oriented, Q, Z), blockSizes);
  const model = makeSystem(dual ? mirroredRealization(form) : form, given);
  const residual = transferMismatch(model, given);
  return {
    model,
    ...(dual ? { Q: reversedColumns(Z), Z: reversedColumns(Q) } : { Q, Z }),
    order: sum(blockSizes),
    blockSizes,
    hidden,
    residual,
    ...rankEvidence(rankDecisions, verify(UNCHANGED, residual, rankTolerance)),
  };
}

/**
 * Orthogonal coordinates in which the first `order` states are the controllable ones, at infinity too:
 * A - sE = [Ac - sEc, *; 0, *] and B = [Bc; 0]. Ac is block upper Hessenberg, Ec block upper triangular, and Bc is zero
 * below its first block. The ranks are decided on the balanced system. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; ILL_CONDITIONED if the form does not reproduce the transfer function.
 */
export function controllabilityForm(system: System, options: RankOptions = {}): StaircaseForm {
  return staircaseForm(denseArgument('controllabilityForm', system, options), true, options);
}

/**
 * The dual of `controllabilityForm`: the last `order` states are the observable ones, A - sE = [*, *; 0, Ao - sEo] and
 * C = [0, Co], where Co is zero but for its last block.
 */
export function observabilityForm(system: System, options: RankOptions = {}): StaircaseForm {
  return staircaseForm(denseArgument('observabilityForm', system, options), false, options);
}
