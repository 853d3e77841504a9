// A model from a measured frequency response, with its error on points that the fit never saw.
import { DsysError, type Warning } from '../../lib/errors.js';
import { systemEvaluator } from '../analysis/frequency/system-evaluator.js';
import { polesAndUnstableOrder } from '../analysis/structure/decomposition.js';
import { checkChoice, checkOptions, checkType } from '../arguments/checks.js';
import type { OnProgress } from '../arguments/progress.js';
import { scale } from '../linalg/arithmetic.js';
import { complexSubtract } from '../linalg/complex-matrix.js';
import { complex } from '../linalg/complex.js';
import { thinned } from '../linalg/dense.js';
import { frobeniusNorm, powerOfTwo } from '../linalg/norms.js';
import { toDense } from '../linalg/sparse.js';
import { spectralNorm } from '../linalg/svd.js';
import { checkTarget, DEFAULT_RELATIVE_TOLERANCE } from '../reduction/options.js';
import { toStateSpace } from '../systems/any-system.js';
import { denseMatrices, isSecondOrder, makeSecondOrder } from '../systems/second-order/second-order.js';
import { finiteSystem, toDenseSystem } from '../systems/state-space/system.js';
import { barycentricForms, type BarycentricForm } from './barycentric.js';
import { barycentricModels, firstOrderModels, type FittedModel } from './families.js';
import { readSamples, type FrequencyData, type Sample } from './samples.js';

const methods = ['auto', 'vector-fitting', 'aaa', 'loewner', 'barycentric'] as const;

/** Give at most one of the first three. */
export interface FitOptions {
  /** The most states that the model may have; coordinates, for a second-order one. */
  readonly order?: number | undefined;
  /** The largest error allowed at any point. */
  readonly tolerance?: number | undefined;
  /** The same, over the largest gain in the data. If nothing is asked: 1e-3, or as near as the noise allows. */
  readonly relativeTolerance?: number | undefined;
  /** By default vector fitting, or `'barycentric'` if a `form` is given. */
  readonly method?: (typeof methods)[number] | undefined;
  /** The barycentric form. All but `'first-order'` give a second-order model. The default is `'stiffness'`. */
  readonly form?: BarycentricForm | undefined;
  /** `false` allows unstable poles. The barycentric forms cannot promise stability. */
  readonly keepStability?: boolean | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/** Errors are spectral norms of the difference between model and data. */
export interface Fit {
  readonly model: FittedModel;
  readonly method: string;
  readonly order: number;
  /** The largest error at the points that went into the model or into the choice of its order. */
  readonly fitError: number;
  /** The largest error at the points that were left out, and its root mean square; `null` with too few points. */
  readonly measuredError: number | null;
  readonly rmsError: number | null;
  /** The largest gain in the data. */
  readonly peakGain: number;
  readonly points: number;
  readonly pointsLeftOut: number;
  readonly stable: boolean;
  readonly warnings: Warning[];
}

const MAX_ORDER = 400;
/** More points slow the search for poles and add little. The others still judge the models. */
const MAX_FITTED_POINTS = 1500;
/** Of each so many points, one is left out altogether, and another serves only to choose the order. */
const [PERIOD, LEAST_TO_SPLIT] = [7, 20];
/** A larger model has to bring the error down to this share to be preferred. */
const WORTHWHILE = 0.85;

const largest = (values: readonly number[]) => values.reduce((a, b) => Math.max(a, b), 0);
const rms = (values: readonly number[]) =>
  frobeniusNorm(Float64Array.from(values)) / Math.sqrt(values.length);
const orderOf = (model: FittedModel) => (isSecondOrder(model) ? model.coordinates : model.states);

function errorsAt(model: FittedModel, samples: readonly Sample[]): number[] {
  return systemEvaluator(model)(samples.map(({ frequency }) => complex(0, frequency))).map((found, k) =>
    found ? spectralNorm(complexSubtract(found.value, samples[k].value)) : Number.MAX_VALUE,
  );
}

/** The first model that meets the tolerance, or else the one that predicts best, without needless states. */
function choose(
  models: Iterable<FittedModel>,
  [fitted, judging]: (readonly Sample[])[],
  tolerance: number,
  onProgress?: OnProgress,
): FittedModel | undefined {
  let best: { model: FittedModel; score: number } | undefined;
  let fruitless = 0;
  for (const model of models) {
    onProgress?.({ stage: 'Fitting', fraction: orderOf(model) / MAX_ORDER });
    const [own, others] = [fitted, judging].map((samples) => errorsAt(model, samples));
    if (largest([...own, ...others]) <= tolerance) return model;
    const score = Math.max(rms(own), rms(others) || 0);
    const isLarger = best && orderOf(model) > orderOf(best.model);
    if (!best || score < (isLarger && tolerance > 0 ? WORTHWHILE : 1) * best.score)
      [best, fruitless] = [{ model, score }, 0];
    // A model with many resonances gains little until it has most of them.
    else if (++fruitless >= 8 && orderOf(model) > 2 * orderOf(best.model) && best.score < 0.03) break;
  }
  return best?.model;
}

/** `gain` G(s / `frequency`). B and C share the gain, which keeps both in range. */
function inUnits(model: FittedModel, frequency: number, gain: number): FittedModel {
  const root = powerOfTwo(Math.sqrt(gain));
  const ports = (rate: number) => ({ B: scale(rate * root, model.B), C: scale(gain / root, model.C) });
  if (!isSecondOrder(model)) {
    const { A, D } = model;
    return finiteSystem({ A: scale(frequency, toDense(A)), ...ports(frequency), D: scale(gain, D) }, model);
  }
  const { D, K, ...rest } = denseMatrices(model);
  const square = frequency ** 2;
  return makeSecondOrder({ ...rest, D: scale(frequency, D), K: scale(square, K), ...ports(square) }, model);
}

function isStable(model: FittedModel): boolean {
  return polesAndUnstableOrder(toDenseSystem(toStateSpace(model), 'fit'), 0).unstableOrder === 0;
}

function readOptions(options: FitOptions) {
  const targets = ['order', 'tolerance', 'relativeTolerance'] as const;
  checkOptions('fit', options, [...targets, 'method', 'form', 'keepStability', 'onProgress']);
  checkTarget(options);
  const { method = 'auto', form, keepStability } = options;
  checkChoice('method', method, methods);
  checkChoice('form', form, barycentricForms);
  checkType('keepStability', keepStability, 'boolean');
  const chosen = method === 'auto' ? (form ? 'barycentric' : 'vector-fitting') : method;
  if (chosen === 'barycentric' ? keepStability : form)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The method ${chosen} does not take ${keepStability ? 'keepStability' : 'form'}.`,
    );
  return { method: chosen, form: form ?? 'stiffness', stable: keepStability ?? true } as const;
}

/**
 * A real, continuous-time model whose frequency response matches the data. Every seventh point is left out, and
 * gives `measuredError`. The model means nothing outside the band of the data, and it need not be passive.
 *
 * Method: poles by AAA, by the Loewner pencil, or by vector fitting that starts from AAA, then residues by least
 * squares; or a barycentric form with greedy points. The order grows until the tolerance is met or the error on
 * other points stops falling. Cost: O(N n^3) for N points and n poles.
 * @throws INVALID_ARGUMENT, SIZE_MISMATCH, NOT_FINITE; UNSUPPORTED for a barycentric form with several channels.
 */
export function fit(data: FrequencyData, options: FitOptions = {}): Fit {
  const { method, form, stable } = readOptions(options);
  const given = readSamples(data);
  if (new Set(given.map(({ frequency }) => frequency)).size < 4)
    throw new DsysError('INVALID_ARGUMENT', 'A fit needs the response at 4 or more different frequencies.');
  if (method === 'barycentric' && given[0].value.data.length > 2)
    throw new DsysError(
      'UNSUPPORTED',
      'The barycentric forms take one input and one output. Fit one channel, or use another method.',
    );

  const peakGain = largest(given.map(({ value }) => spectralNorm(value)));
  const [unit, gain] = [given[given.length - 1].frequency, peakGain].map(powerOfTwo);
  const samples = given.map(({ frequency, value }) => ({
    frequency: frequency / unit,
    value: { ...value, data: value.data.map((entry) => entry / gain) },
  }));
  const every = (offset: number) =>
    samples.filter(
      (_, k) => samples.length >= LEAST_TO_SPLIT && k % PERIOD === offset && k < samples.length - 1,
    );
  const [leftOut, aside] = [new Set(every(2)), new Set(every(5))];
  const used = samples.filter((sample) => !leftOut.has(sample));
  const fitted = new Set(
    thinned(
      used.filter((sample) => !aside.has(sample)),
      MAX_FITTED_POINTS,
    ),
  );

  const { order, relativeTolerance = DEFAULT_RELATIVE_TOLERANCE } = options;
  const tolerance = order === undefined ? (options.tolerance ?? relativeTolerance * peakGain) : 0;
  const request = {
    samples: [...fitted],
    maxOrder: Math.min(order ?? Infinity, MAX_ORDER),
    negligible: Math.max(1e-13, (0.02 * tolerance) / gain),
    stable,
  };
  const best = choose(
    method === 'barycentric' ? barycentricModels(form, request) : firstOrderModels(method, request),
    [request.samples, used.filter((sample) => !fitted.has(sample))],
    // Leaves room for the points that are left out.
    (0.8 * tolerance) / gain,
    options.onProgress,
  );
  if (!best)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The ${form} form has no real model of so low an order. Raise order.`,
    );

  const errors = errorsAt(best, [...leftOut]).map((error) => gain * error);
  const result = {
    model: inUnits(best, unit, gain),
    method,
    order: orderOf(best),
    fitError: gain * largest(errorsAt(best, used)),
    measuredError: leftOut.size > 0 ? largest(errors) : null,
    rmsError: leftOut.size > 0 ? rms(errors) : null,
    peakGain,
    points: samples.length,
    pointsLeftOut: leftOut.size,
    stable: isStable(best),
  };
  return {
    ...result,
    warnings: shortcomings(result, order, tolerance, method === 'barycentric' ? form : stable),
  };
}

function shortcomings(
  result: Omit<Fit, 'warnings'>,
  order: number | undefined,
  tolerance: number,
  kind: BarycentricForm | boolean,
): Warning[] {
  const warnings: Warning[] = [];
  const error = Math.max(result.fitError, result.measuredError ?? 0);
  if (order === undefined && error > tolerance)
    warnings.push({
      code: 'TOLERANCE_NOT_MET',
      message:
        `The tolerance ${tolerance.toExponential(2)} was not met: at order ${result.order}, the best that was found, the error is ` +
        `${error.toExponential(2)}. The data may be that noisy${kind === true ? ', or come from an unstable system' : ''}.`,
    });
  if (order !== undefined && result.order !== order)
    warnings.push({
      code: 'ORDER_ADJUSTED',
      message: `The order is ${result.order}, not ${order}: no larger model fitted better.`,
    });
  if (result.measuredError === null)
    warnings.push({
      code: 'UNDERDETERMINED',
      message: `With fewer than ${LEAST_TO_SPLIT} points none was left out, so nothing shows how well the model predicts.`,
    });
  if (!result.stable && kind !== 'undamped')
    warnings.push({ code: 'STABILITY_LOST', message: 'The fitted model is not stable.' });
  return warnings;
}
