// Balanced reduction from its textbook formulas, as the answer that the AB09 routines are held to.
import { svd } from '../../../src/linalg/svd.js';
import { symmetricEigen } from '../../../src/linalg/symmetric.js';
import {
  add,
  addIdentity,
  block,
  blockDiagonal,
  columnRange,
  diagonal,
  gram,
  hstack,
  inverse,
} from './matrices.js';
import { lyapunov, multiply, negate, rowRange, scale, subtract, t, vstack, zeros } from './matrices.js';

export const dual = ({ a, b, c, d }) => ({ a: t(a), b: t(c), c: t(b), d: t(d) });
export const parallel = (g, h) => ({
  a: blockDiagonal(g.a, h.a),
  b: vstack(g.b, h.b),
  c: hstack(g.c, h.c),
  d: add(g.d, h.d),
});
export const inBasis = ({ a, b, c, d }, basis, back = inverse(basis)) => ({
  a: multiply(back, a, basis),
  b: multiply(back, b),
  c: multiply(c, basis),
  d,
});

export function inverted({ a, b, c, d }) {
  const di = inverse(d);
  return { a: subtract(a, multiply(b, di, c)), b: multiply(b, di), c: negate(multiply(di, c)), d: di };
}

/** G(-s)', or G(1 / z)'. */
export function conjugate(dico, system) {
  const { a, b, c, d } = dual(system);
  if (dico === 'C') return { a: negate(a), b: negate(b), c, d };
  const back = inverse(a);
  return {
    a: back,
    b: multiply(back, b),
    c: negate(multiply(c, back)),
    d: subtract(d, multiply(c, back, b)),
  };
}

/** G((1 + s) / (1 - s)). */
export function toContinuous({ a, b, c, d }) {
  const r = inverse(addIdentity(a, 1));
  return {
    a: multiply(r, addIdentity(a, -1)),
    b: scale(2, multiply(r, b)),
    c: multiply(c, r),
    d: subtract(d, multiply(c, r, b)),
  };
}

/** F with F F' the positive part of a symmetric matrix. */
export function root(x) {
  const { values, V } = symmetricEigen(x);
  return multiply(V, diagonal(values.map((value) => Math.sqrt(Math.max(value, 0)))));
}

export const reachability = (dico, { a, b }) => lyapunov(dico, a, gram(t(b)));
export const gramians = (dico, system) => [system, dual(system)].map((side) => reachability(dico, side));

/** The Gramian of G W on the states of G: Enns' for alpha 0, Lin and Chiu's for 1. */
export function weightedReachability(dico, g, w, alpha: number, enhanced: boolean) {
  const [n, all] = [g.a.rows, g.a.rows + w.a.rows];
  const a = vstack(hstack(g.a, multiply(g.b, w.c)), hstack(zeros(w.a.rows, n), w.a));
  const whole = reachability(dico, { a, b: vstack(multiply(g.b, w.d), w.b) });
  const coupling = block(whole, 0, n, n, all);
  const x = subtract(
    block(whole, 0, n, 0, n),
    scale(alpha ** 2, multiply(coupling, inverse(block(whole, n, all, n, all)), t(coupling))),
  );
  if (!enhanced) return x;
  const source =
    dico === 'C' ? negate(add(multiply(g.a, x), multiply(x, t(g.a)))) : subtract(x, multiply(g.a, x, t(g.a)));
  return reachability(dico, { a: g.a, b: root(source) });
}

/** The Gramians of stochastic balancing in continuous time; the iteration converges fast for a large D. */
export function stochasticGramians({ a, b, c, d }) {
  const p = reachability('C', { a, b });
  const [coupling, weight] = [add(multiply(p, t(c)), multiply(b, t(d))), inverse(gram(t(d)))];
  let q = zeros(a.rows, a.rows);
  for (let step = 0; step < 14; step++) {
    const output = subtract(c, multiply(t(coupling), q));
    q = lyapunov('C', t(a), multiply(t(output), weight, output));
  }
  return [p, q];
}

/** The singular values of two Gramians, and the truncation or singular perturbation to any order. */
export function balanced(dico, system, [p, q] = gramians(dico, system)) {
  const [s, r] = [root(p), root(q)];
  const { U, values, V } = svd(multiply(t(r), s));
  function reduced(order: number, perturbs: boolean) {
    const weights = diagonal(values.slice(0, order).map((value) => value ** -0.5));
    const right = multiply(s, columnRange(V, 0, order), weights);
    const left = t(multiply(r, columnRange(U, 0, order), weights));
    if (!perturbs) return inBasis(system, right, left);
    // Singular perturbation is truncation of the reciprocal system, about the steady state.
    const steady = Number(dico === 'D');
    const reciprocal = ({ a, b, c, d }) => {
      const back = inverse(addIdentity(a, -steady));
      return {
        a: addIdentity(back, steady),
        b: multiply(back, b),
        c: negate(multiply(c, back)),
        d: subtract(d, multiply(c, back, b)),
      };
    };
    return reciprocal(inBasis(reciprocal(system), right, left));
  }
  return { values, reduced };
}

/** [N; M] with G = N inv(M) and an inner M, for G the sum of a stable and an antistable part. */
export function innerFactors(dico, stable, unstable) {
  const { a, b, c, d } = parallel(stable, unstable);
  const [n, m] = [stable.a.rows, b.cols];
  const x = blockDiagonal(zeros(n, n), inverse(reachability(dico, conjugate(dico, dual(unstable)))));
  const weight = inverse(addIdentity(dico === 'C' ? zeros(m, m) : multiply(t(b), x, b), 1));
  const f = negate(dico === 'C' ? multiply(t(b), x) : multiply(weight, t(b), x, a));
  const w = root(weight);
  return {
    a: add(a, multiply(b, f)),
    b: multiply(b, w),
    c: vstack(add(c, multiply(d, f)), f),
    d: vstack(multiply(d, w), w),
  };
}

/** The N inv(M) of factors [N; M]. */
export function quotient({ a, b, c, d }, p: number) {
  const back = inverted({ a, b, c: rowRange(c, p), d: rowRange(d, p) });
  const top = rowRange(d, 0, p);
  return { ...back, c: add(rowRange(c, 0, p), multiply(top, back.c)), d: multiply(top, back.d) };
}

/** The stable part of V G, without its constant, for a stable G and an antistable V with a diagonal A. */
export function stablePart(v, g) {
  let c = multiply(v.d, g.c);
  for (let k = 0; k < v.a.rows; k++)
    c = add(
      c,
      multiply(
        columnRange(v.c, k, k + 1),
        rowRange(v.b, k, k + 1),
        g.c,
        inverse(addIdentity(g.a, -v.a.data[k * (v.a.rows + 1)])),
      ),
    );
  return { ...g, c };
}
