// Sylvester equations between a large operator and a small matrix: one shifted solve for each eigenvalue of that.
import { DsysError } from '../../../lib/errors.js';
import { add, divideColumns, multiply, scaleColumns, timesTranspose } from '../../linalg/arithmetic.js';
import { complex, formatComplex } from '../../linalg/complex.js';
import {
  at,
  block,
  columnRange,
  range,
  reversed,
  select,
  setBlock,
  transpose,
  zeros,
} from '../../linalg/dense.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { diagonalBlocks, schurForm } from '../../pencil/schur.js';
import type { Operator, ShiftedSolver } from '../../systems/operator/operator.js';

/**
 * X with A X + E X M' + F = 0 and, if G is given, Y with A' Y + E' Y M + G = 0. F and G must be projected.
 *
 * Method: substitution along the real Schur form of M, a complex pair at a time. Both sweeps share their
 * factorizations, which are therefore all held at once.
 * @throws SINGULAR_EQUATION if an eigenvalue of -M is one of the operator.
 */
export function solveSparseDenseSylvester(
  operator: Operator,
  M: DenseMatrix,
  F: DenseMatrix,
  G?: DenseMatrix,
): { X: DenseMatrix; Y: DenseMatrix } {
  const { A: schur, Q } = schurForm({ A: transpose(M) });
  const solvers = new Map<number, ShiftedSolver | undefined>();

  /** A X + E X T + side = 0 for a quasi-triangular T. */
  function sweep(T: DenseMatrix, side: DenseMatrix, transposed: boolean): DenseMatrix {
    const X = zeros(side.rows, side.cols);
    for (const { start, size } of diagonalBlocks(T)) {
      const end = start + size;
      // Scaling its second column turns a block [a b; c a] into the real form of a complex number.
      const [b, c] = size === 2 ? [at(T, start, start + 1), at(T, start + 1, start)] : [0, 0];
      const units = [1, -Math.sign(b) * Math.sqrt(-c / b)].slice(0, size);
      const shift = complex(-at(T, start, start), Math.sqrt(Math.abs(b * c)));
      const key = transposed ? T.rows - end : start;
      const solver = solvers.get(key) ?? operator.factor(shift);
      if (!solver)
        throw new DsysError(
          'SINGULAR_EQUATION',
          `The Sylvester equation is singular: ${formatComplex(shift)} is a pole.`,
        );
      solvers.set(key, solver);
      const known = multiply(columnRange(X, 0, start), block(T, 0, start, start, end));
      const right = add(columnRange(side, start, end), operator.applyE(known, transposed));
      const x = solver.solve(scaleColumns(right, units), transposed);
      setBlock(X, 0, start, divideColumns(x, units));
      if (!G) solver.dispose();
    }
    return X;
  }

  try {
    const X = timesTranspose(sweep(schur, multiply(F, Q), false), Q);
    if (!G) return { X, Y: zeros(X.rows, 0) };
    const backwards = select(Q, undefined, range(0, Q.cols).reverse());
    return {
      X,
      Y: timesTranspose(sweep(reversed(transpose(schur)), multiply(G, backwards), true), backwards),
    };
  } finally {
    for (const solver of solvers.values()) solver?.dispose();
  }
}
