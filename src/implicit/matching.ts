// Controllers in series with a plant that give it the behavior of a model.
import { DsysError } from '../../lib/errors.js';
import { checkChoice } from '../arguments/checks.js';
import { negate } from '../linalg/arithmetic.js';
import { range, zeros } from '../linalg/dense.js';
import { magnitudes } from '../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { minimalBasis, polynomialNullspace } from '../polynomial/bases.js';
import { solvePolynomialEquation } from '../polynomial/equation.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import {
  coefficientOf,
  fromCoefficients,
  mapCoefficients,
  matrixProduct,
  polynomialBlocks,
  submatrix,
  type PolynomialMatrix,
} from '../polynomial/matrix.js';
import {
  compared,
  eliminated,
  readBehavior,
  requireSplit,
  type Behavior,
  type BehaviorInput,
} from './behavior.js';
import type { Unsolvable } from './cover.js';
import { checked, judgeFor, type Checked } from './system.js';

export interface SeriesOptions extends RankOptions {
  /** How many of the first variables of the plant are its inputs u. A system knows that itself. */
  readonly inputs?: number;
}

export interface MatchingOptions extends SeriesOptions {
  /** As in `compareBehaviors`. `'external'` by default. */
  readonly equivalence?: 'external' | 'rational';
}

export interface BehaviorMatch extends Checked {
  readonly solvable: true;
  /** The equations between [v; u], in row Popov form. They need be neither proper nor stable. */
  readonly controller: PolynomialMatrix;
  /** Equations on u that the plant imposes by itself. Their multiples may be added to the rows of the controller. */
  readonly freedom: PolynomialMatrix;
}

export interface BehaviorMismatch extends Unsolvable {
  /** Whether the model asks of y what the plant's equations cannot give, or lacks a law of y that no u can lift. */
  readonly obstacle: 'modelLaw' | 'plantLaw';
}

const split = (T: PolynomialMatrix, count: number) =>
  [range(0, count), range(count, T.cols)].map((cols) => submatrix(T, undefined, cols));
const blank = (rows: number, cols: number) => fromCoefficients([zeros(rows, cols)]);

/** P Q without the coefficients that are only what cancellation left: balancing would inflate them. */
function cleanProduct(
  P: PolynomialMatrix,
  Q: PolynomialMatrix,
  { rankTolerance }: PolynomialJudge,
): PolynomialMatrix {
  const sizes = matrixProduct(mapCoefficients(P, magnitudes), mapCoefficients(Q, magnitudes));
  return mapCoefficients(matrixProduct(P, Q), (term, power) => {
    const { data } = coefficientOf(sizes, power);
    return {
      ...term,
      data: term.data.map((value, k) => (Math.abs(value) > rankTolerance * data[k] ? value : 0)),
    };
  });
}

function readEquations(name: string, input: BehaviorInput, judge: PolynomialJudge) {
  const given = readBehavior(name, input);
  return { T: given.latent > 0 ? eliminated(given, judge).equations : given.T, inputs: given.inputs };
}

/** [T1, T2] with T1 u + T2 y = 0. */
function readPlant(plant: BehaviorInput, options: SeriesOptions, judge: PolynomialJudge): PolynomialMatrix[] {
  const { T, inputs } = readEquations('plant', plant, judge);
  const count = options.inputs ?? inputs;
  requireSplit('inputs', count, T.cols);
  return split(T, count);
}

/** The parts of equations whose last `count` variables are `shared` with the plant. */
function readPartner(
  name: string,
  input: BehaviorInput,
  count: number,
  shared: string,
  judge: PolynomialJudge,
): PolynomialMatrix[] {
  const { T } = readEquations(name, input, judge);
  if (T.cols < count)
    throw new DsysError(
      'SIZE_MISMATCH',
      `The ${name} has ${T.cols} variables, but its last ${count} must be the ${shared} of the plant.`,
    );
  return split(T, T.cols - count);
}

function inSeries([T1, T2]: PolynomialMatrix[], [C1, C2]: PolynomialMatrix[], judge: PolynomialJudge) {
  const joint = polynomialBlocks([
    [T1, 0, T2],
    [C2, C1, 0],
  ]);
  return eliminated({ T: joint, latent: T1.cols }, judge);
}

/**
 * The behavior of [v; y] when a controller on [v; u] drives a plant on [u; y]. Cost: that of `eliminateLatent`.
 * @throws SIZE_MISMATCH, TOO_LARGE
 */
export function seriesBehavior(
  plant: BehaviorInput,
  controller: BehaviorInput,
  options: SeriesOptions = {},
): Behavior {
  const judge = judgeFor('seriesBehavior', options, ['inputs']);
  const parts = readPlant(plant, options, judge);
  const result = inSeries(
    parts,
    readPartner('controller', controller, parts[0].cols, 'inputs', judge),
    judge,
  );
  return { ...result, ...checked('The elimination', result.residual, judge) };
}

/**
 * A controller C1 v + C2 u = 0 that gives the plant T1 u + T2 y = 0 the behavior M1 v + M2 y = 0 of the model.
 *
 * Method: K T2 + L M2 = 0, with L = I for external equivalence, gives the controller [L M1, K T1]. If the rows of T1
 * are dependent, the plant has laws of y alone, which the model must share. The series connection is compared with the
 * model before the result is returned. Cost: that of `solvePolynomialEquation`.
 * @throws SIZE_MISMATCH, TOO_LARGE; ILL_CONDITIONED if the comparison fails.
 */
export function matchBehavior(
  plant: BehaviorInput,
  model: BehaviorInput,
  options: MatchingOptions = {},
): BehaviorMatch | BehaviorMismatch {
  const judge = judgeFor('matchBehavior', options, ['inputs', 'equivalence']);
  const { equivalence = 'external' } = options;
  checkChoice('equivalence', equivalence, ['external', 'rational']);
  const [T1, T2] = readPlant(plant, options, judge);
  const [M1, M2] = readPartner('model', model, T2.cols, 'outputs', judge);
  const M = polynomialBlocks([[M1, M2]]);
  const left = { side: 'left', rankTolerance: judge.rankTolerance } as const;
  const adopted = <Result extends RankEvidence>(result: Result) => (judge.adopt(result), result);
  const annihilator = (P: PolynomialMatrix) => adopted(polynomialNullspace(P, left)).basis;
  const quotient = (P: PolynomialMatrix, rows: PolynomialMatrix) =>
    adopted(solvePolynomialEquation(P, rows, left)).X;
  const spans = (P: PolynomialMatrix, rows: PolynomialMatrix) =>
    equivalence === 'external'
      ? quotient(P, rows) !== null
      : annihilator(polynomialBlocks([[P], [rows]])).rows === annihilator(P).rows + rows.rows;
  const mismatch = (obstacle: BehaviorMismatch['obstacle'], reason: string) => ({
    solvable: false as const,
    obstacle,
    reason,
    ...judge.evidence(),
  });

  if (!spans(T2, M2)) return mismatch('modelLaw', "the model's terms in y are no combination of the plant's");
  const laws = cleanProduct(annihilator(T1), T2, judge);
  if (!spans(M, polynomialBlocks([[blank(laws.rows, M1.cols), laws]])))
    return mismatch('plantLaw', 'the plant binds y by an equation without u that the model does not have');

  let rows: PolynomialMatrix;
  if (equivalence === 'external') {
    const K = mapCoefficients(quotient(T2, M2) as PolynomialMatrix, negate);
    rows = polynomialBlocks([[M1, cleanProduct(K, T1, judge)]]);
  } else {
    const [K, L] = split(annihilator(polynomialBlocks([[T2], [M2]])), T2.rows);
    rows = adopted(
      minimalBasis(polynomialBlocks([[cleanProduct(L, M1, judge), cleanProduct(K, T1, judge)]]), left),
    ).basis;
  }
  const controller = eliminated({ T: rows, latent: 0 }, judge);
  const series = inSeries([T1, T2], split(controller.equations, M1.cols), judge);
  const comparison = compared(series.equations, M, judge);
  if (!comparison[equivalence])
    throw new DsysError(
      'ILL_CONDITIONED',
      'A controller should exist, but the computed one does not reproduce the model within rankTolerance. Raise it.',
    );
  const own = eliminated({ T: cleanProduct(annihilator(T2), T1, judge), latent: 0 }, judge).equations;
  return {
    solvable: true,
    controller: controller.equations,
    freedom: polynomialBlocks([[blank(own.rows, M1.cols), own]]),
    ...checked('The controller', Math.max(controller.residual, series.residual, comparison.residual), judge),
  };
}
