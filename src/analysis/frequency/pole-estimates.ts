// Enough about the poles of any system to choose frequencies by.
import { multiply } from '../../linalg/arithmetic.js';
import { complex, modulus } from '../../linalg/complex.js';
import { sum } from '../../linalg/dense.js';
import { powerIteration } from '../../linalg/power-iteration.js';
import { absoluteRowSums } from '../../linalg/sparse.js';
import { disposing, sparseCombination } from '../../linalg/sparse-combination.js';
import { EPS, type Complex } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { EXACT_POLES_STATES } from '../../systems/limits.js';
import { regularTerms } from '../../systems/second-order/construct.js';
import { isDiscrete, isSparse, massMatrix, type SparseSystem } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import { poles } from '../structure/poles.js';
import { termPoleEstimates } from './structured-response.js';

const POWER_STEPS = 12;

/** The fastest rate by the sizes of the rows, and the slowest by inverse iteration. */
function extremeRates(given: SparseSystem, origin: number): [number, number] {
  const system = balanceRealization(given, 'quick');
  const E = massMatrix(system);
  const [stiffness, mass] = [absoluteRowSums(system.A), absoluteRowSums(E)];
  const fastest =
    stiffness.reduce((top, size, i) => (mass[i] > 0 ? Math.max(top, size / mass[i]) : top), 0) || 1;
  const floor = 1e-12 * fastest;
  return disposing(sparseCombination([E, system.A]), (pencil) => {
    const solver = pencil.factorReal([origin + floor, -1]);
    const growth = solver
      ? powerIteration((x) => solver.solve(multiply(E, x)), E.rows, POWER_STEPS)
      : 1 / floor;
    return [Math.min(1 / growth, fastest), fastest];
  });
}

/** The finite poles that are not at the origin; for a large sparse system only guesses at the slowest and fastest. */
export function poleEstimates(given: System): Complex[] {
  if (given.kind === 'structured' || (given.kind === 'second-order' && !isDiscrete(given)))
    return termPoleEstimates(regularTerms(given));
  const system = toStateSpace(given);
  if (isSparse(system) && system.states > EXACT_POLES_STATES) {
    const [slowest, fastest] = extremeRates(system, isDiscrete(system) ? 1 : 0);
    return isDiscrete(system) ? [complex(Math.exp(-slowest))] : [complex(-slowest), complex(-fastest)];
  }
  const { finite } = poles(system);
  const largest = finite.reduce((top, pole) => Math.max(top, modulus(pole)), 0);
  const origin = isDiscrete(system) ? 1 : 0;
  return finite.filter(({ re, im }) => Math.hypot(re - origin, im) > 100 * EPS * largest);
}

/** The geometric mean of the moduli of those poles; 1 if there are none. */
export function middleRate(system: System): number {
  const logs = poleEstimates(system).map((pole) => Math.log(modulus(pole)));
  return Math.exp(sum(logs) / Math.max(1, logs.length));
}
