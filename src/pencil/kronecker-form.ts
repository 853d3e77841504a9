// Puts the parts of a pencil together into one block upper triangular form, with its transformations.
import { multiply, reciprocals, scaleBy, transposeTimes } from '../linalg/arithmetic.js';
import { hstack, identity, select, setBlock, sum, zeros } from '../linalg/dense.js';
import { frobeniusNorm } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import { narrowest, rankWarnings } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { PencilScaling } from './balance.js';
import {
  staircaseReduction,
  kroneckerParts,
  type KroneckerOptions,
  type KroneckerParts,
} from './kronecker-parts.js';
import { mirrored, type PencilBlock } from './pencil-block.js';

export type FullPencil = Pick<PencilBlock, 'A' | 'E'>;

export interface BlockSize {
  readonly rows: number;
  readonly cols: number;
}

/** `left` and `right` are Q and Z. */
export interface AssembledForm extends PencilBlock {
  readonly parts: KroneckerParts;
  readonly blocks: Record<'right' | 'infinite' | 'finite' | 'left', BlockSize>;
}

/** The part of the pencil that these neighbouring diagonal blocks span. */
export function joined(pencil: FullPencil, blocks: readonly PencilBlock[]): PencilBlock {
  const left = hstack(zeros(pencil.A.rows, 0), ...blocks.map((part) => part.left));
  const right = hstack(zeros(pencil.A.cols, 0), ...blocks.map((part) => part.right));
  const [A, E] = (['A', 'E'] as const).map((key) => {
    const whole = transposeTimes(left, multiply(pencil[key], right));
    let [top, first] = [0, 0];
    for (const { [key]: part } of blocks) {
      setBlock(whole, top, first, part);
      top += part.rows;
      setBlock(whole, top, first, zeros(whole.rows - top, part.cols));
      first += part.cols;
    }
    return whole;
  });
  return { A, E, left, right };
}

/** The form of a balanced pencil, with the infinite block before or after the finite one. Cost: O(n^3). */
export function assembleKronecker(
  pencil: FullPencil,
  infinitePlace: 'first' | 'last',
  options: Omit<KroneckerOptions, 'left' | 'right'> = {},
): AssembledForm {
  const { A, E } = pencil;
  let parts = kroneckerParts(A, E, { ...options, left: identity(A.rows), right: identity(A.cols) });
  const { finiteBefore, finiteAfter, infinite, infiniteBlocks } = parts;
  const order = (blocks: PencilBlock[]) => sum(blocks.map((part) => part.A.rows));
  let regular = [...finiteBefore, infinite, ...finiteAfter];
  const first = infinitePlace === 'first';
  if (infinite.A.rows > 0 && order(first ? finiteBefore : finiteAfter) > 0) {
    const both = joined(pencil, first ? [...finiteBefore, infinite] : [infinite, ...finiteAfter]);
    const swap = staircaseReduction(first ? mirrored(both) : both, {
      ...parts.yardstick,
      knownBlocks: infiniteBlocks,
    });
    regular = first
      ? [mirrored(swap.trailing), mirrored(swap.leading), ...finiteAfter]
      : [...finiteBefore, swap.leading, swap.trailing];
    const rankDecisions = [...parts.rankDecisions, ...swap.rankDecisions];
    const warnings = parts.warnings.length > 0 ? parts.warnings : rankWarnings(rankDecisions);
    parts = { ...parts, rankDecisions, rankDecision: narrowest(rankDecisions), warnings };
  }
  const sizeOf = ({ A: { rows, cols } }: PencilBlock) => ({ rows, cols });
  const finite = order([...finiteBefore, ...finiteAfter]);
  return {
    ...joined(pencil, [parts.right, ...regular, parts.left]),
    parts,
    blocks: {
      right: sizeOf(parts.right),
      infinite: sizeOf(infinite),
      finite: { rows: finite, cols: finite },
      left: sizeOf(parts.left),
    },
  };
}

/** Clears `target` below the staircase outline of `pattern`, and returns the norm of what was there. */
export function imposeOutline(target: DenseMatrix, pattern: DenseMatrix): number {
  const { rows, cols } = pattern;
  const cleared = new Float64Array(cols);
  for (let j = 0, height = 0; j < cols; j++) {
    height = Math.max(height, pattern.data.subarray(j * rows, (j + 1) * rows).findLastIndex(Boolean) + 1);
    const below = target.data.subarray(j * rows + height, (j + 1) * rows);
    cleared[j] = frobeniusNorm(below);
    below.fill(0);
  }
  return frobeniusNorm(cleared);
}

/** An orthogonal matrix whose first k columns span those of diag(factors) U, for every k. */
export function rescaledBasis(factors: Float64Array, U: DenseMatrix): DenseMatrix {
  if (factors.every((factor) => factor === factors[0])) return U;
  // With the large rows first, the reflections keep the small ones accurate.
  const order = [...factors.keys()].sort((i, j) => factors[j] - factors[i]);
  const places = [...order.keys()].sort((i, j) => order[i] - order[j]);
  return select(qr(select(scaleBy(factors, U), order)).basis(), places);
}

/**
 * Carries a form of the scaled pencil back to the given one. The nested subspaces are the same, so orthogonal bases
 * of them give the same outline. `residual` is the relative size of what that outline neglects.
 */
export function unscaledForm(
  given: FullPencil,
  form: PencilBlock,
  scaling: PencilScaling,
): FullPencil & { Q: DenseMatrix; Z: DenseMatrix; residual: number } {
  const Q = rescaledBasis(reciprocals(scaling.rows), form.left);
  const Z = rescaledBasis(scaling.cols, form.right);
  const [A, E] = [given.A, given.E].map((M) => transposeTimes(Q, multiply(M, Z)));
  const residual = Math.max(
    imposeOutline(A, form.A) / (frobeniusNorm(given.A) || 1),
    imposeOutline(E, form.E) / (frobeniusNorm(given.E) || 1),
  );
  return { A, E, Q, Z, residual };
}
