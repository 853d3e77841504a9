// Algebra for the sweep, on BLAS and LAPACK alone: it takes empty and large matrices, and calls no SLICOT.
import { expect } from 'vitest';
import { add, addIdentity, combine, multiply, negate, scale } from '../../../src/linalg/arithmetic.js';
import { parts } from '../../../src/linalg/complex-matrix.js';
import { blockDiagonal, dense, fromFunction, hstack, identity } from '../../../src/linalg/dense.js';
import { transpose, vstack, zeros } from '../../../src/linalg/dense.js';
import { solve } from '../../../src/linalg/lu.js';
import { maxAbs } from '../../../src/linalg/norms.js';
import { randomInvertible, randomOrthogonal } from '../../support/systems.js';

export { add, addIdentity, multiply, negate, scale, subtract } from '../../../src/linalg/arithmetic.js';
export * from '../../../src/linalg/dense.js';
export { maxAbs };

export const t = transpose;
export const inverse = (a) => (a.rows ? solve(a, identity(a.rows)) : a);
export const orthogonal = (random, n: number) => (n ? randomOrthogonal(random, n) : zeros(0, 0));
export const invertible = (random, n: number) => (n ? randomInvertible(random, n, 2) : zeros(0, 0));
export const gram = (a) => multiply(t(a), a);
export const total = (...terms) => terms.reduce((x, y) => add(x, y));

/** The real matrix that multiplies as re + i im does. Its transpose stands for the adjoint. */
export const embedded = (re, im) => vstack(hstack(re, negate(im)), hstack(im, re));
export const asReal = (a) => (a.kind === 'complex' ? embedded(parts(a).re, parts(a).im) : a);

/** Within `tolerance` times the largest expected entry, or times 1 if that is smaller. */
export function expectNear(actual, expected, tolerance = 1e-10) {
  const [a, b] = [actual, expected].map((x) =>
    x.kind ? asReal(x) : dense(x.length, 1, Float64Array.from(x)),
  );
  expect([a.rows, a.cols]).toEqual([b.rows, b.cols]);
  expect(maxAbs(combine(1, a, -1, b))).toBeLessThanOrEqual(tolerance * Math.max(1, maxAbs(b)));
}

/** The entries (i, j) for which `isZero` holds are zero. */
export function expectZero(a, isZero, tolerance = 1e-10) {
  const pieces = a.kind === 'complex' ? Object.values(parts(a)) : [a];
  for (const { rows, cols, data } of pieces)
    expect(
      maxAbs(fromFunction(rows, cols, (i, j) => (isZero(i, j) ? data[i + j * rows] : 0))),
    ).toBeLessThanOrEqual(tolerance);
}

/** C (s E - A)^-1 B + D, embedded. */
export function response({ a, e = identity(a.rows), b, c, d = zeros(c.rows, b.cols) }, re = 0.3, im = 1.1) {
  const twice = (x) => blockDiagonal(x, x);
  const pencil = embedded(combine(re, e, -1, a), scale(im, e));
  return a.rows && b.cols ? add(multiply(twice(c), solve(pencil, twice(b))), twice(d)) : twice(d);
}

/** A matrix with known eigenvalues, which are stable or unstable by a wide margin. */
export function withPoles(random, n: number, dico = 'C', stable = true) {
  const [blocks, poles] = [[zeros(0, 0)], []];
  while (poles.length < n) {
    const pair = n - poles.length > 1 && random.uniform() < 0.6;
    const [u, v] = [(poles.length + 0.2 + 0.6 * random.uniform()) / n, random.uniform()];
    const [radius, angle] = [
      stable ? 0.3 + 0.5 * u : 1.2 + 0.6 * u,
      pair ? 0.3 + 2.5 * v : v < 0.3 ? Math.PI : 0,
    ];
    const re = dico === 'D' ? radius * Math.cos(angle) : (stable ? -1 : 1) * (0.5 + 2 * u);
    const im = !pair ? 0 : dico === 'D' ? radius * Math.sin(angle) : 0.5 + 2 * v;
    blocks.push(pair ? dense(2, 2, Float64Array.of(re, -im, im, re)) : dense(1, 1, Float64Array.of(re)));
    poles.push({ re, im }, ...(pair ? [{ re, im: -im }] : []));
  }
  const basis = invertible(random, n);
  return { a: multiply(basis, blockDiagonal(...blocks), inverse(basis)), poles };
}

/** Half of the eigenvalues are stable. */
export function withMixedPoles(random, n: number, dico = 'C') {
  const [stable, unstable] = [withPoles(random, n - (n >> 1), dico), withPoles(random, n >> 1, dico, false)];
  const basis = invertible(random, n);
  const a = multiply(basis, blockDiagonal(stable.a, unstable.a), inverse(basis));
  return { a, stable: stable.poles, unstable: unstable.poles, poles: [...stable.poles, ...unstable.poles] };
}

export const eigenvaluesOf = (re, im, beta = re.map(() => 1)) =>
  Array.from(beta, (divisor: number, k) => ({ re: re[k] / divisor, im: im[k] / divisor }));

/** The X of A X + X A' + W = 0, or of A X A' - X + W = 0, for a stable A, by summing its series. */
export function lyapunov(dico: string, a, w) {
  if (dico === 'C') {
    const shifted = inverse(addIdentity(a, -1));
    return lyapunov('D', multiply(shifted, addIdentity(a, 1)), scale(2, multiply(shifted, w, t(shifted))));
  }
  for (let step = 0; maxAbs(a) > 1e-10; step++) {
    if (step > 40) throw new Error('A is not stable');
    [w, a] = [add(w, multiply(a, w, t(a))), multiply(a, a)];
  }
  return w;
}
