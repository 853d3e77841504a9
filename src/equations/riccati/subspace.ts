// The solution of a Riccati equation from a deflating subspace (Arnold and Laub, "Generalized eigenproblem algorithms
// and software for algebraic Riccati equations").
import { DsysError, hasCode } from '../../../lib/errors.js';
import { addProduct, multiply, negate, symmetricPart } from '../../linalg/arithmetic.js';
import { block, blockMatrix, rowRange, transpose, vstack, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { maxAbs, normBound } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import { reorderSchur, schurForm } from '../../pencil/schur.js';
import { classifyEigenvalues } from '../../pencil/stability-region.js';
import { massMatrix } from '../../systems/state-space/system.js';
import type { RiccatiData } from './units.js';

/** By how much the elimination of the inputs may magnify rounding. */
const HARMLESS_GROWTH = 1e3;

export function noSolution(reason: string, cause?: unknown): DsysError {
  return new DsysError('SINGULAR_EQUATION', `The Riccati equation has no stabilizing solution: ${reason}.`, {
    cause,
  });
}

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
  return normBound(H) < HARMLESS_GROWTH ? { A: H } : undefined;
}

/** The pencil in states, costates and inputs, with the inputs removed orthogonally, so that R is never inverted. */
function compressedPencil(data: RiccatiData): Pencil {
  const { A, B, Q, R, S, G, discrete } = data;
  const E = massMatrix(data);
  const [none, noInputs] = [zeros(A.rows, A.rows), zeros(B.cols, A.rows)];
  const constant = blockMatrix([
    [A, G ?? none],
    [negate(Q), discrete ? transpose(E) : negate(transpose(A))],
    [transpose(S), discrete ? noInputs : transpose(B)],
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

/** Cost: O(n^3). @throws SINGULAR_EQUATION */
export function subspaceSolution(data: RiccatiData, side: 'stable' | 'unstable'): DenseMatrix {
  const { A, E, discrete } = data;
  const n = A.rows;
  const pencil = hamiltonian(data) ?? compressedPencil(data);
  const form = schurForm(pencil);
  if (!discrete && form.eigenvalues.some(({ re }) => re === Infinity))
    throw noSolution('R is singular to working precision');
  const onBoundary = 'a pole on the stability boundary cannot be moved, or is not seen by the weights';
  const classes = classifyEigenvalues(form, { discrete, original: pencil.A });
  const chosen = classes.map((kind) => kind === side);
  if (classes.includes('marginal') || chosen.filter(Boolean).length !== n) throw noSolution(onBoundary);
  let Z: DenseMatrix;
  try {
    ({ Z } = reorderSchur(form, chosen));
  } catch (cause) {
    throw hasCode(cause, 'ILL_CONDITIONED') ? noSolution(onBoundary, cause) : cause;
  }
  const [states, costates] = [block(Z, 0, n, 0, n), block(Z, n, 2 * n, 0, n)];
  const factors = lu(E ? multiply(E, states) : states);
  const X = factors && symmetricPart(factors.solve(transpose(costates), true));
  if (!X || maxAbs(X) * EPS ** 2 > 1) throw noSolution('an unstable pole cannot be moved by the inputs');
  return X;
}
