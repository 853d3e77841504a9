// IRKA (Gugercin, Antoulas and Beattie, "H2 model reduction for large-scale linear dynamical systems"), and TSIA, which
// reaches the same fixed points by Sylvester equations.
import { countOption } from '../../arguments/option-table.js';
import { advice } from '../../arguments/wording.js';
import type { IterationOptions } from '../../equations/low-rank/adi.js';
import { range } from '../../linalg/dense.js';
import { memoized } from '../../linalg/once.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { staticGain } from '../../systems/connect/assemble.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import { makeSystem, type Realization, type SystemLabels } from '../../systems/state-space/system.js';
import { firstOrderMethod, type Method } from '../method.js';
import { referenceFor, type BalancedModel } from '../problem/problem.js';
import type { Reduced } from '../reduced.js';
import { DEFAULT_H2_STEPS, iterateH2, type H2Method } from './h2-iterations.js';

/** From a fixed point of the surrogate, the full model needs few steps, or else as a rule does not settle at all. */
export const DEFAULT_FULL_STEPS = 15;

/** Most steps are taken on the surrogate, where they cost next to nothing, and begin at its truncation. */
export function iterateOnSurrogate(
  method: H2Method,
  balanced: BalancedModel,
  order: number,
  { sampleTime }: SystemLabels,
  options: IterationOptions,
): Realization {
  const surrogate = makeSystem(referenceFor(balanced, order), { sampleTime });
  return disposing(
    pencilOperator(surrogate),
    (small) => iterateH2(method, small, balanced.truncate(order), options).model,
  );
}

function h2Method(name: H2Method): Method {
  const help = `the most steps on the surrogate (${DEFAULT_H2_STEPS}), and then on the full model (${DEFAULT_FULL_STEPS})`;
  return firstOrderMethod({
    name,
    options: { maxIterations: countOption(help, 1) },
    uses: 'balanced',
    prepare(problem, { maxIterations, onProgress }) {
      const [balanced, { original, D }] = [problem.balanced(), problem];
      const start = memoized((order: number) =>
        iterateOnSurrogate(name, balanced, order, original, { maxIterations, onProgress }),
      );
      const draft = (order: number) => ({ part: order === 0 ? staticGain(D) : { ...start(order), D } });

      function build(order: number): Reduced {
        if (order === 0) return draft(0);
        const limits = { maxIterations: maxIterations ?? DEFAULT_FULL_STEPS, onProgress };
        const { model, converged, iterations, change } = problem.withOperator(({ stable }) =>
          iterateH2(name, stable, start(order), limits),
        );
        const note = `${name.toUpperCase()} took ${iterations} steps on the full model, after up to ${maxIterations ?? DEFAULT_H2_STEPS} on a surrogate.`;
        const warning = advice(
          'NOT_CONVERGED',
          (spell) =>
            `${note} Its poles still move by ${change.toExponential(1)} of their size, so the result is not H2-optimal. ` +
            `Try another order, a larger ${spell('maxIterations')}, or ${spell('method', 'bt')}.`,
        );
        return { part: { ...model, D }, notes: [note], warnings: converged ? [] : [warning] };
      }
      return {
        values: null,
        orders: range(0, balanced.orders[balanced.orders.length - 1] + 1),
        draft,
        build,
      };
    },
  });
}

export const irka = h2Method('irka');
export const tsia = h2Method('tsia');
