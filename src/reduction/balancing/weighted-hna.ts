// Frequency-weighted Hankel-norm approximation, by SLICOT's AB09JD.
import { DsysError } from '../../../lib/errors.js';
import { ab09jd } from '../../../lib/generated/slicot.js';
import { refusal } from '../../arguments/wording.js';
import { addProduct } from '../../linalg/arithmetic.js';
import { lu } from '../../linalg/lu.js';
import { eigenvalues } from '../../pencil/schur.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import { isDiscrete } from '../../systems/state-space/system.js';
import { firstOrderMethod } from '../method.js';
import {
  readWeights,
  weightedReducer,
  weightOptions,
  type Weight,
  type WeightedRoutine,
} from './weighted.js';

/** With a zero on the other side of the boundary than the poles, AB09JD gives a useless model and no error. */
function requireInvertible({ A, B, C, D, isStable }: Weight, discrete: boolean): void {
  if (D.rows !== D.cols)
    throw new DsysError('SIZE_MISMATCH', 'The method weighted-hna needs square weights.');
  const factors = lu(D);
  const weightZeros = factors && eigenvalues({ A: addProduct(A, -1, B, factors.solve(C)) });
  if (!weightZeros?.every((zero) => stabilityMargin(zero, discrete) * (isStable ? 1 : -1) > 0))
    throw refusal(
      'INVALID_ARGUMENT',
      (spell) =>
        'The method weighted-hna needs weights with an invertible D whose poles and zeros are all stable, or all ' +
        `unstable. Any stable weight will do for ${spell('method', 'frequency-weighted')}.`,
    );
}

export const weightedHankelNorm = firstOrderMethod({
  name: 'weighted-hna',
  options: weightOptions,
  requires: ['inputWeight', 'outputWeight'],
  uses: 'matrices',
  hasOwnMeasure: true,
  check(system, settings) {
    for (const weight of Object.values(readWeights(system, settings)))
      requireInvertible(weight, isDiscrete(system));
  },
  prepare(problem, settings) {
    const weights = readWeights(problem.original, settings);
    // The method needs antistable weights, so a stable one is replaced by its conjugate.
    const routine: WeightedRoutine = (args) =>
      ab09jd({ ...args, jobv: weights.left.isStable ? 'C' : 'V', jobw: weights.right.isStable ? 'C' : 'W' });
    return { ...weightedReducer(problem, weights, routine), keepsStability: true };
  },
});
