// Proves a bound on the gain from the modal form, without an eigenvalue problem.
//
// A norm is convex, so between two frequencies h apart it exceeds the larger of its end values by at most h^2 / 8
// times the largest second derivative of G, and the poles bound that. Intervals are halved until that settles them.
import { modulus } from '../../linalg/complex.js';
import { sum } from '../../linalg/dense.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import { boundaryPoint, type Band } from './grid.js';
import type { ModalResponse } from './modal-response.js';
import type { Gains, Peak } from './peak-search.js';

/** A flat response needs far more, and is left to the level sets. */
const POINTS_PER_POLE = 20;

/**
 * `best`, or a higher point, such that no gain on the band is above it by more than `accuracy`; `undefined` if that
 * takes too many points. `constant` is the norm of D.
 */
export function provedPeak(
  { poles, sizes }: ModalResponse,
  gains: Gains,
  [low, high]: Band,
  settings: { best: Peak; constant: number; discrete: boolean; accuracy: number },
): Peak | undefined {
  const { constant, discrete, accuracy } = settings;
  let { best } = settings;
  const margins = poles.map((pole) => Math.abs(stabilityMargin(pole, discrete)));
  function bulge(from: number, to: number): number {
    const middle = boundaryPoint((from + to) / 2, discrete);
    let curvature = 0;
    for (let k = 0; k < poles.length; k++) {
      const [x, y] = [middle.re - poles[k].re, middle.im - poles[k].im];
      const gap = Math.max(margins[k], Math.sqrt(x * x + y * y) - (to - from) / 2);
      curvature += (sizes[k] * (discrete ? 2 + gap : 2)) / (gap * gap * gap);
    }
    return (curvature * (to - from) ** 2) / 8;
  }

  // Beyond this frequency all poles together cannot lift the gain from that of D to the level.
  const end =
    high < Infinity ? high : low + Math.max(...poles.map(modulus)) + sum(sizes) / (best.gain - constant);
  if (!(end < 1e100)) return undefined;
  const sampled = (frequencies: number[]) =>
    gains(frequencies).map((gain, k) => ({ frequency: frequencies[k], gain }));
  let open = [sampled([low, end])];
  for (let budget = POINTS_PER_POLE * poles.length; open.length > 0; budget -= open.length) {
    if (budget < 0) return undefined;
    for (const point of open.flat()) if (point.gain > best.gain * (1 + accuracy)) best = point;
    const level = best.gain * (1 + 10 * accuracy);
    open = open.filter(([a, b]) => !(Math.max(a.gain, b.gain) + bulge(a.frequency, b.frequency) <= level));
    const middles = sampled(open.map(([a, b]) => (a.frequency + b.frequency) / 2));
    open = open.flatMap(([a, b], k) => [
      [a, middles[k]],
      [middles[k], b],
    ]);
  }
  return best;
}
