// Inner-outer factorization of any rational matrix.
import { checkChoice } from '../arguments/checks.js';
import {
  multiply,
  negate,
  reciprocals,
  scale,
  scaleBy,
  scaleColumns,
  timesTranspose,
  transposeTimes,
} from '../linalg/arithmetic.js';
import { block, columnRange, hstack, identity, rowRange, select, transpose } from '../linalg/dense.js';
import { columnNorms, maxAbs, normBound } from '../linalg/norms.js';
import { qr, rq } from '../linalg/qr.js';
import type { RankEvidence, RankOptions } from '../linalg/rank.js';
import { withoutRounding } from '../linalg/rounding.js';
import { joinEvidence, RankJudge } from '../linalg/subspace.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { RankReference } from '../pencil/hidden-modes.js';
import { assembleKronecker, type FullPencil } from '../pencil/kronecker-form.js';
import { reorderSchur, schurForm } from '../pencil/schur.js';
import { classifyEigenvalues } from '../pencil/stability-region.js';
import type { System } from '../systems/any-system.js';
import { denseArgument } from '../systems/dense-argument.js';
import {
  innerMismatch,
  mismatch,
  sampled,
  sampledProduct,
  verify,
  type Verified,
} from '../systems/identity-checks.js';
import { minimalForm } from '../systems/minimal/minimal.js';
import {
  isDiscrete,
  makeSystem,
  transposeRealization,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';
import { balanceRealization } from '../systems/transform/balance.js';
import { normalizePencil, scalePorts, systemPencil } from '../systems/transform/normalized.js';
import { standardForm } from '../systems/transform/standard-form.js';
import { checkPoints, polePoints } from './check-points.js';
import { innerGain } from './gains.js';
import { originalOf, type Original } from './original.js';
import { fractionFactors } from './single-fraction.js';

export interface InnerOuterOptions extends RankOptions {
  /** Where the inner factor stands: G = Gi Go (the default), or G = Go Gi with Gi Gi~ = I. */
  readonly inner?: 'left' | 'right';
}

export interface InnerOuter extends RankEvidence, Verified {
  /** Stable and proper, with Gi~ Gi = I, and with `rank` inputs. */
  readonly inner: DenseSystem;
  /** Of full row rank, with the poles of G and no zeros in the open unstable region. */
  readonly outer: DenseSystem;
  /** The normal rank of G. */
  readonly rank: number;
}

export interface Compression extends RankEvidence {
  readonly inner: Realization;
  readonly outer: Realization;
}

interface CompressionOptions extends RankOptions {
  readonly discrete: boolean;
  /** Leaves the unstable zeros in the second factor too. */
  readonly keepZeros?: boolean;
}

const complement = (basis: DenseMatrix) => columnRange(qr(basis).basis(basis.rows), basis.cols);

/** The rows Q and columns Z of the right singular part of a pencil, with the zeros that stay in the outer factor. */
function stayingPart(
  pencil: FullPencil,
  norms: Omit<RankReference, 'rankTolerance'>,
  options: CompressionOptions,
) {
  const { discrete, keepZeros, rankTolerance } = options;
  // Infinity lies on the boundary in continuous time, and outside it in discrete time.
  const keepsInfinity = keepZeros || !discrete;
  const form = assembleKronecker(pencil, keepsInfinity ? 'first' : 'last', { ...norms, rankTolerance });
  const { right, infinite, finite } = form.blocks;
  const [top, first] = [right.rows, right.cols].map((start) => start + (keepsInfinity ? infinite.rows : 0));
  const [A, E] = [form.A, form.E].map((M) => block(M, top, top + finite.rows, first, first + finite.cols));
  const schur = schurForm({ A, E });
  const classes = keepZeros ? [] : classifyEigenvalues(schur, { discrete, normA: ZERO_ERROR * norms.normA });
  const { Q, Z, count } = reorderSchur(
    schur,
    schur.eigenvalues.map((_, k) => classes[k] !== 'unstable'),
  );
  const leading = (U: DenseMatrix, start: number, turn: DenseMatrix) =>
    hstack(
      columnRange(U, 0, start),
      multiply(columnRange(U, start, start + finite.rows), columnRange(turn, 0, count)),
    );
  return { Q: leading(form.left, top, Q), Z: leading(form.right, first, Z), evidence: form.parts };
}

/** The zeros come from a pencil that several reductions have rounded, so this much more rounding may have moved them. */
const ZERO_ERROR = 100;

/**
 * Turns the first `count` columns of Y, the inputs of the inner factor, so that each reaches no output at once that is
 * larger than its own. Otherwise a small output would be the difference of large terms. `CD` is in the units `outputs`.
 */
function gradedInputs(Y: DenseMatrix, count: number, CD: DenseMatrix, outputs: Float64Array): DenseMatrix {
  const largestFirst = [...outputs.keys()].sort((i, j) => outputs[i] - outputs[j]);
  const inputs = columnRange(Y, 0, count);
  const turn = qr(transpose(multiply(select(CD, largestFirst), inputs))).basis(count);
  return hstack(multiply(inputs, turn), columnRange(Y, count));
}

/** G = Gi Go for an irreducible G. Go is on the states of G. Cost: O(n^3). */
export function compressRows(system: Realization, options: CompressionOptions): Compression {
  const { system: G, states, inputs, outputs } = normalizePencil(system);
  const [n, S] = [G.A.rows, systemPencil(G)];
  const norms = { normA: normBound(S.A), normE: normBound(S.E) };
  const judge = new RankJudge(options.rankTolerance, S.A.cols);
  const [equations, derivatives] = [rowRange(S.A, 0, n), rowRange(S.E, 0, n)];
  const { image, leftKernel } = judge.subspaces('E', columnRange(derivatives, 0, n));
  const free = judge.subspaces(
    'the algebraic equations',
    transposeTimes(leftKernel, equations),
    norms.normA,
  ).kernel;
  const silent = multiply(
    free,
    judge.subspaces('[C D]', multiply(rowRange(S.A, n), free), norms.normA).kernel,
  );
  const between = (Q: DenseMatrix, Z: DenseMatrix) => ({
    A: transposeTimes(Q, multiply(equations, Z)),
    E: transposeTimes(Q, multiply(derivatives, Z)),
  });

  // What remains once the staying part is dropped has an invertible E, and as many inputs as G has rank.
  const staying = stayingPart(between(image, silent), norms, options);
  const rows = multiply(image, complement(staying.Q));
  const others = multiply(free, complement(transposeTimes(free, multiply(silent, staying.Z))));
  const { T, Z } = rq(between(rows, others).E);
  const rank = others.cols - rows.cols;
  const Y = gradedInputs(multiply(others, Z), rank, rowRange(S.A, n), outputs);
  // Only the ratios of the outputs' units shape the inner factor.
  const unit = Math.min(...outputs);
  const weights = outputs.map((factor) => unit / factor);
  const rest = withoutRounding(between(rows, Y).A, norms.normA);
  const seen = scaleBy(weights, withoutRounding(multiply(rowRange(S.A, n), Y), norms.normA));
  const range = {
    A: columnRange(rest, rank),
    E: withoutRounding(T, norms.normE),
    B: columnRange(rest, 0, rank),
    C: columnRange(seen, rank),
    D: columnRange(seen, 0, rank),
  };
  const { F, H, inner } = innerGain(range, options.discrete);
  const factors = {
    inner: system.E ? inner : standardForm(inner),
    ...joinEvidence(judge.evidence(), staying.evidence),
  };
  // A constant inner factor only turns the outputs, which spares G the rounding of the turns above.
  if (inner.A.rows === 0)
    return {
      ...factors,
      outer: { ...system, C: transposeTimes(inner.D, system.C), D: transposeTimes(inner.D, system.D) },
    };
  const ports = timesTranspose(multiply(H, hstack(identity(rank), negate(F))), Y);
  const sizes = columnNorms(transpose(ports));
  const [C, D] = [columnRange(ports, 0, n), columnRange(ports, n)].map((M) =>
    scale(1 / unit, withoutRounding(M, sizes)),
  );
  return {
    ...factors,
    outer: {
      ...system,
      C: scaleColumns(C, reciprocals(states.cols)),
      D: scaleColumns(D, reciprocals(inputs)),
    },
  };
}

function minimalFactors(system: Realization, options: CompressionOptions): Compression {
  const trimmed = minimalForm(system, { ...options, keepNondynamic: true });
  const factors = compressRows(trimmed.system, options);
  const outer = minimalForm(factors.outer, options);
  return { inner: factors.inner, outer: outer.system, ...joinEvidence(trimmed, factors, outer) };
}

/** How far Gi is from inner, and Gi Go from G, in units that even out the ports of the realization `G`. */
function productResidual(
  original: Original,
  G: Realization,
  factors: Pick<Compression, 'inner' | 'outer'>,
  discrete: boolean,
): number {
  const { system, inputs, outputs } = normalizePencil(G);
  const inner = balanceRealization(factors.inner);
  const points = [...checkPoints(system, discrete), ...polePoints(inner, discrete)];
  const unit = Math.min(...outputs);
  const outer = scalePorts(factors.outer, new Float64Array(inner.B.cols).fill(unit), inputs);
  const { values } = sampledProduct(
    sampled(
      scalePorts(
        inner,
        outputs.map((factor) => factor / unit),
      ),
      points,
    ),
    sampled(balanceRealization(outer), points),
  );
  // Against G alone: the sizes of the factors would hide the loss of a small output.
  const product = { values, sizes: values.map(maxAbs) };
  return Math.max(
    innerMismatch(sampled(inner, points)),
    mismatch(product, original(points, outputs, inputs)),
  );
}

/**
 * G = Gi Go for any G, improper or of deficient rank too. Unstable zeros go to Gi and come back mirrored in Go; zeros
 * on the stability boundary stay in Go. Go has the poles of G, so it is stable only if G is. The factors are unique up
 * to a constant orthogonal matrix.
 *
 * Method: a Kronecker-like form sets apart the left singular structure and the unstable zeros, and one Riccati
 * equation of their size gives Gi. A single tf or zpk has its roots mirrored instead. Cost: O(n^3).
 * @throws ILL_CONDITIONED if Gi is not inner or Gi Go is not G at the sample points.
 */
export function innerOuter(system: System, options: InnerOuterOptions = {}): InnerOuter {
  const given = denseArgument('innerOuter', system, options, ['inner']);
  const { inner: side = 'left', rankTolerance } = options;
  checkChoice('inner', side, ['left', 'right']);
  const oriented = (some: Realization) => (side === 'left' ? some : transposeRealization(some));
  const discrete = isDiscrete(given);
  const roots = fractionFactors(system, rankTolerance);
  const { inner, outer, rankDecision, warnings } = roots
    ? { inner: roots.inner(), outer: roots.outer(), ...joinEvidence() }
    : minimalFactors(oriented(given), { discrete, rankTolerance });
  const original = originalOf(system, given, side === 'right');
  const residual = productResidual(original, oriented(given), { inner, outer }, discrete);
  const { sampleTime, inputNames, outputNames } = given;
  const [first, second] = [
    { sampleTime, outputNames },
    { sampleTime, inputNames },
  ];
  return {
    inner: makeSystem(oriented(inner), side === 'left' ? first : second),
    outer: makeSystem(oriented(outer), side === 'left' ? second : first),
    rank: inner.B.cols,
    residual,
    rankDecision,
    warnings: [...warnings, ...verify('The inner-outer factorization', residual, rankTolerance)],
  };
}
