// A minimal descriptor realization of M0 + M1 s + ... + Md s^d whose E is exactly nilpotent.
import {
  addProduct,
  multiply,
  negate,
  reciprocals,
  scale,
  scaleBy,
  scaleColumns,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import {
  blockMatrix,
  columnRange,
  hstack,
  identity,
  range,
  rowRange,
  setBlock,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { orthogonalize } from '../../linalg/gram-schmidt.js';
import { columnNorms, maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { decideRank, defaultRankTolerance, type RankDecision, type RankOptions } from '../../linalg/rank.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { staticGain } from '../connect/assemble.js';
import type { Realization } from '../state-space/system.js';

/** The coefficients in units of frequency, inputs and outputs in which their sizes are near 1. */
function normalized(terms: readonly DenseMatrix[]) {
  const sizes = terms.map(maxAbs);
  const [low, high] = [sizes.findIndex((size) => size > 0), terms.length - 1];
  const unit = high > low ? powerOfTwo((sizes[low] / sizes[high]) ** (1 / (high - low))) : 1;
  const timed = terms.map((term, k) => scale(unit ** (k + 1), term));
  const inputs = columnNorms(vstack(...timed)).map(powerOfTwo);
  const driven = timed.map((term) => scaleColumns(term, reciprocals(inputs)));
  const outputs = columnNorms(transpose(hstack(...driven))).map(powerOfTwo);
  return { unit, inputs, outputs, terms: driven.map((term) => scaleBy(reciprocals(outputs), term)) };
}

/**
 * N, B and C of least order with C N^k B = terms[k]. The states are the column space of the block Hankel matrix, on
 * which N shifts upwards. A basis that is built from the last block column on makes N strictly triangular.
 */
function nilpotentRealization(terms: readonly DenseMatrix[], decide: (values: Float64Array) => number) {
  const { rows: p, cols: m } = terms[0];
  const hankelColumn = (k: number) => vstack(...terms.slice(k), zeros(k * p, m));
  const shiftUp = (x: DenseMatrix) => vstack(rowRange(x, p), zeros(p, x.cols));
  let basis = zeros(terms.length * p, 0);
  const shifted: DenseMatrix[] = [];
  for (const k of range(0, terms.length).reverse()) {
    const { U, values } = svd(orthogonalize(basis, hankelColumn(k)).rest);
    const added = columnRange(U, 0, decide(values));
    shifted.push(transposeTimes(basis, shiftUp(added)));
    basis = hstack(basis, added);
  }
  const N = zeros(basis.cols, basis.cols);
  for (const part of shifted) setBlock(N, 0, part.rows, part);
  return { N, B: transposeTimes(basis, hankelColumn(0)), C: rowRange(basis, 0, p) };
}

/** `coefficients` starts with M0, which ends up in D. The result has no non-dynamic modes. */
export function realizePolynomialPart(
  coefficients: readonly DenseMatrix[],
  { rankTolerance = defaultRankTolerance(coefficients.length) }: RankOptions = {},
): Realization & { readonly rankDecisions: RankDecision[] } {
  const [D] = coefficients;
  const degree = coefficients.findLastIndex((term) => maxAbs(term) > 0);
  const rankDecisions: RankDecision[] = [];
  if (degree < 1) return { ...staticGain(D), rankDecisions };
  function decide(values: Float64Array): number {
    const decision = decideRank('the polynomial part', values, 1, rankTolerance);
    rankDecisions.push(decision);
    return decision.rank;
  }

  // With x = (I - sN)^-1 B u the output is s C x. On the range of N' that is K (x - B u) with K = C N^+; the rest
  // of x is differentiated by one more row of states.
  const { unit, inputs, outputs, terms } = normalized(coefficients.slice(1, degree + 1));
  const { N, B, C } = nilpotentRealization(terms, decide);
  const { U, values, V } = svd(N);
  const rank = decide(values);
  const kernel = columnRange(V, rank);
  const inverseTimes = scaleColumns(columnRange(V, 0, rank), reciprocals(values.subarray(0, rank)));
  const K = scaleBy(outputs, timesTranspose(multiply(C, inverseTimes), columnRange(U, 0, rank)));
  const driven = scaleColumns(B, inputs);
  const E = blockMatrix([
    [zeros(kernel.cols, kernel.cols), transpose(kernel)],
    [0, N],
  ]);
  return {
    A: identity(E.rows),
    E: scale(1 / unit, E),
    B: vstack(zeros(kernel.cols, B.cols), negate(driven)),
    C: hstack(scaleBy(outputs, multiply(C, kernel)), K),
    D: addProduct(D, -1, K, driven),
    rankDecisions,
  };
}
