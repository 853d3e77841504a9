// A first solution of a Riccati equation by doubling the horizon (Chu, Fan and Lin, "A structure-preserving doubling
// algorithm for continuous-time algebraic Riccati equations"). It needs no eigenvalues, so it also serves where
// rounding of the fast poles hides on which side of the boundary the slow ones lie.
import {
  add,
  addIdentity,
  addProduct,
  multiply,
  negate,
  scale,
  symmetricPart,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { identity, transpose, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { maxAbs, normBound } from '../../linalg/norms.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { noSolution, ON_BOUNDARY, type RiccatiData, type Side } from './equation.js';

/** A horizon of 2^60 steps outlasts any pole that doubles can tell from 1. */
const MAX_DOUBLINGS = 60;
/** Of the fastest rate. A shift between the fast and the slow poles keeps digits of both. */
const SHIFT = 1e-3;

/** X = Q + A' X (I + G X)^-1 A, or in continuous time A' X + X A - X G X + Q = 0. */
type Horizon = Record<'A' | 'G' | 'Q', DenseMatrix>;

function factored(M: DenseMatrix) {
  const factors = lu(M);
  if (!factors) throw noSolution(ON_BOUNDARY);
  return factors;
}

/** The discrete equation with the same solution, by z = (s + shift) / (s - shift). */
function transformed({ A, G, Q }: Horizon, shift: number): Horizon {
  const shifted = addIdentity(A, -shift);
  const inverse = factored(shifted).inverse();
  const W = scale(2 * shift, factored(add(transpose(shifted), multiply(Q, inverse, G))).inverse());
  return { A: addIdentity(transpose(W), 1), G: multiply(inverse, G, W), Q: multiply(W, Q, inverse) };
}

/** Nothing about it is checked. Cost: O(n^3) a doubling. @throws SINGULAR_EQUATION */
export function doublingSolution(data: RiccatiData, side: Side): DenseMatrix {
  const { B, R, S, discrete } = data;
  if (side !== 'stable') throw noSolution(ON_BOUNDARY);
  const n = B.rows;
  const [price, mass] = [factored(R), factored(data.E ?? identity(n))];
  const cross = price.solve(transpose(S));
  const reach = addProduct(negate(data.G ?? zeros(n, n)), 1, B, price.solve(transpose(B)));
  const plain = {
    A: mass.solve(addProduct(data.A, -1, B, cross)),
    G: mass.solve(transpose(mass.solve(reach))),
    Q: addProduct(data.Q, -1, S, cross),
  };
  const rate = Math.max(...Object.values(plain).map(normBound));
  let { A, G, Q } = discrete ? plain : transformed(plain, SHIFT * rate);
  for (let step = 0; step < MAX_DOUBLINGS && maxAbs(A) > EPS; step++) {
    const loop = factored(addIdentity(multiply(G, Q), 1));
    const onward = loop.solve(A);
    [A, G, Q] = [
      multiply(A, onward),
      symmetricPart(add(G, timesTranspose(multiply(A, loop.solve(G)), A))),
      symmetricPart(add(Q, transposeTimes(A, multiply(Q, onward)))),
    ];
  }
  return symmetricPart(mass.solve(transpose(mass.solve(Q, true)), true));
}
