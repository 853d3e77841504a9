// Conversions, inverses and factorizations, by the names of Varga's Descriptor Systems Toolbox. A tf or zpk model
// gives results of its own kind.
import { DsysError } from '../../lib/errors.js';
import {
  explicitForm,
  irreducibleRealization,
  minimalRealization,
} from '../analysis/structure/realization.js';
import { toTransferMatrix, toZeroPoleGain } from '../analysis/structure/transfer-matrix.js';
import { checkOptions } from '../arguments/checks.js';
import { conjugate } from '../factorization/conjugate.js';
import { normalizedLeftCoprime, normalizedRightCoprime } from '../factorization/coprime.js';
import type { FreePoleOptions } from '../factorization/gains.js';
import { innerOuter } from '../factorization/inner-outer.js';
import { inverse } from '../factorization/inverse.js';
import { pseudoInverse } from '../factorization/pseudo-inverse.js';
import { spectralSplit } from '../factorization/spectral-split.js';
import type { RankEvidence } from '../linalg/rank.js';
import type { System } from '../systems/any-system.js';
import type { TransferMatrix, ZeroPoleGain } from '../systems/rational/types.js';
import type { StateSpace } from '../systems/state-space/system.js';
import { readChoice, readTolerance, refuseExtra, type Tolerance } from './arguments.js';
import { inFormOf } from './models.js';
import { noted, warningsOf } from './warnings.js';

/** The options of a function whose last argument is the tolerance. */
function lastly(owner: string, [tol, ...extra]: [tol?: Tolerance]): ReturnType<typeof readTolerance> {
  refuseExtra(owner, extra);
  return readTolerance(tol);
}

const modelOf = <Model extends System>(result: RankEvidence & { model: Model }): Model =>
  noted(result.model, result);

function pairOf(
  system: System,
  evidence: RankEvidence,
  first: StateSpace,
  second: StateSpace,
): [System, System] {
  const [a, b] = [first, second].map((part) => inFormOf([system], part, 'lowest terms'));
  return noted([a, b], evidence, { warnings: [a, b].flatMap(warningsOf) });
}

/** Each entry in lowest terms. */
export function dss2zpk(system: System, ...tol: [tol?: Tolerance]): ZeroPoleGain {
  return modelOf(toZeroPoleGain(system, lastly('dss2zpk', tol)));
}

/** Each entry in lowest terms. */
export function dss2tm(system: System, ...tol: [tol?: Tolerance]): TransferMatrix {
  return modelOf(toTransferMatrix(system, lastly('dss2tm', tol)));
}

/** A minimal realization. */
export function tm2dss(system: System, ...tol: [tol?: Tolerance]): StateSpace {
  return modelOf(minimalRealization(system, lastly('tm2dss', tol)));
}

/** A realization without E. @throws IMPROPER */
export function dss2ss(system: System, ...tol: [tol?: Tolerance]): StateSpace {
  return modelOf(explicitForm(system, lastly('dss2ss', tol)));
}

/** With `'irreducible'`, non-dynamic modes stay. */
export function dsminreal(
  system: System,
  tol?: Tolerance,
  job: 'minimal' | 'irreducible' = 'minimal',
): System {
  const realize =
    readChoice('The job', job, ['minimal', 'irreducible']) === 'minimal'
      ? minimalRealization
      : irreducibleRealization;
  return inFormOf([system], modelOf(realize(system, readTolerance(tol))), 'lowest terms');
}

/** G'(-s) or G'(1/z). */
export function sconj(system: System, ...extra: never[]): System {
  refuseExtra('sconj', extra);
  return inFormOf([system], conjugate(system), 'lowest terms');
}

/** The inverse, or a generalized one, whose free poles `options` may set. */
export function sinv(system: System, tol?: Tolerance, options: FreePoleOptions = {}): System {
  checkOptions('sinv', options, ['stable', 'poles']);
  return inFormOf([system], modelOf(inverse(system, { ...options, ...readTolerance(tol) })), 'lowest terms');
}

/** The inverse of a square model. @throws SINGULAR_MATRIX, SIZE_MISMATCH */
export function inv(system: System, ...extra: never[]): System {
  refuseExtra('inv', extra);
  const result = inverse(system);
  if (system.inputs !== system.outputs)
    throw new DsysError('SIZE_MISMATCH', 'inv needs as many inputs as outputs. Use sinv.');
  if (result.rank < system.inputs)
    throw new DsysError('SINGULAR_MATRIX', 'The model is singular at every frequency. Use sinv.');
  return inFormOf([system], modelOf(result));
}

/** The Moore-Penrose inverse. */
export function spinv(system: System, ...tol: [tol?: Tolerance]): System {
  return inFormOf([system], modelOf(pseudoInverse(system, lastly('spinv', tol))), 'lowest terms');
}

/** G = N M^-1 with N~ N + M~ M = I. */
export function nrcf(system: System, ...tol: [tol?: Tolerance]): [N: System, M: System] {
  const result = normalizedRightCoprime(system, lastly('nrcf', tol));
  return pairOf(system, result, result.numerator, result.denominator);
}

/** G = M^-1 N with N N~ + M M~ = I. */
export function nlcf(system: System, ...tol: [tol?: Tolerance]): [N: System, M: System] {
  const result = normalizedLeftCoprime(system, lastly('nlcf', tol));
  return pairOf(system, result, result.numerator, result.denominator);
}

/** G = Gi Go. */
export function iofac(system: System, ...tol: [tol?: Tolerance]): [Gi: System, Go: System] {
  const result = innerOuter(system, lastly('iofac', tol));
  return pairOf(system, result, result.inner, result.outer);
}

/** G = G1 + G2, where the strictly proper G1 has the finite poles, or the stable ones. */
export function specdec(
  system: System,
  job: 'finite' | 'stable' = 'finite',
  ...tol: [tol?: Tolerance]
): [G1: System, G2: System] {
  const result = spectralSplit(system, {
    ...lastly('specdec', tol),
    select: readChoice('The job', job, ['finite', 'stable']),
  });
  return pairOf(system, result, result.first, result.second);
}
