// The matrix that proves a descriptor system to be extended strictly positive real.
import { DsysError } from '../../../lib/errors.js';
import {
  continuousDenseSystem,
  extendedPositiveRealness,
} from '../../analysis/energy/extended-positive-real.js';
import type { LmiProblem, LmiTerm } from '../../equations/lmi/problem.js';
import { solveLmi } from '../../equations/lmi/solve.js';
import {
  addProduct,
  multiply,
  reciprocals,
  scale,
  scaleBy,
  symmetricPart,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import {
  block,
  columnRange,
  hstack,
  identity,
  rowRange,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { solveRight } from '../../linalg/lu.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { joinEvidence, RankJudge } from '../../linalg/subspace.js';
import { cholesky } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { makeSystem, type DenseSystem } from '../../systems/state-space/system.js';
import { scaledPlant, type PartitionedPlant } from './plant.js';

export interface EsprCertificate extends RankEvidence {
  /** E' P = P' E >= 0 and [A' P + P' A, P' B - C'; B' P - C, -D - D'] < 0, for the matrices of `model`. */
  readonly P: DenseMatrix;
  /**
   * The given system if its D + D' is positive definite. Otherwise no P exists for it, and this one has the same E, A,
   * B and transfer function, but the value at infinity as its D.
   */
  readonly model: DenseSystem;
  /** That of `extendedPositiveRealness`. */
  readonly margin: number;
}

/** P = [P1 0; P2], which meets the equality for E = diag(I, 0). */
function lemma({ A, B1, C1, D11, order: r }: PartitionedPlant): LmiProblem<'P1' | 'P2'> {
  const n = A.rows;
  const timesP = (at: [number, number], M: DenseMatrix): LmiTerm<'P1' | 'P2'>[] => [
    { at, left: transpose(rowRange(M, 0, r)), variable: 'P1', right: identity(r, n), plusTranspose: true },
    { at, left: transpose(rowRange(M, r)), variable: 'P2', plusTranspose: true },
  ];
  const terms: LmiTerm<'P1' | 'P2'>[] = [
    ...timesP([0, 0], A),
    ...timesP([1, 0], B1),
    { at: [1, 0], constant: C1, factor: -1 },
    { at: [1, 1], constant: D11, factor: -1, plusTranspose: true },
  ];
  return {
    variables: { P1: { symmetric: r }, P2: { rows: n - r, cols: n } },
    constraints: [
      { sign: 'negative', sizes: [n, B1.cols], terms },
      { sign: 'positive', sizes: [r], terms: [{ variable: 'P1' }] },
    ],
  };
}

/**
 * The matrix P of the positive real lemma for descriptor systems, which proves that the system is admissible and ESPR.
 *
 * Method: `solveLmi` in coordinates with E = diag(I, 0). Cost: O(n^6); `extendedPositiveRealness` gives the verdict
 * alone in O(n^3).
 * @throws NOT_PASSIVE, with the reason, if the system is not ESPR; ILL_CONDITIONED if it is by too small a margin;
 * TOO_LARGE; UNSUPPORTED in discrete time.
 */
export function esprCertificate(system: System, options: RankOptions = {}): EsprCertificate {
  const given = continuousDenseSystem('esprCertificate', system);
  const verdict = extendedPositiveRealness(given, options);
  if (!verdict.holds)
    throw new DsysError(
      'NOT_PASSIVE',
      `The system is not ESPR, so it has no certificate: ${verdict.reason}.`,
    );
  const judge = new RankJudge(options.rankTolerance, given.states);
  const { left, right, gain, outputs, ...scaled } = scaledPlant(given, given.inputs, judge);
  let [model, plant] = [given, scaled.plant];
  const [n, r] = [given.states, plant.order];
  if (!cholesky(symmetricPart(plant.D11))) {
    // Adding algebraic equations to the outputs changes no solution, and takes the algebraic variables out of C.
    const weights = solveRight(columnRange(plant.C1, r), block(plant.A, r, n, r, n));
    const added = (to: DenseMatrix, M: DenseMatrix) => addProduct(to, -1, weights, rowRange(M, r));
    plant = { ...plant, C1: added(plant.C1, plant.A), D11: added(plant.D11, plant.B1) };
    const own = scaleBy(reciprocals(outputs), multiply(weights, rowRange(left, r)));
    model = makeSystem(
      { ...given, C: addProduct(given.C, -1, own, given.A), D: addProduct(given.D, -1, own, given.B) },
      given,
    );
  }
  const solution = solveLmi(lemma(plant));
  if (!solution.feasible)
    throw new DsysError(
      'ILL_CONDITIONED',
      `The system is ESPR with the margin ${verdict.margin?.toExponential(1)}, but every certificate is within rounding of failing.`,
    );
  const P = vstack(hstack(solution.values.P1, zeros(r, n - r)), solution.values.P2);
  return {
    P: scale(1 / gain, transposeTimes(left, solveRight(P, right))),
    model,
    margin: verdict.margin ?? 1,
    ...joinEvidence(verdict, judge.evidence()),
  };
}
