import { expect, test } from 'vitest';
import {
  dss,
  impulseResponse,
  series,
  simulate,
  ss,
  stepResponse,
  tf,
  toRows,
  zpk,
} from '../../../src/index.js';
import { multiply } from '../../../src/linalg/arithmetic.js';
import { exponential } from '../../../src/linalg/exponential.js';
import { matrix } from '../../../src/linalg/input.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { constrainedMassSpring } from '../../../src/models/index.js';
import { polynomialProduct } from '../../../src/polynomial/scalar.js';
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

test.each([
  ['a lag behind a long delay', tf({ num: [0.1], den: [1, -0.9, ...Array(100).fill(0)], sampleTime: 1 })],
  ['forty equal lags', zpk({ zeros: [], poles: Array(40).fill(-1), gain: 1 })],
  ['six equal lags, sampled', zpk({ zeros: [], poles: Array(6).fill(0.9), gain: 1e-6, sampleTime: 0.1 })],
])('the default grid runs until %s has settled', (_, system) => {
  const step = values(stepResponse(system));
  expect(step.at(-1)).toBeCloseTo(1, 2);
  expect(step[Math.floor(step.length / 4)]).toBeLessThan(0.99);
  const impulse = values(impulseResponse(system));
  expect(Math.abs(impulse.at(-1))).toBeLessThan(0.01 * Math.max(...impulse));
});

test.each([1e2, 1e5, 1e8])(
  'the default grid shows a resonance %s times faster than the slowest pole',
  (fast) => {
    const resonance = tf({ num: [fast ** 2], den: [1, 0.2 * fast, fast ** 2] });
    const { times, response } = stepResponse(series(resonance, tf({ num: [1, 1.01], den: [1, 1] })));
    const overshoot = Math.exp((-0.1 * Math.PI) / Math.sqrt(0.99));
    expect(Math.abs(Math.max(...values({ response })) - 1 - overshoot)).toBeLessThan(0.02);
    expect(values({ response }).at(-1)).toBeCloseTo(1.01, 3);
    expect(times.length).toBeLessThan(2500);
    expect(times.every((time, k) => k === 0 || time > times[k - 1])).toBe(true);
  },
);

test('skipping samples gives the values of the difference equation', () => {
  const poles = [1, 2, 3, 4, 5].map((rate) => Math.exp(-0.01 * rate));
  const gain = poles.reduce((product, pole) => product * (1 - pole), 1);
  const den = polynomialProduct(...poles.map((pole) => [1, -pole]));
  let signal = Array(1001).fill(1);
  for (const pole of poles) {
    let state = 0;
    signal = signal.map((input) => [state, (state = pole * state + (1 - pole) * input)][0]);
  }
  const times = Array.from({ length: 21 }, (_, k) => k / 2);
  const got = values(stepResponse(tf({ num: [gain], den, sampleTime: 0.01 }), { times }));
  got.forEach((value, k) => expect(value).toBeCloseTo(signal[50 * k], 4));
});
