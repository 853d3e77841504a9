import { negate } from '../linalg/arithmetic.js';
import { blockDiagonal, hstack, identity, vstack, zeros } from '../linalg/dense.js';
import type { System } from '../systems/any-system.js';
import { denseArgument } from '../systems/dense-argument.js';
import {
  isDiscrete,
  makeSystem,
  massMatrix,
  transposeRealization,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';

export function conjugateRealization(system: Realization, discrete: boolean): Realization {
  const { A, E, B, C, D } = transposeRealization(system);
  if (!discrete) return { A: negate(A), E, B: negate(B), C, D };
  const [n, m] = [A.rows, B.cols];
  if (n === 0) return { A, B, C, D };
  // The input becomes a state, so that nothing is inverted and A may be singular.
  return {
    A: blockDiagonal(massMatrix({ A, E }), identity(m)),
    E: vstack(hstack(A, B), zeros(m, n + m)),
    B: vstack(zeros(n, m), negate(identity(m))),
    C: hstack(C, zeros(C.rows, m)),
    D,
  };
}

/**
 * G~: the transpose of G(-s), or of G(1/z). On the stability boundary it is the conjugate transpose of G. The result is
 * exact; in discrete time it has one more state for each output of G and need not be minimal.
 */
export function conjugate(system: System): DenseSystem {
  const given = denseArgument('conjugate', system, {});
  const labels = {
    sampleTime: given.sampleTime,
    inputNames: given.outputNames,
    outputNames: given.inputNames,
  };
  return makeSystem(conjugateRealization(given, isDiscrete(given)), labels);
}
