// The inner, outer and spectral factors of a single fraction. Mirroring its roots is exact however many decades they
// span, whereas a feedback on its realization cancels large terms.
import { complex, modulus } from '../linalg/complex.js';
import { range } from '../linalg/dense.js';
import { defaultRankTolerance } from '../linalg/rank.js';
import type { Complex } from '../linalg/types.js';
import { DATA_ROUNDING } from '../pencil/boundary-roots.js';
import { stabilityMargin } from '../pencil/stability-region.js';
import { MAX_ACCURATE_ROOTS } from '../polynomial/roots.js';
import type { System } from '../systems/any-system.js';
import { withoutCommonRoots } from '../systems/rational/arithmetic.js';
import { lowestTerms } from '../systems/rational/lowest-terms.js';
import { isRational } from '../systems/rational/rational.js';
import { cascade } from '../systems/rational/sections.js';
import { typedRoots } from '../systems/rational/typed-roots.js';
import type { Factors, RationalSystem } from '../systems/rational/types.js';
import { factorsOf, fractionOf } from '../systems/rational/values.js';
import { isDiscrete, type Realization } from '../systems/state-space/system.js';

/** In lowest terms; `undefined` if the coefficients leave open which roots are on the stability boundary. */
function rootsOf(system: RationalSystem, tolerance: number): Factors | undefined {
  if (system.kind === 'zpk') return withoutCommonRoots(factorsOf(system, 0, 0), tolerance);
  const { num, den } = fractionOf(system, 0, 0);
  if (Math.max(num.length, den.length) > MAX_ACCURATE_ROOTS + 1 || num[0] === 0) return undefined;
  const [above, below] = [num, den].map((p) => typedRoots(p, isDiscrete(system)));
  if (above.isDoubtful || below.isDoubtful) return undefined;
  return lowestTerms(
    { num, den },
    { zeros: above.roots, poles: below.roots, gain: num[0] / den[0] },
    tolerance,
  );
}

/**
 * The unstable roots, their `images` in the stability boundary, and the roots `after` that exchange. On the boundary,
 * the polynomial of the given roots has `growth` times the modulus. `infinite` more roots lie at infinity.
 */
function mirrored(roots: readonly Complex[], infinite: number, discrete: boolean) {
  const isUnstable = (root: Complex) => stabilityMargin(root, discrete) < -DATA_ROUNDING * modulus(root);
  const unstable = roots.filter(isUnstable);
  const images = [
    ...unstable.map(({ re, im }) =>
      discrete ? complex(re / (re * re + im * im), im / (re * re + im * im)) : complex(-re, im),
    ),
    // Infinity lies on the boundary in continuous time.
    ...range(0, discrete ? Math.max(0, infinite) : 0).map(() => complex(0)),
  ];
  const growth = discrete ? unstable.reduce((product, root) => product * modulus(root), 1) : 1;
  return { unstable, images, growth, after: [...roots.filter((root) => !isUnstable(root)), ...images] };
}

/** Minimal realizations of the factors of a tf or zpk that has one input and one output and is not zero. */
export function fractionFactors(
  system: System,
  rankTolerance?: number,
): Record<'inner' | 'outer' | 'spectral', () => Realization> | undefined {
  if (!isRational(system) || system.inputs !== 1 || system.outputs !== 1) return undefined;
  const [discrete, tolerance] = [isDiscrete(system), rankTolerance ?? defaultRankTolerance(system.states)];
  const G = rootsOf(system, tolerance);
  if (!G?.gain) return undefined;
  const excess = G.poles.length - G.zeros.length;
  const [zeros, poles] = [mirrored(G.zeros, excess, discrete), mirrored(G.poles, -excess, discrete)];
  const realized = (factors: Factors) => () => cascade(withoutCommonRoots(factors, tolerance), discrete);
  const gain = G.gain * zeros.growth;
  return {
    inner: () => cascade({ zeros: zeros.unstable, poles: zeros.images, gain: 1 / zeros.growth }, discrete),
    outer: realized({ zeros: zeros.after, poles: G.poles, gain }),
    spectral: realized({ zeros: zeros.after, poles: poles.after, gain: gain / poles.growth }),
  };
}
