// MATLAB's options for balanced truncation, as options of `planReduction`.
import { DsysError } from '../../lib/errors.js';
import { zeros } from '../linalg/dense.js';
import { readDense, toRows, type MatrixInput } from '../linalg/input.js';
import type { MethodOptions } from '../reduction/options.js';
import { isSystem, toStateSpace, type System } from '../systems/any-system.js';
import { QUIETLY_DENSE_STATES } from '../systems/limits.js';
import { ss } from '../systems/state-space/construct.js';
import { isSparse } from '../systems/state-space/system.js';
import { optional, readChoice } from './arguments.js';

export interface BalancedOptions {
  /** `'absolute'` or `'relative'`. */
  Goal?: string;
  FreqIntervals?: MatrixInput;
  TimeIntervals?: MatrixInput;
  InputWeight?: System | MatrixInput;
  OutputWeight?: System | MatrixInput;
  Regularization?: number | 'auto';
}

function interval(name: string, given: MatrixInput | undefined): [number, number] | undefined {
  if (optional<unknown>(given) === undefined) return undefined;
  // An endless interval is no matrix of finite numbers.
  const ends = Array.isArray(given) ? given.flat() : toRows(readDense(name, given as MatrixInput)).flat();
  if (ends.length !== 2) throw new DsysError('UNSUPPORTED', `${name} must be one interval [from, to].`);
  return ends as [number, number];
}

function weight(name: string, given: System | MatrixInput | undefined): System | undefined {
  if (isSystem(given)) return given;
  if (optional<unknown>(given) === undefined) return undefined;
  const D = readDense(name, given as MatrixInput);
  return ss({ A: zeros(0, 0), B: zeros(0, D.cols), C: zeros(D.rows, 0), D });
}

/** `elimination` is `'MatchDC'`, the default, or `'Truncate'`. Large sparse and second-order models are truncated. */
export function balancedMethod(
  system: System,
  options: BalancedOptions,
  elimination: unknown,
): MethodOptions {
  const first = system.kind === 'second-order' ? undefined : toStateSpace(system);
  const isDense = first !== undefined && !(isSparse(first) && first.states > QUIETLY_DENSE_STATES);
  const chosen = readChoice('The method', elimination ?? (isDense ? 'MatchDC' : 'Truncate'), [
    'MatchDC',
    'Truncate',
  ]);
  const matchDcGain = chosen === 'MatchDC';
  const { Goal = 'absolute', Regularization = 'auto' } = options;
  const band = interval('FreqIntervals', options.FreqIntervals);
  const timeWindow = interval('TimeIntervals', options.TimeIntervals);
  const inputWeight = weight('InputWeight', options.InputWeight);
  const outputWeight = weight('OutputWeight', options.OutputWeight);
  const asked = [
    readChoice('The error goal', Goal, ['absolute', 'relative']) === 'relative' && {
      method: 'stochastic',
      regularization: Regularization === 'auto' || Regularization === 0 ? undefined : Regularization,
    },
    band && { method: 'frequency-limited', band },
    timeWindow && { method: 'time-limited', timeWindow },
    (inputWeight ?? outputWeight) && { method: 'frequency-weighted', inputWeight, outputWeight },
  ].filter((one) => one !== undefined && one !== false);
  if (asked.length > 1)
    throw new DsysError(
      'UNSUPPORTED',
      'Give only one of a relative error, weights, FreqIntervals and TimeIntervals.',
    );
  return asked.length > 0
    ? { ...asked[0], matchDcGain }
    : { method: matchDcGain ? 'spa' : isDense ? 'bt' : 'auto' };
}
