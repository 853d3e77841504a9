// Covers that need not be least, and subspaces with a given restriction pencil.
import { DsysError } from '../../lib/errors.js';
import { checkOptions } from '../arguments/checks.js';
import { multiply, reciprocals, scale, scaleBy, subtract, transposeTimes } from '../linalg/arithmetic.js';
import { hstack, transpose, vstack, zeros } from '../linalg/dense.js';
import { requireShape, type MatrixInput } from '../linalg/input.js';
import { normBound } from '../linalg/norms.js';
import type { RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import { readPencil } from '../pencil/structure.js';
import type { Unsolvable } from './cover.js';
import { Geometry, unitColumns } from './geometry.js';
import type { SubspaceOptions } from './subspaces.js';
import {
  checked,
  judgeFor,
  readColumns,
  readImplicit,
  readRows,
  readSubspace,
  type Checked,
  type ImplicitInput,
} from './system.js';

export interface CoverFamilyOptions extends RankOptions {
  /** Rows Y that annihilate B, E J and A J. By default all such rows. */
  readonly annihilator?: MatrixInput;
}

export interface CoverFamily extends Checked {
  /** Whether the family has a member: N E has the rank `rank` on `span`. */
  readonly feasible: boolean;
  /** Orthonormal columns that span the kernel of [Y E; Y A]. */
  readonly span: DenseMatrix;
  /** Every V between J and `span` on which N E has this rank is a cover. */
  readonly rank: number;
}

export interface SquaringCover extends Checked {
  readonly solvable: true;
  /** Orthonormal columns L in the allowed subspace that complete the image of B by E L to the whole space. */
  readonly complement: DenseMatrix;
  /** J + L. It stays a cover when any part of the allowed subspace is added. */
  readonly basis: DenseMatrix;
}

export interface RestrictionProblem {
  readonly A: MatrixInput;
  readonly E?: MatrixInput | undefined;
  readonly N: MatrixInput;
  /** The wanted pencil is sF - G. */
  readonly F: MatrixInput;
  readonly G: MatrixInput;
}

export interface RealizedRestriction extends Checked {
  readonly solvable: true;
  readonly T: DenseMatrix;
}

/**
 * The family of covers of J that belongs to an annihilator Y; as Y varies, the families hold every cover. N stands
 * for the rows that annihilate B. Cost: O(n^3).
 * @throws INVALID_ARGUMENT if Y does not annihilate B, E J and A J; SIZE_MISMATCH.
 */
export function coverFamily(
  system: ImplicitInput,
  J: MatrixInput,
  options: CoverFamilyOptions = {},
): CoverFamily {
  const judge = judgeFor('coverFamily', options, ['annihilator']);
  const given = readImplicit('coverFamily', system);
  const columns = readSubspace('J', J, given);
  const geometry = new Geometry(given, judge, multiply(given.E, columns));
  const { A, E, B } = geometry;
  const basis = geometry.span('J', geometry.inStates(columns));
  let Y = judge.subspaces('[B, E J, A J]', hstack(B, multiply(E, basis), multiply(A, basis)), 1).leftKernel;
  if (options.annihilator !== undefined) {
    const rows = readRows('annihilator', options.annihilator, A.rows, `there are ${A.rows} equations`);
    const chosen = geometry.span('the annihilator', scaleBy(reciprocals(geometry.rows), transpose(rows)));
    if (!geometry.holds('the annihilator', Y, chosen))
      throw new DsysError(
        'INVALID_ARGUMENT',
        'The rows of annihilator must give zero when multiplied by B, E J and A J.',
      );
    Y = chosen;
  }
  const constraints = vstack(transposeTimes(Y, E), transposeTimes(Y, A));
  const span = judge.subspaces('[Y E; Y A]', constraints, 1).kernel;
  const rank = geometry.inputs.leftKernel.cols - Y.cols;
  return {
    feasible: judge.subspaces('N E on the subspace', geometry.restricted(span).E, 1).rank === rank,
    span: geometry.givenBasis(span),
    rank,
    ...checked('The family', normBound(multiply(constraints, span)), judge),
  };
}

/**
 * A cover of J `within` a subspace W that is invariant because E V + B is the whole space. It exists if J lies in W and
 * E W + B is the whole space. Cost: O(n^3).
 * @throws SIZE_MISMATCH
 */
export function squaringCover(
  system: ImplicitInput,
  J: MatrixInput,
  options: SubspaceOptions = {},
): SquaringCover | Unsolvable {
  const judge = judgeFor('squaringCover', options, ['within']);
  const given = readImplicit('squaringCover', system);
  const columns = readSubspace('J', J, given);
  const geometry = new Geometry(given, judge, multiply(given.E, columns));
  const W = geometry.allowedStates(
    options.within === undefined ? undefined : readSubspace('within', options.within, given),
  );
  const basis = geometry.span('J', geometry.inStates(columns));
  const { leftKernel, rowSpace } = judge.subspaces('N E on the subspace', geometry.restricted(W).E, 1);
  const obstacle = (reason: string) => ({ solvable: false as const, reason, ...judge.evidence() });
  if (!geometry.holds('J', W, basis)) return obstacle('J does not lie in the allowed subspace');
  if (leftKernel.cols > 0)
    return obstacle(`B and the allowed subspace miss ${leftKernel.cols} dimensions of the whole space`);
  const L = multiply(W, rowSpace);
  const V = geometry.span('[J, L]', hstack(basis, L));
  return {
    solvable: true,
    complement: geometry.givenBasis(L),
    basis: geometry.givenBasis(V),
    ...checked('The cover', geometry.dynamicsOn(V).residual, judge),
  };
}

/**
 * A matrix T with N (sE - A) T = sF - G: a subspace whose restriction pencil is the wanted one. Controllability does
 * not guarantee that there is one. Cost: O(n^3).
 * @throws SIZE_MISMATCH
 */
export function realizeRestriction(
  problem: RestrictionProblem,
  options: RankOptions = {},
): RealizedRestriction | Unsolvable {
  const judge = judgeFor('realizeRestriction', options);
  checkOptions('The problem of realizeRestriction', problem, ['A', 'E', 'N', 'F', 'G']);
  const { A, E } = readPencil(problem.A, problem.E);
  const N = readRows('N', problem.N, A.rows, `there are ${A.rows} equations`);
  const [F, G] = (['F', 'G'] as const).map((name) =>
    readColumns(name, problem[name], N.rows, `N has ${N.rows} rows`),
  );
  requireShape('G', G, F.rows, F.cols, 'that is the size of F');
  const restriction = { E: multiply(N, E), A: multiply(N, A), B: zeros(N.rows, 0), C: zeros(0, A.cols) };
  const geometry = new Geometry(restriction, judge, hstack(F, G));
  const stacked = vstack(geometry.E, geometry.A);
  const wanted = vstack(geometry.inEquations(F), scale(1 / geometry.rate, geometry.inEquations(G)));
  const { image, solve } = judge.subspaces('[N E; N A]', stacked, 1);
  if (!geometry.holds('[F; G]', image, unitColumns(wanted)))
    return { solvable: false, reason: '[F; G] does not lie in the image of [N E; N A]', ...judge.evidence() };
  const T = solve(wanted);
  const residual = normBound(subtract(multiply(stacked, T), wanted)) / (normBound(wanted) || 1);
  return { solvable: true, T: scaleBy(geometry.cols, T), ...checked('The restriction', residual, judge) };
}
