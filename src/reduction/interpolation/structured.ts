// Interpolation at given points that keeps the form of any structured model (Beattie and Gugercin, "Interpolatory
// projection methods for structure-preserving model reduction").
import { DsysError, warnIf } from '../../../lib/errors.js';
import { termsEvaluator } from '../../analysis/frequency/structured-response.js';
import { checkCount, checkOptions, checkType, invalidArgument } from '../../arguments/checks.js';
import { multiply, negate, subtract, transposeTimes } from '../../linalg/arithmetic.js';
import { matrixCombination, weightedSum } from '../../linalg/combination.js';
import {
  complexColumnRange,
  complexMultiply,
  complexSubtract,
  complexTranspose,
  complexVector,
  fromParts,
  parts,
  sideBySide,
} from '../../linalg/complex-matrix.js';
import { columnRange, hstack, identity, range, zeros } from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { isList, readComplexList, readDense, requireShape, type MatrixInput } from '../../linalg/input.js';
import { solveUpperRight } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { verify, type Verified } from '../../systems/identity-checks.js';
import { regularTerms } from '../../systems/second-order/construct.js';
import type { SecondOrderSystem } from '../../systems/second-order/second-order.js';
import type { StructuredSystem } from '../../systems/second-order/structured.js';
import {
  coefficientsAt,
  equilibrateTerms,
  isMonomial,
  sourceTerms,
  sumTerms,
  type StructuredMatrices,
  type Term,
} from '../../systems/second-order/terms.js';
import { statesAt } from '../balancing/snapshots.js';
import type { SystemWithTerms } from '../problem/problem.js';
import { spectrumOf, type DenseTerms } from '../problem/spectrum.js';
import { hasTerms, projectKeepingSymmetry, withTerms } from '../problem/structured.js';
import { factorAt, momentBlocks, poleAtPoint, type PointSolver } from './taylor-basis.js';

type FormedSystem = SecondOrderSystem | StructuredSystem;
type Numbers = ArrayLike<Complex | number>;

export interface InterpolationOptions {
  /** A point that is not real stands for its conjugate too. */
  readonly points: Numbers;
  /** For each point, a vector b of inputs: only G(s) b is matched there. By default all inputs are. */
  readonly directions?: readonly Numbers[] | undefined;
  /** How many Taylor coefficients each side matches at each point; 1 by default. */
  readonly moments?: number | undefined;
  /** Also match c' G(s) from the left, by default at the same points. That gives up symmetry. */
  readonly twoSided?: boolean | undefined;
  readonly leftPoints?: Numbers | undefined;
  readonly leftDirections?: readonly Numbers[] | undefined;
  /** The feedthrough of the result. It needs two sides with as many conditions each, and one moment. */
  readonly feedthrough?: MatrixInput | undefined;
}

export interface Interpolation<Model> extends Verified {
  readonly model: Model;
  readonly order: number;
  /** `null` with delays or memory. */
  readonly stable: boolean | null;
}

/** A point, with a column for each direction. */
export interface Condition {
  readonly point: Complex;
  readonly directions: ComplexMatrix;
}

export const allDirections = (count: number): ComplexMatrix => fromParts(identity(count));

/** What `action` gives for each condition, with one factorization at a time. */
function atPoints<Result>(
  system: StructuredMatrices,
  conditions: readonly Condition[],
  action: (solver: PointSolver, condition: Condition, k: number) => Result,
): Result[] {
  return disposing(matrixCombination(system.K.map(({ matrix }) => matrix)), (combination) =>
    conditions.map((condition, k) => {
      const solver = factorAt(system, combination, condition.point);
      if (!solver) throw poleAtPoint(condition.point);
      return disposing(solver, () => action(solver, condition, k));
    }),
  );
}

/** Orthonormal columns, by rising moments: any leading part of them matches as many as it can. */
export function momentBasis(
  system: StructuredMatrices,
  conditions: readonly Condition[],
  count: number,
  transposed: boolean,
): DenseMatrix {
  const sequences = atPoints(system, conditions, (solver, { directions }) =>
    range(0, directions.cols).map((j) =>
      momentBlocks(system, solver, complexColumnRange(directions, j, j + 1), count, transposed),
    ),
  ).flat();
  const blocks = range(0, count).flatMap((moment) => sequences.flatMap((sequence) => sequence[moment] ?? []));
  const basis = zeros(
    system.K[0].matrix.rows,
    blocks.reduce((total, { cols }) => total + cols, 0),
  );
  let used = 0;
  for (const block of blocks) {
    const added = newDirections(columnRange(basis, 0, used), block);
    basis.data.set(added.data, used * basis.rows);
    used += added.cols;
  }
  return columnRange(basis, 0, used);
}

/** The basis with as many columns as `other`, which lends the missing ones. */
export function withColumnsFrom(basis: DenseMatrix, other: DenseMatrix): DenseMatrix {
  if (basis.cols >= other.cols) return basis;
  return columnRange(hstack(basis, newDirections(basis, other)), 0, other.cols);
}

function readConditions(
  names: [string, string],
  given: Numbers,
  directions: readonly Numbers[] | undefined,
  ports: number,
): Condition[] {
  const points = readComplexList(names[0], given);
  if (points.length === 0) throw invalidArgument(names[0], 'a list of at least one number', given);
  if (directions !== undefined && !(isList(directions) && directions.length === points.length))
    throw invalidArgument(names[1], `a list of ${points.length} vectors, one for each point`, directions);
  return points.map((point, k) => {
    if (!directions) return { point, directions: allDirections(ports) };
    const vector = complexVector(readComplexList(`${names[1]}[${k}]`, directions[k]));
    requireShape(`${names[1]}[${k}]`, vector, ports, 1, `the model has ${ports} ports on that side`);
    if (point.im === 0 && frobeniusNorm(parts(vector).im) > 0)
      throw invalidArgument(`${names[1]}[${k}]`, 'real, as its point is', directions[k]);
    return { point, directions: vector };
  });
}

function plusConstant(terms: readonly Term<DenseMatrix>[], matrix: DenseMatrix): Term<DenseMatrix>[] {
  const constant = terms.find((term) => isMonomial(term) && !term.power);
  if (!constant) return [...terms, { matrix }];
  return terms.map((term) =>
    term === constant ? { matrix: weightedSum([1, 1], [term.matrix, matrix]) } : term,
  );
}

/** Theorem 5.1 of the paper: the change of D is taken back, at the points, by constant terms. */
function interpolantWithFeedthrough(
  system: StructuredMatrices,
  sides: Condition[][],
  feedthrough: DenseMatrix,
): DenseTerms {
  const [right, left] = sides.map((conditions, side) => {
    const sources = sourceTerms(system, side === 1);
    const pieces = atPoints(system, conditions, (solver, { point, directions }) => {
      const load = complexMultiply(sumTerms(sources, coefficientsAt(sources, point)), directions);
      return [solver.solve(load, side === 1), directions].map((x) =>
        solver.isReal ? parts(x).re : sideBySide(x),
      );
    });
    const [raw, directions] = [0, 1].map((k) => hstack(...pieces.map((piece) => piece[k])));
    if (newDirections(zeros(raw.rows, 0), raw).cols < raw.cols)
      throw new DsysError(
        'ILL_CONDITIONED',
        'The conditions depend on each other. Give fewer points, and only one of each conjugate pair.',
      );
    const factors = qr(raw);
    return { basis: factors.basis(), directions: solveUpperRight(directions, factors.R) };
  });
  if (right.basis.cols !== left.basis.cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `feedthrough needs as many conditions on the left as on the right, not ${left.basis.cols} and ${right.basis.cols}.`,
    );
  const { K, B, C, D } = projectKeepingSymmetry(system, right.basis, left.basis);
  const change = negate(subtract(feedthrough, D));
  return {
    K: plusConstant(K, transposeTimes(left.directions, multiply(change, right.directions))),
    B: plusConstant(B, transposeTimes(left.directions, change)),
    C: plusConstant(C, multiply(change, right.directions)),
    D: feedthrough,
  };
}

/** |C(s)| |K(s)^-1 B(s)|, against which a value that cancels to zero is measured. */
function uncancelled(reduced: DenseTerms, point: Complex): number {
  const [states] = statesAt(reduced, [point], false);
  return states
    ? frobeniusNorm(states) * frobeniusNorm(sumTerms(reduced.C, coefficientsAt(reduced.C, point)))
    : 0;
}

/** The largest error of a matched value, relative to the largest such value on its side. */
function interpolationResidual(
  system: StructuredMatrices,
  reduced: DenseTerms,
  sides: Condition[][],
): number {
  const errors = sides.map((conditions, side) => {
    const [exact, approximate] = [system, reduced].map((terms) =>
      termsEvaluator(terms)(conditions.map(({ point }) => point)).map(
        (sample, k) =>
          sample &&
          complexMultiply(side ? complexTranspose(sample.value) : sample.value, conditions[k].directions),
      ),
    );
    const gaps = exact.map((value, k) =>
      value && approximate[k] ? frobeniusNorm(complexSubtract(value, approximate[k])) : Infinity,
    );
    const sizes = exact.map(
      (value, k) => (value ? frobeniusNorm(value) : 0) + 1e-6 * uncancelled(reduced, conditions[k].point),
    );
    return Math.max(...gaps) / (Math.max(...sizes) || 1);
  });
  return Math.max(...errors);
}

/**
 * A model of the same form, with the same scalar functions and small dense matrices, that matches the transfer function
 * and its derivatives at the given points. Where both sides share a point, their numbers of moments add up. One side
 * alone keeps symmetry and definiteness. `reduce` chooses the points by itself.
 *
 * Cost: a factorization of K(s) for each point and side, and one more to verify the values.
 * @throws POLE_AT_POINT; ILL_CONDITIONED if the projected K(s) is singular at a point.
 */
export function structuredInterpolation<Model extends FormedSystem>(
  system: Model,
  options: InterpolationOptions,
): Interpolation<Extract<FormedSystem, { kind: Model['kind'] }>> {
  if (!hasTerms(system)) throw invalidArgument('system', 'a second-order or structured system', system);
  checkOptions('structuredInterpolation', options, [
    'points',
    'directions',
    'moments',
    'twoSided',
    'leftPoints',
    'leftDirections',
    'feedthrough',
  ]);
  const { points, directions, moments = 1, leftPoints, leftDirections, feedthrough } = options;
  checkCount('moments', moments, 1);
  checkType('twoSided', options.twoSided, 'boolean');
  const needsLeft = [leftPoints, leftDirections, feedthrough].some((value) => value !== undefined);
  if (needsLeft && options.twoSided === false)
    throw new DsysError('INVALID_ARGUMENT', 'leftPoints, leftDirections and feedthrough need two sides.');
  if (feedthrough !== undefined && moments > 1)
    throw invalidArgument('moments', '1 with feedthrough', moments);
  const sides = [readConditions(['points', 'directions'], points, directions, system.inputs)];
  if (options.twoSided ?? needsLeft)
    sides.push(
      readConditions(['leftPoints', 'leftDirections'], leftPoints ?? points, leftDirections, system.outputs),
    );

  const terms = equilibrateTerms(regularTerms(system));
  let reduced: DenseTerms;
  if (feedthrough === undefined) {
    const count = Math.min(moments, 2 * system.coordinates + 1);
    const [V, W] = sides.map((conditions, side) => momentBasis(terms, conditions, count, side === 1));
    reduced =
      sides.length > 1
        ? projectKeepingSymmetry(terms, withColumnsFrom(V, W), withColumnsFrom(W, V))
        : projectKeepingSymmetry(terms, V);
  } else {
    const D = readDense('feedthrough', feedthrough, system.outputs === 1 ? 'row' : 'column');
    requireShape(
      'feedthrough',
      D,
      system.outputs,
      system.inputs,
      'that is the size of the transfer function',
    );
    reduced = interpolantWithFeedthrough(terms, sides, D);
  }
  const residual = interpolationResidual(terms, reduced, sides);
  const warnings = verify('The interpolation', residual);
  const { isExact, marginal, unstable } = spectrumOf(reduced, system.sampleTime !== 0);
  const lost = `The interpolant has ${unstable.length} unstable poles.`;
  warnings.push(...warnIf(unstable.length > 0, 'STABILITY_LOST', lost));
  return {
    model: withTerms(system, reduced) as Extract<SystemWithTerms, { kind: Model['kind'] }>,
    order: reduced.K[0].matrix.rows,
    stable: isExact ? marginal.length + unstable.length === 0 : null,
    residual,
    warnings,
  };
}
