// Exact steps of a system without E, for an input that is constant or linear between samples.
import { DsysError } from '../../../lib/errors.js';
import { add, addProduct, multiply, scale, subtract } from '../../linalg/arithmetic.js';
import { block, blockMatrix, identity, zeros } from '../../linalg/dense.js';
import { exponential } from '../../linalg/exponential.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';

/** The states after `duration` (a number of steps, in discrete time), with the input going from `from` to `to`. */
export type Stepper = (
  states: DenseMatrix,
  duration: number,
  from: DenseMatrix,
  to?: DenseMatrix,
) => DenseMatrix;

interface Transition {
  readonly free: DenseMatrix;
  readonly held: DenseMatrix;
  readonly ramp?: DenseMatrix;
}

/** Steps of an even grid differ by rounding; so few digits of them tell them apart. */
const STEP_DIGITS = 12;
const MAX_KEPT_TRANSITIONS = 64;

function continuousTransition({ A, B }: Realization, duration: number): Transition {
  const [n, m] = [B.rows, B.cols];
  const unit = powerOfTwo(maxAbs(B) * duration);
  const whole = exponential(
    blockMatrix([
      [scale(duration, A), scale(duration / unit, B), 0],
      [0, zeros(m, m), identity(m)],
      [0, 0, zeros(m, m)],
    ]),
  );
  const response = (first: number) => scale(unit, block(whole, 0, n, first, first + m));
  return { free: block(whole, 0, n, 0, n), held: response(n), ramp: response(n + m) };
}

function discreteTransition(system: Realization, steps: number): Transition {
  const { A, B } = system;
  if (steps === 1) return { free: A, held: B };
  const half = discreteTransition(system, Math.floor(steps / 2));
  const twice = {
    free: multiply(half.free, half.free),
    held: addProduct(half.held, 1, half.free, half.held),
  };
  return steps % 2 === 0 ? twice : { free: multiply(A, twice.free), held: addProduct(B, 1, A, twice.held) };
}

export function transition(system: Realization, duration: number, discrete: boolean): Transition {
  if (duration === 0) return { free: identity(system.A.rows), held: zeros(system.B.rows, system.B.cols) };
  return (discrete ? discreteTransition : continuousTransition)(system, duration);
}

/** Cost: O(n^3) for each new length of step, and O(n^2) a step. @throws OVERFLOW */
export function stepper(system: Realization, discrete: boolean): Stepper {
  const kept = new Map<string, Transition>();
  return (states, duration, from, to) => {
    const key = duration.toPrecision(STEP_DIGITS);
    if (kept.size > MAX_KEPT_TRANSITIONS) kept.clear();
    const known = kept.get(key) ?? transition(system, duration, discrete);
    kept.set(key, known);
    const next = add(multiply(known.free, states), multiply(known.held, from));
    if (!Number.isFinite(maxAbs(next)))
      throw new DsysError(
        'OVERFLOW',
        'The response grows beyond double precision. Choose an earlier final time.',
      );
    return to && known.ramp ? addProduct(next, 1, known.ramp, subtract(to, from)) : next;
  };
}
