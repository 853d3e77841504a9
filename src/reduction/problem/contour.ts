// The line along which a structured model and its reduction are compared: the stability boundary, wherever the model
// is bounded on it.
import { curveOf, type Curve } from '../../analysis/frequency/curve.js';
import { poleBand, resonanceGrid, type Band } from '../../analysis/frequency/grid.js';
import { termsEvaluator } from '../../analysis/frequency/structured-response.js';
import { complex, modulus } from '../../linalg/complex.js';
import type { Complex } from '../../linalg/types.js';
import type { StructuredMatrices } from '../../systems/second-order/terms.js';
import type { Spectrum } from './spectrum.js';

/** An undamped model is looked at as if each mode had this damping ratio. */
export const ADDED_DAMPING = 0.01;

export interface Contour {
  readonly discrete: boolean;
  readonly band: Band;
  /** 0, or `ADDED_DAMPING`. */
  readonly damping: number;
}

/** The point that acts as the continuous-time point s does. */
export function inTimeDomain(s: Complex, discrete: boolean): Complex {
  return discrete ? complex(Math.exp(s.re) * Math.cos(s.im), Math.exp(s.re) * Math.sin(s.im)) : s;
}

export function pointOn({ discrete, damping }: Contour, frequency: number): Complex {
  return inTimeDomain(complex(damping * frequency, frequency), discrete);
}

export interface ContourOptions {
  readonly discrete: boolean;
  readonly rigidModes: number;
  /** A rate that the model has, though `spectrum` may not show it. */
  readonly fastest: number;
  readonly band: Band | undefined;
}

export function contourFor(spectrum: Spectrum, options: ContourOptions): Contour {
  const { discrete, rigidModes, fastest, band } = options;
  // Towards rest the gain of a rigid body has no bound, and the rounding of K outweighs any error.
  const flexible = spectrum.isExact ? spectrum.poles.slice(2 * rigidModes) : spectrum.poles;
  const [slowest, quickest] = poleBand([...flexible, complex(fastest)], false, 1);
  const whole = [slowest / (rigidModes > 0 ? 4 : 1e3), discrete ? Math.PI : 100 * quickest];
  const high = band && band[1] < Infinity ? band[1] : Math.max(whole[1], 100 * (band?.[0] ?? 0));
  const top = discrete ? Math.min(high, Math.PI) : high;
  const low = band?.[0] || Math.min(whole[0], top / (rigidModes > 0 ? 4 : 1e3));
  const rings = spectrum.marginal.some(({ im }) => im > 0 && (band === undefined || im < 2 * top));
  return { discrete, band: [low, top], damping: rings ? ADDED_DAMPING : 0 };
}

/** The poles as they appear from the contour. */
export function apparentPoles({ damping }: Contour, { poles, isExact }: Spectrum): Complex[] {
  const least = isExact ? damping : ADDED_DAMPING;
  return poles.map(({ re, im }) => complex(-Math.abs(re) - least * Math.abs(im), im));
}

/** Frequencies that resolve the resonances of all these models, with none twice in the width of one. */
export function gridOn(contour: Contour, ...spectra: Spectrum[]): number[] {
  const distinct: Complex[] = [];
  for (const pole of spectra.flatMap((spectrum) => apparentPoles(contour, spectrum))) {
    const isTwin = (other: Complex) =>
      modulus(complex(other.re - pole.re, other.im - pole.im)) < 0.5 * Math.abs(pole.re);
    if (pole.im > 0 && !distinct.some(isTwin)) distinct.push(pole);
  }
  return resonanceGrid(distinct, false, contour.band, spectra.every(({ isExact }) => isExact) ? 8 : 30);
}

export function curveOn(contour: Contour, terms: StructuredMatrices): Curve {
  return curveOf(termsEvaluator(terms), (frequency) => pointOn(contour, frequency));
}
