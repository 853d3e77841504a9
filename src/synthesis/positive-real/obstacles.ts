// The reasons, short of solving inequalities, for which no controller makes a plant ESPR.
import { DsysError } from '../../../lib/errors.js';
import { FeedbackProblem } from '../../equations/assignment/movable.js';
import { multiply, symmetricPart, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, formatComplex } from '../../linalg/complex.js';
import { transpose } from '../../linalg/dense.js';
import type { RankEvidence } from '../../linalg/rank.js';
import { joinEvidence, RankJudge } from '../../linalg/subspace.js';
import { leastEigenvalue } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { immovableOf } from '../shift/shift.js';
import type { PartitionedPlant } from './plant.js';

/**
 * For a plant without algebraic variables, whose eigenvalues are the given ones over `rate`.
 * @throws INFEASIBLE
 */
export function requireNoObstacle(
  plant: PartitionedPlant,
  rate: number,
  rankTolerance: number | undefined,
): RankEvidence {
  const { A, B2, C2, D11, D12, D21 } = plant;
  const reached = (pair: { A: DenseMatrix; B: DenseMatrix }, obstacle: string) => {
    const problem = new FeedbackProblem(pair, rankTolerance);
    const { unstable } = immovableOf(problem, false);
    if (unstable.length === 0) return problem.judge.evidence();
    const values = unstable.map(({ re, im }) => formatComplex(complex(rate * re, rate * im)));
    throw new DsysError(
      'INFEASIBLE',
      `No controller makes the loop stable: ${obstacle} the ${values.length > 1 ? 'eigenvalues' : 'eigenvalue'} ${values.join(', ')}.`,
    );
  };
  const evidence = joinEvidence(
    reached({ A, B: B2 }, 'the controls cannot move'),
    reached({ A: transpose(A), B: transpose(C2) }, 'the measurements do not show'),
  );

  const judge = new RankJudge(rankTolerance, A.rows);
  // At infinity the loop is D11 + D12 K D21, so K has no say on the kernels of D21 and D12'.
  const sides = {
    'a direction of w that the measurements do not show': D21,
    'a direction of z that the controls do not reach': transpose(D12),
  };
  for (const [obstacle, link] of Object.entries(sides)) {
    const { kernel } = judge.subspaces('the feedthrough to and from the controller', link, 1);
    if (kernel.cols > 0 && leastEigenvalue(symmetricPart(transposeTimes(kernel, multiply(D11, kernel)))) <= 0)
      throw new DsysError(
        'INFEASIBLE',
        `No controller makes the loop ESPR: at infinite frequency G + G* is not positive in ${obstacle}.`,
      );
  }
  return joinEvidence(evidence, judge.evidence());
}
