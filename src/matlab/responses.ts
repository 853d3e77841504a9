// Norms and responses. They return data and draw nothing; arrays are indexed in MATLAB's order, from 0.
import { h2Norm, linfNorm } from '../analysis/energy/norms.js';
import { dcGain } from '../analysis/frequency/dc-gain.js';
import { logSpaced } from '../analysis/frequency/grid.js';
import { evaluate, frequencyResponse } from '../analysis/frequency/response.js';
import { bodeResponse, singularValueResponse } from '../analysis/frequency/response-curves.js';
import { impulseResponse, stepResponse, type TimeResponse } from '../analysis/time/response.js';
import { simulate } from '../analysis/time/simulation.js';
import { checkPositive, invalidArgument } from '../arguments/checks.js';
import { complexAt } from '../linalg/complex-matrix.js';
import { at, fromFunction, range, transpose } from '../linalg/dense.js';
import { isList, readDense, type MatrixInput } from '../linalg/input.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { optional, readChoice, refuseExtra, type Omitted } from './arguments.js';
import { noted } from './warnings.js';

/** Frequencies in rad/s, or `{ min, max }` for MATLAB's `{wmin, wmax}`. */
export type Frequencies =
  number | ArrayLike<number> | { readonly min: number; readonly max: number } | Omitted;

function readFrequencies(given: Frequencies): ArrayLike<number> | undefined {
  const w = optional(given);
  if (typeof w === 'number') return [w];
  if (!w || isList(w) || !('min' in w)) return w;
  checkPositive('min', w.min);
  checkPositive('max', w.max);
  return logSpaced([w.min, w.max], 200);
}

const byChannel = <Value>({ outputs, inputs }: System, entry: (i: number, j: number) => Value): Value[][] =>
  range(0, outputs).map((i) => range(0, inputs).map((j) => entry(i, j)));

/** The H2 norm; or with `Infinity`, the peak gain (of an unstable system too) and its frequency. */
export function norm(system: System, kind?: 2): number;
export function norm(system: System, kind: number | 'inf', tolerance?: number): [number, number];
export function norm(
  system: System,
  kind: number | string = 2,
  tolerance?: number,
): number | [number, number] {
  if (kind === 2) return h2Norm(system).norm;
  if (kind !== Infinity && String(kind).toLowerCase() !== 'inf')
    throw invalidArgument('The norm', '2 or Infinity', kind);
  checkPositive('tol', tolerance);
  const result = linfNorm(system);
  return noted<[number, number]>([result.norm, result.frequency as number], result);
}

export function dcgain(system: System, ...extra: never[]): DenseMatrix {
  refuseExtra('dcgain', extra);
  const result = dcGain(system);
  return noted(result.gain, result);
}

/** `[H, wout] = freqresp(sys, w)` with `H[i][j][k]`. Complex entries of `w` are values of s or z. */
export function freqresp(
  system: System,
  w?: Frequencies | readonly Complex[],
  ...extra: never[]
): [Complex[][][], ArrayLike<number | Complex>] {
  refuseExtra('freqresp', extra);
  const points =
    Array.isArray(w) && w.some((entry) => typeof entry === 'object') ? (w as Complex[]) : undefined;
  const result = points
    ? { ...evaluate(system, points), frequencies: points }
    : frequencyResponse(system, readFrequencies(w as Frequencies));
  const H = byChannel(system, (i, j) => result.response.map((value) => complexAt(value, i, j)));
  return [noted(H, result), result.frequencies];
}

/** `[mag, phase, wout] = bode(sys, w)` with `mag[i][j][k]`; the phase is in degrees. */
export function bode(
  system: System,
  w?: Frequencies,
  ...extra: never[]
): [number[][][], number[][][], Float64Array] {
  refuseExtra('bode', extra);
  const result = bodeResponse(system, readFrequencies(w));
  const [mag, phase] = [result.magnitude, result.phase].map((values) =>
    byChannel(system, (i, j) => values.map((value) => at(value, i, j))),
  );
  return [noted(mag, result), phase, result.frequencies];
}

/** `[sv, wout] = sigma(sys, w)`, with a column for each frequency. */
export function sigma(system: System, w?: Frequencies, ...extra: never[]): [DenseMatrix, Float64Array] {
  refuseExtra('sigma', extra);
  const result = singularValueResponse(system, readFrequencies(w));
  const { singularValues, frequencies } = result;
  const values = fromFunction(
    Math.min(system.inputs, system.outputs),
    frequencies.length,
    (i, k) => singularValues[k][i],
  );
  return [noted(values, result), frequencies];
}

type Times = number | ArrayLike<number> | Omitted;

const timeOptions = (t: Times) => (typeof t === 'number' ? { finalTime: t } : { times: optional(t) });

function samples(system: System, result: TimeResponse, height: number): [number[][][], Float64Array] {
  const y = result.response.map((value) => byChannel(system, (i, j) => height * at(value, i, j)));
  return [noted(y, result), result.times];
}

/** `[y, tOut] = step(sys, t)` with `y[k][i][j]`; `t` is a final time or a list of times. */
export function step(system: System, t?: Times, ...extra: never[]): [number[][][], Float64Array] {
  refuseExtra('step', extra);
  return samples(system, stepResponse(system, timeOptions(t)), 1);
}

/** As `step`. In discrete time the pulse has the area 1, so its height is 1 / Ts. */
export function impulse(system: System, t?: Times, ...extra: never[]): [number[][][], Float64Array] {
  refuseExtra('impulse', extra);
  return samples(system, impulseResponse(system, timeOptions(t)), 1 / (Math.abs(system.sampleTime) || 1));
}

/** `[y, tOut, x] = lsim(sys, u, t, x0, 'foh' | 'zoh')`, with a row for each time. */
export function lsim(
  system: System,
  u: MatrixInput,
  t?: ArrayLike<number> | Omitted,
  x0?: ArrayLike<number> | Omitted,
  method = 'foh',
): [DenseMatrix, Float64Array, DenseMatrix] {
  const { inputs, sampleTime } = toStateSpace(system);
  const given = readDense('u', u);
  const input = given.cols !== inputs && given.rows === inputs ? transpose(given) : given;
  const times =
    optional(t) ?? (sampleTime === 0 ? undefined : range(0, input.rows).map((k) => k * Math.abs(sampleTime)));
  if (!times) throw invalidArgument('t', 'a list of times', t);
  const hold = readChoice('The method', method, ['foh', 'zoh']) === 'foh' ? 'linear' : 'constant';
  const result = simulate(system, { times, input, initialState: optional(x0), hold, withStates: true });
  return [noted(result.outputs, result), result.times, result.states as DenseMatrix];
}
