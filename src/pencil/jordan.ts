// The sizes of the Jordan blocks of finite eigenvalues.
import { combine, scale } from '../linalg/arithmetic.js';
import { complex, distance, modulus } from '../linalg/complex.js';
import { blockDiagonal, blockMatrix, sum } from '../linalg/dense.js';
import type { RankDecision } from '../linalg/rank.js';
import type { Complex } from '../linalg/types.js';
import type { RankReference } from './hidden-modes.js';
import type { FullPencil } from './kronecker-form.js';
import { eigenvalues } from './schur.js';
import { staircase } from './staircase.js';

export interface JordanBlock {
  readonly value: Complex;
  readonly size: number;
}

/** The real pencil that acts on [Re x; Im x] as A - point E acts on x, or A - point E itself for a real point. */
export function shiftedPencil({ A, E }: FullPencil, { re, im }: Complex): FullPencil {
  const shifted = combine(1, A, -re, E);
  if (im === 0) return { A: shifted, E };
  const grid = [
    [shifted, scale(im, E)],
    [scale(-im, E), shifted],
  ];
  return { A: blockMatrix(grid), E: blockDiagonal(E, E) };
}

/** The groups that remain when the longest links of the shortest spanning tree are cut. */
function splitAtWidestGap(values: readonly Complex[]): Complex[][] {
  const rest = values.slice(1).map((value) => ({ value, link: distance(value, values[0]) }));
  const visited = [{ value: values[0], link: Infinity }];
  while (rest.length > 0) {
    const [next] = rest.sort((a, b) => a.link - b.link).splice(0, 1);
    visited.push(next);
    for (const other of rest) other.link = Math.min(other.link, distance(other.value, next.value));
  }
  const widest = Math.max(...visited.slice(1).map(({ link }) => link));
  const groups: Complex[][] = [];
  for (const { value, link } of visited)
    if (link >= widest) groups.push([value]);
    else groups[groups.length - 1].push(value);
  return groups;
}

/**
 * For a balanced square pencil with an invertible E; sorted by real part, imaginary part and size.
 *
 * Rounding spreads a multiple eigenvalue on a ring, but leaves its mean accurate. So a group of eigenvalues is one
 * eigenvalue if the staircase at its mean finds as many; otherwise the group is split. Cost: O(n^3) for each group.
 */
export function jordanBlocks(
  pencil: FullPencil,
  { normA, normE, rankTolerance }: RankReference,
): { blocks: JordanBlock[]; rankDecisions: RankDecision[] } {
  const rankDecisions: RankDecision[] = [];
  function blocksOf(group: Complex[]): JordanBlock[] {
    if (group.every(({ im }) => im < 0)) return [];
    const isReal = group.some(({ im }) => im <= 0);
    const mean = (part: 're' | 'im') => sum(group.map((value) => value[part])) / group.length;
    const value = complex(mean('re'), isReal ? 0 : mean('im'));
    let sizes = [1];
    if (group.length > 1) {
      const { A, E } = shiftedPencil(pencil, value);
      const form = staircase(E, A, { rankTolerance, normA: normE, normE: normA + modulus(value) * normE });
      rankDecisions.push(...form.rankDecisions.map((made) => ({ ...made, subject: 'a shifted pencil' })));
      sizes = form.infiniteBlocks.filter((_, k) => isReal || k % 2 === 0);
    }
    if (sum(sizes) !== group.length) return splitAtWidestGap(group).flatMap(blocksOf);
    const values = isReal ? [value] : [value, complex(value.re, -value.im)];
    return values.flatMap((value) => sizes.map((size) => ({ value, size })));
  }
  const blocks = blocksOf(pencil.A.rows > 0 ? eigenvalues(pencil) : []);
  blocks.sort((a, b) => a.value.re - b.value.re || a.value.im - b.value.im || a.size - b.size);
  return { blocks, rankDecisions };
}
