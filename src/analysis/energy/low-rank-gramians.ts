// What the analyses need from the Gramians of a sparse system that is too large to be made dense.
import { DsysError, warnIf, type Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { USABLE_RESIDUAL } from '../../equations/low-rank/adi.js';
import { splitEnergy, splitGramians } from '../../equations/low-rank/split-gramians.js';
import { stabilityDoubts } from '../../equations/sparse-spectrum/stability-evidence.js';
import { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { transposeTimes } from '../../linalg/arithmetic.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { singularValues } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import { isSparse } from '../../systems/state-space/system.js';
import type { AnalysisOptions } from '../options.js';

export interface LowRankGramianData {
  /** Of the stable proper part: its H2 norm for `h2Norm`, and for the others its leading Hankel singular values. */
  readonly values: Float64Array;
  readonly energy: number;
  readonly polynomial: readonly DenseMatrix[];
  readonly D: DenseMatrix;
  readonly unstableOrder: number;
  readonly warnings: Warning[];
}

function hankelValuesOf(split: StableSplit, options: AnalysisOptions) {
  const { factors, ...summary } = splitGramians(split, options);
  const hankel =
    factors && transposeTimes(factors.observability, split.whole.applyE(factors.controllability));
  return {
    ...summary,
    energy: NaN,
    values: hankel && singularValues(hankel).slice(0, split.stable.finiteStates),
  };
}

/** `undefined` for a system that the dense methods take. @throws NO_CONVERGENCE */
export function lowRankGramianData(
  owner: 'h2Norm' | 'hankelNorm' | 'hankelSingularValues',
  system: System,
  options: AnalysisOptions,
): LowRankGramianData | undefined {
  checkOptions(owner, options, ['rankTolerance', 'onProgress']);
  const original = toStateSpace(system);
  if (!isSparse(original) || original.states <= QUIETLY_DENSE_STATES) return undefined;
  const { onProgress } = options;
  return disposing(pencilOperator(original), (operator) => {
    const split = new StableSplit(operator);
    const { values, energy, converged, residual, iterations, leftover } =
      owner === 'h2Norm'
        ? { ...splitEnergy(split, { onProgress }), values: new Float64Array() }
        : hankelValuesOf(split, { onProgress });
    const message = `Low-rank ADI stopped after ${iterations} steps with a residual of ${residual.toExponential(1)}`;
    if (!values || !(residual <= USABLE_RESIDUAL))
      throw new DsysError(
        'NO_CONVERGENCE',
        `${message}: the Gramians of this model do not have a low rank. Reduce it, and call ${owner} on the result.`,
      );
    const evidence = split.showStability(onProgress);
    const unstableOrder = split.modes.right.cols;
    const faint = `The response is so small next to B and C that the result may be off by ${leftover.toExponential(1)}.`;
    return {
      ...{ values, energy, unstableOrder },
      polynomial: operator.polynomialPart,
      D: original.D,
      warnings: [
        ...warnIf(!converged, 'NOT_CONVERGED', `${message}, so the last digits are rough.`),
        ...warnIf(leftover > 0, 'ILL_CONDITIONED', faint),
        ...stabilityDoubts(evidence, unstableOrder),
      ],
    };
  });
}
