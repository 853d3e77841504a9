// One equation A X E' + E X A' + B B' - E X Q Q' X E' = 0, or its dual, on its way through low-rank ADI.
import { addProduct, multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { columnRange, hstack, setBlock, transpose, zeros } from '../../linalg/dense.js';
import { unitColumns } from '../../linalg/gram-schmidt.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { orthonormalBasis, qr } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { symmetricEigen } from '../../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { updatedSolver } from '../../systems/operator/derived.js';
import { splitFor, type Operator, type ShiftedSolver } from '../../systems/operator/operator.js';
import { ritzValues, type RitzValue } from '../sparse-spectrum/ritz.js';
import { adiStep } from './adi-step.js';

export interface LowRankEquation {
  /** Whether E' and A' stand for E and A. */
  readonly transposed: boolean;
  /** B, in the range of the projector. */
  readonly rightSide: DenseMatrix;
  readonly Q?: DenseMatrix | undefined;
  /** With Q: A - initialFeedback Q' stands for A. */
  readonly initialFeedback?: DenseMatrix | undefined;
  /** Whether only the residual is wanted, so that no more of Z is kept than the shifts need. */
  readonly isProbe?: boolean | undefined;
}

const [STEPS_OF_ROOM, MAX_ROOM] = [80, 2 ** 28];
/** The columns that a probe keeps. */
const PROBE_COLUMNS = 50;
/** On the way to a tolerance below the first, the residual is projected again after so many steps. */
const [DEEP, CLEANING] = [1e-16, 8];
/** A factor is compressed when it has the first number of columns, and the second times those that it had after that. */
const [WIDE_FACTOR, REGROWTH] = [1000, 1.6];
/** What a compression leaves out, as a share of the rows: its square is below rounding in the Gramian. */
const COMPRESSION = 1e-10;

/** Fewer columns with the same Z Z'. Each row counts alike, so that neither units nor a faint state lose anything. */
function compressed(Z: DenseMatrix): DenseMatrix {
  const { R } = qr(transpose(unitColumns(transpose(Z))));
  return multiply(Z, orthonormalBasis(transpose(R), COMPRESSION));
}

export class AdiIterate {
  /** W. */
  residualFactor: DenseMatrix;
  /** K, with the initialFeedback in it. */
  gain: DenseMatrix | undefined;
  /** |W'W| / |B'B| in the Frobenius norm: now, and after each step. */
  residual: number;
  readonly history: number[] = [];
  columns = 0;
  /** Z, and room for more. Memory that is never written costs nothing. */
  private store: DenseMatrix;
  private blockStarts: number[] = [];
  private readonly initial: number;
  /** The directions of W that have converged, and their share of the residual. */
  private resting: DenseMatrix[] = [];
  private dropped = 0;
  private compressAt = WIDE_FACTOR;

  constructor(
    private readonly operator: Operator,
    readonly equation: LowRankEquation,
    public tolerance: number,
  ) {
    this.residualFactor = equation.rightSide;
    this.store = zeros(operator.size, 0);
    this.gain = equation.initialFeedback;
    this.initial = frobeniusNorm(this.gram(equation.rightSide));
    this.residual = this.initial > 0 ? this.measure() : 0;
  }

  /** W' W in units of the right side, whose own square may be out of range. */
  private gram(W: DenseMatrix): DenseMatrix {
    const unit = frobeniusNorm(this.equation.rightSide) || 1;
    const scaled = { ...W, data: W.data.map((entry) => entry / unit) };
    return transposeTimes(scaled, scaled);
  }

  get converged(): boolean {
    return this.residual <= this.tolerance;
  }

  /** W with the directions that have converged. */
  wholeResidual(): DenseMatrix {
    return this.resting.length > 0 ? hstack(this.residualFactor, ...this.resting) : this.residualFactor;
  }

  /** Lets all directions of W take part in the next step, those that have converged too. */
  wake(): void {
    this.residualFactor = this.wholeResidual();
    [this.resting, this.dropped] = [[], 0];
  }

  /** Also sets aside the directions of W that have converged, which saves their solves and columns. */
  private measure(): number {
    const { values, V } = symmetricEigen(this.gram(this.residualFactor));
    const shares = values.map((value) => Math.max(0, value) / this.initial);
    let done = 0;
    while (
      done < shares.length - 1 &&
      this.dropped + shares[done] < (0.5 * this.tolerance) / (shares.length - done)
    )
      this.dropped += shares[done++];
    if (done > 0) {
      this.resting.push(multiply(this.residualFactor, columnRange(V, 0, done)));
      this.residualFactor = multiply(this.residualFactor, columnRange(V, done));
    }
    return frobeniusNorm(shares.subarray(done)) + this.dropped;
  }

  /** V, from the factors of sE - A. */
  solve(solver: ShiftedSolver, shift: Complex): DenseMatrix {
    const { transposed, Q } = this.equation;
    const side = splitFor(shift, this.residualFactor);
    if (!this.gain || !Q) return solver.solve(side, transposed);
    const update = transposed ? ([Q, this.gain] as const) : ([this.gain, Q] as const);
    return disposing(updatedSolver(this.operator, solver, shift, update), (closed) =>
      closed.solve(side, transposed),
    );
  }

  advance(V: DenseMatrix, shift: Complex): void {
    const { transposed, Q, isProbe } = this.equation;
    const { Z, EZ, W } = adiStep(
      shift,
      this.residualFactor,
      V,
      (x) => this.operator.applyE(x, transposed),
      Q,
    );
    // Rounding outside the range of the projector never decays, and a deep run has to fall below it.
    const isDue = (isProbe || this.tolerance < DEEP) && this.history.length % CLEANING === 0;
    this.residualFactor = isDue ? this.operator.projectEquations(W, transposed) : W;
    if (Q) this.gain = addProduct(this.gain ?? zeros(Z.rows, Q.cols), 1, EZ, transposeTimes(Z, Q));
    this.append(Z);
    this.history.push((this.residual = this.measure()));
  }

  /** The first column of the latest blocks that have at least this many columns together. */
  private startOfLatest(columns: number): number {
    return this.blockStarts.findLast((start) => this.columns - start >= columns) ?? 0;
  }

  /** Puts fewer columns in the place of those before `end`. */
  private replaceStart(end: number, fewer: DenseMatrix): void {
    const [{ rows, data }, saved] = [this.store, end - fewer.cols];
    data.copyWithin(rows * fewer.cols, rows * end, rows * this.columns);
    setBlock(this.store, 0, 0, fewer);
    this.blockStarts = this.blockStarts.filter((start) => start >= end).map((start) => start - saved);
    this.columns -= saved;
  }

  private append(Z: DenseMatrix): void {
    if (this.equation.isProbe && this.columns + Z.cols > this.store.cols)
      this.replaceStart(this.startOfLatest(PROBE_COLUMNS), zeros(Z.rows, 0));
    else if (this.columns > this.compressAt) {
      const end = this.startOfLatest(this.ritzColumns());
      this.replaceStart(end, compressed(columnRange(this.store, 0, end)));
      this.compressAt = Math.max(WIDE_FACTOR, REGROWTH * this.columns);
    }
    if (this.columns + Z.cols > this.store.cols) {
      const planned = Math.min(STEPS_OF_ROOM * Z.cols, Math.floor(MAX_ROOM / Z.rows));
      const larger = zeros(Z.rows, Math.max(planned, Math.ceil(1.5 * this.columns) + Z.cols));
      setBlock(larger, 0, 0, this.factor());
      this.store = larger;
    }
    setBlock(this.store, 0, this.columns, Z);
    this.blockStarts.push(this.columns);
    this.columns += Z.cols;
  }

  private ritzColumns(): number {
    return Math.min(40 + 6 * this.residualFactor.cols, 200 + this.residualFactor.cols);
  }

  /** Ritz values of the closed loop on the latest columns, weighed by the residual. */
  ritzValues(): RitzValue[] {
    const { transposed, Q } = this.equation;
    const V = columnRange(this.factor(), this.startOfLatest(this.ritzColumns()));
    let image = this.operator.applyA(V, transposed);
    if (this.gain && Q) image = addProduct(image, -1, this.gain, transposeTimes(Q, V));
    return ritzValues(this.operator.applyE(V, transposed), image, this.residualFactor);
  }

  /** Z. */
  factor(): DenseMatrix {
    return columnRange(this.store, 0, this.columns);
  }
}
