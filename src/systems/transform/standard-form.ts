import { invertibleLu } from '../../linalg/lu.js';
import type { Realization } from '../state-space/system.js';

/** The same system with E divided out. It must be invertible, or missing. */
export function withoutE({ A, E, B, C, D }: Realization): Realization {
  if (!E) return { A, B, C, D };
  const factors = invertibleLu(E, 'E');
  return { A: factors.solve(A), B: factors.solve(B), C, D };
}
