import type { Warning } from '../../lib/errors.js';
import type { RankDecision } from '../linalg/rank.js';
import type { StateSpace } from '../systems/state-space/system.js';

/**
 * What `tolerance`, `errorBound` and `measuredError` refer to: the peak of G - Gr over all frequencies, or, if the
 * caller gave them, that peak with weights or within a band, or the peak of the step response error in a time window.
 * Where a method moves unstable poles, G - Gr has no finite norm, and they refer to the coprime factors.
 * An undamped second-order model has none either, and they refer to both models with a little damping added.
 */
export type ErrorMeasure = 'absolute' | 'weighted' | 'band' | 'window' | 'coprime-factor' | 'damped';

export type PromisedProperty = 'stability' | 'passivity' | 'contractivity' | 'minimumPhase' | 'dcGain';

/** A method's bound on another error than G - Gr. */
export interface OwnBound {
  readonly measure: 'relative' | 'coprime-factor' | 'hankel';
  readonly bound: number;
  /** `null` without verification. */
  readonly measured: number | null;
}

export interface Reduction<Model = StateSpace> {
  readonly model: Model;
  readonly method: string;
  /** The number of finite states, unstable ones included. A polynomial part adds states that do not count. */
  readonly order: number;
  /** How many of them belong to poles on or beyond the stability boundary. */
  readonly unstableOrder: number;
  readonly errorMeasure: ErrorMeasure;
  /** `null` where the method has none. */
  readonly errorBound: number | null;
  /** `'estimated'` if it rests on low-rank factors. */
  readonly errorBoundKind: 'proved' | 'estimated' | null;
  /** From the original model; `null` without verification. */
  readonly measuredError: number | null;
  readonly ownBound: OwnBound | null;
  /** The method's characteristic values, largest first; `null` if it has none. */
  readonly hankelSingularValues: Float64Array | null;
  /**
   * Whether all finite poles of the result are stable. It is `null` with delays or memory, and where the result seems
   * stable but a large original could not be shown to be.
   */
  readonly stable: boolean | null;
  /**
   * For each property that the method promises, whether the result has it; `null` without verification.
   * Stability is promised only for a stable original.
   */
  readonly verified: Partial<Record<PromisedProperty, boolean | null>>;
  readonly rankDecision: RankDecision | null;
  /** How the method treated the model, where there was a choice. */
  readonly notes: string[];
  readonly warnings: Warning[];
}

/** How many of `hankelSingularValues` belong to the result. Unstable poles that were kept whole have none. */
export function valuesKept(result: Omit<Reduction<unknown>, 'model'>): number {
  const isReduced =
    result.errorMeasure === 'coprime-factor' || result.warnings.some(({ code }) => code === 'STABILITY_LOST');
  return isReduced ? result.order : result.order - result.unstableOrder;
}
