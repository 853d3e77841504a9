import { DsysError } from '../../lib/errors.js';
import type { BlockOptions, PoleList } from '../analysis/structure/modal-form.js';
import { checkChoice, checkCount, checkPositive, checkType, invalidArgument } from '../arguments/checks.js';
import type { OnProgress } from '../arguments/progress.js';
import type { RankOptions } from '../linalg/rank.js';
import type { Complex } from '../linalg/types.js';
import type { System } from '../systems/any-system.js';
import type { DifferenceScheme } from '../systems/second-order/difference-schemes.js';
import type { BalancingVariant } from './second-order/variants.js';

/** How small the model should be. Give at most one of the first three. */
export interface ReductionTarget {
  /** The number of finite states of the result, unstable ones included. */
  readonly order?: number | undefined;
  /** The largest error allowed, in the H-infinity norm. */
  readonly tolerance?: number | undefined;
  /** The same, relative to the peak gain of the stable proper part. 1e-3 if nothing is asked. */
  readonly relativeTolerance?: number | undefined;
  /** `false` skips measuring the error and testing the method's promises. */
  readonly verify?: boolean | undefined;
}

/** docs/reduction.md says which method takes which. Any other is refused. */
export interface MethodOptions extends RankOptions, BlockOptions {
  /** `'auto'` by default. */
  readonly method?: string | undefined;
  readonly onProgress?: OnProgress | undefined;
  /** Project with orthonormal bases. The transfer function is the same, but the result is not balanced. */
  readonly balancingFree?: boolean | undefined;
  /** Set the weak states to their steady state instead of zero, which keeps the DC gain. */
  readonly matchDcGain?: boolean | undefined;
  /** Change weighted or limited Gramians so that the result is sure to be stable, at some cost in accuracy. */
  readonly keepStability?: boolean | undefined;
  /** `false` lets Hankel-norm approximation change D, which about halves the error. */
  readonly keepFeedthrough?: boolean | undefined;
  /** W and V of the error V (G - Gr) W. */
  readonly inputWeight?: System | undefined;
  readonly outputWeight?: System | undefined;
  /** The frequencies that matter, in rad/s. The upper end may be Infinity. */
  readonly band?: readonly [number, number] | undefined;
  /** The times that matter, in seconds. */
  readonly timeWindow?: readonly [number, number] | undefined;
  /** What is added to a singular feedthrough; by default a small fraction of the gain, and only where needed. */
  readonly regularization?: number | undefined;
  /** Positive-real balancing with the Lyapunov controllability Gramian. */
  readonly mixed?: boolean | undefined;
  /** The level of H-infinity balancing, above 1. */
  readonly gamma?: number | undefined;
  /** The coprime factors: normalized (the default), or with an inner denominator. */
  readonly factors?: 'inner' | 'normalized' | undefined;
  /** The poles to keep, or a test for them. */
  readonly keep?: PoleList | undefined;
  readonly region?: ((pole: Complex) => boolean) | undefined;
  /** Whether the modes that are left out change nothing, D or C. The last two keep the DC gain. For a second-order model, which Gramians are balanced. */
  readonly variant?: 'truncate' | 'match-dc' | 'correct-output' | BalancingVariant | undefined;
  /** Drop the states whose Hankel singular value within their block is no larger. */
  readonly cutoff?: number | undefined;
  /** The method that index-aware reduction applies to the ordinary differential equation. */
  readonly innerMethod?: string | undefined;
  /** Forces the low-rank methods for large sparse models, or forbids them. By default the size decides. */
  readonly lowRank?: boolean | undefined;
  /** The most steps that an iterative method may take. */
  readonly maxIterations?: number | undefined;
  /** Where to match moments (`Infinity` for Markov parameters), or near which point to keep poles. */
  readonly points?: ArrayLike<Complex | number> | undefined;
  /** `false` matches half as many moments, with a projection that is the same on both sides. */
  readonly twoSided?: boolean | undefined;
  /** The unit of frequency in which sqa and back-conversion work, in rad/s. */
  readonly frequencyScale?: number | undefined;
  /** The block whose eigenvectors dominant-gramian projects on. */
  readonly gramian?: `${'controllability' | 'observability'}-${'position' | 'velocity'}` | undefined;
  /** The step, in seconds, and the difference scheme of srlrg and srlrh. */
  readonly timeStep?: number | undefined;
  readonly scheme?: DifferenceScheme | undefined;
}

export const DEFAULT_RELATIVE_TOLERANCE = 1e-3;
export const targetKeys = ['order', 'tolerance', 'relativeTolerance', 'verify'] as const;
export const commonKeys = ['method', 'rankTolerance', 'onProgress'] as const;

export function checkTarget(target: ReductionTarget): void {
  checkCount('order', target.order);
  checkPositive('tolerance', target.tolerance);
  checkPositive('relativeTolerance', target.relativeTolerance);
  checkType('verify', target.verify, 'boolean');
  const given = targetKeys.filter((key) => key !== 'verify' && target[key] !== undefined);
  if (given.length > 1) throw new DsysError('INVALID_ARGUMENT', `Give only one of ${given.join(' and ')}.`);
}

function checkInterval(
  name: string,
  ends: readonly [number, number] | undefined,
  mayBeEndless: boolean,
): void {
  if (ends === undefined) return;
  const isSound = Array.isArray(ends) && ends.length === 2 && ends.every((end) => typeof end === 'number');
  if (!(isSound && ends[0] >= 0 && ends[0] < ends[1] && (mayBeEndless || ends[1] < Infinity)))
    throw invalidArgument(name, '[from, to] with 0 <= from < to', ends);
}

/** What can be checked without the model. */
export function checkMethodOptions(options: MethodOptions): void {
  for (const name of ['rankTolerance', 'regularization', 'gamma', 'cutoff'] as const)
    checkPositive(name, options[name]);
  for (const name of ['balancingFree', 'matchDcGain', 'keepStability', 'keepFeedthrough', 'mixed'] as const)
    checkType(name, options[name], 'boolean');
  for (const name of ['onProgress', 'region'] as const) checkType(name, options[name], 'function');
  checkInterval('band', options.band, true);
  checkInterval('timeWindow', options.timeWindow, false);
  checkChoice('factors', options.factors, ['inner', 'normalized']);
  checkType('lowRank', options.lowRank, 'boolean');
}
