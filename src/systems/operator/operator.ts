// What the methods for large models see of a system: products, shifted solves and projections, but no matrices.
//
// Complex columns travel as real ones, [Re X, Im X] side by side ("split"), so that every real map applies to them
// as it is and each method is written once for real and complex shifts.
import { DsysError } from '../../../lib/errors.js';
import { combine, scale } from '../../linalg/arithmetic.js';
import type { MatrixCombination } from '../../linalg/combination.js';
import { complex, formatComplex, modulus } from '../../linalg/complex.js';
import { fromParts, sideBySide } from '../../linalg/complex-matrix.js';
import { columnRange, hstack, transpose, zeros } from '../../linalg/dense.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { Certificate } from './certificate.js';

/** A real linear map of columns, or its transpose. It may return its argument, so do not write into the result. */
export type LinearMap = (x: DenseMatrix, transposed?: boolean) => DenseMatrix;

/** The factors of sE - A at one shift s. */
export interface ShiftedSolver {
  /** Solves with sE - A or its plain transpose. If s is not real, both sides are split. */
  readonly solve: LinearMap;
  /** About how many solves with one column take as long as the factorization did. */
  readonly cost: number;
  dispose(): void;
}

/**
 * The transfer function C (sE - A)^-1 B + M0 + M1 s + ..., whose first term is strictly proper.
 *
 * Pr and Pl are the spectral projectors of the finite eigenvalues, and identities if E is invertible. States lie in
 * the range of Pr, and right-hand sides in that of Pl. With `transposed`, each member is that of the dual system
 * (E', A', C', B'), whose projectors are Pl' and Pr'.
 */
export interface Operator {
  /** The length of a column. */
  readonly size: number;
  /** The rank of the projectors. */
  readonly finiteStates: number;
  readonly sampleTime: number;
  /** Whether E and A are both symmetric, so that `transposed` makes no difference. */
  readonly symmetric: boolean;
  /** Already projected: Pl B. */
  readonly B: DenseMatrix;
  /** Already projected: C Pr. */
  readonly C: DenseMatrix;
  /** M0, M1, ...: at least M0, and no zero matrix at the end after it. */
  readonly polynomialPart: readonly DenseMatrix[];
  /** A small real shift that is safely away from the eigenvalues, where 0 is known not to be. */
  readonly regularPoint?: number | undefined;
  /** The left basis that equals this right one in the units of the given system, if these differ. */
  readonly congruent?: ((right: DenseMatrix) => DenseMatrix) | undefined;
  /** What the entries prove about the poles, of this operator or of one that has more. */
  readonly certificate?: Certificate | undefined;
  readonly applyA: LinearMap;
  readonly applyE: LinearMap;
  /** The state x with E x = Pl b. */
  readonly solveE: LinearMap;
  /** Pr x. */
  readonly projectStates: LinearMap;
  /** Pl b. */
  readonly projectEquations: LinearMap;
  /** `undefined` if the shift is an eigenvalue. */
  factor(shift: Complex): ShiftedSolver | undefined;
  /** Frees the native memory, that of all solvers included. */
  dispose(): void;
}

/** A pencil that can only be factored. `rate` is about the size of its eigenvalues. */
export type ShiftedPencil = Pick<Operator, 'size' | 'applyE' | 'factor' | 'dispose'> & {
  readonly rate: number;
};

/** The projector of an operator whose E is invertible. */
export const unchanged: LinearMap = (x) => x;

/** Real columns as the right-hand side for this shift. */
export function splitFor(shift: Complex, b: DenseMatrix): DenseMatrix {
  return shift.im === 0 ? b : hstack(b, zeros(b.rows, b.cols));
}

export function halves(x: DenseMatrix): [re: DenseMatrix, im: DenseMatrix] {
  return [columnRange(x, 0, x.cols / 2), columnRange(x, x.cols / 2)];
}

/** factor X, where X is split unless the factor is real. */
export function timesShift({ re, im }: Complex, x: DenseMatrix): DenseMatrix {
  if (im === 0) return scale(re, x);
  const [a, b] = halves(x);
  return hstack(combine(re, a, -im, b), combine(im, a, re, b));
}

/** Factors a sum of sparse matrices for use at `shift`: in real arithmetic if that is real, else on split columns. */
export function factorCombination(
  combination: MatrixCombination,
  coefficients: readonly Complex[],
  shift: Complex,
): ShiftedSolver | undefined {
  if (shift.im === 0) return combination.factorReal(coefficients.map(({ re }) => re));
  const factors = combination.factorComplex(coefficients);
  return (
    factors && {
      ...factors,
      solve: (b, transposed) => sideBySide(factors.solve(fromParts(...halves(b)), transposed)),
    }
  );
}

/**
 * Factors at `wanted`, or a little to its right if that is an eigenvalue. `unit` is the size of the spectrum, for a
 * shift of zero.
 * @throws SINGULAR_PENCIL if those points are eigenvalues too.
 */
export function factorNear(
  operator: Pick<Operator, 'factor'>,
  wanted: Complex,
  unit = 1,
): ShiftedSolver & { readonly shift: Complex } {
  for (const step of [0, 1e-7, 1e-4, 0.03]) {
    const shift = complex(wanted.re + step * (modulus(wanted) || unit), wanted.im);
    const solver = operator.factor(shift);
    if (solver) return { ...solver, shift };
  }
  throw new DsysError('SINGULAR_PENCIL', `sE - A is singular at and around s = ${formatComplex(wanted)}.`);
}

/** The dual system. It shares its native memory with `operator`. */
export function dualOperator(operator: Operator): Operator {
  const flip =
    (map: LinearMap): LinearMap =>
    (x, transposed) =>
      map(x, !transposed);
  return {
    ...operator,
    B: transpose(operator.C),
    C: transpose(operator.B),
    polynomialPart: operator.polynomialPart.map(transpose),
    applyA: flip(operator.applyA),
    applyE: flip(operator.applyE),
    solveE: flip(operator.solveE),
    projectStates: flip(operator.projectStates),
    projectEquations: flip(operator.projectEquations),
    factor(shift) {
      const solver = operator.factor(shift);
      return solver && { ...solver, solve: flip(solver.solve) };
    },
  };
}
