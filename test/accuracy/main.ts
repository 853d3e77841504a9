// npm run accuracy -- [FAMILY] [SHARE] [FIRST_SEED] [QUESTION]. The first and the last are patterns; a share above 1 is a count.
import { families } from './families/index.js';
import { judge, verdicts } from './judge.js';

const [pattern = '.', share = '1', first = '0', question = '.'] = process.argv.slice(2);
const columns = [...verdicts, 'well-conditioned', 'of these off or refused'];
const table = {};

function count(row: string, column: string) {
  table[row] ??= Object.fromEntries(columns.map((key) => [key, 0]));
  table[row][column]++;
}

for (const [family, { seeds }] of Object.entries(families).filter(([name]) => new RegExp(pattern).test(name)))
  for (let k = 0; k < (Number(share) > 1 ? Math.floor(Number(share)) : Number(share) * seeds); k++)
    for (const { verdict, isWellConditioned, about } of judge(
      family,
      Number(first) + k,
      new RegExp(question),
    )) {
      const isRight = verdict.startsWith('right');
      for (const row of [family, 'all']) {
        count(row, verdict);
        if (isWellConditioned) count(row, columns.at(-2));
        if (isWellConditioned && !isRight) count(row, columns.at(-1));
      }
      if (verdict !== 'right')
        console.log(`${verdict}${isWellConditioned ? '' : ' (ill-conditioned)'}: ${about}`);
      if (verdict === 'wrong in silence') process.exitCode = 1;
    }
const { all, ...rows } = table;
console.table({ ...rows, all });
