// Implicit systems, whose E and A may be rectangular, and the arguments that all their functions share.
import { checkOptions, describe } from '../arguments/checks.js';
import { transpose, zeros } from '../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../linalg/input.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import type { RankJudge } from '../linalg/subspace.js';
import type { DenseMatrix } from '../linalg/types.js';
import { readPencil } from '../pencil/structure.js';
import { PolynomialJudge } from '../polynomial/judge.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { verify } from '../systems/identity-checks.js';
import { readLabels } from '../systems/state-space/labels.js';
import { massMatrix, toDenseSystem } from '../systems/state-space/system.js';

/** E x' = A x + B u, y = C x + D u. E and A have the same size, but need not be square. */
export interface ImplicitMatrices {
  /** The identity if left out. */
  readonly E?: MatrixInput | undefined;
  readonly A: MatrixInput;
  /** Without B there are no inputs, and without C no outputs. */
  readonly B?: MatrixInput | undefined;
  readonly C?: MatrixInput | undefined;
  readonly D?: MatrixInput | undefined;
  readonly sampleTime?: number | undefined;
}

export type ImplicitInput = System | ImplicitMatrices;

export type ImplicitSystem = Readonly<Record<'E' | 'A' | 'B' | 'C' | 'D', DenseMatrix>>;

/** The evidence that comes with every result. */
export interface Checked extends RankEvidence {
  /** The relative error, in balanced units, of the equations that define the result. */
  readonly residual: number;
}

/** Checks that `options` has no keys but `rankTolerance` and the `other` ones. The default is that for computed data. */
export function judgeFor<Options extends RankOptions>(
  owner: string,
  options: Options,
  other: readonly (keyof Options & string)[] = [],
): PolynomialJudge {
  checkOptions(owner, options, [...other, 'rankTolerance']);
  return new PolynomialJudge(options.rankTolerance);
}

/** The same, with the default that all functions share for a pencil of the size of A. */
export function pencilJudgeFor<Options extends RankOptions>(
  owner: string,
  { A }: { readonly A: DenseMatrix },
  options: Options,
  other: readonly (keyof Options & string)[] = [],
): PolynomialJudge {
  checkOptions(owner, options, [...other, 'rankTolerance']);
  return new PolynomialJudge(options.rankTolerance, Math.max(A.rows, A.cols));
}

/** Warns of a large residual of `subject`. @throws ILL_CONDITIONED for a useless one. */
export function checked(subject: string, residual: number, judge: RankJudge): Checked {
  const { rankDecision, warnings } = judge.evidence();
  return {
    residual,
    rankDecision,
    warnings: [...warnings, ...verify(subject, residual, judge.rankTolerance)],
  };
}

/** A matrix with this many rows and any number of columns; none if it is left out or empty. */
export function readColumns(
  name: string,
  input: MatrixInput | undefined,
  rows: number,
  reason: string,
): DenseMatrix {
  const M = readDense(name, input ?? [], rows === 1 ? 'row' : 'column');
  if (M.rows + M.cols === 0) return zeros(rows, 0);
  requireShape(name, M, rows, M.cols, reason);
  return M;
}

/** The same for a given number of columns. */
export function readRows(
  name: string,
  input: MatrixInput | undefined,
  cols: number,
  reason: string,
): DenseMatrix {
  const M = readDense(name, input ?? [], cols === 1 ? 'column' : 'row');
  if (M.rows + M.cols === 0) return zeros(0, cols);
  requireShape(name, M, M.rows, cols, reason);
  return M;
}

/** Columns in the space of states. */
export function readSubspace(name: string, input: MatrixInput, { A }: ImplicitSystem): DenseMatrix {
  return readColumns(
    name,
    readDense(name, input, A.cols === 1 ? 'row' : 'column'),
    A.cols,
    `there are ${A.cols} states`,
  );
}

export function readImplicit(owner: string, input: ImplicitInput): ImplicitSystem & { sampleTime: number } {
  if (describe(input) !== 'an object' || 'kind' in input) {
    const system = toDenseSystem(toStateSpace(input as System), owner);
    const { A, B, C, D, sampleTime } = system;
    return { E: massMatrix(system), A, B, C, D, sampleTime };
  }
  checkOptions(`The system of ${owner}`, input, ['E', 'A', 'B', 'C', 'D', 'sampleTime']);
  const { A, E } = readPencil(input.A, input.E);
  const size = `A is ${A.rows} x ${A.cols}`;
  const [B, C] = [readColumns('B', input.B, A.rows, size), readRows('C', input.C, A.cols, size)];
  const D =
    (input.D ?? 0) === 0
      ? zeros(C.rows, B.cols)
      : readDense('D', input.D ?? 0, C.rows === 1 ? 'row' : 'column');
  requireShape('D', D, C.rows, B.cols, `C has ${C.rows} rows and B has ${B.cols} columns`);
  return { E, A, B, C, D, sampleTime: readLabels(input, B.cols, C.rows).sampleTime };
}

export function dualOf({ E, A, B, C, D }: ImplicitSystem): ImplicitSystem {
  return { E: transpose(E), A: transpose(A), B: transpose(C), C: transpose(B), D: transpose(D) };
}
