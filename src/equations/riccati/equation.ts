// The data of a dense Riccati equation, and its left side.
import { DsysError } from '../../../lib/errors.js';
import {
  add,
  addProduct,
  multiply,
  negate,
  subtract,
  symmetricPart,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import {
  block,
  blockMatrix,
  columnRange,
  hstack,
  identity,
  rowRange,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { lu, type LinearSolver } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { onBoth, twofold, twofoldProduct, twofoldSum, type Twofold } from '../../linalg/twofold.js';
import { EPS, type Complex, type DenseMatrix } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import { massMatrix } from '../../systems/state-space/system.js';

export interface RiccatiData extends Pencil {
  readonly B: DenseMatrix;
  readonly Q: DenseMatrix;
  readonly R: DenseMatrix;
  readonly S: DenseMatrix;
  readonly G?: DenseMatrix | undefined;
  readonly discrete: boolean;
  /** The exact weight, of which Q, R and S are then the rounding. */
  readonly cost?: Cost | undefined;
}

/** The weight `plain` + `outputs`' `outputs` on [x; u]. Once that square is rounded, cheap directions are lost in it. */
export interface Cost {
  readonly plain: DenseMatrix;
  readonly outputs: DenseMatrix;
}

/** The weights of an equation in `n` states with this cost. */
export function weightsFor(cost: Cost, n: number): Pick<RiccatiData, 'Q' | 'R' | 'S' | 'cost'> {
  const W = symmetricPart(add(cost.plain, transposeTimes(cost.outputs, cost.outputs)));
  const end = W.rows;
  return { Q: block(W, 0, n, 0, n), S: block(W, 0, n, n, end), R: block(W, n, end, n, end), cost };
}

export type Side = 'stable' | 'unstable';

export const ON_BOUNDARY =
  'a pole on the stability boundary, or within rounding of it, cannot be moved or is not seen by the weights';
export const OUT_OF_REACH =
  'an unstable pole cannot be moved by the inputs, or only beyond working precision';

export function noSolution(reason: string, cause?: unknown): DsysError {
  return new DsysError('SINGULAR_EQUATION', `The Riccati equation has no stabilizing solution: ${reason}.`, {
    cause,
  });
}

/** A, or in discrete time A - E, whose eigenvalues z - 1 keep their digits however quick the sampling is. */
export const drift = (data: RiccatiData): DenseMatrix =>
  data.discrete ? subtract(data.A, massMatrix(data)) : data.A;

/** For an eigenvalue of a `drift`. */
export function liesOn(side: Side, { re, im }: Complex, discrete: boolean): boolean {
  const growth = discrete ? re * (2 + re) + im * im : re;
  return side === 'stable' ? growth < 0 : growth > 0;
}

export const weightOf = ({ Q, R, S }: Pick<RiccatiData, 'Q' | 'R' | 'S'>): DenseMatrix =>
  blockMatrix([
    [Q, S],
    [transpose(S), R],
  ]);

/** The quadratic form in [x; u] of the cost of a step and of the change that the step makes in x' E' X E x. */
function dissipation(data: RiccatiData, X: Twofold): Twofold {
  const { A, E, B, G, discrete, cost } = data;
  const flip = (M: Twofold) => onBoth(M, transpose);
  const widened = (M: Twofold) => onBoth(M, (part) => vstack(part, zeros(B.cols, part.cols)));
  const corner = (M: Twofold) => widened(flip(widened(M)));
  const step = transpose(hstack(A, B));
  const EX = E ? twofoldProduct(transpose(E), X) : X;
  const terms = [twofold(cost?.plain ?? weightOf(data))];
  if (cost) terms.push(twofoldProduct(transpose(cost.outputs), twofold(cost.outputs)));
  if (discrete) {
    const EXE = E ? twofoldProduct(transpose(E), flip(EX)) : X;
    terms.push(twofoldProduct(step, flip(twofoldProduct(step, X))), corner(onBoth(EXE, negate)));
  } else {
    const half = widened(flip(twofoldProduct(step, flip(EX))));
    terms.push(half, flip(half));
  }
  if (G) {
    const GXE = twofoldProduct(G, flip(EX));
    terms.push(corner(twofoldSum(twofoldProduct(EX[0], GXE), twofold(multiply(EX[1], GXE[0])))));
  }
  return twofoldSum(...terms);
}

const MAX_REFINEMENTS = 8;

/** Refines the gain that makes the form stationary in u. Cheap inputs that act alike need several steps. */
function minimized(form: Twofold, effort: LinearSolver, rough: DenseMatrix) {
  const n = rough.cols;
  for (let [step, F, previous] = [1, rough, Infinity]; ; step++) {
    const image = transpose(twofoldProduct(transpose(vstack(identity(n), F)), form)[0]);
    const defect = rowRange(image, n);
    const correction = negate(effort.solve(defect));
    F = add(F, correction);
    const gainError = frobeniusNorm(correction) / frobeniusNorm(F) || 0;
    if (gainError < 4 * EPS || !(gainError < previous / 2) || step === MAX_REFINEMENTS)
      return { F, gainError, left: symmetricPart(add(rowRange(image, 0, n), transposeTimes(F, defect))) };
    previous = gainError;
  }
}

export interface Point {
  readonly left: DenseMatrix;
  readonly F: DenseMatrix;
  readonly gainError: number;
  /** R, or R + B' X B. */
  readonly effort: LinearSolver & { readonly matrix: DenseMatrix };
  /** The `drift` of the closed loop, and that without B F. */
  readonly open: DenseMatrix;
  readonly closed: DenseMatrix;
}

/**
 * The left side for X, which is the Schur complement of that form, and the gain. Both are formed in twice the working
 * precision. Cost: O(n^3). @throws SINGULAR_EQUATION
 */
export function evaluate(data: RiccatiData, X: Twofold): Point {
  const { A, E, B, G } = data;
  const n = A.rows;
  const form = dissipation(data, X);
  const inputRows = rowRange(form[0], n);
  const [coupling, effort] = [columnRange(inputRows, 0, n), columnRange(inputRows, n)];
  const factors = lu(effort);
  if (!factors) throw noSolution("R + B' X B is singular, so the gain is not determined");
  const { F, gainError, left } = minimized(form, factors, negate(factors.solve(coupling)));
  const base = G ? addProduct(drift(data), 1, G, E ? multiply(X[0], E) : X[0]) : drift(data);
  return {
    F,
    gainError,
    effort: { matrix: effort, solve: factors.solve },
    open: base,
    closed: addProduct(base, 1, B, F),
    left,
  };
}
