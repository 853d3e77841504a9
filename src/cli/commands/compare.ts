import type { Command } from 'commander';
import type { Comparison } from '../../analysis/frequency/compare.js';
import {
  addAssignment,
  examples,
  loadModel,
  modelCommand,
  parseFrequencies,
  type ModelFlags,
} from '../arguments.js';
import { formatFacts, formatNumber, printResult } from '../output.js';
import { showProgress } from '../progress-bar.js';

interface CompareFlags extends ModelFlags {
  readonly setOther?: ModelFlags['set'];
  readonly frequencies?: number[];
  readonly band?: [number, number];
}

function describe({ difference, frequency, peakGain, exact }: Comparison): string {
  return formatFacts([
    ['Largest difference', `${formatNumber(difference)} (${exact ? 'over all frequencies' : 'in a sweep'})`],
    ['At', `${formatNumber(frequency)} rad/s`],
    ['Peak gain', formatNumber(peakGain)],
    ['Relative to that', peakGain > 0 && formatNumber(difference / peakGain)],
  ]);
}

async function run(
  source: string,
  other: string,
  { set, setOther, frequencies, band, json }: CompareFlags,
): Promise<void> {
  const [first, second] = [await loadModel(source, set), await loadModel(other, setOther)];
  const { compare } = await import('../../analysis/frequency/compare.js');
  const result = compare(first.system, second.system, { frequencies, band, onProgress: showProgress });
  printResult(
    { ...result, warnings: [...first.warnings, ...second.warnings, ...result.warnings] },
    json,
    describe,
  );
}

export function addCompare(program: Command): void {
  modelCommand(program, 'compare', 'show the largest difference between the responses of two models')
    .argument('<other>', 'the model to compare it with')
    .option('--set-other <name=expression>', 'as --set, for the other model', addAssignment)
    .option(
      '--frequencies <list>',
      'look only at these, in rad/s or with a unit such as Hz',
      parseFrequencies,
    )
    .option('--band <list>', 'look only from and to these frequencies', parseFrequencies)
    .addHelpText(
      'after',
      examples('compare model.mat small.mat', 'compare a.mat b.json --frequencies 1,10,100'),
    )
    .action(run);
}
