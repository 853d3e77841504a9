// Output feedback that makes a descriptor system extended strictly positive real (ESPR).
import { DsysError, hasCode } from '../../../lib/errors.js';
import {
  continuousDenseSystem,
  extendedPositiveRealness,
} from '../../analysis/energy/extended-positive-real.js';
import { poles } from '../../analysis/structure/poles.js';
import { checkChoice, checkCount, checkOptions } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { solveLmi } from '../../equations/lmi/solve.js';
import { add, combine, multiply, negate, scale } from '../../linalg/arithmetic.js';
import { block, identity, range, select, transpose, zeros } from '../../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../../linalg/input.js';
import { invertibleLu, solve } from '../../linalg/lu.js';
import { normBound } from '../../linalg/norms.js';
import { seededRandom, type Random } from '../../linalg/random.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { occupancy } from '../../linalg/sparse.js';
import { joinEvidence, RankJudge } from '../../linalg/subspace.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { selectPorts } from '../../systems/connect/assemble.js';
import { feedback, selectChannels } from '../../systems/connect/interconnect.js';
import { readChannels, type Channels } from '../../systems/state-space/labels.js';
import {
  makeSystem,
  massMatrix,
  toDenseSystem,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { controllerFromLmi, esprInequalities } from './inequalities.js';
import { requireNoObstacle } from './obstacles.js';
import {
  controllerInGivenUnits,
  eliminated,
  impulseRemovingGain,
  scaledPlant,
  type PartitionedPlant,
  type ScaledPlant,
} from './plant.js';

export interface EsprSynthesisOptions extends RankOptions {
  /** The inputs u that the controller drives, by index or name. The others, in their order, are w. */
  readonly controls: Channels;
  /** The outputs y that the controller reads. The others are z, as many as w. */
  readonly measurements: Channels;
  /**
   * `'elimination'`, the default, finds a controller if there is one. `'descriptor'` solves Chen's inequalities, which
   * can miss one.
   */
  readonly method?: 'elimination' | 'descriptor';
  /**
   * For `'descriptor'`: the fixed block of the Lyapunov matrix, with a row for each zero column of E and a column for
   * each zero row. Without it, three guesses are tried.
   */
  readonly Q4?: MatrixInput;
  /** For the static gain that removes impulses. */
  readonly seed?: number;
  /** For the LMI solver. */
  readonly maxIterations?: number;
  readonly onProgress?: OnProgress;
}

export interface EsprSynthesis extends RankEvidence {
  /** The controller u = K y, without E and of order rank E. */
  readonly model: DenseSystem;
  /** From w to z, with the states of the plant and then those of the controller. */
  readonly closedLoop: DenseSystem;
  /** The finite eigenvalues of the closed loop. */
  readonly poles: Complex[];
  /** That of `extendedPositiveRealness` for the closed loop: above 0, and at most 1. */
  readonly margin: number;
  /** The steps of the LMI solver. */
  readonly iterations: number;
}

/** One set of inequalities. Its controller acts on top of the static gain K. */
interface Attempt {
  readonly plant: PartitionedPlant;
  readonly Q4: DenseMatrix;
  readonly K: DenseMatrix;
}

/** Relative changes of the controller's feedthrough, for the rare one that makes an algebraic loop singular. */
const NUDGES = [0, 1e-1, 1e-2, 1e-3];

function readLoop(given: DenseSystem, options: EsprSynthesisOptions) {
  const split = (name: 'controls' | 'measurements', count: number, names?: readonly string[]) => {
    if (options[name] === undefined)
      throw new DsysError('INVALID_ARGUMENT', `${name} is missing: list the channels, by index or name.`);
    const chosen = readChannels(name, options[name], count, names);
    if (new Set(chosen).size < chosen.length)
      throw new DsysError('INVALID_ARGUMENT', `${name} lists a channel twice.`);
    return [chosen, range(0, count).filter((k) => !chosen.includes(k))];
  };
  const [u, w] = split('controls', given.inputs, given.inputNames);
  const [y, z] = split('measurements', given.outputs, given.outputNames);
  if (w.length !== z.length)
    throw new DsysError(
      'SIZE_MISMATCH',
      `A positive real loop is square, but controls and measurements leave ${w.length} inputs and ${z.length} outputs.`,
    );
  return { u, w, y, z };
}

/** The caller's Q4 in the coordinates of the scaled plant. */
function readQ4(
  input: MatrixInput,
  given: DenseSystem,
  { plant, left, right, gain }: ScaledPlant,
): DenseMatrix {
  const [n, r] = [given.states, plant.order];
  const occupied = occupancy(massMatrix(given));
  const [equations, variables] = [occupied.rows, occupied.cols].map((flags) =>
    range(0, n).filter((k) => !flags[k]),
  );
  if (equations.length !== n - r || variables.length !== n - r)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `Q4 refers to the zero rows and columns of E, so E must have ${n - r} of each. Apply svdForm first, or leave Q4 out.`,
    );
  const Q4 = readDense('Q4', input);
  requireShape('Q4', Q4, n - r, n - r, `E has ${n - r} zero rows`);
  invertibleLu(Q4, 'Q4');
  const placed = multiply(
    select(identity(n), undefined, variables),
    Q4,
    transpose(select(left, undefined, equations)),
  );
  return scale(1 / gain, block(solve(right, placed), r, n, r, n));
}

/** The controller that acts on y as the given one acts on y - D22 u, unless that loop is nearly singular. */
function aroundFeedthrough(controller: Realization, D22: DenseMatrix): Realization | undefined {
  try {
    const shifted = toDenseSystem(feedback(makeSystem(controller, { sampleTime: 0 }), D22), 'The controller');
    return shifted.E ? undefined : shifted;
  } catch (error) {
    if (hasCode(error, 'SINGULAR_PENCIL')) return undefined;
    throw error;
  }
}

function* controllers(solved: Realization, attempt: Attempt, scaled: ScaledPlant, random: Random) {
  const { D } = solved;
  for (const nudge of NUDGES) {
    const nudged = {
      ...solved,
      D: combine(1, D, nudge * (normBound(D) || 1), random.matrix(D.rows, D.cols)),
    };
    const inner = aroundFeedthrough(nudged, attempt.plant.D22);
    const whole = inner && aroundFeedthrough({ ...inner, D: add(inner.D, attempt.K) }, scaled.plant.D22);
    if (whole) yield controllerInGivenUnits(whole, scaled);
  }
}

/**
 * An ordinary dynamic controller u = K y for which the closed loop is admissible and ESPR from w to z. The plant is
 * in continuous time, and may be unstable or impulsive.
 *
 * Method: the inequalities of Chen, "Non-descriptor dynamic output feedback ESPR controller design for
 * continuous-time descriptor systems". By default a static gain first removes the impulses and the algebraic variables
 * are eliminated, which leaves nothing to guess. `extendedPositiveRealness` checks the closed loop.
 * Cost: O(r^6) for r = rank E, which is at most 53.
 * @throws INFEASIBLE, naming the obstacle; NO_CONVERGENCE if the inequalities stay undecided; ILL_CONDITIONED if the
 * closed loop fails the check; TOO_LARGE; UNSUPPORTED in discrete time.
 */
export function esprSynthesis(system: System, options: EsprSynthesisOptions): EsprSynthesis {
  const keys = [
    'controls',
    'measurements',
    'method',
    'Q4',
    'seed',
    'maxIterations',
    'onProgress',
    'rankTolerance',
  ] as const;
  checkOptions('esprSynthesis', options, keys);
  const { method = 'elimination', Q4, seed, maxIterations, onProgress, rankTolerance } = options;
  checkChoice('method', method, ['elimination', 'descriptor']);
  checkCount('seed', seed);
  checkCount('maxIterations', maxIterations, 1);
  if (Q4 !== undefined && method !== 'descriptor')
    throw new DsysError(
      'INVALID_ARGUMENT',
      "Q4 belongs to the method 'descriptor'. Name that method, or leave Q4 out.",
    );
  const given = continuousDenseSystem('esprSynthesis', system);
  const { u, w, y, z } = readLoop(given, options);
  const [judge, random] = [new RankJudge(rankTolerance, given.states), seededRandom(seed)];

  const scaled = scaledPlant(selectPorts(given, [...z, ...y], [...w, ...u]), w.length, judge);
  const { K, algebraic } = impulseRemovingGain(scaled.plant, judge, random);
  const standard = eliminated(scaled.plant, K);
  const checks = requireNoObstacle(standard, scaled.rate, rankTolerance);
  const unit = identity(algebraic.rows);
  const guesses =
    Q4 === undefined ? [negate(solve(algebraic, unit)), unit, negate(unit)] : [readQ4(Q4, given, scaled)];
  const isExact = method === 'elimination' || algebraic.rows === 0;
  const attempts: Attempt[] = isExact
    ? [{ plant: standard, Q4: zeros(0, 0), K }]
    : guesses.map((guess) => ({
        plant: { ...scaled.plant, D22: scale(0, standard.D22) },
        Q4: guess,
        K: scale(0, K),
      }));

  const names = (list: readonly string[] | undefined, channels: number[]) =>
    list && channels.map((k) => list[k]);
  const labels = {
    sampleTime: 0,
    inputNames: names(given.outputNames, y),
    outputNames: names(given.inputNames, u),
  };
  let iterations = 0;
  for (const attempt of attempts) {
    const solution = solveLmi(esprInequalities(attempt.plant, attempt.Q4), { maxIterations, onProgress });
    iterations += solution.iterations;
    if (!solution.feasible) continue;
    let failure: string | undefined;
    for (const controller of controllers(
      controllerFromLmi(attempt.plant, solution.values),
      attempt,
      scaled,
      random,
    )) {
      const model = makeSystem(controller, labels);
      const loop = feedback(given, model, { sign: 1, outputs: y, inputs: u });
      const closedLoop = toDenseSystem(selectChannels(loop, { outputs: z, inputs: w }), 'The closed loop');
      const verdict = extendedPositiveRealness(closedLoop, { rankTolerance });
      failure ??= verdict.reason ?? undefined;
      if (!verdict.holds) continue;
      const evidence = joinEvidence(judge.evidence(), checks, verdict);
      return {
        model,
        closedLoop,
        poles: poles(closedLoop, { rankTolerance }).finite,
        margin: verdict.margin ?? 1,
        iterations,
        ...evidence,
      };
    }
    throw new DsysError(
      'ILL_CONDITIONED',
      `The inequalities are solved, but rounding spoils the closed loop: ${failure ?? 'it has a singular algebraic loop'}. Reduce the plant first.`,
    );
  }
  throw new DsysError(
    'INFEASIBLE',
    isExact
      ? 'No controller makes the loop ESPR by a margin above rounding: the inequalities have no solution.'
      : `The inequalities have no solution for ${Q4 === undefined ? 'the Q4 that were tried' : 'this Q4'}. ` +
          "A controller may still exist: the method 'elimination' decides that.",
  );
}
