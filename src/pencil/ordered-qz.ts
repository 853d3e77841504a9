import { checkChoice, checkOptions } from '../arguments/checks.js';
import { multiply, transposeTimes } from '../linalg/arithmetic.js';
import { complex, distance, modulus } from '../linalg/complex.js';
import { at, block, columnRange, rowRange, setBlock, sum } from '../linalg/dense.js';
import { requireSquare, type MatrixInput } from '../linalg/input.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { assembleKronecker, type AssembledForm, type FullPencil } from './kronecker-form.js';
import { singularPencil } from './regularity.js';
import { despiteRounding } from './rounding-entries.js';
import { diagonalBlocks, reorderSchur, schurForm, type SchurForm } from './schur.js';
import { orthogonalForm, readPencil } from './structure.js';

const regions = {
  leftHalfPlane: (value: Complex) => value.re < 0,
  rightHalfPlane: (value: Complex) => value.re > 0 && value.re < Infinity,
  insideUnitCircle: (value: Complex) => modulus(value) < 1,
  outsideUnitCircle: (value: Complex) => modulus(value) > 1,
  finite: (value: Complex) => value.re < Infinity,
  infinite: (value: Complex) => value.re === Infinity,
};

export interface OrderedQzOptions extends RankOptions {
  /** The eigenvalues that go first: by default the finite ones. A function sees infinity as `{ re: Infinity, im: 0 }`. */
  readonly select?: keyof typeof regions | ((eigenvalue: Complex) => boolean);
}

/** Q' (A - sE) Z, with A quasi-triangular and E triangular. */
export interface OrderedQz extends SchurForm, RankEvidence {
  readonly E: DenseMatrix;
  /** How many eigenvalues were selected. So many columns of Z span their deflating subspace. */
  readonly count: number;
  readonly infiniteBlocks: number[];
}

type Transformed = Record<'A' | 'E' | 'Q' | 'Z', DenseMatrix>;

/** Two computed eigenvalues that are this close, relatively, stand for the same one. */
const AGREEMENT = 1e-10;

/** Puts `part`, the Schur form of the diagonal block that begins at `start`, in the place of that block. */
function embed(whole: Transformed, start: number, part: SchurForm): void {
  const end = start + part.A.rows;
  const turn = (M: DenseMatrix, U: DenseMatrix) =>
    setBlock(M, 0, start, multiply(columnRange(M, start, end), U));
  for (const key of ['A', 'E'] as const) {
    turn(whole[key], part.Z);
    setBlock(whole[key], start, 0, transposeTimes(part.Q, rowRange(whole[key], start, end)));
    setBlock(whole[key], start, start, part[key] as DenseMatrix);
  }
  turn(whole.Q, part.Q);
  turn(whole.Z, part.Z);
}

const schurOfBlock = ({ A, E }: FullPencil, start: number, end: number): SchurForm =>
  schurForm({ A: block(A, start, end, start, end), E: block(E, start, end, start, end) });

/** The Kronecker form, with its finite block in ordered Schur form. @throws SINGULAR_PENCIL */
function ordered(
  pencil: FullPencil,
  chooses: (eigenvalue: Complex) => boolean,
  infiniteFirst: boolean,
  rankTolerance?: number,
): AssembledForm & { finite: ReturnType<typeof reorderSchur> } {
  const form = assembleKronecker(pencil, infiniteFirst ? 'first' : 'last', { rankTolerance });
  const { A, E, left, right, blocks, parts } = form;
  if (parts.normalRank < A.rows) throw singularPencil(`its rank is ${parts.normalRank}, not ${A.rows}`);
  const start = infiniteFirst ? blocks.infinite.rows : 0;
  const plain = schurOfBlock(form, start, start + blocks.finite.rows);
  const finite = reorderSchur(
    plain,
    plain.eigenvalues.map((value) => Boolean(chooses(value))),
  );
  embed({ A, E, Q: left, Z: right }, start, finite);
  return { ...form, finite };
}

/** Undoing the scaling leaves the diagonal blocks outside LAPACK's standard form. This restores it in place. */
function standardized(form: Transformed): Transformed {
  for (const { start, size } of diagonalBlocks(form.A))
    if (size === 2 || at(form.E, start, start) < 0)
      embed(form, start, schurOfBlock(form, start, start + size));
  return form;
}

function orderedForm(
  pencil: FullPencil,
  chooses: (eigenvalue: Complex) => boolean,
  rankTolerance?: number,
): OrderedQz {
  const infiniteFirst = chooses(complex(Infinity));
  const { form, carried, warnings } = orthogonalForm(
    pencil,
    (even) => ordered(even, chooses, infiniteFirst, rankTolerance),
    ({ finite: plain }, { finite }) =>
      plain.count === finite.count &&
      plain.eigenvalues.every(
        (value, k) => distance(value, finite.eigenvalues[k]) <= AGREEMENT * modulus(value),
      ),
  );
  const { infiniteBlocks, rankDecision } = form.parts;
  const infinities = Array.from({ length: sum(infiniteBlocks) }, () => complex(Infinity));
  const { eigenvalues, count } = form.finite;
  const { A: a, E: e, Q, Z } = standardized(carried);
  return {
    A: a,
    E: e,
    Q,
    Z,
    eigenvalues: infiniteFirst ? [...infinities, ...eigenvalues] : [...eigenvalues, ...infinities],
    count: count + (infiniteFirst ? infinities.length : 0),
    infiniteBlocks,
    rankDecision,
    warnings,
  };
}

/**
 * The real generalized Schur form of a regular pencil A - sE, with the selected eigenvalues first. Either half
 * selects a complex pair.
 *
 * Method: the staircase sets the infinite eigenvalues apart, so that they are exactly infinite; the rest goes to QZ
 * (DGGES3) and is reordered (DTGSEN), all on the balanced pencil. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; ILL_CONDITIONED if a selected and another eigenvalue are too close to be swapped.
 */
export function orderedQz(A: MatrixInput, E?: MatrixInput, options: OrderedQzOptions = {}): OrderedQz {
  checkOptions('orderedQz', options, ['select', 'rankTolerance']);
  const { select = 'finite', rankTolerance } = options;
  if (typeof select !== 'function') checkChoice('select', select, Object.keys(regions));
  const chooses = typeof select === 'function' ? select : regions[select];
  const pencil = readPencil(A, E);
  requireSquare('A', pencil.A);
  return despiteRounding(pencil, (given) => orderedForm(given, chooses, rankTolerance));
}
