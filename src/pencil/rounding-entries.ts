// Entries that rounding has left in the place of zeros. Balancing can lift them until they decide the structure.
import { hasCode, type Warning } from '../../lib/errors.js';
import { scale } from '../linalg/arithmetic.js';
import { hstack, transpose, vstack } from '../linalg/dense.js';
import { columnNorms, maxAbs, powerOfTwo } from '../linalg/norms.js';
import { EPS, type DenseMatrix } from '../linalg/types.js';
import { balancedPencil } from './balanced-pencil.js';
import type { FullPencil } from './kronecker-form.js';
import type { KroneckerIndices } from './kronecker-parts.js';

/** Beside the largest entry of its matrix. */
const ROUNDING = 50 * EPS;
/** An entry that balancing leaves below this was not small because of the units. */
const STILL_SMALL = 1e-6;
/** In even units, each row and column has an entry of this size beside the largest. */
const EVEN = 1e-3;

function cleared(M: DenseMatrix): DenseMatrix {
  const level = ROUNDING * maxAbs(M);
  return { ...M, data: M.data.map((value) => (Math.abs(value) > level ? value : 0)) };
}

/** Rows and columns that are exactly zero do not count. */
function isEven({ A, E }: FullPencil): boolean {
  const [a, e] = [A, E].map((M) => scale(1 / powerOfTwo(maxAbs(M)), M));
  const sizes = [vstack(a, e), transpose(hstack(a, e))].map(columnNorms);
  return sizes.every((side) => side.every((size) => size === 0 || size > EVEN));
}

/** M without its tiny entries, if it has some and the others are even. */
export function clearedIfEven(M: DenseMatrix): DenseMatrix | undefined {
  const clean = cleared(M);
  const hasTiny = clean.data.some((value, k) => value !== M.data[k]);
  return hasTiny && isEven({ A: M, E: scale(0, M) }) ? clean : undefined;
}

/**
 * The pencil without its tiny entries, if the others are even and balancing lifts a tiny one. They are taken for
 * rounding if no units make all of them large.
 */
function withoutTinyEntries(given: FullPencil): (FullPencil & { isRounding: boolean }) | undefined {
  const clean = { A: cleared(given.A), E: cleared(given.E) };
  const tiny = (key: 'A' | 'E', M: DenseMatrix) =>
    M.data.filter((_, k) => given[key].data[k] !== clean[key].data[k]);
  if (tiny('A', given.A).length + tiny('E', given.E).length === 0) return undefined;
  if (!isEven(given)) return undefined;

  const balanced = balancedPencil(given);
  const sizes = (['A', 'E'] as const).flatMap((key) => {
    const largest = maxAbs(balanced[key]);
    return Array.from(tiny(key, balanced[key]), (value) => Math.abs(value) / largest);
  });
  if (!sizes.some((size) => size > ROUNDING)) return undefined;
  return { ...clean, isRounding: sizes.some((size) => size < STILL_SMALL) };
}

/** What `analyze` finds for the pencil. If tiny entries decide that, it follows the likelier reading, and warns. */
export function despiteRounding<Result extends Partial<KroneckerIndices> & { warnings: Warning[] }>(
  given: FullPencil,
  analyze: (pencil: FullPencil) => Result,
): Result {
  const [result, clean] = [analyze(given), withoutTinyEntries(given)];
  if (!clean) return result;
  let other: Result | undefined;
  try {
    other = analyze(clean);
  } catch (error) {
    if (clean.isRounding || !hasCode(error, 'SINGULAR_PENCIL')) throw error;
  }
  if (other && structureKey(other) === structureKey(result)) return result;
  const reading = clean.isRounding
    ? 'They look like rounding, and were taken for zero. If they are data, choose units in which they are larger.'
    : 'They were taken for data. If they are rounding, set them to zero.';
  const message = `The structure depends on entries below ${ROUNDING.toExponential(0)} of the largest. ${reading}`;
  const chosen = other && clean.isRounding ? other : result;
  return { ...chosen, warnings: [...chosen.warnings, { code: 'NARROW_RANK_DECISION', message }] };
}

export function structureKey({
  rightIndices,
  infiniteBlocks,
  leftIndices,
}: Partial<KroneckerIndices>): string {
  return JSON.stringify([rightIndices, infiniteBlocks, leftIndices]);
}
