// A balanced model of the stable part that is accurate enough to stand in for the original: from low-rank Gramians
// where ADI converges, and from an interpolant where it does not.
import type { Warning } from '../../../lib/errors.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import { USABLE_RESIDUAL } from '../../equations/low-rank/adi.js';
import { gramianFactors } from '../../equations/lyapunov/gramians.js';
import { gramianEquations, type StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { addIdentity, multiply, negate } from '../../linalg/arithmetic.js';
import { invertibleLu } from '../../linalg/lu.js';
import { normBound } from '../../linalg/norms.js';
import { EPS } from '../../linalg/types.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { continuousPoint } from '../../systems/operator/derived.js';
import { makeSystem, type Realization } from '../../systems/state-space/system.js';
import { referenceOrder } from '../dense/balanced-truncation.js';
import { DEFAULT_RELATIVE_TOLERANCE, type MethodOptions, type ReductionTarget } from '../options.js';
import { admissibleOrders, project, squareRoot } from '../square-root.js';
import { greedyInterpolant, MAX_INTERPOLANT_ORDER } from './interpolant.js';
import { balanceOperator, type BalancedModel } from './projection.js';

export interface StandIn extends BalancedModel {
  readonly source: 'gramians' | 'interpolant';
  /** False if it has an unstable part that could not be separated. */
  readonly isStable: boolean;
  /** What is known to be missing from it, in the H-infinity norm, and at which frequency. */
  readonly defect: number;
  readonly worstFrequency?: number;
  /** How many evaluations of the original cost less than it did. */
  readonly budget: number;
  readonly notes: string[];
  readonly warnings: Warning[];
  /** A truncation that is far more accurate than any model of this order. */
  referenceFor(order: number): Realization;
}

/** The accuracy of an interpolant next to the tolerance. */
const TOLERANCE_SHARE = 0.2;
/** Up to so many unstable poles of an interpolant are looked for in the original, to be kept whole. */
const FEW_POLES = 20;
/** Between the samples an error may be this much larger than at them. */
const BETWEEN_SAMPLES = 1.25;

function withReferences(model: Omit<StandIn, 'referenceFor'>): StandIn {
  return {
    ...model,
    referenceFor: (order) => model.truncate(referenceOrder(model, model.values[order] ?? 0)),
  };
}

function fromInterpolant(
  split: StableSplit,
  options: MethodOptions & ReductionTarget,
  notes: string[],
): StandIn {
  const { tolerance, relativeTolerance = DEFAULT_RELATIVE_TOLERANCE, onProgress } = options;
  const accuracy = (gain: number) => TOLERANCE_SHARE * (tolerance ?? relativeTolerance * gain);
  const { model, converged, goal, evaluations, errorOf } = greedyInterpolant(split, { accuracy, onProgress });
  const { stable, unstable, unstablePoles, discrete } = decompose(makeSystem(model, split.stable));
  const [whole, withoutUnstable] = [model, stable].map(errorOf);
  // A stable function is no nearer to an unstable one than the Hankel norm of that, so an unstable part that the fit
  // needs is a true one.
  const isUnstable = withoutUnstable.gain > Math.max(2 * whole.gain, goal);
  const suspects =
    isUnstable && unstablePoles.length <= FEW_POLES ? unstablePoles.filter(({ im }) => im >= 0) : [];
  if (suspects.filter((pole) => split.examine(continuousPoint(pole, discrete))).length > 0)
    return fromInterpolant(split, options, notes);

  const error = isUnstable ? whole : withoutUnstable;
  const limit =
    `Interpolation stopped at its limit (order ${MAX_INTERPOLANT_ORDER}) with an error of ${error.gain.toExponential(1)}: ` +
    'the response has too many resonances or too long delays for a small model to do better. Ask for a tolerance ' +
    'above that, or match moments at the frequencies that matter (method "moments", option points).';
  const unseparated =
    'The model has more unstable poles than could be separated. Their part of the frequency response was ' +
    'approximated like the rest, so the result is unstable, but not with exactly the same poles.';
  return withReferences({
    ...balanceOnBothSides(isUnstable ? [stable, unstable] : [stable], discrete),
    source: 'interpolant',
    isStable: !isUnstable,
    defect: BETWEEN_SAMPLES * error.gain,
    worstFrequency: error.frequency,
    budget: 12,
    notes: [
      ...notes,
      `An interpolant of order ${model.A.rows}, tested at ${evaluations} frequencies, stood in for the model.`,
    ],
    warnings: [
      ...(converged || BETWEEN_SAMPLES * error.gain <= goal / TOLERANCE_SHARE
        ? []
        : [{ code: 'NOT_CONVERGED', message: limit } as const]),
      ...(isUnstable ? [{ code: 'UNSTABLE_PART_APPROXIMATED', message: unseparated } as const] : []),
    ],
  });
}

/** A stable part and perhaps an unstable one, which is balanced as its mirror image, with their values in one list. */
function balanceOnBothSides(parts: Realization[], discrete: boolean): BalancedModel {
  function mirrored({ A, B, C, D }: Realization): Realization {
    if (!discrete) return { A: addIdentity(negate(A), -EPS * normBound(A)), B, C, D };
    const inverse = invertibleLu(A).inverse();
    return { A: inverse, B: multiply(inverse, B), C: multiply(C, inverse), D };
  }
  const balancings = parts.map((part, side) =>
    squareRoot(gramianFactors(side === 0 ? part : mirrored(part), discrete)),
  );
  const ranked = balancings
    .flatMap(({ values, orders }, side) =>
      Array.from(values, (value, k) => ({ value, side, isUsable: k < orders[orders.length - 1] })),
    )
    .sort((a, b) => b.value - a.value);
  const values = Float64Array.from(ranked, ({ value }) => value);
  return {
    values,
    orders: admissibleOrders(values, ranked.find(({ isUsable }) => !isUsable)?.value ?? 0),
    truncate: (order) =>
      balancings
        .map(({ bases }, k) =>
          project(parts[k], bases(ranked.slice(0, order).filter(({ side }) => side === k).length)),
        )
        .reduce((first, second) => sumOfParts(first, second)),
  };
}

/** Thrown past the search for a stand-in by a caller that has a dense method to fall back on. */
export class GramiansNotLowRank extends Error {}

export interface StandInOptions extends MethodOptions {
  /** What to do if ADI gives up. */
  readonly fallback?: 'dense' | undefined;
}

/** With `interpolate`, ADI is not tried. Unstable poles that turn up on the way are moved aside in `split`. */
export function standInFor(split: StableSplit, options: StandInOptions, interpolate = false): StandIn {
  const { method, onProgress, fallback } = options;
  if (split.stable.finiteStates > 0 && (interpolate || method === 'interpolation'))
    return fromInterpolant(split, options, []);
  const maxIterations = method === 'irka' || method === 'tsia' ? undefined : options.maxIterations;
  const result = split.runAdi(gramianEquations, {
    maxIterations: maxIterations ?? (fallback && 200),
    onProgress,
    givesUp: true,
  });
  const { iterations, factorizations, residual, outcome } = result;
  const summary = `Low-rank ADI reached a residual of ${residual.toExponential(1)} in ${iterations} steps with ${factorizations} factorizations.`;
  if (outcome !== 'converged' && fallback) throw new GramiansNotLowRank();
  if (!(residual <= USABLE_RESIDUAL)) return fromInterpolant(split, options, [summary]);

  const [controllability, observability] = result.iterates.map((iterate) => iterate.factor());
  const { B, C, symmetric } = split.stable;
  const { cost } = split.spectrum;
  const spent =
    (factorizations + 2) * cost * (symmetric ? 1 : 2) + 3 * (controllability.cols + observability.cols);
  const message = `${summary} That is its limit, so the bound is rougher than usual. Raise maxIterations to go on.`;
  return withReferences({
    ...balanceOperator(split.stable, { controllability, observability }),
    source: 'gramians',
    isStable: true,
    defect: 0,
    budget: Math.max(3, Math.min(12, Math.floor((0.7 * spent) / (4 * cost + 12 * Math.min(B.cols, C.rows))))),
    notes: [summary],
    warnings: outcome === 'converged' ? [] : [{ code: 'NOT_CONVERGED', message }],
  });
}
