// Coordinates in which E and the algebraic part of A are diagonal, and the removal of non-dynamic modes in them.
import { addProduct, multiply, reciprocals, scaleBy, transposeTimes } from '../../linalg/arithmetic.js';
import {
  columnRange,
  diagonal,
  fromFunction,
  hstack,
  at,
  range,
  select,
  setBlock,
  transpose,
} from '../../linalg/dense.js';
import { columnNorms } from '../../linalg/norms.js';
import { decideRank, type RankDecision } from '../../linalg/rank.js';
import { svd } from '../../linalg/svd.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import type { RankReference } from '../../pencil/hidden-modes.js';
import { massMatrix, type Realization } from '../state-space/system.js';
import { projected } from './unobservable.js';

export interface SvdRanks {
  readonly rankE: number;
  /** The rank of A between the kernels of E' and E: the number of infinite blocks of size 1. */
  readonly nondynamicModes: number;
}

/** E = diag(S1, 0), and the block of A that faces its zero is diag(S2, 0), with positive diagonal S1 and S2. */
export interface SvdCoordinates extends SvdRanks {
  readonly system: Realization;
  readonly Q: DenseMatrix;
  readonly Z: DenseMatrix;
  readonly rankDecisions: RankDecision[];
}

/** `known` ranks are imposed. Cost: O(n^3). */
export function svdCoordinates(
  given: Realization,
  reference: RankReference,
  known?: SvdRanks,
): SvdCoordinates {
  const { normA, normE, rankTolerance } = reference;
  const n = given.A.rows;
  const outer = svd(massMatrix(given), 'full');
  const ofE = decideRank('E', outer.values, normE, rankTolerance, known?.rankE);
  const rankE = ofE.rank;
  const [U, V] = [outer.U, outer.V].map((M) => columnRange(M, rankE));
  const inner = svd(transposeTimes(U, multiply(given.A, V)), 'full');
  const ofA = decideRank(
    'the algebraic part of A',
    inner.values,
    normA,
    rankTolerance,
    known?.nondynamicModes,
  );
  const Q = hstack(columnRange(outer.U, 0, rankE), multiply(U, inner.U));
  const Z = hstack(columnRange(outer.V, 0, rankE), multiply(V, inner.V));
  const system = {
    ...projected({ ...given, E: undefined }, Q, Z),
    E: diagonal(outer.values.subarray(0, rankE), n),
  };
  setBlock(system.A, rankE, rankE, diagonal(inner.values.subarray(0, ofA.rank), n - rankE));
  const rankDecisions = [...(n > 0 ? [ofE] : []), ...(rankE < n ? [ofA] : [])];
  return { system, Q, Z, rankE, nondynamicModes: ofA.rank, rankDecisions };
}

/** The Schur complement of S2 in the system pencil. D changes. */
export function withoutNondynamicModes(
  { system, rankE, nondynamicModes }: SvdCoordinates,
  normA: number,
): Realization {
  const { A, B, C, D } = system;
  const gone = range(rankE, rankE + nondynamicModes);
  const kept = [...range(0, rankE), ...range(rankE + nondynamicModes, A.rows)];
  const inverse = reciprocals(Float64Array.from(gone, (k) => at(A, k, k)));
  const [fromStates, fromInputs] = [
    scaleBy(inverse, select(A, gone, kept)),
    scaleBy(inverse, select(B, gone)),
  ];
  const [toStates, toOutputs] = [select(A, kept, gone), select(C, undefined, gone)];
  const feedthrough = addProduct(D, -1, toOutputs, fromInputs);
  // A strictly proper system must stay so: what rounding alone can have put into D is taken out.
  const [x, y] = [columnNorms(fromInputs), columnNorms(scaleBy(inverse, transpose(toOutputs)))];
  const noise = (i: number, j: number) =>
    100 * EPS * (Math.abs(at(D, i, j)) + normA * (x[j] + y[i] + x[j] * y[i]));
  return {
    A: addProduct(select(A, kept, kept), -1, toStates, fromStates),
    E: select(massMatrix(system), kept, kept),
    B: addProduct(select(B, kept), -1, toStates, fromInputs),
    C: addProduct(select(C, undefined, kept), -1, toOutputs, fromStates),
    D: fromFunction(D.rows, D.cols, (i, j) =>
      Math.abs(at(feedthrough, i, j)) > noise(i, j) ? at(feedthrough, i, j) : 0,
    ),
  };
}
