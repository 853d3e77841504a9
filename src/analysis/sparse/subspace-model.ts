// A small model of a large operator, on bases that grow wherever an iteration finds it wrong.
import type { OnProgress } from '../../arguments/progress.js';
import { runAdi } from '../../equations/low-rank/adi.js';
import { gramianEquations, splitGramians } from '../../equations/low-rank/split-gramians.js';
import type { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import {
  addProduct,
  divideColumns,
  multiply,
  scaleColumns,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { blockMatrix, columnRange, hstack, vstack, zeros } from '../../linalg/dense.js';
import { columnNorms } from '../../linalg/norms.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Modes } from '../../systems/operator/derived.js';
import type { Operator } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';

/** Pairs of directions whose product is below this share of the largest, or of that of the columns, are rounding. */
const [NEGLIGIBLE_VALUE, NEGLIGIBLE_PAIR] = [1e-11, 1e-18];
/** The steps of ADI that start a model whose Gramians have no low rank. */
const ROUGH_STEPS = 24;

/** The strictly proper part on bases with left' E right = I. */
export function modelOn({ applyA, B, C }: Operator, { right, left }: Modes): Realization {
  const A = transposeTimes(left, applyA(right));
  return { A, B: transposeTimes(left, B), C: multiply(C, right), D: zeros(C.rows, B.cols) };
}

/** The square-root method: bases with left' E right = I, without the pairs below `floor`. */
function paired({ applyE, finiteStates }: Operator, R: DenseMatrix, L: DenseMatrix, floor = 0): Modes {
  const { U, values, V } = svd(transposeTimes(L, applyE(R)));
  const kept = values.filter(
    (value, k) => k < finiteStates && value > Math.max(floor, NEGLIGIBLE_VALUE * values[0]),
  );
  const weights = kept.map((value) => value ** -0.5);
  const [right, left] = [
    [R, V],
    [L, U],
  ].map(([factor, vectors]) => multiply(factor, scaleColumns(columnRange(vectors, 0, kept.length), weights)));
  return { right, left };
}

export class SubspaceModel {
  model: Realization;

  /** `isComplete` says that the bases hold all that the response shows, at every frequency. */
  constructor(
    readonly operator: Operator,
    public bases: Modes,
    readonly isComplete: boolean,
  ) {
    this.model = modelOn(operator, bases);
  }

  /** The balanced model of the stable part. Unstable poles that turn up are moved aside in the split. */
  static balanced(split: StableSplit, onProgress?: OnProgress): SubspaceModel {
    const { factors, converged, leftover } = splitGramians(split, { onProgress });
    if (!factors) split.settleStability(onProgress);
    const { stable, continuous, spectrum } = split;
    const [R, L] = factors
      ? [factors.controllability, factors.observability]
      : runAdi(continuous, gramianEquations(continuous), {
          spectrum,
          maxIterations: ROUGH_STEPS,
        }).iterates.map((iterate) => iterate.factor());
    return new SubspaceModel(stable, paired(stable, R, L), !!factors && converged && leftover === 0);
  }

  /** Takes in these states, and as many of the dual system. Tells whether they were new. */
  expand(states: DenseMatrix, duals: DenseMatrix): boolean {
    const { operator, bases, model } = this;
    const [R, L] = [states, duals].map((given, side) => {
      const [t, own, other] = side ? [true, bases.left, bases.right] : [false, bases.right, bases.left];
      const outside = (x: DenseMatrix) =>
        addProduct(x, -1, own, transposeTimes(other, operator.applyE(x, t)));
      return outside(
        operator.projectStates(outside(divideColumns(given, columnNorms(operator.applyE(given, t)))), t),
      );
    });
    const added = paired(
      { ...operator, finiteStates: operator.finiteStates - model.A.rows },
      R,
      L,
      NEGLIGIBLE_PAIR,
    );
    const corner = modelOn(operator, added);
    const above = transposeTimes(bases.left, operator.applyA(added.right));
    const below = transposeTimes(operator.applyA(added.left, true), bases.right);
    this.bases = { right: hstack(bases.right, added.right), left: hstack(bases.left, added.left) };
    this.model = {
      A: blockMatrix([
        [model.A, above],
        [below, corner.A],
      ]),
      B: vstack(model.B, corner.B),
      C: hstack(model.C, corner.C),
      D: model.D,
    };
    return added.right.cols > 0;
  }
}
