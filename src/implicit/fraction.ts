// Descriptor realizations of matrix fractions and of polynomial matrices.
import { DsysError } from '../../lib/errors.js';
import { realizationEvaluator } from '../analysis/frequency/evaluator.js';
import { checkChoice, checkType } from '../arguments/checks.js';
import { addProduct, multiply, negate, reciprocals, scale, transposeTimes } from '../linalg/arithmetic.js';
import { complex } from '../linalg/complex.js';
import { complexMultiply, complexSubtract } from '../linalg/complex-matrix.js';
import {
  blockDiagonal,
  hstack,
  identity,
  range,
  rowRange,
  transpose,
  vstack,
  zeros,
} from '../linalg/dense.js';
import { frobeniusNorm } from '../linalg/norms.js';
import type { RankOptions } from '../linalg/rank.js';
import { balancedMatrix } from '../polynomial/balance.js';
import { polynomialNullspace, reducedBasis } from '../polynomial/bases.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import {
  columnDegrees,
  fromCoefficients,
  matrixValueAt,
  polynomialBlocks,
  readPolynomialMatrix,
  submatrix,
  transposed,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from '../polynomial/matrix.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { sumOfParts } from '../systems/connect/assemble.js';
import { readLabels } from '../systems/state-space/labels.js';
import {
  makeSystem,
  toDenseSystem,
  transposeRealization,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';
import { scalePorts } from '../systems/transform/normalized.js';
import { chainCoefficients, integratorChains, leadingUnits } from './chains.js';
import { checked, judgeFor, pencilJudgeFor, type Checked } from './system.js';

export interface FractionOptions extends RankOptions {
  /** `'right'`, the default, means N D^-1, and `'left'` D^-1 N. */
  readonly side?: 'right' | 'left';
  /** Cancel the common factor of N and D, which makes the realization minimal. True by default. */
  readonly reduce?: boolean;
  readonly sampleTime?: number;
}

export interface PolynomialRealizationOptions extends RankOptions {
  /** One chain of differentiators for each column, one for each row, or (the default) the fewest states. */
  readonly form?: 'columns' | 'rows' | 'minimal';
  readonly sampleTime?: number;
}

export interface RealizedModel extends Checked {
  /** Its D is zero: a constant part takes algebraic states. */
  readonly model: DenseSystem;
}

/** Near the unit circle, where a balanced fraction has its poles and zeros, but at no round number. */
const POINTS = [complex(0.618, 0.907), complex(-0.141, 0.273), complex(1.32, -2.69)];

/**
 * For a column reduced [N; D], with u = D v and y = N v. The states are the lower derivatives of v, and those
 * combinations of the highest ones that y needs; u determines the other combinations.
 */
function realizeReduced(given: PolynomialMatrix, outputs: number, judge: PolynomialJudge): Realization {
  const degrees = columnDegrees(given);
  const { lower, leading } = chainCoefficients(leadingUnits(given), degrees);
  const [Nh, Dh] = [rowRange(leading, 0, outputs), rowRange(leading, outputs)];
  const { rowSpace, kernel, rank } = judge.subspaces('the leading coefficients of N', Nh, 1);
  const { leftKernel, solve } = judge.subspaces('the leading coefficients of D', multiply(Dh, kernel), 1);
  const { shift, ends } = integratorChains(degrees);
  const R = hstack(rowRange(lower, outputs), multiply(Dh, rowSpace));
  const G = multiply(ends, kernel, solve(identity(Dh.rows)));
  if (leftKernel.cols !== rank)
    throw new DsysError(
      'ILL_CONDITIONED',
      'The leading coefficients of N and D are nearly dependent. Try another rankTolerance.',
    );
  return {
    E: rank > 0 ? blockDiagonal(identity(shift.rows), zeros(rank, rank)) : undefined,
    A: vstack(
      addProduct(hstack(shift, multiply(ends, rowSpace)), -1, G, R),
      negate(transposeTimes(leftKernel, R)),
    ),
    B: vstack(G, transpose(leftKernel)),
    C: hstack(rowRange(lower, 0, outputs), multiply(Nh, rowSpace)),
    D: zeros(outputs, Dh.rows),
  };
}

/** The largest relative size of G D - N. */
function fractionResidual(system: Realization, P: PolynomialMatrix): number {
  const [N, D] = [range(0, system.C.rows), range(system.C.rows, P.rows)].map((rows) => submatrix(P, rows));
  const errors = realizationEvaluator(system)(POINTS).map((sample, k) => {
    if (!sample) return 0;
    const [n, d] = [N, D].map((part) => matrixValueAt(part, POINTS[k]));
    const size = frobeniusNorm(n) + frobeniusNorm(sample.value) * frobeniusNorm(d);
    return frobeniusNorm(complexSubtract(complexMultiply(sample.value, d), n)) / (size || 1);
  });
  return Math.max(...errors);
}

function realizeRight(N: PolynomialMatrix, D: PolynomialMatrix, reduce: boolean, judge: PolynomialJudge) {
  const { P, rows, unit } = balancedMatrix(polynomialBlocks([[N], [D]]), judge);
  const balanced = realizeReduced(reducedBasis(P, reduce ? 'rational' : 'polynomial', judge), N.rows, judge);
  const timed = { ...balanced, A: scale(unit, balanced.A), B: scale(unit, balanced.B) };
  const system = scalePorts(timed, reciprocals(rows.subarray(0, N.rows)), rows.subarray(N.rows));
  return { system, residual: fractionResidual(balanced, P) };
}

/**
 * A descriptor system with the transfer function N D^-1, which may be improper. With column degrees k_i of a column
 * reduced [N; D], its order is their sum plus the rank of the leading coefficients of N. It is controllable, and
 * minimal among the systems with D = 0 if N and D are coprime.
 *
 * Method: chains of integrators for the partial state (Vafiadis, "Algebraic and geometric methods and problems for
 * implicit linear systems"), after a minimal basis or a column reduction. Cost: O((n d)^3) for size n and degree d.
 * @throws SINGULAR_MATRIX if D is singular; SIZE_MISMATCH; TOO_LARGE.
 */
export function realizeFraction(
  N: PolynomialMatrixInput,
  D: PolynomialMatrixInput,
  options: FractionOptions = {},
): RealizedModel {
  const judge = judgeFor('realizeFraction', options, ['side', 'reduce', 'sampleTime']);
  const { side = 'right', reduce = true, sampleTime } = options;
  checkChoice('side', side, ['right', 'left']);
  checkType('reduce', reduce, 'boolean');
  const given = [readPolynomialMatrix('N', N), readPolynomialMatrix('D', D)];
  const [top, bottom] = side === 'left' ? given.map(transposed) : given;
  if (bottom.rows !== top.cols || bottom.cols !== top.cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `D is ${given[1].rows} x ${given[1].cols}, but must be ${top.cols} x ${top.cols} because N is ${given[0].rows} x ${given[0].cols}.`,
    );
  const nullspace = polynomialNullspace(bottom, { rankTolerance: judge.rankTolerance });
  judge.adopt(nullspace);
  if (nullspace.degrees.length > 0)
    throw new DsysError('SINGULAR_MATRIX', 'D is singular at every s, so the fraction does not exist.');
  const { system, residual } = realizeRight(top, bottom, reduce, judge);
  const model = makeSystem(
    side === 'left' ? transposeRealization(system) : system,
    readLabels({ sampleTime }, 0, 0),
  );
  return { model, ...checked('The realization', residual, judge) };
}

/** The states are u, s u, s^2 u, ... for each input. */
function differentiators(P: PolynomialMatrix): Realization {
  const lengths = columnDegrees(P).map((degree) => degree + 1);
  const { shift, starts } = integratorChains(lengths);
  const { lower } = chainCoefficients(P, lengths);
  return {
    E: transpose(shift),
    A: identity(shift.rows),
    B: negate(starts),
    C: lower,
    D: zeros(P.rows, P.cols),
  };
}

/**
 * A descriptor system whose transfer function is the polynomial matrix P. The forms with chains are exact, and have
 * A = I and a nilpotent E; the minimal one is that of `realizeFraction` for P I^-1.
 * @throws TOO_LARGE, INVALID_ARGUMENT
 */
export function realizePolynomial(
  P: PolynomialMatrixInput,
  options: PolynomialRealizationOptions = {},
): RealizedModel {
  const judge = judgeFor('realizePolynomial', options, ['form', 'sampleTime']);
  const { form = 'minimal', sampleTime } = options;
  checkChoice('form', form, ['columns', 'rows', 'minimal']);
  const given = readPolynomialMatrix('P', P);
  const { system, residual } =
    form === 'minimal'
      ? realizeRight(given, fromCoefficients([identity(given.cols)]), false, judge)
      : {
          system:
            form === 'columns'
              ? differentiators(given)
              : transposeRealization(differentiators(transposed(given))),
          residual: 0,
        };
  return {
    model: makeSystem(system, readLabels({ sampleTime }, 0, 0)),
    ...checked('The realization', residual, judge),
  };
}

/**
 * The same transfer function with D = 0, by rank D more algebraic states. Cost: one singular value decomposition.
 * @throws TOO_LARGE for a sparse system of more than 2000 states.
 */
export function absorbFeedthrough(system: System, options: RankOptions = {}): RealizedModel {
  const given = toDenseSystem(toStateSpace(system), 'absorbFeedthrough');
  const judge = pencilJudgeFor('absorbFeedthrough', given, options);
  const { P, rows, cols } = balancedMatrix(fromCoefficients([given.D]), judge);
  const [D] = P.coefficients;
  const { image, rank } = judge.subspaces('D', D, 1);
  const B = transposeTimes(image, D);
  const none = zeros(D.rows, D.cols);
  const constant = { E: zeros(rank, rank), A: negate(identity(rank)), B, C: image, D: none };
  const model = sumOfParts({ ...given, D: none }, scalePorts(constant, reciprocals(rows), reciprocals(cols)));
  return {
    model: makeSystem(model, given),
    ...checked('The realization', frobeniusNorm(addProduct(D, -1, image, B)), judge),
  };
}
