// Dense algebraic Riccati equations, in continuous and discrete time.
import { DsysError, hasCode, type Warning } from '../../../lib/errors.js';
import { sb03md, sg03ad } from '../../../lib/generated/slicot.js';
import { checkOptions, checkType, invalidArgument } from '../../arguments/checks.js';
import {
  add,
  addProduct,
  combine,
  multiply,
  negate,
  scaleBy,
  subtract,
  symmetricPart,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { at, identity, sum, transpose, zeros } from '../../linalg/dense.js';
import { readDense, requireShape, requireSquare, type MatrixInput } from '../../linalg/input.js';
import { invertibleLu } from '../../linalg/lu.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import { EPS, type Complex, type DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { isSurelyInvertible, stabilityMargin } from '../../pencil/stability-region.js';
import { noSolution, subspaceSolution } from './subspace.js';
import { riccatiUnits, type RiccatiData, type ScaledRiccati } from './units.js';

export interface RiccatiEquation {
  readonly A: MatrixInput;
  readonly B: MatrixInput;
  /** Symmetric; it may be indefinite. */
  readonly Q: MatrixInput;
  /** Symmetric, by default the identity. It may be indefinite, and in discrete time singular. */
  readonly R?: MatrixInput | undefined;
  /** The cross term, by default zero. */
  readonly S?: MatrixInput | undefined;
  /** Invertible, by default the identity. */
  readonly E?: MatrixInput | undefined;
  /** Symmetric; only in continuous time. */
  readonly G?: MatrixInput | undefined;
}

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
  readonly warnings: Warning[];
}

const NEWTON_STEPS = 4;
const [GOOD_RESIDUAL, DOUBTFUL_RESIDUAL, USELESS_RESIDUAL] = [1000 * EPS, 1e-9, 1e-4];
/** The subspace gives X best when its norm is within this factor of 1. */
const GOOD_SIZE = 1e3;

/** The gain, the closed loop and the left side of the equation for an approximate solution. */
function assess({ A, E, B, Q, R, S, G, discrete }: RiccatiData, X: DenseMatrix) {
  const XE = E ? multiply(X, E) : X;
  const weighted = discrete ? multiply(X, A) : XE;
  const coupling = add(transposeTimes(B, weighted), transpose(S));
  const effort = discrete ? add(R, transposeTimes(B, multiply(X, B))) : R;
  const F = negate(invertibleLu(effort, discrete ? "R + B' X B" : 'R').solve(coupling));
  const drift = transposeTimes(A, weighted);
  const extra = G && multiply(G, XE);
  const terms = [
    drift,
    discrete ? negate(E ? transposeTimes(E, XE) : X) : transpose(drift),
    transposeTimes(coupling, F),
    Q,
    ...(extra ? [transposeTimes(XE, extra)] : []),
  ];
  const left = symmetricPart(terms.reduce(add));
  const closed = addProduct(extra ? add(A, extra) : A, 1, B, F);
  // Where the true X is zero, the terms are all rounding; the size of the data then stands in for them.
  const size = Math.max(sum(terms.map(frobeniusNorm)), maxAbs(Q) + maxAbs(S) === 0 ? 1 : 0);
  // The norm hides errors in states that cost little, so the refinement judges each state by its own terms.
  const weights = new Float64Array(A.rows).map(
    (_, k) => (sum(terms.map((term) => Math.abs(at(term, k, k)))) + 1e-14 * size || 1) ** -0.5,
  );
  const graded = maxAbs(scaleBy(weights, left, weights));
  return { X, F, closed, left, graded, residual: frobeniusNorm(left) / (size || 1) };
}

/** Newton's method, for as long as it lowers the residual. */
function refined(data: RiccatiData, start: DenseMatrix): ReturnType<typeof assess> {
  const dico = data.discrete ? 'D' : 'C';
  let best = assess(data, start);
  try {
    for (let step = 0; step < NEWTON_STEPS && best.graded > GOOD_RESIDUAL; step++) {
      const { closed: a, left } = best;
      const solution = data.E ? sg03ad({ dico, a, e: data.E, x: left }) : sb03md({ dico, a, c: left });
      const change = symmetricPart('x' in solution ? solution.x : solution.c);
      const next = assess(data, combine(1, best.X, -1 / solution.scale, change));
      const keepsNorm = next.residual <= Math.max(best.residual, GOOD_RESIDUAL);
      if (!(keepsNorm && (next.graded < best.graded / 2 || next.residual < best.residual / 2))) break;
      best = next;
    }
  } catch (error) {
    if (!hasCode(error, 'SINGULAR_EQUATION', 'OVERFLOW')) throw error;
  }
  return best;
}

function solveScaled({ data, rate, restore }: ScaledRiccati, start: DenseMatrix, isStable: boolean) {
  const { X, F, closed, residual } = refined(data, start);
  const poles = eigenvalues({ A: closed, E: data.E });
  if (!poles.every((pole) => stabilityMargin(pole, data.discrete) * (isStable ? 1 : -1) > 0))
    throw noSolution(
      'a pole cannot be moved across the stability boundary, or only beyond working precision',
    );
  if (!(residual < USELESS_RESIDUAL))
    throw noSolution(`the best candidate leaves the relative residual ${residual.toExponential(1)}`);
  const message = `The Riccati equation is ill-conditioned: its relative residual is ${residual.toExponential(1)}.`;
  return {
    ...restore(X, F),
    poles: poles.map(({ re, im }) => complex(rate * re, rate * im)),
    residual,
    warnings: residual > DOUBTFUL_RESIDUAL ? [{ code: 'ILL_CONDITIONED' as const, message }] : [],
  };
}

/** `solveRiccati` for data that are known to be sound. */
export function stabilizingRiccati(given: RiccatiData, antistabilizing = false): RiccatiSolution {
  const { A, B } = given;
  if (A.rows === 0) return { X: A, F: zeros(B.cols, 0), poles: [], residual: 0, warnings: [] };
  try {
    return solveInUnits(given, riccatiUnits(given), antistabilizing);
  } catch (error) {
    if (B.cols < 2 || !hasCode(error, 'SINGULAR_EQUATION')) throw error;
    // An input that is far weaker than the others, and not needed, makes the first guess far too large.
    return solveInUnits(given, riccatiUnits(given, 'strongest'), antistabilizing);
  }
}

function solveInUnits(
  given: RiccatiData,
  inUnits: (size: number) => ScaledRiccati,
  antistabilizing: boolean,
): RiccatiSolution {
  const side = antistabilizing ? 'unstable' : 'stable';
  let scaled = inUnits(1);
  let X = subspaceSolution(scaled.data, side);
  const size = maxAbs(X);
  if (size > GOOD_SIZE || (size < 1 / GOOD_SIZE && maxAbs(given.Q) + maxAbs(given.S) > 0))
    try {
      const rescaled = inUnits(Math.max(size, 1e-8));
      [X, scaled] = [subspaceSolution(rescaled.data, side), rescaled];
    } catch (error) {
      if (!hasCode(error, 'SINGULAR_EQUATION')) throw error;
    }
  return solveScaled(scaled, X, !antistabilizing);
}

function readSymmetric(name: string, input: MatrixInput, size: number, reason: string): DenseMatrix {
  const a = readDense(name, input);
  requireShape(name, a, size, size, reason);
  const skew = subtract(a, transpose(a));
  const place = skew.data.findIndex((gap) => Math.abs(gap) > 1e-10 * maxAbs(a));
  if (place < 0) return symmetricPart(a);
  const [i, j] = [place % size, Math.floor(place / size)];
  throw new DsysError(
    'INVALID_ARGUMENT',
    `${name} must be symmetric, but ${name}[${i}][${j}] is ${at(a, i, j)} and ${name}[${j}][${i}] is ${at(a, j, i)}.`,
  );
}

function readEquation(equation: RiccatiEquation, discrete: boolean): RiccatiData {
  checkOptions('The Riccati equation', equation, ['A', 'B', 'Q', 'R', 'S', 'E', 'G']);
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
  if (!discrete && m > 0 && !isSurelyInvertible(R))
    throw new DsysError('SINGULAR_MATRIX', 'R is singular, which only discrete time allows.');
  return { A, E, B, Q: readSymmetric('Q', equation.Q, n, states), R, S, G, discrete };
}

/**
 * The stabilizing solution of
 *   A'XE + E'XA + E'XGXE - (E'XB + S) R^-1 (B'XE + S') + Q = 0, or in discrete time of
 *   A'XA - E'XE - (A'XB + S) (B'XB + R)^-1 (B'XA + S') + Q = 0.
 *
 * Method: the ordered Schur form of the balanced Hamiltonian matrix, or of the extended pencil where R or E must not
 * be inverted; then Newton steps. The closed loop and the residual are checked. Cost: O(n^3).
 * @throws SINGULAR_EQUATION if there is no such solution; SINGULAR_MATRIX, SIZE_MISMATCH, INVALID_ARGUMENT
 */
export function solveRiccati(equation: RiccatiEquation, options: RiccatiOptions = {}): RiccatiSolution {
  checkOptions('solveRiccati', options, ['discrete', 'antistabilizing']);
  checkType('discrete', options.discrete, 'boolean');
  checkType('antistabilizing', options.antistabilizing, 'boolean');
  return stabilizingRiccati(readEquation(equation, options.discrete ?? false), options.antistabilizing);
}
