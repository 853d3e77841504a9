// Osborne's balancing: the diagonal similarity that gives each row of a square matrix the norm of its column.
import { range, sum } from './dense.js';
import { maxAbs } from './norms.js';
import { countNonzeros, forEachNonzero } from './sparse.js';
import type { Matrix } from './types.js';

/** The most entries that the sweeps may visit. A cycle through n states settles only after about n^2 sweeps. */
const MAX_WORK = 2e7;
/** The sweeps begin only if the squared norms of some row and its column differ by this factor. */
const UNEVEN = 16;

const squareOf = (value: number, largest: number): number => Math.max((value / largest) ** 2, 1e-280);

/** The ratio of the squared norms of a row and its column, each at least that of their diagonal entry. */
function imbalanceOf(row: number, column: number, own: number): number {
  const [across, down] = [Math.max(row, own), Math.max(column, own)];
  return across > 0 && down > 0 ? across / down : 1;
}

/** One pass without lists, which is all that most matrices need. */
function isEven(A: Matrix, largest: number): boolean {
  const [own, across, down] = [0, 1, 2].map(() => new Float64Array(A.rows));
  forEachNonzero(A, (i, j, value) => {
    const square = squareOf(value, largest);
    if (i === j) return void (own[i] = square);
    across[i] += square;
    down[j] += square;
  });
  return own.every((square, k) => {
    const imbalance = imbalanceOf(across[k], down[k], square);
    return imbalance <= UNEVEN && imbalance >= 1 / UNEVEN;
  });
}

/**
 * Base-2 logarithms of d, and the factor by which the Frobenius norm falls in diag(d)^-1 A diag(d). A state whose
 * couplings are no larger than its diagonal entry stays as it is: one-way couplings would otherwise shrink without end.
 */
export function osborneScaling(A: Matrix): { logs: Float64Array; gain: number } {
  const [n, largest] = [A.rows, maxAbs(A)];
  if (isEven(A, largest)) return { logs: new Float64Array(n), gain: 1 };
  const own = new Float64Array(n);
  const [rows, cols] = [0, 1].map(() =>
    range(0, n).map(() => ({ other: [] as number[], square: [] as number[] })),
  );
  forEachNonzero(A, (i, j, value) => {
    const square = squareOf(value, largest);
    if (i === j) return void (own[i] = square);
    rows[i].other.push(j);
    rows[i].square.push(square);
    cols[j].other.push(i);
    cols[j].square.push(square);
  });

  const squares = new Float64Array(n).fill(1);
  function normsAt(k: number): [row: number, column: number] {
    let [across, down] = [0, 0];
    for (let e = 0; e < rows[k].other.length; e++)
      across += rows[k].square[e] * (squares[rows[k].other[e]] / squares[k]);
    for (let e = 0; e < cols[k].other.length; e++)
      down += cols[k].square[e] * (squares[k] / squares[cols[k].other[e]]);
    return [across, down];
  }
  const total = () => sum(own) + sum(range(0, n).map((k) => normsAt(k)[0]));

  const before = total();
  let worst = Infinity;
  for (let work = 0; worst > 1 / n && work < MAX_WORK; work += 2 * countNonzeros(A) + 10 * n) {
    worst = 0;
    for (let k = 0; k < n; k++) {
      const imbalance = imbalanceOf(...normsAt(k), own[k]);
      squares[k] *= Math.sqrt(imbalance);
      worst = Math.max(worst, Math.abs(Math.log(imbalance)));
    }
  }
  const logs = squares.map((square) => Math.log2(square) / 2);
  return logs.every(Number.isFinite)
    ? { logs, gain: Math.sqrt(before / total()) || 1 }
    : { logs: logs.fill(0), gain: 1 };
}
