// Prepares a model on its route, and a method on that: the costly work of a reduction.
import { unless } from '../../lib/errors.js';
import type { Band } from '../analysis/frequency/grid.js';
import { memoized, once } from '../linalg/once.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { isSecondOrder } from '../systems/second-order/second-order.js';
import type { Realization } from '../systems/state-space/system.js';
import type { FirstOrderMethod, Goal, StructuredMethod } from './method.js';
import type { RouteSettings } from './options.js';
import type { Stage } from './planner.js';
import { convertingBack, firstOrderAssembly } from './problem/assembly.js';
import { denseProblem, withInterpolant } from './problem/dense.js';
import {
  byAccuracy,
  type Accuracy,
  type Problem,
  type StructuredSurrogate,
  type SystemWithTerms,
} from './problem/problem.js';
import { TOLERANCE_SHARE } from './problem/sparse-surrogate.js';
import { sparseProblems } from './problem/sparse.js';
import type { DenseTerms } from './problem/spectrum.js';
import { overviewFrom, structuredAssembly, SURROGATE_MARGIN } from './problem/structured-assembly.js';
import { structuredProblem } from './problem/structured.js';
import type { MethodRequest } from './request.js';
import { chooseRoute } from './route.js';

function firstOrderProblems(given: System, { uses }: FirstOrderMethod, settings: RouteSettings) {
  const system = toStateSpace(given);
  const route = chooseRoute(system, settings.lowRank);
  const lowRank = route !== 'dense' && sparseProblems(system, settings, uses, route === 'low-rank-or-dense');
  if (lowRank) return lowRank;
  const problem = denseProblem(given, settings, uses !== 'matrices');
  return uses === 'interpolant'
    ? byAccuracy((accuracy) => withInterpolant(problem, accuracy, settings))
    : () => problem;
}

function firstOrderStages(system: System, method: FirstOrderMethod, { own, route }: MethodRequest) {
  const problemFor = firstOrderProblems(system, method, route);
  const exactProblem = once(() => denseProblem(system, route, method.uses !== 'matrices'));
  const stageOn = memoized((problem: Problem): Stage<Realization> => {
    const reducer = method.prepare(problem, own);
    const plain = firstOrderAssembly(problem, reducer, method.uses !== 'matrices', route.onProgress);
    const assembly = isSecondOrder(system) ? convertingBack(plain, system.inputs) : plain;

    function refined({ order, tolerance }: Goal): Stage<Realization> {
      // An interpolant is built to an accuracy in G. What that is worth in the method's measure is known only now.
      if (method.hasOwnMeasure && tolerance && assembly.distance() > 2 * TOLERANCE_SHARE * tolerance) {
        const { source, distance, warnings } = problem.provenance();
        const mayImprove = source === 'interpolant' && warnings.every(({ code }) => code !== 'NOT_CONVERGED');
        if (mayImprove)
          return stageOn(problemFor({ tolerance: (tolerance * distance) / assembly.distance() }));
        const isTooCoarse = problem.mayGoDense && assembly.distance() > tolerance;
        // The whole model has states that are all but hidden, which can defeat a Riccati equation.
        const exact = isTooCoarse && unless(['SINGULAR_EQUATION'], () => stageOn(exactProblem()));
        if (exact) return exact;
      }
      const wanted =
        order === undefined ? undefined : (isSecondOrder(system) ? 2 * order : order) - plain.orderOf(0);
      return { reducer: reducer.refined?.({ order: wanted, tolerance }) ?? reducer, assembly, refined };
    }
    return { reducer, assembly, refined };
  });
  return (accuracy: Accuracy) => stageOn(problemFor(method.hasOwnMeasure ? {} : accuracy));
}

function structuredStages(system: SystemWithTerms, method: StructuredMethod, { own, route }: MethodRequest) {
  const settings = { ...route, band: own.band as Band | undefined };
  const problem = structuredProblem(system, chooseRoute(system, route.lowRank) === 'dense', settings);
  const fixed = method.uses === 'terms' ? method.prepare(problem, own) : undefined;
  const stageOn = memoized((surrogate: StructuredSurrogate): Stage<DenseTerms> => {
    function refined({ order, tolerance }: Goal, errorOn?: (stage: Stage<DenseTerms>) => number) {
      if (tolerance !== undefined) return stageOn(surrogate.refined(() => SURROGATE_MARGIN * tolerance));
      if (fixed || order === undefined || !errorOn) return stageOn(surrogate);
      const accuracy = (one: StructuredSurrogate) =>
        one.size < order ? 0 : SURROGATE_MARGIN * errorOn(stageOn(one));
      // Beyond five times the order, a finer surrogate hardly changes its leading directions.
      return stageOn(surrogate.refined(accuracy, Math.max(5 * order, 100)));
    }
    const here = { ...problem, surrogate };
    return { reducer: fixed ?? method.prepare(here, own), assembly: structuredAssembly(here), refined };
  });
  const first = stageOn(fixed ? problem.surrogate : overviewFrom(problem.surrogate));
  return () => first;
}

/** Does the costly work, as far as it does not depend on the target. Gives the stage to start from for an accuracy. */
export function prepare(system: System, request: MethodRequest): (accuracy: Accuracy) => Stage<unknown> {
  const { method } = request;
  if (method.form === 'first-order') return firstOrderStages(system, method, request);
  return structuredStages(system as SystemWithTerms, method, request);
}
