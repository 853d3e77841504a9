// Determinantal assignment: a constant H with det(H M(s)) equal to a given polynomial.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkCount, checkOptions, checkPositive } from '../../arguments/checks.js';
import { multiply, reciprocals, scale, scaleBy } from '../../linalg/arithmetic.js';
import { at, fromFunction, identity, range, transpose, zeros } from '../../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../../linalg/input.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { binomial, subsets } from '../../linalg/subsets.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { columnFactors, inUnits } from '../balance.js';
import { asColumn, descend, normOf } from '../descent.js';
import { commonUnit } from '../envelope.js';
import { PolynomialJudge } from '../judge.js';
import {
  mapCoefficients,
  readPolynomialMatrix,
  transposed,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from '../matrix.js';
import type { PolynomialInput } from '../scalar.js';
import { equationsOf, leastCombination, readTarget } from './assignability.js';
import { aroundLargest, minorsOf, requireMinors, subsetPlaces } from './compound.js';
import { maximalMinors } from './minors.js';

export interface DeterminantalOptions extends RankOptions {
  /** `'identityFirst'` asks for H = [I, K], as feedback does. `'free'` by default. */
  readonly structure?: 'free' | 'identityFirst';
  /** Of the size of K, or of a free H: where it is 0, so is the result. */
  readonly pattern?: MatrixInput;
  /** The relative miss of the target that counts as a solution. 1e-9 by default. */
  readonly relativeTolerance?: number;
  /** The most random starts. 40 by default. */
  readonly starts?: number;
  /** For each start. 200 by default. */
  readonly maxIterations?: number;
  readonly seed?: number;
}

export interface DeterminantalAssignment extends RankEvidence {
  readonly solved: boolean;
  /** False if no solution was found, but there may be one. */
  readonly conclusive: boolean;
  /** Without a solution, the best that was found. */
  readonly H: DenseMatrix;
  /** det(H M), computed anew. */
  readonly determinant: number[];
  /** Its distance from the target, relative to the sizes of the coefficients. */
  readonly residual: number;
  readonly iterations: number;
}

/** Each step of the search forms all minors of H. */
const MAX_SEARCH_MINORS = 2000;

/** The derivatives of the maximal minors of H by its entries at `places`: they are the cofactors. */
function cofactorTable(
  rows: number,
  cols: number,
  places: readonly number[],
): (H: DenseMatrix) => DenseMatrix {
  const [choices, placeOf] = [subsets(cols, rows), subsetPlaces(cols, rows - 1)];
  const without = choices.map((chosen) => chosen.map((_, k) => placeOf(chosen.toSpliced(k, 1))));
  return (H) => {
    const lower = minorsOf(H, rows - 1);
    return fromFunction(choices.length, places.length, (minor, unknown) => {
      const [i, j] = [places[unknown] % rows, Math.floor(places[unknown] / rows)];
      const k = choices[minor].indexOf(j);
      return k < 0 ? 0 : (-1) ** (i + k) * at(lower, rows - 1 - i, without[minor][k]);
    });
  };
}

/** The fixed part of H, and the places of its unknowns. */
function readStructure({ structure, pattern }: DeterminantalOptions, { rows: q, cols: r }: PolynomialMatrix) {
  const first = structure === 'identityFirst' ? r : 0;
  const mask = pattern === undefined ? undefined : readDense('pattern', pattern, r === 1 ? 'row' : 'column');
  if (mask) requireShape('pattern', mask, r, q - first, `that is the size of ${first ? 'K' : 'H'}`);
  const places = range(first * r, q * r).filter((place) => mask?.data[place - first * r] !== 0);
  return { fixed: first ? identity(r, q) : zeros(r, q), places };
}

/** The H of least |S minors(H) - b| that the search finds, for an M with balanced rows. */
function search(
  S: DenseMatrix,
  b: DenseMatrix,
  fixed: DenseMatrix,
  places: number[],
  options: DeterminantalOptions & { relativeTolerance: number },
) {
  const { starts = 40, maxIterations, relativeTolerance } = options;
  const { rows: r, cols: q } = fixed;
  const filled = (x: readonly number[]) => {
    const H = scale(1, fixed);
    places.forEach((place, k) => (H.data[place] = x[k]));
    return H;
  };
  const valueOf = (H: DenseMatrix) => multiply(S, transpose(minorsOf(H, r)));
  const missOf = (H: DenseMatrix) => Array.from(valueOf(H).data, (value, k) => value - b.data[k]);
  const slopes = cofactorTable(r, q, places);
  const isFree = frobeniusNorm(fixed) === 0;
  const linear = leastCombination(S, b);
  if (places.length === r * q && (r === 1 || r >= q - 1))
    return { H: aroundLargest(linear.k.data, r, q), iterations: 0, exhaustive: true };
  // With all unknowns in one row or in one column, the determinant is affine in them.
  const isAffine = [(place: number) => place % r, (place: number) => Math.floor(place / r)].some(
    (line) => new Set(places.map(line)).size <= 1,
  );
  if (isAffine) {
    const step =
      places.length > 0 ? leastCombination(multiply(S, slopes(fixed)), asColumn(missOf(fixed))).k.data : [];
    return { H: filled(Array.from(step, (value) => -value)), iterations: 0, exhaustive: true };
  }
  const isHopeless = linear.miss > relativeTolerance;
  const random = seededRandom(options.seed);
  let [best, iterations] = [{ x: places.map(() => 0), norm: Infinity }, 0];
  for (
    let attempt = 0;
    attempt < (isHopeless ? 1 : starts) && best.norm > relativeTolerance / 10;
    attempt++
  ) {
    const drawn = places.map(() => random.normal());
    // Small gains are tried first.
    const size = isFree
      ? (frobeniusNorm(valueOf(filled(drawn))) || 1) ** (-1 / r)
      : 0.1 * 2 ** (attempt % 10);
    const squaresAt = (x: number[]) => ({
      residuals: missOf(filled(x)),
      jacobian: () => multiply(S, slopes(filled(x))),
    });
    const found = descend(
      squaresAt,
      drawn.map((value) => size * value),
      maxIterations,
    );
    iterations += found.iterations;
    if (found.norm < best.norm) best = found;
  }
  return { H: filled(best.x), iterations, exhaustive: isHopeless };
}

/**
 * A constant matrix H with det(H M(s)) = `target`, for a tall M. State and output feedback, squaring down and PID
 * design all have this form; `systemPluckerMatrix` builds their M. The leading coefficient of the target counts too.
 *
 * Method: det(H M) is linear in the minors of H. Where every set of minors belongs to some H, one linear solve decides.
 * Otherwise Levenberg-Marquardt steps run from random starts, and a failure proves nothing. Cost: that of
 * `pluckerMatrix`, and all minors of H for each step.
 * @throws TOO_LARGE above 2000 minors; SIZE_MISMATCH; OVERFLOW.
 */
export function determinantalAssignment(
  M: PolynomialMatrixInput,
  target: PolynomialInput,
  options: DeterminantalOptions = {},
): DeterminantalAssignment {
  checkOptions('determinantalAssignment', options, [
    'structure',
    'pattern',
    'relativeTolerance',
    'starts',
    'maxIterations',
    'seed',
    'rankTolerance',
  ]);
  const { relativeTolerance = 1e-9 } = options;
  checkChoice('structure', options.structure, ['free', 'identityFirst']);
  checkPositive('relativeTolerance', relativeTolerance);
  checkCount('starts', options.starts, 1);
  checkCount('maxIterations', options.maxIterations, 1);
  checkCount('seed', options.seed);
  const judge = new PolynomialJudge(options.rankTolerance);
  const given = readPolynomialMatrix('M', M);
  const { rows: q, cols: r } = given;
  if (r === 0 || r > q)
    throw new DsysError('SIZE_MISMATCH', `M is ${q} x ${r}, but must have from 1 to ${q} columns.`);
  requireMinors(binomial(q, r), r, MAX_SEARCH_MINORS);
  requireMinors(r * binomial(q, r - 1), r - 1, 10 * MAX_SEARCH_MINORS);
  const wanted = readTarget(target);
  const { fixed, places } = readStructure(options, given);

  // H M = left^-1 (balanced H) (rows M). With `left` the first of `rows`, the identity stays in place.
  const unit = commonUnit([wanted]);
  const timed = inUnits(given, { unit });
  const rows = columnFactors(transposed(inUnits(timed, { cols: columnFactors(timed), unit: 1 })));
  const left = rows.slice(0, r);
  const { minors } = maximalMinors(inUnits(given, { rows, unit: 1 }), judge);
  const { S, b } = equationsOf(minors, wanted, unit, judge);
  const even = scale(
    left.reduce((product, factor) => product / factor, 1),
    S,
  );
  const found = search(even, b, fixed, places, { ...options, relativeTolerance });
  const H = scaleBy(reciprocals(left), found.H, rows);

  const [determinant] = maximalMinors(
    mapCoefficients(given, (term) => multiply(H, term)),
    judge,
  ).minors;
  const check = equationsOf([determinant], wanted, unit, judge);
  const residual = normOf(Array.from(check.S.data, (value, k) => value - check.b.data[k]));
  const solved = residual <= relativeTolerance;
  return {
    solved,
    conclusive: solved || found.exhaustive,
    H,
    determinant,
    residual,
    iterations: found.iterations,
    ...judge.evidence(),
  };
}
