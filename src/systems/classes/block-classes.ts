// Constructors for the classes of large descriptor systems, from their blocks. Each gives a plain sparse system:
// the methods find the structure again in its pattern.
import { checkOptions } from '../../arguments/checks.js';
import type { MatrixInput } from '../../linalg/input.js';
import { scaleMatrix, sparseIdentity, transposeMatrix } from '../../linalg/sparse.js';
import type { SparseMatrix } from '../../linalg/types.js';
import { labelKeys } from '../state-space/labels.js';
import type { StateSpace, SystemLabels } from '../state-space/system.js';
import { fromBlocks, joinBlocks, optionalBlock, sizedBlock, squareBlock } from './blocks.js';

/** The inputs and outputs of a system with two groups of states. What is left out is zero. */
export interface BlockPorts extends Partial<SystemLabels> {
  readonly B1: MatrixInput;
  readonly B2?: MatrixInput | undefined;
  readonly C1: MatrixInput;
  readonly C2?: MatrixInput | undefined;
  readonly D?: MatrixInput | undefined;
}

const portKeys = ['B1', 'B2', 'C1', 'C2', 'D', ...labelKeys] as const;
const minus = (block: SparseMatrix | 0) => block && scaleMatrix(-1, block);

function readPorts(blocks: BlockPorts, first: number, second: number) {
  const [B1, C1] = [sizedBlock('B1', blocks.B1, first), sizedBlock('C1', blocks.C1, undefined, first)];
  return {
    B: [B1, optionalBlock('B2', blocks.B2, second, B1.cols)],
    C: [C1, optionalBlock('C2', blocks.C2, C1.rows, second)],
    D: blocks.D,
  };
}

function massBlock(given: MatrixInput | undefined, size: number): SparseMatrix {
  return optionalBlock('E11', given, size, size) || sparseIdentity(size);
}

export interface Index1Blocks extends BlockPorts {
  /** The identity if left out. */
  readonly E11?: MatrixInput | undefined;
  readonly E12?: MatrixInput | undefined;
  readonly A11: MatrixInput;
  readonly A12: MatrixInput;
  readonly A21: MatrixInput;
  readonly A22: MatrixInput;
}

/**
 * The system with E = [E11 E12; 0 0] and A = [A11 A12; A21 A22], of index 1. Cost: one sparse factorization.
 * @throws SIZE_MISMATCH, SINGULAR_PENCIL; SINGULAR_MATRIX unless [E11 E12; A21 A22] is invertible.
 */
export function semiExplicitIndex1(blocks: Index1Blocks): StateSpace {
  checkOptions('semiExplicitIndex1', blocks, ['E11', 'E12', 'A11', 'A12', 'A21', 'A22', ...portKeys]);
  const [A11, A22] = [squareBlock('A11', blocks.A11), squareBlock('A22', blocks.A22)];
  const [n1, n2] = [A11.rows, A22.rows];
  return fromBlocks(
    {
      sizes: [n1, n2],
      E: [[massBlock(blocks.E11, n1), optionalBlock('E12', blocks.E12, n1, n2)]],
      A: [
        [A11, sizedBlock('A12', blocks.A12, n1, n2)],
        [sizedBlock('A21', blocks.A21, n2, n1), A22],
      ],
      ...readPorts(blocks, n1, n2),
      promise: { finiteStates: n1, conditions: 'E11 and A22 - A21 E11^-1 E12 must be invertible' },
    },
    blocks,
  );
}

export interface StokesBlocks extends BlockPorts {
  /** The identity if left out. */
  readonly E11?: MatrixInput | undefined;
  readonly A11: MatrixInput;
  readonly A12: MatrixInput;
  /** The transpose of A12 if left out. */
  readonly A21?: MatrixInput | undefined;
}

/**
 * The system with E = [E11 0; 0 0] and A = [A11 A12; A21 0], of index 2. It can be improper if it has both B2 and
 * C2. Cost: one sparse factorization.
 * @throws SIZE_MISMATCH; SINGULAR_PENCIL or SINGULAR_MATRIX unless [E11 A12; A21 0] is invertible.
 */
export function stokesIndex2(blocks: StokesBlocks): StateSpace {
  checkOptions('stokesIndex2', blocks, ['E11', 'A11', 'A12', 'A21', ...portKeys]);
  const A11 = squareBlock('A11', blocks.A11);
  const A12 = sizedBlock('A12', blocks.A12, A11.rows);
  const [n1, n2] = [A11.rows, A12.cols];
  return fromBlocks(
    {
      sizes: [n1, n2],
      E: [[massBlock(blocks.E11, n1)]],
      A: [[A11, A12], [optionalBlock('A21', blocks.A21, n2, n1) || transposeMatrix(A12)]],
      ...readPorts(blocks, n1, n2),
      promise: { finiteStates: n1 - n2, conditions: 'E11 and A21 E11^-1 A12 must be invertible' },
    },
    blocks,
  );
}

export interface SecondOrderIndex1Blocks extends BlockPorts {
  readonly M11: MatrixInput;
  /** The damping; `D` is the feedthrough. */
  readonly D11?: MatrixInput | undefined;
  readonly K11: MatrixInput;
  readonly K12: MatrixInput;
  /** The transpose of K12 if left out. */
  readonly K21?: MatrixInput | undefined;
  readonly K22: MatrixInput;
}

/**
 * M11 q'' + D11 q' + K11 q + K12 p = B1 u, K21 q + K22 p = B2 u, y = C1 q + C2 p + D u, as in piezoelectric
 * structures, with the states q, q' and p. Cost: one sparse factorization.
 * @throws SIZE_MISMATCH, SINGULAR_PENCIL; SINGULAR_MATRIX unless M11 and K22 are invertible.
 */
export function secondOrderIndex1(blocks: SecondOrderIndex1Blocks): StateSpace {
  checkOptions('secondOrderIndex1', blocks, ['M11', 'D11', 'K11', 'K12', 'K21', 'K22', ...portKeys]);
  const [M11, K22] = [squareBlock('M11', blocks.M11), squareBlock('K22', blocks.K22)];
  const [n1, n2] = [M11.rows, K22.rows];
  const K12 = sizedBlock('K12', blocks.K12, n1, n2);
  const K21 = optionalBlock('K21', blocks.K21, n2, n1) || transposeMatrix(K12);
  const { B, C, D } = readPorts(blocks, n1, n2);
  return fromBlocks(
    {
      sizes: [n1, n1, n2],
      E: [[sparseIdentity(n1)], [0, M11]],
      A: [
        [0, sparseIdentity(n1)],
        [sizedBlock('K11', blocks.K11, n1, n1), optionalBlock('D11', blocks.D11, n1, n1), K12].map(minus),
        [minus(K21), 0, minus(K22)],
      ],
      B: [0, ...B],
      C: [C[0], 0, C[1]],
      D,
      promise: { finiteStates: 2 * n1, conditions: 'M11 and K22 must be invertible' },
    },
    blocks,
  );
}

export interface MechanicalBlocks extends Partial<SystemLabels> {
  readonly M: MatrixInput;
  /** The damping. */
  readonly D?: MatrixInput | undefined;
  readonly K: MatrixInput;
  /** One row for each constraint. */
  readonly G: MatrixInput;
  readonly B: MatrixInput;
  readonly C: MatrixInput;
  readonly Cv?: MatrixInput | undefined;
}

/**
 * M q'' + D q' + K q + G' f = B u, G q = 0, y = C q + Cv q', of index 3, with the states q, q' and f. Cost: one
 * sparse factorization.
 * @throws SIZE_MISMATCH; SINGULAR_PENCIL or SINGULAR_MATRIX unless [M G'; G 0] is invertible.
 */
export function constrainedMechanical(blocks: MechanicalBlocks): StateSpace {
  checkOptions('constrainedMechanical', blocks, ['M', 'D', 'K', 'G', 'B', 'C', 'Cv', ...labelKeys]);
  const M = squareBlock('M', blocks.M);
  const n = M.rows;
  const [G, C] = [sizedBlock('G', blocks.G, undefined, n), sizedBlock('C', blocks.C, undefined, n)];
  const forces = [sizedBlock('K', blocks.K, n, n), optionalBlock('D', blocks.D, n, n), transposeMatrix(G)];
  return fromBlocks(
    {
      sizes: [n, n, G.rows],
      E: [[sparseIdentity(n)], [0, M]],
      A: [[0, sparseIdentity(n)], forces.map(minus), [G]],
      B: [0, sizedBlock('B', blocks.B, n)],
      C: [C, optionalBlock('Cv', blocks.Cv, C.rows, n)],
      promise: { finiteStates: 2 * (n - G.rows), conditions: "M and G M^-1 G' must be invertible" },
    },
    blocks,
  );
}

export interface EddyCurrentBlocks extends Partial<SystemLabels> {
  /** The conductivity matrix of the conducting part, whose unknowns come first. */
  readonly M11: MatrixInput;
  /** The reluctivity matrix of the whole domain. */
  readonly K: MatrixInput;
  /** How the windings couple to the conducting part, zero if left out, and to the rest. */
  readonly X1?: MatrixInput | undefined;
  readonly X2: MatrixInput;
  /** The resistances of the windings. */
  readonly R: MatrixInput;
}

/**
 * diag(M11, 0) a' + K a = X i, X' a' + R i = u, y = i with X = [X1; X2]: the vector potential a and the currents i
 * of windings under the voltages u. Its index is 1. Cost: one sparse factorization.
 * @throws SIZE_MISMATCH, SINGULAR_PENCIL; SINGULAR_MATRIX unless M11 and [K22 X2; X2' 0] are invertible.
 */
export function magnetoQuasistatic(blocks: EddyCurrentBlocks): StateSpace {
  checkOptions('magnetoQuasistatic', blocks, ['M11', 'K', 'X1', 'X2', 'R', ...labelKeys]);
  const [M11, R] = [squareBlock('M11', blocks.M11), squareBlock('R', blocks.R)];
  const [n1, m] = [M11.rows, R.rows];
  const X2 = sizedBlock('X2', blocks.X2, undefined, m);
  const parts = [n1, X2.rows];
  const n = n1 + X2.rows;
  const X = joinBlocks(parts, [m], [[optionalBlock('X1', blocks.X1, n1, m)], [X2]]);
  return fromBlocks(
    {
      sizes: [n, m],
      E: [[joinBlocks(parts, parts, [[M11]])], [transposeMatrix(X)]],
      A: [
        [minus(sizedBlock('K', blocks.K, n, n)), X],
        [0, minus(R)],
      ],
      B: [0, sparseIdentity(m)],
      C: [0, sparseIdentity(m)],
      promise: {
        finiteStates: n1 + m,
        conditions: 'M11 and K22 must be invertible, and X2 must have full column rank',
      },
    },
    blocks,
  );
}
