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

/** x(t + h) = Phi x(t) + Gamma0 u(t) + Gamma1 (u(t + h) - u(t)). */
interface Transition {
  readonly Phi: DenseMatrix;
  readonly Gamma0: DenseMatrix;
  readonly Gamma1?: DenseMatrix;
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
  return { Phi: block(whole, 0, n, 0, n), Gamma0: response(n), Gamma1: response(n + m) };
}

/** Two equal steps as one. */
function doubled({ Phi, Gamma0, Gamma1 }: Transition): Transition {
  const twice = { Phi: multiply(Phi, Phi), Gamma0: addProduct(Gamma0, 1, Phi, Gamma0) };
  return Gamma1 ? { ...twice, Gamma1: scale(0.5, addProduct(add(Gamma0, Gamma1), 1, Phi, Gamma1)) } : twice;
}

function discreteTransition(system: Realization, steps: number): Transition {
  const { A, B } = system;
  if (steps === 1) return { Phi: A, Gamma0: B };
  const twice = doubled(discreteTransition(system, Math.floor(steps / 2)));
  return steps % 2 === 0 ? twice : { Phi: multiply(A, twice.Phi), Gamma0: addProduct(B, 1, A, twice.Gamma0) };
}

export function transition(system: Realization, duration: number, discrete: boolean): Transition {
  if (duration === 0) return { Phi: identity(system.A.rows), Gamma0: zeros(system.B.rows, system.B.cols) };
  return (discrete ? discreteTransition : continuousTransition)(system, duration);
}

/** Cost: O(n^3) for each new length of step, and O(n^2) a step. @throws OVERFLOW */
export function stepper(system: Realization, discrete: boolean): Stepper {
  const kept = new Map<string, Transition>();
  return (states, duration, from, to) => {
    const key = duration.toPrecision(STEP_DIGITS);
    if (kept.size > MAX_KEPT_TRANSITIONS) kept.clear();
    const half = duration > 0 ? kept.get((duration / 2).toPrecision(STEP_DIGITS)) : undefined;
    const known = kept.get(key) ?? (half ? doubled(half) : transition(system, duration, discrete));
    kept.set(key, known);
    const next = add(multiply(known.Phi, states), multiply(known.Gamma0, from));
    if (!Number.isFinite(maxAbs(next)))
      throw new DsysError(
        'OVERFLOW',
        'The response grows beyond double precision. Choose an earlier final time.',
      );
    return to && known.Gamma1 ? addProduct(next, 1, known.Gamma1, subtract(to, from)) : next;
  };
}
