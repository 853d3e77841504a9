// The questions of the run. Each returns its error over what is allowed, so that above 1 is wrong, and its warnings.
import {
  dcGain,
  evaluate,
  h2Norm,
  hankelSingularValues,
  hinfNorm,
  linfNorm,
  minimalRealization,
  poles,
  reduce,
  summarize,
  toStateSpace,
  toZeroPoleGain,
  zeros,
} from '../../src/index.js';
import { abs, mul, rowsOf, sub, transferAt } from '../support/oracle.js';
import { preciseTransferAt } from './truth/model-value.js';
import { boundaryPoint, gainOf, gapOf } from './truth/truth.js';

export const ACCURACY = 1e-6;

const exactly = (holds: boolean) => (holds ? 0 : Infinity);
const relative = (found: number, known: number) =>
  found === known ? 0 : Math.abs(found / known - 1) / ACCURACY;
const worst = (misses: number[]) => (misses.some(Number.isNaN) ? Infinity : Math.max(0, ...misses));
const one = { re: 1, im: 0 };
const isScalar = ({ samples }) => samples[0].value.flat().length === 1;
/** Between the library's z and the truth's z - 1. */
const moved = ({ re, im }, { discrete }, sign: number) => ({ re: re + sign * Number(discrete), im });

/** A value is held to 1e-6 of itself, or to what 1000 roundings of the data do to it, up to 1e-9 of the peak. */
function valueMiss({ truth, spread }, gap: number, k: number, slack = 1) {
  const allowed = ACCURACY * slack * truth.samples[k].gain || 0;
  return gap / (allowed + (gap > allowed ? Math.min(1e3 * spread(k), 1e-9 * truth.size) : 1e-300));
}

/** The logarithm of the product of all point - zero over that of all point - pole, which may be out of range itself. */
function logAt({ zeros, poles }, point) {
  const total = (roots, part) => roots.reduce((sum, root) => sum + part(sub(point, root)), 0);
  const [re, im] = [(x) => Math.log(abs(x)), (x) => Math.atan2(x.im, x.re)].map(
    (part) => total(zeros, part) - total(poles, part),
  );
  return { re, im };
}
const exp = ({ re, im }) => ({ re: Math.exp(re) * Math.cos(im), im: Math.exp(re) * Math.sin(im) });
const monicAt = (roots, point) => exp(logAt(roots, point));

/**
 * Roots are judged by their polynomial on the boundary, since no data fix the members of a cluster one by one. It may
 * change as much as if each root were off by 1e-6 of its size.
 */
function factorsMiss(known, valueAt, roots) {
  const { truth } = known;
  return worst(
    truth.samples.map(({ point, value }, k) => {
      const slack = roots.reduce((most, root) => Math.max(most, abs(root) / abs(sub(point, root))), 1);
      return valueMiss(known, gapOf(valueAt(point), value), k, slack);
    }),
  );
}

/** The miss of a returned model at each sample. Elimination in doubles has errors of its own, so it may only acquit. */
function modelMisses(model, truth, missOf) {
  // Plain JavaScript would take minutes, and `evaluate` is itself held to the truth on models of this size.
  if (model.states > 60) {
    const { response } = evaluate(
      model,
      truth.samples.map(({ point }) => moved(point, truth, 1)),
    );
    return truth.samples.map((sample, k) => missOf(gapOf(rowsOf(response[k]), sample.value), sample, k));
  }
  return truth.samples.map((sample, k) => {
    const missBy = (evaluate) =>
      missOf(gapOf(evaluate(model, moved(sample.point, truth, 1)), sample.value), sample, k);
    const quick = missBy(transferAt);
    return quick <= 1 ? quick : missBy(preciseTransferAt);
  });
}

function reduction(method: string) {
  return ({ system, truth }) => {
    const given = system.kind === 'second-order' ? toStateSpace(system) : system;
    const tolerance = 1e-3 * (truth.hankel().values[0] ?? truth.size);
    const { model, errorBound, measuredError, unstableOrder, stable, warnings } = reduce(given, {
      method,
      tolerance,
    });
    const claimed = Math.min(tolerance, errorBound, 1.1 * measuredError + 1e-3 * tolerance);
    const share = truth.unstableOrder || !truth.isProper ? ACCURACY : 1e-3 * ACCURACY;
    const misses = modelMisses(
      model,
      truth,
      (gap, { gain }) => gap / (claimed + share * gain + 1e-12 * truth.size),
    );
    const isKept = unstableOrder === truth.unstableOrder && stable === (unstableOrder === 0);
    return { warnings, miss: worst([...misses, exactly(isKept)]) };
  };
}

/** A check that returns nothing does not apply to that case. */
export const checks = {
  summarize({ system, truth }) {
    const { stable, unstableOrder, polynomialDegree, warnings } = summarize(system);
    const isRight = unstableOrder === truth.unstableOrder && stable === (unstableOrder === 0);
    return { warnings, miss: exactly(isRight && polynomialDegree === truth.degree) };
  },
  poles({ system, truth }) {
    const { finite, infiniteBlocks, warnings } = poles(system);
    const roots = { zeros: finite.map((pole) => moved(pole, truth, -1)), poles: truth.poles };
    const misses = truth.samples.map(({ point }) => {
      const slack = truth.poles.reduce((most, pole) => Math.max(most, abs(pole) / abs(sub(point, pole))), 1);
      return abs(sub(monicAt(roots, point), one)) / (ACCURACY * slack);
    });
    const isCounted =
      finite.length === truth.poles.length && `${truth.blocks ?? infiniteBlocks}` === `${infiniteBlocks}`;
    return { warnings, miss: worst([...misses, exactly(isCounted)]) };
  },
  zeros(known) {
    const { system, truth } = known;
    if (!isScalar(truth) || truth.order < truth.poles.length) return undefined;
    const { finite, warnings } = zeros(system, { minimal: false });
    const roots = { zeros: finite.map((zero) => moved(zero, truth, -1)), poles: truth.poles };
    const strongest = truth.samples.reduce((a, b) => (b.gain > a.gain ? b : a));
    const valueAt = (point) =>
      mul(strongest.value[0][0], exp(sub(logAt(roots, point), logAt(roots, strongest.point))));
    return { warnings, miss: factorsMiss(known, (point) => [[valueAt(point)]], roots.zeros) };
  },
  toZeroPoleGain(known) {
    const { system, truth } = known;
    if (system.kind === 'zpk' || truth.poles.length > 30) return undefined;
    const { model, warnings } = toZeroPoleGain(system);
    const entries = model.gain.map((row, i) =>
      row.map((gain, j) => {
        const [zeros, poles] = [model.zeros, model.poles].map((all) =>
          all[i][j].map((root) => moved(root, truth, -1)),
        );
        return { zeros, poles, gain: { re: gain, im: 0 } };
      }),
    );
    const valueAt = (point) =>
      entries.map((row) => row.map((entry) => mul(entry.gain, monicAt(entry, point))));
    return {
      warnings,
      miss: factorsMiss(
        known,
        valueAt,
        entries.flat().flatMap((entry) => [...entry.zeros, ...entry.poles]),
      ),
    };
  },
  evaluate(known) {
    const { system, truth } = known;
    const { response, warnings } = evaluate(
      system,
      truth.samples.map(({ point }) => moved(point, truth, 1)),
    );
    return {
      warnings,
      miss: worst(
        truth.samples.map(({ value }, k) => valueMiss(known, gapOf(rowsOf(response[k]), value), k)),
      ),
    };
  },
  dcGain({ system, truth }) {
    const { gain, warnings } = dcGain(system);
    if (truth.hasMarginal)
      return { warnings, miss: exactly(gain.data.every((x) => Math.abs(x) === Infinity)) };
    const known = truth.valueAt({ re: 0, im: 0 });
    const found = rowsOf(gain).map((row) => row.map((re) => ({ re, im: 0 })));
    return { warnings, miss: gapOf(found, known) / (ACCURACY * gainOf(known) + 1e-12 * truth.size) };
  },
  'hinfNorm or linfNorm'({ system, truth }) {
    const isBounded = !truth.hasMarginal && (truth.isProper || truth.discrete);
    const isStable = truth.unstableOrder === 0 && truth.isProper;
    const { norm, frequency, warnings } = (isBounded && !isStable ? linfNorm : hinfNorm)(system);
    if (!isBounded) return { warnings, miss: exactly(norm === Infinity) };
    // The search for the true peak can miss a slight bump, so it looks where the library has found one too.
    const point = boundaryPoint(frequency * (Math.abs(system.sampleTime) || 1), truth.discrete);
    const there = Number.isFinite(frequency) ? gainOf(truth.valueAt(point)) : 0;
    return { warnings, miss: relative(norm, Math.max(truth.peak(), there)) };
  },
  h2Norm({ system, truth }) {
    const { norm, warnings } = h2Norm(system);
    const through = Math.hypot(...truth.atInfinity.flat().map(abs));
    const isFinite = truth.unstableOrder === 0 && truth.isProper && (truth.discrete || through === 0);
    return {
      warnings,
      miss: isFinite
        ? relative(norm, Math.hypot(through, truth.hankel().energy))
        : exactly(norm === Infinity),
    };
  },
  hankelSingularValues({ system, truth }) {
    const { values, unstableOrder, warnings } = hankelSingularValues(system);
    const known = truth.hankel().values;
    const allowed = ACCURACY * (known[0] ?? 0) + (truth.unstableOrder ? 1e-12 * truth.size : 0);
    const misses = Array.from(values, (value, k) => Math.abs(value - (known[k] ?? 0)) / allowed);
    return {
      warnings,
      miss: worst([
        ...misses,
        exactly(
          values.length + unstableOrder === truth.poles.length && unstableOrder === truth.unstableOrder,
        ),
      ]),
    };
  },
  minimalRealization(known) {
    const { system, truth } = known;
    const { model, warnings } = minimalRealization(system);
    if (model === toStateSpace(system) && system.kind.endsWith('ss'))
      return { warnings, miss: exactly(!(truth.order < truth.poles.length)) };
    const order = poles(model).finite.length;
    // A pole may go only if no value shows it. Otherwise the same is asked as of any change of coordinates.
    const isShort = order < (truth.order ?? truth.poles.length);
    const misses = modelMisses(model, truth, (gap, { gain }, k) =>
      Math.min(valueMiss(known, gap, k), isShort ? Infinity : gap / (ACCURACY * gain + 1e-12 * truth.size)),
    );
    return { warnings, miss: worst([...misses, exactly(!truth.order || order === truth.order)]) };
  },
  'reduce, bt': reduction('bt'),
  'reduce, spa': reduction('spa'),
  'reduce, hna': reduction('hna'),
};
