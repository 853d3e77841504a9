// The points of the stability boundary at which an error in a pole or in its residue shows most.
import type { Complex } from '../../lib/matrix-types.js';
import { complex } from '../linalg/complex.js';
import { thinned } from '../linalg/dense.js';
import { stabilityMargin } from './stability-region.js';

/**
 * About `count` points: beside the `poles` that are nearest to the boundary, beside others from the slowest to the
 * fastest, and one that stands for the steady state. The poles must not be on the boundary.
 */
export function tellingPoints(poles: readonly Complex[], discrete: boolean, count: number): Complex[] {
  const modes = poles
    .filter(({ im }) => im >= 0)
    .map((pole) => {
      const margin = Math.abs(stabilityMargin(pole, discrete));
      const frequency = discrete
        ? Math.max(Math.atan2(pole.im, pole.re), Math.min(margin, 1))
        : Math.max(pole.im, margin);
      return { margin, frequency };
    })
    .sort((a, b) => a.margin - b.margin);
  if (modes.length === 0) return [];
  const half = Math.ceil(count / 2);
  const rising = (some: typeof modes) => some.map(({ frequency }) => frequency).sort((a, b) => a - b);
  const frequencies = [
    rising(modes)[0] / 31,
    ...rising(modes.slice(0, half)),
    ...thinned(rising(modes.slice(half)), half),
  ];
  return [...new Set(frequencies)].map((w) => (discrete ? complex(Math.cos(w), Math.sin(w)) : complex(0, w)));
}
