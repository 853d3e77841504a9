// One equation A X E' + E X A' + B B' - E X Q Q' X E' = 0, or its dual, on its way through low-rank ADI.
import { addProduct, multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { columnRange, setBlock, zeros } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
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
}

const [STEPS_OF_ROOM, MAX_ROOM] = [80, 2 ** 28];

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
  private readonly blockStarts: number[] = [];
  private readonly initial: number;
  private dropped = 0;

  constructor(
    private readonly operator: Operator,
    readonly equation: LowRankEquation,
    private readonly tolerance: number,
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

  /** Also drops the directions of W that have converged, which saves their solves and columns from here on. */
  private measure(): number {
    const { values, V } = symmetricEigen(this.gram(this.residualFactor));
    const shares = values.map((value) => Math.max(0, value) / this.initial);
    let done = 0;
    while (
      done < shares.length - 1 &&
      this.dropped + shares[done] < (0.5 * this.tolerance) / (shares.length - done)
    )
      this.dropped += shares[done++];
    if (done > 0) this.residualFactor = multiply(this.residualFactor, columnRange(V, done));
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
    const { transposed, Q } = this.equation;
    const { Z, EZ, W } = adiStep(
      shift,
      this.residualFactor,
      V,
      (x) => this.operator.applyE(x, transposed),
      Q,
    );
    this.residualFactor = W;
    if (Q) this.gain = addProduct(this.gain ?? zeros(Z.rows, Q.cols), 1, EZ, transposeTimes(Z, Q));
    this.append(Z);
    this.history.push((this.residual = this.measure()));
  }

  private append(Z: DenseMatrix): void {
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

  /** Ritz values of the closed loop on about this many of the latest columns, weighed by the residual. */
  ritzValues(columns: number): RitzValue[] {
    const { transposed, Q } = this.equation;
    const V = columnRange(
      this.factor(),
      this.blockStarts.findLast((start) => this.columns - start >= columns) ?? 0,
    );
    let image = this.operator.applyA(V, transposed);
    if (this.gain && Q) image = addProduct(image, -1, this.gain, transposeTimes(Q, V));
    return ritzValues(this.operator.applyE(V, transposed), image, this.residualFactor);
  }

  /** Z. */
  factor(): DenseMatrix {
    return columnRange(this.store, 0, this.columns);
  }
}
