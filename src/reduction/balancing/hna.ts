// Glover's optimal approximation in the Hankel norm.
import { DsysError } from '../../../lib/errors.js';
import { hankelMatrix } from '../../analysis/energy/hankel-values.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import { switchOption, withDefault } from '../../arguments/option-table.js';
import { standardGramianFactors } from '../../equations/lyapunov/gramians.js';
import {
  add,
  addProduct,
  combine,
  multiply,
  scaleBy,
  scaleColumns,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { range, select, transpose } from '../../linalg/dense.js';
import { spectralNorm, svd } from '../../linalg/svd.js';
import { EPS } from '../../linalg/types.js';
import { differenceOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { finiteSystem } from '../../systems/state-space/system.js';
import { asContinuous, fromContinuous } from '../../systems/transform/cayley.js';
import { firstOrderMethod } from '../method.js';
import { paddedValues } from '../problem/problem.js';
import { project, squareRoot, truncationBound, type SquareRoot } from './square-root.js';

/** The formulas divide by the gap between the values at the cut. A smaller one, relatively, would also gain nothing. */
const LEAST_GAP = 1e-7;

/**
 * Glover's formulas, for a balanced continuous-time system with these `values`, of which those from `order` to `end` are
 * equal. The error of the result is that value at every frequency, and its stable part has `order` states.
 */
function withFlatError(
  { A, B, C, D }: Realization,
  values: Float64Array,
  order: number,
  end: number,
): Realization {
  const [sigma, equal] = [values[order], range(order, end)];
  const others = [...range(0, order), ...range(end, A.rows)];
  const { U: left, values: sizes, V: right } = svd(select(C, undefined, equal));
  const inverses = sizes.map((size) => (size > Math.sqrt(EPS) * sizes[0] ? -1 / size : 0));
  const U = multiply(scaleColumns(left, inverses), transposeTimes(right, select(B, equal)));

  // Each state is scaled by the root of the difference of the squared values, which keeps the sizes of the entries.
  const ratios = others.map((k) => values[k] / sigma);
  const cols = ratios.map((ratio) => 1 / Math.sqrt(Math.abs(ratio - 1) * (ratio + 1)));
  const rows = cols.map((weight, k) => (ratios[k] > 1 ? weight : -weight));
  const [A1, B1, C1] = [select(A, others, others), select(B, others), select(C, undefined, others)];
  const turned = transposeTimes(C1, U);
  const core = addProduct(add(transpose(A1), scaleBy(ratios, A1, ratios)), -1 / sigma, turned, transpose(B1));
  return {
    A: scaleBy(rows, core, cols),
    B: scaleBy(rows, add(scaleBy(ratios, B1), turned)),
    C: scaleColumns(add(scaleColumns(C1, ratios), timesTranspose(U, B1)), cols),
    D: combine(1, D, -sigma, U),
  };
}

/** Works on the balanced minimal part, so that the cost follows the decay of the values, not the order. */
function approximate(
  proper: Realization,
  { values, orders, bases }: SquareRoot,
  order: number,
  discrete: boolean,
): Realization {
  const minimal = project(proper, bases(orders[orders.length - 1]));
  const end = orders.find((next) => next > order);
  if (end === undefined) return minimal;
  const whole = withFlatError(asContinuous(minimal, discrete), values, order, end);
  const { stable, gramians } = decompose(finiteSystem(whole, { sampleTime: 0 }));
  if (stable.A.rows < order)
    throw new DsysError(
      'ILL_CONDITIONED',
      `Rounding leaves the Hankel-norm approximation of order ${order} without its stable poles. Try another order, or the method bt.`,
    );
  // The states of values near rounding can end up on the stable side, where they add nothing.
  const part = stable.A.rows > order ? project(stable, squareRoot(gramians()).bases(order)) : stable;
  return fromContinuous({ ...part, D: whole.D }, discrete);
}

export const hankelNormApproximation = firstOrderMethod({
  name: 'hna',
  options: {
    keepFeedthrough: withDefault(switchOption('leave D as it is, which about doubles the error'), true),
  },
  uses: 'gramians',
  prepare(problem, { keepFeedthrough }) {
    const [proper, balancing, { discrete }] = [problem.proper(), problem.balancing(), problem];
    const { values } = balancing;
    const orders = balancing.orders.filter(
      (order, k, all) =>
        k === 0 || k === all.length - 1 || values[order - 1] - values[order] > LEAST_GAP * values[order],
    );
    // The Hankel norm is at most the H-infinity norm.
    const { distance } = problem.provenance();
    return {
      values: paddedValues(problem, values),
      orders,
      keepsStability: true,
      // In discrete time infinity is not on the boundary, and the error's value there can add as much again.
      bound: (order) => (discrete && keepFeedthrough ? 2 : 1) * truncationBound(values, order),
      build(order) {
        const part = {
          ...approximate(proper, balancing, order, discrete),
          ...(keepFeedthrough && { D: proper.D }),
        };
        const measure = () =>
          spectralNorm(hankelMatrix(standardGramianFactors(differenceOfParts(proper, part), discrete)));
        const bound = (values[part.A.rows] ?? 0) + distance;
        return {
          part,
          ownBound: (verify) => ({ measure: 'hankel', bound, measured: verify ? measure() : null }),
        };
      },
    };
  },
});
