// The public functions on the structure of a pencil.
import { hasCode, type Warning } from '../../lib/errors.js';
import { checkChoice, checkOptions } from '../arguments/checks.js';
import { identity, sum } from '../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../linalg/input.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { balancedPencil } from './balanced-pencil.js';
import { assembleKronecker, unscaledForm, type AssembledForm, type FullPencil } from './kronecker-form.js';
import {
  finiteEigenvalues,
  kroneckerParts,
  type KroneckerIndices,
  type KroneckerParts,
} from './kronecker-parts.js';
import { despiteRounding, structureKey } from './rounding-entries.js';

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
  return despiteRounding(readPencil(A, E), (given) => {
    const pencil = balancedPencil(given);
    return structureOf(kroneckerParts(pencil.A, pencil.E, options));
  });
}

export function neglectWarnings(residual: number, tolerance: number): Warning[] {
  if (residual <= 1e3 * tolerance) return [];
  const message =
    `The form neglects entries of relative size ${residual.toExponential(1)}: the structure is ill-conditioned ` +
    'in the given coordinates. Scale the rows and columns first.';
  return [{ code: 'ILL_CONDITIONED', message }];
}

/**
 * The form that `reduce` finds for the balanced pencil, carried back to the given one. That can magnify rounding, so
 * the form of the pencil as given takes its place where it neglects less and `agrees` with it.
 */
export function orthogonalForm<Form extends AssembledForm>(
  given: FullPencil,
  reduce: (pencil: FullPencil) => Form,
  agrees: (plain: Form, balanced: Form) => boolean = () => true,
): { form: Form; carried: ReturnType<typeof unscaledForm>; warnings: Warning[] } {
  const balanced = balancedPencil(given);
  const form = reduce(balanced);
  let [chosen, carried] = [form, unscaledForm(given, form, balanced.scaling)];
  if (carried.residual >= 1e-13) {
    try {
      const plain = reduce(given);
      const other = unscaledForm(given, plain, { rows: new Float64Array(0), cols: new Float64Array(0) });
      if (
        structureKey(plain.parts) === structureKey(form.parts) &&
        other.residual < carried.residual &&
        agrees(plain, form)
      )
        [chosen, carried] = [plain, other];
    } catch (error) {
      // In uneven units a regular pencil may look singular, and its eigenvalues too close to be swapped.
      if (!hasCode(error, 'SINGULAR_PENCIL', 'ILL_CONDITIONED')) throw error;
    }
  }
  const { warnings, yardstick } = chosen.parts;
  return {
    form,
    carried,
    warnings: [...warnings, ...neglectWarnings(carried.residual, yardstick.rankTolerance)],
  };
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
  const { infinite = 'first', rankTolerance } = options;
  return despiteRounding(readPencil(A, E), (given) => {
    const { form, carried, warnings } = orthogonalForm(given, (pencil) =>
      assembleKronecker(pencil, infinite, { rankTolerance }),
    );
    return { ...carried, blocks: form.blocks, ...structureOf(form.parts), warnings };
  });
}
