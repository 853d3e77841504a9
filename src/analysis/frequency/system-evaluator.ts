// Evaluates any kind of system in the form in which it was given.
import type { Complex } from '../../../lib/matrix-types.js';
import { complexFromFunction } from '../../linalg/complex-matrix.js';
import { maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { isRational } from '../../systems/rational/rational.js';
import type { RationalSystem } from '../../systems/rational/types.js';
import { entryAt } from '../../systems/rational/values.js';
import { regularTerms } from '../../systems/second-order/construct.js';
import { isSecondOrder } from '../../systems/second-order/second-order.js';
import { isStructured } from '../../systems/second-order/structured.js';
import { ensureRegular } from '../../systems/state-space/construct.js';
import { realizationEvaluator, type Evaluator } from './evaluator.js';
import { termsEvaluator } from './structured-response.js';

/** Where an entry has no value, a zero may cancel its pole, so the realization has the last word. */
function rationalEvaluator(system: RationalSystem): Evaluator {
  const realized = once(() => realizationEvaluator(toStateSpace(system)));
  return (points) =>
    points.map((point) => {
      let [uncertainty, sensitivity] = [0, 0];
      const value = complexFromFunction(system.outputs, system.inputs, (i, j) => {
        const entry = entryAt(system, i, j, point);
        [uncertainty, sensitivity] = [
          Math.max(uncertainty, entry.uncertainty),
          Math.max(sensitivity, entry.sensitivity),
        ];
        return entry.value;
      });
      if (Number.isFinite(maxAbs(value) + uncertainty)) return { value, uncertainty, sensitivity };
      return system.inputs * system.outputs > 1 ? realized()([point])[0] : undefined;
    });
}

/** For `typical`, see `realizationEvaluator`. The pencil must be known to be regular. */
export function givenEvaluator(system: System, typical?: readonly Complex[]): Evaluator {
  return isRational(system) ? rationalEvaluator(system) : realizationEvaluator(toStateSpace(system), typical);
}

/** @throws SINGULAR_PENCIL */
export function systemEvaluator(system: System): Evaluator {
  if (isSecondOrder(system) || isStructured(system)) return termsEvaluator(regularTerms(system));
  if (!isRational(system)) ensureRegular(toStateSpace(system));
  return givenEvaluator(system);
}
