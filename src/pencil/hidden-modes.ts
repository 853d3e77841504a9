// Finds the unobservable eigenvalues that a long staircase misses.
//
// Each step of a staircase magnifies the rounding of the steps before it, so that after a few dozen a zero block no
// longer looks like one. An eigenvector is accurate whatever the length: here each one is tested against C, and close
// eigenvalues are tested together by a short staircase on their own invariant subspace.
import { hasCode } from '../../lib/errors.js';
import { dtgevc, dtrevc3 } from '../../lib/generated/lapack.js';
import { multiply, scale, transposeTimes } from '../linalg/arithmetic.js';
import { block, columnRange, hstack, identity, range, vstack } from '../linalg/dense.js';
import { frobeniusNorm, normBound } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import { decideRank, defaultRankTolerance, type RankDecision } from '../linalg/rank.js';
import { svd } from '../linalg/svd.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { Pencil } from './balance.js';
import { diagonalBlocks, reorderSchur, schurForm, type SchurForm } from './schur.js';
import { staircase } from './staircase.js';

/** The reference norms and the tolerance that blocks of a pencil are judged by. C is taken to be scaled like A. */
export type RankReference = Yardstick;

/** The name under which released types refer to it. */
export interface Yardstick {
  readonly normA: number;
  readonly normE: number;
  readonly rankTolerance: number;
}

/** Orthogonal Q and Z whose first `count` columns span a pair of deflating subspaces. */
export interface Deflation {
  readonly Q: DenseMatrix;
  readonly Z: DenseMatrix;
  readonly count: number;
}

/** Eigenvalues closer than these fractions of their own size, or of the pencil's, share a cluster. */
const [NEAR_RELATIVE, NEAR_ABSOLUTE] = [1e-3, 1e-7];

/** The tolerance for eigenvectors, whose errors are those of the data over the gaps between the eigenvalues. */
export function modeTolerance(rankTolerance: number | undefined, size: number): number {
  return rankTolerance ?? 100 * defaultRankTolerance(size);
}

/** [A; C] - s [E; 0]. */
export function withOutputs({ A, E }: Pencil, C: DenseMatrix): { A: DenseMatrix; E: DenseMatrix } {
  return { A: vstack(A, C), E: E ? vstack(E, scale(0, C)) : identity(A.rows + C.rows, A.cols) };
}

/** Completes a basis of a right deflating subspace of a regular pencil. Without E, Q is Z. */
export function deflation({ A, E }: Pencil, basis: DenseMatrix, { normA, normE }: RankReference): Deflation {
  const [Z, count] = [qr(basis).basis(A.rows), basis.cols];
  if (!E) return { Q: Z, Z, count };
  const image = (M: DenseMatrix, norm: number) =>
    scale(1 / (norm || 1), multiply(M, columnRange(Z, 0, count)));
  return { Q: svd(hstack(image(A, normA), image(E, normE)), 'full').U, Z, count };
}

/** The places on the diagonal of each group of close eigenvalues, and whether it is one simple value or pair. */
function clusters({ A, eigenvalues }: SchurForm, floor: number): { places: number[]; simple: boolean }[] {
  const reach = eigenvalues.map(({ re, im }) => NEAR_RELATIVE * Math.hypot(re, im) + floor);
  const near = (i: number, j: number) =>
    Math.hypot(eigenvalues[i].re - eigenvalues[j].re, eigenvalues[i].im - eigenvalues[j].im) <= reach[i];
  const open = new Set(diagonalBlocks(A));
  const found = [];
  for (const seed of open) {
    const members = [seed];
    open.delete(seed);
    for (const member of members)
      for (const other of open)
        if (near(member.start, other.start) && open.delete(other)) members.push(other);
    const simple = members.length === 1 && (seed.size === 1 || !near(seed.start, seed.start + 1));
    found.push({ places: members.flatMap(({ start, size }) => range(start, start + size)), simple });
  }
  return found;
}

function hiddenInCluster(form: SchurForm, places: number[], C: DenseMatrix, reference: RankReference) {
  const chosen = form.eigenvalues.map((_, k) => places.includes(k));
  const { A, E, Z, count } = reorderSchur(form, chosen);
  const basis = columnRange(Z, 0, count);
  const corner = (M: DenseMatrix) => block(M, 0, count, 0, count);
  const pencil = withOutputs({ A: corner(A), E: E && corner(E) }, multiply(C, basis));
  const stairs = staircase(pencil.A, pencil.E, { ...reference, squareTop: true, right: basis });
  return { basis: columnRange(stairs.right, 0, stairs.cols), rankDecisions: stairs.rankDecisions };
}

/** The relative size of what `deflation` neglects in A, E and C. */
function neglected(
  pencil: Pencil,
  C: DenseMatrix,
  { Q, Z, count }: Deflation,
  reference: RankReference,
): number {
  const basis = columnRange(Z, 0, count);
  const below = (M: DenseMatrix) => normBound(transposeTimes(columnRange(Q, count), multiply(M, basis)));
  return Math.max(
    Math.max(below(pencil.A), normBound(multiply(C, basis))) / reference.normA,
    pencil.E ? below(pencil.E) / reference.normE : 0,
  );
}

/** The modes of A - sE, with an invertible E, that C does not see; `hidden` is left out if there are none. Cost: O(n^3). */
export function hiddenModes(
  pencil: Pencil,
  C: DenseMatrix,
  reference: RankReference,
): { hidden?: Deflation; rankDecisions: RankDecision[] } {
  const { normA, normE, rankTolerance } = reference;
  const form = schurForm(pencil);
  const vectors = form.E
    ? dtgevc({ s: form.A, p: form.E, howmny: 'B', vr: form.Z }).vr
    : dtrevc3({ t: form.A, howmny: 'B', vr: form.Z }).vr;
  const outputs = multiply(C, vectors);
  const bases: DenseMatrix[] = [];
  const sizes: number[] = [];
  const rankDecisions: RankDecision[] = [];
  for (const { places, simple } of clusters(form, (NEAR_ABSOLUTE * normA) / normE)) {
    if (simple) {
      const [vector, output] = [vectors, outputs].map((M) =>
        columnRange(M, places[0], places[0] + places.length),
      );
      const size = frobeniusNorm(output) / frobeniusNorm(vector);
      sizes.push(...places.map(() => size));
      if (size <= rankTolerance * normA) bases.push(vector);
    } else
      try {
        const found = hiddenInCluster(form, places, C, reference);
        rankDecisions.push(...found.rankDecisions);
        if (found.basis.cols > 0) bases.push(found.basis);
      } catch (error) {
        // A cluster that cannot be set apart from its neighbours stays as the staircase judged it.
        if (!hasCode(error, 'ILL_CONDITIONED')) throw error;
      }
  }
  const values = Float64Array.from(sizes).sort().reverse();
  if (values.length > 0) rankDecisions.push(decideRank('the modes', values, normA, rankTolerance));
  if (bases.length === 0) return { rankDecisions };

  // Nearly parallel eigenvectors can each be hidden while their span is not.
  const hidden = deflation(pencil, hstack(...bases), reference);
  const size = neglected(pencil, C, hidden, reference);
  const together = decideRank('the link to the hidden modes', Float64Array.of(size), 1, 10 * rankTolerance);
  if (together.rank === 0) return { hidden, rankDecisions: [...rankDecisions, together] };
  return { rankDecisions: [...rankDecisions, { ...together, margin: 1 }] };
}
