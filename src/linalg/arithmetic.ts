// Sums, products and scalings. All return new matrices.
import { DsysError } from '../../lib/errors.js';
import { dgemm } from '../../lib/generated/blas.js';
import { sparseMultiply } from '../../lib/generated/kernels.js';
import { copy, transpose, zeros } from './dense.js';
import type { DenseMatrix, Matrix } from './types.js';

/** alpha A + beta B. */
export function combine(alpha: number, a: DenseMatrix, beta: number, b: DenseMatrix): DenseMatrix {
  if (a.rows !== b.rows || a.cols !== b.cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `Cannot add a ${a.rows} x ${a.cols} and a ${b.rows} x ${b.cols} matrix.`,
    );
  const result = zeros(a.rows, a.cols);
  const [x, y, z] = [a.data, b.data, result.data];
  for (let k = 0; k < z.length; k++) z[k] = alpha * x[k] + beta * y[k];
  return result;
}

export function add(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return combine(1, a, 1, b);
}

export function subtract(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return combine(1, a, -1, b);
}

export function scale(factor: number, a: DenseMatrix): DenseMatrix {
  const result = zeros(a.rows, a.cols);
  const [from, to] = [a.data, result.data];
  for (let k = 0; k < to.length; k++) to[k] = factor * from[k];
  return result;
}

export function negate(a: DenseMatrix): DenseMatrix {
  return scale(-1, a);
}

/** A + shift I. */
export function addIdentity(a: DenseMatrix, shift: number): DenseMatrix {
  const result = copy(a);
  for (let i = 0; i < Math.min(a.rows, a.cols); i++) result.data[i * (a.rows + 1)] += shift;
  return result;
}

/** (A + A') / 2. */
export function symmetricPart(a: DenseMatrix): DenseMatrix {
  return combine(0.5, a, 0.5, transpose(a));
}

/** diag(left) A diag(right); `undefined` stands for ones. */
export function scaleBy(
  left: ArrayLike<number> | undefined,
  a: DenseMatrix,
  right?: ArrayLike<number>,
): DenseMatrix {
  const { rows, cols, data } = a;
  const result = zeros(rows, cols);
  for (let j = 0, k = 0; j < cols; j++) {
    const factor = right ? right[j] : 1;
    for (let i = 0; i < rows; i++, k++) result.data[k] = (left ? left[i] : 1) * data[k] * factor;
  }
  return result;
}

/** A diag(factors); `undefined` stands for ones. */
export function scaleColumns(a: DenseMatrix, factors: ArrayLike<number> | undefined): DenseMatrix {
  return scaleBy(undefined, a, factors);
}

/** Each column over its divisor. One whose divisor is 0 stays as it is. */
export function divideColumns(a: DenseMatrix, divisors: ArrayLike<number>): DenseMatrix {
  return scaleColumns(
    a,
    Array.from(divisors, (divisor) => 1 / (divisor || 1)),
  );
}

export function reciprocals(values: Float64Array): Float64Array {
  return values.map((value) => 1 / value);
}

/** A B, or A' B. */
export function apply(a: Matrix, b: DenseMatrix, transposed = false): DenseMatrix {
  const trans = transposed ? 'T' : 'N';
  if (a.kind === 'dense') return dgemm({ a, b, transa: trans }).c;
  return sparseMultiply({ ...a, m: a.rows, trans, x: b }).y;
}

/** The product of all factors, from right to left. */
export function multiply(first: Matrix, ...others: [DenseMatrix, ...DenseMatrix[]]): DenseMatrix {
  return apply(
    first,
    others.reduceRight((product, factor) => apply(factor, product)),
  );
}

/** A' B. */
export function transposeTimes(a: Matrix, b: DenseMatrix): DenseMatrix {
  return apply(a, b, true);
}

/** A B'. */
export function timesTranspose(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return dgemm({ a, b, transb: 'T' }).c;
}

/** C + alpha A B. */
export function addProduct(c: DenseMatrix, alpha: number, a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return dgemm({ a, b, c, alpha }).c;
}
