// G(s) = strictly proper part + M0 + M1 s + ..., for a dense realization of any index.
import { dtrsm } from '../../../lib/generated/blas.js';
import { add, multiply, negate, scale, transposeTimes } from '../../linalg/arithmetic.js';
import { fromFunction, range, transpose, vstack, zeros } from '../../linalg/dense.js';
import { solveUpper } from '../../linalg/lu.js';
import { columnNorms, maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import { decideRank, defaultRankTolerance, type RankDecision, type RankOptions } from '../../linalg/rank.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { decoupleInfinite, type DecoupledPencil } from '../../pencil/decouple-infinite.js';
import type { Realization } from '../state-space/system.js';
import { balanceRealization } from '../transform/balance.js';

export interface FiniteInfiniteParts {
  /** Balanced and strictly proper. E, if there is one, is upper triangular and invertible. */
  readonly finite: Realization;
  /** M0 (with D in it), M1, and so on, up to the last that is not zero. */
  readonly polynomial: DenseMatrix[];
  readonly infiniteBlocks: number[];
  /** The size of the largest infinite block; 0 for an invertible E. */
  readonly index: number;
  /** A bound on the norms of the spectral projectors: the factor by which the split magnifies rounding. */
  readonly condition: number;
  /** The finite A is known to within rounding of this size, which its own norm does not show. */
  readonly normA: number;
  readonly rankDecisions: RankDecision[];
}

/** The column norms of the coefficients of s^k in (sE - A)^-1 B, or in its dual, for -index <= k < index. */
type Expansion = (power: number) => Float64Array;

function powers(first: DenseMatrix, count: number, next: (x: DenseMatrix) => DenseMatrix): DenseMatrix[] {
  const all = [first];
  // Beyond this size the terms no longer matter, and would overflow.
  while (all.length < count && maxAbs(all[all.length - 1]) < 1e100) all.push(next(all[all.length - 1]));
  return all;
}

function expansion(rising: DenseMatrix[], falling: DenseMatrix[]): Expansion {
  const [up, down] = [rising, falling].map((terms) => terms.map(columnNorms));
  return (power) =>
    power >= 0 ? up[Math.min(power, up.length - 1)] : down[Math.min(-power, down.length) - 1];
}

/**
 * The coefficients of the polynomial part, without D, and the size that rounding of the data could give each entry.
 * To first order, a change of the data changes G by dC X + Y dB + Y (dA - s dE) X with X = (sE - A)^-1 B and
 * Y = C (sE - A)^-1, so the sizes follow from the expansions of X and Y at infinity.
 */
function coefficients(system: Realization, parts: DecoupledPencil, index: number, tolerance: number) {
  const { L, R } = parts;
  // The products below stay in range in units of frequency, input and output in which all four matrices are near 1.
  const [unitA, unitE] = [system.A, system.E ?? system.A].map((M) => powerOfTwo(maxAbs(M)));
  const [input, output] = [system.B, system.C].map((ports) => powerOfTwo(maxAbs(ports)));
  const [finitePorts, infinitePorts] = [parts.finite, parts.infinite].map(({ left, right }) => ({
    left: scale(1 / input, left),
    right: scale(1 / output, right),
  }));
  const finite = { A: scale(1 / unitA, parts.finite.A), E: scale(1 / unitE, parts.finite.E), ...finitePorts };
  const [infinite, nilpotent] = [
    { A: scale(1 / unitA, parts.infinite.A), ...infinitePorts },
    scale(unitA / unitE, parts.nilpotent),
  ];
  const solveTransposed = (a: DenseMatrix, b: DenseMatrix) => dtrsm({ a, b, transa: 'T' }).b;
  const states = powers(solveUpper(infinite.A, transpose(infinite.left)), index, (x) =>
    multiply(nilpotent, x),
  );
  const X = expansion(
    states.map((x) => vstack(multiply(R, x), x)),
    powers(solveUpper(finite.E, transpose(finite.left)), index, (x) =>
      solveUpper(finite.E, multiply(finite.A, x)),
    ),
  );
  const Y = expansion(
    powers(transpose(infinite.right), index, (y) => transposeTimes(nilpotent, y)).map((y) =>
      solveTransposed(infinite.A, y),
    ),
    powers(solveTransposed(finite.E, transpose(finite.right)), index, (y) =>
      solveTransposed(finite.E, transposeTimes(finite.A, y)),
    ).map((y) => vstack(y, transposeTimes(L, y))),
  );
  const [normA, normE] = [normBound(system.A) / unitA, normBound(system.E ?? system.A) / unitE];
  const [sizeB, sizeC] = [scale(1 / input, system.B), scale(1 / output, transpose(system.C))].map(
    columnNorms,
  );

  return states.map((x, k) => {
    const value = negate(multiply(infinite.right, x));
    const noise = fromFunction(value.rows, value.cols, (i, j) => {
      let [own, throughFinite] = [sizeC[i] * X(k)[j] + Y(k)[i] * sizeB[j], 0];
      for (const [norm, total] of [
        [normA, k],
        [normE, k - 1],
      ])
        for (const power of range(total - index + 1, index)) {
          const term = norm * Y(power)[i] * X(total - power)[j];
          if (power >= 0 && power <= total) own += term;
          else throughFinite += term;
        }
      // What comes in through fast finite poles is cancelled by them at lower frequencies, so only little of it
      // may be taken out.
      return k === 0
        ? 20 * EPS * Math.sqrt(system.A.rows) * own
        : tolerance * own + Math.min(20 * EPS * throughFinite, 1e-9 * own);
    });
    const inGivenUnits = (M: DenseMatrix) =>
      range(0, k).reduce((term) => scale(unitE / unitA, term), scale(input / unitA, scale(output, M)));
    return { value: inGivenUnits(value), noise: inGivenUnits(noise) };
  });
}

/** Cost: O(n^3). @throws SINGULAR_PENCIL */
export function finiteInfiniteParts(given: Realization, options: RankOptions = {}): FiniteInfiniteParts {
  const system = balanceRealization(given);
  const { A, E, B, C, D } = system;
  const none = zeros(D.rows, D.cols);
  if (!E)
    return {
      finite: { A, B, C, D: none },
      polynomial: [D],
      infiniteBlocks: [],
      index: 0,
      condition: 1,
      normA: normBound(A),
      rankDecisions: [],
    };

  const { rankTolerance = defaultRankTolerance(A.rows) } = options;
  const parts = decoupleInfinite(A, E, { left: transpose(B), right: C, rankTolerance });
  const { finite, infiniteBlocks } = parts;
  const index = infiniteBlocks.at(-1) ?? 0;
  const rankDecisions = [...parts.rankDecisions];
  const polynomial = (index === 0 ? [] : coefficients(system, parts, index, rankTolerance)).map(
    ({ value, noise }, k) => {
      const total = k === 0 ? add(value, D) : value;
      const ratios = total.data.map((entry, place) => Math.abs(entry) / noise.data[place] || 0);
      const size = Float64Array.of(maxAbs(ratios) * rankTolerance);
      if (k > 0)
        rankDecisions.push(decideRank(`the norm of the coefficient of s^${k}`, size, 1, rankTolerance));
      return { ...total, data: total.data.map((entry, place) => (ratios[place] > 1 ? entry : 0)) };
    },
  );
  while (polynomial.length > 1 && maxAbs(polynomial[polynomial.length - 1]) === 0) polynomial.pop();
  return {
    finite: { A: finite.A, E: finite.E, B: transpose(finite.left), C: finite.right, D: none },
    polynomial: index === 0 ? [D] : polynomial,
    infiniteBlocks,
    index,
    condition: Math.hypot(1, Math.max(normBound(parts.L), normBound(parts.R))),
    normA: normBound(A) * Math.min(100, Math.hypot(1, normBound(parts.L))),
    rankDecisions,
  };
}
