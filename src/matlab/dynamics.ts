// Poles, zeros, minimal realizations and sampling, by the names of the Control System Toolbox.
import { DsysError } from '../../lib/errors.js';
import { matchedForm } from '../analysis/discretize/matched.js';
import {
  toContinuousTime,
  toDiscreteTime,
  type DiscreteTimeOptions,
} from '../analysis/discretize/sampling.js';
import { poles } from '../analysis/structure/poles.js';
import { minimalRealization } from '../analysis/structure/realization.js';
import { toZeroPoleGain } from '../analysis/structure/transfer-matrix.js';
import { zeros } from '../analysis/structure/zeros.js';
import { checkPositive, checkType } from '../arguments/checks.js';
import type { MatrixInput } from '../linalg/input.js';
import { EPS, type Complex } from '../linalg/types.js';
import { isSystem, type System } from '../systems/any-system.js';
import { withoutCommonRoots } from '../systems/rational/arithmetic.js';
import { lowestTerms } from '../systems/rational/lowest-terms.js';
import { isRational, makeZeroPoleGain } from '../systems/rational/rational.js';
import {
  optional,
  readChoice,
  readPairs,
  readTolerance,
  refuseExtra,
  type Omitted,
  type Tolerance,
} from './arguments.js';
import { dss, inFormOf } from './models.js';
import { noted } from './warnings.js';

/** The finite poles. */
export function pole(system: System, ...extra: never[]): Complex[] {
  refuseExtra('pole', extra);
  if (isRational(system) && system.inputs * system.outputs === 1)
    return [...toZeroPoleGain(system).model.poles[0][0]];
  const result = poles(system);
  return noted(result.finite, result);
}

/** The zeros of a SISO model, and its gain in the sense of `zpk`. */
export function zero(system: System, ...extra: never[]): [z: Complex[], gain: number] {
  refuseExtra('zero', extra);
  if (isSystem(system) && (system.inputs !== 1 || system.outputs !== 1))
    throw new DsysError('SIZE_MISMATCH', 'zero needs one input and one output. Use tzero.');
  const result = toZeroPoleGain(system, { minimal: false });
  return noted([[...result.model.zeros[0][0]], result.model.gain[0][0]], result);
}

/** The finite invariant zeros, and the normal rank of the transfer function. */
export function tzero(system: System, tol?: Tolerance): [z: Complex[], nrank: number];
export function tzero(
  A: MatrixInput,
  B: MatrixInput,
  C: MatrixInput,
  D: MatrixInput,
  E?: MatrixInput,
  tol?: Tolerance,
): [z: Complex[], nrank: number];
export function tzero(...given: unknown[]): [Complex[], number] {
  const count = isSystem(given[0]) ? 1 : 5;
  refuseExtra('tzero', given.slice(count + 1));
  const [A, B, C, D, E = []] = given as MatrixInput[];
  const result = zeros(isSystem(given[0]) ? given[0] : dss(A, B, C, D, E), readTolerance(given[count]));
  return noted([result.finite, result.normalRank], result);
}

/** Removes hidden states, or cancels zeros and poles that agree to `tol`, by default sqrt(eps). Nothing is printed. */
export function minreal(
  system: System,
  tol?: number | Omitted,
  verbose?: boolean,
  ...extra: never[]
): System {
  refuseExtra('minreal', extra);
  checkType('verbose', verbose, 'boolean');
  const tolerance = optional(tol) ?? Math.sqrt(EPS);
  checkPositive('tol', tolerance);
  if (!isRational(system)) {
    const result = minimalRealization(system, { rankTolerance: tolerance });
    return noted(result.model, result);
  }
  const { zeros: above, poles: below, gain } = toZeroPoleGain(system).model;
  const lowest = makeZeroPoleGain(system, (i, j) => {
    const factors = { zeros: above[i][j], poles: below[i][j], gain: gain[i][j] };
    if (system.kind === 'zpk') return withoutCommonRoots(factors, tolerance);
    return lowestTerms({ num: system.num[i][j], den: system.den[i][j] }, factors, tolerance);
  });
  return inFormOf([system], lowest);
}

/** The argument of `c2d` and `d2c` after the sample time: a method, or these options. */
export interface SamplingOptions {
  readonly Method?: string;
  readonly PrewarpFrequency?: number;
}

function readSampling(owner: string, how: unknown, rest: readonly unknown[]): DiscreteTimeOptions {
  const methods = ['zoh', 'foh', 'impulse', 'tustin', 'matched', 'prewarp'] as const;
  const { Method = 'zoh', PrewarpFrequency } =
    typeof how === 'object' && optional(how)
      ? readPairs(owner, [how], ['Method', 'PrewarpFrequency'])
      : { Method: optional(how), PrewarpFrequency: undefined };
  const method = readChoice('The method', Method, methods);
  refuseExtra(owner, rest.slice(method === 'prewarp' ? 1 : 0));
  return method === 'prewarp'
    ? { method: 'tustin', prewarpFrequency: (rest[0] ?? PrewarpFrequency ?? NaN) as number }
    : { method, prewarpFrequency: PrewarpFrequency as number | undefined };
}

export function c2dOptions(...pairs: unknown[]): SamplingOptions {
  return readPairs('c2dOptions', pairs, ['Method', 'PrewarpFrequency']) as SamplingOptions;
}

export function d2cOptions(...pairs: unknown[]): SamplingOptions {
  return readPairs('d2cOptions', pairs, ['Method', 'PrewarpFrequency']) as SamplingOptions;
}

function resampled(
  system: System,
  options: DiscreteTimeOptions,
  general: ReturnType<typeof toDiscreteTime>,
): System {
  // The matched roots are known exactly, and would only lose digits on the way through state space.
  const result =
    options.method === 'matched' && isRational(system)
      ? matchedForm(system, general.model.sampleTime)
      : general;
  return noted(inFormOf([system], result.model), result);
}

/** By default with a zero-order hold. */
export function c2d(
  system: System,
  Ts: number,
  method?: string | SamplingOptions,
  ...frequency: [] | [number]
): System {
  const options = readSampling('c2d', method, frequency);
  return resampled(system, options, toDiscreteTime(system, Ts, options));
}

/** By default with a zero-order hold. */
export function d2c(system: System, method?: string | SamplingOptions, ...frequency: [] | [number]): System {
  const options = readSampling('d2c', method, frequency);
  return resampled(
    system,
    options,
    toContinuousTime(system, options as Parameters<typeof toContinuousTime>[1]),
  );
}
