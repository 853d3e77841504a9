// Balancing of a pencil A - sE, alone or with the inputs and outputs of a system, by powers of two.
import { reciprocals, scaleBy } from '../linalg/arithmetic.js';
import { weightedSum } from '../linalg/combination.js';
import { columnRange, range, rowRange, sum } from '../linalg/dense.js';
import { lu } from '../linalg/lu.js';
import { maxAbs } from '../linalg/norms.js';
import {
  findScaling,
  roundedFactors,
  type LogScaling,
  type ScalingEffort,
  type ScalingGroup,
} from '../linalg/scaling.js';
import { osborneScaling } from '../linalg/similarity-scaling.js';
import { countNonzeros, forEachNonzero, occupancy, sparseIdentity } from '../linalg/sparse.js';
import type { DenseMatrix, Matrix } from '../linalg/types.js';

/** A - sE, where a missing E is the identity. */
export interface Pencil<M extends Matrix = DenseMatrix> {
  readonly A: M;
  readonly E?: M | undefined;
}

/** The scaled pencil is diag(rows) (A - sE) diag(cols). */
export interface PencilScaling {
  readonly rows: Float64Array;
  readonly cols: Float64Array;
}

type Bordered = Pencil<Matrix> & { readonly B?: DenseMatrix; readonly C?: DenseMatrix };

function logScaling({ A, E = sparseIdentity(A.rows), B, C }: Bordered, effort?: ScalingEffort): LogScaling {
  // A matrix with few occupied rows cannot carry half of the norm.
  const [reachA, reachE] = [A, E]
    .map((matrix) => occupancy(matrix))
    .map(({ rows, cols }) => Math.min(sum(rows), sum(cols)));
  const share = Math.min(A.rows, A.cols) / (reachA + reachE);
  const groups: ScalingGroup[] = [
    { matrix: A, weight: share * reachA },
    { matrix: E, weight: share * reachE },
  ];
  if (B)
    for (const k of range(0, B.cols))
      groups.push({ matrix: columnRange(B, k, k + 1), weight: 1 / B.cols, only: 'rows' });
  if (C)
    for (const k of range(0, C.rows))
      groups.push({ matrix: rowRange(C, k, k + 1), weight: 1 / C.rows, only: 'columns' });
  return findScaling(A.rows, A.cols, groups, effort);
}

/** Whether a full matrix has rows and columns of about one size even without its diagonal, so that no scaling helps. */
function isLargeAndEven(a: Matrix): boolean {
  if (a.kind === 'sparse' || a.rows < 200 || countNonzeros(a) < 0.9 * a.data.length) return false;
  const { rows, cols, data } = a;
  const [across, down] = [new Float64Array(rows), new Float64Array(cols)];
  for (let j = 0, k = 0; j < cols; j++) {
    let total = 0;
    for (let i = 0; i < rows; i++, k++) {
      const square = i === j ? 0 : data[k] * data[k];
      across[i] += square;
      total += square;
    }
    down[j] = total;
  }
  const largest = maxAbs(a) ** 2;
  return [across, down].every((squares) => {
    const least = squares.reduce((x, y) => Math.min(x, y));
    return least > 0.01 * largest && 4 * least > maxAbs(squares);
  });
}

/** A - I where that has the smaller diagonal, as for a quickly sampled model. A similarity treats both alike. */
function withoutUnitDiagonal(A: Matrix): Matrix {
  let trace = 0;
  forEachNonzero(A, (i, j, value) => i === j && (trace += Math.min(value, 2 - value)));
  return trace > A.rows / 2 ? weightedSum([1, -1], [A, sparseIdentity(A.rows)]) : A;
}

/** Only if the norm of A falls by this factor is the scaling of the pencil, which heeds B and C, given up. */
const CLEAR_GAIN = 3;

/**
 * The similarity nearest to the scaling of the pencil A - sI. That may leave couplings far above the poles, as in
 * the companion form of a slow plant, since it is free to make up for them in I. Osborne's balancing then follows.
 */
function similarityScaling(pencil: Bordered, effort?: ScalingEffort): Float64Array {
  const A = withoutUnitDiagonal(pencil.A);
  const { rows, cols } = logScaling({ ...pencil, A }, effort);
  const first = roundedFactors(cols.map((log, k) => (log - rows[k]) / 2));
  if (A.kind === 'sparse') return first;
  const { logs, gain } = osborneScaling(scaleBy(reciprocals(first), A, first));
  return gain > CLEAR_GAIN ? roundedFactors(logs.map((log, k) => log + Math.log2(first[k]))) : first;
}

/** Whether a well-conditioned E becomes all but singular, as when the scaling lifts entries of A that stand for 0. */
function spoils({ rows, cols }: PencilScaling, E: Matrix): boolean {
  const spread = (factors: Float64Array) => maxAbs(factors) * maxAbs(reciprocals(factors));
  if (E.kind === 'sparse' || E.rows !== E.cols || !(spread(rows) * spread(cols) > 1e8)) return false;
  const condition = (M: DenseMatrix) => 1 / (lu(M)?.reciprocalCondition() ?? 0);
  return condition(E) < 1e4 && condition(scaleBy(rows, E, cols)) > 1e12;
}

/**
 * Scalings that even out the rows of [A E B] and the columns of [A; E; C], whatever the units of the states,
 * equations, inputs, outputs and time. Without E they form a similarity, so that E stays the identity.
 */
export function pencilScaling(pencil: Bordered, effort?: ScalingEffort): PencilScaling {
  if (isLargeAndEven(pencil.A) && (!pencil.E || isLargeAndEven(pencil.E)))
    return { rows: new Float64Array(pencil.A.rows).fill(1), cols: new Float64Array(pencil.A.cols).fill(1) };
  if (pencil.E) {
    const rounded = ({ rows, cols }: LogScaling) => ({
      rows: roundedFactors(rows),
      cols: roundedFactors(cols),
    });
    const scaling = rounded(logScaling(pencil, effort));
    return effort !== 'quick' && spoils(scaling, pencil.E) ? rounded(logScaling(pencil, 'quick')) : scaling;
  }
  const cols = similarityScaling(pencil, effort);
  return { rows: reciprocals(cols), cols };
}

export function scalePencil({ A, E }: Pencil, { rows, cols }: PencilScaling): Pencil {
  return { A: scaleBy(rows, A, cols), E: E && scaleBy(rows, E, cols) };
}

export function balancePencil(pencil: Pencil): Pencil {
  return scalePencil(pencil, pencilScaling({ A: pencil.A, E: pencil.E }));
}
