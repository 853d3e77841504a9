// How far the rounding errors of orthogonal transformations can move the poles and the response of a system.
import { hessenbergSolve } from '../../../lib/generated/kernels.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../../lib/matrix-types.js';
import { multiply, scale, transposeTimes } from '../../linalg/arithmetic.js';
import { applyToComplex, complexColumnRange, complexVector, fromParts } from '../../linalg/complex-matrix.js';
import { modulus } from '../../linalg/complex.js';
import { hstack, reversed, transpose } from '../../linalg/dense.js';
import { frobeniusNorm, maxAbs, normBound } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { EPS } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import type { SchurForm } from '../../pencil/schur.js';
import { tellingPoints } from '../../pencil/telling-points.js';
import type { Realization } from '../../systems/state-space/system.js';

const POINTS = 12;

export interface RoundingReach {
  /** The relative change of the characteristic polynomial on the stability boundary. */
  readonly ofPoles: number;
  /** The change of the strictly proper part there, and about the peak of that part. */
  readonly ofValues: number;
  readonly gain: number;
}

/** (sE - A)^-1 x at each point, for a Schur form; infinite at a pole. */
function solved({ A, E }: Pencil, x: DenseMatrix, points: readonly Complex[]): ComplexMatrix[] {
  const sides = fromParts(hstack(...points.map(() => x)));
  const { b, singular } = hessenbergSolve({
    h: A,
    hasT: E !== undefined,
    t: E,
    shifts: complexVector(points),
    b: sides,
  });
  return points.map((_, k) => {
    const states = complexColumnRange(b, k * x.cols, (k + 1) * x.cols);
    if (singular[k]) states.data.fill(Infinity);
    return states;
  });
}

const sizeOf = (x: ComplexMatrix): number => {
  const size = frobeniusNorm(x);
  return Number.isNaN(size) ? Infinity : size;
};

const roundingAt = ({ A, E }: Pencil, roundedNorm: number) => {
  const [normA, normE] = [Math.max(roundedNorm, normBound(A)), E ? normBound(E) : 0];
  return (point: Complex) => EPS * (normA + modulus(point) * normE);
};

/** `ofPoles` alone. `form` is a Schur form, whose A is known to within rounding of `roundedNorm`. */
export function reachOfPoles(
  form: Pencil,
  poles: readonly Complex[],
  discrete: boolean,
  roundedNorm = 0,
): number {
  const points = tellingPoints(poles, discrete, POINTS);
  if (points.length === 0) return 0;
  const rounding = roundingAt(form, roundedNorm);
  const states = solved(form, seededRandom().matrix(form.A.rows, 1), points);
  return Math.max(...points.map((point, k) => rounding(point) * sizeOf(states[k])));
}

/**
 * First-order estimates, near those of the `poles` that are off the boundary, for one random mix of the inputs and one of
 * the outputs. `form` is a Schur form of the pencil of `system`. Cost: O(n^2).
 */
export function roundingReach(
  { B, C }: Realization,
  form: SchurForm,
  poles: readonly Complex[],
  discrete: boolean,
  roundedNorm = 0,
): RoundingReach {
  const points = tellingPoints(poles, discrete, POINTS);
  if (points.length === 0) return { ofPoles: 0, ofValues: 0, gain: 0 };
  const random = seededRandom();
  const mixed = (ports: DenseMatrix, basis: DenseMatrix) => {
    const weights = random.matrix(ports.cols, 1);
    return transposeTimes(basis, multiply(ports, scale(1 / (maxAbs(weights) || 1), weights)));
  };
  const [b, c] = [mixed(B, form.Q), mixed(transpose(C), form.Z)];
  // With the states in reverse order, the transpose is a Schur form too.
  const mirror = (M: DenseMatrix) => reversed(transpose(M));
  const [X, Y] = [
    solved(form, b, points),
    solved({ A: mirror(form.A), E: form.E && mirror(form.E) }, reversed(c), points),
  ];
  const rounding = roundingAt(form, roundedNorm);
  const changes = points.map((point, k) => {
    const [x, y] = [sizeOf(X[k]), sizeOf(Y[k])];
    return rounding(point) * x * y + EPS * frobeniusNorm(c) * x + EPS * y * frobeniusNorm(b) || 0;
  });
  const gains = X.map((x) => (sizeOf(x) < Infinity ? frobeniusNorm(applyToComplex(c, x, true)) : 0));
  return {
    ofPoles: reachOfPoles(form, poles, discrete, roundedNorm),
    ofValues: Math.max(...changes),
    gain: Math.max(...gains),
  };
}
