import { reduce } from '../../../src/index.js';
import { renderReport, reportPlots } from '../../../src/report/index.js';
import { rowOn } from '../makes.js';
import type { Table } from '../sweep.js';

/** Whether a curve of the chart reaches over a good part of it both ways, as it does only on axes that fit. */
function isSpread(svg: string): boolean {
  const dots = Array.from(svg.matchAll(/<circle cx="([^"]+)" cy="([^"]+)"/g), ([, x, y]) => `${x},${y}`).join(
    'L',
  );
  const lines = Array.from(svg.matchAll(/ d="M([^"]{200,})"/g), ([, path]) => path);
  return [dots, ...lines].some((path) => {
    const points = path.split(/[LM]/).map((point) => point.split(',').map(Number));
    return [0, 1].every((side) => {
      const places = points.map((point) => point[side]);
      return Math.max(...places) - Math.min(...places) > 10;
    });
  });
}

export const table: Table = {
  entry: './report',
  rows: [
    rowOn(
      'reportPlots',
      'single fraction sampled-fraction single-building roots',
      (G, u) => {
        const H = u.system(G);
        return reportPlots(H, reduce(H, { order: 3 })).map(({ name, caption, svg }) => ({
          ...{ name, caption },
          isDrawn: svg !== null && !/NaN|Infinity/.test(svg) && isSpread(svg),
        }));
      },
      { changes: ['time', 'gain', 'states'], cases: 1 },
    ),
    rowOn(
      'renderReport',
      'single sampled-fraction',
      (G, u) => {
        const H = u.system(G);
        const page = renderReport(H, reduce(H, { order: 3 }));
        return { charts: page.split('<svg').length, isFinite: !/NaN|Infinity|Not drawn/.test(page) };
      },
      { changes: ['gain'], cases: 1 },
    ),
  ],
  exempt: { 'it writes what renderReport gives': 'writeReport' },
};
