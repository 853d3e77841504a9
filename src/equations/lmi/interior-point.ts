// Mehrotra's predictor and corrector with Nesterov-Todd scaling, for
//   minimize cost' x  subject to  F_k(x) >= 0 and |x_i| <= radius.
// Every x is strictly feasible. The multipliers Z_k start anywhere and become feasible on the way.
import { dpotrs } from '../../../lib/generated/lapack.js';
import {
  combine,
  multiply,
  scaleBy,
  scaleColumns,
  subtract,
  symmetricPart,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { at, dense, diagonal, diagonalOf, fromFunction, identity, sum, zeros } from '../../linalg/dense.js';
import { svd } from '../../linalg/svd.js';
import { cholesky, leastEigenvalue } from '../../linalg/symmetric.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { addAdjoint, addGram, linearValue, valueAt, type Inequality, type LinearPart } from './operator.js';

export interface Iterate {
  readonly x: Float64Array;
  /** Positive definite multipliers, one for each inequality. */
  readonly Z: readonly DenseMatrix[];
  /** The sum of trace(F_k(x) Z_k). */
  readonly gap: number;
  /** For each unknown, the sum of trace(F_ki Z_k). It tends to the cost where the radius does not bind. */
  readonly adjoint: Float64Array;
}

/** An inequality after the congruence R with R' F(x) R = diag(values) and Z = R diag(values) R'. */
interface ScaledBlock extends LinearPart {
  readonly R: DenseMatrix;
  readonly values: Float64Array;
}

/** Changes of the slacks and of the multipliers: scaled for the blocks, plain for the bounds. */
interface Step {
  readonly x: Float64Array;
  readonly S: DenseMatrix[];
  readonly Z: DenseMatrix[];
  readonly s: Float64Array;
  readonly z: Float64Array;
}

const TO_BOUNDARY = 0.95;
const SHORTEST_STEP = 1e-6;

/** Bound 2i is radius + x_i >= 0, and bound 2i + 1 is radius - x_i >= 0. */
const boundChanges = (x: Float64Array) =>
  new Float64Array(2 * x.length).map((_, k) => (k % 2 ? -x[k >> 1] : x[k >> 1]));

const dot = (a: Float64Array, b: Float64Array) => sum(a.map((value, k) => value * b[k]));
const moved = (a: Float64Array, length: number, b: Float64Array) =>
  a.map((value, k) => value + length * b[k]);

function scaleBlock(inequality: Inequality, x: Float64Array, Z: DenseMatrix): ScaledBlock | undefined {
  const [rootS, rootZ] = [cholesky(valueAt(inequality, x)), cholesky(Z)];
  if (!rootS || !rootZ) return undefined;
  const { U, values } = svd(timesTranspose(rootZ, rootS));
  if (values.includes(0)) return undefined;
  const inverseRoots = values.map((value) => value ** -0.5);
  const R = scaleColumns(transposeTimes(rootZ, U), inverseRoots);
  return { R, values, G: transposeTimes(R, inequality.G), dyads: inequality.dyads };
}

/** Near the solution the matrix is singular to working precision; a raised diagonal still gives useful steps. */
function factorNewtonMatrix(blocks: ScaledBlock[], boundWeights: Float64Array): DenseMatrix | undefined {
  const order = boundWeights.length / 2;
  const gram = diagonal(new Float64Array(order).map((_, i) => boundWeights[2 * i] + boundWeights[2 * i + 1]));
  for (const block of blocks) addGram(gram, block);
  const pivots = diagonalOf(gram);
  for (let raise = 1e-14; raise < 1e-5; raise *= 100) {
    const factor = cholesky(gram);
    if (factor) return factor;
    pivots.forEach((pivot, i) => (gram.data[i * (order + 1)] = pivot * (1 + raise)));
  }
  return undefined;
}

/** Newton's equations at one point. */
class Linearization {
  constructor(
    private readonly cost: Float64Array,
    private readonly blocks: ScaledBlock[],
    private readonly s: Float64Array,
    private readonly z: Float64Array,
    private readonly factor: DenseMatrix,
  ) {}

  /** The step towards the point of the central path where slack times multiplier is `target`. */
  step(target: number, predicted?: Step): Step {
    const { blocks, s, z } = this;
    const aims = blocks.map(({ values }, k) => {
      const n = values.length;
      const product = predicted ? symmetricPart(multiply(predicted.S[k], predicted.Z[k])) : zeros(n, n);
      return fromFunction(
        n,
        n,
        (i, j) => (2 * (i === j ? target - at(product, i, j) : -at(product, i, j))) / (values[i] + values[j]),
      );
    });
    const boundAims = s.map(
      (slack, k) => (target - (predicted ? predicted.s[k] * predicted.z[k] : 0)) / slack,
    );
    let x = new Float64Array(this.cost.length);
    // The second and third rounds refine the solution against the equations themselves, not their Gram matrix.
    for (let round = 0; ; round++) {
      const [S, ds] = [blocks.map((block) => linearValue(block, x)), boundChanges(x)];
      const nextZ = aims.map((aim, k) => subtract(aim, S[k]));
      const nextz = boundAims.map((aim, k) => aim - (z[k] / s[k]) * ds[k]);
      if (round === (predicted ? 3 : 1)) {
        const Z = nextZ.map((next, k) => subtract(next, diagonal(blocks[k].values)));
        return { x, S, Z, s: ds, z: moved(nextz, -1, z) };
      }
      const residual = this.cost.map((weight, i) => nextz[2 * i] - nextz[2 * i + 1] - weight);
      blocks.forEach((block, k) => addAdjoint(residual, block, nextZ[k]));
      x = moved(x, 1, dpotrs({ a: this.factor, b: dense(x.length, 1, residual) }).b.data);
    }
  }

  /** How much of a step the slacks and the multipliers can take: `fraction` of the way to the boundary, or all. */
  lengths(step: Step, fraction: number): number[] {
    const reach = (matrices: DenseMatrix[], now: Float64Array, change: Float64Array) => {
      const rates = this.blocks.map(({ values }, k) => {
        const inverseRoots = values.map((value) => value ** -0.5);
        return leastEigenvalue(scaleBy(inverseRoots, matrices[k], inverseRoots));
      });
      const steepest = change.reduce(
        (least, value, k) => Math.min(least, value / now[k]),
        Math.min(...rates),
      );
      return fraction / Math.max(fraction, -steepest);
    };
    return [reach(step.S, this.s, step.s), reach(step.Z, this.z, step.z)];
  }

  /** The sum of slack times multiplier after a step. */
  gap(step: Step, [primal, dual]: number[]): number {
    const parts = this.blocks.map(({ values }, k) =>
      dot(
        combine(1, diagonal(values), primal, step.S[k]).data,
        combine(1, diagonal(values), dual, step.Z[k]).data,
      ),
    );
    return sum(parts) + dot(moved(this.s, primal, step.s), moved(this.z, dual, step.z));
  }
}

/**
 * The iterates from the strictly feasible `start`, which is the first. The caller decides when they are good enough;
 * they end by themselves only when rounding stops all progress.
 */
export function* centralPath(
  inequalities: readonly Inequality[],
  cost: Float64Array,
  start: Float64Array,
  radius: number,
): Generator<Iterate> {
  const slacksAt = (x: Float64Array) => boundChanges(x).map((change) => radius + change);
  const order = sum(inequalities.map(({ G }) => G.rows)) + 2 * start.length;
  let x = start;
  let Z = inequalities.map(({ G }) => identity(G.rows));
  let z = slacksAt(x).map((slack) => 1 / slack);
  for (;;) {
    const blocks = inequalities.map((inequality, k) => scaleBlock(inequality, x, Z[k]));
    if (!blocks.every((block) => block !== undefined)) return;
    const adjoint = new Float64Array(x.length);
    inequalities.forEach((inequality, k) => addAdjoint(adjoint, inequality, Z[k]));
    const gap = sum(blocks.map(({ values }) => dot(values, values)));
    yield { x, Z, gap, adjoint };

    const s = slacksAt(x);
    const weights = z.map((multiplier, k) => multiplier / s[k]);
    const factor = weights.every(Number.isFinite) && factorNewtonMatrix(blocks, weights);
    if (!factor) return;
    const newton = new Linearization(cost, blocks, s, z, factor);
    const predicted = newton.step(0);
    const total = gap + dot(s, z);
    const centering = Math.min(1, newton.gap(predicted, newton.lengths(predicted, 1)) / total) ** 2;
    const step = newton.step((centering * total) / order, predicted);
    const [primal, dual] = newton.lengths(step, TO_BOUNDARY);
    if (Math.max(primal, dual) < SHORTEST_STEP) return;
    x = moved(x, primal, step.x);
    z = moved(z, dual, step.z);
    Z = blocks.map(({ R, values }, k) =>
      symmetricPart(timesTranspose(multiply(R, combine(1, diagonal(values), dual, step.Z[k])), R)),
    );
  }
}
