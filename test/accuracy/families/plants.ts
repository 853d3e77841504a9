// Plants as control engineers write them: fractions, roots, cascades, canonical forms, loops, sums, and sampled.
import { toDiscreteTime, zpk } from '../../../src/index.js';
import { abs, rowsOf } from '../../support/oracle.js';
import { typedCase } from '../typed.js';
import {
  asCompanion,
  asFraction,
  asModal,
  asRoots,
  asSections,
  dualOf,
  expanded,
  grid,
  inAnyUnits,
  inUnits,
  list,
  plant,
  plantKinds,
  real,
  sampled,
  valueOf,
  withGain,
} from './designs.js';

function written(highestOrder: number, write, kinds = plantKinds) {
  return (random, seed: number) => {
    const kind = kinds[seed % kinds.length];
    const design = inAnyUnits(random, plant(random, kind, random.whole(3, highestOrder)));
    return typedCase(kind, write(design, random), random, { integrators: design.integrators });
  };
}

export const fractions = written(12, (design, random) =>
  asFraction(design, random.chance(0.5) ? 1 : 1 / Math.abs(expanded(design.poles).findLast(Boolean))),
);
export const roots = written(20, asRoots);
export const cascades = written(14, (design, random) =>
  asSections(design, random.pick([asFraction, asRoots])),
);
export const companionForms = written(10, (design, random) =>
  random.chance(0.5) ? asCompanion(design) : dualOf(asCompanion(design)),
);
export const modalForms = written(10, asModal, ['mixed', 'stiff', 'resonant', 'unstable', 'dipoles', 'lags']);

/** A gain, a PI, a lead or a filtered PID controller, for a loop gain of about 1 at some frequency. */
function controller(random, design) {
  const crossover = random.decades(-1.5, 0.5);
  const [lag, lead] = [
    { zeros: [-0.2], poles: [0] },
    { zeros: [-0.3], poles: [-random.decades(0.5, 3)] },
  ];
  const parts = random.pick([[], [lag], [lead], [lag, lead]]);
  const [zeros, poles] = ['zeros', 'poles'].map((key) =>
    parts.flatMap((part) => part[key].map((x) => real(x * crossover))),
  );
  const point = { re: 0.1 * crossover, im: crossover };
  return withGain({ zeros, poles }, point, random.decades(-1, 0.5) / abs(valueOf(design, point)));
}

export function loopsAndSums(random, seed: number) {
  const kind = plantKinds[seed % plantKinds.length];
  const [rate, gain] = random.chance(0.5) ? [random.decades(-6, 6), random.decades(-6, 6)] : [1, 1];
  const [write, isMatlab] = [random.pick([asFraction, asRoots]), random.chance(0.5)];
  const joined = (form: string, ...parts) => ({ form, parts, isMatlab });
  const design = plant(random, kind, random.whole(2, 8));
  const G = write(inUnits(design, rate, gain));
  const K = write(inUnits(controller(random, design), rate, 1 / gain));
  const [open, one] = [joined('product', G, K), write({ zeros: [], poles: [], gain: 1 })];
  const other = write(
    inUnits(plant(random, 'mixed', random.whole(2, 6)), rate * random.decades(-2, 2), gain),
  );
  const [about, model, integrators] = random.pick([
    ['tracking', joined('feedback', open, one)],
    ['sensitivity', joined('feedback', one, open)],
    ['disturbance', joined('feedback', G, K)],
    ['sum', joined('sum', G, other), design.integrators],
  ]);
  return typedCase(`${kind}, ${about}`, model, random, { integrators });
}

/** A step that is 10^low to 10^high of the fastest time constant. One plant in four has a dead time too. */
function sampledAt(low: number, high: number, kinds: string[]) {
  return (random, seed: number) => {
    const kind = kinds[seed % kinds.length];
    const design = inAnyUnits(random, plant(random, kind, random.whole(2, 8)));
    const sampleTime = random.decades(low, high) / Math.max(...design.poles.map(abs));
    const discrete = sampled(design, sampleTime, random.chance(0.5));
    if (random.chance(0.25)) discrete.poles.push(...list(random.whole(1, 6), () => real(0)));
    function held() {
      const { A, B, C, D } = toDiscreteTime(
        zpk({ zeros: design.zeros, poles: design.poles, gain: design.gain }),
        sampleTime,
      ).model;
      return asMatrices({ A, B, C, D });
    }
    const write = random.pick([asFraction, asRoots, asSections, held]);
    return typedCase(kind, write(discrete), random, { sampleTime, integrators: design.integrators });
  };
}

const asMatrices = (matrices) => ({
  form: 'ss',
  ...Object.fromEntries(Object.entries(matrices).map(([name, M]) => [name, rowsOf(M)])),
});

export const sampledSlowly = sampledAt(
  -0.7,
  0.45,
  plantKinds.filter((kind) => kind !== 'stiff'),
);
export const sampledQuickly = sampledAt(
  -5,
  -1,
  plantKinds.filter((kind) => kind !== 'stiff'),
);

/** Each entry with its own few poles, or a column with one denominator. Every port has its own unit. */
export function transferMatrices(random, seed: number) {
  const kind = ['lags', 'mixed', 'stiff', 'resonant'][seed % 4];
  const [outputs, inputs, rate] = [random.whole(2, 3), random.whole(1, 3), random.decades(-4, 4)];
  const [rows, cols] = [outputs, inputs].map((count) => list(count, () => random.decades(-2, 2)));
  const isShared = random.chance(0.4);
  const entries = grid(outputs, inputs, (i, j) =>
    asFraction(inUnits(plant(random, kind, isShared ? 3 + j : random.whole(1, 3)), rate, rows[i] * cols[j])),
  );
  const num = grid(outputs, inputs, (i, j) => entries[i][j].num);
  const den = grid(outputs, inputs, (i, j) => entries[isShared ? 0 : i][j].den);
  return typedCase(kind, { form: 'tf matrix', num, den }, random);
}
