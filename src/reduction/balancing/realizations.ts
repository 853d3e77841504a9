// Reduction by hand: a balanced realization, and the removal of chosen states.
import { DsysError, type Warning } from '../../../lib/errors.js';
import type { AnalysisOptions } from '../../analysis/options.js';
import { decompose } from '../../analysis/structure/decomposition.js';
import { checkOptions, checkType, invalidArgument } from '../../arguments/checks.js';
import { standardGramianFactors } from '../../equations/lyapunov/gramians.js';
import { addProduct, subtract } from '../../linalg/arithmetic.js';
import {
  block,
  columnRange,
  hstack,
  identity,
  range,
  rowRange,
  select,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { readVector } from '../../linalg/input.js';
import { solve } from '../../linalg/lu.js';
import { rankEvidence, type RankDecision } from '../../linalg/rank.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { requireRegular } from '../../pencil/regularity.js';
import { isSurelyInvertible } from '../../pencil/stability-region.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { selectPorts, sumOfParts } from '../../systems/connect/assemble.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { realizePolynomialPart } from '../../systems/minimal/polynomial-realization.js';
import { coefficientWarnings } from '../../systems/rational/typed-roots.js';
import {
  isDiscrete,
  makeSystem,
  massMatrix,
  toDenseSystem,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { systemPencil } from '../../systems/transform/normalized.js';
import { project, squareRoot } from './square-root.js';

export interface BalancedRealization {
  /** The unstable states, then the balanced ones, then those of a polynomial part. */
  readonly model: DenseSystem;
  /** One for each finite state of `model`; Infinity for an unstable one. */
  readonly hankelSingularValues: Float64Array;
  /** The finite part of `model` is (left A right, left B, C right), and left E right = I. */
  readonly left: DenseMatrix;
  readonly right: DenseMatrix;
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/**
 * The realization whose stable part has two equal, diagonal Gramians. States whose Hankel singular value is rounding
 * cannot be balanced, and are left out.
 *
 * Method: the square-root method on the stable proper part. Cost: O(n^3). @throws SINGULAR_PENCIL, TOO_LARGE
 */
export function balancedRealization(system: System, options: AnalysisOptions = {}): BalancedRealization {
  const dense = denseArgument('balancedRealization', system, options, ['onProgress']);
  const { states: n, inputs: m, outputs: p } = dense;
  // Each equation as an input and each state as an output carry the transformations through the split.
  const ports = { B: hstack(dense.B, identity(n)), C: vstack(dense.C, identity(n)), D: zeros(p + n, m + n) };
  const { stable, unstable, discrete, warnings } = decompose(
    makeSystem({ ...dense, ...ports }, dense),
    options,
  );
  const own = (part: Realization) => selectPorts(part, range(0, p), range(0, m));
  const { values, orders, bases } = squareRoot(standardGramianFactors(own(stable), discrete));
  const order = orders[orders.length - 1];
  const finite = sumOfParts(unstable, project(stable, bases(order)));
  const { polynomial, rankDecisions } = finiteInfiniteParts(dense, options);
  return {
    model: makeSystem(sumOfParts(own(finite), realizePolynomialPart(polynomial, options)), dense),
    hankelSingularValues: Float64Array.of(
      ...range(0, unstable.A.rows).fill(Infinity),
      ...values.subarray(0, order),
    ),
    left: columnRange(finite.B, m),
    right: rowRange(finite.C, p),
    ...rankEvidence(rankDecisions, [...coefficientWarnings(system), ...warnings]),
  };
}

/**
 * The system without the states of these indices, and without the equations of the same indices. With `matchDcGain`
 * they are set to their steady state instead of zero. There is no error bound. Cost: O(n^3).
 * @throws INVALID_ARGUMENT; SINGULAR_MATRIX if they have no steady state; SINGULAR_PENCIL if the rest is singular.
 */
export function eliminateStates(
  system: System,
  states: ArrayLike<number>,
  options: { readonly matchDcGain?: boolean | undefined } = {},
): DenseSystem {
  checkOptions('eliminateStates', options, ['matchDcGain']);
  checkType('matchDcGain', options.matchDcGain, 'boolean');
  const dense = toDenseSystem(toStateSpace(system), 'eliminateStates');
  const { A, E, B, C, D, states: n } = dense;
  const gone = [...new Set(readVector('states', states))];
  const wrong = gone.find((state) => !(Number.isInteger(state) && state >= 0 && state < n));
  if (wrong !== undefined) throw invalidArgument('Each of states', `an index from 0 to ${n - 1}`, wrong);
  const kept = range(0, n).filter((state) => !gone.includes(state));
  const [rows, cols] = [dense.outputs, dense.inputs].map((ports) => [...kept, ...range(n, n + ports)]);
  const bordered = (core: DenseMatrix) => systemPencil({ A: core, B, C, D }).A;
  let rest = select(bordered(A), rows, cols);
  if (options.matchDcGain && gone.length > 0) {
    const steady = bordered(isDiscrete(dense) ? subtract(A, massMatrix(dense)) : A);
    const core = select(steady, gone, gone);
    if (!isSurelyInvertible(core))
      throw new DsysError(
        'SINGULAR_MATRIX',
        'These states have no steady state. Keep the integrators, or truncate.',
      );
    rest = addProduct(rest, -1, select(steady, rows, gone), solve(core, select(steady, gone, cols)));
  }
  const r = kept.length;
  const result = {
    A: block(rest, 0, r, 0, r),
    E: E && select(E, kept, kept),
    B: block(rest, 0, r, r, rest.cols),
    C: block(rest, r, rest.rows, 0, r),
    D: block(rest, r, rest.rows, r, rest.cols),
  };
  if (result.E) requireRegular(result.A, result.E);
  return makeSystem(result, dense);
}
