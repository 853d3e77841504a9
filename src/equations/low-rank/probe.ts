// A search of the whole stability boundary, by ADI on a random column.
//
// A step shrinks the share of every stable mode in the residual, and of no other mode. So once the column has all but
// vanished, no unstable pole is left: whatever the shifts were, and however far from normal the operator is. To get there
// the shifts have to visit each lightly damped pole, and thereby tell where those are.
import { scale } from '../../linalg/arithmetic.js';
import { complex, modulus } from '../../linalg/complex.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import type { Complex } from '../../linalg/types.js';
import type { Operator } from '../../systems/operator/operator.js';
import { AdiIterate } from './adi-iterate.js';

/** The share of each mode starts as a standard normal number, so this is also the chance that one is passed over. */
const VANISHED = 1e-6;
/** The steps that the probe may take after the other equations have converged. */
export const PROBE_STEPS = 400;
/** A pole with a lower damping ratio is a resonance. */
const LIGHT_DAMPING = 0.01;

export function probeOf(operator: Operator): AdiIterate {
  const random = seededRandom(7).matrix(operator.size, 1);
  const rightSide = operator.finiteStates > 0 ? operator.projectEquations(random) : scale(0, random);
  const equation = { transposed: false, rightSide, isProbe: true };
  return new AdiIterate(operator, equation, (VANISHED / frobeniusNorm(rightSide)) ** 2);
}

/** The lightly damped poles that these shifts mirror. Shifts close in on a pole, so the last one near it tells best. */
export function resonancesAmong(shifts: readonly Complex[]): Complex[] {
  const poles: Complex[] = [];
  for (const { re, im } of shifts.filter((shift) => shift.re < LIGHT_DAMPING * shift.im).reverse())
    if (poles.every((pole) => Math.abs(pole.im - im) > 10 * Math.max(re, -pole.re, 1e-5 * im)))
      poles.push(complex(-re, im));
  return poles.sort((a, b) => b.re / modulus(b) - a.re / modulus(a));
}
