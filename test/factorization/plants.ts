// The plants and checks that the tests of factors, inverses and null spaces share.
import { expect } from 'vitest';
import { poles, ss } from '../../src/index.js';
import { boundaryAt, largestEntry, transferAt } from '../support/oracle.js';
import { ofRank, times } from '../support/structured.js';
import { knownSystem } from '../support/systems.js';

export const point = { re: 0.43, im: 1.27 };
export const at = (system, s = point) => transferAt(system, s);
export const boundary = (system) => [0.37, 2.9].map((frequency) => boundaryAt(system, frequency));
const margin = (system, { re, im }) => (system.sampleTime === 0 ? -re : 1 - Math.hypot(re, im));
export const expectNoneUnstable = (system, values) =>
  expect(values.filter((value) => !(margin(system, value) > 0))).toEqual([]);
export function expectStableAndProper(system) {
  const found = poles(system);
  expect(found.infiniteCount).toBe(0);
  expectNoneUnstable(system, found.finite);
}
export const expectZero = (a, b) =>
  expect(largestEntry(times(a, b))).toBeLessThan(1e-9 * largestEntry(a) * largestEntry(b));
/** (s - zero) / (s - pole) */
export const section = (zero, pole, sampleTime = 0) =>
  ss({ A: pole, B: 1, C: pole - zero, D: 1, sampleTime });

/** Unstable, minimal but for non-dynamic modes, of every shape and both time domains; half of them improper. */
export const plants = [false, true].flatMap((discrete) =>
  [
    [2, 2, 2],
    [4, 2, 2],
    [2, 2, 3],
    [4, 2, 3],
  ].map(([outputs, rank, inputs], k) => {
    const infiniteBlocks = (k + Number(discrete)) % 2 ? [3, 1] : [1];
    const options = { seed: k + 1, stable: 3, unstable: 2, infiniteBlocks, discrete, outputs, inputs };
    const G = rank < Math.min(outputs, inputs) ? ofRank({ ...options, rank }) : knownSystem(options).system;
    const degree = (rank < Math.min(outputs, inputs) ? 7 : 5) + infiniteBlocks[0] - 1;
    return {
      G,
      rank,
      degree,
      name: `${outputs} x ${inputs}, ${discrete ? 'discrete' : 'continuous'}, index ${infiniteBlocks[0]}`,
    };
  }),
);
