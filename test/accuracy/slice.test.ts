import { expect, test } from 'vitest';
import { families } from './families/index.js';
import { judge } from './judge.js';

const isAllowed = ({ verdict, isWellConditioned }) =>
  verdict.startsWith('right') || (!isWellConditioned && verdict !== 'wrong in silence');

test.each([
  ['a weak fast pole behind many slow ones', 'roots', 30],
  ['sections whose gains cancel', 'cascades', 10],
  ['a loop whose gain rises by fifteen decades', 'loops', 1042],
  ['a ring of seven scattered poles', 'quickly sampled', 1073],
  ['a sevenfold pole near 1', 'quickly sampled', 2110],
  ['a narrow low-pass in sections', 'digital filters', 2000],
  ['a level set on which QZ stalls', 'slowly sampled', 1346],
  ['a loop whose poles span seventeen decades', 'loops', 90],
  ['a displaced integrator beside slow zeros', 'quickly sampled', 781],

  ['a stiff modal form', 'modal', 49],
  ['the far zeros of a hold', 'slowly sampled', 180],
  ['Hankel values over eight decades', 'quickly sampled', 51],
  ['a slow resonance that looks like a double integrator', 'quickly sampled', 100],
  ['a double integrator beside slow poles', 'quickly sampled', 137],
  ['a narrow and a wide filter in a sum', 'filter loops', 42],
  ['a lightly damped machine', 'mechanical', 32],
  ['a nodal model of a chip', 'electrical', 4],
])('%s: %s %i gets the known answers', (_, family, seed) => {
  expect(judge(family, seed).filter((answer) => !isAllowed(answer))).toEqual([]);
});

test('a loop that no chain of sections holds keeps its roots, and only its realization is off, with a warning', () => {
  const others = judge('loops', 50026).filter(({ verdict }) => !verdict.startsWith('right'));
  expect(others.map(({ name, verdict }) => [name, verdict])).toEqual([['minimalRealization', 'off, warned']]);
});

// The first seeds of a family hold each of its kinds. `npm run accuracy` runs them all.
test.each(Object.keys(families))(
  'the first cases of the family %s get the known answers',
  (family) => {
    const answers = Array.from({ length: families[family].slice }, (_, seed) => judge(family, seed)).flat();
    expect(answers.length).toBeGreaterThan(8 * families[family].slice);
    expect(answers.filter((answer) => !isAllowed(answer))).toEqual([]);
  },
  120_000,
);
