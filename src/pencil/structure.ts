// The public functions on the structure of a pencil.
import type { Warning } from '../../lib/errors.js';
import { checkChoice, checkOptions } from '../arguments/checks.js';
import { scaleBy } from '../linalg/arithmetic.js';
import { identity, range, select, sum } from '../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../linalg/input.js';
import { maxAbs, normBound, powerOfTwo } from '../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { occupancy } from '../linalg/sparse.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { pencilScaling, type PencilScaling } from './balance.js';
import { assembleKronecker, unscaledForm, type AssembledForm, type FullPencil } from './kronecker-form.js';
import {
  finiteEigenvalues,
  kroneckerParts,
  type KroneckerIndices,
  type KroneckerParts,
} from './kronecker-parts.js';

export interface PencilStructure extends KroneckerIndices, RankEvidence {
  /** The finite eigenvalues, by rising real part. */
  readonly finite: Complex[];
  /** The number of infinite eigenvalues: the sum of `infiniteBlocks`. */
  readonly infiniteCount: number;
  /** The rank of A - sE at almost every s. */
  readonly normalRank: number;
}

export interface KroneckerFormOptions extends RankOptions {
  /** Whether the infinite block stands before the finite one (the default) or after it. */
  readonly infinite?: 'first' | 'last';
}

/** Q' (A - sE) Z. */
export interface KroneckerForm extends PencilStructure {
  readonly A: DenseMatrix;
  readonly E: DenseMatrix;
  readonly Q: DenseMatrix;
  readonly Z: DenseMatrix;
  /** The sizes of the four diagonal blocks. */
  readonly blocks: AssembledForm['blocks'];
  /** The relative size of the entries that were set to zero. */
  readonly residual: number;
}

/** A checked copy of the pencil A - sE. A missing E is the identity. */
export function readPencil(A: MatrixInput, E: MatrixInput | undefined): FullPencil {
  const a = readDense('A', A);
  const e = E === undefined ? identity(a.rows, a.cols) : readDense('E', E);
  requireShape('E', e, a.rows, a.cols, 'that is the size of A');
  return { A: a, E: e };
}

/**
 * In [A B; C 0] - s [E 0; 0 0], B and C can grow without bound against A and still look balanced row by row. This
 * brings each of them to the norm of A, by changing `scaling`.
 */
function evenBorders(scaled: DenseMatrix, E: DenseMatrix, scaling: PencilScaling): void {
  const occupied = occupancy(E);
  const [[rows, borderRows], [cols, borderCols]] = [occupied.rows, occupied.cols].map((flags) =>
    [1, 0].map((flag) => range(0, flags.length).filter((k) => flags[k] === flag)),
  );
  if (borderRows.length + borderCols.length === 0 || maxAbs(select(scaled, borderRows, borderCols)) > 0)
    return;
  const core = normBound(select(scaled, rows, cols));
  const factor = (border: DenseMatrix) => powerOfTwo(core / (normBound(border) || core));
  const [forRows, forCols] = [
    factor(select(scaled, borderRows, cols)),
    factor(select(scaled, rows, borderCols)),
  ];
  for (const i of borderRows) scaling.rows[i] *= forRows;
  for (const j of borderCols) scaling.cols[j] *= forCols;
}

/** diag(rows) (A - sE) diag(cols), evened out. */
export function balancedPencil({ A, E }: FullPencil): FullPencil & { scaling: PencilScaling } {
  const scaling = pencilScaling({ A, E }, 'structural');
  evenBorders(scaleBy(scaling.rows, A, scaling.cols), E, scaling);
  return { A: scaleBy(scaling.rows, A, scaling.cols), E: scaleBy(scaling.rows, E, scaling.cols), scaling };
}

export function structureOf(parts: KroneckerParts): PencilStructure {
  const { rightIndices, infiniteBlocks, leftIndices, normalRank, rankDecision, warnings } = parts;
  const [finite, infiniteCount] = [finiteEigenvalues(parts), sum(infiniteBlocks)];
  return {
    finite,
    infiniteCount,
    infiniteBlocks,
    rightIndices,
    leftIndices,
    normalRank,
    rankDecision,
    warnings,
  };
}

/**
 * The finite eigenvalues and the Kronecker structure of any rectangular pencil A - sE.
 *
 * Method: balancing, staircase reductions, and QZ on the finite part alone, so that QZ never decides what is
 * infinite. Cost: O(n^3).
 * @throws SIZE_MISMATCH, NOT_FINITE, INVALID_ARGUMENT
 */
export function pencilEigenvalues(
  A: MatrixInput,
  E?: MatrixInput,
  options: RankOptions = {},
): PencilStructure {
  checkOptions('pencilEigenvalues', options, ['rankTolerance']);
  const pencil = balancedPencil(readPencil(A, E));
  return structureOf(kroneckerParts(pencil.A, pencil.E, options));
}

export function neglectWarnings(residual: number, tolerance: number): Warning[] {
  if (residual <= 1e3 * tolerance) return [];
  const message =
    `The form neglects entries of relative size ${residual.toExponential(1)}: the structure is ill-conditioned ` +
    'in the given coordinates. Scale the rows and columns first.';
  return [{ code: 'ILL_CONDITIONED', message }];
}

/** `kroneckerForm` for a checked pencil. */
export function orthogonalKronecker(given: FullPencil, options: KroneckerFormOptions): KroneckerForm {
  const { infinite = 'first', rankTolerance } = options;
  const attempt = (pencil: FullPencil, scaling: PencilScaling): KroneckerForm => {
    const form = assembleKronecker(pencil, infinite, { rankTolerance });
    const [structure, result] = [structureOf(form.parts), unscaledForm(given, form, scaling)];
    const warnings = [
      ...structure.warnings,
      ...neglectWarnings(result.residual, form.parts.yardstick.rankTolerance),
    ];
    return { ...result, blocks: form.blocks, ...structure, warnings };
  };
  const balanced = balancedPencil(given);
  const form = attempt(balanced, balanced.scaling);
  if (form.residual < 1e-13) return form;
  // Undoing the scaling can magnify rounding. If the pencil as given shows the same structure, its form may be better.
  const plain = attempt(given, { rows: new Float64Array(0), cols: new Float64Array(0) });
  const key = (f: KroneckerForm) => JSON.stringify([f.rightIndices, f.infiniteBlocks, f.leftIndices]);
  if (key(plain) !== key(form) || plain.residual >= form.residual) return form;
  return { ...plain, finite: form.finite };
}

/**
 * Orthogonal Q and Z that make any rectangular pencil block upper triangular:
 *
 *     Q' (A - sE) Z = [ right  *         *       *    ]
 *                     [ 0      infinite  *       *    ]
 *                     [ 0      0         finite  *    ]
 *                     [ 0      0         0       left ]
 *
 * `right` is [B, A - sE] and `left` is [A - sE; C], both staircases with an invertible E. In `finite`, E is upper
 * triangular and invertible. In `infinite`, A is so, and E is strictly upper triangular.
 *
 * Method: staircase reductions (Misra, Van Dooren and Varga, "Computation of structural invariants of generalized
 * state-space systems"), with the ranks decided on the balanced pencil. Cost: O(n^3).
 * @throws SIZE_MISMATCH, NOT_FINITE, INVALID_ARGUMENT
 */
export function kroneckerForm(
  A: MatrixInput,
  E?: MatrixInput,
  options: KroneckerFormOptions = {},
): KroneckerForm {
  checkOptions('kroneckerForm', options, ['rankTolerance', 'infinite']);
  checkChoice('infinite', options.infinite, ['first', 'last']);
  return orthogonalKronecker(readPencil(A, E), options);
}
