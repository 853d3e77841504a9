// From first to second order.
//
// Any T with T B = 0 gives positions q = T x with the velocities q' = T A x. If the two determine x, they are the
// coordinates of a second-order model. The output needs no velocities if the rows of C are among those of T.
import { DsysError } from '../../../lib/errors.js';
import { toStandardStateSpace } from '../../analysis/structure/realization.js';
import { checkOptions, checkType } from '../../arguments/checks.js';
import { multiply, negate, scale, scaleBy, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { blockArnoldi } from '../../linalg/arnoldi.js';
import {
  blockDiagonal,
  columnRange,
  diagonal,
  hstack,
  identity,
  range,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { outsideOf, unitColumns } from '../../linalg/gram-schmidt.js';
import { lu } from '../../linalg/lu.js';
import { columnNorms, maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import { orthonormalBasis, pivotedQr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { verify, type Verified } from '../../systems/identity-checks.js';
import {
  makeSecondOrder,
  type SecondOrderMatrices,
  type SecondOrderSystem,
} from '../../systems/second-order/second-order.js';
import { toDenseSystem, type Realization } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import { transferMismatch } from '../../systems/transform/normalized.js';

export interface SecondOrderConversionOptions {
  /** `true` insists on an output without velocities, `false` allows them. By default they are avoided if possible. */
  readonly positionsOnly?: boolean | undefined;
}

export interface SecondOrderConversion extends Verified {
  readonly model: SecondOrderSystem;
  /** Of the change of coordinates, in the 1-norm. Rounding in the model grows by about this factor. */
  readonly condition: number;
}

const RANDOM_TRIES = 4;
/** The cosine between a row of C and a column of B below which they count as orthogonal. */
const ORTHOGONAL = 1e-10;

/** With states that neither inputs nor outputs touch, up to this order. */
function padded({ A, B, C, D }: Realization, states: number, discrete: boolean): Realization {
  const count = states - A.rows;
  const speed = discrete ? 0.5 : normBound(A) || 1;
  return {
    A: blockDiagonal(A, diagonal(range(0, count).map((k) => (-speed * (k + 0.7321)) / (count + 1)))),
    B: vstack(B, zeros(count, B.cols)),
    C: hstack(C, zeros(C.rows, count)),
    D,
  };
}

/** Every second block of the staircase of (A, B), which makes [T; T A] block triangular, and random columns for the rest. */
function alternateBlocks(A: DenseMatrix, inputs: DenseMatrix, filler: DenseMatrix): DenseMatrix {
  const sequence = { start: inputs, next: (x: DenseMatrix) => multiply(A, x), width: inputs.cols };
  const chosen = blockArnoldi(A.rows, [sequence], Infinity).filter((_, step) => step % 2 === 1);
  return hstack(...chosen, scale(0.1, unitColumns(filler)));
}

/** With M = I. @throws ILL_CONDITIONED if no positions are found; UNSUPPORTED for `positionsOnly` unless C B = 0. */
export function secondOrderForm(
  given: Realization,
  discrete: boolean,
  positionsOnly?: boolean,
): SecondOrderMatrices<DenseMatrix> & { readonly condition: number } {
  const even = balanceRealization(given);
  const spans = ({ B, C }: Realization) =>
    [B, transpose(C)].map((x) => orthonormalBasis(unitColumns(x), 1e-14));
  const [reached, seen] = spans(even);
  const cosine = maxAbs(transposeTimes(seen, reached));
  if (positionsOnly && cosine > ORTHOGONAL)
    throw new DsysError(
      'UNSUPPORTED',
      'The first Markov parameter C B is not zero, so the output depends on velocities. Leave positionsOnly out.',
    );
  const needsNoVelocity = positionsOnly ?? cosine <= ORTHOGONAL;
  const k = Math.max(Math.ceil(even.A.rows / 2), reached.cols, needsNoVelocity ? seen.cols : 0);
  const system = padded(even, 2 * k, discrete);
  const { A, B, C, D } = system;
  const [inputs, outputs] = spans(system);
  const fixed = needsNoVelocity ? outsideOf(inputs, outputs) : zeros(2 * k, 0);
  const random = seededRandom();
  const tries = [
    alternateBlocks(A, inputs, random.matrix(2 * k, k)),
    ...range(0, RANDOM_TRIES).map(() => random.matrix(2 * k, k)),
  ];
  const [best] = tries
    .map((columns) => {
      const free = pivotedQr(outsideOf(fixed, outsideOf(inputs, columns)), 0).basis(k - fixed.cols);
      const Tt = hstack(fixed, free);
      const Zt = hstack(Tt, transposeTimes(A, Tt));
      const weights = columnNorms(Zt).map((norm) => 1 / powerOfTwo(norm));
      const factors = lu(scaleColumns(Zt, weights));
      return { Tt, Zt, weights, factors, quality: k === 0 ? 1 : (factors?.reciprocalCondition() ?? 0) };
    })
    .sort((a, b) => b.quality - a.quality);
  const { Tt, Zt, weights, factors, quality } = best;
  if (!factors || !(quality > 1e-14))
    throw new DsysError(
      'ILL_CONDITIONED',
      `No second-order form with ${k} coordinates was found. Take a minimal realization first, or another order.`,
    );
  const inCoordinates = (rows: DenseMatrix) => transpose(scaleBy(weights, factors.solve(transpose(rows))));
  const TA = transpose(columnRange(Zt, k));
  const forces = negate(inCoordinates(multiply(TA, A)));
  const observed = needsNoVelocity ? hstack(multiply(C, Tt), zeros(C.rows, k)) : inCoordinates(C);
  return {
    M: identity(k),
    D: columnRange(forces, k),
    K: columnRange(forces, 0, k),
    B: multiply(TA, B),
    C: columnRange(observed, 0, k),
    Cv: columnRange(observed, k),
    Du: D,
    condition: 1 / quality,
  };
}

/**
 * A second-order model with the transfer function of any proper system: half as many coordinates as it has finite
 * states, but at least one for each independent input. M is the identity; D and K are not symmetric.
 *
 * Method: that of Salimbahrami and Lohmann, "Order reduction of large scale second-order systems using Krylov subspace
 * methods", extended to several inputs and to velocity outputs. Cost: O(n^3).
 * @throws IMPROPER; UNSUPPORTED for `positionsOnly` unless C B = 0; ILL_CONDITIONED if the result is not accurate.
 */
export function toSecondOrder(
  system: System,
  options: SecondOrderConversionOptions = {},
): SecondOrderConversion {
  checkOptions('toSecondOrder', options, ['positionsOnly']);
  checkType('positionsOnly', options.positionsOnly, 'boolean');
  const standard = toStandardStateSpace(system);
  const { condition, ...matrices } = secondOrderForm(
    standard.model,
    system.sampleTime !== 0,
    options.positionsOnly,
  );
  const model = makeSecondOrder(matrices, system);
  const residual = transferMismatch(toDenseSystem(toStateSpace(model), 'toSecondOrder'), standard.model);
  const warnings = [...standard.warnings, ...verify('The equality of the two transfer functions', residual)];
  return { model, condition, residual, warnings };
}
