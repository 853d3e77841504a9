// Modal truncation, and Varga's enhancement of it, which also reduces inside each block of poles.
import { DsysError } from '../../../lib/errors.js';
import { blocksHolding, modalBlocks, type ModalBlock } from '../../analysis/structure/modal-form.js';
import { checkChoice } from '../../arguments/checks.js';
import { schurGramianFactors } from '../../equations/lyapunov/gramians.js';
import { add, multiply, scaleColumns, subtract, timesTranspose } from '../../linalg/arithmetic.js';
import { columnRange, identity, rowRange, sum, zeros } from '../../linalg/dense.js';
import { columnNorms } from '../../linalg/norms.js';
import { defaultRankTolerance } from '../../linalg/rank.js';
import { svd } from '../../linalg/svd.js';
import type { System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { MethodOptions } from '../options.js';
import type { Method, Reducer } from '../reducer.js';
import { admissibleOrders, project, squareRoot, truncationBound, type SquareRoot } from '../square-root.js';
import { denseProblem, type DenseProblem } from './problem.js';
import { residualize, steadyGain, withDcCheck } from './singular-perturbation.js';

type BalancedBlock = ModalBlock & { readonly balancing: SquareRoot };

function balancedBlocks(
  system: System,
  options: MethodOptions,
): { problem: DenseProblem; blocks: BalancedBlock[] } {
  const problem = denseProblem(system, options);
  const { stable, unstablePoles, discrete } = problem.parts;
  const blocks = modalBlocks(stable, options, unstablePoles).map((part) => ({
    ...part,
    balancing: squareRoot(schurGramianFactors(part, discrete)),
  }));
  return { problem, blocks };
}

function joined({ B, C, D }: Realization, parts: readonly Realization[]): Realization {
  return sumOfParts({ A: zeros(0, 0), B: rowRange(B, 0, 0), C: columnRange(C, 0, 0), D }, ...parts);
}

/** Changes C as little as possible so that the DC gain is `gain`. */
function withCorrectedOutput(kept: Realization, gain: Realization['D'], discrete: boolean): Realization {
  const n = kept.A.rows;
  const states = steadyGain({ ...kept, C: identity(n), D: zeros(n, gain.cols) }, discrete);
  const units = columnNorms(states).map((size) => 1 / (size || 1));
  const { U, values, V } = svd(scaleColumns(states, units));
  if (!(values[gain.cols - 1] > defaultRankTolerance(n)))
    throw new DsysError(
      'SINGULAR_MATRIX',
      `The steady states of the ${n} kept modes do not tell the ${gain.cols} inputs apart, so no C matches the DC gain. Keep more modes, or use the variant 'match-dc'.`,
    );
  const missing = scaleColumns(subtract(gain, steadyGain(kept, discrete)), units);
  return {
    ...kept,
    C: add(
      kept.C,
      timesTranspose(
        multiply(
          missing,
          scaleColumns(
            V,
            values.map((value) => 1 / value),
          ),
        ),
        U,
      ),
    ),
  };
}

/** The blocks that the caller chose, if any were. */
function chosenBlocks(
  { keep, region }: MethodOptions,
  blocks: readonly BalancedBlock[],
  problem: DenseProblem,
): BalancedBlock[] | undefined {
  if (keep !== undefined && region !== undefined)
    throw new DsysError('INVALID_ARGUMENT', 'Give only one of keep and region.');
  if (region) return blocks.filter(({ poles }) => poles.some((pole) => region(pole)));
  if (keep === undefined) return undefined;
  const places = blocksHolding('keep', keep, [
    ...blocks,
    ...problem.parts.unstablePoles.map((pole) => ({ poles: [pole] })),
  ]);
  return blocks.filter((_, place) => places.includes(place));
}

export const modalTruncation: Method = {
  name: 'modal',
  options: ['keep', 'region', 'variant', 'maxCondition', 'blocks'],
  prepare(system, options): Reducer {
    const { variant = 'truncate' } = options;
    checkChoice('variant', variant, ['truncate', 'match-dc', 'correct-output']);
    const { problem, blocks } = balancedBlocks(system, options);
    const {
      proper,
      common,
      parts: { discrete },
    } = problem;
    const chosen = chosenBlocks(options, blocks, problem);
    const byDominance = blocks.toSorted((a, b) => b.balancing.values[0] - a.balancing.values[0]);
    const ranked = chosen ? [...chosen, ...blocks.filter((part) => !chosen.includes(part))] : byDominance;
    const ends = [common.unstableOrder];
    for (const { A } of ranked) ends.push(ends[ends.length - 1] + A.rows);
    const least =
      variant === 'correct-output' ? Math.min(common.unstableOrder + proper.B.cols, ends[ranked.length]) : 0;
    const values = Float64Array.from(ranked.flatMap(({ balancing }) => [...balancing.values]));
    // A block's gain is at most twice the sum of its values; matching its DC gain adds at most as much again.
    const bound = (order: number) =>
      (variant === 'match-dc' ? 2 : 1) * truncationBound(values, order - common.unstableOrder);
    return {
      ...common,
      hankelSingularValues: values.toSorted().reverse(),
      orders: chosen ? [ends[chosen.length]] : ends.filter((order) => order >= least),
      isOrderFixed: chosen !== undefined,
      build(order) {
        const kept = joined(proper, ranked.slice(0, ends.indexOf(order)));
        if (variant === 'truncate') return { ...problem.candidate(kept), errorBound: bound(order) };
        const gain = steadyGain(proper, discrete);
        const matched = variant === 'match-dc';
        const isWhole = kept.A.rows === proper.A.rows;
        const reduced = isWhole
          ? kept
          : matched
            ? { ...kept, D: add(kept.D, subtract(gain, steadyGain(kept, discrete))) }
            : withCorrectedOutput(kept, gain, discrete);
        return {
          ...withDcCheck(problem.candidate(reduced), proper, reduced, discrete, common.peakGain),
          errorBound: matched ? bound(order) : null,
        };
      },
    };
  },
};

export const enhancedModal: Method = {
  name: 'enhanced-modal',
  options: ['cutoff', 'matchDcGain', 'maxCondition', 'blocks'],
  prepare(system, options): Reducer {
    const { cutoff, matchDcGain } = options;
    const { problem, blocks } = balancedBlocks(system, options);
    const {
      proper,
      common,
      parts: { discrete },
    } = problem;
    const kept = common.unstableOrder;
    const values = Float64Array.from(blocks.flatMap(({ balancing }) => [...balancing.values]))
      .sort()
      .reverse();
    /** How many states of each block have values of at least the last of the `count` largest. */
    const blockOrders = (count: number) =>
      blocks.map(
        ({ balancing }) =>
          balancing.orders.findLast(
            (order) => order === 0 || (count > 0 && balancing.values[order - 1] >= values[count - 1]),
          ) ?? 0,
      );
    const counts =
      cutoff === undefined ? admissibleOrders(values, 0) : [values.filter((value) => value > cutoff).length];
    const choices = new Map(counts.map(blockOrders).map((orders) => [kept + sum(orders), orders]));
    const ordersFor = (order: number) => choices.get(order) as number[];
    return {
      ...common,
      hankelSingularValues: values,
      orders: [...choices.keys()],
      isOrderFixed: cutoff !== undefined,
      bound: (order) =>
        sum(ordersFor(order).map((own, k) => truncationBound(blocks[k].balancing.values, own))),
      build(order) {
        const parts = ordersFor(order).map((own, k) => {
          const bases = blocks[k].balancing.bases(own);
          return matchDcGain ? residualize(blocks[k], bases, discrete) : project(blocks[k], bases);
        });
        const reduced = joined(proper, parts);
        const candidate = {
          ...problem.candidate(reduced),
          notes: [`The blocks keep ${ordersFor(order).join(', ')} states.`],
        };
        return matchDcGain ? withDcCheck(candidate, proper, reduced, discrete, common.peakGain) : candidate;
      },
    };
  },
};
