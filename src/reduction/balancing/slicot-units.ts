// SLICOT's reductions judge by absolute sizes, so they get systems whose rates and gains are near 1.
import { scale } from '../../linalg/arithmetic.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';

export type Quadruple = Record<'a' | 'b' | 'c' | 'd', DenseMatrix>;

/** The system G(rate s) / gain, for powers of two, with B and C of one size. */
export function toUnits({ A, B, C, D }: Realization, rate: number, gain: number): Quadruple {
  const [input, output] = [B, C].map((side) => powerOfTwo(maxAbs(side)));
  // In logarithms, since the product of these sizes may be out of range.
  const excess = Math.log2(input) + Math.log2(output) - Math.log2(rate) - Math.log2(gain);
  const share = Math.round(excess / 2);
  return {
    a: scale(1 / rate, A),
    b: scale(2 ** share, scale(1 / input, B)),
    c: scale(2 ** (excess - share), scale(1 / output, C)),
    d: scale(1 / gain, D),
  };
}

export function fromUnits({ a, b, c, d }: Quadruple, rate: number, gain: number): Realization {
  const root = powerOfTwo(Math.sqrt(rate) * Math.sqrt(gain));
  return { A: scale(rate, a), B: scale(root, b), C: scale(rate * (gain / root), c), D: scale(gain, d) };
}

export function typicalRate({ A }: Realization, discrete: boolean): number {
  return discrete ? 1 : powerOfTwo(maxAbs(A));
}
