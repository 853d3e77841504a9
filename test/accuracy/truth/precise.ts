// Complex numbers of 384 bits, (re + i im) 2^e, and the roots of exact polynomials in them.
import * as plain from '../../support/oracle.js';
import { integers, type Exact } from './exact.js';

const BITS = 384;

function bitsOf(x: bigint): number {
  const size = Math.abs(Number(x));
  return size < Infinity ? Math.log2(size) : 900 + bitsOf(x >> 900n);
}

export function rounded({ re, im, e }) {
  const excess = Math.ceil(Math.max(bitsOf(re), bitsOf(im))) - BITS;
  if (excess === -Infinity) return { re, im, e: -1e6 };
  const shift = BigInt(excess);
  return { re: re >> shift, im: im >> shift, e: e + excess };
}

export function precise({ re, im }) {
  const { c, e } = integers([re, im]);
  return rounded({ re: c[0], im: c[1], e });
}

export function toDouble({ re, im, e }) {
  const unit = 2 ** (e + BITS);
  return { re: (Number(re) / 2 ** BITS) * unit, im: (Number(im) / 2 ** BITS) * unit };
}

export function add(a, b) {
  if (a.e < b.e) [a, b] = [b, a];
  const shift = BigInt(a.e - b.e);
  return rounded({ re: a.re + (b.re >> shift), im: a.im + (b.im >> shift), e: a.e });
}

export const conj = ({ re, im, e }) => ({ re, im: -im, e });
export const sub = (a, { re, im, e }) => add(a, { re: -re, im: -im, e });
export const mul = (a, b) =>
  rounded({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re, e: a.e + b.e });

export function div(a, b) {
  const [{ re, im, e }, square] = [mul(a, conj(b)), mul(b, conj(b))];
  const shift = BigInt(BITS);
  return rounded({ re: (re << shift) / square.re, im: (im << shift) / square.re, e: e - BITS - square.e });
}

export const [ZERO, ONE, TWO] = [0, 1, 2].map((re) => precise({ re, im: 0 }));

/** Lowest power first. */
export const coefficientsOf = ({ c, e }: Exact) => c.map((re) => rounded({ re, im: 0n, e }));
export const horner = (p, x) => p.reduceRight((value, coefficient) => add(mul(value, x), coefficient), ZERO);

/** Circles whose radii come from the upper hull of the coefficients' sizes (Bini). */
function startingPoints(p) {
  const points = [];
  for (let low = 0; low < p.length - 1;) {
    const slope = (k: number) => (p[k].e - p[low].e) / (k - low);
    let high = low + 1;
    for (let k = high; k < p.length; k++) if (slope(k) >= slope(high)) high = k;
    for (let k = low; k < high; k++) {
      const [radius, angle] = [2 ** -slope(high), (2 * Math.PI * k) / (high - low) + 0.7 + low];
      points.push(precise({ re: radius * Math.cos(angle), im: radius * Math.sin(angle) }));
    }
    low = high;
  }
  return points;
}

/** By Aberth's iteration. Those at 0 are exact. A change of the 140th bit parts multiple ones, so that each has a residue. */
export function rootsOf(polynomial: Exact) {
  const atOrigin = polynomial.c.findIndex(Boolean);
  const p = coefficientsOf(polynomial)
    .slice(atOrigin)
    .map((x, k) => add(x, mul(x, precise({ re: 2 ** -140 * Math.sin(1 + k * k), im: 0 }))));
  const slope = p.slice(1).map((x, k) => mul(x, precise({ re: k + 1, im: 0 })));
  const roots = startingPoints(p);
  const open = new Set(roots.keys());
  for (let round = 0; open.size > 0; round++) {
    if (round > 2000) throw new Error('The roots of the truth did not settle.');
    for (const k of open) {
      const step = div(horner(p, roots[k]), horner(slope, roots[k]));
      const size = toDouble(step);
      let pull = { re: 0, im: 0 };
      for (const other of roots)
        if (other !== roots[k]) pull = plain.sub(pull, plain.div(size, toDouble(sub(roots[k], other))));
      roots[k] = sub(roots[k], div(step, add(ONE, precise(pull))));
      if (step.e < roots[k].e - 120) open.delete(k);
    }
  }
  return [...roots, ...Array(atOrigin).fill(ZERO)];
}
