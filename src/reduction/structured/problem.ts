// What the methods that keep the form of a model share: the way from reduced terms to a candidate with its evidence.
import { DsysError, hasCode, type Warning } from '../../../lib/errors.js';
import { curveOf, gapPeaks, gapsAt } from '../../analysis/frequency/curve.js';
import type { Band } from '../../analysis/frequency/grid.js';
import { termsEvaluator } from '../../analysis/frequency/structured-response.js';
import { invalidArgument } from '../../arguments/checks.js';
import { symmetricPart } from '../../linalg/arithmetic.js';
import { once } from '../../linalg/once.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { regularTerms } from '../../systems/second-order/construct.js';
import {
  isSecondOrder,
  makeSecondOrder,
  secondOrderMatrices,
  type SecondOrderSystem,
} from '../../systems/second-order/second-order.js';
import {
  isStructured,
  makeStructured,
  type StructuredSystem,
} from '../../systems/second-order/structured.js';
import {
  equilibrateTerms,
  isMonomial,
  projectTerms,
  type StructuredMatrices,
} from '../../systems/second-order/terms.js';
import { MAX_DENSE_STATES } from '../../systems/state-space/system.js';
import type { MethodOptions } from '../options.js';
import type { Candidate, Reducer } from '../reducer.js';
import { ADDED_DAMPING, gridOn, pointOn } from './contour.js';
import { isNearlySymmetric, spectrumOf, type DenseTerms, type Spectrum } from './spectrum.js';
import { StandIns, type StandIn } from './stand-in.js';

export type FormedSystem = SecondOrderSystem | StructuredSystem;

export interface FormedCandidate extends Candidate<FormedSystem> {
  /** Whether it has more poles beyond the stability boundary than the original. */
  readonly losesStability: boolean;
  /** Against the stand-in of the moment. */
  estimateError(): number;
}

export interface FormedProblem {
  readonly original: FormedSystem;
  /** In units that even out K. Coordinate i of the original is `units[i]` times that of these terms. */
  readonly terms: StructuredMatrices & { readonly units: Float64Array };
  readonly standIns: StandIns;
  /** Whether all matrices of K are symmetric, but perhaps that of the first derivative in a second-order model. */
  readonly isSymmetric: boolean;
  /** The members of a reducer that do not depend on the method. */
  readonly common: Pick<Reducer, 'unstableOrder' | 'peakGain' | 'rankDecisions' | 'errorMeasure'>;
  candidate(reduced: DenseTerms, details?: CandidateDetails): FormedCandidate;
}

export interface CandidateDetails {
  readonly notes?: readonly string[];
  readonly warnings?: readonly Warning[];
}

/** Up to this many coordinates a model is its own stand-in. With delays or kernels each value costs O(n^3). */
const EXACT_COORDINATES = { polynomial: 400, other: 80 };
/** How much more accurate than a reduced model the stand-in should be. */
export const STAND_IN_MARGIN = 0.1;
/** The accuracy, relative to the gain, and the size at which a first stand-in is good enough. */
const FIRST_STAND_IN = { accuracy: 1e-3, size: 150 };

export function hasForm(system: System): system is FormedSystem {
  return isSecondOrder(system) || isStructured(system);
}

export function withForm(original: FormedSystem, terms: DenseTerms): FormedSystem {
  return isSecondOrder(original)
    ? makeSecondOrder(secondOrderMatrices(terms), original)
    : makeStructured(terms, original);
}

/** W' K V and so on. Without W it is a Galerkin projection, in which symmetric matrices stay exactly symmetric. */
export function projectKeepingSymmetry(
  given: StructuredMatrices,
  V: DenseMatrix,
  W?: DenseMatrix,
): DenseTerms {
  const reduced = projectTerms(given, V, W);
  const K = reduced.K.map((term, t) =>
    !W && isNearlySymmetric(given.K[t].matrix) ? { ...term, matrix: symmetricPart(term.matrix) } : term,
  );
  return { ...reduced, K };
}

export function firstStandIn({ standIns }: Pick<FormedProblem, 'standIns'>): StandIn {
  return standIns.refine(({ peakGain }) => FIRST_STAND_IN.accuracy * peakGain(), FIRST_STAND_IN.size);
}

function bandOf({ sampleTime }: FormedSystem, band: Band | undefined): Band | undefined {
  if (!band || sampleTime === 0) return band;
  const [low, high] = band.map((frequency) => frequency * Math.abs(sampleTime));
  if (low >= Math.PI) throw invalidArgument('band', 'below the Nyquist frequency at its lower end', band);
  return [low, Math.min(high, Math.PI)];
}

function contourNotes({ contour, current }: StandIns, { sampleTime }: FormedSystem, band?: Band): string[] {
  const low = (contour.band[0] / (Math.abs(sampleTime) || 1)).toPrecision(3);
  return [
    contour.damping > 0 &&
      `The model has undamped modes, where its gain has no bound. Gain and error are those with ${100 * ADDED_DAMPING}% of critical damping added to every mode.`,
    current.rigidModes.cols > 0 &&
      !band?.[0] &&
      `The model has ${current.rigidModes.cols} rigid-body modes. Gain and error are taken from ${low} rad/s upwards.`,
  ].filter((note) => note !== false);
}

/** `undefined` if the reduced equations are singular. */
function spectrumIfRegular(...args: Parameters<typeof spectrumOf>): Spectrum | undefined {
  try {
    return spectrumOf(...args);
  } catch (error) {
    if (hasCode(error, 'SINGULAR_PENCIL')) return undefined;
    throw error;
  }
}

export function formedProblem(original: FormedSystem, options: MethodOptions): FormedProblem {
  const { lowRank, onProgress } = options;
  const terms = equilibrateTerms(regularTerms(original));
  const n = original.coordinates;
  if (lowRank === false && 2 * n > MAX_DENSE_STATES)
    throw new DsysError('TOO_LARGE', `${n} coordinates are too many for dense matrices. Leave lowRank out.`);
  const limit = EXACT_COORDINATES[terms.K.every(isMonomial) ? 'polynomial' : 'other'];
  const isExact = n * terms.D.data.length === 0 ? n <= limit : !(lowRank ?? n > limit);
  const [discrete, band] = [original.sampleTime !== 0, bandOf(original, options.band)];
  const standIns = new StandIns(terms, { discrete, isExact, band, onProgress });
  const { contour, symmetric } = standIns;
  const isSymmetric = symmetric.every((holds, t) => holds || (t === 1 && isSecondOrder(original)));
  // An unsymmetric projection can have unstable poles that the model has not.
  const known =
    isExact || isSymmetric
      ? standIns.current.spectrum
      : { marginal: standIns.current.spectrum.marginal, unstable: [] };

  function candidate(reduced: DenseTerms, details: CandidateDetails = {}): FormedCandidate {
    const order = reduced.K[0].matrix.rows;
    const spectrum = spectrumIfRegular(reduced, discrete, standIns.current.rigidModes.cols);
    const curve = curveOf(termsEvaluator(reduced), (w) => pointOn(contour, w));
    const peaks = new WeakMap<object, ReturnType<typeof gapPeaks>>();
    function peaksAgainst(standIn = standIns.current) {
      if (!spectrum) return [{ frequency: contour.band[0], gain: Infinity }];
      const found =
        peaks.get(standIn) ?? gapPeaks(gridOn(contour, standIn.spectrum, spectrum), standIn.curve, curve);
      peaks.set(standIn, found);
      return found;
    }
    const estimateError = () => peaksAgainst()[0]?.gain ?? 0;

    const unstable = spectrum?.unstable ?? [];
    const unstableOrder = unstable.length + (spectrum?.marginal.length ?? 0);
    const losesStability =
      !spectrum ||
      unstable.length > known.unstable.length ||
      (known.marginal.length === 0 && unstableOrder > known.unstable.length);
    const warnings = [...(details.warnings ?? [])];
    if (!spectrum)
      warnings.push({
        code: 'ILL_CONDITIONED',
        message: `The reduced equations of order ${order} are singular. Try another order.`,
      });
    else if (losesStability && known.marginal.length + known.unstable.length > 0)
      warnings.push({
        code: 'STABILITY_LOST',
        message: `The reduced model has ${unstable.length} poles beyond the stability boundary, and the original ${known.unstable.length}. Try another order or method.`,
      });

    const measureError = once(() => {
      if (isExact || !spectrum) return estimateError();
      standIns.refine(() => STAND_IN_MARGIN * estimateError(), Math.max(6 * order, 2 * FIRST_STAND_IN.size));
      const likely = peaksAgainst()
        .slice(0, 2)
        .map(({ frequency }) => frequency);
      const gaps = gapsAt([...likely, ...standIns.samples.keys()], standIns.original, curve);
      const error = Math.max(0, ...gaps.filter((gap) => !Number.isNaN(gap)));
      if (standIns.error > Math.max(error, 1e-9 * standIns.current.peakGain()))
        warnings.push({
          code: 'NOT_CONVERGED',
          message: `The model has more resonances than ${standIns.current.size} coordinates resolve, so the error may be larger between the ${gaps.length} frequencies where it was measured. Pass a band.`,
        });
      return error;
    });
    return {
      model: withForm(original, reduced),
      stable: spectrum?.isExact === false ? null : spectrum !== undefined && unstableOrder === 0,
      notes: [...(details.notes ?? []), ...contourNotes(standIns, original, band)],
      ...{ order, unstableOrder, losesStability, warnings, estimateError, measureError },
    };
  }

  const isLimited = band !== undefined || standIns.current.rigidModes.cols > 0;
  const common = {
    unstableOrder: known.marginal.length + known.unstable.length,
    peakGain: () => firstStandIn({ standIns }).peakGain(),
    rankDecisions: [],
    errorMeasure: contour.damping > 0 ? 'damped' : isLimited ? 'band' : 'absolute',
  } as const;
  return { original, terms, standIns, isSymmetric, common, candidate };
}
