// Coprime factorizations, from a minimal proper basis [N; M] of the null space of [I, -G].
import { negate } from '../linalg/arithmetic.js';
import { hstack, identity, zeros } from '../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { joinEvidence } from '../linalg/subspace.js';
import type { System } from '../systems/any-system.js';
import { denseArgument } from '../systems/dense-argument.js';
import { boundaryPoints, innerMismatch, sampled, verify, type Verified } from '../systems/identity-checks.js';
import { minimalForm } from '../systems/minimal/minimal.js';
import {
  isDiscrete,
  makeSystem,
  transposeRealization,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';
import { innerGain, readPoleRequest, withFeedback, type FreePoleOptions } from './gains.js';
import { annihilationResidual, basisOf, inputRows, nullSpaceOf } from './null-space/pencil.js';
import { outputRange } from './null-space/rational.js';

/** G = N M^-1 on the right, or M^-1 N on the left. Both are proper and share states as many as the McMillan degree of G. */
export interface CoprimeFactors extends RankEvidence, Verified {
  readonly numerator: DenseSystem;
  readonly denominator: DenseSystem;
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
  const { A, E, B, C, D } = trimmed.system;
  const graph = { A, E, B: hstack(zeros(A.rows, C.rows), B), C, D: hstack(negate(identity(C.rows)), D) };
  const space = nullSpaceOf(graph, inputRows(graph), options);
  let factors = basisOf(space.block, request);
  let residual = 0;
  if (normalize) {
    const { F, H } = innerGain(factors, discrete);
    factors = withFeedback(factors, F, H);
    residual = innerMismatch(sampled(factors, boundaryPoints(factors, discrete)));
  }
  residual = Math.max(residual, annihilationResidual(space.normalized, factors, discrete));

  const { rankDecision, warnings } = joinEvidence(trimmed, space);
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
 * Method: `properRightCoprime` and one Riccati equation. Cost: O(n^3).
 * @throws ILL_CONDITIONED if either identity fails at the sample points.
 */
export function normalizedRightCoprime(system: System, options: RankOptions = {}): CoprimeFactors {
  return coprime(denseArgument('normalizedRightCoprime', system, options), false, true, options);
}

/** G = M^-1 N with N N~ + M M~ = I: the dual of `normalizedRightCoprime`. */
export function normalizedLeftCoprime(system: System, options: RankOptions = {}): CoprimeFactors {
  return coprime(denseArgument('normalizedLeftCoprime', system, options), true, true, options);
}
