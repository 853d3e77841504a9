// The Smith-McMillan form of a matrix fraction, and the Smith form of a polynomial matrix.
import { DsysError } from '../../lib/errors.js';
import { checkOptions } from '../arguments/checks.js';
import { scale } from '../linalg/arithmetic.js';
import { complex, modulus } from '../linalg/complex.js';
import { block, identity, range, sum } from '../linalg/dense.js';
import { frobeniusNorm, maxAbs, powerOfTwo } from '../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { singularValues } from '../linalg/svd.js';
import { jordanBlocks, type JordanBlock } from '../pencil/jordan.js';
import { balancedMatrix } from './balance.js';
import { reducedBasis } from './bases.js';
import { PolynomialJudge } from './judge.js';
import { balancedForm, rowPencil } from './linearization.js';
import {
  columnDegrees,
  entryOf,
  fromCoefficients,
  fromEntries,
  matrixValueAt,
  polynomialBlocks,
  readPolynomialMatrix,
  submatrix,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from './matrix.js';
import { fromRoots } from './roots.js';
import { padPolynomial, realValueAt } from './scalar.js';
import { divideByReduced } from './toeplitz.js';

/** G = U diag(numerators[i] / denominators[i]) V with unimodular U and V. The lists are as long as the rank of G. */
export interface SmithMcMillanForm extends RankEvidence {
  /** Monic; each divides the next. */
  readonly numerators: number[][];
  /** Monic; each is divisible by the next. */
  readonly denominators: number[][];
  /** The roots of the numerators, once for each numerator that has them, with their multiplicity there. */
  readonly zeros: JordanBlock[];
  readonly poles: JordanBlock[];
  /** At infinity G behaves as diag(s^k) for these falling k: a positive one is a pole, a negative one a zero. */
  readonly exponentsAtInfinity: number[];
  /** The numbers of finite and of infinite poles. Their sum is the McMillan degree. */
  readonly finiteDegree: number;
  readonly infiniteDegree: number;
  /** The largest relative change of the balanced data that the cancellation, a zero or a pole needs to be exact. */
  readonly residual: number;
}

/** The default once a common factor has been cancelled, which costs digits. */
const CANCELLED_TOLERANCE = 1e-7;

function finiteStructure(P: PolynomialMatrix, judge: PolynomialJudge) {
  const form = balancedForm(rowPencil(P), judge);
  const { right, infinite, finite } = form.blocks;
  const [top, first] = [right.rows + infinite.rows, right.cols + infinite.cols];
  const [A, E] = [form.A, form.E].map((M) => block(M, top, top + finite.rows, first, first + finite.cols));
  const { blocks, rankDecisions } = jordanBlocks({ A, E }, form.parts.yardstick);
  judge.record(...rankDecisions);
  const rank = P.cols - form.parts.rightIndices.length;
  const sizes = P.coefficients.map((term) => frobeniusNorm(term)).reverse();
  const misses = blocks.map(({ value }) => {
    const size = realValueAt(sizes, Math.max(1, modulus(value)));
    return Number.isFinite(size) ? singularValues(matrixValueAt(P, value))[rank - 1] / size : 0;
  });
  return { blocks, rank, residual: Math.max(0, ...misses) };
}

/** The falling orders of the zeros at w = 0 of P(1/w) diag(w^degrees), for a part P of a balanced basis. */
function ordersAtInfinity(P: PolynomialMatrix, degrees: readonly number[], judge: PolynomialJudge): number[] {
  const { A, E } = rowPencil(
    fromEntries(P.rows, P.cols, (i, j) => padPolynomial(entryOf(P, i, j), degrees[j] + 1).reverse()),
  );
  return balancedForm({ A: E, E: A }, judge).parts.infiniteBlocks.toReversed();
}

/** The first takes the largest block of every root, the second the next largest, and so on. */
function invariantPolynomials(blocks: readonly JordanBlock[], count: number): number[][] {
  const levels = blocks.map(({ value }, k) =>
    blocks.slice(k + 1).filter((other) => other.value.re === value.re && other.value.im === value.im),
  );
  return range(0, count).map((level) =>
    fromRoots(
      blocks.flatMap(({ value, size }, k) => (levels[k].length === level ? Array(size).fill(value) : [])),
    ),
  );
}

/**
 * The Smith-McMillan form of G = N D^-1, at finite points and at infinity. N and D need not be coprime. Without D
 * it is the Smith form of N. For D^-1 N, pass the transposes: the form is the same.
 *
 * Method: a minimal basis of [N; D] cancels the common factor; the Jordan blocks of linearizations of its two parts
 * give the zeros and the poles. Cost: O((n d)^3) for size n and degree d, and as much for each cluster of roots.
 * @throws SINGULAR_MATRIX if det D is zero for every s, SIZE_MISMATCH, TOO_LARGE, NOT_FINITE, INVALID_ARGUMENT
 */
export function smithMcMillanForm(
  N: PolynomialMatrixInput,
  D?: PolynomialMatrixInput,
  options: RankOptions = {},
): SmithMcMillanForm {
  checkOptions('smithMcMillanForm', options, ['rankTolerance']);
  const first = new PolynomialJudge(options.rankTolerance);
  const top = readPolynomialMatrix('N', N);
  const { rows, cols } = top;
  const bottom = D === undefined ? fromCoefficients([identity(cols)]) : readPolynomialMatrix('D', D);
  if (bottom.rows !== cols || bottom.cols !== cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `D is ${bottom.rows} x ${bottom.cols}, but must be ${cols} x ${cols} because N has ${cols} columns.`,
    );
  // A constant factor does not change the form, and a huge one would leave the two parts too far apart to balance.
  const sized = ({ coefficients }: PolynomialMatrix) => {
    const size = powerOfTwo(Math.max(...coefficients.map(maxAbs)));
    return fromCoefficients(coefficients.map((term) => scale(1 / size, term)));
  };
  const { P, unit } = balancedMatrix(polynomialBlocks([[sized(top)], [sized(bottom)]]), first);
  const halves = (M: PolynomialMatrix) =>
    [range(0, rows), range(rows, M.rows)].map((part) => submatrix(M, part));
  const basis = reducedBasis(P, D === undefined ? 'polynomial' : 'rational', first);
  const { X, residual: cancellation } = divideByReduced(basis, P);
  const isCoprime = D === undefined || finiteStructure(X, first).blocks.length === 0;
  const judge = new PolynomialJudge(options.rankTolerance ?? (isCoprime ? undefined : CANCELLED_TOLERANCE));
  judge.adopt(first.evidence());
  const [zeros, poles] = halves(isCoprime ? P : basis).map((half) => finiteStructure(half, judge));
  if (poles.rank < cols)
    throw new DsysError(
      'SINGULAR_MATRIX',
      `D has the rank ${poles.rank} at every s, but must be invertible.`,
    );

  const degrees = columnDegrees(basis);
  const [falls, rises] = halves(basis).map((half) => ordersAtInfinity(half, degrees, judge));
  const [zeroBlocks, poleBlocks] = [zeros, poles].map(({ blocks }) =>
    blocks.map(({ value, size }) => ({ value: complex(value.re * unit, value.im * unit), size })),
  );
  const [finiteDegree, infiniteDegree] = [sum(poleBlocks.map(({ size }) => size)), sum(rises)];
  if (finiteDegree + infiniteDegree !== sum(degrees) || rises.length + falls.length > zeros.rank)
    throw new DsysError(
      'ILL_CONDITIONED',
      'The rank decisions at finite points and at infinity contradict each other. Try another rankTolerance.',
    );
  return {
    numerators: invariantPolynomials(zeroBlocks, zeros.rank).reverse(),
    denominators: invariantPolynomials(poleBlocks, zeros.rank),
    zeros: zeroBlocks,
    poles: poleBlocks,
    exponentsAtInfinity: range(0, zeros.rank).map((k) => rises[k] ?? 0 - (falls[zeros.rank - 1 - k] ?? 0)),
    finiteDegree,
    infiniteDegree,
    residual: judge.verify('The form', Math.max(cancellation, zeros.residual, poles.residual)),
    ...judge.evidence(),
  };
}
