import { describe, expect, test } from 'vitest';
import {
  conjugate,
  innerOuter,
  normalizedLeftCoprime,
  normalizedRightCoprime,
  properLeftCoprime,
  properRightCoprime,
  spectralFactor,
  spectralSplit,
} from '../../src/factorization/index.js';
import { dss, normalRank, poles, zeros } from '../../src/index.js';
import { scale } from '../../src/linalg/arithmetic.js';
import { seededRandom } from '../../src/linalg/random.js';
import { expectClose, expectError, expectSameTransfer, expectSameValues } from '../support/oracle.js';
import { adjoint, eye, plus, product, times } from '../support/structured.js';
import { knownSystem, mixed } from '../support/systems.js';
import { at, boundary, expectNoneUnstable, expectStableAndProper, plants, section } from './plants.js';

describe.each(plants)('$name', ({ G, rank, degree }) => {
  test('conjugate', () => {
    for (const s of boundary(G)) expectClose(at(conjugate(G), s), adjoint(at(G, s)), 1e-10);
    expectSameTransfer(conjugate(conjugate(G)), G);
  });

  test('inner-outer and spectral factors', () => {
    const { inner, outer, ...found } = innerOuter(G);
    expect(found.rank).toBe(rank);
    expectClose(times(at(inner), at(outer)), at(G), 1e-9);
    expectStableAndProper(inner);
    const { model: W } = spectralFactor(G);
    expectNoneUnstable(G, [...zeros(outer).finite, ...zeros(W).finite, ...poles(W).finite]);
    if (G.sampleTime !== 0)
      expect([zeros(outer).infiniteCount, zeros(W).infiniteCount, poles(W).infiniteCount]).toEqual([0, 0, 0]);
    const dual = innerOuter(G, { inner: 'right' });
    expectClose(times(at(dual.outer), at(dual.inner)), at(G), 1e-9);
    for (const s of boundary(G)) {
      expectClose(times(adjoint(at(inner, s)), at(inner, s)), eye(rank), 1e-9);
      expectClose(times(at(dual.inner, s), adjoint(at(dual.inner, s))), eye(rank), 1e-9);
      expectClose(times(adjoint(at(W, s)), at(W, s)), times(adjoint(at(G, s)), at(G, s)), 1e-8);
    }
  });

  test('coprime factors', () => {
    const [right, left] = [normalizedRightCoprime(G), normalizedLeftCoprime(G)];
    for (const { numerator, denominator } of [right, properRightCoprime(G, { stable: true })]) {
      expectClose(times(at(G), at(denominator)), at(numerator), 1e-9);
      expect(denominator.states).toBe(degree);
      expectStableAndProper(denominator);
    }
    for (const { numerator, denominator } of [left, properLeftCoprime(G)])
      expectClose(times(at(denominator), at(G)), at(numerator), 1e-9);
    for (const s of boundary(G)) {
      const [n, m, nl, ml] = [right, left].flatMap(({ numerator, denominator }) => [
        at(numerator, s),
        at(denominator, s),
      ]);
      expectClose(plus(times(adjoint(n), n), times(adjoint(m), m)), eye(G.inputs), 1e-9);
      expectClose(plus(times(nl, adjoint(nl)), times(ml, adjoint(ml))), eye(G.outputs), 1e-9);
    }
  });

  test('spectral splits and normal rank', () => {
    const { first, second } = spectralSplit(G);
    expectClose(plus(at(first), at(second)), at(G), 1e-9);
    expectStableAndProper(first);
    expect(poles(second).finite).toHaveLength(2);
    expect(poles(spectralSplit(G, { select: 'finite' }).second).finite).toEqual([]);
    for (const method of ['pencilValue', 'transferValue', 'staircase'])
      expect(normalRank(G, { method }).rank).toBe(rank);
  });
});

test('unstable zeros come back mirrored, and multiple zeros on the boundary stay', () => {
  const G = mixed(
    [section(3, -1), section(0, -2), section(0, -4), section(0, -6), section(-5, -7)].reduce(product),
    seededRandom(),
  );
  const { inner, outer } = innerOuter(G);
  expectSameValues(poles(inner).finite, [-3], 1e-9);
  expectSameValues(zeros(outer).finite, [-3, -5, 0, 0, 0], 1e-3);
});

test('the complementary spectral factor exists above the peak gain only', () => {
  for (const [G, peak] of [
    [section(-6, 2), 3],
    [section(0, 2, 1), 1],
  ]) {
    const { model } = spectralFactor(G, { gamma: 1.1 * peak, side: 'left' });
    expectNoneUnstable(G, [...poles(model).finite, ...zeros(model).finite]);
    for (const s of boundary(G))
      expectClose(
        plus(...[G, model].map((H) => times(at(H, s), adjoint(at(H, s))))),
        [[1.21 * peak ** 2]],
        1e-10,
      );
    expectError(() => spectralFactor(G, { gamma: 0.9 * peak }), 'INVALID_ARGUMENT', /peak gain/);
  }
});

test('normalized coprime factors of a plant of high or low gain', () => {
  const { system } = knownSystem({ stable: 4, unstable: 1 });
  for (const gain of [1e-6, 1e6]) {
    const G = dss({ A: system.A, E: system.E, B: system.B, C: scale(gain, system.C) });
    const { numerator, denominator, warnings } = normalizedRightCoprime(G);
    expect(warnings).toEqual([]);
    expectClose(times(at(G), at(denominator)), at(numerator), 1e-7);
  }
});
