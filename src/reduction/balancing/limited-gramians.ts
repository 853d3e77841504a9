// Balancing on Gramians that count only a band of frequencies or a window of time (Gawronski and Juang, "Model
// reduction in limited time and frequency intervals").
import type { Settings } from '../../arguments/option-table.js';
import { standardGramianFactors, type GramianFactors } from '../../equations/lyapunov/gramians.js';
import { multiply, scale, scaleColumns, timesTranspose } from '../../linalg/arithmetic.js';
import { hstack, range, select, transpose } from '../../linalg/dense.js';
import { frobeniusNorm, maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { symmetricEigen } from '../../linalg/symmetric.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Measure } from '../measure.js';
import type { Reducer } from '../method.js';
import { balancingFree, keepStability, matchDcGain } from '../options.js';
import { paddedValues, type Problem } from '../problem/problem.js';
import { balancedMinimalPart } from './regularization.js';
import { elimination } from './residualization.js';
import { squareRoot } from './square-root.js';

/** The matrix plus plus' - minus minus'. */
export interface Indefinite {
  readonly plus: DenseMatrix;
  readonly minus: DenseMatrix;
}

/** The same matrix with orthogonal columns, without what rounding of the two terms could explain. */
function compressed({ plus, minus }: Indefinite): Indefinite {
  const both = hstack(plus, minus);
  const unit = powerOfTwo(maxAbs(both));
  const factors = qr(scale(1 / unit, both));
  const signs = range(0, plus.cols + minus.cols).map((k) => (k < plus.cols ? 1 : -1));
  const { values, V } = symmetricEigen(timesTranspose(scaleColumns(factors.R, signs), factors.R));
  const roots = values.map((value) => unit * Math.sqrt(Math.abs(value)));
  const columns = multiply(factors.basis(), scaleColumns(V, roots));
  const noise = EPS * frobeniusNorm(factors.R) ** 2;
  const places = (sign: number) => range(0, values.length).filter((k) => sign * values[k] > noise);
  return { plus: select(columns, undefined, places(1)), minus: select(columns, undefined, places(-1)) };
}

/**
 * The Gramians solve Lyapunov equations with these indefinite right sides. With `keepStability` their signs are
 * dropped, as Gugercin and Antoulas proposed.
 */
export function limitedFactors(
  A: DenseMatrix,
  sides: [Indefinite, Indefinite],
  discrete: boolean,
  keepStability?: boolean,
): GramianFactors {
  const [input, output] = sides.map(compressed);
  const solve = (pick: (side: Indefinite) => DenseMatrix) =>
    standardGramianFactors({ A, B: pick(input), C: transpose(pick(output)) }, discrete);
  if (keepStability) return solve(({ plus, minus }) => hstack(plus, minus));
  const [gained, lost] = [solve(({ plus }) => plus), solve(({ minus }) => minus)];
  const net = (name: keyof GramianFactors) => compressed({ plus: gained[name], minus: lost[name] }).plus;
  return { controllability: net('controllability'), observability: net('observability') };
}

export const limitedOptions = { keepStability, matchDcGain, balancingFree };

export function limitedReducer(
  problem: Problem,
  factorsOf: (proper: Realization) => GramianFactors,
  measure: Measure,
  settings: Settings<typeof limitedOptions>,
): Reducer {
  const { proper: surrogate, eliminate, checks } = elimination(problem, settings.matchDcGain);
  // Dropping the signs of a right side gives another result in other coordinates.
  const proper = settings.keepStability ? balancedMinimalPart(problem, surrogate) : surrogate;
  const { values, orders, bases } = squareRoot(factorsOf(proper));
  return {
    values: paddedValues(problem, values),
    orders,
    measure,
    keepsStability: settings.keepStability,
    build(order) {
      const part = eliminate(proper, bases(order, settings.balancingFree));
      return { part, checks: checks(part) };
    },
  };
}
