// Balanced singular perturbation, which sets the derivatives of the weak states to zero and so keeps the DC gain.
import { addIdentity, addProduct, multiply, subtract, transposeTimes } from '../../linalg/arithmetic.js';
import { invertibleLu } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Candidate, Method } from '../reducer.js';
import type { Bases } from '../square-root.js';
import { lyapunovReducer } from './balanced-truncation.js';
import { denseProblem } from './problem.js';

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
export function residualize(system: Realization, { left, right }: Bases, discrete: boolean): Realization {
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

/** The candidate, with the promise that `reduced` has the DC gain of `proper`. `gain` is the size of either. */
export function withDcCheck(
  candidate: Candidate,
  proper: Realization,
  reduced: Realization,
  discrete: boolean,
  gain: () => number,
): Candidate {
  const dcGain = () =>
    frobeniusNorm(subtract(steadyGain(proper, discrete), steadyGain(reduced, discrete))) <= 1e-8 * gain();
  return { ...candidate, checks: { ...candidate.checks, dcGain } };
}

export const singularPerturbation: Method = {
  name: 'spa',
  options: ['balancingFree'],
  prepare(system, options) {
    const problem = denseProblem(system, options, true);
    const { proper, parts, common } = problem;
    return lyapunovReducer(
      problem,
      (balancing, order) =>
        residualize(proper, balancing.bases(order, options.balancingFree), parts.discrete),
      (reduced, candidate) => withDcCheck(candidate, proper, reduced, parts.discrete, common.peakGain),
    );
  },
};
