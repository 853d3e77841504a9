// The TG01 routines under every option: each is an equivalence, and reaches the form that it promises.
import { expect } from 'vitest';
import { dgges3 } from '../../../lib/generated/lapack.js';
import {
  complexAdd,
  complexAt,
  complexMultiply,
  fromParts,
  parts,
} from '../../../src/linalg/complex-matrix.js';
import { complexDeterminant } from '../../../src/linalg/lu.js';
import { div, expectClose, expectError, expectSameValues, mul } from '../../support/oracle.js';
import {
  addIdentity,
  asReal,
  at,
  block,
  blockDiagonal,
  diagonal,
  eigenvaluesOf,
  expectNear,
  expectZero,
} from './matrices.js';
import {
  fromFunction,
  gram,
  hstack,
  identity,
  inverse,
  invertible,
  multiply,
  orthogonal,
  response,
} from './matrices.js';
import { range, scale, t, vstack, withMixedPoles, zeros } from './matrices.js';
import { oneOf, sweep } from './sweep.js';

const below = (i, j) => i > j;
const belowFirst = (i, j) => i > j + 1;
const shift = (n: number) => fromFunction(n, n, (i, j) => Number(i + 1 === j));
const spectrum = (form) => eigenvaluesOf(form.alphar, form.alphai, form.beta);

/** Runs the routine, and checks the equivalence and what compq and compz ask for. */
function equivalentForm({ options, random, run }, system, more = {}) {
  const isComplex = system.a.kind === 'complex';
  const sides = { q: system.a.rows, z: system.a.cols };
  const accumulated = Object.keys(sides).filter((side) => options[`comp${side}`]);
  const starts = accumulated
    .filter((side) => 'UV'.includes(options[`comp${side}`]))
    .map((side) => [side, orthogonal(random, sides[side])])
    .map(([side, start]) => [side, isComplex ? fromParts(scale(0.6, start), scale(0.8, start)) : start]);
  const given = Object.fromEntries(starts);
  const form = run({ ...system, ...more, ...given });
  const plain = accumulated.some((side) => options[`comp${side}`] === 'N')
    ? run({ ...system, ...more, ...Object.fromEntries(accumulated.map((side) => [`comp${side}`, 'I'])) })
    : form;
  const [q, z] = Object.entries(sides).map(([side, size]) => {
    if (!form[side]) return identity(size);
    if (given[side]) return multiply(t(asReal(given[side])), asReal(form[side]));
    return asReal((options[`comp${side}`] === 'N' ? plain : form)[side]);
  });
  for (const basis of [q, z]) expectNear(gram(basis), identity(basis.rows));
  for (const key of ['a', 'e']) expectNear(form[key], multiply(t(q), asReal(system[key]), z));
  if (system.b) expectNear(form.b, multiply(t(q), asReal(system.b)));
  if (system.c) expectNear(form.c, multiply(asReal(system.c), z));
  return form;
}

function mixedUp(random, { a, e, b, c }) {
  const [left, right] = [invertible(random, a.rows), invertible(random, a.rows)];
  return {
    a: multiply(left, a, right),
    e: multiply(left, e, right),
    b: multiply(left, b),
    c: multiply(c, right),
  };
}

/** A regular system with known finite eigenvalues, and blocks of infinite ones. */
function regular({ options, n, m, p, random }, blocks = n > 2 ? [1, 2] : oneOf(random, [[], n ? [n] : []])) {
  const finite = n - blocks.reduce((x, y) => x + y, 0);
  const known = withMixedPoles(random, finite, options.dico);
  const [a, e] = [
    blockDiagonal(known.a, identity(n - finite)),
    blockDiagonal(identity(finite), ...blocks.map(shift)),
  ];
  return {
    ...known,
    finite,
    blocks,
    system: mixedUp(random, { a, e, b: random.matrix(n, m), c: random.matrix(p, n) }),
  };
}

const drawing = (name, random) => (rows, cols) =>
  name.endsWith('z')
    ? fromParts(random.matrix(rows, cols), random.matrix(rows, cols))
    : random.matrix(rows, cols);

const heights = (n: number) => (n > 10 ? [n + 2] : [n, n + 2, Math.max(0, n - 2)]);

sweep('tg01ad tg01az', ({ name, options: { job }, n, m, p, random, run }) => {
  const draw = drawing(name, random);
  const widen = (values) =>
    name === 'tg01az' ? blockDiagonal(diagonal(values), diagonal(values)) : diagonal(values);
  for (const l of heights(n)) {
    const [a, e, b, c] = [draw(l, n), draw(l, n), draw(l, m), draw(p, n)];
    for (const x of [a, e, b, c]) x.data.forEach((value, k) => (x.data[k] = 1e4 * value));
    const system = { a, e, ...('AB'.includes(job) && { b }), ...('AC'.includes(job) && { c }) };
    if ((!system.b && m) || (!system.c && p)) expectError(() => run({ a, e, b, c }), 'UNSUPPORTED');
    const form = run(system);
    const [left, right] = [widen(form.lscale), widen(form.rscale)];
    for (const key of ['a', 'e']) expectNear(form[key], multiply(left, asReal(system[key]), right));
    if (system.b) expectNear(form.b, multiply(left, asReal(b)));
    if (system.c) expectNear(form.c, multiply(asReal(c), right));
    expect([...form.lscale, ...form.rscale].every((factor) => factor > 0)).toBe(true);
    expectZero(form.a, () => true, 1000);
  }
});

sweep('tg01bd tg01wd', (given) => {
  const { system, poles } = regular(given, []);
  if (given.options.jobe === 'U')
    system.e = fromFunction(given.n, given.n, (i, j) => (i > j ? 0 : at(system.e, i, j)));
  const form = equivalentForm(given, system);
  expectZero(form.a, belowFirst, 0);
  expectZero(form.e, below, 0);
  if (form.beta) expectSameValues(spectrum(form), poles, 1e-9);
});

sweep('tg01cd tg01dd', (given) => {
  const { name, n, m, p, random } = given;
  for (const l of heights(n)) {
    const port = name === 'tg01cd' ? { b: random.matrix(l, m) } : { c: random.matrix(p, n) };
    const form = equivalentForm(given, { a: random.matrix(l, n), e: random.matrix(l, n), ...port });
    expectZero(form.e, (i, j) => i - j > (port.b ? 0 : l - n), 0);
  }
});

sweep('tg01ed tg01fd tg01fz', (given) => {
  const {
    name,
    options: { joba },
    n,
    m,
    p,
    random,
  } = given;
  const draw = drawing(name, random);
  const product = name === 'tg01fz' ? complexMultiply : multiply;
  const ofRank = (rows, cols, rank) => product(draw(rows, rank), draw(rank, cols));
  for (const l of heights(n)) {
    const least = Math.min(l, n);
    const rank = oneOf(
      random,
      n > 10 ? [70] : [0, Math.min(1, least), least >> 1, Math.max(0, least - 1), least],
    );
    const rankA = oneOf(random, [least, (least - rank) >> 1]);
    const system = { a: ofRank(l, n, rankA), e: ofRank(l, n, rank), b: draw(l, m), c: draw(p, n) };
    const inner = joba === 'N' ? 0 : Math.min(rankA, least - rank);
    const isRefused =
      (0 < rank && rank <= inner && 2 * rank < least) || (joba === 'R' && 0 < inner && inner < n - rank);
    if (name === 'tg01fz' && isRefused) {
      expectError(() => given.run({ ...system, tol: 1e-10 }), 'UNSUPPORTED');
      continue;
    }
    const form = equivalentForm(given, system, { tol: 1e-10 });
    expect([form.ranke, form.rnka22]).toEqual([rank, inner]);
    const isOff = (i, j) => (name === 'tg01ed' ? i !== j : i > j);
    expectZero(form.e, (i, j) => isOff(i, j) || j >= rank);
    if (joba !== 'N')
      expectZero(
        form.a,
        (i, j) =>
          i >= rank && j >= rank && (isOff(i, j) || i >= rank + inner || (joba === 'R' && j >= rank + inner)),
      );
  }
});

sweep('tg01gd', (given) => {
  const {
    options: { jobs },
    n,
    m,
    p,
    random,
    run,
  } = given;
  for (const chosen of n > 2 ? [[1, 2], [1, 1, 1, 1], [2], []] : [[], Array(n).fill(1)]) {
    const { system, blocks } = regular(given, chosen);
    const d = random.matrix(p, m);
    const form = run({ ...system, d, tol: 1e-10 });
    const [order, rank] = [n - blocks.filter((size) => size === 1).length, n - blocks.length];
    expect([form.lr, form.nr, form.ranke]).toEqual([order, order, rank]);
    expectNear(response(form), response({ ...system, d }), 1e-9);
    if (jobs === 'S') expectNear(form.e, blockDiagonal(identity(rank), zeros(order - rank, order - rank)));
  }
});

/** A minimal core, and the given blocks that no input reaches or no output sees. */
function withHidden({ n, m, p, random }, core, unreached, unseen) {
  const pieces = [core, ...unreached, ...unseen];
  const isIn = (list, piece) => list.includes(piece);
  const [a, e] = ['a', 'e'].map((key) => blockDiagonal(...pieces.map((piece) => piece[key])));
  expect(a.rows).toBe(n);
  return mixedUp(random, {
    a,
    e,
    b: vstack(
      ...pieces.map((piece) => scale(Number(!isIn(unreached, piece)), random.matrix(piece.a.rows, m))),
    ),
    c: hstack(...pieces.map((piece) => scale(Number(!isIn(unseen, piece)), random.matrix(p, piece.a.rows)))),
  });
}

const mode = (a: number, e: number) => ({ a: diagonal([a]), e: diagonal([e]) });
const finiteCore = (random, n) => ({ a: withMixedPoles(random, n).a, e: identity(n) });

sweep('tg01hd tg01id', (given) => {
  const {
    name,
    options: { jobcon, jobobs },
    n,
    m,
    p,
    random,
  } = given;
  const job = jobcon ?? jobobs;
  const hidden = n > 2 ? [mode(0, 1), mode(0.2, 1), mode(1, 0)] : [];
  const core = finiteCore(random, n - hidden.length);
  const system = jobcon ? withHidden(given, core, hidden, []) : withHidden(given, core, [], hidden);
  const form = equivalentForm(given, system, { tol: 1e-9 });
  const order = form.ncont ?? form.nobsv;
  expect(order).toBe((jobcon ? m : p) === 0 ? 0 : hidden.length ? n - ('FI'.includes(job) ? 2 : 3) : n);
  const edge = name === 'tg01hd' ? order : n - order;
  for (const key of ['a', 'e']) expectZero(form[key], (i, j) => i >= edge && j < edge, 1e-8);
  if (jobcon) expectZero(form.b, (i) => i >= edge, 1e-8);
  else expectZero(form.c, (_, j) => j < edge, 1e-8);
});

sweep('tg01jd tg01jy', (given) => {
  const {
    name,
    options: { job, systyp },
    n,
    m,
    p,
    random,
    run,
  } = given;
  const hide = () =>
    n < 5
      ? []
      : [
          oneOf(
            random,
            {
              R: [mode(0, 1), mode(0.2, 1), mode(1, 0)],
              S: [mode(0, 1), mode(0.2, 1)],
              P: [mode(1, 0), mode(0.2, 1)],
            }[systyp],
          ),
        ];
  const [unreached, unseen] = [hide(), hide()];
  const order = n - unreached.length - unseen.length;
  const core = systyp === 'P' && n < 10 ? { a: identity(order), e: shift(order) } : finiteCore(random, order);
  // The hidden blocks may share their eigenvalue with each other, but not with the core.
  if (systyp === 'P' && n < 10)
    for (const [k, list] of [unreached, unseen].entries()) list.fill(mode(3 + k, 1));
  else if (unseen.length && unseen[0].a.data[0] === unreached[0].a.data[0]) unseen[0] = mode(-0.2, 1);
  const system = withHidden(given, core, unreached, unseen);
  const form = run({ ...system, tol: name === 'tg01jy' ? [1e-9, 0, 0] : 1e-9 });
  const [reach, see] = [job !== 'O', job !== 'C'];
  expect(form.nr).toBe(
    (reach && !m) || (see && !p) ? 0 : n - (reach ? unreached.length : 0) - (see ? unseen.length : 0),
  );
  expectNear(response(form), response(system), 1e-8);
});

function expectSplit(form, { finite, blocks }, n: number, job: string) {
  const edge = job === 'F' ? finite : n - finite;
  expect([form.nf ?? finite, form.nd]).toEqual([finite, blocks.length]);
  for (const key of ['a', 'e']) expectZero(form[key], (i, j) => i >= edge && j < edge);
  const isInfinite = (i) => i < edge !== (job === 'F');
  expectZero(form.e, (i, j) => isInfinite(i) && isInfinite(j) && i >= j);
  return job === 'F' ? 0 : edge;
}

sweep('tg01ld tg01md', (given) => {
  const {
    name,
    options: { job, joba },
    n,
  } = given;
  const known = regular(given);
  const form = equivalentForm(given, known.system, { tol: 1e-10 });
  const from = expectSplit(form, known, n, job);
  if (joba !== 'N') expectZero(form.a, belowFirst);
  if (name === 'tg01md') expectSameValues(spectrum(form).slice(from, from + known.finite), known.poles, 1e-8);
});

sweep('tg01nd', (given) => {
  const {
    options: { job, jobt },
    n,
    run,
  } = given;
  const known = regular(given);
  const form = run({ ...known.system, tol: 1e-10 });
  const [q, z] = [form.q, form.z].map((x) => (jobt === 'I' ? inverse(x) : x));
  const { a, e, b, c } = known.system;
  for (const [key, expected] of Object.entries({
    a: multiply(q, a, z),
    e: multiply(q, e, z),
    b: multiply(q, b),
    c: multiply(c, z),
  }))
    expectNear(form[key], expected);
  const from = expectSplit(form, known, n, job);
  const edge = job === 'F' ? known.finite : from;
  for (const key of ['a', 'e']) expectZero(form[key], (i, j) => i < edge && j >= edge);
  expectSameValues(spectrum(form).slice(from, from + known.finite), known.poles, 1e-8);
});

/** Only the rows from nlow to nsup are ordered, and the other eigenvalues keep their places. */
function reordersPart(given, system) {
  const { n, random, options } = given;
  const isCut = (k: number) => k === 0 || k === n || at(system.a, k, k - 1) === 0;
  const cuts = range(0, n + 1).filter(isCut);
  const first = oneOf(random, cuts.slice(0, -1));
  const end = oneOf(
    random,
    cuts.filter((k) => k > first),
  );
  const part = ({ a, e }, top: number, bottom: number) =>
    top < bottom
      ? spectrum(dgges3({ a: block(a, top, bottom, top, bottom), b: block(e, top, bottom, top, bottom) }))
      : [];
  const isStable = ({ re, im }) => (options.dico === 'C' ? re < 0 : Math.hypot(re, im) < 1);
  const chosen = part(system, first, end).filter((z) => isStable(z) === (options.stdom === 'S'));

  const form = equivalentForm(given, system, { nlow: first + 1, nsup: end });
  expectSameValues(part(form, first, first + form.ndim), chosen, 1e-8);
  for (const [top, bottom] of [
    [0, first],
    [first, end],
    [end, n],
  ]) {
    expectSameValues(part(form, top, bottom), part(system, top, bottom), 1e-8);
    expectSameValues(spectrum(form).slice(top, bottom), part(system, top, bottom), 1e-8);
  }
  for (const k of range(1, n)
    .filter((k) => !isCut(k))
    .slice(0, 1))
    for (const bounds of [{ nlow: k + 1 }, { nsup: k }])
      expectError(() => given.run({ ...system, ...bounds }), 'INVALID_ARGUMENT', /must not cut/);
}

sweep('tg01pd', (given) => {
  const { stdom, jobae, compq, compz } = given.options;
  const { system, stable, unstable } = regular(given, []);
  if (jobae === 'G' && (compq === 'U' || compz === 'U'))
    return expectError(() => given.run(system), 'INVALID_ARGUMENT', /jobae/);
  const { a, b: e } = jobae === 'S' ? dgges3({ a: system.a, b: system.e }) : { a: system.a, b: system.e };
  const form = equivalentForm(given, { ...system, a, e });
  expectZero(form.a, belowFirst, 0);
  expectZero(form.e, below, 0);
  expectSameValues(spectrum(form).slice(0, form.ndim), stdom === 'S' ? stable : unstable, 1e-8);
  if (given.n < 2) return;
  if (jobae === 'G')
    expectError(() => given.run({ ...system, nlow: 2 }), 'INVALID_ARGUMENT', /only with jobae/);
  else reordersPart(given, { ...system, a, e });
});

sweep('tg01qd', (given) => {
  const {
    options: { stdom, jobfi },
    n,
  } = given;
  const known = regular(given);
  const form = equivalentForm(given, known.system, { tol: 1e-10 });
  const from = expectSplit(form, known, n, jobfi);
  const wanted = { S: known.stable, U: known.unstable, N: known.poles }[stdom];
  const count = stdom === 'N' && jobfi === 'I' ? 0 : wanted.length;
  const finite = [count, known.finite - count];
  expect([form.n1, form.n2, form.n3]).toEqual(
    jobfi === 'F' ? [...finite, n - known.finite] : [from, ...finite],
  );
  expectSameValues(spectrum(form).slice(from, from + wanted.length), wanted, 1e-8);
});

const asComplex = (x) => (x.kind === 'complex' ? x : fromParts(x));

/** det [D C; B A - s E] / det E, at one point. */
function numerator(dcba, e) {
  const { re, im } = parts(e);
  const padded = fromParts(blockDiagonal(zeros(1, 1), re), blockDiagonal(zeros(1, 1), im));
  return div(complexDeterminant(complexAdd(dcba, padded, { re: 1.2, im: -0.7 })), complexDeterminant(e));
}

sweep('tg01od tg01oz', ({ name, options: { jobe }, n, random, run }) => {
  for (const degree of [0, 1, 2].filter((value) => value <= n)) {
    // With A upper Hessenberg and B along the first state, leading zeros of [D C] set the relative degree.
    const full = blockDiagonal(
      identity(1),
      addIdentity(scale(0.3 / Math.sqrt(n + 1), random.matrix(n, n)), 2),
    );
    const canonical = fromFunction(n + 1, n + 1, (i, j) =>
      i === 0 ? Number(j >= degree) * (1 + random.uniform()) : i > j ? Number(i === j + 1) : at(full, i, j),
    );
    const left = orthogonal(random, n);
    const right = jobe === 'G' ? invertible(random, n) : t(left);
    const real = multiply(blockDiagonal(identity(1), left), canonical, blockDiagonal(identity(1), right));
    const phase = name === 'tg01oz' ? { re: 0.6, im: 0.8 } : { re: 1, im: 0 };
    const [dcba, e] = [fromParts(scale(phase.re, real), scale(phase.im, real)), multiply(left, right)];
    const form = run({ dcba: name === 'tg01oz' ? dcba : real, e, tol: 1e-10 });
    expect(form.nz).toBe(n - degree);
    const gain = Array(degree + 1)
      .fill(phase)
      .reduce(mul, { re: at(canonical, 0, degree), im: 0 });
    expectClose([form.g], [gain], 1e-10);
    // The zeros stay, so the two numerators differ by their leading coefficients and a sign.
    const reduced = asComplex(form.dcba);
    const after = numerator(reduced, asComplex(jobe === 'G' ? form.e : identity(form.nz)));
    const ratio = div(mul(gain, after), mul(complexAt(reduced, 0, 0), numerator(dcba, fromParts(e))));
    expectClose([ratio], [(-1) ** degree], 1e-8);
  }
});
