// The first feedback for a large operator, which moves only its unstable poles, and the test of a closed loop.
import { DsysError, hasCode, type Warning } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import {
  addIdentity,
  divideColumns,
  multiply,
  negate,
  scale,
  scaleColumns,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex, formatComplex } from '../../linalg/complex.js';
import { identity, transpose, zeros } from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { columnNorms, maxAbs } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { symmetricEigen } from '../../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { isSafelyStable } from '../../pencil/stability-region.js';
import { continuousPoint } from '../../systems/operator/derived.js';
import type { Operator } from '../../systems/operator/operator.js';
import { stabilizingRiccati } from '../riccati/riccati.js';
import { StableSplit } from '../sparse-spectrum/unstable-modes.js';

/** Inputs that reach the unstable modes more weakly than this, next to their size, reach them by rounding. */
const WEAKEST_REACH = 1e-11;

export interface Probe {
  readonly split: StableSplit;
  /** Whether the split is known to hold all the unstable poles. */
  readonly isComplete: boolean;
}

/** Finds all unstable poles, those that no input or output shows included. */
export function probeStability(operator: Operator, onProgress?: OnProgress): Probe {
  const split = new StableSplit(operator);
  return { split, isComplete: split.showStability(onProgress).shownBy !== null };
}

/** `null` if no unstable pole was found but the search did not end. */
export function verdictOf({ split, isComplete }: Probe): boolean | null {
  return split.modes.right.cols > 0 ? false : isComplete || null;
}

export function stabilityWarnings(stable: boolean | null): Warning[] {
  if (stable) return [];
  if (stable === false) return [{ code: 'PROPERTY_LOST', message: 'The closed loop is not stable.' }];
  const message =
    'No unstable pole of the closed loop was found, but the search stopped at its limit: the model has too many ' +
    'lightly damped poles. Confirm stability by a simulation.';
  return [{ code: 'NOT_CONVERGED', message }];
}

/** The eigenvalues of the modes that a split has set aside. */
export function polesOfModes({ whole, modes }: StableSplit): Complex[] {
  return eigenvalues({ A: transposeTimes(modes.left, whole.applyA(modes.right)) });
}

export interface InitialFeedback {
  /** K, for the closed loop A - B K. */
  readonly gain: DenseMatrix;
  /** Z, with Z Z' the solution of the Bernoulli equation. */
  readonly factor: DenseMatrix;
  readonly poles: Complex[];
  /** False if poles on the boundary had to be pushed off it, so that `factor` solves a shifted equation. */
  readonly isExact: boolean;
}

/**
 * Mirrors the modes of the split in the stability boundary and leaves all other poles where they are.
 * @throws UNCONTROLLABLE
 */
export function bernoulliGain(split: StableSplit): InitialFeedback {
  const { whole, modes, spectrum, regularPoint } = split;
  const [count, inputs, discrete] = [modes.left.cols, whole.B.cols, whole.sampleTime !== 0];
  if (count === 0) return { gain: zeros(inputs, whole.size), factor: modes.left, poles: [], isExact: true };
  const W = qr(modes.left).basis();
  const image = whole.applyE(W, true);
  // W' A = T W' E, so W' E x obeys a small equation of its own.
  const T = solve(transposeTimes(modes.right, image), transposeTimes(modes.right, whole.applyA(W, true)));
  const poles = eigenvalues({ A: T });
  const isOffBoundary = (pole: Complex) => {
    const { re, im } = continuousPoint(pole, discrete);
    return isSafelyStable(complex(-Math.abs(re), im), 100 * spectrum.largest);
  };
  const isExact = regularPoint === undefined && poles.every(isOffBoundary);
  const push = isExact ? 0 : Math.min(spectrum.smallest / 2, discrete ? 0.25 : Infinity);
  const A = discrete ? scale(1 + 2 * push, transpose(T)) : addIdentity(transpose(T), push);
  const B = transposeTimes(W, whole.B);
  const sizes = columnNorms(whole.B);
  const unreachable = () =>
    new DsysError(
      'UNCONTROLLABLE',
      `No feedback stabilizes the model: the inputs do not reach all of the poles ${poles.map((pole) => formatComplex(pole, 4)).join(', ')}.`,
    );
  const weights = { Q: zeros(count, count), R: identity(inputs), S: zeros(count, inputs) };
  const solveWith = (ports: DenseMatrix) => stabilizingRiccati({ A, B: ports, ...weights, discrete });
  try {
    const effort = maxAbs(solveWith(divideColumns(B, sizes)).X);
    if (effort * WEAKEST_REACH ** 2 > maxAbs(A)) throw unreachable();
    const { X, F } = solveWith(discrete ? scale(1 + 2 * push, B) : B);
    const { values, V } = symmetricEigen(X);
    const roots = values.map((value) => Math.sqrt(Math.max(0, value)));
    return {
      gain: negate(timesTranspose(F, image)),
      factor: multiply(W, scaleColumns(V, roots)),
      poles,
      isExact,
    };
  } catch (error) {
    throw hasCode(error, 'SINGULAR_EQUATION') ? unreachable() : error;
  }
}
