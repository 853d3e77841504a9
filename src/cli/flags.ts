// Flags from declared options, and the names of options in messages as flags.
import { Option, type Command } from 'commander';
import { isOffByDefault, type DeclaredOption } from '../arguments/option-table.js';
import { asOption, messageOf, type Spell } from '../arguments/wording.js';
import { parseFrequencies, parseNumber, parseNumbers, parsePoints } from './arguments.js';

const values = {
  number: { placeholder: '<number>', parse: parseNumber },
  numbers: { placeholder: '<list>', parse: parseNumbers },
  frequencies: { placeholder: '<list>', parse: parseFrequencies },
  points: { placeholder: '<list>', parse: parsePoints },
  name: { placeholder: '<name>', parse: String },
  model: { placeholder: '<model>', parse: String },
};

/** One clause for each meaning that the option has, with the methods that give it that meaning. */
function helpOf(uses: readonly DeclaredOption[]): string {
  const textOf = ({ option }: DeclaredOption) =>
    option.default === undefined || option.flag === 'switch'
      ? option.help
      : `${option.help}; by default ${option.default}`;
  const clauses = [...new Set(uses.map(textOf))].map((text) => {
    const owners = new Set(uses.flatMap((use) => (textOf(use) === text && use.owner) || []));
    return owners.size > 0 ? `${text} (${[...owners].join(', ')})` : text;
  });
  return clauses.join('; ');
}

/** `someName` becomes `--some-name`. A switch that can be on without its flag also gets `--no-some-name`. */
export function addFlags(command: Command, declared: readonly DeclaredOption[]): void {
  for (const name of new Set(declared.map((use) => use.name))) {
    const uses = declared.filter((use) => use.name === name);
    const [{ option, owner }] = uses;
    if (!option.flag) continue;
    const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    command.optionsGroup(owner ? 'Options of single methods:' : 'Options:');
    if (option.flag !== 'switch') {
      const { placeholder, parse } = values[option.flag];
      command.addOption(new Option(`--${flag} ${placeholder}`, helpOf(uses)).argParser<unknown>(parse));
      continue;
    }
    command.option(`--${flag}`, helpOf(uses));
    if (!isOffByDefault(uses)) command.option(`--no-${flag}`, `the opposite of --${flag}`);
  }
}

let running: Command | undefined;

export function spellFlagsOf(command: Command): void {
  running = command;
}

const asFlag: Spell = (name, value) => {
  const flags = running?.options.filter((option) => option.attributeName() === name) ?? [];
  const flag = (flags.find(({ negate }) => negate === (value === false)) ?? flags[0])?.long;
  if (!flag) return asOption(name, value);
  return value === undefined || typeof value === 'boolean' ? flag : `${flag} ${value}`;
};

/** The message of an error or a warning, in the words of the running command. */
export const inFlags = (subject: { readonly message: string }): string => messageOf(subject, asFlag);
