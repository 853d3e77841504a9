// Reads the blocks that a caller gives, and joins them to one sparse system.
import { DsysError } from '../../../lib/errors.js';
import { sum } from '../../linalg/dense.js';
import { readMatrix, requireShape, requireSquare, type MatrixInput } from '../../linalg/input.js';
import { assemble, forEachNonzero, toSparse } from '../../linalg/sparse.js';
import type { SparseMatrix } from '../../linalg/types.js';
import { structuralExpansion } from '../../pencil/expansion.js';
import { dss, ensureRegular } from '../state-space/construct.js';
import { massMatrix, type StateSpace, type SystemLabels } from '../state-space/system.js';

type Grid = readonly (readonly (SparseMatrix | 0)[])[];

/** `0` stands for a zero block. */
export function joinBlocks(heights: readonly number[], widths: readonly number[], grid: Grid): SparseMatrix {
  return assemble(sum(heights), sum(widths), (put) =>
    grid.forEach((row, r) =>
      row.forEach((part, c) => {
        const [top, left] = [sum(heights.slice(0, r)), sum(widths.slice(0, c))];
        if (part) forEachNonzero(part, (i, j, value) => put(top + i, left + j, value));
      }),
    ),
  );
}

export function squareBlock(name: string, given: MatrixInput): SparseMatrix {
  const block = toSparse(readMatrix(name, given));
  requireSquare(name, block);
  return block;
}

/** A size that is left out is taken from the block. */
export function sizedBlock(name: string, given: MatrixInput, rows?: number, cols?: number): SparseMatrix {
  const isRow = rows === undefined ? cols !== 1 : rows === 1;
  const block = toSparse(readMatrix(name, given, isRow ? 'row' : 'column'));
  requireShape(name, block, rows ?? block.rows, cols ?? block.cols, 'the other blocks need that size');
  return block;
}

export function optionalBlock(
  name: string,
  given: MatrixInput | undefined,
  rows: number,
  cols: number,
): SparseMatrix | 0 {
  return given === undefined ? 0 : sizedBlock(name, given, rows, cols);
}

export interface BlockSystem {
  /** The sizes of the block rows and columns. */
  readonly sizes: readonly number[];
  readonly E: Grid;
  readonly A: Grid;
  readonly B: readonly (SparseMatrix | 0)[];
  readonly C: readonly (SparseMatrix | 0)[];
  readonly D?: MatrixInput | undefined;
  /** How many finite poles the class has, and the rank conditions that give it so many. */
  readonly promise?: { readonly finiteStates: number; readonly conditions: string };
}

/** @throws SINGULAR_PENCIL; SINGULAR_MATRIX if the pencil is regular but not of the class. */
export function fromBlocks(blocks: BlockSystem, labels: Partial<SystemLabels>): StateSpace {
  const { sizes, B, C, D, promise } = blocks;
  const inputs = Math.max(...B.map((part) => part && part.cols));
  const outputs = Math.max(...C.map((part) => part && part.rows));
  const { sampleTime = 0, inputNames, outputNames } = labels;
  const system = dss({
    A: joinBlocks(sizes, sizes, blocks.A),
    E: joinBlocks(sizes, sizes, blocks.E),
    B: joinBlocks(
      sizes,
      [inputs],
      B.map((part) => [part]),
    ),
    C: joinBlocks([outputs], sizes, [C]),
    ...{ D, sampleTime, inputNames, outputNames },
  });
  if (system.states === 0) return system;
  const expansion = promise && structuralExpansion(toSparse(system.A), toSparse(massMatrix(system)));
  expansion?.dispose();
  if (promise && expansion?.finiteCount === promise.finiteStates) return system;
  ensureRegular(system);
  if (!promise) return system;
  throw new DsysError(
    'SINGULAR_MATRIX',
    `These blocks do not have the structure: ${promise.conditions}. For any other structure, assemble the matrices and call dss.`,
  );
}
