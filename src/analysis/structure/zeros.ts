import { checkType } from '../../arguments/checks.js';
import { sum } from '../../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import type { Complex } from '../../linalg/types.js';
import type { KroneckerIndices } from '../../pencil/kronecker-parts.js';
import { accurateRoots } from '../../polynomial/roots.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { isRational } from '../../systems/rational/rational.js';
import type { RationalSystem } from '../../systems/rational/types.js';
import { isDiscrete, isStateSpace } from '../../systems/state-space/system.js';
import { fractionZeros, invariantZeros } from './invariant-zeros.js';
import { isSelection, selectedRoots, type RootSelection, type SelectedRoots } from './root-selection.js';

export interface ZerosOptions extends RankOptions {
  /**
   * Makes the realization minimal first, which gives the zeros of the transfer function. The default is `false` for
   * a state-space, tf or zpk system, whose `poles` are those of the same realization, and `true` for the other kinds.
   */
  readonly minimal?: boolean;
}

/** The structure of the system pencil [A - sE, B; C, D]. */
export interface Zeros extends KroneckerIndices, RankEvidence {
  /** By real part, then by imaginary part. */
  readonly finite: Complex[];
  /** An infinite block of size k counts as k - 1 zeros at infinity. */
  readonly infiniteCount: number;
  /** The rank of the transfer function at almost every point. */
  readonly normalRank: number;
  /** That of the system pencil: `normalRank` plus the number of states. */
  readonly pencilRank: number;
}

/** Those of a single fraction that is not zero. */
function typedZeros(system: RationalSystem): readonly Complex[] | undefined {
  if (system.inputs * system.outputs !== 1) return undefined;
  if (system.kind === 'zpk') return system.gain[0][0] ? system.zeros[0][0] : undefined;
  return system.num[0][0][0] ? accurateRoots(system.num[0][0]) : undefined;
}

/**
 * The invariant zeros near given points, in a band or in a region, found as `poles` finds those.
 * @throws UNSUPPORTED for a sparse system of more than 2000 states that is not square and invertible.
 */
export function zeros(system: System, options: RootSelection): SelectedRoots;
/**
 * The invariant zeros: the points at which [A - sE, B; C, D] falls below its normal rank, with the infinite and the
 * singular structure. For an irreducible realization they are the zeros of the transfer function.
 *
 * Method: `pencilEigenvalues` of the balanced system pencil, or eigenvalues of a matrix where a well-conditioned D
 * or C B allows it. A square system of up to 60 states is taken in twice the working precision, with ranks decided
 * entry by entry, and a single fraction by its numerator. Cost: O(n^3).
 * @throws TOO_LARGE for a sparse system of more than 2000 states.
 */
export function zeros(system: System, options?: ZerosOptions): Zeros;
export function zeros(system: System, options: ZerosOptions | RootSelection = {}): SelectedRoots {
  if (isSelection(options)) return selectedRoots('zeros', system, options, (rest) => zeros(system, rest));
  return allZeros(system, options);
}

function allZeros(system: System, options: ZerosOptions): Zeros {
  const given = denseArgument('zeros', system, options, ['minimal']);
  const { minimal = !isStateSpace(system) && !isRational(system), rankTolerance } = options;
  checkType('minimal', minimal, 'boolean');
  const trimmed = minimal ? minimalForm(given, { discrete: isDiscrete(given), rankTolerance }) : undefined;
  const realization = trimmed?.system ?? given;
  const typed = isRational(system) && !minimal && !given.E ? typedZeros(system) : undefined;
  const found = typed ? fractionZeros(typed, given.states) : invariantZeros(realization, { rankTolerance });
  const { finite, infiniteBlocks, rightIndices, leftIndices, normalRank } = found;
  return {
    finite: finite.sort((a, b) => a.re - b.re || a.im - b.im),
    infiniteCount: sum(infiniteBlocks) - infiniteBlocks.length,
    infiniteBlocks,
    rightIndices,
    leftIndices,
    normalRank,
    pencilRank: normalRank + realization.A.rows,
    ...joinEvidence(trimmed, found),
  };
}
