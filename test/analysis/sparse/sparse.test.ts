// The analyses on sparse models of more than 2000 states, against closed forms and against small dense models.
import { describe, expect, test } from 'vitest';
import * as dsys from '../../../src/index.js';
import { complex, distance, modulus } from '../../../src/linalg/complex.js';
import { complexAt } from '../../../src/linalg/complex-matrix.js';
import { columnRange, fromFunction, hstack, range, vstack, zeros } from '../../../src/linalg/dense.js';
import { forEachNonzero } from '../../../src/linalg/sparse.js';
import { constrainedMassSpring, stokesFlow } from '../../../src/models/index.js';
import { reportPlots } from '../../../src/report/index.js';
import { massMatrix, toDenseSystem } from '../../../src/systems/state-space/system.js';
import { expectClose, expectError, expectSameValues } from '../../support/oracle.js';
import { shuffled } from '../../support/sparse-classes.js';
import {
  chainEntries,
  cooledRod,
  fromEntries,
  modalModel,
  modalValue,
  realModes,
} from '../../support/sparse-models.js';

const { compare, dss, hinfNorm, impulseResponse, linfNorm, modes, poles, simulate, stepResponse, summarize } =
  dsys;
const N = 2010;
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const bulk = realModes(N, 1);
const withPairs = (some) =>
  some.flatMap(({ re, im = 0 }) => (im ? [complex(re, im), complex(re, -im)] : [complex(re)]));

/** The same transfer function, with so many more states that nothing reaches or sees. */
function padded(system) {
  const n = system.states;
  const extended = (M, entry) => {
    const entries = range(0, N).map((k) => [n + k, n + k, entry]);
    forEachNonzero(M, (i, j, value) => entries.push([i, j, value]));
    return fromEntries(n + N, entries);
  };
  const { B, C, D, sampleTime } = system;
  const [A, E] = [extended(system.A, -0.5), extended(massMatrix(system), 1)];
  return dss({ A, E, B: vstack(B, zeros(N, B.cols)), C: hstack(C, zeros(C.rows, N)), D, sampleTime });
}

const improper = dss({
  A: [
    [-1, 2, 0, 0],
    [-2, -1, 0, 0],
    [0, 0, 1, 0],
    [0, 0, 0, 1],
  ],
  E: [
    [1, 0, 0, 0],
    [0, 1, 0, 0],
    [0, 0, 0, 1],
    [0, 0, 0, 0],
  ],
  B: [[1], [0], [1], [2]],
  C: [[1, 1, 1, 0]],
});
const small = {
  'index 2': stokesFlow(3),
  'index 3': constrainedMassSpring(6),
  improper,
  discrete: modalModel([{ re: 0.9 }, { re: -0.5, im: 0.8 }], 0.3),
  unstable: modalModel([{ re: -2 }, { re: 0.3, im: 4, weight: 0.1 }]),
};

describe('summarize', () => {
  test.each([
    [cooledRod(N, 0.05), true, 0, 'certificate'],
    [modalModel([...bulk, { re: 1e-3, im: 5, weight: 0 }]), false, 2, 'search'],
  ])('tells stability, and how it is known (%#)', (system, stable, unstableOrder, stabilityShownBy) => {
    expect(summarize(system)).toMatchObject({ stable, unstableOrder, stabilityShownBy, warnings: [] });
  });

  test('certifies a lightly damped structure by its energy', () => {
    const [M, D, K] = [
      [1, 0],
      [2e-4, -1e-4],
      [2, -1],
    ].map(([middle, side]) => fromEntries(1010, chainEntries(1010, middle, side)));
    const { B, C } = cooledRod(1010, 0);
    expect(summarize(dsys.secondOrder({ M, D, K, B, C }))).toMatchObject({
      stable: true,
      stabilityShownBy: 'certificate',
    });
  });
});

describe('the peak gain', () => {
  test('is found on a sharp resonance that holds little of the residual', () => {
    const all = [...bulk, { re: -1e8, weight: 1e3 }, { re: -7e-7, im: 7, weight: 3e-3 }];
    const tip = Math.max(...range(-500, 501).map((k) => modulus(modalValue(all, complex(0, 7 + 2e-10 * k)))));
    const { norm, frequency, warnings } = hinfNorm(modalModel(all));
    expect([norm / tip, frequency, warnings]).toEqual([expect.closeTo(1, 6), expect.closeTo(7, 5), []]);
  });

  test.each(Object.keys(small))('is that of the dense method: %s', (name) => {
    for (const norm of [hinfNorm, linfNorm]) {
      const [got, right] = [padded(small[name]), small[name]].map((system) => norm(system));
      expect(got).toMatchObject({ infiniteBecause: right.infiniteBecause, warnings: [] });
      if (right.infiniteBecause) expect(got.frequency).toBe(right.frequency);
      else expect(got.norm / right.norm).toBeCloseTo(1, 7);
    }
  });

  test('is infinite at an undamped pole, unless that is hidden', () => {
    const [seen, hidden] = [1e-3, 0].map((weight) =>
      linfNorm(padded(modalModel([{ re: -1 }, { re: 0, im: 3, weight }]))),
    );
    expect(seen).toMatchObject({ norm: Infinity, frequency: expect.closeTo(3, 8) });
    expect([hidden.norm, codes(hidden)]).toEqual([expect.closeTo(1, 8), ['HIDDEN_MODES']]);
  });
});

describe('some poles and zeros', () => {
  const rodPole = (n, leak) => (k) => complex(-leak - 4 * Math.sin((k * Math.PI) / (2 * n + 2)) ** 2);
  const oscillators = range(0, 1010).map((k) => ({ re: -0.01, im: 1 + Math.floor(k / 5) }));
  const expectFound = ({ finite, warnings }, right) => {
    expect(warnings).toEqual([]);
    expectSameValues(finite, right, 1e-9);
  };

  test('come with every copy', () => {
    const found = poles(shuffled(modalModel(oscillators), 1, 10), {
      near: [complex(0, 3.1), complex(-0.01, -40)],
      count: 5,
    });
    expectFound(found, withPairs(oscillators.filter(({ im }) => im === 3 || im === 40)));
  });

  test('are ranked by true distance', () => {
    const pairs = [
      { re: -0.1, im: 15 },
      { re: -0.1, im: 17 },
    ];
    expectFound(
      poles(modalModel([...bulk, ...pairs]), { near: [complex(0, 10)], count: 2 }),
      withPairs(pairs),
    );
  });

  test('are told apart in a cluster', () => {
    expectFound(poles(cooledRod(N, 0.05), { near: [0], count: 4 }), range(1, 5).map(rodPole(N, 0.05)));
  });

  test('fill a band or a region', () => {
    const system = modalModel(oscillators);
    const right = withPairs(oscillators.filter(({ im }) => im === 1 || im === 2));
    expectFound(poles(system, { band: [0.5, 2.5] }), right);
    expectFound(poles(system, { region: { re: [-1, 1], im: [-2.5, -0.5] } }), right);
    expectFound(poles(system, { region: { re: [2, 6], im: [0, 4] } }), []);
  });

  test('fill a band in discrete time', () => {
    const ring = range(0, 1010).map((k) => ({
      re: 0.999 * Math.cos(0.003 * (k + 1)),
      im: 0.999 * Math.sin(0.003 * (k + 1)),
    }));
    expectFound(poles(modalModel(ring, 0.1), { band: [1, 1.3] }), withPairs(ring.slice(33, 43)));
  });

  test('of a constrained model are those of the dense method', () => {
    const [system, near] = [constrainedMassSpring(6), [complex(0, 1)]];
    expectFound(poles(padded(system), { near, count: 2 }), poles(system, { near, count: 2 }).finite);
  });

  test('include the zeros of a rod, which are the poles of the rod without its port', () => {
    expectFound(dsys.zeros(cooledRod(N, 0), { near: [0], count: 3 }), range(1, 4).map(rodPole(N - 1, 0)));
    expectError(() => dsys.zeros(cooledRod(N, 0, [0, 1]), { near: [0] }), 'UNSUPPORTED', /square/);
  });

  test.each([
    { near: [0], band: [1, 2] },
    { band: [1, 2], count: 3 },
    { band: [1, Infinity] },
    { region: { re: [0, 1] } },
    { near: ['x'] },
  ])('refuse %j', (options) => expectError(() => poles(improper, options), 'INVALID_ARGUMENT'));
});

describe('modes', () => {
  const ringing = [
    { re: -0.1, im: 4, weight: 1 },
    { re: -0.01, im: 6, weight: 0.1 },
    { re: -0.5, im: 9, weight: 3 },
    { re: -1e-3, im: 30 },
  ];

  test.each([20, N])('are ranked by dominance within the band, beside %i real poles', (count) => {
    const system = modalModel([...ringing, ...realModes(count, 1)]);
    const stateNames = range(0, system.states).map((k) => `x${k}`);
    const found = modes(shuffled(system, 2), { band: [1, 10], count: 3 });
    expect(found.warnings).toEqual([]);
    found.modes.forEach(({ pole, frequencyHz, dampingRatio, dominance }, k) => {
      const { re, im, weight } = ringing[[2, 0, 1][k]];
      expect(distance(pole, complex(re, im))).toBeLessThan(1e-10);
      const right = [im / 2 / Math.PI, -re / Math.hypot(re, im), weight ** 2 / 2 / -re];
      expect([frequencyHz, dampingRatio, dominance]).toEqual(right.map((x) => expect.closeTo(x, 7)));
    });
    expect(found.modes).toHaveLength(3);
    const [{ shape, participants }] = modes(system, {
      count: 1,
      shapes: true,
      participants: 2,
      stateNames,
    }).modes;
    expect(participants.map(({ name }) => name).sort()).toEqual(['x6', 'x7']);
    expect(participants[0].share).toBeCloseTo(0.5, 7);
    expect([5, 6, 7].map((i) => modulus(complexAt(shape, i, 0)))).toEqual(
      [0, 1, 1].map((x) => expect.closeTo(x, 7)),
    );
  });

  test('of a rod are true ones, though its small model has none of them', () => {
    const n = 2010;
    const rod = dsys.ss({
      A: fromEntries(n, chainEntries(n, -2)),
      B: fromFunction(n, 1, () => 1),
      C: fromFunction(1, n, () => 1),
    });
    const rates = modes(rod, { count: 6 }).modes.map(({ pole }) => -pole.re);
    rates.forEach((rate, k) =>
      expect(rate / (4 * Math.sin(((2 * k + 1) * Math.PI) / (2 * n + 2)) ** 2)).toBeCloseTo(1, 8),
    );
    expect(rates).toHaveLength(6);
  });

  test('of a repeated pole come with a warning', () => {
    expect(codes(modes(modalModel([ringing[0], ringing[0]])))).toEqual(['ILL_CONDITIONED']);
  });

  test('in discrete time have the frequency of the sampled motion', () => {
    const [{ frequencyHz, dampingRatio }] = modes(modalModel([{ re: 0, im: 0.5 }], 0.1)).modes;
    expect([frequencyHz, dampingRatio]).toEqual(
      [2.5, Math.LN2 / Math.hypot(Math.LN2, Math.PI / 2)].map((x) => expect.closeTo(x, 12)),
    );
  });
});

describe.each(Object.keys(small))('in time, the model %s', (name) => {
  const system = toDenseSystem(small[name], 'The test');
  const large = padded(system);
  const times = range(0, 8).map((k) => 0.3 * k);
  const joined = (matrices) => hstack(zeros(system.outputs, 0), ...matrices);

  test.each([stepResponse, impulseResponse])('has the response of the dense method (%#)', (respond) => {
    const [got, right] = [large, system].map((model) => respond(model, { times }));
    expectClose(joined(got.response), joined(right.response), 1e-6);
    expect([got.impulses.length, codes(got)]).toEqual([right.impulses.length, codes(right)]);
  });

  test.each(['linear', 'constant'])('is simulated alike, with a %s hold', (hold) => {
    const input = fromFunction(times.length, system.inputs, (k, j) => Math.cos(k + j));
    const uneven = system.sampleTime ? times : times.map((time) => time + 0.3 * time ** 2);
    const [got, right] = [large, system].map((model) => {
      const initialState = range(0, model.states).map((k) => (k < system.states ? Math.sin(k + 1) : 0));
      return simulate(model, { times: uneven, input, hold, initialState, withStates: true });
    });
    expectClose(got.outputs, right.outputs, 1e-6);
    expectClose(columnRange(got.states, 0, system.states), right.states, 1e-6);
    expect(codes(got)).toEqual(codes(right));
  });
});

test('a stiff step response settles on times of its own, and is right at each', () => {
  const all = realModes(N, 5);
  const { times, response } = stepResponse(modalModel(all));
  const exact = (t) => all.reduce((total, { re }) => total - Math.expm1(re * t) / N, 0);
  expect(Math.max(...response.map((y, k) => Math.abs(y.data[0] - exact(times[k]))))).toBeLessThan(1e-6);
  expect(response.at(-1).data[0]).toBeCloseTo(1, 3);
});

test('a faint unstable mode is not damped away by long steps', () => {
  const { response } = stepResponse(padded(modalModel([{ re: -1 }, { re: 1, weight: 1e-8 }])), {
    times: [40],
  });
  expect(response[0].data[0] / (1 + 1e-16 * Math.expm1(40))).toBeCloseTo(1, 4);
});

test('compare looks only within a band', () => {
  const [first, second] = [1, 0].map((share) =>
    modalModel([{ re: -1 }, { re: -0.01, im: 3, weight: share }, { re: -0.01, im: 30, weight: 10 * share }]),
  );
  const { difference, frequency } = compare(first, second, { band: [1, 10] });
  expect([difference, frequency]).toEqual([expect.closeTo(50, 0), expect.closeTo(3, 2)]);
  expectError(() => compare(first, second, { band: [1, 2], frequencies: [1] }), 'INVALID_ARGUMENT');
});

test('the report draws the poles and the step response of a large original', () => {
  const original = cooledRod(N, 0.001);
  const plots = reportPlots(original, dsys.reduce(original, { order: 4 }));
  const [map, step] = ['poles', 'step'].map((name) => plots.find((plot) => plot.name === name));
  expect([map.svg, step.caption]).toEqual([
    expect.stringContaining('original'),
    expect.stringContaining('original is solid'),
  ]);
});
