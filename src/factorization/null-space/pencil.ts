// The right null space of a transfer function as a part of its system pencil, from which all bases are read
// (Varga, "On computing minimal proper nullspace bases with applications in fault detection").
import { reciprocals, scaleColumns } from '../../linalg/arithmetic.js';
import { columnRange, hstack, identity, range, transpose, zeros } from '../../linalg/dense.js';
import { columnNorms } from '../../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { withoutRounding } from '../../linalg/rounding.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { kroneckerParts } from '../../pencil/kronecker-parts.js';
import { centeredChains, combineChains, restrictToChain, type Chain } from '../../pencil/null-vectors.js';
import type { PencilBlock } from '../../pencil/pencil-block.js';
import { mismatch, sampled, sampledProduct, samplePoints } from '../../systems/identity-checks.js';
import type { Realization } from '../../systems/state-space/system.js';
import {
  normalizePencil,
  scalePorts,
  systemPencil,
  type Normalized,
} from '../../systems/transform/normalized.js';
import { freePoleGain, withFeedback, type PoleRequest } from '../gains.js';
import type { Original } from '../original.js';

export interface NullSpace extends RankEvidence {
  /** The right singular part of the system pencil. It carries the outputs that were asked for. */
  readonly block: PencilBlock;
  readonly indices: number[];
  readonly normalized: Normalized;
}

/** [0 I], which reads the inputs from [x; u]. */
export function inputRows({ B }: Realization): DenseMatrix {
  return hstack(zeros(B.cols, B.rows), identity(B.cols));
}

/** The solutions [x; u] that leave the output at zero, seen through the rows of `carried`. Cost: O(n^3). */
export function nullSpaceOf(
  system: Realization,
  carried: DenseMatrix,
  { rankTolerance }: RankOptions,
): NullSpace {
  const normalized = normalizePencil(system);
  const { A, E } = systemPencil(normalized.system);
  const right = scaleColumns(carried, [...normalized.states.cols, ...normalized.inputs]);
  const { rightIndices, rankDecision, warnings, ...parts } = kroneckerParts(A, E, { rankTolerance, right });
  const block = {
    ...parts.right,
    A: withoutRounding(parts.right.A, parts.yardstick.normA),
    E: withoutRounding(parts.right.E, parts.yardstick.normE),
    right: withoutRounding(parts.right.right, columnNorms(transpose(right))),
  };
  return { block, indices: rightIndices, normalized, rankDecision, warnings };
}

/** A part [B, A - sE] with its carried rows [D, C], as a system whose poles are as requested. */
export function basisOf({ A, E, right }: PencilBlock, request?: PoleRequest): Realization {
  const inputs = A.cols - A.rows;
  const [B, D] = [A, right].map((M) => columnRange(M, 0, inputs));
  const system = {
    A: columnRange(A, inputs),
    E: columnRange(E, inputs),
    B,
    C: columnRange(right, inputs),
    D,
  };
  return request ? withFeedback(system, freePoleGain(system, request)) : system;
}

/** For any weights of the first basis vectors, their combination as a part of least order with one input. */
export function combiner({ block, indices }: NullSpace): (weights: ArrayLike<number>) => PencilBlock {
  let chains: Chain[] | undefined;
  return (weights) =>
    indices.length === 1
      ? block
      : restrictToChain(block, combineChains((chains ??= centeredChains(block, indices)), weights));
}

/** One part for each index, of that order. */
export function simpleBlocks(space: NullSpace): PencilBlock[] {
  const combine = combiner(space);
  return space.indices.map((_, k) => combine(range(0, k + 1).map((j) => Number(j === k))));
}

/** The relative size of G N, in balanced units. */
export function annihilationResidual(
  original: Original,
  { system, inputs, outputs }: Normalized,
  N: Realization,
  discrete: boolean,
): number {
  const points = samplePoints(system, discrete);
  return mismatch(
    sampledProduct(original(points, outputs, inputs), sampled(scalePorts(N, reciprocals(inputs)), points)),
  );
}
