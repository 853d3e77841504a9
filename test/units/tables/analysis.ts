// The functions of the main entry point that tell something about one model.
import * as d from '../../../src/index.js';
import { scale } from '../../../src/linalg/arithmetic.js';
import { transpose, zeros } from '../../../src/linalg/dense.js';
import { massMatrix } from '../../../src/systems/state-space/system.js';
import { beside } from '../answers.js';
import {
  continuous,
  list,
  passives,
  rationals,
  rowOn,
  samePorts,
  stable,
  stateSpaces,
  withHiddenStates,
  without,
} from '../makes.js';
import type { Table } from '../sweep.js';
import { changed, dual, fixed, restored, type Units } from '../units.js';
import {
  modelBack,
  over,
  plain,
  points,
  powerPorts,
  sizeOf,
  seriesBack,
  rootsBack,
  times,
  valueAt,
} from '../values.js';

const everything = [...rationals, 'delayed' as const];
const frequencies = [0.03, 0.4, 1.1, 5];
const inTime = (values: number[], u: Units) => values.map((w) => w * u.time);

const lowered = (G, amount: number) =>
  d.difference(G, scale(amount, massMatrix({ A: zeros(G.inputs, G.inputs) })));

/** Half of the models stay passive. */
function perhapsPassive(G, random) {
  const least = Math.min(...[0, 3].map((k) => valueAt(G, points[0]).data[2 * k]));
  return random.uniform() < 0.5 ? G : lowered(G, 3 * least);
}

const peakRow = (name: 'hinfNorm' | 'linfNorm') =>
  rowOn(
    name,
    rationals,
    (G, u) => {
      const { norm, frequency, infiniteBecause, warnings } = d[name](u.system(G));
      // The place of a flat peak is known to half the digits.
      return {
        norm: norm / u.gain,
        frequency: frequency === null ? null : beside(frequency / u.time, 1e5),
        infiniteBecause,
        warnings,
      };
    },
    samePorts,
  );

const modesRow = rowOn(
  'modes',
  stable,
  (G, u) => {
    const { modes, warnings } = d.modes(u.system(G), { count: 2 });
    return {
      poles: rootsBack(
        modes.map(({ pole }) => pole),
        G,
        u,
      ),
      dominances: modes.map(({ dominance }) => dominance / u.gain),
      dampingRatios: beside(modes.map(({ dampingRatio }) => dampingRatio)),
      warnings,
    };
  },
  samePorts,
);

const realizationRow = (name: 'minimalRealization' | 'irreducibleRealization') =>
  rowOn(name, stateSpaces, (G, u, random) => {
    const { model, removed, warnings } = d[name](u.system(withHiddenStates(G, random)));
    return { model: modelBack(model, u), states: model.states, removed, warnings };
  });

function timeRows(name: 'stepResponse' | 'impulseResponse') {
  const first = name === 'stepResponse' ? 0 : 1;
  const back = (G, u: Units, { response, impulses, warnings }) => ({
    response: beside(response.map((y) => u.responseBack(y, u.rate(G) ** first))),
    impulses: seriesBack(impulses, G, u, 1 - first),
    warnings,
  });
  return [
    rowOn(name, rationals, (G, u) =>
      back(G, u, d[name](u.system(G), { times: [0, 0.5, 1, 4].map((t) => t / u.time) })),
    ),
    rowOn(`${name}: on its own grid`, rationals, (G, u) => {
      const result = d[name](u.system(G));
      return { ...back(G, u, result), times: over(result.times, 1 / u.time) };
    }),
  ];
}

export const table: Table = {
  entry: '.',
  rows: [
    rowOn('evaluate, dss, secondOrder, structured, tf, zpk', everything, (G, u) => {
      const { response, warnings } = d.evaluate(
        u.system(G),
        points.map((s) => times(u.rate(G), s)),
      );
      return { response: response.map((M) => u.responseBack(M)), warnings };
    }),
    rowOn('frequencyResponse', everything, (G, u) => {
      const { response, warnings } = d.frequencyResponse(u.system(G), inTime(frequencies, u));
      return { response: response.map((M) => u.responseBack(M)), warnings };
    }),
    rowOn('frequencyResponse: its own grid spans the poles', rationals, (G, u) => {
      const grid = d.frequencyResponse(u.system(G)).frequencies.map((w) => w / u.time);
      const rates = d
        .poles(G)
        .finite.map(({ re, im }) => (G.sampleTime ? 1 : Math.hypot(re, im)))
        .filter((r) => r > 1e-6);
      const [low, high] = [Math.min(...rates) / grid[0], grid.at(-1) / Math.max(...rates)];
      return { covers: low > 1 && high > 1, isTight: low < 1e4 && high < 1e4 };
    }),
    rowOn('bodeResponse', everything, (G, u) => {
      const { magnitude, phase, warnings } = d.bodeResponse(u.system(G), inTime(frequencies, u));
      const order = (axis) => ({ ...fixed(axis.from.length), from: axis.from });
      return {
        magnitude: magnitude.map((M) => u.responseBack(M)),
        phase: beside(phase.map((M) => restored(M, order(u.outputs(M.rows)), order(u.inputs(M.cols))))),
        warnings,
      };
    }),
    rowOn(
      'singularValueResponse',
      everything,
      (G, u) => {
        const { singularValues, warnings } = d.singularValueResponse(u.system(G), inTime(frequencies, u));
        return { values: singularValues.map((values) => over(values, u.gain)), warnings };
      },
      samePorts,
    ),
    rowOn('dcGain', everything, (G, u) => {
      const { gain, warnings } = d.dcGain(u.system(G));
      return { gain: u.responseBack(gain), warnings };
    }),
    rowOn('poles', rationals, (G, u) => {
      const result = d.poles(u.system(G));
      return { ...plain(result), finite: rootsBack(result.finite, G, u) };
    }),
    rowOn(
      'zeros',
      rationals,
      (G, u) => {
        const result = d.zeros(u.system(G));
        return { ...plain(result), finite: rootsBack(result.finite, G, u) };
      },
      { tolerance: 1e-6 },
    ),
    rowOn('summarize', rationals, (G, u) => ({ ...plain(d.summarize(u.system(G))), sampleTime: 0 })),
    rowOn('detectStructure', rationals, (G, u) => d.detectStructure(u.system(G)), {
      changes: ['time', 'gain', 'ports'],
    }),
    rowOn(
      'detectStructure: index',
      rationals,
      (G, u) => {
        const { index, finiteStates, polynomialDegree } = d.detectStructure(u.system(G));
        return { index, finiteStates, polynomialDegree };
      },
      { changes: ['states', 'order'] },
    ),
    rowOn('admissibility', rationals, (G, u) => {
      const result = d.admissibility(u.system(G));
      return { ...plain(result), unstableEigenvalues: rootsBack(result.unstableEigenvalues, G, u) };
    }),
    rowOn('daeControllability', stateSpaces, (G, u, random) => {
      const result = d.daeControllability(u.system(random.uniform() < 0.5 ? G : withHiddenStates(G, random)));
      return {
        ...plain(result),
        uncontrollableEigenvalues: rootsBack(result.uncontrollableEigenvalues, G, u),
        unobservableEigenvalues: rootsBack(result.unobservableEigenvalues, G, u),
      };
    }),
    rowOn('properness, isProper', rationals, (G, u) => ({
      ...plain(d.properness(u.system(G))),
      is: d.isProper(u.system(G)),
    })),
    ...(['pencilValue', 'transferValue', 'staircase'] as const).map((method) =>
      rowOn(`normalRank: ${method}`, rationals, (G, u, random) => {
        const deficient = d.product(G, random.matrix(G.inputs, 1), random.matrix(1, 2));
        return plain(d.normalRank(u.system(random.uniform() < 0.5 ? G : deficient), { method }));
      }),
    ),
    ...(['pencilValue', 'transferValue', 'staircase', 'minimalOrder', 'peakGain'] as const).map((method) =>
      rowOn(`testZeroSystem, isZeroSystem: ${method}`, rationals, (G, u, random) =>
        plain(d.testZeroSystem(u.system(random.uniform() < 0.5 ? G : d.difference(G, G)), { method })),
      ),
    ),
    realizationRow('minimalRealization'),
    realizationRow('irreducibleRealization'),
    rowOn('toStateSpace', rationals, (G, u) => modelBack(d.toStateSpace(u.system(G)), u)),
    ...(['toStandardStateSpace', 'toTransferMatrix', 'toZeroPoleGain'] as const).map((name) =>
      rowOn(name, name === 'toStandardStateSpace' ? without(rationals, 'improper') : rationals, (G, u) => {
        const { model, warnings } = d[name](u.system(G));
        return { model: modelBack(model, u), poles: model.poles?.flat(2).length, warnings };
      }),
    ),
    rowOn('splitFiniteInfinite', rationals, (G, u) => {
      const { finite, infinite, polynomial, index, warnings } = d.splitFiniteInfinite(u.system(G));
      const parts = [finite, infinite].map((part) => modelBack(part, u, u.responseBack, sizeOf(G)));
      return { parts, polynomial: seriesBack(polynomial, G, u, 0, sizeOf(G)), index, warnings };
    }),
    rowOn('splitStableUnstable', rationals, (G, u) => {
      const { stable, unstable, warnings } = d.splitStableUnstable(u.system(G));
      return {
        parts: [stable, unstable].map((part) => modelBack(part, u, u.responseBack, sizeOf(G))),
        states: stable.states,
        warnings,
      };
    }),
    rowOn(
      'hankelSingularValues',
      rationals,
      (G, u) => {
        const { values, unstableOrder, warnings } = d.hankelSingularValues(u.system(G));
        return { values: over(values, u.gain), unstableOrder, warnings };
      },
      samePorts,
    ),
    rowOn(
      'hankelNorm',
      rationals,
      (G, u) => {
        const result = d.hankelNorm(u.system(G));
        return { ...plain(result), norm: result.norm / u.gain };
      },
      samePorts,
    ),
    rowOn(
      'h2Norm',
      rationals,
      (G, u, random) => {
        const result = d.h2Norm(
          u.system(G.kind === 'ss' && random.uniform() < 0.7 ? d.difference(G, G.D) : G),
        );
        return { ...plain(result), norm: result.norm / u.gain / Math.sqrt(u.rate(G)) };
      },
      samePorts,
    ),
    peakRow('hinfNorm'),
    peakRow('linfNorm'),
    modesRow,
    rowOn(
      'compare',
      without(everything, 'integrating'),
      (G, u) => {
        const louder =
          G.kind === 'structured'
            ? d.structured({ K: G.K, B: G.B, C: scale(1.3, G.C[0].matrix) })
            : d.product(
                d.append(
                  ...Array(G.outputs).fill(d.zpk({ poles: [-0.5], gain: 1, sampleTime: G.sampleTime })),
                ),
                G,
              );
        const { difference, exact, warnings } = d.compare(u.system(G), u.system(louder));
        // A sweep finds its peak to a percent.
        return { difference: beside(difference / u.gain, exact ? 0 : 1e6 * sizeOf(G)), exact, warnings };
      },
      samePorts,
    ),
    rowOn(
      'passivity',
      passives,
      (G, u, random) => {
        const { holds, warnings } = d.passivity(powerPorts(perhapsPassive(G, random), u));
        return { holds, warnings };
      },
      { cases: 4 },
    ),
    rowOn(
      'extendedPositiveRealness',
      without(passives, 'passive-sampled'),
      (G, u, random) => {
        const { holds, admissible, margin, warnings } = d.extendedPositiveRealness(
          powerPorts(perhapsPassive(G, random), u),
        );
        return { holds, admissible, margin, warnings };
      },
      { tolerance: 1e-6 },
    ),
    rowOn(
      'contractivity',
      without(stable, 'improper'),
      (G, u, random) => {
        const level = (random.uniform() < 0.5 ? 0.99 : 1.01) / d.hinfNorm(G).norm;
        const { holds, warnings } = d.contractivity(u.system(d.product(level, G)));
        return { holds, warnings };
      },
      { changes: ['time', 'states', 'order'] },
    ),
    rowOn(
      'contractivity: by the gain alone',
      without(stable, 'improper'),
      (G, u) => {
        const { holds, warnings } = d.contractivity(u.system(G));
        return { isRight: holds === u.gain * d.hinfNorm(G).norm < 1, warnings };
      },
      { changes: ['gain'] },
    ),
    ...timeRows('stepResponse'),
    ...timeRows('impulseResponse'),
    rowOn('simulate', without(rationals, 'improper'), (G, u, random) => {
      // The input is in units of its own too.
      const input = changed(random.matrix(5, G.inputs), fixed(5), dual(u.inputs(G.inputs)));
      const { outputs, warnings } = d.simulate(u.system(G), { times: list(5, (k) => k / 2 / u.time), input });
      return { outputs: restored(outputs, fixed(5), u.outputs(G.outputs), u.gain), warnings };
    }),
    rowOn('simulate: from a state', without(stateSpaces, 'improper'), (G, u, random) => {
      const [x, { B }] = [dual(u.states(G.states)), u.gains];
      const input = changed(random.matrix(5, G.inputs), fixed(5), dual(u.inputs(G.inputs)));
      const initialState = changed(random.matrix(G.states, 1), x, fixed(1), B).data;
      const { outputs, states, warnings } = d.simulate(u.system(G), {
        times: list(5, (k) => k / 2 / u.time),
        input,
        initialState,
        withStates: true,
      });
      return {
        outputs: restored(outputs, fixed(5), u.outputs(G.outputs), u.gain),
        states: restored(transpose(states), x, fixed(5), B),
        codes: warnings.map(({ code }) => code).join(),
      };
    }),
    ...(['zoh', 'foh', 'impulse', 'tustin', 'matched'] as const).map((method) =>
      rowOn(
        `toDiscreteTime: ${method}`,
        method === 'matched'
          ? 'single fraction roots cascade integrating single-building'
          : method === 'tustin'
            ? continuous
            : without(continuous, 'improper'),
        (G, u) => {
          const { model, warnings } = d.toDiscreteTime(u.system(G), 0.3 / u.time, { method });
          return { model: modelBack(model, u), warnings };
        },
      ),
    ),
    ...(['zoh', 'foh', 'tustin', 'matched'] as const).map((method) =>
      rowOn(
        `toContinuousTime: ${method}`,
        method === 'matched'
          ? 'single fraction roots cascade'
          : method === 'tustin'
            ? continuous
            : without(continuous, 'improper modes'),
        (G, u) => {
          const { model, warnings } = d.toContinuousTime(
            u.system(d.toDiscreteTime(G, 0.3, { method }).model),
            { method },
          );
          return { model: modelBack(model, u), warnings };
        },
      ),
    ),
    rowOn('bilinearTransform', continuous, (G, u) =>
      modelBack(d.bilinearTransform(u.system(G), { a: 2, b: u.time, c: 0.3 / u.time, d: 1.5 }), u),
    ),
  ],
  exempt: {
    'files hold the numbers that they are given': 'load loadFrequencyData readVariables save',
    'they only copy entries': 'matrix sparse toRows ss',
    'they take no model': 'DsysError nativeInfo setThreadCount',
  },
};
