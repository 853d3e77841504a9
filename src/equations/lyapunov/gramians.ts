// Factors of the two Gramians of a stable dense system with E = I.
import { DsysError, hasCode } from '../../../lib/errors.js';
import { sb03od } from '../../../lib/generated/slicot.js';
import type { OnProgress } from '../../arguments/progress.js';
import { multiply, scale, transposeTimes } from '../../linalg/arithmetic.js';
import { at, isUpperTriangular, reversed, transpose, upperPart, zeros } from '../../linalg/dense.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { diagonalBlocks, schurForm } from '../../pencil/schur.js';
import { BLOCKED_STATES } from '../../systems/limits.js';
import { triangularFactor } from './hammarling.js';
import { signGramianFactors, type GramianFactors, type StandardTriple } from './sign-gramians.js';
import { smithGramianFactors } from './smith-gramians.js';

export type { GramianFactors, StandardTriple };

/** Smith's or the sign iteration, where it is both safe and the faster way. Success proves that A is stable. */
export function quickGramianFactors(
  system: StandardTriple,
  discrete: boolean,
  onProgress?: OnProgress,
  maxCondition = 1e11,
): GramianFactors | undefined {
  const n = system.A.rows;
  if (n < BLOCKED_STATES) return undefined;
  return signGramianFactors(system, {
    discrete,
    maxCondition,
    maxColumns: 0.4 * n,
    onProgress,
    shortcut: (continuous) => smithGramianFactors(continuous, maxCondition),
  });
}

/** Whether A is a real Schur form whose 2 x 2 blocks are standardized, as LAPACK leaves them. */
function isSchurForm(A: DenseMatrix): boolean {
  const rest = { ...A, data: A.data.slice() };
  for (const { start: k, size } of diagonalBlocks(A)) {
    if (size === 1) continue;
    if (at(A, k, k) !== at(A, k + 1, k + 1) || at(A, k, k + 1) * Math.sign(at(A, k + 1, k)) >= 0)
      return false;
    rest.data[k + 1 + k * A.rows] = 0;
  }
  return isUpperTriangular(rest);
}

/** What SB03OD gives, in matrix products. With the states in reverse order, A' is a Schur form too. */
function blockedFactor(A: DenseMatrix, side: DenseMatrix, trans: 'N' | 'T', discrete: boolean): DenseMatrix {
  if (trans === 'T') return triangularFactor({ A }, side, discrete);
  return transpose(
    reversed(triangularFactor({ A: reversed(transpose(A)) }, reversed(transpose(side)), discrete)),
  );
}

function hammarling({ A, B, C }: StandardTriple, discrete: boolean): GramianFactors {
  if (!isSchurForm(A)) {
    const { A: T, Z } = schurForm({ A });
    const { controllability, observability } = hammarling(
      { A: T, B: transposeTimes(Z, B), C: multiply(C, Z) },
      discrete,
    );
    return { controllability: multiply(Z, controllability), observability: multiply(Z, observability) };
  }
  const speed = discrete ? 1 : powerOfTwo(Math.sqrt(maxAbs(A)));
  const a = scale(speed ** -2, A);
  function factor(side: DenseMatrix, trans: 'N' | 'T'): DenseMatrix {
    if (maxAbs(side) === 0) return zeros(A.rows, A.rows);
    const size = powerOfTwo(maxAbs(side));
    if (A.rows >= BLOCKED_STATES)
      return scale(size / speed, blockedFactor(a, scale(1 / size, side), trans, discrete));
    const solution = sb03od({ dico: discrete ? 'D' : 'C', fact: 'F', trans, a, b: scale(1 / size, side) });
    return scale(size / speed / solution.scale, upperPart(solution.b));
  }
  return { controllability: factor(B, 'T'), observability: transpose(factor(C, 'N')) };
}

/**
 * Hammarling's method on the Schur form. Where SLICOT takes a very stiff A for singular, the sign iteration serves.
 * @throws UNSTABLE, SINGULAR_EQUATION
 */
export function schurGramianFactors(system: StandardTriple, discrete: boolean): GramianFactors {
  try {
    return hammarling(system, discrete);
  } catch (cause) {
    if (!hasCode(cause, 'SINGULAR_EQUATION')) throw cause;
    const factors = signGramianFactors(system, { discrete });
    if (factors) return factors;
    const message = 'The Gramians cannot be computed: a pole is too close to the stability boundary.';
    throw new DsysError('SINGULAR_EQUATION', message, { cause });
  }
}

/** Cost: O(n^3). @throws UNSTABLE, SINGULAR_EQUATION */
export function standardGramianFactors(
  system: StandardTriple,
  discrete: boolean,
  onProgress?: OnProgress,
): GramianFactors {
  return quickGramianFactors(system, discrete, onProgress) ?? schurGramianFactors(system, discrete);
}
