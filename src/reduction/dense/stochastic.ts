// Stochastic balancing, which bounds the relative error (Green, "A relative error bound for balanced stochastic
// truncation"; for a singular D, Varga, "On stochastic balancing related model reduction").
import { DsysError } from '../../../lib/errors.js';
import { padded } from '../../analysis/energy/hankel-values.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { gramianFactors } from '../../equations/lyapunov/gramians.js';
import { add, addIdentity, addProduct, multiply, negate, timesTranspose } from '../../linalg/arithmetic.js';
import { transpose, zeros } from '../../linalg/dense.js';
import { invertibleLu, solve } from '../../linalg/lu.js';
import { singularValues } from '../../linalg/svd.js';
import { eigenvalues } from '../../pencil/schur.js';
import { productOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { fromContinuous } from '../../systems/transform/cayley.js';
import { CERTIFIED_STATES, difference } from '../measure.js';
import type { Method } from '../reducer.js';
import { project, squareRoot } from '../square-root.js';
import { solveLure } from './lure.js';
import { denseProblem } from './problem.js';
import { continuousMinimalPart, regularized } from './regularization.js';
import { residualize, withDcCheck } from './singular-perturbation.js';

/** Relative to the peak gain: below it the error that counts is absolute. */
const FLOORS = [1e-3, 1e-2];
const SINGULAR_D = 1e-6;
/** A value this near 1 stands for an unstable zero. */
const UNIT = 1e-8;
const ROUNDING_ALLOWANCE = 1e-10;

/** The balancing for the density G G* + floor^2 I, and the inverse of a left factor of that density. */
function balanceDensity(system: Realization, floor: number) {
  const { A, B, C, D } = system;
  const { controllability } = gramianFactors(system, false);
  const covariance = add(timesTranspose(B, D), timesTranspose(controllability, multiply(C, controllability)));
  const { output, root, F, warnings } = solveLure({
    A,
    B: covariance,
    Q: zeros(A.rows, A.rows),
    S: negate(transpose(C)),
    W: addIdentity(timesTranspose(D, D), floor ** 2),
  });
  const rootInverse = transpose(invertibleLu(root).inverse());
  const whitening = {
    A: negate(transpose(addProduct(A, 1, covariance, F))),
    B: negate(transpose(F)),
    C: timesTranspose(rootInverse, covariance),
    D: rootInverse,
  };
  return { balancing: squareRoot(gramianFactors({ A, B, C: output }, false)), whitening, warnings };
}

function relativeBound(values: Float64Array, order: number): number {
  const logarithm = values.subarray(order).reduceRight((total, value) => total + 2 * Math.atanh(value), 0);
  return Math.expm1(logarithm) + ROUNDING_ALLOWANCE;
}

const isMinimumPhase = ({ A, B, C, D }: Realization): boolean =>
  eigenvalues({ A: addProduct(A, -1, B, solve(D, C)) }).every(({ re }) => re < 0);

export const stochastic: Method = {
  name: 'stochastic',
  options: ['regularization', 'matchDcGain', 'balancingFree'],
  prepare(system, options) {
    const problem = denseProblem(system, options, true);
    const { parts, common, proper } = problem;
    const advice = 'Use bt, or reduce the stable part that splitStableUnstable gives.';
    if (common.unstableOrder > 0)
      throw new DsysError('UNSTABLE', `The method stochastic needs a stable model. ${advice}`);
    if (parts.polynomial.length > 1)
      throw new DsysError('IMPROPER', `The method stochastic needs a proper model. ${advice}`);
    const minimal = continuousMinimalPart(problem);
    const { D } = minimal;
    const gain = gainPeaks(minimal, { discrete: false, certify: true })[0].gain || 1;
    const floors = FLOORS.map((share) => share * gain);
    const hasFullRank = (singularValues(D)[D.rows - 1] ?? 0) > SINGULAR_D * gain;
    const { amount: floor, result } = regularized(
      options.regularization,
      hasFullRank ? [0, ...floors] : floors,
      (floor) => balanceDensity(minimal, floor),
    );
    const { balancing, whitening, warnings } = result;
    const { values } = balancing;
    const unstableZeros = values.filter((value) => value > 1 - UNIT).length;
    const keepsPhase = floor === 0 && D.rows === D.cols && isMinimumPhase(minimal);
    const level = floor.toExponential(1);
    const note = `The equation was regularized: the error is relative to G only where its gain is above ${level}.`;

    return {
      ...common,
      warnings: [...(common.warnings ?? []), ...warnings],
      hankelSingularValues: padded(values, proper.A.rows),
      orders: balancing.orders.filter((order) => order >= unstableZeros),
      bound: (order) => Math.hypot(gain, floor) * relativeBound(values, order),
      build(order) {
        const spaces = balancing.bases(order, options.balancingFree);
        const reduced = options.matchDcGain ? residualize(minimal, spaces, false) : project(minimal, spaces);
        const plain = problem.candidate(fromContinuous(reduced, parts.discrete));
        const candidate = options.matchDcGain
          ? withDcCheck(plain, minimal, reduced, false, () => gain)
          : plain;
        const measure = () => {
          const error = productOfParts(whitening, difference(minimal, reduced));
          return gainPeaks(error, { discrete: false, certify: error.A.rows <= CERTIFIED_STATES })[0].gain;
        };
        return {
          ...candidate,
          checks: { ...candidate.checks, ...(keepsPhase && { minimumPhase: () => isMinimumPhase(reduced) }) },
          ownBound: (verify) => ({
            measure: 'relative',
            bound: relativeBound(values, order),
            measured: verify ? measure() : null,
          }),
          notes: floor > 0 ? [note] : [],
        };
      },
    };
  },
};
