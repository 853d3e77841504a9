// The split by stability in twice the working precision, for a model whose Schur form loses digits.
import type { Warning } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { scale } from '../../linalg/arithmetic.js';
import { complex, distance, modulus, plus, times } from '../../linalg/complex.js';
import { select, zeros } from '../../linalg/dense.js';
import { maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import { EPS } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import {
  boundaryRoots,
  boundaryWarning,
  SLIGHT_CHANGE,
  type BoundaryRoots,
} from '../../pencil/boundary-roots.js';
import { stabilityMargin, type Stability } from '../../pencil/stability-region.js';
import { distanceToSingular, twofoldSchur } from '../../pencil/twofold-spectrum.js';
import { staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';

/** Poles nearer than this in the pseudohyperbolic metric stay coupled: the terms of their partial fractions would cancel. */
const COUPLED = 0.5;
/** The tests of single entries may take this many multiplications together, which is a second or two. */
const TEST_BUDGET = 3e7;

/** A system's finite poles with their stability, and its strictly proper part as a stable and an unstable one. */
export interface ClassifiedPoles {
  readonly poles: readonly Complex[];
  readonly classes: readonly Stability[];
  readonly warnings: Warning[];
  split(): [stable: Realization, unstable: Realization];
}

/**
 * The places on the boundary of eigenvalues that are exact for `pencil`, by what rounding of each entry can do. `mayBeSingularAt` is a
 * cheap test that holds wherever that can make the pencil singular; for a large one it has the last word at most points.
 */
export function entrywisePlaces(
  pencil: Pencil,
  poles: readonly Complex[],
  discrete: boolean,
  mayBeSingularAt: (point: Complex) => boolean = () => true,
): BoundaryRoots {
  let tests = Math.max(2, TEST_BUDGET / pencil.A.rows ** 3);
  function distanceAt(point: Complex): number {
    if (!mayBeSingularAt(point)) return Infinity;
    return tests-- < 1 ? 0 : distanceToSingular(pencil, point);
  }
  const scale = normBound(pencil.A) / ((pencil.E && normBound(pencil.E)) || 1);
  return boundaryRoots(poles, { discrete, distanceAt, scale });
}

function classified(
  poles: readonly Complex[],
  found: BoundaryRoots,
  discrete: boolean,
): Pick<ClassifiedPoles, 'classes' | 'warnings'> {
  return {
    classes: poles.map((pole, k) => {
      const margin = stabilityMargin(pole, discrete);
      return found.places[k] || Math.abs(margin) <= EPS * modulus(pole)
        ? 'marginal'
        : margin > 0
          ? 'stable'
          : 'unstable';
    }),
    warnings: found.isOpen || found.change > SLIGHT_CHANGE ? [boundaryWarning('entries')] : [],
  };
}

/** A label for each pole: -1 if it is not stable, and otherwise one for each chain of near neighbors. */
function timeScales(poles: readonly Complex[], classes: readonly Stability[], discrete: boolean): number[] {
  const upper = poles.map(({ re, im }) => complex(re, Math.abs(im)));
  const isNear = (a: Complex, b: Complex) => {
    const mirror = complex(b.re, -b.im);
    return (
      distance(a, b) <
      COUPLED * (discrete ? distance(complex(1), times(a, mirror)) : modulus(plus(a, mirror)))
    );
  };
  const groups = classes.map((kind): number | undefined => (kind === 'stable' ? undefined : -1));
  for (const first of poles.keys()) {
    if (groups[first] !== undefined) continue;
    groups[first] = first;
    for (const members = [first]; members.length > 0;) {
      const member = upper[members.pop() as number];
      for (const k of poles.keys())
        if (groups[k] === undefined && (distance(member, upper[k]) === 0 || isNear(member, upper[k]))) {
          groups[k] = first;
          members.push(k);
        }
    }
  }
  return groups as number[];
}

/** The states of one group, balanced, with B and C of one size. */
function groupPart({ A, B, C, D }: Realization, states: number[]): Realization {
  const [ownB, ownC] = [select(B, states), select(C, undefined, states)];
  const share =
    maxAbs(ownB) && maxAbs(ownC) ? powerOfTwo(Math.sqrt(maxAbs(ownC)) / Math.sqrt(maxAbs(ownB))) : 1;
  const part = { A: select(A, states, states), B: scale(share, ownB), C: scale(1 / share, ownC), D };
  return states.length > 1 ? balanceRealization(part) : part;
}

/**
 * `system` is balanced, and has these infinite blocks. The stable part is block diagonal by time scales, so that no fast
 * pole's rounding reaches a slow one, and rounding it to doubles costs as few digits as any form would.
 */
export function twofoldSplit(
  system: Realization,
  infiniteBlocks: readonly number[],
  discrete: boolean,
  mayBeSingularAt: (point: Complex) => boolean,
): ClassifiedPoles | undefined {
  const form = twofoldSchur(system, infiniteBlocks);
  if (!form) return undefined;
  const poles = form.eigenvalues;
  const { classes, warnings } = classified(
    poles,
    entrywisePlaces(system, poles, discrete, mayBeSingularAt),
    discrete,
  );
  const groups = timeScales(poles, classes, discrete);
  const decoupled = form.decoupled(groups);
  if (!decoupled) return undefined;
  const whole = { ...decoupled, D: zeros(system.D.rows, system.D.cols) };
  const statesOf = (label: number) => [...poles.keys()].filter((k) => groups[k] === label);
  const labels = [...new Set(groups)].filter((label) => label >= 0);
  const order = [...labels, -1].flatMap(statesOf);
  return {
    poles: order.map((k) => poles[k]),
    classes: order.map((k) => classes[k]),
    warnings,
    split: () => [
      sumOfParts(staticGain(whole.D), ...labels.map((label) => groupPart(whole, statesOf(label)))),
      groupPart(whole, statesOf(-1)),
    ],
  };
}
