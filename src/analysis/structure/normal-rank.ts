// The normal rank of a transfer function, and the five tests of Varga, "On checking null rank conditions of rational
// matrices".
import type { Warning } from '../../../lib/errors.js';
import { unless } from '../../../lib/errors.js';
import { checkChoice } from '../../arguments/checks.js';
import { scaleBy } from '../../linalg/arithmetic.js';
import { mapParts } from '../../linalg/complex-matrix.js';
import { columnRange, rowRange, transpose } from '../../linalg/dense.js';
import { columnNorms, maxAbs, normBound } from '../../linalg/norms.js';
import {
  decideRank,
  defaultRankTolerance,
  narrowest,
  rankWarnings,
  type RankDecision,
  type RankEvidence,
  type RankOptions,
} from '../../linalg/rank.js';
import { sampledRank } from '../../linalg/sampled-rank.js';
import { joinEvidence, requireClear } from '../../linalg/subspace.js';
import { singularValues } from '../../linalg/svd.js';
import { EPS, type Complex, type DenseMatrix } from '../../linalg/types.js';
import { modeTolerance } from '../../pencil/hidden-modes.js';
import { kroneckerParts } from '../../pencil/kronecker-parts.js';
import { clearedIfEven } from '../../pencil/rounding-entries.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { samplePoints, valueAt } from '../../systems/identity-checks.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import {
  isDiscrete,
  makeSystem,
  massMatrix,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { bilinear } from '../../systems/transform/bilinear.js';
import { normalizePencil, systemPencil } from '../../systems/transform/normalized.js';
import { linfNorm } from '../energy/norms.js';

const rankMethods = ['pencilValue', 'transferValue', 'staircase'] as const;
const zeroMethods = [...rankMethods, 'minimalOrder', 'peakGain'] as const;

export interface NormalRankOptions extends RankOptions {
  /** The rank of the system pencil at sample points (the default), that of G at sample points, or the staircase. */
  readonly method?: (typeof rankMethods)[number];
}

export interface ZeroTestOptions extends RankOptions {
  /** A method of `normalRank`, the order of a minimal realization, or the peak gain after a bilinear map. */
  readonly method?: (typeof zeroMethods)[number];
}

export interface NormalRank extends RankEvidence {
  readonly rank: number;
}

export interface ZeroTest extends RankEvidence {
  readonly isZero: boolean;
}

/** A balanced system. A method returns the rank, or for a test of zero alone 0 or 1. */
type Method = (system: Realization, discrete: boolean, rankTolerance: number | undefined) => NormalRank;

const toleranceFor = ({ A, D }: Realization) => defaultRankTolerance(A.rows + Math.max(D.rows, D.cols));
const decided = (rank: number, decision: RankDecision) => ({
  rank,
  rankDecision: decision,
  warnings: rankWarnings([decision]),
});

/** The rank of G at a point, with rows and columns scaled so that rounding moves all entries alike. */
function rankAt(system: Realization, point: Complex, tolerance: number): RankDecision {
  const { value, sensitivity } = valueAt(system, point);
  const evening = (M: DenseMatrix) => columnNorms(M).map((norm) => 1 / (norm || 1));
  const noise = sensitivity();
  const rows = evening(transpose(noise));
  const cols = evening(scaleBy(rows, noise));
  const scaled = mapParts(value, (both) => scaleBy(rows, both, [...cols, ...cols]));
  return decideRank(
    'G at a sample point',
    singularValues(scaled),
    normBound(scaleBy(rows, noise, cols)),
    tolerance,
  );
}

/** What the terms that cancel in G amount to, at a middle time scale. */
const scaleOf = (system: Realization, discrete: boolean) =>
  maxAbs(valueAt(system, samplePoints(system, discrete)[1]).sensitivity());

const methods: Record<(typeof zeroMethods)[number], Method> = {
  pencilValue(system, _, rankTolerance = toleranceFor(system) / 10) {
    const decision = sampledRank(systemPencil(system), rankTolerance);
    return decided(Math.max(0, decision.rank - system.A.rows), decision);
  },
  transferValue(system, discrete, rankTolerance = toleranceFor(system) / 10) {
    const [best] = samplePoints(system, discrete)
      .map((point) => rankAt(system, point, rankTolerance))
      .sort((a, b) => b.rank - a.rank || b.margin - a.margin);
    return decided(best.rank, best);
  },
  staircase(system, _, rankTolerance) {
    const { A, E } = systemPencil(system);
    const { normalRank, rankDecision, warnings } = kroneckerParts(A, E, { rankTolerance });
    return { rank: normalRank - system.A.rows, rankDecision, warnings };
  },
  minimalOrder(system, discrete, rankTolerance) {
    const { system: minimal, rankDecision, warnings } = minimalForm(system, { discrete, rankTolerance });
    if (minimal.A.rows > 0) return { rank: 1, rankDecision, warnings };
    const size = Float64Array.of(maxAbs(minimal.D));
    const constant = decideRank(
      'D',
      size,
      scaleOf(system, discrete),
      modeTolerance(rankTolerance, system.A.rows),
    );
    return { rank: constant.rank, ...joinEvidence({ rankDecision, warnings }, decided(0, constant)) };
  },
  peakGain(system, discrete, rankTolerance = Math.sqrt(EPS)) {
    // The imaginary axis goes to a circle that passes through no pole but by chance, and infinity to a finite point.
    const unit = normBound(system.A) / normBound(massMatrix(system)) || 1;
    const mapped = bilinear(system, { a: 0.7391 * unit, b: -0.3247 * unit, c: 1, d: 2.6854 });
    const peak = Float64Array.of(linfNorm(makeSystem(mapped, { sampleTime: 0 })).norm);
    const decision = decideRank('the peak gain', peak, scaleOf(system, discrete), rankTolerance);
    return decided(decision.rank, decision);
  },
};

/** The verdict of a method, which one at sample points confirms as far as `asked` goes. */
function confirmed(
  given: DenseSystem,
  options: ZeroTestOptions,
  asked: (rank: number) => string,
): NormalRank {
  const { method = 'pencilValue', rankTolerance } = options;
  const [{ system }, discrete] = [normalizePencil(given), isDiscrete(given)];
  if (given.inputs * given.outputs === 0) return { rank: 0, rankDecision: null, warnings: [] };
  const found = methods[method](system, discrete, rankTolerance);
  const witness = method === 'transferValue' ? 'pencilValue' : 'transferValue';
  const other = methods[witness](system, discrete, rankTolerance);
  if (asked(found.rank) === asked(other.rank)) return found;
  const message =
    `The method ${method} finds that G ${asked(found.rank)}, but ${witness} finds that it ${asked(other.rank)}. ` +
    'If you know the accuracy of the data, pass it as rankTolerance.';
  const warning: Warning = { code: 'NARROW_RANK_DECISION', message };
  return {
    ...found,
    rankDecision: narrowest([found.rankDecision, other.rankDecision]),
    warnings: [warning, ...found.warnings],
  };
}

/** Balancing can lift entries that stand for 0 until they decide the rank. Then the verdict is that without them. */
function despiteTinyEntries(
  given: DenseSystem,
  options: ZeroTestOptions,
  asked: (rank: number) => string,
): NormalRank {
  const [found, n] = [confirmed(given, options, asked), given.states];
  const whole = systemPencil(given).A;
  const [M, E] = [clearedIfEven(whole) ?? whole, given.E && (clearedIfEven(given.E) ?? given.E)];
  if (M === whole && E === given.E) return found;
  const [A, B, C, D] = [rowRange(M, 0, n), rowRange(M, n)].flatMap((rows) => [
    columnRange(rows, 0, n),
    columnRange(rows, n),
  ]);
  const other = unless(['ILL_CONDITIONED', 'SINGULAR_PENCIL'], () =>
    confirmed(makeSystem({ A, E, B, C, D }, given), options, asked),
  );
  if (!other || other.rank > found.rank || asked(other.rank) === asked(found.rank)) return found;
  const message =
    `G ${asked(found.rank)} only because of entries that look like rounding, and were taken for zero. ` +
    'If they are data, choose units in which they are larger.';
  return { ...other, warnings: [{ code: 'NARROW_RANK_DECISION', message }, ...other.warnings] };
}

/**
 * The rank of the transfer function at almost every point. A second method confirms it, or there is a warning.
 * Cost: O(n^3).
 * @throws TOO_LARGE for a sparse system of more than 2000 states.
 */
export function normalRank(system: System, options: NormalRankOptions = {}): NormalRank {
  const given = denseArgument('normalRank', system, options, ['method']);
  checkChoice('method', options.method, rankMethods);
  return despiteTinyEntries(given, options, (rank) => `has rank ${rank}`);
}

/**
 * Whether the transfer function is zero, as that of the difference of two realizations of one system is. A second
 * method confirms the verdict, or there is a warning. Cost: O(n^3).
 * @throws TOO_LARGE for a sparse system of more than 2000 states.
 */
export function testZeroSystem(system: System, options: ZeroTestOptions = {}): ZeroTest {
  const given = denseArgument('testZeroSystem', system, options, ['method']);
  checkChoice('method', options.method, zeroMethods);
  const { rank, ...evidence } = despiteTinyEntries(given, options, (found) =>
    found === 0 ? 'is zero' : 'is not zero',
  );
  return { isZero: rank === 0, ...evidence };
}

/**
 * The verdict of `testZeroSystem` alone.
 * @throws ILL_CONDITIONED where `testZeroSystem` would warn, since a boolean cannot.
 */
export function isZeroSystem(system: System, options: ZeroTestOptions = {}): boolean {
  return requireClear(testZeroSystem(system, options), 'testZeroSystem').isZero;
}
