// For each method of fitting, its models in rising order. The samples are scaled to frequencies and gains of about 1.
import { hasCode } from '../../lib/errors.js';
import { complex, distance } from '../linalg/complex.js';
import { complexAt } from '../linalg/complex-matrix.js';
import { range } from '../linalg/dense.js';
import type { Complex } from '../linalg/types.js';
import type { SecondOrderSystem } from '../systems/second-order/second-order.js';
import { makeSystem, type StateSpace } from '../systems/state-space/system.js';
import { aaaSteps } from './aaa.js';
import { barycentricLoewner, type BarycentricForm } from './barycentric.js';
import { loewnerPencil } from './loewner.js';
import { degreeOf, totalDegree, usablePoles } from './partial-fractions.js';
import { relocated } from './relocation.js';
import { modalTerms, realizeTerms } from './residues.js';
import { leadingMixtures, type Sample } from './samples.js';

export interface FamilyRequest {
  readonly samples: readonly Sample[];
  /** No model may have more states, or coordinates. */
  readonly maxOrder: number;
  /** Parts of a model that add less than this to every sample are left out. */
  readonly negligible: number;
  readonly stable: boolean;
}

export type FittedModel = StateSpace | SecondOrderSystem;

/** Every size up to about 12, then steps of a sixth, and those next to `last`. */
function sizesUpTo(last: number): number[] {
  const sizes = [];
  for (let size = 1; size < last - 1; size += Math.max(1, Math.floor(size / 6))) sizes.push(size);
  return [...sizes, ...range(Math.max(1, last - 1), last + 1)];
}

function* aaaPoles({ samples, maxOrder, stable }: FamilyRequest): Generator<Complex[]> {
  const wanted = sizesUpTo(Math.floor(Math.min(maxOrder, samples.length - 1) / 2) + 1);
  let count = 0;
  for (const polesOf of aaaSteps(samples)) {
    if (!wanted.includes(++count)) continue;
    const poles = usablePoles(polesOf(), stable);
    const isLast = count === wanted.at(-1);
    // Their number is odd. An even one comes from leaving out the weakest real pole.
    if (count <= 8 || isLast) {
      const strongFirst = [...new Set(modalTerms(samples, poles).map(({ pole }) => pole))];
      const weakest = strongFirst.findLast(({ im }) => im === 0);
      if (weakest && poles.length > 1) yield poles.filter((pole) => pole !== weakest);
    }
    if (totalDegree(poles) <= maxOrder) yield poles;
    if (isLast) return;
  }
}

function* relocatedPoles(request: FamilyRequest): Generator<Complex[]> {
  const mixtures = leadingMixtures(request.samples);
  for (const poles of aaaPoles(request)) yield relocated(request.samples, mixtures, poles, request.stable);
}

function* loewnerPoles({ samples, maxOrder, stable }: FamilyRequest): Generator<Complex[]> {
  const { rank, polesAt } = loewnerPencil(samples);
  const { rows, cols } = samples[0].value;
  const last = Math.min(rank, maxOrder + Math.min(rows, cols), samples.length);
  for (const size of sizesUpTo(last)) yield usablePoles(polesAt(size), stable);
}

const poleFinders = { 'vector-fitting': relocatedPoles, aaa: aaaPoles, loewner: loewnerPoles };

export function* firstOrderModels(
  method: keyof typeof poleFinders,
  request: FamilyRequest,
): Generator<FittedModel> {
  const { samples, maxOrder, negligible } = request;
  const modelWith = (poles: Complex[]) => {
    let room = maxOrder;
    const terms = modalTerms(samples, poles).filter(
      ({ pole, size }) => size > negligible && degreeOf(pole) <= room && (room -= degreeOf(pole)) >= 0,
    );
    return makeSystem(realizeTerms(samples, terms), { sampleTime: 0 });
  };
  yield modelWith([]);
  for (const poles of poleFinders[method](request)) yield modelWith(poles);
}

/** Each model also interpolates the sample that the one before missed most, and fits the others in least squares. */
export function* barycentricModels(
  form: BarycentricForm,
  { samples, maxOrder }: FamilyRequest,
): Generator<FittedModel> {
  const isUndamped = form === 'undamped';
  let open = samples.map(({ frequency, value }) => {
    const { re, im } = complexAt(value, 0, 0);
    return { point: complex(0, frequency), value: complex(re, isUndamped || frequency === 0 ? 0 : im) };
  });
  const closed = (some: typeof open, key: 'point' | 'value') =>
    some.flatMap((item) => [item[key], ...(isUndamped ? [] : [complex(item[key].re, -item[key].im)])]);
  const chosen: typeof open = [];
  let valueAt: (point: Complex) => Complex = () => complex(0);
  while ((chosen.length + 1) * (isUndamped ? 1 : 2) <= maxOrder) {
    const misses = open.map(({ point, value }) =>
      point.im === 0 ? -1 : distance(valueAt(point), value) || 0,
    );
    const next = open[misses.indexOf(Math.max(...misses))];
    chosen.push(next);
    open = open.filter(({ point }) => point.im !== next.point.im);
    if (open.length < chosen.length || next.point.im === 0) return;
    try {
      const found = barycentricLoewner({
        form,
        points: closed(chosen, 'point'),
        values: closed(chosen, 'value'),
        otherPoints: closed(open, 'point'),
        otherValues: closed(open, 'value'),
      });
      valueAt = found.valueAt;
      if (found.model) yield found.model;
    } catch (error) {
      if (!hasCode(error, 'ILL_CONDITIONED')) throw error;
      return;
    }
  }
}
