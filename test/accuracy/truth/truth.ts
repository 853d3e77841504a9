// What is true of a system. In discrete time all points and roots are given as z - 1, which keeps their digits.
import { abs, div as over, mul as times, sub as minus } from '../../support/oracle.js';
import { exactValue, shifted } from './exact.js';
import { hankelData } from './hankel.js';
import {
  coefficientsOf,
  div,
  horner,
  mul,
  precise,
  rootsOf,
  rounded,
  sub,
  toDouble,
  ZERO,
} from './precise.js';

export const boundaryPoint = (w: number, discrete: boolean) =>
  discrete ? { re: -2 * Math.sin(w / 2) ** 2, im: Math.sin(w) } : { re: 0, im: w };

/** The continuous-time pole that acts as this one does. */
export const asContinuous = ({ re, im }, discrete: boolean) =>
  discrete
    ? { re: Math.max(-7, Math.log1p(re * (2 + re) + im * im) / 2 || -7), im: Math.atan2(im, 1 + re) }
    : { re, im };

/** The largest singular value of rows of complex numbers, by squaring the real form of M' M. */
export function gainOf(rows): number {
  const size = Math.max(...rows.flat().map(abs));
  if (rows.length * rows[0].length === 1 || !(size > 0 && size < Infinity)) return size;
  const real = rows.flatMap((row) => [
    row.flatMap(({ re, im }) => [re / size, -im / size]),
    row.flatMap(({ re, im }) => [im / size, re / size]),
  ]);
  const gram = (M) =>
    M[0].map((_, i) => M[0].map((_, j) => M.reduce((sum, row) => sum + row[i] * row[j], 0)));
  let [M, log] = [gram(real), 0];
  for (let power = 2; ; power *= 2) {
    const trace = M.reduce((sum, row, k) => sum + row[k], 0) / 2;
    log += Math.log(trace) / power;
    if ((power > 2 && trace > 1 - 1e-12) || power > 1e12) return size * Math.exp(log);
    M = gram(M.map((row) => row.map((x) => x / trace)));
  }
}

function once(make) {
  let value;
  return () => (value ??= make());
}

/** Golden sections around every local maximum of the samples that is near the highest. */
function peakOf(gain, frequencies: number[], gains: number[]): number {
  const top = Math.max(...gains);
  const peaks = gains.map((height, k) => {
    if (height < 0.7 * top || height <= gains[k - 1] || height < gains[k + 1]) return height;
    let [low, best, high] = [
      frequencies[k - 1] ?? frequencies[k],
      frequencies[k],
      frequencies[k + 1] ?? frequencies[k],
    ];
    for (let step = 0; step < 24; step++) {
      const trial = best + 0.382 * (high - best > best - low ? high - best : low - best);
      const value = gain(trial);
      if (value > height)
        [low, best, high, height] = trial > best ? [best, trial, high, value] : [low, trial, best, value];
      else [low, high] = trial > best ? [low, trial] : [trial, high];
    }
    return height;
  });
  return Math.max(...peaks);
}

/**
 * Completes `facts`: `discrete`, `modes` (each a precise `pole` and `residue`), the `poles` of the realization,
 * `valueAt`, the `degree` of the polynomial part, and the value `atInfinity`. The slowest `integrators` poles count as
 * on the boundary, wherever rounding of the data has put them. Above `top` the data do not stand for the system.
 */
export function truthOf(facts) {
  const { discrete, poles, modes, valueAt, atInfinity, degree, integrators = 0, top = Infinity } = facts;
  const slowest = poles.map(abs).sort((a, b) => a - b)[integrators - 1] ?? 0;
  const isMarginal = (pole) =>
    abs(pole) <= 1.001 * slowest || Math.abs(asContinuous(pole, discrete).re) <= 1e-14 * abs(pole);
  const isStable = (pole) => !isMarginal(pole) && asContinuous(pole, discrete).re < 0;
  const rates = poles.filter((pole) => !isMarginal(pole)).map((pole) => asContinuous(pole, discrete));
  const sizes = rates.length > 0 ? rates.map(abs) : [1];
  const [low, high] = [Math.min(...sizes), discrete ? Math.PI : Math.max(...sizes)];
  const spaced = (from: number, to: number, count: number) =>
    Array.from({ length: count }, (_, k) => from * (to / from) ** (k / (count - 1)));
  const inBand = (list: number[]) =>
    [...new Set(list)].filter((w) => w <= (discrete ? Math.PI : Infinity)).sort((a, b) => a - b);
  const grid = (widening: number, count: number) =>
    spaced(low / widening, discrete ? high : high * widening, count);
  const tips = rates.filter(({ im }) => im >= 0).map((rate) => (rate.im > -rate.re ? rate.im : abs(rate)));
  const frequencies = inBand([...grid(31.7, 21), ...tips]).filter((w) => w <= top);
  const samples = frequencies
    .map((frequency) => {
      const point = boundaryPoint(frequency, discrete);
      // The library gets z itself, in doubles.
      if (discrete) point.re = 1 + point.re - 1;
      const value = valueAt(point);
      return { frequency, point, value, gain: gainOf(value) };
    })
    .filter(({ gain }) => gain < Infinity);
  const size = Math.max(...samples.map(({ gain }) => gain));

  function peak(): number {
    const gain = (w: number) => gainOf(valueAt(boundaryPoint(w, discrete)));
    const flanks = rates.flatMap(({ re, im }) =>
      im > Math.abs(re) ? [-2, -1, -0.4, 0, 0.4, 1, 2].map((share) => Math.abs(im + share * re)) : [],
    );
    const even = discrete ? Array.from({ length: 4 * Math.min(poles.length, 30) }, (_, k) => k) : [];
    const count = Math.ceil(8 * (4 + Math.log10(high / low)));
    // Two points that differ by rounding would make a bracket that holds no peak.
    const all = inBand([
      0,
      ...grid(100, count),
      ...flanks,
      ...even.map((k) => Math.PI * ((k + 1) / even.length)),
    ]).filter((w, k, list) => !(w - list[k - 1] < 1e-13 * w));
    return Math.max(peakOf(gain, all, all.map(gain)), discrete ? 0 : gainOf(atInfinity));
  }
  const stableModes = modes.filter(({ pole }) => isStable(toDouble(pole)));
  return {
    ...facts,
    samples,
    size,
    unstableOrder: poles.filter((pole) => !isStable(pole)).length,
    hasMarginal: poles.some(isMarginal),
    isProper: degree <= 0,
    peak: once(peak),
    hankel: once(() =>
      hankelData(stableModes, discrete, Math.max(1e-6 * size, samples[samples.length >> 1].gain)),
    ),
  };
}

function quotientAt({ num, den }, point) {
  const [top, bottom] = [num, den].map((p) => rounded(exactValue(p, point)));
  return bottom.re || bottom.im ? toDouble(div(top, bottom)) : { re: Infinity, im: 0 };
}

/** The truth of rows of exact fractions. A denominator that entries share, as one object, counts once. */
export function fractionTruth(given, discrete: boolean, integrators?: number) {
  const move = discrete ? shifted : (p) => p;
  const rows = given.map((row) => row.map(({ num, den }) => ({ num: move(num), den: move(den), key: den })));
  const keys = [...new Set(rows.flat().map(({ key }) => key))];
  const groups = keys.map((key) => {
    const den = move(key);
    const [roots, lead] = [rootsOf(den), coefficientsOf(den).at(-1)];
    const nums = rows.map((row) => row.map((entry) => (entry.key === key ? coefficientsOf(entry.num) : [])));
    const modes = roots.map((pole, k) => {
      if (pole === ZERO) return { pole };
      const slope = roots.reduce((total, other, j) => (j === k ? total : mul(total, sub(pole, other))), lead);
      return { pole, residue: nums.map((row) => row.map((num) => div(horner(num, pole), slope))) };
    });
    return { modes, poles: roots.map(toDouble) };
  });
  const leading = (p) => coefficientsOf(p).at(-1);
  return truthOf({
    discrete,
    integrators,
    modes: groups.flatMap(({ modes }) => modes),
    poles: groups.flatMap(({ poles }) => poles),
    degree: Math.max(0, ...rows.flat().map(({ num, den }) => num.c.length - den.c.length)),
    atInfinity: rows.map((row) =>
      row.map(({ num, den }) =>
        toDouble(num.c.length === den.c.length ? div(leading(num), leading(den)) : ZERO),
      ),
    ),
    valueAt: (point) => rows.map((row) => row.map((entry) => quotientAt(entry, point))),
  });
}

/** The truth of a sum of simple `modes` whose terms do not cancel, and of a polynomial with its lowest power first. */
export function modalTruth(modes, polynomial, facts) {
  const real = (re: number) => ({ re, im: 0 });
  function valueAt(point) {
    const s = { re: point.re + Number(facts.discrete), im: point.im };
    const weights = modes.map(({ pole }) => over(real(1), minus(pole, point)));
    return polynomial[0].map((row, i) =>
      row.map((_, j) =>
        modes.reduce(
          (total, { residue }, k) => minus(total, times(residue[i][j], weights[k])),
          polynomial.reduceRight((total, M) => minus(times(total, s), real(-M[i][j])), real(0)),
        ),
      ),
    );
  }
  return truthOf({
    degree: 0,
    ...facts,
    valueAt,
    poles: modes.map(({ pole }) => pole),
    modes: modes.map(({ pole, residue }) => ({
      pole: precise(pole),
      residue: residue.map((row) => row.map(precise)),
    })),
    atInfinity: polynomial[0].map((row) => row.map(real)),
  });
}

/** The largest singular value of the difference of two values. */
export const gapOf = (a, b) => gainOf(a.map((row, i) => row.map((x, j) => minus(x, b[i][j]))));
