// The eigenvalues of a large pencil near some points or in a set, each as often as it occurs.
//
// Shift-and-invert Arnoldi finds those nearest to a point, but only some copies of a repeated one. So what it has found
// is locked: projected out, as in a partial Schur form. The search then runs again, until it brings nothing that counts.
// It needs no more than shifted solves, and so nothing about the infinite eigenvalues.
import { dominantSubspace } from '../../../lib/arnoldi.js';
import { unless } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import { addIdentity, negate, transposeTimes } from '../../linalg/arithmetic.js';
import { arnoldi } from '../../linalg/arnoldi.js';
import { complex, distance, divide, modulus } from '../../linalg/complex.js';
import { complexMultiply, complexSubtract, fromParts, parts } from '../../linalg/complex-matrix.js';
import { block, dense, hstack, identity, zeros } from '../../linalg/dense.js';
import { orthogonalize, outsideOf, unitColumns } from '../../linalg/gram-schmidt.js';
import { complexLu } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { orthonormalBasis } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { factorNear, halves, splitFor, type ShiftedPencil } from '../../systems/operator/operator.js';

/** A square of the plane. */
export interface Cell {
  readonly center: Complex;
  readonly halfSide: number;
}

/** A bounded set that is its own mirror image, in a plane of its own. */
export interface CoveredSet {
  /** Covers its upper half. */
  readonly square: Cell;
  meets(cell: Cell): boolean;
  /** A disc of the pencil's plane that holds the cell. */
  discOf(cell: Cell): { center: Complex; radius: number };
}

const [MAX_LOCKED, MAX_ENTRIES, MAX_SHIFTS] = [600, 2e8, 500];
const [BATCH, MAX_RESTARTS, ROUGH_STEPS] = [12, 12, 40];
/** A cell locks those within the first share of its disc, in up to so many batches. */
const [INNER, BATCHES_PER_CELL] = [0.6, 3];
/** The rough distance to the nearest eigenvalue is too large by less than this factor. */
const ROUGHNESS = 1.25;
/** A subspace is invariant if its residual is below the first share. Its real directions are above the second. */
const [INVARIANT, INDEPENDENT] = [1e-7, 1e-8];
/** A shift is moved if it is so much nearer to one eigenvalue than to the others, whose digits that would cost. */
const TOO_NEAR = 1e-4;
/** Towards a cluster, a shift goes to within this share of its distance. */
const APPROACH = 0.02;

/** E (sE - A)^-1 without the locked part, on split columns that are stacked: a real map whose moduli are 1 / |s - x|. */
interface Inverse {
  readonly shift: Complex;
  readonly rows: number;
  /** On columns side by side, split unless the shift is real. */
  columns(x: DenseMatrix): DenseMatrix;
  stacked(x: DenseMatrix): DenseMatrix;
}

const upper = ({ re, im }: Complex) => complex(re, Math.abs(im));

export class LockedSearch {
  /** Both halves of each pair. */
  readonly values: Complex[] = [];
  /** Orthonormal, and invariant under E (sE - A)^-1. */
  private basis: DenseMatrix;
  private shifts = 0;
  private readonly random = seededRandom();

  constructor(
    private readonly pencil: ShiftedPencil,
    private readonly onProgress?: OnProgress,
  ) {
    this.basis = zeros(pencil.size, 0);
  }

  private get isSpent(): boolean {
    return (
      this.shifts >= MAX_SHIFTS || this.basis.cols >= Math.min(MAX_LOCKED, MAX_ENTRIES / this.pencil.size)
    );
  }

  private at<Result>(point: Complex, use: (inverse: Inverse) => Result): Result {
    const { size, applyE, rate } = this.pencil;
    this.shifts++;
    this.onProgress?.({ stage: `Searching for eigenvalues, with ${this.values.length} found` });
    return disposing(factorNear(this.pencil, point, rate), ({ solve, shift }) => {
      const width = shift.im === 0 ? 1 : 2;
      const columns = (x: DenseMatrix) => orthogonalize(this.basis, applyE(solve(x))).rest;
      const stacked = (x: DenseMatrix) => dense(width * size, 1, columns(dense(size, width, x.data)).data);
      return use({ shift, rows: width * size, columns, stacked });
    });
  }

  /** Some steps take the infinite eigenvalues out of a random column. */
  private start({ rows, stacked }: Inverse): DenseMatrix {
    return [0, 1, 2].reduce((x) => unitColumns(stacked(x)), this.random.matrix(rows, 1));
  }

  /** Where the eigenvalues that are not locked seem to lie, as the offsets s - x or their conjugates, nearest first. */
  private roughOffsets(inverse: Inverse): Complex[] {
    const { H } = arnoldi(inverse.stacked, this.start(inverse), ROUGH_STEPS);
    return eigenvalues({ A: block(H, 0, H.cols, 0, H.cols) })
      .filter((value) => modulus(value) > 0)
      .map((value) => divide(complex(1), value))
      .sort((a, b) => modulus(a) - modulus(b));
  }

  /** Locks about `count` of the nearest eigenvalues. `isNearest` says that no nearer one is left but copies. */
  private lock(inverse: Inverse, count: number): { fresh: Complex[]; isNearest: boolean } {
    const [{ shift, rows, columns, stacked }, { size }] = [inverse, this.pencil];
    const wanted = (count * rows) / size;
    const found = unless(['NO_CONVERGENCE'], () =>
      dominantSubspace({
        ...{ count: wanted, basisSize: 2 * wanted + 20, tolerance: 1e-13, maxRestarts: MAX_RESTARTS },
        start: this.start(inverse).data,
        map: (x) => stacked(dense(rows, 1, x)).data,
      }),
    );
    const none = { fresh: [], isNearest: false };
    if (!found?.cols) return none;
    const Q = orthonormalBasis(
      outsideOf(this.basis, dense(size, found.data.length / size, found.data)),
      INDEPENDENT,
    );
    const image = columns(splitFor(shift, Q));
    const asComplex = (x: DenseMatrix) => (shift.im === 0 ? fromParts(x) : fromParts(...halves(x)));
    // On an invariant subspace the map is (s - T)^-1, with a real T.
    const shifted = complexLu(asComplex(transposeTimes(Q, image)))?.solve(fromParts(identity(Q.cols)));
    if (!shifted) return none;
    const residual = complexSubtract(complexMultiply(asComplex(image), shifted), fromParts(Q));
    if (!(frobeniusNorm(residual) <= INVARIANT * Q.cols)) return none;
    const fresh = eigenvalues({ A: addIdentity(negate(parts(shifted).re), shift.re) });
    this.basis = hstack(this.basis, Q);
    this.values.push(...fresh);
    return { fresh, isNearest: found.cols >= wanted };
  }

  /** As `at`, but never all but on an eigenvalue. `use` also gets the rough offset of the nearest one. */
  private near<Result>(
    point: Complex,
    use: (inverse: Inverse, offset: Complex | undefined) => Result,
  ): Result {
    for (let [wanted, moves] = [point, 0]; ; moves++) {
      const done = this.at(wanted, (inverse) => {
        const offsets = this.roughOffsets(inverse);
        const sizes = offsets.map(modulus);
        const beyond = sizes.slice(0, 2 * BATCH).find((size) => TOO_NEAR * size > sizes[0]);
        if (!beyond || moves === 3) return [use(inverse, offsets[0])];
        wanted = complex(inverse.shift.re + 100 * TOO_NEAR * beyond, inverse.shift.im);
        return undefined;
      });
      if (done) return done[0];
    }
  }

  /** A cluster is resolved only from close by. The stacked map does not tell on which side of the shift it lies. */
  private lockCluster(shift: Complex, offset: Complex, count: number, depth = 0): Complex[] {
    const sides = shift.im === 0 || offset.im === 0 ? [1] : [1, -1];
    const nearer = sides
      .map((side) =>
        upper(complex(shift.re - (1 - APPROACH) * offset.re, shift.im - side * (1 - APPROACH) * offset.im)),
      )
      .map((point) => (point.im < 2 * APPROACH * modulus(offset) ? complex(point.re) : point))
      .map((point) => ({
        point,
        gap:
          sides.length > 1
            ? this.at(point, (inverse) => modulus(this.roughOffsets(inverse)[0] ?? offset))
            : 0,
      }))
      .reduce((a, b) => (b.gap < a.gap ? b : a));
    const { fresh, next, from } = this.near(nearer.point, (inverse, next) => ({
      ...{ next, from: inverse.shift },
      fresh: next ? this.lock(inverse, count).fresh : [],
    }));
    return fresh.length > 0 || !next || depth === 4 ? fresh : this.lockCluster(from, next, count, depth + 1);
  }

  /** Finds the `count` nearest to the point or its mirror image, with a pair as one. Tells whether that is sure. */
  findNearest(given: Complex, count: number): boolean {
    const point = upper(given);
    const gaps = (values: Complex[]) =>
      values
        .filter(({ im }) => im >= 0)
        .map((value) => distance(value, point))
        .sort((a, b) => a - b);
    const needed = () => (1 - 1e-9) * (gaps(this.values)[count - 1] ?? Infinity);
    while (!this.isSpent) {
      const before = needed();
      const missing = count - gaps(this.values).length;
      const batch = Math.min(4 * BATCH, missing > 0 ? missing + 2 : Math.max(2, count >> 1));
      const { isClear, shift, offset, fresh } = this.near(point, (inverse, offset) => {
        const [{ shift }, away] = [inverse, distance(inverse.shift, point)];
        if (!offset || modulus(offset) / ROUGHNESS - away >= before)
          return { isClear: true, shift, fresh: [] };
        const { fresh, isNearest } = this.lock(inverse, batch);
        const cleared = Math.min(...fresh.map((value) => distance(value, shift))) - away;
        return { isClear: isNearest && cleared >= needed(), shift, offset, fresh };
      });
      if (isClear || !offset) return true;
      if (fresh.length > 0) continue;
      const [nearest] = gaps(this.lockCluster(shift, offset, batch));
      if (nearest === undefined) return false;
      if (nearest >= before && modulus(offset) >= before) return true;
    }
    return false;
  }

  /** Finds all in the set, by covering it with discs in which none is left. Tells whether that succeeded. */
  findAll({ square, meets, discOf }: CoveredSet): boolean {
    const cleared: ReturnType<CoveredSet['discOf']>[] = [];
    const pending = [square];
    for (let cell = pending.shift(); cell; cell = pending.shift()) {
      const { center, radius } = discOf(cell);
      const isCovered = () => cleared.some((disc) => distance(disc.center, center) + radius <= disc.radius);
      if (!meets(cell) || isCovered()) continue;
      if (this.isSpent) return false;
      const isCentral = meets({ center: cell.center, halfSide: cell.halfSide / 2 });
      this.near(center, (inverse, first) => {
        let gap = first ? modulus(first) : Infinity;
        // Those further out are kept at a distance by smaller cells, which is cheaper than finding them.
        for (let batch = 0; isCentral && batch < BATCHES_PER_CELL && gap < INNER * radius; batch++) {
          if (this.lock(inverse, BATCH).fresh.length === 0) break;
          gap = modulus(this.roughOffsets(inverse)[0] ?? complex(Infinity));
        }
        cleared.push({ center: inverse.shift, radius: gap / ROUGHNESS });
      });
      if (isCovered()) continue;
      const {
        center: { re, im },
        halfSide,
      } = cell;
      for (const x of [-0.5, 0.5])
        for (const y of [-0.5, 0.5])
          pending.push({ center: complex(re + x * halfSide, im + y * halfSide), halfSide: halfSide / 2 });
    }
    return true;
  }
}
