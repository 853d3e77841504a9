// Least dynamic covers of implicit systems.
import { checkChoice, checkCount, checkType } from '../arguments/checks.js';
import { multiply, transposeTimes } from '../linalg/arithmetic.js';
import { blockDiagonal, hstack, identity, rowRange, transpose, vstack, zeros } from '../linalg/dense.js';
import { outsideOf } from '../linalg/gram-schmidt.js';
import type { MatrixInput } from '../linalg/input.js';
import { normBound } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import { seededRandom } from '../linalg/random.js';
import type { RankEvidence } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { coverGraph } from '../pencil/cover.js';
import { kroneckerParts } from '../pencil/kronecker-parts.js';
import { Geometry, unitColumns, unitReference } from './geometry.js';
import { structureIn, type KroneckerStructure } from './structure.js';
import type { SubspaceOptions } from './subspaces.js';
import {
  checked,
  judgeFor,
  readColumns,
  readImplicit,
  readSubspace,
  type Checked,
  type ImplicitInput,
} from './system.js';

/** J lies in V, or in E V + B. */
export type CoverKind = 'contain' | 'plusInput';

export interface DynamicCoverOptions extends SubspaceOptions {
  /** `'contain'` by default. */
  readonly kind?: CoverKind;
  /** Allow almost invariant subspaces, which have infinite eigenvalues. */
  readonly almost?: boolean;
  /** For the random shift that `almost` uses. */
  readonly seed?: number;
}

/** The answer to a problem without a solution. */
export interface Unsolvable extends RankEvidence {
  readonly solvable: false;
  /** The obstacle, in words. */
  readonly reason: string;
}

export interface DynamicCover extends Checked {
  readonly solvable: true;
  readonly dimension: number;
  /** Orthonormal columns. */
  readonly basis: DenseMatrix;
  /** What J alone tells of the dimension of an invariant subspace that contains it; `null` for other covers. */
  readonly lowerBound: number | null;
  /** Of N (A - sE) V. The finite eigenvalues are fixed by the cover, and may be unstable. */
  readonly structure: KroneckerStructure;
}

/**
 * A least V in K with A V in E V + B that covers the balanced columns J, or `undefined` if there is none.
 *
 * On the largest such V the equations read F x' = G x with F of full row rank, so the kernel of F acts as an input.
 * Both kinds of cover then are ordinary ones: in x for `'contain'`, and in F x for `'plusInput'`.
 */
export function leastCover(
  geometry: Geometry,
  K: DenseMatrix,
  J: DenseMatrix,
  kind: CoverKind,
): DenseMatrix | undefined {
  const { judge } = geometry;
  const largest = geometry.largestInvariant(K);
  const restriction = geometry.restricted(largest);
  const { image, kernel } = judge.subspaces('N E on the subspace', restriction.E, 1);
  const [F, G] = [restriction.E, restriction.A].map((M) => transposeTimes(image, M));
  const columns = kind === 'contain' ? unitColumns(J) : geometry.withoutInputs(unitColumns(J));
  const room = kind === 'contain' ? largest : image;
  if (!geometry.holds('J', room, columns)) return undefined;
  const directions = judge.subspaces('J', transposeTimes(room, columns), 1).image;
  const [count, free] = [directions.cols, kind === 'contain' ? kernel.cols : 0];

  const E = kind === 'contain' ? vstack(F, transpose(kernel)) : F;
  const ports = hstack(
    kind === 'contain' ? multiply(E, directions) : directions,
    vstack(zeros(F.rows, free), identity(free)),
  );
  const parts = kroneckerParts(
    hstack(ports, vstack(G, zeros(free, G.cols))),
    hstack(zeros(E.rows, ports.cols), E),
    {
      ...unitReference(judge),
      right: blockDiagonal(identity(count), hstack(zeros(largest.rows, free), largest)),
    },
  );
  judge.adopt(parts);
  return qr(rowRange(coverGraph(parts, count, judge).graph, count)).basis();
}

/** The errors of both inclusions. */
function coverResidual(geometry: Geometry, V: DenseMatrix, J: DenseMatrix, kind: CoverKind): number {
  const columns = unitColumns(J);
  const covering =
    kind === 'contain' ? normBound(outsideOf(V, columns)) : geometry.expand(V, columns).residual;
  return Math.max(covering, geometry.dynamicsOn(V).residual);
}

function lowerBoundOf(geometry: Geometry, J: DenseMatrix): number {
  const basis = geometry.span('J', J);
  const { A, E } = geometry.restricted(basis);
  const rank = (M: DenseMatrix) => geometry.judge.subspaces('the restriction to J', M, 1).rank;
  return basis.cols + rank(hstack(E, A)) - rank(E);
}

/**
 * A subspace V of least dimension with A V in E V + B that lies `within` a given one and covers the columns of J.
 * E and A may have any shape. V is seldom unique.
 *
 * Method: on the largest such subspace the problem is one for an ordinary system, which the chains of `minimalCover`
 * solve. With `almost`, the pencil is first inverted about a random point. Cost: O(n^3), and that of the structure.
 * @throws SIZE_MISMATCH; ILL_CONDITIONED if the computed subspace is not a cover.
 */
export function dynamicCover(
  system: ImplicitInput,
  J: MatrixInput,
  options: DynamicCoverOptions = {},
): DynamicCover | Unsolvable {
  const judge = judgeFor('dynamicCover', options, ['within', 'kind', 'almost', 'seed']);
  const { kind = 'contain', almost = false, seed, within } = options;
  checkChoice('kind', kind, ['contain', 'plusInput']);
  checkType('almost', almost, 'boolean');
  checkCount('seed', seed);
  const given = readImplicit('dynamicCover', system);
  const contain = kind === 'contain';
  const columns = contain
    ? readSubspace('J', J, given)
    : readColumns('J', J, given.A.rows, `there are ${given.A.rows} equations`);
  const geometry = new Geometry(given, judge, contain ? multiply(given.E, columns) : columns);
  const K = geometry.allowedStates(within === undefined ? undefined : readSubspace('within', within, given));
  const target = contain ? geometry.inStates(columns) : geometry.inEquations(columns);

  const searched = almost ? geometry.inverted(0.5 + seededRandom(seed).uniform()) : geometry;
  const V = leastCover(searched, K, target, kind);
  if (!V) {
    const reason = `the largest ${almost ? 'almost ' : ''}invariant subspace that is allowed does not cover J`;
    return { solvable: false, reason, ...judge.evidence() };
  }
  return {
    solvable: true,
    dimension: V.cols,
    basis: geometry.givenBasis(V),
    lowerBound: contain && !almost ? lowerBoundOf(geometry, target) : null,
    structure: structureIn(geometry, geometry.restricted(V)).structure,
    ...checked('The cover', coverResidual(searched, V, target, kind), judge),
  };
}
