import type { Command } from 'commander';
import type { Fit, FitOptions } from '../../fit/fit.js';
import type { FrequencyDataOptions } from '../../io/layouts/response-table.js';
import { examples, parseNumber } from '../arguments.js';
import { formatFacts, formatNumber, printResult } from '../output.js';
import { showProgress } from '../progress-bar.js';
import { FORCE_FLAG, modelWriter, OUTPUT_FORMATS } from '../targets.js';

interface FitFlags extends FitOptions, FrequencyDataOptions {
  readonly output?: string;
  readonly force?: boolean;
  readonly json?: boolean;
  readonly allowUnstable?: boolean;
}

function describe(result: Omit<Fit, 'model'> & { quantity: string | null; output: string | null }): string {
  const { measuredError, rmsError } = result;
  return formatFacts([
    ['Data', `${result.points} points${result.quantity ? ` of ${result.quantity}` : ''}`],
    ['Largest gain', formatNumber(result.peakGain)],
    ['Method', result.method],
    ['Order', result.order],
    ['Fit error', formatNumber(result.fitError)],
    [
      'Measured error',
      measuredError !== null &&
        `${formatNumber(measuredError)} on ${result.pointsLeftOut} points left out (rms ${formatNumber(rmsError ?? 0)})`,
    ],
    ['Stable', result.stable ? 'yes' : 'no'],
    ['Written to', result.output],
  ]);
}

async function run(source: string, flags: FitFlags): Promise<void> {
  const { output, force, json, allowUnstable, frequencyUnit, columns, inputs, ...options } = flags;
  const write = await modelWriter(output, [source], force);
  const [{ loadFrequencyData }, { fit }] = await Promise.all([
    import('../../io/frequency-data.js'),
    import('../../fit/fit.js'),
  ]);
  const data = await loadFrequencyData(source, { frequencyUnit, columns, inputs });
  const keepStability = allowUnstable ? false : undefined;
  const { model, ...result } = fit(data, { ...options, keepStability, onProgress: showProgress });
  await write(model);
  const warnings = [...data.warnings, ...result.warnings];
  printResult({ ...result, quantity: data.quantity, output: output ?? null, warnings }, json, describe);
}

export function addFit(program: Command): void {
  program
    .command('fit')
    .description('fit a model to a measured frequency response')
    .argument('<data>', 'a Touchstone file, or a table such as CSV')
    .option('--order <n>', 'the most states that the model may have', parseNumber)
    .option('--tolerance <t>', 'the largest error at any point', parseNumber)
    .option('--relative-tolerance <r>', 'the same over the largest gain (default: 1e-3)', parseNumber)
    .option('--method <name>', 'vector-fitting (default), aaa, loewner or barycentric')
    .option('--form <name>', 'stiffness, damping or undamped for a second-order model, or first-order')
    .option('--allow-unstable', 'do not mirror unstable poles')
    .option('--frequency-unit <unit>', 'Hz, kHz, MHz, GHz, THz, rpm or rad/s, if the table does not say')
    .option(
      '--columns <kind>',
      'real-imaginary, or magnitude- or decibel- with degrees or radians, if the table does not say',
    )
    .option('--inputs <n>', 'for a table with several channels, in the order G11, G12, ...', parseNumber)
    .option('-o, --output <file>', `write the model: ${OUTPUT_FORMATS}`)
    .option(...FORCE_FLAG)
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        'fit filter.s2p -o filter.mat',
        'fit hammer.csv --frequency-unit Hz --form stiffness --order 8',
      ),
    )
    .action(run);
}
