// Minimal bases of the null spaces of a transfer function.
import { DsysError } from '../../../lib/errors.js';
import { checkCount, checkType } from '../../arguments/checks.js';
import { scale, transposeTimes } from '../../linalg/arithmetic.js';
import { dense, hstack, rowRange, vstack, zeros } from '../../linalg/dense.js';
import { readVector } from '../../linalg/input.js';
import { solve } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { joinEvidence, RankJudge } from '../../linalg/subspace.js';
import { centeredChains, leastChains, restrictToChain } from '../../pencil/null-vectors.js';
import type { System } from '../../systems/any-system.js';
import { rowOfParts, staticGain } from '../../systems/connect/assemble.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { verify, type Verified } from '../../systems/identity-checks.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import {
  isDiscrete,
  makeSystem,
  massMatrix,
  transposeRealization,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { readPoleRequest, type FreePoleOptions } from '../gains.js';
import { originalOf } from '../original.js';
import { annihilationResidual, basisOf, inputRows, nullSpaceOf, simpleBlocks } from './pencil.js';

export interface NullspaceOptions extends RankOptions, FreePoleOptions {
  /** Each basis vector gets states of its own, as many as its index. They all take their poles from the start of `poles`. */
  readonly simple?: boolean;
}

export interface Nullspace extends RankEvidence, Verified {
  /** Proper, without zeros, and with a D of full rank. Its order is the sum of the indices. */
  readonly model: DenseSystem;
  /** The degrees of a minimal polynomial basis, smallest first. */
  readonly indices: number[];
  /** The basis times the extra channels, on the states of `model`. */
  readonly product: DenseSystem;
}

export interface LeastOrderCombination extends RankEvidence, Verified {
  readonly model: DenseSystem;
}

export function outputRange(system: Realization, first: number, end?: number): Realization {
  return { ...system, C: rowRange(system.C, first, end), D: rowRange(system.D, first, end) };
}

function nullspace(
  model: System,
  given: DenseSystem,
  left: boolean,
  extra: number,
  options: NullspaceOptions,
): Nullspace {
  const oriented = (system: Realization) => (left ? transposeRealization(system) : system);
  const [name, channels] = left ? ['extraInputs', given.inputs] : ['extraOutputs', given.outputs];
  checkCount(name, extra);
  if (extra > channels)
    throw new DsysError('INVALID_ARGUMENT', `${name} is ${extra}, but the system has only ${channels}.`);
  checkType('simple', options.simple, 'boolean');
  const { rankTolerance } = options;
  const discrete = isDiscrete(given);
  const request = readPoleRequest(options, discrete);

  const trimmed = minimalForm(oriented(given), { discrete, rankTolerance, keepNondynamic: true });
  const [G, F] = [
    outputRange(trimmed.system, 0, channels - extra),
    outputRange(trimmed.system, channels - extra),
  ];
  const space = nullSpaceOf(G, vstack(inputRows(G), hstack(F.C, F.D)), options);
  const both = options.simple
    ? rowOfParts(
        staticGain(zeros(G.B.cols + extra, 0)),
        ...simpleBlocks(space).map((block) => basisOf(block, request)),
      )
    : basisOf(space.block, request);
  const basis = outputRange(both, 0, G.B.cols);
  const outputs = Float64Array.of(...space.normalized.outputs, ...new Float64Array(extra));
  const residual = annihilationResidual(
    originalOf(model, given, left),
    { ...space.normalized, outputs },
    basis,
    discrete,
  );
  const { rankDecision, warnings } = joinEvidence(trimmed, space);
  const { sampleTime, inputNames, outputNames } = given;
  const labeled = (system: Realization, names: readonly string[] | undefined) =>
    makeSystem(
      oriented(system),
      left ? { sampleTime, inputNames: names } : { sampleTime, outputNames: names },
    );
  return {
    model: labeled(basis, left ? outputNames : inputNames),
    indices: space.indices,
    product: labeled(outputRange(both, G.B.cols), (left ? inputNames : outputNames)?.slice(channels - extra)),
    residual,
    rankDecision,
    warnings: [...warnings, ...verify(left ? 'N G = 0' : 'G N = 0', residual, rankTolerance)],
  };
}

/**
 * A proper basis N of least order of the left null space: N G = 0, with p - r rows for p outputs and normal rank r.
 * With `extraInputs: q` the system is [G F], F being its last q inputs, and `product` is N F. Poles that only F has
 * then add to the order.
 *
 * Method: the left singular part of the system pencil, by orthogonal transformations alone; for a simple basis, a
 * minimal cover for each row. Cost: O(n^3).
 * @throws ILL_CONDITIONED if N G is not zero at the sample points; INVALID_ARGUMENT if `poles` is too short.
 */
export function leftNullspace(
  system: System,
  options: NullspaceOptions & { readonly extraInputs?: number } = {},
): Nullspace {
  const given = denseArgument('leftNullspace', system, options, ['simple', 'poles', 'stable', 'extraInputs']);
  return nullspace(system, given, true, options.extraInputs ?? 0, options);
}

/** The dual of `leftNullspace`: G N = 0. With `extraOutputs` the system is [G; F], and `product` is F N. */
export function rightNullspace(
  system: System,
  options: NullspaceOptions & { readonly extraOutputs?: number } = {},
): Nullspace {
  const given = denseArgument('rightNullspace', system, options, [
    'simple',
    'poles',
    'stable',
    'extraOutputs',
  ]);
  return nullspace(system, given, false, options.extraOutputs ?? 0, options);
}

/**
 * The row h(s) N(s) of least order among those whose proper h(s) tends to `weights` at infinity. N needs an invertible
 * E and should be observable, as the result of `leftNullspace` is.
 *
 * Method: the dual of `minimalCover`. Cost: O(n^3).
 * @throws SINGULAR_MATRIX if E is singular; ILL_CONDITIONED if the cover is not invariant.
 */
export function leastOrderCombination(
  system: System,
  weights: ArrayLike<number>,
  options: RankOptions & FreePoleOptions = {},
): LeastOrderCombination {
  const given = denseArgument('leastOrderCombination', system, options, ['poles', 'stable']);
  const request = readPoleRequest(options, isDiscrete(given));
  const h = dense(weights?.length, 1, readVector('weights', weights));
  if (h.rows !== given.outputs || frobeniusNorm(h) === 0)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `weights must be ${given.outputs} numbers, one for each output, and not all zero.`,
    );

  const N = transposeRealization(given);
  const space = nullSpaceOf(outputRange(N, 0, 0), vstack(inputRows(N), hstack(N.C, N.D)), options);
  const judge = new RankJudge(options.rankTolerance, given.states + h.rows);
  if (judge.subspaces('E', massMatrix(space.normalized.system)).rank < given.states)
    throw new DsysError(
      'SINGULAR_MATRIX',
      'leastOrderCombination needs an invertible E. Use toStandardStateSpace first.',
    );
  const toInputs = rowRange(basisOf(space.block).D, 0, h.rows);
  const target = vstack(solve(toInputs, h), zeros(space.block.A.rows, 1));
  const [chain] = leastChains(
    centeredChains(space.block, space.indices),
    scale(1 / frobeniusNorm(target), target),
    judge,
  );
  const { residual, ...block } = restrictToChain(space.block, chain);
  const column = basisOf(block, request);
  const factor = frobeniusNorm(h) ** 2 / transposeTimes(h, rowRange(column.D, 0, h.rows)).data[0];
  const row = transposeRealization(
    outputRange({ ...column, B: scale(factor, column.B), D: scale(factor, column.D) }, h.rows),
  );
  const { rankDecision, warnings } = joinEvidence(space, judge.evidence());
  return {
    model: makeSystem(row, { sampleTime: given.sampleTime, inputNames: given.inputNames }),
    residual,
    rankDecision,
    warnings: [...warnings, ...verify('The invariance of the cover', residual, options.rankTolerance)],
  };
}
