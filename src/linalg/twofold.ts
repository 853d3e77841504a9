// Matrices in twice the working precision, for residuals whose terms cancel.
import { add, addProduct, negate } from './arithmetic.js';
import { dense, hstack, identity, vstack, zeros } from './dense.js';
import { accurateProduct } from './refinement.js';
import type { DenseMatrix } from './types.js';

/** The value rounded to doubles, and what that rounding leaves out. */
export type Twofold = readonly [high: DenseMatrix, low: DenseMatrix];

export const twofold = (a: DenseMatrix): Twofold => [a, zeros(a.rows, a.cols)];

/** For a `map` that only moves entries or changes their signs. */
export const onBoth = ([high, low]: Twofold, map: (a: DenseMatrix) => DenseMatrix): Twofold => [
  map(high),
  map(low),
];

/** What `total`, the rounded sum of a and b, leaves out. */
export function sumError(a: number, b: number, total: number): number {
  const share = total - a;
  return a - (total - share) + (b - share);
}

/** The leading 26 bits, whose products are exact. */
function upperHalf(a: number): number {
  const spread = 134217729 * a;
  return spread - (spread - a);
}

/** What the rounded product of a and b leaves out. Both must be below 1e300. */
export function productError(a: number, b: number): number {
  const [topA, topB] = [upperHalf(a), upperHalf(b)];
  return topA * topB - a * b + topA * (b - topB) + (a - topA) * topB + (a - topA) * (b - topB);
}

function exactSum(a: DenseMatrix, b: DenseMatrix): Twofold {
  const high = add(a, b);
  const low = high.data.map((total, k) => sumError(a.data[k], b.data[k], total));
  return [high, dense(a.rows, a.cols, low)];
}

export function twofoldSum(...terms: Twofold[]): Twofold {
  return terms.reduce((a, b) => {
    const [high, low] = exactSum(a[0], b[0]);
    return exactSum(high, add(low, add(a[1], b[1])));
  });
}

/** A X. Cost: two compensated operations for each nonzero of A and column of X. */
export function twofoldProduct(a: DenseMatrix, [x, low]: Twofold): Twofold {
  const high = accurateProduct(a, x);
  const rest = accurateProduct(hstack(a, identity(a.rows)), vstack(x, negate(high)));
  return exactSum(high, addProduct(rest, 1, a, low));
}
