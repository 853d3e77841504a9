import type { Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { addProduct, subtract } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { parts } from '../../linalg/complex-matrix.js';
import { solveUpper } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { defaultRankTolerance, rankEvidence, type RankDecision } from '../../linalg/rank.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { isSurelyInvertible } from '../../pencil/stability-region.js';
import { requireSystem, toStateSpace, type System } from '../../systems/any-system.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { hasCompanionForm } from '../../systems/second-order/companion.js';
import { isDiscrete, isSparse, massMatrix, toDenseSystem } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import type { AnalysisOptions } from '../options.js';
import { laurentLimit } from './laurent-limit.js';
import { evaluate, systemEvaluator } from './response.js';

export interface DcGain {
  /** An entry is Infinity or -Infinity where that channel integrates. */
  readonly gain: DenseMatrix;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/** A - E, with zeros where the difference is rounding. */
function aroundOne(A: DenseMatrix, E: DenseMatrix): DenseMatrix {
  const { data } = subtract(A, E);
  return {
    ...A,
    data: data.map((value, k) => (Math.abs(value) > 4 * EPS * Math.abs(A.data[k]) ? value : 0)),
  };
}

/**
 * The steady-state gain: the limit of G from the right at s = 0, or at z = 1, channel by channel.
 *
 * Method: one solve, unless there is a pole at that point. Then t = 1 / s turns that pole into a polynomial part,
 * which the staircase splits off; with delays or kernels, the Laurent series comes from values on a small circle. Cost: O(n^3), or one sparse factorization.
 * @throws SINGULAR_PENCIL; POLE_AT_POINT for an integrating sparse system of more than 2000 states, and at a branch point.
 */
export function dcGain(system: System, options: AnalysisOptions = {}): DcGain {
  checkOptions('dcGain', options, ['rankTolerance', 'onProgress']);
  requireSystem('system', system);
  const discrete = isDiscrete(system);
  function direct(): DcGain {
    const { response, warnings } = evaluate(system, [discrete ? 1 : 0]);
    return { gain: parts(response[0]).re, rankDecision: null, warnings };
  }
  if (system.kind === 'structured' && !hasCompanionForm(system)) {
    const [sample] = systemEvaluator(system)([complex(Number(discrete))]);
    const gain = sample ? undefined : laurentLimit(system);
    return gain ? { gain, rankDecision: null, warnings: [] } : direct();
  }
  const given = toStateSpace(system);
  if (given.states === 0 || (isSparse(given) && given.states > QUIETLY_DENSE_STATES)) return direct();

  const balanced = balanceRealization(toDenseSystem(given, 'dcGain'));
  const E = massMatrix(balanced);
  const shifted = discrete ? aroundOne(balanced.A, E) : balanced.A;
  const cancellation = Math.min(1e6, Math.max(1, maxAbs(balanced.A) / maxAbs(shifted) || 1));
  if (isSurelyInvertible(shifted, cancellation)) return direct();

  // G(1 / t) = D - t H(t) with H(t) = C (tA - E)^-1 B = ... + H(-1) / t + H0 + H1 t + ...
  const { rankTolerance = defaultRankTolerance(given.states) * cancellation } = options;
  const inverted = { ...balanced, A: E, E: shifted, D: subtract(given.D, given.D) };
  const { finite, polynomial, rankDecisions } = finiteInfiniteParts(inverted, { rankTolerance });
  const limit = addProduct(given.D, -1, finite.C, solveUpper(massMatrix(finite), finite.B));
  const data = limit.data.map((value, k) => {
    const leading = polynomial.findLast((term) => term.data[k] !== 0);
    return leading ? -leading.data[k] * Infinity : value;
  });
  return {
    gain: { ...limit, data },
    ...rankEvidence(rankDecisions),
  };
}
