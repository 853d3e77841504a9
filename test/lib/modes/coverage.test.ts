import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { declared } from './sweep.js';

it('sweeps every SLICOT routine', () => {
  const folder = new URL('.', import.meta.url);
  const swept = readdirSync(folder)
    .flatMap((file) => [...readFileSync(new URL(file, folder), 'utf8').matchAll(/^sweep\('([\w ]+)'/gm)])
    .flatMap(([, names]) => names.split(' '));
  expect(swept.sort()).toEqual(declared.map(({ name }) => name).sort());
});
