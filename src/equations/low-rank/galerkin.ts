// Solves A X E' + E X A' + B B' - E X Q Q' X E' = 0 on a growing Krylov space. Without Q it is a Lyapunov equation.
import { unless } from '../../../lib/errors.js';
import { sb03md } from '../../../lib/generated/slicot.js';
import {
  addProduct,
  multiply,
  negate,
  scale,
  scaleColumns,
  subtract,
  symmetricPart,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { columnRange, hstack, identity, transpose, zeros } from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { solve } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { leastSquares } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { cholesky, symmetricEigen } from '../../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { factorNear, splitFor, type Operator } from '../../systems/operator/operator.js';
import { stabilizingRiccati } from '../riccati/riccati.js';
import type { SpectrumEstimate } from '../sparse-spectrum/ritz.js';
import { galerkinIteration } from './galerkin-iteration.js';
import { adaptiveShift, type UsedShift } from './shifts.js';
import { gramNorm, residualNorm, type FactoredSolution, type Limits } from './solution.js';

export type KrylovSpace = 'extended-krylov' | 'rational-krylov';

/** A and B of the operator on the span of V, with E = I. */
function restricted(operator: Operator, V: DenseMatrix): DenseMatrix[] {
  const [image, right] = [operator.applyE(V), hstack(operator.applyA(V), operator.B)];
  const mass = transposeTimes(V, image);
  // With a definite E, testing against V keeps a dissipative operator stable. Otherwise V'EV may be singular.
  const isDefinite = maxAbs(subtract(mass, transpose(mass))) <= 1e-12 * maxAbs(mass) && cholesky(mass);
  const both = isDefinite ? solve(mass, transposeTimes(V, right)) : leastSquares(image, right);
  return [columnRange(both, 0, V.cols), columnRange(both, V.cols)];
}

/** Zero if there is none; a larger space will have one. */
function smallSolution(A: DenseMatrix, B: DenseMatrix, Q: DenseMatrix): DenseMatrix {
  const rightSide = timesTranspose(B, B);
  return (
    unless(['SINGULAR_EQUATION', 'OVERFLOW'], () => {
      if (Q.cols > 0) {
        const weights = { R: identity(Q.cols), S: zeros(Q.rows, Q.cols), discrete: false };
        return stabilizingRiccati({ A: transpose(A), B: Q, Q: rightSide, ...weights }).X;
      }
      const solution = sb03md({ a: transpose(A), c: negate(rightSide) });
      return scale(1 / solution.scale, symmetricPart(solution.c));
    }) ?? zeros(A.rows, A.rows)
  );
}

function semidefiniteFactor(Y: DenseMatrix): DenseMatrix {
  const { values, V } = symmetricEigen(Y);
  const first = values.filter((value) => !(value > 0)).length;
  return scaleColumns(columnRange(V, first), values.subarray(first).map(Math.sqrt));
}

/**
 * The extended space takes powers of E^-1 A and of its inverse, from one factorization. The rational space takes a
 * new shift, and so a new factorization, at each step, and stays smaller. `spectrum` is that of the operator.
 */
export function galerkinSolution(
  space: KrylovSpace,
  operator: Operator,
  spectrum: SpectrumEstimate,
  limits: Limits,
  Q = zeros(operator.size, 0),
): FactoredSolution {
  let basis = zeros(operator.size, 0);
  function extend(block: DenseMatrix): DenseMatrix {
    const room = operator.finiteStates - basis.cols;
    const added =
      room > 0 && block.cols > 0
        ? newDirections(basis, block, operator.projectStates)
        : columnRange(block, 0, 0);
    const kept = columnRange(added, 0, Math.min(room, added.cols));
    basis = hstack(basis, kept);
    return kept;
  }
  let forward = extend(operator.solveE(operator.B));
  let backward = forward;
  const used: UsedShift[] = [];
  const atZero =
    space === 'extended-krylov' ? factorNear(operator, complex(0), spectrum.smallest) : undefined;

  function step(ritz: readonly Complex[]): void {
    if (atZero) {
      backward = extend(atZero.solve(operator.applyE(backward)));
      forward = extend(operator.solveE(operator.applyA(forward)));
      return;
    }
    const wanted = used.length === 0 ? complex(spectrum.smallest) : adaptiveShift(ritz, used, spectrum);
    disposing(factorNear(operator, wanted), ({ solve, shift }) => {
      const added = extend(solve(splitFor(shift, operator.applyE(backward))));
      used.push({ shift, columns: added.cols });
      backward = columnRange(basis, basis.cols - forward.cols);
    });
  }

  function solution() {
    const [A, B] = restricted(operator, basis);
    const seen = transposeTimes(basis, Q);
    const Y = smallSolution(A, B, seen);
    const factor = multiply(basis, semidefiniteFactor(Y));
    return {
      factor,
      residual: residualNorm(operator, factor, Q) / gramNorm(operator.B),
      poles: () => eigenvalues({ A: addProduct(A, -1, multiply(Y, seen), transpose(seen)) }),
    };
  }
  try {
    return galerkinIteration(
      { states: () => basis.cols, solve: solution, extend: step },
      operator.size,
      limits,
    );
  } finally {
    atZero?.dispose();
  }
}
