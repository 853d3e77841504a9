import { describe, expect, test } from 'vitest';
import { dss, ss } from '../../src/index.js';
import {
  add,
  negate,
  scale,
  scaleBy,
  scaleColumns,
  subtract,
  transposeTimes,
} from '../../src/linalg/arithmetic.js';
import { blockMatrix, diagonalOf, range, transpose } from '../../src/linalg/dense.js';
import { maxAbs } from '../../src/linalg/norms.js';
import { seededRandom } from '../../src/linalg/random.js';
import { leastEigenvalue } from '../../src/linalg/symmetric.js';
import { eigenvalues } from '../../src/pencil/schur.js';
import { esprCertificate, esprSynthesis } from '../../src/synthesis/index.js';
import { massMatrix } from '../../src/systems/state-space/system.js';
import { expectClose, expectError, expectSameTransfer } from '../support/oracle.js';
import { curablePlant, leastOnSweep, loopOf } from '../support/positive-real.js';
import { inOtherUnits, mixed } from '../support/systems.js';

/** By a loop that is assembled here, plain QZ and a sweep. */
function expectEsprLoop(plant, design, order: number, points = 60) {
  expect(design.model).toMatchObject({ kind: 'ss', states: order });
  const loop = loopOf(plant, design.model);
  const finite = eigenvalues(loop).filter(({ re, im }) => Math.hypot(re, im) < 1e9);
  expect(finite).toHaveLength(2 * order);
  expect(Math.max(...finite.map(({ re }) => re))).toBeLessThan(0);
  expect(leastOnSweep(loop, points)).toBeGreaterThan(0);
  expectSameTransfer(design.closedLoop, loop, 1e-6);
}

const channels = { controls: [2, 3], measurements: [2, 3] };
const single = { controls: [1], measurements: [1] };

describe('synthesis', () => {
  test('cures random unstable and impulsive plants, in any coordinates', () => {
    for (let seed = 1; seed <= 12; seed++) {
      const random = seededRandom(seed);
      const [order, algebraic] = [1 + (seed % 4), seed % 3];
      const plant = mixed(curablePlant(random, order, algebraic, { direct: seed % 2 === 0 }), random);
      expectEsprLoop(plant, esprSynthesis(plant, channels), order);
    }
  });

  test('handles 20 states', () => {
    const plant = curablePlant(seededRandom(3), 20, 2);
    expectEsprLoop(plant, esprSynthesis(plant, channels), 20, 20);
  }, 60_000);

  test('does not depend on the units of states, ports or time', () => {
    for (let seed = 1; seed <= 6; seed++) {
      const random = seededRandom(seed);
      const plant = curablePlant(random, 3, 2, { direct: true });
      const unit = () => 2 ** Math.round(80 * random.uniform() - 40);
      const [inputs, time, gain] = [range(0, 4).map(unit), unit(), unit()];
      const outputs = inputs.map((factor, k) => (k < 2 ? gain * factor : unit()));
      const { A, E, B, C, D } = inOtherUnits(plant, random);
      const other = dss({
        A,
        E: scale(time, E),
        B: scaleColumns(B, inputs),
        C: scaleBy(outputs, C),
        D: scaleBy(outputs, D, inputs),
      });
      const K = esprSynthesis(other, channels).model;
      const [u, y] = [inputs.slice(2), outputs.slice(2)];
      const back = ss({
        A: scale(time, K.A),
        B: scale(time, scaleColumns(K.B, y)),
        C: scaleBy(u, K.C),
        D: scaleBy(u, K.D, y),
      });
      expect(leastOnSweep(loopOf(plant, back), 60)).toBeGreaterThan(0);
    }
  });

  test('by the descriptor inequalities depends on the sign of Q4, and says so', () => {
    // The algebraic equation 0 = x1 + 3 x2 + w is out of the controller's reach.
    const plant = dss({
      E: [
        [1, 0],
        [0, 0],
      ],
      A: [
        [1, 1],
        [1, 3],
      ],
      B: [
        [1, 1],
        [1, 0],
      ],
      C: [
        [1, 0],
        [1, 0],
      ],
      D: [
        [4, 1],
        [1, 0],
      ],
    });
    const design = (Q4?) => esprSynthesis(plant, { ...single, method: 'descriptor', Q4 });
    for (const Q4 of [-1, undefined]) expectEsprLoop(plant, design(Q4), 1);
    expectError(() => design(1), 'INFEASIBLE', /this Q4. A controller may still exist/);
    expectError(() => design(0), 'SINGULAR_MATRIX', /Q4/);
    expectError(() => design([1, 2]), 'SIZE_MISMATCH', /Q4/);
    expectError(
      () => esprSynthesis(mixed(plant, seededRandom()), { ...single, method: 'descriptor', Q4: 1 }),
      'INVALID_ARGUMENT',
      /svdForm/,
    );
  });

  test('works without states, without a controller, and by names', () => {
    const names = { inputNames: ['u', 'w'], outputNames: ['z', 'y'] };
    const constant = ss({
      A: [],
      B: [],
      C: [],
      D: [
        [1, -1],
        [1, 1],
      ],
      ...names,
    });
    const { model, closedLoop } = esprSynthesis(constant, { controls: ['u'], measurements: ['y'] });
    expect(model).toMatchObject({ states: 0, inputNames: ['y'], outputNames: ['u'] });
    const [k] = model.D.data;
    expectClose(closedLoop.D, [[-1 + k / (1 - k)]], 1e-10);
    expect(closedLoop.D.data[0]).toBeGreaterThan(0);
    expect(
      esprSynthesis(ss({ A: -1, B: 1, C: 1, D: 1 }), { controls: [], measurements: [] }).margin,
    ).toBeCloseTo(1);
  });

  test('names the obstacle', () => {
    const D = [
      [1, 1],
      [1, 0],
    ];
    const fails = (input, pattern) =>
      expectError(() => esprSynthesis(dss(input), single), 'INFEASIBLE', pattern);
    const [A, full] = [
      [
        [500, 0],
        [0, -100],
      ],
      [
        [1, 1],
        [1, 1],
      ],
    ];
    fails(
      {
        A,
        B: [
          [1, 0],
          [1, 1],
        ],
        C: full,
        D,
      },
      /cannot move the eigenvalue 500\./,
    );
    fails(
      {
        A,
        B: full,
        C: [
          [1, 1],
          [0, 1],
        ],
        D,
      },
      /do not show the eigenvalue 500\./,
    );
    fails(
      {
        A: [
          [1, 0],
          [0, 1],
        ],
        E: [
          [0, 1],
          [0, 0],
        ],
        B: [
          [1, 1],
          [1, 0],
        ],
        C: full,
        D,
      },
      /impulsive mode that the controls/,
    );
    fails(
      {
        A,
        B: full,
        C: full,
        D: [
          [-1, 1],
          [0, 0],
        ],
      },
      /infinite frequency.*direction of w/,
    );
    // The controls have a zero at s = 0, where the loop is therefore -1 whatever the controller.
    fails({ A: -1, B: [-2, -1], C: [1, 1], D }, /no solution/);
  });

  test('refuses bad requests', () => {
    const plant = curablePlant(seededRandom(), 1, 0);
    expectError(
      () => esprSynthesis(plant, { controls: [3], measurements: [2, 3] }),
      'SIZE_MISMATCH',
      /square/,
    );
    expectError(
      () => esprSynthesis(plant, { controls: [3, 3], measurements: [2, 3] }),
      'INVALID_ARGUMENT',
      /twice/,
    );
    expectError(() => esprSynthesis(plant, { controls: [3] }), 'INVALID_ARGUMENT', /measurements/);
    expectError(() => esprSynthesis(plant, { ...channels, Q4: 1 }), 'INVALID_ARGUMENT', /descriptor/);
    expectError(() => esprSynthesis(plant, { ...channels, maxIterations: 1 }), 'NO_CONVERGENCE');
    expectError(() => esprSynthesis(ss({ A: 0, B: 1, C: 1, sampleTime: 1 }), single), 'UNSUPPORTED');
  });
});

describe('a certificate', () => {
  function expectProof({ P, model }) {
    const { A, B, C, D } = model;
    const [EP, AP, coupling] = [
      transposeTimes(massMatrix(model), P),
      transposeTimes(A, P),
      subtract(transposeTimes(B, P), C),
    ];
    expectClose(EP, transpose(EP), 1e-10);
    expect(leastEigenvalue(EP)).toBeGreaterThan(-1e-10 * maxAbs(EP));
    const M = blockMatrix([
      [negate(add(AP, transpose(AP))), negate(transpose(coupling))],
      [negate(coupling), add(D, transpose(D))],
    ]);
    const units = diagonalOf(M).map((entry) => entry ** -0.5);
    expect(leastEigenvalue(scaleBy(units, M, units))).toBeGreaterThan(1e-9);
  }

  test('satisfies the lemma for closed loops', () => {
    for (let seed = 1; seed <= 4; seed++) {
      const random = seededRandom(seed);
      const { closedLoop } = esprSynthesis(mixed(curablePlant(random, 2, seed % 3), random), channels);
      const certificate = esprCertificate(closedLoop);
      expectProof(certificate);
      expectSameTransfer(certificate.model, closedLoop, 1e-8);
    }
  });

  test('moves a hidden constant into D, and is refused with the reason', () => {
    const system = (c) =>
      dss({
        E: [
          [1e-6, 0],
          [0, 0],
        ],
        A: [
          [-3, 0],
          [0, -50],
        ],
        B: [1e3, 100],
        C: [1, c],
      });
    const certificate = esprCertificate(system(4));
    expectProof(certificate);
    expectClose(certificate.model.D, [[8]], 1e-12);
    expectError(() => esprCertificate(system(-4)), 'NOT_PASSIVE', /infinity/);
  });
});
