// Pole assignment for one input and one output, by the equation np nc + dp dc = phi.
import { DsysError, type Warning } from '../../lib/errors.js';
import { checkCount, checkOptions } from '../arguments/checks.js';
import { add, addProduct, multiply, scaleBy } from '../linalg/arithmetic.js';
import { dense, hstack, range, select, vstack, zeros } from '../linalg/dense.js';
import { invertibleLu } from '../linalg/lu.js';
import { maxAbs } from '../linalg/norms.js';
import { leastSquares, qr } from '../linalg/qr.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { findScaling, roundedFactors } from '../linalg/scaling.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';
import { asColumn, normOf } from './descent.js';
import { balancedPolynomial, commonUnit, envelopeOf, relativeWeights, withRootsTimes } from './envelope.js';
import { divideAll } from './gcd/divisor.js';
import { commonDivisor } from './gcd/greatest.js';
import { convolution, requireDegree } from './gcd/set.js';
import { PolynomialJudge } from './judge.js';
import { absolute, cleanSum, product, readFraction, type Fraction, type FractionInput } from './loop.js';
import { withinRange } from './overflow.js';
import {
  degreeOf,
  monic,
  padPolynomial,
  polynomialSum,
  readNonzeroPolynomial,
  readPolynomial,
  scalePolynomial,
  scaleVariable,
  trimPolynomial,
  type Polynomial,
  type PolynomialInput,
} from './scalar.js';

export interface DiophantineOptions extends RankOptions {
  /** A polynomial t, which picks the member (nc + t dp) / (dc - t np) of the family of all solutions. */
  readonly parameter?: PolynomialInput;
}

export interface DiophantineSolution extends RankEvidence {
  readonly solvable: true;
  readonly controller: Fraction;
  readonly proper: boolean;
  readonly wellPosed: boolean;
  readonly mcMillanDegree: number;
  /** For a strictly proper plant: up to this degree of t, -1 being t = 0, all members are proper. Otherwise `null`. */
  readonly maxProperParameterDegree: number | null;
  /** The monic factor that np and dp share, and that was cancelled. */
  readonly commonFactor: number[];
  /** Of the equilibrated equations. It is large if a pole of the plant nearly cancels a zero. */
  readonly condition: number;
  /** The largest relative error of a coefficient of the closed loop. */
  readonly residual: number;
}

export interface NoDiophantineSolution extends RankEvidence {
  readonly solvable: false;
  /** The monic factor that np and dp share. It divides every closed loop, but not the wanted one. */
  readonly commonFactor: number[];
  /** The relative change after which it would. */
  readonly residual: number;
}

export interface ControllerDegrees extends RankOptions {
  readonly numeratorDegree: number;
  readonly denominatorDegree: number;
}

export interface AssignablePolynomials extends RankEvidence {
  /** Orthonormal columns of coefficients, highest power first. */
  readonly basis: DenseMatrix;
  readonly dimension: number;
  /** That of all polynomials up to the degree of the closed loop. */
  readonly ambientDimension: number;
}

/** The coefficients of a x + b y, in terms of those of an x and a y of these lengths. */
function combinations(a: Polynomial, b: Polynomial, lengths: readonly number[]): DenseMatrix {
  const parts = [a, b].map((p, k) => convolution(p, lengths[k]));
  const rows = Math.max(...parts.map((part) => part.rows));
  return hstack(...parts.map((part) => vstack(zeros(rows - part.rows, part.cols), part)));
}

/** The one solution of a x + b y = c with deg x < deg b, for coprime a and b with deg a <= deg b. */
function leastSolution(
  a: Polynomial,
  b: Polynomial,
  c: Polynomial,
): { parts: number[][]; condition: number } {
  const n = degreeOf(b);
  const given = combinations(a, b, [n, Math.max(degreeOf(a), degreeOf(c) - n + 1)]);
  const scaling = findScaling(given.rows, given.cols, [{ matrix: given, weight: 1 }]);
  const [rows, cols] = [scaling.rows, scaling.cols].map(roundedFactors);
  const [S, target] = [scaleBy(rows, given, cols), scaleBy(rows, asColumn(padPolynomial(c, given.rows)))];
  const factors = invertibleLu(S, 'The Sylvester matrix of the plant');
  const missOf = (x: DenseMatrix) => addProduct(target, -1, S, x);
  const x = range(0, 3).reduce((last) => add(last, factors.solve(missOf(last))), zeros(S.cols, 1));

  // Leading coefficients below their own error bounds are dropped, if the others then solve the equations as well.
  const sizeOf = (M: DenseMatrix) => dense(M.rows, M.cols, M.data.map(Math.abs));
  const terms = addProduct(sizeOf(target), 1, sizeOf(S), sizeOf(x)).data;
  const noise = missOf(x).data.map((miss, k) => 2 * Math.abs(miss) + 4 * EPS * terms[k]);
  const bounds = multiply(sizeOf(factors.inverse()), dense(S.rows, 1, noise)).data;
  const kept = [range(0, n), range(n, S.cols)].flatMap((part) => {
    const first = part.findIndex((j) => Math.abs(x.data[j]) > bounds[j]);
    return first < 0 ? [] : part.slice(first);
  });
  let solution = x;
  if (kept.length < S.cols) {
    const weights = terms.map((size) => 1 / Math.max(size, 1e-8 * maxAbs(terms)));
    const { data } = leastSquares(scaleBy(weights, select(S, undefined, kept)), scaleBy(weights, target));
    const shorter = asColumn(range(0, S.cols).map((j) => data[kept.indexOf(j)] ?? 0));
    if (missOf(shorter).data.every((miss, k) => Math.abs(miss) * weights[k] <= 100 * EPS)) solution = shorter;
  }
  const values = Array.from(scaleBy(cols, solution).data);
  return {
    parts: [values.slice(0, n), values.slice(n)].map((p) => trimPolynomial(p)),
    condition: 1 / factors.reciprocalCondition(),
  };
}

/** The largest relative error of a coefficient of np nc + dp dc. Those above the degree of phi have to cancel. */
function loopResidual([np, dp, nc, dc, phi]: Polynomial[], tolerance: number): number {
  const terms = [product(np, nc), product(dp, dc)];
  const sizes = polynomialSum(product(absolute(np), absolute(nc)), product(absolute(dp), absolute(dc)));
  const envelope = envelopeOf(phi, tolerance);
  const errors = polynomialSum(polynomialSum(terms[0], terms[1]), phi, -1).reverse();
  return Math.max(
    ...errors.map((error, k) => error && Math.abs(error) / (envelope.at(-1 - k) ?? sizes.at(-1 - k) ?? 0)),
  );
}

/**
 * The controller nc / dc of least McMillan degree with np nc + dp dc = `closedLoop`, for the plant np / dp in negative
 * feedback. A strictly proper plant of order n gets a proper controller whenever `closedLoop` has at least the degree
 * 2n - 1. With `closedLoop` 1 the result is the Bezout pair.
 *
 * Method: a common factor is cancelled; the square Sylvester equations are equilibrated, solved and refined.
 * Cost: O(n^3).
 * @throws ILL_CONDITIONED if the computed controller misses the closed loop; INVALID_ARGUMENT; TOO_LARGE above degree 200.
 */
export function solveDiophantine(
  plant: FractionInput,
  closedLoop: PolynomialInput,
  options: DiophantineOptions = {},
): DiophantineSolution | NoDiophantineSolution {
  checkOptions('solveDiophantine', options, ['parameter', 'rankTolerance']);
  const judge = new PolynomialJudge(options.rankTolerance);
  const given = readFraction('plant', plant);
  const phi = readNonzeroPolynomial('closedLoop', closedLoop);
  const t = readPolynomial('parameter', options.parameter ?? 0);
  requireDegree('closedLoop', degreeOf(phi));
  const { gcd: commonFactor, cofactors } = commonDivisor(given, judge);
  const [np, dp] = cofactors;
  const unit = commonUnit([...given, phi]);
  const balanced = (p: Polynomial) => scaleVariable(p, unit);

  let wanted = phi;
  if (commonFactor.length > 1) {
    const polynomial = balancedPolynomial(phi, unit);
    const dividend = { polynomial, weights: relativeWeights(polynomial, judge.rankTolerance) };
    const division =
      phi.length < commonFactor.length ? undefined : divideAll([dividend], monic(balanced(commonFactor)))[0];
    const residual = division ? normOf(division.rest) : 1;
    if (!division || judge.rank('the remainder of the closed loop', Float64Array.of(residual), 1) > 0)
      return { solvable: false, commonFactor, residual, ...judge.evidence() };
    wanted = scalePolynomial(phi[0] / polynomial[0], withRootsTimes(unit, division.cofactor()));
  }
  const [m, n, k] = [np, dp, wanted].map(degreeOf);
  const [a, b, c] = [...(m <= n ? [np, dp] : [dp, np]), wanted].map(balanced);
  const { parts, condition } = withinRange('The controller', () => leastSolution(a, b, c));
  const [leastNc, leastDc] = (m <= n ? parts : parts.toReversed()).map((p) => scaleVariable(p, 1 / unit));
  const [nc, dc] = [
    cleanSum(leastNc, product(t, dp)),
    cleanSum(leastDc, product(scalePolynomial(-1, t), np)),
  ];

  const residual = loopResidual([...given, nc, dc, phi].map(balanced), judge.rankTolerance);
  if (!(residual <= Math.max(1e-3, 100 * judge.rankTolerance)))
    throw new DsysError(
      'ILL_CONDITIONED',
      `The computed controller misses the closed loop by ${residual.toExponential(1)} of a coefficient. Choose poles nearer to those of the plant, or cancel its nearly common factor by a larger rankTolerance.`,
    );
  judge.verify('The closed loop', residual);
  const warnings: Warning[] = [];
  if (dc[0] === 0)
    warnings.push({
      code: 'PROPERTY_LOST',
      message:
        'The denominator of the controller is zero, so no finite gain gives this closed loop. Pass another parameter.',
    });
  judge.adopt({ rankDecision: null, warnings });
  return {
    solvable: true,
    controller: { numerator: nc, denominator: dc },
    proper: degreeOf(nc) <= degreeOf(dc),
    wellPosed: dc[0] !== 0 && k >= n + degreeOf(dc),
    mcMillanDegree: Math.max(...commonDivisor([nc, dc], judge).cofactors.map(degreeOf)),
    maxProperParameterDegree: m < n && k >= 2 * n - 1 ? k - 2 * n : null,
    commonFactor,
    condition,
    residual,
    ...judge.evidence(),
  };
}

/**
 * The space of the closed loops np nc + dp dc that controllers of at most the given degrees reach. Cost: O(n^3).
 * @throws INVALID_ARGUMENT; TOO_LARGE above degree 200.
 */
export function assignablePolynomials(
  plant: FractionInput,
  options: ControllerDegrees,
): AssignablePolynomials {
  checkOptions('assignablePolynomials', options, ['numeratorDegree', 'denominatorDegree', 'rankTolerance']);
  const judge = new PolynomialJudge(options.rankTolerance);
  const [mu, nu] = (['numeratorDegree', 'denominatorDegree'] as const).map((name) => {
    checkCount(name, options[name] ?? null);
    requireDegree('The controller', options[name]);
    return options[name];
  });
  const [np, dp] = readFraction('plant', plant);
  const [m, n] = commonDivisor([np, dp], judge).cofactors.map(degreeOf);
  // The pairs (t dp, -t np) give zero. Each makes one coefficient of nc needless, from that of s^n upward.
  const needless = Math.max(0, Math.min(mu - n, nu - m) + 1);
  const S = combinations(np, dp, [mu + 1, nu + 1]);
  const basis = qr(select(S, undefined, range(0, S.cols).toSpliced(mu + 1 - n - needless, needless))).basis();
  return { basis, dimension: basis.cols, ambientDimension: basis.rows, ...judge.evidence() };
}
