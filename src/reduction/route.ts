// Chooses the route, and prepares a model and a method on it.
import type { Band } from '../analysis/frequency/grid.js';
import { refusal } from '../arguments/wording.js';
import { memoized } from '../linalg/once.js';
import { countNonzeros } from '../linalg/sparse.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { MAX_DENSE_STATES } from '../systems/limits.js';
import { hasSparseStructure } from '../systems/operator/detect-structure.js';
import { isSecondOrder } from '../systems/second-order/second-order.js';
import { isMonomial } from '../systems/second-order/terms.js';
import { isSparse, type Realization, type StateSpace } from '../systems/state-space/system.js';
import { ALWAYS_DENSE_COORDINATES, ALWAYS_DENSE_STATES, MAX_SPARSE_FILL } from './limits.js';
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
import { sparseProblems } from './problem/sparse.js';
import { TOLERANCE_SHARE } from './problem/sparse-surrogate.js';
import type { DenseTerms } from './problem/spectrum.js';
import { hasTerms, structuredProblem } from './problem/structured.js';
import { overviewFrom, structuredAssembly, SURROGATE_MARGIN } from './problem/structured-assembly.js';
import type { MethodRequest, RequestSettings } from './request.js';

/** With `'low-rank-or-dense'`, dense matrices take over if the Gramians turn out not to be of low rank. */
export type Route = 'dense' | 'low-rank' | 'low-rank-or-dense';

/** It depends on nothing else: not on the method, its options or the target. @throws TOO_LARGE */
export function chooseRoute(system: StateSpace | SystemWithTerms, lowRank: boolean | undefined): Route {
  const [size, unit] = hasTerms(system) ? [system.coordinates, 'coordinates'] : [system.states, 'states'];
  const fitsDense = hasTerms(system)
    ? 2 * size <= MAX_DENSE_STATES
    : !isSparse(system) || size <= MAX_DENSE_STATES;
  if (lowRank === false && !fitsDense)
    throw refusal(
      'TOO_LARGE',
      (spell) => `${size} ${unit} are too many for dense matrices. Leave ${spell('lowRank', false)} out.`,
    );
  if (hasTerms(system)) {
    const isPolynomial = isSecondOrder(system) || system.K.every(isMonomial);
    const isLarge = size > ALWAYS_DENSE_COORDINATES[isPolynomial ? 'polynomial' : 'other'];
    const hasResponse = size * system.inputs * system.outputs > 0;
    return (hasResponse ? (lowRank ?? isLarge) : isLarge) ? 'low-rank' : 'dense';
  }
  if (lowRank ?? !fitsDense) return 'low-rank';
  const isWorthTrying =
    lowRank === undefined &&
    isSparse(system) &&
    size > ALWAYS_DENSE_STATES &&
    countNonzeros(system.A) < MAX_SPARSE_FILL * size ** 2 &&
    hasSparseStructure(system);
  return isWorthTrying ? 'low-rank-or-dense' : 'dense';
}

function firstOrderProblems(system: StateSpace, { uses }: FirstOrderMethod, settings: RouteSettings) {
  const route = chooseRoute(system, settings.lowRank);
  const lowRank = route !== 'dense' && sparseProblems(system, settings, uses, route === 'low-rank-or-dense');
  if (lowRank) return lowRank;
  const problem = denseProblem(system, settings, uses !== 'matrices');
  return uses === 'interpolant'
    ? byAccuracy((accuracy) => withInterpolant(problem, accuracy, settings))
    : () => problem;
}

function firstOrderStages(system: System, method: FirstOrderMethod, { own, route }: RequestSettings) {
  const problemFor = firstOrderProblems(toStateSpace(system), method, route);
  const stageOn = memoized((problem: Problem): Stage<Realization> => {
    const reducer = method.prepare(problem, own);
    const plain = firstOrderAssembly(problem, reducer, method.uses !== 'matrices', route.onProgress);
    const assembly = isSecondOrder(system) ? convertingBack(plain, system.inputs) : plain;

    function refined({ order, tolerance }: Goal): Stage<Realization> {
      // An interpolant is built to an accuracy in G. What that is worth in the method's measure is known only now.
      if (method.hasOwnMeasure && tolerance && problem.provenance().source === 'interpolant') {
        const excess = assembly.distance() / tolerance;
        const isCoarse =
          excess > 2 * TOLERANCE_SHARE &&
          problem.provenance().warnings.every(({ code }) => code !== 'NOT_CONVERGED');
        if (isCoarse) return stageOn(problemFor({ tolerance: problem.provenance().distance / excess }));
      }
      const wanted =
        order === undefined ? undefined : (isSecondOrder(system) ? 2 * order : order) - plain.orderOf(0);
      return { reducer: reducer.refined?.({ order: wanted, tolerance }) ?? reducer, assembly, refined };
    }
    return { reducer, assembly, refined };
  });
  return (accuracy: Accuracy) => stageOn(problemFor(method.hasOwnMeasure ? {} : accuracy));
}

function structuredStages(
  system: SystemWithTerms,
  method: StructuredMethod,
  { own, route }: RequestSettings,
) {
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
export function prepare(
  system: System,
  { method, settings }: MethodRequest,
): (accuracy: Accuracy) => Stage<unknown> {
  return method.form === 'first-order'
    ? firstOrderStages(system, method, settings)
    : structuredStages(system as SystemWithTerms, method, settings);
}
