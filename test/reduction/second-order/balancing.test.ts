import { describe, expect, test } from 'vitest';
import { planReduction, poles, reduce, secondOrder } from '../../../src/index.js';
import { scale } from '../../../src/linalg/arithmetic.js';
import { transpose } from '../../../src/linalg/dense.js';
import { scaleMatrix } from '../../../src/linalg/sparse.js';
import { leastEigenvalue } from '../../../src/linalg/symmetric.js';
import { elasticPlate, springChain } from '../../../src/models/index.js';
import { balancingVariants } from '../../../src/reduction/second-order/variants.js';
import { changed, inOtherCoordinates, randomStructure, sweptError } from '../../support/second-order.js';

const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe('second-order balancing', () => {
  test('meets a tolerance, and keeps symmetry and definiteness', () => {
    const chain = springChain(40);
    const result = reduce(chain, { tolerance: 0.01 });
    expect(result).toMatchObject({ method: 'bt', stable: true, warnings: [], errorMeasure: 'absolute' });
    expect(result.model.coordinates).toBe(result.order);
    expect(result.order).toBeLessThan(22);
    for (const matrix of [result.model.M, result.model.D, result.model.K]) {
      expect(matrix).toEqual(transpose(matrix));
      expect(leastEigenvalue(matrix)).toBeGreaterThan(0);
    }
    const error = sweptError(chain, result.model, [1e-3, 100]);
    expect(error).toBeLessThan(0.01);
    expect(result.measuredError / error).toBeCloseTo(1, 1);
  });

  test.each([undefined, ...balancingVariants])('variant %s gives the model back at full order', (variant) => {
    const system = randomStructure(4);
    expect(sweptError(system, reduce(system, { variant, order: 4 }).model, [0.01, 100])).toBeLessThan(1e-10);
  });

  test.each([undefined, 'both', 'position', 'velocity'])('variant %s does not depend on units', (variant) => {
    const system = randomStructure(6, 2);
    const [plain, other] = [system, inOtherCoordinates(system)].map((one) =>
      reduce(one, { variant, order: 3 }),
    );
    expect(sweptError(plain.model, other.model, [0.01, 100])).toBeLessThan(1e-7);
  });

  test('does not depend on the unit of time', () => {
    const chain = springChain(20);
    const fast = changed(chain, {
      M: scaleMatrix(1e-18, chain.M),
      D: scaleMatrix(1e-9, chain.D),
      B: scale(1e-7, chain.B),
    });
    const [plain, other] = [chain, fast].map((one) => reduce(one));
    expect(other.order).toBe(plain.order);
    expect((1e7 * other.measuredError) / plain.measuredError).toBeCloseTo(1, 2);
  });

  test('says when a variant loses stability', () => {
    const system = changed(springChain(3), { B: [-2, 1, 0], C: [1, -1, -2] });
    const result = reduce(system, { variant: 'both', order: 1 });
    expect(poles(result.model).finite.some(({ re }) => re > 0)).toBe(true);
    expect([result.stable, codes(result)]).toEqual([false, ['STABILITY_LOST']]);
    expect(reduce(system, { order: 1 }).stable).toBe(true);
  });

  test('measures the true error of a large model', () => {
    const plate = elasticPlate(420, { damping: 'local' });
    const plan = planReduction(plate);
    for (const target of [{ order: 8 }, { relativeTolerance: 1e-3 }]) {
      const result = plan.reduce(target);
      expect(result).toMatchObject({ stable: true, warnings: [] });
      const ratio = result.measuredError / sweptError(plate, result.model, [100, 1e7], 400);
      expect(ratio).toBeGreaterThan(0.97);
      expect(ratio).toBeLessThan(2);
    }
  });

  test('keeps an undamped model undamped', () => {
    const chain = springChain(20, { damping: 'none' });
    const result = reduce(chain, { order: 8 });
    expect(result).toMatchObject({ stable: false, errorMeasure: 'damped', unstableOrder: 16, warnings: [] });
    expect(result.model.D.data.every((value) => value === 0)).toBe(true);
    const lowest = (system) => Math.min(...poles(system).finite.map(({ im }) => Math.abs(im)));
    expect(lowest(result.model) / lowest(chain)).toBeCloseTo(1, 4);
  });

  test.each([false, true])('keeps rigid-body modes, with lowRank %s', (lowRank) => {
    const plate = elasticPlate(60, { support: 'free' });
    const result = reduce(plate, { tolerance: 1e-9, lowRank });
    expect(result).toMatchObject({ stable: false, unstableOrder: 3, errorMeasure: 'band', warnings: [] });
    expect(sweptError(plate, result.model, [3e3, 1e7])).toBeLessThan(1e-9);
    expect(reduce(plate, { order: 1, lowRank })).toMatchObject({
      order: 3,
      warnings: [{ code: 'ORDER_ADJUSTED' }],
    });
  });

  test('keeps unstable poles', () => {
    const system = secondOrder({
      M: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      D: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      K: [
        [-50, 1, 0],
        [1, 2, 1],
        [0, 1, 90],
      ],
      B: [1e-3, 1, 1],
      C: [1e-3, 1, 1],
    });
    const result = reduce(system, { order: 2 });
    expect([result.unstableOrder, codes(result)]).toEqual([1, []]);
    expect(poles(result.model).finite.at(-1).re).toBeCloseTo(poles(system).finite.at(-1).re, 8);
    expect(() => reduce(system, { variant: 'both' })).toThrow(/Leave variant out/);
  });

  test('needs fewer coordinates within a band', () => {
    const chain = springChain(40);
    const result = reduce(chain, { tolerance: 1e-4, band: [0, 0.5] });
    expect(sweptError(chain, result.model, [1e-3, 0.5])).toBeLessThan(1e-4);
    expect(result.order).toBeLessThan(reduce(chain, { tolerance: 1e-4 }).order / 2);
  });
});
