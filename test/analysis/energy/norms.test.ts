import { expect, test } from 'vitest';
import { ab13bd, ab13dd } from '../../../lib/generated/slicot.js';
import { gramianFactors } from '../../../src/analysis/energy/gramian-factors.js';
import { moebiusTransform } from '../../../src/analysis/energy/passivity.js';
import { markovParameters, transferMoments } from '../../../src/analysis/frequency/moments.js';
import { spectralProjectors } from '../../../src/analysis/structure/splits.js';
import {
  bodeResponse,
  contractivity,
  dcGain,
  dss,
  h2Norm,
  hankelNorm,
  hinfNorm,
  linfNorm,
  passivity,
  singularValueResponse,
  ss,
  toRows,
} from '../../../src/index.js';
import { add, multiply, subtract, timesTranspose } from '../../../src/linalg/arithmetic.js';
import { blockDiagonal, identity, transpose } from '../../../src/linalg/dense.js';
import { matrix } from '../../../src/linalg/input.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { constrainedMassSpring } from '../../../src/models/index.js';
import { diskFunction } from '../../../src/pencil/index.js';
import { expectClose, expectError, expectSameTransfer, transferAt } from '../../support/oracle.js';
import { gainAt, sweptGain } from '../../support/sweep.js';
import { inOtherUnits, knownSystem, mixed, sped } from '../../support/systems.js';

const both = (shapes) =>
  shapes.flatMap((shape, seed) => [false, true].map((discrete) => ({ ...shape, seed, discrete })));

test.each(both([{}, { inputs: 1, outputs: 3 }, { inputs: 3, stable: 14 }, { unstable: 3 }]))(
  'norms agree with SLICOT: %o',
  (shape) => {
    const { canonical, system, stablePart } = knownSystem(shape);
    const dico = shape.discrete ? 'D' : 'C';
    const { gpeak } = ab13dd({ dico, a: canonical.A, b: canonical.B, c: canonical.C, d: canonical.D });
    expectClose([linfNorm(system).norm], [gpeak[0]], 1e-8);
    expect(hinfNorm(system).norm).toBe(shape.unstable ? Infinity : linfNorm(system).norm);
    expectClose(
      [h2Norm(mixed(stablePart, seededRandom())).norm],
      [ab13bd({ dico, a: stablePart.A, b: stablePart.B, c: stablePart.C }).norm],
      1e-10,
    );
  },
);

test.each(both([{ infiniteBlocks: [1, 1] }, { infiniteBlocks: [2] }, { infiniteBlocks: [1, 3] }]))(
  'the peak of a proper descriptor system is reached and not passed: %o',
  (shape) => {
    const { system, canonical, random } = knownSystem({ ...shape, proper: true });
    const { norm, frequency, warnings } = hinfNorm(inOtherUnits(system, random));
    expectClose([norm], [gainAt(canonical, Math.min(frequency, 1e9))], 1e-8);
    expect(sweptGain(canonical)).toBeLessThanOrEqual(norm * (1 + 1e-9));
    expect(warnings).toEqual([]);
  },
);

test('the index-3 chain, in any unit of time', () => {
  for (const factor of [1, 2 ** -40, 2 ** 40]) {
    const { norm, frequency } = hinfNorm(sped(constrainedMassSpring(50), factor));
    expect(norm).toBeCloseTo(0.2052975, 7);
    expect(frequency / factor).toBeCloseTo(0.159632, 5);
    expect(h2Norm(sped(constrainedMassSpring(12), factor)).infiniteBecause).toBeNull();
  }
});

test('a very sharp resonance, and a peak just above the feedthrough', () => {
  expectClose(
    [
      hinfNorm(
        ss({
          A: [
            [-1e-8, 3],
            [-3, -1e-8],
          ],
          B: [0, 1],
          C: [1, 0],
        }),
      ).norm,
    ],
    [0.5e8],
    1e-7,
  );
  const bump = hinfNorm(
    ss({
      A: [
        [0, 1],
        [-4, -1],
      ],
      B: [0, 1],
      C: [0, 1e-5],
      D: 1,
    }),
  );
  expect(bump.norm).toBeCloseTo(1 + 1e-5, 9);
  expect(hinfNorm(ss({ A: -1, B: 1, C: -0.5, D: 1 }))).toMatchObject({ norm: 1, frequency: Infinity });
});

test('infinite norms say why', () => {
  const improper = knownSystem({ infiniteBlocks: [2] }).system;
  for (const norm of [hinfNorm, linfNorm, h2Norm])
    expect(norm(improper)).toMatchObject({ norm: Infinity, infiniteBecause: 'improper' });
  expect(h2Norm(ss({ A: -1, B: 1, C: 1, D: 1 })).infiniteBecause).toBe('feedthrough');
  expect(hankelNorm(ss({ A: 1, B: 1, C: 1 })).infiniteBecause).toBe('unstable');
  expect(hankelNorm(ss({ A: -2, B: 1, C: 3 })).norm).toBeCloseTo(0.75, 14);
  const A = blockDiagonal(
    matrix([
      [0, 2],
      [-2, 0],
    ]),
    matrix(0),
    matrix(-1),
  );
  expect(linfNorm(ss({ A, B: [0, 1, 0, 1], C: [1, 0, 1, 1] }))).toMatchObject({
    norm: Infinity,
    frequency: expect.closeTo(2),
  });
  const hidden = mixed(ss({ A, B: [0, 0, 1, 1], C: [1, 0, 0, 1] }), seededRandom());
  expect(linfNorm(hidden)).toMatchObject({
    norm: expect.closeTo(1, 9),
    warnings: [{ code: 'HIDDEN_MODES' }],
  });
  expect(hinfNorm(hidden)).toMatchObject({ norm: Infinity, warnings: [{ code: 'HIDDEN_MODES' }] });
});

test('a non-causal discrete system has a finite peak gain', () => {
  const { system, canonical } = knownSystem({ infiniteBlocks: [3], discrete: true });
  const { norm, frequency } = linfNorm(system);
  expectClose([norm], [gainAt(canonical, frequency)], 1e-9);
  expect(sweptGain(canonical)).toBeLessThanOrEqual(norm * (1 + 1e-9));
});

test.each([false, true])('the DC gain, channel by channel (discrete: %s)', (discrete) => {
  const { system, canonical } = knownSystem({ infiniteBlocks: [1, 2], discrete });
  expectClose(dcGain(system).gain, transferAt(canonical, { re: Number(discrete), im: 0 }), 1e-10);
  const one = Number(discrete);
  const plain = ss({
    A: [
      [one, 1, 0],
      [0, one, 0],
      [0, 0, one - 0.5],
    ],
    B: [
      [0, 0],
      [-1, 0],
      [1, 2],
    ],
    C: [
      [1, 0, 0],
      [0, 0, 3],
    ],
    D: [
      [0, 1],
      [0, 0],
    ],
    sampleTime: one,
  });
  for (let seed = 0; seed < 20; seed++)
    expect(toRows(dcGain(mixed(plain, seededRandom(seed))).gain)).toEqual([
      [-Infinity, expect.closeTo(1, 9)],
      [expect.closeTo(6, 9), expect.closeTo(12, 9)],
    ]);
});

test('a slow pole is not an integrator', () => {
  expectClose(
    dcGain(
      ss({
        A: [
          [-1e-12, 0],
          [0, -1e12],
        ],
        B: [1, 1],
        C: [1, 1],
      }),
    ).gain,
    [1e12],
    1e-14,
  );
});

test('Bode and singular-value curves', () => {
  const lag = ss({
    A: [
      [-1, 0, 0],
      [1, -1, 0],
      [0, 1, -1],
    ],
    B: [1, 0, 0],
    C: [0, 0, 1],
  });
  const { frequencies, magnitude, phase } = bodeResponse(lag);
  expectClose(
    phase.map(({ data }) => data[0]),
    frequencies.map((w) => (-540 / Math.PI) * Math.atan(w)),
    1e-12,
  );
  expectClose(
    magnitude.map(({ data }) => data[0]),
    frequencies.map((w) => (1 + w * w) ** -1.5),
    1e-12,
  );
  const { system } = knownSystem({});
  expectClose([singularValueResponse(system, [2]).singularValues[0][0]], [gainAt(system, 2)], 1e-12);
});

test('passivity: lossless poles, a derivative, and what breaks it', () => {
  // c / (s + 1) + k s / (s^2 + 4) + l s, times a unit.
  const circuit = (c, k, l, unit = 1) =>
    dss({
      E: blockDiagonal(
        identity(3),
        matrix([
          [0, 1],
          [0, 0],
        ]),
      ),
      A: blockDiagonal(
        matrix(-1),
        matrix([
          [0, 1],
          [-4, 0],
        ]),
        identity(2),
      ),
      B: [1, 0, 1, 0, -1],
      C: [c, 0, k, l, 0].map((x) => x * unit),
    });
  for (const unit of [1, 1e-9, 1e9]) {
    expect(passivity(circuit(1, 1, 1, unit))).toMatchObject({ holds: true, reason: null });
    for (const [c, k, l] of [
      [-1e-3, 1, 1],
      [1, -1, 1],
      [1, 1, -1],
    ])
      expect(passivity(circuit(c, k, l, unit)).holds).toBe(false);
  }
  expect(passivity(ss({ A: -1, B: 1, C: 1 })).holds).toBe(true);
  expect(
    passivity(
      ss({
        A: [
          [-1, 0],
          [1, -1],
        ],
        B: [1, 0],
        C: [0, 1],
      }),
    ).frequency,
  ).toBeGreaterThan(1);
  expect(passivity(ss({ A: [], B: [], C: [], D: -1 })).holds).toBe(false);
  expect([0.5, 0.49].map((D) => passivity(ss({ A: 1, B: 1, C: 1, D, sampleTime: 1 })).holds)).toEqual([
    true,
    false,
  ]);
  expect([2, 2.001].map((C) => contractivity(ss({ A: -2, B: 1, C })).holds)).toEqual([true, false]);
});

test('the Moebius transform is its own inverse', () => {
  for (const system of [knownSystem({ infiniteBlocks: [2] }).system, ss({ A: -1, B: 1, C: 1, D: -1 })])
    expectSameTransfer(moebiusTransform(moebiusTransform(system)), system);
  expectSameTransfer(moebiusTransform(ss({ A: -1, B: 1, C: 1 })), ss({ A: -2, B: 1, C: -2, D: 1 }));
});

test('moments and Markov parameters of 1 / (s + 2) + 3 s', () => {
  const plain = dss({
    E: [
      [1, 0, 0],
      [0, 0, 1],
      [0, 0, 0],
    ],
    A: [
      [-2, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
    B: [1, 0, -3],
    C: [1, 1, 0],
  });
  const system = mixed(plain, seededRandom());
  const entries = (terms) => terms.map(({ data }) => data[0]);
  expectClose(entries(transferMoments(system, 1, 3)), [1 / 3 + 3, -1 / 9 + 3, 1 / 27], 1e-12);
  const { parameters, polynomial } = markovParameters(system, 3);
  expectClose(entries([...polynomial, ...parameters]), [0, 3, 1, -2, 4], 1e-12);
  expectError(() => transferMoments(plain, -2, 1), 'POLE_AT_POINT');
});

test.each(['schur', 'sign'])('the Gramians by %s solve the projected equations', (method) => {
  const { system } = knownSystem({ infiniteBlocks: [1, 3] });
  const { proper, improper } = gramianFactors(system, { method });
  const { left, right } = spectralProjectors(system);
  const outer = (Z) => timesTranspose(Z, Z);
  const sides = [
    [system.A, system.E, system.B, left, 'controllability'],
    [...[system.A, system.E, system.C, right].map(transpose), 'observability'],
  ];
  for (const [A, E, B, P, name] of sides) {
    const [AZ, EZ] = [A, E].map((M) => multiply(M, proper[name]));
    expectClose(
      add(add(timesTranspose(AZ, EZ), timesTranspose(EZ, AZ)), outer(multiply(P, B))),
      subtract(A, A),
      1e-9,
    );
    expectClose(
      subtract(outer(multiply(A, improper[name])), outer(multiply(E, improper[name]))),
      outer(subtract(B, multiply(P, B))),
      1e-10,
    );
  }
  expectError(() => gramianFactors(ss({ A: 0, B: 1, C: 1 })), 'UNSTABLE');
});

test('the disk function gives the projector of the finite eigenvalues', () => {
  const { system } = knownSystem({ infiniteBlocks: [1, 2], discrete: true });
  expectClose(diskFunction(system.E, system.A).projector, spectralProjectors(system).right, 1e-9);
  expectError(
    () =>
      diskFunction(
        [
          [0, 1],
          [-1, 0],
        ],
        [
          [1, 0],
          [0, 1],
        ],
      ),
    'NO_CONVERGENCE',
  );
});
