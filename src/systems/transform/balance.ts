import { scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import type { Matrix } from '../../linalg/types.js';
import { pencilScaling, type PencilScaling } from '../../pencil/balance.js';
import { scaleSparse } from '../../pencil/regularity.js';
import type { Realization } from '../state-space/system.js';
import { withEvenPorts } from './even-ports.js';

export function scaleRealization<M extends Matrix>(
  system: Realization<M>,
  scaling: PencilScaling,
): Realization<M> {
  const { rows, cols } = scaling;
  const scaled = (a: M) => (a.kind === 'dense' ? scaleBy(rows, a, cols) : scaleSparse(a, scaling)) as M;
  const { A, E, B, C, D } = system;
  return { A: scaled(A), E: E && scaled(E), B: scaleBy(rows, B), C: scaleColumns(C, cols), D };
}

/** The same transfer function, exactly, with states and equations in units that even out the matrices. */
export function balanceRealization<M extends Matrix>(
  system: Realization<M>,
  effort?: 'quick',
): Realization<M> {
  return withEvenPorts(scaleRealization(system, pencilScaling(system, effort)));
}
