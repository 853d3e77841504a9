// The search for the divisor of least strength, one degree at a time.
import { DsysError } from '../../../lib/errors.js';
import { checkCount, checkPositive } from '../../arguments/checks.js';
import { range } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { svd } from '../../linalg/svd.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { normOf } from '../descent.js';
import { PolynomialJudge } from '../judge.js';
import { rootsOf } from '../roots.js';
import {
  derivative,
  polynomialProduct,
  polynomialSum,
  scalePolynomial,
  trimPolynomial,
  type Polynomial,
} from '../scalar.js';
import { distanceFrom, fitDivisor, upwardDivision, type Dividend, type FittedDivisor } from './divisor.js';
import { commonDivisor } from './greatest.js';
import { essentialMembers, essentialSylvester, type PolynomialSet } from './set.js';
import { cheapest, pencilEstimate, searchStarts } from './starts.js';
import { countedAsRows, type StrengthOptions } from './strength.js';

/** Give either `degree` or `tolerance`. */
export interface DivisorSearchOptions {
  readonly degree?: number;
  /** Asks for the highest degree whose strength is at most this. */
  readonly tolerance?: number;
  /** For the random starts. */
  readonly seed?: number;
  /** For each start. 200 by default. */
  readonly maxIterations?: number;
}

export interface OptimalGcdOptions extends DivisorSearchOptions, StrengthOptions {}

export const searchOptionNames = ['degree', 'tolerance', 'seed', 'maxIterations'] as const;

/** Every start gets this many steps, and only the best ones go on. */
const [FIRST_STEPS, FINALISTS] = [15, 3];

/** For s - x the squared strength is a rational function of x. These are its stationary points, and infinity. */
function stationaryDivisors(dividends: readonly Dividend[]): number[][] {
  const [[N0, D0], [N1, D1]] = [dividends.slice(0, 1), dividends.slice(1)].map((group) => {
    const squares = group.map(({ polynomial, factor = 1 }) =>
      scalePolynomial(factor ** 2, polynomialProduct(polynomial, polynomial)),
    );
    return [squares.reduce((a, b) => polynomialSum(a, b)), squares[0].map((_, k) => 1 - (k % 2))];
  });
  const slope = (N: Polynomial, D: Polynomial, other: Polynomial) =>
    polynomialProduct(
      polynomialSum(polynomialProduct(derivative(N), D), polynomialProduct(N, derivative(D)), -1),
      other,
      other,
    );
  const numerator = polynomialSum(slope(N0, D0, D1), slope(N1, D1, D0));
  const roots = rootsOf(trimPolynomial(numerator, EPS * normOf(numerator))).filter(({ im }) => im >= 0);
  return [[0, 1], ...roots.map(({ re }) => [1, -re])];
}

/** The search for a set whose coefficients have sizes near 1. */
export class Search {
  readonly values: Float64Array;
  /** Strengths up to this are rounding. */
  readonly noise: number;
  private readonly V: DenseMatrix;
  private readonly exact: Polynomial;

  constructor(
    private readonly set: PolynomialSet,
    private readonly options: OptimalGcdOptions,
  ) {
    ({ values: this.values, V: this.V } = svd(essentialSylvester(set)));
    this.noise = 8 * EPS * frobeniusNorm(this.values);
    const isSingular = this.values[this.values.length - 1] <= this.noise;
    this.exact = isSingular ? commonDivisor(set.members, new PolynomialJudge(100 * EPS)).gcd : [1];
  }

  /** The distance of the Sylvester matrix from the matrices of the rank that a divisor implies. */
  lowerBound(degree: number): number {
    return frobeniusNorm(this.values.subarray(this.values.length - degree));
  }

  best(degree: number): FittedDivisor {
    // Absolute distances cannot see the small coefficients of an exact divisor, so it is not refined.
    if (degree === 0 || degree === this.exact.length - 1)
      return { divisor: degree ? [...this.exact] : [1], distance: 0, iterations: 0, converged: true };
    return this.options.method === 'leadingCoefficients' ? this.bestUpward(degree) : this.bestNearest(degree);
  }

  private race(
    dividends: readonly Dividend[],
    degree: number,
    more: number[][],
    divide?: typeof upwardDivision,
  ) {
    const { seed, maxIterations = 200 } = this.options;
    const cost = (v: Polynomial) => distanceFrom(dividends, v, divide);
    const members = divide ? dividends.map(({ polynomial }) => polynomial) : this.set.members;
    const starts = [
      ...cheapest(more, cost, 2 * FINALISTS),
      ...searchStarts(members, degree, cost, seededRandom(seed)),
    ];
    const fit = (start: Polynomial, steps: number) =>
      fitDivisor(dividends, start, { ...(divide && { divide }), maxIterations: steps });
    const heats = starts.map((start) => fit(start, Math.min(FIRST_STEPS, maxIterations)));
    const finals = cheapest(heats, ({ distance }) => distance, FINALISTS).map((heat) => {
      if (heat.converged) return heat;
      const rest = fit(heat.divisor, maxIterations - heat.iterations);
      return { ...rest, iterations: rest.iterations + heat.iterations };
    });
    if (finals.length === 0)
      throw new DsysError('OVERFLOW', 'The strength overflows for every divisor that was tried. Rescale s.');
    return cheapest(finals, ({ distance }) => distance)[0];
  }

  private bestNearest(degree: number): FittedDivisor {
    const dividends = countedAsRows(this.set, essentialMembers(this.set));
    const found = this.race(dividends, degree, [
      ...pencilEstimate(this.V, degree),
      ...(degree === 1 ? stationaryDivisors(dividends) : []),
    ]);
    let { divisor } = found;
    for (const k of range(0, degree)) {
      const shorter = divisor.with(k, 0);
      const isTiny = Math.abs(divisor[k]) <= Math.sqrt(EPS) * Math.abs(divisor[k + 1]) || divisor[k] === 0;
      if (!isTiny || distanceFrom(dividends, shorter) > found.distance * (1 + 1e-12)) break;
      divisor = shorter;
    }
    return { ...found, divisor };
  }

  /** Roots at 0 are set aside first, as many as the last coefficients of all polynomials allow. */
  private bestUpward(degree: number): FittedDivisor {
    const { set } = this;
    const tail = (count: number) =>
      normOf(
        countedAsRows(set, set.members).map(
          ({ polynomial, factor = 1 }) => factor * normOf(polynomial.slice(-count)),
        ),
      );
    const shift = range(1, degree + 1).filter((count) => tail(count) <= (this.options.tolerance ?? 0)).length;
    const dividends = countedAsRows(
      set,
      set.members.map((p) => p.slice(0, Math.max(0, p.length - shift))),
    );
    const found =
      shift === degree
        ? { divisor: [1], distance: 0, iterations: 0, converged: true }
        : this.race(dividends, degree - shift, pencilEstimate(this.V, degree - shift), upwardDivision);
    const divisor = [...found.divisor, ...range(0, shift).map(() => 0)];
    return { ...found, divisor, distance: Math.hypot(found.distance, shift && tail(shift)) };
  }
}

export function checkSearchOptions({ degree, tolerance, seed, maxIterations }: DivisorSearchOptions): void {
  checkCount('degree', degree);
  checkPositive('tolerance', tolerance);
  checkCount('seed', seed);
  checkCount('maxIterations', maxIterations, 1);
  if ((degree === undefined) === (tolerance === undefined))
    throw new DsysError(
      'INVALID_ARGUMENT',
      'Give either degree or tolerance, the largest strength that is allowed.',
    );
}
