// Positive-real balancing, which keeps passivity.
import { DsysError } from '../../../lib/errors.js';
import { realizationEvaluator } from '../../analysis/frequency/evaluator.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { switchOption, withDefault } from '../../arguments/option-table.js';
import { add, addIdentity, negate, scale, symmetricPart } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { parts } from '../../linalg/complex-matrix.js';
import { transpose, zeros } from '../../linalg/dense.js';
import { once } from '../../linalg/once.js';
import { leastEigenvalue } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';
import { fromContinuous } from '../../systems/transform/cayley.js';
import { firstOrderMethod } from '../method.js';
import { balancingFree, regularization } from '../options.js';
import { paddedValues, type Problem } from '../problem/problem.js';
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

/** In discrete time, lossless poles have a constant Hermitian part, which the stable part has to make up for. */
function losslessOffset({ discrete, kept: { unstable } }: Problem): DenseMatrix {
  if (!discrete || unstable.A.rows === 0) return unstable.D;
  const samples = realizationEvaluator(unstable)([1.1, 2.3].map((w) => complex(Math.cos(w), Math.sin(w))));
  const sample = samples[0] ?? samples[1];
  return sample ? symmetricPart(parts(sample.value).re) : unstable.D;
}

const raised = (system: Realization, amount: number): Realization => ({
  ...system,
  D: addIdentity(system.D, amount),
});

const outputOf: LureOutput = ({ A, B, C, D }) =>
  solveLure({ A, B, Q: zeros(A.rows, A.rows), S: negate(transpose(C)), W: add(D, transpose(D)) });

export const positiveReal = firstOrderMethod({
  name: 'positive-real',
  options: {
    regularization,
    mixed: withDefault(switchOption('use the Lyapunov controllability Gramian'), false),
    balancingFree,
  },
  demands: 'passive',
  uses: 'gramians',
  check({ inputs, outputs }) {
    if (inputs !== outputs)
      throw new DsysError(
        'NOT_PASSIVE',
        `The method positive-real needs a passive model, but it has ${outputs} outputs for ${inputs} inputs.`,
      );
  },
  prepare(problem, settings) {
    const surrogate = surrogateWith('passivity', problem, raised, settings);
    if ('reason' in surrogate)
      throw new DsysError(
        'NOT_PASSIVE',
        `The method positive-real needs a passive model, but ${surrogate.reason}.`,
      );
    const minimal = continuousMinimalPart(problem, surrogate.proper);
    const offset = losslessOffset(problem);
    const gain = gainPeaks(minimal, { discrete: false })[0].gain || 1;
    const feedthrough = (amount: number) => addIdentity(add(minimal.D, offset), amount);
    const margin = (amount: number) => 2 * leastEigenvalue(symmetricPart(feedthrough(amount)));
    const amounts = REGULARIZATIONS.map((share) => share * gain);
    const { amount, result } = regularized(
      settings.regularization,
      margin(0) > amounts[0] ? [0, ...amounts] : amounts,
      (amount) => balanceSolutions({ ...minimal, D: feedthrough(amount) }, outputOf, settings.mixed),
    );
    const { values, orders, bases } = result.balancing;
    const raisedPeak = (part: Realization) =>
      certifiedGain({ ...part, D: scale(2, symmetricPart(feedthrough(amount))) });
    const fullPeak = once(() => raisedPeak(minimal));
    const words = { how: `${amount.toExponential(1)} I was added to D`, change: 'that stays in D' };

    return {
      values: paddedValues(problem, values),
      orders,
      keepsStability: true,
      warnings: result.warnings,
      build(order) {
        const reduced = project(minimal, bases(order, settings.balancingFree));
        const partRaisedBy = (added: number) => fromContinuous(raised(reduced, added), problem.discrete);
        const { isChanged, notes, ...rest } = partWith('passivity', problem, partRaisedBy, amount, words);
        // Gugercin and Antoulas, "A survey of model reduction by balanced truncation and some new results".
        const bound = () =>
          truncationBound(values, order) * fullPeak() * (raisedPeak(reduced) / margin(amount));
        const changes = 1e-12 * gain + (isChanged ? amount : 0) + surrogate.moved;
        return {
          ...rest,
          bound: settings.mixed ? undefined : bound() + changes,
          notes: [...surrogate.notes, ...notes],
        };
      },
    };
  },
});
