// Minimal dynamic covers.
import { DsysError } from '../../lib/errors.js';
import { checkOptions } from '../arguments/checks.js';
import { addProduct, multiply, reciprocals, scaleBy, timesTranspose } from '../linalg/arithmetic.js';
import { columnRange, hstack, identity, rowRange, transpose, zeros } from '../linalg/dense.js';
import { outsideOf } from '../linalg/gram-schmidt.js';
import { readDense, requireShape, requireSquare, type MatrixInput } from '../linalg/input.js';
import { solveUpperRight } from '../linalg/lu.js';
import { normBound } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import { narrowest, type RankEvidence, type RankOptions } from '../linalg/rank.js';
import { RankJudge } from '../linalg/subspace.js';
import type { DenseMatrix } from '../linalg/types.js';
import { rescaledBasis, type FullPencil } from './kronecker-form.js';
import { kroneckerParts, type KroneckerParts } from './kronecker-parts.js';
import { centeredChains, degreeOf, leastChains } from './null-vectors.js';
import { balancedPencil } from './balanced-pencil.js';
import { readPencil } from './structure.js';

export interface CoverProblem {
  readonly A: MatrixInput;
  /** Invertible; the identity if left out. */
  readonly E?: MatrixInput | undefined;
  /** The directions that the cover must hold. */
  readonly B1: MatrixInput;
  /** The inputs through which the feedback acts. */
  readonly B2: MatrixInput;
}

export interface Cover extends RankEvidence {
  readonly dimension: number;
  /** Orthonormal columns V, with im B1 in im EV and (A + B2 F) im V in im EV. */
  readonly basis: DenseMatrix;
  readonly F: DenseMatrix;
  /** The controllability indices of the cover; they add up to its dimension. */
  readonly indices: number[];
  /** The norm of F in balanced units. A large one means that the cover is close to losing a dimension. */
  readonly gain: number;
  /** The relative error of the two inclusions. */
  readonly residual: number;
}

const [GOOD_RESIDUAL, USELESS_RESIDUAL, LARGE_GAIN] = [1e-9, 1e-3, 1e4];

/** The part of the columns of M that lies outside those of the orthonormal Q. */
const outside = (Q: DenseMatrix, M: DenseMatrix) => normBound(outsideOf(Q, M));

/**
 * The columns [u; x] that span the graph of a feedback on a least cover, times the matrix that `parts` carries.
 * `parts` are those of [B1, B2, A - sE], and the first `count` rows that they carry pick the columns of B1.
 */
export function coverGraph(
  parts: KroneckerParts,
  count: number,
  judge: RankJudge,
): { graph: DenseMatrix; indices: number[] } {
  const Z = parts.right.right;
  const directions = transpose(rowRange(Z, 0, count));
  const chains =
    count > 0 ? leastChains(centeredChains(parts.right, parts.rightIndices), directions, judge) : [];
  const lower = hstack(zeros(Z.cols, 0), ...chains.map((y) => columnRange(y, 0, degreeOf(y))));
  return {
    graph: multiply(Z, qr(lower).basis()),
    indices: chains.map(degreeOf).filter((degree) => degree > 0),
  };
}

/** `minimalCover` for checked matrices. */
export function findCover(
  { A, E }: FullPencil,
  B1: DenseMatrix,
  B2: DenseMatrix,
  options: RankOptions = {},
): Cover {
  const [n, m] = [A.rows, B1.cols + B2.cols];
  const judge = new RankJudge(options.rankTolerance, n + m);
  const pencil = balancedPencil({ A: hstack(B1, B2, A), E: hstack(zeros(n, m), E) });
  const parts = kroneckerParts(pencil.A, pencil.E, { ...options, right: identity(m + n) });
  if (parts.rightIndices.length !== m || parts.rankDecisions[0].rank < n)
    throw new DsysError('SINGULAR_MATRIX', 'E is singular, but a minimal cover needs an invertible E.');
  const { graph, indices } = coverGraph(parts, B1.cols, judge);
  const states = qr(rowRange(graph, m));
  const V = states.basis();
  const onCover = solveUpperRight(rowRange(graph, B1.cols, m), states.R);
  const [gain, Q] = [normBound(onCover), qr(multiply(columnRange(pencil.E, m), V)).basis()];
  const image = addProduct(
    multiply(columnRange(pencil.A, m), V),
    1,
    columnRange(pencil.A, B1.cols, m),
    onCover,
  );
  const residual =
    Math.max(outside(Q, image) / (1 + gain), outside(Q, columnRange(pencil.A, 0, B1.cols))) /
    (normBound(pencil.A) || 1);

  const { rankDecision, warnings } = judge.evidence();
  const message = `The cover needs a feedback gain of ${gain.toExponential(1)} and is invariant up to ${residual.toExponential(1)}: its chains are ill-conditioned.`;
  const allowed = Math.max(GOOD_RESIDUAL, 1e3 * judge.rankTolerance);
  if (!(residual <= Math.max(allowed, USELESS_RESIDUAL))) throw new DsysError('ILL_CONDITIONED', message);
  if (residual > allowed || gain > LARGE_GAIN) warnings.push({ code: 'ILL_CONDITIONED', message });
  const { cols } = pencil.scaling;
  return {
    dimension: V.cols,
    basis: rescaledBasis(cols.subarray(m), V),
    F: scaleBy(cols.subarray(B1.cols, m), timesTranspose(onCover, V), reciprocals(cols.subarray(m))),
    indices,
    gain,
    residual,
    rankDecision: narrowest([rankDecision, parts.rankDecision]),
    warnings: [...parts.warnings, ...warnings],
  };
}

/**
 * A subspace of least dimension that holds E^-1 B1 and is invariant under E^-1 (A + B2 F) for some F.
 *
 * Method: such a subspace is spanned by the coefficients of null vectors of [B1, B2, A - sE] whose leading
 * coefficients span the inputs of B1. The staircase gives those of least degree. Cost: O(n^3).
 * @throws SINGULAR_MATRIX if E is singular; ILL_CONDITIONED if the computed subspace is not invariant.
 */
export function minimalCover(problem: CoverProblem, options: RankOptions = {}): Cover {
  checkOptions('minimalCover', problem, ['A', 'E', 'B1', 'B2']);
  checkOptions('minimalCover', options, ['rankTolerance']);
  const pencil = readPencil(problem.A, problem.E);
  requireSquare('A', pencil.A);
  const n = pencil.A.rows;
  const [B1, B2] = (['B1', 'B2'] as const).map((name) => {
    const B = readDense(name, problem[name], n === 1 ? 'row' : 'column');
    if (B.cols > 0) requireShape(name, B, n, B.cols, `A is ${n} x ${n}`);
    return B.cols > 0 ? B : zeros(n, 0);
  });
  return findCover(pencil, B1, B2, options);
}
