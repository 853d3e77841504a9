// Where on the stability boundary a transfer function is worth looking at.
//
// Inside the library a frequency is in rad/s in continuous time, and an angle from 0 to pi in discrete time.
import { complex, modulus } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import type { Complex } from '../../linalg/types.js';

export type Band = readonly [low: number, high: number];

export function boundaryPoint(frequency: number, discrete: boolean): Complex {
  return discrete ? complex(Math.cos(frequency), Math.sin(frequency)) : complex(0, frequency);
}

/** The continuous-time pole that acts as this one does. */
export function continuousPole(pole: Complex, discrete: boolean): Complex {
  if (!discrete) return pole;
  return complex(Math.log(Math.max(modulus(pole), 1e-3)), Math.atan2(pole.im, pole.re));
}

/** From the slowest to the fastest pole that is not at the origin, and `widening` times further on both sides. */
export function poleBand(poles: readonly Complex[], discrete: boolean, widening: number): Band {
  const sizes = poles
    .map((pole) => modulus(continuousPole(pole, discrete)))
    .filter((size) => size > 0 && size < Infinity);
  const [low, high] = [Math.min, Math.max].map((pick) => sizes.reduce((x, y) => pick(x, y), sizes[0] ?? 1));
  return discrete ? [Math.min(low, 1) / widening, Math.PI] : [low / widening, high * widening];
}

export function logSpaced([low, high]: Band, count: number): number[] {
  const step = (Math.log(high) - Math.log(low)) / (count - 1);
  return range(0, count).map((k) => (k === count - 1 ? high : low * Math.exp(k * step)));
}

/** A logarithmic grid on the band, with the middle and both flanks of each resonance in it, in rising order. */
export function resonanceGrid(
  poles: readonly Complex[],
  discrete: boolean,
  band: Band,
  perDecade: number,
): number[] {
  const decades = Math.log10(band[1] / band[0]);
  const resonances = poles
    .map((pole) => continuousPole(pole, discrete))
    .filter(({ re, im }) => im > 2 * Math.abs(re))
    .flatMap(({ re, im }) => [im - Math.abs(re), im, im + Math.abs(re)])
    .filter((frequency) => frequency > band[0] && frequency < band[1]);
  const even = logSpaced(band, Math.min(40, Math.max(1, Math.ceil(decades))) * perDecade + 1);
  return [...new Set([...even, ...resonances])].sort((x, y) => x - y);
}
