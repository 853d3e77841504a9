import type { Command } from 'commander';
import { examples, loadModel, modelCommand, parseFrequencies, type ModelFlags } from '../arguments.js';
import { formatNumber, printResult } from '../output.js';
import { showProgress } from '../progress-bar.js';

type Pair = [re: number, im: number];

function describe({ frequencies, response }: { frequencies: Float64Array; response: Pair[][][] }): string {
  const lines = response.flatMap((rows, k) =>
    rows.flatMap((row, i) =>
      row.map(([re, im], j) =>
        [frequencies[k], i + 1, j + 1, Math.hypot(re, im), (Math.atan2(im, re) * 180) / Math.PI].map(
          (value) => formatNumber(value, 6),
        ),
      ),
    ),
  );
  return [['rad/s', 'output', 'input', 'magnitude', 'degrees'], ...lines]
    .map((cells) => cells.map((cell) => cell.padStart(12)).join(' '))
    .join('\n');
}

async function run(source: string, flags: ModelFlags & { frequencies?: number[] }): Promise<void> {
  const { system, warnings } = await loadModel(source, flags.set);
  const { frequencyResponse } = await import('../../analysis/frequency/response.js');
  const { toRows } = await import('../../linalg/input.js');
  const result = frequencyResponse(system, flags.frequencies, { onProgress: showProgress });
  const response = result.response.map((value) =>
    toRows(value).map((row) => row.map(({ re, im }): Pair => [re, im])),
  );
  printResult(
    { frequencies: result.frequencies, response, warnings: [...warnings, ...result.warnings] },
    flags.json,
    describe,
  );
}

export function addResponse(program: Command): void {
  modelCommand(program, 'response', 'print the frequency response of a model')
    .option(
      '--frequencies <list>',
      'in rad/s or with a unit, such as 0.1,1,50Hz (default: a grid that covers the poles)',
      parseFrequencies,
    )
    .addHelpText('after', examples('response model.mat --frequencies 0.1,1,10'))
    .action(run);
}
