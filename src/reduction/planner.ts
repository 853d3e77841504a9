// Chooses the order for a target, and gathers the evidence for the result. The same for every method.
import type { Warning } from '../../lib/errors.js';
import type { OnProgress } from '../arguments/progress.js';
import { narrowest, rankWarnings } from '../linalg/rank.js';
import { DEFAULT_RELATIVE_TOLERANCE, type ReductionTarget } from './options.js';
import type { Candidate, Reducer } from './reducer.js';
import type { PromisedProperty, Reduction } from './result.js';

/** How often a higher order is tried when the measured error is above the tolerance. */
const RETRIES = 3;

const short = (value: number): string => value.toExponential(2);

/** The nearest order that the method can build, from below if there is one. */
function fitOrder(
  { orders, unstableOrder }: Reducer<unknown>,
  wanted: number,
): { order: number; warnings: Warning[] } {
  const order = orders.findLast((candidate) => candidate <= wanted) ?? orders[0];
  if (order === wanted) return { order, warnings: [] };
  let reason = 'a cut there would part equal values or a pair of poles';
  if (order === orders.at(-1) && wanted > order)
    reason = 'more states would add nothing that the method can resolve';
  if (wanted < order)
    reason =
      order === unstableOrder ? 'the unstable poles are kept' : 'the method has to keep that many states';
  return {
    order,
    warnings: [
      { code: 'ORDER_ADJUSTED', message: `The order is ${order}, not ${wanted}, because ${reason}.` },
    ],
  };
}

/** Doubles the order until the error is small enough, then bisects. The error need not fall steadily. */
export function searchOrder<Model>(
  reducer: Pick<Reducer<Model>, 'orders' | 'build'>,
  tolerance: number,
): Candidate<Model> {
  const { orders } = reducer;
  const attempt = (place: number) => {
    const candidate = reducer.build(orders[place]);
    return { candidate, error: candidate.estimateError?.() ?? candidate.measureError() };
  };
  let [failed, place, best] = [-1, 0, attempt(0)];
  while (!(best.error <= tolerance) && place < orders.length - 1) {
    [failed, place] = [place, Math.min(2 * place + 1, orders.length - 1)];
    const next = attempt(place);
    if (!(next.error > best.error)) best = next;
  }
  while (best.error <= tolerance && place - failed > 1) {
    const middle = Math.floor((failed + place) / 2);
    const next = attempt(middle);
    if (next.error <= tolerance) [place, best] = [middle, next];
    else failed = middle;
  }
  return best.candidate;
}

function toTolerance<Model>(reducer: Reducer<Model>, tolerance: number): Candidate<Model> {
  const { orders, bound } = reducer;
  if (reducer.buildToTolerance) return reducer.buildToTolerance(tolerance);
  if (!bound) return searchOrder(reducer, tolerance);
  return reducer.build(orders.find((order) => bound(order) <= tolerance) ?? orders[orders.length - 1]);
}

/** Measures the error, and raises the order while that brings it nearer to a tolerance that was missed. */
function measured<Model>(reducer: Reducer<Model>, first: Candidate<Model>, tolerance = Infinity) {
  let best = { candidate: first, error: first.measureError() };
  for (let retry = 0; retry < RETRIES && best.error > tolerance; retry++) {
    const { order } = best.candidate;
    const higher = reducer.orders.filter((other) => other > order);
    if (higher.length === 0) break;
    const candidate = reducer.build(higher.find((other) => other > 1.2 * order) ?? higher[higher.length - 1]);
    const error = candidate.measureError();
    if (!(error < best.error)) break;
    best = { candidate, error };
  }
  return best;
}

function shortcomings(
  result: Omit<Reduction<unknown>, 'warnings'>,
  tolerance: number,
  known: number | null,
  wasStable: boolean,
): Warning[] {
  const { errorBound, errorBoundKind, measuredError, order } = result;
  const warnings: Warning[] = [];
  if (known !== null && !(known <= tolerance)) {
    const figure = `${measuredError === null ? 'the error may be' : 'the measured error is'} ${short(known)}`;
    const message = `The tolerance ${short(tolerance)} was not met: at order ${order}, the best that was found, ${figure}.`;
    warnings.push({ code: 'TOLERANCE_NOT_MET', message });
  }
  if (errorBound !== null && measuredError !== null && measuredError > errorBound) {
    const cause =
      errorBoundKind === 'proved'
        ? 'Rounding in this model outweighs the truncation'
        : 'The bound is an estimate';
    const message = `The measured error ${short(measuredError)} is above the bound ${short(errorBound)}. ${cause}: go by the measured error.`;
    warnings.push({ code: 'BOUND_EXCEEDED', message });
  }
  for (const [property, holds] of Object.entries(result.verified))
    if (holds === false) {
      const message = `The method promises ${property}, but the result fails that test. Try another order.`;
      warnings.push({ code: property === 'stability' ? 'STABILITY_LOST' : 'PROPERTY_LOST', message });
    }
  if (result.stable === false && wasStable && result.verified.stability !== false)
    warnings.push({
      code: 'STABILITY_LOST',
      message: 'The reduced model is not stable. Try another order or method.',
    });
  return warnings;
}

export function reduceTo<Model>(
  reducer: Reducer<Model>,
  method: string,
  target: ReductionTarget,
  onProgress?: OnProgress,
): Reduction<Model> {
  const { verify = true, relativeTolerance = DEFAULT_RELATIVE_TOLERANCE } = target;
  onProgress?.({ stage: 'Building the reduced model' });
  const isSettled =
    reducer.isOrderFixed && target.tolerance === undefined && target.relativeTolerance === undefined;
  const wanted = target.order ?? (isSettled ? reducer.orders[0] : undefined);
  const fitted = wanted === undefined ? undefined : fitOrder(reducer, wanted);
  const tolerance = fitted ? Infinity : (target.tolerance ?? relativeTolerance * reducer.peakGain());
  const first = fitted ? reducer.build(fitted.order) : toTolerance(reducer, tolerance);

  if (verify) onProgress?.({ stage: 'Measuring the error' });
  const { candidate, error: measuredError } = verify
    ? measured(reducer, first, tolerance)
    : { candidate: first, error: null };
  const { model, order, stable, checks = {} } = candidate;
  const errorBound = candidate.errorBound ?? reducer.bound?.(order) ?? null;
  const promised = Object.keys(checks) as PromisedProperty[];
  const result = {
    model,
    method,
    order,
    unstableOrder: candidate.unstableOrder ?? reducer.unstableOrder,
    errorMeasure: reducer.errorMeasure ?? 'absolute',
    errorBound,
    errorBoundKind: errorBound === null ? null : (reducer.boundKind ?? 'proved'),
    measuredError,
    ownBound: candidate.ownBound?.(verify) ?? null,
    hankelSingularValues: reducer.hankelSingularValues?.slice() ?? null,
    stable,
    verified: Object.fromEntries(promised.map((name) => [name, verify ? (checks[name]?.() ?? null) : null])),
    rankDecision: narrowest(reducer.rankDecisions),
    notes: [...(candidate.notes ?? [])],
  };
  const known = fitted
    ? null
    : (measuredError ?? reducer.bound?.(order) ?? candidate.estimateError?.() ?? candidate.measureError());
  const warnings = [
    ...(reducer.warnings ?? []),
    ...rankWarnings(reducer.rankDecisions),
    ...(fitted?.warnings ?? []),
    ...(candidate.warnings ?? []),
    ...shortcomings(result, tolerance, known, reducer.unstableOrder === 0),
  ];
  return { ...result, warnings };
}
