// Reduction beside the peers. None of them verifies its result, so ours does not either.
import { logSpaced } from '../../src/analysis/frequency/grid.js';
import { load, poles, reduce, zeros, type StateSpace, type System } from '../../src/index.js';
import { dense, diagonal, zeros as zeroMatrix } from '../../src/linalg/dense.js';
import { seededRandom } from '../../src/linalg/random.js';
import { disposing } from '../../src/linalg/sparse-combination.js';
import { elasticPlate, heat3d } from '../../src/models/index.js';
import { iterateH2 } from '../../src/reduction/interpolation/h2-iterations.js';
import { pencilOperator } from '../../src/systems/operator/pencil.js';
import { makeSystem } from '../../src/systems/state-space/system.js';
import { matricesOf, reductionError } from '../harness/accuracy.js';
import { asDense, wellDamped } from '../harness/models.js';
import { dataPath } from '../harness/suites.js';
import { race, type Benchmark, type Peer, type Race } from '../harness/types.js';

const python = (name: string, task: string): Peer => ({ name, file: 'reduction.py', task });
const octave = (name: string, task: string): Peer => ({ name, file: 'reduction.m', task });
const rail = (small: boolean) => dataPath(small ? 'rail_1357.mat' : 'rail_20209.mat');

function truncation(
  order: number,
  band: [number, number],
  rest: Pick<Race<System, System>, 'name' | 'title' | 'target' | 'model' | 'peers' | 'heavy'>,
): Benchmark {
  return race<System, System>({
    settings: () => ({ order }),
    ours: (model) => reduce(model, { order, verify: false }).model,
    answer: matricesOf,
    error: reductionError(logSpaced(band, 16)),
    errorFloor: 1e-10,
    ...rest,
  });
}

const densePeers = [
  python('python-control', 'control_bt'),
  python('pyMOR', 'pymor_bt'),
  octave('Octave btamodred', 'bt'),
];
const [IRKA_ORDER, IRKA_STEPS] = [10, 10];

export const benchmarks = [
  truncation(40, [1e-6, 1e2], {
    name: 'bt-rail',
    title: 'Sparse balanced truncation, rail 20,209, order 40',
    target: 10,
    model: rail,
    peers: [python('pyMOR', 'pymor_bt')],
  }),
  truncation(10, [1, 1e5], {
    name: 'bt-heat-3d',
    title: 'Sparse balanced truncation, 3-D heat model with 10,648 states, order 10',
    target: 10,
    model: (small) => heat3d(small ? 11 : 22),
    peers: [python('pyMOR', 'pymor_bt')],
  }),
  race<StateSpace, System>({
    name: 'irka-rail',
    title: `IRKA, rail 20,209, order ${IRKA_ORDER}, ${IRKA_STEPS} steps from the same start`,
    target: 6,
    model: rail,
    settings: () => ({
      steps: IRKA_STEPS,
      poles: logSpaced([1e-5, 1], IRKA_ORDER).map((size) => -size),
      B: [...seededRandom(1).matrix(IRKA_ORDER, 7).data],
      C: [...seededRandom(2).matrix(6, IRKA_ORDER).data],
    }),
    ours(model, settings) {
      const [A, B, C] = [settings.poles, settings.B, settings.C].map((list) =>
        Float64Array.from(list as number[]),
      );
      const start = {
        A: diagonal(A),
        B: dense(IRKA_ORDER, 7, B),
        C: dense(6, IRKA_ORDER, C),
        D: zeroMatrix(6, 7),
      };
      const options = { tolerance: 0, maxIterations: IRKA_STEPS };
      return disposing(pencilOperator(model), (operator) =>
        makeSystem(iterateH2('irka', operator, start, options).model, model),
      );
    },
    answer: matricesOf,
    peers: [python('pyMOR', 'pymor_irka')],
    error: reductionError(logSpaced([1e-6, 1e2], 16)),
  }),
  ...[1000, 2000].flatMap((n) =>
    [false, true].map((hasE) =>
      truncation(20, [0.01, 10], {
        name: `bt-dense-${n}${hasE ? '-e' : '-i'}`,
        title: `Dense balanced truncation, ${n} states, well damped, ${hasE ? 'with' : 'without'} E, order 20`,
        target: 3,
        model: (small) => wellDamped(small ? n / 10 : n, hasE),
        peers: densePeers,
      }),
    ),
  ),
  truncation(100, [0.3, 100], {
    name: 'bt-light',
    title: 'Dense balanced truncation, lightly damped: iss12a, 1412 states, order 100',
    target: 1.5,
    model: async (small) => asDense(await load(dataPath(small ? 'iss.mat' : 'iss12a.mat'))),
    peers: [densePeers[0], python('pyMOR', 'pymor_dense_bt'), densePeers[2]],
  }),
  truncation(30, [100, 1e5], {
    name: 'bt-plate',
    title: 'Second-order balanced truncation, plate with 10,000 coordinates, order 30',
    target: 5,
    model: (small) => elasticPlate(small ? 1000 : 10_000),
    peers: [python('pyMOR', 'pymor_second_order')],
  }),
  race<System, System>({
    name: 'tiny',
    title: 'Poles, zeros and balanced truncation, 10 states',
    target: 3,
    model: () => wellDamped(10),
    settings: () => ({ order: 4 }),
    ours: (model) =>
      [poles(model), zeros(model), reduce(model, { order: 4, verify: false }).model][2] as System,
    answer: matricesOf,
    peers: [python('python-control', 'control_tiny'), octave('Octave', 'tiny')],
    error: reductionError(logSpaced([0.01, 10], 16)),
  }),
];
