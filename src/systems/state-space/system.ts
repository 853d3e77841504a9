// The state-space system type, and the constructor for matrices that are already known to be sound.
import { DsysError } from '../../../lib/errors.js';
import { identity, transpose } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { sparseIdentity, toDense, transposeMatrix } from '../../linalg/sparse.js';
import type { DenseMatrix, Matrix, SparseMatrix } from '../../linalg/types.js';
import { QUIETLY_DENSE_STATES } from '../limits.js';
import { counted, describeTime, formatMatrix, formatNames } from './format.js';

/** What a system knows besides its numbers. Every operation carries it along. */
export interface SystemLabels {
  /** 0 for continuous time, the step in seconds for discrete time, or -1 for discrete time with an unknown step. */
  readonly sampleTime: number;
  readonly inputNames?: readonly string[] | undefined;
  readonly outputNames?: readonly string[] | undefined;
}

/** The matrices of E x' = A x + B u, y = C x + D u. A missing E is the identity. */
export interface Realization<M extends Matrix = DenseMatrix> {
  readonly A: M;
  readonly E?: M | undefined;
  readonly B: DenseMatrix;
  readonly C: DenseMatrix;
  readonly D: DenseMatrix;
}

/**
 * A validated, frozen system E x' = A x + B u, y = C x + D u, where x' is the next state in discrete time.
 * A and E are both dense or both sparse. JavaScript cannot freeze typed arrays: do not write into them.
 */
export interface StateSpace<M extends Matrix = Matrix> extends Realization<M>, SystemLabels {
  /** `'ss'` has no E. */
  readonly kind: 'ss' | 'dss';
  readonly states: number;
  readonly inputs: number;
  readonly outputs: number;
}

export type DenseSystem = StateSpace<DenseMatrix>;
export type SparseSystem = StateSpace<SparseMatrix>;

function formatStateSpace(system: StateSpace): string {
  const { kind, states, inputs, outputs, sampleTime, A, B, C, D, E } = system;
  const sizes = [counted(states, 'state'), counted(inputs, 'input'), counted(outputs, 'output')];
  const matrices = Object.entries({ A, B, C, D, E }).flatMap(([name, a]) =>
    a ? [formatMatrix(name, a)] : [],
  );
  return [
    `${kind}: ${sizes.join(', ')}, ${describeTime(sampleTime)}`,
    ...formatNames(system),
    ...matrices,
  ].join('\n');
}

const validated = new WeakSet<object>();

/** Takes the matrices as they are: no copy and no check. */
export function makeSystem<M extends Matrix>(
  { A, E, B, C, D }: Realization<M>,
  labels: SystemLabels,
): StateSpace<M> {
  const { sampleTime, inputNames, outputNames } = labels;
  const system: StateSpace<M> = {
    kind: E ? 'dss' : 'ss',
    states: A.rows,
    inputs: B.cols,
    outputs: C.rows,
    sampleTime,
    A,
    ...(E && { E }),
    B,
    C,
    D,
    ...(inputNames && { inputNames }),
    ...(outputNames && { outputNames }),
  };
  for (const part of [A, E, B, C, D, inputNames, outputNames]) Object.freeze(part);
  Object.defineProperty(system, Symbol.for('nodejs.util.inspect.custom'), {
    value: () => formatStateSpace(system),
  });
  validated.add(system);
  return Object.freeze(system);
}

/** As `makeSystem`, for computed matrices. @throws OVERFLOW */
export function finiteSystem<M extends Matrix>(system: Realization<M>, labels: SystemLabels): StateSpace<M> {
  const { A, E = A, B, C, D } = system;
  if (![A, E, B, C, D].every((matrix) => Number.isFinite(maxAbs(matrix))))
    throw new DsysError('OVERFLOW', 'The matrices of the resulting system overflow. Choose other units.');
  return makeSystem(system, labels);
}

export function isStateSpace(value: unknown): value is StateSpace {
  return validated.has(value as object);
}

export function isDiscrete({ sampleTime }: SystemLabels): boolean {
  return sampleTime !== 0;
}

export function isSparse(system: StateSpace): system is SparseSystem {
  return system.A.kind === 'sparse';
}

/** The dual system, which realizes the transpose of G. */
export function transposeRealization<M extends Matrix>({ A, E, B, C, D }: Realization<M>): Realization<M> {
  return {
    A: transposeMatrix(A),
    E: E && transposeMatrix(E),
    B: transpose(C),
    C: transpose(B),
    D: transpose(D),
  };
}

/** E, with the identity written out. */
export function massMatrix<M extends Matrix>(pencil: { A: M; E?: M | undefined }): M;
export function massMatrix({ A, E }: { A: Matrix; E?: Matrix | undefined }): Matrix {
  return E ?? (A.kind === 'dense' ? identity(A.rows) : sparseIdentity(A.rows));
}

/**
 * The system in dense storage, for the work named by `purpose`.
 * @throws TOO_LARGE for a sparse system of more than `limit` states.
 */
export function toDenseSystem(
  system: StateSpace,
  purpose: string,
  limit = QUIETLY_DENSE_STATES,
): DenseSystem {
  if (!isSparse(system)) return system as DenseSystem;
  if (system.states > limit)
    throw new DsysError(
      'TOO_LARGE',
      `${purpose} needs dense matrices, and this sparse model has ${system.states} states (the limit is ${limit}). ` +
        'Reduce it first, or build the system from dense matrices if you accept the cost.',
    );
  return makeSystem({ ...system, A: toDense(system.A), E: system.E && toDense(system.E) }, system);
}
