// Chooses the order for a target. The same for every method and route, and whatever was asked before.
import type { OnProgress } from '../arguments/progress.js';
import { memoized } from '../linalg/once.js';
import type { Goal, Reducer } from './method.js';
import { DEFAULT_RELATIVE_TOLERANCE, type ReductionTarget } from './options.js';
import type { Assembly, Candidate, MeasuredError, Reduced } from './reduced.js';

/** A method on a problem. */
export interface Stage<Part> {
  readonly reducer: Reducer<Part>;
  readonly assembly: Assembly<Part>;
  /** The same on a surrogate that is fine enough for this goal, whose order is that of the whole model. */
  refined(goal: Goal, errorOn?: (stage: Stage<Part>) => number): Stage<Part>;
}

/** A candidate, with the order of the part that was asked of the reducer. */
export interface Choice<Part = unknown> {
  readonly stage: Stage<Part>;
  readonly partOrder: number;
  readonly candidate: Candidate;
}

/** How often, and by what factor, the order is raised when the measured error is above the tolerance. */
const [RETRIES, RETRY_GROWTH] = [3, 1.2];
/** A stable model is worth this many times the states of an unstable one, and so many more. */
const STABILITY_PRICE = { factor: 3, states: 10 };
/** The surrogate's distance counts against a tolerance up to this share. If it is more, only measuring can tell. */
const MOST_DISTANCE = 0.5;

function isBetter(a: Candidate, b: Candidate): boolean {
  return a.losesStability === b.losesStability ? a.estimateError() < b.estimateError() : b.losesStability;
}

function choose<Part>(stage: Stage<Part>, partOrder: number, isDraft = false): Choice<Part> {
  const { reducer, assembly } = stage;
  const parts = (isDraft && reducer.draft?.(partOrder)) || reducer.build(partOrder);
  const candidates = [parts].flat().map((reduced) => assembly.assemble(reduced as Reduced<Part>));
  return { stage, partOrder, candidate: candidates.reduce((a, b) => (isBetter(b, a) ? b : a)) };
}

/** Of the part orders that give one order of the model, as when two states make a coordinate, the highest. */
function ordersOf<Part>({ reducer: { orders }, assembly: { orderOf } }: Stage<Part>): number[] {
  return orders.filter((order, k) => k === orders.length - 1 || orderOf(orders[k + 1]) > orderOf(order));
}

/** The nearest order that the method can build, from below if there is one. */
function toOrder<Part>(start: Stage<Part>, order: number): Choice<Part> {
  const nearest = memoized((stage: Stage<Part>) => {
    const orders = ordersOf(stage);
    return choose(stage, orders.findLast((part) => stage.assembly.orderOf(part) <= order) ?? orders[0]);
  });
  return nearest(start.refined({ order }, (stage) => nearest(stage).candidate.estimateError()));
}

/** The first of `orders` that fits, by doubling steps and then bisection. The fit need not improve steadily. */
function firstFit(orders: readonly number[], fits: (order: number) => boolean): number | undefined {
  let [failed, place] = [-1, 0];
  for (; place < orders.length && !fits(orders[place]); place = Math.min(2 * place + 1, orders.length - 1)) {
    if (place === orders.length - 1) return undefined;
    failed = place;
  }
  while (place - failed > 1) {
    const middle = Math.floor((failed + place) / 2);
    if (fits(orders[middle])) place = middle;
    else failed = middle;
  }
  return orders[place];
}

/** By trial: the least order that is accurate, or a somewhat higher one that is stable too; else the most accurate. */
function searchOrder<Part>(stage: Stage<Part>, tolerance: number): Choice<Part> {
  const { reducer, assembly } = stage;
  const allowed = tolerance - Math.min(assembly.distance(), MOST_DISTANCE * tolerance);
  const [least, most] = assembly.searchRange(tolerance);
  const orders = ordersOf(stage).filter((order, k) => k === 0 || order <= most);
  const mayFit = (order: number) => order >= least || order === orders[orders.length - 1];
  const tried: Choice<Part>[] = [];
  const built = memoized((order: number) => choose(stage, order));
  const drafted = memoized((order: number) => {
    tried.push(reducer.draft ? choose(stage, order, true) : built(order));
    return tried[tried.length - 1];
  });
  const errorOf = ({ candidate }: Choice<Part>) => candidate.estimateError();
  const isSound = (choice: Choice<Part>) => errorOf(choice) <= allowed && !choice.candidate.losesStability;

  const accurate = firstFit(orders, (order) => mayFit(order) && errorOf(drafted(order)) <= allowed);
  if (accurate === undefined)
    return built(tried.reduce((a, b) => (errorOf(b) < errorOf(a) ? b : a)).partOrder);
  const limit = STABILITY_PRICE.factor * accurate + STABILITY_PRICE.states;
  const higher = orders.filter((order) => order >= accurate && order <= limit);
  return built(firstFit(higher, (order) => isSound(drafted(order)) && isSound(built(order))) ?? accurate);
}

function toTolerance<Part>(start: Stage<Part>, tolerance: number): Choice<Part> {
  const stage = start.refined({ tolerance });
  const [orders, { bound }] = [ordersOf(stage), stage.reducer];
  if (!bound) return searchOrder(stage, tolerance);
  const allowed = tolerance - stage.assembly.distance();
  const within = (limit: number) =>
    orders.find((order) => bound(order) <= limit) ?? orders[orders.length - 1];
  const first = choose(stage, within(allowed));
  // The bound that is reported includes rounding. If that takes more than its share, only measuring can tell.
  const rounding = first.candidate.rounding?.(false) ?? 0;
  const order = rounding <= MOST_DISTANCE * allowed ? within(allowed - rounding) : first.partOrder;
  return order === first.partOrder ? first : choose(stage, order);
}

/** Measures the error, and raises the order while that brings it nearer to a tolerance that was missed. */
function withMeasuredError<Part>(
  first: Choice<Part>,
  tolerance: number,
): Choice<Part> & { measured: MeasuredError } {
  let best = { ...first, measured: first.candidate.measureError() };
  for (let retry = 0; retry < RETRIES && best.measured.error > tolerance; retry++) {
    const { stage, candidate } = best;
    const orders = stage.reducer.orders.map(stage.assembly.orderOf);
    const wanted = Math.floor(RETRY_GROWTH * candidate.order) + 1;
    const next = toOrder(stage, orders.find((order) => order >= wanted) ?? wanted);
    if (next.candidate.order <= candidate.order) break;
    const measured = next.candidate.measureError();
    if (!(measured.error < best.measured.error)) break;
    best = { ...next, measured };
  }
  return best;
}

/** The model for a target. `order` is the one that was asked for, and otherwise `tolerance` is finite. */
export interface Outcome extends Choice {
  readonly order: number | undefined;
  readonly tolerance: number;
  /** Without verification there is none. */
  readonly measured?: MeasuredError;
}

export function planFor(start: Stage<unknown>, target: ReductionTarget, onProgress?: OnProgress): Outcome {
  const { order, verify = true, relativeTolerance = DEFAULT_RELATIVE_TOLERANCE } = target;
  onProgress?.({ stage: 'Building the reduced model' });
  const isSettled =
    start.reducer.isOrderFixed && (order ?? target.tolerance ?? target.relativeTolerance) === undefined;
  const hasOrder = order !== undefined || isSettled;
  const tolerance = hasOrder ? Infinity : (target.tolerance ?? relativeTolerance * start.assembly.peakGain());
  const first = hasOrder ? toOrder(start, order ?? 0) : toTolerance(start, tolerance);
  if (verify) onProgress?.({ stage: 'Measuring the error' });
  return { ...(verify ? withMeasuredError(first, tolerance) : first), order, tolerance };
}
