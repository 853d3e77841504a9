// Dense models that several suites use.
import { dss, toStateSpace, type System } from '../../src/index.js';
import { addIdentity, multiply, scale } from '../../src/linalg/arithmetic.js';
import { seededRandom } from '../../src/linalg/random.js';
import { toDenseSystem, type DenseSystem } from '../../src/systems/state-space/system.js';

export const asDense = (system: System): DenseSystem =>
  toDenseSystem(toStateSpace(system), 'The benchmark', Infinity);

/** Full matrices without symmetry, three inputs and outputs, and poles in a disk that ends at -0.1. */
export function wellDamped(n: number, hasE = false): DenseSystem {
  const random = seededRandom();
  const noise = (size: number) => scale(size / Math.sqrt(n), random.matrix(n, n));
  const [A, E] = [addIdentity(noise(1), n > 50 ? -1.15 : -2), hasE ? addIdentity(noise(0.5), 1) : undefined];
  return asDense(dss({ A: E ? multiply(E, A) : A, E, B: random.matrix(n, 3), C: random.matrix(3, n) }));
}
