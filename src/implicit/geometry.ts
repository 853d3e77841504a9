// An implicit system in balanced units, with the operations on subspaces that the geometric theory needs.
import {
  addProduct,
  combine,
  multiply,
  reciprocals,
  scale,
  scaleBy,
  scaleColumns,
  subtract,
  timesTranspose,
  transposeTimes,
} from '../linalg/arithmetic.js';
import { columnRange, hstack, transpose } from '../linalg/dense.js';
import { outsideOf } from '../linalg/gram-schmidt.js';
import { columnNorms, maxAbs, normBound, powerOfTwo } from '../linalg/norms.js';
import type { Subspaces } from '../linalg/subspace.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { PencilScaling } from '../pencil/balance.js';
import { borderedScaling } from '../pencil/balanced-pencil.js';
import type { RankReference } from '../pencil/hidden-modes.js';
import {
  assembleKronecker,
  rescaledBasis,
  type AssembledForm,
  type FullPencil,
} from '../pencil/kronecker-form.js';
import type { KroneckerOptions } from '../pencil/kronecker-parts.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import type { ImplicitSystem } from './system.js';

/** The powers of two that bring each column near the length 1. */
export const columnUnits = (M: DenseMatrix): Float64Array => reciprocals(columnNorms(M).map(powerOfTwo));

export function unitColumns(M: DenseMatrix): DenseMatrix {
  return scaleColumns(M, columnUnits(M));
}

/** For a pencil whose A and E are parts of matrices of norm 1, and so may be all rounding. */
export function unitReference({ rankTolerance }: PolynomialJudge): RankReference {
  return { rankTolerance, normA: 1, normE: 1 };
}

/** The same, as the options of a staircase. */
export function staircaseOptions(judge: PolynomialJudge): KroneckerOptions {
  return { ...unitReference(judge), rankTolerance: judge.staircaseTolerance };
}

/** The Kronecker form of such a pencil, with its `residual`. */
export function judgedForm(
  pencil: FullPencil,
  infinite: 'first' | 'last',
  judge: PolynomialJudge,
): AssembledForm & { residual: number } {
  const form = assembleKronecker(pencil, infinite, staircaseOptions(judge));
  judge.adopt(form.parts);
  const errors = (['A', 'E'] as const).map((key) =>
    normBound(subtract(timesTranspose(multiply(form.left, form[key]), form.right), pencil[key])),
  );
  return { ...form, residual: Math.max(...errors) };
}

/** Scalings of equations and states, and a unit of s, under which A and E have norms near 1. */
export function implicitUnits(system: Omit<ImplicitSystem, 'D'>): PencilScaling & { rate: number } {
  const { rows, cols } = borderedScaling(system, 'structural');
  const [normA, normE] = [system.A, system.E].map((M) => normBound(scaleBy(rows, M, cols)));
  const size = powerOfTwo(normE || normA);
  return { rows: rows.map((factor) => factor / size), cols, rate: powerOfTwo(normA / size) };
}

/** M = E V X + B U, as far as that is possible. */
export interface Expansion {
  readonly X: DenseMatrix;
  /** In the caller's units of the inputs. */
  readonly U: DenseMatrix;
  /** The backward error. */
  readonly residual: number;
}

/** Subspaces are orthonormal columns in balanced units, in which A and E have norms near 1. */
export class Geometry {
  readonly A: DenseMatrix;
  readonly E: DenseMatrix;
  /** The columns of B and the rows of C have lengths near 1. */
  readonly B: DenseMatrix;
  readonly C: DenseMatrix;
  /** The given system has the eigenvalues of this one times `rate`. */
  readonly rate: number;
  /** A balanced equation is the given one times `rows`; a given state is the balanced one times `cols`. */
  readonly rows: Float64Array;
  readonly cols: Float64Array;
  /** Of `B`. The left kernel is N', which removes the inputs from the equations. */
  readonly inputs: Subspaces;
  /** A given input is the balanced one times this. */
  readonly inputUnits: Float64Array;

  /** The `further` columns, in the space of equations, have a say in the units too. */
  constructor(
    { E, A, B, C }: Omit<ImplicitSystem, 'D'>,
    readonly judge: PolynomialJudge,
    further?: DenseMatrix,
  ) {
    const { rows, cols, rate } = implicitUnits({ A, E, B: further ? hstack(B, further) : B, C });
    [this.rows, this.cols, this.rate] = [rows, cols, rate];
    this.E = scaleBy(this.rows, E, cols);
    this.A = scale(1 / this.rate, scaleBy(this.rows, A, cols));
    this.inputUnits = columnUnits(this.inEquations(B));
    this.B = scaleBy(this.rows, B, this.inputUnits);
    this.C = transpose(unitColumns(scaleBy(cols, transpose(C))));
    this.inputs = judge.subspaces('B', this.B, 1);
  }

  /** In the variable 1 / (s - point), in which the infinite eigenvalues are finite. The units stay. */
  inverted(point: number): Geometry {
    return Object.assign(Object.create(this), { A: this.E, E: combine(1, this.A, -point, this.E) });
  }

  inEquations(M: DenseMatrix): DenseMatrix {
    return scaleBy(this.rows, M);
  }

  inStates(M: DenseMatrix): DenseMatrix {
    return scaleBy(reciprocals(this.cols), M);
  }

  /** An orthonormal basis, in the caller's units, of the subspace V. */
  givenBasis(V: DenseMatrix): DenseMatrix {
    return rescaledBasis(this.cols, V);
  }

  /** The span of balanced columns of any length. */
  span(subject: string, M: DenseMatrix): DenseMatrix {
    return this.judge.subspaces(subject, unitColumns(M), 1).image;
  }

  /** The span of the caller's columns `within`, or else the kernel of C. */
  allowedStates(within?: DenseMatrix): DenseMatrix {
    return within ? this.span('within', this.inStates(within)) : this.judge.subspaces('C', this.C, 1).kernel;
  }

  /** Whether the orthonormal V holds the columns of M, whose lengths are near 1. */
  holds(subject: string, V: DenseMatrix, M: DenseMatrix): boolean {
    const outside = outsideOf(V, M);
    return this.judge.subspaces(`the part of ${subject} outside the subspace`, outside, 1).rank === 0;
  }

  /** N M. */
  withoutInputs(M: DenseMatrix): DenseMatrix {
    return transposeTimes(this.inputs.leftKernel, M);
  }

  /** The restriction pencil N (A - sE) V. */
  restricted(V: DenseMatrix): FullPencil {
    return { A: this.withoutInputs(multiply(this.A, V)), E: this.withoutInputs(multiply(this.E, V)) };
  }

  /** V*: the largest V in K with A V in E V + B. It carries the right and the finite part of the restriction to K. */
  largestInvariant(K: DenseMatrix): DenseMatrix {
    const pencil = this.restricted(K);
    if (this.judge.subspaces('N E on the subspace', pencil.E, 1).rank === pencil.E.rows) return K;
    const { right, blocks } = judgedForm(pencil, 'last', this.judge);
    return multiply(K, columnRange(right, 0, blocks.right.cols + blocks.finite.cols));
  }

  /** For a known X. The error of each column is judged against its own size, but no less than `floor`. */
  inputsFor(V: DenseMatrix, X: DenseMatrix, M: DenseMatrix, floor = 0): Expansion {
    const rest = addProduct(M, -1, this.E, multiply(V, X));
    const [errors, given, used] = [this.withoutInputs(rest), M, X].map(columnNorms);
    const residual = maxAbs(errors.map((error, j) => error && error / (floor + given[j] + used[j])));
    return { X, U: scaleBy(this.inputUnits, this.inputs.solve(rest)), residual };
  }

  /** With the least X. */
  expand(V: DenseMatrix, M: DenseMatrix, floor = 0): Expansion {
    const { solve } = this.judge.subspaces('N E on the subspace', this.restricted(V).E, 1);
    return this.inputsFor(V, solve(this.withoutInputs(M)), M, floor);
  }

  /** A V = E V X + B U, in the caller's unit of time. */
  dynamicsOn(V: DenseMatrix): Expansion {
    const { X, U, residual } = this.expand(V, multiply(this.A, V), 1);
    return { X: scale(this.rate, X), U: scale(this.rate, U), residual };
  }
}
