// Strict linear matrix inequalities: first a feasible point or a proof that there is none, then the least cost.
import { DsysError } from '../../../lib/errors.js';
import { checkCount, checkOptions, checkPositive } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { negate, scale, scaleBy } from '../../linalg/arithmetic.js';
import { diagonalOf, identity, sum, zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { leastEigenvalue } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { centralPath, type Iterate } from './interior-point.js';
import { homogenized, valueAt, withTerm, type Inequality } from './operator.js';
import { readProblem, variableValue, type LmiProblem, type Program } from './problem.js';
import { findLmiScaling, scaleProgram } from './scaling.js';

export interface LmiOptions {
  /**
   * The search gives up, as infeasible, once it has proved that no margin exceeds this. By default it aims at 1e-9,
   * which is about what rounding allows, and settles for up to 1e-7 where rounding stops it earlier.
   */
  readonly tolerance?: number;
  /** The relative accuracy of a minimized objective. Default 1e-7. */
  readonly relativeTolerance?: number;
  /** Default 200, for all phases together. */
  readonly maxIterations?: number;
  readonly onProgress?: OnProgress;
}

export interface LmiSolution<Name extends string = string> {
  readonly feasible: true;
  /** A scalar is a 1 x 1 matrix. */
  readonly values: Record<Name, DenseMatrix>;
  /** The least eigenvalue of any constraint, after scaling and relative to the size of the solution. */
  readonly margin: number;
  /** The cost at `values`, or `null` without `minimize`. */
  readonly objective: number | null;
  readonly iterations: number;
}

export interface LmiInfeasibility {
  readonly feasible: false;
  /** No point has a larger margin than this. */
  readonly marginBound: number;
  /**
   * A positive semidefinite Z_k for each constraint F_k > 0 (a negative one counts as -F_k > 0). Within the
   * tolerance, the sum of trace(Z_k F_k) does not depend on the variables and is not positive.
   */
  readonly certificate: DenseMatrix[];
  readonly iterations: number;
}

const MAX_ITERATIONS = 200;
/** Bounds on the scaled unknowns of a minimization, relative to the first feasible point, tried in turn. */
const RADII = [1e3, 1e6, 1e9];

/**
 * The optimum may be zero, so errors are relative to no less than a part of the data. The first part is enough, but
 * uneven units can make a true optimum smaller, so the steps go on to the second while rounding lets them.
 */
const FLOORS = [1e-4, 1e-12];

const leastMargin = ({ inequalities }: Program, x: Float64Array) =>
  Math.min(...inequalities.map((inequality) => leastEigenvalue(valueAt(inequality, x))));

const absoluteSum = (values: Float64Array) => sum(values.map(Math.abs));

function undecided(bound: number): DsysError {
  return new DsysError(
    'NO_CONVERGENCE',
    'Rounding stopped the search before the matrix inequalities were solved or refuted: their margin is at most ' +
      `${bound.toExponential(1)}. Raise tolerance above that to count them as infeasible.`,
  );
}

/** Counts the steps of all phases against one limit. */
class Budget {
  iterations = 0;

  constructor(private readonly options: LmiOptions) {}

  get isSpent(): boolean {
    return this.iterations >= (this.options.maxIterations ?? MAX_ITERATIONS);
  }

  *follow(stage: string, path: Iterable<Iterate>): Generator<Iterate> {
    const { maxIterations = MAX_ITERATIONS, onProgress } = this.options;
    for (const iterate of path) {
      yield iterate;
      if (this.iterations++ === maxIterations)
        throw new DsysError(
          'NO_CONVERGENCE',
          `The matrix inequalities were not settled in ${maxIterations} steps. Raise maxIterations.`,
        );
      onProgress?.({ stage });
    }
  }
}

/**
 * Maximizes t subject to tau F_0 + sum y_i F_i >= t I, tau >= t, and |y_i|, tau <= 1. The optimum is positive exactly
 * if x = y / tau is strictly feasible for some y, so no bound on x has to be guessed.
 */
function searchMargin({ inequalities, unknowns }: Program, tolerance: number, budget: Budget) {
  const [tau, t] = [unknowns, unknowns + 1];
  const positiveTau: Inequality = { constant: identity(1), G: zeros(1, 0), dyads: [] };
  const lifted = [...inequalities, positiveTau].map((inequality) =>
    withTerm(homogenized(inequality, tau), t, negate(identity(inequality.G.rows))),
  );
  const along = (size: number) => new Float64Array(unknowns + 2).fill(size, t);
  let best = {
    point: undefined as Float64Array | undefined,
    bound: Infinity,
    certificate: [] as DenseMatrix[],
  };
  const path = centralPath(lifted, along(-1), along(-0.5), 1);
  for (const { x, Z, adjoint } of budget.follow('Searching for a feasible point', path)) {
    const trace = sum(Z.map((multiplier) => sum(diagonalOf(multiplier))));
    const bound = absoluteSum(adjoint.subarray(0, t)) / trace;
    if (bound < best.bound)
      best = {
        ...best,
        bound,
        certificate: Z.slice(0, -1).map((multiplier) => scale(1 / trace, multiplier)),
      };
    if (x[t] > tolerance / 100) best.point = x.slice(0, tau).map((value) => value / x[tau]);
    if (best.bound <= tolerance || x[t] >= best.bound / 2) break;
  }
  return best;
}

function minimizeCost(program: Program, start: Float64Array, relativeTolerance: number, budget: Budget) {
  const given = program.cost ?? new Float64Array(0);
  const largest = maxAbs(given);
  if (largest === 0) return start;
  const cost = given.map((weight) => weight / largest);
  const size = Math.max(1, maxAbs(start));
  let reached = Infinity;
  for (const radius of RADII) {
    const path = centralPath(program.inequalities, cost, start, radius * size);
    let pressed = false;
    let adequate: Float64Array | undefined;
    for (const { x, gap, adjoint } of budget.follow('Minimizing the objective', path)) {
      const objective = Math.abs(sum(cost.map((weight, k) => weight * x[k])));
      const excess = Math.max(1, maxAbs(x)) * absoluteSum(adjoint.map((value, k) => value - cost[k]));
      const [error, strictError] = FLOORS.map((floor) => (gap + excess) / Math.max(objective, floor));
      if (adequate && !(error < 0.9 * reached && leastMargin(program, x) > 0)) break;
      if (strictError <= relativeTolerance) return x;
      if (error <= relativeTolerance) adequate = x;
      if (adequate && budget.isSpent) break;
      reached = Math.min(reached, error);
      pressed = maxAbs(x) > 0.999 * radius * size;
      if (pressed && gap < 1e-3 * excess) break;
    }
    if (adequate) return adequate;
    if (!pressed)
      throw new DsysError(
        'NO_CONVERGENCE',
        `The inequalities are feasible, but rounding stopped the minimization at a relative accuracy of ` +
          `${reached.toExponential(1)}. Raise relativeTolerance.`,
      );
  }
  throw new DsysError(
    'NO_CONVERGENCE',
    'The inequalities are feasible, but the objective keeps falling as the variables grow. Bound the variables.',
  );
}

/**
 * Finds variables that make every constraint strictly definite, and with `minimize` the least linear objective.
 * Without an objective, the solution has at least half of the largest possible margin.
 *
 * Method: a primal-dual interior-point method on equilibrated data. A solution is checked by the eigenvalues of the
 * constraints. Infeasibility is reported only with a dual certificate, and only after a second scaling that does not
 * depend on the units has found no solution either.
 * Cost: N^3 / 3 for each of 10 to 60 steps, with N scalar unknowns, at most 6000.
 * @throws NO_CONVERGENCE if the problem stays undecided or the objective is unbounded; TOO_LARGE; INVALID_ARGUMENT
 * for a constraint that is not symmetric; SIZE_MISMATCH.
 */
export function solveLmi<Name extends string>(
  problem: LmiProblem<Name>,
  options: LmiOptions = {},
): LmiSolution<Name> | LmiInfeasibility {
  checkOptions('solveLmi', options, ['tolerance', 'relativeTolerance', 'maxIterations', 'onProgress']);
  const { tolerance = 1e-9, relativeTolerance = 1e-7 } = options;
  checkPositive('tolerance', tolerance);
  checkPositive('relativeTolerance', relativeTolerance);
  checkCount('maxIterations', options.maxIterations, 1);
  const program = readProblem(problem);
  const budget = new Budget(options);

  let refutation = { marginBound: -1, certificate: [] as DenseMatrix[] };
  for (const units of ['given', 'fitted'] as const) {
    const scaling = findLmiScaling(program, units);
    const scaled = scaleProgram(program, scaling);
    const { point, bound, certificate } = searchMargin(scaled, tolerance, budget);
    if (point) {
      const x = minimizeCost(scaled, point, relativeTolerance, budget);
      const least = leastMargin(scaled, x);
      if (!(least > 0)) throw undecided(bound);
      const solution = x.map((value, k) => value * scaling.unknowns[k]);
      const values = [...program.slots].map(([name, slot]) => [name, variableValue(slot, solution)]);
      return {
        feasible: true,
        values: Object.fromEntries(values),
        margin: least / Math.max(1, maxAbs(x)),
        objective: program.cost ? sum(program.cost.map((weight, k) => weight * solution[k])) : null,
        iterations: budget.iterations,
      };
    }
    if (bound > refutation.marginBound)
      refutation = {
        marginBound: bound,
        certificate: certificate.map((Z, k) => scaleBy(scaling.rows[k], Z, scaling.rows[k])),
      };
  }
  if (refutation.marginBound <= (options.tolerance ?? 100 * tolerance))
    return { feasible: false, ...refutation, iterations: budget.iterations };
  throw undecided(refutation.marginBound);
}
