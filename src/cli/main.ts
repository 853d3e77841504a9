#!/usr/bin/env node
// The dsys command. Each subcommand imports the library only when it runs, so that start-up stays quick.
import { Command, CommanderError } from 'commander';
import { DsysError, isInputError } from '../../lib/errors.js';
import { examples } from './arguments.js';
import { addCompare } from './commands/compare.js';
import { addConvert } from './commands/convert.js';
import { addExample } from './commands/example.js';
import { addFit } from './commands/fit.js';
import { addInfo } from './commands/info.js';
import { addModes } from './commands/modes.js';
import { addReduce } from './commands/reduce.js';
import { addResponse } from './commands/response.js';
import { addWorker } from './commands/worker.js';
import { inFlags, spellFlagsOf } from './flags.js';
import { clearProgress } from './progress-bar.js';
import { addVersion } from './version.js';

const [FAILED, BAD_INPUT] = [1, 2];

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  clearProgress();
  const text =
    error instanceof DsysError
      ? `${inFlags(error)} (${error.code})`
      : `Unexpected failure. Please report it.\n${(error as Error).stack}`;
  process.stderr.write(`dsys: ${text}\n`);
  return isInputError(error) ? BAD_INPUT : FAILED;
}

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : FAILED),
);

const program = new Command('dsys')
  .description('Analyze and reduce descriptor and second-order systems.')
  .addHelpText(
    'after',
    examples(
      'example heat -o heat.mat',
      'info heat.mat',
      'reduce heat.mat --relative-tolerance 1e-4 -o small.mat --report report.html',
    ),
  )
  .showHelpAfterError('Add --help for the usage.')
  .hook('preAction', (_, command) => spellFlagsOf(command))
  .exitOverride();
addVersion(program);
addInfo(program);
await addReduce(program, process.argv.includes('reduce'));
for (const add of [addResponse, addModes, addCompare, addFit, addConvert, addExample, addWorker])
  add(program);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
