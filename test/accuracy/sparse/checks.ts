// Holds the answers for one sparse system against those of its construction.
import {
  DsysError,
  evaluate,
  h2Norm,
  linfNorm,
  modes,
  poles,
  reduce,
  stepResponse,
  summarize,
} from '../../../src/index.js';
import { logSpaced } from '../../../src/analysis/frequency/grid.js';
import { complex, distance, divide, modulus } from '../../../src/linalg/complex.js';
import { complexFromFunction, complexSubtract, fromParts } from '../../../src/linalg/complex-matrix.js';
import { range, sum } from '../../../src/linalg/dense.js';
import { spectralNorm } from '../../../src/linalg/svd.js';
import { QUIETLY_DENSE_STATES } from '../../../src/systems/limits.js';
import { drawSparse } from './families.js';

export const verdicts = ['right', 'right, warned', 'undecided', 'off, warned', 'refused', 'wrong in silence'];

const asMatrix = (rows) => complexFromFunction(rows.length, rows[0].length, (i, j) => rows[i][j]);
const pointAt = (w, discrete) => (discrete ? complex(Math.cos(w), Math.sin(w)) : complex(0, w));

/** The frequency and the half width of each block's resonance, and the band that holds all dynamics. */
function landmarks({ blocks, discrete }) {
  const marks = blocks.map(({ pole: { re, im }, role }) => ({
    role,
    frequency: discrete ? Math.atan2(im, re) : im,
    width: Math.abs(discrete ? Math.log(Math.hypot(re, im)) : re),
  }));
  const rates = marks.filter(({ role }) => role === 'bulk').map((m) => Math.hypot(m.frequency, m.width));
  const [low, high] = [Math.min, Math.max].map((pick) => rates.reduce((a, b) => pick(a, b)));
  return { marks: marks.filter(({ role }) => role !== 'bulk'), low, high };
}

function reductionFaults(known, options) {
  const { system, discrete, valueAt, stableValueAt, unstableOrder } = known;
  const result = reduce(system, options);
  const { marks, low, high } = landmarks(known);
  const band = [low / 10, discrete ? 3.1 : 3 * high];
  const frequencies = [
    ...logSpaced(band, 80),
    ...(discrete ? logSpaced([1e-4, 1], 20).map((gap) => Math.PI - gap) : []),
    ...marks.flatMap(({ role, frequency, width }) =>
      role === 'sharp' ? [-1, 0, 1].map((k) => frequency + k * width) : [],
    ),
  ];
  const points = frequencies.map((w) => pointAt(w, discrete));
  const { response } = evaluate(result.model, points);
  const gain = Math.max(...points.map((s) => spectralNorm(asMatrix(stableValueAt(s)))));
  const error = Math.max(
    ...points.map((s, k) => {
      const exact = asMatrix(valueAt(s));
      // The parts that are kept whole may be far larger than the rest, and have rounding of their own.
      return spectralNorm(complexSubtract(exact, response[k])) - 1e-7 * spectralNorm(exact);
    }),
  );
  const feedthrough = known.isStrictlyProper
    ? 0
    : spectralNorm(
        complexSubtract(...[valueAt, stableValueAt].map((at) => asMatrix(at(complex(1e-3, 1e-3))))),
      );
  const short = (value) => value?.toExponential(2);
  return {
    warnings: result.warnings,
    isUndecided: result.stable === null,
    faults: [
      result.stable !== null &&
        result.unstableOrder !== unstableOrder &&
        `${result.unstableOrder} unstable poles, not ${unstableOrder}`,
      result.stable === unstableOrder > 0 && `stable is ${result.stable}`,
      error > 1.2e-3 * (gain + feedthrough) && `error ${short(error)} at the gain ${short(gain)}`,
      error > 1.01 * (result.errorBound ?? Infinity) &&
        `error ${short(error)} above the bound ${short(result.errorBound)}`,
      error > 1.5 * result.measuredError && `error ${short(error)}, measured ${short(result.measuredError)}`,
    ],
  };
}

/** Nodes and weights of the five-point Gauss rule on [-1, 1]. */
const gauss = [
  [0, 128 / 225],
  ...[1, -1].flatMap((side) =>
    [1, -1].map((outer) => [
      (side * Math.sqrt(5 + outer * 2 * Math.sqrt(10 / 7))) / 3,
      (322 - outer * 13 * Math.sqrt(70)) / 900,
    ]),
  ),
];

/** By quadrature on panels that shrink towards each resonance. */
function exactH2(known) {
  const { discrete, valueAt } = known;
  const { marks, low, high } = landmarks(known);
  const top = discrete ? Math.PI : 1e9 * high;
  const doubling = (from, to, ratio) =>
    range(0, Math.ceil(Math.log(to / from) / Math.log(ratio))).map((k) => from * ratio ** k);
  const edges = [
    ...[0, top, ...doubling(low / 4, discrete ? top : 4 * high, 1.4), ...doubling(high, top, 2.5)],
    ...(discrete ? doubling(1e-5, 2, 1.4).map((gap) => Math.PI - gap) : []),
    ...marks.flatMap(({ frequency, width }) =>
      doubling(width / 2, frequency, 2).flatMap((gap) => [frequency - gap, frequency + gap]),
    ),
  ]
    .filter((w) => w >= 0 && w <= top)
    .sort((a, b) => a - b);
  const square = (w) =>
    sum(valueAt(pointAt(w, discrete)).flatMap((row) => row.map(({ re, im }) => re * re + im * im)));
  const panels = edges.slice(1).map((end, k) => {
    const half = (end - edges[k]) / 2;
    return half * sum(gauss.map(([x, weight]) => weight * square(end - half + half * x)));
  });
  return Math.sqrt(sum(panels) / Math.PI);
}

function normFaults(known) {
  const { norm, warnings } = h2Norm(known.system);
  const exact = known.unstableOrder > 0 ? Infinity : exactH2(known);
  return {
    warnings,
    isUndecided: warnings.some(({ code }) => code === 'STABILITY_UNKNOWN'),
    faults: [norm !== exact && !(Math.abs(norm / exact - 1) < 1e-5) && `${norm}, not ${exact}`],
  };
}

function summaryFaults({ system, unstableOrder }) {
  const summary = summarize(system);
  return {
    warnings: summary.warnings,
    isUndecided: summary.unstableOrder === null,
    faults: [
      summary.stable === unstableOrder > 0 && `stable is ${summary.stable}`,
      (summary.unstableOrder ?? unstableOrder) !== unstableOrder &&
        `${summary.unstableOrder} unstable poles, not ${unstableOrder}`,
    ],
  };
}

/** The norm must be attained at its frequency, and no sweep may find more. */
function peakFaults(known) {
  const { norm, frequency, warnings } = linfNorm(known.system);
  const { marks, low, high } = landmarks(known);
  const gainAt = (w) =>
    spectralNorm(asMatrix(known.valueAt(pointAt(Math.min(w, 1e12 * high), known.discrete))));
  const sweep = [
    ...[0, ...logSpaced([low / 10, known.discrete ? Math.PI : 3 * high], 150)],
    ...marks.flatMap(({ frequency, width }) => range(-20, 21).map((k) => frequency + 0.05 * k * width)),
  ];
  const [attained, highest] = [gainAt(frequency), Math.max(...sweep.map(gainAt))];
  return {
    warnings,
    faults: [
      !(Math.abs(attained / norm - 1) < 1e-6) && `${norm}, but ${attained} at its frequency`,
      highest > (1 + 1e-6) * norm && `${norm}, but ${highest} in a sweep`,
    ],
  };
}

function poleFaults({ system, blocks }, seed: number) {
  const { re, im } = blocks[(37 * seed) % blocks.length].pole;
  const point = complex(1.0003 * re, 1.0003 * im);
  const { finite, warnings } = poles(system, { near: [point], count: 5 });
  const [found, exact] = [finite.filter(({ im }) => im >= 0), blocks.map(({ pole }) => pole)].map((some) =>
    some.map((pole) => distance(pole, point)).sort((a, b) => a - b),
  );
  const misses = range(0, 5).filter(
    (k) => !(Math.abs(found[k] - exact[k]) < 1e-8 * modulus(point) + 1e-6 * exact[k]),
  );
  return { warnings, faults: misses.map((k) => `pole ${k} at the distance ${found[k]}, not ${exact[k]}`) };
}

/** The modes that stand out must lead. The bulk is a continuum of equals, in which one mode has only to be a true one. */
function modeFaults({ system, blocks, discrete, sumOver }) {
  const dominanceOf = (block) => {
    const residue = sumOver([block], (_, pole) => complex(Number(pole.im >= 0)))();
    return spectralNorm(asMatrix(residue)) / Math.abs(discrete ? 1 - modulus(block.pole) : block.pole.re);
  };
  const exact = blocks.map(dominanceOf).sort((a, b) => b - a);
  const clear = exact.filter((value) => value > 30 * exact[20]);
  const { modes: found, warnings } = modes(system, { count: clear.length || 1 });
  const isNear = (mode, value) => Math.abs(mode?.dominance / value - 1) < 1e-4;
  const isTrue = (mode) =>
    blocks.some(
      (block) =>
        distance(block.pole, mode.pole) < 1e-8 * modulus(mode.pole) && isNear(mode, dominanceOf(block)),
    );
  const ranked = clear.length > 0 || warnings.length > 0 ? clear : [exact[0]];
  return {
    warnings,
    faults: [
      (found.length === 0 || !found.every(isTrue)) && 'a mode is missing or not a true one',
      ...ranked.map(
        (value, k) =>
          !isNear(found[k], value) && `mode ${k} has the dominance ${found[k]?.dominance}, not ${value}`,
      ),
    ],
  };
}

function stepFaults(known) {
  const { system, blocks, discrete, sumOver } = known;
  const times = discrete
    ? [0, 1, 2, 7, 40]
    : [0, 1e-3, 0.1, 1, 10].map((x) => x / Math.sqrt(landmarks(known).high));
  const { response, warnings } = stepResponse(system, { times });
  function kernel(t, pole) {
    const [rate, turn] = discrete
      ? [Math.log(modulus(pole)), Math.atan2(pole.im, pole.re)]
      : [pole.re, pole.im];
    const [size, gap] = [Math.exp(rate * t), complex(pole.re - Number(discrete), pole.im)];
    return modulus(gap)
      ? divide(complex(size * Math.cos(turn * t) - 1, size * Math.sin(turn * t)), gap)
      : complex(t);
  }
  const exact = times.map((t) => asMatrix(sumOver(blocks, kernel)(t)));
  const error = Math.max(...exact.map((y, k) => spectralNorm(complexSubtract(y, fromParts(response[k])))));
  const size = Math.max(...exact.map(spectralNorm));
  return { warnings, faults: [!(error < 1e-5 * size) && `error ${error / size}`] };
}

/** Those for the methods of large models. A Jordan block has no poles to eight digits and no modes. */
function analyses(known, seed: number) {
  const { kind, isStrictlyProper } = known;
  const [hasPeak, isSimple] = [kind !== 'hidden marginal', kind !== 'non-normal'];
  return {
    summarize: () => summaryFaults(known),
    ...(isStrictlyProper && { h2Norm: () => normFaults(known) }),
    ...(isStrictlyProper && hasPeak && { linfNorm: () => peakFaults(known) }),
    ...(isSimple && { poles: () => poleFaults(known, seed) }),
    ...(isSimple && hasPeak && { modes: () => modeFaults(known) }),
    ...(isSimple && isStrictlyProper && { stepResponse: () => stepFaults(known) }),
  };
}

/** Each system is reduced, every fifth by interpolation too, and those of more than 2000 states are analyzed. */
export function judgeSparse(seed: number, states?: number, question = /./) {
  const known = drawSparse(seed, states);
  const { system, kind, index, discrete } = known;
  const questions = {
    reduce: () => reductionFaults(known, { lowRank: true }),
    ...(seed % 5 === 0 && {
      interpolation: () => reductionFaults(known, { lowRank: true, method: 'interpolation' }),
    }),
    ...(system.states > QUIETLY_DENSE_STATES && analyses(known, seed)),
  };
  const asked = Object.entries(questions).filter(([name]) => question.test(name));
  return asked.map(([name, ask]) => {
    const about = (text) =>
      `${name}, seed ${seed} (${kind}, index ${index}, ${discrete ? 'discrete' : 'continuous'}, ${system.states} states): ${text}`;
    try {
      const { warnings, isUndecided, faults: all } = ask();
      const [faults, warned] = [all.filter(Boolean), warnings.length > 0];
      const right = isUndecided ? 'undecided' : warned ? 'right, warned' : 'right';
      const verdict = faults.length === 0 ? right : warned ? 'off, warned' : 'wrong in silence';
      return { name, verdict, about: about([...faults, ...warnings.map(({ code }) => code)].join('; ')) };
    } catch (error) {
      if (!(error instanceof DsysError)) throw error;
      return { name, verdict: 'refused', about: about(error.message) };
    }
  });
}
