// The greedy search behind the surrogates that interpolate, for any model that can be solved at a point.
//
// Each round evaluates the original where the surrogate is likeliest to be wrong: at the peaks of some indicators,
// and in the widest gaps between earlier samples. That tells the true error there, and the same solves enlarge the space.
import type { Curve } from '../../analysis/frequency/curve.js';
import type { Band } from '../../analysis/frequency/grid.js';
import { highestPeaks, type Gains } from '../../analysis/frequency/peak-search.js';
import { complexSubtract, complexTranspose, parts } from '../../linalg/complex-matrix.js';
import { columnRange, range, vstack } from '../../linalg/dense.js';
import { seededRandom } from '../../linalg/random.js';
import { singularValues, svd } from '../../linalg/svd.js';
import type { ComplexMatrix, DenseMatrix } from '../../linalg/types.js';

/** The original at one frequency, while its factors last. */
export interface PointSolution {
  readonly value: ComplexMatrix;
  /** Enlarges the space so that it interpolates along these real directions. */
  expand(directions: Record<'right' | 'left', DenseMatrix>): void;
}

/** Calls `use` with the solution, unless the frequency is a pole. */
export type SolveAt = (frequency: number, use: (solution: PointSolution) => void) => void;

export interface Round {
  /** The surrogate as it was before the round. */
  readonly approximant: Curve;
  /** Functions of frequency that are large where it may be wrong. Their peaks are sought on the grid. */
  readonly indicators: readonly Gains[];
  readonly grid: readonly number[];
  /** How many peaks of each indicator are visited, and how many gaps of the band. */
  readonly peaks: number;
  readonly gaps: number;
  readonly band: Band;
  /** Whether the frequencies are angles, near whose end at pi there may be as much to see as near 0. */
  readonly isCircular?: boolean;
  /** How many directions to interpolate, from the singular values of an error. */
  directions(errors: Float64Array): number;
}

/** Frequencies this close, relatively, count as one. */
const SAME_FREQUENCY = 1e-6;

/** The real directions that hold most of a complex matrix's rows. */
function leadingDirections(error: ComplexMatrix, count: number): DenseMatrix {
  const { re, im } = parts(error);
  const { V } = svd(vstack(re, im));
  return columnRange(V, 0, Math.min(count, V.cols));
}

export class GreedySearch {
  /** The values of the original so far. */
  readonly samples = new Map<number, ComplexMatrix>();
  readonly random = seededRandom();

  /** Points in the widest gaps on a logarithmic scale. They are off-centre at random, so that no regular pattern of poles hides. */
  private widestGaps({ band, gaps, isCircular }: Round, taken: readonly number[]): number[] {
    const known = [...band, ...this.samples.keys(), ...taken]
      .map((w) => (isCircular ? Math.tan(w / 2) : w))
      .sort((a, b) => a - b);
    return range(0, gaps).map(() => {
      const ratios = known.slice(1).map((high, k) => high / known[k]);
      const k = ratios.indexOf(Math.max(...ratios));
      known.splice(k + 1, 0, known[k] * ratios[k] ** (0.3 + 0.4 * this.random.uniform()));
      return isCircular ? 2 * Math.atan(known[k + 1]) : known[k + 1];
    });
  }

  /** The largest error that the round finds. */
  round(solveAt: SolveAt, round: Round): number {
    const { approximant, indicators, grid, peaks, directions } = round;
    const frequencies: number[] = [];
    const isNew = (w: number) =>
      [...frequencies, ...this.samples.keys()].every((other) => Math.abs(w - other) > SAME_FREQUENCY * w);
    for (const indicator of indicators) {
      const found = highestPeaks(indicator, grid, grid.length, Infinity).map(({ frequency }) => frequency);
      frequencies.push(...found.filter(isNew).slice(0, peaks));
    }
    frequencies.push(...this.widestGaps(round, frequencies));

    let largest = 0;
    approximant(frequencies).forEach((predicted, k) =>
      solveAt(frequencies[k], ({ value, expand }) => {
        this.samples.set(frequencies[k], value);
        const error =
          predicted && !Number.isNaN(predicted.data[0]) ? complexSubtract(value, predicted) : value;
        const errors = singularValues(error);
        const count = directions(errors);
        largest = Math.max(largest, errors[0] ?? 0);
        if (count > 0)
          expand({
            right: leadingDirections(error, count),
            left: leadingDirections(complexTranspose(error), count),
          });
      }),
    );
    return largest;
  }
}
