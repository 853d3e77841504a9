// Extended strict positive realness: G is stable, and G + G* is positive definite at every frequency and at infinity.
import { DsysError } from '../../../lib/errors.js';
import { zheevd } from '../../../lib/generated/lapack.js';
import { checkOptions } from '../../arguments/checks.js';
import { add, addIdentity, negate, subtract, symmetricPart } from '../../linalg/arithmetic.js';
import { complex, formatComplex } from '../../linalg/complex.js';
import { fromParts, parts } from '../../linalg/complex-matrix.js';
import { blockDiagonal, blockMatrix, diagonalOf, transpose, zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { leastEigenvalue } from '../../linalg/symmetric.js';
import { EPS, type Complex, type ComplexMatrix } from '../../linalg/types.js';
import { balancePencil } from '../../pencil/balance.js';
import { eigenvalues } from '../../pencil/schur.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import {
  isDiscrete,
  massMatrix,
  toDenseSystem,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { withEvenPorts } from '../../systems/transform/even-ports.js';
import { scalePorts } from '../../systems/transform/normalized.js';
import { realizationEvaluator } from '../frequency/evaluator.js';
import { levelSetIteration, type LevelSets } from '../frequency/level-sets.js';
import { admissibility } from '../structure/admissibility.js';

export interface ExtendedPositiveRealness extends RankEvidence {
  /** The pencil is admissible, and G is extended strictly positive real. */
  readonly holds: boolean;
  /** Why not, in words, or `null`. */
  readonly reason: string | null;
  readonly admissible: boolean;
  /**
   * The least eigenvalue of G + G* over all frequencies, in the units of the ports that give that matrix a unit
   * diagonal at infinity; so it is at most 1. It is `null` if the pencil is not admissible or no such units exist.
   */
  readonly margin: number | null;
  /** In rad/s, possibly Infinity: where the margin is least or the test fails. `null` if not admissible. */
  readonly frequency: number | null;
}

const ROUNDING = 1e3 * EPS;
const ACCURACY = 1e-8;

/** The least eigenvalue of G + G*. */
function leastHermitianEigenvalue(G: ComplexMatrix): number {
  const { re, im } = parts(G);
  return (
    zheevd({ a: fromParts(add(re, transpose(re)), subtract(im, transpose(im))), jobz: 'N' }).w[0] ?? Infinity
  );
}

/** The zeros of G + G~ - level I. The imaginary ones are where an eigenvalue of G + G* crosses the level. */
function levelZeros(system: Realization, level: number): Complex[] {
  const { A, B, C, D } = system;
  const E = massMatrix(system);
  const pencil = {
    A: blockMatrix([
      [A, 0, B],
      [0, negate(transpose(A)), negate(transpose(C))],
      [C, transpose(B), addIdentity(add(D, transpose(D)), -level)],
    ]),
    E: blockDiagonal(E, transpose(E), zeros(D.rows, D.cols)),
  };
  return eigenvalues(balancePencil(pencil));
}

/** For a stable system with an invertible E. */
function lowestPoint(system: Realization): { margin: number; frequency: number; noise: number } {
  const evaluate = realizationEvaluator(system);
  const atInfinity = {
    margin: 2 * leastEigenvalue(symmetricPart(system.D)),
    frequency: Infinity,
    noise: ROUNDING * maxAbs(system.D),
  };
  type Point = typeof atInfinity;
  const lowestOf = (known: Point, grid: number[]) =>
    evaluate(grid.map((frequency) => complex(0, frequency)))
      .map((sample, k) => ({
        margin: sample ? leastHermitianEigenvalue(sample.value) : -Infinity,
        frequency: grid[k],
        noise: sample ? ROUNDING * (1 + maxAbs(sample.value)) + sample.uncertainty : 0,
      }))
      .reduce((a, b) => (b.margin < a.margin ? b : a), known);
  const level = ({ margin }: Point) => margin - ACCURACY * Math.abs(margin);
  const start = lowestOf(atInfinity, [0]);
  let isSettled = start.margin === -Infinity;
  const sets: LevelSets<Point> = {
    zerosBeyond: (best) => (isSettled ? [] : levelZeros(system, level(best))),
    improve(best, grid) {
      const next = lowestOf(best, grid);
      isSettled = !(next.margin < level(best) - next.noise && next.margin > -Infinity);
      return next === best ? undefined : next;
    },
  };
  return levelSetIteration('The least eigenvalue of G + G*', start, sets, false, [0, Infinity])[0];
}

/** @throws UNSUPPORTED in discrete time; TOO_LARGE. */
export function continuousDenseSystem(owner: string, system: System): DenseSystem {
  const dense = toDenseSystem(toStateSpace(system), owner);
  if (isDiscrete(dense))
    throw new DsysError('UNSUPPORTED', `${owner} takes continuous-time systems. Convert the system first.`);
  return dense;
}

/**
 * Whether the pencil is admissible and G(jw) + G(jw)* is positive definite for every w, infinity included. The value
 * at infinity is D plus what the algebraic equations add. A margin within rounding of zero does not count.
 *
 * Method: level sets, found as the eigenvalues of an even pencil, so that no narrow dip is missed. Cost: O(n^3).
 * @throws SIZE_MISMATCH unless the system is square; UNSUPPORTED in discrete time; TOO_LARGE.
 */
export function extendedPositiveRealness(
  system: System,
  options: RankOptions = {},
): ExtendedPositiveRealness {
  checkOptions('extendedPositiveRealness', options, ['rankTolerance']);
  const dense = continuousDenseSystem('extendedPositiveRealness', system);
  if (dense.inputs !== dense.outputs)
    throw new DsysError(
      'SIZE_MISMATCH',
      `A positive real system is square, but this one has ${dense.outputs} outputs and ${dense.inputs} inputs.`,
    );
  const { admissible, impulseFree, unstableEigenvalues, rankDecision, warnings } = admissibility(
    dense,
    options,
  );
  const verdict = (reason: string | null, frequency: number | null = null, margin: number | null = null) => {
    return { holds: reason === null, reason, admissible, margin, frequency, rankDecision, warnings };
  };
  if (!impulseFree) return verdict('it has impulsive modes');
  if (!admissible) return verdict(`its eigenvalue ${formatComplex(unstableEigenvalues[0])} is not stable`);
  if (dense.inputs === 0) return verdict(null, Infinity, 1);

  const { finite, polynomial } = finiteInfiniteParts(dense, options);
  const atInfinity = diagonalOf(polynomial[0]);
  if (atInfinity.some((entry) => entry <= 0))
    return verdict('G + G* is not positive definite at infinity', Infinity);
  const units = atInfinity.map((entry) => (2 * entry) ** -0.5);
  const { margin, frequency, noise } = lowestPoint(
    withEvenPorts(scalePorts({ ...finite, D: polynomial[0] }, units, units)),
  );
  const place = frequency === Infinity ? 'infinity' : `${frequency.toPrecision(6)} rad/s`;
  return verdict(margin > noise ? null : `G + G* is not positive definite at ${place}`, frequency, margin);
}
