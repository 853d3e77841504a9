// The functions of /matlab that take models.
import { hinfNorm, product, toDiscreteTime } from '../../../src/index.js';
import * as m from '../../../src/matlab/index.js';
import { beside } from '../answers.js';
import {
  continuous,
  firstOrders,
  list,
  partner,
  passives,
  rationals,
  rowOn,
  samePorts,
  secondOrders,
  stable,
  stateSpaces,
  undoing,
  withHiddenStates,
  without,
} from '../makes.js';
import type { Table } from '../sweep.js';
import { changed, dual, fixed, joined, restored, type Change, type Units } from '../units.js';
import { modelBack, over, rootsBack, sizeOf, valueAt } from '../values.js';

const proper = without(rationals, 'improper');
const singles = 'single fraction roots cascade integrating sampled-fraction single-building';
const squares = 'standard descriptor sampled fraction roots passive unstable';
const stableProper = without(stable, `improper ${secondOrders.join(' ')}`);
/** Where a function compares G with 1. */
const fixedGain = { changes: ['time', 'states', 'order'] as Change[] };
const frequencies = (u: Units) => [0.03, 0.4, 1.1, 5].map((w) => w * u.time);

/** A row whose function gives a model, or several. `call` gets G in the new units. */
function modelRow(name: string, makes, call: (H, u: Units, G, random) => unknown, options = {}) {
  return rowOn(
    name,
    makes,
    (G, u, random) => {
      const result = call(u.system(G), u, G, random) as object;
      const models = [result].flat().filter((part) => 'sampleTime' in part);
      return {
        models: models.map((model) => modelBack(model, u, u.responseBack, sizeOf(G))),
        warnings: [result, ...models].flatMap(m.warningsOf),
      };
    },
    options,
  );
}

/** `values[i][j]` are lists, which come back in the first units. */
function channelsBack(values, u: Units, unit = (factor: number) => factor * u.gain) {
  const [outputs, inputs] = [u.outputs(values.length), u.inputs(values[0].length)];
  return beside(
    list(values.length, (i) =>
      list(values[0].length, (j) => {
        const [row, col] = [outputs.from.indexOf(i), inputs.from.indexOf(j)];
        return over(values[row][col], unit(outputs.factors[row] * inputs.factors[col]));
      }),
    ),
  );
}

const spectrumBack = ([values, counts, structure], G, u: Units) => ({
  finite: rootsBack(
    values.filter(({ re }) => re < Infinity),
    G,
    u,
  ),
  counts,
  structure,
});

const reductionRow = (name: string, makes, call, options = samePorts) =>
  modelRow(name, makes, (H, u, G) => call(H, u, G)[0], { ...options, tolerance: 1e-6, cases: 1 });

/** Factors are unique up to a constant orthogonal matrix, which the sum of the squares of their values does not see. */
const squaresOf = (F, u: Units, unit = 1) =>
  [0.4, 1.1].map((w) => {
    const s = F.sampleTime ? { re: Math.cos(w), im: Math.sin(w) } : { re: 0, im: w * u.time };
    return Math.hypot(...valueAt(F, s).data) / unit;
  });

export const table: Table = {
  entry: './matlab',
  rows: [
    modelRow('dss, dssdata', rationals, (H) => m.dss(...m.dssdata(H))),
    modelRow('ss, ssdata', proper, (H) => [m.ss(...m.ssdata(H)), m.ss(H, 'minimal')]),
    modelRow('sparss, sparssdata', rationals, (H) => m.sparss(...m.sparssdata(H))),
    modelRow('mechss, mechssdata', secondOrders, (H) => m.mechss(...m.mechssdata(H))),
    modelRow('tf, tfdata', rationals, (H) => m.tf(...m.tfdata(H))),
    modelRow('zpk, zpkdata', rationals, (H) => m.zpk(...m.zpkdata(H))),
    ...(['dss2zpk', 'dss2tm', 'tm2dss', 'dss2ss'] as const).map((name) =>
      modelRow(name, proper, (H) => m[name](H), { cases: 1 }),
    ),
    ...(['minreal', 'dsminreal'] as const).flatMap((name) => [
      rowOn(name, stateSpaces, (G, u, random) => {
        const model = m[name](u.system(withHiddenStates(G, random)));
        return { model: modelBack(model, u), states: m.ss(model).states, warnings: m.warningsOf(model) };
      }),
      rowOn(
        `${name}: of fractions`,
        'fraction roots sampled-fraction',
        (G, u) => {
          const model = m[name](u.system(m.mtimes(G, m.tf([1, 0.3], [1, 0.3], G.sampleTime))));
          return { model: modelBack(model, u), poles: m.pole(model).length, warnings: m.warningsOf(model) };
        },
        { cases: 1 },
      ),
    ]),
    ...(['plus', 'minus', 'parallel'] as const).map((name) =>
      modelRow(name, rationals, (H, u, G) => m[name](H, u.system(product(0.3, G)))),
    ),
    modelRow(
      'plus: of fractions',
      'fraction roots fractions roots-matrix sampled-fraction',
      (H, u, G, random) => m.plus(H, u.system(m.tf(partner(G, G.outputs, G.inputs, random)))),
    ),
    modelRow('mtimes, series', rationals, (H, u, G, random) => {
      const after = u.system(m.zpk(partner(G, G.outputs, G.outputs, random)), {
        inputs: undoing(u.outputs(G.outputs), u),
      });
      return [m.mtimes(after, H), m.series(H, after)];
    }),
    modelRow('feedback', rationals, (H, u, G, random) => {
      const ports = { inputs: undoing(u.outputs(G.outputs), u), outputs: undoing(u.inputs(G.inputs), u) };
      return m.feedback(H, u.system(m.tf(partner(G, G.inputs, G.outputs, random)), ports));
    }),
    rowOn('append, horzcat, vertcat, transpose', without(rationals, 'fractions roots-matrix'), (G, u) => {
      const [H, rows, cols] = [u.system(G), u.outputs(G.outputs), u.inputs(G.inputs)];
      const back = (model, left, right) => modelBack(model, u, (M) => restored(M, left, right, u.gain));
      return [
        back(m.append(H, H), joined(rows, rows), joined(cols, cols)),
        back(m.horzcat(H, H), rows, joined(cols, cols)),
        back(m.vertcat(H, H), joined(rows, rows), cols),
        back(m.transpose(H), cols, rows),
      ];
    }),
    modelRow('c2d', without(continuous, 'improper'), (H, u) => m.c2d(H, 0.3 / u.time)),
    modelRow('c2d: prewarped', continuous, (H, u) => m.c2d(H, 0.3 / u.time, 'prewarp', 2 * u.time)),
    modelRow('d2c', without(continuous, 'improper modes'), (_, u, G) =>
      m.d2c(u.system(toDiscreteTime(G, 0.3).model)),
    ),
    modelRow('stabsep', rationals, (H) => m.stabsep(H)),
    modelRow('specdec', rationals, (H) => m.specdec(H, 'stable')),
    rowOn('sconj', rationals, (G, u) =>
      modelBack(m.sconj(u.system(G)), u, (M) =>
        restored(M, u.inputs(G.inputs), u.outputs(G.outputs), u.gain),
      ),
    ),
    ...(['inv', 'sinv', 'spinv'] as const).map((name) =>
      rowOn(
        name,
        squares,
        (G, u) => {
          const model = m[name](u.system(G));
          const back = (M) => restored(M, dual(u.inputs(G.inputs)), dual(u.outputs(G.outputs)), 1 / u.gain);
          return { model: modelBack(model, u, back), warnings: m.warningsOf(model) };
        },
        { cases: 1 },
      ),
    ),
    ...(['nrcf', 'nlcf'] as const).map((name) =>
      rowOn(name, squares, (G, u) => m[name](u.system(G)).map((F) => squaresOf(F, u)), {
        ...fixedGain,
        cases: 1,
      }),
    ),
    rowOn(
      'iofac',
      'standard descriptor sampled fraction roots passive',
      (G, u) => {
        const [inner, outer] = m.iofac(u.system(G));
        return [squaresOf(inner, u), squaresOf(outer, u, u.gain)];
      },
      { ...samePorts, cases: 1 },
    ),

    rowOn('pole', rationals, (G, u) => rootsBack(m.pole(u.system(G)), G, u)),
    rowOn(
      'zero',
      singles,
      (G, u) => {
        const [zeros, gain] = m.zero(u.system(G));
        const excess = m.pole(G).length - zeros.length;
        return { zeros: rootsBack(zeros, G, u), gain: u.responseBack(m.ss(gain).D, u.rate(G) ** excess) };
      },
      { tolerance: 1e-6 },
    ),
    rowOn(
      'tzero',
      rationals,
      (G, u) => {
        const [zeros, rank] = m.tzero(u.system(G));
        return { zeros: rootsBack(zeros, G, u), rank };
      },
      { tolerance: 1e-6 },
    ),
    ...(['spole', 'szero'] as const).map((name) =>
      rowOn(name, stateSpaces, (G, u) => spectrumBack(m[name](u.system(G)), G, u), { tolerance: 1e-6 }),
    ),
    rowOn(
      'norm',
      without(stable, 'improper'),
      (G, u) => ({
        peak: m.norm(u.system(G), Infinity)[0] / u.gain,
        h2: m.norm(u.system(G)) / u.gain / Math.sqrt(u.rate(G)),
      }),
      samePorts,
    ),
    rowOn('dcgain', rationals, (G, u) => u.responseBack(m.dcgain(u.system(G)))),
    rowOn('freqresp', rationals, (G, u) => {
      const [H] = m.freqresp(u.system(G), frequencies(u));
      return channelsBack(
        H.map((row) => row.map((values) => values.flatMap(({ re, im }) => [re, im]))),
        u,
      );
    }),
    rowOn('bode', rationals, (G, u) => {
      const [magnitude, phase] = m.bode(u.system(G), frequencies(u));
      return [channelsBack(magnitude, u), channelsBack(phase, u, () => 1)];
    }),
    rowOn(
      'sigma',
      rationals,
      (G, u) => over(m.sigma(u.system(G), frequencies(u))[0].data, u.gain),
      samePorts,
    ),
    ...(['step', 'impulse'] as const).map((name, power) =>
      rowOn(name, rationals, (G, u) => {
        const [y] = m[name](
          u.system(G),
          [0, 0.5, 1, 4].map((t) => t / u.time),
        );
        const byChannel = list(G.outputs, (i) => list(G.inputs, (j) => y.map((sample) => sample[i][j])));
        return channelsBack(byChannel, u, (factor) => factor * u.gain * u.time ** power);
      }),
    ),
    rowOn('lsim', without(stateSpaces, 'improper'), (G, u, random) => {
      const input = changed(random.matrix(5, G.inputs), fixed(5), dual(u.inputs(G.inputs)));
      const [y] = m.lsim(
        u.system(G),
        input,
        list(5, (k) => k / 2 / u.time),
      );
      return restored(y, fixed(5), u.outputs(G.outputs), u.gain);
    }),

    rowOn('hsvd', rationals, (G, u) => over(m.hsvd(u.system(G)), u.gain), samePorts),
    reductionRow('balreal', rationals, (H) => m.balreal(H)),
    modelRow('modred', 'standard sampled cascade', (H) => m.modred(H, [2, 5]), {
      changes: ['time', 'gain', 'ports', 'states'],
    }),
    reductionRow('balred', firstOrders, (H) => m.balred(H, 4)),
    reductionRow('hankelmr', firstOrders, (H, u, G) => m.hankelmr(H, 'MaxError', 0.2 * sizeOf(G) * u.gain)),
    reductionRow('bstmr', firstOrders, (H) => m.bstmr(H, 4)),
    reductionRow('ncfmr', firstOrders, (H) => m.ncfmr(H, 4), fixedGain),
    reductionRow('reducespec, getrom', firstOrders, (H) =>
      m.getrom(m.reducespec(H, 'balanced'), 'MinEnergy', 0.05),
    ),
    reductionRow('getrom: of modes', firstOrders, (H, u) =>
      m.getrom(m.reducespec(H, 'modal'), 'Frequency', [0, 1.234 * u.time]),
    ),
    ...(['ml_bt_dss', 'ml_hna_dss'] as const).map((name) =>
      reductionRow(name, firstOrders, (H, u, G) => m[name](H, { Tolerance: 0.2 * sizeOf(G) * u.gain })),
    ),
    reductionRow('ml_mt_dss', firstOrders, (H, u) => m.ml_mt_dss(H, { Alpha: -0.777 * u.rate(H) })),
    reductionRow('ml_bst_dss', stableProper, (H) => m.ml_bst_dss(H, { Tolerance: 0.3 })),
    reductionRow('ml_lqgbt_dss', firstOrders, (H) => m.ml_lqgbt_dss(H, { Tolerance: 0.1 }), fixedGain),
    reductionRow(
      'ml_hinfbt_dss',
      'standard descriptor unstable',
      (H) => m.ml_hinfbt_dss(H, { Order: 3 }),
      fixedGain,
    ),
    reductionRow('ml_prbt_dss', passives, (H) => m.ml_prbt_dss(H, { Order: 3 }), {
      changes: ['time', 'gain', 'states'],
    }),
    reductionRow(
      'ml_brbt_dss',
      stableProper,
      (_, u, G) => m.ml_brbt_dss(u.system(product(0.9 / hinfNorm(G).norm, G)), { Order: 3 }),
      fixedGain,
    ),

    modelRow('dsbal', stateSpaces, (H) => m.dsbal(H)[0]),
    // Orthogonal transformations mix the states, and so are accurate only beside the largest of them.
    ...(['dsqr', 'dsrq', 'dssvd', 'dsctrbf', 'dsobsvf'] as const).map((name) =>
      rowOn(
        name,
        'standard descriptor index-1 sampled-descriptor',
        (G, u, random) => {
          const [model, sizes] = m[name](u.system(withHiddenStates(G, random)));
          return { model: modelBack(model, u), sizes: Array.isArray(sizes) ? sizes : null };
        },
        { changes: ['time', 'gain', 'ports', 'order'], cases: 1 },
      ),
    ),
  ],
  exempt: {
    'they take no numbers': 'warningsOf',
    'they only collect options': 'balredOptions c2dOptions d2cOptions',
  },
};
