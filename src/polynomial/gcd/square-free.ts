// Multiple roots and clusters of roots, as a product of powers of square-free factors.
import { DsysError } from '../../../lib/errors.js';
import { checkCount, checkOptions, invalidArgument } from '../../arguments/checks.js';
import { scaleBy } from '../../linalg/arithmetic.js';
import { columnRange, hstack, range, sum } from '../../linalg/dense.js';
import { isList } from '../../linalg/input.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { EPS } from '../../linalg/types.js';
import { descend, normOf } from '../descent.js';
import { balancedPolynomial, commonUnit, relativeWeights, withRootsTimes } from '../envelope.js';
import { PolynomialJudge } from '../judge.js';
import { rootsOf } from '../roots.js';
import {
  derivative,
  monic,
  polynomialProduct,
  readNonzeroPolynomial,
  type Polynomial,
  type PolynomialInput,
} from '../scalar.js';
import { byLinkage, byResidues, bySizes, type Cluster } from './clusters.js';
import { recordChoice, sylvesterBounds } from './greatest.js';
import { convolution, requireDegree, setOf } from './set.js';
import { cheapest, nearestReal } from './starts.js';

export interface SquareFreeOptions extends RankOptions {
  /** Imposes a pattern in place of `rankTolerance`: one multiplicity for each distinct root, complex ones too. */
  readonly multiplicities?: ArrayLike<number>;
}

export interface SquareFreeFactorization extends RankEvidence {
  /** The polynomial is near `leadingCoefficient` times the product of factors[k]^multiplicities[k]. */
  readonly leadingCoefficient: number;
  /** Monic. */
  readonly factors: number[][];
  /** Strictly falling. */
  readonly multiplicities: number[];
  /** The 2-norm of the change of the monic polynomial: a local minimum for this pattern. */
  readonly error: number;
  /** The same change, relative to the sizes of the coefficients. */
  readonly residual: number;
}

interface Powers {
  readonly factors: Polynomial[];
  readonly multiplicities: number[];
}

/** Round by round, so that no high power of one factor has to cancel against another. */
function expanded({ factors, multiplicities }: Powers): number[] {
  return polynomialProduct(
    ...range(0, Math.max(0, ...multiplicities)).flatMap((round) =>
      factors.filter((_, k) => multiplicities[k] > round),
    ),
  );
}

function powersOf(clusters: readonly Cluster[]): Powers {
  const multiplicities = [...new Set(clusters.map(({ count }) => count))].sort((a, b) => b - a);
  const factors = multiplicities.map((own) =>
    nearestReal(clusters.filter(({ count }) => count === own).map(({ root }) => root)),
  );
  return { factors, multiplicities };
}

function missOf(f: Polynomial, powers: Powers, weights?: readonly number[]): number[] {
  return expanded(powers).map((value, k) => (value - f[k]) * (weights?.[k] ?? 1));
}

/** The nearby factors whose product is nearest to the monic f. */
function refined(f: Polynomial, { factors, multiplicities }: Powers, weights?: readonly number[]) {
  const powersAt = (x: readonly number[]) => {
    const rest = [...x];
    return { factors: factors.map(({ length }) => [1, ...rest.splice(0, length - 1)]), multiplicities };
  };
  const { x, norm } = descend(
    (x) => {
      const powers = powersAt(x);
      const slopes = (count: number, k: number) => {
        const others = expanded({ ...powers, multiplicities: multiplicities.with(k, count - 1) });
        return columnRange(
          convolution(
            others.map((value) => count * value),
            factors[k].length,
          ),
          1,
        );
      };
      return {
        residuals: missOf(f, powers, weights),
        jacobian: () => scaleBy(weights, hstack(...multiplicities.map(slopes))),
      };
    },
    factors.flatMap((factor) => factor.slice(1)),
    50,
  );
  return { ...powersAt(x), residual: norm };
}

function readPattern(input: ArrayLike<number>, degree: number): number[] {
  if (!isList(input)) throw invalidArgument('multiplicities', 'a list of whole numbers', input);
  const pattern = Array.from(input);
  pattern.forEach((count, k) => checkCount(`multiplicities[${k}]`, count ?? null, 1));
  if (sum(pattern) !== degree)
    throw new DsysError(
      'SIZE_MISMATCH',
      `The multiplicities add up to ${sum(pattern)}, but the degree is ${degree}. Give one for each distinct root.`,
    );
  return pattern.sort((a, b) => b - a);
}

/** For a monic f in a balanced unit, of degree 2 or more. */
function findPowers(f: Polynomial, weights: number[], judge: PolynomialJudge, pattern?: number[]) {
  const n = f.length - 1;
  const roots = rootsOf(f).map((root) => ({ root, count: 1 }));
  const linked = byLinkage(roots);
  function best(starts: Cluster[][]) {
    const valid = starts.filter(
      (start) => start.every(({ count }) => count >= 1) && sum(start.map(({ count }) => count)) === n,
    );
    return cheapest(
      valid.map((start) => refined(f, powersOf(start), weights)),
      ({ residual }) => residual,
    ).at(0);
  }
  const simple = { factors: [f], multiplicities: [1], residual: 0 };
  if (pattern) {
    if (pattern.length === n) return simple;
    const imposed = [byResidues(f, pattern.length), linked[pattern.length]].map((clusters) =>
      clusters.toSorted((a, b) => b.count - a.count).map(({ root }, k) => ({ root, count: pattern[k] })),
    );
    const found = best([...imposed, bySizes(roots, pattern)]);
    if (!found) throw new DsysError('OVERFLOW', 'The product of the factors overflows. Rescale s.');
    return found;
  }
  const { bounds } = sylvesterBounds(setOf([f, derivative(f)].map((p) => balancedPolynomial(p, 1))));
  let rejected: number | undefined;
  for (const distinct of range(1, n)) {
    // The derivative changes by up to n times as much as f does.
    const bound = bounds[n - distinct] / n;
    const rounded = () =>
      byResidues(f, distinct).map(({ root, count }) => ({ root, count: Math.round(count) }));
    const found = bound <= 10 * judge.rankTolerance ? best([rounded(), linked[distinct]]) : undefined;
    if (found && found.residual <= judge.rankTolerance) {
      recordChoice(
        judge,
        'the Sylvester matrix of the polynomial and its derivative',
        n - 1 + distinct,
        found.residual,
        rejected,
      );
      return found;
    }
    rejected = Math.min(rejected ?? Infinity, found?.residual ?? bound);
  }
  recordChoice(
    judge,
    'the Sylvester matrix of the polynomial and its derivative',
    2 * n - 1,
    undefined,
    rejected,
  );
  return simple;
}

/**
 * The polynomial as a product of powers of square-free, coprime factors, with the fewest distinct roots that a relative
 * change of `rankTolerance` allows. At the default it finds the multiple roots of exact data to nearly full accuracy; a
 * larger one merges clusters of roots.
 *
 * Method: for each number of distinct roots that the Sylvester matrix of f and f' permits, the residues of f' / f and
 * the clusters of the roots each propose a pattern, whose factors are then refined together. Cost: up to O(n^4).
 * @throws SIZE_MISMATCH if the multiplicities do not add up to the degree; TOO_LARGE above degree 200.
 */
export function squareFreeFactorization(
  polynomial: PolynomialInput,
  options: SquareFreeOptions = {},
): SquareFreeFactorization {
  checkOptions('squareFreeFactorization', options, ['rankTolerance', 'multiplicities']);
  const judge = new PolynomialJudge(options.rankTolerance);
  const given = readNonzeroPolynomial('polynomial', polynomial);
  const degree = given.length - 1;
  requireDegree('polynomial', degree);
  const pattern =
    options.multiplicities === undefined ? undefined : readPattern(options.multiplicities, degree);
  const unit = commonUnit([given]);
  const [target, f] = [given, balancedPolynomial(given, unit)].map(monic);
  const weights = relativeWeights(f, judge.rankTolerance);
  const inUnit = (factor: number, powers: Powers) => ({
    ...powers,
    factors: powers.factors.map((p) => withRootsTimes(factor, p)),
  });
  const relative = (powers: Powers) => normOf(missOf(f, inUnit(1 / unit, powers), weights));

  let powers = inUnit(
    unit,
    degree > 1
      ? findPowers(f, weights, judge, pattern)
      : { factors: degree ? [f] : [], multiplicities: degree ? [1] : [] },
  );
  // The plain norm does not see small coefficients, so it has a say only if the fit is not exact.
  if (relative(powers) > 100 * degree * EPS) {
    const nearest = refined(target, powers);
    if (pattern || relative(nearest) <= judge.rankTolerance) powers = nearest;
  }
  return {
    leadingCoefficient: given[0],
    factors: powers.factors.map((factor) => [...factor]),
    multiplicities: powers.multiplicities,
    error: normOf(missOf(target, powers)),
    residual: relative(powers),
    ...judge.evidence(),
  };
}
