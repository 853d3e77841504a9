// Realizations of single fractions, which need no rank decision.
import { DsysError } from '../../../lib/errors.js';
import { add } from '../../linalg/arithmetic.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { fromFunction, identity, sum } from '../../linalg/dense.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { productError, sumError } from '../../linalg/twofold.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { fromRoots } from '../../polynomial/roots.js';
import { padPolynomial, type Polynomial } from '../../polynomial/scalar.js';
import { mixPorts, productOfParts, scaleGain, staticGain, sumOfParts } from '../connect/assemble.js';
import { MAX_DENSE_STATES } from '../limits.js';
import type { Realization } from '../state-space/system.js';
import type { Factors } from './types.js';
import { factorsAt } from './values.js';

/** The factor by which the coefficients in z - 1 must be smaller: three poles near 1 give it. */
const CROWDED = 5;

export function requireRealizable(order: number): void {
  if (order > MAX_DENSE_STATES)
    throw new DsysError(
      'TOO_LARGE',
      `A realization of these fractions takes ${order} states; the limit is ${MAX_DENSE_STATES}.`,
    );
}

/**
 * A column of fractions with one denominator. The states are the derivatives of u / den. An improper column takes as
 * many as its numerators need, with den as an algebraic equation: a long division would cancel at low frequencies.
 */
export function companionColumn(nums: readonly Polynomial[], den: Polynomial): Realization {
  const n = den.length - 1;
  const length = Math.max(...nums.map((num) => num.length));
  const size = length > den.length ? length : n;
  requireRealizable(size);
  const of = (p: Polynomial, power: number) => (p.at(-1 - power) ?? 0) / den[0];
  const last = size - 1;
  const B = fromFunction(size, 1, (i) => Number(i === last));
  const D = fromFunction(nums.length, 1, (i) => (size > n ? 0 : of(nums[i], n)));
  return {
    A: fromFunction(size, size, (i, j) => (i === last ? 0 - of(den, j) : Number(j === i + 1))),
    E: size > n ? fromFunction(size, size, (i, j) => Number(i === j && i < last)) : undefined,
    B,
    C: fromFunction(
      nums.length,
      size,
      (i, j) => of(nums[i], j) - D.data[i] * of(den, j) - (productError(D.data[i], of(den, j)) || 0),
    ),
    D,
  };
}

/** The coefficients of p(1 + w). They are small differences of those of p, so the sums carry their rounding along. */
function aroundOne(p: Polynomial): number[] {
  const [high, low] = [[...p], p.map(() => 0)];
  for (let end = p.length; end > 1; end--)
    for (let k = 1; k < end; k++) {
      const total = high[k] + high[k - 1];
      low[k] += low[k - 1] + sumError(high[k], high[k - 1], total);
      high[k] = total;
    }
  return high.map((value, k) => value + low[k]);
}

/**
 * As `companionColumn` in discrete time. Where the poles crowd around z = 1, as quick sampling makes them, the states
 * are differences in place of delays: any later rounding of the plain form would scatter the poles.
 */
export function sampledColumn(nums: readonly Polynomial[], den: Polynomial): Realization {
  const shifted = aroundOne(den);
  // The sums of the coefficients' sizes are the products of 1 + |root| at most.
  const weight = (p: Polynomial) => sum(p.map(Math.abs));
  if (!(CROWDED * weight(shifted) < weight(den)) || nums.some((num) => num.length > den.length))
    return companionColumn(nums, den);
  const system = companionColumn(nums.map(aroundOne), shifted);
  return { ...system, A: add(system.A, identity(system.A.rows)) };
}

/** One real pole, two real ones or a pair, with at most as many zeros. */
interface Section {
  readonly poles: Complex[];
  readonly zeros: Complex[];
}

const matrixOf = (rows: number[][]): DenseMatrix =>
  fromFunction(rows.length, rows[0].length, (i, j) => rows[i][j]);

/** The poles stand in A exactly, and the zeros enter by their distances from them. */
function realizeSection({ poles, zeros }: Section): Realization {
  const [{ re, im }, second] = poles;
  const num = padPolynomial(fromRoots(zeros.map((zero) => complex(zero.re - re, zero.im))), poles.length + 1);
  const D = matrixOf([[num[0]]]);
  if (!second) return { A: matrixOf([[re]]), B: identity(1), C: matrixOf([[num[1]]]), D };
  const link = powerOfTwo(modulus(poles[0]));
  return {
    A: matrixOf([
      [re, link],
      [0 - im * (im / link), second.re],
    ]),
    B: matrixOf([[0], [1]]),
    C: matrixOf([[(num[2] - num[0] * im * im) / link, num[1] - num[0] * (re - second.re)]]),
    D,
  };
}

/** Gives each zero to the nearest poles that have room for it. The `spare` section takes what is left over. */
function sectionsOf({ zeros, poles }: Factors): { sections: Section[]; spare: Section } {
  const group = (root: Complex) => (root.im === 0 ? [root] : [root, complex(root.re, -root.im)]);
  const sections = poles
    .filter(({ im }) => im >= 0)
    .map((pole): Section => ({ poles: group(pole), zeros: [] }));
  const spare: Section = { poles: [], zeros: [] };
  const remove = (section: Section) => sections.splice(sections.indexOf(section), 1)[0];
  // A zero that nearly cancels a pole has the first choice: apart, the two would make large terms that cancel.
  const nearestFirst = zeros
    .map((zero) => ({
      zero,
      gap: poles.reduce((least, pole) => Math.min(least, distance(pole, zero)), Number.MAX_VALUE),
    }))
    .sort((a, b) => a.gap - b.gap)
    .map(({ zero }) => zero);
  for (const zero of [
    ...nearestFirst.filter(({ im }) => im > 0),
    ...nearestFirst.filter(({ im }) => im === 0),
  ]) {
    const open = sections
      .filter((section) => section.zeros.length < section.poles.length)
      .sort((a, b) => distance(a.poles[0], zero) - distance(b.poles[0], zero));
    let home = open.find((section) => section.poles.length >= group(zero).length);
    if (!home && open.length >= 2) {
      home = open[0];
      home.poles.push(...remove(open[1]).poles);
    }
    (home ?? spare).zeros.push(...group(zero));
  }
  const lone = spare.zeros.length > 0 && sections.find((section) => section.zeros.length === 0);
  if (lone) spare.poles.push(...remove(lone).poles);
  return { sections, spare };
}

/** log2 of the size of the monic fraction with these roots at a point. */
function logGain({ zeros, poles }: Pick<Factors, 'zeros' | 'poles'>, point: Complex): number {
  const logs = (roots: readonly Complex[]) => sum(roots.map((root) => Math.log2(distance(root, point))));
  return logs(zeros) - logs(poles);
}

/** Of the points just outside the stability boundary next to each pole, the one with the largest gain. */
function peakPoint(entry: Factors, discrete: boolean): Complex {
  const points = entry.poles.map((pole) => {
    const size = distance(pole, complex(Number(discrete))) || 1;
    const offset = Math.max(Math.abs(discrete ? 1 - modulus(pole) : pole.re), 1e-3 * size);
    const [radius, angle] = [1 + offset, Math.atan2(pole.im, pole.re) + offset];
    return discrete
      ? complex(radius * Math.cos(angle), radius * Math.sin(angle))
      : complex(offset, Math.abs(pole.im) + offset);
  });
  const gains = points.map((point) => logGain(entry, point)).map((log) => (log < Infinity ? log : -Infinity));
  return points[gains.indexOf(Math.max(...gains))];
}

/**
 * A chain of sections of order 1 and 2. Each has the gain 1 where the whole has its peak, so that no signal leaves the
 * range of numbers, and a loop around the chain has no link that looks like rounding beside the others.
 */
export function cascade(entry: Factors, discrete: boolean): Realization {
  requireRealizable(Math.max(entry.zeros.length, entry.poles.length));
  const { sections, spare } = sectionsOf(entry);
  let { gain } = entry;
  const peak = peakPoint(entry, discrete);
  const parts = sections.map((section) => {
    const share = powerOfTwo(2 ** -logGain(section, peak));
    gain /= share;
    return scaleGain(share, realizeSection(section));
  });
  if (spare.zeros.length > 0) parts.push(companionColumn([fromRoots(spare.zeros)], fromRoots(spare.poles)));
  const joined = (some: Realization[]): Realization =>
    some.length > 1
      ? productOfParts(joined(some.slice(0, some.length / 2)), joined(some.slice(some.length / 2)))
      : (some[0] ?? staticGain(identity(1)));
  // B and D hold only powers of two, so the gain enters them without rounding.
  return mixPorts(joined(parts), undefined, matrixOf([[gain]]));
}

/** Partial fractions of a proper entry. No section amplifies another's rounding, but those of near poles cancel. */
export function partialFractions({ zeros, poles, gain }: Factors): Realization {
  const terms = poles.flatMap((pole, k) => {
    const { re, im } = pole;
    if (im < 0) return [];
    const residue = factorsAt({ zeros, poles: poles.toSpliced(k, 1), gain }, pole).value;
    const D = matrixOf([[0]]);
    if (im === 0) return [{ A: matrixOf([[re]]), B: identity(1), C: matrixOf([[residue.re]]), D }];
    const A = matrixOf([
      [re, im],
      [-im, re],
    ]);
    return [{ A, B: identity(2, 1), C: matrixOf([[2 * residue.re, 2 * residue.im]]), D }];
  });
  return sumOfParts(staticGain(matrixOf([[zeros.length === poles.length ? gain : 0]])), ...terms);
}
