// Conversions between continuous and discrete time by z = exp(s T) on each zero and pole.
import { DsysError } from '../../../lib/errors.js';
import { complex, modulus } from '../../linalg/complex.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { LEAST_NORMAL, type Complex } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { zpk } from '../../systems/rational/rational.js';
import type { Factors, ZeroPoleGain } from '../../systems/rational/types.js';
import { toZeroPoleGain } from '../structure/transfer-matrix.js';

/** |exp(root T) - 1| / |root|: how a factor's value at the origin changes. */
function stretch({ re, im }: Complex, step: number): number {
  const gap = Math.hypot(Math.expm1(re * step), 2 * Math.exp((re * step) / 2) * Math.sin((im * step) / 2));
  return re === 0 && im === 0 ? step : gap / Math.hypot(re, im);
}

/** The discrete gain over the continuous one, where the low frequencies agree. `extra` zeros lie at -1. */
function gainRatio({ zeros, poles }: Omit<Factors, 'gain'>, step: number, extra: number): number {
  let ratio = 2 ** -extra;
  for (let k = 0; k < Math.max(zeros.length, poles.length); k++)
    ratio *=
      (k < poles.length ? stretch(poles[k], step) : 1) / (k < zeros.length ? stretch(zeros[k], step) : 1);
  return ratio;
}

/** All zeros at infinity but one go to -1, which leaves a delay of one step. */
function sampledFactors({ zeros, poles, gain }: Factors, step: number): Factors {
  const image = ({ re, im }: Complex) =>
    complex(Math.exp(re * step) * Math.cos(im * step), Math.exp(re * step) * Math.sin(im * step));
  const extra = Math.max(0, poles.length - zeros.length - 1);
  return {
    zeros: [...zeros.map(image), ...Array<Complex>(extra).fill(complex(-1))],
    poles: poles.map(image),
    gain: gain * gainRatio({ zeros, poles }, step, extra),
  };
}

function unsampledFactors(given: Factors, step: number): Factors {
  // A zero at -1 stands for one at infinity. Rounding spreads k of them on a ring of radius eps^(1 / k).
  const byDistance = given.zeros.toSorted((a, b) => Math.hypot(a.re + 1, a.im) - Math.hypot(b.re + 1, b.im));
  const extra =
    1 +
    byDistance.findLastIndex(
      (zero, k) => Math.hypot(zero.re + 1, zero.im) ** (k + 1) < 1e-10 && isRing(byDistance.slice(0, k + 1)),
    );
  const source = (root: Complex) => {
    if (root.im === 0 && root.re <= 0)
      throw new DsysError(
        'UNSUPPORTED',
        `The root ${root.re} is not exp(s T) for a real s, so it cannot be matched. Use another method.`,
      );
    return complex(Math.log(modulus(root)) / step, Math.atan2(root.im, root.re) / step);
  };
  const roots = { zeros: byDistance.slice(extra).map(source), poles: given.poles.map(source) };
  return { ...roots, gain: given.gain / gainRatio(roots, step, extra) };
}

const isRing = (roots: Complex[]) => Math.abs(roots.reduce((total, { re }) => total + re + 1, 0)) < 1e-8;

/** The result of the method `'matched'` for a SISO system, at the new `sampleTime`. */
export function matchedForm(
  given: System,
  sampleTime: number,
  options: RankOptions = {},
): RankEvidence & { model: ZeroPoleGain } {
  if (given.inputs !== 1 || given.outputs !== 1)
    throw new DsysError('UNSUPPORTED', "The method 'matched' needs one input and one output.");
  const { model: factored, rankDecision, warnings } = toZeroPoleGain(given, { ...options, minimal: false });
  const factors = { zeros: factored.zeros[0][0], poles: factored.poles[0][0], gain: factored.gain[0][0] };
  const mapped =
    sampleTime > 0 ? sampledFactors(factors, sampleTime) : unsampledFactors(factors, given.sampleTime);
  const hasVanished = factors.gain !== 0 && Math.abs(mapped.gain) < LEAST_NORMAL;
  if (
    hasVanished ||
    ![mapped.gain, ...[...mapped.zeros, ...mapped.poles].map(modulus)].every(Number.isFinite)
  )
    throw new DsysError(
      'OVERFLOW',
      'The matched zeros, poles or gain are beyond double precision. Choose a shorter sample time, or other units.',
    );
  const { inputNames, outputNames } = given;
  return { model: zpk({ ...mapped, sampleTime, inputNames, outputNames }), rankDecision, warnings };
}
