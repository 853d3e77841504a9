// What the subcommands share: the model argument and the parsing of numbers.
import { InvalidArgumentError, type Command } from 'commander';
import type { Warning } from '../../lib/errors.js';
import type { Complex } from '../linalg/types.js';
import type { System } from '../systems/any-system.js';

export interface ModelFlags {
  readonly set?: Record<string, string>;
  readonly json?: boolean;
}

export function parseNumber(text: string): number {
  if (/^\+?inf(inity)?$/i.test(text.trim())) return Infinity;
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text.trim()))
    throw new InvalidArgumentError(`"${text}" is not a number.`);
  return Number(text);
}

export function parseNumbers(text: string): number[] {
  return text.split(',').map(parseNumber);
}

const hertz: Record<string, number> = { mHz: 1e-3, Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 };

/** In rad/s, from bare numbers in rad/s and from those with a unit, such as 0.1Hz. */
export function parseFrequencies(text: string): number[] {
  return text.split(',').map((item) => {
    const [, number = item, unit] = /^(.+?)\s*([mkMG]?Hz|rad\/s)\s*$/.exec(item) ?? [];
    if (!unit && /hz\s*$/i.test(item))
      throw new InvalidArgumentError(
        `Write the unit in "${item}" as one of ${Object.keys(hertz).join(', ')}.`,
      );
    return parseNumber(number) * (unit in hertz ? 2 * Math.PI * hertz[unit] : 1);
  });
}

/** Real numbers, and complex ones such as -0.1+3i or 40j. */
export function parsePoints(text: string): (Complex | number)[] {
  return text.split(',').map((item) => {
    const [, re = '0', im] = /^(?:(.*[\d.])(?=[-+]))?(.*)[ij]$/.exec(item.trim()) ?? [];
    if (im === undefined) return parseNumber(item);
    return { re: parseNumber(re), im: parseNumber(/^[-+]?$/.test(im) ? `${im}1` : im) };
  });
}

export function addAssignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, expression] = /^\s*(\w+)\s*=(.+)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError(`Write NAME=EXPRESSION, such as "C=B'" or A=-K.`);
  return { ...earlier, [name]: expression.trim() };
}

/** The end of a help text. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  dsys ${line}`).join('\n')}`;
}

/** A subcommand that reads a model. */
export function modelCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<model>', 'a file, file.mat:variable, or a folder of Matrix Market files')
    .option(
      '--set <name=expression>',
      `say which variable is which matrix: "C=B'", A=-A, E=Mass`,
      addAssignment,
    )
    .option('--json', 'print the result as JSON');
}

export async function loadModel(
  source: string,
  set?: ModelFlags['set'],
): Promise<{ system: System; warnings: Warning[] }> {
  const { load } = await import('../io/load.js');
  const warnings: Warning[] = [];
  return { system: await load(source, { set, onWarning: (warning) => warnings.push(warning) }), warnings };
}
