// Decisions of the SLICOT bindings that must not follow the units of the data, and defaults that options imply.
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/linalg/random.js';
import * as slicot from '../../src/routines/slicot.js';
import { expectClose, expectError } from '../support/oracle.js';
import { balanced, inBasis } from './modes/balancing.js';
import {
  blockDiagonal,
  diagonal,
  expectNear,
  fromFunction,
  hstack,
  identity,
  invertible,
} from './modes/matrices.js';
import { multiply, response, scale, withPoles, zeros } from './modes/matrices.js';

const random = seededRandom(3);
const splitting = ['ab09ed', 'ab09hd', 'ab09id', 'ab09jd', 'ab09kd', 'ab09md', 'ab09nd'];
const withPorts = (a) => ({ a, b: random.matrix(a.rows, 1), c: random.matrix(1, a.rows), d: diagonal([50]) });
const argumentsOf = (name, { d, ...triple }) => (name === 'ab09md' ? triple : { ...triple, d });
const units = diagonal([1e9, 1, 1e-9, 1]);

describe.each(splitting)('%s', (name) => {
  const reduce = (system, more) => slicot[name]({ ...argumentsOf(name, system), ...more });

  it('finds the same stable part in any units of the states', () => {
    const chain = fromFunction(4, 4, (i, j) => (i === j ? -1 - i : Number(i < j)));
    for (const a of [chain, withPoles(random, 4).a]) {
      const system = withPorts(a);
      const expected = reduce(system, { nr: 1 });
      if (name !== 'ab09hd') expectNear(expected.hsv, balanced('C', system).values, 1e-8);
      for (const equil of ['S', undefined]) {
        const result = reduce(inBasis(system, units), { nr: 1, equil });
        expect([result.nr, result.ns]).toEqual([1, 4]);
        expectNear(response(result), response(expected), 1e-8);
      }
    }
  });

  it.each(['C', 'D'])('keeps a double pole on the boundary out of the stable part, with dico %s', (dico) => {
    const chain = fromFunction(2, 2, (i, j) => Number(i < j || (i === j && dico === 'D')));
    const a = blockDiagonal(chain, diagonal([-0.5, -0.8]));
    for (let round = 0; round < 20; round++) {
      const system = inBasis(withPorts(a), invertible(random, 4));
      for (const given of [system, inBasis(system, units)]) expect(reduce(given, { dico, nr: 3 }).ns).toBe(2);
    }
  });

  it('warns when it keeps a system that is unstable throughout', () => {
    const { nr, warnings } = reduce(withPorts(diagonal([1, 2, 3])), { nr: 1 });
    expect([nr, warnings.map(({ code }) => code)]).toEqual([3, ['ORDER_ADJUSTED']]);
  });
});

it('tb01kd finds the stable poles of a chain with large couplings', () => {
  const { a, b, c } = withPorts(fromFunction(3, 3, (i, j) => (i === j ? -1 - i : 1e9 * Number(i + 1 === j))));
  expect(slicot.tb01kd({ a, b, c }).ndim).toBe(3);
});

describe.each(['tg01jy', 'tg01ld', 'tg01md', 'tg01nd', 'tg01qd'])('%s', (name) => {
  it.each([1e-20, 1, 1e3, 1e20])('tells singular from regular pencils with entries near %s', (size) => {
    for (const n of [2, 3, 4, 4, 6, 9, 20]) {
      const ports = { b: random.matrix(n, 1), c: random.matrix(1, n) };
      // Whole numbers, so that the last column is exactly the sum of the others.
      const dependent = () => {
        const part = fromFunction(n, n - 1, () => Math.round(5 * random.normal()));
        return scale(
          2 ** Math.round(Math.log2(size)),
          hstack(
            part,
            multiply(
              part,
              fromFunction(n - 1, 1, () => 1),
            ),
          ),
        );
      };
      for (let round = 0; round < 5; round++)
        expectError(() => slicot[name]({ a: dependent(), e: dependent(), ...ports }), 'SINGULAR_PENCIL');
      const a = scale(size, blockDiagonal(zeros(1, 1), identity(n - 1)));
      const system = {
        a,
        e: scale(size, blockDiagonal(identity(n - 1), zeros(1, 1))),
        b: scale(size, ports.b),
        c: scale(size, ports.c),
      };
      expectClose(response(slicot[name](system)), response(system), 1e-9);
    }
  });
});

it.each(['sb02od', 'sg02ad'])('%s takes R = I when its factor is left out', (name) => {
  // 9 - 2 x - x^2 = 0.
  for (const more of name === 'sg02ad' ? [{ scal: 'G' }, { scal: 'N' }] : [{}])
    for (const weights of [
      { fact: 'D', q: 9 },
      { fact: 'B', q: 3 },
      { fact: 'C', q: 3 },
    ])
      expectClose(slicot[name]({ a: -1, b: 1, ...weights, ...more }).x, [Math.sqrt(10) - 1], 1e-13);
});

it.each(['tg01hd', 'tg01id', 'tg01jd', 'tg01jy'])(
  '%s keeps a minimal system whatever the size of each matrix',
  (name) => {
    const { a, b, c } = withPorts(withPoles(random, 4).a);
    const system = { a, e: invertible(random, 4), b, c };
    for (const key of Object.keys(system))
      for (const size of [1e-20, 1e20]) {
        const form = slicot[name]({ ...system, [key]: scale(size, system[key]) });
        expect(form.ncont ?? form.nobsv ?? form.nr).toBe(4);
        expectNear(response({ ...form, [key]: scale(1 / size, form[key]) }), response(system));
      }
  },
);
