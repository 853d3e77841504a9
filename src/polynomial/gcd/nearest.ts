// The least bound on the change of every coefficient that gives two polynomials a common factor.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkCount, checkOptions } from '../../arguments/checks.js';
import { scaleColumns } from '../../linalg/arithmetic.js';
import { blockDiagonal, columnRange, hstack, identity, range, vstack } from '../../linalg/dense.js';
import { columnNorms, maxAbs } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { EPS } from '../../linalg/types.js';
import { asColumn, normOf } from '../descent.js';
import { unlessOverflow } from '../overflow.js';
import { monic, type Polynomial, type PolynomialInput } from '../scalar.js';
import { divideAll, fitDivisor, nearestDivision } from './divisor.js';
import { leastMaximum } from './least-maximum.js';
import { readPair } from './resultant.js';
import { cheapest, searchStarts } from './starts.js';

export interface NearestFactorOptions {
  /** The least degree of the factor. 1 by default. */
  readonly minDegree?: number;
  /** For the random starts. */
  readonly seed?: number;
  /** For each start. 200 by default. */
  readonly maxIterations?: number;
}

export interface NearestFactor {
  /** The largest change of a coefficient. */
  readonly distance: number;
  /** Monic, of the degree `minDegree`, or one more if it is made of complex pairs. */
  readonly factor: number[];
  /** The changed a and b, both monic. */
  readonly perturbed: number[][];
  /** The best of many local minima: the true distance may be smaller. */
  readonly optimum: 'local';
  /** The relative size of the remainders of `perturbed` by `factor`. */
  readonly residual: number;
  readonly iterations: number;
  readonly warnings: Warning[];
}

type Point = Pick<NearestFactor, 'distance' | 'factor' | 'perturbed'>;

const MAX_DEGREE = 30;

/** v divides p + [0, change] exactly when `matrix` change = `target`. */
function conditions(p: Polynomial, v: Polynomial) {
  const { rest } = nearestDivision(v, p.length);
  return {
    matrix: columnRange(rest(identity(p.length)), 1),
    target: Array.from(rest(asColumn(p)).data, (value) => -value),
  };
}

function pointAt(pair: readonly Polynomial[], factor: Polynomial): Point {
  const changes = pair.map((p) => {
    const change = unlessOverflow(() => {
      const { matrix, target } = conditions(p, factor);
      return leastMaximum(matrix, target);
    });
    return change ?? p.map(() => Infinity);
  });
  return {
    distance: maxAbs(Float64Array.from(changes.flat())),
    factor: [...factor],
    perturbed: pair.map((p, i) => p.map((value, k) => value + (changes[i][k - 1] ?? 0))),
  };
}

/** The distance has kinks, so each step solves a linear program, within a region that follows its success. */
function descendByPrograms(pair: readonly Polynomial[], start: Polynomial, maxIterations: number) {
  let point = pointAt(pair, start);
  let [reach, iterations] = [1, 0];
  for (; iterations < maxIterations && point.distance > 0 && reach > 1e-10; iterations++) {
    const { factor, perturbed, distance } = point;
    const parts = pair.map((p) => conditions(p, factor));
    const slopes = columnRange(
      vstack(
        ...divideAll(
          perturbed.map((polynomial) => ({ polynomial })),
          factor,
        ).map((part) => part.slopes()),
      ),
      1,
    );
    const units = columnNorms(slopes).map((norm) => norm && reach / norm);
    const M = hstack(scaleColumns(slopes, units), blockDiagonal(...parts.map(({ matrix }) => matrix)));
    const targets = parts.flatMap(({ target }) => target);
    const z = unlessOverflow(() => leastMaximum(M, targets));
    const promised = distance - maxAbs(Float64Array.from(z ?? [distance]));
    if (!z || promised <= 16 * EPS * distance) break;
    const trial = pointAt(
      pair,
      factor.map((value, k) => (k === 0 ? 1 : value + z[k - 1] * units[k - 1])),
    );
    const success = (distance - trial.distance) / promised;
    if (success > 0) point = trial;
    reach = Math.min(1e6, reach * (success > 0.7 ? 3 : success > 0.2 ? 1 : 0.25));
  }
  return { ...point, iterations };
}

/**
 * The least bound on the change of each coefficient, the leading ones aside, within which a and b (both made monic)
 * get a common factor of at least the degree `minDegree`. It measures how safely the two are coprime.
 *
 * Method: for a given factor the bound is a linear program; sequential linear programming improves factors from
 * products of roots and from random points. Cost: O(n^4) for each step.
 * @throws INVALID_ARGUMENT if `minDegree` is above a degree; TOO_LARGE above degree 30; OVERFLOW.
 */
export function nearestCommonFactor(
  a: PolynomialInput,
  b: PolynomialInput,
  options: NearestFactorOptions = {},
): NearestFactor {
  checkOptions('nearestCommonFactor', options, ['minDegree', 'seed', 'maxIterations']);
  const { minDegree = 1, seed, maxIterations = 200 } = options;
  checkCount('minDegree', minDegree, 1);
  checkCount('seed', seed);
  checkCount('maxIterations', maxIterations, 1);
  const pair = readPair(a, b, MAX_DEGREE).map(monic);
  const most = Math.min(...pair.map(({ length }) => length - 1));
  if (minDegree > most)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `minDegree is ${minDegree}, but one of the polynomials has the degree ${most}.`,
    );
  const dividends = pair.map((polynomial) => ({ polynomial }));
  const cost = (v: Polynomial) => pointAt(pair, v).distance;
  // Any factor of a higher degree holds a real one of these degrees.
  const found = range(minDegree, Math.min(most, minDegree + (minDegree % 2)) + 1).flatMap((degree) => {
    const starts = searchStarts(pair, degree, cost, seededRandom(seed));
    const fitted = cheapest(
      starts.map((start) => monic(fitDivisor(dividends, start).divisor)),
      cost,
      1,
    );
    return [...fitted, ...starts].map((start) => descendByPrograms(pair, start, maxIterations));
  });
  const least = Math.min(...found.map(({ distance }) => distance));
  const best = found.find(({ distance }) => distance < Infinity && distance <= least * (1 + 1e-12));
  if (!best)
    throw new DsysError('OVERFLOW', 'The distance overflows for every factor that was tried. Rescale s.');
  const rests = divideAll(
    best.perturbed.map((polynomial) => ({ polynomial, factor: 1 / normOf(polynomial) })),
    best.factor,
  );
  const message = 'The search for the factor had not settled. Raise maxIterations.';
  return {
    ...best,
    optimum: 'local',
    residual: normOf(rests.flatMap(({ rest }) => rest)),
    warnings: best.iterations < maxIterations ? [] : [{ code: 'NOT_CONVERGED', message }],
  };
}
