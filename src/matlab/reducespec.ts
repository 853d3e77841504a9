// The task-based workflow: reducespec describes a reduction, and getrom carries it out.
import { DsysError } from '../../lib/errors.js';
import { checkOptions, checkPositive, invalidArgument } from '../arguments/checks.js';
import { modulus } from '../linalg/complex.js';
import type { Complex } from '../linalg/types.js';
import type { MethodOptions, ReductionTarget } from '../reduction/options.js';
import { planReduction, reduce, type ReductionPlan } from '../reduction/reduce.js';
import type { Reduction } from '../reduction/result.js';
import { requireSystem, type System } from '../systems/any-system.js';
import { readChoice, readPairs, refuseExtra } from './arguments.js';
import { balancedMethod, type BalancedOptions } from './balanced-options.js';
import { noted } from './warnings.js';

export interface ReductionSpec {
  readonly Model: System;
  readonly Method: 'balanced' | 'ncf' | 'modal';
  /** May be changed at any time, as in MATLAB. Only `'balanced'` has options. */
  readonly Options: BalancedOptions;
  /** The Hankel singular values, with Infinity for each unstable pole. */
  readonly Sigma: Float64Array;
}

const optionNames = [
  'Goal',
  'FreqIntervals',
  'TimeIntervals',
  'InputWeight',
  'OutputWeight',
  'Regularization',
] as const;
/** The last plan of each specification, which is reused while the options stay. */
const plans = new WeakMap<
  ReductionSpec,
  { options: MethodOptions; plan: ReductionPlan<System> } | undefined
>();

/** With Infinity in front for each unstable pole that the method keeps. */
export function allValues(
  plan: Pick<ReductionPlan, 'hankelSingularValues' | 'unstableOrder' | 'method'>,
): Float64Array {
  const kept = plan.method === 'coprime' ? 0 : plan.unstableOrder;
  return Float64Array.of(...Array<number>(kept).fill(Infinity), ...(plan.hankelSingularValues ?? []));
}

function planFor(spec: ReductionSpec, elimination?: unknown): ReductionPlan<System> {
  checkOptions('R.Options', spec.Options, spec.Method === 'balanced' ? optionNames : []);
  const matchDcGain = readChoice('Method', elimination ?? 'Truncate', ['MatchDC', 'Truncate']) === 'MatchDC';
  const options: MethodOptions = {
    balanced: () => balancedMethod(spec.Model, spec.Options, elimination),
    ncf: () => ({ method: 'coprime', matchDcGain }),
    modal: () => ({ method: 'modal' }),
  }[spec.Method]();
  const last = plans.get(spec);
  const keys = Object.keys({ ...options, ...last?.options }) as (keyof MethodOptions)[];
  if (last && keys.every((key) => last.options[key] === options[key])) return last.plan;
  const plan = planReduction(spec.Model, options);
  plans.set(spec, { options, plan });
  return plan;
}

/** `reducespec(sys, 'balanced' | 'ncf' | 'modal')`. The work is done by `getrom`, or when `Sigma` is read. */
export function reducespec(system: System, method: string, ...extra: never[]): ReductionSpec {
  refuseExtra('reducespec', extra);
  requireSystem('sys', system);
  const spec: ReductionSpec = Object.freeze({
    Model: system,
    Method: readChoice('The method', method, ['balanced', 'ncf', 'modal']),
    Options: {},
    get Sigma() {
      return allValues(planFor(spec));
    },
  });
  plans.set(spec, undefined);
  return spec;
}

function modalRom({ Model }: ReductionSpec, pairs: readonly unknown[]): Reduction<System> {
  const given = readPairs('getrom', pairs, ['Frequency', 'Damping', 'Method']);
  const [frequency, damping] = (['Frequency', 'Damping'] as const).map((name) => {
    const ends = given[name] ?? [-Infinity, Infinity];
    if (!(Array.isArray(ends) && ends.length === 2 && ends[0] <= ends[1]))
      throw invalidArgument(name, '[from, to]', ends);
    return (value: number) => value >= ends[0] && value <= ends[1];
  });
  const step = Math.abs(Model.sampleTime);
  function region(pole: Complex): boolean {
    const s =
      step > 0 ? { re: Math.log(modulus(pole)) / step, im: Math.atan2(pole.im, pole.re) / step } : pole;
    return frequency(modulus(s)) && damping(s.re === -Infinity ? 1 : -s.re / modulus(s));
  }
  const isMatched = readChoice('Method', given.Method ?? 'MatchDC', ['MatchDC', 'Truncate']) === 'MatchDC';
  return reduce(Model, { method: 'modal', region, variant: isMatched ? 'match-dc' : 'truncate' });
}

/** The lowest order at which the method's own bound, such as that on the relative error, is at most `limit`. */
export function orderForOwnBound(plan: ReductionPlan<System>, limit: number): number {
  checkPositive('MaxError', limit);
  let [low, high] = [-1, plan.hankelSingularValues?.length ?? 0];
  while (high - low > 1) {
    const order = Math.floor((low + high) / 2);
    const result = plan.reduce({ order, verify: false });
    if (result.order <= order && (result.ownBound?.bound ?? Infinity) <= limit) high = order;
    else low = order;
  }
  return high;
}

function balancedRom(spec: ReductionSpec, pairs: readonly unknown[]): Reduction<System> {
  const { Method, ...wanted } = readPairs('getrom', pairs, ['Order', 'MaxError', 'MinEnergy', 'Method']);
  if (Object.keys(wanted).length > 1)
    throw new DsysError('INVALID_ARGUMENT', 'Give only one of Order, MaxError and MinEnergy.');
  const { Order, MaxError, MinEnergy } = wanted as Partial<Record<string, number>>;
  checkPositive('MinEnergy', MinEnergy);
  const plan = planFor(spec, Method);
  const least = (MinEnergy ?? 0) * (plan.hankelSingularValues?.[0] ?? 0);
  let target: ReductionTarget = { order: Order, tolerance: MaxError };
  if (MinEnergy !== undefined) target = { order: allValues(plan).filter((value) => value >= least).length };
  if (MaxError !== undefined && plan.method === 'stochastic')
    target = { order: orderForOwnBound(plan, MaxError) };
  return plan.reduce(target);
}

/**
 * `getrom(R, 'Order', n)`, or with `MaxError` or `MinEnergy`; `Method` is `'matchDC'` (the default) or `'truncate'`.
 * A modal specification takes `Frequency` and `Damping`. Gives the model and the evidence of `reduce`.
 */
export function getrom(spec: ReductionSpec, ...pairs: unknown[]): [System, Reduction<System>] {
  if (!plans.has(spec)) throw invalidArgument('R', 'what reducespec returned', spec);
  const result = spec.Method === 'modal' ? modalRom(spec, pairs) : balancedRom(spec, pairs);
  return [noted(result.model, result), result];
}
