// What Octave's `save` writes by default: lines "# key: value" that describe a variable, and then its numbers.
import { describe } from '../../arguments/checks.js';
import { badFile, checkDepth, checkShape, damaged, type Budget } from '../limits.js';
import { requireNumber, textLines, wordsOf, type Line } from '../text.js';
import {
  numericArray,
  sparseVariable,
  structArray,
  unreadable,
  type Variable,
  type Variables,
} from '../variables.js';
import { fromEntries } from './binary.js';

export const OCTAVE_START = /^[#%] name: .*\s+[#%] type: /m;
const KEYWORD = /^\s*[#%] (\w+): ?(.*)$/;

class Reader {
  private readonly lines: Iterator<Line, undefined>;
  private line: Line | undefined;

  constructor(
    private readonly bytes: Buffer,
    readonly budget: Budget,
  ) {
    this.lines = textLines(bytes);
    this.line = this.lines.next().value;
  }

  /** The next line, whatever it holds. */
  raw(): Line {
    const { line } = this;
    if (!line) throw damaged('it ends within a variable');
    this.line = this.lines.next().value;
    return line;
  }

  /** The next line that is neither empty nor a comment. */
  peek(): Line | undefined {
    const isComment = (text: string) => /^\s*([#%]|$)/.test(text) && !KEYWORD.test(text);
    while (this.line && isComment(this.line.text)) this.raw();
    return this.line;
  }

  optional(key: string): string | undefined {
    const [, found, value] = KEYWORD.exec(this.peek()?.text ?? '') ?? [];
    if (found !== key) return undefined;
    this.raw();
    return value.trim();
  }

  keyword(key: string): string {
    const value = this.optional(key);
    if (value !== undefined) return value;
    const { number, text } = this.raw();
    throw damaged(`line ${number} has ${describe(text)} where "# ${key}:" must be`);
  }

  count(key: string): number {
    return checkShape([Number(this.keyword(key))]);
  }

  /** `byRows` tells whether numbers that follow are listed row by row. */
  shape(): { shape: number[]; byRows: boolean } {
    const rank = this.optional('ndims');
    const shape = rank
      ? Array.from(this.numbers(checkShape([Number(rank)])))
      : [this.count('rows'), this.count('columns')];
    checkShape(shape);
    return { shape, byRows: !rank };
  }

  /** A complex number, written as (re,im), counts as two. */
  numbers(count: number): Float64Array {
    if (count > this.bytes.length) throw damaged(`${this.bytes.length} bytes cannot hold ${count} numbers`);
    const values = this.budget.doubles(count);
    for (let k = 0; k < count;) {
      this.peek();
      const line = this.raw();
      if (KEYWORD.test(line.text))
        throw damaged(`${count - k} numbers are missing before line ${line.number}`);
      const words = wordsOf(line.text.replace(/\(([^\s,(]+),([^\s,)]+)\)/g, '$1 $2'));
      if (k + words.length > count) throw badFile(`line ${line.number} has more numbers than its variable`);
      for (const word of words) values[k++] = requireNumber(word, line);
    }
    return values;
  }
}

/** Column `j` of a list of records that have `width` numbers each. */
const column = (records: Float64Array, width: number, j: number) =>
  new Float64Array(records.length / width).map((_, k) => records[k * width + j]);

function readDense(reader: Reader, { shape, byRows }: ReturnType<Reader['shape']>, width: number): Variable {
  const [count, [rows, cols]] = [checkShape(shape), shape];
  const records = reader.numbers(width * count);
  const place = (k: number) => (byRows ? (k % rows) * cols + Math.floor(k / rows) : k);
  const part = (j: number) => reader.budget.doubles(count).map((_, k) => records[width * place(k) + j]);
  return numericArray(shape, part(0), width === 2 ? part(1) : undefined);
}

type Places = Parameters<typeof fromEntries>[0];

function fromRecords(reader: Reader, places: Omit<Places, 'values'>, parts: Float64Array[]): Variable {
  const [re, im] = parts.map((values) => fromEntries({ ...places, values }, reader.budget));
  return sparseVariable(re, im);
}

function readSparse(reader: Reader, width: number): Variable {
  const [count, rows, cols] = ['nnz', 'rows', 'columns'].map((key) => reader.count(key));
  const records = reader.numbers((2 + width) * count);
  const [i, j, ...parts] = Array.from({ length: 2 + width }, (_, k) => column(records, 2 + width, k));
  const [rowIndices, columnIndices] = [i, j].map((indices) => indices.map((index) => index - 1));
  return fromRecords(reader, { rows, cols, rowIndices, columnIndices }, parts);
}

/** Octave makes these of eye, diag and lu. */
function readPattern(reader: Reader, type: string, width: number): Variable {
  const isDiagonal = type.endsWith('diagonal matrix');
  const rows = reader.count(isDiagonal ? 'rows' : 'size');
  const cols = isDiagonal ? reader.count('columns') : rows;
  const byColumns = isDiagonal || reader.keyword('orient') === 'c';
  const records = reader.numbers(width * Math.min(rows, cols));
  const stored = Array.from({ length: width }, (_, k) => column(records, width, k));
  const plain = stored[0].map((_, k) => k);
  const moved = isDiagonal ? plain : records.map((index) => index - 1);
  const [rowIndices, columnIndices] = byColumns ? [moved, plain] : [plain, moved];
  return fromRecords(
    reader,
    { rows, cols, rowIndices, columnIndices },
    isDiagonal ? stored : [plain.map(() => 1)],
  );
}

function readRange(reader: Reader): Variable {
  const [base, limit, step] = reader.numbers(3);
  const count =
    step === 0 ? limit : Math.max(0, Math.floor(((limit - base) / step) * (1 + 3 * Number.EPSILON)) + 1);
  if (!(count < 2 ** 24)) return unreadable('a very long range');
  return numericArray(
    [1, count],
    reader.budget.doubles(checkShape([count])).map((_, k) => base + k * step),
  );
}

function readText(reader: Reader): Variable {
  function characters(length: number): string {
    let { text } = reader.raw();
    // The length counts bytes, and a string may hold line breaks.
    for (let used = Buffer.byteLength(text); used < length;) {
      const more = `\n${reader.raw().text}`;
      [text, used] = [text + more, used + Buffer.byteLength(more)];
    }
    return text;
  }
  const elements = reader.optional('elements');
  if (elements === undefined) {
    const count = checkShape(reader.shape().shape);
    return count > 0 && characters(count)
      ? unreadable('text with more than two indices')
      : { kind: 'text', lines: [] };
  }
  const length = checkShape([Number(elements)]);
  reader.budget.takeValues(length);
  return { kind: 'text', lines: Array.from({ length }, () => characters(reader.count('length'))) };
}

function readVariables(reader: Reader, length: number, depth: number): [string, Variable][] {
  reader.budget.takeValues(length);
  return Array.from({ length }, () => [reader.keyword('name'), readValue(reader, depth + 1)]);
}

/** Except in a scalar struct, each field is a cell with one item for each struct. */
function readStructs(reader: Reader, type: string, depth: number): Variable {
  const className = type === 'class' ? reader.keyword('classname') : undefined;
  if (/[#%] ndims:/.test(reader.peek()?.text ?? '')) reader.shape();
  const fields = readVariables(reader, reader.count('length'), depth);
  const first = fields[0]?.[1];
  if (type === 'scalar struct' || first?.kind !== 'cell')
    return { kind: 'struct', fields: new Map(fields), className };
  const columns = fields.map(([name, cell]) => {
    if (cell.kind === 'cell' && cell.items.length === first.items.length) return [name, cell.items] as const;
    throw damaged('the fields of a struct array differ in length');
  });
  const item = (k: number) => new Map(columns.map(([name, items]) => [name, items[k]]));
  return structArray(
    first.shape,
    first.items.map((_, k) => ({ kind: 'struct', fields: item(k), className })),
  );
}

/** An anonymous function is followed by the variables that it captures. */
function skipHandle(reader: Reader, depth: number): Variable {
  while (KEYWORD.test(reader.peek()?.text ?? '')) reader.raw();
  if (reader.raw().text.startsWith('@<anonymous>')) reader.raw();
  readVariables(reader, checkShape([Number(reader.optional('length') ?? 0)]), depth);
  return unreadable('a function handle');
}

function readValue(reader: Reader, depth: number): Variable {
  checkDepth(depth);
  const type = reader.keyword('type').replace(/^global /, '');
  const width = type.includes('complex') ? 2 : 1;
  if (/^(bool|(float |u?int\d+ )?(complex )?scalar)$/.test(type))
    return readDense(reader, { shape: [1, 1], byRows: false }, width);
  if (/^(null_|bool |float |u?int\d+ )?(complex )?matrix$/.test(type))
    return readDense(reader, reader.shape(), width);
  if (/^sparse (bool |complex )?matrix$/.test(type)) return readSparse(reader, width);
  if (/^(permutation|(float )?(complex )?diagonal) matrix$/.test(type))
    return readPattern(reader, type, width);
  if (/^(double_)?range$/.test(type)) return readRange(reader);
  if (/^(null_)?(sq_)?string$/.test(type)) return readText(reader);
  if (['struct', 'scalar struct', 'class'].includes(type)) return readStructs(reader, type, depth);
  if (type === 'function handle') return skipHandle(reader, depth);
  if (type === 'lazy_index') return readVariables(reader, 1, depth)[0][1];
  if (type !== 'cell')
    throw badFile(
      `it has a variable of the Octave type ${describe(type)}. Save only the model: save model.txt A B C`,
    );
  const { shape } = reader.shape();
  return {
    kind: 'cell',
    shape,
    items: readVariables(reader, checkShape(shape), depth).map(([, item]) => item),
  };
}

export function parseOctaveText(bytes: Buffer, budget: Budget): Variables {
  const reader = new Reader(bytes, budget);
  const variables = new Map<string, Variable>();
  // Comments above the first variable may look like keywords.
  while (reader.peek() && !/^\s*[#%] name:/.test(reader.peek()?.text ?? '')) reader.raw();
  while (reader.peek()) variables.set(...readVariables(reader, 1, 0)[0]);
  return variables;
}
