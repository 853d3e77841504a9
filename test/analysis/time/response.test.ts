import { expect, test } from 'vitest';
import { dss, impulseResponse, simulate, ss, stepResponse, toRows } from '../../../src/index.js';
import { multiply } from '../../../src/linalg/arithmetic.js';
import { exponential } from '../../../src/linalg/exponential.js';
import { matrix } from '../../../src/linalg/input.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { constrainedMassSpring } from '../../../src/models/index.js';
import { expectClose, expectError, transferAt } from '../../support/oracle.js';
import { knownSystem, mixed } from '../../support/systems.js';

const values = ({ response }) => response.map(({ data }) => data[0]);
/** 1 / (s + 2) + 5 + 3 s */
const improper = (sampleTime = 0, pole = -2) =>
  mixed(
    dss({
      E: [
        [1, 0, 0],
        [0, 0, 1],
        [0, 0, 0],
      ],
      A: [
        [pole, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      B: [1, 0, -3],
      C: [1, 1, 0],
      D: 5,
      sampleTime,
    }),
    seededRandom(),
  );

test('the exponential of a rotation, and of a stiff matrix', () => {
  expectClose(
    exponential(
      matrix([
        [0, 40],
        [-40, 0],
      ]),
    ),
    [
      [Math.cos(40), Math.sin(40)],
      [-Math.sin(40), Math.cos(40)],
    ],
    1e-13,
  );
  expectClose(
    exponential(
      matrix([
        [-1, 0],
        [0, -1e14],
      ]),
    ),
    [
      [Math.exp(-1), 0],
      [0, 0],
    ],
    1e-14,
  );
  expectError(() => exponential(matrix(1e3)), 'OVERFLOW');
});

test('step and impulse responses of an improper system', () => {
  const times = [0, 0.1, 0.2, 1.5];
  const step = stepResponse(improper(), { times });
  expectClose(
    values(step),
    times.map((t) => 5 + (1 - Math.exp(-2 * t)) / 2),
    1e-12,
  );
  expectClose(values({ response: step.impulses }), [3], 1e-12);
  const impulse = impulseResponse(improper(), { times });
  expectClose(
    values(impulse),
    times.map((t) => Math.exp(-2 * t)),
    1e-12,
  );
  expectClose(values({ response: impulse.impulses }), [5, 3], 1e-12);
  expect(impulse.warnings).toMatchObject([{ code: 'IMPULSES' }]);
  expect(impulseResponse(ss({ A: -1, B: 1, C: 1 }))).toMatchObject({ impulses: [], warnings: [] });
});

test('the same in discrete time, where it is not causal', () => {
  const system = improper(0.1, 0.5);
  const times = [0, 0.1, 0.2, 0.7];
  expectClose(values(impulseResponse(system, { times })), [5, 1, 0.5, 0.5 ** 6], 1e-12);
  expectClose(values(stepResponse(system, { times })), [8, 9, 9.5, 10 - 0.5 ** 6], 1e-12);
  expectError(() => stepResponse(system, { times: [0.15] }), 'INVALID_ARGUMENT', /multiple/);
  expectError(() => simulate(system, { times: [0, 0.1], input: [1, 2] }), 'IMPROPER', /future/);
});

test.each([false, true])(
  'the automatic grid runs until the response has settled (discrete: %s)',
  (discrete) => {
    const { system, canonical } = knownSystem({ infiniteBlocks: [1, 2], proper: true, discrete });
    expectClose(
      stepResponse(system).response.at(-1),
      transferAt(canonical, { re: Number(discrete), im: 0 }),
      1e-2,
    );
    expect(stepResponse(ss({ A: 0, B: 1, C: 1 })).times.at(-1)).toBe(10);
  },
);

test('a ramp is followed exactly, with its derivative', () => {
  const times = [0, 0.3, 0.5, 2];
  const { outputs } = simulate(improper(), { times, input: times });
  expectClose(
    outputs,
    times.map((t) => t / 2 - (1 - Math.exp(-2 * t)) / 4 + 5 * t + 3),
    1e-12,
  );
  const held = simulate(ss({ A: 0, B: 1, C: 1 }), {
    times,
    input: [1, 2, 3, 4],
    hold: 'constant',
    initialState: [7],
  });
  expectClose(held.outputs, [7, 7.3, 7.7, 12.2], 1e-14);
  expectClose(
    simulate(ss({ A: 2, B: 1, C: 1, sampleTime: -1 }), {
      times: [0, 1, 2],
      input: [1, 1, 1],
      initialState: [1],
    }).outputs,
    [1, 3, 7],
    0,
  );
});

test('an initial state is made consistent with the constraints', () => {
  const chain = constrainedMassSpring(3);
  const first = simulate(chain, { times: [0, 1], initialState: [1, 0, 0, 0, 0, 0, 0], withStates: true });
  expect(first.warnings).toMatchObject([{ code: 'INITIAL_STATE_ADJUSTED' }]);
  const [start] = toRows(first.states);
  expectClose([start[0], start[2], start[3] - start[5]], [0.5, 0.5, 0], 1e-12);
  const again = simulate(chain, { times: [0, 1], initialState: start, withStates: true });
  expect(again.warnings).toEqual([]);
  expectClose(again.states, first.states, 1e-12);
  expectClose(multiply(chain.C, matrix(toRows(again.states)[1])), toRows(again.outputs)[1], 1e-12);
});

test('bad signals are named', () => {
  const system = ss({ A: 1, B: 1, C: 1 });
  expectError(() => simulate(system, { times: [0, 1], input: [1, 2, 3] }), 'SIZE_MISMATCH', /input/);
  expectError(() => simulate(system, { times: [0, 0] }), 'INVALID_ARGUMENT', /times\[1\]/);
  expectError(() => stepResponse(system, { finalTime: 1e4 }), 'OVERFLOW', /final time/);
});
