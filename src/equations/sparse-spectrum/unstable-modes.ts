// Finds the few poles of a large operator that are not stable, without being told where to look.
//
// Those near the origin show in a short Arnoldi run. The others show in ADI: it damps every stable mode and no
// unstable one, so its residual either falls to nothing or turns into the unstable modes that it contains.
import { DsysError } from '../../../lib/errors.js';
import { scale } from '../../linalg/arithmetic.js';
import { complex, distance, formatComplex, modulus } from '../../linalg/complex.js';
import { sum, transpose, zeros } from '../../linalg/dense.js';
import type { Complex } from '../../linalg/types.js';
import { isSafelyStable } from '../../pencil/stability-region.js';
import { continuousOperator, deflatedOperator, type Modes } from '../../systems/operator/derived.js';
import type { Operator } from '../../systems/operator/operator.js';
import { runAdi, type AdiOptions, type AdiResult } from '../low-rank/adi.js';
import type { LowRankEquation } from '../low-rank/adi-iterate.js';
import { eigenvaluesNear, joinedModes, modesOf } from './eigen-search.js';
import { estimateSpectrum, type SpectrumEstimate } from './ritz.js';

const MAX_UNSTABLE_POLES = 100;

/** Rounding spreads a double eigenvalue at zero by the root of the precision: this far, next to the largest. */
const DOUBLE_ZERO_SPREAD = 1e-7;
/** The search starts this far, relatively, beside a candidate: right at an eigenvalue it would see no other. */
const SEARCH_OFFSET = 0.01;
/** A candidate this near, relatively, to one that led to nothing would lead to nothing too. */
const SAME_CANDIDATE = 1e-3;
/** The mean of a spread eigenvalue is exact up to the first share of the largest and the second of the spread. */
const [MEAN_ROUNDING, MEAN_SHARE] = [1e-13, 1e-3];
/** The regular point, as a share of the distance from zero to the next eigenvalue. Not round, as poles often are. */
const REGULAR_SHARE = 0.37;

export type DeflatedModes = Pick<StableSplit, 'modes' | 'spectrum' | 'regularPoint' | 'cleared'>;

export const noModes = ({ size }: Operator): Modes => ({ right: zeros(size, 0), left: zeros(size, 0) });

function spectrumOrNone(continuous: Operator): SpectrumEstimate {
  if (continuous.finiteStates > 0) return estimateSpectrum(continuous);
  return { smallest: 1, largest: 1, definite: false, surelyStable: true, candidates: [], cost: 1 };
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

  /** Looks at the ends of the spectrum only, and `runAdi` finds more. `earlier` is a split of an equal operator. */
  constructor(
    readonly whole: Operator,
    earlier?: DeflatedModes,
  ) {
    this.modes = earlier?.modes ?? noModes(whole);
    this.regularPoint = earlier?.regularPoint;
    this.cleared = [...(earlier?.cleared ?? [])];
    this.update(earlier?.spectrum);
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
    });
  }

  /** What has been found so far, without native memory. */
  deflatedModes(): DeflatedModes {
    const { modes, spectrum, regularPoint, cleared } = this;
    return { modes, spectrum: { ...spectrum, candidates: [] }, regularPoint, cleared: [...cleared] };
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
  }

  /** Moves the unstable eigenvalues near a point of `continuous` to the modes, and tells whether there were any. */
  examine(candidate: Complex): boolean {
    if (this.cleared.some((point) => distance(point, candidate) <= SAME_CANDIDATE * modulus(point)))
      return false;
    const { largest } = this.spectrum;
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
      found = eigenvaluesNear(this.continuous, point, count);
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
    if (kept.length === 0) {
      this.cleared.push(candidate);
      return false;
    }
    if (kept.length + this.modes.right.cols > MAX_UNSTABLE_POLES)
      throw new DsysError(
        'UNSTABLE',
        `The model has more than ${MAX_UNSTABLE_POLES} unstable poles, such as ${formatComplex(kept[0])}; the sparse ` +
          "methods keep only a few. Check the sign of A: many files hold a model as E x' = -A x + B u.",
      );
    const gap = Math.min(largest, ...found.filter((value) => !isAtZero(value)).map(modulus));
    if (spread >= 0) this.regularPoint = REGULAR_SHARE * gap;
    const added = modesOf(this.continuous, kept, spread < 0 ? 0 : Math.max(3 * spread, 0.01 * gap));
    this.modes = joinedModes(this.whole, this.modes, added);
    this.update();
    return true;
  }

  /** ADI on the stable part, begun again whenever it turns up more unstable modes. */
  runAdi(equations: (continuous: Operator) => LowRankEquation[], options: AdiOptions): AdiResult {
    for (;;) {
      const { continuous, spectrum } = this;
      const onCandidate = (point: Complex) => this.examine(point);
      const result = runAdi(continuous, equations(continuous), { ...options, spectrum, onCandidate });
      if (result.outcome !== 'interrupted') return result;
    }
  }
}

/** The equations of the controllability and the observability Gramian. */
export function gramianEquations({ B, C, finiteStates }: Operator): LowRankEquation[] {
  // Without a state, all that deflation has left of B and C is rounding.
  return [B, transpose(C)].map((side, k) => ({
    transposed: k > 0,
    rightSide: finiteStates > 0 ? side : scale(0, side),
  }));
}
