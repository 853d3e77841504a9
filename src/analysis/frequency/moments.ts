// Series of a transfer function at a point and at infinity.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkCount, checkFinite } from '../../arguments/checks.js';
import { add, combine, multiply, negate } from '../../linalg/arithmetic.js';
import { lu, type LinearSolver } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { rankEvidence, type RankDecision } from '../../linalg/rank.js';
import { toSparse } from '../../linalg/sparse.js';
import { disposing, sparseCombination } from '../../linalg/sparse-combination.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { nearNullVector } from '../../pencil/regularity.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { massMatrix } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import { withEvenPorts } from '../../systems/transform/even-ports.js';
import { standardForm } from '../../systems/transform/standard-form.js';
import type { AnalysisOptions } from '../options.js';

export interface MarkovParameters {
  /** The coefficients of 1 / s, 1 / s^2, and so on. */
  readonly parameters: DenseMatrix[];
  /** The coefficients of 1, s, and so on. */
  readonly polynomial: DenseMatrix[];
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

function series(
  C: DenseMatrix,
  first: DenseMatrix,
  count: number,
  next: (x: DenseMatrix) => DenseMatrix,
): DenseMatrix[] {
  const terms: DenseMatrix[] = [];
  for (let x = first; terms.length < count; x = terms.length < count ? next(x) : x) {
    terms.push(multiply(C, x));
    if (!Number.isFinite(maxAbs(x) + maxAbs(terms[terms.length - 1])))
      throw new DsysError(
        'OVERFLOW',
        `Term ${terms.length} of the series is too large for double precision. Ask for fewer.`,
      );
  }
  return terms;
}

/**
 * The first `count` Taylor coefficients of G at a real point s0: G(s) = M[0] + M[1] (s - s0) + ...
 *
 * They soon align with the nearest pole, so use them to check a model, not to build one. Cost: one LU factorization.
 * @throws POLE_AT_POINT, OVERFLOW
 */
export function transferMoments(system: System, point: number, count: number): DenseMatrix[] {
  checkFinite('point', point ?? null);
  checkCount('count', count ?? null);
  const balanced = balanceRealization(toStateSpace(system));
  const { A, B, C, D } = balanced;
  const E = massMatrix(balanced);
  function expand(solver: LinearSolver | undefined): DenseMatrix[] {
    const size = maxAbs(A) + Math.abs(point) * maxAbs(E);
    if (!solver || (A.rows > 0 && !(nearNullVector(solver, A.rows).size > EPS * size)))
      throw new DsysError(
        'POLE_AT_POINT',
        `sE - A is singular to working precision at ${point}. Choose another point.`,
      );
    const moments = series(C, solver.solve(B), count, (x) => negate(solver.solve(multiply(E, x))));
    return moments.map((moment, k) => (k === 0 ? add(moment, D) : moment));
  }
  if (A.kind === 'dense' && E.kind === 'dense') return expand(lu(combine(point, E, -1, A)));
  return disposing(sparseCombination([toSparse(E), toSparse(A)]), (pencil) =>
    expand(pencil.factorReal([point, -1])),
  );
}

/**
 * The series of G at infinity, for any index: `count` Markov parameters and the polynomial part. Cost: O(n^3).
 * @throws SINGULAR_PENCIL, TOO_LARGE, OVERFLOW
 */
export function markovParameters(
  system: System,
  count: number,
  options: AnalysisOptions = {},
): MarkovParameters {
  checkCount('count', count ?? null);
  const { finite, polynomial, rankDecisions } = finiteInfiniteParts(
    denseArgument('markovParameters', system, options, ['onProgress']),
    options,
  );
  const { A, B, C } = withEvenPorts(standardForm(finite));
  const parameters = series(C, B, count, (x) => multiply(A, x));
  return {
    parameters,
    polynomial,
    ...rankEvidence(rankDecisions),
  };
}
