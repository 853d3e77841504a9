// Which computed eigenvalues are stable, given that rounding has moved them.
//
// A fixed margin would call slow poles unstable, and none would put half of a double integrator into the stable
// part. So an eigenvalue counts as marginal when a change of the size of rounding can move it to the boundary: when
// the pencil is singular to working precision on the boundary next to it, and on the way there.
import { hessenbergSolve } from '../../lib/generated/kernels.js';
import { scaleBy } from '../linalg/arithmetic.js';
import { complexVector, fromParts } from '../linalg/complex-matrix.js';
import { complex, distance, modulus } from '../linalg/complex.js';
import { range } from '../linalg/dense.js';
import { lu } from '../linalg/lu.js';
import { frobeniusNorm, normBound } from '../linalg/norms.js';
import { seededRandom } from '../linalg/random.js';
import { findScaling, roundedFactors } from '../linalg/scaling.js';
import { EPS, type Complex, type DenseMatrix } from '../linalg/types.js';
import type { Pencil } from './balance.js';

export type Stability = 'stable' | 'marginal' | 'unstable';

export interface StabilityOptions {
  readonly discrete: boolean;
  /** The A of the model as it was given, whose entries may tell more than the norm of the Schur form. */
  readonly original?: DenseMatrix;
  /** The norm that the rounding in A refers to, if that is above its own. */
  readonly normA?: number;
}

const ROUNDING = 30 * EPS;
/** For poles of unknown condition: the rounding relative to the largest, and the damping ratio that counts as none. */
const [ESTIMATE_ROUNDING, UNDAMPED] = [100 * EPS, 1e-10];
/** Relative to the norm: eigenvalues this near the boundary are examined, and their neighbours this near to them. */
const [NEAR_BOUNDARY, NEAR_NEIGHBOR] = [1e-7, 0.03];

/** Positive inside the stable region. */
export function stabilityMargin(pole: Complex, discrete: boolean): number {
  return discrete ? 1 - modulus(pole) : -pole.re;
}

/** The same for a continuous-time pole whose Schur form is not at hand, among poles of moduli up to `largest`. */
export function classifyPole(pole: Complex, largest: number): Stability {
  const rounding = ESTIMATE_ROUNDING * largest + UNDAMPED * modulus(pole);
  return -pole.re > rounding ? 'stable' : pole.re > rounding ? 'unstable' : 'marginal';
}

export const isSafelyStable = (pole: Complex, largest: number): boolean =>
  classifyPole(pole, largest) === 'stable';

/** Whether all these poles are so far inside that `classifyEigenvalues` would not even examine them. */
export function areClearlyStable(poles: readonly Complex[], discrete: boolean, normA: number): boolean {
  const reach = (pole: Complex) => (discrete ? Math.max(1, normA) : normA + modulus(pole));
  return poles.every((pole) => stabilityMargin(pole, discrete) > NEAR_BOUNDARY * reach(pole));
}

/** Whether A stays invertible when each entry changes by its own rounding, however much their sizes differ. */
export function isSurelyInvertible(A: DenseMatrix, roundingGrowth = 1): boolean {
  const { rows, cols } = findScaling(A.rows, A.cols, [{ matrix: A, weight: A.rows }]);
  const factors = lu(scaleBy(roundedFactors(rows), A, roundedFactors(cols)));
  return factors !== undefined && factors.reciprocalCondition() > 1e4 * EPS * roundingGrowth;
}

/** Whether a change of the size of rounding, relative to the norms, can make a Schur form singular at a point. O(n^2) each. */
export function singularityTest({ A, E }: Pencil, roundedNorm = 0): (point: Complex) => boolean {
  const [normA, normE] = [Math.max(roundedNorm, normBound(A)), E ? normBound(E) : 1];
  const probe = fromParts(seededRandom().matrix(A.rows, 1));
  return (point) => {
    const shifts = complexVector([point]);
    const { b, singular } = hessenbergSolve({ h: A, hasT: E !== undefined, t: E, shifts, b: probe });
    return singular[0] === 1 || !(frobeniusNorm(b) * ROUNDING * (normA + modulus(point) * normE) < 1);
  };
}

/** `form` is in Schur form, with these eigenvalues. Cost: O(n^2) for each eigenvalue near the boundary. */
export function classifyEigenvalues(
  form: Pencil & { readonly eigenvalues: readonly Complex[] },
  { discrete, original, ...options }: StabilityOptions,
): Stability[] {
  const { A, E, eigenvalues } = form;
  const [normA, normE] = [Math.max(options.normA ?? 0, normBound(A)), E ? normBound(E) : 1];
  const reach = (pole: Complex) => (discrete ? Math.max(1, normA / normE) : normA / normE + modulus(pole));
  const margins = eigenvalues.map((pole) => stabilityMargin(pole, discrete));
  const isSingularAt = singularityTest(form, normA);

  let originIsClear: boolean | undefined;
  function reachesBoundary(k: number): boolean {
    const { re, im } = eigenvalues[k];
    const radius = Math.hypot(re, im);
    const foot = discrete ? complex(re / radius, Math.abs(im) / radius) : complex(0, Math.abs(im));
    if (margins[k] === 0) return true;
    if (discrete && radius === 0) return false;
    const between = complex(foot.re + 0.382 * (re - foot.re), foot.im + 0.382 * (Math.abs(im) - foot.im));
    if (!isSingularAt(foot) || !isSingularAt(between)) return false;
    const isSlowPole = !discrete && original && Math.abs(re) > 1e-6 * radius && isSingularAt(complex(0));
    return !(isSlowPole && (originIsClear ??= isSurelyInvertible(original)));
  }

  const classes = margins.map((margin): Stability => (margin > 0 ? 'stable' : 'unstable'));
  const examined = new Set<number>();
  function examine(k: number): boolean {
    if (!examined.has(k) && reachesBoundary(k)) classes[k] = 'marginal';
    examined.add(k);
    return classes[k] === 'marginal';
  }
  const all = range(0, eigenvalues.length);
  for (const k of all) if (Math.abs(margins[k]) <= NEAR_BOUNDARY * reach(eigenvalues[k])) examine(k);
  // Rounding spreads a multiple eigenvalue on a ring, and at least one of them then ends on or beyond the boundary.
  for (const k of all.filter((k) => classes[k] !== 'stable')) {
    const gaps = eigenvalues.map((other) => distance(other, eigenvalues[k]));
    const near = all.filter((j) => j !== k && gaps[j] <= NEAR_NEIGHBOR * reach(eigenvalues[k]));
    if (near.length > 0 && examine(k)) near.sort((i, j) => gaps[i] - gaps[j]).every(examine);
  }
  return classes;
}
