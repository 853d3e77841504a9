// The position and velocity blocks of the Gramians of a dense second-order model.
import { unless } from '../../../lib/errors.js';
import { schurGramianFactors } from '../../equations/lyapunov/gramians.js';
import { negate, reciprocals, scaleBy } from '../../linalg/arithmetic.js';
import {
  accumulate,
  applyToComplex,
  complexAdd,
  complexSubtract,
  complexZeros,
  fromParts,
  parts,
} from '../../linalg/complex-matrix.js';
import { blockMatrix, hstack, identity, rowRange, transpose, vstack, zeros } from '../../linalg/dense.js';
import { invertibleLu, lu } from '../../linalg/lu.js';
import type { ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { pencilScaling } from '../../pencil/balance.js';
import { secondOrderMatrices, type SecondOrderMatrices } from '../../systems/second-order/second-order.js';
import { scaleRealization } from '../../systems/transform/balance.js';
import { factorOf, snapshots, type Snapshot } from '../balancing/snapshots.js';
import type { Contour } from '../problem/contour.js';
import type { StructuredSurrogate } from '../problem/problem.js';

/** A Gramian is Z Z' with Z = [position; velocity]. */
export interface FactorBlocks {
  readonly position: DenseMatrix;
  readonly velocity: DenseMatrix;
}

/** For the first-order form with E = diag(I, M) and the state [q; q']. */
export interface SecondOrderFactors {
  readonly controllability: FactorBlocks;
  readonly observability: FactorBlocks;
}

/** How `denseFactors` says that there are none. */
export const NO_GRAMIANS = ['UNSTABLE', 'SINGULAR_EQUATION', 'SINGULAR_MATRIX'] as const;

export function blocksOf(factor: DenseMatrix): FactorBlocks {
  return { position: rowRange(factor, 0, factor.rows / 2), velocity: rowRange(factor, factor.rows / 2) };
}

/** Hammarling's method. With `feed`, q' = v + feed u. Cost: O(n^3). @throws SINGULAR_MATRIX, UNSTABLE, SINGULAR_EQUATION */
export function denseFactors(
  { M, D, K, B, C, Cv, Du }: SecondOrderMatrices<DenseMatrix>,
  discrete: boolean,
  feed = zeros(B.rows, B.cols),
): SecondOrderFactors {
  const n = M.rows;
  const mass = invertibleLu(M, 'M');
  const standard = {
    A: blockMatrix([
      [zeros(n, n), identity(n)],
      [negate(mass.solve(K)), negate(mass.solve(D))],
    ]),
    B: vstack(feed, mass.solve(B)),
    C: hstack(C, Cv),
    D: Du,
  };
  const scaling = pencilScaling(standard);
  const factors = schurGramianFactors(scaleRealization(standard, scaling), discrete);
  const { position, velocity } = blocksOf(scaleBy(reciprocals(scaling.cols), factors.observability));
  return {
    controllability: blocksOf(scaleBy(scaling.cols, factors.controllability)),
    observability: { position, velocity: mass.solve(velocity, true) },
  };
}

function sampledFactors(
  { terms, size, spectrum }: StructuredSurrogate,
  contour: Contour,
): SecondOrderFactors {
  const { M, D, Cv } = secondOrderMatrices(terms);
  const [right, left] = [false, true].map((transposed) => snapshots(terms, spectrum, contour, transposed));
  function stacked(samples: Snapshot[], blocks: (sample: Snapshot) => ComplexMatrix[]): FactorBlocks {
    const whole = (sample: Snapshot) => {
      const [top, bottom] = blocks(sample).map(parts);
      return fromParts(vstack(top.re, bottom.re), vstack(top.im, bottom.im));
    };
    return blocksOf(factorOf(2 * size, samples, whole));
  }
  return {
    controllability: stacked(right, ({ point, states }) => [
      states,
      accumulate(complexZeros(size, states.cols), point, states),
    ]),
    observability: stacked(left, ({ point, states }) => {
      const forces = complexAdd(applyToComplex(D, states, true), applyToComplex(M, states, true), point);
      return [complexSubtract(forces, fromParts(transpose(Cv))), states];
    }),
  };
}

/** The Gramians proper where they exist and all frequencies count; otherwise their integrals along the contour. */
export function surrogateFactors(
  surrogate: StructuredSurrogate,
  contour: Contour,
  isLimited: boolean,
): SecondOrderFactors {
  const matrices = secondOrderMatrices(surrogate.terms);
  const { marginal, unstable } = surrogate.spectrum;
  const hasMass = (lu(matrices.M)?.reciprocalCondition() ?? 0) > 1e-13;
  const areProper = hasMass && !isLimited && marginal.length + unstable.length === 0;
  return (
    (areProper && unless(NO_GRAMIANS, () => denseFactors(matrices, contour.discrete))) ||
    sampledFactors(surrogate, contour)
  );
}
