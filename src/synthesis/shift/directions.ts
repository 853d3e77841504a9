// The member of the family of shifting gains that given input directions choose.
import { DsysError } from '../../../lib/errors.js';
import { invalidArgument } from '../../arguments/checks.js';
import type { Pair } from '../../equations/assignment/movable.js';
import { combine, negate, reciprocals, scale, scaleBy } from '../../linalg/arithmetic.js';
import { complex, distance, formatComplex, modulus } from '../../linalg/complex.js';
import {
  applyToComplex,
  complexSubtract,
  complexVector,
  fromParts,
  mapParts,
  parts,
} from '../../linalg/complex-matrix.js';
import { hstack } from '../../linalg/dense.js';
import { readComplexList } from '../../linalg/input.js';
import { complexLu, lu, solveRight } from '../../linalg/lu.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { massMatrix } from '../../systems/state-space/system.js';

/** A real target, or the upper one of a pair, with its direction as a column. */
export interface Target {
  readonly value: Complex;
  readonly direction: ComplexMatrix;
}

const LEAST_INDEPENDENCE = 1e-13;

/** @throws INVALID_ARGUMENT unless the directions give a real gain. */
export function readTargets(
  to: readonly Complex[],
  given: readonly ArrayLike<Complex | number>[],
  inputs: number,
): Target[] {
  if (!Array.isArray(given)) throw invalidArgument('directions', 'an array of vectors', given);
  const lists = Array.from(given, (direction, k) => readComplexList(`directions[${k}]`, direction));
  if (lists.length !== to.length || lists.some(({ length }) => length !== inputs))
    throw new DsysError(
      'SIZE_MISMATCH',
      `directions must hold ${to.length} vectors, one for each value of to, with ${inputs} entries each.`,
    );
  const targets = to.map((value, k) => ({ value, direction: complexVector(lists[k]) }));
  const lower = new Set(targets.filter(({ value }) => value.im <= 0));
  return targets.filter(({ value, direction }, k) => {
    if (value.im < 0) return false;
    const mirror = complexVector(lists[k].map(({ re, im }) => complex(re, -im)));
    const partner = [...lower].find(
      (other) =>
        distance(other.value, complex(value.re, -value.im)) <= 1e-8 * modulus(value) &&
        maxAbs(complexSubtract(other.direction, mirror)) <= 1e-12 * maxAbs(direction),
    );
    if (partner) return lower.delete(partner);
    const rule = value.im === 0 ? 'must be real' : 'must be the conjugate of that of the conjugate target';
    throw new DsysError(
      'INVALID_ARGUMENT',
      `directions[${k}] belongs to ${formatComplex(value)}, so it ${rule}.`,
    );
  });
}

/**
 * The gain whose closed-loop eigenvector x for each target has F x = -direction, for a pair whose inputs are those of
 * the directions over `units`.
 * @throws SINGULAR_MATRIX if the directions give no independent eigenvectors.
 */
export function directedGain(pair: Pair, targets: readonly Target[], units: Float64Array): DenseMatrix {
  const E = massMatrix(pair);
  const columns = targets.map(({ value, direction }) => {
    const input = mapParts(direction, (both) => scaleBy(reciprocals(units), both));
    const solver = complexLu(fromParts(combine(1, pair.A, -value.re, E), scale(-value.im, E)));
    const state = solver?.solve(applyToComplex(pair.B, input)) ?? input;
    const size = solver ? frobeniusNorm(state) : 0;
    if (!(size > 0 && size < Infinity)) throw unusable();
    return [state, input].map((vector) => {
      const { re, im } = parts(vector);
      return scale(1 / size, value.im === 0 ? re : hstack(re, im));
    });
  });
  const [X, U] = [0, 1].map((k) => hstack(...columns.map((both) => both[k])));
  if (!((lu(X)?.reciprocalCondition() ?? 0) > LEAST_INDEPENDENCE)) throw unusable();
  return negate(solveRight(U, X));
}

function unusable(): DsysError {
  return new DsysError(
    'SINGULAR_MATRIX',
    'These directions give no independent eigenvectors: one misses the eigenvalues that are to move, or a repeated ' +
      'target has the same one twice. Choose others, or leave directions out.',
  );
}
