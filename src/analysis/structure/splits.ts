// The additive splits of a system, and the projectors behind the first.
import type { Warning } from '../../../lib/errors.js';
import { multiply } from '../../linalg/arithmetic.js';
import { transpose } from '../../linalg/dense.js';
import { solveUpper } from '../../linalg/lu.js';
import { rankEvidence, type RankDecision } from '../../linalg/rank.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { realizePolynomialPart } from '../../systems/minimal/polynomial-realization.js';
import { makeSystem, massMatrix, type DenseSystem } from '../../systems/state-space/system.js';
import { decoupleWithBases } from '../energy/gramian-factors.js';
import type { AnalysisOptions } from '../options.js';
import { decompose, splitEvidence } from './decomposition.js';

interface Evidence {
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

export interface FiniteInfiniteSplit extends Evidence {
  /** Strictly proper, with an invertible E. */
  readonly finite: DenseSystem;
  /** A minimal realization of the polynomial part, the constant included. */
  readonly infinite: DenseSystem;
  /** Its coefficients M0, M1, ..., lowest power first. */
  readonly polynomial: DenseMatrix[];
  readonly index: number;
  /** About the factor by which the split magnifies rounding errors. */
  readonly condition: number;
}

export interface StableUnstableSplit extends Evidence {
  /** Strictly proper. */
  readonly stable: DenseSystem;
  /** The rest: the poles on and beyond the stability boundary, and the polynomial part with the constant. */
  readonly unstable: DenseSystem;
}

export interface SpectralProjectors extends Evidence {
  /** Pl and Pr project on the left and the right deflating subspace of the finite eigenvalues: Pl E = E Pr. */
  readonly left: DenseMatrix;
  readonly right: DenseMatrix;
  /** The reflexive inverse X of E with E X = Pl and X E = Pr. */
  readonly inverseE: DenseMatrix;
  readonly index: number;
  /** The norm of Pr. */
  readonly condition: number;
}

/**
 * G = strictly proper part + M0 + M1 s + ... Entries of the M that rounding of the data could explain are zero.
 *
 * Method: an orthogonal staircase, then a Sylvester equation solved by substitution. Cost: O(n^3).
 * @throws SINGULAR_PENCIL, TOO_LARGE
 */
export function splitFiniteInfinite(system: System, options: AnalysisOptions = {}): FiniteInfiniteSplit {
  const dense = denseArgument('splitFiniteInfinite', system, options, ['onProgress']);
  const { finite, polynomial, index, condition, rankDecisions } = finiteInfiniteParts(dense, options);
  const infinite = makeSystem(realizePolynomialPart(polynomial, options), dense);
  return {
    finite: makeSystem(finite, dense),
    infinite,
    polynomial,
    index,
    condition,
    ...rankEvidence(rankDecisions),
  };
}

/**
 * G = stable + unstable. A pole that rounding could move onto the boundary is not stable, so that integrators and
 * rigid-body modes stay whole; there is no fixed margin.
 *
 * Method: `splitFiniteInfinite`, an ordered Schur form and a Sylvester equation. Cost: O(n^3).
 * @throws SINGULAR_PENCIL, TOO_LARGE; ILL_CONDITIONED or SINGULAR_EQUATION if the poles cannot be separated.
 */
export function splitStableUnstable(system: System, options: AnalysisOptions = {}): StableUnstableSplit {
  const dense = denseArgument('splitStableUnstable', system, options, ['onProgress']);
  const parts = decompose(dense, { ...options, given: system });
  const { stable, unstable, polynomial } = parts;
  const rest = sumOfParts(unstable, realizePolynomialPart(polynomial, options));
  return {
    stable: makeSystem(stable, dense),
    unstable: makeSystem(rest, dense),
    ...splitEvidence(parts),
  };
}

/**
 * The spectral projectors of sE - A for its finite eigenvalues. Method and cost: those of `splitFiniteInfinite`.
 * @throws SINGULAR_PENCIL, TOO_LARGE
 */
export function spectralProjectors(system: System, options: AnalysisOptions = {}): SpectralProjectors {
  const dense = denseArgument('spectralProjectors', system, options, ['onProgress']);
  const E = massMatrix(dense);
  const { finite, infiniteBlocks, rankDecisions } = decoupleWithBases(dense, options);
  const inverseE = multiply(finite.right, solveUpper(finite.E, transpose(finite.left)));
  const right = multiply(inverseE, E);
  const index = infiniteBlocks.at(-1) ?? 0;
  return {
    left: multiply(E, inverseE),
    right,
    inverseE,
    index,
    condition: spectralNorm(right),
    ...rankEvidence(rankDecisions),
  };
}
