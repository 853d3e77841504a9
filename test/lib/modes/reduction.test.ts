// The AB09 routines under every option, against reductions made from the definitions.
import { expect } from 'vitest';
import { tb01id, tb01kd } from '../../../src/routines/slicot.js';
import { expectError } from '../../support/oracle.js';
import {
  balanced,
  conjugate,
  dual,
  inBasis,
  innerFactors,
  inverted,
  parallel,
  quotient,
} from './balancing.js';
import {
  reachability,
  stablePart,
  stochasticGramians,
  toContinuous,
  weightedReachability,
} from './balancing.js';
import {
  add,
  addIdentity,
  block,
  columnRange,
  diagonal,
  expectNear,
  fromFunction,
  hstack,
  identity,
  inverse,
  multiply,
} from './matrices.js';
import { negate, orthogonal, response, rowRange, scale, subtract, withPoles, zeros } from './matrices.js';
import { oneOf, sweep } from './sweep.js';

const constant = (d) => ({ a: zeros(0, 0), b: zeros(0, d.cols), c: zeros(d.rows, 0), d });
const named = (side, system) => Object.fromEntries(Object.entries(system).map(([key, x]) => [key + side, x]));

function drawSystem(random, dico, n, m, p) {
  const size = 0.4 / Math.sqrt(n + 1);
  return {
    a: withPoles(random, n, dico).a,
    b: scale(size, random.matrix(n, m)),
    c: scale(size, random.matrix(p, n)),
    d: zeros(p, m),
  };
}

/** Up to two modes, unstable in both time domains. None is nearly hidden, since their Gramian is inverted. */
function drawUnstable(random, n, m, p) {
  const entry = () => oneOf(random, [-0.2, 0.2]) * (1 + random.uniform());
  const turn = oneOf(random, [0, 1]);
  const a = fromFunction(n, n, (i, j) => (i === j ? 1.3 + 0.6 * i : turn * (i - j)));
  return { a, b: fromFunction(n, m, entry), c: fromFunction(p, n, entry), d: zeros(p, m) };
}

/** A stable part, an antistable one where the routine takes it, and their sum in other orthogonal coordinates. */
function problem({ name, options: { dico }, n, m, p, random }, mayBeUnstable = !/[abc]d$/.test(name)) {
  const kept = mayBeUnstable ? oneOf(random, [0, Math.min(n, 2)]) : 0;
  const hasD = !/[afm]d$/.test(name);
  const d =
    name === 'ab09hd'
      ? add(scale(10, identity(p, m)), scale(0.1, random.matrix(p, m)))
      : hasD
        ? random.matrix(p, m)
        : zeros(p, m);
  const stable = { ...drawSystem(random, dico, n - kept, m, p), d };
  const unstable = drawUnstable(random, kept, m, p);
  const whole = inBasis(parallel(stable, unstable), orthogonal(random, n));
  return { stable, unstable, kept, whole, args: hasD ? whole : { a: whole.a, b: whole.b, c: whole.c } };
}

const perturbs = ({ name, options: { job } }) => /[bgn]d$/.test(name) || job === 'S' || job === 'P';

/** Asks for an order, by nr or by a tolerance, and checks the order and the singular values. */
function reduce({ name, options, random, run }, args, values, kept: number) {
  const order = Math.min(values.length, oneOf(random, [0, 1, 2, 2]));
  const tolerance = ((values[order - 1] ?? 1.1 * (values[0] ?? 0)) + (values[order] ?? 0)) / 2;
  const choice =
    options.ordsel === 'F' ? { nr: kept + order } : { [/[am]d$/.test(name) ? 'tol' : 'tol1']: tolerance };
  const result = run({ ...args, ...choice });
  expect(result.nr).toBe(kept + order);
  expect(result.ns ?? result.nq ?? values.length).toBe(
    name === 'ab09fd' && choice.nr === 0 ? 0 : values.length,
  );
  if (/[afm]d$/.test(name) && choice.nr === kept) expect(result.hsv).toHaveLength(0);
  else expectNear(result.hsv, values, 1e-7);
  expect(result.warnings.filter(({ code }) => code === 'ORDER_ADJUSTED')).toEqual([]);
  return { result, order };
}

/** Checks the cases in which no reduction takes place, and says whether this was one. */
function isTrivial({ name, options: { dico, job, jobmr, ordsel }, n, m, p, run }, args) {
  const call = () => run({ ...args, ...(ordsel === 'F' && { nr: 0 }) });
  if (dico === 'D' && (name === 'ab09id' ? job === 'S' : /[bgn]d$/.test(name) && (job ?? jobmr) === 'B'))
    expectError(call, 'UNSUPPORTED', /discrete time/);
  else if (n * m * p === 0) {
    const result = call();
    expect(result.nr).toBe(0);
    expectNear(response(result), response(args));
  } else return false;
  return true;
}

const expectSameResponse = (actual, expected) => expectNear(response(actual), response(expected), 1e-8);

sweep('ab09ad ab09bd ab09md ab09nd', (given) => {
  const { stable, unstable, kept, args } = problem(given);
  if (isTrivial(given, args)) return;
  const { values, reduced } = balanced(given.options.dico, stable);
  const { result, order } = reduce(given, args, values, kept);
  expectSameResponse(result, parallel(reduced(order, perturbs(given)), unstable));
  if (given.options.job === 'B' && kept === 0 && given.options.dico === 'C')
    expectNear(reachability('C', result), diagonal(values.slice(0, order)), 1e-8);
});

sweep('ab09dd', ({ options: { dico }, n, m, p, random, run }) => {
  const { a, b, c } = drawSystem(random, dico, n, m, p);
  const d = random.matrix(p, m);
  for (const nr of [0, n >> 1, n]) {
    const held = inverse(addIdentity(block(a, nr, n, nr, n), -Number(dico === 'D')));
    const eliminated = (x, left, right) => subtract(x, multiply(left, held, right));
    const [a12, a21, b2, c2] = [
      block(a, 0, nr, nr, n),
      block(a, nr, n, 0, nr),
      rowRange(b, nr),
      columnRange(c, nr),
    ];
    const result = run({ a, b, c, d, nr });
    expectNear(result.a, eliminated(block(a, 0, nr, 0, nr), a12, a21));
    expectNear(result.b, eliminated(rowRange(b, 0, nr), a12, b2));
    expectNear(result.c, eliminated(columnRange(c, 0, nr), c2, a21));
    expectNear(result.d, eliminated(d, c2, b2));
  }
});

sweep('ab09fd ab09gd', (given) => {
  const { dico, jobcf, fact } = given.options;
  // Factors with a stability degree are unique only where no pole has to move.
  const { stable, unstable, args: system } = problem(given, fact === 'I');
  const args = { ...system, alpha: dico === 'C' ? -0.1 : 0.9 };
  if (isTrivial(given, args)) return;
  const side = jobcf === 'L' ? dual : (x) => x;
  const { values, reduced } = balanced(dico, innerFactors(dico, side(stable), side(unstable)));
  const { result, order } = reduce(given, args, values, 0);
  expectSameResponse(result, side(quotient(reduced(order, perturbs(given)), side(stable).c.rows)));
  const moved = problem(given, true).args;
  if (given.n < 10) expectSameResponse(given.run({ ...moved, ordsel: 'F', nr: given.n }), moved);
});

sweep('ab09hd', (given) => {
  const {
    options: { dico },
    m,
    p,
    random,
  } = given;
  const { stable, unstable, kept, args: system } = problem(given);
  const beta = p > m ? 10 : oneOf(random, [0, 10]);
  const args = { ...system, beta };
  if (isTrivial(given, args)) return;
  const continuous = dico === 'D' ? toContinuous : (x) => x;
  const g = continuous(stable);
  const widened = { ...g, b: hstack(g.b, zeros(g.a.rows, p)), d: hstack(g.d, scale(beta, identity(p))) };
  const { values, reduced } = balanced('C', g, stochasticGramians(widened));
  const { result, order } = reduce(given, args, values, kept);
  expectSameResponse(continuous(result), parallel(reduced(order, perturbs(given)), continuous(unstable)));
});

sweep('ab09id', (given) => {
  const {
    options: { dico, jobc, jobo, weight, equil },
    m,
    p,
    random,
  } = given;
  // The enhanced Gramians depend on the coordinates, so scaling has to be followed.
  const follows = equil === 'S' && (jobc === 'E' || jobo === 'E');
  const { stable, unstable, kept, args: system } = problem(given, !follows);
  // An unstable weight counts as the numerator of its factorization with an inner denominator.
  const drawWeight = (inputs, outputs) => {
    const stable = {
      ...drawSystem(random, dico, oneOf(random, [0, 1, 3]), inputs, outputs),
      d: add(identity(outputs, inputs), scale(0.1, random.matrix(outputs, inputs))),
    };
    const unstable = drawUnstable(random, outputs && oneOf(random, [0, 1, 2]), inputs, outputs);
    if (unstable.a.rows === 0) return [stable, stable];
    const { a, b, c, d } = innerFactors(dico, stable, unstable);
    const whole = inBasis(parallel(stable, unstable), orthogonal(random, a.rows));
    return [whole, { a, b, c: rowRange(c, 0, outputs), d: rowRange(d, 0, outputs) }];
  };
  const [givenV, v] = drawWeight((p || 1) + oneOf(random, [0, 1]), p).map(dual);
  const [givenW, w] = drawWeight((m || 1) + oneOf(random, [0, 1]), m);
  const [alphac, alphao] = [0, 1].map(() => oneOf(random, [0, 0, 0.5, 1, -1]));
  const args = { ...system, ...named('v', givenV), ...named('w', givenW), alphac, alphao };
  if (isTrivial(given, args)) return;
  const g = follows
    ? inBasis(system, diagonal(tb01id({ a: system.a, b: system.b, c: system.c, maxred: 100 }).scale))
    : stable;
  const { values, reduced } = balanced(dico, g, [
    weightedReachability(dico, g, 'RB'.includes(weight) ? w : constant(identity(m)), alphac, jobc === 'E'),
    weightedReachability(
      dico,
      dual(g),
      'LB'.includes(weight) ? dual(v) : constant(identity(p)),
      alphao,
      jobo === 'E',
    ),
  ]);
  const { result, order } = reduce(given, args, values, kept);
  expectSameResponse(result, parallel(reduced(order, perturbs(given)), unstable));
});

sweep('ab09cd ab09ed ab09jd ab09kd', (given) => {
  const {
    name,
    options: { dico, job, weight = 'N' },
    m,
    p,
    random,
  } = given;
  const { stable, unstable, kept, args: system } = problem(given);
  const {
    jobv = 'LB'.includes(weight) ? job.replace('N', 'V') : 'N',
    jobw = 'RB'.includes(weight) ? job.replace('N', 'W') : 'N',
  } = given.options;
  // The weights that take effect are drawn first, and the arguments are made from them.
  const [v, w] = [
    [jobv, p],
    [jobw, m],
  ].map(([kind, size]) => {
    if (kind === 'N') return constant(identity(size));
    const a = diagonal([3, 4].slice(oneOf(random, [0, 0, 1, 2])));
    const small = (rows, cols) => scale(0.3 / Math.sqrt(size + 1), random.matrix(rows, cols));
    return {
      a,
      b: small(a.rows, size),
      c: small(size, a.rows),
      d: addIdentity(scale(0.3, small(size, size)), 1),
    };
  });
  const undone = (kind, x) =>
    ('CR'.includes(kind) ? (y) => conjugate(dico, y) : (y) => y)('IR'.includes(kind) ? inverted(x) : x);
  const args = /[jk]d$/.test(name)
    ? { ...system, ...named('v', undone(jobv, v)), ...named('w', undone(jobw, w)) }
    : system;
  if (isTrivial(given, args)) return;
  const hankelValues = (g) => balanced(dico, dual(stablePart(dual(w), dual(stablePart(v, g))))).values;
  const values = hankelValues(stable);
  const { result, order } = reduce(given, args, values, kept);
  const split = tb01kd({ a: result.a, b: result.b, c: result.c, dico });
  const part = (from, to) => ({
    a: block(split.a, from, to, from, to),
    b: rowRange(split.b, from, to),
    c: columnRange(split.c, from, to),
    d: zeros(p, m),
  });
  expectSameResponse(part(order, result.nr), unstable);
  // No model of this order has a smaller error in the Hankel norm than the first value dropped.
  const approximation = part(0, order);
  if (order === values.length) expectSameResponse(result, system);
  else
    expectNear(
      [hankelValues(parallel(stable, { ...approximation, c: negate(approximation.c) }))[0]],
      [values[order]],
      1e-7,
    );
});
