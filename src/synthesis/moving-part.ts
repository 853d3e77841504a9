// The trailing block of a pair that holds the eigenvalues which are to move.
import { DsysError } from '../../lib/errors.js';
import type { FeedbackProblem } from '../equations/assignment/movable.js';
import { multiply } from '../linalg/arithmetic.js';
import { complex, distance, formatComplex, modulus } from '../linalg/complex.js';
import { columnRange, dense, hstack, identity, sum, zeros } from '../linalg/dense.js';
import { svd } from '../linalg/svd.js';
import type { Complex } from '../linalg/types.js';
import { deflation, type RankReference } from '../pencil/hidden-modes.js';
import { shiftedPencil } from '../pencil/jordan.js';
import { diagonalBlocks, eigenvalues } from '../pencil/schur.js';
import { projected } from '../systems/minimal/unobservable.js';
import { massMatrix, transposeRealization, type Realization } from '../systems/state-space/system.js';
import { matchedPlaces, namedPlaces, samenessIn, withCopies } from './eigenvalue-match.js';

export interface MovingPart {
  readonly part: Realization;
  /** The computed eigenvalues that were asked for. */
  readonly moved: Complex[];
  readonly kept: Complex[];
}

/**
 * Sets apart one copy of an eigenvalue for each of `groups`, which lists all its copies. Rounding scatters those, even
 * into complex pairs, but their mean is accurate: so the left null vector there deflates one exactly.
 */
function someCopies(system: Realization, groups: readonly Complex[][], reference: RankReference) {
  const n = system.A.rows;
  let [rows, cols] = [identity(n), identity(n)];
  let [takenRows, takenCols] = [zeros(n, 0), zeros(n, 0)];
  for (const group of groups) {
    if (group.every(({ im }) => im < 0)) continue;
    const mean = (key: 're' | 'im') => sum(group.map((value) => value[key])) / group.length;
    const value = complex(mean('re'), group.every(({ im }) => im > 0) ? mean('im') : 0);
    const dual = transposeRealization(projected(system, rows, cols));
    const { V } = svd(shiftedPencil({ A: dual.A, E: massMatrix(dual) }, value).A);
    const basis = dense(rows.cols, V.rows / rows.cols, columnRange(V, V.cols - 1).data);
    const { Q, Z, count } = deflation(dual, basis, reference);
    [rows, cols] = [multiply(rows, Z), multiply(cols, Q)];
    takenRows = hstack(columnRange(rows, 0, count), takenRows);
    takenCols = hstack(columnRange(cols, 0, count), takenCols);
    [rows, cols] = [columnRange(rows, count), columnRange(cols, count)];
  }
  return {
    part: projected(system, takenRows, takenCols),
    others: eigenvalues(projected(system, rows, cols)),
  };
}

/**
 * Which copies of a multiple eigenvalue can move shows only when all are together, so all are set apart first.
 * @throws INVALID_ARGUMENT, UNCONTROLLABLE
 */
export function movingPart(
  problem: FeedbackProblem,
  from: readonly Complex[],
  relativeTolerance: number,
): MovingPart {
  const { steps } = problem.references;
  const isSame = samenessIn(problem.finite, steps);
  const fits = (a: Complex, b: Complex) => distance(a, b) <= relativeTolerance * modulus(a) || isSame(a, b);
  let moved: Complex[] = [];
  const copies = problem.without(({ A, eigenvalues: all }) => {
    const places = namedPlaces(all, from, fits);
    moved = places.map((place) => all[place]);
    const taken = withCopies(all, places, isSame);
    return diagonalBlocks(A).flatMap(({ start, size }) =>
      Array<boolean>(size).fill(!taken.has(start) && !taken.has(start + size - 1)),
    );
  });
  const { fixed, rest } = problem.controllable(copies.rest);
  const [kept, values] = [[...copies.kept, ...eigenvalues(fixed)], eigenvalues(rest)];
  const places = matchedPlaces(values, moved, isSame);
  const stuck = from.filter((_, k) => places[k] === undefined).map((value) => formatComplex(value));
  if (stuck.length > 0)
    throw new DsysError(
      'UNCONTROLLABLE',
      `No state feedback moves ${stuck.join(', ')}: the inputs do not reach it. movableEigenvalues lists those that can move.`,
    );
  if (values.length === from.length) return { part: rest, moved, kept };
  const groups = places
    .filter((place) => place !== undefined)
    .map((place) => [...withCopies(values, [place], isSame)].map((k) => values[k]));
  const { part, others } = someCopies(rest, groups, steps);
  if (part.A.rows === from.length) return { part, moved, kept: [...kept, ...others] };
  throw new DsysError(
    'INVALID_ARGUMENT',
    'from names one half of a complex pair of eigenvalues. List both halves.',
  );
}
