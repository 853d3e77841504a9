// Checks of the options that callers pass, with messages from one template.
import { DsysError } from '../../lib/errors.js';
import { refusal } from './wording.js';

export function describe(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) || ArrayBuffer.isView(value) ? 'an array' : 'an object';
}

export function invalidArgument(name: string, expected: string, received: unknown): DsysError {
  return refusal(
    'INVALID_ARGUMENT',
    (spell) => `${spell(name)} must be ${expected}, but is ${describe(received)}.`,
  );
}

/**
 * Refuses anything but an object with the `known` keys, so that a misspelt option is never ignored. Also checks
 * `rankTolerance` and `onProgress`, which mean the same to every function that takes them.
 */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  known: readonly (keyof Options & string)[],
): void {
  if (describe(options) !== 'an object')
    throw invalidArgument(`The options of ${owner}`, 'an object', options);
  const unknown = Object.keys(options).find((key) => !(known as readonly string[]).includes(key));
  if (unknown !== undefined)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `${owner} has no option "${unknown}". It takes: ${known.join(', ')}.`,
    );
  const { rankTolerance, onProgress } = options as { rankTolerance?: number; onProgress?: unknown };
  checkPositive('rankTolerance', rankTolerance);
  checkType('onProgress', onProgress, 'function');
}

export function checkOnlyOne<Options>(options: Options, names: readonly (keyof Options & string)[]): void {
  const given = names.filter((name) => options[name] !== undefined);
  if (given.length > 1)
    throw refusal(
      'INVALID_ARGUMENT',
      (spell) => `Give only one of ${given.map((name) => spell(name)).join(' and ')}.`,
    );
}

// Each check below lets `undefined`, an option that was left out, pass.

export function checkCount(name: string, value: number | undefined, least = 0): void {
  if (value !== undefined && !(Number.isSafeInteger(value) && value >= least))
    throw invalidArgument(name, `a whole number of at least ${least}`, value);
}

export function checkFinite(name: string, value: number | undefined): void {
  if (value !== undefined && !Number.isFinite(value)) throw invalidArgument(name, 'a finite number', value);
}

export function checkPositive(name: string, value: number | undefined): void {
  if (value !== undefined && !(Number.isFinite(value) && value > 0))
    throw invalidArgument(name, 'a positive number', value);
}

export function checkType(name: string, value: unknown, type: 'boolean' | 'function' | 'string'): void {
  if (value !== undefined && typeof value !== type) throw invalidArgument(name, `a ${type}`, value);
}

export function checkChoice<Choice extends string>(
  name: string,
  value: Choice | undefined,
  choices: readonly Choice[],
): void {
  if (value !== undefined && !choices.includes(value))
    throw invalidArgument(name, `one of ${choices.join(', ')}`, value);
}
