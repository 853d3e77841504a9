// Finds the eigenvalues that a caller means, and compares spectra without pairing them.
import { DsysError } from '../../lib/errors.js';
import { combine, scale } from '../linalg/arithmetic.js';
import { complex, distance, divide, formatComplex, modulus, times } from '../linalg/complex.js';
import { fromParts } from '../linalg/complex-matrix.js';
import { range } from '../linalg/dense.js';
import { singularValues } from '../linalg/svd.js';
import { EPS, type Complex } from '../linalg/types.js';
import type { Pencil } from '../pencil/balance.js';
import type { RankReference } from '../pencil/hidden-modes.js';
import { massMatrix } from '../systems/state-space/system.js';

/** Whether two values are one eigenvalue, as far as rounding lets anyone tell. */
export type Sameness = (a: Complex, b: Complex) => boolean;

/** Off the middle, where a third eigenvalue of a tidy example would lie. */
const BETWEEN = 0.382;

/** Rounding spreads a multiple eigenvalue on a ring, inside which the pencil is singular to working precision. */
export function samenessIn(pencil: Pencil, { normA, normE }: RankReference): Sameness {
  const E = massMatrix(pencil);
  return (a, b) => {
    const gap = distance(a, b);
    if (gap <= 1e-11 * modulus(a)) return true;
    if (gap > 0.03 * modulus(a) + (3e-3 * normA) / normE) return false;
    const point = complex(a.re + BETWEEN * (b.re - a.re), a.im + BETWEEN * (b.im - a.im));
    const values = singularValues(fromParts(combine(1, pencil.A, -point.re, E), scale(-point.im, E)));
    return values[values.length - 1] <= 100 * EPS * (normA + modulus(point) * normE);
  };
}

const byDistance = (values: readonly Complex[], places: number[], to: Complex) =>
  places.sort((i, j) => distance(values[i], to) - distance(values[j], to) || j - i);

/** For each wanted value the place of the nearest of `values` that is still free, or `undefined` if it does not fit. */
export function matchedPlaces(
  values: readonly Complex[],
  wanted: readonly Complex[],
  fits: Sameness,
): (number | undefined)[] {
  const free = range(0, values.length);
  return wanted.map((value) =>
    free.length > 0 && fits(value, values[byDistance(values, free, value)[0]]) ? free.shift() : undefined,
  );
}

/**
 * The places of the eigenvalues that `from` names.
 * @throws INVALID_ARGUMENT for a value that is none.
 */
export function namedPlaces(values: readonly Complex[], from: readonly Complex[], fits: Sameness): number[] {
  return matchedPlaces(values, from, fits).map((place, k) => {
    if (place !== undefined) return place;
    const nearest = values[byDistance(values, range(0, values.length), from[k])[0]];
    const reason = !nearest
      ? 'but the pencil has no finite eigenvalue'
      : fits(from[k], nearest)
        ? 'and so lists that eigenvalue more often than it occurs'
        : `which is no eigenvalue: the nearest is ${formatComplex(nearest)}. Give more digits, or raise relativeTolerance`;
    throw new DsysError('INVALID_ARGUMENT', `from[${k}] is ${formatComplex(from[k])}, ${reason}.`);
  });
}

/** These places, and those of all other copies of their eigenvalues. */
export function withCopies(
  values: readonly Complex[],
  places: readonly number[],
  isSame: Sameness,
): Set<number> {
  const found = new Set(places);
  for (const place of places) {
    const others = range(0, values.length).filter((k) => !found.has(k));
    for (const other of byDistance(values, others, values[place])) {
      if (!isSame(values[place], values[other])) break;
      found.add(other);
    }
  }
  return found;
}

/** How far from an eigenvalue, relative to its size, two characteristic polynomials are compared. */
const STANDOFF = 0.1;

/**
 * About the largest relative error of the eigenvalues. It compares characteristic polynomials near each one, so the
 * scatter of a multiple eigenvalue does not count. Values below `floor` are measured against that.
 */
export function spectralMismatch(
  found: readonly Complex[],
  expected: readonly Complex[],
  floor: number,
): number {
  if (found.length !== expected.length) return Infinity;
  const errors = expected.map((center) => {
    const radius = STANDOFF * Math.max(modulus(center), floor);
    const gap = ({ re, im }: Complex) =>
      complex(center.re + 0.6143 * radius - re, center.im + 0.7891 * radius - im);
    const ratio = found.reduce(
      (total, value, k) => times(total, divide(gap(value), gap(expected[k]))),
      complex(1),
    );
    return STANDOFF * distance(ratio, complex(1));
  });
  return errors.some(Number.isNaN) ? Infinity : Math.max(0, ...errors);
}
