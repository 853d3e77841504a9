// Difference schemes that keep the second-order form.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkOptions, checkPositive } from '../../arguments/checks.js';
import { apply, combine, multiply, scale, transposeTimes } from '../../linalg/arithmetic.js';
import { matrixCombination, weightedSum } from '../../linalg/combination.js';
import { transpose, zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { powerIteration } from '../../linalg/power-iteration.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Matrix } from '../../linalg/types.js';
import { makeSecondOrder, requireSecondOrder, type SecondOrderSystem } from './second-order.js';

/** The weight of the forward difference in the velocity. */
const schemes = { forward: 1, backward: 0, central: 0.5 } as const;
export type DifferenceScheme = keyof typeof schemes;
const POWER_STEPS = 60;

export const differenceSchemes = Object.keys(schemes) as DifferenceScheme[];

/** About the spectral radius of M^-1 A, by the power method. Infinity for a singular M. */
export function spectralRadius(A: Matrix, M: Matrix): number {
  return disposing(matrixCombination([M]), (combination) => {
    const mass = combination.factorReal([1]);
    return mass ? powerIteration((x) => mass.solve(multiply(A, x)), M.rows, POWER_STEPS) : Infinity;
  });
}

/**
 * The discrete-time model M q[k+2] + D q[k+1] + K q[k] = B u[k], in which q[k+1] is the position at step k. The
 * acceleration is a central difference, and the velocity the difference that `scheme` names (`'central'` by default).
 * Symmetry and the static gain are kept. Stability is kept only by short steps: for the central scheme, `sampleTime`
 * times the highest undamped frequency must be below 2.
 * @throws INVALID_ARGUMENT; SINGULAR_MATRIX if a velocity output needs the inverse of a singular new M.
 */
export function discretizeSecondOrder(
  system: SecondOrderSystem,
  sampleTime: number,
  options: { readonly scheme?: DifferenceScheme | undefined } = {},
): SecondOrderSystem {
  requireSecondOrder('system', system);
  checkPositive('sampleTime', sampleTime ?? null);
  checkOptions('discretizeSecondOrder', options, ['scheme']);
  checkChoice('scheme', options.scheme, differenceSchemes);
  if (system.sampleTime !== 0)
    throw new DsysError('INVALID_ARGUMENT', 'The system is in discrete time already.');
  const [h, a] = [sampleTime, schemes[options.scheme ?? 'central']];
  const [M, D, K] = [
    [1 / h ** 2, a / h, 0],
    [-2 / h ** 2, (1 - 2 * a) / h, 1],
    [1 / h ** 2, (a - 1) / h, 0],
  ].map((weights) => weightedSum(weights, [system.M, system.D, system.K]));
  const { B, C, Cv, Du } = system;
  // The velocity holds the next position, which the equation of motion gives.
  const ahead = disposing(matrixCombination([M]), (combination) => {
    if (a * maxAbs(Cv) === 0) return zeros(Cv.cols, Cv.rows);
    const solver = combination.factorReal([1]);
    if (solver) return solver.solve(transpose(scale(a / h, Cv)), true);
    throw new DsysError(
      'SINGULAR_MATRIX',
      "This scheme gives no velocity for coordinates without mass. Use 'backward'.",
    );
  });
  const through = (matrix: Matrix) => transpose(apply(matrix, ahead, true));
  const ports = {
    C: combine((a - 1) / h, Cv, -1, through(K)),
    Cv: weightedSum([1, (1 - 2 * a) / h, -1], [C, Cv, through(D)]),
    Du: combine(1, Du, 1, transposeTimes(ahead, B)),
  };
  return makeSecondOrder({ M, D, K, B, ...ports }, { ...system, sampleTime });
}
