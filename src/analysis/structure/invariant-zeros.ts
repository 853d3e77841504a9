// The structure of the system pencil of a realization, and of a single fraction.
import type { Complex } from '../../../lib/matrix-types.js';
import { complex, divide, modulus } from '../../linalg/complex.js';
import { normBound } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import {
  defaultRankTolerance,
  rankEvidence,
  type RankEvidence,
  type RankOptions,
} from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import { changeAt } from '../../pencil/boundary-roots.js';
import { finiteEigenvalues, kroneckerParts, type KroneckerIndices } from '../../pencil/kronecker-parts.js';
import { twofoldEigenvalues } from '../../pencil/twofold-spectrum.js';
import { CHEAP_TWOFOLD_STATES } from '../../systems/limits.js';
import type { Realization } from '../../systems/state-space/system.js';
import { normalizePencil, normalizeStates, systemPencil } from '../../systems/transform/normalized.js';
import { quickZeros } from './quick-zeros.js';

export interface ZeroStructure extends KroneckerIndices, RankEvidence {
  /** In any order. */
  readonly finite: Complex[];
  /** That of the transfer function. */
  readonly normalRank: number;
}

/** Zeros that the staircase takes for infinite stay so, if they change the response by less than this up to the fastest pole. */
const UNSEEN = 1e-9;

function byStaircase(system: Realization, { rankTolerance }: RankOptions): ZeroStructure {
  const inputs = system.B.cols;
  const quick = rankTolerance === undefined ? quickZeros(system) : undefined;
  if (quick) {
    const { finite, blockSize, rankDecision } = quick;
    const infiniteBlocks = Array<number>(inputs).fill(blockSize);
    return {
      finite,
      infiniteBlocks,
      rightIndices: [],
      leftIndices: [],
      normalRank: inputs,
      rankDecision,
      warnings: [],
    };
  }
  const { A, E } = systemPencil(normalizePencil(system).system);
  const parts = kroneckerParts(A, E, { rankTolerance });
  const { rightIndices, infiniteBlocks, leftIndices, normalRank } = parts;
  return {
    finite: finiteEigenvalues(parts),
    ...{ infiniteBlocks, rightIndices, leftIndices },
    normalRank: normalRank - system.A.rows,
    ...joinEvidence(parts),
  };
}

/**
 * A square system of moderate order is taken in twice the working precision, with ranks by what rounding of each entry
 * can do: the norms that a staircase goes by hide fast zeros, and its steps magnify rounding. Cost: O(n^3).
 */
export function invariantZeros(system: Realization, options: RankOptions): ZeroStructure {
  const [n, inputs] = [system.A.rows, system.B.cols];
  const coarse = once(() => byStaircase(system, options));
  const isOpen = options.rankTolerance === undefined && n <= CHEAP_TWOFOLD_STATES && inputs === system.C.rows;
  if (!isOpen || (inputs !== 1 && coarse().normalRank < inputs)) return coarse();

  const scaled = normalizeStates(system).system;
  const pencil = systemPencil(scaled);
  const fine = twofoldEigenvalues(pencil, { rankTolerance: defaultRankTolerance(n) });
  if (!fine) return coarse();
  const rate = normBound(scaled.A) / ((scaled.E && normBound(scaled.E)) || 1);
  // Entries that stand for 0 make a ring of such zeros, far outside.
  const rising = fine.finite.toSorted((a, b) => modulus(a) - modulus(b));
  const extra = rising.some((zero) => modulus(zero) > rate) ? rising.slice(coarse().finite.length) : [];
  if (
    extra.length > 0 &&
    changeAt(
      extra.map((zero) => divide(complex(rate), zero)),
      1,
    ) <= UNSEEN
  ) {
    const { infiniteBlocks, normalRank, finite } = coarse();
    const again = normalRank === inputs ? twofoldEigenvalues(pencil, { infiniteBlocks }) : undefined;
    return { ...coarse(), finite: again?.finite ?? finite };
  }
  const { finite, infiniteBlocks, rankDecision } = fine;
  return {
    finite,
    infiniteBlocks,
    rightIndices: [],
    leftIndices: [],
    normalRank: inputs,
    ...rankEvidence([rankDecision]),
  };
}

/** For the realization of one fraction that is not zero, which has these many states. No rank is decided. */
export function fractionZeros(finite: readonly Complex[], states: number): ZeroStructure {
  return {
    finite: [...finite],
    infiniteBlocks: [states + 1 - finite.length],
    ...{ rightIndices: [], leftIndices: [], normalRank: 1 },
    ...rankEvidence([]),
  };
}
