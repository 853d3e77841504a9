// Step and impulse responses, for any index.
import type { Warning } from '../../../lib/errors.js';
import { add, multiply, scale, subtract } from '../../linalg/arithmetic.js';
import { identity, transpose, zeros } from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { columnNorms, maxAbs } from '../../linalg/norms.js';
import { rankEvidence, type RankDecision } from '../../linalg/rank.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { eigenvalues, schurForm } from '../../pencil/schur.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { isDiscrete, type Realization } from '../../systems/state-space/system.js';
import { standardForm } from '../../systems/transform/standard-form.js';
import type { AnalysisOptions } from '../options.js';
import { isLargeSparse } from '../sparse/large.js';
import { largeResponse } from '../sparse/time.js';
import { diesDown, responseTimes, type TimeOptions } from './grid.js';
import { stepper } from './stepping.js';

export interface TimeResponseOptions extends TimeOptions, AnalysisOptions {}

export interface TimeResponse {
  readonly times: Float64Array;
  /** One matrix for each time, with a column for each input that was excited. At a jump, the value just after it. */
  readonly response: DenseMatrix[];
  /**
   * What the samples cannot show. In continuous time: the weights of the Dirac impulse at 0 and of its derivatives.
   * In discrete time: the response at the steps -1, -2, and so on, of a system that is not causal.
   */
  readonly impulses: DenseMatrix[];
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/** C x at the rising `times` (steps, in discrete time), from x = `start` at 0 under a constant input. */
export function outputsAt(
  system: Realization,
  discrete: boolean,
  start: DenseMatrix,
  input: DenseMatrix,
  times: readonly number[],
): DenseMatrix[] {
  const steps = times.map((time, k) => time - (times[k - 1] ?? 0));
  let [own, states] = [system, start];
  // Powers of a matrix with clustered eigenvalues lose all digits to cancellation, unless it is triangular.
  if (discrete && steps.some((count) => count > 1)) {
    const { A, Z } = schurForm({ A: system.A });
    own = { A, B: multiply(transpose(Z), system.B), C: multiply(system.C, Z), D: system.D };
    states = multiply(transpose(Z), start);
  }
  const advance = stepper(own, discrete);
  return steps.map((duration) => multiply(own.C, (states = advance(states, duration, input))));
}

/** A response has settled when its last tenth stays within this fraction of its range. */
const SETTLED = 2e-3;
/** Repeated poles settle later than their rate says: a cascade of n lags takes about n time constants. */
const STRETCHES = [1.5, 2, 3, 5, 8, 13, 21, 34, 55, 89];

/** Judged by the distance of each channel from `final`, the value that it tends to. */
function hasSettled(
  { B, C }: Realization,
  times: Float64Array,
  samples: readonly DenseMatrix[],
  final: DenseMatrix,
): boolean {
  const tail = times.findIndex((time) => time >= 0.9 * times[times.length - 1]);
  const reach = (part: readonly DenseMatrix[], k: number) =>
    part.reduce((top, { data }) => Math.max(top, Math.abs(data[k] - final.data[k])), 0);
  const ranges = final.data.map((_, k) => reach(samples, k));
  // A channel is only rounding if it is small beside the others, with each port in the unit that its size gives it.
  const [inputs, outputs] = [B, transpose(C)].map(columnNorms);
  const inUnits = (value: number, k: number) =>
    value / inputs[Math.floor(k / C.rows)] / outputs[k % C.rows] || 0;
  const noise = Math.sqrt(EPS) * maxAbs(ranges.map(inUnits));
  return ranges.every((whole, k) => inUnits(reach(samples.slice(tail), k) - SETTLED * whole, k) <= noise);
}

/** The response of the strictly proper part, on the given grid or on the shortest in which it settles. */
function sampled(
  kind: 'step' | 'impulse',
  system: Realization,
  sampleTime: number,
  options: TimeOptions,
): { times: Float64Array; samples: DenseMatrix[] } {
  const { A, B, C } = system;
  const [n, m, discrete] = [B.rows, B.cols, sampleTime !== 0];
  const isFree = options.times === undefined && options.finalTime === undefined;
  const poles = options.times === undefined ? eigenvalues(system) : [];
  function sample(stretch: number) {
    const times = responseTimes(options, sampleTime, poles, stretch);
    const clock = Array.from(times, (time) => (discrete ? Math.round(time / Math.abs(sampleTime)) : time));
    if (kind === 'step')
      return { times, samples: outputsAt(system, discrete, zeros(n, m), identity(m), clock) };
    const delayed = clock.map((time) => (discrete ? Math.max(0, time - 1) : time));
    return { times, samples: outputsAt(system, discrete, B, zeros(m, m), delayed) };
  }
  let result = sample(1);
  if (!isFree || n === 0 || !diesDown(poles, discrete)) return result;
  const final =
    kind === 'step'
      ? multiply(C, solve(discrete ? subtract(identity(n), A) : scale(-1, A), B))
      : zeros(C.rows, m);
  for (const stretch of STRETCHES) {
    if (hasSettled(system, result.times, result.samples, final)) break;
    result = sample(stretch);
  }
  return result;
}

function sampledParts(kind: 'step' | 'impulse', system: System, options: TimeResponseOptions) {
  if (isLargeSparse(system)) return { ...largeResponse(kind, system, options), rankDecision: null };
  const dense = denseArgument(`${kind}Response`, system, options, ['onProgress', 'times', 'finalTime']);
  const { finite, polynomial, rankDecisions } = finiteInfiniteParts(dense, options);
  return {
    ...sampled(kind, standardForm(finite), dense.sampleTime, options),
    polynomial,
    ...rankEvidence(rankDecisions),
  };
}

function respond(kind: 'step' | 'impulse', system: System, options: TimeResponseOptions): TimeResponse {
  const { times, samples, polynomial, rankDecision, warnings } = sampledParts(kind, system, options);
  const discrete = isDiscrete(system);
  const [constant, ...rising] = polynomial;

  let response: DenseMatrix[];
  let impulses: DenseMatrix[];
  if (kind === 'step') {
    const tails = polynomial.map((_, k) => polynomial.slice(k).reduce(add));
    response = samples.map((y) => add(y, discrete ? tails[0] : constant));
    impulses = discrete ? tails.slice(1) : rising;
  } else {
    const isFirst = (k: number) => discrete && times[k] < Math.abs(system.sampleTime) / 2;
    response = samples.map((y, k) => (isFirst(k) ? constant : y));
    impulses = discrete ? rising : polynomial.filter(() => polynomial.some((term) => maxAbs(term) > 0));
  }

  const message = `The response ${discrete ? 'begins before the input does' : 'holds impulses at time 0'}; see impulses.`;
  if (impulses.length > 0) warnings.push({ code: 'IMPULSES', message });
  return { times, response, impulses, rankDecision, warnings };
}

/**
 * The response from rest to a unit step at time 0 on each input in turn.
 *
 * Method: the finite part is split off and advanced by its matrix exponential, so the samples carry no error of
 * integration. Cost: O(n^3) for each length of step, and O(n^2) a sample. A sparse system of more than 2000 states is
 * integrated instead, by an L-stable method with error control, to about 1e-6 of the response.
 * @throws SINGULAR_PENCIL, OVERFLOW, NO_CONVERGENCE
 */
export function stepResponse(system: System, options: TimeResponseOptions = {}): TimeResponse {
  return respond('step', system, options);
}

/**
 * The response from rest to a Dirac impulse on each input in turn; in discrete time, to a pulse of height 1.
 * Method, cost and errors: those of `stepResponse`.
 */
export function impulseResponse(system: System, options: TimeResponseOptions = {}): TimeResponse {
  return respond('impulse', system, options);
}
