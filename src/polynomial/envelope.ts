// The sizes against which the coefficients of a polynomial are judged, whatever the unit of s.
import { range, sum } from '../linalg/dense.js';
import { powerOfTwo } from '../linalg/norms.js';
import { frequencyUnit } from './balance.js';
import { normOf } from './descent.js';
import { beyondRange } from './overflow.js';
import { scalePolynomial, scaleVariable, type Polynomial } from './scalar.js';

const LEAST_SIZE = 1e-150;

/** The power of two nearest to the mean size of all roots other than 0. */
export function commonUnit(polynomials: readonly Polynomial[]): number {
  const counts = polynomials.map((p) =>
    Math.max(
      0,
      p.findLastIndex((value) => value !== 0),
    ),
  );
  const logs = polynomials.map((p, i) => counts[i] * Math.log2(frequencyUnit(p.toReversed())));
  // At a high degree a factor of 2 spreads the coefficients widely, so a near miss stays with 1.
  return powerOfTwo(2 ** Math.trunc(sum(logs) / (sum(counts) || 1)));
}

/** p(unit s) times a power of two, with a norm near 1. @throws OVERFLOW */
export function balancedPolynomial(p: Polynomial, unit: number): number[] {
  const even = (q: Polynomial) => scalePolynomial(1 / powerOfTwo(normOf(q)), q);
  const scaled = even(scaleVariable(even(p), unit));
  if (!scaled.every(Number.isFinite) || (scaled[0] === 0 && p[0] !== 0)) throw beyondRange();
  return scaled;
}

/** The monic polynomial whose roots are those of the monic p times `unit`. */
export function withRootsTimes(unit: number, p: Polynomial): number[] {
  return p.map((value, k) => value && value * unit ** k);
}

/**
 * The least log-concave sequence above the sizes of the coefficients, the first of which must not be zero. Changes
 * that are small next to it move the small roots as little, relatively, as the large ones. Roots below the square root
 * of `tolerance` count as that large, so that noise in place of a zero at the end is not taken for data.
 */
export function envelopeOf(p: Polynomial, tolerance: number): number[] {
  const logs = p.map((value) => Math.log2(Math.abs(value)));
  const steepest = Math.log2(Math.min(1, tolerance)) / 2;
  const sizes = [Math.abs(p[0])];
  for (let corner = 0; corner < p.length - 1;) {
    const slopes = range(corner + 1, p.length).map((k) => (logs[k] - logs[corner]) / (k - corner));
    const slope = Math.max(steepest, ...slopes);
    const length = slopes.indexOf(slope) + 1 || slopes.length;
    for (const step of range(1, length + 1)) sizes.push(2 ** (logs[corner] + slope * step));
    corner += length;
  }
  const floor = LEAST_SIZE * Math.max(...sizes);
  return sizes.map((size) => Math.max(size, floor));
}

/** Weights under which p has the norm 1, and each coefficient counts relative to the envelope. */
export function relativeWeights(p: Polynomial, tolerance: number): number[] {
  const sizes = envelopeOf(p, tolerance);
  const norm = normOf(p.map((value, k) => value / sizes[k]));
  return sizes.map((size) => 1 / (size * norm));
}
