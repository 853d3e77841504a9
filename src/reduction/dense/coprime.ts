// Methods that reduce stable factors of G = N M^-1, and with them the unstable poles: LQG, H-infinity and coprime.
import { DsysError, hasCode, type Warning } from '../../../lib/errors.js';
import { padded } from '../../analysis/energy/hankel-values.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { invalidArgument } from '../../arguments/checks.js';
import { gramianFactors } from '../../equations/lyapunov/gramians.js';
import { stabilizingRiccati } from '../../equations/riccati/riccati.js';
import { add, addIdentity, addProduct, multiply, scale, transposeTimes } from '../../linalg/arithmetic.js';
import { identity, rowRange, vstack, zeros } from '../../linalg/dense.js';
import { solveRight, solveUpper } from '../../linalg/lu.js';
import { once } from '../../linalg/once.js';
import { cholesky } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { transposeRealization, type Realization } from '../../systems/state-space/system.js';
import type { MethodOptions } from '../options.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import { project, squareRoot, truncationBound } from '../square-root.js';
import { denseProblem, type DenseProblem } from './problem.js';
import { residualize, withDcCheck } from './singular-perturbation.js';

type Kind = NonNullable<MethodOptions['factors']>;

/** [N; M], with [N; M] inner if normalized, and else with M inner. */
function rightFactors(system: Realization, discrete: boolean, kind: Kind) {
  const { A, B, C, D } = system;
  const [c, d] = kind === 'normalized' ? [C, D] : [zeros(0, A.rows), zeros(0, B.cols)];
  const R = addIdentity(transposeTimes(d, d), 1);
  try {
    const weights = { Q: transposeTimes(c, c), S: transposeTimes(c, d), R };
    const { X, F, warnings } = stabilizingRiccati({ A, B, ...weights, discrete });
    const root = cholesky(discrete ? add(R, transposeTimes(B, multiply(X, B))) : R) as DenseMatrix;
    const W = solveUpper(root, identity(B.cols));
    const factors = {
      A: addProduct(A, 1, B, F),
      B: multiply(B, W),
      C: vstack(addProduct(C, 1, D, F), F),
      D: vstack(multiply(D, W), W),
    };
    return { factors, warnings };
  } catch (cause) {
    if (!hasCode(cause, 'SINGULAR_EQUATION')) throw cause;
    const obstacle =
      kind === 'inner'
        ? "a pole lies on the stability boundary, or an unstable one is hidden. Try factors: 'normalized'"
        : 'a pole that is not stable is hidden from the inputs or outputs. Take a minimalRealization first';
    throw new DsysError('SINGULAR_EQUATION', `The model has no such coprime factors: ${obstacle}.`, {
      cause,
    });
  }
}

/** N M^-1 from [N; M]. */
function quotient({ A, B, C, D }: Realization): Realization {
  const outputs = C.rows - B.cols;
  const [feedback, denominator] = [rowRange(C, outputs), rowRange(D, outputs)];
  const [input, feedthrough] = [B, rowRange(D, 0, outputs)].map((part) => solveRight(part, denominator));
  return {
    A: addProduct(A, -1, input, feedback),
    B: input,
    C: addProduct(rowRange(C, 0, outputs), -1, feedthrough, feedback),
    D: feedthrough,
  };
}

function shared(problem: DenseProblem, values: Float64Array, warnings: readonly Warning[]) {
  const { common, proper } = problem;
  return {
    ...common,
    hankelSingularValues: padded(values, proper.A.rows + common.unstableOrder),
    errorMeasure: 'coprime-factor' as const,
    warnings: [...(common.warnings ?? []), ...warnings.slice(0, 1)],
  };
}

/** `gain` times G is the system that was factored. */
function factorCandidate(
  problem: DenseProblem,
  reduced: Realization,
  factors: { original: Realization; reduced: Realization; gain: number },
): Candidate {
  const isImproper = problem.parts.polynomial.length > 1;
  return {
    ...problem.candidate(reduced, { factors }),
    notes: isImproper ? ['The polynomial part is kept whole; the factors are those of the proper part.'] : [],
  };
}

/** Balances the two Riccati solutions of `gain` G, with or without its D. Their factors are Gramian factors of [N; M]. */
function closedLoopReducer(
  problem: DenseProblem,
  options: MethodOptions,
  gain: number,
  withD: boolean,
): Reducer {
  const { discrete, unstable } = problem.parts;
  const finite = sumOfParts(problem.proper, unstable);
  const factored = { ...finite, C: scale(gain, finite.C), D: scale(withD ? gain : 0, finite.D) };
  const [right, left] = [factored, transposeRealization(factored)].map((side) =>
    rightFactors(side, discrete, 'normalized'),
  );
  const [observability, controllability] = [right, left].map(
    ({ factors }) => gramianFactors({ ...factors, B: zeros(factors.A.rows, 1) }, discrete).observability,
  );
  const { values, orders, bases } = squareRoot({ controllability, observability });
  const ofFactors = values.map((value) => value / Math.hypot(1, value));
  return {
    ...shared(
      problem,
      values.map((value) => value / gain),
      [...right.warnings, ...left.warnings],
    ),
    orders,
    peakGain: () => 1,
    bound: (order) => truncationBound(ofFactors, order),
    build(order) {
      const spaces = bases(order, options.balancingFree);
      const factors = { original: right.factors, reduced: project(right.factors, spaces), gain };
      return factorCandidate(problem, project(finite, spaces), factors);
    },
  };
}

export const lqg: Method = {
  name: 'lqg',
  options: ['balancingFree'],
  prepare: (system, options) => closedLoopReducer(denseProblem(system, options), options, 1, true),
};

/** Mustafa and Glover, "Controller reduction by H-infinity-balanced truncation". */
export const hinfBalancing: Method = {
  name: 'hinf',
  options: ['gamma', 'balancingFree'],
  prepare(system, options) {
    const { gamma } = options;
    if (gamma === undefined || !(gamma > 1)) throw invalidArgument('gamma', 'a number above 1', gamma);
    const problem = denseProblem(system, options);
    if (problem.parts.discrete)
      throw new DsysError('UNSUPPORTED', 'The method hinf has no form for discrete time. Use lqg.');
    const reducer = closedLoopReducer(problem, options, Math.sqrt(1 - gamma ** -2), false);
    const largest = reducer.hankelSingularValues?.[0] ?? 0;
    if (largest >= gamma)
      throw new DsysError(
        'INVALID_ARGUMENT',
        `No controller reaches gamma = ${gamma}: the largest characteristic value is ${largest}. Raise gamma above that.`,
      );
    return reducer;
  },
};

/** Varga, "Coprime factors model reduction based on accuracy enhancing techniques". */
export const coprime: Method = {
  name: 'coprime',
  options: ['factors', 'matchDcGain', 'balancingFree'],
  prepare(system, options) {
    const problem = denseProblem(system, options);
    const { discrete, unstable } = problem.parts;
    const finite = sumOfParts(problem.proper, unstable);
    const { factors: original, warnings } = rightFactors(finite, discrete, options.factors ?? 'normalized');
    const { values, orders, bases } = squareRoot(gramianFactors(original, discrete));
    const peakGain = once(() => gainPeaks(original, { discrete })[0].gain);
    return {
      ...shared(problem, values, warnings),
      orders,
      peakGain,
      bound: (order) => truncationBound(values, order),
      build(order) {
        const spaces = bases(order, options.balancingFree);
        const reduced = options.matchDcGain
          ? residualize(original, spaces, discrete)
          : project(original, spaces);
        const candidate = factorCandidate(problem, quotient(reduced), { original, reduced, gain: 1 });
        return options.matchDcGain
          ? withDcCheck(candidate, original, reduced, discrete, peakGain)
          : candidate;
      },
    };
  },
};
