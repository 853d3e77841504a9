// Step and impulse responses of a large sparse system. The polynomial part is exact, and the rest is integrated.
import { DsysError, unless, warnIf, type Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { polesOfModes } from '../../equations/low-rank/stabilization.js';
import { eigenvaluesNear } from '../../equations/sparse-spectrum/eigen-search.js';
import type { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply, subtract } from '../../linalg/arithmetic.js';
import { complex, divide, modulus } from '../../linalg/complex.js';
import { identity, rowRange, transpose, zeros } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { dualOperator, factorNear, type Operator } from '../../systems/operator/operator.js';
import type { AnalysisOptions } from '../options.js';
import { diesDown, responseTimes, type TimeOptions } from '../time/grid.js';
import { Integrator, type IntegratorOptions } from './integrator.js';
import { settledSplit, withOperator } from './large.js';

/** The tolerances of a step, in turn, until the estimates for the outputs add up to less than `ACCURACY` of them. */
const [TOLERANCES, ACCURACY] = [[1e-6, 1e-10], 1e-4];
/** So many of the slowest poles choose the times, with those that are unstable or lightly damped. */
const SLOW_POLES = 8;
/** A response has settled within this share of its range. Until then the horizon doubles, up to so many times. */
const [SETTLED, DOUBLINGS] = [2e-3, 6];
export const stage = 'Integrating in time';

export function longestStep(split: StableSplit | undefined): number {
  const growing = split ? polesOfModes(split).filter((pole) => !split.isMarginal(pole)) : [];
  return 1 / Math.max(0, ...growing.map(modulus));
}

/** Runs with a finer tolerance if the outputs are so faint next to the state that its error shows in them. */
export function integrated(
  operator: Operator,
  start: DenseMatrix,
  options: Omit<IntegratorOptions, 'tolerance'>,
  run: (integrator: Integrator) => DenseMatrix[],
): { samples: DenseMatrix[]; warnings: Warning[] } {
  for (let k = 0; ; k++) {
    const integrator = new Integrator(operator, start, { ...options, tolerance: TOLERANCES[k] });
    const samples = disposing(integrator, run);
    const size = samples.reduce((top, y) => Math.max(top, maxAbs(rowRange(y, 0, operator.C.rows))), 0);
    const isRough = integrator.outputError > ACCURACY * size;
    const message = `The outputs are so small next to the state that they may be off by ${integrator.outputError.toExponential(1)}.`;
    if (!isRough || k === TOLERANCES.length - 1)
      return { samples, warnings: warnIf(isRough, 'ILL_CONDITIONED', message) };
  }
}

/** The poles that choose the times of a response: the slowest, the unstable and the sharpest. */
function tellingPoles(split: StableSplit): Complex[] {
  const { stable, spectrum, evidence } = split;
  const slow =
    stable.finiteStates > 0
      ? unless(['NO_CONVERGENCE'], () =>
          eigenvaluesNear(stable, split.pointNearRest(), SLOW_POLES, spectrum.smallest),
        )
      : [];
  const guessed = [
    ...(slow?.length === 0 || !slow ? [complex(-spectrum.smallest)] : []),
    ...(evidence?.resonances ?? []),
  ];
  const own = ({ re, im }: Complex) =>
    stable.sampleTime ? divide(complex(1 + re, im), complex(1 - re, -im)) : complex(re, im);
  return [...(slow ?? []), ...guessed.map(own), ...polesOfModes(split)];
}

function hasSettled(samples: readonly DenseMatrix[], final: DenseMatrix): boolean {
  const reach = (part: readonly DenseMatrix[]) =>
    part.reduce((top, y) => Math.max(top, maxAbs(subtract(y, final))), 0);
  return reach(samples.slice(Math.floor(0.9 * samples.length))) <= SETTLED * reach(samples);
}

export interface LargeResponse {
  readonly times: Float64Array;
  /** Of the strictly proper part. In discrete time, the sample of an impulse at time 0 means nothing. */
  readonly samples: DenseMatrix[];
  readonly polynomial: readonly DenseMatrix[];
  readonly warnings: Warning[];
}

export function largeResponse(
  kind: 'step' | 'impulse',
  system: System,
  options: TimeOptions & AnalysisOptions,
): LargeResponse {
  checkOptions(`${kind}Response`, options, ['onProgress', 'times', 'finalTime', 'rankTolerance']);
  const { sampleTime } = system;
  const { onProgress } = options;
  responseTimes(options, sampleTime, []);
  return withOperator(system, (given) => {
    const split = settledSplit(given, onProgress);
    const isFree = options.times === undefined && options.finalTime === undefined;
    if (isFree && !split)
      throw new DsysError(
        'UNSTABLE',
        'The model has too many unstable poles to choose the times by. Give times or finalTime.',
      );
    const poles = split && options.times === undefined ? tellingPoles(split) : [];
    const isDual = given.C.rows < given.B.cols;
    const operator = isDual ? dualOperator(given) : given;
    const { B, C, size, solveE } = operator;
    const [start, value] =
      kind === 'step' ? [zeros(size, B.cols), identity(B.cols)] : [solveE(B), zeros(B.cols, B.cols)];
    const settings = { longestStep: longestStep(split), observe: (x: DenseMatrix) => multiply(C, x) };

    function sample(stretch: number) {
      const times = responseTimes(options, sampleTime, poles, stretch);
      const steps = (time: number) =>
        Math.max(0, Math.round(time / Math.abs(sampleTime)) - Number(kind === 'impulse'));
      const clock = Array.from(times, (time) => (sampleTime ? steps(time) : time));
      const report = (done: number) => onProgress?.({ stage, fraction: done / times.length });
      return {
        times,
        ...integrated(operator, start, settings, (one) => one.advance(clock, { value }, report)),
      };
    }
    let result = sample(1);
    if (isFree && diesDown(poles, sampleTime !== 0)) {
      const rest = complex(Number(sampleTime !== 0));
      const final = disposing(factorNear(operator, rest), ({ solve }) => multiply(C, solve(B), value));
      for (let k = 1; k <= DOUBLINGS && !hasSettled(result.samples, final); k++) result = sample(2 ** k);
    }
    const samples = isDual ? result.samples.map(transpose) : result.samples;
    return { ...result, samples, polynomial: given.polynomialPart };
  });
}
