// Which systems the analyses take as operators, and what is known of their stability.
import { unless, type Warning } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import { stabilityDoubts } from '../../equations/sparse-spectrum/stability-evidence.js';
import { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { structureCertificate } from '../../systems/operator/certificate.js';
import { pencilOperator, type PencilOperator } from '../../systems/operator/pencil.js';
import { isSecondOrder } from '../../systems/second-order/second-order.js';
import { isDiscrete, isSparse } from '../../systems/state-space/system.js';

/** Whether the system is sparse, and too large to be made dense without a word. */
export function isLargeSparse(system: System): boolean {
  const model = toStateSpace(system);
  return isSparse(model) && model.states > QUIETLY_DENSE_STATES;
}

/** The first-order form of a second-order model hides its certificate, so that comes from M, D and K. */
export function withOperator<Result>(system: System, use: (operator: PencilOperator) => Result): Result {
  const own = isSecondOrder(system) && !isDiscrete(system) && { certificate: structureCertificate(system) };
  return disposing(pencilOperator(toStateSpace(system)), (operator) => use({ ...operator, ...own }));
}

/** The split with all unstable poles that can be found; `undefined` if they are more than it can hold. */
export function settledSplit(operator: PencilOperator, onProgress?: OnProgress): StableSplit | undefined {
  return unless(['UNSTABLE'], () => {
    const split = new StableSplit(operator);
    split.settleStability(onProgress);
    return split;
  });
}

/** `null` stands for what is not known. */
export interface StabilityFacts {
  readonly stable: boolean | null;
  readonly unstableOrder: number | null;
  readonly stabilityShownBy: 'certificate' | 'search' | null;
  readonly warnings: Warning[];
}

export function largeStability(system: System, onProgress?: OnProgress): StabilityFacts {
  if (isSecondOrder(system) && !isDiscrete(system) && structureCertificate(system).dampsEveryMode())
    return { stable: true, unstableOrder: 0, stabilityShownBy: 'certificate', warnings: [] };
  const facts = unless(['UNSUPPORTED', 'ILL_CONDITIONED', 'NO_CONVERGENCE'], () =>
    withOperator(system, (operator): StabilityFacts => {
      const split = settledSplit(operator, onProgress);
      if (!split) return { stable: false, unstableOrder: null, stabilityShownBy: 'search', warnings: [] };
      const [evidence, found] = [split.settleStability(), split.modes.right.cols];
      const { shownBy } = evidence;
      return {
        stable: found === 0 && (shownBy ? true : null),
        unstableOrder: shownBy && found,
        stabilityShownBy: shownBy ?? (found > 0 ? 'search' : null),
        warnings: stabilityDoubts(evidence, found),
      };
    }),
  );
  const message =
    'The poles near the stability boundary could not be told from the others, so stability is not known.';
  const warnings = [{ code: 'STABILITY_UNKNOWN' as const, message }];
  return facts ?? { stable: null, unstableOrder: null, stabilityShownBy: null, warnings };
}
