// Index-aware reduction (Ali, Banagaaya, Schilders and Tischendorf, "Index-aware model order reduction for linear
// index-2 DAEs with constant coefficients"): any method for ordinary systems, on the differential part alone.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice } from '../../arguments/checks.js';
import { solve } from '../../linalg/lu.js';
import {
  makeSystem,
  toDenseSystem,
  type Realization,
  type StateSpace,
} from '../../systems/state-space/system.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import { denseProblem } from './problem.js';

function standard(model: StateSpace): Realization {
  const { A, E, B, C, D } = toDenseSystem(model, 'index-aware');
  return E ? { A: solve(E, A), B: solve(E, B), C, D } : { A, B, C, D };
}

/** `others` are the methods that may serve for the differential part. */
export function indexAware(others: readonly Method[]): Method {
  return {
    name: 'index-aware',
    options: ['innerMethod', ...new Set(others.flatMap(({ options }) => options))],
    prepare(system, options): Reducer {
      const { innerMethod: method = 'bt', ...settings } = options;
      checkChoice('innerMethod', method, [...new Set(others.map(({ name }) => name))]);
      const entries = others.filter(({ name }) => name === method);
      const foreign = others
        .flatMap((entry) => entry.options)
        .find((key) => options[key] !== undefined && !entries.some((entry) => entry.options.includes(key)));
      if (foreign)
        throw new DsysError('INVALID_ARGUMENT', `The inner method ${method} has no option "${foreign}".`);

      const problem = denseProblem(system, options);
      const differential = makeSystem(problem.proper, problem.original);
      let inner: Reducer | undefined;
      for (const entry of entries)
        inner ??= entry.prepare(differential, { ...settings, method }) as Reducer | undefined;
      if (!inner)
        throw new DsysError(
          'UNSUPPORTED',
          `The inner method ${method} does not apply to a first-order dense model.`,
        );
      const { build, bound, buildToTolerance, errorMeasure = 'absolute' } = inner;
      const kept = problem.common.unstableOrder;
      const completed = (part: Candidate): Candidate => {
        const { model, order, stable, measureError } = problem.candidate(standard(part.model));
        return {
          ...part,
          model,
          order,
          stable,
          unstableOrder: kept,
          ...(errorMeasure === 'absolute' && { measureError }),
        };
      };
      return {
        ...inner,
        method: 'index-aware',
        unstableOrder: kept,
        rankDecisions: problem.common.rankDecisions,
        warnings: [...(problem.common.warnings ?? []), ...(inner.warnings ?? [])],
        orders: inner.orders.map((order) => order + kept),
        bound: bound && ((order) => bound(order - kept)),
        build: (order) => completed(build(order - kept)),
        buildToTolerance: buildToTolerance && ((tolerance) => completed(buildToTolerance(tolerance))),
      };
    },
  };
}
