// The response of a large sparse system to a sampled input, from an initial state that is made consistent.
import { DsysError, warnIf, type Warning } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import { add, addProduct, multiply, reciprocals, scale, scaleBy, subtract } from '../../linalg/arithmetic.js';
import { columnRange, hstack, range, rowRange, transpose, vstack, zeros } from '../../linalg/dense.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import type { PencilOperator } from '../../systems/operator/pencil.js';
import { scaleRealization } from '../../systems/transform/balance.js';
import type { StateSpace } from '../../systems/state-space/system.js';
import { settledSplit, withOperator } from './large.js';
import { integrated, longestStep, stage } from './time.js';

/** The checked arguments of `simulate`. The input has a column for each time. */
export interface Signals {
  readonly times: Float64Array;
  readonly input: DenseMatrix;
  readonly initial: DenseMatrix;
}

export interface LargeSimulationOptions {
  readonly hold?: 'linear' | 'constant' | undefined;
  readonly withStates?: boolean | undefined;
  readonly initialState?: unknown;
  readonly onProgress?: OnProgress | undefined;
}

/** F(0) B, F(1) B, ...: what the input and its derivatives add to the states of the operator, without rounding. */
function forcedStates(
  { expand, scaling, size, finiteStates }: PencilOperator,
  model: StateSpace,
): DenseMatrix[] {
  if (finiteStates === size) return [zeros(size, model.inputs)];
  return expand(scaleRealization(model, scaling).B, false).slice(1);
}

/** @throws IMPROPER, OVERFLOW, NO_CONVERGENCE */
export function largeSimulation(
  system: System,
  { times, input, initial }: Signals,
  { hold, withStates, initialState, onProgress }: LargeSimulationOptions,
): {
  times: Float64Array;
  outputs: DenseMatrix;
  states: DenseMatrix | null;
  rankDecision: null;
  warnings: Warning[];
} {
  const model = toStateSpace(system);
  const [discrete, isLinear] = [model.sampleTime !== 0, hold !== 'constant'];
  const { all, warnings } = withOperator(system, (operator) => {
    const { C, scaling, polynomialPart } = operator;
    const forced = forcedStates(operator, model);
    const noise = 1e-13 * Math.max(...forced.map(maxAbs));
    const [constant, ...rising] = range(
      0,
      Math.max(polynomialPart.length, withStates ? forced.length : 0),
    ).map((k) => {
      const outputs = polynomialPart[k] ?? zeros(C.rows, model.inputs);
      const states = forced[k] && maxAbs(forced[k]) > noise ? forced[k] : zeros(model.states, model.inputs);
      return withStates ? vstack(outputs, scaleBy(scaling.cols, states)) : outputs;
    });
    const degree = rising.findLastIndex((term) => maxAbs(multiply(term, input)) > 0) + 1;
    if (degree > (discrete ? 0 : 1))
      throw new DsysError(
        'IMPROPER',
        `The response depends on ${discrete ? 'future inputs' : `derivative ${degree} of the input`}, which the samples do not give. Filter the input first.`,
      );
    if (times.length === 0) return { all: zeros(constant.rows, 0), warnings: [] };

    const inputAt = (k: number) => columnRange(input, k, k + 1);
    const hasSlope = isLinear && !discrete && times.length > 1;
    function slopeAt(time: number): DenseMatrix | undefined {
      const k = Math.min(time, times.length - 2);
      return hasSlope
        ? scale(1 / (times[k + 1] - times[k]), subtract(inputAt(k + 1), inputAt(k)))
        : undefined;
    }
    function forcedAt(k: number, [direct, derivative]: DenseMatrix[]): DenseMatrix {
      const [y, slope] = [multiply(direct, inputAt(k)), slopeAt(k)];
      return derivative && slope ? addProduct(y, 1, derivative, slope) : y;
    }
    const given = scaleBy(reciprocals(scaling.cols), initial);
    const start = operator.projectStates(given);
    const observe = (x: DenseMatrix) =>
      withStates ? vstack(multiply(C, x), scaleBy(scaling.cols, x)) : multiply(C, x);
    const settings = { longestStep: discrete ? 1 : longestStep(settledSplit(operator, onProgress)), observe };
    const { samples, warnings } = integrated(operator, start, settings, (integrator) =>
      Array.from(times, (time, k) => {
        onProgress?.({ stage, fraction: k / times.length });
        if (k === 0) return observe(start);
        const duration = discrete ? 1 : time - times[k - 1];
        return integrator.advance([duration], { value: inputAt(k - 1), slope: slopeAt(k - 1) })[0];
      }),
    );
    const consistent = add(start, forcedAt(0, forced));
    const jump = subtract(consistent, given);
    const jumps =
      initialState !== undefined && frobeniusNorm(jump) > 1e-8 * frobeniusNorm(hstack(given, consistent));
    const adjusted = `initialState does not satisfy the algebraic equations, so the state jumps by ${frobeniusNorm(scaleBy(scaling.cols, jump)).toExponential(2)} at the first time.`;
    const all = zeros(constant.rows, times.length);
    samples.forEach((y, k) => all.data.set(add(y, forcedAt(k, [constant, ...rising])).data, k * all.rows));
    return {
      all,
      warnings: [
        ...warnings,
        ...warnIf(jumps, 'INITIAL_STATE_ADJUSTED', adjusted),
        ...warnIf(
          degree > 0 && !isLinear,
          'IMPULSES',
          'Each jump of the input causes an impulse, which the samples leave out.',
        ),
      ],
    };
  });
  const [outputs, states] = [rowRange(all, 0, model.outputs), rowRange(all, model.outputs)].map(transpose);
  return { times, outputs, states: withStates ? states : null, rankDecision: null, warnings };
}
