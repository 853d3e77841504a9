// From an operator to small dense models.
import type { GramianFactors } from '../../equations/lyapunov/gramians.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { block, columnRange, hstack, range, rowRange, sum, zeros } from '../../linalg/dense.js';
import { invertibleLu } from '../../linalg/lu.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import type { LinearMap, Operator } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';
import { squareRootOf, type Bases, type SquareRoot } from '../square-root.js';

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

type Projected = Realization & { readonly E: DenseMatrix };

function projected(operator: Operator, bases: Bases): Projected {
  return {
    A: between(bases, operator.applyA),
    E: between(bases, operator.applyE),
    B: transposeTimes(bases.left, operator.B),
    C: multiply(operator.C, bases.right),
    D: zeros(operator.C.rows, operator.B.cols),
  };
}

function leading({ A, E, B, C, D }: Projected, order: number): Realization {
  const mass = invertibleLu(block(E, 0, order, 0, order), 'The projected E');
  return {
    A: mass.solve(block(A, 0, order, 0, order)),
    B: mass.solve(rowRange(B, 0, order)),
    C: columnRange(C, 0, order),
    D,
  };
}

/** The strictly proper part on these bases, with E = I. @throws SINGULAR_MATRIX */
export function projectOperator(operator: Operator, bases: Bases): Realization {
  return leading(projected(operator, bases), bases.right.cols);
}

/** A balanced realization that is small enough to keep, whatever the size of the original. */
export interface BalancedModel extends Pick<SquareRoot, 'values' | 'orders'> {
  /** Strictly proper, with E = I. */
  truncate(order: number): Realization;
}

function addRowSquares(squares: Float64Array, { rows, data }: DenseMatrix): Float64Array {
  for (let start = 0; start < data.length; start += rows)
    for (let i = 0; i < rows; i++) squares[i] += data[start + i] * data[start + i];
  return squares;
}

function fromProjection(model: Projected, { values, orders }: SquareRoot): BalancedModel {
  return { values, orders, truncate: (order) => leading(model, order) };
}

/** The square-root method, once, up to the last value above rounding. Cost: O(n k^2) for factors with k columns. */
export function balanceOperator(operator: Operator, factors: GramianFactors): BalancedModel {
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
      addRowSquares(new Float64Array(operator.size), left).map((square, i) =>
        Math.sqrt(square * imageSquares[i]),
      ),
    );
  const balancing = squareRootOf(factors, hankel, noise);
  const orders = balancing.orders.filter((order) => order <= operator.finiteStates);
  return fromProjection(projected(operator, balancing.bases(orders[orders.length - 1])), {
    ...balancing,
    values: balancing.values.subarray(0, operator.finiteStates),
    orders,
  });
}
