import { expect, test } from 'vitest';
import { families } from './families/index.js';
import { judge } from './judge.js';

// The first seeds of a family hold each of its kinds. `npm run accuracy` runs them all.
test.each(Object.keys(families))(
  'the first cases of the family %s get the known answers',
  (family) => {
    const answers = Array.from({ length: families[family].slice }, (_, seed) => judge(family, seed)).flat();
    const isAllowed = ({ verdict, isWellConditioned }) =>
      verdict.startsWith('right') || (!isWellConditioned && verdict !== 'wrong in silence');
    expect(answers.length).toBeGreaterThan(8 * families[family].slice);
    expect(answers.filter((answer) => !isAllowed(answer))).toEqual([]);
  },
  120_000,
);
