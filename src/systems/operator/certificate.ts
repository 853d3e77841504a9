// What the entries of a sparse pencil prove about its poles, without a search.
//
// Let E be symmetric and semidefinite, and S the symmetric part of A. An eigenvector x has Re(s) x*Ex = x*Sx, so no pole
// lies to the right of -r if S + rE is negative definite. Lagrange multipliers drop out of S, and are left out. If A is
// symmetric too, the inertia of S + rE counts those poles.
import { range } from '../../linalg/dense.js';
import { once } from '../../linalg/once.js';
import {
  absoluteRowSums,
  assemble,
  combineSparse,
  filterEntries,
  forEachNonzero,
  isSymmetric,
  occupancy,
  onCommonPattern,
  sparseIdentity,
  toSparse,
  transposeMatrix,
} from '../../linalg/sparse.js';
import { disposing, sparseCombination, type SparseCombination } from '../../linalg/sparse-combination.js';
import { EPS, type Matrix, type SparseMatrix } from '../../linalg/types.js';
import { scaleSparse } from '../../pencil/regularity.js';

/** In discrete time, it speaks of the points (z - 1) / (z + 1). */
export interface Certificate {
  /** At most so many finite poles have a real part of -rate or more; Infinity if the entries do not tell. */
  slowPoles(rate: number): number;
  /** Whether every mode loses energy, however slowly: then all poles are stable, except any at the origin. */
  dampsEveryMode(): boolean;
}

/** Sums that cancel to this share of their terms are zero. Above the second share, they are safely not. */
const [CANCELLED, CLEAR] = [16 * EPS, 1e-10];

/** The number of negative eigenvalues of a sum, or Infinity if it is singular. */
function negatives(terms: SparseCombination, coefficients: number[]): number {
  const factors = terms.factorReal(coefficients);
  return factors
    ? disposing(factors, ({ negativeEigenvalues }) => negativeEigenvalues ?? Infinity)
    : Infinity;
}

function diagonalEntries(M: SparseMatrix): Float64Array {
  const entries = new Float64Array(M.rows);
  forEachNonzero(M, (i, j, value) => i === j && (entries[i] = value));
  return entries;
}

/** By how much each diagonal entry exceeds the rest of its row, as a share of the row; 0 for an empty one. */
function dominance(M: SparseMatrix): Float64Array {
  const sums = absoluteRowSums(M);
  return diagonalEntries(M).map((entry, i) => (sums[i] ? (2 * entry) / sums[i] - 1 : 0));
}

const isDominant = (M: SparseMatrix) => dominance(M).every((excess) => excess >= -CANCELLED);

/** The number of eigenvalues that are not positive, of a symmetric matrix without the rows that `used` lacks. */
function defectOf(M: SparseMatrix, used = occupancy(M).rows): number {
  if (dominance(M).every((excess, i) => !used[i] || excess > CLEAR)) return 0;
  const [sums, unit] = [absoluteRowSums(M), sparseIdentity(M.rows)];
  // Lowering the diagonal by its rounding keeps a singular matrix from passing.
  const change = { ...unit, values: sums.map((total, i) => (used[i] ? -CANCELLED * total : 1)) };
  return disposing(sparseCombination([combineSparse(1, M, 1, change)]), (sum) => negatives(sum, [1]));
}

/** (M + sign M') / 2, without the entries that cancel. */
function partOf(M: SparseMatrix, sign: number): SparseMatrix {
  const [a, b] = onCommonPattern([M, transposeMatrix(M)]);
  const values = a.values.map((value, k) => {
    const total = value + sign * b.values[k];
    return Math.abs(total) > CANCELLED * Math.abs(value) + CANCELLED * Math.abs(b.values[k]) ? total / 2 : 0;
  });
  return filterEntries({ ...a, values }, (_, __, value) => value !== 0);
}

/** Signs for the equations that make E positive, the rest of the diagonal of A negative, and the constraints skew. */
function equationSigns(A: SparseMatrix, E: SparseMatrix): Float64Array {
  const losses = diagonalEntries(A);
  const signs = diagonalEntries(E).map((mass, i) => Math.sign(mass || -losses[i]));
  const [a, b] = onCommonPattern([A, transposeMatrix(A)]);
  const signed = range(0, A.rows).filter((j) => signs[j] !== 0);
  for (const j of signed)
    for (let k = a.columnStarts[j]; k < a.columnStarts[j + 1]; k++) {
      const [i, sign] = [a.rowIndices[k], -signs[j] * Math.sign(a.values[k]) * Math.sign(b.values[k])];
      if (signs[i] !== 0 || sign === 0) continue;
      signs[i] = sign;
      signed.push(i);
    }
  return signs.map((sign) => sign || 1);
}

/** The pencil with its equations signed, if E is then symmetric and semidefinite. */
function energyForm(A: SparseMatrix, E: SparseMatrix) {
  const [masses, used] = [diagonalEntries(E), occupancy(E)];
  if (masses.some((mass, i) => mass === 0 && used.rows[i] + used.cols[i] > 0)) return undefined;
  const signs = { rows: equationSigns(A, E), cols: new Float64Array(A.cols).fill(1) };
  const signed = scaleSparse(E, signs);
  if (partOf(signed, -1).values.length > 0) return undefined;
  const mass = partOf(signed, 1);
  if (!isDominant(mass) && defectOf(mass) > 0) return undefined;
  const flow = scaleSparse(A, signs);
  const symmetric = partOf(flow, 1);
  return { mass, flow, signs: signs.rows, loss: { ...symmetric, values: symmetric.values.map((x) => -x) } };
}

/**
 * Whether an undamped oscillation, which leaves the states in `still` at rest, must leave all at rest. An equation
 * whose terms all vanish but one makes that vanish too, and a state that `links` joins to one at rest is at rest.
 */
function spreadsEverywhere(equations: SparseMatrix, links: SparseMatrix, still: number[]): boolean {
  const [open, sums] = [new Int32Array(equations.rows), new Float64Array(equations.rows)];
  const isStill = new Uint8Array(equations.cols);
  const rowsOf = (M: SparseMatrix, j: number) =>
    M.rowIndices.subarray(M.columnStarts[j], M.columnStarts[j + 1]);
  for (let j = 0; j < equations.cols; j++)
    for (const i of rowsOf(equations, j)) {
      open[i]++;
      sums[i] += j;
    }
  const pending = [...still, ...sums.filter((_, i) => open[i] === 1)];
  for (const j of pending) {
    if (isStill[j]) continue;
    isStill[j] = 1;
    for (const i of rowsOf(links, j)) pending.push(i);
    for (const i of rowsOf(equations, j)) {
      sums[i] -= j;
      if (--open[i] === 1) pending.push(sums[i]);
    }
  }
  return !isStill.includes(0);
}

function continuousCertificate(A: SparseMatrix, E: SparseMatrix): Certificate {
  const form = once(() => energyForm(A, E) ?? null);
  return {
    slowPoles(rate) {
      const known = form();
      if (!known) return Infinity;
      const { mass, loss, signs } = known;
      const used = occupancy(mass, loss).rows;
      const margin = combineSparse(1, loss, -rate, mass);
      const counts = isSymmetric(A) && new Set(signs.filter((_, i) => used[i])).size < 2;
      if (!counts && diagonalEntries(margin).some((entry, i) => used[i] && entry <= 0)) return Infinity;
      const defect = defectOf(margin, used);
      return defect === 0 || counts ? defect : Infinity;
    },
    dampsEveryMode() {
      const known = form();
      if (!known) return false;
      const { mass, flow, loss } = known;
      const [isLaplacian, excess, used] = [isDominant(loss), dominance(loss), occupancy(loss).rows];
      if (!isLaplacian && defectOf(loss) > 0) return false;
      const still = range(0, A.rows).filter((i) => (isLaplacian ? excess[i] > CLEAR : used[i]));
      return spreadsEverywhere(onCommonPattern([mass, partOf(flow, -1)])[0], loss, still);
    },
  };
}

/** If [rE, A + cE; A' + cE, rE] is positive definite, all poles lie within r of -c. */
function discreteCertificate(A: SparseMatrix, E: SparseMatrix): Certificate {
  function slowPoles(rate: number): number {
    const [n, masses] = [A.rows, diagonalEntries(E)];
    if (!masses.every((mass) => mass > 0) || partOf(E, -1).values.length > 0) return Infinity;
    const both = assemble(2 * n, 2 * n, (put) => {
      forEachNonzero(partOf(E, 1), (i, j, value) => [0, n].forEach((k) => put(i + k, j + k, value)));
      forEachNonzero(combineSparse(1 + rate, A, rate, E), (i, j, value) => {
        put(i, j + n, value);
        put(j + n, i, value);
      });
    });
    return defectOf(both) === 0 ? 0 : Infinity;
  }
  return { slowPoles, dampsEveryMode: () => slowPoles(0) === 0 };
}

/**
 * `shared` gives the sums of E and A, or of a congruent pair, if both are symmetric and E is invertible; their analysis
 * then serves here too. Cost of a question: at most two real factorizations, and none for dominant diagonals.
 */
export function pencilCertificate(
  A: SparseMatrix,
  E: SparseMatrix,
  discrete: boolean,
  shared?: () => SparseCombination,
): Certificate {
  const general = (discrete ? discreteCertificate : continuousCertificate)(A, E);
  if (!shared) return general;
  const hasMass = once(
    () => (!discrete && isDominant(E)) || negatives(shared(), [1, Number(discrete)]) === 0,
  );
  const counted = (rate: number) => negatives(shared(), discrete ? [1 - rate, -1 - rate] : [-rate, -1]);
  return { ...general, slowPoles: (rate) => (hasMass() ? counted(rate) : general.slowPoles(rate)) };
}

/** With M, K and the symmetric part of D positive definite, the energy of M q'' + D q' + K q = 0 can only fall. */
export function structureCertificate({ M, D, K }: Record<'M' | 'D' | 'K', Matrix>): Certificate {
  const isDefinite = (matrix: Matrix) =>
    defectOf(partOf(toSparse(matrix), 1), new Uint8Array(M.rows).fill(1)) === 0;
  const isEnergy = (matrix: Matrix) => partOf(toSparse(matrix), -1).values.length === 0 && isDefinite(matrix);
  return {
    slowPoles: () => Infinity,
    dampsEveryMode: once(() => isEnergy(M) && isEnergy(K) && isDefinite(D)),
  };
}
