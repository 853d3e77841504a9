// The Riccati equation of optimal control for a large sparse system, with a low-rank solution.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkOptions } from '../../arguments/checks.js';
import {
  negate,
  reciprocals,
  scaleBy,
  scaleColumns,
  subtract,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { copy, hstack, transpose, zeros } from '../../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../../linalg/input.js';
import { compressFactor } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { feedbackOperator } from '../../systems/operator/derived.js';
import { dualOperator, type Operator } from '../../systems/operator/operator.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import { isDiscrete } from '../../systems/state-space/system.js';
import { estimateSpectrum } from '../sparse-spectrum/ritz.js';
import { runAdi } from './adi.js';
import {
  iterationKeys,
  readLimits,
  readShifts,
  withEvidence,
  type LowRankOptions,
  type LowRankSolution,
} from './arguments.js';
import { galerkinSolution } from './galerkin.js';
import {
  adiSolution,
  gramNorm,
  NEGLIGIBLE_COLUMN,
  residualNorm,
  type FactoredSolution,
  type Limits,
} from './solution.js';
import {
  bernoulliGain,
  probeStability,
  stabilityWarnings,
  verdictOf,
  type InitialFeedback,
} from './stabilization.js';

const methods = ['radi', 'newton', 'rational-krylov'] as const;
type RiccatiMethod = (typeof methods)[number];

export interface LowRankRiccatiOptions extends LowRankOptions {
  /** `'radi'` by default. */
  readonly method?: RiccatiMethod | undefined;
  /** For Newton's method: a stabilizing F to start from, in place of the Bernoulli feedback. */
  readonly initialFeedback?: MatrixInput | undefined;
}

export interface LowRankRiccatiSolution extends LowRankSolution {
  /** The feedback u = F x, with F = -B' X E. */
  readonly F: DenseMatrix;
  /** Whether all finite poles of A + B F are stable; `null` if that could not be settled. */
  readonly stable: boolean | null;
}

const MAX_NEWTON_STEPS = 60;

/** B' Z Z' E. */
export function gainOfFactor(operator: Operator, Z: DenseMatrix): DenseMatrix {
  return transpose(operator.applyE(timesTranspose(Z, transposeTimes(operator.B, Z)), true));
}

/** Each step solves the Lyapunov equation of the closed loop. What is left of the Riccati equation is the square of the step. */
function newtonKleinman(operator: Operator, start: DenseMatrix, limits: Limits): FactoredSolution {
  const history: number[] = [];
  const size = gramNorm(transpose(operator.C)) || gramNorm(transpose(start)) || 1;
  const steps = Math.min(limits.maxIterations, MAX_NEWTON_STEPS);
  let [gain, factor, residual] = [start, zeros(operator.size, 0), Infinity];
  for (let isSound = true; isSound && residual > limits.tolerance && history.length < steps;) {
    const rightSide = hstack(transpose(operator.C), transpose(gain));
    const share = Math.min(1, size / gramNorm(rightSide));
    const step = runAdi(feedbackOperator(operator, gain), [{ transposed: true, rightSide }], {
      tolerance: Math.max(1e-20, 0.3 * limits.tolerance * share),
    });
    if (step.outcome === 'diverged') break;
    isSound = step.outcome === 'converged';
    factor = copy(step.iterates[0].factor());
    const next = gainOfFactor(operator, factor);
    history.push((residual = gramNorm(transpose(subtract(next, gain))) / size + step.residual / share));
    limits.report(residual);
    gain = next;
  }
  return { factor, converged: residual <= limits.tolerance, iterations: history.length, history };
}

/**
 * The stabilizing solution is that of the Bernoulli equation plus that of the Riccati equation of its closed loop.
 * Poles on the axis leave the former without a solution, and then only Newton's method can start from a feedback.
 */
export function riccatiFactor(
  method: RiccatiMethod,
  operator: Operator,
  { gain, factor, isExact }: Pick<InitialFeedback, 'gain' | 'factor' | 'isExact'>,
  limits: Limits,
  { shifts, onProgress }: { shifts?: Complex[] | undefined } & Pick<LowRankOptions, 'onProgress'> = {},
): FactoredSolution {
  if (method === 'newton' || !isExact) return newtonKleinman(operator, gain, limits);
  if (gramNorm(transpose(operator.C)) === 0) return { factor, converged: true, iterations: 0, history: [] };
  const closed = feedbackOperator(operator, gain);
  const spectrum = estimateSpectrum(closed);
  const equation = {
    transposed: true,
    rightSide: transpose(operator.C),
    Q: operator.B,
    initialFeedback: factor.cols > 0 ? transpose(gain) : undefined,
  } as const;
  const rest =
    method === 'radi'
      ? adiSolution(
          runAdi(operator, [equation], {
            ...limits,
            shifts,
            onProgress,
            spectrum: { ...spectrum, definite: false },
          }),
        )
      : galerkinSolution(method, dualOperator(closed), spectrum, limits, operator.B);
  return { ...rest, factor: hstack(factor, rest.factor) };
}

/**
 * A factor Z of the stabilizing solution X = Z Z' of A'XE + E'XA - E'XBB'XE + Pr'C'C Pr = 0 with X = Pl' X Pl, for a
 * sparse continuous-time system of any index. The feedback u = F x minimizes the integral of |C Pr x|^2 + |u|^2;
 * the feedthrough does not count. Scale B and C for other weights, and transpose the system for a filter.
 *
 * Method: the unstable poles are found and mirrored; then RADI, Newton-Kleinman with ADI, or a rational Krylov space
 * solves the rest. With poles on the imaginary axis it is always Newton-Kleinman. The closed loop is then searched
 * for unstable poles. Cost: some dozens of sparse factorizations.
 * @throws UNCONTROLLABLE, SINGULAR_PENCIL, INVALID_ARGUMENT; UNSUPPORTED in discrete time; UNSTABLE for more than 100
 *   unstable poles, or an initial feedback that does not stabilize.
 */
export function lowRankRiccati(system: System, options: LowRankRiccatiOptions = {}): LowRankRiccatiSolution {
  checkOptions('lowRankRiccati', options, ['method', 'shifts', 'initialFeedback', ...iterationKeys]);
  const { initialFeedback, method = initialFeedback === undefined ? 'radi' : 'newton', onProgress } = options;
  checkChoice('method', method, initialFeedback === undefined ? methods : ['newton']);
  const original = toStateSpace(system);
  const { states, inputs } = original;
  const [limits, shifts] = [readLimits(options), readShifts(options, method === 'radi')];
  if (isDiscrete(original))
    throw new DsysError('UNSUPPORTED', 'lowRankRiccati is for continuous time. Use riccatiFeedback.');
  const given =
    initialFeedback === undefined ? undefined : readDense('initialFeedback', initialFeedback, 'row');
  if (given) requireShape('initialFeedback', given, inputs, states, 'that is the size of the transpose of B');
  const nothing = { factor: zeros(states, 0), converged: true, iterations: 0, history: [] };
  const trivial = { ...withEvidence(nothing, 0, limits, ''), F: zeros(inputs, states), stable: true };
  if (states === 0) return trivial;

  return disposing(pencilOperator(original), (operator) => {
    if (operator.finiteStates === 0) return trivial;
    const { rows, cols } = operator.scaling;
    const stabilizes = (gain: DenseMatrix) =>
      verdictOf(probeStability(feedbackOperator(operator, gain), onProgress));
    function start() {
      if (!given) return bernoulliGain(probeStability(operator, onProgress).split);
      const gain = transpose(operator.projectEquations(scaleBy(cols, transpose(negate(given))), true));
      if (stabilizes(gain) === false)
        throw new DsysError(
          'UNSTABLE',
          'initialFeedback does not stabilize the model; the convention is u = F x.',
        );
      return { gain, factor: nothing.factor, isExact: false };
    }
    const solution = riccatiFactor(method, operator, start(), limits, { shifts, onProgress });
    const Z = compressFactor(solution.factor, NEGLIGIBLE_COLUMN);
    const gain = gainOfFactor(operator, Z);
    const size = Math.max(gramNorm(transpose(operator.C)), gramNorm(transpose(gain))) || 1;
    const evidence = withEvidence(
      { ...solution, factor: scaleBy(rows, Z) },
      residualNorm(dualOperator(operator), Z, operator.B) / size,
      limits,
      `try the method ${method === 'radi' ? 'rational-krylov' : 'radi'}`,
    );
    const stable = stabilizes(gain);
    return {
      ...evidence,
      F: scaleColumns(negate(gain), reciprocals(cols)),
      stable,
      warnings: [...evidence.warnings, ...stabilityWarnings(stable)],
    };
  });
}
