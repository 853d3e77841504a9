import { checkCount } from '../arguments/checks.js';
import { fromFunction, zeros } from '../linalg/dense.js';
import { assemble } from '../linalg/sparse.js';
import { makeSystem, type SparseSystem } from '../systems/state-space/system.js';
import { checkModelSize } from './size.js';

const [MASS, STIFFNESS, DAMPING] = [100, 2, 5];

/**
 * A chain of g masses whose first and last are tied by a rigid bar: index 3, with 2g + 1 states (positions,
 * velocities and the bar's force). Springs and dampers join each mass to its neighbours and to the ground. The
 * input pushes mass 1; the outputs are the positions of masses 1, 2 and g - 1.
 *
 * This is the example of Benner and Werner, "Model Reduction of Descriptor Systems with the MORLAB Toolbox".
 * @throws INVALID_ARGUMENT for fewer than 2 masses.
 */
export function constrainedMassSpring(masses: number): SparseSystem {
  checkCount('masses', masses ?? null, 2);
  const g = masses;
  const n = checkModelSize(2 * g + 1);
  const E = assemble(n, n, (put) => {
    for (let i = 0; i < 2 * g; i++) put(i, i, i < g ? 1 : MASS);
  });
  const A = assemble(n, n, (put) => {
    for (let i = 0; i < g; i++) {
      put(i, g + i, 1);
      for (let j = Math.max(0, i - 1); j <= Math.min(g - 1, i + 1); j++) {
        const coupling = i === j ? -3 : 1;
        put(g + i, j, STIFFNESS * coupling);
        put(g + i, g + j, DAMPING * coupling);
      }
    }
    for (const [end, sign] of [
      [0, 1],
      [g - 1, -1],
    ]) {
      put(2 * g, end, sign);
      put(g + end, 2 * g, -sign);
    }
  });
  const B = fromFunction(n, 1, (i) => Number(i === g));
  const observed = [0, 1, g - 2];
  const C = fromFunction(3, n, (i, j) => Number(j === observed[i]));
  return makeSystem({ A, E, B, C, D: zeros(3, 1) }, { sampleTime: 0 });
}
