// System norms, for any index.
import type { Warning } from '../../../lib/errors.js';
import { multiply, scale } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { frobeniusNorm, normBound } from '../../linalg/norms.js';
import { rankEvidence, type RankDecision, type RankEvidence } from '../../linalg/rank.js';
import { spectralNorm } from '../../linalg/svd.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { eigenvalues, schurForm } from '../../pencil/schur.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import type { System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { denseArgument } from '../../systems/dense-argument.js';
import type { Realization } from '../../systems/state-space/system.js';
import { delayed } from '../frequency/delayed.js';
import { realizationEvaluator } from '../frequency/evaluator.js';
import { boundaryPoint, continuousPole } from '../frequency/grid.js';
import { gainPeaks } from '../frequency/peak-gain.js';
import { givenEvaluator } from '../frequency/system-evaluator.js';
import type { AnalysisOptions } from '../options.js';
import { isLargeSparse } from '../sparse/large.js';
import { largePeak } from '../sparse/peak.js';
import { decompose, splitEvidence, type Decomposition } from '../structure/decomposition.js';
import { splitBySchur } from '../structure/stability-split.js';
import { gramianWarnings, hankelMatrix } from './hankel-values.js';
import { lowRankGramianData } from './low-rank-gramians.js';

export interface Norm {
  /** May be Infinity. */
  readonly norm: number;
  /** Why the norm is infinite, or `null`. */
  readonly infiniteBecause: 'unstable' | 'improper' | 'feedthrough' | null;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

export interface PeakNorm extends Norm {
  /** Where the gain peaks, in rad/s; it may be Infinity. `null` for the H-infinity norm of an unstable system. */
  readonly frequency: number | null;
}

function normOf(evidence: RankEvidence, value: number | Norm['infiniteBecause']): Norm {
  return typeof value === 'number'
    ? { norm: value, infiniteBecause: null, ...evidence }
    : { norm: Infinity, infiniteBecause: value, ...evidence };
}

/** An infinite norm does not depend on the accuracy of the stable part, nor always on stability. */
function splitNorm(
  parts: Decomposition,
  value: number | Norm['infiniteBecause'],
  warnings: Warning[] = [],
): Norm {
  if (typeof value === 'number') return normOf(splitEvidence(parts, warnings), value);
  return normOf(
    rankEvidence(parts.rankDecisions, [...(value === 'unstable' ? parts.warnings : []), ...warnings]),
    value,
  );
}

const decomposed = (owner: string, given: System, options: AnalysisOptions, forGramians = false) =>
  decompose(denseArgument(owner, given, options, ['onProgress']), { ...options, given, forGramians });

/** Whether a part of the split is zero up to rounding, judged by its Markov parameters. */
export function isHidden(
  { A, B, C }: Realization,
  { stable, unstable, condition, isNeeded }: Decomposition,
): boolean {
  const whole = sumOfParts(stable, unstable);
  const noise = 1e3 * EPS * condition * frobeniusNorm(whole.B) * frobeniusNorm(whole.C);
  const rate = Math.max(normBound(A), 1e3 * EPS * normBound(whole.A));
  for (let [k, x] = [0, B]; k < A.rows; k++, x = scale(1 / (rate || 1), multiply(A, x)))
    if (frobeniusNorm(multiply(C, x)) > noise) return false;
  return !eigenvalues({ A }).some(isNeeded);
}

function unstableNorm(parts: Decomposition): Norm {
  const message =
    'The unstable poles seem not to reach the outputs from the inputs. A minimal realization may have a finite norm.';
  return splitNorm(
    parts,
    'unstable',
    isHidden(parts.unstable, parts) ? [{ code: 'HIDDEN_MODES', message }] : [],
  );
}

/** The peak of `finite` plus the polynomial part, with its height confirmed on the system as it was given. */
function peakNorm(
  system: System,
  parts: Decomposition,
  finite: Realization,
  notes: Warning[] = [],
): PeakNorm {
  const { discrete, polynomial } = parts;
  const [{ frequency, gain }] = gainPeaks(delayed(finite, polynomial), { discrete, certify: true });
  const canConfirm = Number.isFinite(frequency) && parts.marginalPoles.length === 0;
  const [sample] = canConfirm ? givenEvaluator(system)([boundaryPoint(frequency, discrete)]) : [];
  const confirmed = sample && sample.uncertainty < 1e-8 * gain ? spectralNorm(sample.value) : gain;
  const warnings = [...notes];
  if (Math.abs(confirmed - gain) > 1e-6 * gain) {
    const message = `Rounding limits the accuracy of the norm: two ways to its peak give ${gain} and ${confirmed}.`;
    warnings.push({ code: 'ILL_CONDITIONED', message });
  }
  return {
    ...splitNorm(parts, confirmed, warnings),
    frequency: frequency / (Math.abs(system.sampleTime) || 1),
  };
}

/**
 * The H-infinity norm: the peak of the largest singular value of G on the stability boundary. It is infinite for an
 * unstable or improper system.
 *
 * Method: the split of `splitStableUnstable`, a sweep over the resonances, and level sets to prove that no higher
 * peak exists. Relative accuracy about 1e-9. Cost: O(n^3). A sparse system of more than 2000 states gets a subspace
 * method instead, to 1e-6 at about the cost of `reduce`.
 * @throws SINGULAR_PENCIL, NO_CONVERGENCE
 */
export function hinfNorm(system: System, options: AnalysisOptions = {}): PeakNorm {
  if (isLargeSparse(system)) return largePeak('hinfNorm', system, options);
  const parts = decomposed('hinfNorm', system, options);
  if (parts.unstable.A.rows > 0) return { ...unstableNorm(parts), frequency: null };
  if (parts.polynomial.length > 1)
    return { ...splitNorm(parts, 'improper'), frequency: parts.discrete ? null : Infinity };
  return peakNorm(system, parts, parts.stable);
}

/** The unstable part, as the poles on the boundary and those beyond it. */
function separateMarginal({ unstable, marginalPoles, discrete }: Decomposition): [Realization, Realization] {
  const form = schurForm(unstable);
  const distances = form.eigenvalues.map((pole) => Math.abs(stabilityMargin(pole, discrete)));
  const limit = distances.toSorted((a, b) => a - b)[marginalPoles.length - 1] ?? -1;
  return splitBySchur(
    unstable,
    form,
    distances.map((gap) => gap <= limit),
  );
}

/**
 * The L-infinity norm: as `hinfNorm`, but finite for unstable systems too. It is infinite for a pole on the boundary,
 * and for an improper system in continuous time.
 * @throws SINGULAR_PENCIL, NO_CONVERGENCE; UNSTABLE for a large sparse system with more than 100 unstable poles.
 */
export function linfNorm(system: System, options: AnalysisOptions = {}): PeakNorm {
  if (isLargeSparse(system)) return largePeak('linfNorm', system, options);
  const parts = decomposed('linfNorm', system, options);
  const { discrete, marginalPoles } = parts;
  if (parts.polynomial.length > 1 && !discrete)
    return { ...splitNorm(parts, 'improper'), frequency: Infinity };
  if (marginalPoles.length === 0) return peakNorm(system, parts, sumOfParts(parts.stable, parts.unstable));

  const [marginal, beyond] = separateMarginal(parts);
  if (isHidden(marginal, parts)) {
    const message = `${marginalPoles.length} poles on the stability boundary were left out, because they cancel to within rounding.`;
    return peakNorm(system, parts, sumOfParts(parts.stable, beyond), [{ code: 'HIDDEN_MODES', message }]);
  }
  const step = 1e-6 * (normBound(marginal.A) || 1);
  const beside = realizationEvaluator(marginal)(
    marginalPoles.map(({ re, im }) => complex(re + step, im + step)),
  );
  const gains = beside.map((sample) => (sample ? spectralNorm(sample.value) : Infinity));
  const pole = continuousPole(marginalPoles[gains.indexOf(Math.max(...gains))], discrete);
  return {
    ...splitNorm(parts, 'unstable'),
    frequency: Math.abs(pole.im) / (Math.abs(system.sampleTime) || 1),
  };
}

/**
 * The H2 norm: the root of the energy of the impulse response. It is infinite for an unstable or improper system,
 * and in continuous time also unless G vanishes at infinity.
 *
 * Method: the Frobenius norm of C R, with R the factor of the controllability Gramian. Cost: O(n^3), or low-rank ADI
 * for a sparse system of more than 2000 states.
 * @throws SINGULAR_PENCIL, NO_CONVERGENCE
 */
export function h2Norm(system: System, options: AnalysisOptions = {}): Norm {
  function withPolynomial(polynomial: readonly DenseMatrix[], energy: () => number) {
    if (polynomial.length > 1) return 'improper';
    const feedthrough = frobeniusNorm(polynomial[0]);
    return feedthrough > 0 && system.sampleTime === 0 ? 'feedthrough' : Math.hypot(feedthrough, energy());
  }
  const large = lowRankGramianData('h2Norm', system, options);
  if (large) {
    const norm = large.unstableOrder > 0 ? 'unstable' : withPolynomial(large.polynomial, () => large.energy);
    return normOf(rankEvidence([], large.warnings), norm);
  }
  const parts = decomposed('h2Norm', system, options, true);
  if (parts.unstable.A.rows > 0) return unstableNorm(parts);
  const energy = () => frobeniusNorm(multiply(parts.stable.C, parts.gramians().controllability));
  const norm = withPolynomial(parts.polynomial, energy);
  return splitNorm(parts, norm, typeof norm === 'number' ? gramianWarnings(parts) : []);
}

/**
 * The Hankel norm: the largest proper Hankel singular value. It is infinite for an unstable system; the polynomial
 * part does not count. Cost: that of `hankelSingularValues`.
 * @throws SINGULAR_PENCIL, NO_CONVERGENCE
 */
export function hankelNorm(system: System, options: AnalysisOptions = {}): Norm {
  const large = lowRankGramianData('hankelNorm', system, options);
  if (large)
    return normOf(
      rankEvidence([], large.warnings),
      large.unstableOrder > 0 ? 'unstable' : (large.values[0] ?? 0),
    );
  const parts = decomposed('hankelNorm', system, options, true);
  return parts.unstable.A.rows > 0
    ? unstableNorm(parts)
    : splitNorm(parts, spectralNorm(hankelMatrix(parts.gramians())), gramianWarnings(parts));
}
