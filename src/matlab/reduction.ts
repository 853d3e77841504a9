// The reduction commands of the Control System and Robust Control Toolboxes.
import { DsysError } from '../../lib/errors.js';
import { hankelSingularValues } from '../analysis/energy/hankel-values.js';
import { splitFiniteInfinite, splitStableUnstable } from '../analysis/structure/splits.js';
import { negate } from '../linalg/arithmetic.js';
import type { DenseMatrix } from '../linalg/types.js';
import { balancedRealization, eliminateStates } from '../reduction/balancing/realizations.js';
import { planReduction, type ReductionPlan } from '../reduction/reduce.js';
import type { Reduction } from '../reduction/result.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { sum } from '../systems/connect/interconnect.js';
import { makeSystem, type StateSpace } from '../systems/state-space/system.js';
import { fromOneBased, optional, readChoice, readPairs, refuseExtra, type Omitted } from './arguments.js';
import { balancedMethod, type BalancedOptions } from './balanced-options.js';
import { allValues, orderForOwnBound } from './reducespec.js';
import { noted } from './warnings.js';

/** MATLAB's fields, and the evidence of `reduce`. */
export interface ReductionInfo extends Reduction<System> {
  /** With Infinity for each unstable pole that is kept. */
  readonly HSV: Float64Array;
  readonly StabSV: Float64Array;
  /** The bound of the method: on the relative error for `bstmr` and for a relative goal. */
  readonly ErrorBound: number | null;
}

function withInfo(plan: ReductionPlan<System>, result: Reduction<System>): [System, ReductionInfo] {
  const ErrorBound = result.ownBound?.measure === 'relative' ? result.ownBound.bound : result.errorBound;
  const StabSV = result.hankelSingularValues ?? new Float64Array(0);
  return [noted(result.model, result), { ...result, HSV: allValues(plan), StabSV, ErrorBound }];
}

const balredNames = [
  'StateProjection',
  'StateElimMethod',
  'ErrorBound',
  'Regularization',
  'FreqIntervals',
  'TimeIntervals',
] as const;

/** Checks the options of `balred`, and returns them as one object. */
export function balredOptions(...pairs: unknown[]): Partial<Record<(typeof balredNames)[number], unknown>> {
  return readPairs('balredOptions', pairs, balredNames);
}

/** `balred(sys, order, opts)`. It matches the DC gain unless `StateProjection` is `'Truncate'`. */
export function balred(system: System, order: number, ...pairs: unknown[]): [System, ReductionInfo] {
  if (order === undefined)
    throw new DsysError('INVALID_ARGUMENT', 'balred needs an order. hsvd gives the values to choose it by.');
  const { StateProjection, StateElimMethod, ErrorBound, ...others } = readPairs('balred', pairs, balredNames);
  const options = { ...others, Goal: ErrorBound } as BalancedOptions;
  const plan = planReduction(system, balancedMethod(system, options, StateProjection ?? StateElimMethod));
  return withInfo(plan, plan.reduce({ order }));
}

/** `[sysb, g, TL, TR] = balreal(sys)`. */
export function balreal(
  system: System,
  ...extra: never[]
): [StateSpace, Float64Array, DenseMatrix, DenseMatrix] {
  refuseExtra('balreal', extra);
  const result = balancedRealization(system);
  return [noted(result.model, result), result.hankelSingularValues, result.left, result.right];
}

/** `modred(sys, elim, 'MatchDC' | 'Truncate')`, with states numbered from 1, or a boolean for each state. */
export function modred(
  system: System,
  elim: number | readonly number[] | readonly boolean[],
  method = 'MatchDC',
  ...extra: never[]
): StateSpace {
  refuseExtra('modred', extra);
  const isMask = Array.isArray(elim) && elim.every((entry) => typeof entry === 'boolean');
  const numbers = isMask ? elim.flatMap((isGone, k) => (isGone ? [k + 1] : [])) : (elim as number | number[]);
  const choice = readChoice('The method', method, ['MatchDC', 'Truncate', 'mdc', 'del']);
  const matchDcGain = choice === 'MatchDC' || choice === 'mdc';
  return eliminateStates(system, fromOneBased('elim', numbers, toStateSpace(system).states), { matchDcGain });
}

/** The Hankel singular values, with Infinity for each unstable pole. */
export function hsvd(system: System, ...extra: never[]): Float64Array {
  refuseExtra('hsvd', extra);
  const result = hankelSingularValues(system);
  return noted(allValues({ ...result, hankelSingularValues: result.values, method: 'bt' }), result);
}

/** `[Gs, Gu] = stabsep(G)`: G = Gs + Gu, with the constant in Gs. */
export function stabsep(system: System, ...extra: never[]): [StateSpace, StateSpace] {
  refuseExtra('stabsep', extra);
  const split = splitStableUnstable(system);
  const [D] = splitFiniteInfinite(split.unstable).polynomial;
  return [noted(makeSystem({ ...split.stable, D }, split.stable), split), sum(split.unstable, negate(D))];
}

/** The arguments of the Robust Control commands: an order, or `'MaxError', limit`. */
function robustTarget(owner: string, given: readonly unknown[]): { order?: number; tolerance?: number } {
  const leads =
    typeof given[0] === 'number' || (given.length > 0 && optional(given[0] as Omitted) === undefined);
  const { MaxError, Order } = readPairs(owner, given.slice(Number(leads)), ['MaxError', 'Order']);
  const order = (Order ?? (leads ? optional(given[0]) : undefined)) as number | undefined;
  if (MaxError !== undefined) return { tolerance: MaxError as number };
  if (order === undefined)
    throw new DsysError('INVALID_ARGUMENT', `${owner} needs an order, or 'MaxError' and a limit.`);
  return { order };
}

/** `hankelmr(G, order)` or `hankelmr(G, 'MaxError', limit)`: optimal Hankel-norm approximation. */
export function hankelmr(system: System, ...rest: unknown[]): [System, ReductionInfo] {
  const target = robustTarget('hankelmr', rest);
  const plan = planReduction(system, { method: 'hna', keepFeedthrough: false });
  return withInfo(plan, plan.reduce(target));
}

/** As `hankelmr`, by balanced truncation of the normalized coprime factors. */
export function ncfmr(system: System, ...rest: unknown[]): [System, ReductionInfo] {
  const target = robustTarget('ncfmr', rest);
  const plan = planReduction(system, { method: 'coprime' });
  return withInfo(plan, plan.reduce(target));
}

/** As `hankelmr`, by stochastic balancing of the stable part; `MaxError` limits its relative error. */
export function bstmr(system: System, ...rest: unknown[]): [System, ReductionInfo] {
  const { order, tolerance } = robustTarget('bstmr', rest);
  const [stable, others] = stabsep(system);
  const unstableOrder = splitFiniteInfinite(others).finite.states;
  const plan = planReduction(stable, { method: 'stochastic' });
  const own =
    tolerance === undefined
      ? Math.max(0, (order as number) - unstableOrder)
      : orderForOwnBound(plan, tolerance);
  const result = plan.reduce({ order: own });
  const whole = { model: sum(result.model, others), order: result.order + unstableOrder, unstableOrder };
  return withInfo(
    { ...plan, unstableOrder },
    { ...result, ...whole, stable: result.stable && unstableOrder === 0 },
  );
}
