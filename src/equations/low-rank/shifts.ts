// The shifts of ADI. They are the points s at which sE - A is factored, so they lie in the right half-plane: a step
// at s multiplies the residual's share of the eigenvalue x by (x + conj(s)) / (x - s).
import { complex, distance, modulus } from '../../linalg/complex.js';
import { range, sum } from '../../linalg/dense.js';
import type { Complex } from '../../linalg/types.js';
import type { RitzValue, SpectrumEstimate } from '../sparse-spectrum/ritz.js';

/** A shift, and how often its factors are to be used at least. A complex one stands for its conjugate too. */
export interface PlannedShift {
  readonly shift: Complex;
  readonly uses: number;
}

function arithmeticGeometricMean(a: number, b: number): number {
  for (let step = 0; step < 12; step++) [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
  return a;
}

/** The `count` shifts that are best for eigenvalues in [-high, -low] (Wachspress, "The ADI Model Problem"). */
export function wachspressShifts(low: number, high: number, count: number): number[] {
  const ratio = Math.min(low / high, 0.5);
  const [mean, complementary] = [ratio, Math.sqrt(1 - ratio ** 2)].map((k) => arithmeticGeometricMean(1, k));
  // Jacobi's dn as a sum of hyperbolic secants, which stays accurate for a modulus next to 1.
  const dn = (share: number) =>
    complementary *
    sum(range(-20, 21).map((k) => 1 / Math.cosh((Math.PI / 2) * (complementary / mean) * (share - 2 * k))));
  return range(0, count).map((j) => high * dn((2 * j + 1) / (2 * count)));
}

/**
 * For a real spectrum, the cheapest way to the tolerance: few optimal shifts, each used many times, where
 * factorizations are dear, and more shifts with fewer steps where they are not. Otherwise just a start.
 */
export function initialShifts(
  spectrum: SpectrumEstimate,
  columns: number,
  tolerance: number,
): PlannedShift[] {
  const [low, high] = [0.95 * spectrum.smallest, 1.1 * spectrum.largest];
  const planned = (shifts: number[], uses: number) =>
    shifts.map((shift) => ({ shift: complex(shift), uses }));
  if (!spectrum.definite)
    return planned(wachspressShifts(low, high, Math.ceil(Math.log10(high / low) + 1)), 1);
  const plans = range(1, 41).map((count) => {
    const shifts = wachspressShifts(low, high, count);
    const gain = 2 * sum(shifts.map((shift) => Math.log((high - shift) / (high + shift))));
    const uses = Math.max(1, Math.ceil(Math.log(tolerance) / gain));
    // Each column also costs dense work and memory later.
    return { shifts, uses, cost: count * (spectrum.cost + uses * (2 * columns + 2)) };
  });
  const best = plans.reduce((a, b) => (b.cost < a.cost ? b : a));
  return planned(best.shifts, best.uses);
}

/** The factor by which a step at `shift`, with its conjugate, shrinks the squared share of an eigenvalue. */
function adiRationalFunction(shift: Complex, { re, im }: Complex): number {
  const once = (s: Complex) =>
    (distance(complex(Math.abs(re), im), s) / distance(complex(-Math.abs(re), im), s)) ** 2;
  return once(shift) * (shift.im === 0 ? 1 : once(complex(shift.re, -shift.im)));
}

/** The mirror image of an eigenvalue, kept off the imaginary axis and the origin, and made real if it nearly is. */
function mirroredShift(value: Complex, { smallest }: Pick<SpectrumEstimate, 'smallest'>): Complex {
  const re = Math.max(Math.abs(value.re), 1e-9 * modulus(value), 1e-3 * (smallest / 2 - modulus(value)));
  return complex(re, Math.abs(value.im) < 0.02 * re ? 0 : Math.abs(value.im));
}

/** After this fall of the largest weight, the other Ritz values are too rough to be worth a factorization. */
const FALL_PER_BATCH = 0.03;

/** Greedily, the mirror images of the Ritz values that hold most of what is still missing from the Gramian. */
export function projectionShifts(
  ritz: readonly RitzValue[],
  spectrum: SpectrumEstimate,
  most: number,
): PlannedShift[] {
  const candidates = ritz
    .filter(({ value }) => modulus(value) < 10 * spectrum.largest)
    .map(({ value, weight }) => {
      const shift = mirroredShift(value, spectrum);
      return { value, shift, weight: weight / shift.re };
    });
  const chosen: PlannedShift[] = [];
  const least = FALL_PER_BATCH * Math.max(...candidates.map(({ weight }) => weight));
  while (chosen.length < Math.min(most, candidates.length)) {
    const best = candidates.reduce((a, b) => (b.weight > a.weight ? b : a));
    if (!(best.weight > least)) break;
    chosen.push({ shift: best.shift, uses: 1 });
    for (const candidate of candidates) candidate.weight *= adiRationalFunction(best.shift, candidate.value);
    best.weight = 0;
  }
  return chosen.length > 0 ? chosen : initialShifts({ ...spectrum, definite: false }, 1, 1);
}

/** A shift of a rational Krylov space, and the number of columns that it added. */
export interface UsedShift {
  readonly shift: Complex;
  readonly columns: number;
}

/**
 * The next shift of a rational Krylov space: the point where the rational function with the Ritz values as zeros and
 * the earlier shifts as poles is least (Druskin and Simoncini, "Adaptive rational Krylov subspaces for large-scale
 * dynamical systems").
 */
export function adaptiveShift(
  ritz: readonly Complex[],
  used: readonly UsedShift[],
  spectrum: Pick<SpectrumEstimate, 'smallest' | 'largest'>,
): Complex {
  const span = Math.log(spectrum.largest / spectrum.smallest);
  const candidates = [
    ...range(0, 101).map((k) => complex(spectrum.smallest * Math.exp((span * k) / 100))),
    ...ritz.filter(({ im }) => im > 0).map((value) => mirroredShift(value, spectrum)),
  ];
  const logDistance = (s: Complex, re: number, im: number) =>
    Math.log(distance(s, complex(re, im)) * distance(s, complex(re, -im))) / 2;
  const share = sum(used.map(({ columns }) => columns)) / ritz.length;
  const scores = candidates.map(
    (s) =>
      sum(used.map(({ shift, columns }) => columns * logDistance(s, shift.re, shift.im))) -
      share * sum(ritz.map(({ re, im }) => logDistance(s, -Math.abs(re), im))),
  );
  return candidates[Math.max(0, scores.indexOf(Math.max(...scores)))];
}
