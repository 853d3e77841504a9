// From an operator to small dense models.
import type { GramianFactors } from '../../equations/lyapunov/gramians.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { columnRange, hstack, range, sum, zeros } from '../../linalg/dense.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import type { LinearMap, Operator } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';
import { standardForm } from '../../systems/transform/standard-form.js';
import { squareRootOf, type Bases } from '../balancing/square-root.js';

/** So many columns are mapped at a time, so that no second matrix of the size of a factor is needed. */
const SLICE = 64;

function slices(x: DenseMatrix): DenseMatrix[] {
  return range(0, Math.ceil(x.cols / SLICE)).map((k) =>
    columnRange(x, k * SLICE, Math.min(x.cols, (k + 1) * SLICE)),
  );
}

/** W' M V. */
function between({ left, right }: Bases, map: LinearMap): DenseMatrix {
  return hstack(zeros(left.cols, 0), ...slices(right).map((part) => transposeTimes(left, map(part))));
}

/** The strictly proper part on these bases, with E = I. @throws SINGULAR_MATRIX */
export function projectOperator(operator: Operator, bases: Bases): Realization {
  const [A, E] = [operator.applyA, operator.applyE].map((map) => between(bases, map));
  const [B, C] = [transposeTimes(bases.left, operator.B), multiply(operator.C, bases.right)];
  return standardForm({ A, E, B, C, D: zeros(C.rows, B.cols) });
}

function addRowSquares(squares: Float64Array, { rows, data }: DenseMatrix): Float64Array {
  for (let start = 0; start < data.length; start += rows)
    for (let i = 0; i < rows; i++) squares[i] += data[start + i] * data[start + i];
  return squares;
}

/**
 * The square-root method, up to the last value above rounding, or until the tail of the values is below the share
 * `negligible` of the first. Gives the model and that tail. Cost: O(n k^2) for factors with k columns.
 */
export function balanceOperator(
  operator: Operator,
  factors: GramianFactors,
  negligible = 0,
): { model: Realization; tail: number } {
  const { controllability: right, observability: left } = factors;
  const imageSquares = new Float64Array(operator.size);
  const hankel = between({ left, right }, (x) => {
    const image = operator.applyE(x);
    addRowSquares(imageSquares, image);
    return image;
  });
  // A bound on what cancellation leaves behind in L' E R that does not depend on units.
  const noise =
    EPS *
    sum(
      addRowSquares(new Float64Array(operator.size), left).map(
        (square, i) => Math.sqrt(square) * Math.sqrt(imageSquares[i]),
      ),
    );
  const { values, orders, bases } = squareRootOf(factors, hankel, noise);
  const tailAt = (order: number) => 2 * sum(values.subarray(order, operator.finiteStates));
  const usable = orders.filter((order) => order <= operator.finiteStates);
  const order = usable.find((order) => tailAt(order) <= negligible * values[0]) ?? usable[usable.length - 1];
  return { model: projectOperator(operator, bases(order)), tail: tailAt(order) };
}
