// Linear equations between polynomial matrices.
import { DsysError } from '../../lib/errors.js';
import { multiply, reciprocals, subtract } from '../linalg/arithmetic.js';
import { range } from '../linalg/dense.js';
import { frobeniusNorm } from '../linalg/norms.js';
import type { RankEvidence } from '../linalg/rank.js';
import { balancedMatrix, fromUnits, withoutNoise } from './balance.js';
import { reducedBasis } from './bases.js';
import { PolynomialJudge, readSide, type SidedOptions } from './judge.js';
import {
  coefficientNorm,
  matrixProduct,
  matrixSum,
  polynomialBlocks,
  readPolynomialMatrix,
  submatrix,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from './matrix.js';
import { divideByReduced, fromWeights, joinColumns, shiftedColumns, stacked } from './toeplitz.js';

export type PolynomialSolution = RankEvidence & {
  /** |A X - B| / |B| in balanced units; without a solution, how far B is from the combinations of A. */
  readonly residual: number;
} & (
    { readonly solvable: true; readonly X: PolynomialMatrix } | { readonly solvable: false; readonly X: null }
  );

/** For an equation that has a solution: each column of least degree and, for that degree, of least norm. */
function leastDegreeSolution(
  A: PolynomialMatrix,
  B: PolynomialMatrix,
  judge: PolynomialJudge,
): PolynomialMatrix {
  const [degreeA, degreeB] = [A, B].map((P) => P.coefficients.length - 1);
  const best = range(0, B.cols).map(() => ({ miss: Infinity, column: A }));
  const isOpen = ({ miss }: { miss: number }) => miss > judge.rankTolerance;
  for (
    let degree = 0;
    degree <= degreeB + Math.min(A.rows, A.cols) * degreeA && best.some(isOpen);
    degree++
  ) {
    const counts = new Array<number>(A.cols).fill(degree + 1);
    const length = Math.max(degreeA + degree, degreeB) + 1;
    const T = shiftedColumns(A, counts, length);
    // The residual is the evidence here, so small singular values are used and not recorded.
    const spaces = new PolynomialJudge(judge.rankTolerance / 1e3).subspaces('the shifted columns', T);
    for (const j of range(0, B.cols).filter((j) => isOpen(best[j]))) {
      const b = stacked(submatrix(B, undefined, [j]), length);
      const weights = spaces.solve(b);
      const miss = frobeniusNorm(subtract(multiply(T, weights), b));
      if (miss < best[j].miss / 2 || !isOpen({ miss }))
        best[j] = { miss, column: fromWeights(weights.data, counts) };
    }
  }
  return withoutNoise(
    joinColumns(
      A.cols,
      best.map(({ column }) => column),
    ),
    judge.rankTolerance / 1e3,
  );
}

/**
 * A polynomial X of least degree with A X = B, or X A = B with `side: 'left'`. All other solutions differ from it by
 * combinations of `polynomialNullspace(A)`. For A1 X1 + A2 X2 = B, put A1 and A2 side by side.
 *
 * Method: a column reduced form of A decides whether there is a solution; block Toeplitz least squares of rising
 * degree finds it. Cost: O(k (n (d + k))^3) for size n, degree d and a solution of degree k.
 * @throws SIZE_MISMATCH, TOO_LARGE, RAGGED_ROWS, NOT_FINITE, INVALID_ARGUMENT
 */
export function solvePolynomialEquation(
  A: PolynomialMatrixInput,
  B: PolynomialMatrixInput,
  options: SidedOptions = {},
): PolynomialSolution {
  const { judge, turn } = readSide('solvePolynomialEquation', options);
  const [givenA, givenB] = [turn(readPolynomialMatrix('A', A)), turn(readPolynomialMatrix('B', B))];
  if (givenA.rows !== givenB.rows)
    throw new DsysError(
      'SIZE_MISMATCH',
      `A has ${givenA.rows} ${options.side === 'left' ? 'columns' : 'rows'}, but B has ${givenB.rows}.`,
    );
  const { P, cols, unit } = balancedMatrix(polynomialBlocks([[givenA, givenB]]), judge);
  const [a, b] = [range(0, givenA.cols), range(givenA.cols, P.cols)].map((part) =>
    submatrix(P, undefined, part),
  );
  const distance = divideByReduced(reducedBasis(a, 'polynomial', judge), b).residual;
  if (judge.rank('the part of B that A does not reach', Float64Array.of(distance), 1) > 0)
    return { solvable: false, X: null, residual: distance, ...judge.evidence() };
  const X = leastDegreeSolution(a, b, judge);
  const residual = coefficientNorm(matrixSum(matrixProduct(a, X), b, -1)) / (coefficientNorm(b) || 1);
  const rows = reciprocals(cols.slice(0, a.cols));
  return {
    solvable: true,
    X: turn(fromUnits(X, { rows, cols: cols.slice(a.cols), unit })),
    residual: judge.verify('The solution', residual),
    ...judge.evidence(),
  };
}
