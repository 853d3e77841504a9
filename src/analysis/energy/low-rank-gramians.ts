// What the analyses need from the Gramians of a sparse system that is too large to be made dense.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { USABLE_RESIDUAL } from '../../equations/low-rank/adi.js';
import { gramianEquations, StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { singularValues } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import { isSparse } from '../../systems/state-space/system.js';
import type { AnalysisOptions } from '../options.js';

export interface LowRankGramianData {
  /** The leading Hankel singular values of the stable proper part, and its H2 norm. */
  readonly values: Float64Array;
  readonly energy: number;
  readonly polynomial: readonly DenseMatrix[];
  readonly D: DenseMatrix;
  readonly unstableOrder: number;
  readonly warnings: Warning[];
}

/** `undefined` for a system that the dense methods take. @throws NO_CONVERGENCE */
export function lowRankGramianData(
  owner: string,
  system: System,
  options: AnalysisOptions,
): LowRankGramianData | undefined {
  checkOptions(owner, options, ['rankTolerance', 'onProgress']);
  const original = toStateSpace(system);
  if (!isSparse(original) || original.states <= QUIETLY_DENSE_STATES) return undefined;
  return disposing(pencilOperator(original), (operator) => {
    const split = new StableSplit(operator);
    const { iterates, outcome, residual, iterations } = split.runAdi(gramianEquations, {
      onProgress: options.onProgress,
      givesUp: true,
    });
    const message = `Low-rank ADI stopped after ${iterations} steps with a residual of ${residual.toExponential(1)}`;
    if (!(residual <= USABLE_RESIDUAL))
      throw new DsysError(
        'NO_CONVERGENCE',
        `${message}: the Gramians of this model do not have a low rank. Reduce it, and call ${owner} on the result.`,
      );
    const [R, L] = iterates.map((iterate) => iterate.factor());
    return {
      values: singularValues(transposeTimes(L, operator.applyE(R))).slice(0, split.stable.finiteStates),
      energy: frobeniusNorm(multiply(split.stable.C, R)),
      polynomial: operator.polynomialPart,
      D: original.D,
      unstableOrder: split.modes.right.cols,
      warnings:
        outcome === 'converged'
          ? []
          : [{ code: 'NOT_CONVERGED', message: `${message}, so the last digits are rough.` }],
    };
  });
}
