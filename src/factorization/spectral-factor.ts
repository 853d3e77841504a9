// Spectral factors: stable W of minimum phase with a given W~ W.
import { DsysError, hasCode } from '../../lib/errors.js';
import type { EquivalentModel } from '../analysis/structure/realization.js';
import { checkChoice, checkPositive } from '../arguments/checks.js';
import {
  combine,
  multiply,
  negate,
  reciprocals,
  timesTranspose,
  transposeTimes,
} from '../linalg/arithmetic.js';
import { complex } from '../linalg/complex.js';
import { complexAdd, fromParts } from '../linalg/complex-matrix.js';
import { block, blockDiagonal, columnRange, fromFunction, hstack, identity, zeros } from '../linalg/dense.js';
import type { RankOptions } from '../linalg/rank.js';
import { joinEvidence } from '../linalg/subspace.js';
import { assembleKronecker } from '../pencil/kronecker-form.js';
import { reorderSchur, schurForm } from '../pencil/schur.js';
import { classifyEigenvalues } from '../pencil/stability-region.js';
import type { System } from '../systems/any-system.js';
import { productOfParts } from '../systems/connect/assemble.js';
import { denseArgument } from '../systems/dense-argument.js';
import {
  mismatch,
  sampled,
  sampledAdjoint,
  sampledData,
  sampledProduct,
  verify,
} from '../systems/identity-checks.js';
import { minimalForm } from '../systems/minimal/minimal.js';
import {
  isDiscrete,
  makeSystem,
  massMatrix,
  transposeRealization,
  type Realization,
} from '../systems/state-space/system.js';
import { balanceRealization } from '../systems/transform/balance.js';
import { normalizePencil, scalePorts } from '../systems/transform/normalized.js';
import { checkPoints } from './check-points.js';
import { gainForWeight, withFeedback } from './gains.js';
import { compressRows } from './inner-outer.js';

export interface SpectralFactorOptions extends RankOptions {
  /** Factors gamma^2 I - G~ G instead of G~ G. It must exceed the peak gain of G on the stability boundary. */
  readonly gamma?: number;
  /** `'left'` factors G G~, or gamma^2 I - G G~, as W W~. */
  readonly side?: 'left' | 'right';
}

/** z^-steps I. */
function delay(channels: number, steps: number): Realization {
  const n = channels * steps;
  const C = fromFunction(channels, n, (i, j) => Number(j === n - channels + i));
  return {
    A: fromFunction(n, n, (i, j) => Number(i === j + channels)),
    B: identity(n, channels),
    C,
    D: zeros(channels, channels),
  };
}

/** G M, with the square inner M that mirrors the unstable poles of the minimal G. `degree` is that of its polynomial part. */
function withMirroredPoles(given: Realization, discrete: boolean, options: RankOptions) {
  const system = balanceRealization(given);
  const n = system.A.rows;
  const form = assembleKronecker({ A: system.A, E: massMatrix(system) }, 'first', options);
  const { infiniteBlocks, yardstick: reference } = form.parts;
  const start = form.blocks.infinite.rows;
  const schur = schurForm({ A: block(form.A, start, n, start, n), E: block(form.E, start, n, start, n) });
  const classes = classifyEigenvalues(schur, { discrete, normA: reference.normA });
  const { A, E, Q, Z, count } = reorderSchur(
    schur,
    classes.map((kind) => kind !== 'unstable'),
  );
  const [rows, cols] = [
    multiply(columnRange(form.left, start), columnRange(Q, count)),
    multiply(columnRange(form.right, start), columnRange(Z, count)),
  ];
  const corner = (M: Realization['A']) => block(M, count, M.rows, count, M.rows);
  const [order, inputs] = [cols.cols, system.B.cols];
  const unstable = {
    A: corner(A),
    E: E && corner(E),
    B: transposeTimes(rows, system.B),
    C: zeros(0, order),
    D: zeros(0, inputs),
  };
  const { F, H } = gainForWeight(unstable, blockDiagonal(zeros(order, order), identity(inputs)), discrete);
  return {
    system: withFeedback(system, timesTranspose(F, cols), H),
    degree: (infiniteBlocks.at(-1) ?? 1) - 1,
    marginal: classes.includes('marginal'),
    evidence: form.parts,
  };
}

/** W~ W = gamma^2 I - G~ G for a stable G with an invertible E. */
function complementaryFactor(G: Realization, gamma: number, discrete: boolean): Realization {
  const [n, outputs] = [G.A.rows, hstack(G.C, G.D)];
  const weight = combine(
    gamma ** 2,
    blockDiagonal(zeros(n, n), identity(G.B.cols)),
    -1,
    transposeTimes(outputs, outputs),
  );
  try {
    const { F, H } = gainForWeight(G, weight, discrete);
    return { ...G, C: negate(multiply(H, F)), D: H };
  } catch (error) {
    throw hasCode(error, 'ILL_CONDITIONED', 'SINGULAR_EQUATION') ? gammaTooSmall(gamma, error) : error;
  }
}

function gammaTooSmall(gamma: number, cause?: unknown): DsysError {
  const message = `gamma is ${gamma}, but must exceed the peak gain of the system, which linfNorm gives.`;
  return new DsysError('INVALID_ARGUMENT', message, { cause });
}

function densityResidual(
  G: Realization,
  W: Realization,
  gamma: number | undefined,
  discrete: boolean,
): number {
  const points = checkPoints(balanceRealization(G), discrete);
  const [g, w] = [sampledData(balanceRealization(G), points), sampled(balanceRealization(W), points)].map(
    (values) => sampledProduct(sampledAdjoint(values), values),
  );
  if (gamma === undefined) return mismatch(w, g);
  const level = fromParts(identity(G.B.cols));
  const sums = w.values.map((value, k) =>
    complexAdd(complexAdd(value, g.values[k]), level, complex(-(gamma ** 2))),
  );
  return mismatch({ values: sums, sizes: sums.map(() => gamma ** 2) });
}

/**
 * The W of full row rank, without poles or zeros in the open unstable region, for which W~ W is G~ G, or
 * gamma^2 I - G~ G. G may be unstable and, without `gamma`, improper or of deficient rank. W is unique up to a constant
 * orthogonal matrix.
 *
 * Method: an inner factor on the left mirrors the unstable poles. Then W is the outer factor or, with `gamma`, comes
 * from a Riccati equation. Cost: O(n^3).
 * @throws INVALID_ARGUMENT if `gamma` is too small; ILL_CONDITIONED if the identity fails at the sample points.
 */
export function spectralFactor(system: System, options: SpectralFactorOptions = {}): EquivalentModel {
  const given = denseArgument('spectralFactor', system, options, ['gamma', 'side']);
  const { gamma, side = 'right', rankTolerance } = options;
  checkPositive('gamma', gamma);
  checkChoice('side', side, ['left', 'right']);
  const oriented = (some: Realization) => (side === 'right' ? some : transposeRealization(some));
  // Without gamma, the units of the inputs pass through to W.
  const { inputs } = normalizePencil(oriented(given));
  if (gamma !== undefined) inputs.fill(1);
  const [G, discrete] = [scalePorts(oriented(given), undefined, inputs), isDiscrete(given)];
  const minimal = (some: Realization) => minimalForm(some, { discrete, rankTolerance });

  const trimmed = minimal(transposeRealization(G));
  const mirrored = withMirroredPoles(trimmed.system, discrete, { rankTolerance });
  const causal = discrete && mirrored.degree > 0;
  const stable = minimal(
    causal ? productOfParts(mirrored.system, delay(G.C.rows, mirrored.degree)) : mirrored.system,
  );
  const N = transposeRealization(stable.system);
  if (gamma !== undefined && (mirrored.marginal || (!discrete && mirrored.degree > 0)))
    throw gammaTooSmall(gamma);
  const factors =
    gamma === undefined
      ? compressRows(N, { discrete, rankTolerance })
      : { outer: complementaryFactor(N, gamma, discrete), rankDecision: null, warnings: [] };
  const W = minimal(factors.outer);

  const residual = densityResidual(G, W.system, gamma, discrete);
  const { rankDecision, warnings } = joinEvidence(trimmed, mirrored.evidence, stable, factors, W);
  const { sampleTime, inputNames, outputNames } = given;
  return {
    model: makeSystem(
      oriented(scalePorts(W.system, undefined, reciprocals(inputs))),
      side === 'right' ? { sampleTime, inputNames } : { sampleTime, outputNames },
    ),
    residual,
    rankDecision,
    warnings: [...warnings, ...verify('The spectral factorization', residual, rankTolerance)],
  };
}
