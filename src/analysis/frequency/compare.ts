// How far apart two systems are over frequency.
import { DsysError, unless, type Warning } from '../../../lib/errors.js';
import { checkOnlyOne, checkOptions } from '../../arguments/checks.js';
import { bandOption } from '../../arguments/option-table.js';
import type { OnProgress } from '../../arguments/progress.js';
import { refusal } from '../../arguments/wording.js';
import { complexSubtract } from '../../linalg/complex-matrix.js';
import { thinned } from '../../linalg/dense.js';
import { readVector } from '../../linalg/input.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { ComplexMatrix } from '../../linalg/types.js';
import { requireSystem, type System } from '../../systems/any-system.js';
import { difference } from '../../systems/connect/interconnect.js';
import { EXACT_COMPARISON_STATES } from '../../systems/limits.js';
import { linfNorm } from '../energy/norms.js';
import { gapPeaks, type Curve } from './curve.js';
import { logSpaced, type Band } from './grid.js';
import { automaticFrequencies, boundaryPointsOf } from './response.js';
import { systemEvaluator } from './system-evaluator.js';

export interface ComparisonOptions {
  /** In rad/s. Only these are looked at. */
  readonly frequencies?: ArrayLike<number> | undefined;
  /** In rad/s; the upper end may be Infinity. Only this band is swept. */
  readonly band?: readonly [number, number] | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface Comparison {
  /** The largest spectral norm of G1 - G2. Infinity if the polynomial parts differ. */
  readonly difference: number;
  /** Where it is reached, in rad/s. */
  readonly frequency: number;
  /** The largest gain of the first system at the frequencies of the sweep. */
  readonly peakGain: number;
  /** Whether `difference` is the peak over all frequencies. Otherwise it is that of a sweep, and may be too low. */
  readonly exact: boolean;
  readonly warnings: Warning[];
}

export interface PairedSample {
  readonly frequency: number;
  readonly values: readonly [ComplexMatrix, ComplexMatrix];
}

/** Of the first-order form; for tf and zpk, few. */
export function statesOf(system: System): number {
  if (system.kind === 'structured') return system.K[0].matrix.rows;
  return 'states' in system ? system.states : 0;
}

/** Frequencies that cover both systems: fewer for large ones, where each costs a factorization. */
export function sharedFrequencies(first: System, second: System): number[] {
  const states = Math.max(statesOf(first), statesOf(second));
  const count =
    states <= EXACT_COMPARISON_STATES ? 300 : Math.max(15, Math.min(150, Math.round(1e6 / states)));
  const grids = [first, second].flatMap((system) => thinned([...automaticFrequencies(system)], count));
  return [...new Set(grids)].sort((a, b) => a - b);
}

/** Those of them in the band, which hold the known resonances, with its ends and an even grid between them. */
function bandFrequencies(first: System, second: System, [from, to]: Band): number[] {
  const nyquist = Math.PI / Math.abs(first.sampleTime);
  if (from >= nyquist)
    throw refusal(
      'INVALID_ARGUMENT',
      (spell) => `${spell('band')} starts at or above the Nyquist frequency, ${nyquist} rad/s.`,
    );
  const isLarge = Math.max(statesOf(first), statesOf(second)) > EXACT_COMPARISON_STATES;
  const all = [first, second].map((system) => [...automaticFrequencies(system)]);
  const inside = all.flatMap((grid) =>
    thinned(
      grid.filter((w) => w > from && w < to),
      isLarge ? 20 : 300,
    ),
  );
  const high = Math.min(to < Infinity ? to : Math.max(100 * from, ...all.flat()), nyquist);
  const even = logSpaced([from || Math.min(high / 100, ...inside), high], isLarge ? 15 : 100);
  return [...new Set([from, ...even, ...inside])].sort((a, b) => a - b);
}

/** Gives the values of both systems, without the frequencies at which either has a pole. */
export function pairedSampler(
  first: System,
  second: System,
): (frequencies: readonly number[], onProgress?: OnProgress) => PairedSample[] {
  requireSystem('The first system', first);
  requireSystem('The second system', second);
  const describe = ({ outputs, inputs, sampleTime }: System) =>
    `${outputs} outputs, ${inputs} inputs and the sample time ${sampleTime}`;
  if (describe(first) !== describe(second))
    throw new DsysError(
      'SIZE_MISMATCH',
      `The first system has ${describe(first)}, but the second ${describe(second)}.`,
    );
  const evaluators = [first, second].map(systemEvaluator);
  return (frequencies, onProgress) => {
    const points = boundaryPointsOf(first, frequencies);
    const [ones, others] = evaluators.map((evaluator) => evaluator(points, onProgress));
    return frequencies.flatMap((frequency, k) => {
      const [one, other] = [ones[k], others[k]];
      return one && other ? [{ frequency, values: [one.value, other.value] as const }] : [];
    });
  };
}

export const gapOf = ({ values }: PairedSample): number => spectralNorm(complexSubtract(...values));

function exactPeak(first: System, second: System): ReturnType<typeof linfNorm> | undefined {
  if (statesOf(first) + statesOf(second) > EXACT_COMPARISON_STATES) return undefined;
  return unless(['UNSUPPORTED', 'NO_CONVERGENCE'], () => {
    const peak = linfNorm(difference(first, second));
    // Poles on the boundary that both have cancel only up to rounding.
    return peak.infiniteBecause === 'unstable' ? undefined : peak;
  });
}

/**
 * The peak over frequency of G1 - G2, for systems of any kind and size.
 *
 * Method: the L-infinity norm of the difference up to 1000 states together; else a sweep over the resonances whose
 * highest peaks are then refined. Cost: O(n^3), or up to a few hundred sparse factorizations.
 * @throws SIZE_MISMATCH if ports or sample times differ; POLE_AT_POINT if every frequency is a pole.
 */
export function compare(first: System, second: System, options: ComparisonOptions = {}): Comparison {
  checkOptions('compare', options, ['frequencies', 'band', 'onProgress']);
  checkOnlyOne(options, ['frequencies', 'band']);
  const band = options.band === undefined ? undefined : bandOption.read('band', options.band);
  const sampler = pairedSampler(first, second);
  const given = options.frequencies && [...readVector('frequencies', options.frequencies)];
  const samples = sampler(
    given ?? (band ? bandFrequencies(first, second, band) : sharedFrequencies(first, second)),
    options.onProgress,
  );
  if (samples.length < (given?.length || 1))
    throw new DsysError(
      'POLE_AT_POINT',
      'Give at least one frequency, and none at which a system has a pole.',
    );
  const peakGain = samples.reduce((largest, { values }) => Math.max(largest, spectralNorm(values[0])), 0);
  const exact = given || band ? undefined : exactPeak(first, second);
  if (exact)
    return {
      difference: exact.norm,
      frequency: exact.frequency ?? Infinity,
      peakGain,
      exact: true,
      warnings: exact.warnings,
    };

  const known = new Map(samples.map(({ frequency, values }) => [frequency, complexSubtract(...values)]));
  const gaps: Curve = (frequencies) =>
    frequencies.map((w) => known.get(w) ?? sampler([w]).map(({ values }) => complexSubtract(...values))[0]);
  const grid = [...known.keys()].sort((a, b) => a - b);
  const [{ frequency, gain }] = gapPeaks(grid, gaps, undefined, {
    count: 3,
    accuracy: given ? Infinity : band ? 1e-4 : 1e-2,
  });
  return { difference: gain, frequency, peakGain, exact: false, warnings: [] };
}
