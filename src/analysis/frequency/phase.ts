// The branch of the phase. Values fix it only up to whole turns; poles and zeros count the turns.
import { DsysError } from '../../../lib/errors.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { range, sum } from '../../linalg/dense.js';
import { EPS, type Complex } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { selectPorts } from '../../systems/connect/assemble.js';
import { PHASE_ROOTS_STATES } from '../../systems/limits.js';
import { isRational } from '../../systems/rational/rational.js';
import type { Factors } from '../../systems/rational/types.js';
import { hasCompanionForm } from '../../systems/second-order/companion.js';
import { makeSystem, toDenseSystem } from '../../systems/state-space/system.js';
import { toZeroPoleGain } from '../structure/transfer-matrix.js';

/** The phase of one channel in degrees, at a frequency in rad/s. It need only be right to within half a turn. */
export type PhaseGuide = (frequency: number) => number;

const DEGREES = 180 / Math.PI;
/** The relative rounding of computed coefficients. It scatters a root of multiplicity k by its k-th root. */
const ROUNDING = 1e4 * EPS;
const MOST_REPEATED = 6;

/** Whether a root lies beyond the stability boundary, and is not one of a cluster that rounding scattered about it. */
function liesBeyond(root: Complex, roots: readonly Complex[], discrete: boolean, scale: number): boolean {
  const excess = (point: Complex) => (discrete ? modulus(point) - 1 : point.re);
  if (!(excess(root) > 0)) return false;
  const size = Math.max(modulus(root), scale);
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

/** `scale` is the size of the matrices that the roots come from, if they do. */
function guideOf({ zeros, poles, gain }: Factors, sampleTime: number, scale = 0): PhaseGuide {
  const [discrete, step] = [sampleTime !== 0, Math.abs(sampleTime) || 1];
  let isNegative = gain < 0;
  const [leads, lags] = [zeros, poles].map((roots) =>
    roots.map((root) => {
      const beyond = liesBeyond(root, roots, discrete, scale);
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

/**
 * The guide of one channel, if its roots are to be had: not with delays, nor where the roots of that many `channels`
 * would cost far more than the response.
 */
export function phaseGuide(system: System, i: number, j: number, channels: number): PhaseGuide | undefined {
  if (system.kind === 'structured' && !hasCompanionForm(system)) return undefined;
  try {
    if (isRational(system)) {
      const { zeros, poles, gain } = toZeroPoleGain(system).model;
      return guideOf({ zeros: zeros[i][j], poles: poles[i][j], gain: gain[i][j] }, system.sampleTime);
    }
    const realization = toStateSpace(system);
    if (realization.states * Math.cbrt(channels) > PHASE_ROOTS_STATES) return undefined;
    const channel = makeSystem(selectPorts(toDenseSystem(realization, 'The phase'), [i], [j]), {
      sampleTime: realization.sampleTime,
    });
    const { zeros, poles, gain } = toZeroPoleGain(channel, { minimal: false }).model;
    const scale = Math.max(0, ...poles[0][0].map(modulus));
    return guideOf({ zeros: zeros[0][0], poles: poles[0][0], gain: gain[0][0] }, system.sampleTime, scale);
  } catch (error) {
    if (error instanceof DsysError) return undefined;
    throw error;
  }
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
