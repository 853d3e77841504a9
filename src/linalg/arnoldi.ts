// Orthonormal bases of Krylov spaces.
import { block, columnRange, diagonal, hstack, setBlock, vstack, zeros } from './dense.js';
import { newDirection, newDirections } from './gram-schmidt.js';
import type { DenseMatrix } from './types.js';

type ColumnMap = (x: DenseMatrix) => DenseMatrix;

/**
 * Up to `steps` steps of Arnoldi's process from one column. The map takes the first `H.cols` columns of `basis` to
 * `basis` times H, which is Hessenberg. After a breakdown H is square, and the space is invariant.
 */
export function arnoldi(
  map: ColumnMap,
  start: DenseMatrix,
  steps: number,
): { basis: DenseMatrix; H: DenseMatrix } {
  const [basis, H] = [zeros(start.rows, steps + 1), zeros(steps + 1, steps)];
  for (let j = 0; j <= steps; j++) {
    const known = columnRange(basis, 0, j);
    const { coefficients, norm, direction } = newDirection(known, j ? map(columnRange(known, j - 1)) : start);
    if (j > 0) setBlock(H, 0, j - 1, vstack(coefficients, diagonal([norm])));
    if (!direction) return { basis: known, H: block(H, 0, j, 0, j) };
    setBlock(basis, 0, j, direction);
  }
  return { basis, H };
}

/** A Krylov sequence: its first block, and the map from the newest directions to the next block. */
export interface KrylovSequence {
  readonly start: DenseMatrix;
  readonly next: ColumnMap;
  /** How many of the newest directions are mapped. A complex step gives twice as many, which must not go on doubling. */
  readonly width: number;
}

/**
 * Block Arnoldi on several sequences in turn, until the basis has `count` columns or all have ended. Gives what each
 * turn adds; side by side these blocks are orthonormal. `project` is as in `newDirections`.
 */
export function blockArnoldi(
  rows: number,
  sequences: readonly KrylovSequence[],
  count: number,
  project?: ColumnMap,
): DenseMatrix[] {
  const latest: (DenseMatrix | undefined)[] = sequences.map(() => undefined);
  const blocks: DenseMatrix[] = [];
  for (let basis = zeros(rows, 0); basis.cols < count && latest.some((x) => x?.cols !== 0);) {
    const k = blocks.length % sequences.length;
    const newest = latest[k];
    const image = newest ? sequences[k].next(newest) : sequences[k].start;
    const added = newDirections(basis, image, project);
    const width = newest?.cols ?? sequences[k].width;
    latest[k] = columnRange(added, Math.max(0, added.cols - width));
    blocks.push(added);
    basis = hstack(basis, added);
  }
  return blocks;
}
