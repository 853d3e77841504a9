// Modal truncation: it keeps the most dominant blocks of poles, or those that the caller names.
import { blocksHolding, type PoleList } from '../../analysis/structure/modal-form.js';
import { checkOnlyOne } from '../../arguments/checks.js';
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
  addProduct,
  multiply,
  reciprocals,
  scaleColumns,
  subtract,
  timesTranspose,
} from '../../linalg/arithmetic.js';
import { blockDiagonal, transpose, zeros } from '../../linalg/dense.js';
import { readComplexList } from '../../linalg/input.js';
import { columnNorms } from '../../linalg/norms.js';
import { defaultRankTolerance } from '../../linalg/rank.js';
import { svd } from '../../linalg/svd.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { differenceOfParts, staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { hasDcGain, steadyGain } from '../balancing/residualization.js';
import { truncationBound } from '../balancing/square-root.js';
import { errorPeaks } from '../measure.js';
import { firstOrderMethod } from '../method.js';
import { pointsOption } from '../options.js';
import type { Problem } from '../problem/problem.js';
import type { Reduced } from '../reduced.js';
import {
  blockOptions,
  distanceFrom,
  dominance,
  valuesOf,
  type BalancedBlock,
  type ModalBlocks,
} from './blocks.js';
import { incompleteSearch, searchingReducer, type ModalReducer } from './mode-search.js';

const options = {
  keep: checkedOption<PoleList>('the poles to keep', 'points', readComplexList),
  region: functionOption<(pole: Complex) => boolean>('a test for the poles to keep'),
  points: pointsOption('keep the poles nearest to these, not the dominant ones'),
  variant: withDefault(
    choiceOption('what makes up for the modes left out', ['truncate', 'match-dc', 'correct-output']),
    'truncate',
  ),
  ...blockOptions,
};
type ModalSettings = Settings<typeof options>;

/** Changes C so that the DC gain is `gain`, and as little as possible in the balanced coordinates of the blocks. */
function withCorrectedOutput(
  kept: Realization,
  blocks: readonly BalancedBlock[],
  gain: DenseMatrix,
  discrete: boolean,
): Realization {
  const n = kept.A.rows;
  const balanced = blockDiagonal(
    ...blocks.map(({ balancing: { bases, orders } }) => transpose(bases(orders[orders.length - 1]).left)),
  );
  const states = steadyGain({ ...kept, C: balanced, D: zeros(balanced.rows, gain.cols) }, discrete);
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
  return { ...kept, C: addProduct(kept.C, 1, change, balanced) };
}

/** The blocks that the caller has chosen, if any were. */
function chosenBlocks({ blocks }: ModalBlocks, problem: Problem, { keep, region }: ModalSettings) {
  if (!keep) return region && blocks.filter(({ poles }) => poles.some((pole) => region(pole)));
  const others = eigenvalues(problem.kept.unstable).map((pole) => ({ poles: [pole] }));
  const places = blocksHolding('keep', keep, [...blocks, ...others]);
  return blocks.filter((_, place) => places.includes(place));
}

/** The blocks in the order in which they are kept, and how many of them rank above all that may be missing. */
function ranking({ blocks, threshold, radius }: ModalBlocks, points: readonly Complex[] | undefined) {
  const scoreOf = points ? (block: BalancedBlock) => -distanceFrom(points, block) : dominance;
  // The margin keeps out the copies of a pole, of which more may be missing.
  const least = points ? -radius * (1 - 1e-9) : threshold || -Infinity;
  const ranked = blocks.toSorted((a, b) => scoreOf(b) - scoreOf(a));
  return { ranked, sure: ranked.filter((block) => scoreOf(block) > least).length };
}

function reducerOn(found: ModalBlocks, problem: Problem, settings: ModalSettings): ModalReducer {
  const [{ discrete, D }, { variant, points }] = [problem, settings];
  const chosen = chosenBlocks(found, problem, settings);
  const others = found.blocks.filter((block) => !chosen?.includes(block));
  const { ranked, sure } = chosen
    ? { ranked: [...chosen, ...others], sure: found.blocks.length }
    : ranking(found, points);
  const ends = [0];
  for (const { A } of ranked) ends.push(ends[ends.length - 1] + A.rows);
  const [values, sureOrder] = [valuesOf(ranked), ends[sure]];
  const least = variant === 'correct-output' ? Math.min(D.cols, ends[ranked.length]) : 0;
  const leading = (order: number) => ranked.slice(0, ends.indexOf(order));
  const truncated = (order: number) => sumOfParts(staticGain(D), ...leading(order));

  function withDcGain(kept: Realization, gain: DenseMatrix): Realization {
    if (kept.A.rows === problem.stableStates) return kept;
    if (variant === 'correct-output') return withCorrectedOutput(kept, leading(kept.A.rows), gain, discrete);
    return { ...kept, D: add(D, subtract(gain, steadyGain(kept, discrete))) };
  }

  function build(order: number): Reduced {
    // A block's gain is at most twice the sum of its values; matching its DC gain adds at most as much again.
    const bound = truncationBound(values, order) + found.lacking;
    const remarks = { notes: found.notes, warnings: order > sureOrder ? [incompleteSearch(found)] : [] };
    if (variant === 'truncate') return { part: truncated(order), bound, ...remarks };
    const part = withDcGain(truncated(order), problem.dcGain());
    const checks = { dcGain: () => hasDcGain(part, problem.dcGain(), problem.proper(), discrete) };
    const matchedBound = 2 * bound + problem.provenance().distance;
    return { part, checks, bound: variant === 'match-dc' ? matchedBound : undefined, ...remarks };
  }
  const sureError = () =>
    errorPeaks(differenceOfParts(problem.proper(), truncated(sureOrder)), discrete, false)[0].gain;
  return {
    values: (points ? values : values.subarray(0, sureOrder)).toSorted().reverse(),
    orders: chosen ? [ends[chosen.length]] : ends.filter((order) => order >= least),
    sureOrder,
    meets: (tolerance) => (variant === 'truncate' ? 1 : 2) * sureError() <= tolerance,
    build,
  };
}

export const modalTruncation = firstOrderMethod({
  name: 'modal',
  options,
  uses: 'matrices',
  check: (_, settings) => checkOnlyOne(settings, ['keep', 'region', 'points']),
  prepare(problem, settings) {
    const isOrderFixed = (settings.keep ?? settings.region) !== undefined;
    return searchingReducer(problem, settings, isOrderFixed, (found) => reducerOn(found, problem, settings));
  },
});
