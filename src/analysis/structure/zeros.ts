import { checkType } from '../../arguments/checks.js';
import { sum } from '../../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import type { Complex } from '../../linalg/types.js';
import { finiteEigenvalues, kroneckerParts, type KroneckerIndices } from '../../pencil/kronecker-parts.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { isRational } from '../../systems/rational/rational.js';
import { isDiscrete, isStateSpace } from '../../systems/state-space/system.js';
import { normalizePencil, systemPencil } from '../../systems/transform/normalized.js';
import { quickZeros } from './quick-zeros.js';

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

/**
 * The invariant zeros: the points at which [A - sE, B; C, D] falls below its normal rank, with the infinite and the
 * singular structure. For an irreducible realization they are the zeros of the transfer function.
 *
 * Method: `pencilEigenvalues` of the balanced system pencil, or eigenvalues of a matrix where a well-conditioned D
 * or C B allows it. Cost: O(n^3).
 * @throws TOO_LARGE for a sparse system of more than 2000 states.
 */
export function zeros(system: System, options: ZerosOptions = {}): Zeros {
  const given = denseArgument('zeros', system, options, ['minimal']);
  const { minimal = !isStateSpace(system) && !isRational(system), rankTolerance } = options;
  checkType('minimal', minimal, 'boolean');
  const trimmed = minimal ? minimalForm(given, { discrete: isDiscrete(given), rankTolerance }) : undefined;
  const realization = trimmed?.system ?? given;
  const quick = rankTolerance === undefined ? quickZeros(realization) : undefined;
  if (quick) {
    const { finite, blockSize, rankDecision } = quick;
    return {
      finite,
      infiniteCount: (blockSize - 1) * given.inputs,
      infiniteBlocks: Array<number>(given.inputs).fill(blockSize),
      rightIndices: [],
      leftIndices: [],
      normalRank: given.inputs,
      pencilRank: realization.A.rows + given.inputs,
      ...joinEvidence(trimmed, { rankDecision, warnings: [] }),
    };
  }
  const { A, E } = systemPencil(normalizePencil(realization).system);
  const parts = kroneckerParts(A, E, { rankTolerance });
  const { rightIndices, infiniteBlocks, leftIndices, normalRank } = parts;
  return {
    finite: finiteEigenvalues(parts),
    infiniteCount: sum(infiniteBlocks) - infiniteBlocks.length,
    infiniteBlocks,
    rightIndices,
    leftIndices,
    normalRank: normalRank - realization.A.rows,
    pencilRank: normalRank,
    ...joinEvidence(trimmed, parts),
  };
}
