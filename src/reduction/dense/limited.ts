// Balancing on Gramians that count only a band of frequencies or a window of time (Gawronski and Juang, "Model
// reduction in limited time and frequency intervals").
import { DsysError, hasCode } from '../../../lib/errors.js';
import { padded } from '../../analysis/energy/hankel-values.js';
import type { Band } from '../../analysis/frequency/grid.js';
import { hessenbergSolver, type HessenbergSolver } from '../../analysis/frequency/hessenberg-solver.js';
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { outputsAt } from '../../analysis/time/response.js';
import { transition } from '../../analysis/time/stepping.js';
import { gramianFactors, type GramianFactors } from '../../equations/lyapunov/gramians.js';
import { combine, multiply, scale, scaleColumns, subtract, timesTranspose } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { accumulate, complexZeros, parts } from '../../linalg/complex-matrix.js';
import { hstack, identity, range, select, transpose, zeros } from '../../linalg/dense.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { qr } from '../../linalg/qr.js';
import { spectralNorm } from '../../linalg/svd.js';
import { symmetricEigen } from '../../linalg/symmetric.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { transposeRealization, type Realization } from '../../systems/state-space/system.js';
import { asContinuous } from '../../systems/transform/cayley.js';
import type { MethodOptions } from '../options.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import { project, squareRoot } from '../square-root.js';
import { denseProblem, type DenseProblem } from './problem.js';
import { residualize, withDcCheck } from './singular-perturbation.js';

/** The matrix plus plus' - minus minus'. */
interface Indefinite {
  readonly plus: DenseMatrix;
  readonly minus: DenseMatrix;
}

/** The same matrix with orthogonal columns, without what rounding of the two terms could explain. */
function separated({ plus, minus }: Indefinite): Indefinite {
  const factors = qr(hstack(plus, minus));
  const signs = range(0, plus.cols + minus.cols).map((k) => (k < plus.cols ? 1 : -1));
  const { values, V } = symmetricEigen(timesTranspose(scaleColumns(factors.R, signs), factors.R));
  const columns = multiply(
    factors.basis(),
    scaleColumns(
      V,
      values.map((value) => Math.sqrt(Math.abs(value))),
    ),
  );
  const noise = EPS * frobeniusNorm(factors.R) ** 2;
  const part = (sign: number) =>
    select(
      columns,
      undefined,
      range(0, values.length).filter((k) => sign * values[k] > noise),
    );
  return { plus: part(1), minus: part(-1) };
}

/**
 * The Gramians solve Lyapunov equations with these indefinite right sides. With `keepStability` their signs are
 * dropped, as Gugercin and Antoulas proposed.
 */
function limitedFactors(
  A: DenseMatrix,
  sides: [Indefinite, Indefinite],
  discrete: boolean,
  keepStability?: boolean,
): GramianFactors {
  const [input, output] = sides.map(separated);
  const solve = (pick: (side: Indefinite) => DenseMatrix) =>
    gramianFactors({ A, B: pick(input), C: transpose(pick(output)) }, discrete);
  if (keepStability) return solve(({ plus, minus }) => hstack(plus, minus));
  const [gained, lost] = [solve(({ plus }) => plus), solve(({ minus }) => minus)];
  const net = (name: keyof GramianFactors) => separated({ plus: gained[name], minus: lost[name] }).plus;
  return { controllability: net('controllability'), observability: net('observability') };
}

function limitedReducer(
  problem: DenseProblem,
  factors: GramianFactors,
  options: MethodOptions,
  finish: (reduced: Realization) => Candidate,
): Reducer {
  const { proper, common } = problem;
  const { values, orders, bases } = squareRoot(factors);
  const kept = common.unstableOrder;
  return {
    ...common,
    hankelSingularValues: padded(values, proper.A.rows),
    orders: orders.map((order) => order + kept),
    build(order) {
      const { discrete } = problem.parts;
      const spaces = bases(order - kept, options.balancingFree);
      if (!options.matchDcGain) return finish(project(proper, spaces));
      const reduced = residualize(proper, spaces, discrete);
      return withDcCheck(finish(reduced), proper, reduced, discrete, common.peakGain);
    },
  };
}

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

export const frequencyLimited: Method = {
  name: 'frequency-limited',
  options: ['band', 'keepStability', 'matchDcGain', 'balancingFree'],
  prepare(system, options): Reducer {
    if (!options.band)
      throw new DsysError(
        'INVALID_ARGUMENT',
        'The method frequency-limited needs band: [from, to] in rad/s.',
      );
    const problem = denseProblem(system, options);
    const {
      proper,
      original,
      parts: { discrete },
    } = problem;
    const step = Math.abs(original.sampleTime);
    if (options.band[0] * step >= Math.PI)
      throw new DsysError(
        'INVALID_ARGUMENT',
        `band starts at or above the Nyquist frequency, ${Math.PI / step} rad/s.`,
      );
    const band: Band = discrete
      ? [options.band[0] * step, Math.min(Math.PI, options.band[1] * step)]
      : options.band;
    const warp = (frequency: number) =>
      !discrete ? frequency : frequency === Math.PI ? Infinity : Math.tan(frequency / 2);
    const base = asContinuous(proper, discrete);
    const side = (model: Realization) => bandSide(model, [warp(band[0]), warp(band[1])]);
    const factors = limitedFactors(
      base.A,
      [side(base), side(transposeRealization(base))],
      false,
      options.keepStability,
    );
    return {
      ...limitedReducer(problem, factors, options, (reduced) =>
        problem.candidate(reduced, { band, promisesStability: options.keepStability === true }),
      ),
      errorMeasure: 'band',
      peakGain: once(() => gainPeaks(proper, { discrete, band })[0].gain),
    };
  },
};

const WINDOW_SAMPLES = 1000;

/** The change of the step response since the window opened. The first samples crowd, to catch fast modes. */
function windowResponse(system: Realization, [from, to]: Band, discrete: boolean): DenseMatrix[] {
  const step = (to - from) / WINDOW_SAMPLES;
  const offsets = [
    0,
    ...range(-20, 0).map((k) => step * 2 ** k),
    ...range(1, WINDOW_SAMPLES + 1).map((k) => step * k),
  ];
  const times = [...new Set(offsets.map((offset) => (discrete ? Math.round(from + offset) : from + offset)))];
  const outputs = outputsAt(
    system,
    discrete,
    zeros(system.A.rows, system.B.cols),
    identity(system.B.cols),
    times,
  );
  return outputs.map((y) => subtract(y, outputs[0]));
}

export const timeLimited: Method = {
  name: 'time-limited',
  options: ['timeWindow', 'keepStability', 'matchDcGain', 'balancingFree'],
  prepare(system, options): Reducer {
    const { timeWindow, keepStability } = options;
    if (!timeWindow)
      throw new DsysError(
        'INVALID_ARGUMENT',
        'The method time-limited needs timeWindow: [from, to] in seconds.',
      );
    const problem = denseProblem(system, options);
    const {
      proper,
      original,
      parts: { discrete },
    } = problem;
    const step = Math.abs(original.sampleTime);
    const window: Band = discrete
      ? [Math.floor(timeWindow[0] / step + 1e-6), Math.ceil(timeWindow[1] / step - 1e-6)]
      : timeWindow;
    const [opening, closing] = window.map((time) => transition(proper, time, discrete).Phi);
    const input = { plus: multiply(opening, proper.B), minus: multiply(closing, proper.B) };
    const output = {
      plus: transpose(multiply(proper.C, opening)),
      minus: transpose(multiply(proper.C, closing)),
    };
    const exact = once(() => windowResponse(proper, window, discrete));

    function windowError(reduced: Realization): number {
      try {
        return Math.max(
          ...windowResponse(reduced, window, discrete).map((y, k) => spectralNorm(subtract(y, exact()[k]))),
        );
      } catch (error) {
        if (hasCode(error, 'OVERFLOW')) return Infinity;
        throw error;
      }
    }
    const finish = (reduced: Realization) => {
      const error = once(() => windowError(reduced));
      return {
        ...problem.candidate(reduced, { promisesStability: keepStability === true }),
        measureError: error,
        estimateError: error,
      };
    };
    return {
      ...limitedReducer(
        problem,
        limitedFactors(proper.A, [input, output], discrete, keepStability),
        options,
        finish,
      ),
      errorMeasure: 'window',
      peakGain: once(() => Math.max(...exact().map(spectralNorm))),
    };
  },
};
