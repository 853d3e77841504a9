import { blockMatrix, fromFunction, hstack, identity, zeros } from '../../linalg/dense.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';

/** z^-d G(z) for a polynomial part of degree d: it is proper, and has the same gain on the unit circle. */
export function delayed({ A, B, C }: Realization, polynomial: readonly DenseMatrix[]): Realization {
  const [degree, m] = [polynomial.length - 1, B.cols];
  if (degree === 0) return { A, B, C, D: polynomial[0] };
  const register = fromFunction(degree * m, degree * m, (i, j) => Number(i === j + m));
  return {
    A: blockMatrix([
      [A, hstack(zeros(A.rows, (degree - 1) * m), B)],
      [0, register],
    ]),
    B: blockMatrix([[zeros(A.rows, m)], [identity(degree * m, m)]]),
    C: hstack(C, ...polynomial.slice(0, degree).reverse()),
    D: polynomial[degree],
  };
}
