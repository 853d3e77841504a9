// What the methods share that reduce stable factors of G = N M^-1, and with them the unstable poles.
import { hasCode, unless, type Warning } from '../../../lib/errors.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import { refusal, type Spell } from '../../arguments/wording.js';
import { standardGramianFactors, type GramianFactors } from '../../equations/lyapunov/gramians.js';
import { gainForOutputs, withFeedback } from '../../factorization/gains.js';
import { identity, rowRange, sum, vstack, zeros } from '../../linalg/dense.js';
import { BLOCKED_STATES } from '../../systems/limits.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { makeSystem, type Realization } from '../../systems/state-space/system.js';
import type { MethodOptions } from '../options.js';
import type { Problem } from '../problem/problem.js';
import { balancedMinimalPart } from './regularization.js';

export type FactorKind = NonNullable<MethodOptions['factors']>;

/** Factors have a gain near 1, so that a change of G by less than this is far below any useful tolerance. */
const NEGLIGIBLE = 1e-5;

/**
 * The stable part `proper` to factor, and its distance from the given one. A large model loses the states that are
 * only rounding: they are all but hidden, which makes its Riccati equation ill-conditioned as well as slow. With the
 * denominator M of the rest, [G M; M] are factors of G that are no further away than G is.
 */
export function partToFactor(problem: Problem, proper: Realization): { part: Realization; distance: number } {
  const whole = { part: proper, distance: 0 };
  if (!problem.exact || proper.A.rows < BLOCKED_STATES) return whole;
  const minimal = unless(['SINGULAR_EQUATION'], () => {
    const part = balancedMinimalPart(problem, proper);
    return { part, distance: 2 * sum(problem.balancing().values.subarray(part.A.rows)) };
  });
  return minimal && minimal.distance < NEGLIGIBLE ? minimal : whole;
}

/** [N; M] and its Gramians, with [N; M] inner if normalized, and else with M inner. */
export function rightFactors(
  system: Realization,
  discrete: boolean,
  kind: FactorKind,
): { factors: Realization; gramians: GramianFactors; warnings: Warning[] } {
  const { A, B, C, D } = system;
  const graph = { A, B, C: vstack(C, zeros(B.cols, A.rows)), D: vstack(D, identity(B.cols)) };
  const inner = kind === 'normalized' ? graph : { A, B, C: rowRange(graph.C, C.rows), D: identity(B.cols) };
  try {
    const { F, H, warnings } = gainForOutputs(inner, discrete);
    const factors = withFeedback(graph, F, H);
    return { factors, gramians: standardGramianFactors(factors, discrete), warnings };
  } catch (cause) {
    // Rounding can leave a closed loop unstable whose poles span nearly all the digits.
    if (!hasCode(cause, 'SINGULAR_EQUATION', 'UNSTABLE')) throw cause;
    throw refusal('SINGULAR_EQUATION', (spell) => obstacle(system, discrete, kind, spell), { cause });
  }
}

/** Why the Riccati equation failed, as the poles and their controllability show it. */
function obstacle(system: Realization, discrete: boolean, kind: FactorKind, spell: Spell): string {
  const { unstable, marginalPoles } = decompose(makeSystem(system, { sampleTime: discrete ? -1 : 0 }));
  if (kind === 'inner' && marginalPoles.length > 0)
    return `A pole lies on the stability boundary, so no denominator is inner. Use ${spell('factors', 'normalized')}.`;
  const cause =
    minimalForm(unstable, { discrete }).system.A.rows < unstable.A.rows
      ? 'The model has no such coprime factors: a pole that is not stable is hidden from the inputs or outputs'
      : 'The Riccati equation of the coprime factors is too ill-conditioned to be solved: the gain is too far from 1, or a pole is nearly hidden';
  return `${cause}. Use ${spell('method', 'bt')}, which needs no factors.`;
}

export function factorNotes({ kept }: Problem): string[] {
  return kept.polynomial.A.rows > 0
    ? ['The polynomial part is kept whole; the factors are those of the proper part.']
    : [];
}
