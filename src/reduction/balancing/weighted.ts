// What the methods share that make V (G - Gr) W small, for weights V and W, by a routine of SLICOT.
import type { ErrorCode } from '../../../lib/errors.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import { checkedOption, type Settings } from '../../arguments/option-table.js';
import { refusal } from '../../arguments/wording.js';
import { identity } from '../../linalg/dense.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { EPS } from '../../linalg/types.js';
import { requireSystem, toStateSpace, type System } from '../../systems/any-system.js';
import { staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import { toDenseSystem, type Realization, type StateSpace } from '../../systems/state-space/system.js';
import { weightedMeasure } from '../measure.js';
import type { Reducer } from '../method.js';
import { paddedValues, type Problem } from '../problem/problem.js';
import { balancedMinimalPart } from './regularization.js';
import { elimination } from './residualization.js';
import { fromUnits, toUnits, typicalRate, type Quadruple } from './slicot-units.js';
import { admissibleOrders } from './square-root.js';

export interface Weight extends Realization {
  readonly isStable: boolean;
  /** Its peak gain. */
  readonly gain: number;
}

function readWeight(
  name: 'inputWeight' | 'outputWeight',
  given: System | undefined,
  model: StateSpace,
): Weight {
  const size = name === 'inputWeight' ? model.inputs : model.outputs;
  if (given === undefined) return { ...staticGain(identity(size)), isStable: true, gain: 1 };
  const fault = (code: ErrorCode, words: string) => refusal(code, (spell) => `${spell(name)} ${words}.`);
  const weight = toDenseSystem(toStateSpace(given), name);
  const [side, count] = name === 'inputWeight' ? ['outputs', weight.outputs] : ['inputs', weight.inputs];
  if (count !== size) throw fault('SIZE_MISMATCH', `has ${count} ${side}, but the model needs ${size}`);
  if (weight.states > 0 && weight.sampleTime !== model.sampleTime)
    throw fault(
      'INVALID_ARGUMENT',
      `has the sample time ${weight.sampleTime}, but the model ${model.sampleTime}`,
    );
  const { stable, unstable, polynomial, marginalPoles, discrete } = decompose(weight);
  if (polynomial.length > 1) throw fault('IMPROPER', 'is improper. Give it a fast pole');
  if (marginalPoles.length > 0)
    throw fault('UNSTABLE', 'has a pole on the stability boundary. Move it slightly inside');
  const standard = sumOfParts({ ...stable, D: polynomial[0] }, unstable);
  return {
    ...standard,
    isStable: unstable.A.rows === 0,
    gain: gainPeaks(standard, { discrete })[0].gain,
  };
}

type WeightArguments = Record<'av' | 'bv' | 'cv' | 'dv' | 'aw' | 'bw' | 'cw' | 'dw', Quadruple['a']>;
export type WeightedRoutine = (
  args: Quadruple & WeightArguments & { dico: 'C' | 'D'; alpha: number; nr: number },
) => Quadruple & { hsv: Float64Array };

export const weightOptions = {
  inputWeight: checkedOption<System>('W of the error V (G - Gr) W', 'model', requireSystem),
  outputWeight: checkedOption<System>('V of the error V (G - Gr) W', 'model', requireSystem),
};

export type Weights = Record<'left' | 'right', Weight>;

export function readWeights(model: StateSpace, settings: Settings<typeof weightOptions>): Weights {
  return {
    left: readWeight('outputWeight', settings.outputWeight, model),
    right: readWeight('inputWeight', settings.inputWeight, model),
  };
}

export function weightedReducer(
  problem: Problem,
  { left, right }: Weights,
  routine: WeightedRoutine,
  { matchDcGain = false, keepStability = false } = {},
): Reducer {
  const { discrete } = problem;
  const { proper: surrogate, checks } = elimination(problem, matchDcGain);
  // The Gramians that keep stability give another result in other coordinates.
  const proper = keepStability ? balancedMinimalPart(problem, surrogate) : surrogate;
  const [rate, gain] = [typicalRate(proper, discrete), powerOfTwo(gainPeaks(proper, { discrete })[0].gain)];
  const [v, w] = [left, right].map((weight) => toUnits(weight, rate, powerOfTwo(weight.gain)));
  const args = {
    ...toUnits(proper, rate, gain),
    ...{ av: v.a, bv: v.b, cv: v.c, dv: v.d, aw: w.a, bw: w.b, cw: w.c, dw: w.d },
    dico: discrete ? ('D' as const) : ('C' as const),
    alpha: discrete ? 1 : 0,
  };
  const unit = gain * powerOfTwo(left.gain) * powerOfTwo(right.gain);
  const values = routine({ ...args, nr: 0 }).hsv.map((value) => value * unit);
  return {
    values: paddedValues(problem, values),
    orders: admissibleOrders(values, values.length * EPS * (values[0] ?? 0)),
    measure: weightedMeasure(discrete, [left, right], left.gain * right.gain),
    build(order) {
      const part = fromUnits(routine({ ...args, nr: order }), rate, gain);
      return { part, checks: checks(part) };
    },
  };
}
