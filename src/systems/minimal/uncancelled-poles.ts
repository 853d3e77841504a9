// Poles that are surely not hidden, however small their residues are beside the norms of the model.
//
// A hidden mode is a zero of every mix of the channels. So a pole is needed if rounding of the entries cannot make it a
// zero of one such mix, nor make a zero of that mix a pole. Both tests are needed, since rounding spreads multiple roots.
import type { Complex } from '../../../lib/matrix-types.js';
import { complex, distance } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import { normBound } from '../../linalg/norms.js';
import { memoized } from '../../linalg/once.js';
import { seededRandom } from '../../linalg/random.js';
import { defaultRankTolerance } from '../../linalg/rank.js';
import type { Pencil } from '../../pencil/balance.js';
import { distanceToSingular, twofoldEigenvalues } from '../../pencil/twofold-spectrum.js';
import { mixPorts, selectPorts } from '../connect/assemble.js';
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

/** A computed pole that is this near to a known one, relatively, is that one. */
const SAME = 1e-6;
const MOST_CHANNELS = 16;

export interface PoleVerdicts {
  readonly poles: readonly Complex[];
  readonly isNeeded: readonly boolean[];
}

const rootTest = (pencil: Pencil) =>
  memoized(
    (point: Complex) => distanceToSingular(pencil, point) <= TOLERANCE,
    ({ re, im }) => `${re} ${Math.abs(im)}`,
  );

/** A random mix of the channels, which as a rule decides. Then each by itself, since a strong one can drown a weak one. */
function channelsOf(system: Realization): Realization[] {
  const { rows, cols } = system.D;
  if (rows * cols === 1) return [system];
  const random = seededRandom();
  const singles = range(0, rows * cols <= MOST_CHANNELS ? rows * cols : 0).map((k) =>
    selectPorts(system, [k % rows], [Math.floor(k / rows)]),
  );
  return [mixPorts(system, random.matrix(1, rows), random.matrix(cols, 1)), ...singles];
}

/** For a system from `normalizeStates` of moderate order, in twice the working precision. Otherwise `undefined`. The `known` poles need no test. */
export function uncancelledPoles(
  system: Realization,
  discrete: boolean,
  known: readonly Complex[] = [],
): PoleVerdicts | undefined {
  const { A, E, D } = system;
  if (A.rows > CHEAP_TWOFOLD_STATES || D.data.length === 0) return undefined;
  const structure = { rankTolerance: defaultRankTolerance(A.rows) };
  const poles = twofoldEigenvalues(system, structure)?.finite;
  if (!poles) return undefined;
  const rate = normBound(A) / ((E && normBound(E)) || 1);
  const isPole = rootTest(system);

  const isNeeded = poles.map((pole) =>
    known.some((other) => distance(pole, other) <= SAME * distance(pole, complex(Number(discrete)))),
  );
  for (const channel of channelsOf(system)) {
    if (!isNeeded.includes(false)) break;
    const pencil = systemPencil(channel);
    const [zeros, isZero] = [twofoldEigenvalues(pencil, structure)?.finite, rootTest(pencil)];
    const meets = (pole: Complex, zero: Complex) => {
      const gap = distance(pole, zero);
      const isNear = gap <= NEAR * distance(pole, complex(Number(discrete))) + RING * rate;
      return gap <= EQUAL * rate || (isNear && (isZero(pole) || isPole(zero)));
    };
    poles.forEach((pole, k) => (isNeeded[k] ||= zeros?.every((zero) => !meets(pole, zero)) ?? false));
  }
  return { poles, isNeeded };
}

/** The verdict on the pole that is nearest to this computed one. */
export function isNeededPole(verdicts: PoleVerdicts | undefined, pole: Complex): boolean {
  const { poles = [], isNeeded = [] } = verdicts ?? {};
  const gaps = poles.map((other) => distance(other, pole));
  return isNeeded[gaps.indexOf(Math.min(...gaps))] ?? false;
}
