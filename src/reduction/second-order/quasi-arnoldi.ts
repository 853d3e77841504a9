// The structured quasi-Arnoldi procedure of Bai and Su: k coordinates match 2k moments with one side alone.
import {
  add,
  addProduct,
  multiply,
  negate,
  scale,
  subtract,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import {
  block,
  columnRange,
  fromFunction,
  identity,
  range,
  select,
  setBlock,
  zeros,
} from '../../linalg/dense.js';
import { newDirection } from '../../linalg/gram-schmidt.js';
import { solveUpper } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { SecondOrderMatrices } from '../../systems/second-order/second-order.js';
import { defaultPoint } from '../interpolation/structured-moments.js';
import { directReducer, secondOrderMethod } from '../method.js';
import { checkShifted, shiftedOptions, withShifted, type Shifted } from './shifted.js';

/** A Q = Q R + P T and A P = Q S, where Q and P are each orthonormal, R and T triangular and S Hessenberg. */
export interface QuasiArnoldi {
  readonly Q: DenseMatrix;
  readonly P: DenseMatrix;
  readonly R: DenseMatrix;
  readonly S: DenseMatrix;
  readonly T: DenseMatrix;
  /** What ended it early, in which step: A q gave no new p, A p no new q, or the new q depends on Q and P. */
  readonly breakdown: 'none' | 'A' | 'B' | 'C';
  readonly step: number;
  /** For C: the coefficients of the last q in the earlier columns of Q, and in those of P. */
  readonly dependence?: readonly DenseMatrix[];
}

/** `b` must not be zero. */
export function quasiArnoldi(
  A: (x: DenseMatrix) => DenseMatrix,
  b: DenseMatrix,
  steps: number,
): QuasiArnoldi {
  const [Q, P] = [zeros(b.rows, steps + 1), zeros(b.rows, steps)];
  const [R, S, T] = [zeros(steps, steps), zeros(steps + 1, steps), zeros(steps, steps)];
  // [q1 p1 q2 ...] = U G, since these columns are not orthogonal.
  const [U, G] = [zeros(b.rows, 2 * steps), zeros(2 * steps, 2 * steps)];
  const put = (target: DenseMatrix, row: number, column: number, value: number) =>
    (target.data[row + column * target.rows] = value);
  const inBoth = (coefficients: DenseMatrix) => {
    const all = solveUpper(block(G, 0, coefficients.rows, 0, coefficients.rows), coefficients);
    return [0, 1].map((parity) =>
      select(
        all,
        range(0, all.rows).filter((k) => k % 2 === parity),
      ),
    );
  };
  const result = (
    breakdown: QuasiArnoldi['breakdown'],
    step: number,
    qs: number,
    ps: number,
    expanded: number,
  ) => ({
    Q: columnRange(Q, 0, qs),
    P: columnRange(P, 0, ps),
    R: block(R, 0, expanded, 0, expanded),
    S: block(S, 0, qs, 0, ps),
    T: block(T, 0, ps, 0, expanded),
    ...{ breakdown, step },
  });

  setBlock(Q, 0, 0, scale(1 / frobeniusNorm(b), b));
  for (let j = 0; j < steps; j++) {
    const q = columnRange(Q, j, j + 1);
    const own = newDirection(columnRange(U, 0, 2 * j), q);
    if (!own.direction) return { ...result('C', j + 1, j + 1, j, j), dependence: inBoth(own.coefficients) };
    setBlock(U, 0, 2 * j, own.direction);
    setBlock(G, 0, 2 * j, own.coefficients);
    put(G, 2 * j, 2 * j, own.norm);

    const image = newDirection(columnRange(U, 0, 2 * j + 1), A(q));
    inBoth(image.coefficients).forEach((part, k) => setBlock(k ? T : R, 0, j, part));
    if (!image.direction) return result('A', j + 1, j + 1, j, j + 1);
    put(T, j, j, image.norm);
    setBlock(P, 0, j, image.direction);
    setBlock(U, 0, 2 * j + 1, image.direction);
    put(G, 2 * j + 1, 2 * j + 1, 1);

    const next = newDirection(columnRange(Q, 0, j + 1), A(image.direction));
    setBlock(S, 0, j, next.coefficients);
    if (!next.direction) return result('B', j + 1, j + 1, j + 1, j + 1);
    put(S, j + 1, j, next.norm);
    setBlock(Q, 0, j + 1, next.direction);
  }
  return result('none', steps, steps, steps, steps);
}

/** After any breakdown the model is exact. */
function modelOf({ b, l, matrices }: Shifted, decomposition: QuasiArnoldi): SecondOrderMatrices<DenseMatrix> {
  const { Q, P, T, dependence } = decomposition;
  let { R, S } = decomposition;
  const k = R.rows;
  const C = transposeTimes(l, columnRange(Q, 0, k));
  let seen = transposeTimes(l, P);
  if (dependence) {
    // The last q is folded into the others, and the part of it that lies in P is removed by a change of P.
    const [inQ, inP] = dependence.map((part) => multiply(part, block(S, k, k + 1, 0, k)));
    const F = solveUpper(T, inP);
    S = subtract(add(block(S, 0, k, 0, k), inQ), multiply(R, F));
    R = addProduct(R, 1, F, T);
    seen = addProduct(seen, -1, C, F);
  }
  const B = fromFunction(k, 1, (i) => (i === 0 ? frobeniusNorm(b) : 0));
  return {
    M: negate(multiply(S, T)),
    D: R,
    K: identity(k),
    B,
    C,
    Cv: negate(multiply(seen, T)),
    Du: matrices.Du,
  };
}

export const structuredQuasiArnoldi = secondOrderMethod({
  name: 'sqa',
  options: shiftedOptions,
  uses: 'terms',
  check: (system, { points }) => checkShifted('sqa', system, points),
  prepare(problem, { points, frequencyScale }) {
    const point = points?.[0] ?? defaultPoint(problem);
    return directReducer(problem.original.coordinates + 1, (order) =>
      withShifted(problem.original, point.re, frequencyScale, (shifted) => {
        const decomposition = quasiArnoldi(shifted.A, shifted.b, frobeniusNorm(shifted.b) > 0 ? order : 0);
        const { breakdown, step } = decomposition;
        const exact =
          breakdown === 'none'
            ? []
            : [`Step ${step} ended in a breakdown of type ${breakdown}, so the model is exact.`];
        return {
          part: shifted.unshifted(modelOf(shifted, decomposition)),
          notes: [`Moments were matched at ${point.re}.`, ...exact],
        };
      }),
    );
  },
});
