// Norms, zeros and transformations of standard systems under every option, by their definitions.
import { expect } from 'vitest';
import { dgees, dggev3 } from '../../../lib/generated/lapack.js';
import { addProduct } from '../../../src/linalg/arithmetic.js';
import { singularValues } from '../../../src/linalg/svd.js';
import { div, expectSameValues } from '../../support/oracle.js';
import { knownPencil } from '../../support/pencils.js';
import {
  add,
  addIdentity,
  blockDiagonal,
  diagonal,
  diagonalOf,
  eigenvaluesOf,
  expectNear,
  expectZero,
  fromFunction,
} from './matrices.js';
import {
  gram,
  hstack,
  identity,
  inverse,
  invertible,
  lyapunov,
  maxAbs,
  multiply,
  negate,
  response,
} from './matrices.js';
import { scale, subtract, sum, t, vstack, withMixedPoles, withPoles, zeros } from './matrices.js';
import { oneOf, sweep } from './sweep.js';

const ports = ({ n, m, p, random }) => ({ b: random.matrix(n, m), c: random.matrix(p, n) });

function expectSimilar(result, { a, b, c }, basis) {
  expectNear(multiply(basis, result.a), multiply(a, basis));
  expectNear(multiply(basis, result.b), b);
  expectNear(result.c, multiply(c, basis));
}

sweep('ab04md', (given) => {
  const { options, n, m, p, random, run } = given;
  const system = { a: withPoles(random, n, options.type).a, ...ports(given), d: random.matrix(p, m) };
  for (const alpha of [2, -3])
    for (const beta of [4, -5]) {
      const mapped = run({ ...system, alpha, beta });
      const s = div({ re: beta * (0.3 - alpha), im: beta * 1.1 }, { re: 0.3 + alpha, im: 1.1 });
      const [discrete, continuous] = options.type === 'D' ? [system, mapped] : [mapped, system];
      expectNear(response(continuous, s.re, s.im), response(discrete, 0.3, 1.1));
    }
});

sweep('mb05nd', ({ n, random, run }) => {
  const { a } = withMixedPoles(random, n);
  for (const delta of [3, -3, 1e-12, -1e-12, 0]) {
    // The series of exp over a short step, and of its mean over that step, doubled six times.
    const step = scale(delta / 64, a);
    let mean = identity(n);
    for (let k = 18; k > 1; k--) mean = addIdentity(scale(1 / k, multiply(step, mean)), 1);
    let exp = addIdentity(multiply(step, mean), 1);
    for (let k = 0; k < 6; k++)
      [mean, exp] = [scale(0.5, add(mean, multiply(exp, mean))), multiply(exp, exp)];
    const { ex, exint } = run({ a, delta });
    expectNear(ex, exp, 1e-12);
    expectNear(delta ? scale(1 / delta, exint) : exint, delta ? mean : zeros(n, n), 1e-12);
  }
});

sweep('mb03rd', ({ options: { jobx }, n, random, run }) => {
  const known = withMixedPoles(random, n);
  const { a, vs } = dgees({ a: known.a });
  for (const [pmax, tol] of [
    [1000, 0],
    [1, 0.3],
  ]) {
    const result = run({ a, x: vs, pmax, tol });
    if (jobx === 'U') expectNear(multiply(result.x, result.a, inverse(result.x)), known.a, 1e-9);
    const { wr, wi } = dgees({ a: result.a });
    expectSameValues(eigenvaluesOf(wr, wi), known.poles, 1e-9);
    const owner = [...result.blsize].flatMap((size, k) => Array(size).fill(k));
    expect(owner).toHaveLength(n);
    expectZero(result.a, (i, j) => owner[i] !== owner[j], 0);
    expectSameValues(eigenvaluesOf(result.wr, result.wi), known.poles, 1e-9);
  }
});

sweep('tb01id', (given) => {
  const { n, random, run } = given;
  const units = diagonal(Array.from({ length: n }, (_, k) => 1000 ** (k % 3)));
  const system = { a: multiply(units, random.matrix(n, n), inverse(units)), ...ports(given) };
  const result = run(system);
  expectSimilar(result, system, diagonal(result.scale));
  if (n > 2) expect(maxAbs(result.a)).toBeLessThan(maxAbs(system.a) / 100);
});

sweep('tb01kd', (given) => {
  const {
    options: { dico, stdom, joba },
    n,
    random,
    run,
  } = given;
  const known = withMixedPoles(random, n, dico);
  const system = { a: joba === 'S' ? dgees({ a: known.a }).a : known.a, ...ports(given) };
  const result = run(system);
  const { ndim } = result;
  expectSimilar(result, system, result.u);
  expectZero(result.a, (i, j) => i < ndim !== j < ndim, 0);
  expectSameValues(
    eigenvaluesOf(result.wr, result.wi).slice(0, ndim),
    stdom === 'S' ? known.stable : known.unstable,
    1e-9,
  );
});

sweep('ab13bd', ({ options: { dico, jobn }, n, m, p, random, run }) => {
  const unstable = jobn === 'L' ? Math.min(n, 2) : 0;
  const part = (order, stable) => ({
    a: withPoles(random, order, dico, stable).a,
    ...ports({ n: order, m, p, random }),
  });
  const [s, u] = [part(n - unstable, true), part(unstable, false)];
  const d = dico === 'D' ? random.matrix(p, m) : zeros(p, m);
  const energy = ({ a, b, c }) => sum(diagonalOf(multiply(c, lyapunov(dico, a, gram(t(b))), t(c))));
  // The unstable part runs backwards in time, and in discrete time it has a share in the sample at 0.
  const back = inverse(u.a);
  const mirror =
    dico === 'C' ? { ...u, a: negate(u.a) } : { a: back, b: multiply(back, u.b), c: multiply(u.c, back) };
  const atZero = dico === 'C' ? d : subtract(d, multiply(u.c, back, u.b));
  const { norm } = run({ a: blockDiagonal(s.a, u.a), b: vstack(s.b, u.b), c: hstack(s.c, u.c), d });
  expectNear([norm], [Math.sqrt(energy(s) + energy(mirror) + sum(diagonalOf(gram(atZero))))], 1e-9);
});

sweep('ab13dd', (given) => {
  const {
    options: { dico, jobe, jobd },
    n,
    m,
    p,
    random,
    run,
  } = given;
  const [e, d] = [invertible(random, n), random.matrix(p, m)];
  const { a } = withMixedPoles(random, n, dico);
  const passed = { a: jobe === 'G' ? multiply(e, a) : a, e, ...ports(given), d };
  const system = { ...passed, e: jobe === 'G' ? e : undefined, d: jobd === 'D' ? d : undefined };
  const { gpeak, fpeak } = run(passed);
  const gain = (w) =>
    singularValues(dico === 'C' ? response(system, 0, w) : response(system, Math.cos(w), Math.sin(w)))[0] ??
    0;
  const peak = gpeak[0] / gpeak[1];
  expectNear([peak], [gain(fpeak[1] ? fpeak[0] / fpeak[1] : 1e12)], 1e-8);
  const count = n > 10 ? 8 : 40;
  const grid = Array.from({ length: count + 1 }, (_, k) => (Math.PI * k) / count);
  expect(
    Math.max(...grid.map((angle) => gain(dico === 'C' ? Math.tan(angle / 2) : angle))),
  ).toBeLessThanOrEqual(peak * (1 + 1e-8));
});

sweep('ag07bd', ({ options: { jobe }, n, m, random, run }) => {
  const passed = {
    a: random.matrix(n, n),
    e: invertible(random, n),
    ...ports({ n, m, p: m, random }),
    d: random.matrix(m, m),
  };
  if (m === 0) return expect(() => run(passed)).toThrow(/must have an input/);
  const { ai: a, ei: e, bi: b, ci: c, di: d } = run(passed);
  const system = { ...passed, e: jobe === 'G' ? passed.e : undefined };
  expectNear(multiply(response({ a, e, b, c, d }), response(system)), identity(2 * m), 1e-9);
});

/** Chains of integrators, with a zero at infinity of the order of their length, beside every kind of Kronecker block. */
function findsPlantedStructure({ random, run }) {
  const some = (sizes) => [0, 1].flatMap(() => oneOf(random, [[], [oneOf(random, sizes)]])).sort();
  const [chains, infinite, right, left] = [
    some([1, 2, 3]),
    some([1, 2, 3]),
    some([0, 1, 2]),
    some([0, 1, 2]),
  ];
  const finite = some([-1.5, 0.5]).map((value, k) => value + k / 4);
  const rest = knownPencil({ right, infinite, finite, left }, random);
  const band = (rows, cols, offset) => fromFunction(rows, cols, (i, j) => Number(j - i === offset));
  const joined = (first, part) => blockDiagonal(first, ...chains.map(part));
  const [l, n] = [rest.A.rows, rest.A.cols];
  const [P, Q] = [l, n].map((size) => invertible(random, size + sum(chains)));
  const b = multiply(
    P,
    joined(zeros(l, 0), (k) => band(k, 1, 1 - k)),
    invertible(random, chains.length),
  );
  const c = multiply(
    invertible(random, chains.length),
    joined(zeros(0, n), (k) => band(1, k, 0)),
    Q,
  );
  // Feedback changes neither the zeros nor the indices.
  const a = addProduct(
    multiply(
      P,
      joined(rest.A, (k) => band(k, k, 1)),
      Q,
    ),
    0.3,
    b,
    random.matrix(b.cols, Q.cols),
  );
  const result = run({
    a,
    e: multiply(
      P,
      joined(rest.E, (k) => identity(k)),
      Q,
    ),
    b,
    c,
    tol: 1e-10,
  });

  const orders = [...chains, ...infinite.filter((size) => size > 1).map((size) => size - 1)].sort();
  expect([...result.infz].flatMap((count, k) => Array(count).fill(k + 1))).toEqual(orders);
  expect(result.niz).toBe(sum(orders));
  expect([...result.infe]).toEqual([...chains.map((k) => k + 1), ...infinite].sort());
  expect([[...result.kronr], [...result.kronl]]).toEqual([right, left]);
  expect(result.nrank).toBe(a.cols + b.cols - right.length);
  const { alphar, alphai, beta } = dggev3({ a: result.a, b: result.e });
  expectSameValues(eigenvaluesOf(alphar, alphai, beta), finite, 1e-7);
}

sweep('ag08bd', (given) => {
  const { n, m, p, random, run } = given;
  const { a, poles } = withMixedPoles(random, n);
  const e = invertible(random, n);
  // The inverse of a square system has the poles of A - B inv(D) C.
  const [square, d] = [ports({ n, m, p: m, random }), invertible(random, m)];
  const zerosOf = run({ a: add(multiply(e, a), multiply(square.b, inverse(d), square.c)), e, ...square, d });
  const { alphar, alphai, beta } = dggev3({ a: zerosOf.a, b: zerosOf.e });
  expectSameValues(eigenvaluesOf(alphar, alphai, beta), poles, 1e-8);
  // A generic system that is not square has no zeros, and Kronecker indices that share out its states.
  const result = run({ a, e, ...ports(given), d: random.matrix(p, m) });
  expect([result.nrank, result.nfz, result.niz]).toEqual([n + Math.min(m, p), m === p ? n : 0, 0]);
  expect([result.kronr.length, result.kronl.length]).toEqual([Math.max(0, m - p), Math.max(0, p - m)]);
  expect(sum(result.kronr) + sum(result.kronl) + result.nfz).toBe(n);
  if (n > 0 && n < 10) findsPlantedStructure(given);
});
