// Realizations with fewer states, or without E, of the same transfer function.
import { DsysError, unless } from '../../../lib/errors.js';
import { scaleBy } from '../../linalg/arithmetic.js';
import { rankEvidence, type RankEvidence, type RankOptions } from '../../linalg/rank.js';
import { requireClear } from '../../linalg/subspace.js';
import { pencilScaling } from '../../pencil/balance.js';
import type { System } from '../../systems/any-system.js';
import { realizationWarnings } from '../../systems/connect/typed-connection.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { verify, type Verified } from '../../systems/identity-checks.js';
import { CHEAP_TWOFOLD_STATES } from '../../systems/limits.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { minimalForm, type RemovedStates } from '../../systems/minimal/minimal.js';
import { isRational } from '../../systems/rational/rational.js';
import { coefficientWarnings, uncancelledRoots } from '../../systems/rational/typed-roots.js';
import { isDiscrete, makeSystem, type DenseSystem } from '../../systems/state-space/system.js';
import { transferMismatch } from '../../systems/transform/normalized.js';
import { standardForm } from '../../systems/transform/standard-form.js';

/** Another realization of the same transfer function. `residual` compares the two. */
export interface EquivalentModel extends RankEvidence, Verified {
  readonly model: DenseSystem;
}

export interface MinimalRealization extends EquivalentModel {
  readonly removed: RemovedStates;
}

export interface Properness extends RankEvidence {
  readonly proper: boolean;
  /** The degree of the polynomial part; 0 for a proper system. */
  readonly degree: number;
}

function trimmed(
  owner: string,
  typed: System,
  options: RankOptions,
  keepNondynamic: boolean,
): MinimalRealization {
  const given = denseArgument(owner, typed, options);
  const hasRoots = isRational(typed) && given.states <= CHEAP_TWOFOLD_STATES;
  const { system, ...evidence } = minimalForm(given, {
    ...options,
    discrete: isDiscrete(given),
    keepNondynamic,
    needed: hasRoots ? unless(['OVERFLOW'], () => uncancelledRoots(typed)) : undefined,
  });
  return {
    model: system === given ? given : makeSystem(system, given),
    ...evidence,
    warnings: [...coefficientWarnings(typed, 'isMoved'), ...realizationWarnings(typed), ...evidence.warnings],
  };
}

/**
 * A realization of the same transfer function that is controllable and observable, at infinity too. Non-dynamic
 * modes stay, so D does not change. A system with nothing to remove is returned as it is.
 *
 * Method: orthogonal staircases on the balanced system, then a test of each eigenvector, which finds what long
 * staircases miss. Each removal is checked on values of the transfer function. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; TOO_LARGE for a sparse system of more than 2000 states.
 */
export function irreducibleRealization(system: System, options: RankOptions = {}): MinimalRealization {
  return trimmed('irreducibleRealization', system, options, true);
}

/**
 * A realization with the fewest states: irreducible, and without non-dynamic modes, which go into D. The rank of its
 * E is the McMillan degree. Method, cost and errors are those of `irreducibleRealization`.
 */
export function minimalRealization(system: System, options: RankOptions = {}): MinimalRealization {
  return trimmed('minimalRealization', system, options, false);
}

/**
 * Whether the transfer function stays bounded at infinity, whatever the index of the realization.
 *
 * Method: the coefficients of the polynomial part, each judged against what rounding could make of it. Cost: O(n^3).
 * @throws SINGULAR_PENCIL
 */
export function properness(system: System, options: RankOptions = {}): Properness {
  const { polynomial, rankDecisions } = finiteInfiniteParts(
    denseArgument('properness', system, options),
    options,
  );
  const degree = polynomial.length - 1;
  return {
    proper: degree === 0,
    degree,
    ...rankEvidence(rankDecisions),
  };
}

/**
 * The verdict of `properness` alone.
 * @throws ILL_CONDITIONED where `properness` would warn, since a boolean cannot.
 */
export function isProper(system: System, options: RankOptions = {}): boolean {
  return requireClear(properness(system, options), 'properness').proper;
}

/**
 * The same transfer function as a system without E. Every finite pole is kept, so the result need not be minimal.
 *
 * Method: the split into the finite part and a constant, then a solve with the finite part's E. Cost: O(n^3).
 * @throws IMPROPER; ILL_CONDITIONED if the result does not reproduce the transfer function.
 */
export function toStandardStateSpace(system: System, options: RankOptions = {}): EquivalentModel {
  const given = denseArgument('toStandardStateSpace', system, options);
  if (!given.E) return { model: given, residual: 0, rankDecision: null, warnings: [] };
  const { finite, polynomial, rankDecisions } = finiteInfiniteParts(given, options);
  if (polynomial.length > 1)
    throw new DsysError(
      'IMPROPER',
      `The system is improper, with a polynomial part of degree ${polynomial.length - 1}, so it has no realization ` +
        'without E. splitFiniteInfinite gives its proper part.',
    );
  const model = makeSystem({ ...standardForm(finite), D: polynomial[0] }, given);
  const residual = transferMismatch(model, given);
  const warnings = verify('The standard form', residual, options.rankTolerance);
  return { model, residual, ...rankEvidence(rankDecisions, warnings) };
}

/** As `toStandardStateSpace`, but on the given states where E is invertible. */
export function explicitForm(system: System, options: RankOptions = {}): EquivalentModel {
  const given = denseArgument('The conversion to standard form', system, options);
  const standard = toStandardStateSpace(given, options);
  if (!given.E || standard.model.states < given.states) return standard;
  const { rows } = pencilScaling(given);
  const [A, E, B] = [given.A, given.E, given.B].map((M) => scaleBy(rows, M));
  return { ...standard, model: makeSystem(standardForm({ ...given, A, E, B }), given) };
}
