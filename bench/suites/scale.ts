// Large models: time and memory as they grow.
import { logSpaced } from '../../src/analysis/frequency/grid.js';
import {
  compare,
  dss,
  hinfNorm,
  impulseResponse,
  load,
  modes,
  poles,
  reduce,
  simulate,
  stepResponse,
  summarize,
  type ReductionOptions,
  type StateSpace,
  type System,
  type Warning,
} from '../../src/index.js';
import { multiply } from '../../src/linalg/arithmetic.js';
import { fromFunction, range } from '../../src/linalg/dense.js';
import { seededRandom } from '../../src/linalg/random.js';
import { combineSparse, toSparse } from '../../src/linalg/sparse.js';
import { disposing, sparseCombination } from '../../src/linalg/sparse-combination.js';
import {
  constrainedMassSpring,
  convectionIndex1,
  elasticPlate,
  heat2d,
  oseenIndex2,
  stokesFlow,
} from '../../src/models/index.js';
import { riccatiFeedback } from '../../src/synthesis/index.js';
import { massMatrix } from '../../src/systems/state-space/system.js';
import { asDense } from '../harness/models.js';
import { dataPath } from '../harness/suites.js';
import { timed } from '../harness/timing.js';
import type { Benchmark, TableRow } from '../harness/types.js';

async function reductionRow(model: System & { states: number }, options: ReductionOptions) {
  const { seconds, result } = await timed(() => reduce(model, options));
  const { order, errorBound, measuredError, warnings } = result;
  return {
    states: model.states,
    seconds,
    order,
    bound: errorBound?.toExponential(4) ?? '',
    'measured error': measuredError ?? '',
    warnings: warnings.map(({ code }) => code).join(' '),
  };
}

/** On a fine grid the flow is only just stable, so its poles are moved right by 1. */
function destabilized({ A, E, B, C }: StateSpace): StateSpace {
  return dss({ A: combineSparse(1, toSparse(A), 1, toSparse(E ?? A)), E, B, C });
}

async function besideFactorization(model: StateSpace): Promise<TableRow[]> {
  const row = await reductionRow(model, { relativeTolerance: 1e-4 });
  const { seconds } = await timed(() =>
    disposing(sparseCombination([massMatrix(model), model.A].map(toSparse)), (pencil) =>
      pencil.factorReal([100, -1]),
    ),
  );
  return [{ ...row, 'one factorization (s)': seconds, ratio: row.seconds / seconds }];
}

const analyses: Record<string, (model: System) => { warnings: readonly Warning[] }> = {
  reduce,
  summarize,
  hinfNorm,
  'poles near 0': (model) => poles(model, { near: [0], count: 10 }),
  modes,
  stepResponse,
  impulseResponse,
  'simulate, 100 samples': (model) =>
    simulate(model, {
      times: range(0, 100).map((k) => 45 * k),
      input: fromFunction(100, model.inputs, (k, j) => Math.sin(k / 10 + j)),
    }),
};

export const benchmarks: Benchmark[] = [
  {
    name: 'mass-spring',
    title: 'The chain of 1500 masses (index 3) at tolerance 1e-3, verified',
    parts: (small) =>
      ['dense', 'sparse'].map((storage) => ({
        async run() {
          const chain = constrainedMassSpring(small ? 300 : 1500);
          const row = await reductionRow(storage === 'dense' ? asDense(chain) : chain, { tolerance: 1e-3 });
          if (storage === 'sparse') return [{ storage, ...row }];
          const square = seededRandom().matrix(chain.states, chain.states);
          const { seconds } = await timed(() => multiply(square, square));
          return [{ storage, ...row, 'in matrix products': row.seconds / seconds }];
        },
      })),
  },
  {
    name: 'scale-heat',
    title: 'The 2-D heat model at relative tolerance 1e-4, verified',
    heavy: true,
    parts: (small) =>
      (small ? [32, 100] : [100, 316, 1000]).map((side) => ({
        run: () => besideFactorization(heat2d(side)),
      })),
  },
  {
    name: 'scale-stokes',
    title: 'Stokes flow (index 2) at relative tolerance 1e-4, verified',
    heavy: true,
    parts: (small) =>
      (small ? [26, 82] : [82, 259]).map((cells) => ({ run: () => besideFactorization(stokesFlow(cells)) })),
  },
  {
    name: 'scale-plate',
    title: 'A second-order plate with 100,000 coordinates to order 30, verified',
    heavy: true,
    parts: (small) => [
      { run: async () => [await reductionRow(elasticPlate(small ? 5000 : 100_000), { order: 30 })] },
    ],
  },
  {
    name: 'scale-waves',
    title:
      'Models whose Gramians have no low rank, at relative tolerance 1e-2, with a sweep of 1500 other points',
    heavy: true,
    parts: () =>
      (
        [
          ['MNA_5.mat', { C: "B'" }, [1, 250]],
          ['inlet.mat', { A: '-A' }, [10, 1e5]],
        ] as const
      ).map(([name, set, band]) => ({
        async run() {
          const model = await load(dataPath(name), { set });
          const { seconds, result } = await timed(() => reduce(model, { relativeTolerance: 1e-2 }));
          const { difference } = compare(model, result.model, { frequencies: logSpaced(band, 1500) });
          const { order, errorBound, measuredError } = result;
          return [
            {
              model: name,
              seconds,
              order,
              bound: errorBound ?? '',
              'measured error': measuredError ?? '',
              'in the sweep': difference,
            },
          ];
        },
      })),
  },
  {
    name: 'sparse-analysis',
    title: 'Analyses of the steel rail without a dense matrix, beside its reduction',
    parts: (small) =>
      Object.entries(analyses).map(([task, analyze]) => ({
        async run() {
          const model = small ? heat2d(46) : await load(dataPath('rail_20209.mat'));
          const { seconds, result } = await timed(() => analyze(model));
          return [{ task, seconds, warnings: result.warnings.map(({ code }) => code).join(' ') }];
        },
      })),
  },
  {
    name: 'feedback',
    title: 'Riccati feedback for unstable models of index 1 and 2',
    parts: (small) =>
      [() => convectionIndex1(small ? 500 : 10_000), () => destabilized(oseenIndex2(small ? 15 : 60))].map(
        (build) => ({
          async run() {
            const model = build();
            const { seconds, result } = await timed(() => riccatiFeedback(model));
            const { method, unstablePoles, poles, stable } = result;
            return [
              {
                states: model.states,
                seconds,
                method,
                'unstable poles': unstablePoles.length,
                'rightmost pole after': poles[0].re,
                stable: `${stable}`,
              },
            ];
          },
        }),
      ),
  },
];
