// Plücker matrices: the coefficients of all maximal minors, which decide what constant gains can assign.
import { DsysError } from '../../../lib/errors.js';
import {
  checkChoice,
  checkCount,
  checkOptions,
  checkType,
  describe,
  invalidArgument,
} from '../../arguments/checks.js';
import { negate, scale } from '../../linalg/arithmetic.js';
import { columnRange, fromFunction, hstack, range, transpose, zeros } from '../../linalg/dense.js';
import { readDense, requireShape, requireSquare, type MatrixInput } from '../../linalg/input.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { singularValues } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { readPencil } from '../../pencil/structure.js';
import { columnFactors, inUnits } from '../balance.js';
import { balancedPolynomial, commonUnit } from '../envelope.js';
import { commonDivisor } from '../gcd/greatest.js';
import { requireDegree } from '../gcd/set.js';
import { PolynomialJudge } from '../judge.js';
import {
  fromCoefficients,
  polynomialBlocks,
  readPolynomialMatrix,
  transposed,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from '../matrix.js';
import type { Polynomial } from '../scalar.js';
import { maximalMinors, readTall } from './minors.js';

export interface PluckerOptions extends RankOptions {
  /** Divide out the greatest common divisor of the minors, and give the first column the norm 1. */
  readonly canonical?: boolean;
}

export interface PluckerMatrix extends RankEvidence {
  /** One row for each maximal minor, in lexicographic order, with the highest power first. */
  readonly matrix: DenseMatrix;
  readonly rank: number;
  /** An estimate of the largest relative error of a minor. */
  readonly residual: number;
}

/** The matrices of E x' = A x + B u, y = C x. A state-space system has them too. */
export interface StateMatrices {
  readonly A: MatrixInput;
  readonly E?: MatrixInput | undefined;
  readonly B?: MatrixInput | undefined;
  readonly C?: MatrixInput | undefined;
}

/** The transfer function N D^-1, with coprime N and D. */
export interface MatrixFraction {
  readonly N: PolynomialMatrixInput;
  readonly D: PolynomialMatrixInput;
}

export type PluckerKind =
  'controllability' | 'observability' | 'transfer' | 'numerator' | 'pi' | 'pd' | 'pid' | 'bounded';

export interface SystemPluckerOptions extends PluckerOptions {
  readonly kind: PluckerKind;
  /** For `'bounded'`: the degree of the controller's polynomials. */
  readonly degree?: number;
}

export interface SystemPluckerMatrix extends PluckerMatrix {
  /** The tall matrix whose minors these are, as `determinantalAssignment` takes it. */
  readonly M: PolynomialMatrix;
}

/** One row for each polynomial, padded to this length. */
export function coefficientRows(
  polynomials: readonly Polynomial[],
  length = Math.max(...polynomials.map((p) => p.length)),
): DenseMatrix {
  return fromFunction(
    polynomials.length,
    length,
    (i, j) => polynomials[i][j - length + polynomials[i].length] ?? 0,
  );
}

/** The dimension of the span, in units in which neither a polynomial nor a power of s is small. */
export function spanDimension(polynomials: readonly Polynomial[], judge: PolynomialJudge): number {
  const unit = commonUnit(polynomials);
  const P = fromCoefficients([coefficientRows(polynomials.map((p) => balancedPolynomial(p, unit)))]);
  const even = inUnits(P, { cols: columnFactors(P), unit: 1 });
  const values = singularValues(
    inUnits(even, { rows: columnFactors(transposed(even)), unit: 1 }).coefficients[0],
  );
  return judge.rank('the Plücker matrix', values, values[0]);
}

function pluckerOf(M: PolynomialMatrix, { canonical, rankTolerance }: PluckerOptions): PluckerMatrix {
  checkType('canonical', canonical, 'boolean');
  const judge = new PolynomialJudge(rankTolerance);
  const { minors, residual } = maximalMinors(M, judge);
  const divides = canonical && minors.some((p) => p[0] !== 0);
  const rows = divides ? commonDivisor(minors, judge).cofactors : minors;
  const matrix = coefficientRows(rows);
  return {
    matrix: divides ? scale(1 / frobeniusNorm(columnRange(matrix, 0, 1)), matrix) : matrix,
    rank: spanDimension(rows, judge),
    residual,
    ...judge.evidence(),
  };
}

/**
 * The coefficients of the maximal minors of M. For a tall M, det(H M) is the row of the minors of H times this matrix.
 *
 * Method: the minors are evaluated on circles of several radii and interpolated, so small coefficients keep their
 * digits, and those that are only rounding are zero. Cost: about 6 (d + 9) LU factorizations for a minor of degree d.
 * @throws TOO_LARGE above 20000 coefficients or minors of order 50; OVERFLOW.
 */
export function pluckerMatrix(M: PolynomialMatrixInput, options: PluckerOptions = {}): PluckerMatrix {
  checkOptions('pluckerMatrix', options, ['canonical', 'rankTolerance']);
  return pluckerOf(readTall(M), options);
}

/** [sE - A, -B]' or [sE - A; -C]. */
export function statePencil(system: StateMatrices, port: 'B' | 'C'): PolynomialMatrix {
  if (describe(system) !== 'an object' || system.A === undefined || system[port] === undefined)
    throw invalidArgument('system', `a state-space system, or an object with A and ${port}`, system);
  if (!('kind' in system)) checkOptions('system', system, ['A', 'E', 'B', 'C']);
  const { A, E } = readPencil(system.A, system.E);
  requireSquare('A', A);
  const n = A.rows;
  if (n === 0) throw new DsysError('INVALID_ARGUMENT', 'The system must have at least one state.');
  const isInput = port === 'B';
  const given = readDense(port, system[port], isInput === (n === 1) ? 'row' : 'column');
  requireShape(port, given, isInput ? n : given.rows, isInput ? given.cols : n, `A is ${n} x ${n}`);
  const [a, e, ports] = [A, E, given].map((M) => (isInput ? M : transpose(M)));
  return transposed(fromCoefficients([negate(hstack(a, ports)), hstack(e, zeros(n, ports.cols))]));
}

function compensatorStack(
  fraction: MatrixFraction,
  kind: Exclude<PluckerKind, 'controllability' | 'observability'>,
  degree: number,
): PolynomialMatrix {
  checkOptions(`The system of the kind ${kind}`, fraction, ['N', 'D']);
  const [N, D] = (['N', 'D'] as const).map((name) => readPolynomialMatrix(name, fraction[name]));
  if (D.rows !== N.cols || D.cols !== N.cols)
    throw new DsysError(
      'SIZE_MISMATCH',
      `D is ${D.rows} x ${D.cols}, but must be ${N.cols} x ${N.cols} because N has ${N.cols} columns.`,
    );
  const s = (P: PolynomialMatrix, power = 1) =>
    fromCoefficients([...range(0, power).map(() => zeros(P.rows, P.cols)), ...P.coefficients]);
  const stacks = {
    transfer: [D, N],
    numerator: [N],
    pi: [s(D), s(N), N],
    pd: [D, N, s(N)],
    pid: [s(D), s(N), N, s(N, 2)],
    bounded: range(0, degree + 1).flatMap((k) => [s(D, degree - k), s(N, degree - k)]),
  };
  return readTall(polynomialBlocks(stacks[kind].map((block) => [block])));
}

/**
 * The Plücker matrix of a design problem. From `{ A, E, B, C }`: `'controllability'` has M = [sE - A, -B]', and
 * `'observability'` [sE - A; -C]. From `{ N, D }`: `'transfer'` has [D; N], `'numerator'` N, `'pi'` [sD; sN; N], `'pd'`
 * [D; N; sN], `'pid'` [sD; sN; N; s^2 N], and `'bounded'` [s^k D; s^k N; ...; D; N]. Method and cost: as `pluckerMatrix`.
 * @throws SIZE_MISMATCH, TOO_LARGE, OVERFLOW, INVALID_ARGUMENT
 */
export function systemPluckerMatrix(
  system: StateMatrices | MatrixFraction,
  options: SystemPluckerOptions,
): SystemPluckerMatrix {
  checkOptions('systemPluckerMatrix', options, ['kind', 'degree', 'canonical', 'rankTolerance']);
  const { kind, degree } = options;
  checkChoice('kind', kind ?? null, [
    'controllability',
    'observability',
    'transfer',
    'numerator',
    'pi',
    'pd',
    'pid',
    'bounded',
  ]);
  checkCount('degree', degree);
  requireDegree('The controller', degree ?? 0);
  if ((kind === 'bounded') !== (degree !== undefined))
    throw new DsysError('INVALID_ARGUMENT', 'The kind bounded needs a degree, and no other kind takes one.');
  const M =
    kind === 'controllability' || kind === 'observability'
      ? statePencil(system as StateMatrices, kind === 'controllability' ? 'B' : 'C')
      : compensatorStack(system as MatrixFraction, kind, degree ?? 0);
  return { ...pluckerOf(M, options), M };
}
