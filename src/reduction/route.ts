// The choice between dense matrices and a low-rank surrogate.
import { refusal } from '../arguments/wording.js';
import { countNonzeros } from '../linalg/sparse.js';
import { MAX_DENSE_STATES } from '../systems/limits.js';
import { hasSparseStructure } from '../systems/operator/detect-structure.js';
import { isSecondOrder } from '../systems/second-order/second-order.js';
import { isMonomial } from '../systems/second-order/terms.js';
import { isSparse, type StateSpace } from '../systems/state-space/system.js';
import {
  ALWAYS_DENSE_COORDINATES,
  ALWAYS_DENSE_STATES,
  COLUMNS_PER_PORT,
  MAX_SPARSE_FILL,
} from './limits.js';
import type { SystemWithTerms } from './problem/problem.js';
import { hasTerms } from './problem/structured.js';

/** With `'low-rank-or-dense'`, dense matrices take over if the Gramians turn out not to be of low rank. */
export type Route = 'dense' | 'low-rank' | 'low-rank-or-dense';

/** It depends on nothing else: not on the method, its options or the target. @throws TOO_LARGE */
export function chooseRoute(system: StateSpace | SystemWithTerms, lowRank: boolean | undefined): Route {
  const [size, unit] = hasTerms(system) ? [system.coordinates, 'coordinates'] : [system.states, 'states'];
  const fitsDense = hasTerms(system)
    ? 2 * size <= MAX_DENSE_STATES
    : !isSparse(system) || size <= MAX_DENSE_STATES;
  if (lowRank === false && !fitsDense)
    throw refusal(
      'TOO_LARGE',
      (spell) => `${size} ${unit} are too many for dense matrices. Leave ${spell('lowRank', false)} out.`,
    );
  if (hasTerms(system)) {
    const isPolynomial = isSecondOrder(system) || system.K.every(isMonomial);
    const isLarge = size > ALWAYS_DENSE_COORDINATES[isPolynomial ? 'polynomial' : 'other'];
    const hasResponse = size * system.inputs * system.outputs > 0;
    return (hasResponse ? (lowRank ?? isLarge) : isLarge) ? 'low-rank' : 'dense';
  }
  if (lowRank ?? !fitsDense) return 'low-rank';
  const isWorthTrying =
    lowRank === undefined &&
    isSparse(system) &&
    size > Math.max(ALWAYS_DENSE_STATES, COLUMNS_PER_PORT * Math.min(system.inputs, system.outputs)) &&
    countNonzeros(system.A) < MAX_SPARSE_FILL * size ** 2 &&
    hasSparseStructure(system);
  return isWorthTrying ? 'low-rank-or-dense' : 'dense';
}
