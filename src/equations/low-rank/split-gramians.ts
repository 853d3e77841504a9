// The Gramians of the stable part of a split, to an accuracy that is relative to its response.
//
// The residual of ADI is relative to B and C. The response can be far smaller than they are: where a sensor is far from
// its source, or where stiff modes set their norms. So ADI goes on until the residuals could not matter even if they
// sat in the slowest mode.
import { unless } from '../../../lib/errors.js';
import { multiply, reciprocals, scale, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { block, columnRange, rowRange, transpose, zeros } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { powerIteration } from '../../linalg/power-iteration.js';
import { seededRandom } from '../../linalg/random.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { dualOperator, type Operator } from '../../systems/operator/operator.js';
import { schurGramianFactors, type GramianFactors } from '../lyapunov/gramians.js';
import type { StableSplit } from '../sparse-spectrum/unstable-modes.js';
import { DEFAULT_RESIDUAL, USABLE_RESIDUAL, type AdiResult, type IterationOptions } from './adi.js';
import type { AdiIterate, LowRankEquation } from './adi-iterate.js';

export interface AdiSummary extends Pick<AdiResult, 'residual' | 'iterations' | 'factorizations'> {
  readonly converged: boolean;
  /** How much of the answer may be missing, if that is more than was aimed at; else 0. */
  readonly leftover: number;
}

/** What the residuals may hold at worst, as a share of the Hankel norm; and of the H2 norm, whose error is the square. */
const [GAIN_ACCURACY, ENERGY_ACCURACY] = [1e-7, 1e-5];
/** With at least so many ports on one side, and the second times as many as on the other, only the other is iterated on. */
const [MANY_PORTS, LOPSIDED] = [20, 8];
/** Directions of a factor below this share of the first are rounding. */
const NEGLIGIBLE_DIRECTION = 1e-13;

/** The equations of the controllability and the observability Gramian. */
export function gramianEquations({ B, C, finiteStates }: Operator): LowRankEquation[] {
  // Without a state, all that deflation has left of B and C is rounding.
  return [B, transpose(C)].map((side, k) => ({
    transposed: k > 0,
    rightSide: finiteStates > 0 ? side : scale(0, side),
  }));
}

/** The size of the residual factor as a state. Solving with E would give the states of tiny masses an undue weight. */
function restOf({ continuous }: StableSplit, iterate: AdiIterate): number {
  const x = seededRandom().matrix(continuous.size, 1);
  return (frobeniusNorm(iterate.wholeResidual()) * frobeniusNorm(x)) / frobeniusNorm(continuous.applyE(x));
}

/** Runs until the first of the two sizes is below the second. A residual is the `power` of the first. */
function runUntil(
  split: StableSplit,
  equations: (continuous: Operator) => LowRankEquation[],
  options: IterationOptions,
  sizes: (iterates: readonly AdiIterate[]) => [missing: number, allowed: number],
  power: number,
): AdiSummary & Pick<AdiResult, 'iterates'> {
  let leftover = 0;
  function shortfall(iterates: readonly AdiIterate[]): number {
    const [missing, allowed] = sizes(iterates);
    leftover = missing > allowed ? missing : 0;
    return leftover > 0 ? (allowed / missing) ** power : 1;
  }
  const result = split.runAdi(equations, { ...options, givesUp: true, probes: true, shortfall });
  const { iterates, outcome, residual, iterations, factorizations } = result;
  const known = split.modes;
  if (residual <= USABLE_RESIDUAL) split.showStability(options.onProgress);
  if (split.modes !== known) return runUntil(split, equations, options, sizes, power);
  if (outcome !== 'converged' && leftover > 0) shortfall(iterates);
  const converged = outcome === 'converged' || residual <= DEFAULT_RESIDUAL;
  return { iterates, residual, iterations, factorizations, converged, leftover };
}

/** The Gramian of the side with fewer ports, until the H2 norm of what it lacks is below a share of the whole. */
function narrowSide(split: StableSplit, options: IterationOptions, share: () => number) {
  const isDual = split.whole.C.rows < split.whole.B.cols;
  const oriented = (operator: Operator) => (isDual ? dualOperator(operator) : operator);
  const reach = () => frobeniusNorm(oriented(split.continuous).C) / Math.sqrt(split.spectrum.smallest);
  const energyOf = (iterate: AdiIterate) =>
    frobeniusNorm(multiply(oriented(split.stable).C, iterate.factor()));
  const { iterates, ...summary } = runUntil(
    split,
    (continuous) => [gramianEquations(continuous)[Number(isDual)]],
    options,
    ([iterate]) => [restOf(split, iterate) * reach(), share() * energyOf(iterate)],
    2,
  );
  const [iterate] = iterates;
  return {
    summary,
    isDual,
    operator: oriented(split.stable),
    iterate,
    energy: energyOf(iterate),
    reach: reach(),
  };
}

/** The H2 norm of the stable part. Unstable poles that turn up are moved aside in the split. */
export function splitEnergy(split: StableSplit, options: IterationOptions): AdiSummary & { energy: number } {
  const { summary, energy } = narrowSide(split, options, () => ENERGY_ACCURACY);
  return { ...summary, energy, leftover: Math.hypot(energy, summary.leftover) - energy };
}

/**
 * The states hardly leave the span of the controllability factor, so the model projected on it has the same response,
 * and its small Gramians serve. That projection is stable, but for its last directions, which rounding blurs.
 */
function projectedFactors(operator: Operator, R: DenseMatrix): GramianFactors & { dropped: number } {
  const { U, values, V } = svd(operator.applyE(R));
  const rank = Math.min(
    operator.finiteStates,
    values.filter((value) => value > NEGLIGIBLE_DIRECTION * values[0]).length,
  );
  const right = operator.projectStates(
    multiply(R, scaleColumns(columnRange(V, 0, rank), reciprocals(values.subarray(0, rank)))),
  );
  const [A, B] = [operator.applyA(right), operator.B].map((image) => transposeTimes(U, image));
  const [C, D] = [multiply(operator.C, right), zeros(operator.C.rows, B.cols)];
  for (let order = rank; ; order--) {
    const small = {
      A: block(A, 0, order, 0, order),
      B: rowRange(B, 0, order),
      C: columnRange(C, 0, order),
      D,
    };
    const factors = unless(order > 0 ? ['UNSTABLE', 'SINGULAR_EQUATION'] : [], () =>
      schurGramianFactors(small, operator.sampleTime !== 0),
    );
    if (factors)
      return {
        controllability: multiply(columnRange(right, 0, order), factors.controllability),
        observability: operator.projectStates(
          multiply(columnRange(U, 0, order), factors.observability),
          true,
        ),
        dropped: values[order] ?? 0,
      };
  }
}

function fromNarrowSide(split: StableSplit, options: IterationOptions): SplitGramians {
  const share = () => GAIN_ACCURACY * Math.sqrt(split.spectrum.smallest / split.spectrum.largest);
  const { summary, isDual, operator, iterate, reach } = narrowSide(split, options, share);
  if (!(summary.residual <= USABLE_RESIDUAL ** 2)) return { ...summary, converged: false };
  const { controllability, observability, dropped } = projectedFactors(operator, iterate.factor());
  const factors = isDual
    ? { controllability: observability, observability: controllability }
    : { controllability, observability };
  const missing = (restOf(split, iterate) / Math.sqrt(split.spectrum.smallest) + dropped) * reach;
  const isNegligible = missing <= GAIN_ACCURACY * roughHankelNorm(split.stable, factors);
  return { ...summary, factors, leftover: isNegligible ? 0 : missing };
}

/** From below, and as a rule within a factor of two. */
function roughHankelNorm(
  { applyE }: Operator,
  { controllability: R, observability: L }: GramianFactors,
): number {
  const there = (x: DenseMatrix) => transposeTimes(L, applyE(multiply(R, x)));
  const back = (y: DenseMatrix) => transposeTimes(R, applyE(multiply(L, y), true));
  return Math.sqrt(powerIteration((x) => back(there(x)), R.cols, 2));
}

/** There are no factors if ADI ends too far from its tolerance. `leftover` is a gain. */
export type SplitGramians = AdiSummary & { readonly factors?: GramianFactors };

/** Factors whose product L' E R gives the Hankel values. Unstable poles that turn up are moved aside in the split. */
export function splitGramians(split: StableSplit, options: IterationOptions): SplitGramians {
  const [narrow, wide] = [split.whole.B.cols, split.whole.C.rows].sort((a, b) => a - b);
  if (narrow > 0 && wide >= Math.max(MANY_PORTS, LOPSIDED * narrow)) return fromNarrowSide(split, options);
  const factorsOf = ([first, second]: readonly AdiIterate[]) => ({
    controllability: first.factor(),
    observability: second.factor(),
  });
  const { iterates, ...summary } = runUntil(
    split,
    gramianEquations,
    options,
    (both) => [
      (restOf(split, both[0]) * frobeniusNorm(both[1].wholeResidual())) / split.spectrum.smallest,
      GAIN_ACCURACY * roughHankelNorm(split.stable, factorsOf(both)),
    ],
    1,
  );
  return summary.residual <= USABLE_RESIDUAL ? { ...summary, factors: factorsOf(iterates) } : summary;
}
