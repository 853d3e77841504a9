// The response to a sampled input, from an initial state that is made consistent.
import { DsysError, warnIf, type Warning } from '../../../lib/errors.js';
import { checkChoice, checkOptions, checkType } from '../../arguments/checks.js';
import { add, addProduct, multiply, reciprocals, scale, scaleBy, subtract } from '../../linalg/arithmetic.js';
import {
  columnRange,
  hstack,
  identity,
  rowRange,
  setBlock,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../../linalg/input.js';
import { frobeniusNorm, magnitudes, maxAbs } from '../../linalg/norms.js';
import { rankEvidence, type RankDecision } from '../../linalg/rank.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { pencilScaling } from '../../pencil/balance.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import {
  isDiscrete,
  massMatrix,
  type DenseSystem,
  type StateSpace,
} from '../../systems/state-space/system.js';
import { standardForm } from '../../systems/transform/standard-form.js';
import type { AnalysisOptions } from '../options.js';
import { isLargeSparse } from '../sparse/large.js';
import { largeSimulation } from '../sparse/simulation.js';
import { readTimes } from './grid.js';
import { stepper } from './stepping.js';

export interface SimulationOptions extends AnalysisOptions {
  /** Rising, in seconds. In discrete time one sample time apart. */
  readonly times: ArrayLike<number>;
  /** A row for each time and a column for each input. Zero if left out. */
  readonly input?: MatrixInput | undefined;
  /** The state just before the first time. Zero if left out. */
  readonly initialState?: ArrayLike<number> | undefined;
  /** How the input moves between samples in continuous time. `'linear'` by default. */
  readonly hold?: 'linear' | 'constant' | undefined;
  /** Also return the states. */
  readonly withStates?: boolean | undefined;
}

export interface Simulation {
  readonly times: Float64Array;
  /** A row for each time. At a jump, the value just after it. */
  readonly outputs: DenseMatrix;
  /** Likewise, if asked for. The first row is the consistent initial state. */
  readonly states: DenseMatrix | null;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

function readSignals(system: StateSpace, options: SimulationOptions) {
  checkChoice('hold', options.hold, ['linear', 'constant']);
  checkType('withStates', options.withStates, 'boolean');
  const times = readTimes(options.times, system.sampleTime);
  const step = Math.abs(system.sampleTime);
  if (
    step > 0 &&
    times.length > 0 &&
    Math.round((times[times.length - 1] - times[0]) / step) !== times.length - 1
  )
    throw new DsysError('INVALID_ARGUMENT', `times must be one sample time (${step}) apart.`);
  const input =
    options.input === undefined ? zeros(times.length, system.inputs) : readDense('input', options.input);
  requireShape(
    'input',
    input,
    times.length,
    system.inputs,
    'it has a row for each time and a column for each input',
  );
  const initial =
    options.initialState === undefined
      ? zeros(system.states, 1)
      : readDense('initialState', options.initialState);
  if (system.states > 0)
    requireShape('initialState', initial, system.states, 1, 'it has an entry for each state');
  return { times, input: transpose(input), initial: system.states > 0 ? initial : zeros(0, 1) };
}

/** The initial state enters as one more input, an impulse E x0; the states leave as more outputs. */
function augmented(system: DenseSystem, initial: DenseMatrix, showsStates: boolean) {
  const { A, E, B, C, D, states, inputs } = system;
  const shown = showsStates ? states : 0;
  const feedthrough = vstack(D, zeros(shown, inputs));
  return {
    A,
    E,
    B: hstack(B, multiply(massMatrix(system), initial)),
    C: vstack(C, identity(shown, states)),
    D: hstack(feedthrough, zeros(feedthrough.rows, 1)),
  };
}

/** Whether the state jumps by more than rounding of itself and of what the input `forced`, in balanced units. */
function jumpWarnings(
  system: DenseSystem,
  initial: DenseMatrix,
  consistent: DenseMatrix,
  forced: DenseMatrix,
): Warning[] {
  const weights = reciprocals(pencilScaling(system).cols);
  const size = (x: DenseMatrix) => frobeniusNorm(scaleBy(weights, x));
  const jump = subtract(consistent, initial);
  return warnIf(
    size(jump) > 1e-8 * size(hstack(initial, consistent, forced)),
    'INITIAL_STATE_ADJUSTED',
    `initialState does not satisfy the algebraic equations, so the state jumps by ${frobeniusNorm(jump).toExponential(2)} at the first time.`,
  );
}

/**
 * The outputs for a sampled input. Of the initial state only the part in the finite deflating subspace is free; the
 * rest follows from the input, and a warning says so if that changes it.
 *
 * Method: as `stepResponse`; exact for an input that is linear, or constant, between its samples.
 * @throws IMPROPER if what is asked for depends on the second derivative of the input, or on its future in discrete
 *   time; SINGULAR_PENCIL, OVERFLOW, NO_CONVERGENCE.
 */
export function simulate(system: System, options: SimulationOptions): Simulation {
  const keys = ['onProgress', 'times', 'input', 'initialState', 'hold', 'withStates'] as const;
  if (isLargeSparse(system)) {
    checkOptions('simulate', options, [...keys, 'rankTolerance']);
    return largeSimulation(system, readSignals(toStateSpace(system), options), options);
  }
  const dense = denseArgument('simulate', system, options, keys);
  const { times, input, initial } = readSignals(dense, options);
  const { inputs: m, outputs: p } = dense;
  const [discrete, isLinear] = [isDiscrete(dense), options.hold !== 'constant'];
  const checksInitial = options.initialState !== undefined && dense.E !== undefined;
  const parts = finiteInfiniteParts(augmented(dense, initial, options.withStates || checksInitial), options);
  const { A, B, C } = standardForm(parts.finite);
  const returned = options.withStates ? C.rows : p;
  const [constant, ...rising] = parts.polynomial.map((term) => columnRange(term, 0, m));
  const degree = rising.findLastIndex((term) => maxAbs(multiply(rowRange(term, 0, returned), input)) > 0) + 1;
  if (degree > (discrete ? 0 : 1))
    throw new DsysError(
      'IMPROPER',
      `The response depends on ${discrete ? 'future inputs' : `derivative ${degree} of the input`}, which the samples do not give. Filter the input first.`,
    );

  const advance = stepper({ A, B: columnRange(B, 0, m), C, D: constant }, discrete);
  const inputAt = (k: number) => columnRange(input, k, k + 1);
  const slopeAt = (k: number) => scale(1 / (times[k + 1] - times[k]), subtract(inputAt(k + 1), inputAt(k)));
  const all = zeros(returned, times.length);
  const { rankDecision, warnings } = rankEvidence(parts.rankDecisions);
  for (let [k, x] = [0, columnRange(B, m)]; k < times.length; k++) {
    if (k > 0)
      x = advance(
        x,
        discrete ? 1 : times[k] - times[k - 1],
        inputAt(k - 1),
        isLinear ? inputAt(k) : undefined,
      );
    let y = add(multiply(C, x), multiply(constant, inputAt(k)));
    if (rising.length > 0 && isLinear && !discrete && times.length > 1)
      y = addProduct(y, 1, rising[0], slopeAt(Math.min(k, times.length - 2)));
    setBlock(all, 0, k, rowRange(y, 0, returned));
    if (k === 0 && checksInitial) {
      const forced = multiply(magnitudes(rowRange(constant, p)), magnitudes(inputAt(0)));
      warnings.push(...jumpWarnings(dense, initial, rowRange(y, p), forced));
    }
  }
  if (degree > 0 && !isLinear)
    warnings.push({
      code: 'IMPULSES',
      message: 'Each jump of the input causes an impulse, which the samples leave out.',
    });
  return {
    times,
    outputs: transpose(rowRange(all, 0, p)),
    states: options.withStates ? transpose(rowRange(all, p)) : null,
    rankDecision,
    warnings,
  };
}
