// Systems that are given entry by entry: as fractions of polynomials, or by zeros, poles and gain.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions, invalidArgument } from '../../arguments/checks.js';
import { complex } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import { isList, readComplexList, readDense, toRows, type MatrixInput } from '../../linalg/input.js';
import type { Complex } from '../../linalg/types.js';
import { pairConjugates } from '../../polynomial/roots.js';
import { readNonzeroPolynomial, readPolynomial, type PolynomialInput } from '../../polynomial/scalar.js';
import { isSystem, toStateSpace, type System } from '../any-system.js';
import { defineSystem } from '../define.js';
import { labelKeys, readLabels } from '../state-space/labels.js';
import { finiteSystem, type SystemLabels } from '../state-space/system.js';
import { formatRational } from './format.js';
import { realizeRational } from './realization.js';
import type { Factors, Fraction, Grid, RationalSystem, TransferMatrix, ZeroPoleGain } from './types.js';

export interface TransferMatrixInput extends Partial<SystemLabels> {
  /** One polynomial, highest power first, or rows of them. */
  readonly num: PolynomialInput | Grid<PolynomialInput>;
  /** The same; a single one serves every entry. The default is 1. */
  readonly den?: PolynomialInput | Grid<PolynomialInput> | undefined;
}

export type RootsInput = ArrayLike<Complex | number>;

export interface ZeroPoleGainInput extends Partial<SystemLabels> {
  /** Rows of lists, or one list that serves every entry. By default none. */
  readonly zeros?: RootsInput | Grid<RootsInput> | undefined;
  readonly poles?: RootsInput | Grid<RootsInput> | undefined;
  /** A number or a matrix, which sets the size of the system. */
  readonly gain: MatrixInput;
}

type Shape = SystemLabels & { readonly inputs: number; readonly outputs: number };

export function isRational(value: unknown): value is RationalSystem {
  return isSystem(value) && (value.kind === 'tf' || value.kind === 'zpk');
}

function deepFrozen<Value>(value: Value): Value {
  if (Array.isArray(value)) value.forEach(deepFrozen);
  return Object.freeze(value);
}

/** `entry` gives the `keys` of each entry. */
function define<Kind extends RationalSystem, Entry>(
  kind: Kind['kind'],
  { inputs, outputs, sampleTime, inputNames, outputNames }: Shape,
  keys: (keyof Entry & keyof Kind)[],
  entry: (i: number, j: number) => Entry,
): Kind {
  const entries = range(0, outputs).map((i) => range(0, inputs).map((j) => entry(i, j)));
  const grids = keys.map((key) => [key, entries.map((row) => row.map((one) => one[key]))]);
  const system: Kind = {
    kind,
    inputs,
    outputs,
    sampleTime,
    ...Object.fromEntries(grids),
    ...(inputNames && { inputNames }),
    ...(outputNames && { outputNames }),
  };
  Object.values(system).forEach(deepFrozen);
  Object.defineProperty(system, 'states', { get: () => toStateSpace(system as System).states });
  return defineSystem(system, formatRational, () => finiteSystem(realizeRational(system), system));
}

/** Takes the entries as they are: no copy and no check. */
export function makeTransferMatrix(shape: Shape, entry: (i: number, j: number) => Fraction): TransferMatrix {
  return define<TransferMatrix, Fraction>('tf', shape, ['num', 'den'], entry);
}

export function makeZeroPoleGain(shape: Shape, entry: (i: number, j: number) => Factors): ZeroPoleGain {
  return define<ZeroPoleGain, Factors>('zpk', shape, ['zeros', 'poles', 'gain'], entry);
}

const isGrid = (input: unknown): input is Grid<unknown> => Array.isArray(input) && isList(input[0]);

/** The checked entries of a grid, or of the one item that stands for all of them. */
function readGrid<Input, Item>(
  name: string,
  input: Input | Grid<Input>,
  { outputs, inputs }: Omit<Shape, 'sampleTime'>,
  read: (name: string, item: Input) => Item,
): (i: number, j: number) => Item {
  if (!isGrid(input)) {
    const item = read(name, input);
    return () => item;
  }
  const rows = input as Grid<Input>;
  for (const [i, row] of rows.entries()) {
    if (!isList(row)) throw invalidArgument(`${name}[${i}]`, 'a row of entries', row);
    if (row.length !== rows[0].length)
      throw new DsysError(
        'RAGGED_ROWS',
        `${name}[${i}] has ${row.length} entries, but ${name}[0] has ${rows[0].length}.`,
      );
  }
  if (rows.length !== outputs || rows[0].length !== inputs)
    throw new DsysError(
      'SIZE_MISMATCH',
      `${name} has ${rows.length} x ${rows[0].length} entries, but the system has ${outputs} x ${inputs}. ` +
        'One entry is a flat list, and a matrix of entries is an array of rows of lists.',
    );
  return (i, j) => read(`${name}[${i}][${j}]`, rows[i][j]);
}

/**
 * A transfer function, such as `tf({ num: [1, 0], den: [1, 2, 5] })`, or a matrix of them. It may be improper. The
 * coefficients are copied, without leading zeros.
 * @throws SIZE_MISMATCH, RAGGED_ROWS, NOT_FINITE; INVALID_ARGUMENT for a zero denominator.
 */
export function tf(input: TransferMatrixInput): TransferMatrix {
  checkOptions('tf', input, ['num', 'den', ...labelKeys]);
  const { num, den = 1 } = input;
  const size = isGrid(num) ? { outputs: num.length, inputs: num[0].length } : { outputs: 1, inputs: 1 };
  const numerator = readGrid('num', num, size, readPolynomial);
  const denominator = readGrid('den', den, size, readNonzeroPolynomial);
  return makeTransferMatrix({ ...size, ...readLabels(input, size.inputs, size.outputs) }, (i, j) => ({
    num: numerator(i, j),
    den: denominator(i, j),
  }));
}

/** With exact conjugates, by real part. */
function readRoots(name: string, input: RootsInput): Complex[] {
  return pairConjugates(name, readComplexList(name, input))
    .flatMap((root) => (root.im === 0 ? [root] : [complex(root.re, -root.im), root]))
    .sort((a, b) => a.re - b.re || a.im - b.im);
}

/**
 * A system by its zeros, poles and gain, such as `zpk({ zeros: [-1], poles: [0, -2], gain: 5 })`, or a matrix of them.
 * Its polynomials are never expanded, so it stays accurate at high orders.
 * @throws SIZE_MISMATCH, RAGGED_ROWS, NOT_FINITE; INVALID_ARGUMENT for a complex value without its conjugate.
 */
export function zpk(input: ZeroPoleGainInput): ZeroPoleGain {
  checkOptions('zpk', input, ['zeros', 'poles', 'gain', ...labelKeys]);
  const matrix = readDense('gain', input.gain);
  const size = { outputs: matrix.rows, inputs: matrix.cols };
  const gain = toRows(matrix);
  const [zeros, poles] = (['zeros', 'poles'] as const).map((key) =>
    readGrid(key, input[key] ?? [], size, readRoots),
  );
  return makeZeroPoleGain({ ...size, ...readLabels(input, size.inputs, size.outputs) }, (i, j) => ({
    zeros: zeros(i, j),
    poles: poles(i, j),
    gain: gain[i][j],
  }));
}
