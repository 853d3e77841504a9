// The one solver behind dense Lyapunov and Sylvester equations: Bartels and Stewart's method with refinement.
import { DsysError, unless, type Warning } from '../../../lib/errors.js';
import { add, combine, negate, scale, scaleBy, symmetricPart } from '../../linalg/arithmetic.js';
import { copy, dense, diagonalOf, transpose } from '../../linalg/dense.js';
import { columnNorms, frobeniusNorm, maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { EPS, type Complex, type DenseMatrix } from '../../linalg/types.js';
import { scalePencil, type Pencil } from '../../pencil/balance.js';
import { solveTriangular, type FactorPair } from '../../pencil/triangular-sylvester.js';
import {
  between,
  equationScaling,
  isExactlySymmetric,
  quickForm,
  stableForm,
  type TriangularPencil,
} from './triangular-pencil.js';

/**
 * With (A, E) on the left and (B, F) on the right: A X F' + E X B' + C = 0, or in discrete time A X B' - E X F' + C = 0.
 * A Lyapunov equation has the same object on both sides.
 */
export interface LinearEquation {
  readonly left: Pencil;
  readonly right: Pencil;
  readonly C: DenseMatrix;
  readonly discrete: boolean;
}

export interface LinearSolution {
  readonly X: DenseMatrix;
  /** The norm of the left side, relative to the products of the norms in its terms, in balanced units. */
  readonly residual: number;
  /** An estimate of the error of X relative to its norm: the effect of that residual and of rounding in the terms. */
  readonly errorEstimate: number;
  readonly warnings: Warning[];
}

export const GOOD_RESIDUAL = 20 * EPS;
const [DOUBTFUL_ERROR, USELESS_ERROR] = [1e-6, 0.05];
const MAX_REFINEMENTS = 4;

function termsOf(left: Pencil, right: Pencil, discrete: boolean): [FactorPair, 1 | -1, FactorPair] {
  return discrete ? [[left.A, right.A], -1, [left.E, right.E]] : [[left.A, right.E], 1, [left.E, right.A]];
}

/** The left side for X, its relative size, and how far rounding its terms may change it. */
export function leftSide(
  { left, right, C, discrete }: LinearEquation,
  X: DenseMatrix,
  symmetric: boolean,
): { value: DenseMatrix; residual: number; rounding: (k: number) => number } {
  const [first, sign, second] = termsOf(left, right, discrete);
  const one = between(first[0], X, first[1]);
  const other = symmetric && !discrete ? transpose(one) : between(second[0], X, second[1]);
  const value = add(combine(1, one, sign, other), C);
  const weight = (factors: FactorPair) => factors.reduce((product, M) => product * (M ? normBound(M) : 1), 1);
  const size = (weight(first) + weight(second)) * frobeniusNorm(X) + frobeniusNorm(C);
  const rounding = (k: number) => EPS * (Math.abs(one.data[k]) + Math.abs(other.data[k]));
  return { value, residual: frobeniusNorm(value) / (size || 1), rounding };
}

/** `value` plus an error of the size of `rounding`, with random signs. */
export function disturbed({ rows, cols, data }: DenseMatrix, rounding: (k: number) => number): DenseMatrix {
  const random = seededRandom();
  return dense(
    rows,
    cols,
    data.map((entry, k) => entry + (random.uniform() < 0.5 ? -0.5 : 0.5) * rounding(k)),
  );
}

/** Whether two eigenvalues cancel to rounding. The error estimate is one random sample, and can miss that. */
function hasCancellingPair(left: readonly Complex[], right: readonly Complex[], discrete: boolean): boolean {
  const limit = (32 * EPS) ** 2;
  return left.some((a) =>
    right.some((b) =>
      discrete
        ? (a.re * b.re - a.im * b.im - 1) ** 2 + (a.re * b.im + a.im * b.re) ** 2 < limit
        : (a.re + b.re) ** 2 + (a.im + b.im) ** 2 <
          limit * Math.min(a.re ** 2 + a.im ** 2, b.re ** 2 + b.im ** 2),
    ),
  );
}

function refined(
  equation: LinearEquation,
  left: TriangularPencil,
  right: TriangularPencil,
  symmetric: boolean,
) {
  if (hasCancellingPair(left.eigenvalues, right.eigenvalues, equation.discrete)) return undefined;
  const terms = termsOf(left, right, equation.discrete);
  const solve = (side: DenseMatrix) => {
    const Y = solveTriangular(...terms, negate(between(left.P, side, right.P)));
    return Y && between(left.Z, Y, right.Z);
  };
  let X = solve(equation.C);
  for (let [step, before] = [0, Infinity]; X; step++) {
    if (symmetric) X = symmetricPart(X);
    const { value, residual, rounding } = leftSide(equation, X, symmetric);
    const change = solve(disturbed(value, rounding));
    if (!change) return undefined;
    if (residual <= EPS || residual > before / 2 || step === MAX_REFINEMENTS) return { X, residual, change };
    [X, before] = [add(X, change), residual];
  }
  return undefined;
}

/** The size of `change` next to X. */
export const relativeSize = (change: DenseMatrix, X: DenseMatrix): number =>
  frobeniusNorm(change) / frobeniusNorm(X) || 0;

/** @throws SINGULAR_EQUATION with the given `cause` if nothing of the solution can be trusted. */
export function accuracyWarnings(errorEstimate: number, cause: string): Warning[] {
  if (!(errorEstimate < USELESS_ERROR))
    throw new DsysError(
      'SINGULAR_EQUATION',
      `The equation has no unique solution, to working precision: ${cause}`,
    );
  const message = `The equation is ill-conditioned: the solution may be off by ${errorEstimate.toExponential(1)} of its norm.`;
  return errorEstimate > DOUBTFUL_ERROR ? [{ code: 'ILL_CONDITIONED', message }] : [];
}

export function requireFiniteSolution(X: DenseMatrix): DenseMatrix {
  if (Number.isFinite(maxAbs(X))) return X;
  throw new DsysError('OVERFLOW', 'The solution is too large for double precision. Choose other units.');
}

/** `cause` says when such an equation is singular. Cost: O(n^3). @throws SINGULAR_EQUATION, OVERFLOW */
export function solveLinearEquation(given: LinearEquation, cause: string): LinearSolution {
  const { C, discrete } = given;
  if (C.data.length === 0) return { X: copy(C), residual: 0, errorEstimate: 0, warnings: [] };
  const shared = given.left === given.right;
  const symmetric = shared && isExactlySymmetric(C);
  const sizes = (M: DenseMatrix) =>
    dense(M.cols, 1, symmetric ? diagonalOf(M).map((value) => Math.sqrt(Math.abs(value))) : columnNorms(M));
  const leftUnits = equationScaling(given.left, sizes(transpose(C)));
  const rightUnits = shared ? leftUnits : equationScaling(given.right, sizes(C));
  const left = scalePencil(given.left, leftUnits);
  const right = shared ? left : scalePencil(given.right, rightUnits);
  const side = scaleBy(leftUnits.rows, C, rightUnits.rows);
  const unit = powerOfTwo(maxAbs(side));
  const equation = { left, right, C: scale(1 / unit, side), discrete };
  const attempt = (a: TriangularPencil, b: TriangularPencil) =>
    // Overflow inside a product means what a zero pivot means.
    unless(['OVERFLOW', 'NOT_FINITE'], () => refined(equation, a, b, symmetric));

  const quick = [left, ...(shared ? [] : [right])].map(quickForm);
  const forms = quick.map((form, k) => form ?? stableForm(k ? right : left));
  let found = attempt(forms[0], forms[forms.length - 1]);
  if (quick.some(Boolean) && !(found && found.residual <= GOOD_RESIDUAL)) {
    const safe = forms.map((form, k) => (quick[k] ? stableForm(k ? right : left) : form));
    found = attempt(safe[0], safe[safe.length - 1]);
  }
  const { X, change, residual } = found ?? { X: C, change: C, residual: Infinity };
  accuracyWarnings(relativeSize(change, X) + Number(!found), cause);
  const [solution, error] = [X, change].map((M) => scale(unit, scaleBy(leftUnits.cols, M, rightUnits.cols)));
  requireFiniteSolution(solution);
  const errorEstimate = relativeSize(error, solution);
  return { X: solution, residual, errorEstimate, warnings: accuracyWarnings(errorEstimate, cause) };
}
