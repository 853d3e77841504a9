import { describe, expect, test } from 'vitest';
import { admissibility, dss, extendedPositiveRealness, ss } from '../../../src/index.js';
import { addIdentity, scaleBy, scaleColumns } from '../../../src/linalg/arithmetic.js';
import { diagonal } from '../../../src/linalg/dense.js';
import { expectError, expectSameValues } from '../../support/oracle.js';
import { leastOnSweep } from '../../support/positive-real.js';
import { inOtherUnits, knownSystem, mixed, sped } from '../../support/systems.js';

describe('admissibility', () => {
  test.each([false, true])('follows the construction, in any units (discrete: %s)', (discrete) => {
    for (const unstable of [0, 2])
      for (const infiniteBlocks of [[], [1, 1], [1, 2], [3]]) {
        const { system, random, poles } = knownSystem({ stable: 4, unstable, infiniteBlocks, discrete });
        const index = infiniteBlocks.at(-1) ?? 0;
        const result = admissibility(inOtherUnits(system, random));
        const [impulseFree, stable] = [index < 2, unstable === 0];
        expect(result).toMatchObject({
          regular: true,
          index,
          impulseFree,
          stable,
          admissible: impulseFree && stable,
        });
        expectSameValues(result.unstableEigenvalues, poles.slice(4), 1e-8);
      }
  });

  test('takes singular, marginal and empty pencils', () => {
    const singular = admissibility({ A: diagonal([-1, 0]), E: diagonal([1, 0]) });
    expect(singular).toMatchObject({ regular: false, impulseFree: false, stable: false, index: null });
    const integrator = ss({ A: diagonal([-1, 0]), B: [1, 1], C: [1, 1] });
    expect(admissibility(mixed(integrator, knownSystem({}).random)).stable).toBe(false);
    expect(admissibility({ A: 0, sampleTime: -1 }).stable).toBe(true);
    expect(admissibility({ A: [] }).admissible).toBe(true);
    expectError(() => admissibility({ A: [[1, 2]] }), 'SIZE_MISMATCH');
    expectError(() => admissibility({ A: 1, e: 1 }), 'INVALID_ARGUMENT', /"e"/);
  });
});

describe('extendedPositiveRealness', () => {
  test('changes its verdict where a sweep does, in any units', () => {
    for (let seed = 1; seed <= 6; seed++) {
      const { system, random } = knownSystem({ seed, stable: 5, infiniteBlocks: [1] });
      const lowest = leastOnSweep(system, 2000);
      for (const clearance of [-0.01, 0.01]) {
        const { A, E, B, C } = system;
        const D = addIdentity(system.D, clearance - lowest / 2);
        const units = [1e-7, 1e5];
        const ports = { B: scaleColumns(B, units), C: scaleBy(units, C), D: scaleBy(units, D, units) };
        const plain = extendedPositiveRealness(dss({ A, E, B, C, D }));
        const scaled = extendedPositiveRealness(inOtherUnits(sped(dss({ A, E, ...ports }), 1e6), random));
        expect([plain.holds, scaled.holds]).toEqual([clearance > 0, clearance > 0]);
        if (plain.margin !== null) expect(scaled.margin).toBeCloseTo(plain.margin, 6);
      }
    }
  });

  /** 1 - depth * 2 damping s / (s^2 + 2 damping s + 49), whose real part falls to 1 - depth at 7 rad/s. */
  const notch = (depth: number, damping: number) => {
    const A = [
      [0, 1],
      [-49, -2 * damping],
    ];
    return extendedPositiveRealness(ss({ A, B: [0, 1], C: [0, -2 * damping * depth], D: 1 }));
  };

  test.each([1, 1e-3, 1e-6])('finds a dip of width %f, and is strict', (damping) => {
    for (const depth of [0.999, 1, 1.001]) {
      const { holds, margin, frequency } = notch(depth, damping);
      expect(holds).toBe(depth < 1);
      expect(margin).toBeCloseTo(1 - depth, 8);
      expect(frequency).toBeCloseTo(7, 3);
    }
  });

  test('names the reason', () => {
    const reasonOf = (matrices) => extendedPositiveRealness(dss({ B: 1, C: 1, ...matrices })).reason;
    expect(reasonOf({ A: 2, D: 5 })).toMatch(/eigenvalue 2/);
    expect(reasonOf({ A: -1 })).toMatch(/infinity/);
    expect(reasonOf({ A: -1, E: 0 })).toBeNull();
    expect(extendedPositiveRealness(knownSystem({ infiniteBlocks: [2] }).system).reason).toMatch(/impulsive/);
    expectError(() => reasonOf({ A: 0.5, sampleTime: 1 }), 'UNSUPPORTED');
    expectError(() => reasonOf({ A: -1, B: [1, 1] }), 'SIZE_MISMATCH');
  });
});
