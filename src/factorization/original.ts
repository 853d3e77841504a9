// The caller's model, against which every factor is checked: never a trimmed realization, nor that of a fraction.
import { evaluate } from '../analysis/frequency/response.js';
import { scaleBy } from '../linalg/arithmetic.js';
import { complexTranspose, fromParts, parts } from '../linalg/complex-matrix.js';
import { maxAbs } from '../linalg/norms.js';
import type { Complex } from '../linalg/types.js';
import type { System } from '../systems/any-system.js';
import { FLOOR, sampledData, type Sampled } from '../systems/identity-checks.js';
import { isRational } from '../systems/rational/rational.js';
import { transposeRealization, type Realization } from '../systems/state-space/system.js';
import { balanceRealization } from '../systems/transform/balance.js';
import { scalePorts } from '../systems/transform/normalized.js';

/** The values of diag(outputs) G diag(inputs); `undefined` stands for ones. */
export type Original = (points: readonly Complex[], outputs?: Float64Array, inputs?: Float64Array) => Sampled;

/** G is `model`, which `given` realizes, or with `turned` its transpose. */
export function originalOf(model: System, given: Realization, turned = false): Original {
  const system = turned ? transposeRealization(given) : given;
  return (points, outputs, inputs) => {
    const realized = () => sampledData(balanceRealization(scalePorts(system, outputs, inputs)), points);
    if (!isRational(model)) return realized();
    const values = evaluate(model, points).response.map((value) => {
      const { re, im } = parts(turned ? complexTranspose(value) : value);
      return fromParts(scaleBy(outputs, re, inputs), scaleBy(outputs, im, inputs));
    });
    // Coefficients are as sensitive as the companion form that holds them. Roots leave no such doubt.
    if (model.kind === 'tf') return { values, sizes: realized().sizes };
    const peak = Math.max(...values.map(maxAbs));
    return { values, sizes: values.map((value) => maxAbs(value) + FLOOR * peak) };
  };
}
