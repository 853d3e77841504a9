// The approximate common divisor of least strength.
import type { Warning } from '../../../lib/errors.js';
import { checkChoice, checkOptions } from '../../arguments/checks.js';
import { range } from '../../linalg/dense.js';
import { frobeniusNorm, powerOfTwo } from '../../linalg/norms.js';
import { decideRank, type RankEvidence } from '../../linalg/rank.js';
import { normOf } from '../descent.js';
import {
  monic,
  polynomialProduct,
  scalePolynomial,
  trimPolynomial,
  type PolynomialInput,
} from '../scalar.js';
import type { FittedDivisor } from './divisor.js';
import { checkSearchOptions, Search, searchOptionNames, type OptimalGcdOptions } from './search.js';
import { readPolynomials, setOf, type PolynomialSet } from './set.js';
import { requireDivisorDegree, strengthMethods, strengthOf, type GcdStrength } from './strength.js';

export interface OptimalGcd extends GcdStrength, RankEvidence {
  /** Monic. */
  readonly gcd: number[];
  /** The nearby polynomials that `gcd` divides. */
  readonly perturbed: number[][];
  /** How many roots of the best divisor lie at infinity: leading coefficients vanish, and `gcd` is that much shorter. */
  readonly rootsAtInfinity: number;
  /** No divisor of this degree has a lower strength. */
  readonly lowerBound: number;
  /** `'global'` where that is known: for degree 1, and where the strength meets `lowerBound`. */
  readonly optimum: 'global' | 'local';
  readonly iterations: number;
}

function warningsOf(
  found: FittedDivisor,
  rootsAtInfinity: number,
  pairDistance: number | undefined,
): Warning[] {
  const degree = found.divisor.length - 1;
  const warnings: (Warning | false)[] = [
    !found.converged && {
      code: 'NOT_CONVERGED',
      message: 'The search for the divisor had not settled. Raise maxIterations.',
    },
    rootsAtInfinity > 0 && {
      code: 'ORDER_ADJUSTED',
      message: `The best divisor of degree ${degree} has ${rootsAtInfinity} of its roots at infinity, and is returned without them.`,
    },
    pairDistance !== undefined && {
      code: 'ORDER_ADJUSTED',
      message: `A divisor of degree ${degree + 1} has the lower strength ${pairDistance.toPrecision(3)}: an odd degree cannot follow complex pairs. Ask for that degree.`,
    },
  ];
  return warnings.filter((warning) => warning !== false);
}

/** For checked options. */
export function optimalDivisor(set: PolynomialSet, options: OptimalGcdOptions): OptimalGcd {
  const { method = 'leastSquares' } = options;
  const size = powerOfTwo(normOf(set.members.map(normOf)));
  const tolerance = options.tolerance && options.tolerance / size;
  const search = new Search(
    { ...set, members: set.members.map((p) => scalePolynomial(1 / size, p)) },
    { ...options, ...(tolerance && { tolerance }) },
  );
  requireDivisorDegree(set, options.degree ?? 0);

  let found = search.best(options.degree ?? 0);
  let rejected: number | undefined;
  for (let degree = tolerance ? set.p : 0; tolerance && degree > 0; degree--) {
    const bound = search.lowerBound(degree);
    const trial = bound > Math.max(tolerance, search.noise) ? undefined : search.best(degree);
    if (trial && trial.distance <= tolerance) {
      found = trial;
      break;
    }
    rejected = Math.min(rejected ?? Infinity, trial?.distance ?? bound);
  }
  const degree = found.divisor.length - 1;
  const distances = Float64Array.from([rejected, found.distance].filter((value) => value !== undefined));
  const norm = frobeniusNorm(search.values) || 1;
  const rankDecision = tolerance
    ? {
        ...decideRank('the Sylvester matrix', distances, norm, tolerance / norm),
        rank: set.n + set.p - degree,
      }
    : null;

  const mayLose =
    !tolerance &&
    degree % 2 === 1 &&
    degree < set.p &&
    search.lowerBound(degree + 1) + search.noise < found.distance;
  const pair = mayLose && method === 'leastSquares' ? search.best(degree + 1).distance : Infinity;
  const gcd = monic(trimPolynomial(found.divisor));
  const rootsAtInfinity = found.divisor.length - gcd.length;
  const result = strengthOf(set, [...range(0, rootsAtInfinity).map(() => 0), ...gcd], method);
  const isLeast =
    found.distance <= search.lowerBound(degree) + search.noise ||
    (degree === 1 && method === 'leastSquares' && found.converged);
  return {
    gcd,
    ...result,
    perturbed: result.cofactors.map((cofactor) => trimPolynomial(polynomialProduct(gcd, cofactor))),
    rootsAtInfinity,
    lowerBound: Math.min(result.strength, size * search.lowerBound(degree)),
    optimum: isLeast ? 'global' : 'local',
    iterations: found.iterations,
    // The tolerance is the caller's own limit on the strength, so coming near it needs no warning.
    rankDecision,
    warnings: warningsOf(
      found,
      rootsAtInfinity,
      pair + search.noise < found.distance * (1 - 1e-6) ? size * pair : undefined,
    ),
  };
}

/**
 * The real common divisor of least `gcdStrength`, for a given degree or for the highest degree within `tolerance`.
 * The problem is not convex: `optimum` and `lowerBound` tell what is known of the result.
 *
 * Method: variable projection with Levenberg-Marquardt steps, from the null space of the Sylvester matrix, products of
 * nearly common roots and random points; for degree 1, from all stationary points. Cost: O(n^3) for each step.
 * @throws INVALID_ARGUMENT if the degree is above the second highest; TOO_LARGE above degree 200; OVERFLOW.
 */
export function optimalGcd(polynomials: readonly PolynomialInput[], options: OptimalGcdOptions): OptimalGcd {
  checkOptions('optimalGcd', options, [...searchOptionNames, 'method']);
  checkSearchOptions(options);
  checkChoice('method', options.method, strengthMethods);
  return optimalDivisor(setOf(readPolynomials(polynomials, 2)), options);
}
