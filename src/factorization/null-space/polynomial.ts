// Minimal polynomial bases of the null spaces of a transfer function.
import { DsysError } from '../../../lib/errors.js';
import { scale, scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { at, fromFunction, range } from '../../linalg/dense.js';
import { columnNorms, maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { polynomialNullVectors } from '../../pencil/null-vectors.js';
import {
  fromCoefficients,
  matrixValueAt,
  transposed,
  type PolynomialMatrix,
} from '../../polynomial/matrix.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import {
  mismatch,
  sampledProduct,
  samplePoints,
  verify,
  type Verified,
} from '../../systems/identity-checks.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { isDiscrete, transposeRealization, type DenseSystem } from '../../systems/state-space/system.js';
import { originalOf } from '../original.js';
import { inputRows, nullSpaceOf } from './pencil.js';

export interface PolynomialNullspace extends RankEvidence, Verified {
  /** Of full rank at every point, and with independent leading coefficients, each of length 1. */
  readonly basis: PolynomialMatrix;
  /** The degrees of its vectors, smallest first. */
  readonly indices: number[];
}

/** Each vector holds its coefficients side by side, and becomes a column. */
function asColumns(vectors: readonly DenseMatrix[], rows: number): PolynomialMatrix {
  const powers = range(0, Math.max(1, ...vectors.map(({ cols }) => cols)));
  const coefficient = (power: number) => (i: number, j: number) =>
    power < vectors[j].cols ? at(vectors[j], i, power) : 0;
  return fromCoefficients(powers.map((power) => fromFunction(rows, vectors.length, coefficient(power))));
}

/** Below this, the rounding of a coefficient is no longer relative. */
const LEAST_POWER = 2 ** -1020;

/** The coefficients in s of a vector in s / rate, with the same leading one. */
function atRate(vector: DenseMatrix, rate: number): DenseMatrix {
  const powers = range(0, vector.cols).map((k) => rate ** (vector.cols - 1 - k));
  const result = scaleColumns(vector, powers);
  if (powers[0] > LEAST_POWER && Number.isFinite(maxAbs(result))) return result;
  throw new DsysError(
    'OVERFLOW',
    'The coefficients of the basis leave the range of double precision. Choose another unit of time.',
  );
}

function polynomialNullspace(
  model: System,
  given: DenseSystem,
  left: boolean,
  { rankTolerance }: RankOptions,
): PolynomialNullspace {
  const discrete = isDiscrete(given);
  const trimmed = minimalForm(left ? transposeRealization(given) : given, {
    discrete,
    rankTolerance,
    keepNondynamic: true,
  });
  const space = nullSpaceOf(trimmed.system, inputRows(trimmed.system), { rankTolerance });
  // The vectors are polynomials in s / rate until the end, since powers of the rate soon leave the range of doubles.
  const { A, E } = space.block;
  const rate = powerOfTwo(normBound(A) / normBound(E));
  const vectors = polynomialNullVectors({ ...space.block, A: scale(1 / rate, A) }, space.indices).map(
    (vector) => scale(1 / columnNorms(vector)[vector.cols - 1], vector),
  );

  const { system, inputs, outputs } = space.normalized;
  const points = samplePoints(system, discrete);
  const data = originalOf(model, given, left)(points, outputs, inputs);
  const residuals = vectors.map((vector) => {
    const column = asColumns(
      [
        scaleBy(
          inputs.map((unit) => maxAbs(inputs) / unit),
          vector,
        ),
      ],
      inputs.length,
    );
    const values = points.map(({ re, im }) => matrixValueAt(column, complex(re / rate, im / rate)));
    return mismatch(sampledProduct(data, { values, sizes: values.map(maxAbs) }));
  });
  const basis = asColumns(
    vectors.map((vector) => atRate(vector, rate)),
    inputs.length,
  );
  const residual = Math.max(0, ...residuals);
  const { rankDecision, warnings } = joinEvidence(trimmed, space);
  return {
    basis: left ? transposed(basis) : basis,
    indices: space.indices,
    residual,
    rankDecision,
    warnings: [...warnings, ...verify(left ? 'N G = 0' : 'G N = 0', residual, rankTolerance)],
  };
}

/**
 * A minimal polynomial basis N of the left null space: N G = 0, with rows of the least degrees. Coefficients of high
 * degree are ill-conditioned; `leftNullspace` avoids them.
 *
 * Method: back substitution in the left singular part of the system pencil. Cost: O(n^3).
 * @throws ILL_CONDITIONED if N G is not zero at the sample points; OVERFLOW.
 */
export function polynomialLeftNullspace(system: System, options: RankOptions = {}): PolynomialNullspace {
  return polynomialNullspace(
    system,
    denseArgument('polynomialLeftNullspace', system, options),
    true,
    options,
  );
}

/** The dual of `polynomialLeftNullspace`: G N = 0, with columns of the least degrees. */
export function polynomialRightNullspace(system: System, options: RankOptions = {}): PolynomialNullspace {
  return polynomialNullspace(
    system,
    denseArgument('polynomialRightNullspace', system, options),
    false,
    options,
  );
}
