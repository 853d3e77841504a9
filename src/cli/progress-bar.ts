// One line of progress on standard error, if that is a terminal.
import { writeSync } from 'node:fs';
import type { Progress } from '../arguments/progress.js';

const WIDTH = 20;
const ERASE_LINE = '\r\x1b[K';
let shown = '';

export function progressLine({ stage, fraction }: Progress, columns: number): string {
  const done = Math.min(1, Math.max(0, fraction ?? 0));
  const bar =
    fraction === undefined
      ? ''
      : ` [${'#'.repeat(Math.round(WIDTH * done)).padEnd(WIDTH, '.')}] ${Math.round(100 * done)}%`;
  return `${stage}${bar}`.slice(0, columns - 1);
}

function draw(line: string): void {
  // The computation holds the event loop, so the write must not wait for it.
  if (line !== shown) writeSync(process.stderr.fd, ERASE_LINE + line);
  shown = line;
}

export function showProgress(progress: Progress): void {
  if (process.stderr.isTTY) draw(progressLine(progress, process.stderr.columns || 80));
}

export function clearProgress(): void {
  draw('');
}
