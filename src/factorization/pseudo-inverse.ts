import type { EquivalentModel } from '../analysis/structure/realization.js';
import type { RankOptions } from '../linalg/rank.js';
import { joinEvidence } from '../linalg/subspace.js';
import type { System } from '../systems/any-system.js';
import { productOfParts } from '../systems/connect/assemble.js';
import { denseArgument } from '../systems/dense-argument.js';
import {
  boundaryPoints,
  mismatch,
  sampledAdjoint,
  sampledData,
  sampledProduct,
  verify,
} from '../systems/identity-checks.js';
import { minimalForm } from '../systems/minimal/minimal.js';
import {
  finiteSystem,
  isDiscrete,
  transposeRealization,
  type Realization,
} from '../systems/state-space/system.js';
import { balanceRealization } from '../systems/transform/balance.js';
import { normalizePencil, scalePorts } from '../systems/transform/normalized.js';
import { conjugateRealization } from './conjugate.js';
import { compressRows } from './inner-outer.js';
import { invertRealization } from './inverse.js';
import { originalOf, type Original } from './original.js';
import { uniformUnit } from './uniform-unit.js';

export interface PseudoInverse extends EquivalentModel {
  /** The normal rank of G. */
  readonly rank: number;
}

function penroseResidual(original: Original, G: Realization, X: Realization, discrete: boolean): number {
  const points = boundaryPoints(balanceRealization(G), discrete);
  const [g, x] = [original(points), sampledData(balanceRealization(X), points)];
  const [gx, xg] = [sampledProduct(g, x), sampledProduct(x, g)];
  return Math.max(
    mismatch(sampledProduct(gx, g), g),
    mismatch(sampledProduct(xg, x), x),
    mismatch(gx, sampledAdjoint(gx)),
    mismatch(xg, sampledAdjoint(xg)),
  );
}

/**
 * The X with G X G = G, X G X = X, (G X)~ = G X and (X G)~ = X G. On the stability boundary its values are the
 * Moore-Penrose inverses of those of G. It is usually unstable.
 *
 * Method: two compressions give G = U G2 V with inner U and V~ and an invertible G2; then X = V~ G2^-1 U~, made
 * minimal. Cost: O(n^3).
 * @throws ILL_CONDITIONED if one of the four conditions fails at the sample points; OVERFLOW.
 */
export function pseudoInverse(system: System, options: RankOptions = {}): PseudoInverse {
  const given = denseArgument('pseudoInverse', system, options);
  const [discrete, { rankTolerance }] = [isDiscrete(given), options];
  const irreducible = (some: Realization) =>
    minimalForm(some, { discrete, rankTolerance, keepNondynamic: true });
  const compress = (some: Realization) => compressRows(some, { discrete, rankTolerance, keepZeros: true });
  const units = normalizePencil(given);
  const [outputs, inputs] = [units.outputs, units.inputs].map((own) => own.fill(uniformUnit(own)));
  const trimmed = irreducible(scalePorts(given, outputs, inputs));
  const invert = (some: Realization) =>
    invertRealization(some, { groups: undefined, stable: false, discrete }, options);
  function throughCompressions() {
    const rows = compress(trimmed.system);
    const wide = irreducible(transposeRealization(rows.outer));
    const cols = compress(wide.system);
    const square = irreducible(transposeRealization(cols.outer));
    const core = invert(square.system);
    const [V, U] = [transposeRealization(cols.inner), rows.inner].map((inner) =>
      conjugateRealization(inner, discrete),
    );
    const X = minimalForm(productOfParts(V, core.system, U), { discrete, rankTolerance });
    return { system: X.system, rank: core.rank, ...joinEvidence(rows, wide, cols, square, core, X) };
  }
  // An invertible G needs no inner factors, whose poles would only have to cancel again.
  const plain = given.inputs === given.outputs ? invert(trimmed.system) : undefined;
  const X = plain?.rank === given.inputs ? plain : throughCompressions();

  const original = originalOf(system, given);
  const residual = penroseResidual(
    (points) => original(points, outputs, inputs),
    trimmed.system,
    X.system,
    discrete,
  );
  const { rankDecision, warnings } = joinEvidence(trimmed, X);
  return {
    model: finiteSystem(scalePorts(X.system, inputs, outputs), {
      sampleTime: given.sampleTime,
      inputNames: given.outputNames,
      outputNames: given.inputNames,
    }),
    rank: X.rank,
    residual,
    rankDecision,
    warnings: [...warnings, ...verify("The set of Penrose's conditions", residual, rankTolerance)],
  };
}
