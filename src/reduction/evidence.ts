// The result of a reduction, with its evidence and its warnings. The same for every method and route.
import type { Warning } from '../../lib/errors.js';
import { rankEvidence } from '../linalg/rank.js';
import type { System } from '../systems/any-system.js';
import type { Outcome } from './planner.js';
import type { Candidate } from './reduced.js';
import type { Reduction } from './result.js';

const short = (value: number): string => value.toExponential(2);

function orderWarnings({ stage, partOrder, candidate, order: wanted }: Outcome): Warning[] {
  const [{ reducer, assembly }, { order, shortfall }] = [stage, candidate];
  if (wanted === undefined || order === wanted) return [];
  const isShort = order < assembly.orderOf(partOrder);
  const reason =
    (wanted < order && order === assembly.unstableOrder && 'the unstable poles are kept') ||
    (wanted < order && 'the method has to keep that many states') ||
    (isShort && shortfall) ||
    (reducer.isOrderFixed && 'the options have chosen the states') ||
    ((isShort || partOrder === reducer.orders.at(-1)) &&
      'more states would add nothing that the method can resolve') ||
    'a cut there would part equal values or a pair of poles';
  return [{ code: 'ORDER_ADJUSTED', message: `The order is ${order}, not ${wanted}, because ${reason}.` }];
}

function shortcomings(result: Omit<Reduction<System>, 'warnings'>, outcome: Outcome): Warning[] {
  const { errorBound, errorBoundKind, measuredError, order, unstableOrder } = result;
  const { candidate, stage, tolerance } = outcome;
  const warnings: Warning[] = [];
  if (tolerance < Infinity) {
    const expected = () =>
      (stage.reducer.bound ? errorBound : null) ?? candidate.estimateError() + stage.assembly.distance();
    const known = measuredError ?? expected();
    const figure = `${measuredError === null ? 'the error may be' : 'the measured error is'} ${short(known)}`;
    const message = `The tolerance ${short(tolerance)} was not met: at order ${order}, the best that was found, ${figure}.`;
    if (!(known <= tolerance)) warnings.push({ code: 'TOLERANCE_NOT_MET', message });
  }
  if (errorBound !== null && measuredError !== null && measuredError > errorBound) {
    const cause =
      errorBoundKind === 'proved'
        ? 'Rounding in this model outweighs the truncation'
        : 'The bound is an estimate';
    const message = `The measured error ${short(measuredError)} is above the bound ${short(errorBound)}. ${cause}: go by the measured error.`;
    warnings.push({ code: 'BOUND_EXCEEDED', message });
  }
  const doubt = outcome.measured?.doubt ?? 0;
  if (doubt > 2 * Math.max(errorBound ?? 0, measuredError ?? 0)) {
    const message = `The result differs from the original by ${short(doubt)} at a frequency where rounding of the original's entries moves its response as much. The error is not known any better than that. Give the model in a better conditioned form, such as its zeros and poles.`;
    warnings.push({ code: 'ILL_CONDITIONED', message });
  }
  if (candidate.losesStability) {
    const message = `The reduced model has ${unstableOrder} poles that are not stable, and the original ${stage.assembly.unstableOrder}. Try another order or method.`;
    warnings.push({ code: 'STABILITY_LOST', message });
  }
  for (const [property, holds] of Object.entries(result.verified))
    if (holds === false && property !== 'stability') {
      const message = `The method promises ${property}, but the result fails that test. Try another order.`;
      warnings.push({ code: 'PROPERTY_LOST', message });
    }
  return warnings;
}

function errorBoundOf({ stage, partOrder, candidate, measured }: Outcome): number | null {
  const own = candidate.bound ?? stage.reducer.bound?.(partOrder);
  if (own === undefined) return null;
  const bound = own + stage.assembly.distance() + (candidate.rounding?.(false) ?? 0);
  if (!measured || measured.error <= bound) return bound;
  // Where the truncation is slight or attains its bound, rounding shows. The measurement says how much of its reach is real.
  const reach = candidate.rounding?.(true) ?? 0;
  return measured.error - measured.rounding <= bound + reach
    ? measured.error + Math.min(reach, measured.error)
    : bound;
}

export function resultOf(method: string, outcome: Outcome): Reduction<System> {
  const { stage, candidate, measured } = outcome;
  const { reducer, assembly } = stage;
  const { model, order, unstableOrder, stable, checks = {} } = candidate;
  const [errorBound, remarks] = [errorBoundOf(outcome), assembly.remarks()];
  const ranks = rankEvidence(assembly.rankDecisions);
  const result = {
    model,
    method: reducer.method ?? method,
    order,
    unstableOrder,
    errorMeasure: assembly.errorMeasure,
    errorBound,
    errorBoundKind: errorBound === null ? null : assembly.isExact() ? 'proved' : 'estimated',
    measuredError: measured?.error ?? null,
    ownBound: candidate.ownBound?.(measured !== undefined) ?? null,
    hankelSingularValues: reducer.values?.slice() ?? null,
    stable,
    verified: Object.fromEntries(
      Object.entries(checks).map(([name, holds]) => [name, measured ? holds(model) : null]),
    ),
    rankDecision: ranks.rankDecision,
    notes: [remarks, candidate].flatMap(({ notes = [] }) => notes),
  } as const;
  const warnings = [
    ...[remarks, reducer, ranks].flatMap(({ warnings = [] }) => warnings),
    ...orderWarnings(outcome),
    ...[candidate, measured ?? {}].flatMap(({ warnings = [] }: Pick<Candidate, 'warnings'>) => warnings),
    ...shortcomings(result, outcome),
  ];
  return { ...result, warnings };
}
