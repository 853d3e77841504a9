// Models on the low-rank route whose responses are known in closed form.
import { describe, expect, test } from 'vitest';
import { logSpaced } from '../../../src/analysis/frequency/grid.js';
import { evaluate, planReduction, poles, reduce, secondOrder, ss, tf } from '../../../src/index.js';
import { complex } from '../../../src/linalg/complex.js';
import { block, columnRange, range, rowRange } from '../../../src/linalg/dense.js';
import { assemble } from '../../../src/linalg/sparse.js';
import { banded } from '../../../src/models/stencils.js';
import { abs, div, expectClose, expectSameValues, sub, transferAt } from '../../support/oracle.js';

const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** The sum of residue / (s - pole) + D. A pole that is not real stands for its pair, with a real residue. */
function fromModes(modes, { D = 0, sampleTime = 0 } = {}) {
  const [B, C, entries] = [[], [], []];
  for (const [{ re, im }, residue] of modes) {
    const [k, root] = [B.length, Math.sqrt(Math.abs(residue))];
    entries.push(
      [k, k, re],
      ...(im
        ? [
            [k + 1, k + 1, re],
            [k, k + 1, im],
            [k + 1, k, -im],
          ]
        : []),
    );
    B.push(root, ...(im ? [0] : []));
    C.push((im ? 2 : 1) * Math.sign(residue) * root, ...(im ? [0] : []));
  }
  const A = assemble(B.length, B.length, (put) => entries.forEach((entry) => put(...entry)));
  const terms = modes.flatMap(([pole, residue]) => [
    [pole, residue],
    ...(pole.im ? [[complex(pole.re, -pole.im), residue]] : []),
  ]);
  const at = (s) =>
    terms.reduce((total, [pole, residue]) => sub(total, div(complex(-residue), sub(s, pole))), complex(D));
  return { system: ss({ A, B, C, D, sampleTime }), at };
}
const errorAt = ({ at }, model, s) => abs(sub(at(s), transferAt(model, s)[0][0]));
const spread = (count: number, decades: number, power = 1) =>
  range(0, count).map((k) => [
    complex(-(10 ** ((decades * k) / count))),
    10 ** ((power * decades * k) / count) / count,
  ]);

describe('a model of 6000 states', () => {
  const known = fromModes([...spread(5998, 4), [complex(-0.3, 7), 0.1]], { D: 0.05 });
  const weight = tf({ num: [1e-2, 1], den: [1, 1] });

  test.each([
    { method: 'spa' },
    { method: 'stochastic', matchDcGain: true },
    { method: 'coprime', matchDcGain: true },
    { method: 'frequency-weighted', inputWeight: weight, matchDcGain: true },
    { method: 'frequency-limited', band: [1, 10], matchDcGain: true },
    { method: 'time-limited', timeWindow: [0, 3], matchDcGain: true },
    { method: 'modal', variant: 'match-dc' },
  ])('has its own DC gain after $method', (options) => {
    const { model, verified } = reduce(known.system, { ...options, order: 6 });
    expect(verified.dcGain).toBe(true);
    expect(errorAt(known, model, complex(0))).toBeLessThan(1e-12);
  });

  test.each([
    [{ method: 'frequency-limited', band: [1, 10] }, [1, 10], () => 1],
    [
      { method: 'frequency-weighted', outputWeight: weight },
      [1e-2, 1e5],
      (w) => Math.hypot(1, w / 100) / Math.hypot(1, w),
    ],
    [{ method: 'index-aware', innerMethod: 'hna' }, [1e-2, 1e5], () => 1],
  ])('meets a tolerance in the measure of %o', (options, band, weigh) => {
    const { model, measuredError, warnings } = reduce(known.system, { ...options, tolerance: 1e-5 });
    const error = Math.max(
      ...logSpaced(band, 200).map((w) => weigh(w) * errorAt(known, model, complex(0, w))),
    );
    expect(warnings).toEqual([]);
    expect(error).toBeLessThan(Math.min(1e-5, 1.01 * measuredError));
  });

  test('takes an option at its default value', () => {
    expect(reduce(known.system, { order: 4, balancingFree: false, matchDcGain: false })).toEqual(
      reduce(known.system, { order: 4 }),
    );
  });
});

test.each([0, 0.1])('spa matches the DC gain beside an integrator, with the sample time %d', (sampleTime) => {
  const inTime = ([{ re }, residue]) => [complex(sampleTime ? Math.exp(re / 50) : re), residue];
  const stable = spread(700, 2).map(inTime);
  const { system } = fromModes([...stable, inTime([complex(0), 1e-6])], { sampleTime });
  const { model, unstableOrder } = reduce(system, { method: 'spa', order: 3, lowRank: true });
  const rest = complex(Number(sampleTime > 0));
  expect(unstableOrder).toBe(1);
  const gain = fromModes(stable).at(rest).re;
  const part = {
    A: block(model.A, 0, 2, 0, 2),
    B: rowRange(model.B, 0, 2),
    C: columnRange(model.C, 0, 2),
    D: model.D,
  };
  expect(transferAt(part, rest)[0][0].re / gain).toBeCloseTo(1, 11);
});

test.each([
  [3, 1],
  [6, 1],
  [6, 2],
  [9, 1],
])(
  'a symmetric model over %i decades attains its bound without a warning (residues to the power %i)',
  (decades, power) => {
    const known = fromModes(spread(900, decades, power));
    const { model, errorBound, measuredError, warnings } = reduce(known.system);
    expect(warnings).toEqual([]);
    expect(measuredError).toBeLessThanOrEqual(errorBound);
    expect(errorAt(known, model, complex(0)) / errorBound).toBeCloseTo(1, 3);
  },
);

test.each([1, 1e6])('the evidence of lqg is in the units of the factors, at the gain %d', (gain) => {
  const system = ss({
    A: banded(12, [0, -2], [1, 1], [-1, 1]),
    B: range(0, 12).map((k) => Number(k === 0)),
    C: range(0, 12).map((k) => gain * Number(k === 3)),
  });
  const [dense, lowRank] = [false, true].map((lowRank) =>
    reduce(system, { method: 'lqg', order: 6, lowRank }),
  );
  expect(lowRank.errorBound / dense.errorBound).toBeLessThan(10);
  expect(lowRank.measuredError).toBeLessThanOrEqual(lowRank.errorBound);
});

describe('modal truncation', () => {
  const weak = range(0, 2400).map((k) => [complex(-1 - k), 1e-6]);
  const strong = [
    [complex(-700.5), 300],
    [complex(-2, 150), 1],
    [complex(-40.5), 10],
  ];
  const { system } = fromModes([...weak, ...strong]);
  const kept = (options) => {
    const result = reduce(system, { method: 'modal', ...options });
    expect(result.warnings).toEqual([]);
    return poles(result.model).finite;
  };

  test('keeps the dominant poles, not the slowest', () => {
    expectSameValues(kept({ order: 3 }), [complex(-2, 150), complex(-2, -150), -700.5], 1e-9);
    expectSameValues(kept({ tolerance: 1e-3 }), [complex(-2, 150), complex(-2, -150), -700.5, -40.5], 1e-9);
    expectSameValues(
      kept({ method: 'enhanced-modal', cutoff: 0.2 }),
      [complex(-2, 150), complex(-2, -150), -700.5],
      1e-9,
    );
  });

  test('keeps true poles where the surrogate has one for many', () => {
    const { model } = reduce(fromModes(range(0, 2400).map((k) => [complex(-1 - k), 1 / (1 + k)])).system, {
      method: 'modal',
      order: 5,
    });
    expectSameValues(poles(model).finite, [-1, -2, -3, -4, -5], 1e-9);
  });

  test('keeps the poles that are named, or nearest to some points', () => {
    expectSameValues(kept({ keep: [-12, -40.5] }), [-12, -40.5], 1e-9);
    expectSameValues(kept({ points: [-100.2, -2000], order: 3 }), [-100, -2000, -101], 1e-9);
  });

  test('finds every copy of a repeated pole', () => {
    const copies = fromModes(range(0, 2100).map((k) => [complex(-1 - Math.floor(k / 3)), 1])).system;
    const { model } = reduce(copies, { method: 'modal', points: [0], order: 6 });
    expectSameValues(poles(model).finite, [-1, -1, -1, -2, -2, -2], 1e-9);
  });

  test('says when it cannot be sure of the most dominant', () => {
    const flat = fromModes(range(0, 2100).map((k) => [complex(-1 - k), 1 + k + (k % 7)])).system;
    expect(codes(reduce(flat, { method: 'modal', order: 30 }))).toEqual(['NOT_CONVERGED']);
  });
});

test('a second-order plan does not remember the larger surrogate of an earlier question', () => {
  const n = 150;
  const chain = secondOrder({
    M: banded(n, [0, 1]),
    D: banded(n, [0, 0.03]),
    K: banded(n, [0, 2], [1, -1], [-1, -1]),
    B: range(0, n).map((k) => Number(k === 3)),
    C: range(0, n).map((k) => Number(k === 30)),
  });
  const plan = planReduction(chain, { lowRank: true });
  plan.reduce({ order: 40, verify: false });
  const [later, fresh] = [plan.reduce({ order: 5 }), reduce(chain, { lowRank: true, order: 5 })];
  expectClose(...[later, fresh].map(({ model }) => evaluate(model, [complex(0, 0.3)]).response[0]), 1e-9);
  expect(later.measuredError / fresh.measuredError).toBeCloseTo(1, 9);
});

test('a plan on an interpolant meets a tolerance below the default', () => {
  const known = fromModes(spread(700, 4));
  const { model, warnings } = planReduction(known.system, { method: 'interpolation' }).reduce({
    tolerance: 1e-8,
  });
  expect(warnings).toEqual([]);
  for (const w of logSpaced([0.1, 1e5], 30)) expect(errorAt(known, model, complex(0, w))).toBeLessThan(1e-8);
});

describe('what the low-rank route cannot settle', () => {
  test('every copy of a named pole is kept', () => {
    const { system } = fromModes([...spread(2100, 3), ...range(0, 9).map(() => [complex(-7.3), 1])]);
    const { model, warnings } = reduce(system, { method: 'modal', keep: [-7.3] });
    expect(warnings).toEqual([]);
    expect(model.states).toBe(9);
    expect(transferAt(model, complex(0))[0][0].re).toBeCloseTo(9 / 7.3, 9);
  });

  test('a region is decomposed densely, or its search says that it may lack poles', () => {
    const region = ({ re }) => re > -1.1;
    const small = reduce(fromModes(spread(300, 3)).system, { method: 'modal', region, lowRank: true });
    expect([small.order, codes(small)]).toEqual([5, []]);
    const large = reduce(fromModes(spread(5100, 300 / 50)).system, {
      method: 'modal',
      region,
      verify: false,
    });
    expect(codes(large)).toContain('NOT_CONVERGED');
  });

  test('a model of middle size with many unstable poles goes to the dense route', () => {
    const known = fromModes([...spread(420, 3), ...range(0, 110).map((k) => [complex(1 + k), 1])]);
    const { model, unstableOrder } = reduce(known.system, { method: 'spa', verify: false });
    expect(unstableOrder).toBe(110);
    expect(errorAt(known, model, complex(0))).toBeLessThan(1e-9);
  });
});

test('a second-order model in fast units has the error that its values show', () => {
  const rates = range(0, 20).map((k) => 1e6 * (k + 1) ** 1.5);
  const diagonal = (entry) => rates.map((rate, i) => rates.map((_, j) => (i === j ? entry(rate, i) : 0)));
  const system = secondOrder({
    M: diagonal(() => 1),
    D: diagonal((rate, k) => 2 * (0.02 + 0.01 * k) * rate),
    K: diagonal((rate) => rate ** 2),
    B: rates.map((_, k) => [Math.cos(k), Math.sin(2 * k + 1)]),
    C: [1, 3].map((step) => rates.map((_, k) => 1e12 * Math.cos(step * k + 1))),
  });
  const [checked, unchecked] = [true, false].map((verify) =>
    reduce(system, { method: 'spa', order: 7, verify }),
  );
  expect(checked.errorBound).toBe(unchecked.errorBound);
  const points = [...logSpaced([1e5, 1e10], 400), ...rates].map((w) => complex(0, w));
  const [whole, part] = [system, checked.model].map((one) => evaluate(one, points).response);
  const gaps = whole.map(({ data }, k) => Math.hypot(...data.map((value, j) => value - part[k].data[j])));
  expect(checked.measuredError / Math.max(...gaps)).toBeGreaterThan(0.7);
  expect(checked.measuredError / Math.max(...gaps)).toBeLessThan(1.1);
});

test('the error in a long window of time sees a fast oscillation', () => {
  // With one sample a period, as 1000 samples would be, the weak mode does not show at all.
  const [rate, residue] = [2 * Math.PI, 1e-3];
  const { system } = fromModes([
    [complex(-1), 1],
    [complex(-1e-6, rate), residue],
  ]);
  const { measuredError } = reduce(system, { method: 'time-limited', timeWindow: [0, 1000], order: 1 });
  expect(measuredError).toBeGreaterThan((0.98 * 2 * residue) / rate);
});
