// The public constructors, which check and copy what the caller gives.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { zeros } from '../../linalg/dense.js';
import { readMatrix, requireShape, requireSquare, type MatrixInput } from '../../linalg/input.js';
import { isIdentity, toDense, toSparse } from '../../linalg/sparse.js';
import type { DenseMatrix, Matrix } from '../../linalg/types.js';
import { requireOccupied, requireRegular } from '../../pencil/regularity.js';
import { QUIETLY_DENSE_STATES } from '../limits.js';
import { labelKeys, readLabels } from './labels.js';
import { makeSystem, type StateSpace, type SystemLabels } from './system.js';

export interface StateSpaceInput extends Partial<SystemLabels> {
  readonly A: MatrixInput;
  readonly B: MatrixInput;
  readonly C: MatrixInput;
  /** Zero if left out, or given as `0` or `[]`. */
  readonly D?: MatrixInput | undefined;
}

export interface DescriptorInput extends StateSpaceInput {
  /** The identity if left out or given as `[]`. */
  readonly E?: MatrixInput | undefined;
}

/** B, C and D are always stored dense: 2 GB each at this limit. */
const MAX_PORT_ENTRIES = 2 ** 28;

/** Large sparse systems whose regularity is tested when they are first factored. */
const untested = new WeakSet<StateSpace>();

export const isShapeless = (a: Matrix): boolean => a.rows === 0 && a.cols === 0;

export function portMatrix(
  name: string,
  given: Matrix,
  rows: number,
  cols: number,
  reason: string,
): DenseMatrix {
  if (!(isShapeless(given) && (name === 'D' || rows * cols === 0)))
    requireShape(name, given, rows, cols, reason);
  if (rows * cols > MAX_PORT_ENTRIES)
    throw new DsysError(
      'TOO_LARGE',
      `${name} is ${rows} x ${cols}; it is stored dense, with at most ${MAX_PORT_ENTRIES} entries.`,
    );
  return isShapeless(given) ? zeros(rows, cols) : toDense(given);
}

function readPorts(input: StateSpaceInput, states: number): Record<'B' | 'C' | 'D', DenseMatrix> {
  const B = readMatrix('B', input.B, states === 1 ? 'row' : 'column');
  const C = readMatrix('C', input.C, states === 1 ? 'column' : 'row');
  const given = readMatrix('D', input.D ?? [], C.rows === 1 ? 'row' : 'column');
  // Without states, only D can tell the number of inputs and outputs.
  const inputs = isShapeless(B) && states === 0 ? given.cols : B.cols;
  const outputs = isShapeless(C) && states === 0 ? given.rows : C.rows;
  const isScalarZero = given.rows === 1 && given.cols === 1 && toDense(given).data[0] === 0;
  const sizeOfA = `A is ${states} x ${states}`;
  return {
    B: portMatrix('B', B, states, inputs, sizeOfA),
    C: portMatrix('C', C, outputs, states, sizeOfA),
    D: portMatrix(
      'D',
      isScalarZero ? zeros(0, 0) : given,
      outputs,
      inputs,
      `C is ${outputs} x ${states} and B is ${states} x ${inputs}`,
    ),
  };
}

function construct(input: DescriptorInput): StateSpace {
  let A = readMatrix('A', input.A);
  requireSquare('A', A);
  let E: Matrix | undefined = readMatrix('E', input.E ?? []);
  if (!isShapeless(E)) requireShape('E', E, A.rows, A.cols, 'that is the size of A');
  if (isIdentity(E)) E = undefined;
  if (E && E.kind !== A.kind) [A, E] = [toSparse(A), toSparse(E)];
  const ports = readPorts(input, A.rows);
  const system = makeSystem({ A, E, ...ports }, readLabels(input, ports.B.cols, ports.C.rows));
  if (E && A.kind === 'sparse' && A.rows > QUIETLY_DENSE_STATES) {
    requireOccupied(A, E);
    untested.add(system);
  } else if (E) requireRegular(A, E);
  return system;
}

/** Makes the test of regularity that `dss` put off, if it did. */
export function ensureRegular(system: StateSpace): void {
  if (system.E && untested.has(system)) requireRegular(system.A, system.E);
  untested.delete(system);
}

/**
 * The system x' = A x + B u, y = C x + D u. The matrices are copied. Any size may be zero.
 * @throws SIZE_MISMATCH, RAGGED_ROWS, NOT_FINITE, INVALID_ARGUMENT, each naming the matrix and the place.
 */
export function ss(input: StateSpaceInput): StateSpace {
  checkOptions('ss', input, ['A', 'B', 'C', 'D', ...labelKeys]);
  return construct(input);
}

/**
 * The descriptor system E x' = A x + B u, y = C x + D u. E may be singular, but det(sE - A) must not vanish for
 * every s. The matrices are copied, and both A and E are stored sparse if one of them is. An E that is the
 * identity gives an `ss`.
 *
 * Cost: one LU factorization, to test the pencil. For a sparse system of more than 2000 states, that is put off
 * until the system is first used.
 * @throws SINGULAR_PENCIL, and the errors of `ss`.
 */
export function dss(input: DescriptorInput): StateSpace {
  checkOptions('dss', input, ['A', 'B', 'C', 'D', 'E', ...labelKeys]);
  return construct(input);
}
