// A small instance of each class of large sparse systems, and copies that hide the structure.
import { dss } from '../../src/index.js';
import { range } from '../../src/linalg/dense.js';
import { seededRandom } from '../../src/linalg/random.js';
import { assemble, forEachNonzero } from '../../src/linalg/sparse.js';
import * as models from '../../src/models/index.js';
import { massMatrix } from '../../src/systems/state-space/system.js';

export const sparseClasses = [
  { name: 'heat', system: models.heat2d(5), kind: 'invertible-e', index: 0 },
  { name: 'convection', system: models.convectionIndex1(16), kind: 'semi-explicit-index-1', index: 1 },
  { name: 'eddy currents', system: models.eddyCurrents(7), kind: 'magneto-quasistatic', index: 1 },
  { name: 'ladder', system: models.rlcLadder(8), kind: 'circuit', index: 1 },
  { name: 'improper ladder', system: models.rlcLadder(8, { index: 2 }), kind: 'circuit', index: 2 },
  { name: 'piezo rod', system: models.piezoRod(10), kind: 'second-order-index-1', index: 1 },
  { name: 'Stokes', system: models.stokesFlow(5), kind: 'stokes-index-2', index: 2 },
  { name: 'Oseen', system: models.oseenIndex2(5), kind: 'stokes-index-2', index: 2 },
  { name: 'discrete', system: models.piezoIndex2Discrete(20), kind: 'stokes-index-2', index: 2 },
  { name: 'mass-spring', system: models.constrainedMassSpring(12), kind: 'constrained-mechanical', index: 3 },
];

/** The same transfer function, with equations and states in two unrelated orders and in units of up to 2^exponent. */
export function shuffled(system, seed = 1, exponent = 0) {
  const random = seededRandom(seed);
  const n = system.states;
  const [rows, cols] = [0, 1].map(() => {
    const keys = range(0, n).map(() => random.uniform());
    const order = range(0, n).sort((a, b) => keys[a] - keys[b]);
    const place = new Int32Array(n);
    order.forEach((old, k) => (place[old] = k));
    return { place, units: keys.map(() => 2 ** Math.round(exponent * (2 * random.uniform() - 1))) };
  });
  const moved = (a, left?, right?) =>
    assemble(a.rows, a.cols, (put) =>
      forEachNonzero(a, (i, j, value) =>
        put(
          left?.place[i] ?? i,
          right?.place[j] ?? j,
          (left?.units[i] ?? 1) * value * (right?.units[j] ?? 1),
        ),
      ),
    );
  return dss({
    A: moved(system.A, rows, cols),
    E: moved(massMatrix(system), rows, cols),
    B: moved(system.B, rows),
    C: moved(system.C, undefined, cols),
    D: system.D,
    sampleTime: system.sampleTime,
  });
}
