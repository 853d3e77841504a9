// Results at the ends of the range of doubles.
import { DsysError, hasCode } from '../../lib/errors.js';
import { sum, transpose } from '../linalg/dense.js';
import { columnNorms, powerOfTwo } from '../linalg/norms.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';

/** Below this a double has less than 40 bits. */
const LEAST = 2 ** -1034;

export function beyondRange(): DsysError {
  return new DsysError('OVERFLOW', 'The coefficients span more than double precision can hold. Rescale s.');
}

/** A positive factor as a rest near 1 and the exponent of a power of two. */
export function splitFactor(factor: number): [rest: number, exponent: number] {
  const power = powerOfTwo(factor);
  return [factor / power, Math.round(Math.log2(power))];
}

/** value 2^exponent, where the power alone may be out of range. */
export function timesPowerOfTwo(value: number, exponent: number): number {
  const third = Math.trunc(exponent / 3);
  return value && value * 2 ** third * 2 ** third * 2 ** (exponent - 2 * third);
}

/** Whether `value` has lost its digits, although its `share` of a balanced result is more than rounding. */
export const underflows = (value: number, share: number): boolean =>
  Math.abs(value) < LEAST && Math.abs(share) > 1e3 * EPS;

/** Whether all minors of this order underflow by Hadamard's bound, unless they vanish for want of nonzero rows. */
export function minorsUnderflow(M: DenseMatrix, order: number): boolean {
  const logs = columnNorms(transpose(M)).map(Math.log2).sort().reverse();
  const bound = sum(logs.subarray(0, order));
  return bound > -Infinity && bound < Math.log2(LEAST);
}

/** `undefined` if a native routine meets a number that is not finite. For trials on checked data, which may diverge. */
export function unlessOverflow<Result>(trial: () => Result): Result | undefined {
  try {
    return trial();
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE', 'OVERFLOW')) return undefined;
    throw error;
  }
}

/** For a computation on checked data. @throws OVERFLOW in words that name the `subject` and no native routine. */
export function withinRange<Result>(subject: string, compute: () => Result): Result {
  const result = unlessOverflow(compute);
  if (result === undefined)
    throw new DsysError('OVERFLOW', `${subject} is beyond double precision. Rescale s.`);
  return result;
}
