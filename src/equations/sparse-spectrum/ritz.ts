// Approximate eigenvalues of an operator, from columns that are at hand or from a short Krylov sequence.
import { dgeev } from '../../../lib/generated/lapack.js';
import {
  addProduct,
  multiply,
  reciprocals,
  scale,
  scaleBy,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex, divide, modulus } from '../../linalg/complex.js';
import { columnRange, hstack, range, rowRange, setBlock, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { columnNorms, frobeniusNorm } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { svd } from '../../linalg/svd.js';
import { EPS, type Complex, type DenseMatrix } from '../../linalg/types.js';
import { factorNear, type Operator } from '../../systems/operator/operator.js';

export interface RitzValue {
  /** Of a complex pair, the upper one. */
  readonly value: Complex;
  /** The squared norm of this mode's share of the given columns. */
  readonly weight: number;
  /** The residual of the Ritz vector, over the modulus of the value. */
  residual(): number;
}

const DEPENDENT = 1e-9;

/** The Ritz values, on the span of X, of the map that takes X to Y. */
export function ritzValues(X: DenseMatrix, Y: DenseMatrix, weighed = zeros(X.rows, 0)): RitzValue[] {
  const factors = qr(X);
  const units = columnNorms(factors.R).map((norm) => (norm > 0 ? 1 / norm : 0));
  const { U, values, V } = svd(scaleBy(undefined, factors.R, units));
  const rank = values.filter((value) => value > DEPENDENT * values[0]).length;
  const inverse = scaleBy(units, columnRange(V, 0, rank), reciprocals(values.subarray(0, rank)));
  const turned = factors.applyTransposed(hstack(Y, weighed));
  const inside = transposeTimes(columnRange(U, 0, rank), rowRange(turned, 0, U.rows));
  const { wr, wi, vr } = dgeev({ a: multiply(columnRange(inside, 0, Y.cols), inverse), jobvr: 'V' });
  const shares = lu(vr)?.solve(columnRange(inside, Y.cols)) ?? columnRange(inside, Y.cols);
  return range(0, rank)
    .filter((k) => wi[k] >= 0)
    .map((k) => {
      const [value, end] = [complex(wr[k], wi[k]), k + (wi[k] > 0 ? 2 : 1)];
      const image = () => multiply(columnRange(turned, 0, Y.cols), inverse, columnRange(vr, k, end));
      return {
        value,
        weight: frobeniusNorm(rowRange(shares, k, end)) ** 2,
        residual: () => frobeniusNorm(rowRange(image(), U.rows)) / modulus(value),
      };
    });
}

function arnoldiValues(map: (x: DenseMatrix) => DenseMatrix, start: DenseMatrix, steps: number): RitzValue[] {
  const [basis, H] = [zeros(start.rows, steps + 1), zeros(steps + 1, steps)];
  setBlock(basis, 0, 0, scale(1 / frobeniusNorm(start), start));
  let done = 0;
  while (done < steps) {
    const known = columnRange(basis, 0, done + 1);
    let next = map(columnRange(basis, done, done + 1));
    const size = frobeniusNorm(next);
    const shares = transposeTimes(known, next);
    next = addProduct(next, -1, known, shares);
    next = addProduct(next, -1, known, transposeTimes(known, next));
    setBlock(H, 0, done++, shares);
    const rest = frobeniusNorm(next);
    if (!(rest > 1e-10 * size)) break;
    H.data[done * (H.rows + 1) - H.rows] = rest;
    setBlock(basis, 0, done, scale(1 / rest, next));
  }
  const first = zeros(H.rows, done);
  for (const k of range(0, done)) first.data[k * (H.rows + 1)] = 1;
  return ritzValues(first, columnRange(H, 0, done));
}

/** What a few Arnoldi steps at each end tell of the finite eigenvalues of a continuous-time operator. */
export interface Spectrum {
  /** Estimates of the least and the greatest modulus. */
  readonly smallest: number;
  readonly largest: number;
  /** Whether the operator is symmetric and its eigenvalues seem to be real and negative. */
  readonly definite: boolean;
  /** Whether the inertia of A confirms that. */
  readonly surelyStable: boolean;
  /** Eigenvalues at either end that seem not to be stable. */
  readonly suspects: Complex[];
  /** The cost of one factorization, in solves. */
  readonly cost: number;
}

const ARNOLDI_STEPS = 10;

/** Whether an eigenvalue is further inside the left half-plane than rounding could have moved it. */
export function isSafelyStable(value: Complex, largest: number): boolean {
  return -value.re > 30 * EPS * largest + 1e-11 * modulus(value);
}

/** Cost: one factorization and about 20 solves with one column. */
export function estimateSpectrum(operator: Operator): Spectrum {
  const start = operator.projectEquations(seededRandom().matrix(operator.size, 1));
  const steps = Math.min(ARNOLDI_STEPS, operator.finiteStates);
  const fast = arnoldiValues((b) => operator.applyA(operator.solveE(b)), start, steps).map(
    ({ value }) => value,
  );
  const largest = Math.max(...fast.map(modulus)) || 1;
  return disposing(
    factorNear(operator, complex(operator.regularPoint ?? 0), largest),
    ({ solve, shift, cost, negativeEigenvalues }) => {
      const inverted = arnoldiValues((b) => operator.applyE(solve(b)), start, steps).filter(
        ({ value }) => modulus(value) > 0,
      );
      const slow = inverted.map(({ value }) => {
        const { re, im } = divide(complex(1), value);
        return complex(shift.re - re, Math.abs(im));
      });
      const suspects = slow.filter(
        (value, k) => !isSafelyStable(value, 1e3 * largest) && inverted[k].residual() < 0.03,
      );
      const definite = operator.symmetric && [...fast, ...slow].every(({ re, im }) => im < -0.3 * re);
      return {
        smallest: Math.max(EPS * largest, Math.min(largest, ...slow.map(modulus))),
        largest,
        definite,
        surelyStable: definite && shift.re === 0 && negativeEigenvalues === 0,
        suspects: [...suspects, ...fast.filter(({ re }) => re > 0.05 * largest)],
        cost,
      };
    },
  );
}
