// IRKA and TSIA as methods of `reduce`.
import type { IterationOptions } from '../../equations/low-rank/adi.js';
import { range } from '../../linalg/dense.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { toStateSpace } from '../../systems/any-system.js';
import type { Operator } from '../../systems/operator/operator.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import { makeSystem, type Realization, type SystemLabels } from '../../systems/state-space/system.js';
import type { Candidate, Method } from '../reducer.js';
import { DEFAULT_H2_STEPS, iterateH2, type H2Method, type H2Result } from './h2-iterations.js';
import { sparseProblem } from './problem.js';
import type { StandIn } from './stand-in.js';

const FINAL_STEPS = 15;

/** Most steps are taken on the stand-in, where they cost next to nothing, and begin at its truncation. */
export function rehearsed(
  method: H2Method,
  { referenceFor, truncate }: StandIn,
  order: number,
  { sampleTime }: SystemLabels,
  options: IterationOptions,
): Realization {
  return disposing(
    pencilOperator(makeSystem(referenceFor(order), { sampleTime })),
    (small) => iterateH2(method, small, truncate(order), options).model,
  );
}

/** From a fixed point of the stand-in, the full model needs few steps, or else does not settle at all. */
export function settled(
  method: H2Method,
  operator: Operator,
  start: Realization,
  options: IterationOptions,
): H2Result {
  const maxIterations = Math.min(options.maxIterations ?? FINAL_STEPS, FINAL_STEPS);
  return iterateH2(method, operator, start, { ...options, maxIterations });
}

function h2Method(name: H2Method): Method {
  return {
    name,
    options: ['maxIterations'],
    prepare(system, options) {
      const { maxIterations = DEFAULT_H2_STEPS, onProgress } = options;
      const { original, common, standIn, withSplit, candidate } = sparseProblem(
        toStateSpace(system),
        options,
        true,
      );
      const { values, orders, truncate } = standIn();
      const [kept, largest] = [common.unstableOrder, orders[orders.length - 1]];

      const rehearse = (order: number) =>
        rehearsed(name, standIn(), order, original, { maxIterations, onProgress });

      function finish(start: Realization): Candidate {
        if (start.A.rows === 0) return candidate(start);
        const { model, converged, iterations, change } = withSplit(({ stable }) =>
          settled(name, stable, start, { maxIterations, onProgress }),
        );
        const note = `${name.toUpperCase()} took ${iterations} steps on the full model, after up to ${maxIterations} on a stand-in for it.`;
        const message =
          `${note} Its poles still move by ${change.toExponential(1)} of their size, so the result is not H2-optimal. ` +
          'Try another order, more maxIterations, or the method bt.';
        return candidate(model, {
          notes: [note],
          warnings: converged ? [] : [{ code: 'NOT_CONVERGED', message }],
        });
      }

      return {
        ...common,
        hankelSingularValues: null,
        orders: range(kept, kept + largest + 1),
        build: (order) => finish(order === kept ? truncate(0) : rehearse(order - kept)),
        buildToTolerance(tolerance) {
          // No model has an error below the first Hankel value that it leaves out.
          let order = Math.min(largest, values.filter((value) => 2 * value > tolerance).length);
          for (; ; order = Math.min(largest, Math.ceil(1.1 * order + 0.5))) {
            const small = order === 0 ? truncate(0) : rehearse(order);
            const isEnough = ({ estimateError, stable }: Candidate) =>
              (stable || kept > 0) && (estimateError?.() ?? 0) <= tolerance;
            if (order < largest && !isEnough(candidate(small))) continue;
            const full = finish(small);
            if (order === largest || isEnough(full)) return full;
          }
        },
      };
    },
  };
}

export const irka = h2Method('irka');
export const tsia = h2Method('tsia');
