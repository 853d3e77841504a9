// A model of the stable part that is driven by the error of the transfer function, not by the Gramians.
//
// Where waves travel through a model, as in supersonic flow or on a long line, the state needs thousands of columns
// while the outputs may need only hundreds. So a greedy search enlarges both bases where the response is missed.
import { boundaryValues } from '../../analysis/frequency/boundary-values.js';
import { gapPeaks, gapsAt, type Curve } from '../../analysis/frequency/curve.js';
import {
  boundaryPoint,
  logSpaced,
  poleBand,
  resonanceGrid,
  type Band,
} from '../../analysis/frequency/grid.js';
import { modalResponse } from '../../analysis/frequency/modal-response.js';
import type { Peak } from '../../analysis/frequency/peak-search.js';
import type { OnProgress } from '../../arguments/progress.js';
import { runAdi } from '../../equations/low-rank/adi.js';
import { wachspressShifts } from '../../equations/low-rank/shifts.js';
import { gramianEquations } from '../../equations/low-rank/split-gramians.js';
import type { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { fromParts } from '../../linalg/complex-matrix.js';
import { hstack, identity, range, zeros } from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { maxAbs } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { factorNear, halves, splitFor } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';
import { MAX_INTERPOLANT_ORDER } from '../limits.js';
import { GreedySearch, type SolveAt } from './greedy-surrogate.js';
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

const MAX_ROUNDS = 40;
/** Derivatives cost a solve, where a new point costs a factorization. */
const MOMENTS = 3;
/** Without convergence the error is rough, and it takes a sweep to measure it. */
const FINAL_SWEEP = 300;

/** Of the resonances that a search has met, so many of the sharpest are looked at. */
const MAX_RESONANCES = 40;

/** Their frequencies, for a split whose search has met them all. */
export function knownResonances({ evidence, whole }: StableSplit): number[] {
  const poles = evidence?.isThorough ? evidence.resonances.slice(0, MAX_RESONANCES) : [];
  return poles.map(({ im }) => (whole.sampleTime === 0 ? im : 2 * Math.atan(im)));
}

interface Attempt {
  readonly model: Realization;
  poles(): Complex[];
  at(frequencies: readonly number[]): ComplexMatrix[];
}

class InterpolantBuilder {
  readonly search = new GreedySearch();
  private readonly discrete: boolean;
  /** For each side an orthonormal basis, and then the blocks that are still to enter it. */
  private readonly columns: Record<'right' | 'left', DenseMatrix[]>;
  private readonly band: Band;
  /** How exact the values of an attempt must be, relative to its gain. */
  accuracy = 1e-8;

  constructor(private readonly split: StableSplit) {
    const { stable, continuous, spectrum } = split;
    this.discrete = stable.sampleTime !== 0;
    const { smallest, largest } = spectrum;
    this.band = this.discrete
      ? [Math.min(smallest, 1) / 2, 2 * Math.atan(Math.max(4 * largest, 20))]
      : [smallest / 4, 2 * largest];
    const count = Math.ceil(2 * Math.log10(largest / smallest)) + 2;
    const shifts = wachspressShifts(smallest, largest, count).map((shift) => complex(shift));
    const { iterates } = runAdi(continuous, gramianEquations(continuous), { shifts, maxIterations: count });
    const [right, left] = iterates.map((iterate) => [zeros(stable.size, 0), iterate.factor()]);
    this.columns = { right, left };
    // No sweep would hit a sharp resonance, so the space holds those that are known from the start.
    const all = { right: identity(stable.B.cols), left: identity(stable.C.rows) };
    for (const frequency of knownResonances(split))
      this.solveAt(frequency, ({ value, expand }) => {
        this.search.samples.set(frequency, value);
        expand(all);
      });
  }

  attempt(): Attempt {
    const [controllability, observability] = (['right', 'left'] as const).map((side) => {
      const [basis, ...fresh] = this.columns[side];
      const project = (x: DenseMatrix) => this.split.stable.projectStates(x, side === 'left');
      const added = fresh.length > 0 ? [newDirections(basis, hstack(...fresh), project)] : [];
      this.columns[side] = [hstack(basis, ...added)];
      return this.columns[side][0];
    });
    return this.attemptWith(balanceOperator(this.split.stable, { controllability, observability }).model);
  }

  attemptWith(model: Realization): Attempt {
    if (maxAbs(model.B) > 0) return { model, ...boundaryValues(model, this.discrete, this.accuracy) };
    return {
      model,
      poles: () => eigenvalues(model),
      at: (frequencies) => frequencies.map(() => fromParts(model.D)),
    };
  }

  /** Where two interpolants differ most, and where the original has been looked at least. Gives the largest error. */
  round(latest: Attempt, previous: Attempt | undefined, floor: number): number {
    const { B, C } = this.split.stable;
    const [low, high] = poleBand([...latest.poles(), ...(previous?.poles() ?? [])], this.discrete, 2);
    const reach: Band = this.discrete
      ? this.band
      : [Math.max(low, this.band[0] / 100), Math.min(high, 100 * this.band[1])];
    const nearEnd = this.discrete ? logSpaced([Math.PI - reach[1], 1], 60).map((gap) => Math.PI - gap) : [];
    // So many points add about a half to the order.
    const peaks = Math.round(latest.model.A.rows / (4 * MOMENTS * Math.min(B.cols, C.rows)));
    return this.search.round(this.solveAt, {
      approximant: latest.at,
      indicators: previous ? [(w) => gapsAt(w, latest.at, previous.at)] : [],
      grid: [...resonanceGrid(latest.poles(), this.discrete, reach, 30), ...nearEnd].sort((a, b) => a - b),
      isCircular: this.discrete,
      peaks: Math.min(16, Math.max(4, peaks)),
      gaps: previous ? 3 : 8,
      band: this.band,
      directions: (errors) => errors.filter((size) => size > floor).length,
    });
  }

  private readonly solveAt: SolveAt = (frequency, use) => {
    const { stable } = this.split;
    disposing(factorNear(stable, boundaryPoint(frequency, this.discrete)), ({ solve, shift }) => {
      const response = solve(splitFor(shift, stable.B));
      const extend = (columns: DenseMatrix[], start: DenseMatrix, transposed: boolean) => {
        columns.push(start);
        for (let moment = 1; moment < MOMENTS; moment++)
          columns.push(solve(stable.applyE(columns[columns.length - 1], transposed), transposed));
      };
      use({
        value: fromParts(...halves(multiply(stable.C, response))),
        expand: ({ right, left }) => {
          extend(this.columns.right, hstack(...halves(response).map((half) => multiply(half, right))), false);
          extend(this.columns.left, solve(splitFor(shift, transposeTimes(stable.C, left)), true), true);
        },
      });
    });
  };

  /** The original. Each new frequency costs a factorization, and joins the samples. */
  private readonly original: Curve = (frequencies) =>
    frequencies.map((w) => {
      const { samples } = this.search;
      if (!samples.has(w)) this.solveAt(w, ({ value }) => samples.set(w, value));
      return samples.get(w);
    });

  /** The errors at these frequencies, by default at all samples. */
  errors({ at }: Attempt, frequencies = [...this.search.samples.keys()]): number[] {
    return gapsAt(frequencies, this.original, at);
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
    const [kept, calmed] = [attempt, this.attemptWith(withPoles(damped))].map((one) =>
      this.errors(one, tips),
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
    const { random, samples } = this.search;
    const drawn = range(0, FINAL_SWEEP / 2).map(
      () => resonant[Math.floor(random.uniform() * resonant.length)],
    );
    this.original(
      [...logSpaced(this.band, FINAL_SWEEP / 2), ...drawn].map((w) => w * (1 - 0.01 * random.uniform())),
    );
    const scores = attempts.map((attempt) => Math.max(...this.errors(attempt)));
    const chosen = attempts[scores.indexOf(Math.min(...scores))];
    gapPeaks(
      [...samples.keys()].sort((a, b) => a - b),
      this.original,
      chosen.at,
      { count: 8, accuracy: 0.02 },
    );
    return chosen;
  }
}

/**
 * `accuracy` gives the error to reach from the largest gain seen so far. Stops at the order `MAX_INTERPOLANT_ORDER`, and
 * then returns the best that it found.
 */
export function greedyInterpolant(
  split: StableSplit,
  accuracy: (gain: number) => number,
  onProgress?: OnProgress,
): Interpolant {
  const work = new InterpolantBuilder(split);
  const [{ finiteStates }, { samples }] = [split.stable, work.search];
  const attempts: Attempt[] = [];
  let [cleanRounds, order, gain] = [0, 0, 0];
  for (let round = 0; cleanRounds < 2 && round < MAX_ROUNDS && order < MAX_INTERPOLANT_ORDER; round++) {
    onProgress?.({
      stage: 'Interpolating',
      fraction: order / Math.min(finiteStates, MAX_INTERPOLANT_ORDER),
    });
    if (cleanRounds === 0) attempts.unshift(work.attempt());
    order = attempts[0].model.A.rows;
    gain = Math.max(0, ...[...samples.values()].map(spectralNorm));
    const floor = accuracy(gain);
    work.accuracy = Math.min(1e-4, (0.01 * floor) / gain || Infinity);
    cleanRounds = work.round(attempts[0], attempts[1], floor / 2) <= floor ? cleanRounds + 1 : 0;
  }
  const converged = cleanRounds === 2;
  if (!converged) attempts.unshift(work.withoutFalseResonances(attempts[0], accuracy(gain)));
  const chosen = converged ? attempts[0] : work.best(attempts.toReversed());
  function errorOf(model: Realization): Peak {
    const errors = work.errors(work.attemptWith(model));
    const largest = Math.max(...errors);
    return { frequency: [...samples.keys()][errors.indexOf(largest)], gain: largest };
  }
  return {
    model: chosen.model,
    converged,
    goal: accuracy(gain),
    evaluations: samples.size,
    errorOf,
  };
}
