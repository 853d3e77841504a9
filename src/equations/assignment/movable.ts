// The part of (A - sE, B) whose eigenvalues a state feedback is to move.
import { DsysError } from '../../../lib/errors.js';
import {
  add,
  addProduct,
  multiply,
  reciprocals,
  scale,
  scaleBy,
  timesTranspose,
} from '../../linalg/arithmetic.js';
import { columnRange, diagonal, identity, rowRange, transpose, zeros } from '../../linalg/dense.js';
import { RankJudge } from '../../linalg/subspace.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import { regularStaircase } from '../../pencil/decouple-infinite.js';
import { deflation } from '../../pencil/hidden-modes.js';
import { eigenvalues, reorderSchur, schurForm, type SchurForm } from '../../pencil/schur.js';
import { svdCoordinates } from '../../systems/minimal/svd-coordinates.js';
import { projected, rankReferencesOf, unobservableFinite } from '../../systems/minimal/unobservable.js';
import { transposeRealization, type Realization } from '../../systems/state-space/system.js';
import { normalizeStates } from '../../systems/transform/normalized.js';

export interface Pair extends Pencil {
  readonly B: DenseMatrix;
}

/**
 * Each part is a trailing diagonal block of a block triangular form of the balanced pair, so a gain on its states moves
 * its eigenvalues and no others. Its C holds its states as combinations of the caller's.
 */
export class FeedbackProblem {
  /** The finite eigenvalues. */
  readonly finite: Realization;
  readonly infiniteBlocks: number[];
  readonly references: ReturnType<typeof rankReferencesOf>;
  readonly judge: RankJudge;
  /** Each balanced input times its entry here is the caller's. */
  readonly inputs: Float64Array;
  /** The gain that has been applied already. */
  private readonly first: DenseMatrix;

  constructor({ A, E, B }: Pair, rankTolerance?: number, removeImpulses = false) {
    const n = A.rows;
    const { system, states, inputs } = normalizeStates({ A, E, B, C: zeros(0, n), D: zeros(0, B.cols) });
    this.inputs = inputs;
    this.references = rankReferencesOf(system, rankTolerance);
    this.judge = new RankJudge(rankTolerance, n);
    const first = removeImpulses && E ? this.impulseGain(system) : zeros(B.cols, n);
    const units = diagonal(reciprocals(states.cols));
    this.first = multiply(first, units);
    const whole = { ...system, A: addProduct(system.A, 1, system.B, first), C: units };
    const carried = { left: identity(n), right: identity(n), rankTolerance };
    const form = whole.E && regularStaircase(transpose(whole.A), transpose(whole.E), carried);
    this.judge.record(...(form?.rankDecisions ?? []));
    this.infiniteBlocks = form?.infiniteBlocks ?? [];
    this.finite = form
      ? projected(whole, columnRange(form.right, 0, form.rows), columnRange(form.left, 0, form.rows))
      : whole;
  }

  /** Makes the algebraic part of A + B F invertible. */
  private impulseGain(system: Realization): DenseMatrix {
    const { steps } = this.references;
    const form = svdCoordinates(system, steps);
    this.judge.record(...form.rankDecisions);
    const solved = form.rankE + form.nondynamicModes;
    const driven = rowRange(form.system.B, solved);
    const spaces = this.judge.subspaces('the part of B that reaches impulses', driven, steps.normA);
    if (spaces.rank < driven.rows)
      throw new DsysError(
        'UNCONTROLLABLE',
        `No state feedback removes the impulses: the inputs reach ${spaces.rank} of the ${driven.rows} infinite blocks above size 1.`,
      );
    const gain = spaces.solve(scale(steps.normA, identity(driven.rows)));
    return timesTranspose(gain, columnRange(form.Z, solved));
  }

  /** The finite part without the eigenvalues that `choose` marks in its Schur form. */
  without(choose: (form: SchurForm) => boolean[]): { kept: Complex[]; rest: Realization } {
    const plain = schurForm(this.finite);
    const { Q, Z, count, eigenvalues: values } = reorderSchur(plain, choose(plain));
    const rest = count ? projected(this.finite, columnRange(Q, count), columnRange(Z, count)) : this.finite;
    return { kept: values.slice(0, count), rest };
  }

  /** Splits off what the inputs do not reach. */
  controllable(part: Realization): { fixed: Realization; rest: Realization } {
    const dual = transposeRealization(part);
    const hidden = unobservableFinite(dual, this.references);
    this.judge.record(...hidden.rankDecisions);
    const n = part.A.rows;
    const { Q, Z, count } = hidden.basis.cols
      ? deflation(dual, hidden.basis, this.references.steps)
      : { Q: identity(n), Z: identity(n), count: 0 };
    const cut = (start: number, end: number) =>
      projected(part, columnRange(Z, start, end), columnRange(Q, start, end));
    return { fixed: cut(0, count), rest: cut(count, n) };
  }

  /** The caller's F for a `gain` on the states of `part`. */
  feedback(part: Realization, gain: DenseMatrix): DenseMatrix {
    return scaleBy(this.inputs, add(this.first, timesTranspose(gain, part.C)));
  }
}

export function closedLoopEigenvalues({ A, E, B }: Pair, F: DenseMatrix): Complex[] {
  return eigenvalues({ A: addProduct(A, 1, B, F), E });
}
