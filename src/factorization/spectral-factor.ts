// Spectral factors: stable W of minimum phase with a given W~ W.
import { DsysError, unless } from '../../lib/errors.js';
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
import { maxAbs, powerOfTwo } from '../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { joinEvidence } from '../linalg/subspace.js';
import type { Complex } from '../linalg/types.js';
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
  sampledProduct,
  verify,
  type Sampled,
} from '../systems/identity-checks.js';
import { minimalForm, type MinimalOptions } from '../systems/minimal/minimal.js';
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
import { originalOf } from './original.js';
import { fractionFactors } from './single-fraction.js';
import { uniformUnit } from './uniform-unit.js';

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

type Factor = RankEvidence & { readonly system: Realization };

/** M G, with the square inner M that leaves no unstable poles, nor in discrete time any at infinity. */
function stabilized(G: Realization, options: MinimalOptions) {
  const { discrete, rankTolerance } = options;
  const trimmed = minimalForm(transposeRealization(G), options);
  const { system, degree, marginal, evidence } = withMirroredPoles(trimmed.system, discrete, {
    rankTolerance,
  });
  const isDelayed = discrete && degree > 0;
  const stable = minimalForm(isDelayed ? productOfParts(system, delay(G.C.rows, degree)) : system, options);
  return {
    system: transposeRealization(stable.system),
    isBounded: !marginal && (discrete || degree === 0),
    ...joinEvidence(trimmed, evidence, stable),
  };
}

/** W~ W = G~ G. */
function densityFactor(G: Realization, options: MinimalOptions): Factor {
  const stable = stabilized(G, options);
  const factors = compressRows(stable.system, options);
  const W = minimalForm(factors.outer, options);
  return { system: W.system, ...joinEvidence(stable, factors, W) };
}

/** W~ W = gamma^2 I - G~ G, if there is such a W. */
function complementaryFactor(G: Realization, gamma: number, options: MinimalOptions): Factor | undefined {
  const stable = stabilized(G, options);
  if (!stable.isBounded) return undefined;
  const N = stable.system;
  const [n, outputs] = [N.A.rows, hstack(N.C, N.D)];
  const price = blockDiagonal(zeros(n, n), identity(N.B.cols));
  const weight = combine(gamma ** 2, price, -1, transposeTimes(outputs, outputs));
  const gain = unless(['ILL_CONDITIONED', 'SINGULAR_EQUATION'], () =>
    gainForWeight(N, weight, options.discrete),
  );
  if (!gain) return undefined;
  const W = minimalForm({ ...N, C: negate(multiply(gain.H, gain.F)), D: gain.H }, options);
  return { system: W.system, ...joinEvidence(stable, W) };
}

function gammaTooSmall(gamma: number | undefined): DsysError {
  const message = `gamma is ${gamma}, but must exceed the peak gain of the system, which linfNorm gives.`;
  return new DsysError('INVALID_ARGUMENT', message);
}

/** Powers of two that keep the squares of G in range: one for all outputs, and without gamma one for each input. */
function densityUnits(G: Realization, gamma: number | undefined): { inputs: Float64Array; output: number } {
  const { inputs, outputs } = normalizePencil(G);
  if (gamma === undefined) return { inputs, output: uniformUnit(outputs) };
  const input = uniformUnit(inputs);
  return { inputs: inputs.fill(input), output: 1 / powerOfTwo(gamma * input) };
}

/** `data` are the values of G at `points`. */
function densityResidual(
  data: Sampled,
  W: Realization,
  points: readonly Complex[],
  gamma: number | undefined,
): number {
  const [g, w] = [data, sampled(balanceRealization(W), points)].map((values) =>
    sampledProduct(sampledAdjoint(values), values),
  );
  if (gamma === undefined) {
    // An error in W enters the square times W itself, so the size of the data counts only once.
    const moduli = g.values.map((value, k) => Math.sqrt(Math.max(maxAbs(value), w.sizes[k])));
    return mismatch(w, { values: g.values, sizes: data.sizes.map((size, k) => size * moduli[k]) });
  }
  const level = fromParts(identity(W.B.cols));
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
 * from a Riccati equation. Without `gamma`, a single tf or zpk has its roots mirrored instead. Cost: O(n^3).
 * @throws INVALID_ARGUMENT if `gamma` is too small; ILL_CONDITIONED if the identity fails at the sample points.
 */
export function spectralFactor(system: System, options: SpectralFactorOptions = {}): EquivalentModel {
  const given = denseArgument('spectralFactor', system, options, ['gamma', 'side']);
  const { gamma, side = 'right', rankTolerance } = options;
  checkPositive('gamma', gamma);
  checkChoice('side', side, ['left', 'right']);
  const oriented = (some: Realization) => (side === 'right' ? some : transposeRealization(some));
  const discrete = isDiscrete(given);
  const { inputs, output } = densityUnits(oriented(given), gamma);
  const outputs = new Float64Array(oriented(given).C.rows).fill(output);
  const [G, level] = [
    scalePorts(oriented(given), outputs, inputs),
    gamma && gamma * (inputs[0] ?? 1) * output,
  ];
  const shared = { discrete, rankTolerance };
  const roots = level === undefined ? fractionFactors(system, rankTolerance) : undefined;
  const factor = () =>
    level === undefined ? densityFactor(G, shared) : complementaryFactor(G, level, shared);
  const W = roots ? { system: scalePorts(roots.spectral(), outputs, inputs), ...joinEvidence() } : factor();
  if (!W) throw gammaTooSmall(gamma);

  const points = checkPoints(balanceRealization(G), discrete);
  const data = originalOf(system, given, side === 'left')(points, outputs, inputs);
  const residual = densityResidual(data, W.system, points, level);
  const { rankDecision, warnings } = W;
  const { sampleTime, inputNames, outputNames } = given;
  return {
    model: makeSystem(
      oriented(scalePorts(W.system, new Float64Array(W.system.C.rows).fill(1 / output), reciprocals(inputs))),
      side === 'right' ? { sampleTime, inputNames } : { sampleTime, outputNames },
    ),
    residual,
    rankDecision,
    warnings: [...warnings, ...verify('The spectral factorization', residual, rankTolerance)],
  };
}
