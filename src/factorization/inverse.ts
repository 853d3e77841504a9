// Inverses from the system pencil.
import { DsysError } from '../../lib/errors.js';
import { addProduct, negate, reciprocals } from '../linalg/arithmetic.js';
import { formatComplex } from '../linalg/complex.js';
import { block, columnRange, rowRange, setBlock, sum, transpose, zeros } from '../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { withoutRounding } from '../linalg/rounding.js';
import { joinEvidence } from '../linalg/subspace.js';
import type { Complex } from '../linalg/types.js';
import { assembleKronecker, type AssembledForm } from '../pencil/kronecker-form.js';
import { finiteEigenvalues } from '../pencil/kronecker-parts.js';
import { schurForm } from '../pencil/schur.js';
import { classifyEigenvalues } from '../pencil/stability-region.js';
import type { System } from '../systems/any-system.js';
import { denseArgument } from '../systems/dense-argument.js';
import {
  mismatch,
  sampledData,
  sampledProduct,
  samplePoints,
  verify,
  type Verified,
} from '../systems/identity-checks.js';
import { minimalForm } from '../systems/minimal/minimal.js';
import {
  finiteSystem,
  isDiscrete,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';
import { normalizePencil, scalePorts, systemPencil } from '../systems/transform/normalized.js';
import { standardForm } from '../systems/transform/standard-form.js';
import {
  firstPoles,
  freePoleGain,
  readPoleRequest,
  type FreePoleOptions,
  type PoleRequest,
} from './gains.js';
import { originalOf, type Original } from './original.js';
import { mirroredRealization } from './staircase-forms.js';

export interface Inverse extends RankEvidence, Verified {
  /** A minimal realization of X. */
  readonly model: DenseSystem;
  /** The normal rank of G. X is a left inverse if it is the number of inputs, a right inverse if that of outputs. */
  readonly rank: number;
  /** The finite zeros of G, which are poles of every X. */
  readonly fixedPoles: Complex[];
  /** How many more poles could be chosen. */
  readonly freePoles: number;
  /** False if G has zeros at infinity. */
  readonly proper: boolean;
}

/** Places the poles of the leading part [B, A - sE] of a pencil by a column operation, then deletes the columns of B. */
function closeRight(system: Realization, order: number, inputs: number, request: PoleRequest): Realization {
  const { A, E = A, B, C, D } = system;
  const [part, mass] = [A, E].map((M) => block(M, 0, order, inputs, inputs + order));
  const free = {
    A: part,
    E: mass,
    B: block(A, 0, order, 0, inputs),
    C: zeros(0, order),
    D: zeros(0, inputs),
  };
  const F = zeros(inputs, A.cols - inputs);
  setBlock(F, 0, 0, freePoleGain(free, request));
  const closed = (M: Realization['A']) => addProduct(columnRange(M, inputs), 1, columnRange(M, 0, inputs), F);
  return { A: closed(A), E: columnRange(E, inputs), B, C: closed(C), D };
}

/** A regular pencil within the Kronecker form of the system pencil, between [0; I] and [0, -I]. */
function generalizedInverse(form: AssembledForm, states: number, request: PoleRequest): Realization {
  const { right, left } = form.blocks;
  const [B, C] = [transpose(rowRange(form.left, states)), negate(rowRange(form.right, states))].map((M) =>
    withoutRounding(M, 1),
  );
  const { normA, normE } = form.parts.yardstick;
  const whole = {
    A: withoutRounding(form.A, normA),
    E: withoutRounding(form.E, normE),
    B,
    C,
    D: zeros(C.rows, B.cols),
  };
  const used = request.groups && firstPoles(request.groups, right.rows);
  const rest = { ...request, groups: request.groups?.filter((group) => !used?.includes(group)) };
  const half = closeRight(whole, right.rows, right.cols - right.rows, request);
  return mirroredRealization(closeRight(mirroredRealization(half), left.cols, left.rows - left.cols, rest));
}

function requireStableZeros({ A, E, blocks, parts }: AssembledForm, discrete: boolean): void {
  const [top, first] = [blocks.right.rows + blocks.infinite.rows, blocks.right.cols + blocks.infinite.cols];
  const [a, e] = [A, E].map((M) =>
    block(M, top, top + blocks.finite.rows, first, first + blocks.finite.cols),
  );
  const form = schurForm({ A: a, E: e });
  const classes = classifyEigenvalues(form, { discrete, normA: parts.yardstick.normA });
  const unstable = form.eigenvalues.filter((_, k) => classes[k] !== 'stable');
  if (unstable.length > 0)
    throw new DsysError(
      'UNSTABLE',
      `There is no stable generalized inverse: the zeros at ${unstable.map((zero) => formatComplex(zero)).join(', ')} ` +
        'are poles of every one. innerOuter splits off a factor that has a stable inverse.',
    );
}

/** The minimal realization of an inverse of the irreducible G, not yet verified. */
export function invertRealization(
  system: Realization,
  request: PoleRequest,
  options: RankOptions,
): Omit<Inverse, 'model' | 'residual'> & { system: Realization } {
  const { discrete } = request;
  const { system: G, inputs, outputs } = normalizePencil(system);
  const form = assembleKronecker(systemPencil(G), 'first', options);
  if (request.stable) requireStableZeros(form, discrete);
  const trimmed = minimalForm(generalizedInverse(form, G.A.rows, request), { ...options, discrete });
  const { parts } = form;
  const proper = parts.infiniteBlocks.every((size) => size === 1);
  const X = proper && !system.E ? standardForm(trimmed.system) : trimmed.system;
  return {
    system: scalePorts(X, inputs, outputs),
    rank: parts.normalRank - G.A.rows,
    fixedPoles: finiteEigenvalues(parts),
    freePoles: sum(parts.rightIndices) + sum(parts.leftIndices),
    proper,
    ...joinEvidence(parts, trimmed),
  };
}

/** How far G X G = G and X G X = X fail, in units that even out the ports of the realization `G`. */
function inverseResidual(original: Original, G: Realization, X: Realization, discrete: boolean): number {
  const { system, inputs, outputs } = normalizePencil(G);
  const points = samplePoints(system, discrete);
  const g = original(points, outputs, inputs);
  const x = sampledData(scalePorts(X, reciprocals(inputs), reciprocals(outputs)), points);
  return Math.max(mismatch(sampledProduct(g, x, g), g), mismatch(sampledProduct(x, g, x), x));
}

/**
 * The inverse of G or, if G is not square or lacks full rank, an X with G X G = G and X G X = X. The poles of X are
 * the zeros of G and as many free ones as the sum of its minimal indices; `poles` serves the right indices first.
 * `stable` concerns the finite poles: X is improper if G has zeros at infinity.
 *
 * Method: the Kronecker-like form of the system pencil, whose singular parts are made regular by feedback and output
 * injection. Cost: O(n^3).
 * @throws UNSTABLE if `stable` is asked for and a zero forbids it; ILL_CONDITIONED if the identities fail; OVERFLOW.
 */
export function inverse(system: System, options: RankOptions & FreePoleOptions = {}): Inverse {
  const given = denseArgument('inverse', system, options, ['poles', 'stable']);
  const [discrete, { rankTolerance }] = [isDiscrete(given), options];
  const request = readPoleRequest(options, discrete);
  const trimmed = minimalForm(given, { discrete, rankTolerance, keepNondynamic: true });
  const { system: X, ...found } = invertRealization(trimmed.system, request, { rankTolerance });
  const { sampleTime, inputNames, outputNames } = given;
  const model = finiteSystem(X, { sampleTime, inputNames: outputNames, outputNames: inputNames });
  const residual = inverseResidual(originalOf(system, given), trimmed.system, X, discrete);
  const { rankDecision, warnings } = joinEvidence(trimmed, found);
  return {
    model,
    ...found,
    residual,
    rankDecision,
    warnings: [...warnings, ...verify('G X G = G and X G X = X', residual, rankTolerance)],
  };
}
