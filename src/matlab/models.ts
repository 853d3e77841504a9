// Making models and reading their data.
import { DsysError } from '../../lib/errors.js';
import { explicitForm, minimalRealization } from '../analysis/structure/realization.js';
import { toTransferMatrix, toZeroPoleGain } from '../analysis/structure/transfer-matrix.js';
import { copy } from '../linalg/dense.js';
import { readDense, readMatrix, toRows, type MatrixInput } from '../linalg/input.js';
import { sparseIdentity, toSparse } from '../linalg/sparse.js';
import type { Complex, DenseMatrix, Matrix } from '../linalg/types.js';
import { padPolynomial, type Polynomial } from '../polynomial/scalar.js';
import { isSystem, toStateSpace, type System } from '../systems/any-system.js';
import { rootsOfConnection } from '../systems/connect/typed-connection.js';
import { MAX_DENSE_STATES } from '../systems/limits.js';
import {
  zpk as factors,
  tf as fractions,
  isRational,
  type RootsInput,
  type TransferMatrixInput,
  type ZeroPoleGainInput,
} from '../systems/rational/rational.js';
import type { Grid, TransferMatrix, ZeroPoleGain } from '../systems/rational/types.js';
import { secondOrder } from '../systems/second-order/construct.js';
import { requireSecondOrder, type SecondOrderSystem } from '../systems/second-order/second-order.js';
import { dss as descriptor } from '../systems/state-space/construct.js';
import {
  makeSystem,
  massMatrix,
  toDenseSystem,
  type StateSpace,
  type SystemLabels,
} from '../systems/state-space/system.js';
import { optional, readChoice, readPairs, refuseExtra } from './arguments.js';
import { noted, warningsOf } from './warnings.js';

/** A sample time or a system to take the labels from, then pairs with the names Ts, InputName and OutputName. */
export type Labelling = readonly unknown[];

function labelsOf(owner: string, rest: Labelling): Partial<SystemLabels> {
  const [first] = rest;
  const leads =
    rest.length > 0 && (isSystem(first) || typeof first === 'number' || optional(first) === undefined);
  const base: Partial<SystemLabels> = isSystem(first)
    ? first
    : { sampleTime: !leads || first === undefined ? 0 : (optional(first as number) ?? -1) };
  const { Ts, InputName, OutputName } = readPairs(owner, rest.slice(Number(leads)), [
    'Ts',
    'InputName',
    'OutputName',
  ]);
  const names = (value: unknown) => (typeof value === 'string' ? [value] : (value as string[] | undefined));
  return {
    sampleTime: (Ts as number | undefined) ?? base.sampleTime,
    inputNames: names(InputName) ?? base.inputNames,
    outputNames: names(OutputName) ?? base.outputNames,
  };
}

/** A state-space model from its matrices, from a gain, or from another model. */
export function ss(
  A: MatrixInput,
  B: MatrixInput,
  C: MatrixInput,
  D: MatrixInput,
  ...labels: Labelling
): StateSpace;
export function ss(system: System, form?: 'minimal' | 'explicit'): StateSpace;
export function ss(gain: MatrixInput): StateSpace;
export function ss(first: System | MatrixInput, ...rest: unknown[]): StateSpace {
  if (isSystem(first)) {
    refuseExtra('ss', rest.slice(1));
    if (rest[0] === undefined) return toStateSpace(first);
    const form = rest[0] === 'min' ? 'minimal' : readChoice('The form', rest[0], ['minimal', 'explicit']);
    const result = (form === 'minimal' ? minimalRealization : explicitForm)(first);
    return noted(result.model, result);
  }
  if (rest.length === 0 || typeof rest[0] === 'string')
    return descriptor({ A: [], B: [], C: [], D: first, ...labelsOf('ss', rest) });
  if (rest.length < 3)
    throw new DsysError('INVALID_ARGUMENT', 'ss takes A, B, C and D, or a gain, or a model.');
  const [B, C, D] = rest as MatrixInput[];
  return descriptor({ A: first, B, C, D, ...labelsOf('ss', rest.slice(3)) });
}

/** E x' = A x + B u, y = C x + D u. */
export function dss(
  A: MatrixInput,
  B: MatrixInput,
  C: MatrixInput,
  D: MatrixInput,
  E: MatrixInput,
  ...labels: Labelling
): StateSpace {
  if (E === undefined)
    throw new DsysError('INVALID_ARGUMENT', 'dss takes A, B, C, D and E. Use [] for the identity.');
  return descriptor({ A, B, C, D, E, ...labelsOf('dss', labels) });
}

/** A model with sparse A and E, from its matrices or from another model. D and E may be left out. */
export function sparss(
  A: MatrixInput,
  B: MatrixInput,
  C: MatrixInput,
  D?: MatrixInput,
  E?: MatrixInput,
  ...labels: Labelling
): StateSpace;
export function sparss(systemOrGain: System | MatrixInput): StateSpace;
export function sparss(first: System | MatrixInput, ...rest: unknown[]): StateSpace {
  if (rest.length === 0) {
    const model = isSystem(first) ? toStateSpace(first) : ss(first);
    return makeSystem({ ...model, A: toSparse(model.A), E: model.E && toSparse(model.E) }, model);
  }
  if (isSystem(first)) refuseExtra('sparss', rest);
  if (rest.length < 2)
    throw new DsysError('INVALID_ARGUMENT', 'sparss takes A, B, C, D and E, or a gain, or a model.');
  const [B, C, D, E] = rest as MatrixInput[];
  const A = toSparse(readMatrix('A', first as MatrixInput));
  return descriptor({ A, B, C, D, E, ...labelsOf('sparss', rest.slice(4)) });
}

/** Copies of the matrices, with A and E sparse and E written out. */
export function sparssdata(
  system: System,
  ...extra: never[]
): [A: Matrix, B: DenseMatrix, C: DenseMatrix, D: DenseMatrix, E: Matrix, Ts: number] {
  refuseExtra('sparssdata', extra);
  const model = sparss(toStateSpace(system));
  const [A, E] = [model.A, massMatrix(model)].map((part) => structuredClone(part));
  return [A, copy(model.B), copy(model.C), copy(model.D), E, model.sampleTime];
}

/** M q'' + C q' + K q = B u, y = F q + G q' + D u, with sparse M, C and K. G and D may be left out. */
export function mechss(
  M: MatrixInput,
  C: MatrixInput,
  K: MatrixInput,
  B: MatrixInput,
  F: MatrixInput,
  G?: MatrixInput,
  D?: MatrixInput,
  ...labels: Labelling
): SecondOrderSystem {
  if (F === undefined) throw new DsysError('INVALID_ARGUMENT', 'mechss takes M, C, K, B, F, G and D.');
  const stiffness = toSparse(readMatrix('K', K));
  const mass = optional(M) ?? sparseIdentity(stiffness.rows);
  return secondOrder({ M: mass, D: C, K: stiffness, B, C: F, Cv: G, Du: D, ...labelsOf('mechss', labels) });
}

/** Copies of the matrices, in the order of `mechss`. */
export function mechssdata(
  system: SecondOrderSystem,
  ...extra: never[]
): [
  M: Matrix,
  C: Matrix,
  K: Matrix,
  B: DenseMatrix,
  F: DenseMatrix,
  G: DenseMatrix,
  D: DenseMatrix,
  Ts: number,
] {
  refuseExtra('mechssdata', extra);
  requireSecondOrder('system', system);
  const { M, D, K, B, C, Cv, Du, sampleTime } = system;
  return structuredClone([M, D, K, B, C, Cv, Du, sampleTime]);
}

/** A SISO model keeps poles that cancel, as in MATLAB. */
function conversionOptions(system: System): { minimal: boolean } {
  return { minimal: system.inputs * system.outputs > 1 };
}

/** The labels of the variable `s` or `z`. */
function variableLabels(owner: string, variable: string, rest: Labelling): Partial<SystemLabels> {
  const discrete = readChoice('The variable', variable, ['s', 'z']) === 'z';
  const labels = labelsOf(owner, discrete && rest.length === 0 ? [-1] : rest);
  if (discrete !== (labels.sampleTime !== 0))
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The variable ${variable} does not go with the sample time ${labels.sampleTime}.`,
    );
  return labels;
}

/** A transfer function from its coefficients, from a gain, from another model, or the variable itself. */
export function tf(
  num: TransferMatrixInput['num'],
  den: TransferMatrixInput['num'],
  ...labels: Labelling
): TransferMatrix;
export function tf(variable: 's' | 'z', sampleTime?: number): TransferMatrix;
export function tf(systemOrGain: System | MatrixInput): TransferMatrix;
export function tf(first: unknown, ...rest: unknown[]): TransferMatrix {
  if (typeof first === 'string') return fractions({ num: [1, 0], ...variableLabels('tf', first, rest) });
  if (isSystem(first)) {
    refuseExtra('tf', rest);
    const result = toTransferMatrix(first, conversionOptions(first));
    return noted(result.model, result);
  }
  if (rest.length === 0)
    return fractions({ num: toRows(readDense('The gain', first as MatrixInput, 'row')) });
  const [num, den] = [first, rest[0]] as TransferMatrixInput['num'][];
  return fractions({ num, den, ...labelsOf('tf', rest.slice(1)) });
}

/** A model from its zeros, poles and gain, from a gain, from another model, or the variable itself. */
export function zpk(zeros: Roots, poles: Roots, gain: MatrixInput, ...labels: Labelling): ZeroPoleGain;
export function zpk(variable: 's' | 'z', sampleTime?: number): ZeroPoleGain;
export function zpk(systemOrGain: System | MatrixInput): ZeroPoleGain;
export function zpk(first: unknown, ...rest: unknown[]): ZeroPoleGain {
  if (typeof first === 'string')
    return factors({ zeros: [0], gain: 1, ...variableLabels('zpk', first, rest) });
  if (isSystem(first)) {
    refuseExtra('zpk', rest);
    const result = toZeroPoleGain(first, conversionOptions(first));
    return noted(result.model, result);
  }
  if (rest.length === 0) return factors({ gain: readDense('The gain', first as MatrixInput, 'row') });
  const listed = (roots: unknown): unknown => (typeof roots === 'number' ? [roots] : roots);
  const [zeros, poles] = [first, rest[0]].map((roots) =>
    Array.isArray(roots) && Array.isArray(roots[0])
      ? roots.map((row) => (Array.isArray(row) ? row.map(listed) : row))
      : listed(roots),
  ) as ZeroPoleGainInput['zeros'][];
  return factors({ zeros, poles, gain: rest[1] as MatrixInput, ...labelsOf('zpk', rest.slice(2)) });
}

type Roots = number | RootsInput | Grid<number | RootsInput>;
type Matrices = [A: DenseMatrix, B: DenseMatrix, C: DenseMatrix, D: DenseMatrix];

/** Dense copies of the matrices, with E written out. */
export function dssdata(system: System, ...extra: never[]): [...Matrices, E: DenseMatrix, Ts: number] {
  refuseExtra('dssdata', extra);
  const given = toDenseSystem(toStateSpace(system), 'dssdata', MAX_DENSE_STATES);
  return [
    copy(given.A),
    copy(given.B),
    copy(given.C),
    copy(given.D),
    copy(massMatrix(given)),
    given.sampleTime,
  ];
}

/** The matrices of a realization without E. The states stay if E is invertible. @throws IMPROPER */
export function ssdata(system: System, ...extra: never[]): [...Matrices, Ts: number] {
  refuseExtra('ssdata', extra);
  const result = explicitForm(system);
  const [A, B, C, D] = dssdata(result.model);
  return noted([A, B, C, D, system.sampleTime], result);
}

function requireVectorForm(owner: string, system: System, form: unknown): void {
  readChoice('The form', form, ['v']);
  if (system.inputs * system.outputs !== 1)
    throw new DsysError('SIZE_MISMATCH', `${owner} takes 'v' only for a SISO model.`);
}

/** Numerators and denominators of equal length. With `'v'`, those of a SISO model as plain arrays. */
export function tfdata(system: System): [num: Grid<Polynomial>, den: Grid<Polynomial>, Ts: number];
export function tfdata(system: System, form: 'v'): [num: Polynomial, den: Polynomial, Ts: number];
export function tfdata(system: System, form?: 'v'): [unknown, unknown, number] {
  const model = tf(system);
  const [num, den] = [model.num, model.den].map((grid) =>
    grid.map((row, i) =>
      row.map((p, j) => padPolynomial(p, Math.max(model.num[i][j].length, model.den[i][j].length))),
    ),
  );
  if (form !== undefined) requireVectorForm('tfdata', model, form);
  return noted(form ? [num[0][0], den[0][0], model.sampleTime] : [num, den, model.sampleTime], {
    warnings: warningsOf(model),
  });
}

export function zpkdata(
  system: System,
): [z: Grid<readonly Complex[]>, p: Grid<readonly Complex[]>, k: Grid<number>, Ts: number];
export function zpkdata(
  system: System,
  form: 'v',
): [z: readonly Complex[], p: readonly Complex[], k: number, Ts: number];
export function zpkdata(system: System, form?: 'v'): [unknown, unknown, unknown, number] {
  const model = zpk(system);
  const { zeros, poles, gain, sampleTime } = model;
  if (form !== undefined) requireVectorForm('zpkdata', model, form);
  return noted(form ? [zeros[0][0], poles[0][0], gain[0][0], sampleTime] : [zeros, poles, gain, sampleTime], {
    warnings: warningsOf(model),
  });
}

/** `result` in the form that MATLAB gives for these operands: state space goes before zpk, and zpk before tf. */
export function inFormOf(operands: readonly unknown[], result: System, terms?: 'lowest terms'): System {
  const systems = operands.filter(isSystem);
  if (systems.length === 0 || !systems.every(isRational)) return result;
  const convert = systems.some(({ kind }) => kind === 'zpk') ? toZeroPoleGain : toTransferMatrix;
  const roots = convert === toZeroPoleGain && !terms ? rootsOfConnection(result) : undefined;
  if (roots?.gain) {
    const { sampleTime, inputNames, outputNames } = result;
    return factors({ ...roots, sampleTime, inputNames, outputNames });
  }
  const converted = convert(result, terms ? {} : conversionOptions(result));
  return noted(converted.model, converted, { warnings: warningsOf(result) });
}
