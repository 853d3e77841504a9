import { describe, expect, it } from 'vitest';
import { lowRankGramian, lowRankRiccati } from '../../../src/equations/index.js';
import { dss, poles, ss } from '../../../src/index.js';
import {
  add,
  addProduct,
  multiply,
  subtract,
  timesTranspose,
  transposeTimes,
} from '../../../src/linalg/arithmetic.js';
import { transpose } from '../../../src/linalg/dense.js';
import { frobeniusNorm } from '../../../src/linalg/norms.js';
import { toDense } from '../../../src/linalg/sparse.js';
import { convectionIndex1, heat2d, oseenIndex2, piezoIndex2Discrete } from '../../../src/models/index.js';
import { gramianFactors, spectralProjectors } from '../../../src/reduction/index.js';
import { massMatrix } from '../../../src/systems/state-space/system.js';
import { expectClose, expectError } from '../../support/oracle.js';
import { shuffled, sparseClasses } from '../../support/sparse-classes.js';

const square = (Z) => timesTranspose(Z, Z);
const stableClasses = sparseClasses.filter(({ name }) => name !== 'convection' && name !== 'Oseen');

describe.each(stableClasses)('the Gramians of $name', ({ system: ordered }) => {
  const system = shuffled(ordered, 1, 2);
  const methods = [
    'adi',
    'extended-krylov',
    'rational-krylov',
    'quadrature',
    ...(system.sampleTime ? ['smith'] : []),
  ];
  const { proper } = gramianFactors(system);

  it.each(methods)('by %s are the dense ones', (method) => {
    const isHard = method === 'quadrature' && ordered === sparseClasses[5].system;
    for (const gramian of ['controllability', 'observability']) {
      const { factor, residual, warnings } = lowRankGramian(system, {
        method,
        gramian,
        maxIterations: isHard ? 20 : 1000,
      });
      if (isHard) expect(warnings).toMatchObject([{ code: 'NOT_CONVERGED' }]);
      else {
        expect(warnings).toEqual([]);
        expect(residual).toBeLessThan(2e-10);
        expectClose(square(factor), square(proper[gramian]), 1e-7);
      }
    }
  });
});

describe('lowRankGramian', () => {
  it.each(['adi', 'extended-krylov', 'rational-krylov', 'quadrature'])('has a low rank by %s', (method) => {
    const { A, E, B } = heat2d(16);
    const { factor, converged } = lowRankGramian(heat2d(16), { method });
    const drift = timesTranspose(multiply(A, factor), multiply(E, factor));
    expect(converged).toBe(true);
    expect(factor.cols).toBeLessThan(90);
    expect(frobeniusNorm(add(add(drift, transpose(drift)), square(B)))).toBeLessThan(
      1e-10 * frobeniusNorm(square(B)),
    );
  });

  it('is exact once every pole has been a shift', () => {
    const system = ss({
      A: [
        [-1, 3, 0],
        [-3, -1, 1],
        [0, 0, -2],
      ],
      B: [1, 0, 1],
      C: [1, 1, 1],
    });
    const { factor, iterations } = lowRankGramian(system, { shifts: poles(system).finite });
    expect(iterations).toBe(2);
    expectClose(square(factor), square(gramianFactors(system).proper.controllability), 1e-13);
  });

  it('says how far it got', () => {
    const { converged, warnings, residual } = lowRankGramian(heat2d(10), { maxIterations: 2 });
    expect(converged).toBe(false);
    expect(warnings[0].message).toContain(`after 2 steps with a residual of ${residual.toExponential(1)}`);
  });

  it.each(['adi', 'extended-krylov', 'rational-krylov', 'quadrature'])(
    'refuses an unstable model (%s)',
    (method) => {
      expectError(() => lowRankGramian(convectionIndex1(60), { method }), 'UNSTABLE', /11\.1/);
    },
  );

  it('refuses what does not fit', () => {
    expectError(() => lowRankGramian(heat2d(3), { method: 'smith' }), 'UNSUPPORTED');
    expectError(() => lowRankGramian(heat2d(3), { shifts: [1] }), 'INVALID_ARGUMENT', /negative/);
    expectError(() => lowRankGramian(heat2d(3), { method: 'quadrature', shifts: [-1] }), 'INVALID_ARGUMENT');
    const unstable = ss({
      A: [
        [0.5, 1],
        [0, -1.5],
      ],
      B: [1, 1],
      C: [1, 0],
      sampleTime: 1,
    });
    expectError(() => lowRankGramian(unstable, { method: 'smith' }), 'UNSTABLE');
  });

  it('is empty without states, finite poles or inputs', () => {
    expect(lowRankGramian(ss({ A: [], B: [], C: [], D: [[1]] })).factor.cols).toBe(0);
    expect(lowRankGramian(dss({ E: [[0]], A: [[1]], B: [[1]], C: [[1]] })).factor.cols).toBe(0);
    expect(lowRankGramian(ss({ A: [[-1]], B: [[0]], C: [[1]] })).factor.cols).toBe(0);
  });
});

const freeMass = ss({
  A: [
    [0, 1, 0],
    [0, 0, 1],
    [0, 0, -2],
  ],
  B: [0, 0, 1],
  C: [1, 0, 0],
});
const plants = [
  ...sparseClasses.filter(({ system }) => system.sampleTime === 0),
  { name: 'a double integrator', system: freeMass },
  {
    name: 'a hidden unstable pole',
    system: ss({
      A: [
        [1, 0],
        [0, -2],
      ],
      B: [1, 1],
      C: [0, 1],
    }),
  },
];

describe.each(plants)('the Riccati equation of $name', ({ system: ordered }) => {
  const system = shuffled(ordered, 2, 2);
  const [A, E, { B, C }] = [toDense(system.A), toDense(massMatrix(system)), system];
  const { right } = spectralProjectors(system);

  it.each(['radi', 'newton', 'rational-krylov'])('is solved by %s', (method) => {
    const { factor, F, stable, warnings } = lowRankRiccati(system, { method });
    const drift = timesTranspose(transposeTimes(A, factor), transposeTimes(E, factor));
    const [cost, effort] = [square(transpose(multiply(C, right))), square(transpose(F))];
    expect({ stable, warnings }).toEqual({ stable: true, warnings: [] });
    expect(frobeniusNorm(subtract(add(add(drift, transpose(drift)), cost), effort))).toBeLessThan(
      1e-8 * (frobeniusNorm(cost) + frobeniusNorm(effort)),
    );
    const closed = poles(dss({ A: addProduct(A, 1, B, F), E, B, C })).finite;
    expect(Math.max(...closed.map(({ re }) => re))).toBeLessThan(0);
  });
});

describe('lowRankRiccati', () => {
  it('starts from a given feedback, if that stabilizes', () => {
    const system = oseenIndex2(6);
    const { F } = lowRankRiccati(system);
    const again = lowRankRiccati(system, { initialFeedback: F });
    expect(again.iterations).toBe(1);
    expectClose(again.F, F, 1e-8);
    expectError(() => lowRankRiccati(system, { initialFeedback: subtract(F, F) }), 'UNSTABLE', /u = F x/);
  });

  it('refuses a pole that no input reaches, and discrete time', () => {
    expectError(
      () =>
        lowRankRiccati(
          ss({
            A: [
              [0, 1],
              [1, 0],
            ],
            B: [1, -1],
            C: [1, 0],
          }),
        ),
      'UNCONTROLLABLE',
    );
    expectError(() => lowRankRiccati(piezoIndex2Discrete(10)), 'UNSUPPORTED');
  });
});
