// The finite part of a system as a sum of small systems with distinct poles, without eigenvectors.
import type { Warning } from '../../../lib/errors.js';
import { mb03rd } from '../../../lib/generated/slicot.js';
import { checkPositive, invalidArgument } from '../../arguments/checks.js';
import { refusal } from '../../arguments/wording.js';
import { schurGramianFactors } from '../../equations/lyapunov/gramians.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, distance, formatComplex, modulus } from '../../linalg/complex.js';
import { block, columnRange, range, rowRange } from '../../linalg/dense.js';
import { isList, readComplexList } from '../../linalg/input.js';
import { solve } from '../../linalg/lu.js';
import type { RankDecision } from '../../linalg/rank.js';
import { singularValues } from '../../linalg/svd.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { schurForm } from '../../pencil/schur.js';
import type { System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { makeSystem, type DenseSystem, type Realization } from '../../systems/state-space/system.js';
import { hankelMatrix } from '../energy/hankel-values.js';
import type { AnalysisOptions } from '../options.js';
import { decompose, splitEvidence } from './decomposition.js';

export type PoleList = ArrayLike<Complex | number>;

export interface BlockOptions {
  /** The largest entry allowed in a decoupling transformation; poles that need more share a block. 1e4 by default. */
  readonly maxCondition?: number | undefined;
  /** Groups of poles that are to share a block. A value stands for the nearest pole, and for its conjugate. */
  readonly blocks?: readonly PoleList[] | undefined;
}

export interface ModalBlock extends Realization {
  readonly poles: Complex[];
}

export interface ModalForm {
  /** The strictly proper parts, the stable ones first. */
  readonly blocks: {
    readonly model: DenseSystem;
    readonly poles: Complex[];
    readonly hankelSingularValues: Float64Array | null;
  }[];
  /** M0, M1, ... */
  readonly polynomial: DenseMatrix[];
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/** A given pole may be off by this much, relative to its size: enough for values typed with three digits. */
const MATCH = 1e-2;

/** The places of the blocks that hold these poles. */
export function blocksHolding(
  name: string,
  wanted: PoleList,
  blocks: readonly Pick<ModalBlock, 'poles'>[],
): number[] {
  const largest = Math.max(0, ...blocks.map(({ poles }) => Math.max(...poles.map(modulus))));
  return readComplexList(name, wanted).flatMap((pole) => {
    const gaps = blocks.map(({ poles }) => Math.min(...poles.map((other) => distance(pole, other))));
    const least = Math.min(...gaps);
    if (!(least <= MATCH * modulus(pole) + 1e-7 * largest))
      throw refusal(
        'INVALID_ARGUMENT',
        (spell) => `${spell(name)} holds ${formatComplex(pole)}, which is not a pole of the model.`,
      );
    return gaps.indexOf(least);
  });
}

function finestBlocks(system: Realization, maxCondition: number): ModalBlock[] {
  const { A: T, Z } = schurForm(system);
  const { a, x, blsize, wr, wi } = mb03rd({ a: T, pmax: maxCondition, sort: 'B', tol: -1e-10 });
  const [B, C] = [solve(x, transposeTimes(Z, system.B)), multiply(multiply(system.C, Z), x)];
  let end = 0;
  return Array.from(blsize, (size) => {
    const start = end;
    end += size;
    const poles = range(start, end).map((k) => complex(wr[k], wi[k]));
    return {
      A: block(a, start, end, start, end),
      B: rowRange(B, start, end),
      C: columnRange(C, start, end),
      D: system.D,
      poles,
    };
  });
}

/** The blocks of a strictly proper system without E. `others` are poles that a group may name to no effect. */
export function modalBlocks(
  system: Realization,
  { maxCondition = 1e4, blocks: groups = [] }: BlockOptions,
  others: Complex[] = [],
): ModalBlock[] {
  checkPositive('maxCondition', maxCondition);
  if (!Array.isArray(groups) || !groups.every(isList))
    throw invalidArgument('blocks', 'a list of lists of poles', groups);
  const finest = finestBlocks(system, Math.max(1, maxCondition));
  let sets: number[][] = [];
  for (const [k, group] of (groups as PoleList[]).entries()) {
    const named = blocksHolding(`blocks[${k}]`, group, [
      ...finest,
      ...others.map((pole) => ({ poles: [pole] })),
    ]).filter((place) => place < finest.length);
    const meets = (set: number[]) => set.some((place) => named.includes(place));
    sets = [...sets.filter((set) => !meets(set)), [...new Set([...sets.filter(meets).flat(), ...named])]];
  }
  const grouped = new Set(sets.flat());
  const singles = [...finest.keys()].filter((place) => !grouped.has(place)).map((place) => [place]);
  return [...sets.filter((set) => set.length > 0), ...singles].map((set) => {
    const [first, ...rest] = set.map((place) => finest[place]);
    return { ...sumOfParts(first, ...rest), poles: set.flatMap((place) => finest[place].poles) };
  });
}

/**
 * G as a sum of blocks with distinct poles, and a polynomial. Equal and close poles share a block.
 *
 * Method: the split of `splitStableUnstable`, then Bavely and Stewart's block diagonalization of the real Schur
 * form (SLICOT's MB03RD). Cost: O(n^3), and up to O(n^4) if many poles cannot be parted.
 * @throws SINGULAR_PENCIL, TOO_LARGE; INVALID_ARGUMENT if `blocks` names no pole.
 */
export function blockDiagonalize(system: System, options: BlockOptions & AnalysisOptions = {}): ModalForm {
  const dense = denseArgument('blockDiagonalize', system, options, ['onProgress', 'maxCondition', 'blocks']);
  const parts = decompose(dense, { ...options, given: system });
  const { stable, unstable, stablePoles, unstablePoles, polynomial, discrete } = parts;
  const describe = (part: ModalBlock, isStable: boolean) => ({
    model: makeSystem(part, dense),
    poles: part.poles,
    hankelSingularValues: isStable ? singularValues(hankelMatrix(schurGramianFactors(part, discrete))) : null,
  });
  return {
    blocks: [
      ...modalBlocks(stable, options, unstablePoles).map((part) => describe(part, true)),
      ...modalBlocks(unstable, options, stablePoles).map((part) => describe(part, false)),
    ],
    polynomial,
    ...splitEvidence(parts),
  };
}
