// What a reduction method hands to the planner, which chooses the order and gathers the evidence.
import type { Warning } from '../../lib/errors.js';
import type { RankDecision } from '../linalg/rank.js';
import type { System } from '../systems/any-system.js';
import type { StateSpace } from '../systems/state-space/system.js';
import type { MethodOptions } from './options.js';
import type { ErrorMeasure, OwnBound, PromisedProperty } from './result.js';

/** One reduced model. The functions are called only when needed. */
export interface Candidate<Model = StateSpace> {
  readonly model: Model;
  readonly order: number;
  readonly stable: boolean | null;
  /** For a method that reduces the unstable part too. */
  readonly unstableOrder?: number;
  /** If it is known only now; otherwise the reducer's `bound` serves. */
  readonly errorBound?: number | null;
  /** The error against the original model. */
  measureError(): number;
  /** A cheaper figure for the search of an order. By default `measureError`. */
  estimateError?(): number;
  /** A test for each property that the method promises. */
  readonly checks?: Partial<Record<PromisedProperty, () => boolean>>;
  ownBound?(verify: boolean): OwnBound;
  /** How the method went about it, in sentences. */
  readonly notes?: readonly string[];
  readonly warnings?: readonly Warning[];
}

/** The costly part of a method, done once. It must hold no native memory. */
export interface Reducer<Model = StateSpace> {
  /** The name for the result, where it is not the one that was asked for, as with `auto`. */
  readonly method?: string;
  /** The values that the order is chosen by, largest first, if the method has any. */
  readonly hankelSingularValues: Float64Array | null;
  /** The orders that `build` takes, rising. They count the states that are always kept. */
  readonly orders: readonly number[];
  /** The options have settled the order, so that no tolerance is assumed. */
  readonly isOrderFixed?: boolean;
  /** The number of unstable poles of the original. */
  readonly unstableOrder: number;
  /** By default `'absolute'`. */
  readonly errorMeasure?: ErrorMeasure;
  /** A bound on the error that is known before the model is built. It must not rise with the order. */
  bound?(order: number): number;
  /** By default `'proved'`. */
  readonly boundKind?: 'proved' | 'estimated';
  build(order: number): Candidate<Model>;
  /** The method's own way to a tolerance. Without it, and without a bound, orders are tried by bisection. */
  buildToTolerance?(tolerance: number): Candidate<Model>;
  /** What `relativeTolerance` refers to: the peak gain of the stable proper part, or a value just below it. */
  peakGain(): number;
  readonly rankDecisions: readonly RankDecision[];
  readonly warnings?: readonly Warning[];
}

export interface Method {
  readonly name: string;
  /** The options that it takes besides `method`, `rankTolerance` and `onProgress`. */
  readonly options: readonly (keyof MethodOptions)[];
  /** `undefined` leaves the system to the next entry of the same name. */
  prepare(system: System, options: MethodOptions): Reducer<System> | undefined;
}
