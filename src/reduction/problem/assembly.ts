// From a reduced part to a whole first-order model with its errors, on the dense and the low-rank route alike.
import { gapOf, pairedSampler, sharedFrequencies } from '../../analysis/frequency/compare.js';
import { realizationEvaluator } from '../../analysis/frequency/evaluator.js';
import { boundaryPoint, poleBand } from '../../analysis/frequency/grid.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import type { Peak } from '../../analysis/frequency/peak-search.js';
import { givenEvaluator } from '../../analysis/frequency/system-evaluator.js';
import { polesAndUnstableOrder } from '../../analysis/structure/decomposition.js';
import { roundingReach } from '../../analysis/structure/rounding-reach.js';
import type { OnProgress } from '../../arguments/progress.js';
import { normBound } from '../../linalg/norms.js';
import { memoized, once } from '../../linalg/once.js';
import { eigenvalues, schurForm } from '../../pencil/schur.js';
import type { DenseSystem, Realization } from '../../systems/state-space/system.js';
import { truncationBound } from '../balancing/square-root.js';
import { CERTIFIED_STATES } from '../limits.js';
import { absoluteMeasure, type Weigh } from '../measure.js';
import type { Reducer } from '../method.js';
import type { Assembly, Candidate, MeasuredError, Reduced } from '../reduced.js';
import { toSecondOrder } from '../second-order/conversion.js';
import { sampledError, samplePointsOf } from '../verify.js';
import { referenceFor, withKept, zeroSystem, type Problem } from './problem.js';

/** A sampled distance is taken this many times, since so few samples seldom hit its peak. */
const BETWEEN_SAMPLES = 2;
/** Where samples are all that is known of the distance, there are at least this many, whatever they cost. */
const SAMPLES_OF_DISTANCE = 12;

/** The Gramians and the projection add up to about so many roundings of the result. */
const ROUNDINGS = { usual: 4, worst: 1000 };

/** `hasGramians` says that the balanced model is at hand, whose truncations are then the cheapest references. */
export function firstOrderAssembly(
  problem: Problem,
  reducer: Reducer,
  hasGramians: boolean,
  onProgress?: OnProgress,
): Assembly<Realization> {
  const { original, discrete, exact, marginalPoles, provenance } = problem;
  const { measure = absoluteMeasure(discrete), reducesUnstable, keepsStability } = reducer;
  const unstableOrder = problem.kept.unstable.A.rows;
  const kept = { ...problem.kept, ...(reducesUnstable && { unstable: zeroSystem(problem) }) };
  const isRegular = problem.stableStates + unstableOrder === original.states;
  const truncates = hasGramians && measure.name === 'absolute';

  /** A model of the stable proper part that is far more accurate than any of this order. */
  const referenceAt = (order: number) =>
    truncates ? referenceFor(problem.balanced(), order) : problem.proper();
  const peakGain = once(() => measure.size(referenceAt(0)));
  const evaluator = once(() => {
    const rates = poleBand(exact?.poles ?? eigenvalues(referenceAt(0)), discrete, 1);
    const typical = rates.map((rate) => boundaryPoint(rate, discrete));
    return givenEvaluator(problem.given ?? original, typical);
  });

  function sampled(model: DenseSystem, reference: Realization, found: Peak[], gain: number, weigh?: Weigh) {
    const { resonances, worstFrequency, knownResonances } = provenance();
    const evaluations = Math.max(provenance().evaluations, measure.carry ? 0 : SAMPLES_OF_DISTANCE);
    const { band } = measure;
    const peaks = [
      ...(band ? [] : [worstFrequency ?? []].flat()),
      ...found.map(({ frequency }) => frequency),
    ];
    const poles = [...(exact?.poles ?? eigenvalues(reference)), ...(measure.poles?.() ?? [])];
    const points = samplePointsOf({
      discrete,
      marginalPoles,
      evaluations,
      resonances,
      knownResonances,
      band,
      peaks,
      poles,
    });
    const reduced = realizationEvaluator(model);
    return sampledError(points, { original: evaluator(), reduced, gain, weigh, onProgress, isRegular });
  }

  /** What samples of the original show of the surrogate's error, in this measure. */
  const sampledDistance = once(() => {
    if (exact) return 0;
    const { error } = sampled(problem.whole(), problem.proper(), [], 0, measure.weigh?.());
    return measure.weigh ? error : (measure.carry?.(error) ?? error);
  });
  const distance = once(() => measure.carry?.(provenance().distance) ?? BETWEEN_SAMPLES * sampledDistance());

  function assemble(reduced: Reduced): Candidate {
    const { part, ...rest } = reduced;
    const model = withKept({ kept, original }, part);
    const own = polesAndUnstableOrder(part, original.sampleTime);
    const isExpected = () =>
      reducesUnstable ? unstableOrder > 0 : !problem.isSurrogateOptional && provenance().isUnstable;
    const isCertified = exact && exact.proper.A.rows + part.A.rows <= CERTIFIED_STATES;
    const against = once(() => (isCertified ? exact.proper : referenceAt(part.A.rows)));

    function measureError(): MeasuredError {
      const reference = against();
      const tail =
        truncates && !isCertified ? truncationBound(problem.balanced().values, reference.A.rows) : 0;
      const slack = reference === exact?.proper ? 0 : distance() + tail;
      const peaks = measure.peaks(reference, reduced, true);
      const gain = reducesUnstable ? 0 : gainPeaks(part, { discrete, poles: own.poles })[0].gain;
      const seen =
        measure.samples === 'nothing'
          ? { error: 0, rounding: 0, doubt: 0 }
          : sampled(model, reference, peaks, gain, measure.weigh?.(reduced));
      // Samples of the error itself are the evidence, and the surrogate only fills in where they tell nothing.
      const inferred =
        measure.samples === 'error' ? peaks[0].gain - slack : peaks[0].gain + sampledDistance();
      // With infinite poles, the original has no meaningful values at high frequencies, and nothing is in doubt.
      return { ...seen, error: Math.max(seen.error, inferred), doubt: isRegular ? seen.doubt : 0 };
    }
    function rounding(atWorst: boolean): number {
      const norm = atWorst && exact ? normBound(exact.proper.A) : 0;
      const { ofValues } = roundingReach(
        part,
        schurForm(part),
        own.unstableOrder > 0 ? [] : own.poles,
        discrete,
        norm,
      );
      return (
        measure.carry?.(ROUNDINGS[atWorst ? 'worst' : 'usual'] * (ofValues + (exact?.rounding() ?? 0))) ?? 0
      );
    }
    const stability = () => own.unstableOrder === 0;
    return {
      ...rest,
      model,
      order: part.A.rows + kept.unstable.A.rows,
      unstableOrder: own.unstableOrder + kept.unstable.A.rows,
      stable: own.unstableOrder + kept.unstable.A.rows === 0 && (problem.mayHideUnstable ? null : true),
      losesStability: own.unstableOrder > 0 && !isExpected(),
      checks: { ...(keepsStability && unstableOrder === 0 && { stability }), ...reduced.checks },
      estimateError: once(() => measure.peaks(against(), reduced, false)[0].gain),
      rounding: memoized(rounding),
      measureError,
    };
  }

  const countAbove = (level: number) => problem.balanced().values.filter((value) => value > level).length;
  return {
    ...{ unstableOrder, peakGain, distance, assemble },
    errorMeasure: measure.name,
    rankDecisions: problem.rankDecisions,
    orderOf: (order) => order + kept.unstable.A.rows,
    isExact: () => provenance().source === 'matrices',
    // No model has an error below the first Hankel value that it leaves out.
    searchRange: (tolerance) => [truncates ? countAbove(tolerance) : 0, Infinity],
    remarks: () => (problem.isSurrogateOptional ? {} : provenance()),
  };
}

/** The same for a second-order model whose first-order form was reduced: each result is converted back. */
export function convertingBack(assembly: Assembly<Realization>, inputs: number): Assembly<Realization> {
  function assemble(reduced: Reduced): Candidate {
    const first = assembly.assemble(reduced);
    const { model, warnings } = toSecondOrder(first.model);
    function measureError(): MeasuredError {
      const { error, rounding, doubt } = first.measureError();
      // Values of the two forms as they are: a standard form of either would bring in errors of its own.
      const samples = first.stable
        ? pairedSampler(first.model, model)(sharedFrequencies(first.model, model))
        : [];
      const change = Math.max(0, ...samples.map(gapOf));
      return { error: error + change, rounding: rounding + change, doubt };
    }
    const note = `A first-order model of ${first.order} states was converted back, so D and K are not symmetric.`;
    return {
      ...{ ...first, model, order: model.coordinates, measureError },
      notes: [...(first.notes ?? []), note],
      warnings: [...(first.warnings ?? []), ...warnings],
    };
  }
  // Each input needs a coordinate of its own.
  const coordinates = (states: number) => states && Math.max(inputs, Math.ceil(states / 2));
  return { ...assembly, assemble, orderOf: (order) => coordinates(assembly.orderOf(order)) };
}
