// Systems in units in which rank decisions are fair. All factors are powers of two.
import { reciprocals, scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import { blockDiagonal, blockMatrix, columnRange, transpose, zeros } from '../../linalg/dense.js';
import { columnNorms, frobeniusNorm, maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { pencilScaling, type PencilScaling } from '../../pencil/balance.js';
import { mismatch, sampled, sampledData, samplePoints } from '../identity-checks.js';
import { isDiscrete, massMatrix, type DenseSystem, type Realization } from '../state-space/system.js';
import { balanceRealization, scaleRealization } from './balance.js';

/** `system` realizes diag(outputs) G diag(inputs). */
export interface Normalized {
  readonly system: Realization;
  readonly states: PencilScaling;
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
}

/** A realization of diag(outputs) G diag(inputs); `undefined` stands for ones. */
export function scalePorts(system: Realization, outputs?: Float64Array, inputs?: Float64Array): Realization {
  const { A, E, B, C, D } = system;
  return { A, E, B: scaleColumns(B, inputs), C: scaleBy(outputs, C), D: scaleBy(outputs, D, inputs) };
}

/** Takes a system with the ports of `normalized.system` back to the caller's units. */
export function inGivenUnits(system: Realization, { inputs, outputs }: Normalized): Realization {
  return scalePorts(system, reciprocals(outputs), reciprocals(inputs));
}

/** Balanced states, and each column of B and row of C as large as A. A missing E stays missing. */
export function normalizeStates(given: Realization): Normalized {
  const states = pencilScaling(given, 'structural');
  const system = scaleRealization(given, states);
  const size = normBound(system.A) || 1;
  const factors = (M: DenseMatrix) => columnNorms(M).map((norm) => powerOfTwo(norm && size / norm));
  const [inputs, outputs] = [factors(system.B), factors(transpose(system.C))];
  return { system: scalePorts(system, outputs, inputs), states, inputs, outputs };
}

/** [A B; C D] - s [E 0; 0 0]. */
export function systemPencil(system: Realization): { A: DenseMatrix; E: DenseMatrix } {
  const { A, B, C, D } = system;
  return {
    A: blockMatrix([
      [A, B],
      [C, D],
    ]),
    E: blockDiagonal(massMatrix(system), zeros(D.rows, D.cols)),
  };
}

/** The entries of D may be this many times the norm of A. */
const FEEDTHROUGH_SLACK = 4;

/**
 * Factors for the rows and the columns of D that bring it down to `size`. Of the ports that are `tied` to the states,
 * those with the most entries in excess shrink, so that few lose their link. The others then get their scale from D.
 */
function fitFeedthrough(D: DenseMatrix, tied: boolean[][], size: number): Float64Array[] {
  const lines = [transpose(D), D];
  const factors = tied.map((flags) => Float64Array.from(flags, Number));
  const entries = (side: number, k: number) =>
    columnRange(lines[side], k, k + 1).data.map(
      (entry, j) => (Math.abs(entry) * factors[1 - side][j]) / size,
    );
  const ports = tied.flatMap((flags, side) => flags.map((_, k) => ({ side, k })));
  for (let remains = maxAbs(D) > FEEDTHROUGH_SLACK * size; remains;) {
    const { side, k, excess } = ports
      .map(({ side, k }) => {
        const scaled = entries(side, k).map((entry) => entry * factors[side][k]);
        return { side, k, excess: scaled.filter((entry) => entry > FEEDTHROUGH_SLACK) };
      })
      .reduce((best, next) => (next.excess.length > best.excess.length ? next : best));
    remains = excess.length > 0;
    if (remains) factors[side][k] /= powerOfTwo(excess.sort()[(excess.length - 1) >> 1]);
  }
  return factors.map((own, side) =>
    own.map((factor, k) => factor || 1 / powerOfTwo(frobeniusNorm(entries(side, k)))),
  );
}

function rescale(
  { system, states, inputs, outputs }: Normalized,
  more: Omit<Normalized, 'system'>,
): Normalized {
  const times = (a: Float64Array, b: Float64Array) => a.map((factor, k) => factor * b[k]);
  return {
    system: scalePorts(
      scaleRealization({ ...system, E: massMatrix(system) }, more.states),
      more.outputs,
      more.inputs,
    ),
    states: { rows: times(states.rows, more.states.rows), cols: times(states.cols, more.states.cols) },
    inputs: times(inputs, more.inputs),
    outputs: times(outputs, more.outputs),
  };
}

/**
 * As `normalizeStates`, but with D in proportion too, as work on the system pencil needs. The result always has an E.
 * Balancing that pencil as a whole would let B and C swamp A, so it is kept for channels that bypass the states.
 */
export function normalizePencil(given: Realization): Normalized {
  const start = normalizeStates(given);
  const { A, B, C, D } = start.system;
  const n = A.rows;
  const tied = [transpose(C), B].map((M) => Array.from(columnNorms(M), (norm) => norm > 0));
  const [outputs, inputs] = fitFeedthrough(D, tied, normBound(A) || 1);
  const ones = new Float64Array(n).fill(1);
  const fitted = rescale(start, { states: { rows: ones, cols: ones }, inputs, outputs });
  const [looseRows, looseCols] = tied.map((flags) => flags.map((flag) => Number(!flag)));
  if (maxAbs(scaleBy(looseRows, D, looseCols)) === 0) return fitted;
  const { rows, cols } = pencilScaling(systemPencil(fitted.system), 'structural');
  const states = { rows: rows.subarray(0, n), cols: cols.subarray(0, n) };
  return rescale(fitted, { states, outputs: rows.subarray(n), inputs: cols.subarray(n) });
}

/** How far `result` is from realizing the transfer function of `given`, whatever the units. */
export function transferMismatch(result: Realization, given: DenseSystem): number {
  const { system, inputs, outputs } = normalizeStates(given);
  const points = samplePoints(system, isDiscrete(given));
  return mismatch(
    sampled(balanceRealization(scalePorts(result, outputs, inputs)), points),
    sampledData(system, points),
  );
}
