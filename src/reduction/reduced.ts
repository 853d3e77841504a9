// A reduced part as a method builds it, and the whole model that the problem assembles from it.
import type { Warning } from '../../lib/errors.js';
import type { RankDecision } from '../linalg/rank.js';
import type { System } from '../systems/any-system.js';
import type { Realization } from '../systems/state-space/system.js';
import type { ErrorMeasure, OwnBound, PromisedProperty } from './result.js';

/** One reduced part. The functions are called only when needed. */
export interface Reduced<Part = Realization> {
  readonly part: Part;
  /** A bound on its distance from the surrogate, if that is known only now. Otherwise the reducer's serves. */
  readonly bound?: number | undefined;
  /** A test of the whole model for each property that the method promises, besides stability. */
  readonly checks?: Partial<Record<PromisedProperty, (model: System) => boolean>>;
  ownBound?(verify: boolean): OwnBound;
  /** The factors [Nr; Mr] of the part, where the error is measured on coprime factors. */
  readonly factors?: Realization;
  /** Why the part is smaller than it was asked to be, if it is. */
  readonly shortfall?: string | undefined;
  /** How the method went about it, in sentences. */
  readonly notes?: readonly string[];
  readonly warnings?: readonly Warning[];
}

/** An error, and how much of it rounding in the values of the original could explain. */
export interface MeasuredError {
  readonly error: number;
  readonly rounding: number;
  readonly warnings?: readonly Warning[];
  /** The largest difference that was put down to rounding in the original. */
  readonly doubt?: number | undefined;
}

/** One whole reduced model. */
export interface Candidate extends Omit<Reduced, 'part'> {
  readonly model: System;
  readonly order: number;
  readonly unstableOrder: number;
  readonly stable: boolean | null;
  /** Whether it has poles on or beyond the stability boundary that the original does not account for. */
  readonly losesStability: boolean;
  /** Against the surrogate, for the search of an order. */
  estimateError(): number;
  /** What rounding adds to the error: as a rule, or `atWorst` where that of the fastest poles has reached the slow ones. */
  rounding?(atWorst: boolean): number;
  /** Against the original. */
  measureError(): MeasuredError;
}

/** What the planner needs to know of a problem, in the measure of one method. */
export interface Assembly<Part> {
  readonly errorMeasure: ErrorMeasure;
  /** The number of poles of the original that are not stable. */
  readonly unstableOrder: number;
  readonly rankDecisions: readonly RankDecision[];
  /** The order of the model that a part of this order gives. */
  orderOf(partOrder: number): number;
  /** What `relativeTolerance` refers to. */
  peakGain(): number;
  /** How far the surrogate is from the original, and whether it is the original. */
  distance(): number;
  isExact(): boolean;
  /** The orders of parts outside which a search for this tolerance is in vain. */
  searchRange(tolerance: number): readonly [number, number];
  /** What the route has to say. */
  remarks(): Pick<Candidate, 'notes' | 'warnings'>;
  assemble(reduced: Reduced<Part>): Candidate;
}
