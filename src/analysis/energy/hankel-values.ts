import type { Warning } from '../../../lib/errors.js';
import { warnIf } from '../../../lib/errors.js';
import type { GramianFactors } from '../../equations/lyapunov/gramians.js';
import { multiply, subtract, transposeTimes } from '../../linalg/arithmetic.js';
import { blockMatrix } from '../../linalg/dense.js';
import { frobeniusNorm, magnitudes, maxAbs } from '../../linalg/norms.js';
import { defaultRankTolerance, type RankDecision } from '../../linalg/rank.js';
import { singularValues } from '../../linalg/svd.js';
import type { DenseMatrix, Matrix } from '../../linalg/types.js';
import { EPS } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import type { AnalysisOptions } from '../options.js';
import { decompose, splitEvidence, type Decomposition } from '../structure/decomposition.js';
import { lowRankGramianData } from './low-rank-gramians.js';

export interface HankelSingularValues {
  /** Those of the stable proper part, largest first. Values below 1e-14 of the first are rounding. */
  readonly values: Float64Array;
  /** The nonzero ones of the infinite eigenvalues, largest first. */
  readonly improperValues: Float64Array;
  /** The number of poles on or beyond the stability boundary, which have no value. */
  readonly unstableOrder: number;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/** L' E R, whose singular values are the Hankel singular values. */
export function hankelMatrix({ controllability, observability }: GramianFactors, E?: Matrix): DenseMatrix {
  return transposeTimes(observability, E ? multiply(E, controllability) : controllability);
}

/** The two Gramians come from different equations, and each gives the H2 norm of the stable part. */
export function gramianWarnings({ stable: { B, C }, gramians }: Decomposition): Warning[] {
  const { controllability: R, observability: L } = gramians();
  const [first, second] = [multiply(C, R), transposeTimes(L, B)].map(frobeniusNorm);
  const terms =
    frobeniusNorm(multiply(magnitudes(C), magnitudes(R))) +
    frobeniusNorm(transposeTimes(magnitudes(L), magnitudes(B)));
  const message = `Rounding limits the accuracy of the Gramians: they give the H2 norms ${first} and ${second}.`;
  return warnIf(Math.abs(first - second) > 2e-7 * first + 100 * EPS * terms, 'ILL_CONDITIONED', message);
}

/** With zeros for the values that low-rank factors leave out. */
export function padded(values: Float64Array, length: number): Float64Array {
  const result = new Float64Array(length);
  result.set(values.subarray(0, length));
  return result;
}

/** The singular values of the Hankel matrix of M0 - D, M1, M2, ..., which is Li' A Ri for the improper Gramians. */
function improperHankelValues(polynomial: readonly DenseMatrix[], D: DenseMatrix): Float64Array {
  const terms = [subtract(polynomial[0], D), ...polynomial.slice(1)];
  const values = singularValues(blockMatrix(terms.map((_, i) => terms.map((_, j) => terms[i + j] ?? 0))));
  const floor = defaultRankTolerance(values.length) * Math.max(values[0] ?? 0, maxAbs(D));
  return values.filter((value) => value > floor);
}

/**
 * The Hankel singular values, proper and improper, of a system of any index.
 *
 * Method: the stable proper part is split off; its values are the singular values of L' R, where R and L are factors
 * of its Gramians. The Gramians themselves are never formed. Cost: O(n^3). A sparse system of more than 2000 states
 * gets low-rank factors instead, and only its leading values, accurate to about 1e-10 of the first.
 * @throws SINGULAR_PENCIL, NO_CONVERGENCE
 */
export function hankelSingularValues(system: System, options: AnalysisOptions = {}): HankelSingularValues {
  const large = lowRankGramianData('hankelSingularValues', system, options);
  if (large) {
    const { values, polynomial, D, unstableOrder, warnings } = large;
    return {
      values,
      improperValues: improperHankelValues(polynomial, D),
      unstableOrder,
      rankDecision: null,
      warnings,
    };
  }
  const dense = denseArgument('hankelSingularValues', system, options, ['onProgress']);
  const parts = decompose(dense, { ...options, forGramians: true, given: system });
  return {
    values: padded(singularValues(hankelMatrix(parts.gramians())), parts.stable.A.rows),
    improperValues: improperHankelValues(parts.polynomial, dense.D),
    unstableOrder: parts.unstable.A.rows,
    ...splitEvidence(parts, gramianWarnings(parts)),
  };
}
