// Moment matching through `reduce`. At one real point of a second-order model this is SOAR.
import { logSpaced } from '../../analysis/frequency/grid.js';
import { checkType, invalidArgument } from '../../arguments/checks.js';
import { complex, formatComplex, modulus } from '../../linalg/complex.js';
import { columnRange } from '../../linalg/dense.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { MethodOptions } from '../options.js';
import type { Method } from '../reducer.js';
import { readPoints } from '../sparse/moment-matching.js';
import { inTimeDomain } from './contour.js';
import { allDirections, momentBasis, widened } from './interpolation.js';
import { formedProblem, hasForm, projectKeepingSymmetry, type FormedProblem } from './problem.js';
import { directReducer } from './projections.js';

/** The given points; or the point of rest, or for a rigid body one near its lowest resonance. */
export function expansionPoints({ standIns }: FormedProblem, options: MethodOptions): Complex[] {
  const given = readPoints(options.points);
  if (given?.some((point) => modulus(point) === Infinity))
    throw invalidArgument('points', 'finite for a model that keeps its form', options.points);
  const { band, discrete } = standIns.contour;
  const { rigidModes, terms } = standIns.current;
  const isSmoothAtRest =
    rigidModes.cols === 0 &&
    terms.K.every(({ power = 0, imaginary }) => Number.isInteger(power) && !imaginary);
  const rate = rigidModes.cols > 0 ? band[0] : 1e3 * band[0];
  if (terms.K.some(({ imaginary }) => imaginary)) return given ?? [complex(0, rate / 2)];
  return given ?? [inTimeDomain(complex(isSmoothAtRest ? 0 : rate), discrete)];
}

function momentMethod(name: string, spreads: boolean): Method {
  return {
    name,
    options: ['points', 'twoSided', 'band'],
    prepare(system, options) {
      if (!hasForm(system)) return undefined;
      checkType('twoSided', options.twoSided, 'boolean');
      const problem = formedProblem(system, options);
      const { terms, standIns } = problem;
      const points = expansionPoints(problem, options);
      if (spreads && !options.points) {
        const slowest = modulus(
          standIns.current.spectrum.poles[2 * standIns.current.rigidModes.cols] ?? complex(1),
        );
        const rates = logSpaced([5 * slowest, 25 * slowest], 2).filter(
          (rate) => rate < standIns.contour.band[1],
        );
        points.push(
          ...rates.map((rate) =>
            inTimeDomain(points[0].im ? complex(0, rate) : complex(rate), standIns.contour.discrete),
          ),
        );
      }
      const sides =
        (options.twoSided ?? !problem.isSymmetric) ? [system.inputs, system.outputs] : [system.inputs];
      const notes = [`Moments were matched at ${points.map((point) => formatComplex(point, 3)).join(', ')}.`];
      let [moments, bases] = [0, [] as DenseMatrix[]];
      const narrowest = () => (moments > 0 ? Math.min(...bases.map(({ cols }) => cols)) : -1);
      let isComplete = false;
      return directReducer(problem, (order) => {
        while (narrowest() < order && !isComplete) {
          const before = narrowest();
          moments = Math.max(
            2 * moments,
            2,
            Math.ceil(order / (points.length * Math.max(1, Math.min(...sides)))),
          );
          bases = sides.map((ports, side) =>
            momentBasis(
              terms,
              points.map((point) => ({ point, directions: allDirections(ports) })),
              moments,
              side === 1,
            ),
          );
          isComplete = narrowest() === before;
        }
        const [V, W] = bases.map((basis) => columnRange(basis, 0, Math.min(order, basis.cols)));
        const reduced =
          sides.length > 1
            ? projectKeepingSymmetry(terms, widened(V, W), widened(W, V))
            : projectKeepingSymmetry(terms, V);
        return problem.candidate(reduced, { notes });
      });
    },
  };
}

export const structuredMoments = momentMethod('moments', true);
export const soar = momentMethod('soar', false);
