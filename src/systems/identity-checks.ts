// Checks of identities between transfer functions, by their values at points that span the system's time scales.
import { DsysError, type Warning } from '../../lib/errors.js';
import { add, combine, multiply, scale, subtract, transposeTimes } from '../linalg/arithmetic.js';
import {
  applyToComplex,
  complexAdd,
  complexMultiply,
  complexSubtract,
  fromParts,
  parts,
} from '../linalg/complex-matrix.js';
import { complex, distance, modulus } from '../linalg/complex.js';
import { identity, range, transpose } from '../linalg/dense.js';
import { complexLu, lu } from '../linalg/lu.js';
import { magnitudes, maxAbs, normBound } from '../linalg/norms.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../linalg/types.js';
import { stabilityMargin } from '../pencil/stability-region.js';
import { tellingPoints } from '../pencil/telling-points.js';
import { twofoldValues } from '../pencil/twofold-spectrum.js';
import { CHEAP_TWOFOLD_STATES, TWOFOLD_SWEEP_STATES } from './limits.js';
import { massMatrix, type Realization } from './state-space/system.js';

/** A transfer function at some points, each value with the size that errors in it are measured against. */
export interface Sampled {
  readonly values: readonly ComplexMatrix[];
  readonly sizes: readonly number[];
}

/** The evidence that a result is right. */
export interface Verified {
  /** The largest relative error, at the sample points, of the identities that define the result. */
  readonly residual: number;
  readonly warnings: Warning[];
}

/** Residuals above the first get a warning, and those above the second an error. */
export const [GOOD_RESIDUAL, USELESS_RESIDUAL] = [1e-7, 1e-3];
/** A value below this fraction of the peak, or of the terms that cancel in it, is measured against that fraction. */
export const FLOOR = 1e-6;
const POINT_COUNT = 4;

/** Points off both axes, from the slowest to the fastest time scale of a balanced system. */
export function samplePoints(system: Realization, discrete: boolean): Complex[] {
  const E = massMatrix(system);
  const A = discrete ? subtract(system.A, E) : system.A;
  const natural = normBound(A) / normBound(E);
  const middle = natural > 0 && natural < Infinity ? natural : 1;
  const spread = (M: DenseMatrix, ifSingular: number) => {
    const inverse = lu(M)?.reciprocalCondition() ?? 0;
    return inverse > 1e-12 ? 1 / inverse : ifSingular;
  };
  const [low, high] = [middle / (3 * spread(A, 1e3)), middle * (system.E ? spread(E, 10) : 1)];
  return range(0, POINT_COUNT).map((k) => {
    const [radius, angle] = [low * (high / low) ** (k / (POINT_COUNT - 1)), 1.2345 - 0.1 * k];
    return complex(Number(discrete) + radius * Math.cos(angle), radius * Math.sin(angle));
  });
}

/** How many points beside poles a check takes, at the cost of a factorization each. */
const POLE_POINTS = { small: 24, large: 6 };
/** A pole whose margin is below this share of its distance from the steady state is taken to be on the boundary. */
const UNDAMPED = 1e-7;

/**
 * `samplePoints`, and points on the stability boundary beside the `poles`, where a change of any one of them shows.
 * A margin below `resolution` times the fastest pole counts as none.
 */
export function pointsWithPoles(
  system: Realization,
  poles: readonly Complex[],
  discrete: boolean,
  resolution = UNDAMPED ** 2,
): Complex[] {
  const rates = poles.map((pole) => distance(pole, complex(Number(discrete))));
  const floor = resolution * Math.max(Number(discrete), ...rates.filter(Number.isFinite));
  const isDamped = (pole: Complex, k: number) =>
    Math.abs(stabilityMargin(pole, discrete)) > UNDAMPED * rates[k] + floor;
  const count = system.A.rows <= CHEAP_TWOFOLD_STATES ? POLE_POINTS.small : POLE_POINTS.large;
  const isClear = (point: Complex) =>
    poles.every((pole, k) => isDamped(pole, k) || !(distance(pole, point) < 1e-3 * rates[k]));
  return [
    ...samplePoints(system, discrete),
    ...tellingPoints(poles.filter(isDamped), discrete, count).filter(isClear),
  ];
}

/**
 * G at a point. `sensitivity()` bounds how far each entry moves, over eps, when each entry of the data moves by its own
 * rounding: it tells a small value from a cancellation, whatever the units.
 */
export function valueAt(
  system: Realization,
  point: Complex,
): { value: ComplexMatrix; sensitivity(): DenseMatrix } {
  const { A, B, C, D } = system;
  const E = massMatrix(system);
  const solver = complexLu(fromParts(combine(point.re, E, -1, A), scale(point.im, E)));
  if (!solver)
    throw new DsysError(
      'ILL_CONDITIONED',
      'A computed pencil is singular. Scale the model, or pass another rankTolerance.',
    );
  const states = solver.solve(fromParts(B));
  const sensitivity = (): DenseMatrix => {
    const [X, Y] = [magnitudes(states), magnitudes(solver.solve(fromParts(transpose(C)), true))];
    const inner = add(magnitudes(B), multiply(combine(1, magnitudes(A), modulus(point), magnitudes(E)), X));
    return add(add(magnitudes(D), multiply(magnitudes(C), X)), transposeTimes(Y, inner));
  };
  const [accurate] = A.rows <= TWOFOLD_SWEEP_STATES ? twofoldValues(system, [point]) : [];
  return { value: accurate?.value ?? complexAdd(fromParts(D), applyToComplex(C, states)), sensitivity };
}

/** The values of a result, which are taken at face value. */
export function sampled(system: Realization, points: readonly Complex[]): Sampled {
  const values = points.map((point) => valueAt(system, point).value);
  return { values, sizes: values.map(maxAbs) };
}

/** The values of given data, of which no more is asked than their own rounding allows. */
export function sampledData(system: Realization, points: readonly Complex[]): Sampled {
  const samples = points.map((point) => valueAt(system, point));
  const values = samples.map(({ value }) => value);
  const peak = Math.max(...values.map(maxAbs));
  return {
    values,
    sizes: samples.map((one) => maxAbs(one.value) + FLOOR * (peak + maxAbs(one.sensitivity()))),
  };
}

export function sampledProduct(...factors: Sampled[]): Sampled {
  return factors.reduce((a, b) => ({
    values: a.values.map((value, k) => complexMultiply(value, b.values[k])),
    sizes: a.sizes.map((size, k) => size * b.sizes[k]),
  }));
}

/** The largest relative difference of two sides; a missing one is zero. */
export function mismatch(a: Sampled, b?: Sampled): number {
  const errors = a.values.map((value, k) => {
    const difference = maxAbs(b ? complexSubtract(value, b.values[k]) : value);
    return difference === 0 ? 0 : difference / Math.max(a.sizes[k], b?.sizes[k] ?? 0);
  });
  return errors.some(Number.isNaN) ? Infinity : Math.max(0, ...errors);
}

/** What the residual may be when the caller has declared the data accurate to `rankTolerance` only. */
export function allowedResidual(rankTolerance = 0): number {
  return Math.max(GOOD_RESIDUAL, 1e3 * rankTolerance);
}

/**
 * The warnings for a result whose `identity` holds up to `residual`.
 * @throws ILL_CONDITIONED if it does not hold at all.
 */
export function verify(identity: string, residual: number, rankTolerance?: number): Warning[] {
  const allowed = allowedResidual(rankTolerance);
  if (residual <= allowed) return [];
  const message =
    `${identity} holds only to a relative error of ${residual.toExponential(1)} at the sample points. The problem is ` +
    'ill-conditioned or a rank was misjudged: reduce the order of the model first, or pass another rankTolerance.';
  if (residual <= Math.max(USELESS_RESIDUAL, allowed)) return [{ code: 'ILL_CONDITIONED', message }];
  throw new DsysError('ILL_CONDITIONED', message);
}

/** Points of the stability boundary at the same time scales, where G~ is the conjugate transpose of G. */
export function boundaryPoints(system: Realization, discrete: boolean): Complex[] {
  return samplePoints(system, discrete).map(({ re, im }, k) => {
    // The time scales come from norms, which in a small model may be the very frequencies of undamped poles.
    const rate = (Math.E / Math.PI) * Math.hypot(re - Number(discrete), im);
    if (!discrete) return complex(0, rate);
    const angle = Math.min(rate, 0.7071 * (k + 1));
    return complex(Math.cos(angle), Math.sin(angle));
  });
}

export function sampledAdjoint({ values, sizes }: Sampled): Sampled {
  const adjoint = (value: ComplexMatrix) => {
    const { re, im } = parts(value);
    return fromParts(transpose(re), scale(-1, transpose(im)));
  };
  return { values: values.map(adjoint), sizes };
}

/** How far the columns of the values are from being orthonormal. */
export function innerMismatch(factor: Sampled): number {
  const values = factor.values.map(({ cols }) => fromParts(identity(cols)));
  return mismatch(sampledProduct(sampledAdjoint(factor), factor), { values, sizes: values.map(() => 1) });
}
