// Results go to standard output, warnings to standard error.
import type { Warning } from '../../lib/errors.js';
import { inFlags } from './flags.js';
import { clearProgress } from './progress-bar.js';

export function printWarning(warning: Warning): void {
  clearProgress();
  process.stderr.write(`Warning: ${inFlags(warning)} (${warning.code})\n`);
}

export function formatNumber(value: number, digits = 5): string {
  const size = Math.abs(value);
  if (size === 0 || !Number.isFinite(size)) return `${value}`;
  return size < 1e-2 || size >= 1e5
    ? value.toExponential(digits - 1)
    : `${Number(value.toPrecision(digits))}`;
}

/** Labels and values in two columns. A line without a value is left out. */
export function formatFacts(
  facts: readonly (readonly [string, string | number | null | undefined | false])[],
): string {
  const present = facts.filter(([, value]) => value !== null && value !== undefined && value !== false);
  const width = Math.max(...present.map(([label]) => label.length)) + 2;
  return present.map(([label, value]) => `${label.padEnd(width)}${value}`).join('\n');
}

/** Prints `result` as JSON, where a number that is not finite is `null`, or else what `describe` makes of it. */
export function printResult<Result extends { readonly warnings?: readonly Warning[] }>(
  result: Result,
  json: boolean | undefined,
  describe: (result: Result) => string,
): void {
  clearProgress();
  result.warnings?.forEach(printWarning);
  function plain(this: object, key: string, value: unknown) {
    if (key === 'message') return inFlags(this as Warning);
    return value instanceof Float64Array ? [...value] : value;
  }
  process.stdout.write(`${json ? JSON.stringify(result, plain) : describe(result)}\n`);
}
