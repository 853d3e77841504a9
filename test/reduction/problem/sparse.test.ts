import { describe, expect, it } from 'vitest';
import {
  contractivity,
  dss,
  h2Norm,
  hankelNorm,
  hankelSingularValues,
  passivity,
  poles,
  reduce,
  ss,
} from '../../../src/index.js';
import { scale } from '../../../src/linalg/arithmetic.js';
import { complex } from '../../../src/linalg/complex.js';
import { range, sum } from '../../../src/linalg/dense.js';
import { assemble, combineSparse } from '../../../src/linalg/sparse.js';
import { sparss, sparssdata } from '../../../src/matlab/index.js';
import * as models from '../../../src/models/index.js';
import { banded, tridiagonal } from '../../../src/models/stencils.js';
import { markovParameters, transferMoments } from '../../../src/reduction/index.js';
import {
  expectClose,
  expectError,
  expectSameTransfer,
  expectSameValues,
  transferAt,
} from '../../support/oracle.js';
import { shuffled, sparseClasses } from '../../support/sparse-classes.js';
import { sweepFrequencies, sweptError, sweptGain } from '../../support/sweep.js';

const grid = (system) => sweepFrequencies(system, 12, 0.03, 300);
const ones = (n: number) => Array(n).fill(1);

describe.each(sparseClasses)('reducing $name on its operator', ({ system: ordered }) => {
  const system = shuffled(ordered, 1, 12);
  const exact = hankelSingularValues(ordered);
  const tolerance = 1e-3 * exact.values[0];

  it('gives the order, values and bound of the dense method', () => {
    const [sparse, dense] = [true, false].map((lowRank) => reduce(system, { lowRank, tolerance }));
    expect(sparse).toMatchObject({ order: dense.order, unstableOrder: exact.unstableOrder, warnings: [] });
    expect([sparse.errorBoundKind, dense.errorBoundKind]).toEqual(['estimated', 'proved']);
    expectClose(sparse.hankelSingularValues.slice(0, 6), exact.values.slice(0, 6), 1e-8);
    expect(Math.abs(sparse.errorBound - dense.errorBound)).toBeLessThan(1e-3 * tolerance);
    expect(sweptError(ordered, sparse.model, grid(ordered))).toBeLessThan(
      1.001 * sparse.measuredError + 1e-6 * tolerance,
    );
  });

  it.each(['interpolation', 'irka', 'tsia', 'moments'])('meets a tolerance by %s', (method) => {
    const { model, measuredError } = reduce(system, {
      method,
      tolerance,
      ...(/^(irka|tsia)/.test(method) && { maxIterations: 8 }),
    });
    expect(measuredError).toBeLessThan(tolerance);
    expect(sweptError(ordered, model, grid(ordered))).toBeLessThan(tolerance);
  });
});

describe('the interpolatory methods', () => {
  const heat = models.heat2d(6);
  const siso = dss({ A: heat.A, E: heat.E, B: range(0, 36).map(Math.sin), C: range(1, 37).map(Math.sqrt) });

  it.each(['irka', 'tsia'])('%s interpolates value and slope at the mirrored poles', (method) => {
    const { model, warnings } = reduce(siso, { method, order: 2 });
    expect(warnings).toEqual([]);
    for (const { re, im } of poles(model).finite)
      expectSameTransfer(
        model,
        siso,
        1e-6,
        [1, 1.001].map((step) => complex(-re * step, im)),
      );
  });

  it('match moments and Markov parameters', () => {
    const matched = reduce(siso, { method: 'moments', points: [3], order: 2 }).model;
    transferMoments(siso, 3, 4).forEach((M, k) => expectClose(transferMoments(matched, 3, 4)[k], M, 1e-8));
    const complexPoint = reduce(siso, { method: 'moments', points: [complex(0, 5)], order: 2 }).model;
    expectSameTransfer(complexPoint, siso, 1e-10, [complex(0, 5)]);
    const [small, large] = [reduce(siso, { method: 'partial-realization', order: 2 }).model, siso].map(
      (system) => markovParameters(system, 4).parameters,
    );
    large.forEach((M, k) => expectClose(small[k], M, 1e-8));
  });

  it.each([1, 2])('keep a circuit of index %i passive with one side', (index) => {
    for (const order of [2, 5, 9]) {
      const options = { method: 'moments', twoSided: false, points: [1], order };
      expect(passivity(reduce(models.rlcLadder(20, { index }), options).model).holds).toBe(true);
    }
  });

  it('keep the poles nearest to a point', () => {
    const system = models.stokesFlow(9);
    const all = poles(system).finite.sort((a, b) => b.re - a.re);
    expectSameValues(
      poles(reduce(system, { method: 'modal', points: [0], lowRank: true, order: 4 }).model).finite,
      all.slice(0, 4),
      1e-9,
    );
  });
});

describe('poles that are not stable', () => {
  const n = 600;
  const withEnd = (A, extra) =>
    combineSparse(
      1,
      A,
      1,
      assemble(n, n, (put) => extra.forEach((entry) => put(...entry))),
    );
  const rod = tridiagonal(n, n * n, -2 * n * n, n * n);
  const [B, C] = [range(0, n).map((k) => Number(k < n / 3)), range(0, n).map((k) => Number(k > n / 2) / n)];

  it('are kept at zero, with no offset given', () => {
    const insulated = ss({
      A: withEnd(rod, [
        [0, 0, n * n],
        [n - 1, n - 1, n * n],
      ]),
      B,
      C,
    });
    const { model, unstableOrder, errorBoundKind, warnings } = reduce(insulated, { tolerance: 1e-7 });
    expect({ unstableOrder, errorBoundKind, warnings }).toEqual({
      unstableOrder: 1,
      errorBoundKind: 'estimated',
      warnings: [],
    });
    expect(1e-3 * transferAt(model, complex(1e-3))[0][0].re).toBeCloseTo((sum(B) * sum(C)) / n, 3);
  });

  it('are found far from the origin', () => {
    const A = withEnd(banded(n, [0, -1], [1, 0.3]), [
      [7, 7, 3],
      [8, 8, 3],
      [7, 8, 39.7],
      [8, 7, -40],
    ]);
    const { model, unstableOrder } = reduce(ss({ A, B: ones(n), C: ones(n) }), { lowRank: true });
    expect(unstableOrder).toBe(2);
    expectSameValues(
      poles(model).finite.filter(({ re }) => re > 0),
      [complex(2, 40), complex(2, -40)],
      1e-9,
    );
  });

  it('are told from the slow poles of a stiff model', () => {
    expect(reduce(models.convectionIndex1(6000), { order: 6, verify: false }).unstableOrder).toBe(1);
  });
});

describe('the other balancings on low-rank factors', () => {
  const flow = models.stokesFlow(7);
  const contractive = dss({ A: flow.A, E: flow.E, B: flow.B, C: scale(0.9 / sweptGain(flow, [0]), flow.C) });

  it.each([
    ['lqg', models.oseenIndex2(7)],
    ['lqg', models.piezoIndex2Discrete(20)],
    ['bounded-real', contractive],
    ['positive-real', models.rlcLadder(20)],
    ['positive-real', models.rlcLadder(20, { index: 2 })],
  ])('%s agrees with the dense method', (method, system) => {
    const [sparse, dense] = [true, false].map((lowRank) => reduce(system, { method, lowRank, order: 6 }));
    expect(sparse).toMatchObject({
      order: 6,
      errorBoundKind: 'estimated',
      verified: dense.verified,
      warnings: [],
    });
    expectClose(sparse.hankelSingularValues.slice(0, 7), dense.hankelSingularValues.slice(0, 7), 1e-4);
    expect(sparse.measuredError / dense.measuredError).toBeCloseTo(1, 2);
    if (method !== 'lqg')
      expect((method === 'bounded-real' ? contractivity : passivity)(sparse.model).holds).toBe(true);
  });

  it('refuses a model that is not passive', () => {
    const { A, E, B, C } = models.rlcLadder(20);
    expectError(
      () => reduce(dss({ A, E, B, C: scale(-1, C) }), { method: 'positive-real', lowRank: true }),
      'NOT_PASSIVE',
    );
  });
});

describe('a model too large to be made dense', () => {
  const n = 2500;
  const rates = range(0, n).map((k) => 1 + (k % 2));
  const system = ss({
    A: assemble(n, n, (put) => rates.forEach((rate, k) => put(k, k, -rate))),
    B: ones(n),
    C: ones(n),
  });
  const lumped = ss({
    A: [
      [-1, 0],
      [0, -2],
    ],
    B: [n / 2, n / 2],
    C: [1, 1],
  });

  it('has Hankel values and norms', () => {
    expectClose(hankelSingularValues(system).values.slice(0, 2), hankelSingularValues(lumped).values, 1e-10);
    expect(h2Norm(system).norm).toBeCloseTo((n / 2) * Math.sqrt(1 / 2 + 2 / 3 + 1 / 4), 7);
    expect(hankelNorm(system).norm).toBeCloseTo(hankelNorm(lumped).norm, 7);
    expect(h2Norm(models.convectionIndex1(1100)).infiniteBecause).toBe('unstable');
  });

  it('is interpolated, with a warning, if its pattern shows no structure', () => {
    const size = 5200;
    // Adding each equation to its neighbour hides the zero rows of E, and mixing the states its zero columns.
    const mix = (diagonal) =>
      assemble(size, size, (put) => {
        for (let k = 0; k < size; k += 2) {
          const [a, b] = diagonal(k / size);
          [
            [0, 0, a + 2 * b],
            [0, 1, 3 * a + b],
            [1, 0, 2 * a - 2 * b],
            [1, 1, 6 * a - b],
          ].forEach(([i, j, value]) => put(k + i, k + j, value));
        }
      });
    const hidden = dss({
      E: mix(() => [1, 0]),
      A: mix((x) => [-1 - 9 * x, -1]),
      B: ones(size),
      C: ones(size),
    });
    const { model, method, warnings } = reduce(hidden, { tolerance: 1e-3 });
    expect({ method, warnings }).toMatchObject({
      method: 'interpolation',
      warnings: [{ code: 'STRUCTURE_UNKNOWN' }],
    });
    for (const w of [0, 3, 1e4]) {
      const blocks = range(0, size / 2).map((k) => 1 + (18 * k) / size);
      // B and C are 2/3 and 1/5 in the dynamic part, and 1/3 and 2/5 in the algebraic one.
      const exact = complex(
        sum(blocks.map((a) => ((2 / 15) * a) / (a * a + w * w) + 2 / 15)),
        -sum(blocks.map((a) => ((2 / 15) * w) / (a * a + w * w))),
      );
      const [[value]] = transferAt(model, complex(0, w));
      expect(Math.hypot(value.re - exact.re, value.im - exact.im)).toBeLessThan(1e-3);
    }
  });
});

it('sparss makes and returns sparse matrices', () => {
  const system = sparss(
    [
      [-1, 1],
      [0, -2],
    ],
    [0, 1],
    [1, 0],
    0,
    [
      [2, 0],
      [0, 1],
    ],
    0.1,
  );
  const [A, , , , E, Ts] = sparssdata(system);
  expect([A.kind, E.kind, Ts]).toEqual(['sparse', 'sparse', 0.1]);
  expectClose(transferAt(system, complex(1)), [[1 / 9]], 1e-15);
  expect(sparss(ss({ A: [[-1]], B: [[1]], C: [[1]] })).A.kind).toBe('sparse');
  expectError(() => sparss([[1]], [[1]]), 'INVALID_ARGUMENT');
});
