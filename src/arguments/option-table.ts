// Options that are declared once. Their checks, defaults, help and command-line flags follow from the declaration.
import { checkChoice, checkCount, checkPositive, checkType, invalidArgument } from './checks.js';

export interface Option<Value> {
  /** Checks what the caller gave, and returns it in the form in which it is used. */
  read(name: string, given: unknown): Value;
  readonly default?: Value;
  /** For a person, in a few words. */
  readonly help: string;
  /** What follows the flag on the command line, where a switch has nothing. Without this there is no flag. */
  readonly flag?: 'switch' | 'number' | 'numbers' | 'frequencies' | 'points' | 'name' | 'model';
}

export type OptionTable = Readonly<Record<string, Option<unknown>>>;

/** An option of a function, or of the one `owner` among its methods. */
export interface DeclaredOption {
  readonly name: string;
  readonly option: Option<unknown>;
  readonly owner?: string | undefined;
}

/** Whether these declarations of one name make a switch that is off unless it, or a method, is asked for. */
export function isOffByDefault(uses: readonly DeclaredOption[]): boolean {
  const defaults = uses.map(({ option }) => option.default);
  return defaults.includes(false) && !defaults.includes(undefined);
}

/** The values of a table's options, with the defaults filled in. */
export type Settings<Table extends OptionTable> = {
  readonly [Name in keyof Table]:
    ReturnType<Table[Name]['read']> | (Table[Name] extends { default: unknown } ? never : undefined);
};

/** An option whose value is used as it was given, once `check` has passed it. */
export function checkedOption<Value>(
  help: string,
  flag: Option<Value>['flag'],
  check: (name: string, given: Value) => void,
): Option<Value> {
  return { help, flag, read: (name, given) => (check(name, given as Value), given as Value) };
}

export function withDefault<Value>(option: Option<Value>, value: Value): Option<Value> & { default: Value } {
  return { ...option, default: value };
}

export const switchOption = (help: string): Option<boolean> =>
  checkedOption(help, 'switch', (name, given) => checkType(name, given, 'boolean'));

export const positiveOption = (help: string): Option<number> =>
  checkedOption<number>(help, 'number', checkPositive);

export const countOption = (help: string, least: number): Option<number> =>
  checkedOption<number>(help, 'number', (name, given) => checkCount(name, given, least));

export const choiceOption = <Choice extends string>(
  help: string,
  choices: readonly Choice[],
): Option<Choice> =>
  checkedOption<Choice>(`${help}: ${choices.join(', ')}`, 'name', (name, given) =>
    checkChoice(name, given, choices),
  );

export const functionOption = <Value>(help: string): Option<Value> =>
  checkedOption(help, undefined, (name, given) => checkType(name, given, 'function'));

export const intervalOption = (help: string, mayBeEndless: boolean): Option<readonly [number, number]> =>
  checkedOption<readonly [number, number]>(help, 'numbers', (name, ends) => {
    const isPair = Array.isArray(ends) && ends.length === 2 && ends.every((end) => typeof end === 'number');
    if (!(isPair && ends[0] >= 0 && ends[0] < ends[1] && (mayBeEndless || ends[1] < Infinity)))
      throw invalidArgument(name, '[from, to] with 0 <= from < to', ends);
  });

export const bandOption: Option<readonly [number, number]> = {
  ...intervalOption('the frequencies that matter, from and to, in rad/s or with a unit such as Hz', true),
  flag: 'frequencies',
};

/** Reads the table's own options from `given`, and ignores any other. */
export function readSettings<Table extends OptionTable>(table: Table, given: object): Settings<Table> {
  const entries = Object.entries(table).map(([name, option]) => {
    const value = (given as Record<string, unknown>)[name];
    return [name, value === undefined ? option.default : option.read(name, value)];
  });
  return Object.fromEntries(entries) as Settings<Table>;
}
