// Classical filters, analog and digital: low-pass, high-pass, band-pass and band-stop.
import { div, mul, sub } from '../../support/oracle.js';
import { exact } from '../truth/exact.js';
import { rootsOf, toDouble } from '../truth/precise.js';
import { typedCase } from '../typed.js';
import {
  asFraction,
  asRoots,
  asSections,
  inUnits,
  list,
  real,
  sampled,
  withConjugates,
  withGain,
} from './designs.js';

/** Those of the upper half plane, with what is left of an imaginary part taken for none. */
const paired = (roots) =>
  withConjugates(
    roots
      .map(({ re, im }) => ({ re, im: Math.abs(im) > 1e-9 * Math.abs(re) ? im : 0 }))
      .filter(({ im }) => im >= 0),
  );
const angles = (order: number) => list(order, (k) => ((2 * k + 1 - order) * Math.PI) / (2 * order));
const onEllipse = (order: number, width: number, height: number) =>
  angles(order).map((angle) => ({ re: -width * Math.cos(angle), im: height * Math.sin(angle) }));
const chebyshev = (order: number, ripple: number) => {
  const spread = Math.asinh(1 / ripple) / order;
  return onEllipse(order, Math.sinh(spread), Math.cosh(spread));
};
const inverse = (root) => div(real(1), root);

/** Low-pass, with the edge at about 1 rad/s. */
const prototypes = {
  Butterworth: (order) => ({ zeros: [], poles: onEllipse(order, 1, 1) }),
  Chebyshev: (order, random) => ({ zeros: [], poles: chebyshev(order, random.decades(-1.3, 0)) }),
  'inverse Chebyshev': (order, random) => ({
    zeros: angles(order)
      .filter(Boolean)
      .map((angle) => ({ re: 0, im: 1 / Math.sin(angle) })),
    poles: chebyshev(order, random.decades(-4, -1.5)).map(inverse),
  }),
  Bessel(order) {
    const den = [1];
    for (let k = order; k > 0; k--) den.push((den.at(-1) * k * (2 * order - k + 1)) / (2 * (order - k + 1)));
    return { zeros: [], poles: rootsOf(exact(den)).map((root) => div(toDouble(root), real(order))) };
  },
};

function highPass({ zeros, poles }) {
  return {
    zeros: [...zeros.map(inverse), ...list(poles.length - zeros.length, () => real(0))],
    poles: poles.map(inverse),
  };
}

/** s becomes (s^2 + 1) / (width s). */
function aroundCenter({ zeros, poles }, width: number) {
  const both = (root) => {
    const half = mul(root, real(width / 2));
    const { re, im } = sub(mul(half, half), real(1));
    const [radius, angle] = [Math.hypot(re, im) ** 0.5, Math.atan2(im, re) / 2];
    const gap = { re: re < 0 && im === 0 ? 0 : radius * Math.cos(angle), im: radius * Math.sin(angle) };
    return [sub(half, gap), sub(half, mul(gap, real(-1)))];
  };
  return {
    zeros: [...zeros.flatMap(both), ...list(poles.length - zeros.length, () => real(0))],
    poles: poles.flatMap(both),
  };
}

/** Each gives the roots, and a frequency in the pass band. */
const shapes = {
  'low-pass': (design) => [design, 0],
  'high-pass': (design) => [highPass(design), 1e6],
  'band-pass': (design, width) => [aroundCenter(design, width), 1],
  'band-stop': (design, width) => [aroundCenter(highPass(design), width), 0],
};

/** With its edge or center at 1 rad/s. */
function drawFilter(random, seed: number) {
  const [name, prototype] = Object.entries(prototypes)[seed % 4];
  const [shape, transform] = Object.entries(shapes)[(seed >> 2) % 4];
  const order = shape.startsWith('band') ? random.whole(2, 6) : random.whole(3, 12);
  const [{ zeros, poles }, passed] = transform(prototype(order, random), random.decades(-3, 0));
  const design = withGain({ zeros: paired(zeros), poles: paired(poles) }, { re: 0, im: passed });
  return { about: `${name} ${shape}`, design, write: random.pick([asFraction, asRoots, asSections]) };
}

export function analogFilters(random, seed: number) {
  const { about, design, write } = drawFilter(random, seed);
  return typedCase(about, write(inUnits(design, random.decades(-2, 10), 1)), random);
}

/** By Tustin's map, with the edge from a thousandth of the Nyquist frequency to most of it. */
export function digitalFilters(random, seed: number) {
  const { about, design, write } = drawFilter(random, seed);
  const model = write(sampled(design, random.decades(-2.5, 0.7), true));
  return typedCase(about, model, random, { sampleTime: 1 / random.pick([1, 1000, 48000, 1e8]) });
}

/** In a loop or a sum with a second filter, by MATLAB's functions on roots, which must stay roots. */
export function filtersInLoops(random, seed: number) {
  const [{ about, design }, other] = [drawFilter(random, seed), drawFilter(random, random.whole(0, 15))];
  const [rate, form] = [random.decades(0, 9), random.pick(['feedback', 'sum'])];
  const second =
    form === 'sum'
      ? inUnits(other.design, rate * random.decades(-0.5, 0.5), 1)
      : { zeros: [], poles: [], gain: random.decades(-2, 0.3) };
  const parts = [inUnits(design, rate, 1), second].map(asRoots);
  return typedCase(about, { form, parts, isMatlab: random.chance(0.7) }, random);
}
