// Runs a row in its own units and in others, and judges the answers.
import { readdirSync } from 'node:fs';
import { DsysError } from '../../src/index.js';
import { seededRandom, type Random } from '../../src/linalg/random.js';
import { difference } from './answers.js';
import { NotPosed, ordinaryChanges, Units, type Change } from './units.js';

export interface Row {
  /** The exported function, then perhaps a colon and what the row is about. Several functions are joined by ', '. */
  readonly name: string;
  /**
   * Draws its inputs from `random`, puts them into `units`, calls the function, and returns the answer back in the first
   * units (see answers.ts). `seed` counts from 0, for going through a list of cases.
   */
  run(units: Units, random: Random, seed: number): unknown;
  /** What the case of this seed is, for the report of a failure. */
  about?(seed: number): string;
  /** The changes under which the mathematics fixes the answer; by default all. */
  readonly changes?: readonly Change[];
  /** Of the relative difference; by default 1e-8. */
  readonly tolerance?: number;
  /** How many seeds the quick slice runs; by default 2. */
  readonly cases?: number;
}

export interface Table {
  /** As in the exports of package.json. */
  readonly entry: string;
  readonly rows: readonly Row[];
  /** The functions without a row: by reason, their names with spaces between. */
  readonly exempt?: Readonly<Record<string, string>>;
}

export const verdicts = ['right', 'right, warned', 'out of range', 'off, warned', 'refused', 'raw', 'wrong'];
export const passes = ({ verdict }) => verdicts.indexOf(verdict) < 3;

/** Every file of ./tables exports a `table`. An entry point may have several. */
export async function loadTables(): Promise<Table[]> {
  const files = readdirSync(new URL('tables', import.meta.url)).sort();
  return Promise.all(files.map(async (file) => (await import(`./tables/${file.slice(0, -3)}.ts`)).table));
}

const outermost = [{ gain: 1e300 }, { gain: 1e-300 }, { time: 1e100 }, { time: 1e-100 }];
const farOut = [{ gain: 1e150 }, { gain: 1e-150 }, { time: 1e30 }, { time: 1e-30 }];

/** Each change alone, all at once, and the ends of the range. A quick run takes all at once, and the outermost ends. */
function trials({ changes = ordinaryChanges }: Row, seed: number, isQuick: boolean) {
  const sets = [...(isQuick || changes.length === 1 ? [] : changes.map((change) => [change])), changes];
  return [
    ...sets.map((set) => ({ label: set.join('+'), units: new Units(seed, set), extreme: false })),
    ...(isQuick ? outermost : [...outermost, ...farOut]).flatMap((given) => {
      const [[change, factor]] = Object.entries(given) as [Change, number][];
      if (!changes.includes(change)) return [];
      return [{ label: `${change} ${factor}`, units: new Units(seed, [], given), extreme: true }];
    }),
  ];
}

/** The addon starts its messages with the routine's name. */
const isRaw = (error) =>
  !(error instanceof DsysError) ||
  /\b([a-z]{2}\d\d[a-z]{2}|[dz][a-z0-9]{3,6}): |^[a-z]\w+: /.test(error.message);

function attempt(row: Row, units: Units, seed: number) {
  try {
    return { answer: row.run(units, seededRandom(seed + 1), seed) };
  } catch (error) {
    return { error };
  }
}

const codesOf = (answer): string[] => answer?.warnings?.map(({ code }) => code) ?? [];

export function judge(
  row: Row,
  seed: number,
  isQuick = false,
): { verdict: string; about: string; error: number }[] {
  const said = (verdict: string, label: string, detail: string, error = 0) => ({
    verdict,
    about: `${row.name} [${[`seed ${seed}`, row.about?.(seed) ?? [], label].flat().join(', ')}] ${detail}`,
    error,
  });
  const failed = (label: string, error, extreme: boolean) => {
    const outOfRange = extreme && ['OVERFLOW', 'NOT_FINITE'].includes(error.code);
    const verdict = isRaw(error) ? 'raw' : outOfRange ? 'out of range' : 'refused';
    return said(
      verdict,
      label,
      error.code ? `${error.code} ${error.message}` : error.stack.split(/\n\s*/, 3).join(' '),
    );
  };
  const first = attempt(row, new Units(seed, []), seed);
  if (first.error) return [failed('first units', first.error, false)];
  return trials(row, seed, isQuick).flatMap(({ label, units, extreme }) => {
    const other = attempt(row, units, seed);
    if (other.error instanceof NotPosed) return [];
    if (other.error) return failed(label, other.error, extreme);
    const { error, where } = difference(other.answer, first.answer);
    const news = codesOf(other.answer).filter((code) => !codesOf(first.answer).includes(code));
    if (error <= (row.tolerance ?? 1e-8))
      return said(news.length > 0 ? 'right, warned' : 'right', label, news.join(' '), error);
    const verdict = news.length > 0 ? 'off, warned' : 'wrong';
    return said(verdict, label, `${news.join(' ')} by ${error.toExponential(1)} at ${where}`, error);
  });
}
