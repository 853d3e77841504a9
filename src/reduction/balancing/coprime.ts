// Balancing of right coprime factors (Varga, "Coprime factors model reduction based on accuracy enhancing techniques").
import { gainPeaks } from '../../analysis/frequency/peak-gain.js';
import { choiceOption, withDefault } from '../../arguments/option-table.js';
import { addProduct } from '../../linalg/arithmetic.js';
import { rowRange } from '../../linalg/dense.js';
import { solveRight } from '../../linalg/lu.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import type { Realization } from '../../systems/state-space/system.js';
import { factorMeasure } from '../measure.js';
import { firstOrderMethod } from '../method.js';
import { balancingFree, matchDcGain } from '../options.js';
import { paddedValues } from '../problem/problem.js';
import { factorNotes, partToFactor, rightFactors, type FactorKind } from './coprime-factors.js';
import { elimination, hasDcGain, steadyGain } from './residualization.js';
import { squareRoot, truncationBound } from './square-root.js';

/** N M^-1 from [N; M]. */
function quotient({ A, B, C, D }: Realization): Realization {
  const outputs = C.rows - B.cols;
  const [feedback, denominator] = [rowRange(C, outputs), rowRange(D, outputs)];
  const [input, feedthrough] = [B, rowRange(D, 0, outputs)].map((part) => solveRight(part, denominator));
  return {
    A: addProduct(A, -1, input, feedback),
    B: input,
    C: addProduct(rowRange(C, 0, outputs), -1, feedthrough, feedback),
    D: feedthrough,
  };
}

export const coprime = firstOrderMethod({
  name: 'coprime',
  options: {
    factors: withDefault(
      choiceOption<FactorKind>('the coprime factors', ['normalized', 'inner']),
      'normalized',
    ),
    matchDcGain,
    balancingFree,
  },
  uses: 'matrices',
  hasOwnMeasure: true,
  prepare(problem, settings) {
    const { discrete, kept } = problem;
    const { proper, eliminate } = elimination(problem, settings.matchDcGain);
    const { part, distance } = partToFactor(problem, proper);
    const {
      factors: full,
      gramians,
      warnings,
    } = rightFactors(sumOfParts(part, kept.unstable), discrete, settings.factors);
    const { values, orders, bases } = squareRoot(gramians);
    return {
      values: paddedValues(problem, values, kept.unstable.A.rows),
      orders,
      measure: factorMeasure(discrete, full, 1, () => gainPeaks(full, { discrete })[0].gain),
      reducesUnstable: true,
      warnings: warnings.slice(0, 1),
      bound: (order) => truncationBound(values, order) + distance,
      build(order) {
        const factors = eliminate(full, bases(order, settings.balancingFree));
        // The factors have a DC gain even where G has none.
        const dcGain = () => hasDcGain(factors, steadyGain(full, discrete), full, discrete);
        return {
          part: quotient(factors),
          factors,
          checks: settings.matchDcGain ? { dcGain } : {},
          notes: factorNotes(problem),
        };
      },
    };
  },
});
