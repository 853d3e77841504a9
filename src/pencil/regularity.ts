// The quick test that a square pencil is regular: det(sE - A) is not zero for every s.
import { DsysError, hasCode } from '../../lib/errors.js';
import { combine, scaleBy } from '../linalg/arithmetic.js';
import { lu, type LinearSolver } from '../linalg/lu.js';
import { frobeniusNorm, maxAbs } from '../linalg/norms.js';
import { seededRandom } from '../linalg/random.js';
import { TRIAL_POINTS } from '../linalg/sampled-rank.js';
import { columnIndicesOf, occupancy, toSparse } from '../linalg/sparse.js';
import { disposing, sparseCombination } from '../linalg/sparse-combination.js';
import { svd } from '../linalg/svd.js';
import { EPS, type DenseMatrix, type Matrix, type SparseMatrix } from '../linalg/types.js';
import { pencilScaling, type PencilScaling } from './balance.js';

export function singularPencil(evidence: string): DsysError {
  return new DsysError(
    'SINGULAR_PENCIL',
    `The pencil sE - A is singular, so the equations do not determine the states: ${evidence}. ` +
      'Remove repeated equations and fix states that are known only up to a constant.',
  );
}

export function requireOccupied(A: Matrix, E: Matrix): void {
  const { rows, cols } = occupancy(A, E);
  if (rows.includes(0)) throw singularPencil(`row ${rows.indexOf(0)} of both A and E is zero`);
  if (cols.includes(0)) throw singularPencil(`column ${cols.indexOf(0)} of both A and E is zero`);
}

/** Inverse iteration: estimates the least singular value and its right singular vector. */
export function nearNullVector(solver: LinearSolver, order: number): { size: number; vector?: DenseMatrix } {
  try {
    const start = seededRandom().matrix(order, 1);
    const left = solver.solve(start, true);
    const vector = solver.solve(left);
    return { size: frobeniusNorm(left) / frobeniusNorm(vector), vector };
  } catch (error) {
    if (hasCode(error, 'OVERFLOW')) return { size: 0 };
    throw error;
  }
}

export function scaleSparse(a: SparseMatrix, { rows, cols }: PencilScaling): SparseMatrix {
  const columns = columnIndicesOf(a);
  return { ...a, values: a.values.map((value, k) => rows[a.rowIndices[k]] * value * cols[columns[k]]) };
}

function placeOf(vector: DenseMatrix | undefined, units: Float64Array): string {
  if (!vector) return 'its LU factorization meets a zero pivot for every s';
  const largest = maxAbs(vector);
  const columns = [...vector.data.keys()].filter((j) => Math.abs(vector.data[j]) > 1e-3 * largest);
  const more = columns.length > 8 ? ` and ${columns.length - 8} more` : '';
  const listed = `${columns.slice(0, 8).join(', ')}${more}`;
  const [first, ...others] = columns.map((j) => vector.data[j] * units[j]);
  if (others.length > 1 && others.every((value) => Math.abs(value / first - 1) < 1e-6))
    return `states ${listed} are fixed only up to a common constant, like the pressure in an enclosed flow`;
  return `columns ${listed} of sE - A are linearly dependent`;
}

/** `factor(alpha, beta)` factors alpha E - beta A. */
function tryPoints(
  A: Matrix,
  E: Matrix,
  units: Float64Array,
  factor: (alpha: number, beta: number) => LinearSolver | undefined,
  explain: () => DenseMatrix | undefined,
): void {
  const [sizeA, sizeE] = [maxAbs(A) || 1, maxAbs(E) || 1];
  let witness: DenseMatrix | undefined;
  for (const point of TRIAL_POINTS) {
    const length = Math.hypot(point, 1);
    const solver = factor(point / length / sizeE, 1 / length / sizeA);
    const { size, vector } = solver ? nearNullVector(solver, A.rows) : { size: 0, vector: undefined };
    if (size > 20 * EPS) return;
    witness ??= vector;
  }
  throw singularPencil(placeOf(witness ?? explain(), units));
}

/**
 * Factors the balanced sE - A at a few unrelated points: one LU factorization for almost every regular pencil.
 * @throws SINGULAR_PENCIL if it is singular to working precision at all of them.
 */
export function requireRegular(A: Matrix, E: Matrix): void {
  if (A.rows === 0) return;
  requireOccupied(A, E);
  const attempt = (scaling: PencilScaling) => {
    if (A.kind === 'dense' && E.kind === 'dense') {
      const [a, e] = [A, E].map((matrix) => scaleBy(scaling.rows, matrix, scaling.cols));
      const sample = () => combine(TRIAL_POINTS[0] / (maxAbs(e) || 1), e, -1 / (maxAbs(a) || 1), a);
      const lastColumn = ({ rows, data }: DenseMatrix) => ({ ...a, cols: 1, data: data.subarray(-rows) });
      return tryPoints(
        a,
        e,
        scaling.cols,
        (alpha, beta) => lu(combine(alpha, e, -beta, a)),
        () => lastColumn(svd(sample()).V),
      );
    }
    const [a, e] = [A, E].map((matrix) => scaleSparse(toSparse(matrix), scaling));
    disposing(sparseCombination([e, a]), (pencil) =>
      tryPoints(
        a,
        e,
        scaling.cols,
        (alpha, beta) => pencil.factorReal([alpha, -beta]),
        () => undefined,
      ),
    );
  };
  try {
    attempt(pencilScaling({ A, E }, 'quick'));
  } catch (error) {
    if (!hasCode(error, 'SINGULAR_PENCIL')) throw error;
    attempt(pencilScaling({ A, E }));
  }
}
