// A few eigenvalues of a large operator, and their deflating subspaces.
import { dominantSubspace } from '../../../lib/arnoldi.js';
import { DsysError } from '../../../lib/errors.js';
import { multiply, reciprocals, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { columnRange, dense, hstack, rowRange, transpose, zeros } from '../../linalg/dense.js';
import { outsideOf } from '../../linalg/gram-schmidt.js';
import { lu, solveUpper } from '../../linalg/lu.js';
import { columnNorms, frobeniusNorm } from '../../linalg/norms.js';
import { orthonormalBasis, qr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues, reorderSchur, schurForm } from '../../pencil/schur.js';
import type { Modes } from '../../systems/operator/derived.js';
import {
  dualOperator,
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

/**
 * E (sE - A)^-1, or for a complex s its imaginary part: largest on the eigenvalues near s and its conjugate. It acts on
 * E x and not on the states x, whose algebraic ones may be in any units and would then decide what is orthogonal.
 */
function inverseMap(operator: Operator, { solve, shift }: ShiftedSolver & { shift: Complex }): LinearMap {
  return (b, transposed) => {
    const x = solve(splitFor(shift, b), transposed);
    return operator.applyE(shift.im === 0 ? x : halves(x)[1], transposed);
  };
}

/** A search at `point` meets every eigenvalue within this distance before it meets `value`: it ranks by |x - s| |x - conj s|. */
export function searchedRadius(point: Complex, value: Complex): number {
  const [height, mirror] = [Math.abs(point.im), complex(point.re, -point.im)];
  return Math.sqrt(height ** 2 + distance(value, point) * distance(value, mirror)) - height;
}

/** T of A V = E V T. */
function restrictedTo(operator: Operator, basis: DenseMatrix): DenseMatrix {
  const factors = qr(operator.applyE(basis));
  const image = rowRange(factors.applyTransposed(operator.applyA(basis)), 0, basis.cols);
  return solveUpper(factors.R, image);
}

/**
 * A basis for about `count` eigenvalues near `point`, by ARPACK on the shifted and inverted operator; with
 * `bothSides`, another for the dual. There are fewer if it does not converge, and more for a small operator.
 */
function subspacesNear(operator: Operator, point: Complex, count: number, unit: number, bothSides: boolean) {
  const { size, finiteStates } = operator;
  const sides = bothSides ? [false, true] : [false];
  const random = (columns: number, t: boolean) =>
    operator.projectEquations(seededRandom(finiteStates).matrix(size, columns), t);
  const basisSize = Math.max(2 * count + 4, 30);
  if (finiteStates <= Math.max(FEW_STATES, basisSize + 2))
    return sides.map((t) => operator.solveE(orthonormalBasis(random(finiteStates, t), 1e-11), t));
  return disposing(factorNear(operator, point, unit), (solver) => {
    const inverse = inverseMap(operator, solver);
    const settings = { count, basisSize, tolerance: 1e-12, maxRestarts: MAX_RESTARTS };
    return sides.map((t) => {
      const map = (x: Float64Array) => inverse(dense(size, 1, x), t).data;
      return operator.solveE(dominantSubspace({ ...settings, start: random(1, t).data, map }), t);
    });
  });
}

/** About `count` finite eigenvalues near `point` and its conjugate, nearest first, with both halves of each pair. */
export function eigenvaluesNear(operator: Operator, point: Complex, count: number, unit = 1): Complex[] {
  const [basis] = subspacesNear(operator, point, count, unit, false);
  const away = ({ re, im }: Complex) => distance(complex(re, Math.abs(im)), point);
  return eigenvalues({ A: restrictedTo(operator, basis) }).sort((a, b) => away(a) - away(b));
}

/** The two sides of an eigenvalue agree to this, relatively, unless it is too ill-conditioned to be of use. */
const SAME_EIGENVALUE = 1e-7;

/**
 * The modes of those eigenvalues that both sides find, from one factorization. Of a repeated one there may be more
 * copies, which a search of the deflated operator finds. @throws ILL_CONDITIONED
 */
export function modesNear(operator: Operator, point: Complex, count: number, unit: number): Modes {
  const [right, left] = subspacesNear(operator, point, count, unit, !operator.symmetric || point.im !== 0);
  if (!left) return biorthogonal(operator, right, right);
  const forms = [restrictedTo(operator, right), restrictedTo(dualOperator(operator), left)].map((A) =>
    schurForm({ A }),
  );
  const chosen = forms.map(({ eigenvalues }) => eigenvalues.map(() => false));
  forms[0].eigenvalues.forEach((value, i) => {
    const isSame = (other: Complex, j: number) =>
      !chosen[1][j] &&
      Math.sign(other.im) === Math.sign(value.im) &&
      distance(other, value) <= SAME_EIGENVALUE * modulus(value);
    const j = forms[1].eigenvalues.findIndex(isSame);
    if (j >= 0) chosen[0][i] = chosen[1][j] = true;
  });
  const [V, W] = [right, left].map((basis, side) => {
    const { Z, count } = reorderSchur(forms[side], chosen[side]);
    return multiply(basis, columnRange(Z, 0, count));
  });
  return biorthogonal(operator, V, W);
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
  const parts = clustersOf(values, nearZero).map((cluster) => {
    const [{ re, im }] = cluster;
    const size = Math.hypot(re, im);
    const beside =
      size <= nearZero
        ? complex(2 * nearZero)
        : complex(re + 0.1 * CLUSTER * size, im > CLUSTER * size ? im : 0);
    return disposing(factorNear(operator, beside), (solver) => {
      const inverse = inverseMap(operator, solver);
      const subspace = (transposed: boolean) => {
        const start = operator.projectEquations(random.matrix(operator.size, cluster.length), transposed);
        const found = inverseIteration((x) => inverse(x, transposed), start);
        return operator.solveE(found, transposed);
      };
      return { right: subspace(false), left: subspace(true) };
    });
  });
  return joinedModes(operator, ...parts);
}

export function joinedModes(operator: Operator, ...parts: Modes[]): Modes {
  const joined = (side: keyof Modes) => hstack(zeros(operator.size, 0), ...parts.map((part) => part[side]));
  return biorthogonal(operator, joined('right'), joined('left'));
}

/** @throws ILL_CONDITIONED if the two subspaces are all but orthogonal. */
function biorthogonal(operator: Operator, right: DenseMatrix, left: DenseMatrix): Modes {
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
