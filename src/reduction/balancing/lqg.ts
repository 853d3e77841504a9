// LQG balancing, and H-infinity balancing (Mustafa and Glover, "Controller reduction by H-infinity-balanced
// truncation"), which is the same for a scaled model without its D.
import { invalidArgument } from '../../arguments/checks.js';
import { positiveOption } from '../../arguments/option-table.js';
import { refusal } from '../../arguments/wording.js';
import { scale } from '../../linalg/arithmetic.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { isDiscrete, transposeRealization } from '../../systems/state-space/system.js';
import { factorMeasure } from '../measure.js';
import { firstOrderMethod, type Reducer } from '../method.js';
import { balancingFree } from '../options.js';
import { paddedValues, type Problem } from '../problem/problem.js';
import { factorNotes, partToFactor, rightFactors } from './coprime-factors.js';
import { project, squareRoot, truncationBound } from './square-root.js';

/** Balances the two Riccati solutions of `gain` G. Their factors are Gramian factors of [N; M]. */
function closedLoopReducer(problem: Problem, gain: number, withD: boolean, balancingFree: boolean): Reducer {
  const { discrete, kept } = problem;
  const { part, distance } = partToFactor(problem, problem.proper());
  const finite = sumOfParts(part, kept.unstable);
  const factored = { ...finite, C: scale(gain, finite.C), D: scale(withD ? gain : 0, finite.D) };
  const [right, left] = [factored, transposeRealization(factored)].map((side) =>
    rightFactors(side, discrete, 'normalized'),
  );
  const [observability, controllability] = [right, left].map(({ gramians }) => gramians.observability);
  const { values, orders, bases } = squareRoot({ controllability, observability });
  const ofFactors = values.map((value) => value / Math.hypot(1, value));
  return {
    values: paddedValues(
      problem,
      values.map((value) => value / gain),
      kept.unstable.A.rows,
    ),
    orders,
    measure: factorMeasure(discrete, right.factors, gain, () => 1),
    reducesUnstable: true,
    warnings: [...right.warnings, ...left.warnings].slice(0, 1),
    bound: (order) => truncationBound(ofFactors, order) + gain * distance,
    build(order) {
      const spaces = bases(order, balancingFree);
      return {
        part: project(finite, spaces),
        factors: project(right.factors, spaces),
        notes: factorNotes(problem),
      };
    },
  };
}

export const lqg = firstOrderMethod({
  name: 'lqg',
  options: { balancingFree },
  uses: 'matrices',
  hasOwnMeasure: true,
  prepare: (problem, settings) => closedLoopReducer(problem, 1, true, settings.balancingFree),
});

export const hinfBalancing = firstOrderMethod({
  name: 'hinf',
  options: { gamma: positiveOption('the level of H-infinity balancing, above 1'), balancingFree },
  requires: ['gamma'],
  uses: 'matrices',
  hasOwnMeasure: true,
  check(system, { gamma = Infinity }) {
    if (!(gamma > 1)) throw invalidArgument('gamma', 'a number above 1', gamma);
    if (isDiscrete(system))
      throw refusal(
        'UNSUPPORTED',
        (spell) =>
          `The method hinf has no form for discrete time. Use ${spell('method', 'lqg')}, without ${spell('gamma')}.`,
      );
  },
  prepare(problem, { gamma = Infinity, balancingFree }) {
    const reducer = closedLoopReducer(problem, Math.sqrt(1 - gamma ** -2), false, balancingFree);
    const largest = reducer.values?.[0] ?? 0;
    if (largest < gamma) return reducer;
    throw refusal(
      'INVALID_ARGUMENT',
      (spell) =>
        `No controller reaches the level ${gamma}: the largest characteristic value is ${largest}. Raise ${spell('gamma')} above that.`,
    );
  },
});
