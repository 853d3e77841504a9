import { describe, expect, it } from 'vitest';
import {
  append,
  bilinearTransform,
  blockSystem,
  difference,
  dss,
  feedback,
  parallel,
  product,
  selectChannels,
  series,
  ss,
  sum,
  transpose,
} from '../../../src/index.js';
import { toSparse } from '../../../src/linalg/sparse.js';
import { div, expectClose, expectError, mul, sub, transferAt } from '../../support/oracle.js';
import { knownSystem } from '../../support/systems.js';

const point = { re: 0.31, im: 0.73 };
const real = (re) => ({ re, im: 0 });
const plus = (a, b) => ({ re: a.re + b.re, im: a.im + b.im });
const at = (system) => transferAt(system, point);
const entrywise = (a, b, join) => a.map((row, i) => row.map((z, j) => join(z, b[i][j])));
const times = (a, b) => a.map((row) => b[0].map((_, j) => row.map((z, k) => mul(z, b[k][j])).reduce(plus)));
const changed = ({ A, E, B, C, D, sampleTime }, changes) => dss({ A, E, B, C, D, sampleTime, ...changes });
const lag = (labels = {}) => ss({ A: -1, B: 1, C: 1, ...labels });

describe.each([
  ['standard', (seed) => knownSystem({ seed }).stablePart],
  ['improper', (seed) => knownSystem({ seed, infiniteBlocks: [1, 2] }).system],
  ['discrete', (seed) => knownSystem({ seed, discrete: true, unstable: 1 }).system],
  [
    'sparse',
    (seed) => {
      const { canonical } = knownSystem({ seed, infiniteBlocks: [2] });
      return changed(canonical, { A: toSparse(canonical.A) });
    },
  ],
])('%s systems', (_, make) => {
  const [G, H] = [1, 2].map(make);
  const [g, h] = [G, H].map(at);

  it('are added, multiplied and stacked', () => {
    expectClose(at(sum(G, H)), entrywise(g, h, plus), 1e-12);
    expectClose(at(parallel(G, H)), entrywise(g, h, plus), 1e-12);
    expectClose(at(difference(G, H)), entrywise(g, h, sub), 1e-12);
    expectClose(at(product(G, H, G)), times(times(g, h), g), 1e-12);
    expectClose(at(series(G, H)), times(h, g), 1e-12);
    expectClose(at(blockSystem([[G], [H]])), [...g, ...h], 1e-12);
    expectClose(
      at(append(G, H)),
      [...g.map((row) => [...row, 0, 0]), ...h.map((row) => [0, 0, ...row])],
      1e-12,
    );
    expectClose(at(transpose(G)), [g[0][0], g[1][0], g[0][1], g[1][1]], 1e-12);
    expect(product(G, H)).toMatchObject({ sampleTime: G.sampleTime, A: { kind: G.A.kind } });
  });

  it('close loops of either sign', () => {
    for (const [sign, undo] of [
      [-1, plus],
      [1, sub],
    ]) {
      const closed = at(feedback(G, H, { sign }));
      expectClose(entrywise(closed, times(times(g, h), closed), undo), g, 1e-11);
    }
  });

  it('take bilinear maps', () => {
    for (const [a, b, c, d] of [
      [2, 1, 1, 3],
      [0, 1, 1, 0],
      [2, 1, 0, 3],
    ]) {
      const image = div(plus(mul(real(a), point), real(b)), plus(mul(real(c), point), real(d)));
      expectClose(at(bilinearTransform(G, { a, b, c, d })), transferAt(G, image), 1e-11);
    }
  });
});

it('maps a pole to infinity', () => {
  const mapped = bilinearTransform(lag(), { a: -1, b: 1, c: 1, d: 1, sampleTime: 2 });
  expectClose(at(mapped), [mul(real(0.5), plus(point, real(1)))], 1e-14);
  expect(mapped.sampleTime).toBe(2);
  expectError(() => bilinearTransform(lag(), { a: 1, b: 2, c: 2, d: 4 }), 'INVALID_ARGUMENT', /constant/);
});

it('keeps an algebraic loop whose result is improper, and refuses one without a solution', () => {
  // s / (s + 1) in positive feedback is s.
  expectClose(at(feedback(lag({ C: -1, D: 1 }), 1, { sign: 1 })), [point], 1e-14);
  expectError(() => feedback(1, 1, { sign: 1 }), 'SINGULAR_PENCIL', /loop/);
});

it('chooses channels by name and carries the names along', () => {
  const G = changed(knownSystem({}).system, { inputNames: ['f', 'g'], outputNames: ['x', 'v'] });
  const g = at(G);
  const part = selectChannels(G, { outputs: ['v'], inputs: [1, 'f'] });
  expect(part).toMatchObject({ outputNames: ['v'], inputNames: ['g', 'f'] });
  expectClose(at(part), [g[1][1], g[1][0]], 1e-14);
  const closed = feedback(G, 2, { outputs: ['v'], inputs: ['f'] });
  expect(closed).toMatchObject({ inputNames: ['f', 'g'], outputNames: ['x', 'v'] });
  expectClose([at(closed)[1][1]], [div(g[1][1], plus(real(1), mul(real(2), g[1][0])))], 1e-12);
  expect(append(G, lag()).inputNames).toEqual(['f', 'g', '']);
  expect(transpose(G).inputNames).toEqual(['x', 'v']);
  const joined = parallel(G, lag(), { inputs: [['g'], [0]], outputs: [['x'], [0]] });
  expect(joined.outputNames).toEqual(['v', 'x']);
  expectClose(at(joined), [g[1], [g[0][0], plus(g[0][1], at(lag())[0][0])]], 1e-12);
  expectError(() => selectChannels(G, { inputs: ['h'] }), 'INVALID_ARGUMENT', /f, g/);
});

it('refuses operands that do not fit', () => {
  expectError(() => sum(lag(), lag({ sampleTime: 0.1 })), 'INVALID_ARGUMENT', /cannot be connected/);
  expectError(() => product(lag(), knownSystem({}).system), 'SIZE_MISMATCH');
  expectError(() => sum(lag(), 'G'), 'INVALID_ARGUMENT');
  expect(sum(lag({ sampleTime: -1 }), 2, lag({ sampleTime: 0.1 })).sampleTime).toBe(0.1);
});
