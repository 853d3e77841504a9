// How near we are to what the native libraries allow.
import { spawnSync } from 'node:child_process';
import { Session } from 'node:inspector/promises';
import { join } from 'node:path';
import { dgemm } from '../../lib/generated/blas.js';
import { dgees } from '../../lib/generated/lapack.js';
import { packageRoot } from '../../lib/native.js';
import { logSpaced } from '../../src/analysis/frequency/grid.js';
import { frequencyResponse, load, reduce, setThreadCount } from '../../src/index.js';
import { sum } from '../../src/linalg/dense.js';
import { heat3d } from '../../src/models/index.js';
import { wellDamped } from '../harness/models.js';
import { dataPath } from '../harness/suites.js';
import { timed } from '../harness/timing.js';
import type { Benchmark } from '../harness/types.js';

const rail = (small: boolean) => load(dataPath(small ? 'rail_1357.mat' : 'rail_20209.mat'));

const tasks: Record<string, (small: boolean) => Promise<() => unknown>> = {
  async 'sparse balancing, rail'(small) {
    const model = await rail(small);
    return () => reduce(model, { order: 40, verify: false });
  },
  async 'sparse balancing, 3-D heat'(small) {
    const model = heat3d(small ? 11 : 22);
    return () => reduce(model, { order: 10, verify: false });
  },
  async 'dense balancing, 2000 states'(small) {
    const model = wellDamped(small ? 200 : 2000);
    return () => reduce(model, { order: 20, verify: false });
  },
  async 'dense sweep, 1000 states'(small) {
    const model = wellDamped(small ? 100 : 1000);
    return () => frequencyResponse(model, logSpaced([0.01, 10], 200));
  },
  async 'sparse sweep, bips98_606'() {
    const model = await load(dataPath('bips98_606.mat'));
    return () => frequencyResponse(model, logSpaced([0.01, 100], 200));
  },
};

/** The share of the profiler's samples that fall inside calls to the addon. */
async function nativeShare(work: () => unknown): Promise<number> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  (function profiled() {
    work();
  })();
  const { nodes } = (await session.post('Profiler.stop')).profile;
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const hitsUnder = ({ hitCount = 0, children = [] }: (typeof nodes)[number]): number =>
    hitCount + sum(children.map((id) => hitsUnder(byId.get(id) as (typeof nodes)[number])));
  const hitsOf = (name: string) =>
    sum(nodes.filter(({ callFrame }) => callFrame.functionName === name).map(hitsUnder));
  // The rest of the profile is the profiler's own start.
  return hitsOf('withAddon') / (hitsOf('profiled') + hitsOf('(garbage collector)'));
}

export const benchmarks: Benchmark[] = [
  {
    name: 'limits-cores',
    title: 'One thread against two, and the share of the time on one that is spent in the addon',
    parts: (small) =>
      Object.entries(tasks).map(([name, prepare]) => ({
        threads: 2,
        async run() {
          const work = await prepare(small);
          const two = (await timed(work)).seconds;
          setThreadCount(1);
          const one = (await timed(work)).seconds;
          return [
            {
              work: name,
              'one (s)': one,
              'two (s)': two,
              gain: one / two,
              'in the addon': await nativeShare(work),
            },
          ];
        },
      })),
  },
  {
    name: 'limits-verification',
    title: 'What verification adds to a sparse reduction',
    parts: (small) =>
      [() => rail(small), async () => heat3d(small ? 11 : 22)].map((build, k) => ({
        async run() {
          const model = await build();
          const seconds = async (verify: boolean) =>
            (await timed(() => reduce(model, { order: [40, 10][k], verify }))).seconds;
          const [without, verified] = [await seconds(false), await seconds(true)];
          return [
            {
              model: ['rail', '3-D heat'][k],
              'without (s)': without,
              'with (s)': verified,
              ratio: verified / without,
            },
          ];
        },
      })),
  },
  {
    name: 'limits-binding',
    title:
      'What a binding adds at order 200. With alpha = 0 DGEMM returns at once, which leaves checks and copies',
    parts: () => [
      {
        threads: 1,
        async run() {
          const { A } = wellDamped(200);
          const product = async (alpha: number) =>
            (await timed(() => dgemm({ alpha, a: A, b: A, beta: 1, c: A }))).seconds;
          const overhead = await product(0);
          const whole = {
            DGEMM: await product(1),
            DGEES: (await timed(() => dgees({ a: A, jobvs: 'V' }))).seconds,
          };
          return Object.entries(whole).map(([routine, seconds]) => ({
            routine,
            'call (ms)': 1e3 * seconds,
            'binding (ms)': 1e3 * overhead,
            share: overhead / seconds,
          }));
        },
      },
    ],
  },
  {
    name: 'start-up',
    title: 'Starting the command',
    parts: () => [
      {
        async run() {
          const seconds = async (...args: string[]) =>
            (await timed(() => spawnSync(process.execPath, args))).seconds;
          const [bare, command] = [await seconds('-e', '0'), join(packageRoot(), 'dist/src/cli/main.js')];
          const rows = [];
          for (const args of [['--help'], ['--version'], ['info', dataPath('MRdemo2M.mat')]]) {
            const ours = await seconds(command, ...args);
            rows.push({ command: `dsys ${args[0]}`, seconds: ours, 'times bare Node': ours / bare });
          }
          return rows;
        },
      },
    ],
  },
];
