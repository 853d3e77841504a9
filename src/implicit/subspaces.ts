// The invariant and almost invariant subspaces of an implicit system.
import { multiply } from '../linalg/arithmetic.js';
import { distance } from '../linalg/complex.js';
import { columnRange } from '../linalg/dense.js';
import type { MatrixInput } from '../linalg/input.js';
import type { RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { Geometry, judgedForm } from './geometry.js';
import { structureIn, type KroneckerStructure } from './structure.js';
import {
  checked,
  pencilJudgeFor,
  readImplicit,
  readSubspace,
  type Checked,
  type ImplicitInput,
} from './system.js';

export interface SubspaceOptions extends RankOptions {
  /** Columns that span the subspace in which to look. By default the kernel of C. */
  readonly within?: MatrixInput | undefined;
}

/** The largest subspace of each kind, as orthonormal columns. */
export interface InvariantSubspaces extends Checked {
  /** V*, the largest V with A V in E V + B. */
  readonly invariant: DenseMatrix;
  /** Ra, the limit of R = K and E^-1 (A R + B) from R = 0. */
  readonly almostReachability: DenseMatrix;
  /** The intersection of the two. */
  readonly reachability: DenseMatrix;
  /** Their sum. */
  readonly almostInvariant: DenseMatrix;
}

export type SubspaceType =
  | 'reachability'
  | 'coasting'
  | 'sliding'
  | 'jordan'
  | 'invariant'
  | 'almostReachability'
  | 'almostInvariant'
  | 'none';

export interface SubspaceClass extends KroneckerStructure, Checked {
  /** The narrowest type that fits. */
  readonly type: SubspaceType;
}

/**
 * The largest invariant, reachability, almost reachability and almost invariant subspaces in a subspace K.
 *
 * Method: they are the leading columns of two Kronecker forms of N (A - sE) K, where N annihilates B. Cost: O(n^3).
 * @throws SIZE_MISMATCH
 */
export function invariantSubspaces(system: ImplicitInput, options: SubspaceOptions = {}): InvariantSubspaces {
  const given = readImplicit('invariantSubspaces', system);
  const judge = pencilJudgeFor('invariantSubspaces', given, options, ['within']);
  const geometry = new Geometry(given, judge);
  const K = geometry.allowedStates(
    options.within === undefined ? undefined : readSubspace('within', options.within, given),
  );
  const [first, last] = (['first', 'last'] as const).map((place) =>
    judgedForm(geometry.restricted(K), place, judge),
  );
  const { right, finite, infinite } = last.blocks;
  const leading = (columns: DenseMatrix, more: number) =>
    geometry.givenBasis(multiply(K, columnRange(columns, 0, right.cols + more)));
  return {
    invariant: leading(last.right, finite.cols),
    almostReachability: leading(first.right, infinite.cols),
    reachability: leading(last.right, 0),
    almostInvariant: leading(last.right, finite.cols + infinite.cols),
    ...checked('The Kronecker form', Math.max(first.residual, last.residual), judge),
  };
}

function typeOf({
  rightIndices,
  leftIndices,
  finiteBlocks,
  infiniteBlocks,
}: KroneckerStructure): SubspaceType {
  if (leftIndices.some((index) => index > 0)) return 'none';
  const [free, finite] = [rightIndices.length > 0, finiteBlocks.length > 0];
  if (infiniteBlocks.length > 0) return finite ? 'almostInvariant' : free ? 'almostReachability' : 'sliding';
  if (!finite) return 'reachability';
  if (!free) return 'coasting';
  return finiteBlocks.every(({ value }) => distance(value, finiteBlocks[0].value) === 0)
    ? 'jordan'
    : 'invariant';
}

/**
 * The type of the span of V, from the Kronecker structure of N (A - sE) V, where N annihilates B. Cost: up to O(n^4).
 * @throws SIZE_MISMATCH
 */
export function classifySubspace(
  system: ImplicitInput,
  V: MatrixInput,
  options: RankOptions = {},
): SubspaceClass {
  const given = readImplicit('classifySubspace', system);
  const judge = pencilJudgeFor('classifySubspace', given, options);
  const columns = readSubspace('V', V, given);
  const geometry = new Geometry(given, judge, multiply(given.E, columns));
  const { structure, residual } = structureIn(
    geometry,
    geometry.restricted(geometry.span('V', geometry.inStates(columns))),
  );
  return { type: typeOf(structure), ...structure, ...checked('The Kronecker form', residual, judge) };
}
