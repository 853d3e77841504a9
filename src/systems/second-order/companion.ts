// The first-order form of a system whose terms are all whole powers of s.
import { add } from '../../linalg/arithmetic.js';
import { hstack, range, vstack, zeros } from '../../linalg/dense.js';
import { assemble, forEachNonzero, isIdentity, toDense } from '../../linalg/sparse.js';
import type { DenseMatrix, Matrix } from '../../linalg/types.js';
import type { Realization } from '../state-space/system.js';
import { isMonomial, type StructuredMatrices, type Term } from './terms.js';

export function highestPower(terms: readonly Term[]): number {
  return Math.max(...terms.map(({ power = 0 }) => power));
}

export function hasCompanionForm({ K, B, C }: StructuredMatrices): boolean {
  return [...K, ...B, ...C].every(isMonomial) && highestPower(B) === 0;
}

/** The matrix that multiplies s^power. */
export function coefficientOf(terms: readonly Term[], power: number): DenseMatrix {
  const { rows, cols } = terms[0].matrix;
  return terms
    .filter((term) => (term.power ?? 0) === power)
    .reduce((total, { matrix }) => add(total, toDense(matrix)), zeros(rows, cols));
}

/** The state is [q; q'; q''; ...], and E is the identity but for its last block. The storage is that of K. */
export function companionForm<M extends Matrix>({ K, B, C, D }: StructuredMatrices<M>): Realization<M> {
  const { rows: n, kind } = K[0].matrix;
  const degree = Math.max(highestPower(K), highestPower(C) + 1);
  const last = (degree - 1) * n;
  function part(isMass: boolean): M {
    const matrix = assemble(degree * n, degree * n, (put) => {
      for (let i = 0; i < last; i++) put(i, isMass ? i : i + n, 1);
      for (const { matrix, power = 0 } of K)
        if (isMass === (power === degree))
          forEachNonzero(matrix, (i, j, value) =>
            isMass ? put(last + i, last + j, value) : put(last + i, power * n + j, -value),
          );
    });
    return (kind === 'dense' ? toDense(matrix) : matrix) as M;
  }
  const E = part(true);
  return {
    A: part(false),
    E: isIdentity(E) ? undefined : E,
    B: vstack(zeros(last, D.cols), coefficientOf(B, 0)),
    C: hstack(...range(0, degree).map((power) => coefficientOf(C, power))),
    D,
  };
}
