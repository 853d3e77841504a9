// Dense generalized Sylvester equations, single and coupled.
import { hasCode, type Warning } from '../../../lib/errors.js';
import { dtgsyl } from '../../../lib/generated/lapack.js';
import { checkOptions, checkType } from '../../arguments/checks.js';
import {
  add,
  addProduct,
  multiply,
  reciprocals,
  scale,
  scaleBy,
  subtract,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { at, block, columnRange, hstack, rowRange, vstack, zeros } from '../../linalg/dense.js';
import { readMatrix, requireShape, type MatrixInput } from '../../linalg/input.js';
import { frobeniusNorm, normBound, powerOfTwo } from '../../linalg/norms.js';
import { toDense } from '../../linalg/sparse.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { pencilScaling, scalePencil, type Pencil } from '../../pencil/balance.js';
import { schurForm } from '../../pencil/schur.js';
import { massMatrix } from '../../systems/state-space/system.js';
import { readSquarePencil, transposePencil } from '../lyapunov/lyapunov.js';
import {
  accuracyWarnings,
  disturbed,
  relativeSize,
  requireFiniteSolution,
  solveLinearEquation,
  type LinearSolution,
} from './linear-equation.js';

export interface SylvesterEquation {
  readonly A: MatrixInput;
  readonly B: MatrixInput;
  readonly C: MatrixInput;
  /** Of the size of A; by default the identity. */
  readonly E?: MatrixInput | undefined;
  /** Of the size of B; by default the identity. */
  readonly F?: MatrixInput | undefined;
}

/** A R - L B = C and D R - L E = F. */
export type CoupledSylvesterEquation = Readonly<Record<'A' | 'B' | 'C' | 'D' | 'E' | 'F', MatrixInput>>;

export interface CoupledSolution {
  readonly R: DenseMatrix;
  readonly L: DenseMatrix;
  /** As for `solveLyapunov`, over both equations. */
  readonly residual: number;
  readonly errorEstimate: number;
  readonly warnings: Warning[];
}

type Two = DenseMatrix[];

/** Up to this order LAPACK's own solver is as fast as further halving. */
const LEAF = 32;

function readSide(name: string, input: MatrixInput, { A }: Pencil, { A: B }: Pencil): DenseMatrix {
  const side = readMatrix(name, input, A.rows === 1 ? 'row' : 'column');
  if (side.rows + side.cols === 0 && A.rows * B.rows === 0) return zeros(A.rows, B.rows);
  requireShape(name, side, A.rows, B.rows, `A is ${A.rows} x ${A.rows} and B is ${B.rows} x ${B.rows}`);
  return toDense(side);
}

/**
 * The X with A X F + E X B + C = 0, or in discrete time A X B - E X F + C = 0. E and F may be singular.
 * Method and cost: see `solveLyapunov`.
 * @throws SINGULAR_EQUATION if eigenvalues of (A, E) and (B, F) have the sum 0 (in discrete time, the product 1)
 */
export function solveSylvester(
  equation: SylvesterEquation,
  options: { readonly discrete?: boolean | undefined } = {},
): LinearSolution {
  checkOptions('the equation of solveSylvester', equation, ['A', 'B', 'C', 'E', 'F']);
  checkOptions('solveSylvester', options, ['discrete']);
  const { discrete = false } = options;
  checkType('discrete', discrete, 'boolean');
  const left = readSquarePencil(['A', 'E'], equation.A, equation.E);
  const right = transposePencil(readSquarePencil(['B', 'F'], equation.B, equation.F));
  const cause = `an eigenvalue on the left and one on the right have the ${discrete ? 'product 1' : 'sum 0'}.`;
  return solveLinearEquation({ left, right, C: readSide('C', equation.C, left, right), discrete }, cause);
}

/** [R, L] for pencils in Schur form, by recursive halving. */
function triangularPair(left: Two, right: Two, sides: Two): Two {
  const { rows: m, cols: n } = sides[0];
  if (Math.max(m, n) <= LEAF) {
    const solution = dtgsyl({ a: left[0], d: left[1], b: right[0], e: right[1], c: sides[0], f: sides[1] });
    return [solution.c, solution.f].map((M) => scale(1 / solution.scale, M));
  }
  const pair = m >= n ? left : right;
  const size = pair[0].rows;
  const cut = (size >> 1) + Number(at(pair[0], size >> 1, (size >> 1) - 1) !== 0);
  const [top, link, bottom] = [
    [0, cut, 0, cut],
    [0, cut, cut, size],
    [cut, size, cut, size],
  ].map(([a, b, c, d]) => pair.map((M) => block(M, a, b, c, d)));
  if (m >= n) {
    const last = triangularPair(
      bottom,
      right,
      sides.map((M) => rowRange(M, cut)),
    );
    const first = triangularPair(
      top,
      right,
      sides.map((M, k) => addProduct(rowRange(M, 0, cut), -1, link[k], last[0])),
    );
    return first.map((M, k) => vstack(M, last[k]));
  }
  const first = triangularPair(
    left,
    top,
    sides.map((M) => columnRange(M, 0, cut)),
  );
  const last = triangularPair(
    left,
    bottom,
    sides.map((M, k) => addProduct(columnRange(M, cut), 1, first[1], link[k])),
  );
  return first.map((M, k) => hstack(M, last[k]));
}

/** Solves the balanced pair, refines once, and gives the size of one more correction. */
function balancedPair(left: Two, right: Two, sides: Two) {
  const [a, b] = [left, right].map(([A, E]) => schurForm({ A, E }));
  function solve(given: Two): Two {
    const turned = given.map((M) => transposeTimes(a.Q, multiply(M, b.Z)));
    const [R, L] = triangularPair([a.A, massMatrix(a)], [b.A, massMatrix(b)], turned);
    return [timesTranspose(multiply(a.Z, R), b.Z), timesTranspose(multiply(a.Q, L), b.Q)];
  }
  const defects = ([R, L]: Two) =>
    sides.map((M, k) => addProduct(subtract(M, multiply(left[k], R)), 1, L, right[k]));
  const first = solve(sides);
  const solution = solve(defects(first)).map((M, k) => add(first[k], M));
  const rest = defects(solution);
  const terms = left.map((M) => multiply(M, solution[0]));
  const changes = solve(
    rest.map((M, k) => disturbed(M, (place) => 2 * EPS * Math.abs(terms[k].data[place]))),
  );
  const [sizeR, sizeL] = solution.map(frobeniusNorm);
  const residuals = rest.map(
    (M, k) =>
      frobeniusNorm(M) /
      (normBound(left[k]) * sizeR + sizeL * normBound(right[k]) + frobeniusNorm(sides[k]) || 1),
  );
  return {
    solution,
    residual: Math.max(...residuals),
    errorEstimate: relativeSize(vstack(...changes), vstack(...solution)),
  };
}

/**
 * The R and L with A R - L B = C and D R - L E = F, which make [A C; 0 B] - s [D F; 0 E] block diagonal.
 *
 * Method: QZ on both balanced pencils, recursive substitution in matrix products, and one refinement. Cost: O(n^3).
 * @throws SINGULAR_EQUATION if A - sD and B - sE share an eigenvalue, infinity included; SIZE_MISMATCH, OVERFLOW
 */
export function solveCoupledSylvester(equation: CoupledSylvesterEquation): CoupledSolution {
  checkOptions('the equation of solveCoupledSylvester', equation, ['A', 'B', 'C', 'D', 'E', 'F']);
  const given = [
    readSquarePencil(['A', 'D'], equation.A, equation.D),
    readSquarePencil(['B', 'E'], equation.B, equation.E),
  ];
  const sides = (['C', 'F'] as const).map((key) => readSide(key, equation[key], given[0], given[1]));
  if (sides[0].data.length === 0)
    return { R: sides[0], L: sides[1], residual: 0, errorEstimate: 0, warnings: [] };

  // Each pencil gets the norm 1, and so does each of the two equations.
  const units = given.map((pencil) => {
    const full = { A: pencil.A, E: massMatrix(pencil) };
    const { rows, cols } = pencilScaling(full);
    const { A, E = A } = scalePencil(full, { rows, cols });
    return { rows, cols, pair: [A, E] };
  });
  const norms = units.map(({ pair }) => pair.map(normBound));
  const own = norms.map(([normA, normE]) => 1 / powerOfTwo(normE || normA));
  const weights = [1 / powerOfTwo(Math.max(norms[0][0] * own[0], norms[1][0] * own[1])), 1];
  const [left, right] = units.map(({ pair }, side) => pair.map((M, k) => scale(own[side] * weights[k], M)));
  const [leftRows, rightRows] = units.map(({ rows }, side) => rows.map((factor) => factor * own[side]));
  const cause = 'the pencils A - sD and B - sE share an eigenvalue.';
  try {
    const found = balancedPair(
      left,
      right,
      sides.map((M, k) => scale(weights[k], scaleBy(leftRows, M, units[1].cols))),
    );
    const { solution, residual, errorEstimate } = found;
    const warnings = accuracyWarnings(errorEstimate, cause);
    const R = requireFiniteSolution(scaleBy(units[0].cols, solution[0], reciprocals(units[1].cols)));
    const L = requireFiniteSolution(scaleBy(reciprocals(leftRows), solution[1], rightRows));
    return { R, L, residual, errorEstimate, warnings };
  } catch (error) {
    if (hasCode(error, 'SINGULAR_EQUATION')) accuracyWarnings(Infinity, cause);
    throw error;
  }
}
