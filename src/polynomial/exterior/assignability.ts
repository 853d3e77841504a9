// The linear part of determinantal assignment: which polynomials are combinations of the minors.
import { checkOptions } from '../../arguments/checks.js';
import { addProduct, multiply, reciprocals, scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import { range, select, transpose } from '../../linalg/dense.js';
import { columnNorms, frobeniusNorm, powerOfTwo } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { binomial } from '../../linalg/subsets.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { asColumn } from '../descent.js';
import { commonUnit, relativeWeights } from '../envelope.js';
import { requireDegree } from '../gcd/set.js';
import { PolynomialJudge } from '../judge.js';
import type { PolynomialMatrixInput } from '../matrix.js';
import { beyondRange } from '../overflow.js';
import {
  degreeOf,
  padPolynomial,
  readNonzeroPolynomial,
  scaleVariable,
  type Polynomial,
  type PolynomialInput,
} from '../scalar.js';
import { requireMinors } from './compound.js';
import { maximalMinors, readTall } from './minors.js';
import { coefficientRows, spanDimension } from './plucker.js';

export interface AssignabilityOptions extends RankOptions {
  /** A polynomial to be written as a combination of the minors. */
  readonly target?: PolynomialInput;
}

export interface LinearAssignability extends RankEvidence {
  /** Of the Plücker matrix. */
  readonly rank: number;
  /** Every polynomial up to the degree of the minors is a combination of them. */
  readonly assignable: boolean;
  /** No combination is a constant other than zero, so some zeros cannot be moved to infinity. */
  readonly stronglyNonassignable: boolean;
  /** Weights of the minors that give `target`, and orthonormal columns that may be added; `null` if there are none. */
  readonly solution: { readonly weights: number[]; readonly freedom: DenseMatrix } | null;
  /** The relative miss of `target`, or without one the error of the minors. */
  readonly residual: number;
}
const MAX_FREEDOM = 2000;

/** S k = b says that k combines the polynomials to the target. The rows are in relative units, in which |b| = 1. */
export function equationsOf(
  polynomials: readonly Polynomial[],
  target: Polynomial,
  unit: number,
  judge: PolynomialJudge,
): { S: DenseMatrix; b: DenseMatrix } {
  const length = Math.max(target.length, ...polynomials.map((p) => p.length));
  const wanted = scaleVariable(target, unit);
  const own = relativeWeights(wanted, judge.rankTolerance);
  const weights = [...range(own.length, length).map(() => own[0]), ...own];
  const S = scaleBy(
    weights,
    transpose(
      coefficientRows(
        polynomials.map((p) => scaleVariable(p, unit)),
        length,
      ),
    ),
  );
  const b = scaleBy(weights, asColumn(padPolynomial(wanted, length)));
  if (!Number.isFinite(frobeniusNorm(S) + frobeniusNorm(b))) throw beyondRange();
  return { S, b };
}

/** The solution on the leading singular directions. The miss is the evidence, so they need only be above rounding. */
export function leastCombination(
  S: DenseMatrix,
  b: DenseMatrix,
): { k: DenseMatrix; miss: number; rowSpace: DenseMatrix } {
  const units = reciprocals(columnNorms(S).map(powerOfTwo));
  const { U, values, V } = svd(scaleColumns(S, units));
  const inverses = values.map((value) => (value > 1e-14 * values[0] ? 1 / value : 0));
  const k = scaleBy(units, multiply(V, scaleBy(inverses, multiply(transpose(U), b))));
  return { k, miss: frobeniusNorm(addProduct(b, -1, S, k)), rowSpace: scaleBy(reciprocals(units), V) };
}

export function readTarget(input: PolynomialInput): number[] {
  const target = readNonzeroPolynomial('target', input);
  requireDegree('target', degreeOf(target));
  return target;
}

/**
 * Which polynomials are linear combinations of the maximal minors of M. That is necessary for det(H M) to reach them,
 * and sufficient if M has one column, or one less than rows. Method and cost: as `pluckerMatrix`.
 * @throws TOO_LARGE, and with a target above 2000 minors; OVERFLOW.
 */
export function linearAssignability(
  M: PolynomialMatrixInput,
  options: AssignabilityOptions = {},
): LinearAssignability {
  checkOptions('linearAssignability', options, ['target', 'rankTolerance']);
  const judge = new PolynomialJudge(options.rankTolerance);
  const tall = readTall(M);
  const target = options.target === undefined ? undefined : readTarget(options.target);
  if (target) requireMinors(binomial(tall.rows, tall.cols), tall.cols, MAX_FREEDOM);
  const found = maximalMinors(tall, judge);
  const { minors } = found;
  const rank = spanDimension(minors, judge);
  const verdict = {
    rank,
    assignable: rank === Math.max(...minors.map((p) => p.length)),
    stronglyNonassignable:
      spanDimension(
        minors.map((p) => (p.length > 1 ? p.slice(0, -1) : [0])),
        judge,
      ) === rank,
  };
  if (!target) return { ...verdict, solution: null, residual: found.residual, ...judge.evidence() };
  const { S, b } = equationsOf(minors, target, commonUnit([target]), judge);
  const { k, miss, rowSpace } = leastCombination(S, b);
  const isOff =
    judge.rank('the part of the target that the minors do not reach', Float64Array.of(miss), 1) > 0;
  const freedom = () =>
    select(qr(select(rowSpace, undefined, range(0, rank))).basis(S.cols), undefined, range(rank, S.cols));
  return {
    ...verdict,
    solution: isOff ? null : { weights: Array.from(k.data), freedom: freedom() },
    residual: miss,
    ...judge.evidence(),
  };
}
