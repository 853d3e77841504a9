// Design and matrix equations, by the names of Varga's Descriptor Systems Toolbox. Here the feedback is u = F x.
import { placeEigenvalues, stabilize, type PairInput } from '../equations/assignment/place.js';
import { solveCoupledSylvester } from '../equations/sylvester/sylvester.js';
import type { MatrixInput as Input } from '../linalg/input.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { isSystem, type System } from '../systems/any-system.js';
import { optional, readTolerance, refuseExtra, type Omitted, type Tolerance } from './arguments.js';
import { dlyap, dlyapchol, lyap, lyapchol } from './equations.js';
import { noted } from './warnings.js';

type WithPair<Rest extends unknown[]> = [system: System, ...Rest] | [A: Input, E: Input, B: Input, ...Rest];

/** The model or its matrices, then one more argument and the tolerance. */
function readPair(
  owner: string,
  given: unknown[],
): [System | PairInput, unknown, ReturnType<typeof readTolerance>] {
  const [A, E, B] = given as Input[];
  const [value, tol, ...extra] = given.slice(isSystem(given[0]) ? 1 : 3);
  refuseExtra(owner, extra);
  return [isSystem(given[0]) ? given[0] : { A, E, B }, value, readTolerance(tol)];
}

/** The F that gives (A + B F, E) these finite eigenvalues. */
export function gplace(
  ...given: WithPair<[poles: number | ArrayLike<Complex | number>, tol?: Tolerance]>
): DenseMatrix {
  const [pair, poles, options] = readPair('gplace', given);
  const result = placeEigenvalues(pair, typeof poles === 'number' ? [poles] : (poles as Complex[]), options);
  return noted(result.F, result);
}

/** An F that makes the finite eigenvalues of (A + B F, E) stable. Plain matrices mean continuous time. */
export function gstab(...given: WithPair<[margin?: number | Omitted, tol?: Tolerance]>): DenseMatrix {
  const [pair, margin, options] = readPair('gstab', given);
  const result = stabilize(pair, { ...options, margin: optional(margin as number) });
  return noted(result.F, result);
}

/** A X E' + E X A' + Q = 0. */
export function glyap(A: Input, E: Input, Q: Input, ...extra: never[]): DenseMatrix {
  refuseExtra('glyap', extra);
  return lyap(A, Q, [], E);
}

/** A X A' - E X E' + Q = 0. */
export function gdlyap(A: Input, E: Input, Q: Input, ...extra: never[]): DenseMatrix {
  refuseExtra('gdlyap', extra);
  return dlyap(A, Q, [], E);
}

/** The upper triangular R for which X = R' R solves A X E' + E X A' + B B' = 0. */
export function gplyap(A: Input, E: Input, B: Input, ...extra: never[]): DenseMatrix {
  refuseExtra('gplyap', extra);
  return lyapchol(A, B, E);
}

/** The upper triangular R for which X = R' R solves A X A' - E X E' + B B' = 0. */
export function gpdlyap(A: Input, E: Input, B: Input, ...extra: never[]): DenseMatrix {
  refuseExtra('gpdlyap', extra);
  return dlyapchol(A, B, E);
}

/** A R - L B = C and D R - L E = F. */
export function gsylv(
  A: Input,
  B: Input,
  C: Input,
  D: Input,
  E: Input,
  F: Input,
  ...extra: never[]
): [R: DenseMatrix, L: DenseMatrix] {
  refuseExtra('gsylv', extra);
  const result = solveCoupledSylvester({ A, B, C, D, E, F });
  return noted([result.R, result.L], result);
}
