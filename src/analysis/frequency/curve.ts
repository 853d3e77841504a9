// Transfer functions as curves over frequency, and the sampled peaks of the difference of two.
import { complexSubtract } from '../../linalg/complex-matrix.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { Complex, ComplexMatrix } from '../../linalg/types.js';
import type { Evaluator } from './evaluator.js';
import { highestPeaks, type Peak } from './peak-search.js';

/** The values at these frequencies; `undefined` at a pole. */
export type Curve = (frequencies: readonly number[]) => (ComplexMatrix | undefined)[];

/** It remembers its values, in `known`. */
export function curveOf(
  evaluator: Evaluator,
  pointAt: (frequency: number) => Complex,
  known = new Map<number, ComplexMatrix | undefined>(),
): Curve {
  return (frequencies) => {
    const missing = frequencies.filter((frequency) => !known.has(frequency));
    if (missing.length > 0)
      evaluator(missing.map(pointAt)).forEach((sample, k) => known.set(missing[k], sample?.value));
    return frequencies.map((frequency) => known.get(frequency));
  };
}

/** The gains of `reference - other`, or of `reference` alone: NaN at a pole of the first, Infinity at one of the other. */
export function gapsAt(frequencies: readonly number[], reference: Curve, other?: Curve): number[] {
  const subtracted = other?.(frequencies);
  return reference(frequencies).map((value, k) => {
    if (!value || Number.isNaN(value.data[0])) return NaN;
    if (!subtracted) return spectralNorm(value);
    return subtracted[k] && !Number.isNaN(subtracted[k].data[0])
      ? spectralNorm(complexSubtract(value, subtracted[k]))
      : Infinity;
  });
}

/** The `count` highest peaks of those gains, found on a rising grid and refined to `accuracy`, highest first. */
export function gapPeaks(
  grid: readonly number[],
  reference: Curve,
  other?: Curve,
  { count = 4, accuracy = 1e-3 }: { count?: number; accuracy?: number } = {},
): Peak[] {
  return highestPeaks((frequencies) => gapsAt(frequencies, reference, other), grid, count, accuracy);
}
