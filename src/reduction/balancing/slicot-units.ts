// SLICOT's reductions judge by absolute sizes, so they get systems whose rates and gains are near 1.
import { scale } from '../../linalg/arithmetic.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';

export type Quadruple = Record<'a' | 'b' | 'c' | 'd', DenseMatrix>;

/** The system G(rate s) / gain. */
export function toUnits({ A, B, C, D }: Realization, rate: number, gain: number): Quadruple {
  const even = powerOfTwo(Math.sqrt(((maxAbs(C) / gain) * rate) / maxAbs(B) || 1));
  const share = Number.isFinite(even) && maxAbs(B) > 0 ? even : 1;
  return {
    a: scale(1 / rate, A),
    b: scale(share / rate, B),
    c: scale(1 / (share * gain), C),
    d: scale(1 / gain, D),
  };
}

export function fromUnits({ a, b, c, d }: Quadruple, rate: number, gain: number): Realization {
  const root = powerOfTwo(Math.sqrt(rate * gain));
  return { A: scale(rate, a), B: scale(root, b), C: scale((rate * gain) / root, c), D: scale(gain, d) };
}

export function typicalRate({ A }: Realization, discrete: boolean): number {
  return discrete ? 1 : powerOfTwo(maxAbs(A));
}
