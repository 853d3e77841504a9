// Carries questions about a balanced polynomial matrix to the Kronecker form of a pencil.
import { DsysError } from '../../lib/errors.js';
import { reciprocals, scale, scaleColumns } from '../linalg/arithmetic.js';
import { at, block, dense, diagonal, hstack, identity, sum, transpose, zeros } from '../linalg/dense.js';
import { normBound } from '../linalg/norms.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { PencilScaling } from '../pencil/balance.js';
import { assembleKronecker, type AssembledForm, type FullPencil } from '../pencil/kronecker-form.js';
import { kroneckerParts } from '../pencil/kronecker-parts.js';
import { polynomialNullVectors } from '../pencil/null-vectors.js';
import { balancedPencil } from '../pencil/balanced-pencil.js';
import { columnFactors, inUnits, withoutNoise } from './balance.js';
import type { PolynomialJudge } from './judge.js';
import { columnDegrees, transposed, type PolynomialMatrix } from './matrix.js';
import { joinColumns, unstacked } from './toeplitz.js';

const MAX_PENCIL_SIZE = 1000;

/**
 * Horner's rule on each row, with the partial sums as further unknowns after those of P. The pencil has the finite
 * zeros and the right indices of P, and its first unknowns carry the null vectors.
 * @throws TOO_LARGE
 */
export function rowPencil(P: PolynomialMatrix): FullPencil {
  const heights = columnDegrees(transposed(P)).map((degree) => Math.max(1, degree));
  const rows = sum(heights);
  const cols = P.cols + rows - P.rows;
  if (Math.max(rows, cols) > MAX_PENCIL_SIZE)
    throw new DsysError(
      'TOO_LARGE',
      `The polynomial matrix needs a pencil of size ${Math.max(rows, cols)}; the limit is ${MAX_PENCIL_SIZE}.`,
    );
  const [A, E] = [zeros(rows, cols), zeros(rows, cols)];
  let [row, col] = [0, P.cols];
  heights.forEach((height, i) => {
    for (let power = height - 1; power >= 0; power--, row++) {
      for (let j = 0; j < P.cols; j++) {
        A.data[row + j * rows] = at(P.coefficients[power], i, j);
        if (power === height - 1 && height in P.coefficients)
          E.data[row + j * rows] = -at(P.coefficients[height], i, j);
      }
      if (power > 0) A.data[row + col * rows] = E.data[row + 1 + col++ * rows] = -1;
    }
  });
  return { A, E };
}

/** The Kronecker form of a pencil after balancing: right, infinite, finite and left part. */
export function balancedForm(
  given: FullPencil,
  judge: PolynomialJudge,
): AssembledForm & { scaling: PencilScaling } {
  const pencil = balancedPencil(given);
  const form = assembleKronecker(pencil, 'first', { rankTolerance: judge.rankTolerance });
  judge.adopt(form.parts);
  return { ...form, scaling: pencil.scaling };
}

/** A minimal basis of the null vectors of the pencil, times `carried`. */
function carriedNullVectors(
  { A, E }: FullPencil,
  carried: DenseMatrix,
  judge: PolynomialJudge,
): PolynomialMatrix {
  const parts = kroneckerParts(A, E, { rankTolerance: judge.rankTolerance, right: carried });
  judge.adopt(parts);
  const vectors = polynomialNullVectors(parts.right, parts.rightIndices);
  const basis = joinColumns(
    carried.rows,
    vectors.map(({ data }) => unstacked(dense(data.length, 1, data), carried.rows)),
  );
  return withoutNoise(inUnits(basis, { cols: columnFactors(basis), unit: 1 }), judge.rankTolerance);
}

/** A minimal basis of the right null space, by rising degree. */
export function nullVectors(P: PolynomialMatrix, judge: PolynomialJudge): PolynomialMatrix {
  const pencil = balancedPencil(rowPencil(P));
  return carriedNullVectors(
    pencil,
    scaleColumns(identity(P.cols, pencil.A.cols), pencil.scaling.cols),
    judge,
  );
}

/**
 * A column reduced basis, by rising degree, of the combinations of the columns of P with polynomial weights, or of
 * the polynomial vectors among those with rational weights.
 *
 * The right and the infinite part of a linearization reach every vector, so r is a combination exactly when its
 * image C r in the remaining rows is (A - sE) y; with rational weights, the finite part reaches everything too.
 * There E has independent columns, so a minimal basis of the solutions [y; r] has its leading coefficients in r.
 */
export function reducedColumns(
  P: PolynomialMatrix,
  weights: 'polynomial' | 'rational',
  judge: PolynomialJudge,
): PolynomialMatrix {
  const dual = rowPencil(transposed(P));
  const form = balancedForm({ A: transpose(dual.A), E: transpose(dual.E) }, judge);
  const { finite, left } = form.blocks;
  const kept = weights === 'polynomial' ? finite.rows : 0;
  const { rows, cols } = form.A;
  const [top, first] = [rows - left.rows - kept, cols - left.cols - kept];
  const [A, E] = [form.A, form.E].map((M) => block(M, top, rows, first, cols));
  const size = normBound(form.A) || 1;
  const C = scale(size, transpose(block(form.left, 0, P.rows, top, rows)));
  const carried = hstack(zeros(P.rows, A.cols), diagonal(reciprocals(form.scaling.rows.slice(0, P.rows))));
  return carriedNullVectors({ A: hstack(A, C), E: hstack(E, zeros(C.rows, C.cols)) }, carried, judge);
}
