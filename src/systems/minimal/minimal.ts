// Irreducible and minimal realizations (Varga, "Computation of irreducible generalized state-space realizations").
import type { Warning } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import { block, columnRange, transpose } from '../../linalg/dense.js';
import { columnNorms } from '../../linalg/norms.js';
import {
  narrowest,
  rankWarnings,
  type RankDecision,
  type RankEvidence,
  type RankOptions,
} from '../../linalg/rank.js';
import { withoutRounding } from '../../linalg/rounding.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { regularStaircase } from '../../pencil/decouple-infinite.js';
import { deflation, type RankReference } from '../../pencil/hidden-modes.js';
import { eigenvalues } from '../../pencil/schur.js';
import {
  allowedResidual,
  mismatch,
  pointsWithPoles,
  sampled,
  sampledData,
  samplePoints,
  type Sampled,
  type Verified,
} from '../identity-checks.js';
import { transposeRealization, type Realization } from '../state-space/system.js';
import { inGivenUnits, normalizeStates } from '../transform/normalized.js';
import { svdCoordinates, withoutNondynamicModes } from './svd-coordinates.js';
import { uncancelledPoles } from './uncancelled-poles.js';
import {
  projected,
  rankReferencesOf,
  unobservableFinite,
  unobservableInfinite,
  type RankReferences,
} from './unobservable.js';

/** The number of states that went, by the first reason that was found. */
export interface RemovedStates {
  readonly uncontrollable: number;
  readonly unobservable: number;
  readonly nondynamic: number;
}

export interface MinimalForm extends RankEvidence, Verified {
  /** The given realization itself, if nothing was removed. */
  readonly system: Realization;
  readonly removed: RemovedStates;
}

export interface MinimalOptions extends RankOptions {
  readonly discrete: boolean;
  /** With it the result is irreducible, but not always minimal. */
  readonly keepNondynamic?: boolean;
  /** Poles that are known to be needed, perhaps from digits that the realization has lost. */
  readonly needed?: readonly Complex[] | undefined;
}

/** For a system from `normalizeStates` with these norms, after orthogonal transformations. */
export function realizationWithoutRounding(
  { A, E, B, C, D }: Realization,
  normA: number,
  normE: number,
): Realization {
  const clean = (M: DenseMatrix) => withoutRounding(M, normA);
  return { A: clean(A), E: E && withoutRounding(E, normE), B: clean(B), C: clean(C), D };
}

/** Rounding that is left in a port or a coupling would pass for a signal once the system is scaled again. */
function withoutResidue(given: Realization, { normA, normE, rankTolerance }: RankReference): Realization {
  const system = realizationWithoutRounding(given, normA, normE);
  const alive = (M: DenseMatrix) => columnNorms(M).map((norm) => Number(norm > rankTolerance * normA));
  return {
    ...system,
    B: scaleColumns(system.B, alive(system.B)),
    C: scaleBy(alive(transpose(system.C)), system.C),
  };
}

function trim(start: Realization, references: RankReferences, keepNondynamic: boolean | undefined) {
  const { steps } = references;
  const removed = { uncontrollable: 0, unobservable: 0, nondynamic: 0 };
  const rankDecisions: RankDecision[] = [];
  let system = start;
  // The infinite parts go first, since their short staircases leave the least error behind.
  for (const find of [unobservableInfinite, unobservableFinite])
    for (const reason of ['uncontrollable', 'unobservable'] as const) {
      const oriented = (some: Realization) => (reason === 'unobservable' ? some : transposeRealization(some));
      const seen = oriented(system);
      const hidden = find(seen, references);
      rankDecisions.push(...hidden.rankDecisions);
      if (hidden.basis.cols === 0) continue;
      const { Q, Z, count } = deflation(seen, hidden.basis, steps);
      system = oriented(projected(seen, columnRange(Q, count), columnRange(Z, count)));
      removed[reason] += count;
    }
  if (system.E) {
    const form = svdCoordinates(system, steps);
    rankDecisions.push(...form.rankDecisions);
    removed.nondynamic = keepNondynamic ? 0 : form.nondynamicModes;
    if (removed.nondynamic > 0) system = withoutNondynamicModes(form, steps.normA);
    else if (system !== start && form.rankE < system.A.rows) system = form.system;
  }
  return { system: withoutResidue(system, steps), removed, rankDecisions };
}

function finitePoles({ A, E }: Realization, steps: RankReference): Complex[] {
  if (!E) return eigenvalues({ A });
  const form = regularStaircase(A, E, steps);
  return eigenvalues({
    A: block(form.A, 0, form.rows, 0, form.rows),
    E: block(form.E, 0, form.rows, 0, form.rows),
  });
}

function keptWarning(count: number, residual: number): Warning {
  const message =
    `${count} states look removable, but without them the transfer function changes by ${residual.toExponential(1)} ` +
    'of its size, so some or all were kept. The realization may not be minimal; balanced truncation can tell.';
  return { code: 'NARROW_RANK_DECISION', message };
}

/**
 * Removes what G does not need. Whatever is removed is checked on values of G; if G has changed, the work is redone
 * with staircases alone, then with a far smaller tolerance, and at last the system is left as it is. Cost: O(n^3).
 */
export function minimalForm(given: Realization, options: MinimalOptions): MinimalForm {
  const normalized = normalizeStates(given);
  const start = normalized.system;
  const { steps, modes } = rankReferencesOf(start, options.rankTolerance);
  const strict = { ...steps, rankTolerance: steps.rankTolerance / 100 };
  const attempts = options.rankTolerance
    ? [{ steps, modes }, { steps }]
    : [{ steps, modes }, { steps }, { steps: strict }];
  const removed = { uncontrollable: 0, unobservable: 0, nondynamic: 0 };
  // A caller's tolerance says that the entries are not exact.
  const verdicts =
    options.rankTolerance === undefined
      ? uncancelledPoles(start, options.discrete, options.needed)
      : undefined;
  let refused: (RankEvidence & { warning: Warning }) | undefined;
  let reference: { points: ReturnType<typeof samplePoints>; data: Sampled } | undefined;
  for (const references of attempts) {
    const result = trim(start, { ...references, given: start, verdicts }, options.keepNondynamic);
    const warnings = refused ? [refused.warning] : rankWarnings(result.rankDecisions);
    const evidence = { rankDecision: narrowest(result.rankDecisions), warnings };
    const count = start.A.rows - result.system.A.rows;
    if (count === 0) return { system: given, removed, residual: 0, ...evidence };
    if (!reference) {
      const points = pointsWithPoles(start, verdicts?.poles ?? finitePoles(start, steps), options.discrete);
      reference = { points, data: sampledData(start, points) };
    }
    const residual = mismatch(sampled(result.system, reference.points), reference.data);
    if (residual <= allowedResidual(options.rankTolerance))
      return {
        system: inGivenUnits(result.system, normalized),
        removed: result.removed,
        residual,
        ...evidence,
      };
    refused ??= { ...evidence, warning: keptWarning(count, residual) };
  }
  const warnings = refused ? [refused.warning] : [];
  return { system: given, removed, residual: 0, rankDecision: refused?.rankDecision ?? null, warnings };
}
