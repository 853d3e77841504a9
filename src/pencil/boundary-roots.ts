// Which roots are meant to lie on the stability boundary, when they are known exactly for data that carry rounding.
//
// Rounding moves an integrator off the boundary, and spreads a multiple one on a ring. But it can also carry the poles
// of an ill-conditioned stable model that far. So a root is put on the boundary only if the rounding of each entry can
// move it there and the move is small beside the distances to the other roots. Otherwise it stays, and is in doubt.
import type { Warning } from '../../lib/errors.js';
import type { Complex } from '../../lib/matrix-types.js';
import { complex, distance, minus, modulus, plus, times } from '../linalg/complex.js';
import { memoized } from '../linalg/once.js';
import { EPS } from '../linalg/types.js';

/** The relative error of an entry that a few operations have made. */
export const DATA_ROUNDING = 30 * EPS;
/** A root stays in doubt if even this much would do. */
const LAST_DIGIT = 4 * EPS;
/** How far rounding may exceed its estimate. */
const GROWTH = 1e3;
/** A cluster is this much narrower than its distance from other roots. */
const ISOLATION = 1e-2;
/** A response is looked at from this share of the distance to the next root on. */
const CLEARANCE = 1 / 30;
/** A larger change of the response may turn light damping into none. */
export const SLIGHT_CHANGE = 1e-4;

export interface RoundedRoots {
  readonly discrete: boolean;
  /** The size that errors of roots near the origin refer to. */
  readonly scale?: number;
  /** The least relative change of each entry that puts a root at this point. Above `DATA_ROUNDING` any value will do. */
  distanceAt(point: Complex): number;
  /** Further points from which a cluster must stand apart. */
  readonly beside?: readonly Complex[];
}

export interface BoundaryRoots {
  /** For each root its place on the boundary, if it has one. */
  readonly places: (Complex | undefined)[];
  /** The relative change of the roots' polynomial by these moves. */
  readonly change: number;
  /** Whether a root that rounding could move onto the boundary has stayed. */
  readonly isOpen: boolean;
}

/** The nearest point of the stability boundary. */
export function boundaryFoot({ re, im }: Complex, discrete: boolean): Complex {
  if (!discrete) return complex(0, im);
  const radius = Math.hypot(re, im);
  return radius > 0 ? complex(re / radius, im / radius) : complex(1);
}

/** The largest coefficient by which the product of all t - offset differs from a power of t, at this distance. */
export function changeAt(offsets: readonly Complex[], gap: number): number {
  const product = offsets.reduce(
    (terms, { re, im }) =>
      [...terms, complex(0)].map((term, k) =>
        k ? minus(term, times(terms[k - 1], complex(re / gap, im / gap))) : term,
      ),
    [complex(1)],
  );
  return Math.max(...product.slice(1).map(modulus));
}

export function boundaryRoots(roots: readonly Complex[], data: RoundedRoots): BoundaryRoots {
  const { discrete, scale = 0, beside = [] } = data;
  const distanceAt = memoized(data.distanceAt, ({ re, im }) => `${re} ${Math.abs(im)}`);
  // The point between shows that it is this root which can get there.
  const reaches = (root: Complex, point: Complex, rounding = DATA_ROUNDING) =>
    distance(root, point) <= LAST_DIGIT * modulus(point) ||
    [point, plus(point, times(complex(0.382), minus(root, point)))].every(
      (place) => distanceAt(place) <= rounding,
    );
  const all = [...roots.keys()];
  const movable = all.filter((k) => reaches(roots[k], boundaryFoot(roots[k], discrete)));
  const places: BoundaryRoots['places'] = roots.map(() => undefined);
  let change = 0;

  function gather(members: readonly number[], place: Complex): boolean {
    const offsets = members.map((k) => minus(roots[k], place));
    const others = [...roots.filter((_, k) => !members.includes(k)), ...beside];
    const size = Math.max(scale, modulus(place));
    const gap = Math.min(size || Infinity, ...others.map((other) => distance(other, place)));
    const radius = Math.max(...offsets.map(modulus));
    const drift = modulus(offsets.reduce(plus)) / members.length;
    // The centre of a ring moves as little as a simple root would: by the square of the radius at most.
    const allowed = Math.max(radius * Math.min(ISOLATION, (GROWTH * radius) / gap), GROWTH * EPS * size);
    const isRing = members.length === 1 || drift <= allowed;
    const own = radius && changeAt(offsets, CLEARANCE * gap);
    // One or two integrators are likely enough to be believed even where the move shows.
    if (!(
      isRing &&
      radius <= ISOLATION * gap &&
      (own <= SLIGHT_CHANGE || (place.im === 0 && members.length <= 2))
    ))
      return false;
    if (!members.every((k) => reaches(roots[k], place))) return false;
    for (const k of members) places[k] = place;
    change = Math.max(change, own);
    return true;
  }

  const rest = complex(Number(discrete));
  const atRest = movable.filter((k) => reaches(roots[k], rest));
  if (atRest.length > 0) gather(atRest, rest);
  for (const seed of movable) {
    if (places[seed]) continue;
    const near = movable
      .filter((k) => !places[k])
      .sort((i, j) => distance(roots[i], roots[seed]) - distance(roots[j], roots[seed]));
    let total = complex(0);
    near.some((k, count) => {
      total = plus(total, roots[k]);
      const im = Math.abs(total.im) > EPS * Math.abs(total.re) ? total.im : 0;
      return gather(
        near.slice(0, count + 1),
        boundaryFoot(complex(total.re / (count + 1), im / (count + 1)), discrete),
      );
    });
  }
  return {
    places,
    change,
    isOpen: movable.some(
      (k) => !places[k] && reaches(roots[k], boundaryFoot(roots[k], discrete), LAST_DIGIT),
    ),
  };
}

/** For roots whose stability rests on digits that the `data` do not have. */
export function boundaryWarning(data: string): Warning {
  const message =
    `Rounding of the ${data} can move a pole onto the stability boundary or off it, so the result may not hold for ` +
    'the system that they stand for. Give the model in a better conditioned form, such as its zeros and poles.';
  return { code: 'ILL_CONDITIONED', message };
}
