import { describe, expect, test } from 'vitest';
import { reduce, ss } from '../../../src/index.js';
import { scale } from '../../../src/linalg/arithmetic.js';
import { identity } from '../../../src/linalg/dense.js';
import { matrix } from '../../../src/linalg/input.js';
import { ab09ad, ab09bd, ab09cd, ab09fd, ab09gd, ab09hd } from '../../../src/routines/slicot.js';
import { expectClose, expectSameTransfer, transferAt } from '../../support/oracle.js';

const A = matrix([
  [-1, 2, 0, 0, 0],
  [-2, -1, 1, 0, 0],
  [0, 0, -3, 1, 0],
  [0, 0, 0, -5, 4],
  [1, 0, 0, -4, -6],
]);
const B = [
  [1, 0],
  [0, 1],
  [1, 1],
  [2, -1],
  [0, 3],
];
const C = [
  [1, 0, 2, -1, 1],
  [0, 1, -1, 1, 2],
];
const D = [
  [2, 0],
  [1, 3],
];
const I = identity(2);
const methods = {
  bt: { method: 'bt' },
  spa: { method: 'spa' },
  hna: { method: 'hna', keepFeedthrough: false },
  stochastic: { method: 'stochastic' },
};

// Gr(2) at order 3 from btamodred, spamodred, hnamodred and bstmodred of Octave's control package 3.4.0. Its discrete
// bstmodred is left out: it gives 0.32 for a first entry of 2.5.
describe.each([
  {
    system: ss({ A, B, C, D }),
    inputWeight: ss({ A: scale(-1, I), B: I, C: I, D: scale(0.5, I) }),
    octave: {
      bt: [2.451454127623, 0.91366066107277, 0.7351898829491, 3.8614723270896],
      spa: [2.4543742548741, 0.90863724986894, 0.71963993235488, 3.8639064462059],
      hna: [2.4312146174731, 0.89349543737427, 0.72394731560633, 3.8881343726603],
      stochastic: [2.4503968607382, 0.91163733081268, 0.74652437254311, 3.8596331022706],
      weighted: [2.4510764044507, 0.91258372650784, 0.73282459559736, 3.8680721849223],
    },
  },
  {
    system: ss({ A: scale(0.1, A), B, C, D, sampleTime: 1 }),
    inputWeight: ss({ A: scale(0.5, I), B: I, C: scale(0.25, I), D: I, sampleTime: 1 }),
    octave: {
      bt: [2.5259795033068, 2.2465824486801, 1.0935615762787, 5.1647333277634],
      spa: [2.5211950358259, 2.3484340561043, 1.0772398712946, 5.2988851513024],
      hna: [2.5013761662343, 2.2426912745813, 1.1086208859016, 5.1706938945534],
      weighted: [2.5298794846273, 2.2567460241157, 1.0966056361672, 5.1783922700809],
    },
  },
])('sample time $system.sampleTime', ({ system, inputWeight, octave }) => {
  test.each(Object.keys(octave))('%s agrees with Octave', (name) => {
    const options = methods[name] ?? { method: 'frequency-weighted', inputWeight };
    expectClose(
      transferAt(reduce(system, { ...options, order: 3 }).model, { re: 2, im: 0 }),
      octave[name],
      1e-11,
    );
  });

  test('the methods agree with the AB09 routines', () => {
    const { sampleTime } = system;
    const triple = { dico: sampleTime ? 'D' : 'C', nr: 3, a: system.A, b: B, c: C };
    const unstable = scale(sampleTime ? 2 : -1, system.A);
    const inner = { method: 'coprime', factors: 'inner' };
    for (const [routine, args, options] of [
      [ab09ad, triple, methods.bt],
      [ab09bd, { ...triple, d: D }, methods.spa],
      [ab09cd, { ...triple, d: D }, methods.hna],
      ...(sampleTime ? [] : [[ab09hd, { ...triple, d: D }, methods.stochastic]]),
      [ab09fd, { ...triple, a: unstable, jobcf: 'R' }, inner],
      [ab09gd, { ...triple, a: unstable, d: D, jobcf: 'R' }, { ...inner, matchDcGain: true }],
    ]) {
      const { a, b, c, d, hsv } = routine(args);
      const ours = reduce(ss({ A: args.a, B, C, D: args.d, sampleTime }), { ...options, order: 3 });
      expectClose(ours.hankelSingularValues, hsv, 1e-10);
      expectSameTransfer(ours.model, ss({ A: a, B: b, C: c, D: d, sampleTime }), 1e-9);
      expect(ours.order).toBe(3);
    }
  });
});
