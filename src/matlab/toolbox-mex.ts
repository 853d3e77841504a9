// The seven mex functions of Varga's Descriptor Systems Toolbox. They take plain matrices, and E may be [].
import { irreducibleRealization, minimalRealization } from '../analysis/structure/realization.js';
import { checkFinite, invalidArgument } from '../arguments/checks.js';
import { placeEigenvalues } from '../equations/assignment/place.js';
import { solveLyapunov, solveLyapunovFactor } from '../equations/lyapunov/lyapunov.js';
import { negate } from '../linalg/arithmetic.js';
import { modulus } from '../linalg/complex.js';
import { reversed, transpose, zeros } from '../linalg/dense.js';
import { readDense, type MatrixInput as Input } from '../linalg/input.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { orderedQz } from '../pencil/ordered-qz.js';
import type { StateSpace } from '../systems/state-space/system.js';
import {
  optional,
  readChoice,
  readTolerance,
  refuseExtra,
  type Omitted,
  type Tolerance,
} from './arguments.js';
import { dss, dssdata } from './models.js';
import { gsylv } from './toolbox-equations.js';
import {
  dsbal,
  dsctrbf,
  dsobsvf,
  dsqr,
  dsrq,
  dssvd,
  kronscf,
  szero,
  type KroneckerInfo,
} from './toolbox-structure.js';
import { noted, warningsOf } from './warnings.js';

type Flag = 0 | 1 | Omitted;

function readNumber<Choice extends number>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  const choice = optional(value) ?? 0;
  if (!choices.includes(choice as Choice)) throw invalidArgument(name, choices.join(' or '), value);
  return choice as Choice;
}

/** An empty B or C stands for no inputs or no outputs. */
function systemOf(A: Input, E: Input, B: Input, C: Input, D: Input = 0): StateSpace {
  const n = readDense('A', A).rows;
  return dss(A, optional(B) ?? zeros(n, 0), optional(C) ?? zeros(0, n), D, E);
}

/**
 * Coordinate transformations. By `meth`: 1 scaling, 2 QR, 3 RQ, 4 to 7 SVD, 8 controllability, 9 observability. The
 * transformed matrices come first, then what `dsbal`, `dsqr`, `dsrq`, `dssvd`, `dsctrbf` and `dsobsvf` give besides.
 */
export function gsystr(
  meth: number,
  A: Input,
  E: Input,
  ...rest: Input[]
): (DenseMatrix | number | number[])[] {
  const method = readNumber('meth', meth, [1, 2, 3, 4, 5, 6, 7, 8, 9]);
  const [B, C, ...options] =
    method === 2 ? [rest[0], [], ...rest.slice(1)] : method === 3 ? [[], ...rest] : rest;
  const system = systemOf(A, E, B, C);
  if (method === 1 || method >= 8) readNumber('job', options.shift(), [0]);
  const tol = method >= 4 ? (options.shift() as Tolerance) : undefined;
  refuseExtra('gsystr', options);
  const form =
    method <= 3
      ? [dsbal, dsqr, dsrq][method - 1](system)
      : (method <= 7 ? dssvd : method === 8 ? dsctrbf : dsobsvf)(system, tol);
  const [model, ...others] = form;
  const [At, Bt, Ct, , Et] = dssdata(model);
  const outputs: (DenseMatrix | number | number[])[] = others;
  if (method === 4 || method === 6) outputs[0] = (others[0] as number[])[0];
  return noted([At, Et, ...(method === 3 ? [] : [Bt]), ...(method === 2 ? [] : [Ct]), ...outputs], {
    warnings: warningsOf(form),
  });
}

/** An irreducible (`meth` 1) or a minimal (3) realization, and the numbers of uncontrollable, unobservable and non-dynamic states that went. */
export function gsminr(
  meth: 1 | 3,
  A: Input,
  E: Input,
  B: Input,
  C: Input,
  D: Input,
  tol?: Tolerance,
  ...extra: never[]
): [Ar: DenseMatrix, Er: DenseMatrix, Br: DenseMatrix, Cr: DenseMatrix, Dr: DenseMatrix, removed: number[]] {
  refuseExtra('gsminr', extra);
  const realize = readNumber('meth', meth, [1, 3]) === 1 ? irreducibleRealization : minimalRealization;
  const result = realize(systemOf(A, E, B, C, D), readTolerance(tol));
  const [Ar, Br, Cr, Dr, Er] = dssdata(result.model);
  const { uncontrollable, unobservable, nondynamic } = result.removed;
  return noted([Ar, Er, Br, Cr, Dr, [uncontrollable, unobservable, nondynamic]], result);
}

/** The finite zeros; the number of infinite ones with the normal rank of the pencil; and what `szero` gives besides. */
export function gszero(
  A: Input,
  E: Input,
  B: Input = [],
  C: Input = [],
  D: Input = [],
  tol?: Tolerance,
  ...extra: never[]
): [ZF: Complex[], NI: [number, number], MI: number[], KRONR: number[], INFE: number[], KRONL: number[]] {
  refuseExtra('gszero', extra);
  const found = [B, C, D].every((M) => optional(M) === undefined)
    ? szero(A, E, tol)
    : szero(systemOf(A, E, B, C, D), tol);
  const [values, multiplicities, { kronr, infe, kronl, nr }] = found;
  const finite = values.filter(({ re }) => re < Infinity);
  return noted([finite, [values.length - finite.length, nr], multiplicities, kronr, infe, kronl], {
    warnings: warningsOf(found),
  });
}

/** The form of `kronscf`, with Q and Z before the structure. */
export function kstair(
  A: Input,
  E: Input,
  tol?: Tolerance,
  ...extra: never[]
): [At: DenseMatrix, Et: DenseMatrix, Q: DenseMatrix, Z: DenseMatrix, KRONS: KroneckerInfo] {
  refuseExtra('kstair', extra);
  const form = kronscf(A, E, tol);
  const [At, Et, structure, Q, Z] = form;
  return noted([At, Et, Q, Z, structure], { warnings: warningsOf(form) });
}

const regions = {
  lhp: 'leftHalfPlane',
  rhp: 'rightHalfPlane',
  udi: 'insideUnitCircle',
  udo: 'outsideUnitCircle',
} as const;

/** The real Schur form Q' (A - sE) Z, whose first `count` eigenvalues are those in the region. */
export function qzord(
  A: Input,
  E: Input,
  region: keyof typeof regions = 'lhp',
  tol?: Tolerance,
): [At: DenseMatrix, Et: DenseMatrix, Q: DenseMatrix, Z: DenseMatrix, eigenvalues: Complex[], count: number] {
  const select = regions[readChoice('The region', region, ['lhp', 'rhp', 'udi', 'udo'])];
  const form = orderedQz(A, optional(E), { ...readTolerance(tol), select });
  return noted([form.A, form.E, form.Q, form.Z, form.eigenvalues, form.count], form);
}

/**
 * The F that gives A + B F the `poles`. Eigenvalues with a real part below `alpha` stay, or with `discr` = 1 those with
 * such a modulus. `split` counts the eigenvalues that stayed, were assigned and are uncontrollable.
 */
export function sysplace(
  A: Input,
  B: Input,
  poles: ArrayLike<Complex | number>,
  tol?: Tolerance,
  discr?: Flag,
  alpha?: number,
): [F: DenseMatrix, split: [number, number, number], eigenvalues: Complex[]] {
  const discrete = readNumber('discr', discr, [0, 1]) === 1;
  checkFinite('alpha', alpha);
  let kept = 0;
  const keep = (value: Complex) =>
    alpha !== undefined && (discrete ? modulus(value) : value.re) < alpha && ++kept > 0;
  const result = placeEigenvalues({ A, B }, poles, { ...readTolerance(tol), keep });
  const fixed = result.uncontrollable.length;
  return noted(
    [result.F, [kept, result.eigenvalues.length - kept - fixed, fixed], result.eigenvalues],
    result,
  );
}

/**
 * Linear matrix equations, where op transposes if `trans` is 1, and the first entry of `flag` is 1 for discrete time.
 * Task 1: A X - Y B = C and D X - Y E = F. Task 3: op(A)' X op(E) + op(E)' X op(A) = C. Task 4: the upper triangular X for
 * which op(X)' op(X) solves that with -op(C)' op(C) on the right.
 */
export function genleq(
  task: 1,
  A: Input,
  D: Input,
  B: Input,
  E: Input,
  C: Input,
  F: Input,
): [X: DenseMatrix, Y: DenseMatrix];
export function genleq(
  task: 3 | 4,
  A: Input,
  E: Input,
  C: Input,
  flag?: Flag | readonly (0 | 1)[],
  trans?: Flag,
): DenseMatrix;
export function genleq(task: number, ...given: (Input | undefined)[]): DenseMatrix | DenseMatrix[] {
  if (readNumber('task', task, [1, 3, 4]) === 1) {
    refuseExtra('genleq', given.slice(6));
    const [A, D, B, E, C, F] = given as Input[];
    return gsylv(A, B, C, D, E, F);
  }
  refuseExtra('genleq', given.slice(5));
  const [A, E, C, flag, trans] = given as Input[];
  const discrete = readNumber('flag', Array.isArray(flag) ? flag[0] : flag, [0, 1]) === 1;
  const transposed = readNumber('trans', trans, [0, 1]) === 0;
  const side = readDense('C', C, transposed ? 'row' : 'column');
  if (task === 3) {
    const result = solveLyapunov({ A, E, Q: negate(side) }, { discrete, transposed });
    return noted(result.X, result);
  }
  if (transposed) {
    const result = solveLyapunovFactor({ A, E, B: transpose(side) }, { discrete, transposed });
    return noted(result.U, result);
  }
  // With the states in reverse order, the factor of the form U' U turns into one of the form X X'.
  const [backA, backE] = Object.entries({ A, E }).map(([name, M]) => reversed(readDense(name, M)));
  const result = solveLyapunovFactor({ A: backA, E: backE, B: reversed(side) }, { discrete });
  return noted(reversed(transpose(result.U)), result);
}
