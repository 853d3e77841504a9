import type { Table } from '../sweep.js';

export const table: Table = {
  entry: './report',
  rows: [],
  exempt: { 'they lay out and write what reportPlots draws': 'renderReport writeReport reportPlots' },
};
