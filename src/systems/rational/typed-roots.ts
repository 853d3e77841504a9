// The roots that the coefficients of a fraction stand for, and how firmly they do.
import type { Warning } from '../../../lib/errors.js';
import { DsysError } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { boundaryRoots, boundaryWarning } from '../../pencil/boundary-roots.js';
import { accurateRoots } from '../../polynomial/roots.js';
import type { Polynomial } from '../../polynomial/scalar.js';
import type { System } from '../any-system.js';
import { isDiscrete } from '../state-space/system.js';
import type { Factors, RationalSystem } from './types.js';
import { compensatedValue, factorsOf, fractionOf } from './values.js';

/** A change of the response below this is not worth a word. */
const UNNOTICED = 1e-7;

export interface TypedRoots {
  /** Exact for the coefficients, except that those which rounding has moved off the stability boundary are back on it. */
  readonly roots: Complex[];
  /** Whether rounding of the coefficients leaves it open which roots are on the boundary. */
  readonly isDoubtful: boolean;
  /** Whether that doubt has changed the roots. */
  readonly isMoved: boolean;
}

/** The least relative change of each coefficient that puts a root at this point. */
export function distanceToRoot(p: Polynomial, point: Complex): number {
  const { value, terms } = compensatedValue(p, point);
  return terms && modulus(value) / terms;
}

/** Coefficients that all leave their last four bits unused, as whole numbers and binary fractions do, are exact. */
const isRounded = (p: Polynomial): boolean =>
  p.some((a) => !Number.isInteger((a / powerOfTwo(Math.abs(a) / Math.SQRT2)) * 2 ** 48));

/** Only roots that stand well apart from all points `beside` are moved. Cost: that of `accurateRoots`. */
export function typedRoots(p: Polynomial, discrete: boolean, beside: readonly Complex[] = []): TypedRoots {
  const exact = accurateRoots(p);
  const distanceAt = (point: Complex) => distanceToRoot(p, point);
  const { places, change, isOpen } = boundaryRoots(exact, { discrete, distanceAt, beside });
  return {
    roots: exact.map((root, k) => places[k] ?? root),
    isDoubtful: (isOpen && isRounded(p)) || change > UNNOTICED,
    isMoved: change > UNNOTICED,
  };
}

/** Entry (i, j) by its roots. @throws OVERFLOW */
export function typedFactors(system: RationalSystem, i: number, j: number): Factors {
  if (system.kind === 'zpk') return factorsOf(system, i, j);
  const { num, den } = fractionOf(system, i, j);
  const gain = num[0] / den[0];
  if (!Number.isFinite(gain)) throw new DsysError('OVERFLOW', 'The gain is beyond double precision.');
  return { zeros: accurateRoots(num), poles: typedRoots(den, isDiscrete(system)).roots, gain };
}

/** Roots that cancel bring the product of the relative distances below this, however rounding has spread multiple ones. */
const CANCELLING = 1e-7;

/** Poles that every realization has: no zero of their entry cancels them, and no other entry may share them. */
export function uncancelledRoots(system: RationalSystem): Complex[] {
  const rest = complex(Number(isDiscrete(system)));
  const entries = range(0, system.outputs)
    .flatMap((i) => range(0, system.inputs).map((j) => typedFactors(system, i, j)))
    .filter(({ gain }) => gain !== 0);
  const isRootOf = (roots: readonly Complex[], point: Complex) =>
    !(
      roots.reduce((total, root) => total * Math.min(1, distance(root, point) / distance(point, rest)), 1) >
      CANCELLING
    );
  const meets = (pole: Complex, own: readonly Complex[], others: readonly Complex[]) =>
    isRootOf(others, pole) ||
    others.some((other) => distance(other, pole) <= distance(pole, rest) / 2 && isRootOf(own, other));
  return entries.flatMap(({ zeros, poles }, k) =>
    poles.filter((pole) =>
      [zeros, ...entries.filter((_, j) => j !== k).map((entry) => entry.poles)].every(
        (others) => !meets(pole, poles, others),
      ),
    ),
  );
}

/**
 * For a tf whose coefficients do not decide its stability; no other kind of system has any. A result that makes no
 * claim about stability needs one only if roots were moved.
 */
export function coefficientWarnings(
  system: System,
  when: 'isDoubtful' | 'isMoved' = 'isDoubtful',
): Warning[] {
  if (system.kind !== 'tf') return [];
  const { num, den } = system;
  const distinct = new Set(den.flatMap((row, i) => row.filter((_, j) => num[i][j][0] !== 0)));
  return [...distinct].some((p) => typedRoots(p, isDiscrete(system))[when])
    ? [boundaryWarning('coefficients')]
    : [];
}
