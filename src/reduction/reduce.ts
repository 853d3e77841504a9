import type { Warning } from '../../lib/errors.js';
import { checkOptions, describe } from '../arguments/checks.js';
import type { System } from '../systems/any-system.js';
import type { SecondOrderSystem } from '../systems/second-order/second-order.js';
import type { StructuredSystem } from '../systems/second-order/structured.js';
import type { StateSpace } from '../systems/state-space/system.js';
import { resultOf } from './evidence.js';
import { checkTarget, targetKeys, type MethodOptions, type ReductionTarget } from './options.js';
import { planFor } from './planner.js';
import { prepare } from './prepare.js';
import { readRequest } from './request.js';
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

/** Prepares the request, and gives the function from a target to its result. */
function pipeline(caller: 'reduce' | 'planReduction', system: System, options: MethodOptions) {
  const request = readRequest(caller, system, options);
  const [stageFor, { name }] = [prepare(system, request), request.method];
  const reduceTo = (target: ReductionTarget) =>
    resultOf(name, planFor(stageFor(target), target, request.route.onProgress));
  return { name, stageFor, reduceTo };
}

/**
 * Does the costly part of `reduce` once. Look at `hankelSingularValues`, then call `reduce` on the plan for as many
 * orders or tolerances as you like. Each answer is the one that `reduce` gives, whatever was asked before.
 * @throws as `reduce`.
 */
export function planReduction<Given extends System>(
  system: Given,
  options: MethodOptions = {},
): ReductionPlan<ReducedModel<Given>> {
  const { name, stageFor, reduceTo } = pipeline('planReduction', system, options);
  const { reducer, assembly } = stageFor({}).refined({});
  return {
    method: reducer.method ?? name,
    hankelSingularValues: reducer.values?.slice() ?? null,
    unstableOrder: assembly.unstableOrder,
    warnings: [assembly.remarks(), reducer].flatMap(({ warnings = [] }) => warnings),
    reduce(target = {}) {
      checkOptions('plan.reduce', target, targetKeys);
      checkTarget(target);
      return reduceTo(target) as Reduction<ReducedModel<Given>>;
    },
  };
}

/**
 * A smaller model, with the evidence for it: an error bound, the error measured against the original, stability and
 * the closest rank decision. Unstable poles and the polynomial part are kept whole.
 *
 * Method: by default balanced truncation of the stable proper part, whose H-infinity error is at most twice the sum
 * of the Hankel singular values that are left out. docs/reduction.md lists the others. Cost: O(n^3) when dense; a
 * few dozen sparse factorizations when large and sparse, where every method works on a small surrogate.
 * @throws INVALID_ARGUMENT, SINGULAR_PENCIL, TOO_LARGE, NO_CONVERGENCE; UNSUPPORTED, UNSTABLE or IMPROPER if the
 *   model is not one for the chosen method.
 */
export function reduce<Given extends System>(
  system: Given,
  options: ReductionOptions = {},
): Reduction<ReducedModel<Given>> {
  if (describe(options) === 'an object') checkTarget(options);
  return pipeline('reduce', system, options).reduceTo(options) as Reduction<ReducedModel<Given>>;
}
