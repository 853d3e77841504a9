// Pencils in a triangular form that is cheap to reach, for linear matrix equations.
import { multiply, timesTranspose } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { at, diagonal, diagonalOf, identity, transpose } from '../../linalg/dense.js';
import { lu, solveUpperRight } from '../../linalg/lu.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { cholesky, symmetricEigen } from '../../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { pencilScaling, type Pencil, type PencilScaling } from '../../pencil/balance.js';
import { schurForm } from '../../pencil/schur.js';

/** P (A - sE) Z, with A quasi-triangular and E triangular or missing. */
export interface TriangularPencil extends Pencil {
  readonly P: DenseMatrix;
  readonly Z: DenseMatrix;
  readonly eigenvalues: Complex[];
}

/** Up to this condition E is worth inverting: the QR algorithm is several times faster than QZ. */
const MAX_CONDITION = 1e8;

export function isExactlySymmetric(M: DenseMatrix): boolean {
  for (let j = 0; j < M.cols; j++) for (let i = 0; i < j; i++) if (at(M, i, j) !== at(M, j, i)) return false;
  return true;
}

const isSymmetricPencil = ({ A, E }: Pencil) =>
  isExactlySymmetric(A) && (!E || (isExactlySymmetric(E) && diagonalOf(E).every((value) => value > 0)));

/** Balances the pencil together with the `sizes` of the rows of the right side. Symmetry is kept. */
export function equationScaling({ A, E }: Pencil, sizes: DenseMatrix): PencilScaling {
  if (!isSymmetricPencil({ A, E })) return pencilScaling({ A, E, B: sizes });
  const rows = diagonalOf(E ?? identity(A.rows)).map((value) => 1 / powerOfTwo(Math.sqrt(value)));
  return { rows, cols: rows };
}

function diagonalized({ A, E }: Pencil): TriangularPencil | undefined {
  const root = E && cholesky(E);
  if (E && !root) return undefined;
  const inverse = root && solveUpperRight(identity(A.rows), root);
  const { values, V } = symmetricEigen(inverse ? multiply(transpose(inverse), A, inverse) : A);
  const Z = inverse ? multiply(inverse, V) : V;
  return {
    A: diagonal(values),
    P: transpose(Z),
    Z,
    eigenvalues: Array.from(values, (value) => complex(value)),
  };
}

/** By orthogonal transformations alone. */
export function stableForm(pencil: Pencil): TriangularPencil {
  const form = schurForm(pencil);
  return { ...form, P: transpose(form.Q) };
}

/** A form without E, if there is a quicker way to one than `stableForm`. What it gives has to be checked. */
export function quickForm(pencil: Pencil): TriangularPencil | undefined {
  const symmetric = isSymmetricPencil(pencil) ? diagonalized(pencil) : undefined;
  if (symmetric || !pencil.E) return symmetric;
  const mass = lu(pencil.E);
  if (!mass || !(mass.reciprocalCondition() * MAX_CONDITION > 1)) return undefined;
  const form = schurForm({ A: mass.solve(pencil.A) });
  return { ...form, P: transpose(mass.solve(form.Z, true)) };
}

/** L X R'; `undefined` stands for the identity. */
export function between(L: DenseMatrix | undefined, X: DenseMatrix, R: DenseMatrix | undefined): DenseMatrix {
  const left = L ? multiply(L, X) : X;
  return R ? timesTranspose(left, R) : left;
}
