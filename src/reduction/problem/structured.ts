// The route of models that keep their form: the surrogate is a model of that form, or the model itself.
import { warnIf, type Warning } from '../../../lib/errors.js';
import { isLargeSparse, largeStability } from '../../analysis/sparse/large.js';
import { summarize } from '../../analysis/structure/summary.js';
import type { OnProgress } from '../../arguments/progress.js';
import { once } from '../../linalg/once.js';
import type { Band } from '../../analysis/frequency/grid.js';
import { symmetricPart } from '../../linalg/arithmetic.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { regularTerms } from '../../systems/second-order/construct.js';
import {
  isSecondOrder,
  makeSecondOrder,
  type SecondOrderSystem,
  secondOrderMatrices,
} from '../../systems/second-order/second-order.js';
import { isStructured, makeStructured } from '../../systems/second-order/structured.js';
import { equilibrateTerms, projectTerms, type StructuredMatrices } from '../../systems/second-order/terms.js';
import { bandOnBoundary, type RouteSettings } from '../options.js';
import type { StructuredProblem, SystemWithTerms } from './problem.js';
import { isNearlySymmetric, type DenseTerms } from './spectrum.js';
import { SurrogateSequence } from './structured-surrogate.js';

export function hasTerms(system: System): system is SystemWithTerms {
  return isSecondOrder(system) || isStructured(system);
}

/** A model of the kind of `original`. */
export function withTerms(original: SystemWithTerms, terms: DenseTerms): SystemWithTerms {
  return isSecondOrder(original)
    ? makeSecondOrder(secondOrderMatrices(terms), original)
    : makeStructured(terms, original);
}

/** W' K V and so on. Without W it is a Galerkin projection, in which symmetric matrices stay exactly symmetric. */
export function projectKeepingSymmetry(
  given: StructuredMatrices,
  V: DenseMatrix,
  W?: DenseMatrix,
): DenseTerms {
  const reduced = projectTerms(given, V, W);
  const K = reduced.K.map((term, t) =>
    !W && isNearlySymmetric(given.K[t].matrix) ? { ...term, matrix: symmetricPart(term.matrix) } : term,
  );
  return { ...reduced, K };
}

/** A surrogate has only the poles that the response shows, so it cannot speak for the stability of the original. */
function doubtsAbout(original: SecondOrderSystem, onProgress?: OnProgress): Warning[] {
  const searched = largeStability(original, onProgress);
  const { stable, warnings } =
    searched.stable === null && !isLargeSparse(original) ? summarize(original) : searched;
  if (stable === null) return warnings;
  const message =
    'The original has poles that are not stable, and that its inputs or outputs hardly see. The reduced model lacks them.';
  return warnIf(!stable, 'HIDDEN_MODES', message);
}

/** With its coarsest surrogate. `band` is in rad/s. */
export function structuredProblem(
  original: SystemWithTerms,
  isExact: boolean,
  settings: RouteSettings & { readonly band?: Band | undefined },
): StructuredProblem {
  const terms = equilibrateTerms(regularTerms(original));
  const [discrete, band] = [
    original.sampleTime !== 0,
    settings.band && bandOnBoundary(original, settings.band),
  ];
  const { contour, symmetric, surrogates } = new SurrogateSequence(terms, {
    ...settings,
    discrete,
    isExact,
    band,
  });
  const [surrogate] = surrogates;
  const isSymmetric = symmetric.every((holds, t) => holds || (t === 1 && isSecondOrder(original)));
  // An unsymmetric projection can have unstable poles that the model has not.
  const kept = {
    marginal: surrogate.spectrum.marginal,
    unstable: isExact || isSymmetric ? surrogate.spectrum.unstable : [],
  };
  const stabilityDoubts = once(() =>
    isExact || !isSecondOrder(original) ? [] : doubtsAbout(original, settings.onProgress),
  );
  return { original, terms, contour, band, symmetric, isSymmetric, kept, surrogate, stabilityDoubts };
}
