// A single-input model around a real point s0, as G(s0 + unit t) = l' (I + t A)^-1 b + Du.
import { invalidArgument } from '../../arguments/checks.js';
import { positiveOption } from '../../arguments/option-table.js';
import { refusal } from '../../arguments/wording.js';
import { add, apply, negate, subtract } from '../../linalg/arithmetic.js';
import { matrixCombination } from '../../linalg/combination.js';
import { complex } from '../../linalg/complex.js';
import { rowRange, transpose, vstack, zeros } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { LinearMap } from '../../systems/operator/operator.js';
import {
  changeVariable,
  secondOrderTerms,
  type SecondOrderMatrices,
  type SecondOrderSystem,
} from '../../systems/second-order/second-order.js';
import { finitePoints } from '../interpolation/structured-moments.js';
import { poleAtPoint } from '../interpolation/taylor-basis.js';
import { band } from '../options.js';
import type { DenseTerms } from '../problem/spectrum.js';

export interface Shifted {
  /** In the variable t. */
  readonly matrices: SecondOrderMatrices;
  /** [K^-1 D, K^-1 M; -I, 0]. */
  readonly A: LinearMap;
  readonly b: DenseMatrix;
  readonly l: DenseMatrix;
  /** A model in the variable t, as one in s. */
  unshifted(reduced: SecondOrderMatrices<DenseMatrix>): DenseTerms;
}

export const shiftedOptions = {
  points: finitePoints,
  frequencyScale: positiveOption('the unit of frequency to work in, in rad/s'),
  band,
};

export function checkShifted(
  method: string,
  { inputs, outputs }: SecondOrderSystem,
  points?: readonly Complex[],
): void {
  if (inputs !== 1 || outputs !== 1)
    throw refusal(
      'UNSUPPORTED',
      (spell) =>
        `The method ${method} takes one input and one output, not ${inputs} and ${outputs}. Use ${spell('method', 'soar')}.`,
    );
  if (points && (points.length > 1 || points[0].im !== 0))
    throw invalidArgument('points', 'one real number for this method', points);
}

/** By default the unit is about the distance to the nearest pole, which gives both halves of a vector one size. */
export function withShifted<Result>(
  system: SecondOrderMatrices,
  origin: number,
  givenUnit: number | undefined,
  action: (shifted: Shifted) => Result,
): Result {
  const n = system.M.rows;
  return disposing(matrixCombination([changeVariable(system, origin, 1).K]), (combination) => {
    const stiffness = combination.factorReal([1]);
    if (!stiffness) throw poleAtPoint(complex(origin));
    const deflection = stiffness.solve(system.B);
    const natural = Math.sqrt(
      frobeniusNorm(deflection) / frobeniusNorm(stiffness.solve(apply(system.M, deflection))),
    );
    const unit = givenUnit ?? (natural > 0 && natural < Infinity ? natural : 1);
    const matrices = changeVariable(system, origin, unit);
    const { M, D, C, Cv } = matrices;
    const A: LinearMap = (x, transposed) => {
      const [top, bottom] = [rowRange(x, 0, n), rowRange(x, n)];
      if (!transposed) return vstack(stiffness.solve(add(apply(D, top), apply(M, bottom))), negate(top));
      const y = stiffness.solve(top, true);
      return vstack(subtract(apply(D, y, true), bottom), apply(M, y, true));
    };
    return action({
      matrices,
      A,
      b: vstack(deflection, zeros(n, 1)),
      l: vstack(transpose(C), transpose(Cv)),
      unshifted: (reduced) => secondOrderTerms(changeVariable(reduced, -origin / unit, 1 / unit)),
    });
  });
}
