// Linear RLC circuits in modified nodal form.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { readMatrix, requireShape, type MatrixInput } from '../../linalg/input.js';
import { invertibleLu } from '../../linalg/lu.js';
import {
  assemble,
  columnIndicesOf,
  forEachNonzero,
  scaleMatrix,
  sparseIdentity,
  toDense,
  toSparse,
  transposeMatrix,
} from '../../linalg/sparse.js';
import type { SparseMatrix } from '../../linalg/types.js';
import { labelKeys } from '../state-space/labels.js';
import type { StateSpace, SystemLabels } from '../state-space/system.js';
import { fromBlocks, joinBlocks, sizedBlock } from './blocks.js';

/** An incidence matrix has a row for each node but the ground, and a column for each branch. Leave out what is absent. */
export interface CircuitBlocks extends Partial<SystemLabels> {
  /** The incidence matrices of the capacitors, resistors, inductors, voltage sources and current sources. */
  readonly AC?: MatrixInput | undefined;
  readonly AR?: MatrixInput | undefined;
  readonly AL?: MatrixInput | undefined;
  readonly AV?: MatrixInput | undefined;
  readonly AI?: MatrixInput | undefined;
  /** A list of the values, or a matrix, which may couple the elements. */
  readonly C?: MatrixInput | undefined;
  readonly R?: MatrixInput | undefined;
  readonly L?: MatrixInput | undefined;
}

const incidenceKeys = ['AC', 'AR', 'AL', 'AV', 'AI'] as const;

function elementValues(name: string, given: MatrixInput | undefined, count: number): SparseMatrix {
  const values = toSparse(readMatrix(name, given ?? []));
  if (values.rows * values.cols === count && Math.min(values.rows, values.cols) <= 1)
    return assemble(count, count, (put) => forEachNonzero(values, (i, j, value) => put(i + j, i + j, value)));
  requireShape(name, values, count, count, `A${name} has ${count} columns`);
  return values;
}

function conductances(R: SparseMatrix): SparseMatrix {
  if (columnIndicesOf(R).some((j, k) => j !== R.rowIndices[k]))
    return toSparse(invertibleLu(toDense(R), 'R').inverse());
  if (R.values.length < R.rows || R.values.includes(0))
    throw new DsysError('SINGULAR_MATRIX', 'A resistance is zero. Join its two nodes instead.');
  return { ...R, values: R.values.map((value) => 1 / value) };
}

/** N W N' for an incidence matrix N. */
function stamped({ rows, columnStarts, rowIndices, values }: SparseMatrix, W: SparseMatrix): SparseMatrix {
  return assemble(rows, rows, (put) =>
    forEachNonzero(W, (a, b, weight) => {
      for (let p = columnStarts[a]; p < columnStarts[a + 1]; p++)
        for (let q = columnStarts[b]; q < columnStarts[b + 1]; q++)
          put(rowIndices[p], rowIndices[q], values[p] * weight * values[q]);
    }),
  );
}

/**
 * The modified nodal equations, of index at most 2. The states are the node potentials and the currents of the
 * inductors and voltage sources. The inputs are the source currents and then the source voltages; the outputs are
 * the matching voltages and currents, signed so that u'y is the power that enters.
 * @throws SIZE_MISMATCH; SINGULAR_PENCIL for a loop of voltage sources or a part that only current sources tie to
 *   the ground; SINGULAR_MATRIX for a zero resistance.
 */
export function mnaCircuit(blocks: CircuitBlocks): StateSpace {
  checkOptions('mnaCircuit', blocks, [...incidenceKeys, 'C', 'R', 'L', ...labelKeys]);
  const first = incidenceKeys.find((key) => blocks[key] !== undefined) ?? 'AR';
  const nodes = readMatrix(first, blocks[first] ?? []).rows;
  const [AC, AR, AL, AV, AI] = incidenceKeys.map((key) => {
    const given = blocks[key];
    return given === undefined ? joinBlocks([nodes], [0], []) : sizedBlock(key, given, nodes);
  });
  const minus = (block: SparseMatrix) => scaleMatrix(-1, block);
  const sizes = [nodes, AL.cols, AV.cols];
  const sources = [AI.cols, AV.cols];
  const B = [
    joinBlocks([nodes], sources, [[minus(AI)]]),
    0 as const,
    joinBlocks([AV.cols], sources, [[0, minus(sparseIdentity(AV.cols))]]),
  ];
  return fromBlocks(
    {
      sizes,
      E: [[stamped(AC, elementValues('C', blocks.C, AC.cols))], [0, elementValues('L', blocks.L, AL.cols)]],
      A: [
        [stamped(AR, conductances(elementValues('R', blocks.R, AR.cols))), AL, AV].map(minus),
        [transposeMatrix(AL)],
        [transposeMatrix(AV)],
      ],
      B,
      C: B.map((part) => part && transposeMatrix(part)),
    },
    blocks,
  );
}
