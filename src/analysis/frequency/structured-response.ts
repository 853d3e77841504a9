// Values and time scales of second-order and structured systems, from solves with K(s) itself.
import { multiply } from '../../linalg/arithmetic.js';
import { matrixCombination } from '../../linalg/combination.js';
import { complex, modulus } from '../../linalg/complex.js';
import { complexAdd, fromParts } from '../../linalg/complex-matrix.js';
import { zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { powerIteration } from '../../linalg/power-iteration.js';
import { toDense } from '../../linalg/sparse.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { EPS, type Complex } from '../../linalg/types.js';
import { balancePencil } from '../../pencil/balance.js';
import { eigenvalues } from '../../pencil/schur.js';
import { rootsOf } from '../../polynomial/roots.js';
import { EXACT_POLES_STATES } from '../../systems/limits.js';
import { companionForm, hasCompanionForm, highestPower } from '../../systems/second-order/companion.js';
import {
  applyTerms,
  areFinite,
  coefficientsAt,
  crossoverFrequencies,
  equilibrateTerms,
  mapTerms,
  sumTerms,
  type StructuredMatrices,
  type Term,
} from '../../systems/second-order/terms.js';
import { realizationEvaluator, type Evaluator } from './evaluator.js';
import { refinedSample } from './refined-solve.js';

const POWER_STEPS = 12;

/** Cost: a factorization of K(s) a point; for a dense polynomial K(s), O(n^3) once and O(n^2) a point. */
export function termsEvaluator(given: StructuredMatrices): Evaluator {
  const { rows, kind } = given.K[0].matrix;
  if (rows * given.D.data.length === 0)
    return (points) => points.map(() => ({ value: fromParts(given.D), uncertainty: 0 }));
  if (kind === 'dense' && hasCompanionForm(given)) return realizationEvaluator(companionForm(given));
  const { K, B, C, D } = equilibrateTerms(given);
  const terms = K.map(({ matrix }) => matrix);
  return (points, onProgress) =>
    disposing(matrixCombination(terms), (combination) =>
      points.map((point, k) => {
        onProgress?.({ stage: 'Evaluating the transfer function', fraction: k / points.length });
        const [coefficients, ofB, ofC] = [K, B, C].map((part) => coefficientsAt(part, point));
        const factors = areFinite([...coefficients, ...ofB, ...ofC])
          ? combination.factorComplex(coefficients)
          : undefined;
        const sample =
          factors &&
          disposing(factors, (solver) =>
            refinedSample({ terms, coefficients, solver }, sumTerms(B, ofB), (x) => applyTerms(C, ofC, x)),
          );
        return sample && { ...sample, value: complexAdd(fromParts(D), sample.value) };
      }),
    );
}

/** The finite roots of det K(s) for a polynomial K, with the infinite ones told by their size alone. */
function polynomialRoots(K: readonly Term[]): Complex[] {
  const n = K[0].matrix.rows;
  const ports = { B: [{ matrix: zeros(n, 0) }], C: [{ matrix: zeros(0, n) }], D: zeros(0, 0) };
  const pencil = companionForm(equilibrateTerms({ K: mapTerms(K, toDense), ...ports }));
  return eigenvalues(balancePencil(pencil)).filter((root) => modulus(root) < Infinity);
}

/** The slowest rate of a polynomial K, by inverse iteration between its highest term and the others. */
function slowestRate(K: readonly Term[], fastest: number): number {
  const [degree, floor] = [highestPower(K), 1e-7 * fastest];
  const top = K.find(({ power = 0 }) => power === degree) ?? K[0];
  return disposing(matrixCombination(K.map(({ matrix }) => matrix)), (combination) => {
    const solver = combination.factorReal(K.map(({ power = 0 }) => floor ** power));
    if (!solver) return floor;
    const growth = powerIteration((x) => solver.solve(multiply(top.matrix, x)), top.matrix.rows, POWER_STEPS);
    return Math.min(growth ** (-1 / degree), fastest);
  });
}

/**
 * Points that stand for the poles when frequencies are chosen: the roots of K with its delays, kernels and fractional
 * powers left out, or for a large K guesses at the slowest and the fastest, and the rates of those other functions.
 */
export function termPoleEstimates(system: StructuredMatrices): Complex[] {
  const { K, B, C } = equilibrateTerms(system);
  const others = [...K, ...B, ...C].flatMap(({ delay, denominator = [1] }) => [
    ...(delay ? [complex(-1 / delay)] : []),
    ...rootsOf(denominator),
  ]);
  const plain = K.filter(
    (term) => !(term.denominator || term.imaginary || term.taylor) && maxAbs(term.matrix) > 0,
  ).map(({ matrix, power = 0 }) => ({ matrix, power: Math.round(power) }));
  const fastest = crossoverFrequencies(K).reduce((top, frequency) => Math.max(top, frequency), 0);
  const [degree, n] = [highestPower(plain), K[0].matrix.rows];
  let roots = [complex(-fastest)];
  if (degree > 0 && degree * n <= EXACT_POLES_STATES) roots = polynomialRoots(plain);
  else if (degree > 0 && fastest > 0) roots = [complex(-slowestRate(plain, fastest)), complex(-2 * fastest)];
  // Rounding moves a double root at the origin by the root of the precision.
  const isResolved = (root: Complex) =>
    modulus(root) > Math.sqrt(EPS) * fastest && !(modulus(root) > (fastest || 1) / (1e3 * EPS));
  return [...roots.filter(isResolved), ...others.filter((root) => modulus(root) > 0)];
}
