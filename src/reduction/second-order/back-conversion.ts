// Arnoldi's process on the first-order form, keeping the zero Markov parameter that lets the result be converted back
// (Salimbahrami and Lohmann). k coordinates match 2k - 1 moments, or 4k - 1 with two sides.
import { DsysError, hasCode } from '../../../lib/errors.js';
import { checkType } from '../../arguments/checks.js';
import { negate, transposeTimes } from '../../linalg/arithmetic.js';
import { arnoldi } from '../../linalg/arnoldi.js';
import { matrixCombination } from '../../linalg/combination.js';
import { columnRange, hstack, transpose, vstack, zeros } from '../../linalg/dense.js';
import { newDirection } from '../../linalg/gram-schmidt.js';
import { solve } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { LinearMap } from '../../systems/operator/operator.js';
import { isSecondOrder, secondOrderMatrices } from '../../systems/second-order/second-order.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Method } from '../reducer.js';
import { formedProblem } from '../structured/problem.js';
import { directReducer } from '../structured/projections.js';
import { secondOrderForm } from './conversion.js';
import { requireSingleChannel, singlePoint, withShifted, type Shifted } from './shifted.js';

/** Up to `count` Arnoldi vectors. `last` takes the place of the final one, unless it adds nothing. */
function krylovBasis(A: LinearMap, start: DenseMatrix, count: number, last?: DenseMatrix): DenseMatrix {
  if (count === 0) return zeros(start.rows, 0);
  const { basis } = arnoldi(A, start, count - 1);
  const others = columnRange(basis, 0, Math.min(basis.cols, count - 1));
  const final = last && others.cols === count - 1 && newDirection(others, last).direction;
  return final ? hstack(others, final) : basis;
}

function acceleration({ matrices: { M, B } }: Shifted): DenseMatrix {
  return disposing(matrixCombination([M]), (combination) => {
    const mass = combination.factorReal([1]);
    if (mass) return vstack(zeros(B.rows, 1), mass.solve(B));
    throw new DsysError(
      'UNSUPPORTED',
      'One-sided back conversion needs an invertible M. Pass twoSided, or use sqa.',
    );
  });
}

/** Either space holds the vector that A, or A', takes to the start of the other: that keeps the Markov parameter. */
function firstOrderModel(shifted: Shifted, states: number, twoSided: boolean): Realization {
  const { A, b, l, matrices } = shifted;
  let V = krylovBasis(A, b, states, twoSided ? undefined : acceleration(shifted));
  let W = V;
  if (twoSided) {
    W = krylovBasis((x) => A(x, true), vstack(zeros(matrices.M.rows, 1), transpose(matrices.C)), V.cols);
    V = columnRange(V, 0, W.cols);
  }
  const H = transposeTimes(W, A(V));
  return {
    A: negate(solve(H, transposeTimes(W, V))),
    B: solve(H, transposeTimes(W, b)),
    C: transposeTimes(l, V),
    D: matrices.Du,
  };
}

export const backConversion: Method = {
  name: 'back-conversion',
  options: ['points', 'twoSided', 'frequencyScale', 'band'],
  prepare(system, options) {
    if (!isSecondOrder(system)) return undefined;
    requireSingleChannel('back-conversion', system);
    checkType('twoSided', options.twoSided, 'boolean');
    if (maxAbs(system.Cv) > 0)
      throw new DsysError(
        'UNSUPPORTED',
        'The method back-conversion takes no velocity outputs. Use sqa or soar.',
      );
    const problem = formedProblem(system, options);
    const point = singlePoint(problem, options);
    return directReducer(problem, (order) =>
      withShifted(secondOrderMatrices(problem.terms), point, options.frequencyScale, (shifted) => {
        // A projection that breaks down at one order seldom does at the next below.
        for (let size = order; ; size--)
          try {
            const first = firstOrderModel(shifted, 2 * size, options.twoSided ?? false);
            const { condition, ...matrices } = secondOrderForm(first, false);
            const notes = [
              `Moments were matched at ${point}. The conversion has the condition ${condition.toExponential(1)}.`,
            ];
            return problem.candidate(shifted.unshifted(matrices), { notes });
          } catch (error) {
            if (size === 0 || !hasCode(error, 'SINGULAR_MATRIX', 'ILL_CONDITIONED')) throw error;
          }
      }),
    );
  },
};
