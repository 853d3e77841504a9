// Ever finer surrogates of a large model that keeps its form. The sequence depends on the model alone, never on what
// was asked of it.
//
// Each is the Galerkin projection on a rational Krylov space of both sides, so it interpolates values and derivatives
// and keeps symmetry and definiteness. The greedy search looks where the residual peaks, and where a surrogate
// disagrees most with its predecessor.
import { DsysError } from '../../../lib/errors.js';
import { gapPeaks, gapsAt } from '../../analysis/frequency/curve.js';
import type { Band } from '../../analysis/frequency/grid.js';
import type { Gains } from '../../analysis/frequency/peak-search.js';
import { apply, multiply, scaleBy, symmetricPart, transposeTimes } from '../../linalg/arithmetic.js';
import { matrixCombination, type MatrixCombination } from '../../linalg/combination.js';
import { complex } from '../../linalg/complex.js';
import {
  complexAdd,
  complexColumnRange,
  complexSubtract,
  fromParts,
  parts,
} from '../../linalg/complex-matrix.js';
import { blockMatrix, columnRange, hstack, identity, range, transpose, zeros } from '../../linalg/dense.js';
import { newDirections } from '../../linalg/gram-schmidt.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { qr } from '../../linalg/qr.js';
import { toDense } from '../../linalg/sparse.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { DenseMatrix } from '../../linalg/types.js';
import {
  applyTerms,
  coefficientsAt,
  crossoverFrequencies,
  mapTerms,
  projectTerms,
  sumTerms,
  type StructuredMatrices,
} from '../../systems/second-order/terms.js';
import { statesAt } from '../balancing/snapshots.js';
import { factorAt, momentBlocks, type PointSolver } from '../interpolation/taylor-basis.js';
import { MAX_SURROGATE_COORDINATES } from '../limits.js';
import type { RouteSettings } from '../options.js';
import { contourFor, curveOn, gridOn, inTimeDomain, pointOn, type Contour } from './contour.js';
import { GreedySearch, type SolveAt } from './greedy-surrogate.js';
import type { StructuredSurrogate } from './problem.js';
import { isNearlySymmetric, rigidModesOf, spectrumOf, stiffnessAtRest, type DenseTerms } from './spectrum.js';

export interface SurrogateOptions extends RouteSettings {
  readonly discrete: boolean;
  /** Take the whole model. */
  readonly isExact: boolean;
  readonly band: Band | undefined;
}

/** Derivatives cost a solve, where a new point costs a factorization. */
const MOMENTS = { atRest: 6, real: 2, contour: 4 };
const MAX_DIRECTIONS = 4;
/** The first point, relative to the fastest rate: at rest for all but a rigid body. */
const NEAR_REST = 1e-6;
const REAL_POINTS = [1e-3, 0.03, 1];
const [RIGID_BLOCK, PROBES] = [8, 8];
/** A further direction is interpolated if its error is the first share of the largest, and the second of the last round's. */
const [WEAKEST_DIRECTION, NEXT_ERROR] = [1e-3, 0.025];
/** No surrogate is more accurate than this, relative to the gain. */
const ROUNDING = 1e-12;

/** Whether the outputs are the inputs, up to a common factor. */
function spanTogether(B: DenseMatrix, Ct: DenseMatrix): boolean {
  const ratio = maxAbs(Ct) / (maxAbs(B) || 1);
  return (
    B.cols === Ct.cols &&
    B.data.every((value, k) => Math.abs(ratio * value - Ct.data[k]) <= 1e-14 * Math.abs(Ct.data[k]))
  );
}

export class SurrogateSequence {
  /** For each term of K, whether its matrix is symmetric. */
  readonly symmetric: readonly boolean[];
  readonly contour: Contour;
  /** Those that have been built, the coarsest first. */
  readonly surrogates: StructuredSurrogate[] = [];
  private isComplete: boolean;
  private readonly search = new GreedySearch();
  private basis: DenseMatrix;
  private projected: DenseTerms;
  /** Random functionals that measure a force by the displacement it causes. */
  private probes = zeros(0, 0);
  private readonly isCollocated: boolean;
  private readonly entrySize: number;

  constructor(
    private readonly system: StructuredMatrices,
    private readonly options: SurrogateOptions,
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
    this.isComplete = isExact;
    const fastest = discrete ? 1 : crossoverFrequencies(K).reduce((a, b) => Math.max(a, b), 0);
    if (!isExact) disposing(this.combination(), (combination) => this.start(combination, fastest || 1));
    const { rigidModes, spectrum } = this.modes();
    this.contour = contourFor(spectrum, { discrete, rigidModes: rigidModes.cols, fastest, band });
    this.record(isExact ? 0 : Infinity, { rigidModes, spectrum });
  }

  private combination(): MatrixCombination {
    return matrixCombination(this.system.K.map(({ matrix }) => matrix));
  }

  private rigidModes(): DenseMatrix {
    return rigidModesOf(this.projected, this.options.discrete, this.entrySize, this.options.rankTolerance);
  }

  private modes(): Pick<StructuredSurrogate, 'rigidModes' | 'spectrum'> {
    const [rigidModes, { discrete, rankTolerance }] = [this.rigidModes(), this.options];
    return { rigidModes, spectrum: spectrumOf(this.projected, discrete, rigidModes.cols, rankTolerance) };
  }

  private record(distance: number, { rigidModes, spectrum } = this.modes()): void {
    const [{ projected: terms, contour }, level] = [this, this.surrogates.length];
    const curve = curveOn(contour, terms);
    this.surrogates.push({
      ...{ terms, size: terms.K[0].matrix.rows, rigidModes, spectrum, curve, distance },
      samples: new Map(this.search.samples),
      peakGain: once(() => gapPeaks(gridOn(contour, spectrum), curve)[0]?.gain ?? 0),
      weighed: (weights, x) => {
        if (this.options.isExact) return scaleBy(weights, x);
        const basis = columnRange(this.basis, 0, x.rows);
        return transposeTimes(basis, scaleBy(weights, multiply(basis, x)));
      },
      refined: (accuracy, limit = Infinity) =>
        this.refined(level, accuracy, Math.min(limit, MAX_SURROGATE_COORDINATES)),
    });
  }

  private refined(level: number, accuracy: (surrogate: StructuredSurrogate) => number, limit: number) {
    const { maxIterations = Infinity, onProgress } = this.options;
    let combination: MatrixCombination | undefined;
    try {
      for (; ; level++) {
        const surrogate = this.surrogates[level];
        const isNewest = level === this.surrogates.length - 1;
        const isLast = (isNewest && this.isComplete) || surrogate.size >= limit || level >= maxIterations;
        if (isLast || surrogate.distance <= Math.max(ROUNDING * surrogate.peakGain(), accuracy(surrogate)))
          return surrogate;
        if (!isNewest) continue;
        onProgress?.({ stage: `Interpolating the model with ${surrogate.size} coordinates` });
        this.round((combination ??= this.combination()), surrogate, this.surrogates[level - 1]);
      }
    } finally {
      combination?.dispose();
    }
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
      count > 2 * MAX_DIRECTIONS ? this.search.random.matrix(count, 2 * MAX_DIRECTIONS) : identity(count);
    atRate(NEAR_REST * fastest, (solver) => {
      this.expand(solver, [some(inputs), some(outputs)], MOMENTS.atRest);
      for (
        let known = 0;
        this.rigidModes().cols > known && known < MAX_SURROGATE_COORDINATES / 4;
        known += RIGID_BLOCK
      ) {
        let block = this.search.random.matrix(this.basis.rows, RIGID_BLOCK);
        for (let step = 0; step < 6; step++) block = qr(parts(solver.solve(fromParts(block))).re).basis();
        this.append(block);
      }
    });
    for (const rate of REAL_POINTS)
      atRate(rate * fastest, (solver) => {
        this.expand(solver, [some(inputs), some(outputs)], MOMENTS.real);
        if (rate === REAL_POINTS[1])
          this.probes = parts(
            solver.solve(fromParts(this.search.random.matrix(this.basis.rows, PROBES)), true),
          ).re;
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

  /** How far the surrogate's solution is from solving the equations of the original, as seen by the probes. */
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

  private round(
    combination: MatrixCombination,
    latest: StructuredSurrogate,
    previous?: StructuredSurrogate,
  ): void {
    const { system, contour } = this;
    const solveAt: SolveAt = (frequency, use) => {
      const point = pointOn(contour, frequency);
      const factors = factorAt(system, combination, point);
      if (!factors) return;
      disposing(factors, (solver) => {
        const states = solver.solve(sumTerms(system.B, coefficientsAt(system.B, point)));
        use({
          value: complexAdd(
            fromParts(system.D),
            applyTerms(system.C, coefficientsAt(system.C, point), states),
          ),
          expand: ({ right, left }) => this.expand(solver, [right, left], MOMENTS.contour),
        });
      });
    };
    // The contour reaches far beyond the poles, where the first points have left nothing to find.
    const [low, high] = contour.band;
    const inner: Band = [
      Math.min(100 * low, Math.sqrt(low * high)),
      Math.max(high / 100, Math.sqrt(low * high)),
    ];
    const disagreement: Gains = (w) => gapsAt(w, latest.curve, previous?.curve);
    const error = this.search.round(solveAt, {
      approximant: latest.curve,
      indicators: [(w) => this.residuals(w), ...(previous ? [disagreement] : [])],
      grid: gridOn(contour, latest.spectrum),
      peaks: Math.max(2, Math.round(latest.size / 50)),
      gaps: 1,
      band: this.options.band ? contour.band : inner,
      directions(errors) {
        const floor = Math.max(
          WEAKEST_DIRECTION * errors[0],
          NEXT_ERROR * Math.min(latest.distance, NEXT_ERROR * latest.peakGain()),
        );
        return Math.min(MAX_DIRECTIONS, Math.max(1, errors.filter((size) => size > floor).length));
      },
    });
    this.isComplete = this.basis.cols === latest.size;
    // One round is too little evidence.
    this.record(previous || this.isComplete ? Math.max(Number.MIN_VALUE, error) : Infinity);
  }
}
