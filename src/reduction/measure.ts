// The measures of error. Each knows its peaks between two small models, and how a distance in G carries over to it.
import { realizationEvaluator } from '../analysis/frequency/evaluator.js';
import type { Band } from '../analysis/frequency/grid.js';
import { gainPeaks } from '../analysis/frequency/peak-gain.js';
import type { Peak } from '../analysis/frequency/peak-search.js';
import { complexMultiply } from '../linalg/complex-matrix.js';
import { range } from '../linalg/dense.js';
import { singularValues, spectralNorm } from '../linalg/svd.js';
import type { Complex, ComplexMatrix } from '../linalg/types.js';
import { eigenvalues } from '../pencil/schur.js';
import { differenceOfParts, productOfParts, selectPorts } from '../systems/connect/assemble.js';
import type { Realization } from '../systems/state-space/system.js';
import { CERTIFIED_STATES } from './limits.js';
import type { Reduced } from './reduced.js';
import type { ErrorMeasure } from './result.js';

/** Turns G - Gr at a point into the error that counts, or into a lower bound of it. */
export type Weigh = (error: ComplexMatrix, point: Complex) => ComplexMatrix | undefined;

export interface Measure {
  readonly name: ErrorMeasure;
  /** The peaks of the error against a model of the stable proper part, highest first. `certify` asks for a proof where that is cheap. */
  peaks(reference: Realization, reduced: Reduced, certify: boolean): Peak[];
  /** What `relativeTolerance` refers to. */
  size(reference: Realization): number;
  /** The most that a change of G by this much, in the H-infinity norm, adds. Without it, that has to be sampled. */
  carry?(distance: number): number;
  /** What samples of G - Gr show of the error: all of it, a lower bound, or nothing. */
  readonly samples: 'error' | 'lower-bound' | 'nothing';
  readonly band?: Band | undefined;
  /** For a reduced part, or without one for the surrogate. */
  weigh?(reduced?: Reduced): Weigh;
  /** Where to sample besides the poles of the surrogate. */
  poles?(): Complex[];
}

/** The peaks of the gain of a small error system without E. */
export function errorPeaks(error: Realization, discrete: boolean, certify = true, band?: Band): Peak[] {
  return gainPeaks(error, { discrete, band, certify: certify && error.A.rows <= CERTIFIED_STATES });
}

/** The peak of G - Gr, over all frequencies or within a band. */
export function absoluteMeasure(discrete: boolean, band?: Band): Measure {
  return {
    name: band ? 'band' : 'absolute',
    peaks: (reference, { part }, certify) =>
      errorPeaks(differenceOfParts(reference, part), discrete, certify, band),
    size: (reference) => gainPeaks(reference, { discrete, band })[0].gain,
    carry: (distance) => distance,
    samples: 'error',
    band,
  };
}

/** The peak of left (G - Gr) right, for weights whose peak gains have the product `gain`. */
export function weightedMeasure(discrete: boolean, [left, right]: Realization[], gain: number): Measure {
  const weighted = (system: Realization) => productOfParts(left, productOfParts(system, right));
  return {
    name: 'weighted',
    peaks: (reference, { part }, certify) =>
      errorPeaks(weighted(differenceOfParts(reference, part)), discrete, certify),
    size: (reference) => gainPeaks(weighted(reference), { discrete })[0].gain,
    carry: (distance) => gain * distance,
    samples: 'error',
    weigh() {
      const evaluators = [left, right].map((weight) => realizationEvaluator(weight));
      return (error, point) => {
        const [[v], [w]] = evaluators.map((evaluator) => evaluator([point]));
        return v && w && complexMultiply(v.value, complexMultiply(error, w.value));
      };
    },
  };
}

/**
 * The peak of [N; M] - [Nr; Mr], for the right coprime factors of `gain` times the surrogate and of `gain` times Gr.
 * A difference at a point proves |(G - Gr) Mr| <= |[I, G]| |[N; M] - [Nr; Mr]|. So the same distance in G counts for
 * much where G is small and for little where it is large, and has to be sampled.
 */
export function factorMeasure(
  discrete: boolean,
  factors: Realization,
  gain: number,
  size: () => number,
): Measure {
  const { rows, cols } = factors.D;
  const denominator = (system: Realization) => selectPorts(system, range(rows - cols, rows));
  return {
    name: 'coprime-factor',
    peaks: (_, reduced, certify) =>
      errorPeaks(differenceOfParts(factors, reduced.factors ?? factors), discrete, certify),
    size,
    samples: 'lower-bound',
    poles: () => eigenvalues(factors),
    weigh(reduced) {
      const systems = [factors, denominator(factors), denominator(reduced?.factors ?? factors)];
      const evaluators = systems.map((system) => realizationEvaluator(system));
      return (error, point) => {
        const [[both], [M], [Mr]] = evaluators.map((evaluator) => evaluator([point]));
        if (!both || !M || !Mr) return undefined;
        const share = (gain * (singularValues(M.value).at(-1) ?? 0)) / spectralNorm(both.value);
        const product = complexMultiply(error, Mr.value);
        return { ...product, data: product.data.map((entry) => share * entry) };
      };
    },
  };
}
