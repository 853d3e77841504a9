// Keeping the DC gain: the weak states are set to their steady state instead of zero.
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import {
  add,
  addIdentity,
  addProduct,
  multiply,
  scale,
  subtract,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { invertibleLu } from '../../linalg/lu.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Problem } from '../problem/problem.js';
import type { Reduced } from '../reduced.js';
import { project, type Bases } from './square-root.js';

const fromRest = ({ A }: Realization, discrete: boolean) =>
  invertibleLu(addIdentity(A, discrete ? -1 : 0), 'A at the steady state');

/** G(0), or G(1) in discrete time, of a system without E. */
export function steadyGain(system: Realization, discrete: boolean): DenseMatrix {
  return addProduct(system.D, -1, system.C, fromRest(system, discrete).solve(system.B));
}

/**
 * The states outside `bases` at their steady state. That is the projection of G(1 / s), turned back; unlike the Schur
 * complement in a balanced realization it needs no basis for the weak states, which rounding blurs.
 */
function residualize(system: Realization, { left, right }: Bases, discrete: boolean): Realization {
  const factors = fromRest(system, discrete);
  const [mass, inverted, steady] = [
    transposeTimes(left, right),
    factors.solve(right),
    factors.solve(system.B),
  ];
  const core = invertibleLu(transposeTimes(left, inverted), 'The A of the states that are left out');
  const A = core.solve(mass);
  const B = core.solve(transposeTimes(left, steady));
  const observed = multiply(system.C, inverted);
  const D = addProduct(addProduct(system.D, -1, system.C, steady), 1, observed, B);
  return { A: addIdentity(A, discrete ? 1 : 0), B, C: multiply(observed, A), D };
}

/** A DC gain counts as kept up to this share of the peak gain. */
const DC_ACCURACY = 1e-8;

/** How a balancing method removes states from the surrogate. */
export interface Elimination {
  /** With `matchDcGain`, the surrogate has the DC gain of the original, for which its D changed by `offset`. */
  readonly proper: Realization;
  readonly offset: number;
  /** `system` is the surrogate or derived from it. */
  eliminate(system: Realization, bases: Bases, discrete?: boolean): Realization;
  /** With `matchDcGain`, the test that this part has the DC gain of the original. */
  checks(part: Realization): Reduced['checks'];
}

/** Whether `part` has this DC gain, next to the gain of the `full` system that it comes from. */
export function hasDcGain(
  part: Realization,
  gain: DenseMatrix,
  full: Realization,
  discrete: boolean,
): boolean {
  const gap = frobeniusNorm(subtract(gain, steadyGain(part, discrete))) / DC_ACCURACY;
  return gap <= maxAbs(gain) || gap <= gainPeaks(full, { discrete })[0].gain;
}

export function elimination(problem: Problem, matchDcGain: boolean): Elimination {
  const [surrogate, { discrete }] = [problem.proper(), problem];
  if (!matchDcGain)
    return {
      proper: surrogate,
      offset: 0,
      eliminate: (system, bases) => project(system, bases),
      checks: () => ({}),
    };
  const change = problem.exact
    ? scale(0, surrogate.D)
    : subtract(problem.dcGain(), steadyGain(surrogate, discrete));
  return {
    proper: { ...surrogate, D: add(surrogate.D, change) },
    offset: spectralNorm(change),
    eliminate: (system, bases, isDiscrete = discrete) => residualize(system, bases, isDiscrete),
    checks: (part) => ({ dcGain: () => hasDcGain(part, problem.dcGain(), surrogate, discrete) }),
  };
}
