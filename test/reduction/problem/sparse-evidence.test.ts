// What is said of a large model must hold for the poles that its inputs and outputs hardly show, too.
import { describe, expect, test } from 'vitest';
import {
  dcGain,
  dss,
  evaluate,
  h2Norm,
  hankelNorm,
  poles,
  reduce,
  secondOrder,
  ss,
} from '../../../src/index.js';
import { lowRankGramian } from '../../../src/equations/index.js';
import { timesTranspose } from '../../../src/linalg/arithmetic.js';
import { complex, distance } from '../../../src/linalg/complex.js';
import { complexAt } from '../../../src/linalg/complex-matrix.js';
import { at, fromFunction, range, sum, transpose } from '../../../src/linalg/dense.js';
import { toDense } from '../../../src/linalg/sparse.js';
import {
  chainEntries,
  cooledRod,
  fromEntries,
  modalModel,
  modalValue,
  realModes,
} from '../../support/sparse-models.js';

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const valueOf = (system, s) => complexAt(evaluate(system, [s]).response[0], 0, 0);
const parasitic = [3, 4, 5, 6, 7, 8].map((power) => ({ re: -(10 ** power), weight: 10 ** (power / 2) / 3 }));

describe('stability', () => {
  test('has a certificate for a symmetric model, and a search for another', () => {
    expect(reduce(cooledRod(600, 0.05)).notes.join()).toMatch(/certificate/);
    const result = reduce(modalModel([...realModes(600), { re: -1e-4, im: 9, weight: 1e-3 }]));
    expect(result).toMatchObject({ stable: true, warnings: [] });
    expect(result.notes.join()).toMatch(/search of the whole boundary/);
  });

  test.each([1e-8])('is denied for an unstable pair with the coupling %d', (weight) => {
    const system = modalModel([...realModes(2050), ...parasitic, { re: 0.5, im: 9, weight }]);
    expect(reduce(system)).toMatchObject({ stable: false, unstableOrder: 2 });
    for (const norm of [h2Norm, hankelNorm]) expect(norm(system).infiniteBecause).toBe('unstable');
  });

  test('is denied for one negative mass, which the inertia of A does not show', () => {
    const masses = range(0, 600).map((k) => [k, k, k === 300 ? -1 : 1]);
    expect(reduce(cooledRod(600, 0.05, [0], fromEntries(600, masses))).unstableOrder).toBe(1);
  });

  test.each([-1, -1.3])('is denied for a hidden pole at z = %d', (re) => {
    const inside = range(0, 600).map((k) => ({ re: 0.9 * Math.cos(k), weight: 0.04 }));
    expect(reduce(modalModel([...inside, { re, weight: 1e-8 }], 1)).unstableOrder).toBe(1);
  });

  test('is not claimed for a structure with a hidden coordinate of negative damping', () => {
    const n = 420;
    const diagonal = (entry) =>
      fromEntries(
        n,
        range(0, n).map((k) => [k, k, entry(k)]),
      );
    const B = fromFunction(n, 1, (k) => Number(k !== 200));
    const [sound, fluttering] = [3, -0.1].map((damping) => {
      const [M, D, K] = [() => 1, (k) => (k === 200 ? damping : 3), (k) => 1 + k / n].map(diagonal);
      return reduce(secondOrder({ M, D, K, B, C: transpose(B) }));
    });
    expect([sound.stable, codes(sound)]).toEqual([true, []]);
    expect([fluttering.stable, codes(fluttering)]).toEqual([null, ['HIDDEN_MODES']]);
  });

  test('is left open where neither a certificate nor the search succeeds', () => {
    // Hidden oscillators in companion form, whose symmetric part is indefinite.
    const n = 640;
    const entries = range(0, n / 2).flatMap((k) => {
      const [i, w] = [2 * k, 1 + k / 10];
      return [
        [i, i + 1, 1],
        [i + 1, i, -w * w],
        [i + 1, i + 1, k ? -1e-4 * w : -1],
      ];
    });
    const B = fromFunction(n, 1, (i) => Number(i === 1));
    const system = ss({ A: fromEntries(n, entries), B, C: transpose(B) });
    const result = reduce(system, { lowRank: true });
    expect([result.stable, codes(result)]).toEqual([null, ['STABILITY_UNKNOWN']]);
    expect(reduce(system)).toMatchObject({ stable: true, errorBoundKind: 'proved' });
  });
});

test.each(['bt', 'interpolation'])('%s keeps a sharp resonance under stiff modes', (method) => {
  const modes = [...realModes(600), ...parasitic, { re: -7.3e-7, im: 7.3, weight: 4e-4 }];
  const result = reduce(modalModel(modes), { method });
  const error = distance(valueOf(result.model, complex(0, 7.3)), modalValue(modes, complex(0, 7.3)));
  expect(result).toMatchObject({ stable: true, errorBoundKind: 'estimated', warnings: [] });
  expect(error).toBeLessThan(Math.min(2e-3, 1.01 * result.measuredError));
});

test('a sensor far from its source is as accurate as a near one', () => {
  // On an endless rod G = r^81, where r + 1 / r = s + 2.05.
  const gain = (w) => Math.exp(-81 * Math.acosh((Math.hypot(4.05, w) + Math.hypot(0.05, w)) / 4));
  const energy = sum(range(0, 30_000).map((k) => gain((k + 0.5) * 1e-4) ** 2)) * (1e-4 / Math.PI);
  const rod = cooledRod(2100, 0.05, [80]);
  expect(h2Norm(rod).norm / Math.sqrt(energy)).toBeCloseTo(1, 7);
  const { model, stable } = reduce(rod, { relativeTolerance: 1e-6 });
  expect(stable).toBe(true);
  expect(Math.abs(dcGain(model).gain.data[0] / gain(0) - 1)).toBeLessThan(1e-6);
});

test('a modal form has the same Gramian in any units of its states', () => {
  const [n, unit] = [30, (k) => 10 ** (6 * Math.sin(k * k))];
  const A = fromEntries(
    n,
    range(0, n).map((k) => [k, k, -1 - k]),
  );
  const { factor: Z } = lowRankGramian(
    ss({ A, B: fromFunction(n, 1, unit), C: fromFunction(1, n, (_, k) => 1 / unit(k)) }),
  );
  const X = timesTranspose(Z, Z);
  for (const k of range(0, n)) expect((at(X, k, k) * 2 * (1 + k)) / unit(k) ** 2).toBeCloseTo(1, 8);
});

describe('many ports', () => {
  const [n, p, rate] = [2100, 300, (i) => 1 + i * i * 1e-2];
  const A = fromEntries(
    n,
    range(0, n).map((i) => [i, i, -rate(i)]),
  );
  const [B, C] = [fromFunction(n, 1, () => 1), fromFunction(p, n, (i, j) => Number(j % p === i))];

  test.each([false, true])('are worked from the narrow side (transposed: %s)', (isDual) => {
    const system = ss(isDual ? { A, B: transpose(C), C: transpose(B) } : { A, B, C });
    const pairs = range(0, n).flatMap((i) =>
      range(0, n / p).map((k) => 1 / (rate(i) + rate((i % p) + k * p))),
    );
    expect(h2Norm(system).norm / Math.sqrt(sum(pairs))).toBeCloseTo(1, 9);
    const result = reduce(system, { tolerance: 1e-5 });
    expect(result).toMatchObject({ stable: true, errorBoundKind: 'estimated', warnings: [] });
    const exact = range(0, p).map((i) => sum(range(0, n / p).map((k) => 1 / rate(i + k * p))));
    expect(Math.hypot(...dcGain(result.model).gain.data.map((x, i) => x - exact[i]))).toBeLessThan(1e-5);
  });

  test('on both sides go to the dense route, and keep their values through compression', () => {
    const ports = fromFunction(520, 60, (i, j) => Math.sin((i + 1) * (j + 1) ** 2));
    const system = ss({ A: fromEntries(520, chainEntries(520, -2.001)), B: ports, C: transpose(ports) });
    const [dense, lowRank] = [undefined, true].map((lowRank) =>
      reduce(system, { order: 20, verify: false, lowRank }),
    );
    expect([dense.errorBoundKind, lowRank.errorBoundKind]).toEqual(['proved', 'estimated']);
    for (const k of [0, 19, 70])
      expect(lowRank.hankelSingularValues[k] / dense.hankelSingularValues[k]).toBeCloseTo(1, 6);
  });
});

test('modal ranks the poles by their true distance from a complex point', () => {
  const real = range(0, 610).map((k) => ({ re: k < 30 ? -0.1 * (k + 1) : -20 - k }));
  const system = modalModel([...real, { re: -0.1, im: 15 }, { re: -0.1, im: 17 }]);
  const { model } = reduce(system, { method: 'modal', order: 4, lowRank: true, points: [complex(0, 10)] });
  expect(
    poles(model)
      .finite.map(({ im }) => Math.round(Math.abs(im)))
      .sort(),
  ).toEqual([15, 15, 17, 17]);
});

describe('the sparse solvers', () => {
  test('do not let pivots grow', () => {
    const n = 200;
    const shift = range(1, n).map((k) => [k - 1, k, 1]);
    const A = fromEntries(n, [
      ...shift,
      ...range(0, n).map((k) => [n - 1, n - 1 - k, Math.cos(3 * k * k) / 2]),
    ]);
    const ports = {
      B: fromFunction(n, 1, (k) => Math.sin(k * k + 1)),
      C: fromFunction(1, n, (_, k) => Math.cos(k * k)),
    };
    const [got, right] = [A, toDense(A)].map((A) => valueOf(ss({ A, ...ports }), complex(0, 0.2)));
    expect(distance(got, right)).toBeLessThan(1e-10);
  });

  test('tell a matrix with many null pivots from a regular one', () => {
    const n = 1000;
    const resistors = range(0, n).flatMap((k) => [
      [k, k, -1],
      [k, k ^ 1, 1],
    ]);
    const { B, C } = cooledRod(n, 0);
    const system = dss({ A: fromEntries(n, resistors), E: fromEntries(n, chainEntries(n, 2.5, -1)), B, C });
    expect(() => evaluate(system, [complex(0)])).toThrow(expect.objectContaining({ code: 'POLE_AT_POINT' }));
    expect(valueOf(system, complex(1e-9)).re).toBeGreaterThan(1e7);
  });
});
