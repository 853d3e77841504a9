import { splitBySchur } from '../analysis/structure/stability-split.js';
import { checkChoice } from '../arguments/checks.js';
import { normBound } from '../linalg/norms.js';
import { rankEvidence, type RankEvidence, type RankOptions } from '../linalg/rank.js';
import type { Complex } from '../linalg/types.js';
import { decoupleSchur, reorderSchur, schurForm } from '../pencil/schur.js';
import { classifyEigenvalues } from '../pencil/stability-region.js';
import type { System } from '../systems/any-system.js';
import { sumOfParts } from '../systems/connect/assemble.js';
import { denseArgument } from '../systems/dense-argument.js';
import { verify, type Verified } from '../systems/identity-checks.js';
import { finiteInfiniteParts } from '../systems/minimal/finite-infinite.js';
import { realizePolynomialPart } from '../systems/minimal/polynomial-realization.js';
import { isDiscrete, makeSystem, type DenseSystem } from '../systems/state-space/system.js';
import {
  inGivenUnits,
  normalizeStates,
  scalePorts,
  transferMismatch,
} from '../systems/transform/normalized.js';

export interface SpectralSplitOptions extends RankOptions {
  /** The finite poles that go to the first part: all, the stable ones (the default), or those that a function picks. */
  readonly select?: 'finite' | 'stable' | ((pole: Complex) => boolean);
}

export interface SpectralSplit extends RankEvidence, Verified {
  /** Strictly proper, with the selected poles. */
  readonly first: DenseSystem;
  /** The rest, the polynomial part and the constant included. */
  readonly second: DenseSystem;
  /** The size of the decoupling transformations. It is large when the two spectra nearly meet. */
  readonly condition: number;
}

/**
 * G = first + second, by any choice of poles. Either half selects a complex pair.
 *
 * Method: that of `splitStableUnstable`, with the sum checked against G. Cost: O(n^3).
 * @throws SINGULAR_EQUATION or ILL_CONDITIONED if a selected and another pole cannot be separated.
 */
export function spectralSplit(system: System, options: SpectralSplitOptions = {}): SpectralSplit {
  const given = denseArgument('spectralSplit', system, options, ['select']);
  const { select = 'stable', rankTolerance } = options;
  if (typeof select !== 'function') checkChoice('select', select, ['finite', 'stable']);
  const even = normalizeStates(given);
  const ports = scalePorts(given, even.outputs, even.inputs);
  const { finite, polynomial, normA, rankDecisions, ...parts } = finiteInfiniteParts(
    makeSystem(ports, given),
    {
      rankTolerance,
    },
  );
  const form = schurForm(finite);
  const chosen =
    select === 'stable'
      ? classifyEigenvalues(form, { discrete: isDiscrete(given), normA, original: given.A }).map(
          (kind) => kind === 'stable',
        )
      : form.eigenvalues.map((pole) => select === 'finite' || Boolean(select(pole)));
  const ordered = reorderSchur(form, chosen);
  const { L, R } = decoupleSchur(ordered, ordered.count);
  const [selected, others] = splitBySchur(
    finite,
    ordered,
    chosen.map((_, k) => k < ordered.count),
  );
  const rest = sumOfParts(others, realizePolynomialPart(polynomial, { rankTolerance }));
  const [first, second] = [selected, rest].map((part) => inGivenUnits(part, even));
  const residual = transferMismatch(sumOfParts(first, second), given);
  return {
    first: makeSystem(first, given),
    second: makeSystem(second, given),
    condition: parts.condition * Math.hypot(1, Math.max(normBound(L), normBound(R))),
    residual,
    ...rankEvidence(rankDecisions, verify('G = first + second', residual, rankTolerance)),
  };
}
