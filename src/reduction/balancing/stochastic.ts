// Stochastic balancing, which bounds the relative error (Green, "A relative error bound for balanced stochastic
// truncation"; for a singular D, Varga, "On stochastic balancing related model reduction").
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { refusal } from '../../arguments/wording.js';
import { standardGramianFactors } from '../../equations/lyapunov/gramians.js';
import {
  add,
  addIdentity,
  addProduct,
  multiply,
  negate,
  scale,
  timesTranspose,
} from '../../linalg/arithmetic.js';
import { transpose, zeros } from '../../linalg/dense.js';
import { invertibleLu, solve } from '../../linalg/lu.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { singularValues } from '../../linalg/svd.js';
import { EPS } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { differenceOfParts, productOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { fromContinuous } from '../../systems/transform/cayley.js';
import { errorPeaks } from '../measure.js';
import { firstOrderMethod } from '../method.js';
import { balancingFree, matchDcGain, regularization } from '../options.js';
import { paddedValues } from '../problem/problem.js';
import { solveLure } from './lure.js';
import { continuousMinimalPart, regularized } from './regularization.js';
import { elimination } from './residualization.js';
import { squareRoot } from './square-root.js';

/** Relative to the peak gain: below it the error that counts is absolute. */
const FLOORS = [1e-3, 1e-2];
const SINGULAR_D = 1e-6;
/** A value this near 1 stands for an unstable zero. */
const UNIT = 1e-8;
const ROUNDING_ALLOWANCE = 1e-10;

/** The balancing for the density G G* + floor^2 I, and the inverse of a left factor of that density. */
function balanceDensity(system: Realization, floor: number) {
  const { A, B, C, D } = system;
  const { controllability } = standardGramianFactors(system, false);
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
  return { balancing: squareRoot(standardGramianFactors({ A, B, C: output }, false)), whitening, warnings };
}

function relativeBound(values: Float64Array, order: number): number {
  const logarithm = values.subarray(order).reduceRight((total, value) => total + 2 * Math.atanh(value), 0);
  return Math.expm1(logarithm) + ROUNDING_ALLOWANCE;
}

const isMinimumPhase = ({ A, B, C, D }: Realization): boolean =>
  eigenvalues({ A: addProduct(A, -1, B, solve(D, C)) }).every(({ re }) => re < 0);

export const stochastic = firstOrderMethod({
  name: 'stochastic',
  options: { regularization, matchDcGain, balancingFree },
  demands: 'stable and proper',
  uses: 'gramians',
  prepare(problem, settings) {
    const { kept, discrete } = problem;
    if (kept.unstable.A.rows + kept.polynomial.A.rows > 0) {
      const [code, need] =
        kept.unstable.A.rows > 0 ? (['UNSTABLE', 'stable'] as const) : (['IMPROPER', 'proper'] as const);
      throw refusal(
        code,
        (spell) =>
          `The method stochastic needs a ${need} model. To apply it to the stable proper part alone, use ` +
          `${spell('method', 'index-aware')} with ${spell('innerMethod', 'stochastic')}.`,
      );
    }
    const { proper, offset, eliminate, checks } = elimination(problem, settings.matchDcGain);
    const minimal = continuousMinimalPart(problem, proper);
    const { D } = minimal;
    const gain = gainPeaks(minimal, { discrete: false, certify: true })[0].gain || 1;
    // The density squares the gain, and its factor inverts it. In a balanced model, B and C hold a root of it each.
    const root = powerOfTwo(Math.sqrt(gain));
    const atUnitGain = ({ A, B, C, D }: Realization): Realization => ({
      A,
      B: scale(1 / root, B),
      C: scale(1 / root, C),
      D: scale(1 / root, scale(1 / root, D)),
    });
    const floors = FLOORS.map((share) => share * gain);
    const hasFullRank = (singularValues(D)[D.rows - 1] ?? 0) > SINGULAR_D * gain;
    const { amount: floor, result } = regularized(
      settings.regularization,
      hasFullRank ? [0, ...floors] : floors,
      (floor) => balanceDensity(atUnitGain(minimal), floor / root ** 2),
    );
    const { balancing, whitening, warnings } = result;
    const { values } = balancing;
    const unstableZeros = values.filter((value) => value > 1 - UNIT).length;
    const keepsPhase = floor === 0 && D.rows === D.cols && isMinimumPhase(minimal);
    const note = `The equation was regularized: the error is relative to G only where its gain is above ${floor.toExponential(1)}.`;
    // Relative to the gain, the surrogate's distance counts most where that is least.
    const distance = problem.provenance().distance + offset;
    const relativeDistance =
      distance && (distance / root ** 2) * gainPeaks(whitening, { discrete: false })[0].gain;

    return {
      warnings,
      values: paddedValues(problem, values),
      orders: balancing.orders.filter((order) => order >= unstableZeros),
      keepsStability: true,
      bound: (order) => Math.hypot(gain, floor) * relativeBound(values, order) + offset,
      build(order) {
        const reduced = eliminate(minimal, balancing.bases(order, settings.balancingFree), false);
        const part = fromContinuous(reduced, discrete);
        const measure = () =>
          errorPeaks(productOfParts(whitening, atUnitGain(differenceOfParts(minimal, reduced))), false)[0]
            .gain;
        const ofOriginal = (error: number) =>
          (error + relativeDistance) / Math.max(EPS, 1 - relativeDistance);
        // With a surrogate that is relatively inexact somewhere, the zeros of the original are not known.
        const minimumPhase = keepsPhase &&
          relativeDistance < 1 && { minimumPhase: () => isMinimumPhase(reduced) };
        return {
          part,
          checks: { ...checks(part), ...minimumPhase },
          ownBound: (verify) => ({
            measure: 'relative',
            bound: ofOriginal(relativeBound(values, order)),
            measured: verify ? ofOriginal(measure()) : null,
          }),
          notes: floor > 0 ? [note] : [],
        };
      },
    };
  },
});
