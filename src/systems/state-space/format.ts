// How systems print in the REPL.
import { toRows } from '../../linalg/input.js';
import { countNonzeros } from '../../linalg/sparse.js';
import type { Matrix } from '../../linalg/types.js';

const MAX_PRINTED_SIDE = 8;

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function describeTime(sampleTime: number): string {
  if (sampleTime === 0) return 'continuous time';
  return `discrete time (sample time ${sampleTime < 0 ? 'unspecified' : `${sampleTime} s`})`;
}

export function formatNames({
  inputNames,
  outputNames,
}: Partial<Record<'inputNames' | 'outputNames', readonly string[]>>): string[] {
  return Object.entries({ inputs: inputNames, outputs: outputNames }).flatMap(([title, names]) =>
    names ? [`  ${title}: ${names.join(', ')}`] : [],
  );
}

export function formatMatrix(name: string, a: Matrix): string {
  if (a.rows * a.cols === 0 || Math.max(a.rows, a.cols) > MAX_PRINTED_SIDE)
    return `  ${name}: ${a.rows} x ${a.cols}${a.kind === 'sparse' ? `, sparse, ${counted(countNonzeros(a), 'nonzero')}` : ''}`;
  const cells = toRows(a).map((row) => row.map((value) => String(Number(value.toPrecision(5)))));
  const width = Math.max(...cells.flat().map((cell) => cell.length));
  const lines = cells.map((row) => row.map((cell) => cell.padStart(width)).join('  '));
  return `  ${name} = ${lines.join(`\n${' '.repeat(name.length + 5)}`)}`;
}
