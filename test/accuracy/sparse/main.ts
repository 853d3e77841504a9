// npm run accuracy:sparse -- [COUNT] [FIRST_SEED] [STATES]
import { judgeSparse, verdicts } from './checks.js';

const [count = 504, first = 0, states] = process.argv.slice(2).map(Number);
const table = {};
for (let seed = first; seed < first + count; seed++)
  for (const { name, verdict, about } of judgeSparse(seed, states)) {
    table[name] ??= Object.fromEntries(verdicts.map((key) => [key, 0]));
    table[name][verdict]++;
    if (verdict !== 'right') console.log(`${verdict}: ${about}`);
    if (verdict === 'wrong in silence') process.exitCode = 1;
  }
console.table(table);
