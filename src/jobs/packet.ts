// Values on their way between processes: a JSON tree, with the contents of typed arrays kept beside it.
import { DsysError } from '../../lib/errors.js';
import { describe } from '../arguments/checks.js';
import { isSystem, type System } from '../systems/any-system.js';
import { reviveSystem, type Revival } from './revive.js';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export interface Packet {
  /** What JSON lacks is written as `{ $: tag, value }`. */
  readonly tree: Json;
  readonly arrays: readonly Uint8Array[];
}

export type Listener = (event: unknown) => void;

const arrayTypes = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
};
const MAX_DEPTH = 200;
/** Callbacks that only listen stay with the caller, and their events travel instead. */
const listenerKeys = ['onProgress', 'onWarning'];

const tagged = ($: string, value: Json): Json => ({ $, value });
const isPlainNumber = (value: unknown) => Number.isFinite(value) && !Object.is(value, -0);

export function badJob(reason: string, cause?: unknown): DsysError {
  return new DsysError('BAD_JOB', `The stored job or result is damaged: ${reason}. Submit it again.`, {
    cause,
  });
}

/**
 * Packs a snapshot of `root`, which messages call `name`. Listeners are appended to `listeners`, if that is given.
 * @throws INVALID_ARGUMENT for any other function, and for instances of classes.
 */
export function pack(name: string, root: unknown, listeners?: Listener[]): Packet {
  const arrays: Uint8Array[] = [];
  const path: (string | number)[] = [];

  function refusal(what: string): DsysError {
    const place = path.slice(0, 8).map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`));
    return new DsysError(
      'INVALID_ARGUMENT',
      `${name}${place.join('')} is ${what}, but only data can travel to and from a worker. ` +
        'Give data in its place, or call the function directly.',
    );
  }

  function member(key: string | number, value: unknown, isShared: boolean): Json {
    if (isPlainNumber(value)) return value as number;
    if (path.push(key) > MAX_DEPTH) throw refusal('nested without end');
    const packed = visit(value, isShared);
    path.pop();
    return packed;
  }

  const fieldsOf = (value: object, isShared: boolean) =>
    Object.fromEntries(Object.entries(value).map(([key, item]) => [key, member(key, item, isShared)]));

  // The arrays of a system never change, so they are shared; the caller may reuse any other while the job waits.
  function visit(value: unknown, isShared: boolean): Json {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return tagged('undefined', null);
    if (typeof value === 'number')
      return isPlainNumber(value) ? value : tagged('number', value === 0 ? '-0' : `${value}`);
    if (typeof value === 'bigint') return tagged('bigint', `${value}`);
    if (typeof value === 'function' && listeners && listenerKeys.includes(path.at(-1) as string))
      return tagged('listener', listeners.push(value as Listener) - 1);
    if (typeof value !== 'object') throw refusal(describe(value));
    if (Array.isArray(value)) return Array.from(value, (item, k) => member(k, item, isShared));
    if (isSystem(value)) return tagged('system', fieldsOf(value, true));
    if (value instanceof Map) return tagged('map', visit([...value], isShared));
    if (value instanceof URL) return tagged('url', value.href);
    const type = Object.prototype.toString.call(value).slice(8, -1);
    if (ArrayBuffer.isView(value) && Object.hasOwn(arrayTypes, type)) {
      const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
      return tagged(type, arrays.push(isShared ? bytes : bytes.slice()) - 1);
    }
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype && Object.getPrototypeOf(prototype))
      throw refusal(`an instance of ${value.constructor?.name}`);
    return '$' in value ? tagged('object', fieldsOf(value, isShared)) : fieldsOf(value, isShared);
  }

  return { tree: visit(root, false), arrays };
}

function typedArray(type: keyof typeof arrayTypes, bytes: Uint8Array | undefined) {
  const Type = arrayTypes[type];
  if (!bytes || bytes.length % Type.BYTES_PER_ELEMENT) throw badJob(`a ${type} is missing or cut short`);
  // The copy is aligned, and keeps no larger message alive.
  return new Type(new Uint8Array(bytes).buffer);
}

/** @throws BAD_JOB, and the errors of the systems' constructors. */
export function unpack(
  { tree, arrays }: Packet,
  revival: Revival,
  listener: (index: number) => Listener | undefined = () => undefined,
): unknown {
  function fieldsOf(node: Json): object {
    if (describe(node) !== 'an object') throw badJob(`${describe(node)} stands in the place of an object`);
    return Object.fromEntries(Object.entries(node as object).map(([key, item]) => [key, visit(item)]));
  }

  function visit(node: Json): unknown {
    if (node === null || typeof node !== 'object') return node;
    if (Array.isArray(node)) return node.map(visit);
    if (!('$' in node)) return fieldsOf(node);
    const { $: tag, value } = node;
    switch (tag) {
      case 'undefined':
        return undefined;
      case 'number':
        return Number(value);
      case 'bigint':
        return BigInt(value as string);
      case 'listener':
        return listener(value as number);
      case 'system':
        return reviveSystem(fieldsOf(value) as System, revival);
      case 'map':
        return new Map(visit(value) as [unknown, unknown][]);
      case 'url':
        return new URL(value as string);
      case 'object':
        return fieldsOf(value);
      default:
        if (!Object.hasOwn(arrayTypes, tag as string))
          throw badJob(`it holds the unknown tag ${describe(tag)}`);
        return typedArray(tag as keyof typeof arrayTypes, arrays[value as number]);
    }
  }

  try {
    return visit(tree);
  } catch (error) {
    throw error instanceof DsysError ? error : badJob((error as Error).message, error);
  }
}
