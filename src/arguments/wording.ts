// Messages that name options. The library spells an option by its name; the command spells it as a flag.
import { DsysError, type ErrorCode, type Warning, type WarningCode } from '../../lib/errors.js';

/** How an option is written, alone or with a value. */
export type Spell = (option: string, value?: string | number | boolean) => string;
export type Words = (spell: Spell) => string;

export const asOption: Spell = (option, value) =>
  value === undefined ? option : `${option}: ${typeof value === 'string' ? `'${value}'` : value}`;

const wordings = new WeakMap<object, Words>();

export function refusal(code: ErrorCode, words: Words, options?: ErrorOptions): DsysError {
  const error = new DsysError(code, words(asOption), options);
  wordings.set(error, words);
  return error;
}

export function advice(code: WarningCode, words: Words): Warning {
  const warning = { code, message: words(asOption) };
  wordings.set(warning, words);
  return warning;
}

/** The message of any error or warning, with its options spelt another way. */
export function messageOf(subject: { readonly message: string }, spell: Spell): string {
  return wordings.get(subject)?.(spell) ?? subject.message;
}
