// Systems of least order that reproduce exact data. The state sequence is a cover of the outputs under the time shift.
import { DsysError, type Warning } from '../../lib/errors.js';
import { checkOptions, invalidArgument } from '../arguments/checks.js';
import { scale, scaleBy } from '../linalg/arithmetic.js';
import {
  at,
  blockDiagonal,
  fromFunction,
  identity,
  select,
  sum,
  transpose,
  vstack,
  zeros,
} from '../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../linalg/input.js';
import { frobeniusNorm } from '../linalg/norms.js';
import type { RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { frequencyUnit, inUnits } from '../polynomial/balance.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import { coefficientOf, fromCoefficients } from '../polynomial/matrix.js';
import { readLabels } from '../systems/state-space/labels.js';
import { makeSystem, type DenseSystem } from '../systems/state-space/system.js';
import { leastCover } from './cover.js';
import { Geometry } from './geometry.js';
import { checked, judgeFor, readRows, type Checked } from './system.js';

/** One experiment, with a row for each signal and a column for each step. */
export interface DataRecord {
  /** Left out for a free response. */
  readonly inputs?: MatrixInput | undefined;
  readonly outputs: MatrixInput;
}

export interface IdentificationOptions extends RankOptions {
  readonly sampleTime?: number;
}

export interface PartialRealization extends Checked {
  readonly model: DenseSystem;
}

export interface Identification extends PartialRealization {
  /** A column for each record. */
  readonly initialStates: DenseMatrix;
}

const MAX_SAMPLES = 1000;

/** `U` and `Y` have a row for each step; the records, of these lengths, stand below each other. */
function fitRecords(U: DenseMatrix, Y: DenseMatrix, lengths: number[], judge: PolynomialJudge) {
  if (Y.rows > MAX_SAMPLES)
    throw new DsysError(
      'TOO_LARGE',
      `The data have ${Y.rows} steps, and the limit is ${MAX_SAMPLES}. Exact data need few: pass a part.`,
    );
  // A sequence has one more state than steps. E drops the last, and A the first.
  const [E, A] = [0, 1].map((shift) =>
    blockDiagonal(
      zeros(0, 0),
      ...lengths.map((steps) => fromFunction(steps, steps + 1, (i, j) => Number(j === i + shift))),
    ),
  );
  const geometry = new Geometry({ E, A, B: U, C: zeros(0, A.cols) }, judge, Y);
  const target = geometry.inEquations(Y);
  // E has full row rank, so only rounding can hide the cover.
  const V = leastCover(geometry, identity(A.cols), target, 'plusInput');
  if (!V)
    throw new DsysError(
      'ILL_CONDITIONED',
      'The data span too many orders of magnitude. Pass a shorter part.',
    );
  const [dynamics, output] = [geometry.dynamicsOn(V), geometry.expand(V, target)];
  const { residual, rankDecision, warnings } = checked(
    'The model',
    Math.max(dynamics.residual, output.residual),
    judge,
  );
  const [n, m, p] = [V.cols, U.cols, Y.cols];
  const parameters = n * (m + p + lengths.length) + m * p;
  if (geometry.inputs.rank < m || (parameters > 0 && parameters >= Y.rows * p)) warnings.push(unconfirmed(n));
  const firsts = lengths.map((_, k) => k + sum(lengths.slice(0, k)));
  return {
    system: {
      A: transpose(dynamics.X),
      B: transpose(dynamics.U),
      C: transpose(output.X),
      D: transpose(output.U),
    },
    initialStates: transpose(select(scaleBy(geometry.cols, V), firsts)),
    evidence: { residual, rankDecision, warnings },
  };
}

function unconfirmed(order: number): Warning {
  const message =
    `A model of order ${order} reproduces the data, but they do not confirm it: it has as many free parameters as ` +
    'they have values, or the inputs are dependent. The data are too few, or noisier than rankTolerance.';
  return { code: 'UNDERDETERMINED', message };
}

function readRecord(name: string, record: DataRecord): { U: DenseMatrix; Y: DenseMatrix } {
  checkOptions(name, record, ['inputs', 'outputs']);
  const Y = readDense(`${name}.outputs`, record.outputs, 'row');
  const U = readRows(`${name}.inputs`, record.inputs, Y.cols, `the outputs have ${Y.cols} steps`);
  return { U: transpose(U), Y: transpose(Y) };
}

/**
 * The discrete-time system of least order that reproduces data without noise, from any initial states.
 *
 * Method: the state sequences are a least cover of the outputs under the shift in time. Cost: O(N^3) for N steps in
 * all, at most 1000.
 * @throws SIZE_MISMATCH, TOO_LARGE
 */
export function identifyExact(
  data: DataRecord | readonly DataRecord[],
  options: IdentificationOptions = {},
): Identification {
  const judge = judgeFor('identifyExact', options, ['sampleTime']);
  const labels = readLabels({ sampleTime: options.sampleTime ?? -1 }, 0, 0);
  if (labels.sampleTime === 0) throw invalidArgument('sampleTime', 'positive, or -1 if unknown', 0);
  const records = Array.isArray(data)
    ? Array.from(data, (record, k) => readRecord(`data[${k}]`, record))
    : [readRecord('data', data as DataRecord)];
  if (records.length === 0) throw new DsysError('INVALID_ARGUMENT', 'data must hold at least one record.');
  const widths = records.map(({ U, Y }) => `${U.cols} inputs and ${Y.cols} outputs`);
  const odd = widths.findIndex((width) => width !== widths[0]);
  if (odd >= 0)
    throw new DsysError('SIZE_MISMATCH', `data[${odd}] has ${widths[odd]}, but data[0] has ${widths[0]}.`);
  const [U, Y] = (['U', 'Y'] as const).map((key) => vstack(...records.map((record) => record[key])));
  const { system, initialStates, evidence } = fitRecords(
    U,
    Y,
    records.map((record) => record.Y.rows),
    judge,
  );
  return { model: makeSystem(system, labels), initialStates, ...evidence };
}

/**
 * A system of least order with C A^k B = markov[k] for the given k. It is continuous unless `sampleTime` is given.
 *
 * Method: `identifyExact` for one free response from each column of B.
 * Cost: O(N^3), where N is the number of their columns, at most 1000.
 * @throws SIZE_MISMATCH, TOO_LARGE
 */
export function partialRealization(
  markov: readonly MatrixInput[],
  options: IdentificationOptions = {},
): PartialRealization {
  const judge = judgeFor('partialRealization', options, ['sampleTime']);
  const labels = readLabels({ sampleTime: options.sampleTime ?? 0 }, 0, 0);
  if (!Array.isArray(markov) || markov.length === 0)
    throw invalidArgument('markov', 'a list of at least one matrix', markov);
  const terms = Array.from(markov, (term, k) => readDense(`markov[${k}]`, term));
  const { rows: p, cols: m } = terms[0];
  terms.forEach((term, k) => requireShape(`markov[${k}]`, term, p, m, 'that is the size of markov[0]'));
  const steps = terms.length;
  // In this unit of s the parameters neither grow nor decay.
  const unit = frequencyUnit(terms.map((term) => frobeniusNorm(term)));
  const even = inUnits(fromCoefficients(terms), { unit });
  const Y = fromFunction(m * steps, p, (row, i) =>
    at(coefficientOf(even, row % steps), i, Math.floor(row / steps)),
  );
  const { system, initialStates, evidence } = fitRecords(zeros(Y.rows, 0), Y, Array(m).fill(steps), judge);
  const model = { ...system, A: scale(1 / unit, system.A), B: initialStates, D: zeros(p, m) };
  return { model: makeSystem(model, labels), ...evidence };
}
