// Coprime factorizations: minimal proper bases [N; M] of the null space of [I, -G].
import { unless } from '../../lib/errors.js';
import {} from '../analysis/structure/decomposition.js';
import { splitBySchur } from '../analysis/structure/stability-split.js';
import { negate } from '../linalg/arithmetic.js';
import { hstack, identity, vstack, zeros } from '../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { joinEvidence } from '../linalg/subspace.js';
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
import { checkPoints } from './check-points.js';
import { innerGain, readPoleRequest, withFeedback, type FreePoleOptions, type PoleRequest } from './gains.js';
import { annihilationResidual, basisOf, inputRows, nullSpaceOf } from './null-space/pencil.js';
import { outputRange } from './null-space/rational.js';

/** G = N M^-1 on the right, or M^-1 N on the left. Both are proper and share states as many as the McMillan degree of G. */
export interface CoprimeFactors extends RankEvidence, Verified {
  readonly numerator: DenseSystem;
  readonly denominator: DenseSystem;
}

const GOOD_ENOUGH = 1e-11;

type Graph = RankEvidence & { readonly factors: Realization; readonly residual: number };

/** [G; I] for an invertible E. It needs no orthogonal transformation, which would mix the time scales. */
function plainGraph(system: Realization): Graph {
  const { A, E, B, C, D } = balanceRealization(system);
  const factors = { A, E, B, C: vstack(C, zeros(B.cols, A.rows)), D: vstack(D, identity(B.cols)) };
  return { factors, residual: 0, rankDecision: null, warnings: [] };
}

function nullSpaceGraph({ A, E, B, C, D }: Realization, request: PoleRequest, options: RankOptions): Graph {
  const graph = { A, E, B: hstack(zeros(A.rows, C.rows), B), C, D: hstack(negate(identity(C.rows)), D) };
  const space = nullSpaceOf(graph, inputRows(graph), options);
  const factors = basisOf(space.block, request);
  return { ...space, factors, residual: annihilationResidual(space.normalized, factors, request.discrete) };
}

/** The same with its stable and its other poles on states of their own. */
function splitByStability(system: Realization, discrete: boolean): Realization {
  const form = schurForm(system);
  const stable = form.eigenvalues.map((pole) => stabilityMargin(pole, discrete) > 0);
  return { ...sumOfParts(...splitBySchur(system, form, stable)), D: system.D };
}

/** The inner [N; M] with the range of `graph`, and how well it factors G. */
function normalized(graph: Realization, G: Realization, discrete: boolean) {
  function attempt(system: Realization) {
    const { F, H } = innerGain(system, discrete);
    const factors = withFeedback(system, F, H);
    const [N, M] = [outputRange(factors, 0, G.C.rows), outputRange(factors, G.C.rows)];
    const points = checkPoints(factors, discrete);
    const product = sampledProduct(sampledData(balanceRealization(G), points), sampledData(M, points));
    const residual = Math.max(innerMismatch(sampled(factors, points)), mismatch(product, sampled(N, points)));
    return { factors, residual };
  }
  const failures = ['SINGULAR_EQUATION', 'ILL_CONDITIONED'] as const;
  const first = unless(failures, () => attempt(graph));
  if (first && first.residual < GOOD_ENOUGH) return first;
  // An unstable pole of small residue needs a large gain, whose terms cancel on states that it shares with slow poles.
  const again = () => attempt(splitByStability(graph, discrete));
  if (!first) return again();
  const second = unless(failures, again);
  return second && second.residual < first.residual ? second : first;
}

function coprime(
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
  const { factors, residual } = normalize ? normalized(graph.factors, oriented(given), discrete) : graph;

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
  return coprime(denseArgument('normalizedRightCoprime', system, options), false, true, options);
}

/** G = M^-1 N with N N~ + M M~ = I: the dual of `normalizedRightCoprime`. */
export function normalizedLeftCoprime(system: System, options: RankOptions = {}): CoprimeFactors {
  return coprime(denseArgument('normalizedLeftCoprime', system, options), true, true, options);
}
