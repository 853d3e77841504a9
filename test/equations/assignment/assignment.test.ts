import { describe, expect, it } from 'vitest';
import { dss, poles, ss, toRows } from '../../../src/index.js';
import { addProduct } from '../../../src/linalg/arithmetic.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { placeEigenvalues, stabilize } from '../../../src/synthesis/index.js';
import { abs, expectClose, expectError, expectSameValues } from '../../support/oracle.js';
import { rescaled } from '../../support/structured.js';
import { knownSystem } from '../../support/systems.js';

const closedLoop = ({ A, E, B, C, sampleTime }, { F }) =>
  poles(dss({ A: addProduct(A, 1, B, F), E, B, C, sampleTime }));
const pair = (re, im) => [
  { re, im },
  { re, im: -im },
];
const integrators = {
  A: [
    [0, 1],
    [0, 0],
  ],
  B: [0, 1],
};

describe('placeEigenvalues', () => {
  it('gives the only gain of a single input', () => {
    expectClose(placeEigenvalues(integrators, [-1, -2]).F, [-2, -3], 1e-14);
    expectClose(placeEigenvalues(integrators, pair(-1, 1)).F, [-2, -2], 1e-14);
    const repeated = placeEigenvalues(integrators, [-3, -3]);
    expectClose(repeated.F, [-9, -6], 1e-14);
    expect(repeated.warnings).toEqual([]);
  });

  it.each([1, 2, 3])('keeps the infinite structure with %i inputs, in any units', (inputs) => {
    for (let seed = 1; seed <= 12; seed++) {
      const infiniteBlocks = [[], [1], [1, 2]][seed % 3];
      const known = knownSystem({ seed, stable: 2, unstable: 2, inputs, infiniteBlocks });
      const { system, time } = rescaled(known.system, known.random);
      const wanted = [...pair(-time, time), ...(seed % 2 ? pair(-2 * time, time) : [-time, -3 * time])];
      const closed = closedLoop(system, placeEigenvalues(system, wanted));
      expectSameValues(closed.finite, wanted, 1e-7);
      expect(closed.infiniteBlocks).toEqual(infiniteBlocks);
    }
  });

  it('places 40 poles with 8 inputs accurately', () => {
    const random = seededRandom(3);
    const system = ss({ A: random.matrix(40, 40), B: random.matrix(40, 8), C: random.matrix(1, 40) });
    const wanted = Array.from({ length: 20 }, (_, k) => pair(-1 - k / 4, 1 + (k % 5))).flat();
    expectSameValues(closedLoop(system, placeEigenvalues(system, wanted)).finite, wanted, 1e-9);
  });

  it('keeps chosen eigenvalues and reports uncontrollable ones', () => {
    const given = {
      A: [
        [1, 0, 0],
        [0, -2, 0],
        [0, 0, 3],
      ],
      B: [1, 1, 0],
    };
    for (const wanted of [[-5], [3, -5]]) {
      const result = placeEigenvalues(given, wanted, { keep: ({ re }) => re < 0 });
      expectSameValues(result.eigenvalues, [-5, -2, 3], 1e-13);
      expectSameValues(result.uncontrollable, [3], 1e-13);
      expectClose(result.F, [-6, 0, 0], 1e-13);
    }
    expectError(() => placeEigenvalues(given, [-1, -2, -3]), 'UNCONTROLLABLE', /eigenvalues 3/);
    expectError(() => placeEigenvalues(given, [-1]), 'SIZE_MISMATCH');
    expectError(() => placeEigenvalues(given, [-1, { re: -1, im: 1 }]), 'INVALID_ARGUMENT', /conjugate/);
  });

  it('refuses a gain whose poles rounding has scattered', () => {
    const n = 25;
    const A = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? i + 1 : 0)));
    const wanted = A.map((_, k) => -1 - k);
    expectError(() => placeEigenvalues({ A, B: Array(n).fill(1) }, wanted), 'ILL_CONDITIONED');
  });

  it('takes empty sizes', () => {
    expect(placeEigenvalues({ A: [], B: [] }, []).eigenvalues).toEqual([]);
    expectSameValues(placeEigenvalues({ A: [[2]], B: [[]] }, []).uncontrollable, [2], 0);
  });
});

describe('stabilize', () => {
  it.each([false, true])('mirrors unstable eigenvalues and keeps the others (discrete: %s)', (discrete) => {
    for (let seed = 1; seed <= 10; seed++) {
      const known = knownSystem({ seed, stable: 4, unstable: 3, infiniteBlocks: [2], discrete });
      const images = known.poles.map((z) => {
        const factor = Math.min(1, abs(z) ** -2);
        return discrete ? { re: factor * z.re, im: factor * z.im } : { re: -Math.abs(z.re), im: z.im };
      });
      expectSameValues(closedLoop(known.system, stabilize(known.system)).finite, images, 1e-8);
      const closed = closedLoop(known.system, stabilize(known.system, { margin: 0.5, removeImpulses: true }));
      expect(closed.infiniteBlocks).toEqual([1]);
      for (const z of closed.finite) expect(discrete ? abs(z) - 1 : z.re).toBeLessThan(-0.5);
    }
  });

  it('moves eigenvalues off the boundary', () => {
    const [[stiffness, damping]] = toRows(stabilize(integrators).F);
    expect(Math.max(stiffness, damping)).toBeLessThan(-1e-3);
    expect(toRows(stabilize({ A: 1, B: 1, sampleTime: 1 }).F)[0][0]).toBeCloseTo(-0.1);
  });

  it('names what it cannot move', () => {
    expectError(
      () =>
        stabilize({
          A: [
            [-1, 0],
            [0, 2],
          ],
          B: [1, 0],
        }),
      'UNCONTROLLABLE',
      /eigenvalues 2/,
    );
    const chain = {
      A: [
        [1, 0],
        [0, 1],
      ],
      E: [
        [0, 1],
        [0, 0],
      ],
      B: [1, 0],
    };
    expectError(() => stabilize(chain, { removeImpulses: true }), 'UNCONTROLLABLE', /impulses/);
    expectError(() => stabilize(integrators, { margin: -1 }), 'INVALID_ARGUMENT', /margin/);
  });
});
