import { describe, expect, test } from 'vitest';
import { multiply, scaleColumns, subtract } from '../../src/linalg/arithmetic.js';
import { identity } from '../../src/linalg/dense.js';
import { determinant } from '../../src/linalg/lu.js';
import { frobeniusNorm, maxAbs } from '../../src/linalg/norms.js';
import {
  approximateGcdDegree,
  commonRootMuMatrix,
  factorResultant,
  gcdStrength,
  nearestCommonFactor,
  optimalGcd,
  polynomialGcd,
  squareFreeFactorization,
  subresultants,
  sylvesterMatrix,
} from '../../src/polynomial/index.js';
import { convolve, drawer, list, plus, relativeGap, valueOf, withRoots } from './support.js';

/** The distance between the directions of two coefficient vectors. */
function angle(a: number[], b: number[]): number {
  if (a.length !== b.length) return Infinity;
  const ratio = Math.hypot(...a) / Math.hypot(...b);
  return Math.min(...[ratio, -ratio].map((factor) => Math.hypot(...plus(a, b, factor)))) / Math.hypot(...a);
}

function planted(seed: number, degree: number, common: number, count: number, noise: number) {
  const draw = drawer(seed);
  const factor = draw(common);
  const set = list(count, (k) => plus(convolve(factor, draw(degree - common - k)), draw(degree - k), noise));
  return { factor, set };
}

describe.each([
  [5, 2, 2],
  [12, 1, 4],
  [20, 7, 3],
  [35, 30, 2],
  [50, 1, 2],
  [50, 10, 2],
  [50, 25, 3],
])('degree %i with a common factor of degree %i, %i polynomials', (degree, common, count) => {
  test.each([0, 1e-11, 1e-8])('polynomialGcd recovers it under noise of %d', (noise) => {
    for (const seed of [1, 2, 3]) {
      const { factor, set } = planted(seed, degree, common, count, noise);
      const { gcd, cofactors } = polynomialGcd(set, noise ? { rankTolerance: 1000 * noise } : {});
      expect(angle(gcd, factor)).toBeLessThan(1e-13 + 30 * noise);
      set.forEach((p, k) => expect(angle(convolve(gcd, cofactors[k]), p)).toBeLessThan(1e-13 + 1000 * noise));
    }
  });

  test.each([1e-8, 1e-4])('optimalGcd recovers it, and its degree, under noise of %d', (noise) => {
    const { factor, set } = planted(4, degree, common, count, noise);
    const { strength } = gcdStrength(set, factor);
    const found = optimalGcd(set, { tolerance: strength });
    expect(angle(found.gcd, factor)).toBeLessThan(30 * noise);
    expect(found.strength).toBeLessThan(strength);
    expect(found.strength).toBeGreaterThanOrEqual(found.lowerBound);
    expect(found.warnings).toEqual([]);
  });
});

describe('polynomialGcd', () => {
  test.each(['pencil', 'echelon', 'subresultant', 'eres'] as const)('%s finds planted factors', (method) => {
    for (const seed of [1, 2, 3, 4]) {
      const { factor, set } = planted(seed, 6, seed - 1, 2, 0);
      expect(angle(polynomialGcd(set, { method }).gcd, factor)).toBeLessThan(1e-12);
    }
  });

  test.each([1e-12, 1, 1e12])('keeps widely spread roots apart in the unit %d', (unit) => {
    const scaled = (...roots) => withRoots(roots.map((root) => root * unit));
    const factor = scaled(-1e-4, -3, -2e5);
    const set = [
      convolve(factor, scaled(-1e-3, -2e-3, -1e4, -50), [1e30]),
      convolve(factor, scaled(-3e-3, -5e-5, -7e4)),
    ];
    expect(relativeGap(polynomialGcd(set).gcd, factor)).toBeLessThan(1e-12);
  });

  test('is not misled by a Sylvester matrix that is nearly singular', () => {
    const set = [1, 1.5].map((first) => withRoots(list(10, (k) => -first - k)));
    const { singularValues } = approximateGcdDegree(set, { tolerance: 1 });
    expect(singularValues.at(-1) / singularValues[0]).toBeLessThan(1e-10);
    expect(polynomialGcd(set).gcd).toEqual([1]);
  });

  test('survives mixing, zero members and multiple roots', () => {
    const factor = withRoots([1, 1, 1, 2, 2]);
    const [a, b] = [convolve(factor, withRoots([1, 3])), convolve(factor, withRoots([2, -1]))];
    const found = polynomialGcd([plus(a, b, 2), [0], plus(a, b, -3)]);
    expect(relativeGap(found.gcd, factor)).toBeLessThan(1e-10);
    expect(found.cofactors[1]).toEqual([0]);
    expect([polynomialGcd([[2, 4]]).gcd, polynomialGcd([[2, 4], [3]]).gcd]).toEqual([[1, 2], [1]]);
  });

  test('warns when the tolerance decides', () => {
    const { warnings } = polynomialGcd([withRoots([1, 2]), withRoots([1 + 1e-9, 3])]);
    expect(warnings.map(({ code }) => code)).toEqual(['NARROW_RANK_DECISION']);
  });
});

describe('resultants', () => {
  test('the Sylvester matrix factors through the divisor', () => {
    const { set } = planted(5, 7, 2, 3, 0);
    const { reduced, theta, phi, phiHat } = factorResultant(set.toReversed());
    expect(maxAbs(subtract(multiply(reduced, theta), sylvesterMatrix(set)))).toBeLessThan(1e-13);
    expect(maxAbs(subtract(multiply(phiHat, phi), identity(13)))).toBeLessThan(
      1e-14 * maxAbs(phi) * maxAbs(phiHat),
    );
    expect(
      factorResultant([
        [1, 1, 0],
        [1, 0],
      ]).phi,
    ).toBeNull();
  });

  test('the first subresultant is the product of the differences of the roots', () => {
    const [resultant] = subresultants(withRoots([1, 2, 4]), withRoots([-1, 3]));
    expect(Math.abs(resultant)).toBeCloseTo(2 * 3 * 5 * 2, 10);
  });

  test('det(I - M Delta) is the relative change of the resultant', () => {
    const [a, b, change] = [withRoots([1, 2, 4]), withRoots([-1, 3]), drawer(1)(4)];
    const { M, blockSizes } = commonRootMuMatrix(a, b);
    const MDelta = scaleColumns(
      M,
      blockSizes.flatMap((size, k) => list(size, () => change[k])),
    );
    const ratio =
      subresultants(plus(a, change.slice(0, 3)), plus(b, change.slice(3)))[0] / subresultants(a, b)[0];
    expect(determinant(subtract(identity(12), MDelta))).toBeCloseTo(ratio, 11);
  });
});

describe('strength', () => {
  test('is the change of the Sylvester matrix, and least for least squares', () => {
    const { factor, set } = planted(6, 8, 3, 3, 1e-2);
    const { strength, perturbations } = gcdStrength(set, convolve(factor, [-7]));
    const moved = set.map((p, k) => plus(p, perturbations[k], -1));
    expect(frobeniusNorm(subtract(sylvesterMatrix(set), sylvesterMatrix(moved)))).toBeCloseTo(strength, 13);
    expect(gcdStrength(moved, factor).strength).toBeLessThan(1e-13);
    expect(gcdStrength(set, factor, { method: 'leadingCoefficients' }).strength).toBeGreaterThan(strength);
  });

  test('the best root is that of a scan of the real line, for few and for many polynomials', () => {
    for (const [seed, count] of [
      [1, 2],
      [2, 2],
      [3, 3],
      [4, 12],
    ]) {
      const draw = drawer(seed);
      const set = list(count, () => draw(5));
      const scan = list(4000, (k) => Math.tan(((k + 0.5) * Math.PI) / 4000)).map((x) =>
        Math.sqrt(
          (5 * set.reduce((total, p) => total + valueOf(p, x) ** 2, 0)) /
            valueOf(
              list(6, () => 1),
              x * x,
            ),
        ),
      );
      const { strength, optimum } = optimalGcd(set, { degree: 1 });
      expect(strength / Math.min(...scan)).toBeCloseTo(1 - 2e-5, 4);
      expect(optimum).toBe('global');
    }
  });

  test('says when an odd degree cannot follow a complex pair', () => {
    const found = optimalGcd(
      [
        [1, 0, 1],
        [1, 0, 1.01],
      ],
      { degree: 1 },
    );
    expect(found).toMatchObject({ gcd: [1], rootsAtInfinity: 1, strength: expect.closeTo(2, 12) });
    expect(found.warnings[1].message).toMatch(/degree 2 has the lower strength 0.00705/);
  });

  test('the leading coefficients method sets roots at 0 aside', () => {
    const set = [
      [1, 3, 2.001, 1e-4],
      [1, 4, 3, -1e-4],
    ];
    const { gcd, strength } = optimalGcd(set, { tolerance: 0.01, method: 'leadingCoefficients' });
    expect(gcd).toEqual([1, expect.closeTo(1, 2), 0]);
    expect(strength).toBeLessThan(0.01);
  });

  test('the nearest common factor is no worse than any real root, and divides', () => {
    for (const seed of [1, 2]) {
      const pair = [4, 3].map((degree) => drawer(seed + 10 * degree)(degree).with(0, 1));
      const cost = (x) =>
        Math.max(...pair.map((p) => Math.abs(valueOf(p, x)) / valueOf(p.slice(1).fill(1), Math.abs(x))));
      const { distance, factor, perturbed } = nearestCommonFactor(pair[0], pair[1]);
      expect(distance).toBeLessThanOrEqual(Math.min(...list(5000, (k) => cost(k / 500 - 5))));
      expect(Math.max(...pair.flatMap((p, k) => plus(p, perturbed[k], -1)).map(Math.abs))).toBeCloseTo(
        distance,
        13,
      );
      expect(gcdStrength(perturbed, factor).strength).toBeLessThan(1e-13);
    }
  });
});

describe('squareFreeFactorization', () => {
  const powers = (factors, counts) =>
    convolve(...factors.flatMap((factor, k) => list(counts[k], () => factor)));

  test.each([
    [
      [
        [1, -1],
        [1, -2],
        [1, -3],
        [1, -4],
      ],
      [20, 15, 10, 5],
    ],
    [
      [
        [1, 1e3],
        [1, 1e-3],
        [1, 1, 1],
      ],
      [4, 3, 2],
    ],
    [
      [drawer(1)(10).with(0, 1), drawer(2)(30).with(0, 1)],
      [2, 1],
    ],
  ])('recovers multiple roots to nearly full accuracy (%#)', (factors, multiplicities) => {
    const found = squareFreeFactorization(convolve([-3], powers(factors, multiplicities)));
    expect(found).toMatchObject({ multiplicities, leadingCoefficient: -3 });
    factors.forEach((factor, k) => expect(relativeGap(found.factors[k], factor)).toBeLessThan(1e-11));
  });

  test('merges clusters by a tolerance or a pattern alike', () => {
    const p = convolve([1, 2, 5], [1, 2.001, 5], withRoots([1, 1.001, 0.999, -7]));
    const found = squareFreeFactorization(p, { rankTolerance: 1e-5 });
    expect(found.multiplicities).toEqual([3, 2, 1]);
    expect(Math.hypot(...plus(p, powers(found.factors, [3, 2, 1]), -1))).toBeCloseTo(found.error, 11);
    const imposed = squareFreeFactorization(p, { multiplicities: [1, 2, 2, 3] });
    expect(relativeGap(imposed.factors.flat(), found.factors.flat())).toBeLessThan(1e-6);
    expect(squareFreeFactorization(5)).toMatchObject({ factors: [], leadingCoefficient: 5, error: 0 });
  });
});

test.each([
  ['INVALID_ARGUMENT', () => polynomialGcd([1, 2, 3])],
  ['INVALID_ARGUMENT', () => polynomialGcd([[0], [0]])],
  ['NOT_FINITE', () => polynomialGcd([[1, NaN], [1]])],
  ['TOO_LARGE', () => polynomialGcd([list(300, () => 1), [1, 1]])],
  [
    'INVALID_ARGUMENT',
    () =>
      optimalGcd(
        [
          [1, 1],
          [1, 2],
        ],
        {},
      ),
  ],
  [
    'INVALID_ARGUMENT',
    () =>
      optimalGcd(
        [
          [1, 1, 1],
          [1, 2],
        ],
        { degree: 2 },
      ),
  ],
  ['SINGULAR_MATRIX', () => commonRootMuMatrix([1, 3, 2], [1, 1])],
  ['SIZE_MISMATCH', () => squareFreeFactorization([1, 2, 1], { multiplicities: [3] })],
  ['INVALID_ARGUMENT', () => nearestCommonFactor([1, 3, 2], [1, 1], { minDegree: 2 })],
])('refuses bad input with %s (%#)', (code, call) => expect(call).toThrow(expect.objectContaining({ code })));
