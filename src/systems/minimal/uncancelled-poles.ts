// Poles that are surely not hidden, however small their residues are beside the norms of the model.
//
// A hidden mode is a zero of every mix of the channels. So a pole is needed if rounding of the entries cannot make it a
// zero of one such mix, nor make a zero of that mix a pole. Both tests are needed, since rounding spreads multiple roots.
import type { Complex } from '../../../lib/matrix-types.js';
import { complex, distance } from '../../linalg/complex.js';
import { identity, transpose } from '../../linalg/dense.js';
import { normBound } from '../../linalg/norms.js';
import { memoized } from '../../linalg/once.js';
import { seededRandom } from '../../linalg/random.js';
import { defaultRankTolerance } from '../../linalg/rank.js';
import { distanceToSingular, twofoldEigenvalues } from '../../pencil/twofold-spectrum.js';
import { mixPorts } from '../connect/assemble.js';
import { CHEAP_TWOFOLD_STATES } from '../limits.js';
import type { Realization } from '../state-space/system.js';
import { systemPencil } from '../transform/normalized.js';

/** Far more than rounding: a pole that fails these tests is merely left to the staircases. */
const TOLERANCE = 1e-9;
/** Relative to a pole's distance from the steady state, a zero is examined from this near on. */
const NEAR = 0.2;
/** The same relative to the norms, for the ring into which rounding spreads a multiple integrator. */
const RING = 1e-3;
/** Relative to the norms, closer roots count as equal, since entries that stand for 0 can part them. */
const EQUAL = 1e-13;

export interface PoleVerdicts {
  readonly poles: readonly Complex[];
  readonly isNeeded: readonly boolean[];
}

/** For a system from `normalizeStates` of moderate order, in twice the working precision. Otherwise `undefined`. */
export function uncancelledPoles(system: Realization, discrete: boolean): PoleVerdicts | undefined {
  const { A, E, D } = system;
  if (A.rows > CHEAP_TWOFOLD_STATES || D.data.length === 0) return undefined;
  const random = seededRandom();
  const [left, right] = [D.rows, D.cols].map((count) => (count > 1 ? random.matrix(count, 1) : identity(1)));
  const pencil = systemPencil(mixPorts(system, transpose(left), right));
  const structure = { rankTolerance: defaultRankTolerance(A.rows) };
  const [poles, zeros] = [system, pencil].map((some) => twofoldEigenvalues(some, structure)?.finite);
  if (!poles || !zeros) return undefined;

  const rate = normBound(A) / ((E && normBound(E)) || 1);
  const [isPole, isZero] = [system, pencil].map((some) =>
    memoized(
      (point: Complex) => distanceToSingular(some, point) <= TOLERANCE,
      ({ re, im }) => `${re} ${Math.abs(im)}`,
    ),
  );
  const meets = (pole: Complex, zero: Complex) =>
    distance(pole, zero) <= EQUAL * rate ||
    (distance(pole, zero) <= NEAR * distance(pole, complex(Number(discrete))) + RING * rate &&
      (isZero(pole) || isPole(zero)));
  return { poles, isNeeded: poles.map((pole) => !zeros.some((zero) => meets(pole, zero))) };
}

/** The verdict on the pole that is nearest to this computed one. */
export function isNeededPole({ poles, isNeeded }: PoleVerdicts, pole: Complex): boolean {
  const gaps = poles.map((other) => distance(other, pole));
  return isNeeded[gaps.indexOf(Math.min(...gaps))] ?? false;
}
