// Positive-real and bounded-real balancing, which keep passivity and contractivity.
import { DsysError } from '../../../lib/errors.js';
import { padded } from '../../analysis/energy/hankel-values.js';
import { contractivity, passivity } from '../../analysis/energy/passivity.js';
import { realizationEvaluator } from '../../analysis/frequency/evaluator.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { gramianFactors } from '../../equations/lyapunov/gramians.js';
import { add, addIdentity, negate, scale, symmetricPart, transposeTimes } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { parts as complexParts } from '../../linalg/complex-matrix.js';
import { transpose, vstack, zeros } from '../../linalg/dense.js';
import { once } from '../../linalg/once.js';
import { leastEigenvalue } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { transposeRealization, type Realization } from '../../systems/state-space/system.js';
import { fromContinuous } from '../../systems/transform/cayley.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import type { PromisedProperty } from '../result.js';
import { project, squareRoot, truncationBound, type SquareRoot } from '../square-root.js';
import { solveLure } from './lure.js';
import { denseProblem, type DenseProblem } from './problem.js';
import { continuousMinimalPart, regularized } from './regularization.js';

/** Relative to the gain. */
const REGULARIZATIONS = [1e-8, 1e-6, 1e-4];

const short = (value: number): string => value.toExponential(1);
const tests = { passivity, contractivity };
const peakOf = (system: Realization): number => gainPeaks(system, { discrete: false, certify: true })[0].gain;

type Output = (system: Realization) => Pick<ReturnType<typeof solveLure>, 'output' | 'warnings'>;

/** Balances the solutions of an equation and its dual; with `mixed`, the first against the Lyapunov Gramian. */
function balanceSolutions(system: Realization, outputOf: Output, mixed = false) {
  const [own, dual] = [outputOf(system), mixed ? undefined : outputOf(transposeRealization(system))];
  const B = dual ? transpose(dual.output) : system.B;
  return {
    balancing: squareRoot(gramianFactors({ A: system.A, B, C: own.output }, false)),
    warnings: own.warnings.length > 0 ? own.warnings : (dual?.warnings ?? []),
  };
}

function reducerOf(
  { common, proper }: DenseProblem,
  { balancing, warnings }: { balancing: SquareRoot; warnings: NonNullable<Reducer['warnings']> },
): Omit<Reducer, 'build'> {
  return {
    ...common,
    hankelSingularValues: padded(balancing.values, proper.A.rows),
    orders: balancing.orders.map((order) => order + common.unstableOrder),
    warnings: [...(common.warnings ?? []), ...warnings],
  };
}

/**
 * A regularized equation promises the property only for the regularized model. So the plain result is taken if it has
 * the property all the same, and else the `safe` one.
 */
function withPromise(
  property: Extract<PromisedProperty, keyof typeof tests>,
  plain: Candidate,
  regularization?: { safe(): Candidate; how: string; change: string },
): Candidate & { isChanged: boolean } {
  const holdsFor = ({ model }: Candidate) => once(() => tests[property](model).holds);
  const plainHolds = holdsFor(plain);
  const isChanged = regularization !== undefined && !plainHolds();
  const chosen = isChanged ? regularization.safe() : plain;
  const outcome = isChanged
    ? `To keep ${property}, ${regularization.change}`
    : 'The result does not contain that';
  return {
    ...chosen,
    isChanged,
    checks: { ...chosen.checks, [property]: isChanged ? holdsFor(chosen) : plainHolds },
    notes: regularization ? [`The Lur'e equations were regularized: ${regularization.how}. ${outcome}.`] : [],
  };
}

/** In discrete time, lossless poles have a constant Hermitian part, which the stable part has to make up for. */
function losslessOffset({ parts: { discrete, unstable } }: DenseProblem): DenseMatrix {
  if (!discrete || unstable.A.rows === 0) return unstable.D;
  const samples = realizationEvaluator(unstable)([1.1, 2.3].map((w) => complex(Math.cos(w), Math.sin(w))));
  const sample = samples[0] ?? samples[1];
  return sample ? symmetricPart(complexParts(sample.value).re) : unstable.D;
}

export const positiveReal: Method = {
  name: 'positive-real',
  options: ['regularization', 'mixed', 'balancingFree'],
  prepare(system, options) {
    const problem = denseProblem(system, options, true);
    const { holds, reason } = passivity(problem.dense, { rankTolerance: options.rankTolerance });
    if (!holds)
      throw new DsysError('NOT_PASSIVE', `The method positive-real needs a passive model, but ${reason}.`);
    const minimal = continuousMinimalPart(problem);
    const offset = losslessOffset(problem);
    const gain = problem.common.peakGain() || 1;
    const feedthrough = (amount: number) => addIdentity(add(minimal.D, offset), amount);
    const margin = (amount: number) => 2 * leastEigenvalue(symmetricPart(feedthrough(amount)));
    const amounts = REGULARIZATIONS.map((share) => share * gain);
    const outputOf: Output = ({ A, B, C, D }) =>
      solveLure({ A, B, Q: zeros(A.rows, A.rows), S: negate(transpose(C)), W: add(D, transpose(D)) });
    const { amount, result } = regularized(
      options.regularization,
      margin(0) > amounts[0] ? [0, ...amounts] : amounts,
      (amount) => balanceSolutions({ ...minimal, D: feedthrough(amount) }, outputOf, options.mixed),
    );
    const { balancing } = result;
    const raisedPeak = (part: Realization) =>
      peakOf({ ...part, D: scale(2, symmetricPart(feedthrough(amount))) });
    const fullPeak = once(() => raisedPeak(minimal));

    return {
      ...reducerOf(problem, result),
      build(order) {
        const own = order - problem.common.unstableOrder;
        const reduced = project(minimal, balancing.bases(own, options.balancingFree));
        const whole = (added: number) =>
          problem.candidate(
            fromContinuous({ ...reduced, D: addIdentity(reduced.D, added) }, problem.parts.discrete),
          );
        const candidate = withPromise(
          'passivity',
          whole(0),
          amount > 0
            ? {
                safe: () => whole(amount),
                how: `${short(amount)} I was added to D`,
                change: 'that stays in D',
              }
            : undefined,
        );
        if (options.mixed) return candidate;
        // Gugercin and Antoulas, "A survey of model reduction by balanced truncation and some new results".
        const bound =
          (truncationBound(balancing.values, own) * fullPeak() * raisedPeak(reduced)) / margin(amount);
        return { ...candidate, errorBound: bound + 1e-12 * gain + (candidate.isChanged ? amount : 0) };
      },
    };
  },
};

export const boundedReal: Method = {
  name: 'bounded-real',
  options: ['regularization', 'balancingFree'],
  prepare(system, options) {
    const problem = denseProblem(system, options, true);
    const { holds, reason } = contractivity(problem.dense, { rankTolerance: options.rankTolerance });
    if (!holds)
      throw new DsysError(
        'NOT_CONTRACTIVE',
        `The method bounded-real needs a gain of at most 1, but ${reason}.`,
      );
    const minimal = continuousMinimalPart(problem);
    const shrunk = ({ A, B, C, D }: Realization, amount: number): Realization => {
      const factor = 1 / (1 + amount);
      return { A, B, C: scale(factor, C), D: scale(factor, D) };
    };
    const outputOf: Output = ({ A, B, C, D }) => {
      const W = addIdentity(negate(transposeTimes(D, D)), 1);
      const { output, warnings } = solveLure({ A, B, Q: transposeTimes(C, C), S: transposeTimes(C, D), W });
      return { output: vstack(C, output), warnings };
    };
    const amounts = peakOf(minimal) < 1 - REGULARIZATIONS[0] ? [0, ...REGULARIZATIONS] : REGULARIZATIONS;
    const { amount, result } = regularized(options.regularization, amounts, (amount) =>
      balanceSolutions(shrunk(minimal, amount), outputOf),
    );
    const { values, bases } = result.balancing;
    const kept = problem.common.unstableOrder;

    return {
      ...reducerOf(problem, result),
      bound: (order) => (1 + amount) * truncationBound(values, order - kept) + amount,
      build(order) {
        const reduced = project(minimal, bases(order - kept, options.balancingFree));
        const whole = (by: number) =>
          problem.candidate(fromContinuous(shrunk(reduced, by), problem.parts.discrete));
        const how = `the model was divided by 1 + ${short(amount)}`;
        return withPromise(
          'contractivity',
          whole(0),
          amount > 0 ? { safe: () => whole(amount), how, change: 'the result stays so divided' } : undefined,
        );
      },
    };
  },
};
