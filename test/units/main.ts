// npm run units -- [PATTERN] [COUNT] [FIRST_SEED]: the rows whose "entry name" matches, on many seeds.
import { judge, loadTables, passes, verdicts } from './sweep.js';

const [pattern = '', count = '100', first = '0'] = process.argv.slice(2);
const counts = {};
for (const { entry, rows } of await loadTables())
  for (const row of rows.filter(({ name }) => new RegExp(pattern).test(`${entry} ${name}`))) {
    const line = (counts[entry] ??= Object.fromEntries(['rows', ...verdicts].map((key) => [key, 0])));
    line.rows++;
    for (let seed = Number(first); seed < Number(first) + Number(count); seed++)
      for (const result of judge(row, seed)) {
        line[result.verdict]++;
        if (passes(result)) continue;
        console.log(`${result.verdict}: ${result.about}`);
        process.exitCode = 1;
      }
  }
console.table(counts);
