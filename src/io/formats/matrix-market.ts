// Matrix Market files. See Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats: Initial Design".
import { describe } from '../../arguments/checks.js';
import { badFile, checkShape, damaged, type Budget } from '../limits.js';
import { requireNumber, textLines, wordsOf, type Line } from '../text.js';
import { numericArray, sparseVariable, type Variable } from '../variables.js';
import { fromEntries } from './binary.js';

export const MATRIX_MARKET_BANNER = /^\s*%%?\s*MatrixMarket/i;

/** The numbers in an entry's value. */
const fields = new Map([
  ['real', 1],
  ['double', 1],
  ['integer', 1],
  ['unsigned-integer', 1],
  ['complex', 2],
  ['pattern', 0],
]);

/** The factors that turn the real and imaginary part of an entry into those of its mirror image. */
const symmetries = new Map([
  ['general', []],
  ['symmetric', [1, 1]],
  ['skew-symmetric', [-1, -1]],
  ['hermitian', [1, -1]],
]);

interface Layout {
  readonly rows: number;
  readonly cols: number;
  readonly count: number;
  readonly width: number;
  readonly mirror: readonly number[];
}

function readBanner({ text }: Line) {
  const [object, format, field, symmetry = 'general'] = wordsOf(
    text.replace(MATRIX_MARKET_BANNER, '').toLowerCase(),
  );
  const [width, mirror] = [fields.get(field), symmetries.get(symmetry)];
  const known =
    ['matrix', 'vector'].includes(object) && (format === 'coordinate' || (format === 'array' && width));
  if (!known || width === undefined || !mirror)
    throw badFile(
      `its first line names no known kind of Matrix Market file: ${describe(text.replace(MATRIX_MARKET_BANNER, '').trim())}`,
    );
  return { isVector: object === 'vector', isSparse: format === 'coordinate', width, mirror };
}

class DataLines {
  line: Line = { number: 0, text: '' };

  constructor(private readonly lines: Iterator<Line, undefined>) {}

  advance(): boolean {
    for (let line; (line = this.lines.next().value);) {
      this.line = line;
      if (!/^\s*([%#]|$)/.test(line.text)) return true;
    }
    return false;
  }

  numbers(count: number, what: string): number[] {
    if (!this.advance()) throw damaged(`it ends after line ${this.line.number}, before ${what}`);
    const numbers = wordsOf(this.line.text).map((word) => requireNumber(word, this.line));
    if (numbers.length !== count)
      throw badFile(`line ${this.line.number} has ${numbers.length} numbers, but must have ${count}`);
    return numbers;
  }
}

function readCoordinates(data: DataLines, layout: Layout, isVector: boolean, budget: Budget): Variable {
  const { rows, cols, count, width, mirror } = layout;
  const room = mirror.length ? 2 * count : count;
  const [rowIndices, columnIndices, ...parts] = Array.from({ length: 2 + Math.max(1, width) }, () =>
    budget.doubles(room),
  );
  const triangles = new Set<boolean>();
  const what = `all ${count} entries are given`;
  let used = 0;
  for (let k = 0; k < count; k++) {
    const numbers = data.numbers(width + (isVector ? 1 : 2), what);
    if (isVector) numbers.splice(1, 0, 1);
    const [i, j] = numbers;
    if (!(Number.isInteger(i) && Number.isInteger(j) && i >= 1 && j >= 1 && i <= rows && j <= cols))
      throw badFile(
        `line ${data.line.number} has the place (${i}, ${j}), but the matrix is ${rows} x ${cols} and indices count from 1`,
      );
    for (let p = 0; p < parts.length; p++) parts[p][used] = numbers[2 + p] ?? 1;
    rowIndices[used] = i - 1;
    columnIndices[used++] = j - 1;
    if (mirror.length === 0 || i === j) continue;
    if (triangles.add(i > j).size > 1)
      throw badFile(
        `it declares a symmetry, but has entries on both sides of the diagonal (line ${data.line.number}). Declare it "general", or keep one triangle`,
      );
    for (let p = 0; p < parts.length; p++) parts[p][used] = mirror[p] * parts[p][used - 1];
    rowIndices[used] = j - 1;
    columnIndices[used++] = i - 1;
  }
  const places = {
    rows,
    cols,
    rowIndices: rowIndices.subarray(0, used),
    columnIndices: columnIndices.subarray(0, used),
  };
  const [re, im] = parts.map((values) =>
    fromEntries({ ...places, values: values.subarray(0, used) }, budget),
  );
  return sparseVariable(re, im);
}

function readArray(data: DataLines, { rows, cols, count, width, mirror }: Layout, budget: Budget): Variable {
  const parts = Array.from({ length: width }, () => budget.doubles(rows * cols));
  const what = `all ${count} entries are given`;
  for (let j = 0; j < cols && rows > 0; j++)
    for (let i = mirror.length ? j + Number(mirror[0] < 0) : 0; i < rows; i++)
      data.numbers(width, what).forEach((value, p) => {
        if (mirror.length) parts[p][j + i * rows] = mirror[p] * value;
        parts[p][i + j * rows] = value;
      });
  return numericArray([rows, cols], parts[0], parts[1]);
}

export function parseMatrixMarket(bytes: Buffer, budget: Budget): Variable {
  const lines = textLines(bytes);
  let banner = lines.next().value as Line;
  while (banner.text.trim() === '') banner = lines.next().value as Line;
  const { isVector, isSparse, width, mirror } = readBanner(banner);
  const data = new DataLines(lines);
  const sizes = data.numbers((isVector ? 1 : 2) + Number(isSparse), 'the size of the matrix');
  if (isVector) sizes.splice(1, 0, 1);
  const [rows, cols] = sizes;
  const entries = checkShape([rows, cols]);
  if (mirror.length && rows !== cols) throw badFile(`it declares a symmetry, but is ${rows} x ${cols}`);
  const count = sizes[2] ?? (mirror.length ? (rows * (rows + mirror[0])) / 2 : entries);
  if (!(Number.isInteger(count) && count >= 0 && 2 * count <= bytes.length))
    throw damaged(`${bytes.length} bytes cannot hold the ${count} entries that it declares`);
  const layout = { rows, cols, count, width, mirror };
  const matrix = isSparse ? readCoordinates(data, layout, isVector, budget) : readArray(data, layout, budget);
  if (data.advance())
    throw badFile(`line ${data.line.number} follows the last of the ${count} entries that it declares`);
  return matrix;
}
