// What positive-real and bounded-real balancing share.
import type { Warning } from '../../../lib/errors.js';
import { contractivity, passivity } from '../../analysis/energy/passivity.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { standardGramianFactors } from '../../equations/lyapunov/gramians.js';
import { transpose } from '../../linalg/dense.js';
import type { RankOptions } from '../../linalg/rank.js';
import type { System } from '../../systems/any-system.js';
import { transposeRealization, type Realization } from '../../systems/state-space/system.js';
import { withKept, type Problem } from '../problem/problem.js';
import type { Reduced } from '../reduced.js';
import type { LureSolution } from './lure.js';
import { squareRoot, type SquareRoot } from './square-root.js';

/** What is tried in turn, relative to the gain. */
export const REGULARIZATIONS = [1e-8, 1e-6, 1e-4];

const tests = { passivity, contractivity };
type Property = keyof typeof tests;

export const certifiedGain = (system: Realization): number =>
  gainPeaks(system, { discrete: false, certify: true })[0].gain;

export type LureOutput = (system: Realization) => Pick<LureSolution, 'output' | 'warnings'>;

/** Balances the solutions of an equation and its dual; with `mixed`, the first against the Lyapunov Gramian. */
export function balanceSolutions(
  system: Realization,
  outputOf: LureOutput,
  mixed = false,
): { balancing: SquareRoot; warnings: Warning[] } {
  const [own, dual] = [outputOf(system), mixed ? undefined : outputOf(transposeRealization(system))];
  const B = dual ? transpose(dual.output) : system.B;
  return {
    balancing: squareRoot(standardGramianFactors({ A: system.A, B, C: own.output }, false)),
    warnings: own.warnings.length > 0 ? own.warnings : (dual?.warnings ?? []),
  };
}

/** How a model is brought further inside the set of those with the property. */
type Move = (system: Realization, amount: number) => Realization;

/**
 * The surrogate, if the model has the property. A model on the edge of it has neighbours beyond, so a surrogate that
 * is not the original may be `moved` back by its distance. Otherwise the reason why the model lacks it.
 */
export function surrogateWith(
  property: Property,
  problem: Problem,
  move: Move,
  { rankTolerance }: RankOptions,
): { proper: Realization; moved: number; notes: string[] } | { reason: string | null } {
  const { holds, reason } = tests[property](problem.whole(), { rankTolerance });
  if (holds) return { proper: problem.proper(), moved: 0, notes: [] };
  const moved = problem.provenance().distance;
  const proper = move(problem.proper(), moved);
  if (moved === 0 || !tests[property](withKept(problem, proper), { rankTolerance }).holds) return { reason };
  return {
    proper,
    moved,
    notes: [`That was changed by ${moved.toExponential(1)}, its own error, to restore ${property}.`],
  };
}

/**
 * An equation that was regularized by `amount` promises the property only for the model that is moved as far. So the
 * plain part is taken if it has the property all the same. `words` say what was done, and what stays if it has not.
 */
export function partWith(
  property: Property,
  problem: Problem,
  partMovedBy: (amount: number) => Realization,
  amount: number,
  words: { how: string; change: string },
): Reduced & { notes: string[]; isChanged: boolean } {
  const holds = (model: System) => tests[property](model).holds;
  const isChanged = amount > 0 && !holds(withKept(problem, partMovedBy(0)));
  const outcome = isChanged ? `To keep ${property}, ${words.change}` : 'The result does not contain that';
  return {
    part: partMovedBy(isChanged ? amount : 0),
    isChanged,
    checks: { [property]: holds },
    notes: amount > 0 ? [`The Lur'e equations were regularized: ${words.how}. ${outcome}.`] : [],
  };
}
