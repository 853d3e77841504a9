// MATLAB's ways of passing arguments.
import { DsysError } from '../../lib/errors.js';
import { invalidArgument } from '../arguments/checks.js';
import { isList } from '../linalg/input.js';
import type { RankOptions } from '../linalg/rank.js';

/** An argument that is left out: `undefined`, or `[]` as in MATLAB. */
export type Omitted = undefined | readonly never[];

/** The value, or `undefined` for `[]`. */
export function optional<Value>(value: Value): Exclude<Value, Omitted> | undefined {
  return isList(value) && value.length === 0 ? undefined : (value as Exclude<Value, Omitted>);
}

/** A further argument would have a meaning in MATLAB, so it must not be ignored. */
export function refuseExtra(owner: string, extra: readonly unknown[]): void {
  if (extra.some((value) => value !== undefined))
    throw new DsysError(
      'INVALID_ARGUMENT',
      `${owner} was given ${extra.length} more argument${extra.length > 1 ? 's' : ''} than it takes. docs/matlab.md lists its forms.`,
    );
}

/** The choice that `value` names, in any case of letters. */
export function readChoice<const Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find(
    (one) => typeof value === 'string' && one.toLowerCase() === value.toLowerCase(),
  );
  if (choice === undefined) throw invalidArgument(name, `one of ${choices.join(', ')}`, value);
  return choice;
}

/** Trailing `'Name', value` pairs, or one object with those keys. */
export function readPairs<Name extends string>(
  owner: string,
  given: readonly unknown[],
  names: readonly Name[],
): Partial<Record<Name, unknown>> {
  const [first] = given;
  const list =
    given.length === 1 && first && typeof first === 'object' && !isList(first)
      ? Object.entries(first).flat()
      : given;
  if (list.length % 2 === 1)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The last arguments of ${owner} must be pairs of a name and a value.`,
    );
  const pairs: Partial<Record<Name, unknown>> = {};
  for (let k = 0; k < list.length; k += 2)
    pairs[readChoice(`A property of ${owner}`, list[k], names)] = list[k + 1];
  return pairs;
}

/** MATLAB's channel numbers, which start at 1, as indices. */
export function fromOneBased(name: string, channels: number | readonly number[], count: number): number[] {
  const list = typeof channels === 'number' ? [channels] : channels;
  if (!isList(list)) throw invalidArgument(name, 'a channel number or an array of them', channels);
  return Array.from(list, (channel) => {
    if (!(Number.isInteger(channel) && channel >= 1 && channel <= count))
      throw invalidArgument(`Each number in ${name}`, `from 1 to ${count}`, channel);
    return channel - 1;
  });
}

/** 0, `[]` or nothing chooses the default. */
export type Tolerance = number | Omitted;

export function readTolerance(tol: unknown): RankOptions {
  const value = optional(tol) ?? 0;
  if (!(typeof value === 'number' && value >= 0 && value < 1))
    throw invalidArgument('tol', 'a relative tolerance of at least 0 and below 1', tol);
  return value === 0 ? {} : { rankTolerance: value };
}
