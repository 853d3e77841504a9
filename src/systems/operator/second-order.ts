// The operator of a second-order model. Every solve is one with s^2 M + s D + K, never with the doubled matrices.
import { add, apply, combine, negate, scale, subtract } from '../../linalg/arithmetic.js';
import { matrixCombination } from '../../linalg/combination.js';
import { complex, times } from '../../linalg/complex.js';
import { hstack, rowRange, vstack, zeros } from '../../linalg/dense.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { scaleMatrix } from '../../linalg/sparse.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { nearNullVector } from '../../pencil/regularity.js';
import { regularTerms } from '../second-order/construct.js';
import {
  secondOrderMatrices,
  type SecondOrderMatrices,
  type SecondOrderSystem,
} from '../second-order/second-order.js';
import { equilibrateTerms, naturalFrequency } from '../second-order/terms.js';
import { factorCombination, timesShift, unchanged, type LinearMap, type Operator } from './operator.js';

/** The state is [rate q; q'], with q in the coordinates of `matrices`: E = diag(I, M), A = [0, rate I; -K / rate, -D]. */
export interface SecondOrderOperator extends Operator {
  /** The model in units in which M is about 1. Coordinate i of the given one is `units[i]` times that of these. */
  readonly matrices: SecondOrderMatrices;
  readonly units: Float64Array;
  readonly rate: number;
}

const split = (x: DenseMatrix) => [rowRange(x, 0, x.rows / 2), rowRange(x, x.rows / 2)];

/** `undefined` if M is singular. Cost: one analysis for all shifts, and the factors of M. Dispose of the result. */
export function secondOrderOperator(system: SecondOrderSystem): SecondOrderOperator | undefined {
  const terms = equilibrateTerms(regularTerms(system));
  const rate = system.sampleTime === 0 ? powerOfTwo(naturalFrequency(terms.K)) : 1;
  const even = secondOrderMatrices(terms);
  const [M, D, K] = [even.M, even.D, even.K].map((matrix) => scaleMatrix(rate ** 2, matrix));
  const [B, C, Cv] = [even.B, even.C, even.Cv].map((matrix) => scale(rate, matrix));
  const n = M.rows;
  const combination = matrixCombination([M, D, K]);
  const mass = combination.factorReal([1, 0, 0]);
  if (!mass || !(nearNullVector(mass, n).size > 100 * EPS * maxAbs(M))) {
    combination.dispose();
    return undefined;
  }

  const onVelocities =
    (map: LinearMap): LinearMap =>
    (x, transposed) => {
      const [top, bottom] = split(x);
      return vstack(top, map(bottom, transposed));
    };

  const applyA: LinearMap = (x, transposed) => {
    const [top, bottom] = split(x);
    if (transposed)
      return vstack(scale(-1 / rate, apply(K, bottom, true)), combine(rate, top, -1, apply(D, bottom, true)));
    return vstack(scale(rate, bottom), combine(-1 / rate, apply(K, top), -1, apply(D, bottom)));
  };

  const factor: Operator['factor'] = (shift) => {
    const solver = factorCombination(combination, [times(shift, shift), shift, complex(1)], shift);
    if (!solver) return undefined;
    const friction: LinearMap = (x, transposed) =>
      add(timesShift(shift, apply(M, x, transposed)), apply(D, x, transposed));
    const solve: LinearMap = (b, transposed) => {
      const [top, bottom] = split(b);
      if (transposed) {
        const y = solver.solve(combine(rate, top, 1, timesShift(shift, bottom)), true);
        return vstack(scale(1 / rate, subtract(friction(y, true), bottom)), y);
      }
      const x = solver.solve(combine(rate, bottom, 1, friction(top)));
      return vstack(x, scale(1 / rate, add(timesShift(shift, x), negate(top))));
    };
    return { solve, cost: solver.cost, dispose: () => solver.dispose() };
  };

  return {
    size: 2 * n,
    finiteStates: 2 * n,
    sampleTime: system.sampleTime,
    symmetric: false,
    B: vstack(zeros(n, B.cols), B),
    C: hstack(scale(1 / rate, C), Cv),
    polynomialPart: [system.Du],
    applyA,
    applyE: onVelocities((x, transposed) => apply(M, x, transposed)),
    solveE: onVelocities((x, transposed) => mass.solve(x, transposed)),
    projectStates: unchanged,
    projectEquations: unchanged,
    factor,
    dispose: () => combination.dispose(),
    matrices: { M, D, K, B, C, Cv, Du: system.Du },
    units: terms.units.map((unit) => rate * unit),
    rate,
  };
}
