// The ways that only larger dense models take: the modal form, Smith's method and the blocked Hammarling method.
import { expect, test } from 'vitest';
import { boundaryValues } from '../../src/analysis/frequency/boundary-values.js';
import { provedPeak } from '../../src/analysis/frequency/peak-bisection.js';
import { schurGramianFactors } from '../../src/equations/lyapunov/gramians.js';
import { smithGramianFactors } from '../../src/equations/lyapunov/smith-gramians.js';
import { hinfNorm, reduce, ss } from '../../src/index.js';
import { add, addIdentity, multiply, scale, subtract, timesTranspose } from '../../src/linalg/arithmetic.js';
import {
  blockDiagonal,
  dense,
  fromFunction,
  hstack,
  transpose,
  vstack,
  zeros,
} from '../../src/linalg/dense.js';
import { frobeniusNorm } from '../../src/linalg/norms.js';
import { seededRandom } from '../../src/linalg/random.js';
import { spectralNorm } from '../../src/linalg/svd.js';
import { boundaryAt, expectClose, transferAt } from '../support/oracle.js';

function disk(n, center, radius, sampleTime = 0) {
  const random = seededRandom();
  const A = addIdentity(scale(radius / Math.sqrt(n), random.matrix(n, n)), center);
  return ss({ A, B: random.matrix(n, 2), C: random.matrix(2, n), D: random.matrix(2, 2), sampleTime });
}

function expectGramians({ A, B, C, sampleTime }, { controllability, observability }) {
  for (const [M, side, Z] of [
    [A, B, controllability],
    [transpose(A), transpose(C), observability],
  ]) {
    const X = timesTranspose(Z, Z);
    const change = sampleTime
      ? subtract(multiply(M, X, transpose(M)), X)
      : add(multiply(M, X), timesTranspose(X, M));
    expect(frobeniusNorm(add(change, timesTranspose(side, side)))).toBeLessThan(
      1e-13 * frobeniusNorm(M) * frobeniusNorm(X),
    );
  }
}

test.each([disk(90, -1.1, 1), disk(90, 0, 0.85, 1)])(
  'the modal form gives the values, and bisection the peak (%#)',
  (system) => {
    const discrete = system.sampleTime !== 0;
    const { modal, at } = boundaryValues(system, discrete, 1e-9);
    for (const w of [0, 0.7, 3]) expectClose(at([w])[0], transferAt(system, boundaryAt(system, w)), 1e-11);
    const gains = (frequencies) => at(frequencies).map(spectralNorm);
    const constant = spectralNorm(system.D);
    const start = { best: { frequency: 0, gain: 1.01 * constant }, constant, discrete, accuracy: 1e-6 };
    const { gain } = provedPeak(modal, gains, [0, discrete ? Math.PI : Infinity], start);
    const swept = Math.max(...gains(Array.from({ length: 3000 }, (_, k) => k / 950)));
    expect(gain / swept).toBeGreaterThan(1 - 1e-5);
    expect(gain / swept).toBeLessThan(1 + 1e-3);
  },
);

test('a defective matrix is not taken to modal form', () => {
  const n = 90;
  const A = fromFunction(n, n, (i, j) => (i === j ? -1 : Number(j === i + 1)));
  const chain = ss({
    A,
    B: fromFunction(n, 1, (i) => Number(i === n - 1)),
    C: fromFunction(1, n, (_, j) => Number(j === 0)),
  });
  expect(boundaryValues(chain, false, 1e-4).modal).toBeUndefined();
  expect(hinfNorm(chain).norm).toBeCloseTo(1, 10);
});

test("Smith's method solves the equations, and does not overlook a hidden unstable pole", () => {
  const system = disk(200, -1.5, 1);
  expectGramians(system, smithGramianFactors(system, 1e11));
  for (const pole of [0.5, 1e-3]) {
    const A = blockDiagonal(system.A, dense(1, 1, Float64Array.of(pole)));
    const hidden = ss({ A, B: vstack(system.B, zeros(1, 2)), C: hstack(system.C, zeros(2, 1)) });
    expect(smithGramianFactors(hidden, 1e11)).toBeUndefined();
    expect(reduce(hidden, { order: 5, verify: false }).unstableOrder).toBe(1);
  }
});

test.each([disk(200, -1.1, 1), disk(200, 0, 0.9, 1)])(
  'the blocked Hammarling method solves the equations (%#)',
  (system) => {
    expectGramians(system, schurGramianFactors(system, system.sampleTime !== 0));
  },
);
