// The span of the Taylor coefficients of K(s)^-1 B(s) b at a point, for any K and B.
//
// The coefficients themselves soon become dependent, and orthogonalizing them inside their recurrence changes the
// span. So Arnoldi's process runs on the whole state of the recurrence, and the newest block of each vector is kept.
// For a quadratic K this is the SOAR procedure of Bai and Su.
import type { DsysError } from '../../../lib/errors.js';
import { refusal } from '../../arguments/wording.js';
import { apply } from '../../linalg/arithmetic.js';
import type { MatrixCombination } from '../../linalg/combination.js';
import { complex, formatComplex, modulus, times } from '../../linalg/complex.js';
import {
  accumulate,
  applyToComplex,
  complexZeros,
  fromParts,
  parts,
  sideBySide,
} from '../../linalg/complex-matrix.js';
import { columnRange, dense, range, zeros } from '../../linalg/dense.js';
import { BREAKDOWN, newDirection } from '../../linalg/gram-schmidt.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import {
  areFinite,
  coefficientsAt,
  sourceTerms,
  taylorSeries,
  type StructuredMatrices,
} from '../../systems/second-order/terms.js';

/** The factors of K at a point, in real arithmetic if K is real there. */
export interface PointSolver {
  readonly point: Complex;
  readonly isReal: boolean;
  solve(b: ComplexMatrix, transposed?: boolean): ComplexMatrix;
  dispose(): void;
}

/** `combination` is that of the matrices of K. `undefined` if K is singular or not finite at the point. */
export function factorAt(
  system: StructuredMatrices,
  combination: MatrixCombination,
  point: Complex,
): PointSolver | undefined {
  const coefficients = coefficientsAt(system.K, point);
  if (!areFinite([...coefficients, ...coefficientsAt([...system.B, ...system.C], point)])) return undefined;
  if (point.im !== 0 || coefficients.some(({ im }) => im !== 0)) {
    const factors = combination.factorComplex(coefficients);
    return factors && { ...factors, point, isReal: false };
  }
  const factors = combination.factorReal(coefficients.map(({ re }) => re));
  return (
    factors && {
      ...factors,
      point,
      isReal: true,
      solve: (b, transposed) => fromParts(factors.solve(parts(b).re, transposed)),
    }
  );
}

export function poleAtPoint(point: Complex): DsysError {
  return refusal(
    'POLE_AT_POINT',
    (spell) =>
      `The model has a pole or is not smooth at ${formatComplex(point)}, so it cannot be expanded there. Pass other ${spell('points')}.`,
  );
}

/** Orthonormalizes complex vectors one by one, as real ones of twice the length: with u goes i u. */
function complexArnoldiBasis(length: number, count: number, isReal: boolean) {
  const basis = zeros(2 * length, (isReal ? 1 : 2) * count);
  let used = 0;
  return (vector: Float64Array): Float64Array | undefined => {
    const data = newDirection(columnRange(basis, 0, used), dense(2 * length, 1, vector)).direction?.data;
    if (!data) return undefined;
    basis.data.set(data, 2 * length * used++);
    if (!isReal)
      basis.data.set(
        data.map((_, k) => (k % 2 ? data[k - 1] : -data[k + 1])),
        2 * length * used++,
      );
    return data;
  };
}

/**
 * Up to `count` blocks of one column, or two at a point that is not real. The first j of them span the real and
 * imaginary parts of j Taylor coefficients of K(s)^-1 B(s) b, or with `transposed` of K(s)^-T C(s)' b. A block that
 * adds nothing has no columns.
 */
export function momentBlocks(
  system: StructuredMatrices,
  solver: PointSolver,
  direction: ComplexMatrix,
  count: number,
  transposed = false,
): DenseMatrix[] {
  const { point, isReal } = solver;
  const n = system.K[0].matrix.rows;
  const sources = sourceTerms(system, transposed);
  const [ofK, ofB] = [system.K, sources].map((terms) =>
    terms.map((term) => taylorSeries(term, point, count)),
  );
  if (!areFinite([...ofK, ...ofB].flat())) throw poleAtPoint(point);
  const depthOf = (series: Complex[][]) =>
    Math.max(0, ...series.map((one) => one.findLastIndex((value) => modulus(value) > 0)));
  const [depth, sourceDepth] = [Math.max(1, depthOf(ofK)), depthOf(ofB)];
  const loads = sources.map(({ matrix }) => applyToComplex(matrix, direction));
  const load = (power: number) =>
    loads.reduce((total, x, t) => accumulate(total, ofB[t][power], x), complexZeros(n, 1));
  const first = solver.solve(load(0), transposed);

  /** Minus the sum of K_(i+1) weights[i] blocks[i]. */
  function reaction(blocks: ComplexMatrix[], weights: number[]): ComplexMatrix {
    return system.K.reduce(
      (total, { matrix }, t) => {
        const factors = weights.map((weight, i) => times(complex(-weight), ofK[t][i + 1] ?? complex(0)));
        if (factors.every((factor) => modulus(factor) === 0)) return total;
        const mixed = blocks.reduce((x, block, i) => accumulate(x, factors[i], block), complexZeros(n, 1));
        const product = isReal
          ? fromParts(apply(matrix, parts(mixed).re, transposed))
          : applyToComplex(matrix, mixed, transposed);
        return accumulate(total, complex(1), product);
      },
      complexZeros(n, 1),
    );
  }

  // The variable is scaled by about the radius of convergence, so that all blocks of the state are of one size.
  const size = frobeniusNorm(first);
  const radii = range(0, count > 2 && size > 0 ? Math.min(depth, 2) : 0).map((i) => {
    const image = solver.solve(reaction([first, first], [1 - i, i]), transposed);
    return (size / frobeniusNorm(image)) ** (1 / (i + 1));
  });
  const unit = [Math.min(...radii), modulus(point)].find((value) => value > 0 && value < Infinity) ?? 1;
  const weights = range(0, Math.max(depth, sourceDepth)).map((i) => unit ** (i + 1));

  // The state: the last `depth` coefficients, then a register that feeds in those of B.
  const register = 2 * n * depth;
  const extend = complexArnoldiBasis(n * depth + sourceDepth, count, isReal);
  const blockOf = (state: Float64Array, i: number) => ({
    ...first,
    data: state.subarray(2 * n * i, 2 * n * (i + 1)),
  });
  const result: DenseMatrix[] = [];
  let next = new Float64Array(register + 2 * sourceDepth);
  next.set(first.data);
  if (sourceDepth > 0) next[register] = size || 1;
  for (let state = extend(next); state; state = extend(next)) {
    const newest = blockOf(state, 0);
    const columns = isReal ? parts(newest).re : sideBySide(newest);
    result.push(frobeniusNorm(newest) > BREAKDOWN ? columns : zeros(n, 0));
    if (result.length === count) break;
    const blocks = range(0, depth).map(blockOf.bind(undefined, state));
    const force = reaction(blocks, weights.slice(0, depth));
    for (let i = 0; i < sourceDepth; i++) {
      const held = complex(state[register + 2 * i], state[register + 2 * i + 1]);
      accumulate(force, times(complex(weights[i] / (size || 1)), held), load(i + 1));
    }
    next = new Float64Array(state.length);
    next.set(solver.solve(force, transposed).data);
    next.set(state.subarray(0, register - 2 * n), 2 * n);
    if (sourceDepth > 1) next.set(state.subarray(register, -2), register + 2);
  }
  return result;
}
