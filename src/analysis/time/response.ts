// Step and impulse responses, for any index.
import type { Warning } from '../../../lib/errors.js';
import { add, multiply } from '../../linalg/arithmetic.js';
import { identity, zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { rankEvidence, type RankDecision } from '../../linalg/rank.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { isDiscrete, type Realization } from '../../systems/state-space/system.js';
import { standardForm } from '../../systems/transform/standard-form.js';
import type { AnalysisOptions } from '../options.js';
import { responseTimes, type TimeOptions } from './grid.js';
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
  const advance = stepper(system, discrete);
  let states = start;
  return times.map((time, k) =>
    multiply(system.C, (states = advance(states, time - (times[k - 1] ?? 0), input))),
  );
}

function respond(kind: 'step' | 'impulse', system: System, options: TimeResponseOptions): TimeResponse {
  const dense = denseArgument(`${kind}Response`, system, options, ['onProgress', 'times', 'finalTime']);
  const { finite, polynomial, rankDecisions } = finiteInfiniteParts(dense, options);
  const standard = standardForm(finite);
  const times = responseTimes(options, dense.sampleTime, () => eigenvalues(standard));
  const discrete = isDiscrete(dense);
  const clock = Array.from(times, (time) =>
    discrete ? Math.round(time / Math.abs(dense.sampleTime)) : time,
  );
  const [m, [constant, ...rising]] = [dense.inputs, polynomial];

  let response: DenseMatrix[];
  let impulses: DenseMatrix[];
  if (kind === 'step') {
    const tails = polynomial.map((_, k) => polynomial.slice(k).reduce(add));
    const direct = discrete ? tails[0] : constant;
    response = outputsAt(standard, discrete, zeros(standard.A.rows, m), identity(m), clock).map((y) =>
      add(y, direct),
    );
    impulses = discrete ? tails.slice(1) : rising;
  } else {
    const delayed = clock.map((time) => (discrete ? Math.max(0, time - 1) : time));
    const free = outputsAt(standard, discrete, standard.B, zeros(m, m), delayed);
    response = free.map((y, k) => (discrete && clock[k] === 0 ? constant : y));
    impulses = discrete ? rising : polynomial.filter(() => polynomial.some((term) => maxAbs(term) > 0));
  }

  const { rankDecision, warnings } = rankEvidence(rankDecisions);
  const message = `The response ${discrete ? 'begins before the input does' : 'holds impulses at time 0'}; see impulses.`;
  if (impulses.length > 0) warnings.push({ code: 'IMPULSES', message });
  return { times, response, impulses, rankDecision, warnings };
}

/**
 * The response from rest to a unit step at time 0 on each input in turn.
 *
 * Method: the finite part is split off and advanced by its matrix exponential, so the samples carry no error of
 * integration. Cost: O(n^3) for each length of step, and O(n^2) a sample.
 * @throws SINGULAR_PENCIL, TOO_LARGE, OVERFLOW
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
