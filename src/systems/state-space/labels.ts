import { DsysError } from '../../../lib/errors.js';
import { invalidArgument } from '../../arguments/checks.js';
import { range } from '../../linalg/dense.js';
import { isList } from '../../linalg/input.js';
import type { SystemLabels } from './system.js';

export const labelKeys = ['sampleTime', 'inputNames', 'outputNames'] as const;

function readNames(key: string, names: readonly string[] | undefined, count: number): string[] | undefined {
  if (names === undefined) return undefined;
  if (!Array.isArray(names) || Array.from(names).some((name) => typeof name !== 'string'))
    throw invalidArgument(key, 'an array of strings', names);
  if (names.length !== count)
    throw new DsysError('SIZE_MISMATCH', `${key} has ${names.length} names, but the system needs ${count}.`);
  return [...names];
}

/** A checked copy of the labels that a caller gave. */
export function readLabels(given: Partial<SystemLabels>, inputs: number, outputs: number): SystemLabels {
  const { sampleTime = 0 } = given;
  if (!(Number.isFinite(sampleTime) && (sampleTime >= 0 || sampleTime === -1)))
    throw invalidArgument('sampleTime', '0 (continuous), a step in seconds, or -1 (unspecified)', sampleTime);
  return {
    sampleTime: sampleTime || 0,
    inputNames: readNames('inputNames', given.inputNames, inputs),
    outputNames: readNames('outputNames', given.outputNames, outputs),
  };
}

/** Inputs or outputs, each by its index from 0 or by its name. */
export type Channels = readonly (number | string)[];

/** The indices of `channels` among `count` ports with these `names`. Left out, it means all of them. */
export function readChannels(
  name: string,
  channels: Channels | undefined,
  count: number,
  names?: readonly string[],
): number[] {
  if (channels === undefined) return range(0, count);
  if (!isList(channels)) throw invalidArgument(name, 'an array of indices or names', channels);
  return Array.from(channels, (channel, k) => {
    const index = typeof channel === 'string' ? (names?.indexOf(channel) ?? -1) : channel;
    if (!(Number.isInteger(index) && index >= 0 && index < count)) {
      const choices = names ? ` or one of the names ${names.join(', ')}` : '';
      throw invalidArgument(`${name}[${k}]`, `an index of at least 0 and below ${count}${choices}`, channel);
    }
    if (typeof channel === 'string' && names?.lastIndexOf(channel) !== index)
      throw new DsysError(
        'INVALID_ARGUMENT',
        `${name}[${k}] is "${channel}", which names several channels. Give an index.`,
      );
    return index;
  });
}
