// Bounded-real balancing, which keeps a gain of at most 1.
import { DsysError } from '../../../lib/errors.js';
import { addIdentity, negate, transposeTimes } from '../../linalg/arithmetic.js';
import { vstack } from '../../linalg/dense.js';
import { scaleGain } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { fromContinuous } from '../../systems/transform/cayley.js';
import { firstOrderMethod } from '../method.js';
import { balancingFree, regularization } from '../options.js';
import { paddedValues } from '../problem/problem.js';
import {
  balanceSolutions,
  certifiedGain,
  partWith,
  REGULARIZATIONS,
  surrogateWith,
  type LureOutput,
} from './dissipative.js';
import { solveLure } from './lure.js';
import { continuousMinimalPart, regularized } from './regularization.js';
import { project, truncationBound } from './square-root.js';

const shrunk = (system: Realization, amount: number): Realization => scaleGain(1 / (1 + amount), system);

const outputOf: LureOutput = ({ A, B, C, D }) => {
  const W = addIdentity(negate(transposeTimes(D, D)), 1);
  const { output, warnings } = solveLure({ A, B, Q: transposeTimes(C, C), S: transposeTimes(C, D), W });
  return { output: vstack(C, output), warnings };
};

export const boundedReal = firstOrderMethod({
  name: 'bounded-real',
  options: { regularization, balancingFree },
  demands: 'of gain at most 1',
  uses: 'gramians',
  prepare(problem, settings) {
    const surrogate = surrogateWith('contractivity', problem, shrunk, settings);
    if ('reason' in surrogate)
      throw new DsysError(
        'NOT_CONTRACTIVE',
        `The method bounded-real needs a gain of at most 1, but ${surrogate.reason}.`,
      );
    const minimal = shrunk(continuousMinimalPart(problem, problem.proper()), surrogate.moved);
    const amounts =
      certifiedGain(minimal) < 1 - REGULARIZATIONS[0] ? [0, ...REGULARIZATIONS] : REGULARIZATIONS;
    const { amount, result } = regularized(settings.regularization, amounts, (amount) =>
      balanceSolutions(shrunk(minimal, amount), outputOf),
    );
    const { values, orders, bases } = result.balancing;
    const words = {
      how: `the model was divided by 1 + ${amount.toExponential(1)}`,
      change: 'the result stays so divided',
    };
    return {
      values: paddedValues(problem, values),
      orders,
      keepsStability: true,
      warnings: result.warnings,
      bound: (order) => (1 + amount) * truncationBound(values, order) + amount + surrogate.moved,
      build(order) {
        const reduced = project(minimal, bases(order, settings.balancingFree));
        const partShrunkBy = (by: number) => fromContinuous(shrunk(reduced, by), problem.discrete);
        const { part, checks, notes } = partWith('contractivity', problem, partShrunkBy, amount, words);
        return { part, checks, notes: [...surrogate.notes, ...notes] };
      },
    };
  },
});
