// Null spaces, minimal bases and the Popov form of a polynomial matrix.
import { reciprocals, scaleColumns } from '../linalg/arithmetic.js';
import { range } from '../linalg/dense.js';
import { columnNorms } from '../linalg/norms.js';
import type { RankEvidence } from '../linalg/rank.js';
import { singularValues } from '../linalg/svd.js';
import { balancedMatrix, columnSizes, fromUnits, inUnits, withoutNoise, type Units } from './balance.js';
import { readSide, type PolynomialJudge, type SidedOptions } from './judge.js';
import { nullVectors, reducedColumns } from './linearization.js';
import {
  coefficientNorm,
  columnDegrees,
  entryOf,
  fromEntries,
  leadingColumnCoefficients,
  matrixProduct,
  readPolynomialMatrix,
  submatrix,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from './matrix.js';
import { splitFactor, timesPowerOfTwo } from './overflow.js';
import { normalizeReduced } from './popov.js';
import { divideByReduced } from './toeplitz.js';

export interface PolynomialBasis extends RankEvidence {
  /** Its columns are the basis vectors; on the left side, its rows. */
  readonly basis: PolynomialMatrix;
  /** The degrees of the basis vectors, rising. */
  readonly degrees: number[];
  /** The relative size of what the defining identity misses, in balanced units. */
  readonly residual: number;
}

export interface PopovBasis extends PolynomialBasis {
  /** The place of each basis vector's pivot. */
  readonly pivots: number[];
  /** P = basis factor; on the left side, P = factor basis. */
  readonly factor: PolynomialMatrix;
}

/** Leading coefficients that are this far from dependent need no reduction. */
const CLEARLY_REDUCED = 1e-4;

/** `reducedColumns`, but P itself, sorted and without zero columns, wherever that serves: it has no rounding. */
export function reducedBasis(
  P: PolynomialMatrix,
  weights: 'polynomial' | 'rational',
  judge: PolynomialJudge,
): PolynomialMatrix {
  const degrees = columnDegrees(P);
  const order = range(0, P.cols).filter((j) => degrees[j] >= 0);
  const own = submatrix(
    P,
    undefined,
    order.sort((i, j) => degrees[i] - degrees[j]),
  );
  const leading = leadingColumnCoefficients(own);
  const least = singularValues(scaleColumns(leading, reciprocals(columnNorms(leading))))[own.cols - 1] ?? 0;
  const isReduced = least > Math.max(CLEARLY_REDUCED, 100 * judge.rankTolerance);
  if (own.cols === 0 || (isReduced && weights === 'polynomial')) return own;
  const found = reducedColumns(own, weights, judge);
  return isReduced && `${columnDegrees(found)}` === `${columnDegrees(own)}` ? own : found;
}

/** Only with row i times s^degrees[i] are the leading coefficients of each column sure to be more than rounding. */
function cleanFactor(
  X: PolynomialMatrix,
  degrees: readonly number[],
  judge: PolynomialJudge,
): PolynomialMatrix {
  const raised = fromEntries(X.rows, X.cols, (i, j) => [
    ...entryOf(X, i, j),
    ...Array<number>(degrees[i]).fill(0),
  ]);
  const clean = withoutNoise(raised, judge.rankTolerance / 100);
  return fromEntries(X.rows, X.cols, (i, j) => entryOf(clean, i, j).slice(0, -degrees[i] || undefined));
}

/** Of the matrix that is `given` in the `outer` units. It never leaves those, in which rounding is seen to be small. */
export function popovColumns(
  given: PolynomialMatrix,
  weights: 'polynomial' | 'rational',
  judge: PolynomialJudge,
  outer: Omit<Units, 'cols'> = { unit: 1 },
): Omit<PopovBasis, keyof RankEvidence | 'factor'> & { factor: () => PolynomialMatrix } {
  const own = balancedMatrix(given, judge);
  const [rows, unit] = [own.rows.map((factor, i) => factor * (outer.rows?.[i] ?? 1)), own.unit * outer.unit];
  const { form, degrees, pivots } = normalizeReduced(reducedBasis(own.P, weights, judge), judge);
  const { X, residual } = divideByReduced(form, own.P);
  const monic = Float64Array.from(pivots, (row, j) =>
    timesPowerOfTwo(rows[row], degrees[j] * splitFactor(unit)[1]),
  );
  return {
    basis: fromUnits(form, { rows, cols: reciprocals(monic), unit }),
    degrees,
    pivots,
    factor: () => fromUnits(cleanFactor(X, degrees, judge), { rows: monic, cols: own.cols, unit }),
    residual: judge.verify('The basis', residual),
  };
}

function popovBasis(
  owner: string,
  input: PolynomialMatrixInput,
  weights: 'polynomial' | 'rational',
  options: SidedOptions,
): PopovBasis {
  const { judge, turn } = readSide(owner, options);
  const found = popovColumns(turn(readPolynomialMatrix('P', input)), weights, judge);
  return { ...found, basis: turn(found.basis), factor: turn(found.factor()), ...judge.evidence() };
}

/**
 * The Popov (polynomial echelon) form of P: the one column reduced matrix that unimodular column operations give
 * in which each column's pivot, its topmost entry of full degree, is monic and of higher degree than the rest of its
 * row. Columns are sorted by degree, then by pivot; zero columns are dropped. `side: 'left'` gives the row form.
 *
 * Method: the Kronecker form of a linearization, then one linear solve for each degree. Cost: O((n d)^3) for size n
 * and degree d.
 * @throws TOO_LARGE if the linearization is above size 1000, RAGGED_ROWS, NOT_FINITE, INVALID_ARGUMENT
 */
export function popovForm(P: PolynomialMatrixInput, options: SidedOptions = {}): PopovBasis {
  return popovBasis('popovForm', P, 'polynomial', options);
}

/**
 * The minimal basis, in Popov form, of the space that the columns of P span over the rational functions: it is
 * column reduced and has full rank at every s. `factor` is a greatest right divisor of P, and holds its zeros.
 *
 * Method and cost: as `popovForm`.
 * @throws TOO_LARGE if the linearization is above size 1000, RAGGED_ROWS, NOT_FINITE, INVALID_ARGUMENT
 */
export function minimalBasis(P: PolynomialMatrixInput, options: SidedOptions = {}): PopovBasis {
  return popovBasis('minimalBasis', P, 'rational', options);
}

/**
 * A minimal basis N of the null space: P N = 0, or N P = 0 with `side: 'left'`. Each vector has the norm 1.
 * `popovForm` makes the basis unique.
 *
 * Method: back substitution in the Kronecker form of a linearization. Cost: O((n d)^3) for size n and degree d.
 * @throws TOO_LARGE if the linearization is above size 1000, RAGGED_ROWS, NOT_FINITE, INVALID_ARGUMENT
 */
export function polynomialNullspace(P: PolynomialMatrixInput, options: SidedOptions = {}): PolynomialBasis {
  const { judge, turn } = readSide('polynomialNullspace', options);
  const balanced = balancedMatrix(turn(readPolynomialMatrix('P', P)), judge);
  const found = nullVectors(balanced.P, judge);
  const residual = coefficientNorm(matrixProduct(balanced.P, found)) / (coefficientNorm(balanced.P) || 1);
  const units = { rows: reciprocals(balanced.cols), unit: balanced.unit };
  const sizes = columnSizes(inUnits(found, { rows: balanced.cols, unit: 1 / balanced.unit }));
  const basis = fromUnits(found, { ...units, cols: sizes });
  return {
    basis: turn(basis),
    degrees: columnDegrees(basis),
    residual: judge.verify('The null space', residual),
    ...judge.evidence(),
  };
}
