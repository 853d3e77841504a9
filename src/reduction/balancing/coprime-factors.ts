// What the methods share that reduce stable factors of G = N M^-1, and with them the unstable poles.
import { hasCode, type Warning } from '../../../lib/errors.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import { refusal, type Spell } from '../../arguments/wording.js';
import { gainForOutputs, withFeedback } from '../../factorization/gains.js';
import { identity, rowRange, vstack, zeros } from '../../linalg/dense.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { makeSystem, type Realization } from '../../systems/state-space/system.js';
import type { MethodOptions } from '../options.js';
import type { Problem } from '../problem/problem.js';

export type FactorKind = NonNullable<MethodOptions['factors']>;

/** [N; M], with [N; M] inner if normalized, and else with M inner. */
export function rightFactors(
  system: Realization,
  discrete: boolean,
  kind: FactorKind,
): { factors: Realization; warnings: Warning[] } {
  const { A, B, C, D } = system;
  const graph = { A, B, C: vstack(C, zeros(B.cols, A.rows)), D: vstack(D, identity(B.cols)) };
  const inner = kind === 'normalized' ? graph : { A, B, C: rowRange(graph.C, C.rows), D: identity(B.cols) };
  try {
    const { F, H, warnings } = gainForOutputs(inner, discrete);
    return { factors: withFeedback(graph, F, H), warnings };
  } catch (cause) {
    if (!hasCode(cause, 'SINGULAR_EQUATION')) throw cause;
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
