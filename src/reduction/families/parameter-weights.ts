// Interpolation weights for samples at scattered parameter values.
import { DsysError } from '../../../lib/errors.js';
import { fromFunction, range } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';

export interface ParameterWeights {
  /** They sum to 1, and pick out a sample at its own parameter. */
  at(parameter: Float64Array): Float64Array;
  isOutside(parameter: Float64Array): boolean;
}

/** Linear radial basis functions, with each axis scaled to its range. For one parameter that is a broken line. */
export function parameterWeights(points: readonly Float64Array[]): ParameterWeights {
  const axes = range(0, points[0].length);
  const [low, high] = [Math.min, Math.max].map((pick) =>
    axes.map((axis) => pick(...points.map((point) => point[axis]))),
  );
  const gap = (a: Float64Array, b: Float64Array) =>
    Math.hypot(...axes.map((axis) => (a[axis] - b[axis]) / (high[axis] - low[axis] || 1)));
  const count = points.length;
  points.forEach((point, k) => {
    const twin = points.findIndex((other) => gap(point, other) === 0);
    if (twin < k)
      throw new DsysError('INVALID_ARGUMENT', `samples[${twin}] and samples[${k}] have the same parameter.`);
  });
  const factors = lu(
    fromFunction(count + 1, count + 1, (i, j) =>
      i < count && j < count ? gap(points[i], points[j]) : Number(i !== j),
    ),
  );
  if (!factors)
    throw new DsysError('SINGULAR_MATRIX', 'The parameters of the samples are too close together.');
  return {
    at: (parameter) =>
      factors
        .solve(fromFunction(count + 1, 1, (i) => (i < count ? gap(points[i], parameter) : 1)))
        .data.slice(0, count),
    isOutside: (parameter) =>
      axes.some((axis) => parameter[axis] < low[axis] || parameter[axis] > high[axis]),
  };
}
