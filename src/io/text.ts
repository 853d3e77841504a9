// Bytes to lines, and words to numbers: the one place that knows encodings and spellings.
import { isUtf8 } from 'node:buffer';
import { describe } from '../arguments/checks.js';
import { badFile, requireWithin } from './limits.js';

const CHUNK_BYTES = 2 ** 22;
const MAX_LINE_LENGTH = 2 ** 27;

function encodingOf(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff))
    throw badFile('it is UTF-32 text. Save it as UTF-8');
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return 'utf-16be';
  // Numbers are the same in every code page, so a wrong guess can only garble a comment or a name.
  return (a === 0xef && b === 0xbb && c === 0xbf) || isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  requireWithin(bytes.length, 500_000_000, 'bytes of text in one piece');
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

export interface Line {
  /** Counted from 1. */
  readonly number: number;
  readonly text: string;
}

/** The lines of a text of any length, decoded as by `decodeText`, whatever ends them. */
export function* textLines(bytes: Uint8Array): Generator<Line, undefined> {
  const decoder = new TextDecoder(encodingOf(bytes));
  let [rest, number] = ['', 0];
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const stream = start + CHUNK_BYTES < bytes.length;
    const chunk = rest + decoder.decode(bytes.subarray(start, start + CHUNK_BYTES), { stream });
    // A CR at the end of a chunk may be half of a CRLF.
    const lines = chunk.split(stream ? /\r\n|\n|\r(?!$)/ : /\r\n|\n|\r/);
    rest = lines.pop() as string;
    requireWithin(rest.length, MAX_LINE_LENGTH, 'characters in a line');
    for (const text of lines) yield { number: ++number, text };
  }
  // DOS programs end a file with Ctrl-Z.
  if (rest !== '' && rest !== '\x1a') yield { number: number + 1, text: rest };
}

export const wordsOf = (text: string): string[] => text.trim().split(/\s+/);

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/**
 * The value of a decimal number, also with a Fortran exponent (1.5D-3, 1.5-103) or a typographic minus, and of
 * Inf and NaN. Anything else gives `undefined`.
 */
export function parseNumber(word: string): number | undefined {
  if (DECIMAL.test(word)) return Number(word);
  const plain = word
    .replaceAll('\u2212', '-')
    .replace(/(?<=[\d.])[dq](?=[+-]?\d+$)/i, 'e')
    .replace(/^([+-]?\d?\.\d+)([+-]\d{3})$/, '$1e$2');
  if (DECIMAL.test(plain)) return Number(plain);
  if (/^[+-]?inf(inity)?$/i.test(plain)) return plain.startsWith('-') ? -Infinity : Infinity;
  return /^[+-]?nan?$/i.test(plain) ? NaN : undefined;
}

export function requireNumber(word: string, line: Line): number {
  const value = parseNumber(word);
  if (value !== undefined) return value;
  const hint = /^[+-]?\d*,\d/.test(word) ? ' This format needs a decimal point' : '';
  throw badFile(`line ${line.number} has ${describe(word)} where a number must be${hint && `.${hint}`}`);
}

/** The shortest digits that give the number back bit for bit. */
export const exactText = (value: number): string => (Object.is(value, -0) ? '-0.0' : `${value}`);
