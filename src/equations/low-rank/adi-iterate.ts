// One equation A X E' + E X A' + B B' - sign E X Q Q' X E' = 0, or its dual, on its way through low-rank ADI.
//
// Without Q it is a Lyapunov equation. With Q the same step is RADI (Benner, Bujanovic, Kurschner and Saak, "RADI:
// a low-rank ADI-type algorithm for large scale algebraic Riccati equations"). At all times X = Z Z' has the
// residual W W'. A step solves (sE - A + K Q') V = W, with K = sign E X Q, and adds V Y^-1 V' to X, where the small
// matrix Y is the one for which the residual keeps its form and its rank.
import { DsysError } from '../../../lib/errors.js';
import {
  add,
  addIdentity,
  addProduct,
  combine,
  multiply,
  scale,
  subtract,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { block, blockMatrix, columnRange, identity, setBlock, transpose, zeros } from '../../linalg/dense.js';
import { solveUpperRight } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { cholesky, symmetricEigen } from '../../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { updatedSolver } from '../../systems/operator/derived.js';
import { splitFor, type Operator, type ShiftedSolver } from '../../systems/operator/operator.js';
import { ritzValues, type RitzValue } from '../sparse-spectrum/ritz.js';

export interface LowRankEquation {
  /** Whether E' and A' stand for E and A. */
  readonly transposed: boolean;
  /** B, in the range of the projector. */
  readonly source: DenseMatrix;
  /** `sign` is 1 for optimal control, and -1 for passivity and boundedness. */
  readonly quadratic?: { readonly Q: DenseMatrix; readonly sign: 1 | -1 } | undefined;
  /** With Q: A - drift Q' stands for A. */
  readonly drift?: DenseMatrix | undefined;
}

const [STEPS_OF_ROOM, MAX_ROOM] = [80, 2 ** 28];

/** Solves Y S + S' Y = R for the real form S of the shift. */
function solveForShift({ re: a, im: b }: Complex, R: DenseMatrix): DenseMatrix {
  if (b === 0) return scale(0.5 / a, R);
  const [m, size] = [R.rows / 2, Math.hypot(a, b)];
  const part = (i: number, j: number) => block(R, i * m, (i + 1) * m, j * m, (j + 1) * m);
  const [R11, R12, R21, R22] = [part(0, 0), part(0, 1), part(1, 0), part(1, 1)];
  const [c, s] = [a / size, b / size];
  const mixed = combine(c * s, R12, c * s, R21);
  const Y11 = add(combine(1 + c * c, R11, s * s, R22), mixed);
  const Y22 = subtract(combine(s * s, R11, 1 + c * c, R22), mixed);
  const Y12 = add(combine(1 + c * c, R12, -s * s, R21), combine(-c * s, R11, c * s, R22));
  return scale(
    0.25 / a,
    blockMatrix([
      [Y11, Y12],
      [transpose(Y12), Y22],
    ]),
  );
}

export class AdiIterate {
  /** W. */
  remainder: DenseMatrix;
  /** K, with the drift in it. */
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
    this.remainder = equation.source;
    this.store = zeros(operator.size, 0);
    this.gain = equation.drift;
    this.initial = frobeniusNorm(transposeTimes(equation.source, equation.source));
    this.residual = this.initial > 0 ? this.measure() : 0;
  }

  get converged(): boolean {
    return this.residual <= this.tolerance;
  }

  /** Also drops the directions of W that have converged, which saves their solves and columns from here on. */
  private measure(): number {
    const { values, V } = symmetricEigen(transposeTimes(this.remainder, this.remainder));
    const shares = values.map((value) => Math.max(0, value) / this.initial);
    let done = 0;
    while (
      done < shares.length - 1 &&
      this.dropped + shares[done] < (0.5 * this.tolerance) / (shares.length - done)
    )
      this.dropped += shares[done++];
    if (done > 0) this.remainder = multiply(this.remainder, columnRange(V, done));
    return frobeniusNorm(shares.subarray(done)) + this.dropped;
  }

  /** V, from the factors of sE - A. */
  solve(solver: ShiftedSolver, shift: Complex): DenseMatrix {
    const { transposed, quadratic } = this.equation;
    const side = splitFor(shift, this.remainder);
    if (!this.gain || !quadratic) return solver.solve(side, transposed);
    const update = transposed ? ([quadratic.Q, this.gain] as const) : ([this.gain, quadratic.Q] as const);
    return disposing(updatedSolver(this.operator, solver, shift, update), (closed) =>
      closed.solve(side, transposed),
    );
  }

  /** @throws NO_CONVERGENCE if a Riccati equation shows that it has no stabilizing solution. */
  advance(V: DenseMatrix, shift: Complex): void {
    const { transposed, quadratic } = this.equation;
    const m = this.remainder.cols;
    let R = zeros(V.cols, V.cols);
    if (quadratic) {
      const seen = transposeTimes(V, quadratic.Q);
      R = scale(quadratic.sign, timesTranspose(seen, seen));
    }
    setBlock(R, 0, 0, addIdentity(block(R, 0, m, 0, m), 1));
    const U = cholesky(solveForShift(shift, R));
    if (!U)
      throw new DsysError('NO_CONVERGENCE', 'The Riccati equation has no positive semidefinite solution.');
    const inverse = solveUpperRight(identity(U.rows), U);
    const Z = multiply(V, inverse);
    const image = this.operator.applyE(Z, transposed);
    this.remainder = addProduct(this.remainder, -1, image, transpose(block(inverse, 0, m, 0, V.cols)));
    if (quadratic)
      this.gain = addProduct(
        this.gain ?? zeros(Z.rows, quadratic.Q.cols),
        quadratic.sign,
        image,
        transposeTimes(Z, quadratic.Q),
      );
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
    const { transposed, quadratic } = this.equation;
    const V = columnRange(
      this.factor(),
      this.blockStarts.findLast((start) => this.columns - start >= columns) ?? 0,
    );
    let image = this.operator.applyA(V, transposed);
    if (this.gain && quadratic) image = addProduct(image, -1, this.gain, transposeTimes(quadratic.Q, V));
    return ritzValues(this.operator.applyE(V, transposed), image, this.remainder);
  }

  /** Z. */
  factor(): DenseMatrix {
    return columnRange(this.store, 0, this.columns);
  }
}
