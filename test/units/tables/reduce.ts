// `reduce`, with each method. An order is asked for, so that the result is one transfer function whatever the units.
import { append, dss, hinfNorm, planReduction, product, reduce, zpk } from '../../../src/index.js';
import { scale } from '../../../src/linalg/arithmetic.js';
import { fromFunction, identity } from '../../../src/linalg/dense.js';
import { toSparse } from '../../../src/linalg/sparse.js';
import { beside } from '../answers.js';
import {
  chain,
  continuous,
  firstOrders,
  passives,
  rowOn,
  secondOrders,
  stable,
  without,
  type Make,
} from '../makes.js';
import type { Table } from '../sweep.js';
import { fixed, type Change, type Units } from '../units.js';
import { modelBack, over, sizeOf, valueAt } from '../values.js';

interface Case {
  readonly options: Record<string, unknown>;
  /** The options that have units. */
  more?(G, u: Units): object;
  readonly makes?: readonly Make[] | string;
  /** Brings the model into the method's reach. */
  prepare?(G): unknown;
  /** Whether each input goes with its output, so that both keep one order. */
  readonly hasPowerPorts?: boolean;
  /** By default all but those of single ports. */
  readonly changes?: readonly Change[];
  /** The unit of the characteristic values; by default the gain. */
  unit?(u: Units): number;
  /** Where the method is defined by angles between states: the part of the result that is fixed all the same. */
  fixedPart?(result, G, u: Units): unknown;
}

const usual: Change[] = ['time', 'gain', 'states', 'order'];
/** Where the method compares G with 1. */
const fixedGain: Change[] = ['time', 'states', 'order'];
const stableProper = without(stable, `improper ${secondOrders.join(' ')}`);
const only = (names: readonly Make[]) => names.filter((name) => firstOrders.includes(name));
const withPeak = (peak: number) => (G) => product(peak / hinfNorm(G).norm, G);

/** The same lead or lag on each port, in the unit of time alone. */
function weight({ sampleTime }, ports: number, u: Units) {
  const one = zpk(
    sampleTime
      ? { zeros: [0.2], poles: [0.7], gain: 1, sampleTime }
      : { zeros: [-3], poles: [-0.6], gain: 1 },
  );
  const unit = { ...fixed(ports), factors: Array(ports).fill(1 / u.gain) };
  return u.system(append(...Array(ports).fill(one)), { inputs: fixed(ports), outputs: unit });
}
const weights = (G, u: Units) => ({
  inputWeight: weight(G, G.inputs, u),
  outputWeight: weight(G, G.outputs, u),
});
const band = (_, u: Units) => ({ band: [0.2 * u.time, 3 * u.time] });
const timeWindow = (_, u: Units) => ({ timeWindow: [0, 4 / u.time] });
const at = (point: number) => (G, u: Units) => ({ points: [G.sampleTime ? 1 + point : point * u.time] });
const variants = (one: Case, ...changes: object[]) =>
  [{}, ...changes].map((more) => ({ ...one, options: { ...one.options, ...more } }));

const valueAtPoint = ({ model, warnings }, _, u: Units) => ({
  value: u.responseBack(valueAt(model, { re: 0.7 * u.time, im: 0 })),
  warnings,
});

/** No gap between the two models is above the error that was measured. */
function evidenceHolds({ model, order, measuredError, warnings }, G, u: Units) {
  const gaps = [0, 0.3, 1, 3].flatMap((im) => {
    const reduced = u.responseBack(valueAt(model, { re: 0, im: im * u.time }));
    return Array.from(valueAt(G, { re: 0, im }).data, (x, k) => Math.abs(x - reduced.data[k]));
  });
  return { order, holds: Math.max(...gaps) <= (1.01 * measuredError) / u.gain, warnings };
}

/** A method that is defined by angles between the given coordinates gives another model if their units change. */
const byAngles = (one: Case): Case[] => [
  { ...one, changes: ['time', 'gain', 'order'] },
  { ...one, changes: ['states'], fixedPart: evidenceHolds },
];

const cases: Case[] = [
  ...variants({ options: { method: 'bt' } }, { balancingFree: true }),
  ...['auto', 'spa', 'hna', 'enhanced-modal', 'index-aware', 'irka', 'tsia'].map((method) => ({
    options: { method },
  })),
  ...variants({ options: { method: 'modal' } }, { variant: 'match-dc' }, { variant: 'correct-output' }),
  ...variants(
    { options: { method: 'stochastic' }, makes: stableProper, unit: () => 1 },
    { matchDcGain: true },
  ),
  ...variants({ options: { method: 'positive-real' }, makes: passives, unit: () => 1, hasPowerPorts: true }),
  {
    options: { method: 'positive-real', mixed: true },
    makes: passives,
    changes: fixedGain,
    hasPowerPorts: true,
  },
  { options: { method: 'bounded-real' }, makes: stableProper, prepare: withPeak(0.9), changes: fixedGain },
  { options: { method: 'lqg' }, changes: fixedGain },
  { options: { method: 'hinf', gamma: 1e6 }, makes: only(continuous), changes: fixedGain },
  ...variants({ options: { method: 'coprime' }, changes: fixedGain }, { matchDcGain: true }),
  {
    options: { method: 'coprime', factors: 'inner' },
    makes: without(firstOrders, 'integrating'),
    changes: fixedGain,
  },
  ...variants(
    { options: { method: 'frequency-weighted' }, more: weights },
    { keepStability: true },
    { matchDcGain: true },
  ),
  { options: { method: 'weighted-hna' }, more: weights },
  ...variants(
    { options: { method: 'frequency-limited' }, more: band },
    { keepStability: true },
    { matchDcGain: true },
  ),
  ...variants({ options: { method: 'time-limited' }, more: timeWindow }, { keepStability: true }),
  { options: { method: 'interpolation' } },
  { options: { method: 'moments' }, more: at(0.7), makes: without(firstOrders, 'wide index-1') },
  {
    options: { method: 'partial-realization' },
    makes: without(firstOrders, 'wide index-1 cascade constrained modes'),
  },
  { options: { method: 'bt' }, makes: 'building single-building' },
  // Without symmetry, the default picks the best of several projections, some of them by angles.
  { options: { method: 'auto' }, makes: 'rotor', fixedPart: evidenceHolds },
  ...Object.entries({
    both: 0,
    position: 0,
    velocity: 0,
    'position-velocity': -1,
    'velocity-position': 1,
  }).map(([variant, power]) => ({
    options: { method: 'bt', variant },
    makes: secondOrders,
    unit: (u: Units) => u.gain * u.time ** power,
  })),
  ...['free-velocity', 'zero-velocity'].flatMap((variant) =>
    byAngles({ options: { method: 'bt', variant }, makes: secondOrders }),
  ),
  { options: { method: 'spa' }, makes: secondOrders },
  ...byAngles({
    options: { method: 'dominant-gramian' },
    makes: secondOrders,
    unit: (u) => u.gains.B ** 2 * u.time,
  }),
  ...['moments', 'soar'].map((method) => ({ options: { method }, more: at(0.7), makes: secondOrders })),
  ...['sqa', 'back-conversion'].map((method) => ({
    options: { method },
    more: at(0.7),
    makes: 'single-building',
    fixedPart: valueAtPoint,
  })),
  // Only the settled recursion is fixed, and the buildings are damped so lightly that it takes 10,000 steps.
  ...['srlrg', 'srlrh'].flatMap((method) =>
    byAngles({
      options: { method },
      more: (_, u) => ({ timeStep: 0.1 / u.time }),
      makes: 'rotor',
    }),
  ),
  { options: { method: 'bt' }, makes: 'delayed', unit: (u) => u.gain / u.time },
  { options: { method: 'moments' }, more: at(0.7), makes: 'delayed' },
];

function resultBack(result, G, u: Units, unit = u.gain) {
  const { model, order, unstableOrder, stable, verified, errorBound, measuredError, ownBound, warnings } =
    result;
  return {
    ...{ order, unstableOrder, stable, verified, warnings },
    model: modelBack(model, u, u.responseBack, sizeOf(G)),
    values: over(result.hankelSingularValues, unit),
    // Peaks that are sampled are known to a percent.
    errors: [errorBound, measuredError].map(
      (error) => error && beside(error / u.gain, 1e4 * (error / u.gain + 1e-4 * sizeOf(G))),
    ),
    ownBound: ownBound && over(ownBound.bound, ownBound.measure === 'hankel' ? u.gain : 1),
  };
}

const titleOf = ({ options, makes = '', fixedPart }: Case) =>
  [
    ...Object.entries(options).flatMap(([name, value]) => (value === true ? name : (value ?? []))),
    ...(/building|rotor/.test(String(makes))
      ? ['of second order']
      : makes === 'delayed'
        ? ['with a delay']
        : []),
    ...(fixedPart === evidenceHolds ? ['by its evidence'] : []),
  ].join(' ');

/** A rod with uneven conductances, heated at one end. From 200 states on, dense Gramians come from iterations. */
function rod(random, isSparse: boolean) {
  const n = 200;
  const A = scale(-n * n, chain(random, n, 1));
  const [B, C] = [scale(n, identity(n, 1)), fromFunction(1, n, (_, j) => Number(j === 50))];
  return dss({ A: isSparse ? toSparse(A) : A, B, C });
}

export const table: Table = {
  entry: '.',
  rows: [
    ...cases.map((one) =>
      rowOn(
        `reduce: ${titleOf(one)}`,
        one.makes ?? firstOrders,
        (given, u) => {
          const G = one.prepare?.(given) ?? given;
          const options = { ...one.options, ...one.more?.(G, u), order: G.coordinates ? 2 : 4 };
          const units = one.hasPowerPorts ? u.withPairedPorts() : u;
          const result = reduce(units.system(G), options);
          return one.fixedPart?.(result, G, units) ?? resultBack(result, G, units, one.unit?.(u));
        },
        { changes: one.changes ?? usual, tolerance: 1e-6, cases: 1 },
      ),
    ),
    ...[false, true].map((lowRank) => ({
      name: `reduce: a large model${lowRank ? ', by low-rank Gramians' : ''}`,
      changes: usual,
      // The accuracy of the surrogate.
      tolerance: lowRank ? 1e-4 : 1e-6,
      cases: 1,
      run(u: Units, random) {
        const { model, stable, measuredError, warnings } = reduce(u.system(rod(random, lowRank)), {
          order: 4,
          lowRank,
        });
        return {
          model: modelBack(model, u),
          stable,
          error: beside(measuredError / u.gain, (1e4 * measuredError) / u.gain),
          warnings,
        };
      },
    })),
    rowOn(
      'planReduction: to a tolerance',
      [...firstOrders, ...secondOrders],
      (G, u) => resultBack(planReduction(u.system(G)).reduce({ tolerance: 0.1 * sizeOf(G) * u.gain }), G, u),
      { changes: usual, tolerance: 1e-6 },
    ),
  ],
};
