// Balanced truncation of periodic descriptor systems (Chu, Fan and Lin, "Projected generalized discrete-time periodic
// Lyapunov equations and balanced realization of periodic descriptor systems").
import { DsysError, warnIf, type Warning } from '../../../lib/errors.js';
import { gramianFactors } from '../../analysis/energy/gramian-factors.js';
import { hankelSingularValues } from '../../analysis/energy/hankel-values.js';
import { linfNorm } from '../../analysis/energy/norms.js';
import { checkCount, checkOptions, invalidArgument } from '../../arguments/checks.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import {
  blockDiagonal,
  columnRange,
  hstack,
  identity,
  range,
  rowRange,
  sum,
  zeros,
} from '../../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../../linalg/input.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { defaultRankTolerance, type RankDecision, type RankOptions } from '../../linalg/rank.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { differenceOfParts } from '../../systems/connect/assemble.js';
import { dss } from '../../systems/state-space/construct.js';
import { makeSystem, type DenseSystem } from '../../systems/state-space/system.js';
import { admissibleOrders, squareRoot, truncationBound } from '../balancing/square-root.js';
import { checkTarget, DEFAULT_RELATIVE_TOLERANCE, targetKeys, type ReductionTarget } from '../options.js';

/** E[k] x(k + 1) = A[k] x(k) + B[k] u(k), y(k) = C[k] x(k) + D[k] u(k), repeating. The sizes may vary with k. */
export interface PeriodicSystem<M = DenseMatrix> {
  readonly A: readonly M[];
  readonly B: readonly M[];
  readonly C: readonly M[];
  readonly D?: readonly M[] | undefined;
  readonly E?: readonly M[] | undefined;
}

export interface PeriodicOptions extends Omit<ReductionTarget, 'order'>, RankOptions {
  /** The number of dynamic states at each step, or one number for all. */
  readonly order?: number | readonly number[] | undefined;
}

export interface PeriodicReduction {
  readonly model: Required<PeriodicSystem>;
  /** The dynamic states at each step. */
  readonly orders: number[];
  /** One list for each step. */
  readonly hankelSingularValues: Float64Array[];
  /** On the largest gain in energy from the input to the error. */
  readonly errorBound: number;
  readonly measuredError: number | null;
  readonly stable: boolean;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

type Steps = Record<'A' | 'B' | 'C' | 'D' | 'E', DenseMatrix[]>;

function readSteps(given: PeriodicSystem<MatrixInput>): Steps {
  checkOptions('A periodic system', given, ['A', 'B', 'C', 'D', 'E']);
  const read = (name: keyof Steps) => {
    const list = given[name];
    if (!Array.isArray(list) || list.length === 0 || list.length !== given.A.length)
      throw invalidArgument(name, 'a list with one matrix for each step', list);
    return list.map((entry: MatrixInput, k) =>
      readDense(`${name}[${k}]`, entry, name === 'C' ? 'row' : 'column'),
    );
  };
  const [A, B, C] = [read('A'), read('B'), read('C')];
  const D = given.D ? read('D') : C.map(({ rows }, k) => zeros(rows, B[k].cols));
  const E = given.E ? read('E') : A.map(({ rows }) => identity(rows));
  A.forEach(({ rows, cols }, k) => {
    const reason = `A[${k}] is ${rows} x ${cols}`;
    requireShape(
      `E[${k}]`,
      E[k],
      rows,
      A[(k + 1) % A.length].cols,
      `${reason} and it acts on the next state`,
    );
    requireShape(`B[${k}]`, B[k], rows, B[k].cols, reason);
    requireShape(`C[${k}]`, C[k], C[k].rows, cols, reason);
    requireShape(`D[${k}]`, D[k], C[k].rows, B[k].cols, 'of the sizes of B and C');
  });
  return { A, B, C, D, E };
}

/** The time-invariant system with all steps side by side. It has the same gain, and block diagonal Gramians. */
function lifted({ A, B, C, D, E }: Steps): DenseSystem {
  const stacked = blockDiagonal(...E);
  const last = stacked.cols - A[0].cols;
  const [a, b, c, d] = [A, B, C, D].map((list) => blockDiagonal(...list));
  return dss({
    A: a,
    B: b,
    C: c,
    D: d,
    E: hstack(columnRange(stacked, last), columnRange(stacked, 0, last)),
    sampleTime: -1,
  }) as DenseSystem;
}

function chosenOrders(
  { order }: PeriodicOptions,
  steps: readonly ReturnType<typeof squareRoot>[],
  allowed: number,
): number[] {
  if (order !== undefined) {
    const wanted = Array.isArray(order) ? (order as number[]) : steps.map(() => order as number);
    if (wanted.length !== steps.length)
      throw new DsysError(
        'SIZE_MISMATCH',
        `order has ${wanted.length} entries, but the period is ${steps.length}.`,
      );
    wanted.forEach((count) => checkCount('order', count));
    return steps.map(({ orders }, k) => orders.findLast((count) => count <= wanted[k]) ?? 0);
  }
  const all = Float64Array.from(steps.flatMap(({ values }) => [...values]))
    .sort()
    .reverse();
  const count = admissibleOrders(all, 0).find((kept) => truncationBound(all, kept) <= allowed) ?? all.length;
  return steps.map(
    ({ values, orders }) => orders.findLast((kept) => kept === 0 || values[kept - 1] >= all[count - 1]) ?? 0,
  );
}

/**
 * Reduces a stable periodic discrete-time system of any index to a periodic one. The error is at most twice the sum
 * of the values that are left out, over all steps. The non-causal part is kept.
 *
 * Method: the Gramians of the cyclic lifting, then the square-root projection at each step. Cost: O((period n)^3).
 * @throws UNSTABLE, SINGULAR_PENCIL, SIZE_MISMATCH, INVALID_ARGUMENT
 */
export function periodicBalancedTruncation(
  system: PeriodicSystem<MatrixInput>,
  options: PeriodicOptions = {},
): PeriodicReduction {
  checkOptions('periodicBalancedTruncation', options, [...targetKeys, 'rankTolerance']);
  const { order, rankTolerance, verify = true } = options;
  checkTarget({ ...options, order: order === undefined ? undefined : 0 });
  const steps = readSteps(system);
  const { A, B, C, D, E } = steps;
  const full = lifted(steps);
  const { proper, improper, rankDecision, warnings } = gramianFactors(full, { rankTolerance });

  const [period, next] = [range(0, A.length), (k: number) => (k + 1) % A.length];
  const share = (factor: DenseMatrix, side: 'rows' | 'cols', k: number) => {
    const top = sum(A.slice(0, k).map((a) => a[side]));
    return rowRange(factor, top, top + A[k][side]);
  };
  const pair = (factors: typeof proper, equations: number, states: number) => ({
    controllability: share(factors.controllability, 'cols', states),
    observability: share(factors.observability, 'rows', equations),
  });
  const before = (k: number) => (k + A.length - 1) % A.length;
  const dynamic = period.map((k) => squareRoot(pair(proper, before(k), k), E[before(k)]));
  const allowed =
    order === undefined
      ? (options.tolerance ?? (options.relativeTolerance ?? DEFAULT_RELATIVE_TOLERANCE) * linfNorm(full).norm)
      : Infinity;
  const orders = chosenOrders(options, dynamic, allowed);
  const noise =
    (rankTolerance ?? defaultRankTolerance(full.states)) *
    frobeniusNorm(improper.controllability) *
    frobeniusNorm(transposeTimes(full.A, improper.observability));
  const inner = period
    .map((k) => squareRoot(pair(improper, k, k), A[k]))
    .map(({ values, bases }) => bases(values.filter((value) => value > noise).length));

  const kept = period.map((k) => dynamic[k].bases(orders[k]));
  const right = period.map((k) => hstack(kept[k].right, inner[k].right));
  const left = period.map((k) => hstack(kept[next(k)].left, inner[k].left));
  // The two parts are decoupled, and setting that exactly keeps rounding from adding poles.
  const decoupled = (M: DenseMatrix, k: number, state: number) =>
    blockDiagonal(
      transposeTimes(kept[next(k)].left, multiply(M, kept[state].right)),
      transposeTimes(inner[k].left, multiply(M, inner[state].right)),
    );
  const model = {
    A: period.map((k) => decoupled(A[k], k, k)),
    B: period.map((k) => transposeTimes(left[k], B[k])),
    C: period.map((k) => multiply(C[k], right[k])),
    D,
    E: period.map((k) => decoupled(E[k], k, next(k))),
  };

  const small = lifted(model);
  const errorBound = sum(dynamic.map(({ values }, k) => truncationBound(values, orders[k])));
  const measuredError = verify ? linfNorm(makeSystem(differenceOfParts(full, small), full)).norm : null;
  const missed = `The tolerance ${allowed} is below what rounding allows.`;
  warnings.push(...warnIf((measuredError ?? errorBound) > allowed, 'TOLERANCE_NOT_MET', missed));
  const isAdjusted = orders.some(
    (count, k) => count !== ((Array.isArray(order) ? order[k] : order) ?? count),
  );
  const adjusted = `The orders are ${orders.join(', ')}, so as not to part equal values or keep zero ones.`;
  warnings.push(...warnIf(isAdjusted, 'ORDER_ADJUSTED', adjusted));
  const stable = hankelSingularValues(small).unstableOrder === 0;
  return {
    model,
    orders,
    hankelSingularValues: dynamic.map(({ values }, k) => values.slice(0, A[k].cols)),
    errorBound,
    measuredError,
    stable,
    rankDecision,
    warnings,
  };
}
