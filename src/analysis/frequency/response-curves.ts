// The curves that are drawn from a frequency response.
import type { Warning } from '../../../lib/errors.js';
import { dense } from '../../linalg/dense.js';
import { singularValues } from '../../linalg/svd.js';
import type { ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { frequencyResponse, type ResponseOptions } from './response.js';

interface Curves {
  /** In rad/s. */
  readonly frequencies: Float64Array;
  readonly warnings: Warning[];
}

export interface SingularValueResponse extends Curves {
  /** One list for each frequency, largest first. */
  readonly singularValues: Float64Array[];
}

export interface BodeResponse extends Curves {
  /** One matrix for each frequency; absolute, not in decibels. */
  readonly magnitude: DenseMatrix[];
  /** In degrees. It starts within (-180, 180], and moves by at most 180 from one frequency to the next. */
  readonly phase: DenseMatrix[];
}

function entrywise(
  { rows, cols, data }: ComplexMatrix,
  map: (re: number, im: number, k: number) => number,
): DenseMatrix {
  return dense(
    rows,
    cols,
    new Float64Array(rows * cols).map((_, k) => map(data[2 * k], data[2 * k + 1], k)),
  );
}

/** The singular values of `frequencyResponse`, with its grid, cost and errors. */
export function singularValueResponse(
  system: System,
  frequencies?: ArrayLike<number>,
  options?: ResponseOptions,
): SingularValueResponse {
  const { response, ...curves } = frequencyResponse(system, frequencies, options);
  return { ...curves, singularValues: response.map(singularValues) };
}

/** The magnitude and the unwrapped phase of `frequencyResponse`, with its grid, cost and errors. */
export function bodeResponse(
  system: System,
  frequencies?: ArrayLike<number>,
  options?: ResponseOptions,
): BodeResponse {
  const { response, ...curves } = frequencyResponse(system, frequencies, options);
  const phase: DenseMatrix[] = [];
  for (const value of response) {
    const before = phase.at(-1)?.data;
    phase.push(
      entrywise(value, (re, im, k) => {
        const degrees = (Math.atan2(im + 0, re) * 180) / Math.PI;
        return before ? degrees + 360 * Math.round((before[k] - degrees) / 360) : degrees;
      }),
    );
  }
  return {
    ...curves,
    magnitude: response.map((value) => entrywise(value, (re, im) => Math.hypot(re, im))),
    phase,
  };
}
