// Balancing on the Gramians of a band of frequencies.
import type { Band } from '../../analysis/frequency/grid.js';
import { hessenbergSolver, type HessenbergSolver } from '../../analysis/frequency/hessenberg-solver.js';
import type { GramianFactors } from '../../equations/lyapunov/sign-gramians.js';
import { combine, scale, subtract } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { accumulate, complexZeros, parts } from '../../linalg/complex-matrix.js';
import { identity, range, zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { transposeRealization, type Realization } from '../../systems/state-space/system.js';
import { asContinuous } from '../../systems/transform/cayley.js';
import { absoluteMeasure } from '../measure.js';
import { firstOrderMethod } from '../method.js';
import { band, bandOnBoundary } from '../options.js';
import { limitedFactors, limitedOptions, limitedReducer, type Indefinite } from './limited-gramians.js';

const [NODE_SPACING, NODES_A_SIDE] = [1 / 64, 210];

/**
 * The integral of (iw - A)^-1 B / (2 pi) over the frequencies up to `edge`, both signs. The path is bent into a half
 * circle, which nears the poles only at its ends; there the nodes of the tanh-sinh rule crowd.
 */
function lowPassInput(solver: HessenbergSolver, B: DenseMatrix, edge: number): DenseMatrix {
  if (edge === 0 || edge === Infinity) return scale(edge === 0 ? 0 : 0.5, B);
  const total = complexZeros(B.rows, B.cols);
  for (const k of range(-NODES_A_SIDE, NODES_A_SIDE + 1)) {
    const stretched = (Math.PI / 2) * Math.sinh(k * NODE_SPACING);
    const fromAxis = Math.PI / 2 / (1 + Math.exp(2 * stretched));
    const weight = (NODE_SPACING * (Math.PI / 8) * Math.cosh(k * NODE_SPACING)) / Math.cosh(stretched) ** 2;
    const point = complex(edge * Math.sin(fromAxis), edge * Math.cos(fromAxis));
    accumulate(total, complex(weight * point.re, weight * point.im), solver.unrefined([point])[0]);
  }
  return parts(total).re;
}

/** S B B' + B B' S' with S the integral of the resolvent over the band. */
function bandSide({ A, B }: Realization, [low, high]: Band): Indefinite {
  const solver = hessenbergSolver(
    { A, B, C: identity(A.rows), D: zeros(A.rows, B.cols) },
    1,
  ) as HessenbergSolver;
  const filtered = subtract(lowPassInput(solver, B, high), lowPassInput(solver, B, low));
  const evenly = Math.sqrt(maxAbs(filtered) / maxAbs(B)) || 1;
  const mix = (sign: number) => combine(Math.SQRT1_2 * evenly, B, (sign * Math.SQRT1_2) / evenly, filtered);
  return { plus: mix(1), minus: mix(-1) };
}

export const frequencyLimited = firstOrderMethod({
  name: 'frequency-limited',
  options: { band, ...limitedOptions },
  requires: ['band'],
  uses: 'matrices',
  hasOwnMeasure: true,
  check: (system, settings) => settings.band && bandOnBoundary(system, settings.band),
  prepare(problem, settings) {
    const { original, discrete } = problem;
    const ends = bandOnBoundary(original, settings.band as Band);
    const warp = (frequency: number) =>
      !discrete ? frequency : frequency === Math.PI ? Infinity : Math.tan(frequency / 2);
    const side = (model: Realization) => bandSide(model, [warp(ends[0]), warp(ends[1])]);
    function factorsOf(proper: Realization): GramianFactors {
      const base = asContinuous(proper, discrete);
      return limitedFactors(
        base.A,
        [side(base), side(transposeRealization(base))],
        false,
        settings.keepStability,
      );
    }
    return limitedReducer(problem, factorsOf, absoluteMeasure(discrete, ends), settings);
  },
});
