// A first solution of a Riccati equation, from a deflating subspace (Arnold and Laub, "Generalized eigenproblem
// algorithms and software for algebraic Riccati equations").
import { unless } from '../../../lib/errors.js';
import { addProduct, multiply, negate, symmetricPart } from '../../linalg/arithmetic.js';
import { block, blockMatrix, rowRange, transpose, vstack, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import { reorderSchur, schurForm } from '../../pencil/schur.js';
import { massMatrix } from '../../systems/state-space/system.js';
import {
  drift,
  liesOn,
  noSolution,
  ON_BOUNDARY,
  OUT_OF_REACH,
  type RiccatiData,
  type Side,
} from './equation.js';

/** By how much the elimination of the inputs may magnify rounding. */
const HARMLESS_GROWTH = 1e3;

/** A matrix where that is safe, since QR is several times faster than QZ. */
function hamiltonian({ A, E, B, Q, R, S, G, discrete }: RiccatiData): Pencil | undefined {
  const factors = discrete || E ? undefined : lu(R);
  if (!factors || factors.reciprocalCondition() < 1 / HARMLESS_GROWTH) return undefined;
  const cross = factors.solve(transpose(S));
  const closed = addProduct(A, -1, B, cross);
  const H = blockMatrix([
    [closed, addProduct(G ?? zeros(A.rows, A.rows), -1, B, factors.solve(transpose(B)))],
    [addProduct(negate(Q), 1, S, cross), negate(transpose(closed))],
  ]);
  return maxAbs(H) < HARMLESS_GROWTH * Math.max(...[A, Q, R].map(maxAbs)) ? { A: H } : undefined;
}

/**
 * The pencil in states, costates and inputs, in s or in z - 1. The inputs are removed orthogonally, so that neither R
 * nor A is inverted.
 */
function compressedPencil(data: RiccatiData): Pencil {
  const { A, B, Q, R, S, G, discrete } = data;
  const [E, D] = [massMatrix(data), drift(data)];
  const [none, noInputs] = [zeros(A.rows, A.rows), zeros(B.cols, A.rows)];
  const constant = blockMatrix([
    [D, G ?? none],
    [negate(Q), negate(transpose(D))],
    [transpose(S), transpose(B)],
  ]);
  const slope = blockMatrix([
    [E, none],
    [none, transpose(discrete ? A : E)],
    [noInputs, discrete ? negate(transpose(B)) : noInputs],
  ]);
  const inputs = qr(vstack(B, negate(S), R));
  return {
    A: rowRange(inputs.applyTransposed(constant), B.cols),
    E: rowRange(inputs.applyTransposed(slope), B.cols),
  };
}

/** Nothing about it is checked. Cost: O(n^3). @throws SINGULAR_EQUATION */
export function subspaceSolution(data: RiccatiData, side: Side): DenseMatrix {
  const { A, E, discrete } = data;
  const n = A.rows;
  const form = schurForm(hamiltonian(data) ?? compressedPencil(data));
  const chosen = form.eigenvalues.map((value) => liesOn(side, value, discrete));
  const ordered =
    chosen.filter(Boolean).length === n && unless(['ILL_CONDITIONED'], () => reorderSchur(form, chosen));
  if (!ordered) throw noSolution(ON_BOUNDARY);
  const [states, costates] = [block(ordered.Z, 0, n, 0, n), block(ordered.Z, n, 2 * n, 0, n)];
  const factors = lu(E ? multiply(E, states) : states);
  if (!factors) throw noSolution(OUT_OF_REACH);
  return symmetricPart(factors.solve(transpose(costates), true));
}
