// Closes a feedback loop around a realization, algebraic loops included.
import { DsysError, hasCode } from '../../../lib/errors.js';
import { add, addIdentity, addProduct, multiply, negate, scaleBy } from '../../linalg/arithmetic.js';
import { modulus } from '../../linalg/complex.js';
import { at, fromFunction, range } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { magnitudes } from '../../linalg/norms.js';
import { EPS, type DenseMatrix, type Matrix } from '../../linalg/types.js';
import { pencilScaling } from '../../pencil/balance.js';
import { requireRegular } from '../../pencil/regularity.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Realization } from '../state-space/system.js';
import { selectPorts, withAlgebraicStates, withCoupling } from './assemble.js';

/** A loop that would magnify rounding by more than this is not solved for, but kept as equations. */
const MAX_LOOP_CONDITION = 1e4;

/** The inverse of `a`, if it is well conditioned next to the `sizes` of its entries, in whatever units. */
function safeInverse(a: DenseMatrix, sizes: DenseMatrix): DenseMatrix | undefined {
  const { rows, cols } = pencilScaling({ A: sizes });
  const balanced = lu(scaleBy(rows, a, cols))?.inverse();
  if (!balanced) return undefined;
  const inverse = scaleBy(cols, balanced, rows);
  const radius = Math.max(...eigenvalues({ A: multiply(magnitudes(inverse), sizes) }).map(modulus));
  return radius <= MAX_LOOP_CONDITION ? inverse : undefined;
}

/**
 * The last outputs w of `open` come back as u = v + P w. The result takes v and gives the other outputs.
 * @throws SINGULAR_PENCIL if the loop does not determine w.
 */
export function closeLoop<M extends Matrix>(open: Realization<M>, P: DenseMatrix): Realization<M> {
  const kept = open.C.rows - P.cols;
  const [y, w] = [selectPorts(open, range(0, kept)), selectPorts(open, range(kept, open.C.rows))];
  const [into, output] = [multiply(y.B, P), multiply(y.D, P)];
  const exact = addIdentity(multiply(w.D, P), -1);
  const sizes = addIdentity(multiply(magnitudes(w.D), magnitudes(P)), 1);
  const own = fromFunction(P.cols, P.cols, (i, j) =>
    Math.abs(at(exact, i, j)) > 4 * EPS * at(sizes, i, j) ? at(exact, i, j) : 0,
  );
  const inverse = safeInverse(negate(own), sizes);
  let closed: Realization<M>;
  if (inverse) {
    const [from, input] = [multiply(inverse, w.C), multiply(inverse, w.D)];
    const ports = {
      B: addProduct(y.B, 1, into, input),
      C: addProduct(y.C, 1, output, from),
      D: add(y.D, multiply(output, input)),
    };
    closed = withCoupling({ ...y, ...ports }, into, from);
  } else closed = withAlgebraicStates(y, { into, from: w.C, own, input: w.D, output });

  try {
    if (closed.E && (open.E || !inverse)) requireRegular(closed.A, closed.E);
  } catch (cause) {
    if (!hasCode(cause, 'SINGULAR_PENCIL')) throw cause;
    const message =
      'The feedback loop does not determine its signals: the identity minus the gain around the loop is singular ' +
      'at every frequency. Check the sign of the feedback.';
    throw new DsysError('SINGULAR_PENCIL', message, { cause });
  }
  return closed;
}
