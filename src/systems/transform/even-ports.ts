import { scale } from '../../linalg/arithmetic.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { Realization } from '../state-space/system.js';

/** The same transfer function, exactly, with B and C of one size. A pencil that holds both then spans least. */
export function withEvenPorts(system: Realization): Realization {
  const { A, E, B, C, D } = system;
  const [input, output] = [B, C].map((side) => Math.sqrt(maxAbs(side)));
  const share = powerOfTwo(input && output / input);
  return { A, E, B: scale(share, B), C: scale(1 / share, C), D };
}
