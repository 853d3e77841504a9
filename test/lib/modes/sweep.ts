// Runs a check over the options that a routine declares, so that a new letter cannot go untested.
import { expect, it } from 'vitest';
import { readModules } from '../../../scripts/bindings/modules.js';
import { seededRandom, type Random } from '../../../src/linalg/random.js';
import * as slicot from '../../../src/routines/slicot.js';
import { combinations } from '../algebra.js';

export const declared = readModules().get('slicot')!;

// With a seed, every combination runs at every small size.
const seed = Number(process.env.DSYS_SWEEP_SEED ?? 0);

/** States, inputs and outputs. LAPACK works in blocks of 32, from order 128. */
const [general, large] = [
  [7, 3, 2],
  [132, 35, 34],
];
const edges = [
  [0, 0, 0],
  [0, 2, 1],
  [1, 1, 1],
  [1, 2, 3],
  [2, 1, 1],
  [5, 0, 2],
  [5, 2, 0],
  [6, 1, 3],
];

export interface Case {
  readonly name: string;
  readonly options: Record<string, string>;
  readonly n: number;
  readonly m: number;
  readonly p: number;
  readonly random: Random;
  /** The routine, with the options of this case. */
  run(args: object);
}

export const oneOf = (random: Random, items) => items[Math.floor(random.uniform() * items.length)];

/** At least `count` combinations, among which each letter of each option occurs. */
function covering(letters: Record<string, string>, count: number, random: Random) {
  const all = combinations(letters);
  if (all.length <= count) return all;
  const entries = Object.entries(letters).map(
    ([key, text]) => [key, text, oneOf(random, [0, 1, 2, 3])] as const,
  );
  const length = Math.max(...entries.map(([, text]) => text.length));
  const each = Array.from({ length }, (_, k) =>
    Object.fromEntries(entries.map(([key, text, start]) => [key, text[(start + k) % text.length]])),
  );
  return [...each, ...Array.from({ length: Math.max(0, count - length) }, () => oneOf(random, all))];
}

export function sweep(names: string, check: (given: Case) => void) {
  it.each(names.split(' '))('%s', (name) => {
    const options = declared.find((routine) => routine.name === name)!.parameters;
    const letters = Object.fromEntries(
      options.filter(({ kind }) => kind === 'option').map(({ name, choices }) => [name, choices.join('')]),
    );
    const random = seededRandom(seed + 1);
    const plan = [
      [general, Infinity],
      ...edges.map((size) => [size, seed ? Infinity : 16]),
      [large, seed ? 8 : 1],
    ];
    const failures = [];
    for (const [[n, m, p], count] of plan)
      for (const options of covering(letters, count, random))
        try {
          check({ name, options, n, m, p, random, run: (args) => slicot[name]({ ...options, ...args }) });
        } catch (error) {
          const place = error.stack.match(/\w+\.test\.ts:\d+/)?.[0];
          failures.push(`${[n, m, p]} ${Object.entries(options).join(' ')}: ${error.message} (${place})`);
        }
    expect(
      failures.length,
      failures.filter((_, k) => k % Math.ceil(failures.length / 12) === 0).join('\n'),
    ).toBe(0);
  });
}
