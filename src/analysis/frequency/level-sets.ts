// The level-set method of Boyd, Balakrishnan, Bruinsma and Steinbuch, for any extreme of a function of frequency.
import { DsysError } from '../../../lib/errors.js';
import { modulus } from '../../linalg/complex.js';
import type { Complex } from '../../linalg/types.js';
import type { Band } from './grid.js';

const MAX_LEVELS = 50;

export interface LevelSets<Point> {
  /** The zeros whose places on the boundary are where the function crosses a level just beyond this point's value. */
  zerosBeyond(best: Point): Complex[];
  /** The best point on or near a rising grid, if it lies beyond that level. */
  improve(best: Point, grid: number[]): Point | undefined;
}

/** Frequencies among which one lies beyond the level if any does. Rounding moves zeros off the boundary, so all near it count. */
function gridBetween(levelZeros: readonly Complex[], discrete: boolean, [low, high]: Band): number[] {
  const upper = levelZeros.filter(({ re, im }) => im >= 0 && Number.isFinite(re + im));
  const crossings = discrete
    ? upper.filter((z) => Math.abs(modulus(z) - 1) < 0.1).map(({ re, im }) => Math.atan2(im, re))
    : upper.filter(({ re, im }) => Math.abs(re) < im).map(({ im }) => im);
  const inside = crossings.filter((frequency) => frequency > low && frequency < high).sort((x, y) => x - y);
  const ends = [...new Set([low, ...inside, high < Infinity ? high : 4 * (inside.at(-1) ?? low)])];
  // Between crossings that are far apart, the geometric mean converges faster.
  const means = (a: number, b: number) => [
    ...(a > 0 && b > 2 * a ? [Math.sqrt(a) * Math.sqrt(b)] : []),
    (a + b) / 2,
  ];
  return ends.flatMap((end, k) => (k === 0 ? [end] : [...means(ends[k - 1], end), end]));
}

/** Ever better points, the best first and `start` last. @throws NO_CONVERGENCE, which names `subject`. */
export function levelSetIteration<Point>(
  subject: string,
  start: Point,
  sets: LevelSets<Point>,
  discrete: boolean,
  band: Band,
): Point[] {
  for (const points = [start]; points.length <= MAX_LEVELS;) {
    const next = sets.improve(points[0], gridBetween(sets.zerosBeyond(points[0]), discrete, band));
    if (!next) return points;
    points.unshift(next);
  }
  throw new DsysError('NO_CONVERGENCE', `${subject} did not settle in ${MAX_LEVELS} levels.`);
}
