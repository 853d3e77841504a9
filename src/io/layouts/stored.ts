// The versioned JSON form, which docs/files.md describes. Nothing in it is guessed.
import { DsysError } from '../../../lib/errors.js';
import { describe } from '../../arguments/checks.js';
import { toRows } from '../../linalg/input.js';
import type { System } from '../../systems/any-system.js';
import { tf, zpk } from '../../systems/rational/rational.js';
import { secondOrder, structured } from '../../systems/second-order/construct.js';
import type { Term } from '../../systems/second-order/terms.js';
import { dss } from '../../systems/state-space/construct.js';
import type { SystemLabels } from '../../systems/state-space/system.js';
import { badFile } from '../limits.js';
import { fieldOf, isMatrix, scalarOf, stringsOf, type Struct, type Variable } from '../variables.js';
import { hasSize, type Scope } from './scope.js';

export const JSON_FORMAT = 'descriptor-systems';
export const JSON_VERSION = 1;

const COMMON_KEYS = ['format', 'version', 'kind', 'sampleTime', 'inputNames', 'outputNames'];

export const isStoredModel = (struct: Struct): boolean =>
  stringsOf(fieldOf(struct, 'format'))?.[0] === JSON_FORMAT;

function checkKeys(owner: string, keys: Iterable<string>, known: readonly string[]): void {
  for (const key of keys)
    if (!known.includes(key))
      throw badFile(`${owner} has the key ${describe(key)}, but may have only ${known.join(', ')}`);
}

/** The value of a key as `read` makes it, or `undefined` if the key is missing. */
function optional<Value>(
  owner: Variable,
  key: string,
  read: (value: Variable) => Value | undefined,
  what: string,
) {
  const value = fieldOf(owner, key);
  const result = value && read(value);
  if (value && result === undefined) throw badFile(`${key} must be ${what}`);
  return result;
}

function required<Value>(
  owner: Variable,
  key: string,
  read: (value: Variable) => Value | undefined,
  what: string,
) {
  const result = optional(owner, key, read, what);
  if (result === undefined) throw badFile(`${key} is missing`);
  return result;
}

const itemsOf = (value: Variable) =>
  value.kind === 'cell' ? value.items : hasSize(value, 0, 0) ? [] : undefined;
const numbersOf = (value: Variable) =>
  value.kind === 'dense' && value.rows <= 1 ? Array.from(value.data) : undefined;

function readTerm(term: Variable): Term {
  const keys = ['matrix', 'power', 'delay', 'numerator', 'denominator', 'imaginary'];
  checkKeys('a term', term.kind === 'struct' ? term.fields.keys() : [], keys);
  const [power, delay, imaginary] = ['power', 'delay', 'imaginary'].map((key) =>
    optional(term, key, scalarOf, 'a number'),
  );
  const [numerator, denominator] = ['numerator', 'denominator'].map((key) =>
    optional(term, key, numbersOf, 'a list of numbers'),
  );
  const matrix = required(term, 'matrix', (value) => (isMatrix(value) ? value : undefined), 'a matrix');
  return { matrix, power, delay, numerator, denominator, imaginary: imaginary ? true : undefined };
}

const pairsOf = (value: Variable) =>
  value.kind === 'dense' && (value.cols === 2 || value.rows === 0)
    ? toRows(value).map(([re, im]) => ({ re, im }))
    : undefined;

/** A function that collects one key from all the entries of a transfer matrix. */
function entryGrid(scope: Scope, root: Struct, keys: readonly string[]) {
  scope.refuseAssignments('a transfer function');
  const rows = required(root, 'entries', itemsOf, 'a list of rows').map((row) => itemsOf(row) ?? []);
  if (!rows[0]?.length) throw badFile('entries must be a list of rows of objects');
  for (const entry of rows.flat())
    checkKeys('an entry', entry.kind === 'struct' ? entry.fields.keys() : [], keys);
  return <Value>(key: string, read: (value: Variable) => Value | undefined, what: string) =>
    rows.map((row) => row.map((entry) => required(entry, key, read, what)));
}

interface Kind {
  readonly keys: readonly string[];
  build(scope: Scope, root: Struct, labels: SystemLabels): System;
}

const stateSpace: Kind = {
  keys: ['A', 'B', 'C', 'D', 'E'],
  build(scope, _, labels) {
    const [A, B, C] = (['A', 'B', 'C'] as const).map((role) => scope.required(role));
    return dss({ A, B, C, D: scope.optional('D'), E: scope.optional('E'), ...labels });
  },
};

const kinds: Record<System['kind'], Kind> = {
  ss: stateSpace,
  dss: stateSpace,
  'second-order': {
    keys: ['M', 'D', 'K', 'B', 'C', 'Cv', 'Du'],
    build(scope, _, labels) {
      const given = (role: 'M' | 'K') => (hasSize(scope.stored(role), 0, 0) ? [] : scope.required(role));
      const [D, C, Cv, Du] = (['D', 'C', 'Cv', 'Du'] as const).map((role) => scope.optional(role));
      return secondOrder({ M: given('M'), D, K: given('K'), B: scope.required('B'), C, Cv, Du, ...labels });
    },
  },
  structured: {
    keys: ['K', 'B', 'C', 'D'],
    build(scope, root, labels) {
      scope.refuseAssignments('a structured model');
      const [K, B, C] = ['K', 'B', 'C'].map((key) =>
        required(root, key, itemsOf, 'a list of terms').map(readTerm),
      );
      return structured({ K, B, C, D: scope.optional('D'), ...(labels as SystemLabels & { sampleTime: 0 }) });
    },
  },
  tf: {
    keys: ['entries'],
    build(scope, root, labels) {
      const grid = entryGrid(scope, root, ['num', 'den']);
      return tf({
        num: grid('num', numbersOf, 'a list of numbers'),
        den: grid('den', numbersOf, 'a list of numbers'),
        ...labels,
      });
    },
  },
  zpk: {
    keys: ['entries'],
    build(scope, root, labels) {
      const grid = entryGrid(scope, root, ['zeros', 'poles', 'gain']);
      const [zeros, poles] = ['zeros', 'poles'].map((key) => grid(key, pairsOf, 'a list of pairs [re, im]'));
      return zpk({ zeros, poles, gain: grid('gain', scalarOf, 'a number'), ...labels });
    },
  },
};

export function storedModel(scope: Scope): System {
  const root: Struct = { kind: 'struct', fields: scope.variables };
  const version = required(root, 'version', scalarOf, 'a number');
  if (version !== JSON_VERSION)
    throw new DsysError(
      'BAD_FILE',
      `it has version ${version} of the JSON form, and this release reads version ${JSON_VERSION}. Update descriptor-systems.`,
    );
  const kindOf = (value: Variable) =>
    Object.entries(kinds).find(([name]) => name === stringsOf(value)?.[0])?.[1];
  const kind = required(root, 'kind', kindOf, `one of ${Object.keys(kinds).join(', ')}`);
  checkKeys('the model', root.fields.keys(), [...COMMON_KEYS, ...kind.keys]);
  if (kind.keys.includes('A') || kind.keys.includes('M'))
    for (const key of kind.keys)
      optional(
        root,
        key,
        (value) => (['text', 'struct'].includes(value.kind) ? undefined : value),
        'a matrix',
      );
  const [inputNames, outputNames] = ['inputNames', 'outputNames'].map((key) =>
    optional(root, key, (value) => (hasSize(value, 0, 0) ? [] : stringsOf(value)), 'a list of strings'),
  );
  const sampleTime = scope.isSet('Ts')
    ? scalarOf(scope.peek('Ts'))
    : (optional(root, 'sampleTime', scalarOf, 'a number') ?? 0);
  return kind.build(scope, root, { sampleTime: sampleTime ?? NaN, inputNames, outputNames });
}
