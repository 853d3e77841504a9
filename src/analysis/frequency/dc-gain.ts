import type { Warning } from '../../../lib/errors.js';
import { DsysError } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { checkOptions } from '../../arguments/checks.js';
import { addProduct, subtract } from '../../linalg/arithmetic.js';
import { parts } from '../../linalg/complex-matrix.js';
import { complex, distance, minus, modulus } from '../../linalg/complex.js';
import { fromFunction } from '../../linalg/dense.js';
import { solveUpper } from '../../linalg/lu.js';
import { maxAbs, normBound } from '../../linalg/norms.js';
import { defaultRankTolerance, rankEvidence, type RankDecision } from '../../linalg/rank.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { boundaryWarning, DATA_ROUNDING } from '../../pencil/boundary-roots.js';
import { isSurelyInvertible } from '../../pencil/stability-region.js';
import { twofoldEigenvalues } from '../../pencil/twofold-spectrum.js';
import { requireSystem, toStateSpace, type System } from '../../systems/any-system.js';
import { CHEAP_TWOFOLD_STATES, QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { isRational } from '../../systems/rational/rational.js';
import { coefficientWarnings, distanceToRoot, typedRoots } from '../../systems/rational/typed-roots.js';
import type { Factors, RationalSystem } from '../../systems/rational/types.js';
import { entryAt, factorsAt, factorsOf, fractionOf } from '../../systems/rational/values.js';
import { hasCompanionForm } from '../../systems/second-order/companion.js';
import {
  isDiscrete,
  isSparse,
  makeSystem,
  massMatrix,
  toDenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import type { AnalysisOptions } from '../options.js';
import { entrywisePlaces } from '../structure/twofold-split.js';
import { laurentLimit } from './laurent-limit.js';
import { evaluate } from './response.js';
import { systemEvaluator } from './system-evaluator.js';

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

/** The limit of one entry, from its roots at the steady state and the value of the others. */
function entryLimit(system: RationalSystem, i: number, j: number): number {
  const discrete = isDiscrete(system);
  const rest = complex(Number(discrete));
  const isElsewhere = (root: Complex) => distance(root, rest) > 0;
  function factors(): Factors {
    if (system.kind === 'zpk') return factorsOf(system, i, j);
    const { num, den } = fractionOf(system, i, j);
    const poles = typedRoots(den, discrete).roots;
    return {
      zeros: typedRoots(num, discrete, poles.filter(isElsewhere)).roots,
      poles,
      gain: num[0] / den[0],
    };
  }
  const isClear = system.kind === 'tf' && distanceToRoot(system.den[i][j], rest) > DATA_ROUNDING;
  const { zeros, poles, gain } = isClear ? { zeros: [], poles: [], gain: 1 } : factors();
  if (poles.every(isElsewhere)) {
    const { re } = entryAt(system, i, j, rest).value;
    if (Number.isFinite(re)) return re;
  }
  const others = { zeros: zeros.filter(isElsewhere), poles: poles.filter(isElsewhere), gain };
  const excess = poles.length - others.poles.length - (zeros.length - others.zeros.length);
  const { re } = factorsAt(others, rest).value;
  if (excess !== 0 || gain === 0)
    return excess > 0 && gain ? (re < 0 || Object.is(re, -0) ? -Infinity : Infinity) : 0;
  if (Number.isFinite(re)) return re;
  throw new DsysError('OVERFLOW', 'The gain is beyond double precision.');
}

/**
 * The poles of a small model, measured from the steady state, without those that only rounding has moved off it.
 * The `spread` is how far it has, or -Infinity if there are none.
 */
function polesBesideRest(
  system: Realization,
  discrete: boolean,
): { others: Complex[]; spread: number } | undefined {
  const rest = complex(Number(discrete));
  const poles = twofoldEigenvalues(system, { rankTolerance: defaultRankTolerance(system.A.rows) })?.finite;
  if (!poles) return undefined;
  const rate = normBound(system.A) / normBound(massMatrix(system));
  // Rounding does not spread even a high multiplicity further.
  const { places } = entrywisePlaces(system, poles, discrete, (point) => distance(point, rest) <= 0.1 * rate);
  const isAtRest = (k: number) => distance(places[k] ?? complex(Infinity), rest) === 0;
  const offsets = poles.map((pole) => minus(pole, rest));
  return {
    others: offsets.filter((_, k) => !isAtRest(k)),
    spread: Math.max(...offsets.filter((_, k) => isAtRest(k)).map(modulus)),
  };
}

/**
 * The steady-state gain: the limit of G from the right at s = 0, or at z = 1, channel by channel.
 *
 * Method: one solve, unless there is a pole at that point. Then t = 1 / s turns that pole into a polynomial part,
 * which the staircase splits off; up to 60 states, and with delays or kernels, the Laurent series comes from values on a small circle.
 * Fractions and factors go by their roots. Cost: O(n^3), or one sparse factorization.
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
  if (isRational(system)) {
    const gain = fromFunction(system.outputs, system.inputs, (i, j) => entryLimit(system, i, j));
    return { gain, rankDecision: null, warnings: coefficientWarnings(system) };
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
  const isSmall = options.rankTolerance === undefined && given.states <= CHEAP_TWOFOLD_STATES;
  const near = isSmall ? polesBesideRest(balanced, discrete) : undefined;
  if (near?.spread === -Infinity) return direct();
  const gain = near?.others.length
    ? laurentLimit(makeSystem({ ...balanced, A: shifted }, { sampleTime: 0 }), near.others, near.spread)
    : undefined;
  if (gain) return { gain, rankDecision: null, warnings: [] };

  // G(1 / t) = D - t H(t) with H(t) = C (tA - E)^-1 B = ... + H(-1) / t + H0 + H1 t + ...
  const { rankTolerance = defaultRankTolerance(given.states) * cancellation } = options;
  const inverted = { ...balanced, A: E, E: shifted, D: subtract(given.D, given.D) };
  const { finite, polynomial, rankDecisions } = finiteInfiniteParts(inverted, { rankTolerance });
  const limit = addProduct(given.D, -1, finite.C, solveUpper(massMatrix(finite), finite.B));
  // The staircase may take an integrator that rounding has moved this far for a slow pole.
  const isDisplaced = near?.others.some((pole) => near.spread > 1e-9 * modulus(pole));
  const data = limit.data.map((value, k) => {
    const leading = polynomial.findLast((term) => term.data[k] !== 0);
    return leading ? -leading.data[k] * Infinity : value;
  });
  return {
    gain: { ...limit, data },
    ...rankEvidence(rankDecisions, isDisplaced ? [boundaryWarning('entries')] : []),
  };
}
