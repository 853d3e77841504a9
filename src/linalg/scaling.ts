// Finds row and column scalings that even out a set of matrices, whatever units they came in.
//
// Each matrix is a group with a free factor of its own. The scaling lowers the convex measure
//   sum_g weight_g log |R M_g C|_F^2 - rowTarget sum_i log r_i^2 - columnTarget sum_j log c_j^2
// (Lemonnier and Van Dooren, "Balancing regular matrix pencils") by Sinkhorn sweeps. Those are gentle: they leave
// rounding noise small, but take too long along chains. So a second run starts from the least-squares fit of the
// logarithms (Ward, "Balancing the generalized eigenvalue problem"), which does not depend on the units but
// inflates noise. It is taken only if it ends clearly lower.
import { sum } from './dense.js';
import { maxAbs } from './norms.js';
import { countNonzeros, forEachNonzero } from './sparse.js';
import type { Matrix } from './types.js';

export interface ScalingGroup {
  readonly matrix: Matrix;
  /** The share of the total squared norm that this matrix should hold. */
  readonly weight: number;
  /** Set for a matrix that shares only its rows, or only its columns, with the others. */
  readonly only?: 'rows' | 'columns';
}

/** Base-2 logarithms of the factors, not rounded. */
export interface LogScaling {
  readonly rows: Float64Array;
  readonly cols: Float64Array;
}

/** The unknowns stand in one vector: rows, columns, and a last, fixed one for a side that is not scaled. */
interface Entries {
  readonly weight: number;
  readonly row: Int32Array;
  readonly col: Int32Array;
  readonly square: Float64Array;
}

const MAX_SWEEPS = 12;
const SETTLED_RATIO = 1.5;
const MAX_FIT_WORK = 4e8;

/** Squares relative to the largest are raised to this, so that sums of them stay in range. */
const LEAST_SQUARE = 1e-280;
/** This root of any two doubles is within that range. */
const ROOT = 8;

/** Turns the base-2 logarithm of an entry, in these places of the unknowns, into that of the entry to be scaled. */
type View = (log: number, row: number, col: number) => number;

function collect({ matrix, weight, only }: ScalingGroup, rows: number, fixed: number, view?: View): Entries {
  const count = countNonzeros(matrix);
  const [row, col, square] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  const largest = maxAbs(matrix);
  let k = 0;
  forEachNonzero(matrix, (i, j, value) => {
    row[k] = only === 'columns' ? fixed : i;
    col[k] = only === 'rows' ? fixed : rows + j;
    square[k] = view
      ? view(Math.log2(Math.abs(value)), row[k], col[k])
      : Math.max((value / largest) ** 2, LEAST_SQUARE);
    k++;
  });
  if (!view) return { weight, row, col, square };
  const top = square.reduce((a, b) => Math.max(a, b), -Infinity);
  return { weight, row, col, square: square.map((log) => Math.max(4 ** (log - top), LEAST_SQUARE)) };
}

class Problem {
  private readonly groups: Entries[];
  private readonly fixed: number;
  /** The squared norm that each row and column should have; 0 for an empty one. */
  private readonly targets: Float64Array;
  readonly entries: number;

  constructor(
    private readonly rows: number,
    cols: number,
    groups: readonly ScalingGroup[],
    view?: View,
  ) {
    this.fixed = rows + cols;
    this.groups = groups
      .map((group) => collect(group, rows, this.fixed, view))
      .filter(({ square }) => square.length > 0);
    this.entries = sum(this.groups.map(({ square }) => square.length));
    this.targets = new Float64Array(this.fixed + 1);
    for (const { row, col } of this.groups)
      for (let k = 0; k < row.length; k++) this.targets[row[k]] = this.targets[col[k]] = 1;
    for (const [side, start, end] of this.sides()) {
      const part = this.targets.subarray(start, end);
      const target =
        sum(this.groups.map((group) => (group[side][0] === this.fixed ? 0 : group.weight))) / sum(part);
      part.forEach((used, k) => (part[k] = used && target));
    }
    this.targets[this.fixed] = 0;
  }

  /** Whether some entries are too small beside the largest to be seen at their true size. */
  get isClipped(): boolean {
    return this.groups.some(({ square }) => square.includes(LEAST_SQUARE));
  }

  private sides(): ['row' | 'col', number, number][] {
    return [
      ['row', 0, this.rows],
      ['col', this.rows, this.fixed],
    ];
  }

  /** The squared norms of all rows and columns once each group has its weight, and the measure. */
  private masses(factors: Float64Array): { masses: Float64Array; measure: number } {
    const masses = new Float64Array(factors.length);
    let measure = 0;
    for (const { weight, row, col, square } of this.groups) {
      let total = 0;
      for (let k = 0; k < square.length; k++) total += square[k] * factors[row[k]] * factors[col[k]];
      const share = weight / total;
      for (let k = 0; k < square.length; k++) {
        const mass = square[k] * factors[row[k]] * factors[col[k]] * share;
        masses[row[k]] += mass;
        masses[col[k]] += mass;
      }
      measure += weight * Math.log(total);
    }
    return { masses, measure: measure - sum(factors.map((factor, k) => this.targets[k] * Math.log(factor))) };
  }

  /** Improves the squared `factors` in place. */
  sweep(factors: Float64Array): { measure: number; sweeps: number } {
    let state = this.masses(factors);
    let sweeps = 0;
    const isOff = (mass: number, k: number) =>
      this.targets[k] > 0 && Math.max(mass / this.targets[k], this.targets[k] / mass) > SETTLED_RATIO;
    for (; sweeps < MAX_SWEEPS && state.masses.some(isOff); sweeps++)
      for (const [, start, end] of this.sides()) {
        for (let k = start; k < end; k++)
          if (state.masses[k] > 0) factors[k] *= this.targets[k] / state.masses[k];
        state = this.masses(factors);
      }
    return { measure: state.measure, sweeps };
  }

  /** Sums, for each row and column, the deviations of `logs + x[row] + x[col]` from their group's mean. */
  private deviations(x: Float64Array, logs?: Float64Array[]): Float64Array {
    const result = new Float64Array(x.length);
    this.groups.forEach(({ row, col }, g) => {
      const offsets = logs?.[g];
      let mean = 0;
      for (let k = 0; k < row.length; k++) mean += x[row[k]] + x[col[k]] + (offsets ? offsets[k] : 0);
      mean /= row.length;
      for (let k = 0; k < row.length; k++) {
        const deviation = x[row[k]] + x[col[k]] + (offsets ? offsets[k] : 0) - mean;
        result[row[k]] += deviation;
        result[col[k]] += deviation;
      }
    });
    result[this.fixed] = 0;
    return result;
  }

  /** The squared factors that bring the logarithms of each group closest together, by conjugate gradients. */
  fitLogarithms(): Float64Array {
    const counts = new Float64Array(this.targets.length).fill(1);
    for (const { row, col } of this.groups)
      for (let k = 0; k < row.length; k++) {
        counts[row[k]]++;
        counts[col[k]]++;
      }
    const x = new Float64Array(counts.length);
    const residual = this.deviations(
      x,
      this.groups.map(({ square }) => square.map(Math.log)),
    ).map((value) => -value);
    const direction = new Float64Array(x.length);
    let previous = Infinity;
    for (let step = 0; step < Math.min(x.length + 20, 20 + MAX_FIT_WORK / this.entries); step++) {
      let [size, curvature] = [0, 0];
      for (let k = 0; k < x.length; k++) size += residual[k] ** 2 / counts[k];
      if (size < 1e-4) break;
      for (let k = 0; k < x.length; k++)
        direction[k] = residual[k] / counts[k] + (size / previous) * direction[k];
      const image = this.deviations(direction);
      for (let k = 0; k < x.length; k++) curvature += direction[k] * image[k];
      for (let k = 0; k < x.length; k++) {
        x[k] += (size / curvature) * direction[k];
        residual[k] -= (size / curvature) * image[k];
      }
      previous = size;
    }
    return x.map(Math.exp);
  }
}

/**
 * With `'quick'`, only the sweeps run: enough before an LU factorization, and linear in the entries. The measure is flat
 * along couplings that lead one way only, and the sweeps may leave those too small for a rank decision to see. So
 * `'structural'` takes the fit unless it is clearly worse, if the given units are too wild to be worth keeping.
 */
export type ScalingEffort = 'quick' | 'thorough' | 'structural';

/** Whether the squared factors of the rows, or of the columns, differ by more than a factor of 2^12 in the factors. */
function isWild(squares: Float64Array, rows: number): boolean {
  return [squares.subarray(0, rows), squares.subarray(rows, -1)].some(
    (side) => maxAbs(side) * maxAbs(side.map((square) => 1 / square)) > 2 ** 24,
  );
}

export function findScaling(
  rows: number,
  cols: number,
  groups: readonly ScalingGroup[],
  effort: ScalingEffort = 'thorough',
): LogScaling {
  function logsFor(problem: Problem): Float64Array {
    return squaredFactors(problem, rows, cols, groups[0].matrix, effort).map(
      (factor) => Math.log2(factor) / 2,
    );
  }
  const problem = new Problem(rows, cols, groups);
  let logs = logsFor(problem);
  const isOutOfRange =
    !logs.every(Number.isFinite) ||
    isWild(
      logs.map((log) => 4 ** log),
      rows,
    );
  if (isOutOfRange && problem.isClipped) {
    // The roots of the entries give a rough scaling, after which the entries themselves are in range.
    const rough = logsFor(new Problem(rows, cols, groups, (log) => log / ROOT)).map((log) => ROOT * log);
    const fine = logsFor(new Problem(rows, cols, groups, (log, i, j) => log + rough[i] + rough[j]));
    logs = fine.map((log, k) => log + rough[k]);
  }
  if (!logs.every(Number.isFinite)) logs.fill(0);
  return { rows: logs.subarray(0, rows), cols: logs.subarray(rows, rows + cols) };
}

function squaredFactors(
  problem: Problem,
  rows: number,
  cols: number,
  first: Matrix,
  effort: ScalingEffort,
): Float64Array {
  let factors: Float64Array = new Float64Array(rows + cols + 1).fill(1);
  const gentle = problem.sweep(factors);
  // A full matrix has no chains, so sweeps that settled have found the optimum.
  const settled = gentle.sweeps <= 3 && rows > 30 && countNonzeros(first) > 0.9 * rows * cols;
  if (effort !== 'quick' && !settled) {
    const fitted = problem.fitLogarithms();
    const { measure } = problem.sweep(fitted);
    const lead = (effort === 'structural' && isWild(factors, rows) ? -1 : 1) * (4 + 0.02 * rows);
    if (Number.isFinite(measure) && !(measure > gentle.measure - lead)) factors = fitted;
  }
  return factors;
}

/** Powers of two near 2^logs, up to a common factor that keeps them around 1. */
export function roundedFactors(logs: Float64Array): Float64Array {
  const mean = sum(logs) / logs.length;
  return logs.map((log) => 2 ** Math.round(log - mean));
}
