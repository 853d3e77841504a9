// The report as one HTML page, without scripts and without anything to fetch.
import { nativeInfo, packageVersion } from '../../lib/environment.js';
import { statesOf } from '../analysis/frequency/compare.js';
import { checkOptions, checkType } from '../arguments/checks.js';
import type { OnProgress } from '../arguments/progress.js';
import { readPath, writeAtomically } from '../io/files.js';
import type { Reduction } from '../reduction/result.js';
import type { System } from '../systems/any-system.js';
import { escapeText, shortNumber } from './chart.js';
import { reportPlots, type ReportPlot } from './plots.js';

export interface ReportOptions {
  readonly title?: string | undefined;
  /** The command or code that made the reduction, shown as it is. */
  readonly command?: string | undefined;
  readonly onProgress?: OnProgress | undefined;
}

const OVERVIEW_PLOTS = 5;
const STYLE = `
body { margin: 0 auto; padding: 16px; max-width: 1320px; font: 15px/1.45 system-ui, sans-serif; color: #222; background: white; overflow-wrap: anywhere }
h1 { font-size: 1.5em; margin: 0 0 12px } h2 { font-size: 1.2em; margin: 24px 0 8px } h3 { font-size: 1em; margin: 0 }
dl { display: grid; gap: 8px; margin: 0; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)) }
dl div, pre { background: #f2f5f8; border-radius: 6px; padding: 8px 12px } pre { white-space: pre-wrap }
dt, figcaption, footer { font-size: 0.85em; color: #555 } dd { margin: 0; font-weight: 600 }
.warnings { background: #fff4e0; border-left: 4px solid #e69f00; padding: 8px 8px 8px 28px }
.plots { display: grid; gap: 20px 24px; margin-top: 20px; grid-template-columns: repeat(auto-fill, minmax(min(380px, 100%), 1fr)) }
figure { margin: 0; break-inside: avoid } figure svg { width: 100%; height: auto } a { color: #0072b2; white-space: nowrap }`;

function factsOf(original: System, reduction: Reduction<System>): string {
  const { errorBound, errorBoundKind, measuredError, errorMeasure, stable, unstableOrder } = reduction;
  const measure = errorMeasure === 'absolute' ? '' : ` (${errorMeasure})`;
  const promises = Object.entries(reduction.verified).filter(([, holds]) => holds !== null);
  const size = original.kind === 'second-order' ? original.coordinates : statesOf(original);
  const facts = {
    Order: `${size > 0 ? `${size} → ` : ''}${reduction.order}`,
    'Inputs, outputs': `${original.inputs}, ${original.outputs}`,
    Method: reduction.method,
    [`Error bound${measure}`]: errorBound === null ? 'none' : `${shortNumber(errorBound)}, ${errorBoundKind}`,
    [`Measured error${measure}`]: measuredError === null ? 'not measured' : shortNumber(measuredError),
    Stable:
      stable === null
        ? 'unknown'
        : stable
          ? 'yes'
          : `no${unstableOrder > 0 ? `, ${unstableOrder} unstable poles` : ''}`,
    Verified: promises.map(([name, holds]) => (holds ? name : `${name} FAILED`)).join(', ') || 'nothing',
  };
  return Object.entries(facts)
    .map(([label, value]) => `<div><dt>${escapeText(label)}</dt><dd>${escapeText(value)}</dd></div>`)
    .join('');
}

function figureOf({ name, title, caption, svg }: ReportPlot): string {
  const link =
    svg &&
    ` <a download="${name}.svg" href="data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}">Save as SVG</a>`;
  return `<figure id="${name}"><h3>${escapeText(title)}</h3>${svg ?? ''}<figcaption>${escapeText(caption)}${link ?? ''}</figcaption></figure>`;
}

const listOf = (kind: string, items: readonly string[]) =>
  items.length > 0
    ? `<ul class="${kind}">${items.map((item) => `<li>${escapeText(item)}</li>`).join('')}</ul>`
    : '';

/**
 * A page with the evidence for a reduction, its warnings, the plots of `reportPlots`, and the versions that made it.
 * @throws as `reportPlots`.
 */
export function renderReport(
  original: System,
  reduction: Reduction<System>,
  options: ReportOptions = {},
): string {
  checkOptions('The report', options, ['title', 'command', 'onProgress']);
  const { title = 'Model order reduction', command, onProgress } = options;
  checkType('title', title, 'string');
  checkType('command', command, 'string');
  const figures = reportPlots(original, reduction, { onProgress }).map(figureOf);
  const [shown, channels] = [(figures.length - OVERVIEW_PLOTS) / 2, original.inputs * original.outputs];
  const { versions, blasKernel, threads } = nativeInfo();
  const software = { 'descriptor-systems': packageVersion(), node: process.versions.node, ...versions };
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escapeText(title)}</title>
<style>${STYLE}</style>
<h1>${escapeText(title)}</h1>
<dl>${factsOf(original, reduction)}</dl>
${listOf(
  'warnings',
  reduction.warnings.map(({ code, message }) => `${message} (${code})`),
)}
${listOf('notes', reduction.notes)}
<div class="plots">${figures.slice(0, OVERVIEW_PLOTS).join('\n')}</div>
<h2>${shown < channels ? `The ${shown} strongest of ${channels} channels` : 'Channels'}</h2>
<div class="plots">${figures.slice(OVERVIEW_PLOTS).join('\n')}</div>
<h2>To reproduce</h2>
${command === undefined ? '' : `<pre>${escapeText(command)}</pre>`}
<footer>${escapeText(
    Object.entries(software)
      .map((entry) => entry.join(' '))
      .join(', '),
  )}; ${escapeText(blasKernel)} kernels, ${threads} threads</footer>
</html>
`;
}

/** Writes `renderReport` to a file, atomically. @throws FILE_ACCESS */
export async function writeReport(
  target: string | URL,
  original: System,
  reduction: Reduction<System>,
  options: ReportOptions = {},
): Promise<void> {
  await writeAtomically(readPath('target', target), renderReport(original, reduction, options));
}
