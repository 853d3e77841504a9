// The zeros of the two commonest kinds of square system, as eigenvalues of a matrix: several times cheaper than QZ.
import { addProduct } from '../../linalg/arithmetic.js';
import { block, columnRange } from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { maxAbs, normBound } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { decideRank, defaultRankTolerance, type RankDecision } from '../../linalg/rank.js';
import { singularValues } from '../../linalg/svd.js';
import type { Complex } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Realization } from '../../systems/state-space/system.js';
import { normalizeStates } from '../../systems/transform/normalized.js';

/** Dividing by a matrix whose singular values are above this fraction of the data costs at most two digits. */
const WELL_CONDITIONED = 1e-2;

/**
 * For a square system without E in which D, or else C B with D = 0, is well conditioned. Then the system pencil has
 * one infinite block for each input, of size `blockSize`. Otherwise `undefined`.
 */
export function quickZeros(
  given: Realization,
): { finite: Complex[]; blockSize: number; rankDecision: RankDecision } | undefined {
  const [n, m] = [given.B.rows, given.B.cols];
  if (given.E || m !== given.C.rows || m === 0 || m > n) return undefined;
  let { A, B, C, D } = normalizeStates(given).system;
  const norm = Math.max(normBound(A), normBound(B), normBound(D));
  const isClear = (values: Float64Array) => values[m - 1] > WELL_CONDITIONED * norm;
  const blockSize = maxAbs(D) === 0 ? 2 : 1;
  if (blockSize === 2) {
    // The states that the inputs drive are free, so they act as the inputs of the others.
    const factors = qr(B);
    if (!isClear(singularValues(factors.R))) return undefined;
    const [turned, seen] = [factors.applyRight(factors.applyTransposed(A)), factors.applyRight(C)];
    [A, B, C, D] = [
      block(turned, m, n, m, n),
      block(turned, m, n, 0, m),
      columnRange(seen, m),
      columnRange(seen, 0, m),
    ];
  }
  const values = singularValues(D);
  if (!isClear(values)) return undefined;
  return {
    finite: eigenvalues({ A: addProduct(A, -1, B, solve(D, C)) }).sort((a, b) => a.re - b.re || a.im - b.im),
    blockSize,
    rankDecision: decideRank(blockSize === 1 ? 'D' : 'C B', values, norm, defaultRankTolerance(n + m)),
  };
}
