import type { Command } from 'commander';
import type { DominantMode } from '../../analysis/structure/modes.js';
import {
  examples,
  loadModel,
  modelCommand,
  parseFrequencies,
  parseNumber,
  type ModelFlags,
} from '../arguments.js';
import { formatNumber, printResult } from '../output.js';
import { showProgress } from '../progress-bar.js';

interface ModesFlags extends ModelFlags {
  readonly band?: [number, number];
  readonly count?: number;
  readonly shapes?: boolean;
  readonly participants?: number;
}

type PlainMode = Omit<DominantMode, 'shape'> & { readonly shape: [re: number, im: number][] | null };

const pair = (re: number, im: number) =>
  im === 0 ? formatNumber(re) : `${formatNumber(re)}${im > 0 ? '+' : ''}${formatNumber(im)}i`;
const percent = (share: number) => `${(100 * share).toPrecision(3)}%`;

function describe({ modes }: { modes: PlainMode[] }): string {
  if (modes.length === 0) return 'No modes.';
  const row = (cells: string[]) =>
    `${cells
      .slice(0, -1)
      .map((cell) => cell.padStart(12))
      .join(' ')}   ${cells.at(-1)}`;
  const lines = modes.flatMap(({ pole, frequencyHz, dampingRatio, dominance, participants, shape }) => [
    row([
      formatNumber(frequencyHz, 4),
      percent(dampingRatio),
      formatNumber(dominance, 4),
      pair(pole.re, pole.im),
    ]),
    ...(participants ?? []).map(({ state, name, share }) =>
      row(['', '', percent(share), name ?? `state ${state + 1}`]),
    ),
    ...(shape ? [`  shape: ${shape.map((entry) => pair(...entry)).join(' ')}`] : []),
  ]);
  return [row(['Hz', 'damping', 'dominance', 'pole']), ...lines].join('\n');
}

async function run(source: string, { set, json, ...options }: ModesFlags): Promise<void> {
  const { system, warnings } = await loadModel(source, set);
  const { modes } = await import('../../analysis/structure/modes.js');
  const { loadStateNames } = await import('../../io/state-names.js');
  const { toRows } = await import('../../linalg/input.js');
  const stateNames =
    options.participants && 'states' in system ? await loadStateNames(source, system.states) : undefined;
  const result = modes(system, { ...options, stateNames, onProgress: showProgress });
  const plain = result.modes.map((mode): PlainMode => ({
    ...mode,
    shape: mode.shape && toRows(mode.shape).map(([{ re, im }]) => [re, im]),
  }));
  printResult({ modes: plain, warnings: [...warnings, ...result.warnings] }, json, describe);
}

export function addModes(program: Command): void {
  modelCommand(program, 'modes', 'list the dominant modes of a model, with frequency and damping')
    .option(
      '--band <list>',
      'only those that oscillate from and to these frequencies, in rad/s or with a unit such as Hz',
      parseFrequencies,
    )
    .option('--count <number>', 'the most modes to list; by default 10', parseNumber)
    .option('--participants <number>', 'show so many of the states that take part most in each', parseNumber)
    .option('--shapes', 'show the shape of each')
    .addHelpText('after', examples('modes grid.mat --band 0.1Hz,2Hz --participants 3'))
    .action(run);
}
