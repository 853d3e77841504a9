import { expect, test } from 'vitest';
import { bodeResponse, ss, structured, tf, toStateSpace, zpk } from '../../../src/index.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { mixed } from '../../support/systems.js';

const DEGREES = 180 / Math.PI;
const phaseAt = (system, frequencies) => bodeResponse(system, frequencies).phase.map(({ data }) => data[0]);

test.each([
  ['three integrators', [1], [1, 0, 0, 0], () => -270],
  ['two integrators and a lag', [1], [1, 1, 0, 0], (w) => -180 - DEGREES * Math.atan(w)],
  ['three differentiators', [1, 0, 0, 0], [1, 3, 3, 1], (w) => 270 - 3 * DEGREES * Math.atan(w)],
  ['a negative lag', [-1], [1, 1], (w) => 180 - DEGREES * Math.atan(w)],
  ['an unstable lag', [1], [1, -1], (w) => -180 + DEGREES * Math.atan(w)],
  ['an all-pass', [1, -2, 1], [1, 2, 1], (w) => -4 * DEGREES * Math.atan(w)],
  ['two equal undamped modes', [1], [1, 0, 2, 0, 1], (w) => (w > 1 ? -360 : 0)],
])('the phase of %s does not depend on the grid or the form', (_, num, den, right) => {
  const fraction = tf({ num, den });
  const realization = toStateSpace(fraction);
  for (const system of [fraction, realization, mixed(realization, seededRandom(1))])
    for (const w of [0.03, 0.7, 20]) expect(phaseAt(system, [w])[0]).toBeCloseTo(right(w), 3);
});

test('a sampled model turns once more for each step of delay, and a quarter for each sum', () => {
  const delayed = tf({ num: [0.1], den: [1, -0.9, ...Array(20).fill(0)], sampleTime: 0.5 });
  const summed = tf({ num: [1], den: [1, -3, 3, -1], sampleTime: 0.5 });
  for (const angle of [0.01, 1, 3]) {
    const lag = Math.atan2(Math.sin(angle), Math.cos(angle) - 0.9);
    for (const system of [delayed, toStateSpace(delayed)])
      expect(phaseAt(system, [2 * angle])[0]).toBeCloseTo(-DEGREES * (20 * angle + lag), 6);
    for (const system of [summed, toStateSpace(summed)])
      expect(phaseAt(system, [2 * angle])[0]).toBeCloseTo(-270 - 1.5 * DEGREES * angle, 4);
  }
});

test.each([0, 0.1])(
  'two frequencies are as many turns apart as a fine sweep counts, sample time %s',
  (sampleTime) => {
    const random = seededRandom(7);
    const pair = () => {
      const [re, im] = [(random.uniform() < 0.3 ? 1 : -1) * (0.2 + random.uniform()), 20 * random.uniform()];
      const [size, angle] = [Math.exp(re * sampleTime), im * sampleTime];
      const root = sampleTime ? { re: size * Math.cos(angle), im: size * Math.sin(angle) } : { re, im };
      return [root, { ...root, im: -root.im }];
    };
    const sweep = Array.from({ length: 1500 }, (_, k) => 0.02 * (k + 1));
    for (let trial = 0; trial < 10; trial++) {
      const [zeros, poles] = [2, 4].map((count) => Array.from({ length: count }, pair).flat());
      const system = zpk({ zeros, poles, gain: trial % 2 ? 1 : -1, sampleTime });
      const fine = phaseAt(system, sweep);
      const steps = fine.slice(1).map((angle, k) => Math.abs(angle - fine[k]));
      expect(Math.max(...steps)).toBeLessThan(45);
      expect(Math.abs(fine[0])).toBeLessThanOrEqual(180);
      expect(phaseAt(toStateSpace(system), [30])[0]).toBeCloseTo(fine.at(-1), 4);
    }
  },
);

test('with a delay the phase follows its neighbours', () => {
  const system = structured({
    K: [{ matrix: 1, power: 1 }, { matrix: 1 }],
    B: [{ matrix: 1, delay: 1 }],
    C: 1,
  });
  const sweep = Array.from({ length: 20 }, (_, k) => k + 1);
  expect(phaseAt(system, sweep).at(-1)).toBeCloseTo(-DEGREES * (20 + Math.atan(20)), 6);
});

test('forty lags at a gigahertz turn the phase forty times, though their zpk gain is beyond doubles', () => {
  const [n, rate] = [40, 1e9];
  const A = Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => rate * (Number(i === j + 1) - Number(i === j))),
  );
  const lags = ss({ A, B: A.map((_, i) => (i === 0 ? rate : 0)), C: [A.map((_, j) => Number(j === n - 1))] });
  const { phase } = bodeResponse(lags, [0.01 * rate, rate]);
  expect(phase[1].data[0]).toBeCloseTo(-45 * n, 6);
});
