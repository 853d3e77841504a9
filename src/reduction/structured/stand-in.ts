// A small dense model of the same form that stands in for a large one, and is made more accurate on demand.
//
// It is the Galerkin projection on a rational Krylov space of both sides, so it interpolates values and derivatives
// and keeps symmetry and definiteness. New points go where its residual peaks, where it disagrees most with its
// predecessor, and into the widest gaps. The original is evaluated there before the space grows, which tells the true error.
import { DsysError } from '../../../lib/errors.js';
import { curveOf, gapPeaks, gapsAt, type Curve } from '../../analysis/frequency/curve.js';
import type { Band } from '../../analysis/frequency/grid.js';
import { highestPeaks, type Gains } from '../../analysis/frequency/peak-search.js';
import { termsEvaluator } from '../../analysis/frequency/structured-response.js';
import type { OnProgress } from '../../arguments/progress.js';
import { apply, multiply, scaleBy, symmetricPart, transposeTimes } from '../../linalg/arithmetic.js';
import { matrixCombination, type MatrixCombination } from '../../linalg/combination.js';
import { complex } from '../../linalg/complex.js';
import {
  complexAdd,
  complexColumnRange,
  complexSubtract,
  complexTranspose,
  fromParts,
  parts,
} from '../../linalg/complex-matrix.js';
import {
  blockMatrix,
  columnRange,
  hstack,
  identity,
  range,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { qr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { toDense } from '../../linalg/sparse.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { spectralNorm, svd } from '../../linalg/svd.js';
import type { ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import {
  applyTerms,
  coefficientsAt,
  crossoverFrequencies,
  mapTerms,
  projectTerms,
  sumTerms,
  type StructuredMatrices,
} from '../../systems/second-order/terms.js';
import { contourFor, gridOn, inTimeDomain, pointOn, type Contour } from './contour.js';
import { factorAt, momentBlocks, type PointSolver } from './moments.js';
import { statesAt } from './snapshots.js';
import {
  isNearlySymmetric,
  rigidModesOf,
  spectrumOf,
  stiffnessAtRest,
  type DenseTerms,
  type Spectrum,
} from './spectrum.js';

export interface StandIn {
  readonly terms: DenseTerms;
  readonly size: number;
  readonly rigidModes: DenseMatrix;
  readonly spectrum: Spectrum;
  readonly curve: Curve;
  peakGain(): number;
}

export interface StandInOptions {
  readonly discrete: boolean;
  /** Take the whole model. */
  readonly isExact: boolean;
  readonly band: Band | undefined;
  readonly onProgress: OnProgress | undefined;
}

export const MAX_STAND_IN = 600;
/** Derivatives cost a solve, where a new point costs a factorization. */
const MOMENTS = { atRest: 6, real: 2, contour: 4 };
const MAX_DIRECTIONS = 4;
/** The first point, relative to the fastest rate: at rest for all but a rigid body. */
const NEAR_REST = 1e-6;
const REAL_POINTS = [1e-3, 0.03, 1];
const [RIGID_BLOCK, PROBES] = [8, 8];

/** Real directions that hold the largest part of the rows of an error above `floor`. */
function worstDirections(error: ComplexMatrix, floor: number): DenseMatrix {
  const { re, im } = parts(error);
  const { values, V } = svd(vstack(re, im));
  const count = values.filter((value) => value > Math.max(floor, 1e-3 * values[0])).length;
  return columnRange(V, 0, Math.min(MAX_DIRECTIONS, Math.max(1, count)));
}

export class StandIns {
  /** For each term of K, whether its matrix is symmetric. */
  readonly symmetric: readonly boolean[];
  readonly contour: Contour;
  /** The values of the original that are known. */
  readonly samples = new Map<number, ComplexMatrix>();
  current: StandIn;
  /** The largest error found in the last round, before the space grew. */
  error: number;
  private previous: StandIn | undefined;
  private basis: DenseMatrix;
  private projected: DenseTerms;
  /** Random functionals that measure a force by the displacement it causes. */
  private probes = zeros(0, 0);
  private readonly isCollocated: boolean;
  private readonly entrySize: number;
  private readonly random = seededRandom();

  constructor(
    private readonly system: StructuredMatrices,
    private readonly options: StandInOptions,
  ) {
    const { discrete, isExact, band } = options;
    const { K, B, C } = system;
    this.symmetric = K.map(({ matrix }) => isNearlySymmetric(matrix));
    this.isCollocated =
      this.symmetric.every(Boolean) &&
      B.length === 1 &&
      C.every(({ matrix }) => spanTogether(B[0].matrix, transpose(matrix)));
    this.entrySize = maxAbs(stiffnessAtRest(K, discrete) ?? zeros(0, 0));
    this.basis = zeros(K[0].matrix.rows, 0);
    this.projected = isExact ? { ...system, K: mapTerms(K, toDense) } : projectTerms(system, this.basis);
    this.error = isExact ? 0 : Infinity;
    const fastest = discrete ? 1 : crossoverFrequencies(K).reduce((a, b) => Math.max(a, b), 0);
    if (!isExact) this.withFactors((combination) => this.start(combination, fastest || 1));
    const rigidModes = rigidModesOf(this.projected, discrete, this.entrySize);
    const spectrum = spectrumOf(this.projected, discrete, rigidModes.cols);
    this.contour = contourFor(spectrum, { discrete, rigidModes: rigidModes.cols, fastest, band });
    this.current = this.describe(rigidModes, spectrum);
  }

  /** Grows the stand-in until its error is below `accuracy` or it has `limit` coordinates. */
  refine(accuracy: (standIn: StandIn) => number, limit = MAX_STAND_IN): StandIn {
    const isDone = () =>
      this.error <= Math.max(accuracy(this.current), 1e-12 * this.current.peakGain()) ||
      this.current.size >= Math.min(limit, MAX_STAND_IN);
    if (this.error === 0 || isDone()) return this.current;
    this.withFactors((combination) => {
      for (let size = -1; size < this.current.size && !isDone();) {
        size = this.current.size;
        this.options.onProgress?.({ stage: `Interpolating the model with ${size} coordinates` });
        this.round(combination, accuracy(this.current));
      }
    });
    return this.current;
  }

  /** The original along the contour. Each new frequency costs a factorization. */
  readonly original: Curve = (frequencies) => {
    if (this.options.isExact) return this.current.curve(frequencies);
    const missing = frequencies.filter((frequency) => !this.samples.has(frequency));
    if (missing.length > 0)
      curveOf(termsEvaluator(this.system), (w) => pointOn(this.contour, w))(missing).forEach(
        (value, k) => value && this.samples.set(missing[k], value),
      );
    return frequencies.map((frequency) => this.samples.get(frequency));
  };

  /** The Gram matrix, times x, of a stand-in's coordinates in a norm that weighs those of the model like this. */
  weighed(weights: Float64Array, x: DenseMatrix): DenseMatrix {
    if (this.options.isExact) return scaleBy(weights, x);
    const basis = columnRange(this.basis, 0, x.rows);
    return transposeTimes(basis, scaleBy(weights, multiply(basis, x)));
  }

  private withFactors(action: (combination: MatrixCombination) => void): void {
    disposing(matrixCombination(this.system.K.map(({ matrix }) => matrix)), action);
  }

  private describe(rigidModes: DenseMatrix, spectrum: Spectrum): StandIn {
    const { projected: terms, contour } = this;
    const curve = curveOf(termsEvaluator(terms), (w) => pointOn(contour, w));
    const peakGain = once(() => gapPeaks(gridOn(contour, spectrum), curve)[0]?.gain ?? 0);
    return { terms, size: terms.K[0].matrix.rows, rigidModes, spectrum, curve, peakGain };
  }

  /** Moments at rest, all rigid-body modes, and real points up to the fastest rate. */
  private start(combination: MatrixCombination, fastest: number): void {
    const { discrete } = this.options;
    const atRate = (rate: number, action: (solver: PointSolver) => void) => {
      for (const factor of [1, 1.7, 31]) {
        const solver = factorAt(this.system, combination, inTimeDomain(complex(factor * rate), discrete));
        if (solver) return disposing(solver, action);
      }
      throw new DsysError('SINGULAR_PENCIL', `The equations are singular at and around s = ${rate}.`);
    };
    const { rows: outputs, cols: inputs } = this.system.D;
    const some = (count: number) =>
      count > 2 * MAX_DIRECTIONS ? this.random.matrix(count, 2 * MAX_DIRECTIONS) : identity(count);
    atRate(NEAR_REST * fastest, (solver) => {
      this.expand(solver, [some(inputs), some(outputs)], MOMENTS.atRest);
      const nullity = () => rigidModesOf(this.projected, discrete, this.entrySize).cols;
      for (let known = 0; nullity() > known && known < MAX_STAND_IN / 4; known += RIGID_BLOCK) {
        let block = this.random.matrix(this.basis.rows, RIGID_BLOCK);
        for (let step = 0; step < 6; step++) block = qr(parts(solver.solve(fromParts(block))).re).basis();
        this.append(block);
      }
    });
    for (const rate of REAL_POINTS)
      atRate(rate * fastest, (solver) => {
        this.expand(solver, [some(inputs), some(outputs)], MOMENTS.real);
        if (rate === REAL_POINTS[1])
          this.probes = parts(solver.solve(fromParts(this.random.matrix(this.basis.rows, PROBES)), true)).re;
      });
  }

  private expand(solver: PointSolver, directions: DenseMatrix[], count: number): void {
    const blocks = directions
      .slice(0, this.isCollocated ? 1 : 2)
      .flatMap((side, k) =>
        range(0, side.cols).flatMap((j) =>
          momentBlocks(this.system, solver, complexColumnRange(fromParts(side), j, j + 1), count, k === 1),
        ),
      );
    this.append(hstack(zeros(this.basis.rows, 0), ...blocks));
  }

  private append(block: DenseMatrix): void {
    const [old, added] = [this.basis, newDirections(this.basis, block)];
    const { K, B, C, D } = this.system;
    this.basis = hstack(old, added);
    const bordered = K.map((term, t) => {
      const image = apply(term.matrix, added);
      const [right, corner] = [transposeTimes(old, image), transposeTimes(added, image)];
      const below = this.symmetric[t] ? right : transposeTimes(old, apply(term.matrix, added, true));
      const matrix = blockMatrix([
        [this.projected.K[t].matrix, right],
        [transpose(below), this.symmetric[t] ? symmetricPart(corner) : corner],
      ]);
      return { ...term, matrix };
    });
    this.projected = {
      K: bordered,
      B: mapTerms(B, (matrix) => transposeTimes(this.basis, matrix)),
      C: mapTerms(C, (matrix) => multiply(matrix, this.basis)),
      D,
    };
  }

  /** How far the stand-in's solution is from solving the equations of the original, as seen by the probes. */
  private residuals(frequencies: readonly number[]): number[] {
    const { K, B } = this.system;
    const points = frequencies.map((frequency) => pointOn(this.contour, frequency));
    const forces = mapTerms(K, (matrix) => transposeTimes(apply(matrix, this.probes, true), this.basis));
    const loads = mapTerms(B, (matrix) => transposeTimes(this.probes, matrix));
    return statesAt(this.projected, points, false).map((states, k) => {
      if (!states) return NaN;
      const load = sumTerms(loads, coefficientsAt(B, points[k]));
      return frobeniusNorm(complexSubtract(load, applyTerms(forces, coefficientsAt(K, points[k]), states)));
    });
  }

  /** Peaks of the residual and of the disagreement with the last stand-in, and a point in the widest gap. */
  private suspects(): number[] {
    const { current, previous, contour } = this;
    const count = Math.max(2, Math.round(current.size / 50));
    const grid = gridOn(contour, current.spectrum);
    const peaks: number[] = [];
    const isNew = (w: number) =>
      [...peaks, ...this.samples.keys()].every((other) => Math.abs(w - other) > 1e-6 * w);
    const signs: Gains[] = [(w) => this.residuals(w), (w) => gapsAt(w, current.curve, previous?.curve)];
    for (const sign of signs.slice(0, previous ? 2 : 1)) {
      const found = highestPeaks(sign, grid, grid.length, Infinity).map(({ frequency }) => frequency);
      peaks.push(...found.filter(isNew).slice(0, count));
    }
    const [low, high] = contour.band;
    const inner = [Math.min(100 * low, Math.sqrt(low * high)), Math.max(high / 100, Math.sqrt(low * high))];
    const known = [...(this.options.band ? contour.band : inner), ...this.samples.keys(), ...peaks];
    const ratios = known.sort((a, b) => a - b).map((w, k) => (k > 0 ? w / known[k - 1] : 1));
    const widest = ratios.indexOf(Math.max(...ratios));
    return [...peaks, known[widest] / ratios[widest] ** (0.3 + 0.4 * this.random.uniform())];
  }

  private round(combination: MatrixCombination, accuracy: number): void {
    const { system, current, contour } = this;
    const errors = this.suspects().map((frequency) => {
      const point = pointOn(contour, frequency);
      const factors = factorAt(system, combination, point);
      if (!factors) return 0;
      return disposing(factors, (solver) => {
        const states = solver.solve(sumTerms(system.B, coefficientsAt(system.B, point)));
        const value = complexAdd(
          fromParts(system.D),
          applyTerms(system.C, coefficientsAt(system.C, point), states),
        );
        this.samples.set(frequency, value);
        const [predicted] = current.curve([frequency]);
        const error = predicted ? complexSubtract(value, predicted) : value;
        const sides = [error, complexTranspose(error)];
        this.expand(
          solver,
          sides.map((side) => worstDirections(side, accuracy / 4)),
          MOMENTS.contour,
        );
        return spectralNorm(error);
      });
    });
    this.error = Math.max(Number.MIN_VALUE, ...errors);
    if (this.basis.cols === current.size) return;
    // One round is too little evidence.
    if (!this.previous) this.error = Infinity;
    const rigidModes = rigidModesOf(this.projected, contour.discrete, this.entrySize);
    this.previous = current;
    this.current = this.describe(rigidModes, spectrumOf(this.projected, contour.discrete, rigidModes.cols));
  }
}

/** Whether the outputs are the inputs, up to a common factor. */
function spanTogether(B: DenseMatrix, Ct: DenseMatrix): boolean {
  const ratio = maxAbs(Ct) / (maxAbs(B) || 1);
  return (
    B.cols === Ct.cols &&
    B.data.every((value, k) => Math.abs(ratio * value - Ct.data[k]) <= 1e-14 * Math.abs(Ct.data[k]))
  );
}
