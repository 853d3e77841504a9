// The public ways to connect systems. The result is in state space and holds the states of all operands in their order.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions, invalidArgument } from '../../arguments/checks.js';
import { scale } from '../../linalg/arithmetic.js';
import {
  hstack,
  identity,
  range,
  select,
  transpose as transposed,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { isList, readDense, type MatrixInput } from '../../linalg/input.js';
import type { DenseMatrix, Matrix } from '../../linalg/types.js';
import { isSystem, toStateSpace, type System } from '../any-system.js';
import { describeTime } from '../state-space/format.js';
import { readChannels, type Channels } from '../state-space/labels.js';
import {
  finiteSystem,
  makeSystem,
  transposeRealization,
  type Realization,
  type StateSpace,
} from '../state-space/system.js';
import {
  appendParts,
  columnOfParts,
  mixPorts,
  productOfParts,
  rowOfParts,
  scaleGain,
  selectPorts,
  staticGain,
  sumOfParts,
} from './assemble.js';
import { closeLoop } from './close-loop.js';
import { faithful, typedLoop, typedProduct } from './typed-connection.js';

/** A system, or a constant gain. In a product or a loop, a number stands for that multiple of the identity. */
export type Operand = System | MatrixInput;

export interface ChannelOptions {
  readonly outputs?: Channels | undefined;
  readonly inputs?: Channels | undefined;
}

export interface FeedbackOptions extends ChannelOptions {
  /** -1 (the default) subtracts the controller's output, and 1 adds it. */
  readonly sign?: 1 | -1 | undefined;
}

export interface ParallelOptions {
  /** The inputs of the first and of the second system that are driven together. By default all. */
  readonly inputs?: readonly [Channels, Channels] | undefined;
  /** The outputs of the first and of the second system that are added. By default all. */
  readonly outputs?: readonly [Channels, Channels] | undefined;
}

type Side = 'inputs' | 'outputs';
type Names = readonly string[] | undefined;

function readOperand(name: string, operand: Operand, size = 1): StateSpace {
  if (isSystem(operand)) return toStateSpace(operand);
  if (
    typeof operand !== 'number' &&
    !isList(operand) &&
    !(operand && typeof operand === 'object' && 'rows' in operand)
  )
    throw invalidArgument(name, 'a system, a matrix or a number', operand);
  const gain = readDense(name, operand);
  const D = typeof operand === 'number' ? scale(operand, identity(size)) : gain;
  return makeSystem(staticGain(D), { sampleTime: 0 });
}

function readOperands(owner: string, operands: readonly Operand[]): [StateSpace, ...StateSpace[]] {
  if (operands.length === 0) throw new DsysError('INVALID_ARGUMENT', `${owner} needs at least one system.`);
  const [first, ...others] = Array.from(operands, (operand, k) =>
    readOperand(`Operand ${k + 1} of ${owner}`, operand),
  );
  return [first, ...others];
}

/** A constant gain fits every sample time, and an unspecified step every step. */
function commonSampleTime(parts: readonly StateSpace[]): number {
  const times = parts
    .filter(({ states, sampleTime }) => states > 0 || sampleTime !== 0)
    .map((part) => part.sampleTime);
  const common = times.find((time) => time > 0) ?? times[0] ?? 0;
  const other = times.find(
    (time) => Math.abs(time - common) > 1e-14 * Math.abs(common) && !(time < 0 && common > 0),
  );
  if (other === undefined) return common;
  throw new DsysError(
    'INVALID_ARGUMENT',
    `Systems in ${describeTime(common)} and in ${describeTime(other)} cannot be connected. Convert one with toDiscreteTime or toContinuousTime.`,
  );
}

function connected(
  result: Realization<Matrix>,
  parts: readonly StateSpace[],
  outputNames: Names,
  inputNames: Names,
): StateSpace {
  return finiteSystem(result, { sampleTime: commonSampleTime(parts), inputNames, outputNames });
}

const namesOf = (system: StateSpace, side: Side): Names =>
  side === 'inputs' ? system.inputNames : system.outputNames;
const channelsOf = (name: string, channels: Channels | undefined, system: StateSpace, side: Side) =>
  readChannels(name, channels, system[side], namesOf(system, side));

/** The names of all parts one after the other, with '' for a port that has none. */
function joinedNames(parts: readonly StateSpace[], side: Side): Names {
  if (!parts.some((part) => namesOf(part, side))) return undefined;
  return parts.flatMap((part) => namesOf(part, side) ?? Array<string>(part[side]).fill(''));
}

function requireCount(subject: string, count: number, other: string, needed: number): void {
  if (count !== needed)
    throw new DsysError('SIZE_MISMATCH', `${subject} (${count}) must be as many as ${other} (${needed}).`);
}

/** For ports that all parts share: each keeps the first name that it has. */
function sharedNames(owner: string, parts: readonly StateSpace[], side: Side): Names {
  for (const part of parts)
    requireCount(`In ${owner}, the ${side} of each system`, part[side], 'those of the first', parts[0][side]);
  const named = parts.map((part) => namesOf(part, side)).filter((names) => names !== undefined);
  return named[0]?.map((_, k) => named.find((names) => names[k])?.[k] ?? '');
}

/** The columns of the identity with these indices. */
const spread = (count: number, indices: number[]): DenseMatrix => select(identity(count), undefined, indices);

/**
 * The system with only these outputs and inputs, in the given order. All states stay.
 * @throws INVALID_ARGUMENT for an unknown channel.
 */
export function selectChannels(system: System, channels: ChannelOptions): StateSpace {
  checkOptions('selectChannels', channels, ['outputs', 'inputs']);
  const given = toStateSpace(system);
  const [outputs, inputs] = (['outputs', 'inputs'] as const).map((side) =>
    channelsOf(side, channels[side], given, side),
  );
  const pick = (names: Names, indices: number[]) => names && indices.map((k) => names[k]);
  return connected(
    selectPorts(given, outputs, inputs),
    [given],
    pick(given.outputNames, outputs),
    pick(given.inputNames, inputs),
  );
}

/** The transpose of G, without conjugation. Input and output names change places. */
export function transpose(system: System): StateSpace {
  const given = toStateSpace(system);
  return connected(transposeRealization(given), [given], given.inputNames, given.outputNames);
}

/** diag(G1, G2, ...). @throws INVALID_ARGUMENT if the sample times differ, as for every connection. */
export function append(...systems: Operand[]): StateSpace {
  const parts = readOperands('append', systems);
  return connected(appendParts(...parts), parts, joinedNames(parts, 'outputs'), joinedNames(parts, 'inputs'));
}

/** G1 + G2 + ... @throws SIZE_MISMATCH */
export function sum(...terms: Operand[]): StateSpace {
  const parts = readOperands('sum', terms);
  const [outputNames, inputNames] = [
    sharedNames('a sum', parts, 'outputs'),
    sharedNames('a sum', parts, 'inputs'),
  ];
  return connected(sumOfParts(...parts), parts, outputNames, inputNames);
}

/** G1 - G2. @throws SIZE_MISMATCH */
export function difference(first: Operand, second: Operand): StateSpace {
  const [minuend, subtrahend] = readOperands('difference', [first, second]);
  return sum(minuend, makeSystem(scaleGain(-1, subtrahend), subtrahend));
}

/**
 * G1 G2 ...: the signal passes the last factor first. Single tf and zpk factors share out their zeros anew where that
 * keeps more digits; their states are then mixed.
 * @throws SIZE_MISMATCH
 */
export function product(...factors: Operand[]): StateSpace {
  const all = readOperands('product', factors);
  const isNumber = (k: number) => typeof factors[k] === 'number';
  const gain = all.reduce((total, part, k) => (isNumber(k) ? total * part.D.data[0] : total), 1);
  const [first = readOperand('product', 1), ...others] = all.filter((_, k) => !isNumber(k));
  const last = others.reduce((left, right) => {
    requireCount(
      'In a product, the outputs of each factor',
      right.outputs,
      'the inputs of the one to its left',
      left.inputs,
    );
    return right;
  }, first);
  const inRow = scaleGain(gain, productOfParts(first, ...others));
  return faithful(connected(inRow, all, first.outputNames, last.inputNames), typedProduct(factors));
}

/**
 * The block matrix of transfer functions with these rows, such as `[[G1, G2]]` for [G1 G2].
 * @throws SIZE_MISMATCH if the blocks of a row differ in their outputs, or the rows in their inputs.
 */
export function blockSystem(rows: readonly (readonly Operand[])[]): StateSpace {
  if (!Array.isArray(rows) || rows.length === 0 || !Array.from(rows).every(Array.isArray))
    throw invalidArgument('rows', 'an array of rows of systems', rows);
  const strips = rows.map((row) => {
    const parts = readOperands('a row of blockSystem', row);
    const outputNames = sharedNames('a block row', parts, 'outputs');
    return connected(rowOfParts(...parts), parts, outputNames, joinedNames(parts, 'inputs'));
  });
  const inputNames = sharedNames('a block column', strips, 'inputs');
  return connected(columnOfParts(...strips), strips, joinedNames(strips, 'outputs'), inputNames);
}

/**
 * The `outputs` of `first` drive the `inputs` of `second`: by default all, which gives G2 G1. Other outputs of
 * `first` are dropped and other inputs of `second` are zero. The states of `second` come first.
 * @throws SIZE_MISMATCH
 */
export function series(first: Operand, second: Operand, options: ChannelOptions = {}): StateSpace {
  checkOptions('series', options, ['outputs', 'inputs']);
  const { outputs, inputs } = options;
  const from = outputs === undefined ? first : selectChannels(readOperand('first', first), { outputs });
  const to = inputs === undefined ? second : selectChannels(readOperand('second', second), { inputs });
  return product(to, from);
}

/**
 * Drives chosen inputs of both systems together and adds chosen outputs: by default all, which gives G1 + G2. The
 * result has the other ports of `first`, then the joint ones, then the other ports of `second`.
 * @throws SIZE_MISMATCH
 */
export function parallel(first: Operand, second: Operand, options: ParallelOptions = {}): StateSpace {
  checkOptions('parallel', options, ['inputs', 'outputs']);
  const parts = readOperands('parallel', [first, second]);
  const [outputs, inputs] = (['outputs', 'inputs'] as const).map((side) => {
    const lists = options[side];
    if (lists !== undefined && !(Array.isArray(lists) && lists.length === 2))
      throw invalidArgument(side, 'two lists of channels, one for each system', lists);
    const joint = parts.map((part, k) => channelsOf(`${side}[${k}]`, lists?.[k], part, side));
    requireCount(
      `The joint ${side} of the second system`,
      joint[1].length,
      'those of the first',
      joint[0].length,
    );
    const rest = parts.map((part, k) => range(0, part[side]).filter((index) => !joint[k].includes(index)));
    const placed = (k: number, indices: number[][]) => spread(parts[k][side], indices[k]);
    const links = hstack(
      vstack(placed(0, rest), zeros(parts[1][side], rest[0].length)),
      vstack(placed(0, joint), placed(1, joint)),
      vstack(zeros(parts[0][side], rest[1].length), placed(1, rest)),
    );
    const named = (k: number, indices: number[][]) =>
      indices[k].map((index) => namesOf(parts[k], side)?.[index] ?? '');
    const names = [
      ...named(0, rest),
      ...named(0, joint).map((name, k) => name || named(1, joint)[k]),
      ...named(1, rest),
    ];
    return { links, names: joinedNames(parts, side) && names };
  });
  const adder = transposed(outputs.links);
  return connected(mixPorts(appendParts(...parts), adder, inputs.links), parts, outputs.names, inputs.names);
}

/**
 * The loop in which the `outputs` of the plant drive the controller, whose output is subtracted from the plant's
 * `inputs`: by default all, which gives (I + G K)^-1 G. The result has the ports of the plant. An algebraic loop that
 * cannot be solved safely stays as algebraic equations, so the result may be improper. A loop of single tf and zpk
 * systems is realized from its roots where that keeps more digits.
 * @throws SIZE_MISMATCH; SINGULAR_PENCIL if I + G K is singular at every frequency.
 */
export function feedback(plant: Operand, controller: Operand = 1, options: FeedbackOptions = {}): StateSpace {
  checkOptions('feedback', options, ['sign', 'outputs', 'inputs']);
  const { sign = -1 } = options;
  if (sign !== 1 && sign !== -1) throw invalidArgument('sign', '1 or -1', sign);
  const G = readOperand(
    'plant',
    plant,
    typeof controller === 'number' ? 1 : readOperand('controller', controller).inputs,
  );
  const [outputs, inputs] = (['outputs', 'inputs'] as const).map((side) =>
    channelsOf(side, options[side], G, side),
  );
  const K = readOperand('controller', controller, outputs.length);
  requireCount("The controller's inputs", K.inputs, "the plant's outputs in the loop", outputs.length);
  requireCount("The controller's outputs", K.outputs, "the plant's inputs in the loop", inputs.length);
  commonSampleTime([G, K]);

  const sensed = mixPorts(K, undefined, select(identity(G.outputs), outputs));
  const tapped = columnOfParts(staticGain(identity(G.outputs)), sensed);
  // The product of the transposes puts the plant's states first.
  const open = transposeRealization(productOfParts(transposeRealization(G), transposeRealization(tapped)));
  const closed = connected(
    closeLoop(open, scale(sign, spread(G.inputs, inputs))),
    [G, K],
    G.outputNames,
    G.inputNames,
  );
  return faithful(
    closed,
    outputs.length * inputs.length === 1 ? typedLoop(plant, controller, sign, closed) : undefined,
  );
}
