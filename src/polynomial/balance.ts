// Units of rows, columns and frequency, all powers of two, in which a polynomial matrix has coefficients near 1.
import { reciprocals } from '../linalg/arithmetic.js';
import { at, copy, fromFunction, range, vstack } from '../linalg/dense.js';
import { columnNorms, frobeniusNorm, maxAbs, powerOfTwo } from '../linalg/norms.js';
import { findScaling, roundedFactors } from '../linalg/scaling.js';
import { countNonzeros } from '../linalg/sparse.js';
import type { RankJudge } from '../linalg/subspace.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';
import {
  columnDegrees,
  entryOf,
  fromCoefficients,
  fromEntries,
  transposed,
  type PolynomialMatrix,
} from './matrix.js';
import { beyondRange, splitFactor, timesPowerOfTwo, underflows } from './overflow.js';
import { trimPolynomial } from './scalar.js';

/** The balanced matrix is diag(rows) P(unit t) diag(cols). */
export interface Units {
  readonly rows?: Float64Array | undefined;
  readonly cols?: Float64Array | undefined;
  readonly unit: number;
}

export interface FullUnits extends Units {
  readonly rows: Float64Array;
  readonly cols: Float64Array;
}

const SWEEPS = 3;
/** Rows or columns whose sizes differ by more than this were not given in units worth keeping. */
const WILD = 2 ** 12;
/** End coefficients that are this many binary orders below the trend of the others are taken for rounding. */
const OUTLIER_GAP = 40;
/** A small leading coefficient is rounding only if the next is this much larger. Spread roots cause a gentle rise. */
const CLIFF = 1e6;

interface Point {
  readonly power: number;
  readonly log: number;
}

const pointsOf = (sizes: readonly number[]): Point[] =>
  sizes.flatMap((size, power) => (size ? [{ power, log: Math.log2(Math.abs(size)) }] : []));
const fall = (a: Point, b: Point) => (a.log - b.log) / (b.power - a.power);

/** The median, over all lists, of the binary orders by which a size falls from one power to the next. */
function medianFall(lists: readonly Point[][]): number {
  const falls = lists.flatMap((points) => points.slice(1).map((point, k) => fall(points[k], point)));
  falls.sort((a, b) => a - b);
  return (falls[falls.length >> 1] + falls[(falls.length - 1) >> 1]) / 2 || 0;
}

/** The power of two nearest to the mean size of the roots, for coefficients of these sizes, the constant one first. */
export function frequencyUnit(sizes: readonly number[]): number {
  const points = pointsOf(sizes);
  const median = medianFall([points]);
  const levels = points.map(({ power, log }) => log + median * power);
  const highest = levels.reduce((a, b) => Math.max(a, b), -Infinity);
  const main = points.filter((_, k) => levels[k] > highest - OUTLIER_GAP);
  return powerOfTwo(2 ** (main.length > 1 ? fall(main[0], main[main.length - 1]) : median));
}

/** diag(rows) P(unit t) diag(cols), or for the sign -1 its inverse. No product on the way leaves the range. */
function rescaled(P: PolynomialMatrix, { rows, cols, unit }: Units, sign: 1 | -1): DenseMatrix[] {
  const [down, across] = [rows, cols].map((factors) => factors && Array.from(factors, splitFactor));
  const [rest, exponent] = splitFactor(unit);
  const terms = P.coefficients.map((term, power) =>
    fromFunction(P.rows, P.cols, (i, j) => {
      const [[a, k], [b, l]] = [down?.[i] ?? [1, 0], across?.[j] ?? [1, 0]];
      return timesPowerOfTwo(
        at(term, i, j) * (a * b * rest ** power) ** sign,
        sign * (k + l + power * exponent),
      );
    }),
  );
  if (!terms.every((term) => term.data.every(Number.isFinite))) throw beyondRange();
  return terms;
}

/** @throws OVERFLOW */
export function inUnits(P: PolynomialMatrix, units: Units): PolynomialMatrix {
  return fromCoefficients(rescaled(P, units, 1));
}

/** Undoes `inUnits` for a balanced result. @throws OVERFLOW, also if a coefficient that is more than rounding underflows. */
export function fromUnits(P: PolynomialMatrix, units: Units): PolynomialMatrix {
  const [terms, sizes] = [rescaled(P, units, -1), columnSizes(P)];
  const isLost = (term: DenseMatrix, power: number) =>
    term.data.some((value, k) =>
      underflows(value, P.coefficients[power].data[k] / sizes[Math.floor(k / P.rows)]),
    );
  if (terms.some(isLost)) throw beyondRange();
  return fromCoefficients(terms);
}

/** The 2-norm of all coefficients of each column. */
export function columnSizes(P: PolynomialMatrix): Float64Array {
  return columnNorms(vstack(...P.coefficients));
}

/** The factors that bring each column near the norm 1. */
export function columnFactors(P: PolynomialMatrix): Float64Array {
  return reciprocals(columnSizes(P).map(powerOfTwo));
}

/** Clears the leading coefficients that cancellation has left in the entries: balancing a pencil would inflate them. */
function withoutResidue(P: PolynomialMatrix, judge: RankJudge): PolynomialMatrix {
  return fromEntries(P.rows, P.cols, (i, j) => {
    const entry = entryOf(P, i, j);
    const kept = trimPolynomial(entry, judge.rankTolerance);
    const dropped = maxAbs(Float64Array.from(kept[0] === 0 ? entry : entry.slice(0, -kept.length)));
    if (dropped === 0 || (kept[0] !== 0 && Math.abs(kept[0]) < CLIFF * dropped)) return entry;
    judge.rank('a leading coefficient', Float64Array.of(dropped), 1);
    return kept;
  });
}

/** Sweeps that bring rows and columns to the norm 1, and the roots to the mean size 1. */
function evenedOut(given: PolynomialMatrix, start: FullUnits): FullUnits {
  let { rows, cols, unit } = start;
  const current = () => inUnits(given, { rows, cols, unit });
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    if (sweep > 0) unit *= frequencyUnit(current().coefficients.map((term) => frobeniusNorm(term)));
    const rowFactors = columnFactors(transposed(current()));
    rows = rows.map((factor, i) => factor * rowFactors[i]);
    const factors = columnFactors(current());
    cols = cols.map((factor, j) => factor * factors[j]);
  }
  return { rows, cols, unit };
}

/** The sweeps are quick for a full matrix, but from wild units they leave the links of a chain too small to be seen. */
function ownUnits(given: PolynomialMatrix): FullUnits {
  const [rows, cols] = [given.rows, given.cols].map((size) => new Float64Array(size).fill(1));
  // Within an entry, the units of rows and columns do not show.
  const entries = range(0, given.rows).flatMap((i) => range(0, given.cols).map((j) => entryOf(given, i, j)));
  const hasZeros = entries.some((entry) => entry[0] === 0);
  const unit = powerOfTwo(2 ** medianFall(entries.map((entry) => pointsOf(entry.reverse()))));
  const swept = evenedOut(given, { rows, cols, unit });
  const isWild = [swept.rows, swept.cols].some((side) => maxAbs(side) * maxAbs(reciprocals(side)) > WILD);
  if (!hasZeros || !isWild) return swept;
  const groups = given.coefficients.map((matrix) => ({
    matrix,
    weight: Math.min(1, countNonzeros(matrix) / given.rows),
  }));
  const logs = findScaling(given.rows, given.cols, groups, 'structural');
  return evenedOut(given, { rows: roundedFactors(logs.rows), cols: roundedFactors(logs.cols), unit });
}

/** `start` are units that are known to be good. */
export function balancedMatrix(
  given: PolynomialMatrix,
  judge: RankJudge,
  start?: FullUnits,
): FullUnits & { P: PolynomialMatrix } {
  const units = start ? evenedOut(given, start) : ownUnits(given);
  return { P: withoutResidue(inUnits(given, units), judge), ...units };
}

/**
 * Clears what rounding has left in a computed, balanced matrix: the leading coefficients of each entry up to
 * `tolerance` times the size of the column, and any others at the level of rounding. Column degrees stay.
 */
export function withoutNoise(P: PolynomialMatrix, tolerance: number): PolynomialMatrix {
  const [sizes, degrees] = [columnSizes(P), columnDegrees(P)];
  const leading = P.coefficients.map(columnNorms);
  const terms = P.coefficients.map(copy);
  for (const j of range(0, P.cols))
    for (const i of range(0, P.rows)) {
      let level = tolerance;
      for (let k = degrees[j]; k >= 0; k--) {
        const threshold = Math.min(level * sizes[j], 1e-4 * leading[degrees[j]][j]);
        if (Math.abs(at(terms[k], i, j)) <= threshold) terms[k].data[i + j * P.rows] = 0;
        else level = Math.min(tolerance, 16 * EPS);
      }
    }
  return fromCoefficients(terms);
}
