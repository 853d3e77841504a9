// Arnoldi's process on the first-order form, keeping the zero Markov parameter that lets the result be converted back
// (Salimbahrami and Lohmann). k coordinates match 2k - 1 moments, or 4k - 1 with two sides.
import { unless } from '../../../lib/errors.js';
import { withDefault } from '../../arguments/option-table.js';
import { refusal } from '../../arguments/wording.js';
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
import { secondOrderMatrices } from '../../systems/second-order/second-order.js';
import type { Realization } from '../../systems/state-space/system.js';
import { defaultPoint } from '../interpolation/structured-moments.js';
import { directReducer, secondOrderMethod } from '../method.js';
import { twoSided } from '../options.js';
import { secondOrderForm } from './conversion.js';
import { checkShifted, shiftedOptions, withShifted, type Shifted } from './shifted.js';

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
    throw refusal(
      'UNSUPPORTED',
      (spell) =>
        `One-sided back conversion needs an invertible M. Pass ${spell('twoSided', true)}, or use ${spell('method', 'sqa')}.`,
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

export const backConversion = secondOrderMethod({
  name: 'back-conversion',
  options: { ...shiftedOptions, twoSided: withDefault(twoSided, false) },
  uses: 'terms',
  check(system, { points }) {
    checkShifted('back-conversion', system, points);
    if (maxAbs(system.Cv) > 0)
      throw refusal(
        'UNSUPPORTED',
        (spell) => `The method back-conversion takes no velocity outputs. Use ${spell('method', 'soar')}.`,
      );
  },
  prepare(problem, { points, frequencyScale, twoSided }) {
    const point = points?.[0] ?? defaultPoint(problem);
    return directReducer(problem.original.coordinates, (order) =>
      withShifted(secondOrderMatrices(problem.terms), point.re, frequencyScale, (shifted) => {
        // A projection that breaks down at one order seldom does at the next below.
        for (let size = order; ; size--) {
          const convert = () => secondOrderForm(firstOrderModel(shifted, 2 * size, twoSided), false);
          const form = unless(size > 0 ? ['SINGULAR_MATRIX', 'ILL_CONDITIONED'] : [], convert);
          if (!form) continue;
          const note = `Moments were matched at ${point.re}. The conversion has the condition ${form.condition.toExponential(1)}.`;
          const shortfall = size < order ? 'the projection breaks down at the orders above' : undefined;
          return { part: shifted.unshifted(form), notes: [note], shortfall };
        }
      }),
    );
  },
});
