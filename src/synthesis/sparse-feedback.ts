// State feedback for large sparse systems, designed on a small model and checked on the large one.
import { DsysError, hasCode, type Warning } from '../../lib/errors.js';
import { checkChoice, checkCount, checkOptions } from '../arguments/checks.js';
import type { OnProgress } from '../arguments/progress.js';
import { readLimits } from '../equations/low-rank/arguments.js';
import { gainOfFactor, riccatiFactor } from '../equations/low-rank/riccati.js';
import {
  bernoulliGain,
  probeStability,
  stabilityWarnings,
  verdictOf,
  type InitialFeedback,
} from '../equations/low-rank/stabilization.js';
import { stabilizingRiccati } from '../equations/riccati/riccati.js';
import { eigenvaluesNear } from '../equations/sparse-spectrum/eigen-search.js';
import { StableSplit } from '../equations/sparse-spectrum/unstable-modes.js';
import { requireFiniteSolution } from '../equations/sylvester/linear-equation.js';
import {
  multiply,
  negate,
  reciprocals,
  scale,
  scaleColumns,
  subtract,
  transposeTimes,
} from '../linalg/arithmetic.js';
import { complex, divide, modulus } from '../linalg/complex.js';
import { identity, rowRange, transpose, vstack, zeros } from '../linalg/dense.js';
import { solve } from '../linalg/lu.js';
import { maxAbs, powerOfTwo } from '../linalg/norms.js';
import { disposing } from '../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { stabilityMargin } from '../pencil/stability-region.js';
import { iterateH2, type H2Method, type H2Result } from '../reduction/interpolation/h2-iterations.js';
import { DEFAULT_FULL_STEPS, iterateOnSurrogate } from '../reduction/interpolation/irka.js';
import { balancedModelOf, fromGramians, fromInterpolant } from '../reduction/problem/sparse-surrogate.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { feedbackOperator } from '../systems/operator/derived.js';
import type { Operator } from '../systems/operator/operator.js';
import { pencilOperator, type PencilOperator } from '../systems/operator/pencil.js';
import { makeSystem } from '../systems/state-space/system.js';

export interface StabilizingFeedback {
  /** The feedback u = F x. It does not act on the part of the state that the constraints fix. */
  readonly F: DenseMatrix;
  /** The poles of the open loop that had to move. */
  readonly unstablePoles: Complex[];
  /** A few poles of the closed loop: those nearest to s = 0 or z = 1, the least stable first. */
  readonly poles: Complex[];
  /** `true` if the full closed loop was found stable; `null` if that search could not be finished. */
  readonly stable: true | null;
  readonly warnings: Warning[];
}

export interface RiccatiFeedbackOptions {
  /** By default `'irka'`, and `'tsia'` from index 2 on. */
  readonly method?: H2Method | undefined;
  /** The order of the small model, 20 by default. It is raised if the result does not stabilize. */
  readonly order?: number | undefined;
  readonly maxIterations?: number | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface RiccatiFeedback extends StabilizingFeedback {
  /** `'radi'` if no small model gave a stable loop, and the large Riccati equation was solved. */
  readonly method: H2Method | 'radi';
  /** That of the small model, or with `'radi'` the rank of the solution. */
  readonly order: number;
  /** The Bernoulli feedback, which is a part of F. */
  readonly initialFeedback: DenseMatrix;
}

const DEFAULT_ORDER = 20;
const ATTEMPTS = 3;
const LISTED_POLES = 8;

const asFeedback = ({ scaling }: PencilOperator, gain: DenseMatrix) =>
  scaleColumns(negate(gain), reciprocals(scaling.cols));

/** `undefined` if the loop is not stable. */
function checked(
  operator: PencilOperator,
  gain: DenseMatrix,
  unstablePoles: Complex[],
  onProgress?: OnProgress,
): StabilizingFeedback | undefined {
  const probe = probeStability(feedbackOperator(operator, gain), onProgress);
  const stable = verdictOf(probe);
  if (stable === false) return undefined;
  const { continuous, spectrum } = probe.split;
  const discrete = operator.sampleTime !== 0;
  const near =
    operator.finiteStates > 0 ? eigenvaluesNear(continuous, complex(0), LISTED_POLES, spectrum.smallest) : [];
  const poles = near
    .filter((pole) => modulus(pole) <= (1 + 1e-9) * modulus(near[LISTED_POLES - 1] ?? pole))
    .map(({ re, im }) => (discrete ? divide(complex(1 + re, im), complex(1 - re, -im)) : complex(re, im)))
    .sort((a, b) => stabilityMargin(a, discrete) - stabilityMargin(b, discrete));
  return { F: asFeedback(operator, gain), unstablePoles, poles, stable, warnings: stabilityWarnings(stable) };
}

function notStabilized(): DsysError {
  return new DsysError(
    'ILL_CONDITIONED',
    'The feedback that was computed does not stabilize the full model. The inputs barely reach an unstable pole, ' +
      'or there are more such poles than could be found. Add an input.',
  );
}

function withOperator<Result>(system: System, action: (operator: PencilOperator) => Result): Result {
  const original = toStateSpace(system);
  if (original.states === 0)
    throw new DsysError('INVALID_ARGUMENT', 'A system without states takes no state feedback.');
  return disposing(pencilOperator(original), action);
}

/**
 * The stabilizing feedback of least energy for a sparse system of any index: it mirrors the unstable poles in the
 * stability boundary and moves no other. If some lie on the boundary, the mirror stands a little inside it.
 *
 * Method: the Bernoulli equation on the unstable left deflating subspace; then a search of the closed loop for
 * unstable poles. Cost: some dozens of sparse factorizations.
 * @throws UNCONTROLLABLE, ILL_CONDITIONED, SINGULAR_PENCIL; UNSTABLE for more than 100 unstable poles.
 */
export function bernoulliFeedback(
  system: System,
  options: Pick<RiccatiFeedbackOptions, 'onProgress'> = {},
): StabilizingFeedback {
  checkOptions('bernoulliFeedback', options, ['onProgress']);
  // The size of B only divides the gain, and its square might leave the range of doubles.
  const given = toStateSpace(system);
  const unit = 1 / powerOfTwo(maxAbs(given.B));
  return withOperator(makeSystem({ ...given, B: scale(unit, given.B) }, given), (operator) => {
    const { gain, poles } = bernoulliGain(probeStability(operator, options.onProgress).split);
    const result = checked(operator, gain, poles, options.onProgress);
    if (!result) throw notStabilized();
    return { ...result, F: requireFiniteSolution(scale(unit, result.F)) };
  });
}

/** The optimal gain of a small model whose outputs from `outputs` on are K0 x, lifted by the left basis. */
function liftedGain(operator: Operator, { model, bases }: H2Result, outputs: number): DenseMatrix {
  const { A, B, C } = model;
  const S = C.rows > outputs ? negate(transpose(rowRange(C, outputs))) : zeros(B.rows, B.cols);
  const discrete = operator.sampleTime !== 0;
  const { F } = stabilizingRiccati({ A, B, Q: transposeTimes(C, C), R: identity(B.cols), S, discrete });
  const restriction = transpose(operator.applyE(bases.left, true));
  return multiply(F, solve(multiply(restriction, bases.right), restriction));
}

/** Gains from small models of rising order. */
function* reducedDesigns(
  operator: Operator,
  initial: InitialFeedback,
  method: H2Method,
  { order: wanted = DEFAULT_ORDER, maxIterations, onProgress }: RiccatiFeedbackOptions,
): Generator<{ gain: DenseMatrix; order: number }, void, void> {
  // The exact Bernoulli feedback costs just what its solution accounts for. Any other must be paid for as an output.
  const isFree = initial.poles.length === 0 || (initial.isExact && operator.sampleTime === 0);
  const C = isFree ? operator.C : vstack(operator.C, initial.gain);
  const split = new StableSplit({ ...feedbackOperator(operator, initial.gain), C });
  const surrogate = fromGramians(split, { onProgress }).surrogate ?? fromInterpolant(split, {}, onProgress);
  const balanced = balancedModelOf(surrogate, surrogate.stable.D, operator.sampleTime !== 0);
  const largest = balanced.orders[balanced.orders.length - 1];
  if (largest === 0 || operator.B.cols === 0) return yield { gain: initial.gain, order: 0 };
  for (let attempt = 0, order = 0; attempt < ATTEMPTS && order < largest; attempt++) {
    order = Math.min(largest, Math.ceil(wanted * 1.5 ** attempt));
    try {
      const start = iterateOnSurrogate(method, balanced, order, operator, { maxIterations, onProgress });
      const result = iterateH2(method, split.stable, start, {
        maxIterations: maxIterations ?? DEFAULT_FULL_STEPS,
        onProgress,
      });
      yield { gain: subtract(initial.gain, liftedGain(operator, result, operator.C.rows)), order };
    } catch (error) {
      if (!hasCode(error, 'SINGULAR_EQUATION', 'SINGULAR_MATRIX')) throw error;
    }
  }
}

/**
 * A feedback u = F x for a sparse system of any index that stabilizes it and nearly minimizes the integral, or the
 * sum, of |C Pr x|^2 + |u|^2. The feedthrough does not count. At full order it is the optimal one.
 *
 * Method: the Bernoulli loop is closed and reduced by IRKA or TSIA; the gain from the small Riccati equation is
 * lifted by the left basis and added. The full closed loop is searched for unstable poles. If it has any, the order
 * is raised twice, and then `lowRankRiccati` takes over. Cost: up to a few hundred sparse factorizations.
 * @throws as `bernoulliFeedback`.
 */
export function riccatiFeedback(system: System, options: RiccatiFeedbackOptions = {}): RiccatiFeedback {
  checkOptions('riccatiFeedback', options, ['method', 'order', 'maxIterations', 'onProgress']);
  checkChoice('method', options.method, ['irka', 'tsia']);
  checkCount('order', options.order, 1);
  checkCount('maxIterations', options.maxIterations, 1);
  const { onProgress } = options;
  const limits = readLimits({ onProgress });
  return withOperator(system, (operator) => {
    const { method = operator.index() < 2 ? 'irka' : 'tsia' } = options;
    const initial = bernoulliGain(probeStability(operator, onProgress).split);
    function accepted(used: RiccatiFeedback['method'], gain: DenseMatrix, order: number) {
      const result = checked(operator, gain, initial.poles, onProgress);
      const wanted = options.order ?? order;
      const reason =
        order < wanted && used !== 'radi'
          ? 'more states would add nothing'
          : 'a smaller model gave no stable loop';
      if (order !== wanted)
        result?.warnings.push({
          code: 'ORDER_ADJUSTED',
          message: `The order is ${order}, not ${wanted}, because ${reason}.`,
        });
      return (
        result && { ...result, method: used, order, initialFeedback: asFeedback(operator, initial.gain) }
      );
    }
    for (const { gain, order } of reducedDesigns(operator, initial, method, options)) {
      const result = accepted(method, gain, order);
      if (result) return result;
    }
    const full =
      operator.sampleTime === 0
        ? riccatiFactor('radi', operator, initial, limits, { onProgress })
        : undefined;
    const result = full?.converged && accepted('radi', gainOfFactor(operator, full.factor), full.factor.cols);
    if (!result) throw notStabilized();
    return result;
  });
}
