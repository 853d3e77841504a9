import type { Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { block, sum } from '../../linalg/dense.js';
import { rankEvidence, type RankDecision, type RankOptions } from '../../linalg/rank.js';
import type { Complex } from '../../linalg/types.js';
import { balancePencil } from '../../pencil/balance.js';
import { regularStaircase } from '../../pencil/decouple-infinite.js';
import { eigenvalues } from '../../pencil/schur.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { toDenseSystem } from '../../systems/state-space/system.js';

export interface Poles {
  /** By real part, then by imaginary part. */
  readonly finite: Complex[];
  /** An infinite block of size k counts as k - 1 poles at infinity. */
  readonly infiniteCount: number;
  /** The sizes of the infinite Jordan blocks, smallest first. The last is the index. */
  readonly infiniteBlocks: number[];
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/**
 * The eigenvalues of the pencil sE - A. They are the poles of the transfer function if the realization is minimal.
 *
 * Method: balancing, a staircase that decides by ranks what is infinite, then QZ on the rest. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; TOO_LARGE for a sparse system of more than 2000 states.
 */
export function poles(system: System, options: RankOptions = {}): Poles {
  checkOptions('poles', options, ['rankTolerance']);
  const { A, E } = balancePencil(toDenseSystem(toStateSpace(system), 'Computing all poles'));
  const form = E && regularStaircase(A, E, options);
  const count = form?.rows ?? A.rows;
  const finite = eigenvalues(
    form ? { A: block(form.A, 0, count, 0, count), E: block(form.E, 0, count, 0, count) } : { A },
  );
  const { infiniteBlocks = [], rankDecisions = [] } = form ?? {};
  return {
    finite: finite.sort((a, b) => a.re - b.re || a.im - b.im),
    infiniteCount: sum(infiniteBlocks) - infiniteBlocks.length,
    infiniteBlocks,
    ...rankEvidence(rankDecisions),
  };
}
