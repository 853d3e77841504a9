// A transfer function as a sum of R / (s - pole): O(n) a point, where the eigenvectors are good enough for that.
import { unless } from '../../../lib/errors.js';
import { dgeev } from '../../../lib/generated/lapack.js';
import { multiply } from '../../linalg/arithmetic.js';
import { complex, modulus } from '../../linalg/complex.js';
import { complexZeros } from '../../linalg/complex-matrix.js';
import { at, columnRange, fromFunction, range, rowRange, sum, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { EPS, type Complex, type ComplexMatrix } from '../../linalg/types.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import type { Realization } from '../../systems/state-space/system.js';

export interface ModalResponse {
  readonly poles: Complex[];
  /** For each pole, the norm of its residue. */
  readonly sizes: number[];
  /** About the most that rounding adds to a value on the stability boundary. */
  readonly noise: number;
  /** The same residues at other poles, which must be paired as these are. */
  withPoles(poles: readonly Complex[]): Realization;
  /** Without D. */
  at(points: readonly Complex[]): ComplexMatrix[];
}

const MAX_RESIDUE_ENTRIES = 2 ** 24;

function expand({ A, B, C, D }: Realization, discrete: boolean): ModalResponse | undefined {
  const [n, p, m] = [A.rows, C.rows, B.cols];
  const { wr, wi, vr } = dgeev({ a: A, jobvr: 'V' });
  const vectors = lu(vr);
  if (!vectors) return undefined;
  const [inputs, outputs] = [vectors.solve(B), multiply(C, vr)];
  const poles = range(0, n).map((k) => complex(wr[k], wi[k]));
  // Column k belongs to a real pole; for a pair, k and k + 1 hold the real and the imaginary part of the upper residue.
  const residues = zeros(p * m, n);
  const sizes = poles.map(({ im }, k) => {
    const [first, count] = [im < 0 ? k - 1 : k, im === 0 ? 1 : 2];
    for (let j = 0; j < m; j++)
      for (let i = 0; i < p; i++) {
        const term = (column: number, row: number) =>
          at(outputs, i, first + column) * at(inputs, first + row, j);
        residues.data[k * p * m + j * p + i] =
          im === 0 ? term(0, 0) : (im > 0 ? term(0, 0) + term(1, 1) : term(1, 0) - term(0, 1)) / 2;
      }
    const [left, right] = [
      columnRange(outputs, first, first + count),
      rowRange(inputs, first, first + count),
    ];
    return (frobeniusNorm(left) * frobeniusNorm(right)) / count;
  });
  const heights = sum(sizes.map((size, k) => size / Math.abs(stabilityMargin(poles[k], discrete))));
  // The condition is that of the 1-norm, which overstates the one that counts by about n.
  const condition = Math.max(1, 1 / (n * vectors.reciprocalCondition()));

  function valuesAt(points: readonly Complex[]): ComplexMatrix[] {
    const weights = zeros(n, 2 * points.length);
    points.forEach((point, place) => fillWeights(weights.data.subarray(2 * n * place), point, wr, wi));
    const { data } = multiply(residues, weights);
    return points.map((_, place) => {
      const value = complexZeros(p, m);
      for (let k = 0; k < p * m; k++) {
        value.data[2 * k] = data[2 * place * p * m + k];
        value.data[2 * k + 1] = data[(2 * place + 1) * p * m + k];
      }
      return value;
    });
  }
  const withPoles = (moved: readonly Complex[]) => ({
    A: fromFunction(n, n, (i, j) => (i === j ? moved[i].re : j === i + Math.sign(wi[i]) ? moved[i].im : 0)),
    ...{ B: inputs, C: outputs, D },
  });
  const isSafe = poles.every(
    (pole) => modulus(pole) < 1e100 && Math.abs(stabilityMargin(pole, discrete)) > 1e-100,
  );
  return { poles, sizes, noise: isSafe ? 10 * EPS * condition * heights : Infinity, withPoles, at: valuesAt };
}

/** The real parts of the weights of the residues, and then their imaginary parts. */
function fillWeights(weights: Float64Array, { re, im }: Complex, wr: Float64Array, wi: Float64Array): void {
  const n = wr.length;
  for (let k = 0; k < n; k++) {
    const [x, below, above] = [re - wr[k], im - wi[k], im + wi[k]];
    const [a, b] = [1 / (x * x + below * below), 1 / (x * x + above * above)];
    if (wi[k] === 0) {
      weights[k] = x * a;
      weights[n + k] = -below * a;
      continue;
    }
    weights[k] = x * (a + b);
    weights[n + k++] = -below * a - above * b;
    weights[k] = below * a - above * b;
    weights[n + k] = x * (a - b);
  }
}

/** For a system without E. `undefined` if A is defective. Cost: O(n^3). */
export function modalResponse(system: Realization, discrete: boolean): ModalResponse | undefined {
  if (system.A.rows * system.B.cols * system.C.rows > MAX_RESIDUE_ENTRIES) return undefined;
  return unless(['OVERFLOW'], () => expand(system, discrete));
}
