// Conversions between continuous and discrete time.
import { DsysError, hasCode, type Warning } from '../../../lib/errors.js';
import { checkChoice, checkOptions, checkPositive, invalidArgument } from '../../arguments/checks.js';
import { rankEvidence, type RankEvidence, type RankOptions } from '../../linalg/rank.js';
import { occupancy } from '../../linalg/sparse.js';
import { joinEvidence } from '../../linalg/subspace.js';
import type { Matrix } from '../../linalg/types.js';
import { requireSystem, toStateSpace, type System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { realizePolynomialPart } from '../../systems/minimal/polynomial-realization.js';
import {
  finiteSystem,
  isDiscrete,
  isSparse,
  toDenseSystem,
  type Realization,
  type StateSpace,
} from '../../systems/state-space/system.js';
import { bilinear, type BilinearMap } from '../../systems/transform/bilinear.js';
import { explicitForm } from '../structure/realization.js';
import { fromSampled, sampledWithHold } from './holds.js';
import { matchedForm } from './matched.js';

export interface ContinuousTimeOptions extends RankOptions {
  /** A zero-order hold (the default), a triangular hold, the bilinear map, or exp(s T) on zeros and poles. */
  readonly method?: 'zoh' | 'foh' | 'tustin' | 'matched' | undefined;
  /** For `'tustin'`: the frequency in rad/s at which both responses agree. */
  readonly prewarpFrequency?: number | undefined;
}

export interface DiscreteTimeOptions extends Omit<ContinuousTimeOptions, 'method'> {
  /** `'impulse'` makes the samples of the impulse response, times the sample time, the new pulse response. */
  readonly method?: ContinuousTimeOptions['method'] | 'impulse';
}

export interface Resampled extends RankEvidence {
  readonly model: StateSpace;
}

type Step = RankEvidence & { readonly system: Realization<Matrix> };

const certain = { rankDecision: null, warnings: [] };

/** Half the step, or what stands in its place in a prewarped map. */
function checkedHalfStep(
  owner: string,
  options: DiscreteTimeOptions,
  step: number,
  methods: string[],
): number {
  checkOptions(owner, options, ['method', 'prewarpFrequency', 'rankTolerance']);
  const { method, prewarpFrequency: frequency } = options;
  checkChoice('method', method, methods);
  if (frequency === undefined || frequency === 0) return step / 2;
  if (method !== 'tustin')
    throw new DsysError('INVALID_ARGUMENT', "prewarpFrequency needs the method 'tustin'.");
  if (!(typeof frequency === 'number' && frequency > 0 && frequency * step < Math.PI))
    throw invalidArgument(
      'prewarpFrequency',
      `from 0 to below the Nyquist frequency ${Math.PI / step} rad/s`,
      frequency,
    );
  return Math.tan((frequency * step) / 2) / frequency;
}

/** The map would turn every infinite eigenvalue into a finite one, so those that are no poles of G go first. */
function tustin(given: StateSpace, map: BilinearMap, options: RankOptions): Step {
  if (isSparse(given) && given.states > QUIETLY_DENSE_STATES) {
    const message =
      'E is singular, and its infinite eigenvalues have become finite ones, which may cancel from the transfer function.';
    const singular = given.E && Object.values(occupancy(given.E)).some((used) => used.includes(0));
    const warnings: Warning[] = singular ? [{ code: 'HIDDEN_MODES', message }] : [];
    return { system: bilinear(given, map), rankDecision: null, warnings };
  }
  const system = toDenseSystem(given, 'The bilinear map');
  const parts = system.E && finiteInfiniteParts(system, options);
  const rankDecisions = parts?.rankDecisions ?? [];
  const split = rankEvidence(rankDecisions);
  if (!parts || parts.index === 0) return { system: bilinear(system, map), ...split };
  const polynomial = bilinear(realizePolynomialPart(parts.polynomial, options), map);
  const trimmed = minimalForm(polynomial, { ...options, discrete: !isDiscrete(given) });
  return { system: sumOfParts(bilinear(parts.finite, map), trimmed.system), ...joinEvidence(split, trimmed) };
}

function converted(
  system: System,
  sampleTime: number,
  map: BilinearMap,
  { method = 'zoh', rankTolerance }: DiscreteTimeOptions,
): Resampled {
  const labels = { inputNames: system.inputNames, outputNames: system.outputNames, sampleTime };
  if (method === 'matched') {
    const { model, ...evidence } = matchedForm(system, sampleTime, { rankTolerance });
    return { model: toStateSpace(model), ...evidence };
  }
  const given = toStateSpace(system);
  if (given.states === 0) return { model: finiteSystem(given, labels), ...certain };
  if (method === 'tustin') {
    const { system: mapped, ...evidence } = tustin(given, map, { rankTolerance });
    return { model: finiteSystem(mapped, labels), ...evidence };
  }
  const standard = standardForHold(given, { rankTolerance });
  const { system: held, warnings } =
    standard.model.states === 0
      ? { system: standard.model, warnings: [] }
      : sampleTime > 0
        ? { system: sampledWithHold(standard.model, sampleTime, method), warnings: [] }
        : fromSampled(standard.model, given.sampleTime, method === 'foh' ? method : 'zoh');
  return { model: finiteSystem(held, labels), ...joinEvidence(standard, { rankDecision: null, warnings }) };
}

function standardForHold(given: StateSpace, options: RankOptions): ReturnType<typeof explicitForm> {
  try {
    return explicitForm(given, options);
  } catch (cause) {
    if (!hasCode(cause, 'IMPROPER')) throw cause;
    throw new DsysError(
      'IMPROPER',
      "The system is improper, so it has no equivalent under a hold. Use the method 'tustin'.",
      { cause },
    );
  }
}

/**
 * The discrete-time equivalent of a continuous-time system. Under `'zoh'` and `'foh'` its samples are exact for inputs
 * that are constant, or linear, between the samples. With `'zoh'` and an invertible E the states keep their meaning.
 *
 * Method: one matrix exponential of the balanced system, after its algebraic equations have been solved. Only `'tustin'`
 * takes a large sparse system, and keeps it sparse. Cost: O(n^3).
 * @throws IMPROPER under a hold; UNSUPPORTED for `'matched'` with several inputs or outputs; OVERFLOW, TOO_LARGE
 */
export function toDiscreteTime(
  system: System,
  sampleTime: number,
  options: DiscreteTimeOptions = {},
): Resampled {
  requireSystem('system', system);
  if (isDiscrete(system)) throw new DsysError('INVALID_ARGUMENT', 'The system is in discrete time already.');
  checkPositive('sampleTime', sampleTime ?? null);
  const half = checkedHalfStep('toDiscreteTime', options, sampleTime, [
    'zoh',
    'foh',
    'impulse',
    'tustin',
    'matched',
  ]);
  return converted(system, sampleTime, { a: 1, b: -1, c: half, d: half }, options);
}

/**
 * The continuous-time system that `toDiscreteTime` takes to the given one, with its poles below the Nyquist frequency.
 * Under a hold, a negative real pole becomes a complex pair, with a warning.
 *
 * Method: the logarithm of the Schur form, checked by its exponential. Cost: O(n^3).
 * @throws UNSUPPORTED for a pole at 0 under a hold; INVALID_ARGUMENT without a sample time; IMPROPER, ILL_CONDITIONED
 */
export function toContinuousTime(system: System, options: ContinuousTimeOptions = {}): Resampled {
  requireSystem('system', system);
  if (!(system.sampleTime > 0))
    throw new DsysError(
      'INVALID_ARGUMENT',
      isDiscrete(system)
        ? 'The sample time of the system is unspecified. Build it with one.'
        : 'The system is in continuous time already.',
    );
  const half = checkedHalfStep('toContinuousTime', options, system.sampleTime, [
    'zoh',
    'foh',
    'tustin',
    'matched',
  ]);
  return converted(system, 0, { a: 0.5, b: 0.5 / half, c: -0.5, d: 0.5 / half }, options);
}
