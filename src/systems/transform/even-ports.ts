// Powers of two on B and C, which keep their squares and products in range at any gain.
import { scale } from '../../linalg/arithmetic.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { Matrix } from '../../linalg/types.js';
import type { Realization } from '../state-space/system.js';

/** A smaller factor does no harm, and is not worth a copy in other coordinates. */
const HARMLESS = 2 ** 16;

/** The factor of B, and divisor of C, that gives both about one size. */
export function portShare({ B, C }: Pick<Realization, 'B' | 'C'>): number {
  const [input, output] = [B, C].map((side) => Math.sqrt(maxAbs(side)));
  const share = powerOfTwo(input && output / input);
  return Math.max(share, 1 / share) < HARMLESS ? 1 : share;
}

/** The same transfer function, exactly, with B and C of about one size. A pencil that holds both then spans least. */
export function withEvenPorts<M extends Matrix>(system: Realization<M>): Realization<M> {
  const { A, E, B, C, D } = system;
  const share = portShare(system);
  return share === 1 ? system : { A, E, B: scale(share, B), C: scale(1 / share, C), D };
}

/** G / gain, where the power of two `gain` is what the sizes of the matrices suggest. */
export function inUnitGain(system: Realization): { system: Realization; gain: number } {
  const { A, E, B, C, D } = withEvenPorts(system);
  const throughStates = (Math.sqrt(maxAbs(B)) * Math.sqrt(maxAbs(C))) / Math.sqrt(maxAbs(A) || 1);
  const root = Math.min(
    2 ** 511,
    Math.max(2 ** -511, powerOfTwo(Math.max(throughStates, Math.sqrt(maxAbs(D))))),
  );
  return {
    system: { A, E, B: scale(1 / root, B), C: scale(1 / root, C), D: scale(root ** -2, D) },
    gain: root ** 2,
  };
}
