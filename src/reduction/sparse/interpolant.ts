// A model of the stable part that is driven by the error of the transfer function, not by the Gramians.
//
// Where waves travel through a model, as in supersonic flow or on a long line, the state needs thousands of columns
// while the outputs may need only hundreds. So the original is evaluated where two successive interpolants differ
// most and where it has been looked at least, and the solves at each point that was missed enlarge both bases.
import { boundaryValues } from '../../analysis/frequency/boundary-values.js';
import {
  boundaryPoint,
  logSpaced,
  poleBand,
  resonanceGrid,
  type Band,
} from '../../analysis/frequency/grid.js';
import { modalResponse } from '../../analysis/frequency/modal-response.js';
import { highestPeaks, type Peak } from '../../analysis/frequency/peak-search.js';
import type { OnProgress } from '../../arguments/progress.js';
import { runAdi } from '../../equations/low-rank/adi.js';
import { wachspressShifts } from '../../equations/low-rank/shifts.js';
import { gramianEquations, type StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { complexSubtract, complexTranspose, fromParts, parts } from '../../linalg/complex-matrix.js';
import { columnRange, hstack, range, transpose, vstack, zeros } from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { maxAbs } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { singularValues, spectralNorm, svd } from '../../linalg/svd.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { factorNear, halves, splitFor } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';
import { balanceOperator } from './projection.js';

export interface Interpolant {
  /** Strictly proper, with E = I, and not always stable. */
  readonly model: Realization;
  readonly converged: boolean;
  /** The error that it aimed at. */
  readonly goal: number;
  readonly evaluations: number;
  /** The largest error of any model at the points where the original was evaluated. */
  errorOf(model: Realization): Peak;
}

export interface InterpolationOptions {
  /** The error to reach, given the largest gain seen so far. */
  readonly accuracy: (gain: number) => number;
  readonly onProgress?: OnProgress | undefined;
}

export const MAX_INTERPOLANT_ORDER = 1000;
const MAX_ROUNDS = 40;
/** Derivatives cost a solve, where a new point costs a factorization. */
const MOMENTS = 3;
/** Without convergence the error is rough, and it takes a sweep to measure it. */
const FINAL_SWEEP = 300;

interface Sample {
  readonly frequency: number;
  readonly value: ComplexMatrix;
}

interface Attempt {
  readonly model: Realization;
  poles(): Complex[];
  at(frequencies: readonly number[]): ComplexMatrix[];
}

/** The real directions that hold most of a complex matrix's rows. */
function directions(error: ComplexMatrix, count: number): DenseMatrix {
  const { re, im } = parts(error);
  return columnRange(svd(vstack(re, im)).V, 0, count);
}

class Interpolation {
  readonly samples: Sample[] = [];
  private readonly discrete: boolean;
  private readonly random = seededRandom();
  /** For each side an orthonormal basis, and then the blocks that are still to enter it. */
  private readonly columns: DenseMatrix[][];
  private readonly band: Band;
  /** How exact the values of an attempt must be, relative to its gain. */
  accuracy = 1e-8;

  constructor(private readonly split: StableSplit) {
    const { stable, continuous, spectrum } = split;
    this.discrete = stable.sampleTime !== 0;
    const { smallest, largest } = spectrum;
    this.band = this.discrete ? [Math.min(smallest, 1) / 2, 0.9999 * Math.PI] : [smallest / 4, 2 * largest];
    const count = Math.ceil(2 * Math.log10(largest / smallest)) + 2;
    const shifts = wachspressShifts(smallest, largest, count).map((shift) => complex(shift));
    const { iterates } = runAdi(continuous, gramianEquations(continuous), { shifts, maxIterations: count });
    this.columns = iterates.map((iterate) => [zeros(stable.size, 0), iterate.factor()]);
  }

  attempt(): Attempt {
    const [controllability, observability] = this.columns.map(([basis, ...fresh], side) => {
      const project = (x: DenseMatrix) => this.split.stable.projectStates(x, side === 1);
      const added = fresh.length > 0 ? [newDirections(basis, hstack(...fresh), project)] : [];
      this.columns[side] = [hstack(basis, ...added)];
      return this.columns[side][0];
    });
    const { orders, truncate } = balanceOperator(this.split.stable, { controllability, observability });
    return this.attemptWith(truncate(orders[orders.length - 1]));
  }

  attemptWith(model: Realization): Attempt {
    if (maxAbs(model.B) > 0) return { model, ...boundaryValues(model, this.discrete, this.accuracy) };
    return {
      model,
      poles: () => eigenvalues(model),
      at: (frequencies) => frequencies.map(() => fromParts(model.D)),
    };
  }

  /** Random points in the widest gaps between the samples, on a logarithmic scale. */
  gaps(count: number): number[] {
    const known = [...this.band, ...this.samples.map(({ frequency }) => frequency)].sort((a, b) => a - b);
    return range(0, count).map(() => {
      const ratios = known.slice(1).map((high, k) => high / known[k]);
      const k = ratios.indexOf(Math.max(...ratios));
      known.splice(k + 1, 0, known[k] * ratios[k] ** (0.3 + 0.4 * this.random.uniform()));
      return known[k + 1];
    });
  }

  /** Where two interpolants differ most, away from the samples. */
  disagreements(first: Attempt, second: Attempt, count: number): number[] {
    const all = [...first.poles(), ...second.poles()];
    const [low, high] = poleBand(all, this.discrete, 2);
    const band: Band = this.discrete
      ? this.band
      : [Math.max(low, this.band[0] / 100), Math.min(high, 100 * this.band[1])];
    const grid = resonanceGrid(first.poles(), this.discrete, band, 30);
    const gaps = (frequencies: readonly number[]) => {
      const other = second.at(frequencies);
      return first.at(frequencies).map((value, k) => spectralNorm(complexSubtract(value, other[k])));
    };
    return highestPeaks(gaps, grid, 4 * count, Infinity)
      .map(({ frequency }) => frequency)
      .filter((w) => this.samples.every(({ frequency }) => Math.abs(w - frequency) > 1e-6 * w))
      .slice(0, count);
  }

  /** Evaluates the original, and enlarges the bases if `predicted` is off by more than `floor`. */
  sample(frequency: number, predicted?: ComplexMatrix, floor = Infinity): ComplexMatrix {
    const { stable } = this.split;
    return disposing(factorNear(stable, boundaryPoint(frequency, this.discrete)), ({ solve, shift }) => {
      const response = solve(splitFor(shift, stable.B));
      const value = fromParts(...halves(multiply(stable.C, response)));
      this.samples.push({ frequency, value });
      const error = complexSubtract(value, predicted ?? value);
      if (spectralNorm(error) <= floor) return value;
      const count = singularValues(error).filter((size) => size > floor).length;
      const [inputs, outputs] = [error, complexTranspose(error)].map((side) => directions(side, count));
      const starts = [
        hstack(...halves(response).map((half) => multiply(half, inputs))),
        solve(splitFor(shift, multiply(transpose(stable.C), outputs)), true),
      ];
      starts.forEach((start, side) => {
        for (let x = start, moment = 1; ; x = solve(stable.applyE(x, side === 1), side === 1)) {
          this.columns[side].push(x);
          if (moment++ === MOMENTS) break;
        }
      });
      return value;
    });
  }

  /** The errors at the samples from `first` on, which counts from the end if it is negative. */
  errors({ at }: Attempt, first = 0): number[] {
    const samples = this.samples.slice(first);
    return at(samples.map(({ frequency }) => frequency)).map((value, k) =>
      spectralNorm(complexSubtract(value, samples[k].value)),
    );
  }

  /**
   * An interpolant that cannot hold all the resonances of a model invents sharp ones. This tests the tip of each one
   * that is higher than `level`, and damps it down to that where the original does not have it.
   */
  withoutFalseResonances(attempt: Attempt, level: number): Attempt {
    const modal = this.discrete ? undefined : modalResponse(attempt.model, false);
    if (!modal) return attempt;
    const { poles, sizes, withPoles } = modal;
    const damped = poles.map(({ re, im }, k) => complex(-Math.max(Math.abs(re), sizes[k] / level), im));
    const tips = poles.filter(({ re, im }, k) => im > 0 && damped[k].re !== re).map(({ im }) => im);
    const first = this.samples.length;
    for (const w of tips) this.sample(w);
    const [kept, calmed] = [attempt, this.attemptWith(withPoles(damped))].map((one) =>
      this.errors(one, first),
    );
    const invented = new Set(tips.filter((_, k) => kept[k] > Math.max(level, calmed[k])));
    return this.attemptWith(
      withPoles(poles.map((pole, k) => (invented.has(Math.abs(pole.im)) ? damped[k] : pole))),
    );
  }

  /** The attempt that is best on a fresh sweep, with the peaks of its error sampled too. */
  best(attempts: Attempt[]): Attempt {
    const latest = attempts[attempts.length - 1];
    const resonant = resonanceGrid(latest.poles(), this.discrete, this.band, 1);
    const drawn = range(0, FINAL_SWEEP / 2).map(
      () => resonant[Math.floor(this.random.uniform() * resonant.length)],
    );
    for (const w of [...logSpaced(this.band, FINAL_SWEEP / 2), ...drawn])
      this.sample(w * (1 - 0.01 * this.random.uniform()));
    const scores = attempts.map((attempt) => Math.max(...this.errors(attempt)));
    const chosen = attempts[scores.indexOf(Math.min(...scores))];
    const known = new Map(this.errors(chosen).map((error, k) => [this.samples[k].frequency, error]));
    const errorAt = (w: number) =>
      known.get(w) ?? spectralNorm(complexSubtract(this.sample(w), chosen.at([w])[0]));
    highestPeaks(
      (frequencies) => frequencies.map(errorAt),
      [...known.keys()].sort((a, b) => a - b),
      8,
      0.02,
    );
    return chosen;
  }
}

/** Stops at the order `MAX_INTERPOLANT_ORDER`, and then returns the best that it found. */
export function greedyInterpolant(split: StableSplit, options: InterpolationOptions): Interpolant {
  const work = new Interpolation(split);
  const { B, C, finiteStates } = split.stable;
  const attempts: Attempt[] = [];
  let [cleanRounds, order, gain] = [0, 0, 0];
  for (let round = 0; cleanRounds < 2 && round < MAX_ROUNDS && order < MAX_INTERPOLANT_ORDER; round++) {
    options.onProgress?.({
      stage: 'Interpolating',
      fraction: order / Math.min(finiteStates, MAX_INTERPOLANT_ORDER),
    });
    if (cleanRounds === 0) attempts.unshift(work.attempt());
    order = attempts[0].model.A.rows;
    const [latest, previous] = attempts;
    const count = Math.min(16, Math.max(4, Math.round(order / (4 * MOMENTS * Math.min(B.cols, C.rows)))));
    const frequencies = [
      ...(previous ? work.disagreements(latest, previous, count) : []),
      ...work.gaps(previous ? 3 : 8),
    ];
    const predicted = latest.at(frequencies);
    gain = Math.max(gain, ...work.samples.map(({ value }) => spectralNorm(value)));
    const floor = options.accuracy(gain);
    work.accuracy = Math.min(1e-4, (0.01 * floor) / gain);
    frequencies.forEach((w, k) => work.sample(w, predicted[k], floor / 2));
    cleanRounds = Math.max(...work.errors(latest, -frequencies.length)) <= floor ? cleanRounds + 1 : 0;
  }
  const converged = cleanRounds === 2;
  if (!converged) attempts.unshift(work.withoutFalseResonances(attempts[0], options.accuracy(gain)));
  const chosen = converged ? attempts[0] : work.best(attempts.toReversed());
  function errorOf(model: Realization): Peak {
    const errors = work.errors(work.attemptWith(model));
    const largest = Math.max(...errors);
    return { frequency: work.samples[errors.indexOf(largest)].frequency, gain: largest };
  }
  return {
    model: chosen.model,
    converged,
    goal: options.accuracy(gain),
    evaluations: work.samples.length,
    errorOf,
  };
}
