// The facts about a model that decide how it can be treated.
import { unless, type Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { rankEvidence, type RankDecision } from '../../linalg/rank.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import {
  detectStructure,
  type Structure,
  type StructureKind,
} from '../../systems/operator/detect-structure.js';
import { isSparse, toDenseSystem, type StateSpace } from '../../systems/state-space/system.js';
import type { AnalysisOptions } from '../options.js';
import { largeStability } from '../sparse/large.js';
import { decompose } from './decomposition.js';

/** `null` stands for what is not known. */
export interface Summary {
  readonly kind: System['kind'];
  readonly states: number;
  readonly inputs: number;
  readonly outputs: number;
  readonly sampleTime: number;
  readonly sparse: boolean;
  /** What the sparsity pattern shows. */
  readonly structure: StructureKind | null;
  /** The size of the largest infinite Jordan block: 0 for an invertible E. */
  readonly index: number | null;
  readonly finiteStates: number | null;
  /** The degree of the polynomial part: 0 for a proper system. */
  readonly polynomialDegree: number | null;
  /** Whether all finite poles are stable. */
  readonly stable: boolean | null;
  readonly unstableOrder: number | null;
  /** How that is known: from all poles, or for a large sparse system as docs/sparse.md tells. */
  readonly stabilityShownBy: 'poles' | 'certificate' | 'search' | null;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

function structureIfAny(system: StateSpace): Structure | undefined {
  return unless(['UNSUPPORTED'], () => detectStructure(system));
}

/**
 * Size, structure, index and stability. Cost: O(n^3), or for a sparse system of more than 2000 states a few
 * factorizations if it has a certificate of stability, and else about that of `reduce`.
 * @throws SINGULAR_PENCIL
 */
export function summarize(system: System, options: AnalysisOptions = {}): Summary {
  checkOptions('summarize', options, ['rankTolerance', 'onProgress']);
  const model = toStateSpace(system);
  const { states, inputs, outputs, sampleTime } = model;
  const sparse = isSparse(model);
  const structure = sparse && states > 0 ? structureIfAny(model) : undefined;
  const facts = {
    kind: system.kind,
    states,
    inputs,
    outputs,
    sampleTime,
    sparse,
    structure: structure?.kind ?? null,
  };
  if (sparse && states > QUIETLY_DENSE_STATES) {
    const { index = null, finiteStates = null, polynomialDegree = null } = structure ?? {};
    return {
      ...facts,
      index,
      finiteStates,
      polynomialDegree,
      rankDecision: null,
      ...largeStability(system, options.onProgress),
    };
  }
  const { index, finite, polynomial, unstablePoles, rankDecisions, warnings } = decompose(
    toDenseSystem(model, 'summarize'),
    { ...options, given: system },
  );
  return {
    ...facts,
    index,
    finiteStates: finite.A.rows,
    polynomialDegree: polynomial.length - 1,
    stable: unstablePoles.length === 0,
    unstableOrder: unstablePoles.length,
    stabilityShownBy: 'poles',
    ...rankEvidence(rankDecisions, warnings),
  };
}
