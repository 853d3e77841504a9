// What the methods on operators share: the split of the model, an accurate stand-in for its stable part, and the
// way from a reduced part back to a whole candidate.
import type { Warning } from '../../../lib/errors.js';
import { realizationEvaluator } from '../../analysis/frequency/evaluator.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { checkCount, checkType } from '../../arguments/checks.js';
import { StableSplit, type DeflatedModes } from '../../equations/sparse-spectrum/unstable-modes.js';
import { modulus } from '../../linalg/complex.js';
import { once } from '../../linalg/once.js';
import { countNonzeros } from '../../linalg/sparse.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { eigenvalues } from '../../pencil/schur.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { realizePolynomialPart } from '../../systems/minimal/polynomial-realization.js';
import { hasSparseStructure } from '../../systems/operator/detect-structure.js';
import type { Operator } from '../../systems/operator/operator.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import {
  isDiscrete,
  isSparse,
  makeSystem,
  MAX_DENSE_STATES,
  QUIETLY_DENSE_STATES,
  toDenseSystem,
  type Realization,
  type StateSpace,
} from '../../systems/state-space/system.js';
import { difference, errorPeaks, sampledError } from '../measure.js';
import { commonKeys, targetKeys, type MethodOptions } from '../options.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import { projectOperator } from './projection.js';
import { GramiansNotLowRank, standInFor, type StandIn, type StandInOptions } from './stand-in.js';

/** Up to this size the dense methods take about a second, and their bounds are proved. */
const ALWAYS_DENSE_STATES = 500;

/** Whether a dense method of the same name could take the system. */
function mayGoDense(system: StateSpace, { lowRank }: MethodOptions): boolean {
  return lowRank !== true && (!isSparse(system) || system.states <= MAX_DENSE_STATES);
}

/** The choice between a low-rank method, which takes the options `own`, and the dense one of the same name. */
export function wantsLowRank(system: StateSpace, options: MethodOptions, own: Method['options']): boolean {
  checkType('lowRank', options.lowRank, 'boolean');
  if (options.lowRank === false) return false;
  if (!mayGoDense(system, options)) return true;
  const known: readonly string[] = [...own, ...commonKeys, ...targetKeys];
  return (
    isSparse(system) &&
    system.states > ALWAYS_DENSE_STATES &&
    countNonzeros(system.A) < 0.1 * system.states ** 2 &&
    Object.entries(options).every(([key, value]) => value === undefined || known.includes(key)) &&
    hasSparseStructure(system)
  );
}

/** A small model whose pattern does not show its structure is split by the staircase, which needs none. */
export function openOperator(
  system: StateSpace,
  options: MethodOptions,
): Operator & { readonly sampled?: boolean } {
  if (system.states <= QUIETLY_DENSE_STATES && !hasSparseStructure(system)) {
    const { finite, polynomial } = finiteInfiniteParts(toDenseSystem(system, 'The staircase'), options);
    return { ...pencilOperator(makeSystem(finite, system)), polynomialPart: polynomial };
  }
  const operator = pencilOperator(system);
  return { ...operator, sampled: system.E !== undefined && !operator.pattern };
}

/** The members of a candidate that a method may add. */
export type Extras = Pick<Candidate, 'notes' | 'warnings' | 'checks'>;

export interface SparseProblem {
  readonly original: StateSpace;
  /** The members of a reducer that do not depend on the method. */
  readonly common: Pick<Reducer, 'unstableOrder' | 'peakGain' | 'rankDecisions' | 'warnings'>;
  /** The number of finite, stable states. */
  readonly stableStates: number;
  standIn(): StandIn;
  /** Opens the operator again, since a reducer must hold no native memory. */
  withSplit<Result>(action: (split: StableSplit) => Result): Result;
  /** The whole model in which `reduced`, strictly proper and without E, replaces the stable part. */
  candidate(reduced: Realization, extras?: Extras): Candidate;
}

const unknownStructure: Warning = {
  code: 'STRUCTURE_UNKNOWN',
  message:
    'The sparsity pattern shows no known structure, and the model is too large for the dense methods. Its ' +
    'polynomial part was identified from the response at high frequencies and kept, and the rest interpolated.',
};

const deflatedModesOf = ({ modes, spectrum, regularPoint, cleared }: DeflatedModes): DeflatedModes => ({
  modes,
  spectrum,
  regularPoint,
  cleared,
});

/**
 * The stand-in is computed at once unless the model is surely stable, because that also finds the unstable poles.
 * With `eager`, it is in any case.
 */
export function sparseProblem(original: StateSpace, options: MethodOptions, eager = false): SparseProblem {
  const { rankTolerance, onProgress } = options;
  checkCount('maxIterations', options.maxIterations, 1);
  onProgress?.({ stage: 'Finding the structure' });
  const opened = disposing(openOperator(original, options), (operator) => {
    const split = new StableSplit(operator);
    const { polynomialPart, sampled } = operator;
    const first = eager || !split.spectrum.surelyStable ? standInFor(split, options, sampled) : undefined;
    const unstable = projectOperator(operator, split.modes);
    return {
      first,
      unstable,
      polynomialPart,
      sampled,
      stableStates: split.stable.finiteStates,
      ...deflatedModesOf(split),
    };
  });
  const { unstable, polynomialPart, stableStates } = opened;
  const withSplit: SparseProblem['withSplit'] = (action) =>
    disposing(openOperator(original, options), (operator) => action(new StableSplit(operator, opened)));
  const standIn = once(
    () => opened.first ?? withSplit((split) => standInFor(split, options, opened.sampled)),
  );

  const discrete = isDiscrete(original);
  const polynomial = realizePolynomialPart(polynomialPart, { rankTolerance });
  const evaluator = once(() => realizationEvaluator(original));
  const gainOf = (model: Realization) => gainPeaks({ ...model, D: polynomialPart[0] }, { discrete })[0].gain;
  const marginalPoles = eigenvalues(unstable).filter(
    (pole) =>
      Math.abs(stabilityMargin(pole, discrete)) <=
      1e-8 * (discrete ? 1 : modulus(pole) + opened.spectrum.largest),
  );

  function candidate(reduced: Realization, extras: Extras = {}): Candidate {
    const finite = sumOfParts(reduced, unstable);
    const model = makeSystem(sumOfParts(finite, polynomial), original);
    const reference = once(() => standIn().referenceFor(reduced.A.rows));
    function measureError(): number {
      const { budget, defect, worstFrequency } = standIn();
      const peaks = errorPeaks(reference(), reduced, discrete);
      const suspected = worstFrequency === undefined ? [] : [{ frequency: worstFrequency, gain: defect }];
      return sampledError({
        original: evaluator(),
        reduced: realizationEvaluator(model),
        peaks: [...suspected, ...peaks],
        poles: eigenvalues(reference()),
        gain: gainOf(reduced),
        ...{ discrete, marginalPoles, budget, onProgress },
      });
    }
    return {
      model,
      order: finite.A.rows,
      stable: unstable.A.rows === 0 && isStable(reduced, discrete),
      measureError,
      estimateError: () =>
        gainPeaks(difference(reference(), reduced), { discrete })[0].gain + standIn().defect,
      ...extras,
    };
  }

  const common = {
    unstableOrder: unstable.A.rows,
    peakGain: once(() => gainOf(standIn().referenceFor(0))),
    rankDecisions: polynomial.rankDecisions,
    warnings: [...(opened.sampled ? [unknownStructure] : []), ...(opened.first?.warnings ?? [])],
  };
  return { original, common, stableStates, standIn, withSplit, candidate };
}

/** `undefined` leaves the model to a dense method: if it is small, or if it is not too large and ADI gives up. */
export function lowRankProblem(
  system: System,
  options: MethodOptions,
  own: Method['options'],
): SparseProblem | undefined {
  const original = toStateSpace(system);
  if (!wantsLowRank(original, options, own)) return undefined;
  const settings: StandInOptions = {
    ...options,
    fallback: mayGoDense(original, options) ? 'dense' : undefined,
  };
  try {
    return sparseProblem(original, settings, true);
  } catch (error) {
    if (error instanceof GramiansNotLowRank) return undefined;
    throw error;
  }
}

export function isStable(model: Realization, discrete: boolean): boolean {
  return eigenvalues(model).every((pole) => stabilityMargin(pole, discrete) > 0);
}
