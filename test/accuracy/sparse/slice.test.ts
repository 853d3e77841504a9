import { expect, test } from 'vitest';
import { judgeSparse } from './checks.js';

// Every kind, index and time domain. `npm run accuracy:sparse` runs all seeds, at their own sizes.
test.each([1, 16, 24, 25, 13, 35, 37, 40])('the sparse system %i gets the known answers', (seed) => {
  const answers = judgeSparse(seed, 200);
  expect(answers.map(({ verdict, about }) => verdict === 'right' || about)).toEqual(answers.map(() => true));
});
