// Dense algebraic Riccati equations, in continuous and discrete time.
import { DsysError, hasCode, warnIf, type Warning } from '../../../lib/errors.js';
import { checkOptions, checkType, invalidArgument } from '../../arguments/checks.js';
import { subtract, symmetricPart } from '../../linalg/arithmetic.js';
import { at, hstack, identity, transpose, zeros } from '../../linalg/dense.js';
import { readDense, requireShape, requireSquare, type MatrixInput } from '../../linalg/input.js';
import { maxAbs } from '../../linalg/norms.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { isSurelyInvertible } from '../../pencil/stability-region.js';
import { requireFiniteSolution } from '../sylvester/linear-equation.js';
import { noSolution, OUT_OF_REACH, weightOf, weightsFor, type RiccatiData } from './equation.js';
import { newtonSolution, type NewtonSolution } from './newton.js';
import { starts } from './starts.js';

export interface RiccatiEquation {
  readonly A: MatrixInput;
  readonly B: MatrixInput;
  /** Symmetric; it may be indefinite. With `C` it may be left out. */
  readonly Q: MatrixInput;
  /**
   * Adds the cost |C x + D u|^2, that is C'C to Q, C'D to S and D'D to R, without rounding these products. At a high
   * gain their rounding would outweigh the slow poles.
   */
  readonly C?: MatrixInput | undefined;
  /** Only with `C`; by default zero. */
  readonly D?: MatrixInput | undefined;
  /** Symmetric, by default the identity. It may be indefinite, and in discrete time singular. */
  readonly R?: MatrixInput | undefined;
  /** The cross term, by default zero. */
  readonly S?: MatrixInput | undefined;
  /** Invertible, by default the identity. */
  readonly E?: MatrixInput | undefined;
  /** Symmetric; only in continuous time. */
  readonly G?: MatrixInput | undefined;
}

type GivenEquation = Omit<RiccatiEquation, 'Q'> & Partial<RiccatiEquation>;

export interface RiccatiOptions {
  readonly discrete?: boolean | undefined;
  /** Gives the solution whose closed-loop poles are all unstable. */
  readonly antistabilizing?: boolean | undefined;
}

export interface RiccatiSolution {
  readonly X: DenseMatrix;
  /** The feedback u = F x. */
  readonly F: DenseMatrix;
  /** The eigenvalues of (A + B F + G X E, E). */
  readonly poles: Complex[];
  /** The norm of the left side, relative to the norms of its terms, in balanced units. */
  readonly residual: number;
  /**
   * An estimate of the error of X relative to its norm, in balanced units: what the iteration has left, and the
   * condition number times the rounding of each entry of the data.
   */
  readonly errorEstimate: number;
  readonly warnings: Warning[];
}

const [CONVERGED, DOUBTFUL_ERROR, USELESS_ERROR] = [1e-12, 1e-6, 0.05];

/** `solveRiccati` for data that are known to be sound. */
export function stabilizingRiccati(given: RiccatiData, antistabilizing = false): RiccatiSolution {
  const { A, B } = given;
  if (A.rows === 0)
    return { X: A, F: zeros(B.cols, 0), poles: [], residual: 0, errorEstimate: 0, warnings: [] };
  const side = antistabilizing ? 'unstable' : 'stable';
  let best: NewtonSolution | undefined;
  let failure: DsysError | undefined;
  // The solution is unique and each candidate is checked, so a poor start can cost time but not the truth.
  for (const start of starts(given, side)) {
    try {
      const { units, X, frame } = start();
      const found = newtonSolution(units.data, X, side, frame);
      if (found.error < (best?.error ?? Infinity))
        best = { ...found, X: units.solution(found.X), F: units.gain(found.F) };
      if (found.error < CONVERGED) break;
    } catch (error) {
      if (!hasCode(error, 'SINGULAR_EQUATION', 'OVERFLOW', 'NOT_FINITE', 'NO_CONVERGENCE')) throw error;
      failure ??=
        error.code === 'NOT_FINITE' || error.code === 'OVERFLOW' ? noSolution(OUT_OF_REACH, error) : error;
    }
  }
  if (!best) throw failure ?? noSolution(OUT_OF_REACH);
  const { X, F, poles, residual } = best;
  const errorEstimate = best.error + best.uncertainty;
  if (!(errorEstimate < USELESS_ERROR))
    throw noSolution(
      'within rounding, a pole that is not stable cannot be moved, or one lies on the stability boundary',
    );
  const message = `The Riccati equation is ill-conditioned: the solution may be off by ${errorEstimate.toExponential(1)} of its norm.`;
  const fragile =
    'The Riccati equation barely has a solution: a change in the last three digits of the data can put a closed-loop pole on the stability boundary.';
  const warnings = warnIf(
    errorEstimate > DOUBTFUL_ERROR || best.isFragile,
    'ILL_CONDITIONED',
    best.isFragile ? fragile : message,
  );
  return {
    X: requireFiniteSolution(X),
    F: requireFiniteSolution(F),
    poles,
    residual,
    errorEstimate,
    warnings,
  };
}

function readSymmetric(name: string, input: MatrixInput, size: number, reason: string): DenseMatrix {
  const a = readDense(name, input);
  requireShape(name, a, size, size, reason);
  const skew = subtract(a, transpose(a));
  const allowed = 1e-10 * maxAbs(a);
  const place = skew.data.findIndex((gap) => Math.abs(gap) > allowed);
  if (place < 0) return symmetricPart(a);
  const [i, j] = [place % size, Math.floor(place / size)];
  throw new DsysError(
    'INVALID_ARGUMENT',
    `${name} must be symmetric, but ${name}[${i}][${j}] is ${at(a, i, j)} and ${name}[${j}][${i}] is ${at(a, j, i)}.`,
  );
}

/** [C D]. */
function readOutputs(equation: GivenEquation, n: number, m: number): DenseMatrix | undefined {
  if (equation.C === undefined) {
    if (equation.D !== undefined) throw invalidArgument('D', 'left out unless C is given', equation.D);
    return undefined;
  }
  const C = readDense('C', equation.C, n === 1 ? 'column' : 'row');
  requireShape('C', C, C.rows, n, `A has ${n} rows`);
  const D =
    equation.D === undefined ? zeros(C.rows, m) : readDense('D', equation.D, m === 1 ? 'column' : 'row');
  requireShape('D', D, C.rows, m, `C has ${C.rows} rows and B has ${m} columns`);
  return hstack(C, D);
}

function readEquation(equation: GivenEquation, discrete: boolean): RiccatiData {
  checkOptions('The Riccati equation', equation, ['A', 'B', 'Q', 'R', 'S', 'E', 'G', 'C', 'D']);
  const [A, B] = [readDense('A', equation.A), readDense('B', equation.B)];
  requireSquare('A', A);
  const [n, m] = [A.rows, B.cols];
  const [states, inputs] = [`A has ${n} rows`, `B has ${m} columns`];
  requireShape('B', B, n, m, states);
  const S = equation.S === undefined ? zeros(n, m) : readDense('S', equation.S);
  requireShape('S', S, n, m, 'B has that size');
  const E = equation.E === undefined ? undefined : readDense('E', equation.E);
  if (E) requireShape('E', E, n, n, states);
  const R = equation.R === undefined ? identity(m) : readSymmetric('R', equation.R, m, inputs);
  if (discrete && equation.G !== undefined)
    throw invalidArgument('G', 'left out in discrete time', equation.G);
  const G = equation.G === undefined ? undefined : readSymmetric('G', equation.G, n, states);
  if (E && n > 0 && !isSurelyInvertible(E))
    throw new DsysError(
      'SINGULAR_MATRIX',
      'E is singular. Remove the algebraic equations first, with toStandardStateSpace or splitFiniteInfinite.',
    );
  const hasQ = equation.Q !== undefined || equation.C === undefined;
  const Q = hasQ ? readSymmetric('Q', equation.Q as MatrixInput, n, states) : zeros(n, n);
  const outputs = readOutputs(equation, n, m);
  const weights = outputs ? weightsFor({ plain: weightOf({ Q, R, S }), outputs }, n) : { Q, R, S };
  if (!Number.isFinite(maxAbs(weightOf(weights))))
    throw new DsysError('OVERFLOW', "C' C or D' D overflows. Scale the cost.");
  if (!discrete && m > 0 && !isSurelyInvertible(weights.R))
    throw new DsysError('SINGULAR_MATRIX', 'R is singular, which only discrete time allows.');
  return { A, E, B, ...weights, G, discrete };
}

/**
 * The stabilizing solution of
 *   A'XE + E'XA + E'XGXE - (E'XB + S) R^-1 (B'XE + S') + Q = 0, or in discrete time of
 *   A'XA - E'XE - (A'XB + S) (B'XB + R)^-1 (B'XA + S') + Q = 0.
 *
 * Method: symplectic scaling; the ordered Schur form of the Hamiltonian matrix, or of the extended pencil where R, A or
 * E must not be inverted; then Newton steps with residuals in twice the working precision. Discrete time works on
 * A - E, so quick sampling loses nothing. The closed loop is checked, and an `errorEstimate` above 1e-6 gives a warning.
 * Cost: O(n^3).
 * @throws SINGULAR_EQUATION if there is no such solution, or rounding of the data can destroy it; SINGULAR_MATRIX,
 * SIZE_MISMATCH, INVALID_ARGUMENT, OVERFLOW
 */
export function solveRiccati(
  equation: RiccatiEquation | (Omit<RiccatiEquation, 'Q'> & { readonly C: MatrixInput }),
  options: RiccatiOptions = {},
): RiccatiSolution {
  checkOptions('solveRiccati', options, ['discrete', 'antistabilizing']);
  checkType('discrete', options.discrete, 'boolean');
  checkType('antistabilizing', options.antistabilizing, 'boolean');
  return stabilizingRiccati(readEquation(equation, options.discrete ?? false), options.antistabilizing);
}
