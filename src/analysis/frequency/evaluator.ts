// Evaluates the transfer function of a dense or sparse realization, choosing the cheapest sound way.
import type { OnProgress } from '../../arguments/progress.js';
import { combine, scale } from '../../linalg/arithmetic.js';
import {
  applyToComplex,
  complexAdd,
  complexColumnRange,
  complexFromFunction,
  complexTranspose,
  fromParts,
} from '../../linalg/complex-matrix.js';
import { complex, modulus } from '../../linalg/complex.js';
import { sum, transpose } from '../../linalg/dense.js';
import { complexLu } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import { disposing, sparseCombination } from '../../linalg/sparse-combination.js';
import { countNonzeros, toSparse, transposeMatrix } from '../../linalg/sparse.js';
import type { Complex, Matrix, SparseMatrix } from '../../linalg/types.js';
import { EPS } from '../../linalg/types.js';
import { twofoldValues } from '../../pencil/twofold-spectrum.js';
import { BLOCKED_STATES, CHEAP_TWOFOLD_STATES, TWOFOLD_SWEEP_STATES } from '../../systems/limits.js';
import { massMatrix, type Realization } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import { hessenbergSolver, type HessenbergSolver } from './hessenberg-solver.js';
import { refinedSample, type Sample } from './refined-solve.js';

/** The samples of a transfer function at these points; `undefined` at a pole. It holds no native memory. */
export type Evaluator = (points: readonly Complex[], onProgress?: OnProgress) => (Sample | undefined)[];

/** The Hessenberg form costs about as much as this many complex LU factorizations. */
const POINTS_WORTH_HESSENBERG = 6;
const ENTRIES_PER_BATCH = 2 ** 19;
const SPARSE_ENTRIES_PER_BATCH = 2 ** 21;
/** The relative uncertainty up to which a refined value stands. */
const SURE = 1e-10;
const stage = 'Evaluating the transfer function';

function sparseEvaluator(system: Realization<SparseMatrix>): Evaluator {
  const { A, B, C } = system;
  const largestBatch = Math.ceil(SPARSE_ENTRIES_PER_BATCH / (A.values.length + A.rows));
  return (points, onProgress) =>
    disposing(sparseCombination([massMatrix(system), A]), (pencil) => {
      const batch = Math.min(largestBatch, Math.ceil(points.length / 2));
      const samples: (Sample | undefined)[] = [];
      while (samples.length < points.length) {
        onProgress?.({ stage, fraction: samples.length / points.length });
        const some = points.slice(samples.length, samples.length + batch);
        const coefficients = complexFromFunction(2, some.length, (term, k) => (term ? complex(-1) : some[k]));
        const { values, corrections } = pencil.sweep(coefficients, B, C);
        some.forEach((_, k) => {
          const [uncertainty, sensitivity] = corrections.data.subarray(2 * k, 2 * k + 2);
          const value = complexColumnRange(values, k * B.cols, (k + 1) * B.cols);
          samples.push(uncertainty < 0 ? undefined : { value, uncertainty, sensitivity });
        });
      }
      return samples;
    });
}

function denseEvaluator(system: Realization, typical?: readonly Complex[]): Evaluator {
  const { A, B, C } = system;
  let [served, hessenberg] = [0, undefined as HessenbergSolver | undefined];

  function direct(point: Complex): Sample | undefined {
    const E = massMatrix(system);
    const solver = complexLu(fromParts(combine(point.re, E, -1, A), scale(point.im, E)));
    const coefficients = [point, complex(-1)];
    return (
      solver &&
      refinedSample({ terms: [E, A], coefficients, solver }, fromParts(B), (x) => applyToComplex(C, x))
    );
  }

  function center(points: readonly Complex[]): number {
    const logs = points.map((point) => Math.log(modulus(point))).filter(Number.isFinite);
    const natural = maxAbs(A) / (system.E ? maxAbs(system.E) : 1);
    // An odd factor, so that the center is not a round number, as poles often are.
    return 1.3247 * Math.min(logs.length > 0 ? Math.exp(sum(logs) / logs.length) : 1, natural || Infinity);
  }

  return (points, onProgress) => {
    served += points.length;
    if (typical || served > POINTS_WORTH_HESSENBERG)
      hessenberg ??= hessenbergSolver(system, center(typical ?? points));
    const samples: (Sample | undefined)[] = [];
    const batch = hessenberg ? Math.ceil(ENTRIES_PER_BATCH / (A.rows * B.cols)) : 1;
    while (samples.length < points.length) {
      onProgress?.({ stage, fraction: samples.length / points.length });
      const some = points.slice(samples.length, samples.length + batch);
      const quick = hessenberg?.refined(some);
      some.forEach((point, k) => samples.push(quick?.[k] ?? direct(point)));
    }
    return samples;
  };
}

/** Twice the working precision takes over where it is as cheap, and for a moderate order where a `plain` value is in doubt. */
function withTwofold(system: Realization, plain: Evaluator): Evaluator {
  const n = system.A.rows;
  if (n > CHEAP_TWOFOLD_STATES) return plain;
  return (points, onProgress) => {
    const samples = n > TWOFOLD_SWEEP_STATES ? plain(points, onProgress) : points.map(() => undefined);
    if (n <= TWOFOLD_SWEEP_STATES) onProgress?.({ stage, fraction: 0 });
    const open = [...samples.keys()].filter((k) => {
      const sample = samples[k];
      return !sample || Math.max(sample.uncertainty, sample.sensitivity ?? 0) > SURE * maxAbs(sample.value);
    });
    twofoldValues(
      system,
      open.map((k) => points[k]),
    ).forEach((sample, place) => (samples[open[place]] = sample));
    return samples;
  };
}

function isMostlyZero({ A, E }: Realization<Matrix>): boolean {
  return A.rows > BLOCKED_STATES && countNonzeros(A) + (E ? countNonzeros(E) : 0) < 10 * A.rows;
}

/**
 * Cost: for a dense system O(n^3) once and O(n^2) a point; for a sparse one a factorization a point. With `typical`
 * points to prepare for, a value does not depend on which were asked for before it, even in its last digit.
 */
export function realizationEvaluator(given: Realization<Matrix>, typical?: readonly Complex[]): Evaluator {
  const { A, E, B, C, D } = given;
  if (A.rows * B.cols * C.rows === 0)
    return (points) => points.map(() => ({ value: fromParts(D), uncertainty: 0 }));

  const isSparse = A.kind === 'sparse' || isMostlyZero(given);
  const turned = C.rows < B.cols;
  const stored = (M: Matrix) => (isSparse ? toSparse(M) : M);
  const oriented = (M: Matrix) => (turned ? transposeMatrix(stored(M)) : stored(M));
  const ports = turned ? { B: transpose(C), C: transpose(B), D: transpose(D) } : { B, C, D };
  const system = balanceRealization(
    { A: oriented(A), E: E && oriented(E), ...ports },
    isSparse ? 'quick' : undefined,
  );
  const inner = isSparse
    ? sparseEvaluator(system as Realization<SparseMatrix>)
    : denseEvaluator(system as Realization, typical);
  const feedthrough = fromParts(system.D);

  function withFeedthrough(sample: Sample | undefined): Sample | undefined {
    if (!sample) return undefined;
    const uncertainty = Math.max(sample.uncertainty, EPS * maxAbs(D));
    return { ...sample, value: complexAdd(feedthrough, sample.value), uncertainty };
  }
  const plain: Evaluator = (points, onProgress) => inner(points, onProgress).map(withFeedthrough);
  const samplesAt = isSparse ? plain : withTwofold(system as Realization, plain);
  if (!turned) return samplesAt;
  return (points, onProgress) =>
    samplesAt(points, onProgress).map(
      (sample) => sample && { ...sample, value: complexTranspose(sample.value) },
    );
}
