// Observers of a linear function of the state. They are covers of the dual system.
import { admissibility } from '../analysis/structure/admissibility.js';
import { addIdentity, addProduct, multiply, scale, scaleBy, transposeTimes } from '../linalg/arithmetic.js';
import { complex } from '../linalg/complex.js';
import { blockMatrix, hstack, identity, rowRange, transpose, vstack, zeros } from '../linalg/dense.js';
import { readComplexList, type MatrixInput } from '../linalg/input.js';
import { normBound } from '../linalg/norms.js';
import type { RankOptions } from '../linalg/rank.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { shiftedPencil } from '../pencil/jordan.js';
import { kroneckerParts } from '../pencil/kronecker-parts.js';
import { makeSystem, type DenseSystem } from '../systems/state-space/system.js';
import { leastCover, type Unsolvable } from './cover.js';
import { Geometry, unitColumns, unitReference } from './geometry.js';
import {
  checked,
  dualOf,
  judgeFor,
  readImplicit,
  readRows,
  type Checked,
  type ImplicitInput,
} from './system.js';

export interface ObserverOptions extends RankOptions {
  /**
   * Poles to draw on, in this order, until the function can be estimated. One value stands for a conjugate pair, and
   * each is used as often as there are outputs to spare. Without them the order is least, but the poles are not free.
   */
  readonly poles?: ArrayLike<Complex | number>;
}

export interface FunctionalObserver extends Checked {
  readonly solvable: true;
  /** From [u; y] to the estimate of K x. The error of its state follows its own A. */
  readonly observer: DenseSystem;
  /** The state of the observer estimates T E x. */
  readonly T: DenseMatrix;
  /** Only a stable observer converges. */
  readonly stable: boolean;
}

/** Columns V, not always independent, with A V = E V X modulo B, in balanced units. */
interface Motion {
  readonly V: DenseMatrix;
  readonly X: DenseMatrix;
}

/** Adds every direction that has the eigenvalue `pole` modulo the motion so far and brings something new to E V + B. */
function withPole(geometry: Geometry, { V, X }: Motion, pole: Complex): Motion {
  const { A, E, B, judge } = geometry;
  const beyond = judge.subspaces('E V + B', hstack(multiply(E, V), B), 1).leftKernel;
  const shifted = shiftedPencil({ A: transposeTimes(beyond, A), E: transposeTimes(beyond, E) }, pole);
  const { kernel } = judge.subspaces('the pencil at a pole', shifted.A, 1 + Math.hypot(pole.re, pole.im));
  const vectors = multiply(kernel, judge.subspaces('E at a pole', multiply(shifted.E, kernel), 1).rowSpace);
  const added = rowRange(vectors, 0, A.cols);
  // For a complex pole the vectors are [Re; Im] of a complex subspace, on which this is the product with i.
  const turn =
    pole.im === 0
      ? zeros(added.cols, added.cols)
      : transposeTimes(vectors, vstack(scale(-1, rowRange(vectors, A.cols)), added));
  const own = addIdentity(scale(pole.im, turn), pole.re);
  const coupling = geometry.expand(V, addProduct(multiply(A, added), -1, E, multiply(added, own))).X;
  return {
    V: hstack(V, added),
    X: blockMatrix([
      [X, coupling],
      [0, own],
    ]),
  };
}

/** A motion with these poles that covers the target as E V M + B, cut down to the part that M excites. */
function coverWithPoles(
  geometry: Geometry,
  target: DenseMatrix,
  poles: Complex[],
): (Motion & { M: DenseMatrix }) | undefined {
  const { E, B, judge, rate } = geometry;
  let motion: Motion = { V: zeros(E.cols, 0), X: zeros(0, 0) };
  const covers = () =>
    geometry.holds(
      'K',
      judge.subspaces('E V + B', hstack(multiply(E, motion.V), B), 1).image,
      unitColumns(target),
    );
  for (const { re, im } of poles)
    if (!covers()) motion = withPole(geometry, motion, complex(re / rate, im / rate));
  if (!covers()) return undefined;

  const { V, X } = motion;
  const M = geometry.expand(V, target).X;
  const n = X.rows;
  const parts = kroneckerParts(
    hstack(unitColumns(M), scale(1 / Math.max(1, normBound(X)), X)),
    hstack(zeros(n, M.cols), identity(n)),
    {
      ...unitReference(judge),
      left: identity(n),
    },
  );
  judge.adopt(parts);
  const Z = parts.right.left;
  return { V: multiply(V, Z), X: transposeTimes(Z, multiply(X, Z)), M: transposeTimes(Z, M) };
}

function leastMotion(geometry: Geometry, target: DenseMatrix): (Motion & { M: DenseMatrix }) | undefined {
  const V = leastCover(geometry, identity(geometry.A.cols), target, 'plusInput');
  return V && { V, X: geometry.expand(V, multiply(geometry.A, V)).X, M: geometry.expand(V, target).X };
}

/**
 * An observer z' = F z + G (y - D u) + T B u whose output M z + N (y - D u) estimates K x, for E and A of any shape:
 * T A = F T E + G C and K = M T E + N C. K = I asks for the whole state.
 *
 * Method: T' spans a cover of K' for the dual system: a least one, or one built from left kernels of [A - sE; C] at the
 * given poles. Cost: O(n^3), for each pole.
 * @throws SIZE_MISMATCH; ILL_CONDITIONED if the equations above do not hold for the result.
 */
export function functionalObserver(
  system: ImplicitInput,
  K: MatrixInput,
  options: ObserverOptions = {},
): FunctionalObserver | Unsolvable {
  const judge = judgeFor('functionalObserver', options, ['poles']);
  const given = readImplicit('functionalObserver', system);
  const wanted = transpose(readRows('K', K, given.A.cols, `there are ${given.A.cols} states`));
  const geometry = new Geometry(dualOf(given), judge, wanted);
  const target = geometry.inEquations(wanted);
  const poles = options.poles === undefined ? undefined : readComplexList('poles', options.poles);
  const motion = poles ? coverWithPoles(geometry, target, poles) : leastMotion(geometry, target);
  if (!motion) {
    const reason = poles
      ? 'these poles are too few, or K x depends on a fixed mode that is not among them'
      : 'K x depends on derivatives of the signals, or on states that the equations leave free';
    return { solvable: false, reason, ...judge.evidence() };
  }
  const { V, X, M } = motion;
  const [dynamics, entry] = [
    geometry.inputsFor(V, X, multiply(geometry.A, V), 1),
    geometry.inputsFor(V, M, target),
  ];
  const [G, N] = [transpose(scale(geometry.rate, dynamics.U)), transpose(entry.U)];
  const T = transpose(scaleBy(geometry.cols, V));
  const observer = makeSystem(
    {
      A: transpose(scale(geometry.rate, X)),
      B: hstack(addProduct(multiply(T, given.B), -1, G, given.D), G),
      C: transpose(M),
      D: hstack(scale(-1, multiply(N, given.D)), N),
    },
    { sampleTime: given.sampleTime },
  );
  const { stable } = admissibility(observer);
  return {
    solvable: true,
    observer,
    T,
    stable,
    ...checked('The observer', Math.max(dynamics.residual, entry.residual), judge),
  };
}
