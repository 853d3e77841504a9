// Modal truncation of a large sparse model: its poles nearest to a point, by ARPACK.
import { invalidArgument } from '../../arguments/checks.js';
import { eigenvaluesNear, modesOf } from '../../equations/sparse-spectrum/eigen-search.js';
import { complex, distance, formatComplex, modulus } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import type { Complex } from '../../linalg/types.js';
import { toStateSpace } from '../../systems/any-system.js';
import { continuousPoint } from '../../systems/operator/derived.js';
import { isDiscrete } from '../../systems/state-space/system.js';
import type { Method } from '../reducer.js';
import { readPoints } from './moment-matching.js';
import { isStable, sparseProblem, wantsLowRank } from './problem.js';
import { projectOperator } from './projection.js';

const MAX_ORDER = 200;

/** The first `order` eigenvalues, or fewer if the cut would part a pair or equal ones. */
function wholeGroups(values: readonly Complex[], order: number): Complex[] {
  const upper = ({ re, im }: Complex) => complex(re, Math.abs(im));
  const dropped = values.slice(order).map(upper);
  return values
    .slice(0, order)
    .filter((value) => dropped.every((other) => distance(upper(value), other) > 1e-5 * modulus(value)));
}

export const sparseModalTruncation: Method = {
  name: 'modal',
  options: ['lowRank', 'points'],
  prepare(system, options) {
    const original = toStateSpace(system);
    if (options.points === undefined && !wantsLowRank(original, options, this.options)) return undefined;
    const discrete = isDiscrete(original);
    const [target = complex(Number(discrete)), ...more] = readPoints(options.points) ?? [];
    if (more.length > 0 || target.re === Infinity)
      throw invalidArgument('points', 'one finite point for the method modal', options.points);
    const center = continuousPoint(target, discrete);
    const { common, stableStates, withSplit, candidate } = sparseProblem(original, options);
    const kept = common.unstableOrder;
    return {
      ...common,
      hankelSingularValues: null,
      orders: range(kept, kept + Math.min(stableStates, MAX_ORDER) + 1),
      build: (order) =>
        withSplit(({ stable, continuous, spectrum, regularPoint = 0 }) => {
          const point = modulus(center) > 0 ? center : complex(regularPoint);
          const near =
            order > kept ? eigenvaluesNear(continuous, point, order - kept + 2, spectrum.smallest) : [];
          const { right, left } = modesOf(continuous, wholeGroups(near, order - kept));
          const reduced = projectOperator(stable, { right, left });
          const message = `The order is ${right.cols + kept}, not ${order}, because the next poles are a pair, equal, or were not found.`;
          return candidate(reduced, {
            notes: [`The poles nearest to ${formatComplex(target, 3)} were kept.`],
            warnings: right.cols + kept < order ? [{ code: 'ORDER_ADJUSTED', message }] : [],
            checks: { stability: () => isStable(reduced, discrete) },
          });
        }),
    };
  },
};
