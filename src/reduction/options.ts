import type { Band } from '../analysis/frequency/grid.js';
import type { BlockOptions, PoleList } from '../analysis/structure/modal-form.js';
import { checkOnlyOne, invalidArgument } from '../arguments/checks.js';
import {
  bandOption,
  countOption,
  functionOption,
  positiveOption,
  readSettings,
  switchOption,
  withDefault,
  type Option,
  type Settings,
} from '../arguments/option-table.js';
import type { OnProgress } from '../arguments/progress.js';
import { refusal } from '../arguments/wording.js';
import { complex } from '../linalg/complex.js';
import { isList, readComplex } from '../linalg/input.js';
import type { RankOptions } from '../linalg/rank.js';
import type { Complex } from '../linalg/types.js';
import type { System } from '../systems/any-system.js';
import type { DifferenceScheme } from '../systems/second-order/difference-schemes.js';
import type { SystemLabels } from '../systems/state-space/system.js';
import type { BalancingVariant } from './second-order/variants.js';

/** How small the model should be. Give at most one of the first three. */
export interface ReductionTarget {
  /** The number of finite states of the result, unstable ones included. */
  readonly order?: number | undefined;
  /** The largest error allowed, in the H-infinity norm. */
  readonly tolerance?: number | undefined;
  /** The same, relative to the peak gain of the stable proper part. 1e-3 if nothing is asked. */
  readonly relativeTolerance?: number | undefined;
  /** `false` skips measuring the error and testing the method's promises. */
  readonly verify?: boolean | undefined;
}

/** docs/reduction.md says which method takes which. Any other is refused. */
export interface MethodOptions extends RankOptions, BlockOptions {
  /** `'auto'` by default. */
  readonly method?: string | undefined;
  readonly onProgress?: OnProgress | undefined;
  /** Project with orthonormal bases. The transfer function is the same, but the result is not balanced. */
  readonly balancingFree?: boolean | undefined;
  /** Set the weak states to their steady state instead of zero, which keeps the DC gain. */
  readonly matchDcGain?: boolean | undefined;
  /** Change weighted or limited Gramians so that the result is sure to be stable, at some cost in accuracy. */
  readonly keepStability?: boolean | undefined;
  /** `false` lets Hankel-norm approximation change D, which about halves the error. */
  readonly keepFeedthrough?: boolean | undefined;
  /** W and V of the error V (G - Gr) W. */
  readonly inputWeight?: System | undefined;
  readonly outputWeight?: System | undefined;
  /** The frequencies that matter, in rad/s. The upper end may be Infinity. */
  readonly band?: readonly [number, number] | undefined;
  /** The times that matter, in seconds. */
  readonly timeWindow?: readonly [number, number] | undefined;
  /** What is added to a singular feedthrough; by default a small fraction of the gain, and only where needed. */
  readonly regularization?: number | undefined;
  /** Positive-real balancing with the Lyapunov controllability Gramian. */
  readonly mixed?: boolean | undefined;
  /** The level of H-infinity balancing, above 1. */
  readonly gamma?: number | undefined;
  /** The coprime factors: normalized (the default), or with an inner denominator. */
  readonly factors?: 'inner' | 'normalized' | undefined;
  /** The poles to keep, or a test for them. */
  readonly keep?: PoleList | undefined;
  readonly region?: ((pole: Complex) => boolean) | undefined;
  /** Whether the modes that are left out change nothing, D or C. The last two keep the DC gain. For a second-order model, which Gramians are balanced. */
  readonly variant?: 'truncate' | 'match-dc' | 'correct-output' | BalancingVariant | undefined;
  /** Drop the states whose Hankel singular value within their block is no larger. */
  readonly cutoff?: number | undefined;
  /** The method that index-aware reduction applies to the ordinary differential equation. */
  readonly innerMethod?: string | undefined;
  /** Forces the low-rank methods for large sparse models, or forbids them. By default the size decides. */
  readonly lowRank?: boolean | undefined;
  /** The most steps of an iterative method, or else of the iteration that builds the surrogate. */
  readonly maxIterations?: number | undefined;
  /** Where to match moments (`Infinity` for Markov parameters), or near which points to keep poles. */
  readonly points?: ArrayLike<Complex | number> | undefined;
  /** `false` matches half as many moments, with a projection that is the same on both sides. */
  readonly twoSided?: boolean | undefined;
  /** The unit of frequency in which sqa and back-conversion work, in rad/s. */
  readonly frequencyScale?: number | undefined;
  /** The block whose eigenvectors dominant-gramian projects on. */
  readonly gramian?: `${'controllability' | 'observability'}-${'position' | 'velocity'}` | undefined;
  /** The step, in seconds, and the difference scheme of srlrg and srlrh. */
  readonly timeStep?: number | undefined;
  readonly scheme?: DifferenceScheme | undefined;
}

export const DEFAULT_RELATIVE_TOLERANCE = 1e-3;

export const targetOptions = {
  order: countOption('the number of finite states of the result', 0),
  tolerance: positiveOption('the largest H-infinity error'),
  relativeTolerance: positiveOption('the same over the peak gain (1e-3 if nothing is asked)'),
  verify: withDefault(switchOption('measure the error'), true),
};

export const targetKeys = Object.keys(targetOptions) as (keyof ReductionTarget)[];

export function checkTarget(target: ReductionTarget): void {
  readSettings(targetOptions, target);
  checkOnlyOne(target, ['order', 'tolerance', 'relativeTolerance']);
}

/** What every method takes: how the model is prepared. */
export const routeOptions = {
  lowRank: switchOption('take the low-rank route, whatever the size'),
  maxIterations: countOption('the most steps of the iteration that builds the surrogate', 0),
  rankTolerance: positiveOption('relative singular values up to this count as zero'),
  onProgress: functionOption<OnProgress>('is told of the progress'),
};

export type RouteSettings = Partial<Settings<typeof routeOptions>>;

// The options that several methods declare.

export const balancingFree = withDefault(switchOption('project with orthonormal bases'), false);
export const matchDcGain = withDefault(switchOption('keep the steady-state gain'), false);
export const keepStability = withDefault(switchOption('make sure of a stable result'), false);
export const band = bandOption;
export const regularization = positiveOption('what is added to a singular feedthrough');
export const twoSided = switchOption('match moments from both sides');

/** Of each pair of conjugates, the upper point. */
export function pointsOption(help: string, mayBeInfinite = false): Option<Complex[]> {
  function read(name: string, given: unknown): Complex[] {
    if (!isList(given) || given.length === 0)
      throw invalidArgument(name, 'a list of at least one number', given);
    return Array.from(given, (point, k) =>
      mayBeInfinite && point === Infinity
        ? complex(Infinity)
        : readComplex(`${name}[${k}]`, point as Complex),
    )
      .map(({ re, im }) => complex(re, Math.abs(im)))
      .filter((point, k, upper) => upper.findIndex(({ re, im }) => re === point.re && im === point.im) === k);
  }
  return { help, flag: 'points', read };
}

/** A band in rad/s as the frequencies of the library: in discrete time, angles up to pi. */
export function bandOnBoundary({ sampleTime }: SystemLabels, given: Band): Band {
  const step = Math.abs(sampleTime);
  if (given[0] * step >= Math.PI)
    throw refusal(
      'INVALID_ARGUMENT',
      (spell) => `${spell('band')} starts at or above the Nyquist frequency, ${Math.PI / step} rad/s.`,
    );
  return step === 0 ? given : [given[0] * step, Math.min(Math.PI, given[1] * step)];
}
