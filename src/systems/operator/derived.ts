// Operators made from another one. They share its native memory, and never form a matrix of its size.
import { DsysError } from '../../../lib/errors.js';
import {
  add,
  addIdentity,
  addProduct,
  combine,
  multiply,
  negate,
  scale,
  subtract,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex, divide, modulus } from '../../linalg/complex.js';
import { hstack, rowRange, transpose, vstack } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import {
  factorNear,
  halves,
  splitFor,
  timesShift,
  type LinearMap,
  type Operator,
  type ShiftedSolver,
} from './operator.js';

/** Bases of the right and left deflating subspaces of some finite eigenvalues, with left' E right = I. */
export interface Modes {
  readonly right: DenseMatrix;
  readonly left: DenseMatrix;
}

/** The operator without these modes: its projectors remove them as they do the infinite ones. */
export function deflatedOperator(operator: Operator, { right, left }: Modes): Operator {
  if (right.cols === 0) return operator;
  const bases = [right, left];
  const images = [operator.applyE(right), operator.applyE(left, true)];
  const remover =
    (along: DenseMatrix[], against: DenseMatrix[]): LinearMap =>
    (x, transposed = false) =>
      addProduct(x, -1, along[Number(transposed)], transposeTimes(against[Number(!transposed)], x));
  const [fromStates, fromEquations] = [remover(bases, images), remover(images, bases)];
  return {
    ...operator,
    finiteStates: operator.finiteStates - right.cols,
    B: fromEquations(operator.B),
    C: transpose(fromEquations(transpose(operator.C), true)),
    solveE: (b, t) => fromStates(operator.solveE(b, t), t),
    projectStates: (x, t) => fromStates(operator.projectStates(x, t), t),
    projectEquations: (b, t) => fromEquations(operator.projectEquations(b, t), t),
    factor(shift) {
      const solver = operator.factor(shift);
      return solver && { ...solver, solve: (b, t) => fromStates(solver.solve(fromEquations(b, t), t), t) };
    },
  };
}

/**
 * A continuous-time operator with the Gramians and the deflating subspaces of this one: for discrete time, the
 * pencil s (A + E) - (A - E), whose eigenvalues are (z - 1) / (z + 1). Its transfer function is of no use.
 */
export function continuousOperator(operator: Operator): Operator {
  if (operator.sampleTime === 0) return operator;
  const { applyA, applyE, projectStates } = operator;
  let atMinusOne: ShiftedSolver | undefined;
  return {
    ...operator,
    sampleTime: 0,
    B: scale(Math.SQRT2, operator.B),
    C: scale(Math.SQRT2, operator.C),
    applyA: (x, t) => subtract(applyA(x, t), applyE(x, t)),
    applyE: (x, t) => add(applyA(x, t), applyE(x, t)),
    solveE(b, t) {
      atMinusOne ??= factorNear(operator, complex(-1));
      return negate(projectStates(atMinusOne.solve(b, t), t));
    },
    factor({ re, im }) {
      // Next to s = 1, z is so large that rounding in the infinite part would swamp the solution.
      const rest = complex(1 - re, -im);
      if (modulus(rest) < 1e-4) return undefined;
      const z = divide(complex(1 + re, im), rest);
      const solver = operator.factor(z);
      const weight = divide(complex(1), rest);
      // The infinite eigenvalues lie at s = 1, so an iteration would take rounding in them for an unstable mode.
      return (
        solver && { ...solver, solve: (b, t) => timesShift(weight, projectStates(solver.solve(b, t), t)) }
      );
    },
  };
}

/** The operator with -A for A. In discrete time, that brings the poles near z = -1 to the point of rest. */
export function negatedOperator(operator: Operator): Operator {
  return {
    ...operator,
    certificate: undefined,
    applyA: (x, t) => negate(operator.applyA(x, t)),
    factor({ re, im }) {
      const solver = operator.factor(complex(-re, -im));
      return (
        solver && { cost: solver.cost, dispose: solver.dispose, solve: (b, t) => negate(solver.solve(b, t)) }
      );
    },
  };
}

/** Where `continuousOperator` has this point. */
export function continuousPoint({ re, im }: Complex, discrete: boolean): Complex {
  return discrete ? divide(complex(re - 1, im), complex(re + 1, im)) : complex(re, im);
}

/** Beyond this size of V' (sE - A)^-1 U, the shift is too near an eigenvalue of A for the Woodbury formula. */
const MAX_LOOP_GAIN = 1e9;

/** Solves with sE - A + U V', or with sE - A' + V U', by the Woodbury formula. */
function woodbury(
  solver: ShiftedSolver,
  shift: Complex,
  U: DenseMatrix,
  V: DenseMatrix,
  transposed: boolean,
) {
  const Y = solver.solve(splitFor(shift, U), transposed);
  const loop = transposeTimes(V, Y);
  const realForm = (re: DenseMatrix, im: DenseMatrix) => vstack(hstack(re, negate(im)), hstack(im, re));
  const factors = lu(addIdentity(shift.im === 0 ? loop : realForm(...halves(loop)), 1));
  if (!factors) return undefined;
  const solve = (b: DenseMatrix) => {
    const z = solver.solve(b, transposed);
    const seen = transposeTimes(V, z);
    if (shift.im === 0) return addProduct(z, -1, Y, factors.solve(seen));
    const t = factors.solve(vstack(...halves(seen)));
    return addProduct(z, -1, Y, realForm(rowRange(t, 0, U.cols), negate(rowRange(t, U.cols))));
  };
  return { solve, gain: frobeniusNorm(loop) };
}

/**
 * Solves with sE - (A - U V') from the factors of sE - A, refined against the closed loop. Where those are missing
 * or all but singular, as when a shift is the mirror image of a stabilized pole, factors at a nearby point serve.
 * Disposing of the result leaves `solver` alone.
 */
export function updatedSolver(
  operator: Operator,
  solver: ShiftedSolver | undefined,
  shift: Complex,
  [U, V]: readonly [DenseMatrix, DenseMatrix],
): ShiftedSolver {
  const ready = new Map<boolean, ReturnType<typeof woodbury>>();
  let nearby: ShiftedSolver | undefined;
  function prepare(along: DenseMatrix, against: DenseMatrix, transposed: boolean) {
    const direct = solver && woodbury(solver, shift, along, against, transposed);
    if (direct && direct.gain < MAX_LOOP_GAIN) return direct;
    const step = 1e-6 * (modulus(shift) || frobeniusNorm(transposeTimes(V, operator.solveE(U))));
    nearby ??= operator.factor(complex(shift.re + step, shift.im));
    return nearby && woodbury(nearby, shift, along, against, transposed);
  }
  return {
    cost: solver?.cost ?? 1,
    solve(b, transposed = false) {
      const [along, against] = transposed ? [V, U] : [U, V];
      if (!ready.has(transposed)) ready.set(transposed, prepare(along, against, transposed));
      const inverse = ready.get(transposed);
      if (!inverse) throw new DsysError('SINGULAR_MATRIX', 'A shift is an eigenvalue of the closed loop.');
      let x = inverse.solve(b);
      for (let step = 0; step < (nearby ? 3 : Number(inverse.gain > 100)); step++) {
        const open = combine(
          1,
          timesShift(shift, operator.applyE(x, transposed)),
          -1,
          operator.applyA(x, transposed),
        );
        x = add(x, inverse.solve(subtract(b, addProduct(open, 1, along, transposeTimes(against, x)))));
      }
      return x;
    },
    dispose: () => nearby?.dispose(),
  };
}

/** The operator with A - B K for A. The gain must vanish on the infinite part: K = K Pr. */
export function feedbackOperator(operator: Operator, gain: DenseMatrix): Operator {
  if (frobeniusNorm(gain) === 0) return operator;
  const update = [operator.B, transpose(gain)] as const;
  return {
    ...operator,
    symmetric: false,
    certificate: undefined,
    applyA: (x, t = false) =>
      subtract(operator.applyA(x, t), multiply(update[Number(t)], transposeTimes(update[Number(!t)], x))),
    factor(shift) {
      const open = operator.factor(shift);
      const closed = updatedSolver(operator, open, shift, update);
      return { ...closed, dispose: () => [closed, open].forEach((solver) => solver?.dispose()) };
    },
  };
}
