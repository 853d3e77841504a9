// Newton's method on a Riccati equation, and the proof that its limit is the solution that was asked for.
import {
  add,
  addProduct,
  combine,
  multiply,
  negate,
  scaleBy,
  subtract,
  symmetricPart,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { dense, diagonalOf, identity, rowRange, sum, vstack, zeros } from '../../linalg/dense.js';
import { frobeniusNorm, maxAbs, normBound } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { twofold, twofoldSum } from '../../linalg/twofold.js';
import { EPS, type Complex, type DenseMatrix } from '../../linalg/types.js';
import { classifyEigenvalues, stabilityMargin } from '../../pencil/stability-region.js';
import { massMatrix } from '../../systems/state-space/system.js';
import {
  evaluate,
  liesOn,
  noSolution,
  ON_BOUNDARY,
  OUT_OF_REACH,
  weightOf,
  type Point,
  type RiccatiData,
  type Side,
} from './equation.js';
import { linearized, type Frame } from './linearized.js';

/** From a poor start a step only halves the error. */
const [MAX_STEPS, MAX_STALLS] = [60, 4];
const SAMPLES = 2;
/** How far rounding moves a double eigenvalue, as the Hamiltonian has on the boundary. It only chooses the message. */
const SPLIT_BY_ROUNDING = 10 * Math.sqrt(EPS);
/** At this `bend`, some ten roundings of the data destroy the solution. */
const FATAL_BEND = 0.01;

export interface NewtonSolution {
  readonly X: DenseMatrix;
  readonly F: DenseMatrix;
  readonly poles: Complex[];
  readonly residual: number;
  readonly error: number;
  readonly uncertainty: number;
  /** Some thousand roundings of the data can destroy the solution. */
  readonly isFragile: boolean;
}

/** The size below which X is lost in the weights. A true X may be zero, and its relative error then means nothing. */
function negligible(data: RiccatiData, { closed }: Point): number {
  const speed = normBound(closed) * (normBound(massMatrix(data)) + (data.discrete ? normBound(closed) : 0));
  return maxAbs(data.Q) / speed || EPS;
}

/** The norm would hide errors in states that cost little, so each entry is judged by its own two states. */
function gradedSize(change: DenseMatrix, X: DenseMatrix, floor: number): number {
  const weights = diagonalOf(X).map((entry) => (Math.abs(entry) + floor) ** -0.5);
  return maxAbs(scaleBy(weights, change, weights));
}

/**
 * How far X moves when each entry of the data moves by its rounding, by samples (Kenney and Laub, "Small-sample
 * statistical condition estimates for general matrix functions"). `bend` is the second order of that motion over the
 * first: near 1, a pole reaches the stability boundary and the solution ceases to exist.
 */
function sensitivity(
  data: RiccatiData,
  X: DenseMatrix,
  step: DenseMatrix,
  point: Point,
  solve: (left: DenseMatrix) => DenseMatrix,
) {
  const { A, E, B, G, discrete, cost } = data;
  const random = seededRandom();
  const shaken = (M: DenseMatrix) =>
    dense(
      M.rows,
      M.cols,
      M.data.map((entry) => EPS * entry * (2 * random.uniform() - 1)),
    );
  const timesE = (M: DenseMatrix) => (E ? multiply(M, E) : M);
  const onward = (M: DenseMatrix) => (discrete ? add(timesE(M), multiply(M, point.closed)) : timesE(M));
  const form = (M: DenseMatrix, V: DenseMatrix) => transposeTimes(V, multiply(M, V));
  const V = vstack(identity(A.rows), point.F);
  const costates = onward(X);
  const massive = discrete ? negate(timesE(X)) : multiply(X, point.closed);
  function repriced(): DenseMatrix {
    const plain = multiply(symmetricPart(shaken(cost?.plain ?? weightOf(data))), V);
    if (!cost) return plain;
    const [K, dK] = [cost.outputs, shaken(cost.outputs)];
    return [plain, transposeTimes(dK, multiply(K, V)), transposeTimes(K, multiply(dK, V))].reduce(add);
  }
  function bendOf(first: DenseMatrix, pull: DenseMatrix): number {
    const square = transposeTimes(pull, point.effort.solve(pull));
    const second = solve(G ? subtract(square, form(G, timesE(first))) : square);
    return frobeniusNorm(second) / frobeniusNorm(first) || 0;
  }
  // Where there is no solution, Newton's own last step bends too.
  let [spread, bend] = [0, bendOf(step, transposeTimes(B, onward(step)))];
  for (let sample = 0; sample < SAMPLES; sample++) {
    const [dA, dB, dE] = [A, B, E ?? zeros(A.rows, A.rows)].map(shaken);
    const [moved, priced] = [addProduct(dA, 1, dB, point.F), repriced()];
    const halves = add(transposeTimes(costates, moved), transposeTimes(massive, dE));
    const left = combine(2, halves, 1, transposeTimes(V, priced));
    const first = solve(symmetricPart(G ? add(left, form(shaken(G), costates)) : left));
    // The gain moves by this over the effort. With cheap inputs its terms cancel, so none may be left out.
    const pull = [
      transposeTimes(B, addProduct(onward(first), 1, X, discrete ? moved : dE)),
      transposeTimes(dB, costates),
      rowRange(priced, A.rows),
    ].reduce(add);
    spread = Math.max(spread, frobeniusNorm(first));
    bend = Math.max(bend, bendOf(first, pull));
  }
  return { spread, bend };
}

/** The left side for X as it is returned, relative to its terms. */
function relativeResidual(data: RiccatiData, X: DenseMatrix): number {
  const { F, effort, left } = evaluate(data, twofold(X));
  const XE = data.E ? multiply(X, data.E) : X;
  const linear = transposeTimes(data.A, data.discrete ? multiply(X, data.A) : XE);
  const terms = [
    linear,
    data.discrete ? transposeTimes(massMatrix(data), XE) : linear,
    transposeTimes(F, multiply(effort.matrix, F)),
    data.Q,
  ];
  if (data.G) terms.push(transposeTimes(XE, multiply(data.G, XE)));
  return (
    frobeniusNorm(left) /
      (sum(terms.map(frobeniusNorm)) +
        (maxAbs(data.Q) + maxAbs(data.S) === 0 ? EPS * normBound(data.A) : 0)) || 0
  );
}

/**
 * X and the left side are carried in twice the working precision, so the limit is the solution for the data as given,
 * and the last step tells the `error` that remains. `uncertainty` is what the rounding of the data adds.
 * Cost: O(n^3) a step, and two steps from a good start. @throws SINGULAR_EQUATION
 */
export function newtonSolution(
  data: RiccatiData,
  start: DenseMatrix,
  side: Side,
  frame?: Frame,
): NewtonSolution {
  const { discrete } = data;
  let X = twofold(start);
  let obstacle: string | undefined;
  for (let [step, stalls, smallest] = [1, 0, Infinity]; ; step++) {
    const point = evaluate(data, X);
    const { form, solve } = linearized(data, point, frame);
    const isOnSide = form.eigenvalues.every((value) => liesOn(side, value, discrete));
    const poles = form.eigenvalues.map(({ re, im }) => complex(re + Number(discrete), im));
    // Steps without a limit wander, so the start tells best what is in the way.
    const beyond = poles.map((pole) => stabilityMargin(pole, discrete) * (side === 'stable' ? -1 : 1));
    obstacle ??= Math.max(...beyond) < SPLIT_BY_ROUNDING * normBound(form.A) ? ON_BOUNDARY : OUT_OF_REACH;
    const change = solve(point.left);
    const least = negligible(data, point);
    const size = Math.max(maxAbs(X[0]), least);
    const isSettled = gradedSize(change, X[0], EPS ** 2 * size) < EPS / 4;
    if (!(isOnSide && maxAbs(change) < 0.9 * smallest)) stalls++;
    smallest = Math.min(smallest, maxAbs(change));
    // One step is always taken: the gain may depend on digits of X that a double does not hold.
    if (step === 1 || (!isSettled && stalls < MAX_STALLS && step < MAX_STEPS)) {
      X = twofoldSum(X, twofold(change));
      continue;
    }
    if (!isOnSide) throw noSolution(obstacle);
    const loop = { A: discrete ? add(form.A, massMatrix(form)) : form.A, E: form.E, eigenvalues: poles };
    const classes = classifyEigenvalues(loop, { discrete, original: point.closed });
    const { spread, bend } = sensitivity(data, X[0], change, point, solve);
    if (classes.includes('marginal') || !(bend < FATAL_BEND)) throw noSolution(ON_BOUNDARY);
    return {
      X: X[0],
      F: point.F,
      poles,
      residual: relativeResidual(data, X[0]),
      error: Math.max(gradedSize(change, X[0], Math.sqrt(EPS) * size), point.gainError),
      isFragile: bend > FATAL_BEND / 100,
      uncertainty: spread / Math.max(frobeniusNorm(X[0]), least),
    };
  }
}
