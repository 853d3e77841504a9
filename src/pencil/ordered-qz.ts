import { checkChoice, checkOptions } from '../arguments/checks.js';
import { multiply, transposeTimes } from '../linalg/arithmetic.js';
import { complex, modulus } from '../linalg/complex.js';
import { block, columnRange, copy, rowRange, setBlock } from '../linalg/dense.js';
import { requireSquare, type MatrixInput } from '../linalg/input.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { singularPencil } from './regularity.js';
import { reorderSchur, schurForm, type SchurForm } from './schur.js';
import { orthogonalKronecker, readPencil } from './structure.js';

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

/**
 * The real generalized Schur form of a regular pencil A - sE, with the selected eigenvalues first. Either half
 * selects a complex pair.
 *
 * Method: the staircase sets the infinite eigenvalues apart, so that they are exactly infinite; the rest goes to QZ
 * (DGGES3) and is reordered (DTGSEN). Cost: O(n^3).
 * @throws SINGULAR_PENCIL; ILL_CONDITIONED if a selected and another eigenvalue are too close to be swapped.
 */
export function orderedQz(A: MatrixInput, E?: MatrixInput, options: OrderedQzOptions = {}): OrderedQz {
  checkOptions('orderedQz', options, ['select', 'rankTolerance']);
  const { select = 'finite', rankTolerance } = options;
  if (typeof select !== 'function') checkChoice('select', select, Object.keys(regions));
  const chooses = typeof select === 'function' ? select : regions[select];
  const pencil = readPencil(A, E);
  requireSquare('A', pencil.A);

  const infiniteFirst = chooses(complex(Infinity));
  const form = orthogonalKronecker(pencil, { infinite: infiniteFirst ? 'first' : 'last', rankTolerance });
  const { infiniteBlocks, infiniteCount, normalRank, rankDecision, warnings } = form;
  if (normalRank < form.A.rows) throw singularPencil(`its rank is ${normalRank}, not ${form.A.rows}`);

  const start = infiniteFirst ? infiniteCount : 0;
  const end = start + form.finite.length;
  const plain = schurForm({
    A: block(form.A, start, end, start, end),
    E: block(form.E, start, end, start, end),
  });
  const finite = reorderSchur(
    plain,
    plain.eigenvalues.map((value) => Boolean(chooses(value))),
  );
  const turned = (M: DenseMatrix, U: DenseMatrix) => {
    const result = copy(M);
    setBlock(result, 0, start, multiply(columnRange(M, start, end), U));
    return result;
  };
  const embedded = (M: DenseMatrix, corner: DenseMatrix) => {
    const result = turned(M, finite.Z);
    setBlock(result, start, 0, transposeTimes(finite.Q, rowRange(result, start, end)));
    setBlock(result, start, start, corner);
    return result;
  };
  const infinities = Array.from({ length: infiniteCount }, () => complex(Infinity));
  return {
    A: embedded(form.A, finite.A),
    E: embedded(form.E, finite.E as DenseMatrix),
    Q: turned(form.Q, finite.Q),
    Z: turned(form.Z, finite.Z),
    eigenvalues: infiniteFirst
      ? [...infinities, ...finite.eigenvalues]
      : [...finite.eigenvalues, ...infinities],
    count: start + finite.count,
    infiniteBlocks,
    rankDecision,
    warnings,
  };
}
