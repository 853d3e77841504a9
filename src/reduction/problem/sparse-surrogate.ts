// A balanced model of the stable part of an operator: from low-rank Gramians where ADI converges, and from an
// interpolant where it does not. Unstable poles that turn up on the way are moved aside in the split.
import { unless, warnIf } from '../../../lib/errors.js';
import { realizationEvaluator } from '../../analysis/frequency/evaluator.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import type { OnProgress } from '../../arguments/progress.js';
import { advice, type Spell } from '../../arguments/wording.js';
import { DEFAULT_ADI_STEPS, type IterationOptions } from '../../equations/low-rank/adi.js';
import { splitGramians } from '../../equations/low-rank/split-gramians.js';
import { schurGramianFactors, standardGramianFactors } from '../../equations/lyapunov/gramians.js';
import type { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { addIdentity, combine, multiply, negate } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { parts } from '../../linalg/complex-matrix.js';
import { identity } from '../../linalg/dense.js';
import { invertibleLu } from '../../linalg/lu.js';
import { normBound } from '../../linalg/norms.js';
import { spectralNorm } from '../../linalg/svd.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { differenceOfParts, sumOfParts } from '../../systems/connect/assemble.js';
import { continuousPoint } from '../../systems/operator/derived.js';
import { makeSystem, type Realization } from '../../systems/state-space/system.js';
import { admissibleOrders, project, squareRoot, type SquareRoot } from '../balancing/square-root.js';
import { MAX_INTERPOLANT_ORDER } from '../limits.js';
import { errorPeaks } from '../measure.js';
import { DEFAULT_RELATIVE_TOLERANCE } from '../options.js';
import { greedyInterpolant, knownResonances } from './interpolant.js';
import type { Accuracy, BalancedModel, Provenance } from './problem.js';
import { balanceOperator } from './projection.js';

export interface SparseSurrogate {
  /** Strictly proper and without E, with its balancing. */
  readonly stable: Realization;
  readonly balancing: SquareRoot;
  /** Unstable poles that could not be found in the original, if the response needs any. */
  readonly unstable?: Realization | undefined;
  readonly provenance: Provenance;
}

/** The accuracy of an interpolant next to the tolerance. The rest is left for the truncation. */
export const TOLERANCE_SHARE = 0.2;
/** Up to so many unstable poles of an interpolant are looked for in the original, to be kept whole. */
const FEW_POLES = 20;
/** The samples sit on the peaks of the error as two interpolants show them, which may miss its tips by this factor. */
const BETWEEN_SAMPLES = 1.25;
/** What ADI leaves out, over its residual times the largest Hankel value, where all modes have converged alike. */
const DISTANCE_PER_RESIDUAL = 100;
/** What is left out of the surrogate, relative to its largest value: no more than ADI leaves out. */
const NEGLIGIBLE_TAIL = 1e-11;
/**
 * A measurement evaluates the original at least at the likeliest peak of the error and at both ends of the spectrum,
 * and at most as often as on the dense route. In between, it may cost this share of what ADI did.
 */
const [LEAST_EVALUATIONS, MOST_EVALUATIONS, MEASUREMENT_SHARE] = [3, 12, 0.7];

/** The balanced model with the feedthrough D. An unstable part is balanced as its mirror image, with the values in one list. */
export function balancedModelOf(
  { stable, balancing, unstable }: SparseSurrogate,
  D: DenseMatrix,
  discrete: boolean,
): BalancedModel {
  if (!unstable)
    return { ...balancing, truncate: (order) => project({ ...stable, D }, balancing.bases(order)) };
  function mirrored({ A, B, C, D }: Realization): Realization {
    if (!discrete) return { A: addIdentity(negate(A), -EPS * normBound(A)), B, C, D };
    const inverse = invertibleLu(A).inverse();
    return { A: inverse, B: multiply(inverse, B), C: multiply(C, inverse), D };
  }
  const parts = [{ ...stable, D }, unstable];
  const balancings = [balancing, squareRoot(standardGramianFactors(mirrored(unstable), discrete))];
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

export function fromInterpolant(
  split: StableSplit,
  target: Accuracy,
  onProgress?: OnProgress,
  notes: readonly string[] = [],
): SparseSurrogate {
  const { tolerance, relativeTolerance = DEFAULT_RELATIVE_TOLERANCE } = target;
  const accuracy = (gain: number) => TOLERANCE_SHARE * (tolerance ?? relativeTolerance * gain);
  const { model, converged, goal, evaluations, errorOf } = greedyInterpolant(split, accuracy, onProgress);
  const { stable, unstable, unstablePoles, discrete, gramians } = decompose(makeSystem(model, split.stable));
  const [whole, withoutUnstable] = [model, stable].map(errorOf);
  // A stable function is no nearer to an unstable one than the Hankel norm of that, so an unstable part that the fit
  // needs is a true one.
  const isUnstable = withoutUnstable.gain > Math.max(2 * whole.gain, goal);
  const candidates =
    isUnstable && unstablePoles.length <= FEW_POLES ? unstablePoles.filter(({ im }) => im >= 0) : [];
  if (candidates.filter((pole) => split.examine(continuousPoint(pole, discrete))).length > 0)
    return fromInterpolant(split, target, onProgress, notes);

  const error = isUnstable ? whole : withoutUnstable;
  const distance = BETWEEN_SAMPLES * Math.max(error.gain, Number.MIN_VALUE);
  const limit = advice(
    'NOT_CONVERGED',
    (spell) =>
      `Interpolation stopped at its limit (order ${MAX_INTERPOLANT_ORDER}) with an error of ${error.gain.toExponential(1)}: ` +
      `the response has too many resonances or too long delays for a small model to do better. Ask for a ${spell('tolerance')} ` +
      `above that, or match the frequencies that matter by ${spell('method', 'moments')} with ${spell('points')}.`,
  );
  const message =
    'The model has more unstable poles than could be separated. Their part of the frequency response was ' +
    'approximated like the rest, so the result is unstable, but not with exactly the same poles.';
  return {
    ...{ stable, balancing: squareRoot(gramians()), unstable: isUnstable ? unstable : undefined },
    provenance: {
      ...{
        distance,
        isUnstable,
        source: 'interpolant',
        knownResonances: knownResonances(split),
        worstFrequency: error.frequency,
        evaluations: MOST_EVALUATIONS,
      },
      notes: [
        ...notes,
        `An interpolant of order ${model.A.rows}, tested at ${evaluations} frequencies, served as the surrogate.`,
      ],
      warnings: [
        ...(converged || distance <= goal / TOLERANCE_SHARE ? [] : [limit]),
        ...warnIf(isUnstable, 'UNSTABLE_PART_APPROXIMATED', message),
      ],
    },
  };
}

/** In real solves with one column: a complex factorization costs four real ones, and a refined solve twelve. */
function affordableEvaluations(
  { stable, spectrum: { cost } }: StableSplit,
  factorizations: number,
  columns: number,
): number {
  const spent = (factorizations + 2) * cost * (stable.symmetric ? 1 : 2) + 3 * columns;
  const each = 4 * cost + 12 * Math.min(stable.B.cols, stable.C.rows);
  return Math.max(
    LEAST_EVALUATIONS,
    Math.min(MOST_EVALUATIONS, Math.floor((MEASUREMENT_SHARE * spent) / each)),
  );
}

/** How far the model is from the operator next to rest, where what the residuals hold weighs most. */
function slowError({ stable, spectrum: { slowSample } }: StableSplit, model: Realization): number {
  if (!slowSample) return 0;
  // The continuous operator of a discrete one has the value 2 G(z) / (1 - s).
  const { point: s, value } = slowSample;
  const [point, factor] = stable.sampleTime === 0 ? [s, 1] : [(1 + s) / (1 - s), (1 - s) / 2];
  const [sample] = realizationEvaluator(model)([complex(point)]);
  return sample ? spectralNorm(combine(factor, value, -1, parts(sample.value).re)) : 0;
}

/**
 * The leading states of a nearly balanced model that are stable, balanced again. A projection is far more accurate
 * than the factors that gave it, so its own Hankel values are the better ones. Its last states may be too blurred to
 * be stable; `dropped` is then their gain.
 */
function rebalanced(model: Realization, discrete: boolean) {
  for (let order = model.A.rows; ; order--) {
    const states = identity(model.A.rows, order);
    const stable = order < model.A.rows ? project(model, { left: states, right: states }) : model;
    const factors = unless(order > 0 ? ['UNSTABLE', 'SINGULAR_EQUATION'] : [], () =>
      schurGramianFactors(stable, discrete),
    );
    if (!factors) continue;
    const dropped =
      stable === model ? 0 : errorPeaks(differenceOfParts(model, stable), discrete, false)[0].gain;
    return { stable, balancing: squareRoot(factors), dropped };
  }
}

/** There is no surrogate if ADI ends too far from its tolerance. */
export function fromGramians(
  split: StableSplit,
  options: IterationOptions,
): { surrogate?: SparseSurrogate; converged: boolean; notes: string[] } {
  const { factors, iterations, factorizations, residual, converged, leftover } = splitGramians(
    split,
    options,
  );
  const notes = [
    `Low-rank ADI reached a residual of ${residual.toExponential(1)} in ${iterations} steps with ${factorizations} factorizations.`,
  ];
  if (!factors) return { converged, notes };

  const { controllability, observability } = factors;
  const { model, tail } = balanceOperator(split.stable, factors, NEGLIGIBLE_TAIL);
  const { stable, balancing, dropped } = rebalanced(model, split.stable.sampleTime !== 0);
  const [gain, missed] = [balancing.values[0] ?? 0, slowError(split, stable)];
  const remedy = (spell: Spell) =>
    iterations >= (options.maxIterations ?? DEFAULT_ADI_STEPS)
      ? ` Raise ${spell('maxIterations')} to go on.`
      : '';
  const rough = advice(
    'NOT_CONVERGED',
    (spell) => `${notes[0]} That is its limit, so the bound is rougher than usual.${remedy(spell)}`,
  );
  const provenance = {
    source: 'gramians',
    knownResonances: knownResonances(split),
    distance: DISTANCE_PER_RESIDUAL * Math.max(residual, EPS) * gain + 2 * missed + tail + dropped + leftover,
    evaluations: affordableEvaluations(split, factorizations, controllability.cols + observability.cols),
    notes,
    warnings: converged ? [] : [rough],
  } as const;
  return { surrogate: { stable, balancing, provenance }, converged, notes };
}
