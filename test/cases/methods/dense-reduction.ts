import { solveRiccati } from '../../../src/equations/index.js';
import {
  daeControllability,
  dcGain,
  evaluate,
  hankelSingularValues,
  minimalRealization,
  poles,
  reduce,
  splitFiniteInfinite,
  toRows,
  zeros,
} from '../../../src/index.js';
import {
  blockDiagonalize,
  modalDominance,
  periodicBalancedTruncation,
} from '../../../src/reduction/index.js';
import { Check, leading, unordered } from '../compare.js';
import { pairsOf, pointOf, systemOf } from '../support.js';

const polynomialOf = (system) => splitFiniteInfinite(system).polynomial.map((term) => toRows(term));
const steady = (system) => dcGain(system).gain.data[0];

/** The cases count improper states in their `order`. */
function reduced(input, method: string) {
  const system = systemOf(input);
  const target = input.tolerance
    ? { tolerance: input.tolerance }
    : { order: input.properOrder ?? input.order };
  const result = reduce(system, { method, ...target });
  const polynomialPart = polynomialOf(result.model);
  const improperOrder = hankelSingularValues(system).improperValues.length;
  return {
    system,
    result,
    values: {
      order: result.order + (method === 'bt' ? improperOrder : result.model.states - result.order),
      improperOrder,
      characteristicValues: result.hankelSingularValues,
      errorBound: result.errorBound,
      hinfError: result.measuredError,
      // The cases list the highest power first.
      polynomialPart: polynomialPart.toReversed(),
      M0: polynomialPart[0],
      M1: polynomialPart[1],
    },
  };
}

export const methods = {
  balancedTruncation(input) {
    const { system, result, values } = reduced(input, 'bt');
    const { finite, index } = splitFiniteInfinite(system);
    return {
      ...values,
      nFinite: finite.states,
      nInfinite: system.states - finite.states,
      index,
      leadingHsv: leading(result.hankelSingularValues),
      properHsv: result.hankelSingularValues,
      nonzeroImproperHsv: hankelSingularValues(system).improperValues,
    };
  },
  positiveRealBalancedTruncation: (input) => reduced(input, 'positive-real').values,
  boundedRealBalancedTruncation: (input) => reduced(input, 'bounded-real').values,
  stochasticBalancedTruncation(input) {
    const { result, values } = reduced(input, 'stochastic');
    return {
      ...values,
      rightHalfPlaneZeros: unordered(zeros(result.model).finite.filter(({ re }) => re > 0)),
      relativeError: result.ownBound.measured,
      errorBound: result.ownBound.bound,
    };
  },
  lqgBalancedTruncation(input) {
    const { result, values } = reduced(input, 'lqg');
    return { ...values, coprimeFactorError: result.measuredError };
  },
  hankelNormApproximation(input) {
    const { result, values } = reduced(input, 'hna');
    return { ...values, hankelNormError: result.ownBound.measured };
  },
  balred(input) {
    const system = systemOf(input);
    const result = reduce(system, { method: input.matchDC ? 'spa' : 'bt', order: input.order });
    return {
      ...result,
      stableHsv: result.hankelSingularValues,
      response: evaluate(result.model, input.points.map(pointOf)).response.map(pairsOf),
      maxOrder: new Check((most) => (result.order <= most ? undefined : `got ${result.order} states`)),
      minimalOrder: minimalRealization(result.model).model.states,
    };
  },
  enhancedModalReduction(input) {
    const system = systemOf(input);
    const blocks = input.blocks?.map((block) => block.map(pointOf));
    const result = reduce(system, { method: 'enhanced-modal', cutoff: input.epsilon, blocks });
    const { model, order, errorBound, measuredError } = result;
    const form = blockDiagonalize(system, { blocks }).blocks;
    const isIn = (block, { re, im }) =>
      block.poles.some((pole) => Math.hypot(pole.re - re, pole.im - im) < 1e-6);
    const blockHsv = blocks?.map(([pole]) => form.find((block) => isIn(block, pole)).hankelSingularValues);
    const slowestFirst = modalDominance(system).modes.toReversed();
    return {
      order,
      errorBound,
      hinfError: measuredError,
      blockHsv,
      blockOrders: blockHsv?.map((values) => values.filter((value) => value > input.epsilon).length),
      poles: unordered(poles(model).finite),
      zeros: unordered(zeros(model).finite),
      dcError: Math.abs(steady(system) - steady(model)),
      ...(order === 1 && { num: [model.B.data[0] * model.C.data[0]], den: [1, -model.A.data[0]] }),
      modalCost: slowestFirst.map((mode) => mode.modalCost),
      litz: slowestFirst.map((mode) => mode.litz),
    };
  },
  modalDominance(input) {
    const { modes } = modalDominance(systemOf(input));
    return {
      poles: modes.map(({ pole }) => [pole.re, pole.im]),
      litz: modes.map((mode) => mode.litz),
      modalCost: modes.map((mode) => mode.modalCost),
      modeHankelNorm: modes.map((mode) => mode.hankelNorm),
    };
  },
  modalTruncation(input) {
    const system = systemOf(input);
    const by = (variant) => {
      const { model } = reduce(system, { method: 'modal', keep: input.keep, variant });
      return { dcGain: steady(model), D: model.D.data[0] };
    };
    return {
      dcGainFull: steady(system),
      truncate: by('truncate'),
      matchDc: by('match-dc'),
      outputCorrection: by('correct-output'),
    };
  },
  periodicBalancedTruncation: ({ E, A, B, C }) => ({
    hsvPerStep: periodicBalancedTruncation({ E, A, B, C }).hankelSingularValues,
  }),
  daeControllability(input) {
    const flags = daeControllability(systemOf(input));
    return {
      ...flags,
      rControllable: flags.finiteControllable,
      infControllable: flags.controllableAtInfinity,
      rObservable: flags.finiteObservable,
      infObservable: flags.observableAtInfinity,
    };
  },
  dare: ({ A, B, Q, R }) => ({ X: toRows(solveRiccati({ A, B, Q, R }, { discrete: true }).X) }),
};
