// The map z = (1 + s) / (1 - s) on systems without E. It keeps Gramians, gains, stability and passivity.
import { addIdentity, addProduct, multiply, scale } from '../../linalg/arithmetic.js';
import { invertibleLu } from '../../linalg/lu.js';
import type { Realization } from '../state-space/system.js';

function cayley({ A, B, C, D }: Realization, sign: 1 | -1): Realization {
  const inverse = invertibleLu(addIdentity(scale(sign, A), 1), sign > 0 ? 'I + A' : 'I - A').inverse();
  const driven = multiply(inverse, B);
  return {
    A: addIdentity(scale(-2 * sign, inverse), sign),
    B: scale(Math.SQRT2, driven),
    C: scale(Math.SQRT2, multiply(C, inverse)),
    D: addProduct(D, -sign, C, driven),
  };
}

/** A continuous-time system is returned as it is. @throws SINGULAR_MATRIX for a pole at -1. */
export function asContinuous(system: Realization, discrete: boolean): Realization {
  return discrete ? cayley(system, 1) : system;
}

/** Undoes `asContinuous`. @throws SINGULAR_MATRIX for a pole at 1. */
export function fromContinuous(system: Realization, discrete: boolean): Realization {
  return discrete ? cayley(system, -1) : system;
}
