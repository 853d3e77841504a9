// Finds the few poles of a large operator that are not stable, without being told where to look, and shows that they are all.
//
// Those near the origin show in a short Arnoldi run. The others show in ADI: it damps every stable mode and no
// unstable one, so its residual either falls to nothing or turns into the unstable modes that it contains. Where the
// entries give no certificate, a random column goes along, which contains them all.
import { DsysError } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import { complex, distance, formatComplex, modulus } from '../../linalg/complex.js';
import { sum, zeros } from '../../linalg/dense.js';
import type { Complex } from '../../linalg/types.js';
import { classifyPole, isSafelyStable } from '../../pencil/stability-region.js';
import {
  continuousOperator,
  deflatedOperator,
  negatedOperator,
  type Modes,
} from '../../systems/operator/derived.js';
import type { Operator } from '../../systems/operator/operator.js';
import { runAdi, type AdiOptions, type AdiResult } from '../low-rank/adi.js';
import type { LowRankEquation } from '../low-rank/adi-iterate.js';
import { eigenvaluesNear, joinedModes, modesOf } from './eigen-search.js';
import { estimateSpectrum, type SpectrumEstimate } from './ritz.js';
import { DOUBLE_ZERO_SPREAD, roundingScale } from './rounding-scale.js';
import type { StabilityEvidence } from './stability-evidence.js';

const MAX_UNSTABLE_POLES = 100;

/** The search starts this far, relatively, beside a candidate: right at an eigenvalue it would see no other. */
const SEARCH_OFFSET = 0.01;
/** A candidate this near, relatively, to one that led to nothing would lead to nothing too. */
const SAME_CANDIDATE = 1e-3;
/** The mean of a spread eigenvalue is exact up to the first share of the largest and the second of the spread. */
const [MEAN_ROUNDING, MEAN_SHARE] = [1e-13, 1e-3];
/** The regular point, as a share of the distance from zero to the next eigenvalue. Not round, as poles often are. */
const REGULAR_SHARE = 0.37;
/** A certificate has to show that all modes decay at this share of the least modulus: then none is a sharp resonance. */
const CERTIFIED_DECAY = 0.01;
/** Beyond this modulus, a pole of the continuous form is so near z = -1 that it is examined from there. */
const NEAR_MINUS_ONE = 1e6;

/** A pole this near to the unit circle is on it. */
const ON_CIRCLE = 1e-10;

const CERTIFIED: StabilityEvidence = { shownBy: 'certificate', isThorough: true, resonances: [] };

export type DeflatedModes = Pick<StableSplit, 'modes' | 'spectrum' | 'regularPoint' | 'cleared' | 'evidence'>;

export const noModes = ({ size }: Operator): Modes => ({ right: zeros(size, 0), left: zeros(size, 0) });

function spectrumOrNone(continuous: Operator): SpectrumEstimate {
  if (continuous.finiteStates > 0) return estimateSpectrum(continuous);
  return { smallest: 1, largest: 1, definite: false, candidates: [], cost: 1 };
}

/** An operator as the sum of a few modes that are not safely stable, and the rest. */
export class StableSplit {
  modes: Modes;
  /** The rest. */
  stable!: Operator;
  /** The rest in continuous time, and its spectrum. */
  continuous!: Operator;
  spectrum!: SpectrumEstimate;
  regularPoint: number | undefined;
  /** Candidates near which nothing was found. */
  readonly cleared: Complex[];
  /** What has been shown so far of the stability of the rest. */
  evidence: StabilityEvidence | undefined;
  private isRefuted = false;

  /** Looks at the ends of the spectrum only, and `runAdi` finds more. `earlier` is a split of an equal operator. */
  constructor(
    readonly whole: Operator,
    earlier?: DeflatedModes,
  ) {
    this.modes = earlier?.modes ?? noModes(whole);
    this.regularPoint = earlier?.regularPoint;
    this.cleared = [...(earlier?.cleared ?? [])];
    this.update(earlier?.spectrum);
    this.evidence = earlier?.evidence;
    if (!earlier && whole.sampleTime !== 0)
      while (this.spectrum.largest > NEAR_MINUS_ONE && this.examine(complex(Infinity)));
    while (this.spectrum.candidates.some((candidate) => this.examine(candidate)));
  }

  /** For an operator whose unstable poles the caller knows: nothing is searched for until `examine` is called. */
  static ofStable(operator: Operator): StableSplit {
    const spectrum = { ...spectrumOrNone(continuousOperator(operator)), candidates: [] };
    return new StableSplit(operator, {
      modes: noModes(operator),
      spectrum,
      regularPoint: undefined,
      cleared: [],
      evidence: undefined,
    });
  }

  /** What has been found so far, without native memory. */
  deflatedModes(): DeflatedModes {
    const { modes, spectrum, regularPoint, cleared, evidence } = this;
    return {
      modes,
      spectrum: { ...spectrum, candidates: [] },
      regularPoint,
      cleared: [...cleared],
      evidence,
    };
  }

  /** The point of rest, s = 0 or z = 1; or one beside it, if a pole there was deflated. */
  pointNearRest(): Complex {
    const s = this.regularPoint ?? 0;
    return complex(this.whole.sampleTime === 0 ? s : (1 + s) / (1 - s));
  }

  private update(spectrum?: SpectrumEstimate): void {
    this.stable = { ...deflatedOperator(this.whole, this.modes), regularPoint: this.regularPoint };
    this.continuous = continuousOperator(this.stable);
    this.spectrum = spectrum ?? spectrumOrNone(this.continuous);
    [this.evidence, this.isRefuted] = [undefined, false];
  }

  /** Moves the unstable eigenvalues near a point of `continuous` to the modes, and tells whether there were any. */
  examine(candidate: Complex): boolean {
    if (this.cleared.some((point) => distance(point, candidate) <= SAME_CANDIDATE * modulus(point)))
      return false;
    const [size, discrete] = [modulus(candidate), this.whole.sampleTime !== 0];
    const isFar = discrete && !(size < NEAR_MINUS_ONE);
    const { largest } = this.spectrum;
    const local = isFar ? 1 : roundingScale(this.continuous, size, largest);
    // The rounding of z is never below that of 1.
    const [reach, known] = [discrete ? Math.max(local, 1) : local, this.modes.right.cols];
    const { modes, regularPoint } = isFar
      ? unstableNear(continuousOperator(negatedOperator(this.stable)), complex(0), reach, known)
      : unstableNear(this.continuous, candidate, reach, known);
    if (modes.right.cols === 0) {
      if (!isFar) this.cleared.push(candidate);
      return false;
    }
    if (!isFar) this.regularPoint = regularPoint ?? this.regularPoint;
    this.modes = joinedModes(this.whole, this.modes, modes);
    this.update();
    return true;
  }

  /** Whether the entries prove the rest stable and well damped. Cost: at most two factorizations. */
  isCertified(): boolean {
    const { whole, stable, modes, spectrum, evidence } = this;
    if (evidence) return evidence.shownBy === 'certificate' && evidence.isThorough;
    this.isRefuted ||=
      stable.finiteStates > 0 &&
      whole.certificate?.slowPoles(CERTIFIED_DECAY * spectrum.smallest) !== modes.right.cols;
    if (!this.isRefuted) this.evidence = CERTIFIED;
    return !this.isRefuted;
  }

  /** Finds all unstable poles, those that no input or output shows too, and tells how it is known that they are all. */
  showStability(onProgress?: OnProgress): StabilityEvidence {
    if (!this.isCertified())
      while (!this.evidence) this.runAdi(() => [], { probes: true, givesUp: true, onProgress });
    return this.evidence ?? CERTIFIED;
  }

  /** As `showStability`, but any certificate will do, though the lightly damped poles then stay unknown. */
  settleStability(onProgress?: OnProgress): StabilityEvidence {
    if (!this.evidence && !this.isCertified() && this.whole.certificate?.dampsEveryMode())
      return { ...CERTIFIED, isThorough: false };
    return this.showStability(onProgress);
  }

  /** Whether a pole of the modes is on the boundary, as far as rounding lets one tell. */
  isMarginal(pole: Complex): boolean {
    const { continuous, spectrum, whole } = this;
    if (whole.sampleTime !== 0) return Math.abs(modulus(pole) - 1) < ON_CIRCLE;
    if (classifyPole(pole, spectrum.largest) !== 'marginal')
      return modulus(pole) < DOUBLE_ZERO_SPREAD * spectrum.smallest;
    return classifyPole(pole, roundingScale(continuous, modulus(pole), spectrum.largest)) !== 'unstable';
  }

  /**
   * ADI on the stable part, begun again whenever it turns up more unstable modes. With `probes`, a run that converges
   * does the work of `showStability` on its way, with the same factorizations.
   */
  runAdi(equations: (continuous: Operator) => LowRankEquation[], options: AdiOptions): AdiResult {
    for (;;) {
      const { continuous, spectrum } = this;
      const onCandidate = (point: Complex) => this.examine(point);
      const probes = options.probes && !this.isCertified();
      const result = runAdi(continuous, equations(continuous), { ...options, spectrum, onCandidate, probes });
      if (result.outcome === 'interrupted') continue;
      if (result.probe && (result.probe.hasVanished || result.probe.hasLed)) {
        const { hasVanished, resonances } = result.probe;
        const isProved = !hasVanished && this.whole.certificate?.dampsEveryMode();
        const shownBy = hasVanished ? 'search' : isProved ? 'certificate' : null;
        this.evidence = { shownBy, isThorough: hasVanished, resonances };
      }
      return result;
    }
  }
}

/** The modes near a candidate that are not stable, where rounding acts as on poles of the modulus `largest`. */
function unstableNear(
  operator: Operator,
  candidate: Complex,
  largest: number,
  known: number,
): { modes: Modes; regularPoint?: number | undefined } {
  const blur = DOUBLE_ZERO_SPREAD * largest;
  const point =
    modulus(candidate) < blur
      ? complex(blur)
      : complex(
          candidate.re + SEARCH_OFFSET * modulus(candidate),
          candidate.im > SEARCH_OFFSET * modulus(candidate) ? candidate.im : 0,
        );
  let [found, unstable]: Complex[][] = [[], []];
  for (let count = 6; count <= 2 * MAX_UNSTABLE_POLES; count *= 2) {
    found = eigenvaluesNear(operator, point, count);
    unstable = found.filter((value) => !isSafelyStable(value, largest));
    if (unstable.length < found.length / 2 || found.length < count || found.length > count + 1) break;
  }
  // The copies of a spread zero eigenvalue still sum to zero, and the slow poles of a stiff model do not.
  const isBlurredZero = (size: number) =>
    size < blur &&
    Math.abs(sum(found.map((value) => (modulus(value) <= 3 * size ? value.re : 0)))) <=
      MEAN_ROUNDING * largest + MEAN_SHARE * size;
  const spread = Math.max(-1, ...unstable.map(modulus).filter(isBlurredZero));
  const isAtZero = (value: Complex) =>
    modulus(value) <= 3 * spread || (spread >= 0 && !isSafelyStable(complex(-modulus(value)), largest));
  const kept = found.filter((value) => unstable.includes(value) || isAtZero(value));
  if (kept.length === 0) return { modes: noModes(operator) };
  if (kept.length + known > MAX_UNSTABLE_POLES)
    throw new DsysError(
      'UNSTABLE',
      `The model has more than ${MAX_UNSTABLE_POLES} unstable poles, such as ${formatComplex(kept[0])}; the sparse ` +
        "methods keep only a few. Check the sign of A: many files hold a model as E x' = -A x + B u.",
    );
  const gap = Math.min(largest, ...found.filter((value) => !isAtZero(value)).map(modulus));
  return {
    modes: modesOf(operator, kept, spread < 0 ? 0 : Math.max(3 * spread, 0.01 * gap)),
    regularPoint: spread < 0 ? undefined : REGULAR_SHARE * gap,
  };
}
