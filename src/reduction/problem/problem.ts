// A model as the methods see it. There are three ways to prepare one (dense.ts, sparse.ts and structured.ts), and
// nothing after that differs by route.
import { warnIf, type Warning } from '../../../lib/errors.js';
import { padded } from '../../analysis/energy/hankel-values.js';
import type { Curve } from '../../analysis/frequency/curve.js';
import type { Band } from '../../analysis/frequency/grid.js';
import type { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { zeros } from '../../linalg/dense.js';
import { memoized } from '../../linalg/once.js';
import type { RankDecision, RankOptions } from '../../linalg/rank.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { realizePolynomialPart } from '../../systems/minimal/polynomial-realization.js';
import type { SecondOrderSystem } from '../../systems/second-order/second-order.js';
import type { StructuredSystem } from '../../systems/second-order/structured.js';
import type { StructuredMatrices } from '../../systems/second-order/terms.js';
import {
  isSparse,
  makeSystem,
  type DenseSystem,
  type Realization,
  type StateSpace,
} from '../../systems/state-space/system.js';
import { truncationBound, type SquareRoot } from '../balancing/square-root.js';
import { DEFAULT_RELATIVE_TOLERANCE, type ReductionTarget } from '../options.js';
import type { Contour } from './contour.js';
import type { DenseTerms, Spectrum } from './spectrum.js';

/** What every reduced model keeps whole. */
export interface Kept {
  /** Strictly proper and without E, with the poles on the boundary. */
  readonly unstable: Realization;
  /** The polynomial part without its constant. */
  readonly polynomial: Realization;
}

/** A balanced realization of the stable proper part, up to its last state above rounding. */
export interface BalancedModel extends Pick<SquareRoot, 'values' | 'orders'> {
  /** Without E. */
  truncate(order: number): Realization;
}

/** What a route knows of the original besides its surrogate, and what it has to tell the user. */
export interface Provenance {
  /** How far the surrogate is from the original in the H-infinity norm: an estimate, or 0 if it is the original. */
  readonly distance: number;
  readonly source: 'matrices' | 'gramians' | 'interpolant';
  /** Whether the surrogate has unstable poles that could not be found in the original. */
  readonly isUnstable?: boolean;
  /** Where it is known to miss the original most. */
  readonly worstFrequency?: number;
  /** How many evaluations of the original a measurement may spend, and how many more on very sharp resonances. */
  readonly evaluations: number;
  readonly resonances?: number;
  /** The frequencies of lightly damped poles that were found in the original, whether the surrogate has them or not. */
  readonly knownResonances?: readonly number[];
  readonly notes: readonly string[];
  readonly warnings: readonly Warning[];
}

/** A first-order model. It is immutable, holds no native memory, and computes each costly member once. */
export interface Problem {
  readonly original: StateSpace;
  readonly discrete: boolean;
  readonly kept: Kept;
  /** The constant of the polynomial part, which belongs to the stable proper part. */
  readonly D: DenseMatrix;
  /** Poles near which a difference to the original means nothing. */
  readonly marginalPoles: readonly Complex[];
  /** The number of finite, stable states of the original. */
  readonly stableStates: number;
  readonly rankDecisions: readonly RankDecision[];
  /** The stable proper part itself, where the route has it, and the poles off the boundary if they are known. */
  readonly exact?: {
    readonly proper: Realization;
    readonly poles?: Complex[] | undefined;
    /** How far rounding has moved `proper`. */
    rounding(): number;
  };
  /** The fractions or factors that `original` realizes, which are then what errors are measured against. */
  readonly given?: System | undefined;
  /** Whether the original may have unstable poles besides those that are kept. */
  readonly mayHideUnstable?: boolean;
  provenance(): Provenance;
  /** The surrogate serves only to measure errors, and is not built unless one is asked for. */
  readonly isSurrogateOptional?: boolean;
  /** The surrogate: the stable proper part as dense matrices without E. */
  proper(): Realization;
  /** The square-root method on the Lyapunov Gramians of `proper`. */
  balancing(): SquareRoot;
  balanced(): BalancedModel;
  /** The surrogate with what is kept. */
  whole(): DenseSystem;
  /** The DC gain of the stable proper part of the original, not of the surrogate. */
  dcGain(): DenseMatrix;
  /** For methods that touch the full model. The stable part of the split lacks `D`. */
  withOperator<Result>(use: (split: StableSplit) => Result): Result;
  /** The stable proper part by the dense route, for a low-rank problem that is small enough for it. */
  readonly denseProper?: (() => Realization) | undefined;
  /** Whether the caller has left the route open, so that it may change for speed or accuracy. */
  readonly mayGoDense?: boolean;
}

/** The accuracy that a result is to have. With neither, the default. */
export type Accuracy = Pick<ReductionTarget, 'tolerance' | 'relativeTolerance'>;

/** Prepares one problem for each accuracy, once. */
export function byAccuracy(prepare: (accuracy: Accuracy) => Problem): (accuracy: Accuracy) => Problem {
  return memoized(
    prepare,
    ({ tolerance, relativeTolerance = DEFAULT_RELATIVE_TOLERANCE }) => `${tolerance} ${relativeTolerance}`,
  );
}

export type SystemWithTerms = SecondOrderSystem | StructuredSystem;

/** A small dense model of the same form as a large one, or the model itself. */
export interface StructuredSurrogate {
  readonly terms: DenseTerms;
  readonly size: number;
  readonly rigidModes: DenseMatrix;
  readonly spectrum: Spectrum;
  readonly curve: Curve;
  peakGain(): number;
  /** The largest error found in the round that made it, before the space grew. 0 for the model itself. */
  readonly distance: number;
  /** The values of the original that were known by then. */
  readonly samples: ReadonlyMap<number, ComplexMatrix>;
  /** Its Gram matrix times x, in the norm that weighs the coordinates of the model like this. */
  weighed(weights: Float64Array, x: DenseMatrix): DenseMatrix;
  /** The first of the ever finer surrogates from this one on that is within `accuracy`, or has `limit` coordinates. */
  refined(accuracy: (surrogate: StructuredSurrogate) => number, limit?: number): StructuredSurrogate;
}

/** A model whose form is kept, with one of its surrogates. */
export interface StructuredProblem<Given extends SystemWithTerms = SystemWithTerms> {
  readonly original: Given;
  /** In units that even out K. Coordinate i of the original is `units[i]` times that of these terms. */
  readonly terms: StructuredMatrices & { readonly units: Float64Array };
  readonly contour: Contour;
  /** The band that the caller asked for. */
  readonly band: Band | undefined;
  /** For each term of K, whether its matrix is symmetric. */
  readonly symmetric: readonly boolean[];
  /** Whether all of them are, but perhaps that of the first derivative in a second-order model. */
  readonly isSymmetric: boolean;
  /** The poles of the original that are known not to be stable. */
  readonly kept: Pick<Spectrum, 'marginal' | 'unstable'>;
  readonly surrogate: StructuredSurrogate;
  /** Why a stable result does not show that the original is stable, if it does not. */
  stabilityDoubts(): Warning[];
}

/** How much more accurate than a reduced model its reference is. The error of the one is then known to three digits. */
const REFERENCE_ACCURACY = 1e-3;

/** A truncation that is far more accurate than any model of this order. */
export function referenceFor({ values, orders, truncate }: BalancedModel, order: number): Realization {
  const allowed = REFERENCE_ACCURACY * (values[order] ?? 0);
  return truncate(
    orders.find((size) => truncationBound(values, size) <= allowed) ?? orders[orders.length - 1],
  );
}

/** The whole model in which `proper`, which has no E, is the stable proper part. */
export function withKept(
  { kept, original }: Pick<Problem, 'kept' | 'original'>,
  proper: Realization,
): DenseSystem {
  return makeSystem(sumOfParts(proper, kept.unstable, kept.polynomial), original);
}

/** The kept parts, and the constant, from the unstable part and the coefficients M0, M1, ... */
export function keptParts(
  unstable: Realization,
  [D, ...rising]: readonly DenseMatrix[],
  options: RankOptions,
): Pick<Problem, 'kept' | 'D' | 'rankDecisions'> {
  const { rankDecisions, ...polynomial } = realizePolynomialPart([zeros(D.rows, D.cols), ...rising], options);
  return { kept: { unstable, polynomial }, D, rankDecisions };
}

export function densityWarnings(system: StateSpace): Warning[] {
  const message = `This sparse model of ${system.states} states was reduced as dense matrices, which takes time of order n^3.`;
  return warnIf(isSparse(system) && system.states > QUIETLY_DENSE_STATES, 'MADE_DENSE', message);
}

/** One for each stable state of a dense model. A low-rank surrogate has only the leading ones. */
export function paddedValues({ exact, stableStates }: Problem, values: Float64Array, more = 0): Float64Array {
  return exact ? padded(values, stableStates + more) : values;
}

/** With the ports of the problem, and without states. */
export const zeroSystem = ({ D }: Pick<Problem, 'D'>): Realization => staticGain(zeros(D.rows, D.cols));
