// Modal truncation: it keeps the most dominant blocks of poles, or those that the caller names.
import type { Complex } from '../../../lib/matrix-types.js';
import { blocksHolding, type PoleList } from '../../analysis/structure/modal-form.js';
import {
  checkedOption,
  choiceOption,
  functionOption,
  withDefault,
  type Settings,
} from '../../arguments/option-table.js';
import { refusal } from '../../arguments/wording.js';
import {
  add,
  multiply,
  reciprocals,
  scaleColumns,
  subtract,
  timesTranspose,
} from '../../linalg/arithmetic.js';
import { identity, zeros } from '../../linalg/dense.js';
import { readComplexList } from '../../linalg/input.js';
import { columnNorms } from '../../linalg/norms.js';
import { defaultRankTolerance } from '../../linalg/rank.js';
import { svd } from '../../linalg/svd.js';
import { eigenvalues } from '../../pencil/schur.js';
import { differenceOfParts, staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { hasDcGain, steadyGain } from '../balancing/residualization.js';
import { truncationBound } from '../balancing/square-root.js';
import { errorPeaks } from '../measure.js';
import { firstOrderMethod, type Goal, type Reducer } from '../method.js';
import { pointsOption } from '../options.js';
import type { Problem } from '../problem/problem.js';
import type { Reduced } from '../reduced.js';
import {
  blockOptions,
  distanceFrom,
  dominance,
  LEADING_VALUES,
  pending,
  valuesOf,
  type BalancedBlock,
  type ModalBlocks,
} from './blocks.js';
import { blockSource, incompleteSearch } from './mode-search.js';

const options = {
  keep: checkedOption<PoleList>('the poles to keep', 'numbers', readComplexList),
  region: functionOption<(pole: Complex) => boolean>('a test for the poles to keep'),
  points: pointsOption('keep the poles nearest to these, not the dominant ones'),
  variant: withDefault(
    choiceOption('what makes up for the modes left out', ['truncate', 'match-dc', 'correct-output']),
    'truncate',
  ),
  ...blockOptions,
};
type ModalSettings = Settings<typeof options>;

/** Changes C as little as possible so that the DC gain is `gain`. */
function withCorrectedOutput(kept: Realization, gain: Realization['D'], discrete: boolean): Realization {
  const n = kept.A.rows;
  const states = steadyGain({ ...kept, C: identity(n), D: zeros(n, gain.cols) }, discrete);
  const units = columnNorms(states).map((size) => 1 / (size || 1));
  const { U, values, V } = svd(scaleColumns(states, units));
  if (!(values[gain.cols - 1] > defaultRankTolerance(n)))
    throw refusal(
      'SINGULAR_MATRIX',
      (spell) =>
        `The steady states of the ${n} kept modes do not tell the ${gain.cols} inputs apart, so no C matches the DC gain. Keep more modes, or use ${spell('variant', 'match-dc')}.`,
    );
  const missing = scaleColumns(subtract(gain, steadyGain(kept, discrete)), units);
  const change = timesTranspose(multiply(missing, scaleColumns(V, reciprocals(values))), U);
  return { ...kept, C: add(kept.C, change) };
}

/** The blocks in the order in which they are kept; how many the caller has chosen; and how many are sure of their place. */
function ranking(found: ModalBlocks, problem: Problem, { keep, region, points }: ModalSettings) {
  const { blocks, threshold, radius } = found;
  if (keep ?? region) {
    const others = eigenvalues(problem.kept.unstable).map((pole) => ({ poles: [pole] }));
    const places = keep && blocksHolding('keep', keep, [...blocks, ...others]);
    const chosen = blocks.filter(
      ({ poles }, place) => places?.includes(place) ?? poles.some((pole) => region?.(pole)),
    );
    return {
      ranked: [...chosen, ...blocks.filter((block) => !chosen.includes(block))],
      chosen: chosen.length,
      sure: Infinity,
    };
  }
  const [scoreOf, least] = points
    ? [(block: BalancedBlock) => -distanceFrom(points, block), -radius]
    : [dominance, threshold];
  const ranked = blocks.toSorted((a, b) => scoreOf(b) - scoreOf(a));
  // Equally distant blocks, such as the copies of a pole, have no order among them.
  return {
    ranked,
    sure:
      least === 0 && !points
        ? Infinity
        : ranked.filter((block) => scoreOf(block) > least + 1e-9 * Math.abs(least)).length,
  };
}

function reducerOn(found: ModalBlocks, problem: Problem, settings: ModalSettings) {
  const [{ discrete, D }, { variant }] = [problem, settings];
  const { ranked, chosen, sure } = ranking(found, problem, settings);
  const ends = [0];
  for (const { A } of ranked) ends.push(ends[ends.length - 1] + A.rows);
  const [values, sureOrder] = [valuesOf(ranked), ends[sure] ?? Infinity];
  const least = variant === 'correct-output' ? Math.min(D.cols, ends[ranked.length]) : 0;
  // A block's gain is at most twice the sum of its values; matching its DC gain adds at most as much again.
  const boundOf = (order: number) => truncationBound(values, order) + found.lacking;

  function build(order: number): Reduced {
    const kept = sumOfParts(staticGain(D), ...ranked.slice(0, ends.indexOf(order)));
    const remarks = { notes: found.notes, warnings: order > sureOrder ? [incompleteSearch(found)] : [] };
    if (variant === 'truncate') return { part: kept, bound: boundOf(order), ...remarks };
    const gain = problem.dcGain();
    let part = kept;
    if (order < problem.stableStates)
      part =
        variant === 'match-dc'
          ? { ...kept, D: add(D, subtract(gain, steadyGain(kept, discrete))) }
          : withCorrectedOutput(kept, gain, discrete);
    const bound = variant === 'match-dc' ? 2 * boundOf(order) + problem.provenance().distance : undefined;
    return {
      part,
      bound,
      checks: { dcGain: () => hasDcGain(part, gain, problem.proper(), discrete) },
      ...remarks,
    };
  }
  const reducer: Reducer = {
    values: (sure < ranked.length && !settings.points ? values.subarray(0, sureOrder) : values)
      .toSorted()
      .reverse(),
    orders: chosen === undefined ? ends.filter((order) => order >= least) : [ends[chosen]],
    isOrderFixed: chosen !== undefined,
    keepsStability: true,
    warnings: found.warnings,
    build,
  };
  return { reducer, sureOrder, ends };
}

export const modalTruncation = firstOrderMethod({
  name: 'modal',
  options,
  uses: 'matrices',
  check(_, settings) {
    const given = (['keep', 'region', 'points'] as const).filter((name) => settings[name]);
    if (given.length > 1)
      throw refusal(
        'INVALID_ARGUMENT',
        (spell) => `Give only one of ${given.map((name) => spell(name)).join(' and ')}.`,
      );
  },
  prepare(problem, settings) {
    const blocksFor = blockSource(problem, settings);
    const isOrderFixed = (settings.keep ?? settings.region) !== undefined;
    function isEnough(found: ModalBlocks, { tolerance, order = LEADING_VALUES }: Goal): boolean {
      if (isOrderFixed) return settings.keep !== undefined;
      const { reducer, sureOrder, ends } = reducerOn(found, problem, settings);
      const most = Math.min(sureOrder, ends[ends.length - 1]);
      if (tolerance === undefined) return most >= Math.max(order, reducer.orders[0] ?? Infinity);
      const part = sumOfParts(
        staticGain(problem.D),
        ...ranking(found, problem, settings).ranked.slice(0, ends.indexOf(most)),
      );
      const error = errorPeaks(differenceOfParts(problem.proper(), part), problem.discrete, false)[0].gain;
      return (settings.variant === 'truncate' ? 1 : 2) * error + problem.provenance().distance <= tolerance;
    }
    const refined = (goal: Goal) =>
      reducerOn(
        blocksFor((found) => isEnough(found, goal)),
        problem,
        settings,
      ).reducer;
    return { ...pending, isOrderFixed, refined };
  },
});
