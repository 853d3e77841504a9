// The reductions of descriptor systems in Benner and Werner's MORLAB: [rom, info] = ml_xx_dss(sys, opts).
import { hankelSingularValues } from '../analysis/energy/hankel-values.js';
import { checkCount, checkFinite } from '../arguments/checks.js';
import type { MethodOptions } from '../reduction/options.js';
import { planReduction, type ReductionPlan } from '../reduction/reduce.js';
import type { Reduction } from '../reduction/result.js';
import { isSystem, toStateSpace, type System } from '../systems/any-system.js';
import { dss, type DescriptorInput } from '../systems/state-space/construct.js';
import { makeSystem, massMatrix, type StateSpace } from '../systems/state-space/system.js';
import { readChoice, readPairs } from './arguments.js';
import { orderForOwnBound } from './reducespec.js';
import { noted } from './warnings.js';

export interface MorlabOptions {
  /** `'tolerance'`, the default, or `'order'`. */
  readonly OrderComputation?: string;
  /** All states of the result: stable, unstable and those of a polynomial part. */
  readonly Order?: number;
  /** 1e-2 by default. */
  readonly Tolerance?: number;
  /** For `ml_hinfbt_dss`; Infinity by default. */
  readonly Gamma?: number;
  /** For `ml_mt_dss`: the poles to the right of it are kept. -1 by default. */
  readonly Alpha?: number;
  /** These tune MORLAB's iterations, and have no effect here. */
  readonly stabdecopts?: unknown;
  readonly infdecopts?: unknown;
  readonly lyapopts?: unknown;
  readonly careopts?: unknown;
}

/** MORLAB's fields, and the evidence of `reduce`. */
export interface MorlabInfo extends Reduction {
  readonly AbsErrorBound: number | null;
  readonly RelErrorBound: number | null;
  /** The proper and the improper characteristic values. */
  readonly Hsvp: Float64Array | null;
  readonly Hsvi: Float64Array;
  /** The stable, the unstable and the improper states of the result. */
  readonly Np: number;
  readonly Nu: number;
  readonly Ni: number;
}

/** `sys` is a system, or a plain object with A, B, C, D and E. */
export type MorlabReduction = (
  sys: System | DescriptorInput,
  opts?: MorlabOptions,
) => [StateSpace, MorlabInfo];

const tuning = ['stabdecopts', 'infdecopts', 'lyapopts', 'careopts'] as const;
const orderNames = ['OrderComputation', 'Order', 'Tolerance'] as const;

function reduceBy(plan: ReductionPlan, opts: MorlabOptions): Reduction {
  const { Order, Tolerance = 1e-2 } = opts;
  const { OrderComputation = Order !== undefined && opts.Tolerance === undefined ? 'order' : 'tolerance' } =
    opts;
  if (plan.method === 'modal') return plan.reduce();
  if (readChoice('OrderComputation', OrderComputation, ['order', 'tolerance']) === 'tolerance')
    return plan.reduce(
      plan.method === 'stochastic' ? { order: orderForOwnBound(plan, Tolerance) } : { tolerance: Tolerance },
    );
  checkCount('Order', Order);
  const least = plan.reduce({ order: 0, verify: false });
  const improper = least.model.states - least.order;
  return plan.reduce({
    order: Order === undefined ? 10 + plan.unstableOrder : Math.max(0, Order - improper),
  });
}

function morlab(
  name: string,
  method: (opts: MorlabOptions) => MethodOptions,
  names: readonly (keyof MorlabOptions)[] = orderNames,
): MorlabReduction {
  return (sys, given = {}) => {
    const opts = readPairs(name, [given], [...names, ...tuning]) as MorlabOptions;
    const result = reduceBy(planReduction(isSystem(sys) ? toStateSpace(sys) : dss(sys), method(opts)), opts);
    const { model, order, unstableOrder, errorMeasure, errorBound, ownBound } = result;
    const info = {
      ...result,
      AbsErrorBound: errorMeasure === 'absolute' ? errorBound : null,
      RelErrorBound: ownBound?.measure === 'relative' ? ownBound.bound : null,
      Hsvp: result.hankelSingularValues,
      Hsvi: hankelSingularValues(model).improperValues,
      ...{ Np: order - unstableOrder, Nu: unstableOrder, Ni: model.states - order },
    };
    return [noted(makeSystem({ ...model, E: massMatrix(model) }, model), result), info];
  };
}

/** Balanced truncation. */
export const ml_bt_dss = morlab('ml_bt_dss', () => ({ method: 'bt' }));
/** Bounded-real balanced truncation. */
export const ml_brbt_dss = morlab('ml_brbt_dss', () => ({ method: 'bounded-real' }));
/** Balanced stochastic truncation; `Tolerance` limits the relative error. */
export const ml_bst_dss = morlab('ml_bst_dss', () => ({ method: 'stochastic' }));
/** Hankel-norm approximation. */
export const ml_hna_dss = morlab('ml_hna_dss', () => ({ method: 'hna' }));
/** LQG balanced truncation; `Tolerance` limits the error of the coprime factors. */
export const ml_lqgbt_dss = morlab('ml_lqgbt_dss', () => ({ method: 'lqg' }));
/** Positive-real balanced truncation. */
export const ml_prbt_dss = morlab('ml_prbt_dss', () => ({ method: 'positive-real' }));
/** H-infinity balanced truncation. */
export const ml_hinfbt_dss = morlab(
  'ml_hinfbt_dss',
  ({ Gamma = Infinity }) => ({ method: 'hinf', gamma: Math.min(Gamma, Number.MAX_VALUE) }),
  [...orderNames, 'Gamma'],
);
/** Modal truncation. */
export const ml_mt_dss = morlab(
  'ml_mt_dss',
  ({ Alpha = -1 }) => {
    checkFinite('Alpha', Alpha);
    return { method: 'modal', region: ({ re }) => re > Alpha };
  },
  ['Alpha'],
);
