// Assignment by choosing eigenvectors that are as independent as possible (Kautsky, Nichols and Van Dooren, "Robust pole
// assignment in linear state feedback"; for complex pairs, Tits and Yang, "Globally convergent algorithms for robust pole
// assignment by state feedback").
import {
  combine,
  multiply,
  negate,
  scale,
  subtract,
  symmetricPart,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { distance, modulus } from '../../linalg/complex.js';
import {
  blockDiagonal,
  blockMatrix,
  columnRange,
  dense,
  hstack,
  identity,
  rowRange,
  setBlock,
  sum,
  transpose,
} from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { RankJudge } from '../../linalg/subspace.js';
import { symmetricEigen } from '../../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { massMatrix } from '../../systems/state-space/system.js';
import type { Pair } from './movable.js';

/** The method costs O(n^4). */
const MAX_STATES = 120;
const [MAX_SWEEPS, LEAST_PROGRESS] = [20, 1e-2];
/** Directions of B below this fraction of its norm would need more gain than they are worth. */
const WEAK_INPUT = 1e-7;

/** The eigenvectors that a pole can have, as orthonormal columns; for a complex one, as [re; im]. */
function candidates(A: DenseMatrix, E: DenseMatrix, { re, im }: Complex): DenseMatrix {
  const shifted = combine(1, A, -re, E);
  const turn = scale(im, E);
  const M =
    im === 0
      ? shifted
      : blockMatrix([
          [shifted, turn],
          [negate(turn), shifted],
        ]);
  return columnRange(qr(transpose(M)).basis(M.cols), M.rows);
}

/** The unit combination of the `space` whose one or two columns have the largest determinant with the `dual` rows. */
function bestCombination(space: DenseMatrix, dual: DenseMatrix): DenseMatrix {
  const n = dual.cols;
  if (dual.rows === 1) return transpose(multiply(dual, space));
  const [re, im] = [rowRange(space, 0, n), rowRange(space, n)].map((half) => multiply(dual, half));
  const cross = (a: number, b: number) => transposeTimes(rowRange(re, a, a + 1), rowRange(im, b, b + 1));
  const { values, V } = symmetricEigen(symmetricPart(subtract(cross(0, 1), cross(1, 0))));
  const best = -values[0] > values[values.length - 1] ? 0 : values.length - 1;
  return columnRange(V, best, best + 1);
}

/** As `schurGain`; `undefined` where there is no choice, no full set of eigenvectors, or too much work. */
export function robustGain(pair: Pair, groups: readonly Complex[]): DenseMatrix | undefined {
  const { A, B } = pair;
  const n = A.rows;
  if (n < 2 || n > MAX_STATES) return undefined;
  const inputs = new RankJudge(WEAK_INPUT, n).subspaces('B', B);
  const repeats = (pole: Complex) =>
    groups.filter((other) => distance(pole, other) <= 1e-8 * modulus(pole)).length;
  if (inputs.rank < 2 || groups.some((pole) => repeats(pole) > inputs.rank)) return undefined;

  const E = massMatrix(pair);
  const [freeA, freeE] = [A, E].map((M) => transposeTimes(inputs.leftKernel, M));
  const spaces = groups.map((pole) => candidates(freeA, freeE, pole));
  const columnsOf = (space: DenseMatrix, weights: DenseMatrix) =>
    dense(n, space.rows / n, multiply(space, scale(1 / (frobeniusNorm(weights) || 1), weights)).data);
  const random = seededRandom();
  const X = hstack(...spaces.map((space) => columnsOf(space, random.matrix(space.cols, 1))));
  let factors = lu(X);
  const logDeterminant = () =>
    sum((factors?.pivots() ?? Float64Array.of(0)).map((pivot) => Math.log(Math.abs(pivot))));
  for (
    let sweep = 0, before = -Infinity;
    sweep < MAX_SWEEPS && logDeterminant() > before + LEAST_PROGRESS;
    sweep++
  ) {
    before = logDeterminant();
    let start = 0;
    for (const space of spaces) {
      if (!factors) return undefined;
      const end = start + space.rows / n;
      const dual = transpose(factors.solve(columnRange(identity(n), start, end), true));
      setBlock(X, 0, start, columnsOf(space, bestCombination(space, dual)));
      factors = lu(X);
      start = end;
    }
  }
  if (!factors) return undefined;
  const modes = blockDiagonal(
    ...groups.map(({ re, im }) =>
      im === 0 ? dense(1, 1, Float64Array.of(re)) : dense(2, 2, Float64Array.of(re, -im, im, re)),
    ),
  );
  const driven = inputs.solve(subtract(multiply(E, X, modes), multiply(A, X)));
  return transpose(factors.solve(transpose(driven), true));
}
