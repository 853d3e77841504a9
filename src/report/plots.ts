// What a report shows of a reduction, one plot for each question.
import { DsysError } from '../../lib/errors.js';
import { gapOf, pairedSampler, sharedFrequencies, type PairedSample } from '../analysis/frequency/compare.js';
import { continuousPole } from '../analysis/frequency/grid.js';
import { phaseGuides, unwrappedPhase } from '../analysis/frequency/phase.js';
import { isLargeSparse } from '../analysis/sparse/large.js';
import { poles } from '../analysis/structure/poles.js';
import { stepResponse } from '../analysis/time/response.js';
import { checkOptions, invalidArgument } from '../arguments/checks.js';
import type { OnProgress } from '../arguments/progress.js';
import { modulus } from '../linalg/complex.js';
import { complexAt } from '../linalg/complex-matrix.js';
import { at, range } from '../linalg/dense.js';
import { spectralNorm } from '../linalg/svd.js';
import type { Complex, ComplexMatrix } from '../linalg/types.js';
import { stabilityMargin } from '../pencil/stability-region.js';
import { valuesKept, type Reduction } from '../reduction/result.js';
import { isSystem, type System } from '../systems/any-system.js';
import { isDiscrete } from '../systems/state-space/system.js';
import { drawChart, type Axis, type Chart, type Series } from './chart.js';

export interface ReportPlot {
  /** `hankel-values`, `response`, `error`, `poles`, `step`, or for a channel such as `magnitude-2-1` (output, input). */
  readonly name: string;
  readonly title: string;
  readonly caption: string;
  /** A whole SVG file. `null` if this model has no such plot; the caption then says why. */
  readonly svg: string | null;
}

interface Channel {
  readonly output: number;
  readonly input: number;
  readonly label: string;
}

type Drawing = { readonly chart: Chart; readonly caption: string };

const MAX_CHANNELS = 6;
/** Of a large original, so many poles are drawn near rest, and the second number near each of the third of the result's. */
const [SLOW_POLES, NEIGHBORS, VISITED_POLES] = [12, 2, 6];
const frequencyAxis: Axis = { label: 'Frequency (rad/s)', scale: 'log' };

function plot(name: string, title: string, draw: () => Drawing | string): ReportPlot {
  try {
    const drawing = draw();
    if (typeof drawing === 'string') return { name, title, caption: drawing, svg: null };
    return { name, title, caption: drawing.caption, svg: drawChart(drawing.chart, title) };
  } catch (error) {
    if (!(error instanceof DsysError)) throw error;
    return { name, title, caption: `Not drawn. ${error.message}`, svg: null };
  }
}

function hankelValues(reduction: Reduction<System>): Drawing | string {
  const { hankelSingularValues: values, order } = reduction;
  if (!values?.length) return 'This method ranks no states.';
  const cut = valuesKept(reduction);
  const points = Array.from(values.subarray(0, 2 * cut + 20), (value, k) => [k + 1, value] as const);
  const series: Series[] = [
    { label: 'kept', points: points.slice(0, cut), style: 'dots', color: 0 },
    { label: 'left out', points: points.slice(cut), style: 'dots', color: 1 },
  ];
  return {
    chart: {
      x: { label: 'State', scale: 'linear' },
      y: { label: 'Value', scale: 'log' },
      series,
      rules: [{ axis: 'x', at: cut + 0.5, label: 'cut' }],
    },
    caption: `The first ${points.length} of ${values.length} values.${cut < order ? ` ${order - cut} unstable poles are kept besides.` : ''}`,
  };
}

function bothModels(
  samples: readonly PairedSample[],
  y: Axis,
  read: (values: ComplexMatrix[], side: number) => number[],
): Chart {
  const series = (['line', 'dashes'] as const).map((style, side) => ({
    label: side ? 'reduced' : 'original',
    points: read(
      samples.map(({ values }) => values[side]),
      side,
    ).map((value, k) => [samples[k].frequency, value] as const),
    style,
    color: side,
  }));
  return { x: frequencyAxis, y, series };
}

function errorOverFrequency(
  samples: readonly PairedSample[],
  { errorBound, errorBoundKind, errorMeasure }: Reduction<System>,
): Drawing {
  const hasBound = errorBound !== null && errorMeasure === 'absolute';
  return {
    chart: {
      x: frequencyAxis,
      y: { label: 'Error', scale: 'log' },
      series: [
        {
          label: 'original − reduced',
          points: samples.map((sample) => [sample.frequency, gapOf(sample)]),
          style: 'line',
          color: 2,
        },
      ],
      rules: hasBound ? [{ axis: 'y', at: errorBound, label: `${errorBoundKind} bound` }] : [],
    },
    caption: `The largest singular value of the difference.${hasBound ? '' : ' The method gives no bound on it.'}`,
  };
}

/** All poles of a small original. Of a large one the slowest, and those next to the least damped of the result. */
function originalPoles([original, model]: readonly System[]): Complex[] {
  if (!isLargeSparse(original)) return poles(original).finite;
  const discrete = isDiscrete(original);
  const damping = (pole: Complex) =>
    stabilityMargin(pole, discrete) / modulus(continuousPole(pole, discrete));
  const ringing = poles(model).finite.filter((pole) => pole.im > 0 && damping(pole) < 0.5);
  const near = ringing.sort((a, b) => damping(a) - damping(b)).slice(0, VISITED_POLES);
  const slow = poles(original, { near: [Number(discrete)], count: SLOW_POLES }).finite;
  return [...slow, ...poles(original, { near, count: NEIGHBORS }).finite];
}

function poleMap(systems: readonly System[]): Drawing {
  const discrete = isDiscrete(systems[0]);
  const series = systems.map((system, k): Series => {
    const isReduced = k === systems.length - 1;
    const points = (isReduced ? poles(system).finite : originalPoles(systems)).map(
      ({ re, im }) => [re, im] as const,
    );
    return {
      label: isReduced ? 'reduced' : 'original',
      points,
      style: isReduced ? 'dots' : 'rings',
      color: Number(isReduced),
    };
  });
  const circle = range(0, 101).map(
    (k) => [Math.cos(0.02 * Math.PI * k), Math.sin(0.02 * Math.PI * k)] as const,
  );
  const scale = discrete ? 'linear' : 'symlog';
  return {
    chart: {
      x: { label: 'Real part', scale },
      y: { label: 'Imaginary part', scale },
      series: discrete ? [...series, { label: '', points: circle, style: 'dashes', color: 5 }] : series,
      rules: discrete ? [] : [{ axis: 'x', at: 0 }],
    },
    caption: `Stable poles lie ${discrete ? 'inside the circle' : 'left of zero'}.${isLargeSparse(systems[0]) ? ' Of the original, the slowest and those next to the sharpest resonances are shown.' : ''}`,
  };
}

function steps(systems: readonly System[], channels: readonly Channel[]): Drawing {
  const reduced = stepResponse(systems[systems.length - 1]);
  const responses = [
    ...systems.slice(0, -1).map((system) => stepResponse(system, { times: reduced.times })),
    reduced,
  ];
  const series = responses.flatMap(({ times, response }, k) =>
    channels.map(({ output, input, label }, color): Series => ({
      label: k === 0 ? label : '',
      points: response.map((value, step) => [times[step], at(value, output, input)]),
      style: k === 0 ? 'line' : 'dashes',
      color: channels.length === 1 ? k : color,
    })),
  );
  return {
    chart: {
      x: { label: systems[0].sampleTime < 0 ? 'Step' : 'Time (s)', scale: 'linear' },
      y: { label: 'Output', scale: 'linear' },
      series,
    },
    caption: `The original is solid, the reduced model dashed.${reduced.impulses.length > 0 ? ' Impulses at the start are not shown.' : ''}`,
  };
}

function strongestChannels(
  { inputs, outputs, inputNames, outputNames }: System,
  samples: readonly PairedSample[],
): Channel[] {
  return range(0, inputs * outputs)
    .map((k) => {
      const [output, input] = [Math.floor(k / inputs), k % inputs];
      const gain = Math.max(...samples.map(({ values }) => modulus(complexAt(values[0], output, input))));
      return {
        output,
        input,
        gain,
        label: `${inputNames?.[input] || `u${input + 1}`} → ${outputNames?.[output] || `y${output + 1}`}`,
      };
    })
    .sort((a, b) => b.gain - a.gain)
    .slice(0, MAX_CHANNELS);
}

/** The phases of both models. The one whose roots are known sets the branch, and the other meets it at the peak. */
function phases(
  models: readonly System[],
  samples: readonly PairedSample[],
  { output, input }: Channel,
): number[][] {
  const frequencies = samples.map(({ frequency }) => frequency);
  const values = models.map((_, side) =>
    samples.map((sample) => complexAt(sample.values[side], output, input)),
  );
  const guides = models.map((model) => phaseGuides(model, MAX_CHANNELS)(output, input));
  const curves = guides.map((guide, side) => unwrappedPhase(values[side], frequencies, guide));
  const gains = values[0].map(modulus);
  const peak = gains.indexOf(Math.max(...gains));
  const anchor = curves[guides[0] ? 0 : 1][peak];
  return curves.map((curve) => curve.map((angle) => angle + 360 * Math.round((anchor - curve[peak]) / 360)));
}

function channelPlots(
  models: readonly System[],
  samples: readonly PairedSample[],
  channel: Channel,
): ReportPlot[] {
  const { output, input, label } = channel;
  const entries = (values: ComplexMatrix[]) => values.map((value) => complexAt(value, output, input));
  const place = `${output + 1}-${input + 1}`;
  return [
    plot(`magnitude-${place}`, `${label}: magnitude`, () => ({
      chart: bothModels(samples, { label: 'Magnitude', scale: 'log' }, (values) =>
        entries(values).map(modulus),
      ),
      caption: '',
    })),
    plot(`phase-${place}`, `${label}: phase`, () => {
      const curves = phases(models, samples, channel);
      return {
        chart: bothModels(samples, { label: 'Phase (degrees)', scale: 'linear' }, (_, side) => curves[side]),
        caption: '',
      };
    }),
  ];
}

/**
 * The plots of a report: five for the whole model, then magnitude and phase of its six strongest channels.
 * Cost: the response of the original at up to 600 frequencies, and at 30 if it is very large; its poles and its step response.
 * @throws SIZE_MISMATCH if `reduction` does not belong to `original`.
 */
export function reportPlots(
  original: System,
  reduction: Reduction<System>,
  options: { readonly onProgress?: OnProgress | undefined } = {},
): ReportPlot[] {
  checkOptions('reportPlots', options, ['onProgress']);
  if (!isSystem(reduction?.model)) throw invalidArgument('reduction', 'a result of reduce', reduction);
  const { model } = reduction;
  const samples = pairedSampler(original, model)(sharedFrequencies(original, model), options.onProgress);
  const channels = strongestChannels(original, samples);
  return [
    plot('hankel-values', 'Hankel singular values', () => hankelValues(reduction)),
    plot('response', 'Frequency response', () => ({
      chart: bothModels(samples, { label: 'Gain', scale: 'log' }, (values) => values.map(spectralNorm)),
      caption: 'The largest singular value.',
    })),
    plot('error', 'Error', () => errorOverFrequency(samples, reduction)),
    plot('poles', 'Poles', () => poleMap([original, model])),
    plot('step', 'Step response', () => steps([original, model], channels)),
    ...channels.flatMap((channel) => channelPlots([original, model], samples, channel)),
  ];
}
