// A few eigenvalues of a large operator, and their deflating subspaces.
import { dominantSubspace } from '../../../lib/arnoldi.js';
import { DsysError } from '../../../lib/errors.js';
import { reciprocals, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { dense, hstack, rowRange, transpose, zeros } from '../../linalg/dense.js';
import { outsideOf } from '../../linalg/gram-schmidt.js';
import { lu, solveUpper } from '../../linalg/lu.js';
import { columnNorms, frobeniusNorm } from '../../linalg/norms.js';
import { orthonormalBasis, qr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Modes } from '../../systems/operator/derived.js';
import {
  factorNear,
  halves,
  splitFor,
  type LinearMap,
  type Operator,
  type ShiftedSolver,
} from '../../systems/operator/operator.js';

/** Up to this many finite states, all eigenvalues are computed at once. */
const FEW_STATES = 40;
const MAX_RESTARTS = 60;

/** (sE - A)^-1 E, or for a complex s its imaginary part: largest on the eigenvalues near s and its conjugate. */
function inverseMap(operator: Operator, { solve, shift }: ShiftedSolver & { shift: Complex }): LinearMap {
  return (x, transposed) => {
    const y = solve(splitFor(shift, operator.applyE(x, transposed)), transposed);
    return shift.im === 0 ? y : halves(y)[1];
  };
}

function eigenvaluesOn(operator: Operator, basis: DenseMatrix): Complex[] {
  const factors = qr(operator.applyE(basis));
  const image = rowRange(factors.applyTransposed(operator.applyA(basis)), 0, basis.cols);
  return eigenvalues({ A: solveUpper(factors.R, image) });
}

/**
 * About `count` finite eigenvalues near `point` and its conjugate, nearest first, with both halves of each pair: by
 * ARPACK on the shifted and inverted operator. There are fewer if it does not converge, and more for a small one.
 */
export function eigenvaluesNear(operator: Operator, point: Complex, count: number, unit = 1): Complex[] {
  const { size, finiteStates } = operator;
  const random = (columns: number) => operator.projectStates(seededRandom().matrix(size, columns));
  const basisSize = Math.max(2 * count + 4, 30);
  const basis =
    finiteStates <= Math.max(FEW_STATES, basisSize + 2)
      ? orthonormalBasis(random(finiteStates), 1e-11)
      : disposing(factorNear(operator, point, unit), (solver) => {
          const inverse = inverseMap(operator, solver);
          const found = dominantSubspace({
            count,
            basisSize,
            tolerance: 1e-12,
            maxRestarts: MAX_RESTARTS,
            start: random(1).data,
            map: (x) => inverse(dense(size, 1, x)).data,
          });
          return operator.projectStates(found);
        });
  const away = ({ re, im }: Complex) => distance(complex(re, Math.abs(im)), point);
  return eigenvaluesOn(operator, basis).sort((a, b) => away(a) - away(b));
}

/** Eigenvalues this close, next to their modulus, share one subspace. */
const CLUSTER = 1e-5;

/** Both halves of a pair belong to one cluster, and so do all eigenvalues within `nearZero` of the origin. */
function clustersOf(values: readonly Complex[], nearZero: number): Complex[][] {
  const clusters: Complex[][] = [];
  for (const { re, im } of values) {
    const value = complex(re, Math.abs(im));
    const isBeside = (other: Complex) =>
      distance(other, value) <= CLUSTER * modulus(value) ||
      Math.max(modulus(other), modulus(value)) <= nearZero;
    const home = clusters.find((cluster) => cluster.some(isBeside));
    if (home) home.push(value);
    else clusters.push([value]);
  }
  return clusters;
}

function inverseIteration(map: (x: DenseMatrix) => DenseMatrix, start: DenseMatrix): DenseMatrix {
  let basis = start;
  for (let step = 0, change = Infinity; step < 30 && change > 1e-13; step++) {
    const next = qr(map(basis)).basis();
    const moved = frobeniusNorm(outsideOf(basis, next));
    basis = next;
    if (moved < 1e-7 && moved > change / 2) break;
    change = moved;
  }
  return basis;
}

/**
 * The subspaces of these eigenvalues, by inverse iteration on both sides with one factorization for each cluster.
 * No eigenvectors are formed, so Jordan blocks do no harm. Those within `nearZero` of the origin form one cluster.
 * @throws ILL_CONDITIONED if they cannot be told from the others.
 */
export function modesOf(operator: Operator, values: readonly Complex[], nearZero = 0): Modes {
  const random = seededRandom();
  const sides = clustersOf(values, nearZero).map((cluster) => {
    const [{ re, im }] = cluster;
    const size = Math.hypot(re, im);
    const beside =
      size <= nearZero
        ? complex(2 * nearZero)
        : complex(re + 0.1 * CLUSTER * size, im > CLUSTER * size ? im : 0);
    return disposing(factorNear(operator, beside), (solver) => {
      const inverse = inverseMap(operator, solver);
      return [false, true].map((transposed) => {
        const start = operator.projectStates(random.matrix(operator.size, cluster.length), transposed);
        return operator.projectStates(
          inverseIteration((x) => inverse(x, transposed), start),
          transposed,
        );
      });
    });
  });
  const [right, left] = [0, 1].map((side) =>
    hstack(zeros(operator.size, 0), ...sides.map((pair) => pair[side])),
  );
  return biorthogonal(operator, right, left);
}

/** @throws ILL_CONDITIONED if the two subspaces are all but orthogonal. */
export function biorthogonal(operator: Operator, right: DenseMatrix, left: DenseMatrix): Modes {
  const overlap = transposeTimes(left, operator.applyE(right));
  const units = reciprocals(columnNorms(overlap).map((norm) => norm || 1));
  const factors = lu(scaleColumns(overlap, units));
  if (!factors || factors.reciprocalCondition() < 1e-12)
    throw new DsysError(
      'ILL_CONDITIONED',
      'The poles to be kept cannot be separated from the others in working precision.',
    );
  return { right: scaleColumns(right, units), left: transpose(factors.solve(transpose(left))) };
}
