// The state feedbacks that move the free poles of a factor. Every system here has an invertible E.
import { DsysError, unless, type Warning } from '../../lib/errors.js';
import { checkType } from '../arguments/checks.js';
import { placedGain } from '../equations/assignment/assign.js';
import { weightsFor, type Cost } from '../equations/riccati/equation.js';
import { stabilizingRiccati } from '../equations/riccati/riccati.js';
import { add, addProduct, multiply, negate, scale, transposeTimes } from '../linalg/arithmetic.js';
import { formatComplex } from '../linalg/complex.js';
import { diagonal, hstack, identity, vstack, zeros } from '../linalg/dense.js';
import { readComplexList } from '../linalg/input.js';
import { solveUpper, solveUpperRight } from '../linalg/lu.js';
import { columnNorms, normBound } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import { cholesky } from '../linalg/symmetric.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { stabilityMargin } from '../pencil/stability-region.js';
import { innerMismatch, sampled } from '../systems/identity-checks.js';
import { massMatrix, type Realization } from '../systems/state-space/system.js';
import { checkPoints } from './check-points.js';

export interface FreePoleOptions {
  /**
   * Values for the poles that can be chosen, complex ones in conjugate pairs. They are taken from the start of the
   * list, which may be longer than needed.
   */
  readonly poles?: ArrayLike<Complex | number> | undefined;
  /** Makes the result stable. Without `poles`, a Riccati equation chooses them. */
  readonly stable?: boolean | undefined;
}

/** What to do with free poles. `groups` are single real values and conjugate pairs. */
export interface PoleRequest {
  readonly groups: readonly Complex[][] | undefined;
  readonly stable: boolean;
  readonly discrete: boolean;
}

/** The feedback u = F x + H^-1 v. */
export interface Gain {
  readonly F: DenseMatrix;
  readonly H: DenseMatrix;
}

type WeightedGain = Gain & { readonly warnings: Warning[] };

const [MAX_ROUNDS, INNER_ENOUGH] = [5, 1e-12];
/** Covers the rounding of a weight whose small part is lost in its large one. The next round makes up for it. */
const SLACK = 1e-12;

export function readPoleRequest({ poles, stable = false }: FreePoleOptions, discrete: boolean): PoleRequest {
  checkType('stable', stable, 'boolean');
  if (poles === undefined) return { groups: undefined, stable, discrete };
  const rest = readComplexList('poles', poles);
  const unstable = rest.find((pole) => stabilityMargin(pole, discrete) <= 0);
  if (stable && unstable)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `poles holds ${formatComplex(unstable)}, but the result must be stable.`,
    );
  const groups = [];
  for (let pole = rest.shift(); pole; pole = rest.shift()) {
    const { re, im } = pole;
    const partner = rest.findIndex(
      (other) => Math.hypot(other.re - re, other.im + im) <= 1e-12 * Math.abs(im),
    );
    if (im !== 0 && partner < 0)
      throw new DsysError('INVALID_ARGUMENT', `poles holds ${formatComplex(pole)}, but not its conjugate.`);
    if (im !== 0) rest.splice(partner, 1);
    groups.push(im === 0 ? [pole] : [pole, { re, im: -im }]);
  }
  return { groups, stable, discrete };
}

/** The earliest groups that make up exactly `count` poles. */
export function firstPoles(groups: readonly Complex[][], count: number): Complex[][] {
  const taken: Complex[][] = [];
  let missing = count;
  groups.forEach((group, k) => {
    const realLater = groups.slice(k + 1).some(({ length }) => length === 1);
    if (group.length > missing || ((missing - group.length) % 2 === 1 && !realLater)) return;
    taken.push(group);
    missing -= group.length;
  });
  if (missing === 0) return taken;
  throw new DsysError(
    'INVALID_ARGUMENT',
    `poles must supply ${count} more values here, without splitting a complex pair, but the ${groups.flat().length} that are left do not.`,
  );
}

export function withFeedback({ A, E, B, C, D }: Realization, F: DenseMatrix, H?: DenseMatrix): Realization {
  const input = (M: DenseMatrix) => (H ? solveUpperRight(M, H) : M);
  return { A: addProduct(A, 1, B, F), E, B: input(B), C: addProduct(C, 1, D, F), D: input(D) };
}

/** The stabilizing gain for a cost, with the H that makes the cost of v its squared norm. */
function gainForCost(system: Realization, cost: Cost, discrete: boolean): WeightedGain {
  const { A, E, B } = system;
  const [n, weights] = [A.rows, weightsFor(cost, A.rows)];
  const { X, F, warnings } =
    n * B.cols > 0
      ? stabilizingRiccati({ A, E, B, ...weights, discrete })
      : { X: zeros(n, n), F: zeros(B.cols, n), warnings: [] };
  const H = cholesky(discrete ? add(weights.R, transposeTimes(B, multiply(X, B))) : weights.R);
  if (!H) throw new DsysError('ILL_CONDITIONED', 'The factor has no positive definite weight at infinity.');
  return { F, H, warnings };
}

/** The gain for the cost [x; u]' W [x; u]. */
export function gainForWeight(system: Realization, W: DenseMatrix, discrete: boolean): WeightedGain {
  return gainForCost(system, { plain: W, outputs: zeros(0, W.cols) }, discrete);
}

/** The gain for the cost |C x + D u|^2, with the diagonal of that weight raised by the fraction `slack`. */
export function gainForOutputs(system: Realization, discrete: boolean, slack = 0): WeightedGain {
  const outputs = hstack(system.C, system.D);
  const plain = diagonal(columnNorms(outputs).map((norm) => slack && slack * norm ** 2));
  return gainForCost(system, { plain, outputs }, discrete);
}

/**
 * The gain with which a system without zeros on the stability boundary becomes inner. H comes from the square of the
 * outputs, so it may be rough at first; but it leaves a nearly inner system, for which the next gain is accurate.
 */
export function innerGain(system: Realization, discrete: boolean): Gain & { readonly inner: Realization } {
  let gain = firstGain(system, discrete);
  let inner = withFeedback(system, gain.F, gain.H);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (round > 0 && innerMismatch(sampled(inner, checkPoints(inner, discrete))) < INNER_ENOUGH) break;
    const { F, H } =
      unless(['SINGULAR_EQUATION', 'ILL_CONDITIONED'], () => gainForOutputs(inner, discrete)) ??
      gainForOutputs(inner, discrete, SLACK);
    gain = { F: add(gain.F, solveUpper(gain.H, F)), H: multiply(H, gain.H) };
    // Closing the whole gain anew would bring back the rounding that this round has made up for.
    inner = withFeedback(inner, F, H);
  }
  return { ...gain, inner };
}

/** Makes the columns of G orthonormal at infinity and C orthogonal to them, or in discrete time evens the inputs out. */
function firstGain({ A, E, B, C, D }: Realization, discrete: boolean): Gain {
  const lag = discrete ? normBound(C) / (normBound(massMatrix({ A, E })) + normBound(A)) || 0 : 0;
  const { R } = qr(vstack(D, scale(lag, B)));
  if (discrete) return { F: zeros(B.cols, A.rows), H: R };
  return { F: negate(solveUpper(R, transposeTimes(qr(D).basis(), C))), H: R };
}

/** The F for which A + B F has the poles that are asked for. The pair must be controllable, and balanced. */
export function freePoleGain(system: Realization, { groups, stable, discrete }: PoleRequest): DenseMatrix {
  const { A, B } = system;
  if (groups && A.rows > 0) return placedGain(system, firstPoles(groups, A.rows).flat());
  return stable ? gainForWeight(system, identity(A.rows + B.cols), discrete).F : zeros(B.cols, A.rows);
}
