// A Riccati equation in units that suit its solution. All factors are powers of two.
import {
  add,
  multiply,
  reciprocals,
  scaleBy,
  scaleColumns,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { at, diagonal, diagonalOf, transpose, zeros } from '../../linalg/dense.js';
import { invertibleLu, solve } from '../../linalg/lu.js';
import { columnNorms, magnitudes, maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { pencilScaling, scalePencil } from '../../pencil/balance.js';
import { drift, type RiccatiData } from './equation.js';
import { symplecticScaling, type HamiltonianBlocks } from './symplectic-scaling.js';

export interface ScaledRiccati {
  readonly data: RiccatiData;
  readonly states: Float64Array;
  /** These two lead back to the given units. */
  solution(X: DenseMatrix): DenseMatrix;
  gain(F: DenseMatrix): DenseMatrix;
}

/** Stands for the diagonal of R + B' X B: the price of each input, and its cost when it first reaches a weighted state. */
function discreteEfforts(A: DenseMatrix, B: DenseMatrix, { Q, R }: RiccatiData): Float64Array {
  const costs = new Float64Array(B.cols);
  for (let [step, reached] = [0, B]; step < A.rows && costs.includes(0); step++) {
    const seen = transposeTimes(reached, multiply(Q, reached));
    costs.forEach((cost, k) => (costs[k] = cost || Math.abs(at(seen, k, k))));
    reached = multiply(
      A,
      scaleColumns(
        reached,
        costs.map((cost) => Number(cost === 0)),
      ),
    );
  }
  return costs.map((cost, k) => cost + Math.abs(at(R, k, k)));
}

/** The sizes of the terms in the Hamiltonian matrix, with E divided out. */
function hamiltonianSizes(given: RiccatiData): HamiltonianBlocks {
  const { E, Q, R, S } = given;
  const rows = E && pencilScaling({ A: given.A, E }).rows;
  const mass = E && invertibleLu(scaleBy(rows, E), 'E');
  const divided = (M: DenseMatrix) => (mass ? mass.solve(scaleBy(rows, M)) : M);
  const B = divided(given.B);
  const inverse =
    given.discrete &&
    diagonal(discreteEfforts(divided(given.A), B, given).map((effort) => effort && 1 / effort));
  const [reach, cross] = [B, S].map((M) =>
    inverse ? multiply(inverse, transpose(M)) : solve(R, transpose(M)),
  );
  const sizes = (first: DenseMatrix, second: DenseMatrix) => add(magnitudes(first), magnitudes(second));
  return {
    A: sizes(divided(drift(given)), multiply(B, cross)),
    G: sizes(given.G ? divided(transpose(divided(given.G))) : zeros(B.rows, B.rows), multiply(B, reach)),
    Q: sizes(Q, multiply(S, cross)),
  };
}

/**
 * The units of the states are `states`, or else balance the Hamiltonian matrix without its block `ignored`. Those of the
 * equations and inputs follow.
 */
export function riccatiUnits(
  given: RiccatiData,
  { ignored, states }: { ignored?: 'G' | 'Q'; states?: Float64Array } = {},
): ScaledRiccati {
  const sizes = {
    ...hamiltonianSizes(given),
    ...(ignored && { [ignored]: zeros(given.A.rows, given.A.rows) }),
  };
  const cols = states ?? symplecticScaling(sizes);
  const inverse = reciprocals(cols);
  const rows = given.E
    ? reciprocals(columnNorms(transpose(scaleColumns(given.E, cols))).map(powerOfTwo))
    : inverse;
  const blocks = [
    scaleBy(inverse, sizes.A, cols),
    scaleBy(inverse, sizes.G, inverse),
    scaleBy(cols, sizes.Q, cols),
  ];
  const rate = Math.max(...blocks.map(maxAbs)) || 1;
  const [B, S] = [scaleBy(rows, given.B), scaleBy(cols, given.S)];
  const [reach, cross] = [B, S].map(columnNorms);
  const inputs = diagonalOf(given.R).map(
    (price, k) =>
      1 / powerOfTwo(Math.max(reach[k] / rate, cross[k] / rate, Math.sqrt(Math.abs(price) / rate))),
  );
  const both = [...cols, ...inputs];
  return {
    data: {
      ...scalePencil(given, { rows, cols }),
      B: scaleColumns(B, inputs),
      Q: scaleBy(cols, given.Q, cols),
      R: scaleBy(inputs, given.R, inputs),
      S: scaleColumns(S, inputs),
      G: given.G && scaleBy(rows, given.G, rows),
      discrete: given.discrete,
      cost: given.cost && {
        plain: scaleBy(both, given.cost.plain, both),
        outputs: scaleColumns(given.cost.outputs, both),
      },
    },
    states: cols,
    solution: (X) => scaleBy(rows, X, rows),
    gain: (F) => scaleBy(inputs, F, inverse),
  };
}
