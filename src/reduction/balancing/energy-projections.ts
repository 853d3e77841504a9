// Galerkin projection on the motions that the inputs excite most and the outputs see best, inEnergyNorm by their energy.
import { multiply, reciprocals, scale, scaleBy, transposeTimes } from '../../linalg/arithmetic.js';
import { weightedSum } from '../../linalg/combination.js';
import { complex, modulus } from '../../linalg/complex.js';
import { sideBySide } from '../../linalg/complex-matrix.js';
import { at, columnRange, fromFunction, hstack, zeros } from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { orthonormalBasis, qr } from '../../linalg/qr.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { coefficientsAt, isMonomial } from '../../systems/second-order/terms.js';
import { inTimeDomain } from '../problem/contour.js';
import type { StructuredProblem } from '../problem/problem.js';
import type { DenseTerms } from '../problem/spectrum.js';
import { projectKeepingSymmetry } from '../problem/structured.js';
import type { Reduced } from '../reduced.js';
import { statesAt } from './snapshots.js';

/** The reduced terms of an order; `undefined` if this projection cannot reach it. */
export type Projection = (order: number) => Reduced<DenseTerms> | undefined;

/** Orthonormal columns for the modes that every reduced model keeps: rigid-body modes first, then unstable ones. */
export function keptModes({ contour: { discrete }, isSymmetric, surrogate }: StructuredProblem): DenseMatrix {
  const { terms, spectrum, rigidModes } = surrogate;
  const isKnown = isSymmetric || surrogate.distance === 0;
  const points = spectrum.unstable
    .filter(({ im }) => isKnown && im >= 0)
    .map(({ re, im }) => inTimeDomain(complex(re * (1 + 1e-11), im), discrete));
  const shapes = [false, true]
    .flatMap((transposed) => statesAt(terms, points, transposed))
    .flatMap((states) => (states ? [scale(1 / (frobeniusNorm(states) || 1), sideBySide(states))] : []));
  if (shapes.length === 0) return rigidModes;
  return hstack(rigidModes, newDirections(rigidModes, orthonormalBasis(hstack(...shapes), 1e-7)));
}

/** Rounding must not give a rigid body a stiffness. The first `count` coordinates are its motions. */
function withFreeMotions(problem: StructuredProblem, reduced: DenseTerms, count: number): DenseTerms {
  const { symmetric, contour } = problem;
  const constant = reduced.K.filter((term) => modulus(coefficientsAt([term], complex(0))[0]) !== 0);
  if (count === 0 || contour.discrete || constant.length !== 1 || !isMonomial(constant[0])) return reduced;
  const K = reduced.K.map((term, t) => {
    const { matrix } = term;
    const entry = (i: number, j: number) => (j < count || (symmetric[t] && i < count) ? 0 : at(matrix, i, j));
    return term === constant[0] ? { ...term, matrix: fromFunction(matrix.rows, matrix.cols, entry) } : term;
  });
  return { ...reduced, K };
}

/** Galerkin projection on the kept modes and then the leading columns of `ranked`. */
export function galerkin(
  problem: StructuredProblem,
  kept: DenseMatrix,
  ranked: DenseMatrix,
  note: string,
): Projection {
  const basis = qr(hstack(kept, ranked)).basis();
  const { terms, rigidModes } = problem.surrogate;
  return (order) => {
    if (order > basis.cols) return undefined;
    const reduced = projectKeepingSymmetry(terms, columnRange(basis, 0, order));
    return { part: withFreeMotions(problem, reduced, rigidModes.cols), notes: [note] };
  };
}

/**
 * All directions beside the kept ones, by their share in the two Gramians. Sizes are energies at the given rate: of
 * strain for a slow rate, and of motion for a fast one. So the ranking does not depend on the coordinates.
 */
function rankedByEnergy(
  { K }: DenseTerms,
  factors: readonly DenseMatrix[],
  kept: DenseMatrix,
  rate: number,
): DenseMatrix {
  const weights = coefficientsAt(K, complex(0, rate)).map((value) => modulus(value) || 0);
  const { values: energies, V } = svd(
    weightedSum(
      weights,
      K.map(({ matrix }) => matrix),
    ),
  );
  const roots = energies.map((energy) => Math.sqrt(Math.max(energy, 1e-15 * energies[0])) || 1);
  const inEnergyNorm = (x: DenseMatrix) => scaleBy(roots, transposeTimes(V, x));
  const others = columnRange(qr(inEnergyNorm(kept)).basis(V.rows), kept.cols);
  const sides = factors.map((factor) => {
    const rest = transposeTimes(others, inEnergyNorm(factor));
    return scale(1 / (frobeniusNorm(rest) || 1), rest);
  });
  const { U } = svd(hstack(...sides, zeros(others.cols, Math.max(0, others.cols - factors[0].cols))));
  return multiply(V, scaleBy(reciprocals(roots), multiply(others, U)));
}

/** The Galerkin projections for slow and for fast rates. Each reaches every order from that of `kept` on. */
export function energyProjections(
  problem: StructuredProblem,
  kept: DenseMatrix,
  factors: readonly DenseMatrix[],
): Projection[] {
  const { surrogate } = problem;
  const sizes = surrogate.spectrum.poles.slice(2 * surrogate.rigidModes.cols).map(modulus);
  const [slow, fast] = [sizes[0] || 1, sizes.at(-1) || 1];
  const rates = problem.contour.discrete ? { strain: 1 } : { strain: slow, kinetic: fast };
  return Object.entries(rates).map(([energy, rate]) =>
    galerkin(
      problem,
      kept,
      rankedByEnergy(surrogate.terms, factors, kept, rate),
      `Galerkin projection on the motions of both Gramians that hold the most ${energy} energy.`,
    ),
  );
}
