import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { judge, loadTables, passes } from './sweep.js';

const tables = await loadTables();
const { exports } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

describe.each([...new Set(tables.map(({ entry }) => entry))])('%s', (entry) => {
  const own = tables.filter((table) => table.entry === entry);
  const rows = own.flatMap((table) => table.rows);

  test('each function has a row, or a reason to have none', async () => {
    const source = exports[entry].default.replace('./dist', '../..');
    const functions = Object.entries(await import(source)).filter(([, value]) => typeof value === 'function');
    const covered = new Set(rows.flatMap(({ name }) => name.split(':')[0].split(', ')));
    const exempt = own.flatMap(({ exempt = {} }) =>
      Object.values(exempt).flatMap((names) => names.split(' ')),
    );
    expect([...covered, ...exempt].sort()).toEqual(functions.map(([name]) => name).sort());
  });

  for (const row of rows)
    test(`${row.name} does not depend on the units`, () => {
      const results = Array.from({ length: row.cases ?? 2 }, (_, seed) => judge(row, seed, true)).flat();
      expect(results.filter((result) => !passes(result))).toEqual([]);
    });
});
