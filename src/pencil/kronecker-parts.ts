// Separates a balanced pencil into its right singular, infinite, finite and left singular parts.
//
// A first staircase takes the infinite structure together with the singular structure of the side that has less of
// it, so that it ends after few steps. Then each singular part gets a staircase of its own, and its eigenvectors are
// searched for finite eigenvalues that this staircase missed.
import type { Warning } from '../../lib/errors.js';
import { multiply, transposeTimes } from '../linalg/arithmetic.js';
import { blockDiagonal, identity, rowRange, zeros } from '../linalg/dense.js';
import { normBound } from '../linalg/norms.js';
import {
  decideRank,
  defaultRankTolerance,
  narrowest,
  rankWarnings,
  type RankDecision,
  type RankEvidence,
} from '../linalg/rank.js';
import { sampledRank } from '../linalg/sampled-rank.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { hiddenModes, modeTolerance, type RankReference, type Yardstick } from './hidden-modes.js';
import { cut, mirrored, transformed, type PencilBlock } from './pencil-block.js';
import { eigenvalues } from './schur.js';
import { staircase, type Staircase, type StaircaseOptions } from './staircase.js';

/** The integers of the Kronecker canonical form. Each list rises. */
export interface KroneckerIndices {
  /** An index k stands for a block of k rows and k + 1 columns: a right null vector of degree k. */
  readonly rightIndices: number[];
  /** The sizes of the Jordan blocks at infinity. */
  readonly infiniteBlocks: number[];
  /** An index k stands for a block of k + 1 rows and k columns: a left null vector of degree k. */
  readonly leftIndices: number[];
}

/** The diagonal blocks of a block upper triangular pencil, in this order. */
interface Separation extends KroneckerIndices {
  /** [B, A - sE] in controllability staircase form, with E invertible. */
  readonly right: PencilBlock;
  /** Square, with E upper triangular and invertible; likewise `finiteAfter`. */
  readonly finiteBefore: PencilBlock[];
  /** A is upper triangular and invertible, and E strictly upper triangular. */
  readonly infinite: PencilBlock;
  readonly finiteAfter: PencilBlock[];
  /** [A - sE; C] in observability staircase form, with E invertible. */
  readonly left: PencilBlock;
  readonly rankDecisions: RankDecision[];
}

export interface KroneckerParts extends Separation, RankEvidence {
  readonly normalRank: number;
  readonly yardstick: Yardstick;
}

export type KroneckerOptions = Pick<StaircaseOptions, 'rankTolerance' | 'left' | 'right' | 'normA' | 'normE'>;

/** The factors by which the default tolerance is raised until the structure has the rank that the values show. */
const RAISES = [1, 1e2, 1e4, 1e6];

/** The staircase of a block, cut into its leading and its trailing part. */
export function staircaseReduction(
  { A, E, left, right }: PencilBlock,
  options: StaircaseOptions,
): Staircase & { leading: PencilBlock; trailing: PencilBlock } {
  const form = staircase(A, E, { ...options, left, right });
  const [leading, trailing] = cut(form, form.rows, form.cols);
  return { ...form, leading, trailing };
}

export interface LeftSplit {
  readonly finite: PencilBlock[];
  readonly left: PencilBlock;
  readonly indices: number[];
  /** The decisions on what is finite, and those on the indices of the rest. */
  readonly rankDecisions: RankDecision[];
  readonly indexDecisions: RankDecision[];
}

/** What a staircase kept is tested again by eigenvectors, so only what it dropped is evidence, by their standard. */
function droppedOnly(decisions: RankDecision[], { rankTolerance }: RankReference): RankDecision[] {
  return decisions.flatMap(({ subject, rank, firstDropped }) =>
    firstDropped === null
      ? []
      : { ...decideRank(subject, Float64Array.of(firstDropped), 1, rankTolerance, 0), rank },
  );
}

/**
 * Splits [A - sE; C] with an invertible E into finite blocks and the left singular part that follows them. `modes` is
 * the reference of the search by eigenvectors, which is left out without it. An orthogonal E makes that cheaper.
 */
export function splitLeft(
  whole: PencilBlock,
  reference: RankReference,
  modes?: RankReference,
  isOrthogonal = false,
): LeftSplit {
  if (whole.A.rows === whole.A.cols)
    return {
      finite: [whole],
      left: cut(whole, whole.A.rows, whole.A.rows)[1],
      indices: [],
      rankDecisions: [],
      indexDecisions: [],
    };
  const options = { ...reference, squareTop: true };
  let last = staircaseReduction(whole, options);
  const finite = [last.leading];
  const rankDecisions = modes ? droppedOnly(last.rankDecisions, modes) : [...last.rankDecisions];
  if (modes && last.trailing.A.cols > 0) {
    const order = last.trailing.A.cols;
    const [A, E] = [last.trailing.A, last.trailing.E].map((M) => rowRange(M, 0, order));
    const C = rowRange(last.trailing.A, order);
    const search = hiddenModes(isOrthogonal ? { A: transposeTimes(E, A) } : { A, E }, C, modes);
    rankDecisions.push(...search.rankDecisions);
    if (search.hidden) {
      const { Q, Z, count } = search.hidden;
      const rows = blockDiagonal(isOrthogonal ? multiply(E, Q) : Q, identity(C.rows));
      const [found, rest] = cut(transformed(last.trailing, rows, Z), count, count);
      last = staircaseReduction(rest, options);
      finite.push(staircaseReduction(found, options).leading, last.leading);
    }
  }
  return {
    finite,
    left: last.trailing,
    indices: last.leftIndices,
    rankDecisions,
    // A step of rank 0 ends the staircase, so it only says what is finite.
    indexDecisions: last.rankDecisions.flatMap((decision) =>
      modes && decision.rank === 0 ? droppedOnly([decision], modes) : decision,
    ),
  };
}

function leftFirst(whole: PencilBlock, reference: RankReference, modes: RankReference): Separation {
  const first = staircaseReduction(whole, reference);
  const { infiniteBlocks } = first;
  let [infinite, rest] = cut(first.trailing, first.trailing.A.rows, first.trailing.A.cols);
  if (first.leftIndices.length > 0) {
    const second = staircaseReduction(mirrored(first.trailing), {
      ...reference,
      knownBlocks: infiniteBlocks,
    });
    [infinite, rest] = [mirrored(second.trailing), mirrored(second.leading)];
    first.rankDecisions.push(...second.rankDecisions);
  }
  const after = splitLeft(rest, reference, modes);
  const before = splitLeft(mirrored(first.leading), reference, modes);
  return {
    right: mirrored(before.left),
    finiteBefore: before.finite.map(mirrored).reverse(),
    infinite,
    finiteAfter: after.finite,
    left: after.left,
    rightIndices: before.indices,
    infiniteBlocks,
    leftIndices: after.indices,
    rankDecisions: [
      ...first.rankDecisions,
      ...[after, before].flatMap((side) => [...side.rankDecisions, ...side.indexDecisions]),
    ],
  };
}

function rightFirst(whole: PencilBlock, reference: RankReference, modes: RankReference): Separation {
  const parts = leftFirst(mirrored(whole), reference, modes);
  return {
    ...parts,
    right: mirrored(parts.left),
    finiteBefore: parts.finiteAfter.map(mirrored).reverse(),
    infinite: mirrored(parts.infinite),
    finiteAfter: parts.finiteBefore.map(mirrored).reverse(),
    left: mirrored(parts.right),
    rightIndices: parts.leftIndices,
    leftIndices: parts.rightIndices,
  };
}

/**
 * The parts of a balanced pencil. Their rank is checked against the rank at sample points; if it is too high, the
 * other side goes first, and then the default tolerance is raised. Cost: O(n^3).
 */
export function kroneckerParts(
  A: DenseMatrix,
  E: DenseMatrix,
  options: KroneckerOptions = {},
): KroneckerParts {
  const {
    left = zeros(0, A.rows),
    right = zeros(0, A.cols),
    normA = normBound(A),
    normE = normBound(E),
  } = options;
  const size = Math.max(A.rows, A.cols);
  const base = options.rankTolerance ?? defaultRankTolerance(size);
  const passes = A.rows > A.cols ? [rightFirst, leftFirst] : [leftFirst, rightFirst];
  function attempt(separate: typeof leftFirst, raise: number): KroneckerParts {
    const reference = { normA, normE, rankTolerance: raise * base };
    const modes = {
      ...reference,
      rankTolerance: Math.max(raise * base, modeTolerance(options.rankTolerance, size)),
    };
    const found = separate({ A, E, left, right }, reference, modes);
    const { rankDecisions } = found;
    const warnings = [
      ...rankWarnings(rankDecisions),
      ...(raise > 1e2 ? [raisedTolerance(raise * base)] : []),
    ];
    const normalRank = A.cols - found.rightIndices.length;
    return { ...found, normalRank, yardstick: reference, rankDecision: narrowest(rankDecisions), warnings };
  }

  const first = attempt(passes[0], 1);
  const sampled = sampledRank({ A, E }, base / 10, first.normalRank).rank;
  if (first.normalRank <= sampled) return first;
  for (const raise of options.rankTolerance ? [1] : RAISES)
    for (const separate of passes.slice(raise === 1 ? 1 : 0)) {
      const parts = attempt(separate, raise);
      if (parts.normalRank === sampled) return parts;
    }
  return { ...first, warnings: [...first.warnings, rankMismatch(first.normalRank, sampled)] };
}

function raisedTolerance(tolerance: number): Warning {
  const message =
    `The rank tolerance was raised to ${tolerance.toExponential(1)} before the staircase found the rank that the ` +
    'pencil has at sample points. The structure belongs to data that differ from the given by about that much.';
  return { code: 'NARROW_RANK_DECISION', message };
}

function rankMismatch(found: number, sampled: number): Warning {
  const message =
    `The staircase gives the pencil the rank ${found}, but at every sample point it is within rounding of rank ` +
    `${sampled}. The structure is that of a neighbouring pencil and may hold eigenvalues that rounding made.`;
  return { code: 'NARROW_RANK_DECISION', message };
}

/** By rising real part; of a pair, the lower one first. */
export function finiteEigenvalues({ finiteBefore, finiteAfter }: KroneckerParts): Complex[] {
  return [...finiteBefore, ...finiteAfter]
    .flatMap((part) => (part.A.rows > 0 ? eigenvalues(part) : []))
    .sort((a, b) => a.re - b.re || a.im - b.im);
}
