import type { Command } from 'commander';
import { valuesKept, type Reduction } from '../../reduction/result.js';
import { examples, loadModel, modelCommand, type ModelFlags } from '../arguments.js';
import { addFlags } from '../flags.js';
import { formatFacts, formatNumber, printResult } from '../output.js';
import { showProgress } from '../progress-bar.js';
import { FORCE_FLAG, modelWriter, OUTPUT_FORMATS, reportWriter } from '../targets.js';

interface ReduceFlags extends ModelFlags, Record<string, unknown> {
  readonly output?: string;
  readonly report?: string;
  readonly force?: boolean;
}

const SHOWN_VALUES = 3;

function describe(result: Omit<Reduction, 'model'> & Record<'output' | 'report', string | null>): string {
  const {
    order,
    unstableOrder,
    errorBound,
    measuredError,
    errorMeasure,
    ownBound,
    hankelSingularValues: values,
  } = result;
  const measure = errorMeasure === 'absolute' ? '' : `, ${errorMeasure}`;
  const listed = (some: Float64Array) => Array.from(some, (value) => formatNumber(value, 3)).join(' ');
  const cut = valuesKept(result);
  const first = Math.max(0, cut - SHOWN_VALUES);
  const promises = Object.entries(result.verified).filter(([, holds]) => holds !== null);
  return formatFacts([
    ['Method', result.method],
    ['Order', unstableOrder > 0 ? `${order}, with ${unstableOrder} unstable poles` : order],
    [
      'Error bound',
      errorBound === null ? 'none' : `${formatNumber(errorBound)} (${result.errorBoundKind}${measure})`,
    ],
    ['Measured error', measuredError === null ? 'not measured' : `${formatNumber(measuredError)}${measure}`],
    ['Own bound', ownBound && `${formatNumber(ownBound.bound)} (${ownBound.measure})`],
    [
      'Values at the cut',
      values &&
        `${first > 0 ? '... ' : ''}${listed(values.subarray(first, cut))} | ${listed(values.subarray(cut, cut + SHOWN_VALUES))}`,
    ],
    ['Stable', result.stable === null ? 'unknown' : result.stable ? 'yes' : 'no'],
    [
      'Verified',
      promises.length > 0 && promises.map(([name, holds]) => (holds ? name : `${name} FAILED`)).join(', '),
    ],
    ...result.notes.map((note) => ['Note', note] as const),
    ['Written to', result.output],
    ['Report', result.report],
  ]);
}

async function run(
  source: string,
  { set, json, output, report, force, ...flags }: ReduceFlags,
): Promise<void> {
  const { declaredOptions } = await import('../../reduction/methods.js');
  const models = declaredOptions().flatMap(({ name, option }) =>
    option.flag === 'model' && name in flags ? name : [],
  );
  const sources = [source, ...models.map((name) => flags[name] as string)];
  const write = await modelWriter(output, sources, force);
  const writeReport = await reportWriter(report, sources, { output, force });
  const { system, warnings } = await loadModel(source, set);
  const options: Record<string, unknown> = { ...flags, onProgress: showProgress };
  for (const name of new Set(models)) options[name] = (await loadModel(flags[name] as string)).system;
  const { reduce } = await import('../../reduction/reduce.js');
  const found = reduce(system, options);
  const { model, ...result } = { ...found, warnings: [...warnings, ...found.warnings] };
  await write(model);
  await writeReport(system, { model, ...result });
  printResult({ ...result, output: output ?? null, report: report ?? null }, json, describe);
}

/** The flags come from the table of methods, which takes the library to load: only a call of this command pays for that. */
export async function addReduce(program: Command, isCalled: boolean): Promise<void> {
  const command = modelCommand(program, 'reduce', 'reduce a model, and show the evidence')
    .option('-o, --output <file>', `write the reduced model: ${OUTPUT_FORMATS}`)
    .option('--report <file>', 'write an HTML page with plots of the result')
    .option(...FORCE_FLAG);
  if (isCalled) addFlags(command, (await import('../../reduction/methods.js')).declaredOptions());
  const uses = examples(
    'reduce model.mat --order 20 -o small.mat --report report.html',
    `reduce circuit.mat --set "C=B'" --relative-tolerance 1e-4 --json`,
    'reduce workspace.mat:plant --method spa --tolerance 0.01',
  );
  command.addHelpText('after', uses).action(run);
}
