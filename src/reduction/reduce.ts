import { DsysError, type Warning } from '../../lib/errors.js';
import { checkChoice, checkOptions, describe, invalidArgument } from '../arguments/checks.js';
import type { System } from '../systems/any-system.js';
import type { SecondOrderSystem } from '../systems/second-order/second-order.js';
import type { StructuredSystem } from '../systems/second-order/structured.js';
import type { StateSpace } from '../systems/state-space/system.js';
import { automaticMethods, methods } from './methods.js';
import {
  checkMethodOptions,
  checkTarget,
  commonKeys,
  targetKeys,
  type MethodOptions,
  type ReductionTarget,
} from './options.js';
import { reduceTo } from './planner.js';
import type { Reduction } from './result.js';

export interface ReductionOptions extends MethodOptions, ReductionTarget {}

/** Second-order and structured models keep their form. */
export type ReducedModel<Given extends System> = Given extends SecondOrderSystem
  ? SecondOrderSystem
  : Given extends StructuredSystem
    ? StructuredSystem
    : StateSpace;

/** The costly part of a reduction, from which models of any order follow cheaply. */
export interface ReductionPlan<Model = StateSpace> {
  readonly method: string;
  readonly hankelSingularValues: Float64Array | null;
  /** The number of unstable poles, which every result keeps. */
  readonly unstableOrder: number;
  readonly warnings: Warning[];
  reduce(target?: ReductionTarget): Reduction<Model>;
}

/** The names that `method` takes. */
export const methodNames: readonly string[] = ['auto', ...new Set(methods.map(({ name }) => name))];

function plan(
  owner: string,
  system: System,
  options: MethodOptions,
  moreKeys: readonly string[],
): ReductionPlan<System> {
  if (describe(options) !== 'an object')
    throw invalidArgument(`The options of ${owner}`, 'an object', options);
  const { method = 'auto', onProgress } = options;
  checkChoice('method', method, methodNames);
  checkMethodOptions(options);
  const entries = (method === 'auto' ? automaticMethods : [method]).flatMap((name) =>
    methods.filter((entry) => entry.name === name),
  );
  const keysOf = (own: readonly string[]) =>
    [...new Set([...moreKeys, ...commonKeys, ...own])] as (keyof MethodOptions)[];
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  checkOptions(
    `${owner} with the method ${method}`,
    given,
    keysOf(entries.flatMap((entry) => entry.options)),
  );

  for (const entry of entries) {
    const reducer = entry.prepare(system, options);
    if (!reducer) continue;
    const name = reducer.method ?? entry.name;
    // The choice between a low-rank method and its dense form has been made, whichever of them took the model.
    checkOptions(
      `For this kind of model, the method ${name}`,
      given,
      keysOf([...entry.options, 'lowRank', 'maxIterations']),
    );
    return {
      method: name,
      hankelSingularValues: reducer.hankelSingularValues?.slice() ?? null,
      unstableOrder: reducer.unstableOrder,
      warnings: [...(reducer.warnings ?? [])],
      reduce(target = {}) {
        checkOptions('plan.reduce', target, targetKeys);
        checkTarget(target);
        return reduceTo(reducer, name, target, onProgress);
      },
    };
  }
  throw new DsysError(
    'UNSUPPORTED',
    `The method ${method} does not apply to this kind of model. Leave method out to have one chosen.`,
  );
}

/**
 * Does the costly part of `reduce` once. Look at `hankelSingularValues`, then call `reduce` on the plan for as many
 * orders or tolerances as you like.
 * @throws as `reduce`.
 */
export function planReduction<Given extends System>(
  system: Given,
  options: MethodOptions = {},
): ReductionPlan<ReducedModel<Given>> {
  return plan('planReduction', system, options, []) as ReductionPlan<ReducedModel<Given>>;
}

/**
 * A smaller model, with the evidence for it: an error bound, the error measured against the original, stability and
 * the closest rank decision. Unstable poles and the polynomial part are kept whole.
 *
 * Method: by default balanced truncation of the stable proper part, whose H-infinity error is at most twice the sum
 * of the Hankel singular values that are left out. docs/reduction.md lists the others. Cost: O(n^3) when dense; a
 * few dozen sparse factorizations when large and sparse.
 * @throws INVALID_ARGUMENT, SINGULAR_PENCIL, TOO_LARGE, NO_CONVERGENCE; UNSUPPORTED, UNSTABLE or IMPROPER if the
 *   model is not one for the chosen method.
 */
export function reduce<Given extends System>(
  system: Given,
  options: ReductionOptions = {},
): Reduction<ReducedModel<Given>> {
  if (describe(options) === 'an object') checkTarget(options);
  const planned = plan('reduce', system, options, targetKeys);
  const { order, tolerance, relativeTolerance, verify } = options;
  return planned.reduce({ order, tolerance, relativeTolerance, verify }) as Reduction<ReducedModel<Given>>;
}
