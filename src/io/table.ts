// Tables of numbers, as spreadsheets and programs export them.
import { describe } from '../arguments/checks.js';
import { dense } from '../linalg/dense.js';
import type { DenseMatrix } from '../linalg/types.js';
import { badFile, Budget } from './limits.js';
import { parseNumber, textLines, wordsOf, type Line } from './text.js';

export interface Table {
  readonly values: DenseMatrix;
  /** For each column, the words above it: from the lines with a cell for each column, or else from such a comment. */
  readonly header: readonly string[] | undefined;
}

type Separator = ';' | '\t' | ',' | ' ';

const COMMENT = /^\s*"?(#|%|!|\/\/)(?!(N\/A|DIV\/0|VALUE|REF|NAME|NUM|NULL|##))/;
const NUMERIC_LINE = /^[\s"',;]*[+\u2212-]?[.,]?\d[\d\s"',;.+\u2212edq-]*$/i;

const NUMERIC_START = /^[\s"]*[+\u2212-]?[.,]?\d/;

function* contentLines(bytes: Uint8Array): Generator<Line> {
  for (const { number, text } of textLines(bytes))
    if (!COMMENT.test(text) && /[^\s,;"]/.test(text) && !/^"?sep=.?"?$/i.test(text))
      yield { number, text: text.replace(/\s(#|%|!|\/\/)\s.*/, '') };
}

function cellsOf(text: string, separator: Separator): string[] {
  let cells = separator === ' ' ? wordsOf(text) : text.split(separator);
  // A separator between quotes belongs to its cell.
  if (text.includes('"'))
    cells = text
      .replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(separator, '\0'))
      .split(separator === ' ' ? /(?<=\S)\s+/ : separator)
      .map((cell) => cell.replaceAll('\0', separator).replaceAll('"', ''));
  cells = cells.map((cell) => cell.trim());
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

function separatorOf(sample: readonly string[]): Separator {
  const rows = sample.map((text) => text.trim().replace(/;$/, ''));
  const unquoted = rows.map((text) => text.replace(/"[^"]*"/g, '0'));
  if (unquoted.some((text) => text.includes(';'))) return ';';
  // "1,5 2,5" has decimal commas, and "1, 5" has not.
  const spaced = unquoted.some((text) => /[^\s,]\s+[^\s,]/.test(text));
  if (!spaced && unquoted.some((text) => text.includes(','))) return ',';
  return rows.some((text) => text.includes('\t')) && !rows.some((text) => /\S +\S/.test(text)) ? '\t' : ' ';
}

/** Watches the decimal marks of a table, since 1,234 and 1.234 may each mean a thousand and more. */
class DecimalMarks {
  private readonly first = new Map<string, string>();
  private commaIsDecimal = false;

  parse(cell: string, line: Line): number | undefined {
    const value = parseNumber(cell.replace(',', '.'));
    const mark = cell.includes(',') ? ',' : cell.includes('.') ? '.' : undefined;
    if (value === undefined || !mark) return value;
    if (!this.first.has(mark)) this.first.set(mark, `${describe(cell)} in line ${line.number}`);
    if (mark === ',') this.commaIsDecimal ||= !/^[+\u2212-]?[1-9]\d{0,2},\d{3}$/.test(cell);
    return value;
  }

  check(separator: Separator): void {
    const [comma, point] = [this.first.get(','), this.first.get('.')];
    const remedy = 'Write the numbers with a decimal point and without thousands separators';
    if (comma && point) throw badFile(`it has both ${comma} and ${point}. ${remedy}`);
    if (comma && !this.commaIsDecimal && separator !== ';')
      throw badFile(`the comma of ${comma} may mark decimals or thousands. ${remedy}`);
  }
}

function sampleOf(bytes: Uint8Array): string[] {
  const sample: string[] = [];
  const mixed: string[] = [];
  for (const { text } of contentLines(bytes)) {
    if (NUMERIC_LINE.test(text) && sample.push(text) === 100) break;
    // Rows that end in words tell the separator by their start.
    if (mixed.length < 100 && NUMERIC_START.test(text)) mixed.push(text.replace(/[,;\t ]"?\p{L}.*/u, ''));
  }
  return sample.length > 0 ? sample : mixed;
}

/**
 * Reads numbers that commas, semicolons, tabs or spaces separate, with decimal points or commas. Comment lines
 * (#, %, !, //), empty lines and lines of words above the numbers are passed over. With `wanted`, only the columns
 * that it picks from the header are read, and the others may hold anything.
 * @throws BAD_FILE, naming the line, for anything that could be read in two ways.
 */
export function parseTable(
  bytes: Uint8Array,
  budget = new Budget(),
  wanted?: (header: readonly string[]) => number[] | undefined,
): Table {
  const separator = separatorOf(sampleOf(bytes));
  const marks = new DecimalMarks();
  const titles: string[] = [];
  let [entries, count, cols, firstLine] = [budget.doubles(1024), 0, 0, 0];
  let [header, picked]: [string[]?, number[]?] = [];
  for (const line of contentLines(bytes)) {
    let cells = cellsOf(line.text.trimEnd().replace(/;$/, ''), separator);
    if (count === 0 && isTitle(cells)) {
      budget.takeValues(1);
      titles.push(line.text);
      continue;
    }
    if (count === 0) {
      const width = Math.max(
        cells.length,
        separator === ' ' ? 0 : cellsOf(titles.at(-1) ?? '', separator).length,
      );
      header =
        headerOf(titles, separator, width) ?? headerOf(commentAbove(bytes, line.number), separator, width);
      picked = header && wanted?.(header);
      [cols, firstLine] = [(picked ?? cells).length, line.number];
    }
    if (picked) cells = picked.map((j) => cells[j] ?? '');
    if (count + cells.length > entries.length) {
      const larger = budget.doubles(2 * (count + cells.length));
      larger.set(entries);
      entries = larger;
    }
    cells.forEach((cell, j) => {
      const value = marks.parse(cell, line);
      if (value === undefined)
        throw badFile(
          `line ${line.number}, column ${(picked?.[j] ?? j) + 1} ${cell ? `has ${describe(cell)}` : 'is empty'} where a number must be`,
        );
      entries[count++] = value;
    });
    if (cells.length !== cols)
      throw badFile(`line ${line.number} has ${cells.length} numbers, but line ${firstLine} has ${cols}`);
  }
  if (count === 0) throw badFile('it holds no rows of numbers');
  marks.check(separator);
  const rows = count / cols;
  const data = budget.doubles(count).map((_, k) => entries[(k % rows) * cols + Math.floor(k / rows)]);
  return { values: dense(rows, cols, data), header: picked?.map((j) => header?.[j] ?? '') ?? header };
}

function commentAbove(bytes: Uint8Array, firstLine: number): string[] {
  let last: string[] = [];
  for (const { number, text } of textLines(bytes)) {
    if (number === firstLine) break;
    if (COMMENT.test(text)) last = [text.replace(COMMENT, '')];
  }
  return last;
}

function headerOf(lines: readonly string[], separator: Separator, cols: number): string[] | undefined {
  // A unit in brackets belongs to the name before it, also where spaces part the columns.
  const joined = (text: string) => (separator === ' ' ? text.replace(/(?<=[^\s)\]]) (?=[([])/g, '') : text);
  const rows = lines.map((text) => cellsOf(joined(text), separator)).filter(({ length }) => length === cols);
  return rows[0]?.map((_, j) => rows.map((cells) => cells[j]).join(' '));
}

/** A line that may be a faulty row of numbers is no title: dropping it would change the matrix in silence. */
function isTitle(cells: readonly string[]): boolean {
  const numeric = cells.map((cell) => /^[+\u2212-]?[.,]?\d/.test(cell) || parseNumber(cell) !== undefined);
  const words = cells.filter((cell, j) => !numeric[j] && /\p{L}/u.test(cell)).length;
  return !numeric[0] && words > 0 && words >= numeric.filter(Boolean).length;
}
