// The limit of a transfer function at s = 0 or z = 1, where it cannot be evaluated.
import { complexAt } from '../../linalg/complex-matrix.js';
import { complex, distance } from '../../linalg/complex.js';
import { fromFunction, range, sum } from '../../linalg/dense.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { isDiscrete } from '../../systems/state-space/system.js';
import { poleEstimates } from './pole-estimates.js';
import { systemEvaluator } from './system-evaluator.js';

const POINTS = 32;
const HIGHEST_POLE_ORDER = 8;
/** Each circle is this much smaller than the one before. */
const SHRINKING = 4;
const MOST_CIRCLES = 12;
/** Relative to the values on a circle: a smaller coefficient is 0, and two that differ by less agree. */
const RESOLUTION = 1e-9;

/** The terms of the powers 0, -1, -2, ... at the distance of the circle, by the trapezoidal rule, and the size of the values. */
function principalPart(values: readonly Complex[]): { terms: number[]; size: number } {
  const term = (power: number) =>
    sum(values.map(({ re, im }, k) => re * Math.cos(power * angleOf(k)) - im * Math.sin(power * angleOf(k))));
  return {
    terms: range(0, POINTS / 2).map((power) => term(power) / POINTS),
    size: Math.max(...values.map(({ re, im }) => Math.hypot(re, im))),
  };
}

const angleOf = (k: number): number => (2 * Math.PI * (k + 0.5)) / POINTS;

/** The limit from the right, if the series ends, as it does unless the circle holds another singularity. */
function limitOf(values: readonly Complex[], resolution: number): number {
  const { terms, size } = principalPart(values);
  const order = terms.findLastIndex((term) => Math.abs(term) > resolution * size);
  if (order <= 0) return order < 0 ? 0 : terms[0];
  // A pole off the centre shows as terms that fade out, and not as a last term well above the rest.
  const ends = order <= HIGHEST_POLE_ORDER && Math.abs(terms[order]) > Math.sqrt(resolution) * size;
  return ends ? terms[order] * Infinity : NaN;
}

/**
 * Entries are infinite where there is a pole. `undefined` unless two circles in a row give the same limits, which
 * they do not at a branch point. The circles leave the `others` of the poles outside, and stay well
 * beyond the `spread` of those that rounding has moved off the centre. Cost: 32 values a circle.
 */
export function laurentLimit(
  system: System,
  others = poleEstimates(system),
  spread = 0,
): DenseMatrix | undefined {
  const centre = Number(isDiscrete(system));
  const rates = others.map((pole) => distance(pole, complex(centre)) || Infinity);
  const nearest = Math.min(...rates);
  const evaluator = systemEvaluator(system);
  let before: DenseMatrix | undefined;
  for (let circle = 1; circle <= MOST_CIRCLES; circle++) {
    const radius = (nearest < Infinity ? nearest : 1) / SHRINKING ** circle;
    const resolution = Math.max(RESOLUTION, (10 * spread) / radius);
    if (resolution > 0.1) break;
    const points = range(0, POINTS).map((k) =>
      complex(centre + radius * Math.cos(angleOf(k)), radius * Math.sin(angleOf(k))),
    );
    const values = evaluator(points).flatMap((sample) => (sample ? [sample.value] : []));
    const limits = fromFunction(system.outputs, system.inputs, (i, j) =>
      values.length < POINTS
        ? NaN
        : limitOf(
            values.map((value) => complexAt(value, i, j)),
            resolution,
          ),
    );
    const agrees = (limit: number, k: number) =>
      limit === before?.data[k] || Math.abs(limit / (before?.data[k] ?? NaN) - 1) <= RESOLUTION;
    if (limits.data.every(agrees)) return before;
    before = limits;
  }
  return undefined;
}
