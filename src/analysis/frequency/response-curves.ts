// The curves that are drawn from a frequency response.
import type { Warning } from '../../../lib/errors.js';
import { modulus } from '../../linalg/complex.js';
import { complexAt } from '../../linalg/complex-matrix.js';
import { fromFunction, range } from '../../linalg/dense.js';
import { singularValues } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { phaseGuides, unwrappedPhase } from './phase.js';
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
  /** In degrees, with the whole turns since frequency 0. */
  readonly phase: DenseMatrix[];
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

/**
 * The magnitude and the phase of `frequencyResponse`, with its grid, cost and errors.
 *
 * The poles and zeros of each channel choose the branch of the phase, so the grid does not matter: an integrator
 * starts at -90 degrees, and a negative gain at 180 or -180. That costs O(n^3) a channel. With delays, and beyond the
 * cost of one channel of 400 states, the phase starts within (-180, 180] and takes the shortest way to the next value.
 */
export function bodeResponse(
  system: System,
  frequencies?: ArrayLike<number>,
  options?: ResponseOptions,
): BodeResponse {
  const { response, ...curves } = frequencyResponse(system, frequencies, options);
  const { outputs, inputs } = system;
  const guideOf = phaseGuides(system, outputs * inputs);
  const angles = range(0, outputs).map((i) =>
    range(0, inputs).map((j) =>
      unwrappedPhase(
        response.map((value) => complexAt(value, i, j)),
        curves.frequencies,
        guideOf(i, j),
      ),
    ),
  );
  return {
    ...curves,
    magnitude: response.map((value) =>
      fromFunction(outputs, inputs, (i, j) => modulus(complexAt(value, i, j))),
    ),
    phase: response.map((_, k) => fromFunction(outputs, inputs, (i, j) => angles[i][j][k])),
  };
}
