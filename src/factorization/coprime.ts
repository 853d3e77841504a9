// Coprime factorizations: minimal proper bases [N; M] of the null space of [I, -G].
import { DsysError, unless } from '../../lib/errors.js';
import { splitBySchur } from '../analysis/structure/stability-split.js';
import { inputFrame } from '../equations/riccati/linearized.js';
import { multiply, negate, reciprocals, transposeTimes } from '../linalg/arithmetic.js';
import { hstack, identity, upperPart, vstack, zeros } from '../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { joinEvidence } from '../linalg/subspace.js';
import type { DenseMatrix } from '../linalg/types.js';
import { schurForm } from '../pencil/schur.js';
import { isSurelyInvertible, stabilityMargin } from '../pencil/stability-region.js';
import type { System } from '../systems/any-system.js';
import { sumOfParts } from '../systems/connect/assemble.js';
import { denseArgument } from '../systems/dense-argument.js';
import {
  innerMismatch,
  mismatch,
  sampled,
  sampledData,
  sampledProduct,
  samplePoints,
  verify,
  type Verified,
} from '../systems/identity-checks.js';
import { minimalForm } from '../systems/minimal/minimal.js';
import {
  isDiscrete,
  makeSystem,
  transposeRealization,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';
import { balanceRealization } from '../systems/transform/balance.js';
import { normalizePencil, scalePorts } from '../systems/transform/normalized.js';
import { checkPoints } from './check-points.js';
import { innerGain, readPoleRequest, type FreePoleOptions, type PoleRequest } from './gains.js';
import { basisOf, inputRows, nullSpaceOf } from './null-space/pencil.js';
import { outputRange } from './null-space/rational.js';
import { originalOf, type Original } from './original.js';

/** G = N M^-1 on the right, or M^-1 N on the left. Both are proper and share states as many as the McMillan degree of G. */
export interface CoprimeFactors extends RankEvidence, Verified {
  readonly numerator: DenseSystem;
  readonly denominator: DenseSystem;
}

const GOOD_ENOUGH = 1e-11;
/** The factors always exist, so these failures are those of the arithmetic. */
const BEYOND_DOUBLES = [
  'SINGULAR_EQUATION',
  'SINGULAR_MATRIX',
  'ILL_CONDITIONED',
  'NOT_FINITE',
  'OVERFLOW',
] as const;

type Graph = RankEvidence & { readonly factors: Realization };

/** [G; I] for an invertible E. It needs no orthogonal transformation, which would mix the time scales. */
function plainGraph(system: Realization): Graph {
  const { A, E, B, C, D } = balanceRealization(system);
  const factors = { A, E, B, C: vstack(C, zeros(B.cols, A.rows)), D: vstack(D, identity(B.cols)) };
  return { factors, rankDecision: null, warnings: [] };
}

function nullSpaceGraph({ A, E, B, C, D }: Realization, request: PoleRequest, options: RankOptions): Graph {
  const graph = { A, E, B: hstack(zeros(A.rows, C.rows), B), C, D: hstack(negate(identity(C.rows)), D) };
  const space = nullSpaceOf(graph, inputRows(graph), options);
  return { ...space, factors: basisOf(space.block, request) };
}

/** How far G M is from N, in units that even out the ports of the realization `G`. */
function quotientResidual(
  original: Original,
  G: Realization,
  factors: Realization,
  discrete: boolean,
): number {
  const { system, inputs, outputs } = normalizePencil(G);
  const points = samplePoints(system, discrete);
  const even = scalePorts(factors, Float64Array.of(...outputs, ...reciprocals(inputs)));
  const [N, M] = [outputRange(even, 0, outputs.length), outputRange(even, outputs.length)];
  return mismatch(
    sampledProduct(original(points, outputs, inputs), sampledData(M, points)),
    sampled(N, points),
  );
}

/** The same with its stable and its other poles on states of their own. */
function splitByStability(system: Realization, discrete: boolean): Realization {
  const form = schurForm(system);
  const stable = form.eigenvalues.map((pole) => stabilityMargin(pole, discrete) > 0);
  return { ...sumOfParts(...splitBySchur(system, form, stable)), D: system.D };
}

/** The same in the frame of its inputs, where a large gain adds no rounding to the equations that it does not drive. */
function withCompressedInputs(system: Realization): Realization {
  const { V, W } = inputFrame(system);
  const turned = (M: DenseMatrix) => transposeTimes(W, multiply(M, V));
  const { A, E, B, C, D } = system;
  return {
    A: turned(A),
    E: E && upperPart(turned(E)),
    B: upperPart(transposeTimes(W, B)),
    C: multiply(C, V),
    D,
  };
}

/** The inner [N; M] with the range of `graph`, and how well it factors G. */
function normalized(original: Original, graph: Realization, discrete: boolean) {
  const outputs = graph.C.rows - graph.B.cols;
  function attempt(system: Realization) {
    const factors = innerGain(system, discrete).inner;
    const [N, M] = [outputRange(factors, 0, outputs), outputRange(factors, outputs)];
    const points = checkPoints(factors, discrete);
    const product = sampledProduct(original(points), sampledData(M, points));
    const residual = Math.max(innerMismatch(sampled(factors, points)), mismatch(product, sampled(N, points)));
    return { factors, residual };
  }
  // An unstable pole of small residue needs a large gain, whose terms cancel on states that it shares with slow poles.
  const realizations = [
    () => graph,
    () => splitByStability(graph, discrete),
    () => withCompressedInputs(graph),
  ];
  let best: ReturnType<typeof attempt> | undefined;
  for (const realization of realizations) {
    const found = unless(BEYOND_DOUBLES, () => attempt(realization()));
    if (found && found.residual < (best?.residual ?? Infinity)) best = found;
    if (best && best.residual < GOOD_ENOUGH) break;
  }
  if (best) return best;
  throw new DsysError(
    'ILL_CONDITIONED',
    'Rounding hides the normalized factors: their poles lie too far apart or too near the stability boundary, as at a ' +
      'very high or low gain. Choose units of the inputs and outputs in which the gain is nearer to 1.',
  );
}

function coprime(
  model: System,
  given: DenseSystem,
  left: boolean,
  normalize: boolean,
  options: RankOptions & FreePoleOptions,
): CoprimeFactors {
  const oriented = (system: Realization) => (left ? transposeRealization(system) : system);
  const [discrete, { rankTolerance }] = [isDiscrete(given), options];
  const request = readPoleRequest(options, discrete);
  const trimmed = minimalForm(oriented(given), { discrete, rankTolerance, keepNondynamic: true });
  const { E, C } = trimmed.system;
  const graph =
    normalize && (!E || isSurelyInvertible(E))
      ? plainGraph(trimmed.system)
      : nullSpaceGraph(trimmed.system, request, options);
  const original = originalOf(model, given, left);
  const { factors, residual } = normalize
    ? normalized(original, graph.factors, discrete)
    : { ...graph, residual: quotientResidual(original, trimmed.system, graph.factors, discrete) };

  const { rankDecision, warnings } = joinEvidence(trimmed, graph);
  const { sampleTime, inputNames, outputNames } = given;
  return {
    numerator: makeSystem(
      oriented(outputRange(factors, 0, C.rows)),
      left ? { sampleTime, inputNames } : { sampleTime, outputNames },
    ),
    denominator: makeSystem(
      oriented(outputRange(factors, C.rows)),
      left ? { sampleTime, inputNames: outputNames } : { sampleTime, outputNames: inputNames },
    ),
    residual,
    rankDecision,
    warnings: [...warnings, ...verify('The coprime factorization', residual, rankTolerance)],
  };
}

/**
 * G = N M^-1 with proper N and M, for any G. Their poles are free: see `poles` and `stable`.
 *
 * Method: orthogonal reduction of the system pencil of [I, -G]. Cost: O(n^3).
 * @throws ILL_CONDITIONED if G M and N differ at the sample points.
 */
export function properRightCoprime(
  system: System,
  options: RankOptions & FreePoleOptions = {},
): CoprimeFactors {
  return coprime(
    system,
    denseArgument('properRightCoprime', system, options, ['poles', 'stable']),
    false,
    false,
    options,
  );
}

/** G = M^-1 N: the dual of `properRightCoprime`. */
export function properLeftCoprime(
  system: System,
  options: RankOptions & FreePoleOptions = {},
): CoprimeFactors {
  return coprime(
    system,
    denseArgument('properLeftCoprime', system, options, ['poles', 'stable']),
    true,
    false,
    options,
  );
}

/**
 * G = N M^-1 with stable proper factors and N~ N + M~ M = I. G may be improper or have poles on the stability
 * boundary. The factors are unique up to a constant orthogonal matrix on the right.
 *
 * Method: one Riccati equation, for [G; I] or, where E is singular, for the factors of `properRightCoprime`. Both
 * identities are checked against the given G, at the frequencies of the factors' poles too. Cost: O(n^3).
 * @throws ILL_CONDITIONED if either identity fails at the sample points.
 */
export function normalizedRightCoprime(system: System, options: RankOptions = {}): CoprimeFactors {
  return coprime(system, denseArgument('normalizedRightCoprime', system, options), false, true, options);
}

/** G = M^-1 N with N N~ + M M~ = I: the dual of `normalizedRightCoprime`. */
export function normalizedLeftCoprime(system: System, options: RankOptions = {}): CoprimeFactors {
  return coprime(system, denseArgument('normalizedLeftCoprime', system, options), true, true, options);
}
