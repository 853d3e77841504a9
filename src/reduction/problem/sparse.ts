// The low-rank route: the model is split as an operator, and the surrogate is a small balanced model of its stable part.
import { unless, type Warning } from '../../../lib/errors.js';
import { stabilityDoubts, stabilityNotes } from '../../equations/sparse-spectrum/stability-evidence.js';
import { StableSplit, type DeflatedModes } from '../../equations/sparse-spectrum/unstable-modes.js';
import { add, multiply, scale, subtract } from '../../linalg/arithmetic.js';
import { zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import type { RankOptions } from '../../linalg/rank.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { MAX_DENSE_STATES, QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { hasSparseStructure } from '../../systems/operator/detect-structure.js';
import { factorNear } from '../../systems/operator/operator.js';
import { pencilOperator, type PencilOperator } from '../../systems/operator/pencil.js';
import {
  isDiscrete,
  isSparse,
  makeSystem,
  toDenseSystem,
  type StateSpace,
} from '../../systems/state-space/system.js';
import { steadyGain } from '../balancing/residualization.js';
import { STEPS_BEFORE_DENSE } from '../limits.js';
import type { FirstOrderMethod } from '../method.js';
import type { RouteSettings } from '../options.js';
import { denseProblem } from './dense.js';
import { byAccuracy, keptParts, withKept, zeroSystem, type Accuracy, type Problem } from './problem.js';
import { projectOperator } from './projection.js';
import { balancedModelOf, fromGramians, fromInterpolant, type SparseSurrogate } from './sparse-surrogate.js';

const unknownStructure: Warning = {
  code: 'STRUCTURE_UNKNOWN',
  message:
    'The sparsity pattern shows no known structure, and the model is too large for the dense methods. Its ' +
    'polynomial part was identified from the response at high frequencies and kept, and the rest interpolated.',
};

/** Next to a pole at rest, each step towards the DC gain gains a factor of about 3. */
const MAX_DC_STEPS = 60;

/** A small model whose pattern does not show its structure is split by the staircase, which needs none. */
function operatorOpener(system: StateSpace, options: RankOptions): () => PencilOperator {
  if (system.states > QUIETLY_DENSE_STATES || hasSparseStructure(system)) return () => pencilOperator(system);
  const { finite, polynomial } = finiteInfiniteParts(toDenseSystem(system, 'The staircase'), options);
  return () => ({ ...pencilOperator(makeSystem(finite, system)), polynomialPart: polynomial });
}

/** C (rE - A)^-1 B at rest. If a pole there was deflated, by the fixed-point iteration from a point p beside it. */
function operatorDcGain(split: StableSplit): DenseMatrix {
  const { stable, spectrum } = split;
  if (stable.finiteStates === 0) return zeros(stable.C.rows, stable.B.cols);
  return disposing(factorNear(stable, split.pointNearRest(), spectrum.smallest), ({ solve, shift }) => {
    const offset = shift.re - Number(stable.sampleTime !== 0);
    let change = solve(stable.B);
    let x = change;
    for (let step = 0; offset !== 0 && step < MAX_DC_STEPS && maxAbs(change) > EPS * maxAbs(x); step++)
      x = add(x, (change = solve(scale(offset, stable.applyE(change)))));
    return multiply(stable.C, x);
  });
}

/**
 * The problem for each accuracy, which matters only where the surrogate is an interpolant. `undefined` if ADI gives
 * up on a model that `mayGoDense`, finds too many unstable poles in it, or leaves open what is cheap to settle densely.
 * ADI runs at once unless the model has a certificate, since it finds the unstable poles.
 */
export function sparseProblems(
  original: StateSpace,
  settings: RouteSettings,
  uses: FirstOrderMethod['uses'],
  mayGoDense: boolean,
): ((accuracy: Accuracy) => Problem) | undefined {
  const { rankTolerance, onProgress, maxIterations = mayGoDense ? STEPS_BEFORE_DENSE : undefined } = settings;
  onProgress?.({ stage: 'Finding the structure' });
  const open = operatorOpener(original, { rankTolerance });
  const withSplit = <Result>(earlier: DeflatedModes, use: (split: StableSplit) => Result) =>
    disposing(open(), (operator) => use(new StableSplit(operator, earlier)));
  const summaryOf = (split: StableSplit) => ({
    evidence: split.showStability(onProgress),
    deflated: split.deflatedModes(),
    stableStates: split.stable.finiteStates,
    ...keptParts(projectOperator(split.whole, split.modes), split.whole.polynomialPart, { rankTolerance }),
  });

  function survey(operator: PencilOperator) {
    const split = new StableSplit(operator);
    const isSampled = original.states > QUIETLY_DENSE_STATES && !!original.E && !operator.pattern;
    const interpolates = split.stable.finiteStates > 0 && (isSampled || uses === 'interpolant');
    const canWait = uses === 'operator' && !mayGoDense && !interpolates && split.isCertified();
    const adi = interpolates || canWait ? undefined : fromGramians(split, { maxIterations, onProgress });
    if (mayGoDense && adi && !adi.converged) return undefined;
    const { isThorough } = split.showStability(onProgress);
    if (mayGoDense && !isThorough && !interpolates && original.states <= QUIETLY_DENSE_STATES)
      return undefined;
    return { ...summaryOf(split), isSampled, canWait, adi };
  }
  const surveyed = unless(mayGoDense ? ['UNSTABLE'] : [], () => disposing(open(), survey));
  if (!surveyed) return undefined;
  const first = surveyed;
  const fitsDense = !isSparse(original) || original.states <= MAX_DENSE_STATES;
  const denseProper = fitsDense ? once(() => denseProblem(original, settings, false).proper()) : undefined;

  function problemOf(summary: ReturnType<typeof summaryOf>, surrogate: () => SparseSurrogate): Problem {
    const { deflated, evidence, D, stableStates, rankDecisions, kept: found } = summary;
    const discrete = isDiscrete(original);
    // The methods for stable matrices keep the unstable poles of the surrogate as it has them.
    const unseparated = (uses === 'matrices' || uses === 'gramians') && surrogate().unstable;
    const kept = unseparated ? { ...found, unstable: sumOfParts(found.unstable, unseparated) } : found;
    const proper = once(() => ({ ...surrogate().stable, D }));
    const unseparatedGain = () => steadyGain(unseparated || zeroSystem({ D }), discrete);
    const withOperator: Problem['withOperator'] = (use) => withSplit(deflated, use);
    return {
      ...{ stableStates, rankDecisions, original, discrete, kept, D, proper, withOperator },
      // Inverse iteration gives these less exactly than a Schur form, so any of them may lie on the boundary.
      marginalPoles: eigenvalues(found.unstable),
      isSurrogateOptional: first.canWait,
      mayHideUnstable: !evidence.shownBy,
      provenance() {
        const own = surrogate().provenance;
        const doubts = own.isUnstable ? [] : stabilityDoubts(evidence, found.unstable.A.rows);
        const warnings = [...(first.isSampled ? [unknownStructure] : []), ...own.warnings, ...doubts];
        const notes = [...own.notes, ...stabilityNotes(evidence, found.unstable.A.rows)];
        return { ...own, isUnstable: own.isUnstable && !unseparated, notes, warnings };
      },
      balancing: () => surrogate().balancing,
      balanced: once(() => balancedModelOf(surrogate(), D, discrete)),
      whole: () => withKept({ kept, original }, proper()),
      dcGain: once(() => subtract(add(D, withOperator(operatorDcGain)), unseparatedGain())),
      denseProper,
      mayGoDense,
    };
  }

  const { surrogate, notes = [] } = first.adi ?? {};
  if (surrogate) {
    const problem = problemOf(first, () => surrogate);
    return () => problem;
  }
  const adi = once(() =>
    withSplit(first.deflated, (split) => fromGramians(split, { maxIterations, onProgress })),
  );
  return byAccuracy((accuracy) => {
    const interpolated = (before: readonly string[]) =>
      withSplit(first.deflated, (split) => ({
        surrogate: fromInterpolant(split, accuracy, onProgress, before),
        ...summaryOf(split),
      }));
    const later = once(() => adi().surrogate ?? interpolated(adi().notes).surrogate);
    if (first.canWait) return problemOf(first, later);
    const { surrogate, ...summary } = interpolated(notes);
    return problemOf(summary, () => surrogate);
  });
}
