// The matrix equations under every option, by their residuals.
import { expect } from 'vitest';
import { dgees, dgges3 } from '../../../lib/generated/lapack.js';
import { singularValues } from '../../../src/linalg/svd.js';
import { div, expectSameValues } from '../../support/oracle.js';
import {
  add,
  addIdentity,
  at,
  block,
  eigenvaluesOf,
  expectNear,
  expectZero,
  fromFunction,
  gram,
} from './matrices.js';
import { identity, inverse, invertible, multiply, negate, scale, subtract, t, total } from './matrices.js';
import { withMixedPoles, withPoles, zeros } from './matrices.js';
import { sweep } from './sweep.js';

/** The other triangle holds numbers that must not be read. */
const triangle = (x, uplo) =>
  fromFunction(x.rows, x.cols, (i, j) => ((uplo === 'U' ? i <= j : i >= j) ? at(x, i, j) : 77));

function schur(a, e) {
  const form = dgges3({ a, b: e });
  return { a: form.a, e: form.b, q: form.vsl, z: form.vsr };
}

const spectrum = (a) => (({ wr, wi }) => eigenvaluesOf(wr, wi))(dgees({ a }));

sweep('sb03md sb03od sg03ad sg03bd', ({ name, options, n, m, random, run }) => {
  const { dico, fact, job, uplo, trana, trans = trana } = options;
  const [general, factored] = [name.startsWith('sg'), !job];
  const known = withPoles(random, n, dico);
  const e = general ? invertible(random, n) : identity(n);
  const a = multiply(e, known.a);
  const op = (x) => (trans === 'T' ? t(x) : x);
  const operator = (x) =>
    dico === 'C'
      ? add(multiply(t(op(a)), x, op(e)), multiply(t(op(e)), x, op(a)))
      : subtract(multiply(t(op(a)), x, op(a)), multiply(t(op(e)), x, op(e)));
  const b = random.matrix(m, n);
  const right = negate(gram(b));
  const vectors = factored ? 'q' : 'u';
  const standardSchur = (form) => ({ a: form.a, [vectors]: form.vs });
  const result = run({
    ...(general
      ? fact === 'F'
        ? schur(a, e)
        : { a, e }
      : fact === 'F'
        ? standardSchur(dgees({ a }))
        : { a }),
    ...(factored ? { b: op(b) } : general ? { x: triangle(right, uplo) } : { c: right }),
  });
  if (job !== 'S') {
    const x = factored ? gram(op(result.b)) : (result.x ?? result.c);
    expectNear(operator(x), right);
    if (factored) expectZero(result.b, (i, j) => i > j, 0);
    expect(result.scale).toBe(1);
  }
  if (n === 0) return;
  if (!factored && job !== 'X' && n < 10) {
    // The estimate is in the 1-norm, which is within a factor of n of the least singular value.
    const images = Array.from({ length: n * n }, (_, k) =>
      operator(fromFunction(n, n, (i, j) => Number(i + j * n === k))),
    );
    const least = singularValues(fromFunction(n * n, n * n, (i, k) => images[k].data[i])).at(-1);
    expect(Math.abs(Math.log(result.sep / least))).toBeLessThan(Math.log(3 * n));
  }
  if (job === 'B') expect(result.ferr).toBeLessThan(1e-10);
  const { q = result.u, z = q } = result;
  expectNear(multiply(q, result.a, t(z)), a);
  if (general) expectNear(multiply(q, result.e, t(z)), e);
  const values = general
    ? eigenvaluesOf(result.alphar, result.alphai, result.beta)
    : eigenvaluesOf(result.wr, result.wi);
  if (fact === 'N' || factored) expectSameValues(values, known.poles, 1e-9);
});

sweep('sb04md sb04qd', ({ name, n, m, random, run }) => {
  const dico = name === 'sb04md' ? 'C' : 'D';
  const [a, b, c] = [withPoles(random, n, dico).a, withPoles(random, m, dico).a, random.matrix(n, m)];
  const { c: x, z, b: form } = run({ a, b, c });
  expectNear(dico === 'C' ? add(multiply(a, x), multiply(x, b)) : add(x, multiply(a, x, b)), c);
  if (n > 0) expectNear(multiply(z, form, t(z)), t(b));
});

sweep('sb04od', ({ options: { reduce, trans, jobd }, n, m, random, run }) => {
  const pencil = (order, stable, isGeneral) => {
    const e = invertible(random, order);
    const a = multiply(e, withPoles(random, order, 'C', stable).a);
    return isGeneral ? { a, e } : schur(a, e);
  };
  const { a, e: d } = pencil(n, true, 'RA'.includes(reduce));
  const { a: b, e } = pencil(m, false, 'RB'.includes(reduce));
  const [c, f] = [random.matrix(n, m), random.matrix(n, m)];
  const result = run({ a, b, c, d, e, f });
  const { c: r, f: l } = result;
  const sides = (r, l) => [
    subtract(multiply(a, r), multiply(l, b)),
    subtract(multiply(d, r), multiply(l, e)),
  ];
  if (trans === 'T') {
    expectNear(add(multiply(t(a), r), multiply(t(d), l)), c);
    expectNear(add(multiply(r, t(b)), multiply(l, t(e))), negate(f));
  } else if (!'12'.includes(jobd)) sides(r, l).forEach((side, k) => expectNear(side, [c, f][k]));
  const size = n * m;
  if (size === 0) return;
  if (result.p.rows) expectNear(multiply(result.p, result.a, t(result.q)), a);
  if (result.u.rows) expectNear(multiply(result.u, result.e, t(result.v)), e);
  if (jobd === 'N' || size > 50) return;
  const unit = (k) => fromFunction(n, m, (i, j) => Number(i + j * n === k));
  const images = Array.from({ length: 2 * size }, (_, k) =>
    sides(unit(k), unit(k - size)).flatMap((x) => [...x.data]),
  );
  const least = singularValues(fromFunction(2 * size, 2 * size, (i, k) => images[k][i])).at(-1);
  expect(Math.abs(Math.log(result.dif / least))).toBeLessThan(Math.log(4 * size));
});

/** The side outputs: an ordered Schur form, the subspace that gives X, and the condition of its upper half. */
function expectRiccatiForm(result, dico: string, poles) {
  const n = poles.length;
  const mirrored = poles.map((z) => (dico === 'C' ? { re: -z.re, im: z.im } : div({ re: 1, im: 0 }, z)));
  expectZero(result.s, (i, j) => i > j + 1 || (i >= n && j < n), 0);
  expectZero(result.t, (i, j) => i > j, 0);
  [poles, mirrored].forEach((expected, half) => {
    const [s, t] = [result.s, result.t].map((x) => block(x, half * n, half * n + n, half * n, half * n + n));
    expectSameValues(spectrum(multiply(inverse(t), s)), expected, 1e-7);
  });
  expectSameValues(eigenvaluesOf(result.alfar, result.alfai, result.beta).slice(n), mirrored, 1e-7);

  const [upper, lower] = [0, n].map((top) => block(result.u, top, top + n, 0, n));
  expectNear(add(gram(upper), gram(lower)), identity(n));
  expectNear(multiply(result.x, upper), scale(result.scale, lower), 1e-9);
  if (!('rcondu' in result)) expectNear(gram(result.u), identity(2 * n));
  const values = singularValues(upper);
  const ratio = ((result.rcond ?? result.rcondu) * values[0]) / values[n - 1];
  expect(Math.abs(Math.log(ratio))).toBeLessThan(Math.log(4 * n));
}

sweep('sb02od sg02ad', ({ name, options, n, m, p, random, run }) => {
  const { dico, jobb, fact, uplo, jobl, sort } = options;
  const e = name === 'sg02ad' ? invertible(random, n) : identity(n);
  // The open loop lies on the side that is asked for, so the solution exists and is of modest size.
  const a = multiply(e, withPoles(random, n, dico, sort === 'S').a);
  const b = scale(1 / Math.sqrt(n + 1), random.matrix(n, m));
  const [C, D] = [
    scale(1 / Math.sqrt(n + 1), random.matrix(m + p + 2, n)),
    add(scale(3, identity(m + p + 2, m)), scale(0.1, random.matrix(m + p + 2, m))),
  ];
  const [q, r] = [gram(C), gram(D)];
  const l = jobl === 'N' && jobb === 'B' ? scale(0.3, multiply(t(C), D)) : zeros(n, m);
  const result = run({
    a,
    ...(name === 'sg02ad' && { e }),
    b: jobb === 'G' ? triangle(multiply(b, inverse(r), t(b)), uplo) : b,
    q: 'CB'.includes(fact) ? C : triangle(q, uplo),
    r: 'DB'.includes(fact) ? D : triangle(r, uplo),
    l: jobl === 'N' ? l : random.matrix(n, m),
  });
  const { x } = result;
  const coupling = add(l, multiply(t(dico === 'C' ? e : a), x, b));
  const gain = multiply(inverse(dico === 'C' ? r : add(r, multiply(t(b), x, b))), t(coupling));
  const linear =
    dico === 'C'
      ? [multiply(t(a), x, e), multiply(t(e), x, a)]
      : [multiply(t(a), x, a), negate(multiply(t(e), x, e))];
  expectNear(total(q, ...linear), multiply(coupling, gain), 1e-9);
  const poles = spectrum(multiply(inverse(e), subtract(a, multiply(b, gain))));
  expect(
    poles.every(({ re, im }) => (dico === 'C' ? re < 0 : Math.hypot(re, im) < 1) === (sort === 'S')),
  ).toBe(true);
  expectSameValues(eigenvaluesOf(result.alfar, result.alfai, result.beta).slice(0, n), poles, 1e-8);
  if (n > 0) expectRiccatiForm(result, dico, poles);
});

sweep('sb01bd', ({ options: { dico }, n, m, random, run }) => {
  const { a, stable, unstable } = withMixedPoles(random, n, dico);
  const b = random.matrix(n, m);
  for (const moved of [unstable, [...stable, ...unstable]]) {
    const { poles } = withPoles(random, moved.length, dico);
    const alpha = moved === unstable ? Number(dico === 'D') : undefined;
    const result = run({ a, b, alpha, wr: poles.map(({ re }) => re), wi: poles.map(({ im }) => im) });
    const closed = add(a, multiply(b, result.f));
    expect([result.nfp, result.nap, result.nup]).toEqual([n - moved.length, m ? moved.length : 0, m ? 0 : n]);
    expectNear(multiply(result.z, result.a, t(result.z)), closed, 1e-9);
    expectSameValues(
      spectrum(result.a),
      [...(moved === unstable ? stable : []), ...(m ? poles : moved)],
      1e-7,
    );
  }
});

sweep('sb01by', ({ n, m, random, run }) => {
  const [a, b] = [random.matrix(n, n), random.matrix(n, m)];
  if (n < 1 || n > 2) return expect(() => run({ a, b, s: -3 })).toThrow(/order 1 or 2/);
  const closed = add(a, multiply(b, run({ a, b, s: -3, p: 2 }).f));
  // Cayley and Hamilton: the closed loop satisfies the polynomial that was asked for.
  expectNear(
    n === 1 ? addIdentity(closed, 3) : addIdentity(multiply(closed, addIdentity(closed, 3)), 2),
    zeros(n, n),
  );
});
