// The structure of the system pencil of a realization, and of a single fraction.
import type { Warning } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import type { DenseMatrix } from '../../../lib/matrix-types.js';
import { modulus } from '../../linalg/complex.js';
import { maxAbs, normBound } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import {
  defaultRankTolerance,
  rankEvidence,
  type RankEvidence,
  type RankOptions,
} from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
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

/**
 * In units of the norm of A. Entries that stand for 0 make zeros beyond the first size, so the staircase has the last word
 * on those. Beyond the second they change no value that matters.
 */
const [FAR, INFINITE] = [10, 1e7];

function doubtfulZerosWarning(count: number, size: number): Warning {
  const message =
    `${count} zeros of size ${size.toExponential(1)} or more were taken for infinite. They come from entries so small ` +
    'that they look like rounding. If those are data, give the model by its zeros and poles.';
  return { code: 'NARROW_RANK_DECISION', message };
}

function hasTinyEntries(M: DenseMatrix): boolean {
  const level = defaultRankTolerance(M.rows) * maxAbs(M);
  return M.data.some((entry) => entry !== 0 && Math.abs(entry) <= level);
}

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
  const sizes = fine.finite.map(modulus).sort((a, b) => a - b);
  const isSuspect = sizes.some((size) => size > FAR * rate) && hasTinyEntries(pencil.A);
  const firstExtra = isSuspect ? sizes[coarse().finite.length] : undefined;
  if (firstExtra !== undefined && firstExtra > FAR * rate) {
    const { infiniteBlocks, normalRank, finite, warnings } = coarse();
    const again = normalRank === inputs ? twofoldEigenvalues(pencil, { infiniteBlocks }) : undefined;
    const doubts =
      firstExtra < INFINITE * rate ? [doubtfulZerosWarning(sizes.length - finite.length, firstExtra)] : [];
    return { ...coarse(), finite: again?.finite ?? finite, warnings: [...warnings, ...doubts] };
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
