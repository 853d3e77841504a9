import { expect, test } from 'vitest';
import { reduce, ss, tf } from '../../src/index.js';
import { diagonal, identity } from '../../src/linalg/dense.js';
import { heat2d, springChain } from '../../src/models/index.js';
import { declaredOptions } from '../../src/reduction/methods.js';
import { secondOrder } from '../../src/systems/second-order/construct.js';
import { expectError } from '../support/oracle.js';

const plant = ss({ A: diagonal([-1, -2, -9]), B: [1, 1, 1], C: [0.1, 0.2, 0.1], D: 0.1 });
const weight = tf({ num: [1, 2], den: [1, 1] });
const required = { gamma: 3, band: [0, 1], timeWindow: [0, 1], inputWeight: weight };

test.each(declaredOptions())('$name of $owner is checked before any work', ({ name, owner }) => {
  const onProgress = () => expect.unreachable('The work has begun.');
  const systems = [heat2d(4), springChain(4)];
  const errors = systems.map((system) => {
    try {
      return reduce(system, { method: owner, onProgress, [name]: 'many' });
    } catch (error) {
      return error;
    }
  });
  for (const { name } of errors) expect(name).toBe('DsysError');
  expect(errors.map(({ code }) => code)).toContain('INVALID_ARGUMENT');
});

test.each([
  { matchDcGain: true },
  { keepStability: true },
  { band: [0, 1] },
  { timeWindow: [0, 1] },
  { outputWeight: weight },
  { gamma: 3 },
  { regularization: 1e-3 },
  { mixed: true },
  { factors: 'inner' },
  { points: [1] },
  { cutoff: 1e-3 },
  { variant: 'match-dc' },
  { twoSided: false },
  { keepFeedthrough: false },
  { innerMethod: 'spa' },
  { method: 'soar' },
])('each remedy in the refusal of %o works', (options) => {
  let message = '';
  try {
    reduce(plant, options);
  } catch (error) {
    message = error.message;
  }
  const remedies = [...message.matchAll(/method: '([\w-]+)'(?: with (\w+))?/g)];
  expect(remedies.length).toBeGreaterThan(0);
  for (const [, method, more] of remedies)
    expect(
      reduce(plant, { ...options, method, ...(more && { [more]: required[more] }), order: 2 }).order,
    ).toBeGreaterThan(0);
});

test('a refusal proposes nothing where nothing would work', () => {
  expectError(
    () => reduce(plant, { timeStep: 1 }),
    'INVALID_ARGUMENT',
    /not take timeStep\. Leave that out\.$/,
  );
  expectError(() => reduce(plant, { gamma: 2, band: [0, 1] }), 'INVALID_ARGUMENT', /Leave that out\.$/);
});

test('an unstable result does not claim verified stability, and counts its poles', () => {
  const unstable = ss({ A: diagonal([1, -2, -9]), B: [1, 1, 1], C: [1, 2, 1] });
  expect(reduce(unstable, { order: 2 })).toMatchObject({ stable: false, unstableOrder: 1, warnings: [] });
  expect(reduce(unstable, { order: 2 }).verified).toEqual({});
  // The Pade approximant of (1 + 4 s) / ((1 + s) (1 + 2 s)) is 1 / (1 - s).
  const lead = tf({ num: [4, 1], den: [2, 3, 1] });
  const result = reduce(lead, { method: 'moments', points: [0], order: 1 });
  expect(result).toMatchObject({ stable: false, unstableOrder: 1, warnings: [{ code: 'STABILITY_LOST' }] });
});

test('rankTolerance decides which motions of a structure are rigid', () => {
  const soft = secondOrder({
    M: identity(3),
    D: diagonal([0.1, 0.1, 1]),
    K: [
      [1, -1, 0],
      [-1, 2, -1],
      [0, -1, 1 + 1e-11],
    ],
    B: [1, 1, 1],
    C: [1, 1, 1],
  });
  const notes = (rankTolerance) => reduce(soft, { order: 2, rankTolerance }).notes.join();
  expect(notes(undefined)).not.toMatch(/rigid/);
  expect(notes(1e-9)).toMatch(/1 rigid-body/);
});

test('irka takes as many steps on the full model as maxIterations allows', () => {
  const { notes, warnings } = reduce(heat2d(6), { method: 'irka', order: 5, maxIterations: 1 });
  expect([notes.at(-1), warnings[0].code]).toEqual([expect.stringMatching(/took 1 steps/), 'NOT_CONVERGED']);
});
