// Both Gramian factors of a stable system from one Newton iteration for the sign of A, in matrix products only
// (Benner and Quintana-Orti, "Solving stable generalized Lyapunov equations with the matrix sign function").
import { unless } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import {
  add,
  addIdentity,
  apply,
  combine,
  multiply,
  scale,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { hstack, transpose, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { frobeniusNorm, maxAbs, oneNorm, powerOfTwo } from '../../linalg/norms.js';
import { compressFactor } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { asContinuous } from '../../systems/transform/cayley.js';

/** The Gramians are R R' and L L'. */
export interface GramianFactors {
  /** R, with a row for each state. */
  readonly controllability: DenseMatrix;
  /** L, with a row for each equation. */
  readonly observability: DenseMatrix;
}

export interface StandardTriple {
  readonly A: DenseMatrix;
  readonly B: DenseMatrix;
  readonly C: DenseMatrix;
}

export interface SignOptions {
  readonly discrete: boolean;
  /** Give up when A or an iterate is worse conditioned than this. */
  readonly maxCondition?: number;
  /** Give up when a factor needs more columns than this. */
  readonly maxColumns?: number;
  /** Another method to try first, on the continuous-time form. */
  readonly shortcut?: (system: StandardTriple) => GramianFactors | 'undamped' | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/** A pole with the damping ratio d needs about log2(1 / d) steps, so this many prove a margin above rounding. */
const MAX_STEPS = 36;
export const COMPRESSION = 3e-14;
const ACCEPTED_RESIDUAL = 1e-12;

/** Tries A X + X A' + B B' = 0 with X = Z Z' on a few random vectors, in O(n^2). */
export function solves(A: DenseMatrix, Z: DenseMatrix, B: DenseMatrix, transposed: boolean): boolean {
  const probe = seededRandom().matrix(A.rows, 2);
  const gramian = (factor: DenseMatrix, x: DenseMatrix) => multiply(factor, transposeTimes(factor, x));
  const terms = [
    apply(A, gramian(Z, probe), transposed),
    gramian(Z, apply(A, probe, !transposed)),
    gramian(B, probe),
  ];
  const size = oneNorm(A) * frobeniusNorm(Z) ** 2 + frobeniusNorm(B) ** 2;
  return frobeniusNorm(terms.reduce(add)) <= ACCEPTED_RESIDUAL * size;
}

function iterate(
  system: StandardTriple,
  { maxCondition = Infinity, maxColumns = Infinity, onProgress }: SignOptions,
) {
  const sides = [system.B, transpose(system.C)];
  let [A, factors] = [system.A, sides];
  for (let step = 0; step < MAX_STEPS; step++) {
    onProgress?.({ stage: 'Gramians by the sign iteration', fraction: step / (step + 4) });
    const inverse = lu(A)?.inverse();
    if (!inverse || oneNorm(A) * oneNorm(inverse) > maxCondition) return undefined;
    const speedUp = Math.sqrt(frobeniusNorm(inverse) / frobeniusNorm(A));
    const [own, other] = [Math.sqrt(speedUp / 2), Math.sqrt(0.5 / speedUp)];
    const widths = factors.map(({ cols }) => cols);
    factors = factors.map((Z, side) =>
      compressFactor(hstack(scale(own, Z), scale(other, apply(inverse, Z, side === 1))), COMPRESSION),
    );
    // A factor that is this wide and still about doubles will pass the limit.
    if (factors.some(({ cols }, side) => cols > maxColumns / (cols > 1.9 * widths[side] ? 4 : 1)))
      return undefined;
    const previous = A;
    A = combine(speedUp / 2, A, 0.5 / speedUp, inverse);

    const rest = addIdentity(A, 1);
    if (frobeniusNorm(rest) < 1e-7) {
      // For A = -I + D the remaining steps amount to the factor (I + D / 2) / sqrt(2), up to D^2.
      const [R, L] = factors.map((Z, side) =>
        combine(Math.SQRT1_2, Z, Math.SQRT1_2 / 2, apply(rest, Z, side === 1)),
      );
      const sound = [R, L].every((Z, side) => solves(system.A, Z, sides[side], side === 1));
      return sound ? { controllability: R, observability: L } : undefined;
    }
    const hasOtherLimit = frobeniusNorm(combine(1, A, -1, previous)) < 1e-3 && frobeniusNorm(rest) > 1;
    if (hasOtherLimit) return undefined;
  }
  return undefined;
}

/** The factors, or `undefined` if A is unstable, too close to it, or beyond the given limits. */
export function signGramianFactors(system: StandardTriple, options: SignOptions): GramianFactors | undefined {
  return unless(['OVERFLOW', 'NOT_FINITE', 'SINGULAR_MATRIX'], () => {
    const D = zeros(system.C.rows, system.B.cols);
    // The tests of the residual square B and C, while the factors are only proportional to them.
    const [input, output] = [system.B, system.C].map((ports) => powerOfTwo(maxAbs(ports)));
    const [B, C] = [scale(1 / input, system.B), scale(1 / output, system.C)];
    const continuous = asContinuous({ ...system, B, C, D }, options.discrete);
    const quick = options.shortcut?.(continuous);
    const factors = quick === 'undamped' ? undefined : (quick ?? iterate(continuous, options));
    return (
      factors && {
        controllability: scale(input, factors.controllability),
        observability: scale(output, factors.observability),
      }
    );
  });
}
