// npm run accuracy:sparse -- [COUNT] [FIRST_SEED] [STATES] [QUESTION]. Without states, or with 0, each seed draws its own.
import { judgeSparse, verdicts } from './checks.js';

const [count = 504, first = 0, states] = process.argv.slice(2, 5).map(Number);
const question = new RegExp(process.argv[5] ?? '.');
const table = {};
for (let seed = first; seed < first + count; seed++)
  for (const { name, verdict, about } of judgeSparse(seed, states || undefined, question)) {
    table[name] ??= Object.fromEntries(verdicts.map((key) => [key, 0]));
    table[name][verdict]++;
    if (verdict !== 'right') console.log(`${verdict}: ${about}`);
    if (verdict === 'wrong in silence') process.exitCode = 1;
  }
console.table(table);
