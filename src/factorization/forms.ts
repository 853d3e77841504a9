// Changes of the coordinates of a system: scaling, and the orthogonal forms that come from factorizations of E.
import { unless, warnIf, type Warning } from '../../lib/errors.js';
import { multiply } from '../linalg/arithmetic.js';
import { identity } from '../linalg/dense.js';
import { qr, rq } from '../linalg/qr.js';
import { rankEvidence, type RankEvidence, type RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { pencilScaling, type PencilScaling } from '../pencil/balance.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { denseArgument } from '../systems/dense-argument.js';
import { GOOD_RESIDUAL, verify, type Verified } from '../systems/identity-checks.js';
import { svdCoordinates, type SvdRanks } from '../systems/minimal/svd-coordinates.js';
import { rankReferencesOf } from '../systems/minimal/unobservable.js';
import { makeSystem, massMatrix, type DenseSystem, type StateSpace } from '../systems/state-space/system.js';
import { balanceRealization, scaleRealization } from '../systems/transform/balance.js';
import { transferMismatch } from '../systems/transform/normalized.js';

/** `model` has the matrices Q' A Z, Q' E Z, Q' B, C Z and D, with orthogonal Q and Z. */
export interface OrthogonalForm {
  readonly model: DenseSystem;
  readonly Q: DenseMatrix;
  readonly Z: DenseMatrix;
}

/** The subject of a failed check: orthogonal transformations mix large with small entries. */
export const UNCHANGED = 'In the given units (balanceDescriptor evens them out), the equivalence';

export interface SvdForm extends OrthogonalForm, SvdRanks, RankEvidence, Verified {}

/**
 * The same system with its equations multiplied by `rows` and its states divided by `cols`, so that the rows of
 * [A E B] and the columns of [A; E; C] are of like size. The factors are powers of two, so nothing is rounded. A
 * system without E gets none, and a sparse one stays sparse. Cost: a few passes over the entries.
 */
export function balanceDescriptor(system: System): PencilScaling & { model: StateSpace } {
  const given = toStateSpace(system);
  const scaling = pencilScaling(given);
  return { model: makeSystem(scaleRealization(given, scaling), given), ...scaling };
}

/** A form that needs no rank decision. It warns if uneven units have let rounding change the transfer function. */
export interface TriangularForm extends OrthogonalForm {
  readonly warnings: Warning[];
}

function checked(form: OrthogonalForm, given: DenseSystem): TriangularForm {
  // A singular pencil has these forms too, but no values to compare.
  const change = unless(['ILL_CONDITIONED'], () => transferMismatch(form.model, given)) ?? 0;
  const message = `${UNCHANGED} holds only to a relative error of ${change.toExponential(1)} at the sample points.`;
  return { ...form, warnings: warnIf(change > GOOD_RESIDUAL, 'ILL_CONDITIONED', message) };
}

/** Makes E upper triangular by turning the equations; Z is the identity. Cost: O(n^3). */
export function qrForm(system: System): TriangularForm {
  const given = denseArgument('qrForm', system, {});
  const factors = qr(massMatrix(given));
  const [A, B] = [given.A, given.B].map(factors.applyTransposed);
  const model = makeSystem({ ...given, A, E: given.E && factors.R, B }, given);
  return checked({ model, Q: factors.basis(), Z: identity(given.states) }, given);
}

/** Makes E upper triangular by turning the states; Q is the identity. Cost: O(n^3). */
export function rqForm(system: System): TriangularForm {
  const given = denseArgument('rqForm', system, {});
  const { T, Z } = rq(massMatrix(given));
  const [A, C] = [given.A, given.C].map((M) => multiply(M, Z));
  const model = makeSystem({ ...given, A, E: given.E && T, C }, given);
  return checked({ model, Q: identity(given.states), Z }, given);
}

/**
 * Makes E = diag(S1, 0), and the block of A that faces that zero diag(S2, 0), with S1 and S2 diagonal and positive,
 * of the sizes `rankE` and `nondynamicModes`. The ranks are decided on the balanced system. Cost: O(n^3).
 * @throws ILL_CONDITIONED if the given units are so uneven that orthogonal transformations spoil the system.
 */
export function svdForm(system: System, options: RankOptions = {}): SvdForm {
  const given = denseArgument('svdForm', system, options);
  const balanced = balanceRealization(given);
  const { rankE, nondynamicModes, rankDecisions } = svdCoordinates(
    balanced,
    rankReferencesOf(balanced, options.rankTolerance).steps,
  );
  const form = svdCoordinates(given, rankReferencesOf(given, options.rankTolerance).steps, {
    rankE,
    nondynamicModes,
  });
  const residual = transferMismatch(form.system, given);
  const { rankDecision, warnings } = rankEvidence(
    rankDecisions,
    verify(UNCHANGED, residual, options.rankTolerance),
  );
  const { Q, Z } = form;
  return {
    model: makeSystem(form.system, given),
    Q,
    Z,
    rankE,
    nondynamicModes,
    residual,
    rankDecision,
    warnings,
  };
}
