// The stable part as blocks with distinct poles: all of them, or those that a search of a large model has found.
import type { Warning } from '../../../lib/errors.js';
import {
  modalBlocks,
  type BlockOptions,
  type ModalBlock,
  type PoleList,
} from '../../analysis/structure/modal-form.js';
import { invalidArgument } from '../../arguments/checks.js';
import { checkedOption, positiveOption } from '../../arguments/option-table.js';
import { schurGramianFactors } from '../../equations/lyapunov/gramians.js';
import { scale } from '../../linalg/arithmetic.js';
import { distance } from '../../linalg/complex.js';
import { isList, readComplexList } from '../../linalg/input.js';
import type { Complex } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Realization } from '../../systems/state-space/system.js';
import { squareRoot, type SquareRoot } from '../balancing/square-root.js';
import type { Problem } from '../problem/problem.js';

export type BalancedBlock = ModalBlock & { readonly balancing: SquareRoot };

export interface ModalBlocks {
  readonly blocks: readonly BalancedBlock[];
  /** Twice the sum of the Hankel values of what the blocks lack: a bound on its gain. */
  readonly lacking: number;
  /** No block is missing whose dominance is above this, or that has a pole nearer than `radius` to the points. */
  readonly threshold: number;
  readonly radius: number;
  readonly notes: readonly string[];
  readonly warnings: readonly Warning[];
}

export const blockOptions = {
  maxCondition: positiveOption('the largest entry of a transformation that parts two blocks (1e4)'),
  blocks: checkedOption<readonly PoleList[]>(
    'groups of poles that share a block',
    undefined,
    (name, groups) => {
      if (!Array.isArray(groups) || !groups.every(isList))
        throw invalidArgument(name, 'a list of lists of poles', groups);
      groups.forEach((group, k) => readComplexList(`${name}[${k}]`, group as PoleList));
    },
  ),
};

/** The Hankel norm of a block: the measure of dominance on every route. */
export const dominance = ({ balancing }: BalancedBlock): number => balancing.values[0];

export function balancedBlocks(
  system: Realization,
  { kept, discrete }: Problem,
  options: BlockOptions,
): BalancedBlock[] {
  return modalBlocks({ ...system, D: scale(0, system.D) }, options, eigenvalues(kept.unstable)).map(
    (part) => ({
      ...part,
      balancing: squareRoot(schurGramianFactors(part, discrete)),
    }),
  );
}

export function allBlocks(
  proper: Realization,
  problem: Problem,
  options: BlockOptions,
  warnings: Warning[],
): ModalBlocks {
  const blocks = balancedBlocks(proper, problem, options);
  return { blocks, lacking: 0, threshold: 0, radius: Infinity, notes: [], warnings };
}

export const valuesOf = (blocks: readonly BalancedBlock[]): Float64Array =>
  Float64Array.from(blocks.flatMap(({ balancing }) => [...balancing.values]));

/** The distance of a block from the nearest of these points, which stand for their conjugates too. */
export function distanceFrom(points: readonly Complex[], { poles }: Pick<ModalBlock, 'poles'>): number {
  return Math.min(...poles.flatMap((pole) => points.map((point) => distance(pole, point))));
}
