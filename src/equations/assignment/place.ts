// Eigenvalue assignment and stabilization by state feedback u = F x.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions, checkType, invalidArgument } from '../../arguments/checks.js';
import { addIdentity, combine, scale } from '../../linalg/arithmetic.js';
import { complex, distance, formatComplex, modulus } from '../../linalg/complex.js';
import { zeros } from '../../linalg/dense.js';
import { readComplexList, readMatrix, type MatrixInput } from '../../linalg/input.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues, schurForm, type SchurForm } from '../../pencil/schur.js';
import { classifyEigenvalues, stabilityMargin, type Stability } from '../../pencil/stability-region.js';
import { pairConjugates } from '../../polynomial/roots.js';
import { isSystem, type System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { dss } from '../../systems/state-space/construct.js';
import { isDiscrete, type Realization } from '../../systems/state-space/system.js';
import { assignEigenvalues, assignmentWarnings, takeNearest, type Assigned } from './assign.js';
import { FeedbackProblem } from './movable.js';

/** E x' = A x + B u, where no output is needed. */
export interface PairInput {
  readonly A: MatrixInput;
  readonly B: MatrixInput;
  readonly E?: MatrixInput | undefined;
  readonly sampleTime?: number | undefined;
}

export interface AssignmentOptions extends RankOptions {
  /** First makes the closed loop impulse free, which leaves rank E finite eigenvalues. */
  readonly removeImpulses?: boolean | undefined;
}

export interface PlacementOptions extends AssignmentOptions {
  /** The finite eigenvalues for which this is true stay. Either half keeps a complex pair. */
  readonly keep?: ((eigenvalue: Complex) => boolean) | undefined;
}

export interface StabilizationOptions extends AssignmentOptions {
  /** All real parts end below -margin, or all moduli below 1 - margin. The default is 0. */
  readonly margin?: number | undefined;
}

export interface Assignment extends RankEvidence {
  /** For u = F x. */
  readonly F: DenseMatrix;
  /** The finite eigenvalues of (A + B F, E), by real part. */
  readonly eigenvalues: Complex[];
  /** Those that were to be moved, but that no feedback moves. */
  readonly uncontrollable: Complex[];
  /** The sizes of the infinite blocks of the closed loop. */
  readonly infiniteBlocks: number[];
  /** The largest relative distance from a pole to its eigenvalue; to the power k for a pole that is repeated k times. */
  readonly residual: number;
}

/** An eigenvalue on the boundary goes this fraction of its natural frequency inside. */
const DAMPING = 0.1;

export function asSystem(owner: string, given: System | PairInput): System {
  if (isSystem(given)) return given;
  checkOptions(`the pair of ${owner}`, given, ['A', 'B', 'E', 'sampleTime']);
  return dss({ ...given, C: zeros(0, readMatrix('A', given.A).rows) });
}

function readProblem<Options extends AssignmentOptions>(
  owner: string,
  given: System | PairInput,
  options: Options,
  other: keyof Options & string,
) {
  const system = denseArgument(owner, asSystem(owner, given), options, [other, 'removeImpulses']);
  checkType('removeImpulses', options.removeImpulses, 'boolean');
  const problem = new FeedbackProblem(system, options.rankTolerance, options.removeImpulses);
  return { problem, discrete: isDiscrete(system) };
}

function listed(values: readonly Complex[]): string {
  const shown = values.slice(0, 6).map((value) => formatComplex(value));
  return shown.join(', ') + (values.length > shown.length ? ', ...' : '');
}

function result(
  problem: FeedbackProblem,
  part: Realization,
  moved: Assigned,
  kept: Complex[],
  uncontrollable: Complex[],
): Assignment {
  const { rankDecision, warnings } = problem.judge.evidence();
  return {
    F: problem.feedback(part, moved.F),
    eigenvalues: [...kept, ...uncontrollable, ...moved.eigenvalues].sort(
      (a, b) => a.re - b.re || a.im - b.im,
    ),
    uncontrollable,
    infiniteBlocks: problem.infiniteBlocks,
    residual: moved.residual,
    rankDecision,
    warnings: [...warnings, ...assignmentWarnings(moved)],
  };
}

/** The `count` poles to assign. The list may also hold the `fixed` eigenvalues. */
function polesToAssign(poles: Complex[], count: number, fixed: Complex[], noise: number): Complex[] {
  if (poles.length === count) return poles;
  if (poles.length !== count + fixed.length)
    throw new DsysError(
      'SIZE_MISMATCH',
      `poles has ${poles.length} values, but there are ${count} controllable finite eigenvalues to move` +
        `${fixed.length > 0 ? ` (uncontrollable: ${listed(fixed)})` : ''}.`,
    );
  const rest = [...poles];
  if (fixed.every((value) => distance(takeNearest(rest, value), value) <= 1e-6 * modulus(value) + noise))
    return rest;
  throw new DsysError(
    'UNCONTROLLABLE',
    `No state feedback moves the eigenvalues ${listed(fixed)}. List them among the poles, or give only the ${count} others.`,
  );
}

/**
 * The state feedback u = F x that gives (A + B F, E) the finite eigenvalues `poles`: one for each controllable finite
 * eigenvalue that is not kept, complex ones in conjugate pairs, repeated as often as wanted. The infinite structure stays.
 *
 * Method: orthogonal deflation of what stays. With several inputs and up to 120 poles, the eigenvectors are then chosen to
 * be well conditioned, in O(n^4); otherwise, or if that lands nearer, Varga's Schur method serves, in O(n^3). The
 * eigenvalues of the result are computed and compared with the poles.
 * @throws UNCONTROLLABLE, SIZE_MISMATCH; ILL_CONDITIONED if rounding moves the poles by more than a tenth.
 */
export function placeEigenvalues(
  system: System | PairInput,
  poles: ArrayLike<Complex | number>,
  options: PlacementOptions = {},
): Assignment {
  const wanted = readComplexList('poles', poles);
  pairConjugates('poles', wanted);
  const { problem } = readProblem('placeEigenvalues', system, options, 'keep');
  const { keep } = options;
  checkType('keep', keep, 'function');
  const { kept, rest: chosen } = keep
    ? problem.without((form) => form.eigenvalues.map((value) => Boolean(keep(value))))
    : { kept: [], rest: problem.finite };
  const { fixed, rest } = problem.controllable(chosen);
  const uncontrollable = eigenvalues(fixed);
  const { normA, normE, rankTolerance } = problem.references.steps;
  const free = polesToAssign(wanted, rest.A.rows, uncontrollable, (rankTolerance * normA) / normE);
  return result(problem, rest, assignEigenvalues(rest, free), kept, uncontrollable);
}

/** How the eigenvalues of a Schur form lie to the boundary that `margin` sets. */
function classify(
  { A, E, eigenvalues: values }: SchurForm,
  margin: number,
  discrete: boolean,
  normA: number,
): Stability[] {
  const shrink = 1 - margin;
  const moved = discrete
    ? { A: scale(1 / shrink, A), eigenvalues: values.map(({ re, im }) => complex(re / shrink, im / shrink)) }
    : {
        A: E ? combine(1, A, margin, E) : addIdentity(A, margin),
        eigenvalues: values.map(({ re, im }) => complex(re + margin, im)),
      };
  return classifyEigenvalues({ ...moved, E }, { discrete, normA });
}

/** The mirror image in the boundary, but at least `depth` inside it. */
function mirrored(value: Complex, margin: number, depth: number, discrete: boolean): Complex {
  if (!discrete) return complex(-margin - Math.max(value.re + margin, depth), value.im);
  const [bound, radius] = [1 - margin, modulus(value)];
  const factor = (bound / radius) * Math.min(bound / radius, 1 - depth);
  return complex(factor * value.re, factor * value.im);
}

/**
 * A state feedback u = F x after which all finite eigenvalues of (A + B F, E) are stable, with the given margin. Those
 * that are so already stay. The others go to their mirror images in the boundary, which takes the least input energy;
 * one on the boundary goes a tenth of its frequency inside. The infinite structure stays, unless `removeImpulses` is set.
 *
 * Method: Varga's Schur method on the unstable part. Cost: O(n^3).
 * @throws UNCONTROLLABLE if an eigenvalue that has to move cannot; ILL_CONDITIONED if rounding leaves the loop unstable.
 */
export function stabilize(system: System | PairInput, options: StabilizationOptions = {}): Assignment {
  const { problem, discrete } = readProblem('stabilize', system, options, 'margin');
  const { margin = 0 } = options;
  if (!(Number.isFinite(margin) && margin >= 0 && !(discrete && margin >= 1)))
    throw invalidArgument('margin', discrete ? 'at least 0 and below 1' : 'a number of at least 0', margin);
  const { normA, normE } = problem.references.steps;
  const classes = (form: SchurForm) => classify(form, margin, discrete, normA);
  const { kept, rest: chosen } = problem.without((form) => classes(form).map((kind) => kind === 'stable'));
  const { fixed, rest } = problem.controllable(chosen);
  if (fixed.A.rows > 0)
    throw new DsysError(
      'UNCONTROLLABLE',
      `The system cannot be stabilized${margin > 0 ? ' with this margin' : ''}: no state feedback moves the eigenvalues ${listed(eigenvalues(fixed))}.`,
    );

  const form = schurForm(rest);
  const kinds = classes(form);
  const frequency = (value: Complex) =>
    discrete ? Math.min(1, distance(value, complex(1))) : modulus(value);
  const clear = [...kept, ...form.eigenvalues.filter((_, k) => kinds[k] === 'unstable')].map(frequency);
  const slowest = Math.min(discrete ? 1 : normA / normE, ...clear);
  const poles = form.eigenvalues.map((value, k) => {
    const depth =
      kinds[k] === 'unstable'
        ? DAMPING ** 2 * frequency(value)
        : DAMPING * Math.max(frequency(value), slowest);
    return mirrored(value, margin, depth, discrete);
  });
  const moved = assignEigenvalues(rest, poles, 'small');
  if (!moved.eigenvalues.every((value) => stabilityMargin(value, discrete) > margin))
    throw new DsysError(
      'ILL_CONDITIONED',
      'Rounding leaves the closed loop unstable: its eigenvalues are too sensitive. Ask for a smaller margin, or use more inputs.',
    );
  // Where the eigenvalues end does not matter here.
  return { ...result(problem, rest, { ...moved, residual: 0 }, kept, []), residual: moved.residual };
}
