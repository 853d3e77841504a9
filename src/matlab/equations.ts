// Matrix equations and state feedback, by the names of the Control System Toolbox. Here the feedback is u = -K x.
import { DsysError } from '../../lib/errors.js';
import { placeEigenvalues } from '../equations/assignment/place.js';
import { solveLyapunov, solveLyapunovFactor } from '../equations/lyapunov/lyapunov.js';
import { solveRiccati } from '../equations/riccati/riccati.js';
import { solveSylvester } from '../equations/sylvester/sylvester.js';
import { multiply, negate, scale, symmetricPart, transposeTimes } from '../linalg/arithmetic.js';
import { identity, transpose, zeros } from '../linalg/dense.js';
import { readDense, type MatrixInput } from '../linalg/input.js';
import { maxAbs, requireSquarable } from '../linalg/norms.js';
import { qr } from '../linalg/qr.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { isSystem, toStateSpace, type System } from '../systems/any-system.js';
import { isDiscrete, toDenseSystem } from '../systems/state-space/system.js';
import { optional, readChoice, refuseExtra } from './arguments.js';
import { ss } from './models.js';
import { noted, warningsOf } from './warnings.js';

function linear(
  owner: string,
  discrete: boolean,
  [A, second, third, E, ...extra]: (MatrixInput | undefined)[],
): DenseMatrix {
  refuseExtra(owner, extra);
  const C = optional(third);
  if (C !== undefined && optional(E) !== undefined)
    throw new DsysError('INVALID_ARGUMENT', `${owner} takes (A, Q), (A, B, C) or (A, Q, [], E).`);
  const [first, other] = [A, second] as MatrixInput[];
  const result =
    C === undefined
      ? solveLyapunov({ A: first, Q: other, E }, { discrete })
      : solveSylvester({ A: first, B: other, C }, { discrete });
  return noted(result.X, result);
}

type LinearArguments = [A: MatrixInput, QOrB: MatrixInput, C?: MatrixInput, E?: MatrixInput];

/** A X + X A' + Q = 0; with C, A X + X B + C = 0; with E, A X E' + E X A' + Q = 0. */
export function lyap(...given: LinearArguments): DenseMatrix {
  return linear('lyap', false, given);
}

/** A X A' - X + Q = 0; with C, A X B - X + C = 0; with E, A X A' - E X E' + Q = 0. */
export function dlyap(...given: LinearArguments): DenseMatrix {
  return linear('dlyap', true, given);
}

/** The upper triangular R for which X = R' R solves A X E' + E X A' + B B' = 0. */
export function lyapchol(A: MatrixInput, B: MatrixInput, E?: MatrixInput, ...extra: never[]): DenseMatrix {
  refuseExtra('lyapchol', extra);
  const result = solveLyapunovFactor({ A, B, E });
  return noted(result.U, result);
}

/** The upper triangular R for which X = R' R solves A X A' - E X E' + B B' = 0. */
export function dlyapchol(A: MatrixInput, B: MatrixInput, E?: MatrixInput, ...extra: never[]): DenseMatrix {
  refuseExtra('dlyapchol', extra);
  const result = solveLyapunovFactor({ A, B, E }, { discrete: true });
  return noted(result.U, result);
}

/** The controllability or observability Gramian of the states, or with `'cf'` and `'of'` its Cholesky factor. */
export function gram(system: System, type: 'c' | 'o' | 'cf' | 'of', ...extra: never[]): DenseMatrix {
  refuseExtra('gram', extra);
  const [side, factored] = readChoice('The type', type, ['c', 'o', 'cf', 'of']);
  const { A, E, B, C } = toDenseSystem(toStateSpace(system), 'gram');
  const transposed = side === 'o';
  const result = solveLyapunovFactor(
    { A, E, B: transposed ? transpose(C) : B },
    { discrete: isDiscrete(system), transposed },
  );
  const R = transposed && E ? qr(multiply(result.U, E)).R : result.U;
  if (!factored) requireSquarable('The entries of the Gramian', maxAbs(R));
  return noted(factored ? R : transposeTimes(R, R), result);
}

/** A number stands for that multiple of the identity. */
function weight(value: MatrixInput | undefined, rows: number, cols = rows): MatrixInput | undefined {
  return typeof value === 'number' && (rows === cols || value === 0)
    ? scale(value, identity(rows, cols))
    : optional(value);
}

type Riccati = [X: DenseMatrix, K: DenseMatrix, L: Complex[], info: { Report: 0; residual: number }];
type RiccatiArguments = [
  A: MatrixInput,
  B: MatrixInput,
  Q: MatrixInput,
  ...rest: (MatrixInput | undefined | 'anti' | 'noscaling')[],
];

function riccati(owner: string, discrete: boolean, given: RiccatiArguments): Riccati {
  const flags = given
    .filter((value) => typeof value === 'string')
    .map((flag) => readChoice('A flag', flag, ['anti', 'noscaling']));
  const matrices = given.filter((value) => typeof value !== 'string') as MatrixInput[];
  refuseExtra(owner, matrices.slice(discrete ? 6 : 7));
  const A = readDense('A', matrices[0]);
  const n = A.rows;
  const B = readDense('B', optional(matrices[1]) ?? zeros(n, 0), n === 1 ? 'row' : 'column');
  const [, , Q, R, S, E, G] = matrices;
  const result = solveRiccati(
    {
      A,
      B,
      Q: weight(Q, n) ?? zeros(n, n),
      R: weight(R, B.cols),
      S: weight(S, n, B.cols),
      E: weight(E, n),
      G: weight(G, n),
    },
    { discrete, antistabilizing: flags.includes('anti') },
  );
  return noted([result.X, negate(result.F), result.poles, { Report: 0, residual: result.residual }], result);
}

/** `icare(A, B, Q, R, S, E, G)`. @throws SINGULAR_EQUATION where MATLAB returns empty matrices. */
export function icare(...given: RiccatiArguments): Riccati {
  return riccati('icare', false, given);
}

/** `idare(A, B, Q, R, S, E)`. @throws SINGULAR_EQUATION where MATLAB returns empty matrices. */
export function idare(...given: RiccatiArguments): Riccati {
  return riccati('idare', true, given);
}

type Regulator = [K: DenseMatrix, S: DenseMatrix, P: Complex[]];

/** The gain that minimizes the integral, or sum, of x' Q x + u' R u + 2 x' N u. S is the cost of the initial state. */
export function lqr(system: System, Q: MatrixInput, R: MatrixInput, N?: MatrixInput): Regulator;
export function lqr(
  A: MatrixInput,
  B: MatrixInput,
  Q: MatrixInput,
  R: MatrixInput,
  N?: MatrixInput,
): Regulator;
export function lqr(first: System | MatrixInput, ...rest: (MatrixInput | undefined)[]): Regulator {
  const system = isSystem(first)
    ? first
    : ss(first, rest.shift() as MatrixInput, zeros(0, readDense('A', first).rows), 0);
  refuseExtra('lqr', rest.slice(3));
  const [Q, R, N] = rest;
  if (Q === undefined || R === undefined)
    throw new DsysError('INVALID_ARGUMENT', 'lqr needs the weights Q and R.');
  const { A, B, E } = toDenseSystem(toStateSpace(system), 'lqr');
  const solution = riccati('lqr', isDiscrete(system), [A, B, Q, R, N, E]);
  const [X, K, P] = solution;
  return noted([K, E ? symmetricPart(transposeTimes(E, multiply(X, E))) : X, P], {
    warnings: warningsOf(solution),
  });
}

/** The K that gives A - B K the eigenvalues p, and the number of digits to which it does. */
export function place(
  A: MatrixInput,
  B: MatrixInput,
  p: number | ArrayLike<Complex | number>,
  ...extra: never[]
): [K: DenseMatrix, prec: number] {
  refuseExtra('place', extra);
  const result = placeEigenvalues({ A, B }, typeof p === 'number' ? [p] : p);
  return noted([negate(result.F), Math.min(15, Math.floor(-Math.log10(result.residual)))], result);
}
