import { describe, expect, it } from 'vitest';
import {
  dss,
  poles,
  ss,
  tf,
  toContinuousTime,
  toDiscreteTime,
  toStateSpace,
  toZeroPoleGain,
  zpk,
} from '../../../src/index.js';
import {
  div,
  expectClose,
  expectError,
  expectSameTransfer,
  expectSameValues,
  mul,
  sub,
  transferAt,
} from '../../support/oracle.js';
import { inOtherUnits, knownSystem } from '../../support/systems.js';

const real = (re) => ({ re, im: 0 });
const z = { re: 0.6, im: 0.9 };
const lag = ss({ A: -2, B: 3, C: 1, inputNames: ['u'], outputNames: ['y'] });

describe('toDiscreteTime', () => {
  it('gives the textbook equivalents of a lag and of a double integrator', () => {
    const decay = Math.exp(-0.2);
    const at = (system, method) => transferAt(toDiscreteTime(system, 0.1, { method }).model, z);
    expectClose(at(lag, 'zoh'), [div(real(1.5 * (1 - decay)), sub(z, real(decay)))], 1e-14);
    expectClose(at(lag, 'impulse'), [div(mul(real(0.3), z), sub(z, real(decay)))], 1e-14);
    const mass = tf({ num: 1, den: [1, 0, 0] });
    const fraction = (num) => transferAt(toStateSpace(tf({ num, den: [1, -2, 1] })), z);
    expectClose(at(mass, 'zoh'), fraction([0.005, 0.005]), 1e-13);
    expectClose(at(mass, 'foh'), fraction([1, 4, 1].map((value) => value / 600)), 1e-13);
    expectClose(at(mass, 'matched'), fraction([0.005, 0.005]), 1e-13);
    expect(toDiscreteTime(lag, 0.1).model).toMatchObject({
      sampleTime: 0.1,
      inputNames: ['u'],
      outputNames: ['y'],
    });
  });

  it('keeps the states where E is invertible', () => {
    const { model } = toDiscreteTime(dss({ A: -4, B: 6, C: 1, E: 2 }), 0.1);
    expectClose(model.B, [1.5 * (1 - Math.exp(-0.2))], 1e-14);
  });

  it('maps improper systems bilinearly without false poles', () => {
    const { system, canonical } = knownSystem({ stable: 3, infiniteBlocks: [1, 1, 2] });
    const { model } = toDiscreteTime(system, 0.5, { method: 'tustin', prewarpFrequency: 2 });
    expectClose(
      transferAt(model, { re: Math.cos(1), im: Math.sin(1) }),
      transferAt(canonical, { re: 0, im: 2 }),
      1e-11,
    );
    expect(poles(model).finite).toHaveLength(4);
    expectSameTransfer(toContinuousTime(model, { method: 'tustin', prewarpFrequency: 2 }).model, canonical);
    expectError(() => toDiscreteTime(system, 0.5), 'IMPROPER', /tustin/);
  });

  it('refuses bad input', () => {
    expectError(() => toDiscreteTime(lag), 'INVALID_ARGUMENT', /sampleTime/);
    expectError(() => toDiscreteTime(lag, 1, { prewarpFrequency: 1 }), 'INVALID_ARGUMENT', /tustin/);
    expectError(
      () => toDiscreteTime(lag, 1, { method: 'tustin', prewarpFrequency: 4 }),
      'INVALID_ARGUMENT',
      /Nyquist/,
    );
    expectError(() => toDiscreteTime(ss({ A: 1e3, B: 1, C: 1 }), 1), 'OVERFLOW');
    expectError(() => toContinuousTime(lag), 'INVALID_ARGUMENT', /already/);
  });
});

describe('toContinuousTime', () => {
  it.each(['zoh', 'foh', 'tustin'])('undoes %s, at any index and in any units', (method) => {
    for (let seed = 1; seed <= 4; seed++) {
      const known = knownSystem({
        seed,
        stable: 7,
        unstable: 2,
        infiniteBlocks: [[], [1, 3]][seed % 2],
        proper: true,
      });
      const sampled = toDiscreteTime(inOtherUnits(known.system, known.random), 0.3, { method }).model;
      const { model, warnings } = toContinuousTime(inOtherUnits(sampled, known.random), { method });
      expectSameTransfer(model, known.canonical, 1e-9);
      expect([model.sampleTime, warnings]).toEqual([0, []]);
    }
  });

  it('undoes matching', () => {
    const given = zpk({ zeros: [3], poles: [0, -1, -2, { re: -1, im: 2 }, { re: -1, im: -2 }], gain: 7 });
    const sampled = toDiscreteTime(given, 0.4, { method: 'matched' }).model;
    const { model } = toZeroPoleGain(toContinuousTime(sampled, { method: 'matched' }).model);
    expectSameValues(model.zeros[0][0], [3], 1e-9);
    expectClose(model.gain, [7], 1e-9);
  });

  it('doubles negative poles, and refuses a pole at zero', () => {
    const given = tf({ num: [1, 0.2], den: [1, 0.5, -0.25, -0.125], sampleTime: 0.1 });
    const { model, warnings } = toContinuousTime(given);
    expect([model.states, warnings[0].code]).toEqual([5, 'ORDER_ADJUSTED']);
    expectSameTransfer(toDiscreteTime(model, 0.1).model, toStateSpace(given), 1e-11);
    expectError(() => toContinuousTime(tf({ num: 1, den: [1, 0], sampleTime: 1 })), 'UNSUPPORTED', /z = 0/);
  });
});
