// Points at which all polynomials of a set are small, and which so attract the roots of their combinations.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkOptions, checkCount } from '../../arguments/checks.js';
import { complex, distance, modulus, times } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import { readComplex, readVector } from '../../linalg/input.js';
import { binomial } from '../../linalg/subsets.js';
import { EPS, type Complex } from '../../linalg/types.js';
import { normOf } from '../descent.js';
import { compressed, readPolynomials } from '../gcd/set.js';
import { rootsOf } from '../roots.js';
import {
  derivative,
  padPolynomial,
  polynomialSum,
  realValueAt,
  scalePolynomial,
  valueAt,
  type Polynomial,
  type PolynomialInput,
} from '../scalar.js';

export interface AlmostZeroOptions {
  /** For each start. 200 by default. */
  readonly maxIterations?: number;
}

export interface AlmostZeros {
  /** The local minima that were found, by rising order. The first is the prime almost zero. */
  readonly zeros: Complex[];
  /** The norm of the values there, for the set scaled so that its coefficients of the highest power have the norm 1. */
  readonly orders: number[];
  /** The longest Newton step that is left at a zero where the values are above rounding, relative to its size. */
  readonly residual: number;
  readonly warnings: Warning[];
}

const ROOTED_MEMBERS = 6;
const [GRID_RADII, GRID_ANGLES] = [12, 6];

/** The vector p(s) of a set of polynomials of one length. */
class Landscape {
  private readonly slopes: Polynomial[];
  private readonly bends: Polynomial[];
  private readonly sizes: Polynomial;

  constructor(private readonly members: readonly Polynomial[]) {
    this.slopes = members.map(derivative);
    this.bends = this.slopes.map(derivative);
    this.sizes = members[0].map((_, k) => normOf(members.map((p) => p[k])));
  }

  height(z: Complex): number {
    return normOf(this.members.map((p) => modulus(valueAt(p, z))));
  }

  /** The rounding error of `height`. */
  noise(z: Complex): number {
    return 4 * EPS * realValueAt(this.sizes, modulus(z));
  }

  /** Newton's step for |p|^2 where that is convex, and otherwise that of Gauss and Newton. */
  stepAt(z: Complex): { step: Complex; convex: boolean } {
    const [p, first, second] = [this.members, this.slopes, this.bends].map((list) =>
      list.map((q) => valueAt(q, z)),
    );
    const size = normOf(first.map(modulus));
    // Inner products with p, over |p'|^2.
    const [g, b] = [first, second].map((values) =>
      values.reduce((total, { re, im }, k) => {
        const term = times(complex(re / size, -im / size), complex(p[k].re / size, p[k].im / size));
        return complex(total.re + term.re, total.im + term.im);
      }, complex(0)),
    );
    const convex = modulus(b) < 1;
    if (!convex) return { step: complex(-g.re, -g.im), convex };
    const [turned, curvature] = [times(b, complex(g.re, -g.im)), 1 - modulus(b) ** 2];
    return { step: complex((turned.re - g.re) / curvature, (turned.im - g.im) / curvature), convex };
  }

  /** Where second derivatives do not tell: whether the height first rises on a whole circle, before it falls anywhere. */
  private isFlatMinimum(z: Complex): boolean {
    const [height, noise] = [this.height(z), 4 * this.noise(z)];
    for (let radius = 1e-8 * (modulus(z) || 1); radius < Infinity; radius *= 4) {
      const ring = range(0, 16).map((k) =>
        this.height(complex(z.re + radius * Math.cos(0.4 * k), z.im + radius * Math.sin(0.4 * k))),
      );
      const rise = Math.min(...ring) - height;
      if (!(Math.abs(rise) <= noise)) return rise > 0;
    }
    return false;
  }

  /** The end of a descent from `start`, in the upper half plane. */
  descend(start: Complex, maxIterations: number) {
    let [z, height, last] = [start, this.height(start), Infinity];
    const end = (kind: 'minimum' | 'saddle' | 'unsettled' | 'overflow', rest = 0) => ({
      z: complex(z.re, Math.abs(z.im)),
      height,
      kind,
      rest,
    });
    for (let iteration = 0; iteration < maxIterations; iteration++) {
      const noise = this.noise(z);
      if (!Number.isFinite(height + noise)) return end('overflow');
      if (height <= noise) return end('minimum');
      const { step, convex } = this.stepAt(z);
      const length = modulus(step);
      const moved = (factor: number) => complex(z.re + factor * step.re, z.im + factor * step.im);
      // Near the minimum the heights agree to rounding, and shrinking steps are the only sign of progress.
      const slack = convex && length < last / 2 ? noise : 0;
      let factor = 1;
      while (factor > 1e-9 && !(this.height(moved(factor)) < height + slack)) factor /= 2;
      // Far out, and towards a multiple root, a step covers only a small part of the way.
      while (factor >= 1 && this.height(moved(2 * factor)) < this.height(moved(factor)) - noise) factor *= 2;
      const isStuck = factor <= 1e-9 || (slack === 0 && this.height(moved(factor)) > height - noise);
      if (isStuck || length <= EPS * modulus(z))
        return convex
          ? end('minimum', length / (modulus(z) || 1))
          : end(this.isFlatMinimum(z) ? 'minimum' : 'saddle');
      [z, height, last] = [moved(factor), this.height(moved(factor)), length];
    }
    return end('unsettled');
  }

  /** Whether nothing above rounding rises between two minima. */
  areJoined(a: Complex, b: Complex): boolean {
    const level = Math.max(this.height(a), this.height(b));
    return [0.5, 0.27, 0.83, 0.04, 0.97].every((t) => {
      const z = complex(a.re + t * (b.re - a.re), a.im + t * (b.im - a.im));
      return Math.abs(this.height(z) - level) <= 4 * this.noise(z);
    });
  }
}

/** The roots, the points halfway to their nearest others, and a polar grid over their sizes. */
function startsOf(polynomials: readonly Polynomial[]): Complex[] {
  const roots = polynomials
    .slice(0, ROOTED_MEMBERS)
    .flatMap(rootsOf)
    .filter(({ im }) => im >= 0);
  const halfway = roots.map((root) => {
    const other =
      roots.filter((z) => z !== root).sort((a, b) => distance(a, root) - distance(b, root))[0] ?? root;
    return complex((root.re + other.re) / 2, (root.im + other.im) / 2 + distance(root, other) / 8);
  });
  const logs = roots.map((root) => Math.log(modulus(root))).filter(Number.isFinite);
  const [low, high] = [Math.min(...logs) - 1, Math.max(...logs) + 1];
  const grid = range(0, logs.length && GRID_RADII * GRID_ANGLES).map((k) => {
    const radius = Math.exp(low + ((high - low) * Math.floor(k / GRID_ANGLES)) / (GRID_RADII - 1));
    const angle = (Math.PI * ((k % GRID_ANGLES) + 0.4)) / GRID_ANGLES;
    return complex(radius * Math.cos(angle), radius * Math.sin(angle));
  });
  return [...roots, ...halfway, ...grid];
}

/**
 * The local minima of the norm of (p1(s), p2(s), ...) in the complex plane. A common root is one of order 0; a multiple
 * one is listed once, and is less accurate than `polynomialGcd` gives it. A shallow minimum can be missed.
 *
 * Method: safeguarded Newton steps from the roots and from a grid; saddles are rejected. Cost: O(n^3).
 * @throws TOO_LARGE above degree 200; INVALID_ARGUMENT.
 */
export function almostZeros(
  polynomials: readonly PolynomialInput[],
  options: AlmostZeroOptions = {},
): AlmostZeros {
  checkOptions('almostZeros', options, ['maxIterations']);
  const { maxIterations = 200 } = options;
  checkCount('maxIterations', maxIterations, 1);
  const given = readPolynomials(polynomials, 1)
    .filter((p) => p[0] !== 0)
    .sort((a, b) => normOf(b) - normOf(a));
  const length = given.reduce((longest, p) => Math.max(longest, p.length), 0);
  const padded = given.map((p) => padPolynomial(p, length));
  const leading = normOf(padded.map((p) => p[0]));
  const landscape = new Landscape(compressed(padded.map((p) => scalePolynomial(1 / leading, p))));
  const ends = startsOf(given.sort((a, b) => Number(b.length > 1) - Number(a.length > 1))).map((start) =>
    landscape.descend(start, maxIterations),
  );

  if (ends.length > 0 && ends.every(({ kind }) => kind === 'overflow'))
    throw new DsysError('OVERFLOW', 'The values of the polynomials near their roots overflow. Rescale s.');
  const minima: typeof ends = [];
  for (const end of ends.filter(({ kind }) => kind === 'minimum').sort((a, b) => a.height - b.height)) {
    const onAxis = complex(end.z.re);
    const z = landscape.areJoined(end.z, onAxis) ? onAxis : end.z;
    if (!minima.some((known) => landscape.areJoined(known.z, z))) minima.push({ ...end, z });
  }
  const all = minima.flatMap(({ z, height }) =>
    (z.im ? [complex(z.re, -z.im), z] : [z]).map((zero) => ({ zero, height })),
  );
  const message =
    'Some descents overflowed or had not settled, so almost zeros may be missing. Rescale s, or raise maxIterations.';
  const isShort =
    ends.some(({ kind }) => kind === 'unsettled' || kind === 'overflow') || (length > 1 && all.length === 0);
  return {
    zeros: all.map(({ zero }) => zero),
    orders: all.map(({ height }) => height),
    residual: Math.max(0, ...minima.map(({ rest }) => rest)),
    warnings: isShort ? [{ code: 'NOT_CONVERGED', message }] : [],
  };
}

/**
 * The radius of a disc about `center` that holds a root of weights[0] p0 + weights[1] p1 + ...: the least
 * (binomial(n, i) |c0 / ci|)^(1/i) over its Taylor coefficients c there. It is infinite for a constant. Cost: O(n^2).
 * @throws SIZE_MISMATCH, OVERFLOW, INVALID_ARGUMENT
 */
export function zeroTrappingRadius(
  polynomials: readonly PolynomialInput[],
  weights: ArrayLike<number>,
  center: Complex | number,
): number {
  const [given, k, z] = [
    readPolynomials(polynomials, 1),
    readVector('weights', weights),
    readComplex('center', center),
  ];
  if (k.length !== given.length)
    throw new DsysError('SIZE_MISMATCH', `There are ${given.length} polynomials, but ${k.length} weights.`);
  let p = given.reduce((total, member, i) => polynomialSum(total, member, k[i]), [0]);
  const n = p.length - 1;
  const taylor = range(0, n + 1).map((i) => {
    const size = modulus(valueAt(p, z));
    p = scalePolynomial(1 / (i + 1), derivative(p));
    return size;
  });
  if (!taylor.every(Number.isFinite))
    throw new DsysError('OVERFLOW', 'The combination overflows at center. Rescale s.');
  if (taylor[0] === 0) return 0;
  return Math.min(...range(1, n + 1).map((i) => ((binomial(n, i) * taylor[0]) / taylor[i]) ** (1 / i)));
}
