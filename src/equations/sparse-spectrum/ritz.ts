// Approximate eigenvalues of an operator, from columns that are at hand or from a short Krylov sequence.
import { dgeev } from '../../../lib/generated/lapack.js';
import { multiply, reciprocals, scaleBy, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { arnoldi } from '../../linalg/arnoldi.js';
import { complex, divide, modulus } from '../../linalg/complex.js';
import { columnRange, hstack, identity, range, rowRange, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { columnNorms, frobeniusNorm } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { svd } from '../../linalg/svd.js';
import { EPS, type Complex, type DenseMatrix } from '../../linalg/types.js';
import { isSafelyStable } from '../../pencil/stability-region.js';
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
  const { U, values, V } = svd(scaleColumns(factors.R, units));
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
  const { H } = arnoldi(map, start, steps);
  return ritzValues(identity(H.rows, H.cols), H);
}

/** What a few Arnoldi steps at each end tell of the finite eigenvalues of a continuous-time operator. */
export interface SpectrumEstimate {
  /** Estimates of the least and the greatest modulus. */
  readonly smallest: number;
  readonly largest: number;
  /** Whether the operator is symmetric and its eigenvalues seem to be real and negative. */
  readonly definite: boolean;
  /** Eigenvalues at either end that seem not to be stable. */
  readonly candidates: Complex[];
  /** The cost of one factorization, in solves. */
  readonly cost: number;
  /** C (sE - A)^-1 B at the real point, at or next to 0, where it was factored. */
  readonly slowSample?: { readonly point: number; readonly value: DenseMatrix };
}

const ARNOLDI_STEPS = 10;
/**
 * A Ritz value from so few steps is rough, so these are generous: a candidate costs one search, and a miss a wrong
 * answer. A slow one counts if its relative residual is below the first, with its rounding taken the second times
 * larger; a fast one if its real part is above the third times the largest modulus.
 */
const [CANDIDATE_RESIDUAL, CANDIDATE_ROUNDING, CANDIDATE_GROWTH] = [0.03, 1e3, 0.05];
/** Ritz values of a symmetric pencil within this slope of the negative real axis count as real. */
const NEARLY_REAL = 0.3;

/** Cost: one factorization and about 20 solves with one column, and one with B. */
export function estimateSpectrum(operator: Operator): SpectrumEstimate {
  const start = operator.projectEquations(seededRandom().matrix(operator.size, 1));
  const steps = Math.min(ARNOLDI_STEPS, operator.finiteStates);
  const fast = arnoldiValues((b) => operator.applyA(operator.solveE(b)), start, steps).map(
    ({ value }) => value,
  );
  const largest = Math.max(...fast.map(modulus)) || 1;
  return disposing(
    factorNear(operator, complex(operator.regularPoint ?? 0), largest),
    ({ solve, shift, cost }) => {
      const inverted = arnoldiValues((b) => operator.applyE(solve(b)), start, steps).filter(
        ({ value }) => modulus(value) > 0,
      );
      const slow = inverted.map(({ value }) => {
        const { re, im } = divide(complex(1), value);
        return complex(shift.re - re, Math.abs(im));
      });
      const candidates = slow.filter(
        (value, k) =>
          !isSafelyStable(value, CANDIDATE_ROUNDING * largest) && inverted[k].residual() < CANDIDATE_RESIDUAL,
      );
      const definite = operator.symmetric && [...fast, ...slow].every(({ re, im }) => im < -NEARLY_REAL * re);
      return {
        smallest: Math.max(EPS * largest, Math.min(largest, ...slow.map(modulus))),
        largest,
        definite,
        candidates: [
          ...(shift.re === (operator.regularPoint ?? 0) ? [] : [complex(0)]),
          ...candidates,
          ...fast.filter(({ re }) => re > CANDIDATE_GROWTH * largest),
        ],
        cost,
        slowSample: { point: shift.re, value: multiply(operator.C, solve(operator.B)) },
      };
    },
  );
}
