// Relaxed vector fitting (Gustavsen, "Improving the pole relocating properties of vector fitting").
import { addProduct, scale } from '../linalg/arithmetic.js';
import { columnRange, fromFunction, range, rowRange, transpose, vstack } from '../linalg/dense.js';
import { frobeniusNorm } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { eigenvalues } from '../pencil/schur.js';
import { bestWeights, fractionColumns, modalPair, usablePoles, withConstant } from './partial-fractions.js';
import { timesSamples, type Sample } from './samples.js';

const MAX_STEPS = 8;
/** A step that leaves more than this share of the residual is the last. */
const SLOW = 0.97;

/** The residual of the best fit with these poles, and the zeros of the weight function that would improve it. */
function step(samples: readonly Sample[], mixtures: DenseMatrix, poles: readonly Complex[]) {
  const basis = withConstant(fractionColumns(samples, poles));
  const factors = qr(basis);
  const outside = (x: DenseMatrix) => rowRange(factors.applyTransposed(x), basis.cols);
  const blocks = range(0, mixtures.cols).map(
    (entry) => qr(outside(timesSamples(columnRange(mixtures, entry, entry + 1), basis))).R,
  );
  const level = frobeniusNorm(mixtures) / samples.length;
  const realSums = fromFunction(1, basis.cols, (_, j) =>
    samples.reduce((total, __, k) => total + basis.data[j * basis.rows + 2 * k], 0),
  );
  const equations = vstack(...blocks, scale(level, realSums));
  const target = fromFunction(equations.rows, 1, (i) =>
    i === equations.rows - 1 ? level * samples.length : 0,
  );
  const weights = bestWeights(equations, target);
  const constant = weights.data[basis.cols - 1];
  const { A, b } = modalPair(poles);
  const moved = addProduct(
    A,
    -1 / (Math.abs(constant) > 1e-8 ? constant : 1e-8),
    b,
    transpose(rowRange(weights, 0, A.rows)),
  );
  return { residual: frobeniusNorm(outside(mixtures)), zeros: eigenvalues({ A: moved }) };
}

/** Poles that fit the `mixtures` at least as well, in least squares. Cost of a step: O(N n^2) for each mixture. */
export function relocated(
  samples: readonly Sample[],
  mixtures: DenseMatrix,
  start: Complex[],
  stable: boolean,
): Complex[] {
  let [best, poles] = [{ poles: start, residual: Infinity }, start];
  for (let count = 0; count < MAX_STEPS && poles.length > 0; count++) {
    const { residual, zeros } = step(samples, mixtures, poles);
    const isSlow = residual > SLOW * best.residual;
    if (residual < best.residual) best = { poles, residual };
    if (isSlow && count > 2) break;
    poles = usablePoles(zeros, stable);
  }
  return best.poles;
}
