// What the poles of a small dense structured model say about its stability and about where to look at it.
import { continuousPole } from '../../analysis/frequency/grid.js';
import { termPoleEstimates } from '../../analysis/frequency/structured-response.js';
import { poles as finitePoles } from '../../analysis/structure/poles.js';
import { symmetricPart } from '../../linalg/arithmetic.js';
import { weightedSum } from '../../linalg/combination.js';
import { complex, modulus } from '../../linalg/complex.js';
import { columnRange, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { transposeMatrix } from '../../linalg/sparse.js';
import { svd } from '../../linalg/svd.js';
import { cholesky } from '../../linalg/symmetric.js';
import { EPS, type Complex, type DenseMatrix, type Matrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { classifyPole, type Stability } from '../../pencil/stability-region.js';
import { coefficientOf, companionForm, highestPower } from '../../systems/second-order/companion.js';
import {
  areFinite,
  coefficientsAt,
  equilibrateTerms,
  isMonomial,
  type StructuredMatrices,
  type Term,
} from '../../systems/second-order/terms.js';
import { makeSystem } from '../../systems/state-space/system.js';

export type DenseTerms = StructuredMatrices<DenseMatrix>;

export interface Spectrum {
  /** As continuous-time poles, slowest first. Without `isExact` they only tell the time scales. */
  readonly poles: readonly Complex[];
  readonly isExact: boolean;
  /** Those on the stability boundary, as far as rounding lets one tell, and those beyond it. */
  readonly marginal: readonly Complex[];
  readonly unstable: readonly Complex[];
}

/** Assembly leaves differences of this relative size between entries that should be equal. */
const ASYMMETRY = 1e-13;

export function isNearlySymmetric(a: Matrix): boolean {
  return maxAbs(weightedSum([1, -1], [a, transposeMatrix(a)])) <= ASYMMETRY * maxAbs(a);
}

/** Whether energy can only fall: M and K are symmetric positive definite, and so is the symmetric part of D. */
function isDissipative(K: readonly Term<DenseMatrix>[]): boolean {
  return (
    highestPower(K) === 2 &&
    [0, 1, 2].every((power) => {
      const matrix = coefficientOf(K, power);
      return (power === 1 || isNearlySymmetric(matrix)) && cholesky(symmetricPart(matrix)) !== undefined;
    })
  );
}

function rootsOf(K: readonly Term<DenseMatrix>[]): Complex[] {
  const n = K[0].matrix.rows;
  if (n === 0) return [];
  const ports = { B: [{ matrix: zeros(n, 0) }], C: [{ matrix: zeros(0, n) }], D: zeros(0, 0) };
  const even = equilibrateTerms({ K, ...ports });
  const pencil = companionForm(even);
  const leading = lu(coefficientOf(even.K, highestPower(K)));
  const mass =
    leading && leading.reciprocalCondition() > 1e-10 && highestPower(K) > 0 && pencil.E && lu(pencil.E);
  if (pencil.E && !mass) return finitePoles(makeSystem(pencil, { sampleTime: 0 })).finite;
  return eigenvalues({ A: mass ? mass.solve(pencil.A) : pencil.A });
}

/** `rigidModes` is the dimension of the kernel of K at rest, whose poles are scattered around the origin by the root of its tolerance. */
export function spectrumOf(
  system: DenseTerms,
  discrete: boolean,
  rigidModes = 0,
  rankTolerance = EPS,
): Spectrum {
  const bySize = (a: Complex, b: Complex) => modulus(a) - modulus(b);
  if (!system.K.every(isMonomial))
    return { poles: termPoleEstimates(system).sort(bySize), isExact: false, marginal: [], unstable: [] };
  const roots = rootsOf(system.K)
    .map((root) => continuousPole(root, discrete))
    .sort(bySize);
  if (!discrete && rigidModes === 0 && isDissipative(system.K))
    return { poles: roots, isExact: true, marginal: [], unstable: [] };
  const fastest = discrete ? 1 : modulus(roots.at(-1) ?? complex(0));
  const isAtRest = (root: Complex, k: number) =>
    k < 2 * rigidModes && modulus(root) < 100 * Math.sqrt(Math.max(EPS, rankTolerance / 100)) * fastest;
  const poles = roots.map((root, k) => (isAtRest(root, k) ? complex(0) : root));
  const ofKind = (kind: Stability) => poles.filter((pole) => classifyPole(pole, fastest) === kind);
  return { poles, isExact: true, marginal: ofKind('marginal'), unstable: ofKind('unstable') };
}

/** The sum of the terms at rest: at s = 0, or z = 1. `undefined` if a term is singular there. */
export function stiffnessAtRest<M extends Matrix>(K: readonly Term<M>[], discrete: boolean): M | undefined {
  const values = coefficientsAt(K, complex(Number(discrete)));
  if (!areFinite(values)) return undefined;
  return weightedSum(
    values.map(({ re }) => re),
    K.map(({ matrix }) => matrix),
  );
}

/** Orthonormal motions that meet no force at rest, up to `rankTolerance` times the size of the entries: by default, rounding. */
export function rigidModesOf(
  { K }: DenseTerms,
  discrete: boolean,
  entrySize: number,
  rankTolerance = 20 * EPS,
): DenseMatrix {
  const stiffness = stiffnessAtRest(K, discrete);
  const n = K[0].matrix.rows;
  // The estimate of the condition saves the decomposition wherever it is far from the tolerance.
  const estimate = stiffness && (lu(stiffness)?.reciprocalCondition() ?? 0) * maxAbs(stiffness);
  if (!stiffness || Number(estimate) > 2e4 * rankTolerance * entrySize) return zeros(n, 0);
  const { values, V } = svd(stiffness);
  return columnRange(V, values.filter((value) => value > rankTolerance * entrySize).length);
}
