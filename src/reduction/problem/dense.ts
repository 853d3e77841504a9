// The dense route: the surrogate is the stable proper part itself.
import { unless } from '../../../lib/errors.js';
import { decompose, type Decomposition } from '../../analysis/structure/decomposition.js';
import { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { once } from '../../linalg/once.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { MAX_DENSE_STATES } from '../../systems/limits.js';
import { continuousPoint } from '../../systems/operator/derived.js';
import { hasSparseStructure } from '../../systems/operator/detect-structure.js';
import type { Operator } from '../../systems/operator/operator.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import { makeSystem, toDenseSystem } from '../../systems/state-space/system.js';
import { steadyGain } from '../balancing/residualization.js';
import { project, squareRoot } from '../balancing/square-root.js';
import type { RouteSettings } from '../options.js';
import { densityWarnings, keptParts, type Accuracy, type Problem } from './problem.js';
import { balancedModelOf, fromInterpolant } from './sparse-surrogate.js';

/** Dense values cost O(n^2) each, so the tips of very sharp resonances are looked at too. */
const SAMPLES = { evaluations: 12, resonances: 100 };

/**
 * The operator of the original, whose coordinates and sparsity a one-sided projection needs, if its split agrees with
 * the dense one. The unstable poles of that tell it where to look.
 */
function splitLike(
  operator: Operator,
  { stable, unstablePoles, discrete }: Decomposition,
): StableSplit | undefined {
  return unless(['UNSTABLE', 'UNSUPPORTED', 'ILL_CONDITIONED'], () => {
    const split = StableSplit.ofStable(operator);
    for (const pole of unstablePoles)
      if (pole.im >= 0 && split.modes.right.cols < unstablePoles.length)
        split.examine(continuousPoint(pole, discrete));
    return split.stable.finiteStates === stable.A.rows ? split : undefined;
  });
}

/** `forGramians` says that the Lyapunov Gramians will be asked for. */
export function denseProblem(given: System, settings: RouteSettings, forGramians: boolean): Problem {
  const original = toStateSpace(given);
  const { rankTolerance, onProgress } = settings;
  const dense = toDenseSystem(original, 'The dense route', MAX_DENSE_STATES);
  const parts = decompose(dense, { rankTolerance, onProgress, forGramians, given });
  const { discrete, stable, marginalPoles, rankDecisions } = parts;
  const { kept, D } = keptParts(parts.unstable, parts.polynomial, { rankTolerance });
  const proper = { ...stable, D };
  const balancing = once(() => squareRoot(parts.gramians()));

  function withOperator<Result>(use: (split: StableSplit) => Result): Result {
    const used =
      hasSparseStructure(original) &&
      disposing(pencilOperator(original), (operator) => {
        const split = splitLike(operator, parts);
        return split && [use(split)];
      });
    if (used) return used[0];
    return disposing(pencilOperator(makeSystem(stable, original)), (operator) =>
      use(StableSplit.ofStable(operator)),
    );
  }

  return {
    ...{ original, given, discrete, kept, marginalPoles, rankDecisions, D, balancing, withOperator },
    stableStates: stable.A.rows,
    exact: {
      proper,
      rounding: () => parts.rounding().error,
      poles: parts.stablePoles?.concat(parts.unstablePoles.filter((pole) => !marginalPoles.includes(pole))),
    },
    provenance: () => ({
      distance: 0,
      source: 'matrices',
      ...SAMPLES,
      notes: [],
      warnings: [...densityWarnings(original), ...parts.warnings],
    }),
    proper: () => proper,
    balanced: () => ({ ...balancing(), truncate: (order) => project(proper, balancing().bases(order)) }),
    whole: () => dense,
    dcGain: once(() => steadyGain(proper, discrete)),
  };
}

/** The same problem, with an interpolant of its stable part in place of the balanced model. */
export function withInterpolant(
  problem: Problem,
  accuracy: Accuracy,
  { onProgress }: RouteSettings,
): Problem {
  if (problem.stableStates === 0) return problem;
  const surrogate = problem.withOperator((split) => fromInterpolant(split, accuracy, onProgress));
  const [{ provenance }, balanced] = [surrogate, balancedModelOf(surrogate, problem.D, problem.discrete)];
  const { evaluations, resonances, warnings } = problem.provenance();
  return {
    ...problem,
    balanced: () => balanced,
    provenance: () => ({
      ...provenance,
      evaluations,
      resonances,
      warnings: [...warnings, ...provenance.warnings],
    }),
  };
}
