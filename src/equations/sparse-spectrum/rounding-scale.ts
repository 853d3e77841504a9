// How far rounding can move the poles of a stiff operator.
//
// Where all entries take part in every mode, as on a fine mesh, that is the precision times the largest pole. But the
// entries of a parasitic element hardly touch the slow modes, which are then known far better.
import { scaleBy } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { sum } from '../../linalg/dense.js';
import { unitColumns } from '../../linalg/gram-schmidt.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { EPS } from '../../linalg/types.js';
import { factorNear, type LinearMap, type Operator } from '../../systems/operator/operator.js';

/** Rounding spreads a double eigenvalue at zero by the root of the precision: this far, next to the scale. */
export const DOUBLE_ZERO_SPREAD = 1e-7;
/** One mode may meet entries that are the first times larger than the mean. A scale is at least the second times its poles. */
const [SPREAD_OF_MODES, LEAST_SCALE] = [30, 1e3];

/** |w|' |A| |v| over |w|' |E| |v|, for v and w made of the modes up to this rate. Random signs undo the cancellation. */
function entryRate(operator: Operator, rate: number): number {
  const [start, signs] = [1, 2].map((seed) => seededRandom(seed).matrix(operator.size, 1));
  const [v, w] = disposing(factorNear(operator, complex(rate)), ({ solve }) =>
    [false, true].map((t) => [0, 1].reduce((x) => unitColumns(solve(operator.applyE(x, t), t)), start)),
  );
  const size = (map: LinearMap) => sum(scaleBy(w.data, map(scaleBy(signs.data, v))).data.map(Math.abs));
  return size(operator.applyA) / size(operator.applyE);
}

/**
 * What stands for the largest pole in judging the poles of about this modulus: at most `largest`.
 * Cost: one factorization for each four decades between them, beyond the first four.
 */
export function roundingScale(operator: Operator, modulus: number, largest: number): number {
  for (let scale = largest; scale > EPS * largest;) {
    const rate = Math.max(modulus, DOUBLE_ZERO_SPREAD * scale);
    if (10 * LEAST_SCALE * rate > scale) return scale;
    const met = SPREAD_OF_MODES * entryRate(operator, rate);
    // Entries so far below the rate are those of an exact integrator, with no other pole near.
    if (!(met > DOUBLE_ZERO_SPREAD * rate && 10 * met < scale)) return scale;
    scale = Math.max(met, LEAST_SCALE * rate);
  }
  // A chain of exact integrators meets smaller entries at each rate, and has no scale of its own.
  return largest;
}
