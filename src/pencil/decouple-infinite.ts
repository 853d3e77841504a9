// Block diagonalization of a regular pencil into its finite and its infinite eigenvalues.
import { add, addProduct, multiply, negate, timesTranspose } from '../linalg/arithmetic.js';
import { block, columnRange, setBlock, zeros } from '../linalg/dense.js';
import { solveUpper, solveUpperRight } from '../linalg/lu.js';
import type { RankDecision } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { PencilBlock } from './pencil-block.js';
import { singularPencil } from './regularity.js';
import { staircase, type StaircaseOptions } from './staircase.js';

/** [I L; 0 I] Q' (A - sE) Z [I R; 0 I] = diag(finite, infinite), with orthogonal Q and Z. */
export interface DecoupledPencil {
  /** E is upper triangular and invertible. */
  readonly finite: PencilBlock;
  /** A is upper triangular and invertible, and E strictly upper triangular. */
  readonly infinite: PencilBlock;
  /** A^-1 E of the infinite block. */
  readonly nilpotent: DenseMatrix;
  readonly L: DenseMatrix;
  readonly R: DenseMatrix;
  readonly infiniteBlocks: number[];
  readonly rankDecisions: RankDecision[];
}

/** The staircase form of a square pencil. @throws SINGULAR_PENCIL if it shows singular structure. */
export function regularStaircase(
  A: DenseMatrix,
  E: DenseMatrix,
  options?: StaircaseOptions,
): ReturnType<typeof staircase> {
  const form = staircase(A, E, options);
  if (form.leftIndices.length > 0)
    throw singularPencil(
      `within the rank tolerance, its rank is ${A.rows - form.leftIndices.length} of ${A.rows} for every s`,
    );
  return form;
}

/**
 * The coupling equations Af R + L Ai = -Au and Ef R + L Ei = -Eu need no Schur form: Ai^-1 Ei is strictly block
 * triangular, so R follows by substitution, one staircase step at a time. Cost: O(n^3), in matrix products.
 */
export function decoupleInfinite(
  A: DenseMatrix,
  E: DenseMatrix,
  options?: StaircaseOptions,
): DecoupledPencil {
  const form = regularStaircase(A, E, options);
  const [n, f] = [A.rows, form.rows];
  const cut = (M: DenseMatrix) => [block(M, 0, f, 0, f), block(M, 0, f, f, n), block(M, f, n, f, n)];
  const [[Af, Au, Ai], [Ef, Eu, Ei]] = [cut(form.A), cut(form.E)];
  const nilpotent = solveUpper(Ai, Ei);

  const [R, coupling] = [zeros(f, n - f), zeros(f, n - f)];
  let start = 0;
  for (const { cols } of form.steps.toReversed()) {
    const end = start + cols;
    const known = columnRange(coupling, 0, start);
    const side = addProduct(
      negate(columnRange(Eu, start, end)),
      1,
      known,
      block(nilpotent, 0, start, start, end),
    );
    const columns = solveUpper(Ef, side);
    setBlock(R, 0, start, columns);
    setBlock(coupling, 0, start, addProduct(columnRange(Au, start, end), 1, Af, columns));
    start = end;
  }
  const L = negate(solveUpperRight(coupling, Ai));

  const [leftOfInfinite, rightOfFinite] = [columnRange(form.left, f), columnRange(form.right, 0, f)];
  const left = add(columnRange(form.left, 0, f), timesTranspose(leftOfInfinite, L));
  const right = add(columnRange(form.right, f), multiply(rightOfFinite, R));
  return {
    finite: { A: Af, E: Ef, left, right: rightOfFinite },
    infinite: { A: Ai, E: Ei, left: leftOfInfinite, right },
    nilpotent,
    L,
    R,
    infiniteBlocks: form.infiniteBlocks,
    rankDecisions: form.rankDecisions,
  };
}
