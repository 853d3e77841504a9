// Reduction that makes V (G - Gr) W small, for weights V and W, by SLICOT's AB09ID and AB09JD.
import { DsysError } from '../../../lib/errors.js';
import { ab09id } from '../../../lib/generated/slicot.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import { addProduct } from '../../linalg/arithmetic.js';
import { identity, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { EPS } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import { ab09jd } from '../../routines/weighted-hankel.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { toDenseSystem, type Realization, type StateSpace } from '../../systems/state-space/system.js';
import { weighted, type Weights } from '../measure.js';
import type { MethodOptions } from '../options.js';
import type { Method, Reducer } from '../reducer.js';
import { admissibleOrders } from '../square-root.js';
import { denseProblem } from './problem.js';
import { withDcCheck } from './singular-perturbation.js';
import { fromUnits, toUnits, typicalRate, type Quadruple } from './slicot-units.js';

interface Weight extends Realization {
  readonly isStable: boolean;
  readonly gain: number;
}

function readWeight(
  name: 'inputWeight' | 'outputWeight',
  given: System | undefined,
  model: StateSpace,
): Weight {
  const size = name === 'inputWeight' ? model.inputs : model.outputs;
  if (given === undefined)
    return {
      A: zeros(0, 0),
      B: zeros(0, size),
      C: zeros(size, 0),
      D: identity(size),
      isStable: true,
      gain: 1,
    };
  const weight = toDenseSystem(toStateSpace(given), name);
  const [side, count] = name === 'inputWeight' ? ['outputs', weight.outputs] : ['inputs', weight.inputs];
  if (count !== size)
    throw new DsysError('SIZE_MISMATCH', `${name} has ${count} ${side}, but the model needs ${size}.`);
  if (weight.states > 0 && weight.sampleTime !== model.sampleTime)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `${name} has the sample time ${weight.sampleTime}, but the model ${model.sampleTime}.`,
    );
  const { stable, unstable, polynomial, marginalPoles, discrete } = decompose(weight);
  if (polynomial.length > 1) throw new DsysError('IMPROPER', `${name} is improper. Give it a fast pole.`);
  if (marginalPoles.length > 0)
    throw new DsysError('UNSTABLE', `${name} has a pole on the stability boundary. Move it slightly inside.`);
  const standard = sumOfParts({ ...stable, D: polynomial[0] }, unstable);
  return {
    ...standard,
    isStable: unstable.A.rows === 0,
    gain: powerOfTwo(gainPeaks(standard, { discrete })[0].gain),
  };
}

type WeightArguments = Record<'av' | 'bv' | 'cv' | 'dv' | 'aw' | 'bw' | 'cw' | 'dw', Quadruple['a']>;
type Routine = (
  args: Quadruple & WeightArguments & { dico: 'C' | 'D'; alpha: number; nr: number },
  left: Weight,
  right: Weight,
) => Quadruple & { hsv: Float64Array };

function weightedReducer(
  system: System,
  options: MethodOptions,
  routine: Routine,
  promisesStability: boolean,
): Reducer {
  if (!options.inputWeight && !options.outputWeight)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The method ${options.method} needs inputWeight, outputWeight or both.`,
    );
  const problem = denseProblem(system, options);
  const {
    original,
    proper,
    common,
    parts: { discrete },
  } = problem;
  const [left, right] = [
    readWeight('outputWeight', options.outputWeight, original),
    readWeight('inputWeight', options.inputWeight, original),
  ];
  const weights: Weights = { left, right };
  const [rate, gain] = [typicalRate(proper, discrete), powerOfTwo(common.peakGain())];
  const [v, w] = [left, right].map((weight) => toUnits(weight, rate, weight.gain));
  const args = {
    ...toUnits(proper, rate, gain),
    ...{ av: v.a, bv: v.b, cv: v.c, dv: v.d, aw: w.a, bw: w.b, cw: w.c, dw: w.d },
    dico: discrete ? ('D' as const) : ('C' as const),
    alpha: discrete ? 1 : 0,
  };
  const values = routine({ ...args, nr: 0 }, left, right).hsv.map(
    (value) => value * gain * left.gain * right.gain,
  );
  const kept = common.unstableOrder;
  return {
    ...common,
    hankelSingularValues: values,
    orders: admissibleOrders(values, values.length * EPS * (values[0] ?? 0)).map((order) => order + kept),
    errorMeasure: 'weighted',
    peakGain: once(() => gainPeaks(weighted(proper, weights), { discrete })[0].gain),
    build(order) {
      const reduced = fromUnits(routine({ ...args, nr: order - kept }, left, right), rate, gain);
      const candidate = problem.candidate(reduced, { weights, promisesStability });
      return options.matchDcGain
        ? withDcCheck(candidate, proper, reduced, discrete, common.peakGain)
        : candidate;
    },
  };
}

export const frequencyWeighted: Method = {
  name: 'frequency-weighted',
  options: ['inputWeight', 'outputWeight', 'keepStability', 'matchDcGain', 'balancingFree'],
  prepare(system, options) {
    const { keepStability, matchDcGain, balancingFree, inputWeight, outputWeight } = options;
    // SLICOT's balancing form of singular perturbation misses the DC gain in discrete time.
    const job = matchDcGain ? 'P' : balancingFree ? 'F' : 'B';
    const gramians = keepStability ? 'E' : 'S';
    const routine: Routine = (args) => ab09id({ ...args, job, jobc: gramians, jobo: gramians });
    return weightedReducer(system, options, routine, keepStability === true || !inputWeight || !outputWeight);
  },
};

/** With a zero on the other side of the boundary than the poles, AB09JD gives a useless model and no error. */
function requireInvertible({ A, B, C, D, isStable }: Weight, discrete: boolean): void {
  if (D.rows !== D.cols)
    throw new DsysError('SIZE_MISMATCH', 'The method weighted-hna needs square weights.');
  const factors = lu(D);
  const weightZeros = factors && eigenvalues({ A: addProduct(A, -1, B, factors.solve(C)) });
  if (!weightZeros?.every((zero) => stabilityMargin(zero, discrete) * (isStable ? 1 : -1) > 0))
    throw new DsysError(
      'INVALID_ARGUMENT',
      'The method weighted-hna needs weights with an invertible D whose poles and zeros are all stable, or all ' +
        'unstable. The method frequency-weighted takes any stable weight.',
    );
}

export const weightedHankelNorm: Method = {
  name: 'weighted-hna',
  options: ['inputWeight', 'outputWeight'],
  prepare(system, options) {
    // The method needs antistable weights, so a stable one is replaced by its conjugate.
    const routine: Routine = (args, left, right) => {
      for (const weight of [left, right]) requireInvertible(weight, args.dico === 'D');
      return ab09jd({ ...args, jobv: left.isStable ? 'C' : 'V', jobw: right.isStable ? 'C' : 'W' });
    };
    return weightedReducer(system, options, routine, true);
  },
};
