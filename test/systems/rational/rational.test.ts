import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import {
  dcGain,
  evaluate,
  fromPolynomialModel,
  hinfNorm,
  poles,
  reduce,
  ss,
  tf,
  toStateSpace,
  toTransferMatrix,
  toZeroPoleGain,
  zeros,
  zpk,
} from '../../../src/index.js';
import {
  abs,
  div,
  expectClose,
  expectError,
  expectSameTransfer,
  expectSameValues,
  mul,
  sub,
  transferAt,
} from '../../support/oracle.js';
import { rescaled } from '../../support/structured.js';
import { knownSystem, mixed } from '../../support/systems.js';

const real = (re) => ({ re, im: 0 });
const pair = (re, im) => [
  { re, im },
  { re, im: -im },
];
const horner = (p, s) => p.reduce((value, c) => sub(mul(value, s), real(-c)), real(0));
const fractionsAt = ({ num, den }, s) =>
  num.map((row, i) => row.map((p, j) => div(horner(p, s), horner(den[i][j], s))));
const factorsAt = ({ zeros, poles, gain }, s) =>
  gain.map((row, i) =>
    row.map((k, j) =>
      poles[i][j].reduce(
        (v, p) => div(v, sub(s, p)),
        zeros[i][j].reduce((v, z) => mul(v, sub(s, z)), real(k)),
      ),
    ),
  );
const point = { re: 0.31, im: 0.73 };
const improper = tf({
  num: [
    [
      [1, 0, 0],
      [1, 0],
    ],
    [0, 1],
  ],
  den: [
    [1, [1, -1]],
    [1, [1, 0]],
  ],
  inputNames: ['a', 'b'],
});
const butterworth = (order, cutoff) =>
  zpk({
    poles: Array.from({ length: order / 2 }, (_, k) => (Math.PI * (2 * k + 1)) / (2 * order)).flatMap(
      (angle) => pair(-cutoff * Math.sin(angle), cutoff * Math.cos(angle)),
    ),
    gain: cutoff ** order,
  });

describe('tf', () => {
  it('is realized minimally, with its labels', () => {
    const model = toStateSpace(improper);
    expect(model).toMatchObject({ states: 5, inputNames: ['a', 'b'] });
    expectClose(transferAt(model, point), fractionsAt(improper, point), 1e-13);
    expect(poles(improper).infiniteCount).toBe(2);
    expect(
      tf({
        num: [
          [1, 2],
          [2, 4],
        ],
        den: [1, 3, 2],
      }).states,
    ).toBe(2);
  });

  it('keeps a cancelled pole of a single fraction', () => {
    const system = tf({ num: [1, -1], den: [1, 0, -1] });
    expectSameValues(poles(system).finite, [1, -1], 1e-14);
    expectSameValues(zeros(system).finite, [1], 1e-14);
  });

  it('stays accurate far below the pole of an improper fraction', () => {
    const system = tf({ num: [1, 0, 0, 0], den: [1, 1e6] });
    expectClose(evaluate(system, [point]).response[0], fractionsAt(system, point), 1e-13);
  });

  it('is taken by analysis and reduction', () => {
    const system = tf({ num: 2, den: [1, 1001, 1000] });
    expect(hinfNorm(system).norm).toBeCloseTo(2e-3, 12);
    expect(reduce(system, { order: 1 }).model.states).toBe(1);
  });

  it('refuses bad input', () => {
    expectError(() => tf({ num: 1, den: [0, 0] }), 'INVALID_ARGUMENT', /den must not be/);
    expectError(() => tf({ num: [[1, [1, NaN]]] }), 'NOT_FINITE', /num\[0\]\[1\]\[1\]/);
    expectError(() => tf({ num: [[1, 2], [3]] }), 'RAGGED_ROWS');
    expectError(() => tf({ num: [[1, 2]], den: [[1], [1]] }), 'SIZE_MISMATCH');
    expectError(() => zpk({ poles: [{ re: 1, im: 1 }], gain: 1 }), 'INVALID_ARGUMENT', /conjugate/);
    expectError(() => zpk({ poles: [1] }), 'INVALID_ARGUMENT', /gain/);
  });
});

describe('zpk', () => {
  const lists = [
    [],
    [-3],
    [0, 2],
    pair(-1, 2),
    [-1, ...pair(0, 3)],
    [-4, -5, -6, ...pair(-2, 1), ...pair(1, 1)],
  ];
  it('is realized for every mix of real and complex roots', () => {
    for (const zeros of lists)
      for (const poles of lists) {
        const system = zpk({ zeros, poles, gain: -2.5 });
        expect(system.states).toBe(zeros.length > poles.length ? zeros.length + 1 : poles.length);
        expectClose(transferAt(toStateSpace(system), point), factorsAt(system, point), 1e-12);
      }
  });

  it.each([1e-6, 1, 1e6])('holds a filter of order 40 with the cutoff %d', (cutoff) => {
    const filter = butterworth(40, cutoff);
    const [value] = evaluate(filter, [{ re: 0, im: cutoff }]).response;
    expect(Math.hypot(...value.data)).toBeCloseTo(Math.SQRT1_2, 12);
    expectSameValues(poles(filter).finite, filter.poles[0][0], 1e-12);
  });
});

describe('conversions', () => {
  it.each([false, true])('give each entry in lowest terms, in any units (discrete: %s)', (discrete) => {
    for (let seed = 1; seed <= 6; seed++) {
      const known = knownSystem({
        seed,
        stable: 3,
        unstable: 1,
        infiniteBlocks: [[], [1], [3]][seed % 3],
        discrete,
      });
      const { system, time, inputs, outputs } = rescaled(known.system, known.random);
      const expected = transferAt(known.canonical, point);
      const plain = (rows) => rows.map((row, i) => row.map((z, j) => div(z, real(outputs[i] * inputs[j]))));
      const [factored, expanded] = [toZeroPoleGain(system), toTransferMatrix(system)];
      expectClose(plain(factorsAt(factored.model, mul(point, real(time)))), expected, 1e-8);
      expectClose(plain(fractionsAt(expanded.model, mul(point, real(time)))), expected, 1e-8);
      expect(expanded.model.sampleTime).toBe(system.sampleTime);
      expect(expanded.model.den[1][0]).toHaveLength(5);
      expectSameTransfer(toStateSpace(toTransferMatrix(known.system).model), known.canonical, 1e-7);
    }
  });

  it('keep integrators exact and make no false zeros', () => {
    const given = mixed(toStateSpace(tf({ num: 6, den: [1, 3, 0, 0] })), knownSystem({}).random);
    const { model } = toZeroPoleGain(given);
    expect(model.zeros).toEqual([[[]]]);
    expect(model.poles[0][0].map(abs).filter((size) => size === 0)).toHaveLength(2);
    expect(dcGain(model).gain.data[0]).toBe(Infinity);
  });

  it('cancel only on request, and find zero entries', () => {
    const system = ss({
      A: [
        [-1, 0],
        [0, 2],
      ],
      B: [
        [1, 0],
        [0, 1],
      ],
      C: [1, 0],
    });
    expect(toTransferMatrix(system).model).toMatchObject({
      num: [[[expect.closeTo(1)], [0]]],
      den: [[[1, 1], [1]]],
    });
    expectClose(toTransferMatrix(system, { minimal: false }).model.den[0][0], [1, -1, -2], 1e-14);
  });

  it('refuse coefficients that have lost the system', () => {
    const slow = zpk({ poles: [0.9991, 0.9992, 0.9993, 0.9994, 0.9995, 0.9996], gain: 1, sampleTime: 1 });
    expectError(() => toTransferMatrix(slow), 'ILL_CONDITIONED', /zpk/);
    expect(toTransferMatrix(butterworth(10, 1e3)).warnings).toEqual([]);
  });

  it('realize polynomial models', () => {
    // The first row of T and U has the common factor s + 5.
    const T = [
      [[1, 6, 5], 0],
      [1, [1, 0, 4]],
    ];
    const { model } = fromPolynomialModel({
      T,
      U: [[[1, 5]], [0]],
      V: [[0, 1]],
      W: [[[2, 0]]],
      sampleTime: 2,
    });
    const expected = sub(mul(real(2), point), div(real(1), horner([1, 1, 4, 4], point)));
    expectClose(transferAt(model, point), [expected], 1e-12);
    expect(model).toMatchObject({ states: 5, sampleTime: 2 });
    expectError(
      () =>
        fromPolynomialModel({
          T: [
            [
              [1, 0],
              [1, 0],
            ],
            [1, 1],
          ],
        }),
      'SINGULAR_PENCIL',
      /T is singular/,
    );
    expectError(() => fromPolynomialModel({ T, U: [[1]] }), 'SIZE_MISMATCH', /^U/);
  });
});

it('prints fractions', () => {
  expect(inspect(tf({ num: [2, 0], den: [1, -0.5, 3], sampleTime: 0.1 })).split('\n')).toEqual([
    'tf: 1 input, 1 output, discrete time (sample time 0.1 s)',
    '          2 z',
    '    ---------------',
    '    z^2 - 0.5 z + 3',
  ]);
  expect(inspect(zpk({ poles: [-1, -1, 0, ...pair(-1, 2)], gain: 3 }))).toContain(
    's (s + 1)^2 (s^2 + 2 s + 5)',
  );
  expect(inspect(improper)).toContain('from a to output 0:\n    s^2');
});
