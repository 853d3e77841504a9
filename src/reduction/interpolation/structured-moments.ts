// Moment matching that keeps the form of the model. At one real point of a second-order model this is SOAR.
import { complex, modulus } from '../../linalg/complex.js';
import { columnRange } from '../../linalg/dense.js';
import { memoized } from '../../linalg/once.js';
import type { Complex } from '../../linalg/types.js';
import { directReducer, structuredMethod, type Reducer } from '../method.js';
import { band, pointsOption, twoSided } from '../options.js';
import { inTimeDomain } from '../problem/contour.js';
import type { StructuredProblem } from '../problem/problem.js';
import type { DenseTerms } from '../problem/spectrum.js';
import { projectKeepingSymmetry } from '../problem/structured.js';
import { momentsNote } from './moments.js';
import { allDirections, momentBasis, withColumnsFrom } from './structured.js';

export const finitePoints = pointsOption('where to match moments');

/** The point of rest; or for a rigid body, or a model that is not smooth at rest, one near its lowest resonance. */
export function defaultPoint({ contour: { band, discrete }, surrogate }: StructuredProblem): Complex {
  const { rigidModes, terms } = surrogate;
  const isSmoothAtRest = rigidModes.cols === 0 && terms.K.every(({ power = 0 }) => Number.isInteger(power));
  const rate = rigidModes.cols > 0 ? band[0] : 1e3 * band[0];
  if (terms.K.some(({ imaginary }) => imaginary)) return complex(0, rate / 2);
  return inTimeDomain(complex(isSmoothAtRest ? 0 : rate), discrete);
}

/** That, and two more among the first resonances. */
function spreadPoints(problem: StructuredProblem): Complex[] {
  const [first, { contour, surrogate }] = [defaultPoint(problem), problem];
  const slowest = modulus(surrogate.spectrum.poles[2 * surrogate.rigidModes.cols] ?? complex(1));
  const rates = [5 * slowest, 25 * slowest].filter((rate) => rate < contour.band[1]);
  return [
    first,
    ...rates.map((rate) => inTimeDomain(first.im ? complex(0, rate) : complex(rate), contour.discrete)),
  ];
}

function matching(
  problem: StructuredProblem,
  points: Complex[],
  twoSided = !problem.isSymmetric,
): Reducer<DenseTerms> {
  const { terms, original } = problem;
  const sides = twoSided ? [original.inputs, original.outputs] : [original.inputs];
  const basesFor = memoized((moments: number) =>
    sides.map((ports, side) => {
      const conditions = points.map((point) => ({ point, directions: allDirections(ports) }));
      return momentBasis(terms, conditions, moments, side > 0);
    }),
  );
  const widthFor = (moments: number) => Math.min(...basesFor(moments).map(({ cols }) => cols));

  return directReducer(original.coordinates, (order) => {
    // Powers of two, so that many orders share their bases. Deflation can make more moments necessary.
    let moments =
      2 ** Math.ceil(Math.log2(Math.max(2, order / (points.length * Math.max(1, Math.min(...sides))))));
    while (widthFor(moments) < order && widthFor(2 * moments) > widthFor(moments)) moments *= 2;
    const [V, W] = basesFor(moments).map((basis) => columnRange(basis, 0, Math.min(order, basis.cols)));
    const part = W
      ? projectKeepingSymmetry(terms, withColumnsFrom(V, W), withColumnsFrom(W, V))
      : projectKeepingSymmetry(terms, V);
    return { part, notes: [momentsNote(points)] };
  });
}

export const structuredMoments = structuredMethod({
  name: 'moments',
  options: { points: finitePoints, twoSided, band },
  uses: 'terms',
  prepare: (problem, settings) =>
    matching(problem, settings.points ?? spreadPoints(problem), settings.twoSided),
});

export const soar = structuredMethod({
  name: 'soar',
  options: { points: finitePoints, twoSided, band },
  uses: 'terms',
  prepare: (problem, settings) =>
    matching(problem, settings.points ?? [defaultPoint(problem)], settings.twoSided),
});
