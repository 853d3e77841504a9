// What the dense methods share: the split of the model, and the way from a reduced part back to a whole candidate.
import type { Warning } from '../../../lib/errors.js';
import { realizationEvaluator } from '../../analysis/frequency/evaluator.js';
import type { Band } from '../../analysis/frequency/grid.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { decompose, type Decomposition } from '../../analysis/structure/decomposition.js';
import { zeros } from '../../linalg/dense.js';
import { once } from '../../linalg/once.js';
import { eigenvalues } from '../../pencil/schur.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { realizePolynomialPart } from '../../systems/minimal/polynomial-realization.js';
import {
  isSparse,
  makeSystem,
  MAX_DENSE_STATES,
  QUIETLY_DENSE_STATES,
  toDenseSystem,
  type DenseSystem,
  type Realization,
  type StateSpace,
} from '../../systems/state-space/system.js';
import {
  CERTIFIED_STATES,
  difference,
  errorPeaks,
  factorWeighing,
  sampledError,
  weighing,
  weighted,
  type CoprimePair,
  type Weights,
} from '../measure.js';
import type { MethodOptions } from '../options.js';
import type { Candidate, Reducer } from '../reducer.js';

export interface DenseProblem {
  readonly original: StateSpace;
  readonly dense: DenseSystem;
  readonly parts: Decomposition;
  /** The stable part with the constant M0 as its D. */
  readonly proper: Realization;
  /** The members of a reducer that do not depend on the method. */
  readonly common: Pick<Reducer, 'unstableOrder' | 'peakGain' | 'rankDecisions' | 'warnings'>;
  /** The whole model in which `reduced`, which has no E, replaces `proper`. */
  candidate(reduced: Realization, options?: CandidateOptions): Candidate;
}

export interface CandidateOptions {
  /** A model of `proper` that is far more accurate than `reduced`, and is used in its place when that is large. */
  readonly reference?: () => Realization;
  /** `reduced` replaces the unstable part too, and the error that counts is that of these coprime factors. */
  readonly factors?: CoprimePair;
  readonly band?: Band | undefined;
  readonly weights?: Weights | undefined;
  /** `true` by default. */
  readonly promisesStability?: boolean;
}

const [EVALUATIONS, RESONANCES] = [12, 100];

function densityWarnings(system: StateSpace): Warning[] {
  if (!isSparse(system) || system.states <= QUIETLY_DENSE_STATES) return [];
  const message = `This sparse model of ${system.states} states was reduced as dense matrices, which takes time of order n^3.`;
  return [{ code: 'MADE_DENSE', message }];
}

/** `forGramians` says that the method will ask for the Lyapunov Gramians. */
export function denseProblem(system: System, options: MethodOptions, forGramians = false): DenseProblem {
  const { rankTolerance, onProgress } = options;
  const original = toStateSpace(system);
  const dense = toDenseSystem(original, `The method ${options.method ?? 'bt'}`, MAX_DENSE_STATES);
  const parts = decompose(dense, { rankTolerance, onProgress, forGramians });
  const { discrete, stable, unstable, marginalPoles } = parts;
  const [constant, ...rising] = parts.polynomial;
  const proper = { ...stable, D: constant };
  const polynomial = realizePolynomialPart([zeros(constant.rows, constant.cols), ...rising], {
    rankTolerance,
  });
  const evaluator = once(() => realizationEvaluator(original));
  const gainOf = (model: Realization, poles?: Decomposition['stablePoles']) =>
    gainPeaks(model, { discrete, poles })[0].gain;

  function candidate(reduced: Realization, settings: CandidateOptions = {}): Candidate {
    const { reference, factors, band, weights, promisesStability = !factors } = settings;
    const finite = factors ? reduced : sumOfParts(reduced, unstable);
    const model = makeSystem(sumOfParts(finite, polynomial), original);
    const poles = eigenvalues(reduced);
    const keepsStability = poles.every((pole) => stabilityMargin(pole, discrete) > 0);
    const isExact = !reference || proper.A.rows + reduced.A.rows <= CERTIFIED_STATES;
    const target = once(() => factors?.original ?? (isExact ? proper : reference()));
    const approximation = factors?.reduced ?? reduced;

    function measureError(): number {
      const peaks = errorPeaks(target(), approximation, discrete, band, weights);
      const known = [...(parts.stablePoles ?? eigenvalues(target())), ...parts.unstablePoles];
      const sampled = sampledError({
        original: evaluator(),
        reduced: realizationEvaluator(model),
        poles: known.filter((pole) => !marginalPoles.includes(pole)),
        gain: factors ? 0 : gainOf(reduced, poles),
        budget: EVALUATIONS,
        resonances: RESONANCES,
        weigh: factors ? factorWeighing(factors) : weights && weighing(weights),
        ...{ discrete, peaks, marginalPoles, band, onProgress },
      });
      return Math.max(sampled, isExact ? peaks[0].gain : 0);
    }
    return {
      model,
      order: finite.A.rows,
      stable: keepsStability && (factors !== undefined || unstable.A.rows === 0),
      ...(factors && {
        unstableOrder: poles.filter((pole) => stabilityMargin(pole, discrete) <= 0).length,
      }),
      measureError,
      estimateError: () =>
        gainPeaks(weighted(difference(target(), approximation), weights), { discrete, band })[0].gain,
      checks: promisesStability ? { stability: () => keepsStability } : {},
    };
  }

  const common = {
    unstableOrder: unstable.A.rows,
    peakGain: once(() => gainOf(proper, parts.stablePoles)),
    rankDecisions: parts.rankDecisions,
    warnings: densityWarnings(original),
  };
  return { original, dense, parts, proper, common, candidate };
}
