// Connections, and the functions that stand for MATLAB's operators on models. Channels count from 1.
import { DsysError } from '../../lib/errors.js';
import { isSystem, type System } from '../systems/any-system.js';
import type { Operand } from '../systems/connect/interconnect.js';
import { factorProduct, fractionLoop, fractionProduct, fractionSum } from '../systems/rational/arithmetic.js';
import { isRational, makeTransferMatrix, zpk as factored } from '../systems/rational/rational.js';
import type { Factors, Fraction } from '../systems/rational/types.js';
import type { StateSpace } from '../systems/state-space/system.js';
import { fromOneBased, refuseExtra } from './arguments.js';
import { inFormOf, ss } from './models.js';
import * as connect from '../systems/connect/interconnect.js';

type Numbers = number | readonly number[];

const isScalar = (operand: Operand, kind: 'tf' | 'zpk') =>
  typeof operand === 'number' ||
  (isRational(operand) && operand.kind === kind && operand.inputs * operand.outputs === 1);

function fractionOf(operand: Operand): Fraction {
  return isRational(operand) && operand.kind === 'tf'
    ? { num: operand.num[0][0], den: operand.den[0][0] }
    : { num: [operand as number], den: [1] };
}

function factorsOf(operand: Operand): Factors {
  return isRational(operand) && operand.kind === 'zpk'
    ? { zeros: operand.zeros[0][0], poles: operand.poles[0][0], gain: operand.gain[0][0] }
    : { zeros: [], poles: [], gain: operand as number };
}

/** SISO transfer functions are joined by `rule`; `result`, the same connection in state space, has made all checks. */
function joined(
  operands: Operand[],
  result: StateSpace,
  rule: (a: Fraction, b: Fraction) => Fraction,
): System {
  if (
    result.inputs * result.outputs === 1 &&
    operands.some(isSystem) &&
    operands.every((operand) => isScalar(operand, 'tf'))
  )
    return makeTransferMatrix(result, () => operands.map(fractionOf).reduce((a, b) => rule(a, b)));
  return inFormOf(operands, result);
}

/** The channel lists as indices, each for the given side of an operand. */
function channels(
  owner: string,
  lists: readonly unknown[],
  places: [Operand, 'inputs' | 'outputs'][],
): number[][] {
  if (lists.length !== places.length || lists.some((list) => list === undefined))
    throw new DsysError('INVALID_ARGUMENT', `${owner} takes either no channel lists or ${places.length}.`);
  return places.map(([operand, side], k) =>
    fromOneBased(
      `list ${k + 1} of ${owner}`,
      lists[k] as Numbers,
      (isSystem(operand) ? operand : ss(operand))[side],
    ),
  );
}

/** G1 * G2 * ... */
export function mtimes(...factors: Operand[]): System {
  const result = connect.product(...factors);
  if (!factors.some(isSystem) || !factors.every((factor) => isScalar(factor, 'zpk')))
    return joined(factors, result, fractionProduct);
  const { sampleTime, inputNames, outputNames } = result;
  return factored({ ...factors.map(factorsOf).reduce(factorProduct), sampleTime, inputNames, outputNames });
}

/** G1 + G2 + ... */
export function plus(...terms: Operand[]): System {
  return joined(terms, connect.sum(...terms), fractionSum);
}

/** G1 - G2. */
export function minus(first: Operand, second: Operand, ...extra: never[]): System {
  refuseExtra('minus', extra);
  return joined([first, second], connect.difference(first, second), (a, b) => fractionSum(a, b, -1));
}

/** [G1, G2, ...]. */
export function horzcat(...blocks: Operand[]): System {
  return inFormOf(blocks, connect.blockSystem([blocks]));
}

/** [G1; G2; ...]. */
export function vertcat(...blocks: Operand[]): System {
  return inFormOf(blocks, connect.blockSystem(blocks.map((block) => [block])));
}

/** diag(G1, G2, ...). */
export function append(...blocks: Operand[]): System {
  return inFormOf(blocks, connect.append(...blocks));
}

/** G.' */
export function transpose(system: System): System {
  return inFormOf([system], connect.transpose(system));
}

/** The chosen outputs of the first model drive the chosen inputs of the second. */
export function series(
  first: Operand,
  second: Operand,
  ...lists: [] | [outputs1: Numbers, inputs2: Numbers]
): System {
  if (lists.length === 0) return mtimes(second, first);
  const [outputs, inputs] = channels('series', lists, [
    [first, 'outputs'],
    [second, 'inputs'],
  ]);
  return inFormOf([first, second], connect.series(first, second, { outputs, inputs }));
}

/** The chosen inputs are driven together, and the chosen outputs are added. */
export function parallel(
  first: Operand,
  second: Operand,
  ...lists: [] | [in1: Numbers, in2: Numbers, out1: Numbers, out2: Numbers]
): System {
  if (lists.length === 0) return plus(first, second);
  const [in1, in2, out1, out2] = channels('parallel', lists, [
    [first, 'inputs'],
    [second, 'inputs'],
    [first, 'outputs'],
    [second, 'outputs'],
  ]);
  return inFormOf(
    [first, second],
    connect.parallel(first, second, { inputs: [in1, in2], outputs: [out1, out2] }),
  );
}

/** Negative feedback, unless `sign` is 1. */
export function feedback(
  plant: Operand,
  controller: Operand,
  ...rest: [sign?: 1 | -1] | [feedin: Numbers, feedout: Numbers, sign?: 1 | -1]
): System {
  if (controller === undefined)
    throw new DsysError('INVALID_ARGUMENT', 'feedback needs two models. Use 1 for unit feedback.');
  refuseExtra('feedback', rest.slice(3));
  const sign = (rest[rest.length > 1 ? 2 : 0] ?? -1) as 1 | -1;
  const operands = [plant, controller];
  if (rest.length < 2)
    return joined(operands, connect.feedback(plant, controller, { sign }), (G, K) =>
      fractionLoop(G, K, sign),
    );
  const [inputs, outputs] = channels('feedback', rest.slice(0, 2), [
    [plant, 'inputs'],
    [plant, 'outputs'],
  ]);
  return inFormOf(operands, connect.feedback(plant, controller, { inputs, outputs, sign }));
}
