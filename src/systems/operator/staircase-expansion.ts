// The expansion at infinity of a small pencil whose pattern does not show it, from the dense staircase form.
import { multiply, apply, negate } from '../../linalg/arithmetic.js';
import { identity, transpose } from '../../linalg/dense.js';
import { solveUpper } from '../../linalg/lu.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { decoupleInfinite } from '../../pencil/decouple-infinite.js';
import type { Expansion } from '../../pencil/expansion.js';

/** Cost: O(n^3). @throws SINGULAR_PENCIL */
export function staircaseExpansion(A: DenseMatrix, E: DenseMatrix): Expansion {
  const I = identity(A.rows);
  const { finite, infinite, nilpotent, infiniteBlocks } = decoupleInfinite(A, E, { left: I, right: I });
  const terms = [multiply(finite.right, solveUpper(finite.E, transpose(finite.left)))];
  let chain = negate(solveUpper(infinite.A, transpose(infinite.left)));
  for (let power = 0; power < Math.max(0, ...infiniteBlocks); power++, chain = multiply(nilpotent, chain))
    terms.push(multiply(infinite.right, chain));
  return {
    finiteCount: finite.A.rows,
    coefficients: (b, transposed) => terms.map((term) => apply(term, b, transposed)),
    dispose: () => undefined,
  };
}
