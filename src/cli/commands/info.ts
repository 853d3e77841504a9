import type { Command } from 'commander';
import type { Summary } from '../../analysis/structure/summary.js';
import { examples, loadModel, modelCommand, type ModelFlags } from '../arguments.js';
import { formatFacts, printResult } from '../output.js';
import { showProgress } from '../progress-bar.js';

function describeTime(sampleTime: number): string {
  if (sampleTime === 0) return 'continuous';
  return sampleTime > 0 ? `discrete, sampled every ${sampleTime} s` : 'discrete, sample time not given';
}

function describe(summary: Summary): string {
  const { kind, sparse, states, finiteStates, polynomialDegree, stable, unstableOrder } = summary;
  return formatFacts([
    ['Kind', `${kind}, ${sparse ? 'sparse' : 'dense'}`],
    [
      'States',
      finiteStates === null || finiteStates === states
        ? states
        : `${states}, with ${finiteStates} finite poles`,
    ],
    ['Inputs', summary.inputs],
    ['Outputs', summary.outputs],
    ['Time', describeTime(summary.sampleTime)],
    ['Structure', summary.structure],
    ['Index', summary.index ?? 'unknown'],
    [
      'Proper',
      polynomialDegree !== null &&
        (polynomialDegree === 0 ? 'yes' : `no, the polynomial part has degree ${polynomialDegree}`),
    ],
    [
      'Stable',
      stable === null
        ? 'unknown'
        : stable
          ? 'yes'
          : `no, ${unstableOrder ?? 'some'} poles on or beyond the boundary`,
    ],
    ['Shown by', summary.stabilityShownBy !== 'poles' && summary.stabilityShownBy],
  ]);
}

export function addInfo(program: Command): void {
  modelCommand(program, 'info', 'show the size, structure, index and stability of a model')
    .addHelpText('after', examples('info model.mat', 'info matrices/ --set E=Mass --json'))
    .action(async (source: string, flags: ModelFlags) => {
      const { system, warnings } = await loadModel(source, flags.set);
      const { summarize } = await import('../../analysis/structure/summary.js');
      const summary = summarize(system, { onProgress: showProgress });
      printResult({ ...summary, warnings: [...warnings, ...summary.warnings] }, flags.json, describe);
    });
}
