// The Gramians of a descriptor system of any index, as factors in the coordinates in which it was given.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkChoice } from '../../arguments/checks.js';
import {
  schurGramianFactors,
  standardGramianFactors,
  type GramianFactors,
} from '../../equations/lyapunov/gramians.js';
import { signGramianFactors } from '../../equations/lyapunov/sign-gramians.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { diagonal, hstack, transpose, zeros } from '../../linalg/dense.js';
import { solveUpper } from '../../linalg/lu.js';
import { rankEvidence, type RankDecision, type RankOptions } from '../../linalg/rank.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { pencilScaling } from '../../pencil/balance.js';
import { decoupleInfinite, type DecoupledPencil } from '../../pencil/decouple-infinite.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { isDiscrete, massMatrix, type DenseSystem } from '../../systems/state-space/system.js';
import { scaleRealization } from '../../systems/transform/balance.js';
import type { AnalysisOptions } from '../options.js';
import { decompose } from '../structure/decomposition.js';

export interface GramianOptions extends AnalysisOptions {
  /** Hammarling's method on the Schur form, or the factored sign iteration. By default the one that is faster. */
  readonly method?: 'auto' | 'schur' | 'sign' | undefined;
}

export interface DescriptorGramians {
  /** The singular values of L' E R are the proper Hankel singular values. */
  readonly proper: GramianFactors;
  /** The singular values of L' A R are the improper ones. No columns if E is invertible. */
  readonly improper: GramianFactors;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/** The decoupled pencil, with the whole transformations from the given coordinates as its `left` and `right`. */
export function decoupleWithBases(system: DenseSystem, { rankTolerance }: RankOptions): DecoupledPencil {
  const general = { ...system, E: massMatrix(system) };
  const scaling = pencilScaling(general);
  const balanced = scaleRealization(general, scaling);
  const carried = { left: diagonal(scaling.rows), right: diagonal(scaling.cols), rankTolerance };
  return decoupleInfinite(balanced.A, massMatrix(balanced), carried);
}

/** Smith's iteration, which ends after `index` steps because N is nilpotent. */
function smithFactors(
  { B, C }: DenseSystem,
  { infinite, nilpotent, infiniteBlocks }: DecoupledPencil,
): GramianFactors {
  const chain = (first: DenseMatrix, N: DenseMatrix) => {
    const terms = [zeros(N.rows, 0)];
    for (let [k, x] = [0, first]; k < (infiniteBlocks.at(-1) ?? 0); k++, x = multiply(N, x)) terms.push(x);
    return hstack(...terms);
  };
  const equations = solveUpper(infinite.A, transpose(infinite.left));
  return {
    controllability: multiply(infinite.right, chain(multiply(equations, B), nilpotent)),
    observability: transposeTimes(
      equations,
      chain(transpose(multiply(C, infinite.right)), transpose(nilpotent)),
    ),
  };
}

/**
 * Factors R and L of the Gramians R R' and L L' of a stable system: the proper ones, which solve the projected
 * Lyapunov equations, and the improper ones (Benner and Stykel, "Model order reduction for differential-algebraic
 * equations: a survey").
 *
 * Method: the pencil is decoupled first, so that A may be singular in discrete time. Cost: O(n^3).
 * @throws UNSTABLE, SINGULAR_PENCIL, TOO_LARGE; NO_CONVERGENCE if the sign iteration was asked for and fails.
 */
export function gramianFactors(system: System, options: GramianOptions = {}): DescriptorGramians {
  const dense = denseArgument('gramianFactors', system, options, ['onProgress', 'method']);
  const { method = 'auto' } = options;
  checkChoice('method', method, ['auto', 'schur', 'sign']);
  const { unstablePoles, warnings } = decompose(dense, { ...options, given: system });
  const unstableOrder = unstablePoles.length;
  if (unstableOrder > 0)
    throw new DsysError(
      'UNSTABLE',
      `The system has ${unstableOrder} poles that are not stable, so it has no Gramians. Use splitStableUnstable first.`,
    );

  const pencil = decoupleWithBases(dense, options);
  const { finite, rankDecisions } = pencil;
  const equations = solveUpper(finite.E, transpose(finite.left));
  const standard = {
    A: solveUpper(finite.E, finite.A),
    B: multiply(equations, dense.B),
    C: multiply(dense.C, finite.right),
  };
  const discrete = isDiscrete(dense);
  const factors =
    method === 'sign'
      ? signGramianFactors(standard, { discrete })
      : (method === 'schur' ? schurGramianFactors : standardGramianFactors)(standard, discrete);
  if (!factors)
    throw new DsysError('NO_CONVERGENCE', "The sign iteration did not converge. Use the method 'schur'.");
  return {
    proper: {
      controllability: multiply(finite.right, factors.controllability),
      observability: transposeTimes(equations, factors.observability),
    },
    improper: smithFactors(dense, pencil),
    ...rankEvidence(rankDecisions, warnings),
  };
}
