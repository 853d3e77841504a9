// Dense generalized Lyapunov equations.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkOptions, checkType } from '../../arguments/checks.js';
import { multiply, scale, scaleBy, symmetricPart, timesTranspose } from '../../linalg/arithmetic.js';
import { formatComplex } from '../../linalg/complex.js';
import { dense, diagonalOf, transpose, upperPart } from '../../linalg/dense.js';
import { readDense, readMatrix, requireShape, requireSquare, type MatrixInput } from '../../linalg/input.js';
import { columnNorms, maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { isIdentity, toDense } from '../../linalg/sparse.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { scalePencil, type Pencil } from '../../pencil/balance.js';
import { classifyEigenvalues, isSurelyInvertible } from '../../pencil/stability-region.js';
import { MAX_DENSE_STATES } from '../../systems/limits.js';
import {
  GOOD_RESIDUAL,
  leftSide,
  requireFiniteSolution,
  solveLinearEquation,
  type LinearSolution,
} from '../sylvester/linear-equation.js';
import {
  equationScaling,
  quickForm,
  stableForm,
  type TriangularPencil,
} from '../sylvester/triangular-pencil.js';
import { triangularFactor } from './hammarling.js';

export interface LyapunovEquation {
  readonly A: MatrixInput;
  /** By default the identity. */
  readonly E?: MatrixInput | undefined;
  /** X is symmetric if Q is. */
  readonly Q: MatrixInput;
}

export interface FactoredLyapunovEquation extends Omit<LyapunovEquation, 'Q'> {
  /** Q = B B'. */
  readonly B: MatrixInput;
}

export interface LyapunovOptions {
  readonly discrete?: boolean | undefined;
  /** Puts A' and E' in the places of A and E. */
  readonly transposed?: boolean | undefined;
}

export interface LyapunovFactor {
  /** Upper triangular without a negative number on its diagonal, and X = U' U. */
  readonly U: DenseMatrix;
  /** As for `solveLyapunov`. */
  readonly residual: number;
  readonly warnings: Warning[];
}

/** A square pencil by the names of its matrices. A missing E, or one that is `[]`, is the identity. */
export function readSquarePencil(
  names: readonly [string, string],
  first: MatrixInput,
  second?: MatrixInput,
): Pencil {
  const given = readMatrix(names[0], first);
  requireSquare(names[0], given);
  if (given.kind === 'sparse' && given.rows > MAX_DENSE_STATES)
    throw new DsysError(
      'TOO_LARGE',
      `${names[0]} is sparse with ${given.rows} rows, and this dense solver takes at most ${MAX_DENSE_STATES}. Use a low-rank solver.`,
    );
  const E = readMatrix(names[1], second ?? []);
  if (E.rows + E.cols > 0)
    requireShape(names[1], E, given.rows, given.rows, `that is the size of ${names[0]}`);
  return { A: toDense(given), E: isIdentity(E) ? undefined : toDense(E) };
}

export const transposePencil = ({ A, E }: Pencil): Pencil => ({ A: transpose(A), E: E && transpose(E) });

function readLeftSide(owner: string, { A, E }: Omit<LyapunovEquation, 'Q'>, options: LyapunovOptions) {
  checkOptions(owner, options, ['discrete', 'transposed']);
  checkType('discrete', options.discrete, 'boolean');
  checkType('transposed', options.transposed, 'boolean');
  const pencil = readSquarePencil(['A', 'E'], A, E);
  return {
    pencil: options.transposed ? transposePencil(pencil) : pencil,
    discrete: options.discrete ?? false,
  };
}

/** A product such as B W B' is symmetric only up to rounding. */
function symmetricIfNearly(Q: DenseMatrix): DenseMatrix {
  const even = symmetricPart(Q);
  const size = maxAbs(Q);
  return even.data.every((value, k) => Math.abs(value - Q.data[k]) <= 4 * EPS * size) ? even : Q;
}

/**
 * The X with A X E' + E X A' + Q = 0, or in discrete time A X A' - E X E' + Q = 0. The pencil need not be stable.
 *
 * Method: Bartels and Stewart's, on the balanced pencil, with a recursive solver that works in matrix products. A
 * well-conditioned E is divided out, which spares the QZ algorithm; the result is refined against the given matrices, and
 * QZ takes over if that does not bring the residual down to rounding. Cost: O(n^3).
 * @throws SINGULAR_EQUATION if two eigenvalues have the sum 0 (in discrete time, the product 1); SIZE_MISMATCH, OVERFLOW
 */
export function solveLyapunov(equation: LyapunovEquation, options: LyapunovOptions = {}): LinearSolution {
  checkOptions('the equation of solveLyapunov', equation, ['A', 'E', 'Q']);
  const { pencil, discrete } = readLeftSide('solveLyapunov', equation, options);
  const Q = readMatrix('Q', equation.Q);
  requireShape('Q', Q, pencil.A.rows, pencil.A.rows, 'that is the size of A');
  const cause = discrete
    ? 'two eigenvalues have the product 1, or one lies on the unit circle.'
    : `two eigenvalues have the sum 0, or one lies on the imaginary axis${pencil.E ? ', or E is singular' : ''}.`;
  return solveLinearEquation(
    { left: pencil, right: pencil, C: symmetricIfNearly(toDense(Q)), discrete },
    cause,
  );
}

/** The first eigenvalue that is not surely stable. */
function offender(form: TriangularPencil, original: DenseMatrix, discrete: boolean) {
  const kinds = classifyEigenvalues(form, { discrete, original });
  return form.eigenvalues.find((_, k) => kinds[k] !== 'stable');
}

/**
 * The Cholesky factor of the X with A X E' + E X A' + B B' = 0, or in discrete time A X A' - E X E' + B B' = 0, for a stable
 * pencil. X is not formed on the way, so the small singular values of the factor keep twice the digits.
 *
 * Method: Hammarling's, recursive and in matrix products; E is treated as in `solveLyapunov`. Cost: O(n^3).
 * @throws UNSTABLE; SINGULAR_MATRIX for a singular E; SIZE_MISMATCH, OVERFLOW
 */
export function solveLyapunovFactor(
  equation: FactoredLyapunovEquation,
  options: LyapunovOptions = {},
): LyapunovFactor {
  checkOptions('the equation of solveLyapunovFactor', equation, ['A', 'E', 'B']);
  const { pencil: given, discrete } = readLeftSide('solveLyapunovFactor', equation, options);
  const n = given.A.rows;
  const input = readDense('B', equation.B, n === 1 ? 'row' : 'column');
  requireShape('B', input, n, input.cols, `A is ${n} x ${n}`);
  if (n === 0) return { U: given.A, residual: 0, warnings: [] };
  if (given.E && !isSurelyInvertible(given.E))
    throw new DsysError(
      'SINGULAR_MATRIX',
      'E is singular to working precision. Take the finite part by splitFiniteInfinite first.',
    );

  const units = equationScaling(given, dense(n, 1, columnNorms(transpose(input))));
  const pencil = scalePencil(given, units);
  const unit = powerOfTwo(maxAbs(scaleBy(units.rows, input)));
  const B = scale(1 / unit, scaleBy(units.rows, input));
  const check = { left: pencil, right: pencil, C: timesTranspose(B, B), discrete };
  function attempt(form: TriangularPencil) {
    const root = multiply(form.Z, triangularFactor(form, multiply(form.P, B), discrete));
    return { root, residual: leftSide(check, timesTranspose(root, root), true).residual };
  }
  const quick = quickForm(pencil);
  let found = quick && !offender(quick, pencil.A, discrete) ? attempt(quick) : undefined;
  if (!found || found.residual > GOOD_RESIDUAL) {
    const form = stableForm(pencil);
    const unstable = offender(form, pencil.A, discrete);
    if (unstable)
      throw new DsysError(
        'UNSTABLE',
        `The eigenvalue ${formatComplex(unstable)} is not stable, or only within rounding, so X has no Cholesky factor. solveLyapunov needs no stability.`,
      );
    found = attempt(form);
  }
  const { R } = qr(transpose(found.root));
  const U = scaleBy(
    diagonalOf(R).map((value) => (value < 0 ? -unit : unit)),
    R,
    units.cols,
  );
  const message = `The factor solves the equation only to a relative residual of ${found.residual.toExponential(1)}.`;
  const warnings: Warning[] = found.residual > 1e-10 ? [{ code: 'ILL_CONDITIONED', message }] : [];
  return { U: upperPart(requireFiniteSolution(U)), residual: found.residual, warnings };
}
