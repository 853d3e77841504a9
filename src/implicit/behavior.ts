// Behaviors: the trajectories w that satisfy T(d/dt) w = 0, and their first-order representations.
import { DsysError } from '../../lib/errors.js';
import { checkCount, checkType, describe, invalidArgument } from '../arguments/checks.js';
import {
  addProduct,
  negate,
  reciprocals,
  scaleBy,
  scaleColumns,
  transposeTimes,
} from '../linalg/arithmetic.js';
import {
  blockDiagonal,
  columnRange,
  hstack,
  identity,
  range,
  sum,
  transpose,
  vstack,
  zeros,
} from '../linalg/dense.js';
import { normBound } from '../linalg/norms.js';
import type { RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { balancedMatrix, fromUnits, inUnits, type FullUnits, type Units } from '../polynomial/balance.js';
import { polynomialNullspace, popovColumns, reducedBasis } from '../polynomial/bases.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import {
  columnDegrees,
  fromCoefficients,
  polynomialBlocks,
  readPolynomialMatrix,
  submatrix,
  transposed,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from '../polynomial/matrix.js';
import { divideByReduced } from '../polynomial/toeplitz.js';
import { chainCoefficients, integratorChains } from './chains.js';
import { columnUnits, implicitUnits } from './geometry.js';
import {
  checked,
  judgeFor,
  readImplicit,
  type Checked,
  type ImplicitInput,
  type ImplicitSystem,
} from './system.js';

/** The matrix T of T(d/dt) w = 0, or a system, whose w is [u; y]. */
export type BehaviorInput = PolynomialMatrixInput | ImplicitInput;

export interface Behavior extends Checked {
  /** T in row Popov form, which is unique for the behavior. */
  readonly equations: PolynomialMatrix;
  /** Of its rows. Their sum is the least number of states. */
  readonly degrees: number[];
}

export interface EliminationOptions extends RankOptions {
  /** How many of the first variables of w to eliminate too. */
  readonly latent?: number;
}

export interface BehaviorComparison extends Checked {
  /** The same trajectories. */
  readonly external: boolean;
  /** The same equations over the rational functions: the same controllable part, or transfer function. */
  readonly rational: boolean;
}

export interface BehaviorRealizationOptions extends RankOptions {
  /** How many of the first variables of w are inputs; the rest are outputs. 0 by default. */
  readonly inputs?: number;
  /** Whether the result may have a D. True by default. */
  readonly feedthrough?: boolean;
}

export interface BehaviorRealization extends Checked {
  /** E and A are rectangular unless u is free and determines y. */
  readonly model: Omit<ImplicitSystem, 'D'> & { readonly D?: DenseMatrix };
  /** The row degrees of the reduced T: the lengths of the chains of states, and the observability indices. */
  readonly degrees: number[];
}

/** Equations whose first `latent` variables are to be eliminated. */
export interface Equations {
  readonly T: PolynomialMatrix;
  readonly latent: number;
  /** Of a system: how many inputs it has, and units in which T is balanced. */
  readonly inputs?: number;
  readonly units?: FullUnits;
}

export function systemEquations(system: ImplicitSystem): Equations {
  const { E, A, B, C, D } = system;
  const constant = hstack(
    vstack(A, C),
    vstack(B, D),
    vstack(zeros(A.rows, C.rows), negate(identity(C.rows))),
  );
  const T = fromCoefficients([constant, blockDiagonal(negate(E), zeros(C.rows, B.cols + C.rows))]);
  const { rows, cols, rate } = implicitUnits(system);
  const equations = rows.map((factor) => factor / rate);
  const [inputs, outputs] = [scaleBy(equations, B), scaleBy(cols, transpose(C))].map(columnUnits);
  const units = {
    rows: Float64Array.of(...equations, ...outputs),
    cols: Float64Array.of(...cols, ...inputs, ...reciprocals(outputs)),
    unit: rate,
  };
  return { T, latent: A.cols, inputs: B.cols, units };
}

export function readBehavior(name: string, input: BehaviorInput): Equations {
  return describe(input) !== 'an object' || 'coefficients' in input
    ? { T: readPolynomialMatrix(name, input as PolynomialMatrixInput), latent: 0 }
    : systemEquations(readImplicit(name, input as ImplicitInput));
}

export function requireSplit(
  name: string,
  count: number | undefined,
  variables: number,
): asserts count is number {
  checkCount(name, count);
  if (count === undefined || count > variables)
    throw invalidArgument(name, `a number of variables from 0 to ${variables}`, count);
}

/**
 * With T = [P, W], the rows V W for which V P = 0. They come from the left null space of [P, W; 0, I], so that no
 * product has to cancel. A common left factor of the rows is the uncontrollable behavior, and stays.
 */
export function eliminated(
  { T, latent, units }: Equations,
  judge: PolynomialJudge,
): Omit<Behavior, 'rankDecision' | 'warnings'> {
  function inPopovForm(rows: PolynomialMatrix, missed: number, outer?: Units) {
    const { basis, degrees, residual } = popovColumns(transposed(rows), 'polynomial', judge, outer);
    return { equations: transposed(basis), degrees, residual: Math.max(missed, residual) };
  }
  if (latent === 0) return inPopovForm(T, 0);
  const kept = T.cols - latent;
  const { P, cols, unit } = balancedMatrix(T, judge, units);
  const picker = fromCoefficients([hstack(zeros(kept, latent), identity(kept))]);
  const options = { side: 'left', rankTolerance: judge.rankTolerance } as const;
  const nullspace = polynomialNullspace(polynomialBlocks([[P], [picker]]), options);
  judge.adopt(nullspace);
  const rows = submatrix(nullspace.basis, undefined, range(T.rows, T.rows + kept));
  return inPopovForm(rows, nullspace.residual, { rows: cols.subarray(latent), unit });
}

/**
 * The differential equations T(d/dt) w = 0 that remain between w = [u; y] when the states of a system are eliminated,
 * or between the other variables when the first `latent` ones are. Uncontrollable modes that w shows are kept.
 *
 * Method: a minimal basis of a left null space, then the row Popov form. Cost: O((n d)^3) for size n and degree d.
 * @throws TOO_LARGE, SIZE_MISMATCH
 */
export function eliminateLatent(behavior: BehaviorInput, options: EliminationOptions = {}): Behavior {
  const judge = judgeFor('eliminateLatent', options, ['latent']);
  const given = readBehavior('behavior', behavior);
  const { latent = 0 } = options;
  requireSplit('latent', latent, given.T.cols - given.latent);
  const result = eliminated({ ...given, latent: given.latent + latent }, judge);
  return { ...result, ...checked('The elimination', result.residual, judge) };
}

/** Adding the equations of one to those of the other changes neither the rank, nor for equal behaviors the degree. */
export function compared(
  a: PolynomialMatrix,
  b: PolynomialMatrix,
  judge: PolynomialJudge,
): Pick<BehaviorComparison, 'external' | 'rational' | 'residual'> {
  const forms = [a, b, polynomialBlocks([[a], [b]])].map((T) => eliminated({ T, latent: 0 }, judge));
  const allEqual = (measure: (degrees: number[]) => number) =>
    new Set(forms.map(({ degrees }) => measure(degrees))).size === 1;
  const rational = allEqual((degrees) => degrees.length);
  return {
    external: rational && allEqual(sum),
    rational,
    residual: Math.max(...forms.map(({ residual }) => residual)),
  };
}

/**
 * Whether two systems or sets of equations describe the same behavior. Method and cost: those of `eliminateLatent`.
 * @throws SIZE_MISMATCH if their numbers of variables differ; TOO_LARGE.
 */
export function compareBehaviors(
  first: BehaviorInput,
  second: BehaviorInput,
  options: RankOptions = {},
): BehaviorComparison {
  const judge = judgeFor('compareBehaviors', options);
  const [a, b] = [readBehavior('first', first), readBehavior('second', second)].map((equations) =>
    eliminated(equations, judge),
  );
  if (a.equations.cols !== b.equations.cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `The first behavior has ${a.equations.cols} variables, but the second has ${b.equations.cols}.`,
    );
  const result = compared(a.equations, b.equations, judge);
  return {
    ...result,
    ...checked('The comparison', Math.max(a.residual, b.residual, result.residual), judge),
  };
}

/** A row reduced T with the same behavior (the given one, if it is), and units in which its columns are even. */
function rowReduced(T: PolynomialMatrix, judge: PolynomialJudge) {
  const { P, rows, unit } = balancedMatrix(transposed(T), judge);
  const basis = reducedBasis(P, 'polynomial', judge);
  const isSame = `${columnDegrees(basis)}` === `${columnDegrees(transposed(T)).sort((a, b) => a - b)}`;
  const columns = isSame ? inUnits(transposed(T), { rows, unit: 1 }) : fromUnits(basis, { unit });
  return { columns, units: rows, residual: isSame ? 0 : divideByReduced(basis, P).residual };
}

/**
 * A minimal first-order system with the behavior T(d/dt) [u; y] = 0. With no inputs it is the pencil form E x' = A x,
 * w = C x, and with all variables as inputs the form E x' = A x + B w.
 *
 * Method: after row reduction each row is a chain of integrators that ends in an algebraic equation. These are solved
 * for as much of y as they give; the rest of y becomes states. Cost: O((n d)^3) for size n and degree d.
 * @throws TOO_LARGE, INVALID_ARGUMENT
 */
export function realizeBehavior(
  T: PolynomialMatrixInput,
  options: BehaviorRealizationOptions = {},
): BehaviorRealization {
  const judge = judgeFor('realizeBehavior', options, ['inputs', 'feedthrough']);
  const { inputs = 0, feedthrough = true } = options;
  const given = readPolynomialMatrix('T', T);
  requireSplit('inputs', inputs, given.cols);
  checkType('feedthrough', feedthrough, 'boolean');
  const { columns, units, residual } = rowReduced(given, judge);
  const degrees = columnDegrees(columns);
  const { lower, leading } = chainCoefficients(columns, degrees);
  const { shift, ends } = integratorChains(degrees);

  // x' = shift' x + [Lu, Ly] w and 0 = F x + [Hu, Hy] w.
  const weights = columnUnits(leading);
  const [L, F, H] = [
    transpose(lower),
    scaleBy(weights, transpose(ends)),
    scaleBy(weights, transpose(leading)),
  ];
  const [[Lu, Ly], [Hu, Hy]] = [L, H].map((M) => [columnRange(M, 0, inputs), columnRange(M, inputs)]);
  const { image, leftKernel } = judge.subspaces('the leading coefficients', feedthrough ? Hy : Hu, 1);
  const [solved, left] = feedthrough ? [image, leftKernel] : [leftKernel, image];
  const { kernel, solve } = judge.subspaces('the leading coefficients of y', transposeTimes(solved, Hy), 1);
  const outputsFrom = (M: DenseMatrix) => negate(solve(transposeTimes(solved, M)));
  const C = hstack(outputsFrom(F), kernel);
  const D = feedthrough ? outputsFrom(Hu) : zeros(C.rows, inputs);
  const padded = (M: DenseMatrix) => hstack(M, zeros(M.rows, kernel.cols));
  const kept = scaleColumns(left, columnUnits(scaleBy(weights, left)));
  const algebraic = transposeTimes(kept, feedthrough ? padded(F) : addProduct(padded(F), 1, Hy, C));

  const [inputUnits, outputUnits] = [reciprocals(units.subarray(0, inputs)), units.subarray(inputs)];
  const system = {
    E: blockDiagonal(identity(shift.rows), zeros(left.cols, kernel.cols)),
    A: vstack(addProduct(padded(transpose(shift)), 1, Ly, C), algebraic),
    B: scaleColumns(vstack(addProduct(Lu, 1, Ly, D), transposeTimes(kept, Hu)), inputUnits),
    C: scaleBy(outputUnits, C),
    ...(feedthrough && { D: scaleBy(outputUnits, D, inputUnits) }),
  };
  const neglected = normBound(transposeTimes(leftKernel, feedthrough ? Hy : Hu));
  return { model: system, degrees, ...checked('The realization', Math.max(residual, neglected), judge) };
}
