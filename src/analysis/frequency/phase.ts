// The branch of the phase. Values fix it only up to whole turns; poles and zeros count the turns.
import { DsysError } from '../../../lib/errors.js';
import { scale } from '../../linalg/arithmetic.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { range, sum } from '../../linalg/dense.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { EPS, type Complex } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { selectPorts } from '../../systems/connect/assemble.js';
import { PHASE_ROOTS_STATES } from '../../systems/limits.js';
import { isRational } from '../../systems/rational/rational.js';
import type { Factors, ZeroPoleGain } from '../../systems/rational/types.js';
import { hasCompanionForm } from '../../systems/second-order/companion.js';
import { makeSystem, toDenseSystem } from '../../systems/state-space/system.js';
import { inUnitGain } from '../../systems/transform/even-ports.js';
import { toZeroPoleGain } from '../structure/transfer-matrix.js';
import { middleRate } from './pole-estimates.js';

/** The phase of one channel in degrees, at a frequency in rad/s. It need only be right to within half a turn. */
export type PhaseGuide = (frequency: number) => number;

const DEGREES = 180 / Math.PI;
/** The relative rounding of computed coefficients. It scatters a root of multiplicity k by its k-th root. */
const ROUNDING = 1e4 * EPS;
const MOST_REPEATED = 6;

/** Whether a root lies beyond the stability boundary, and is not one of a cluster that rounding scattered about it. */
function liesBeyond(root: Complex, roots: readonly Complex[], discrete: boolean, norm: number): boolean {
  const excess = (point: Complex) => (discrete ? modulus(point) - 1 : point.re);
  if (!(excess(root) > 0)) return false;
  const size = Math.max(modulus(root), norm);
  const nearest = roots.toSorted((a, b) => distance(a, root) - distance(b, root));
  return !range(1, Math.min(roots.length, MOST_REPEATED) + 1).some((k) => {
    const cluster = nearest.slice(0, k);
    const centre = complex(sum(cluster.map(({ re }) => re)) / k, sum(cluster.map(({ im }) => im)) / k);
    return (
      distance(root, centre) <= ROUNDING ** (1 / k) * size && Math.abs(excess(centre)) <= ROUNDING * size
    );
  });
}

/** The angle through which s - root has turned since frequency 0. A root on the boundary counts as stable. */
function turning({ re, im }: Complex, beyond: boolean, discrete: boolean): (frequency: number) => number {
  const size = Math.hypot(re, im);
  if (!discrete) {
    const side = (beyond ? -1 : 1) * Math.abs(re / size);
    return (w) => (size ? Math.atan2(w * side, size - (w * im) / size) : (Math.sign(w) * Math.PI) / 2);
  }
  const [radius, angle] = [Math.min(size, 1 / size), Math.atan2(im, re)];
  const swing = (w: number) => Math.atan2(radius * Math.sin(w - angle), 1 - radius * Math.cos(w - angle));
  return (w) => (beyond ? -swing(w) : w + swing(w));
}

/** `norm` is the size of the matrices that the roots come from, if they do. */
function guideOf({ zeros, poles, gain }: Factors, sampleTime: number, norm = 0): PhaseGuide {
  const [discrete, step] = [sampleTime !== 0, Math.abs(sampleTime) || 1];
  let isNegative = gain < 0;
  const [leads, lags] = [zeros, poles].map((roots) =>
    roots.map((root) => {
      const beyond = liesBeyond(root, roots, discrete, norm);
      if (beyond && root.im === 0 && root.re > 0) isNegative = !isNegative;
      return turning(root, beyond, discrete);
    }),
  );
  const turned = (w: number) => sum(leads.map((lead) => lead(w))) - sum(lags.map((lag) => lag(w)));
  // A negative gain starts from the side on which the curve then stays within half a turn of 0.
  const rates = [...zeros, ...poles].map((root) => distance(root, complex(Number(discrete))) || Infinity);
  const first = 1e-3 * Math.min(...rates, discrete ? 1 : Number.MAX_VALUE);
  const start = !isNegative ? 0 : turned(first) > 0 ? -180 : 180;
  return (frequency) => start + DEGREES * turned(frequency * step);
}

const factorsAt = ({ zeros, poles, gain }: ZeroPoleGain, i: number, j: number): Factors => ({
  zeros: zeros[i][j],
  poles: poles[i][j],
  gain: gain[i][j],
});

/**
 * The guide of each channel, if its roots are to be had: not with delays, nor where the roots of that many `channels`
 * would cost far more than the response.
 */
export function phaseGuides(
  system: System,
  channels: number,
): (i: number, j: number) => PhaseGuide | undefined {
  const { sampleTime } = system;
  const factored = once(() => toZeroPoleGain(system).model);
  // The gain of a channel holds a power of the unit of time, which at a high order is out of range unless the poles are near 1.
  const inOwnTime = once(() => {
    const dense = toDenseSystem(toStateSpace(system), 'The phase');
    const rate = sampleTime === 0 ? powerOfTwo(middleRate(dense)) : 1;
    return { rate, whole: { ...dense, A: scale(1 / rate, dense.A), B: scale(1 / rate, dense.B) } };
  });
  return (i, j) => {
    if (system.kind === 'structured' && !hasCompanionForm(system)) return undefined;
    try {
      if (isRational(system)) return guideOf(factorsAt(factored(), i, j), sampleTime);
      if (toStateSpace(system).states * Math.cbrt(channels) > PHASE_ROOTS_STATES) return undefined;
      const { rate, whole } = inOwnTime();
      const channel = makeSystem(inUnitGain(selectPorts(whole, [i], [j])).system, { sampleTime });
      const factors = factorsAt(toZeroPoleGain(channel, { minimal: false }).model, 0, 0);
      const guide = guideOf(factors, sampleTime, Math.max(0, ...factors.poles.map(modulus)));
      return (frequency) => guide(frequency / rate);
    } catch (error) {
      if (error instanceof DsysError) return undefined;
      throw error;
    }
  };
}

/** The angles of `values` in degrees, each on the branch nearest to the guide, or else to the angle before it. */
export function unwrappedPhase(
  values: readonly Complex[],
  frequencies: ArrayLike<number>,
  guide: PhaseGuide | undefined,
): number[] {
  let last: number | undefined;
  return values.map(({ re, im }, k) => {
    const angle = DEGREES * Math.atan2(im + 0, re);
    const near = guide ? guide(frequencies[k]) : (last ?? angle);
    return (last = angle + 360 * Math.round((near - angle) / 360));
  });
}
