// The two fixed-point iterations for a locally H2-optimal model of a stable operator.
import { dgeev } from '../../../lib/generated/lapack.js';
import type { IterationOptions } from '../../equations/low-rank/adi.js';
import { solveSparseDenseSylvester } from '../../equations/low-rank/sylvester.js';
import {
  multiply,
  negate,
  scale,
  scaleColumns,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { complex, distance, divide, modulus } from '../../linalg/complex.js';
import { columnRange, hstack, range, transpose, zeros } from '../../linalg/dense.js';
import { unitColumns } from '../../linalg/gram-schmidt.js';
import { invertibleLu, solve } from '../../linalg/lu.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import { factorNear, type Operator } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { Bases } from '../balancing/square-root.js';
import { projectOperator } from '../problem/projection.js';

export type H2Method = 'irka' | 'tsia';

export interface H2Result {
  /** Strictly proper, with E = I: the last iterate if they settled, else the stable one that moved least. */
  readonly model: Realization;
  readonly bases: Bases;
  readonly converged: boolean;
  readonly iterations: number;
  /** The largest relative change of a pole in the step to `model`. */
  readonly change: number;
}

export const DEFAULT_H2_STEPS = 100;
const DEFAULT_CHANGE = 1e-5;

/** The interpolation point of a pole: its mirror image, or for an unstable pole its conjugate. */
function mirrored({ re, im }: Complex, discrete: boolean): Complex {
  if (!discrete) return complex(Math.abs(re), -im);
  const size = Math.hypot(re, im);
  return size > 1
    ? complex(re, -im)
    : divide(complex(1), size < 1e-4 ? complex(re + 1e-4, im) : complex(re, im));
}

/** IRKA's step: tangential interpolation at the mirror images of the poles, along the residues. */
function interpolationSpaces(operator: Operator, { A, B, C }: Realization): Bases {
  const { wr, wi, vr } = dgeev({ a: A, jobvr: 'V' });
  const [inputs, outputs] = [transpose(solve(vr, B)), multiply(C, vr)];
  const columns = range(0, A.rows)
    .filter((k) => wi[k] >= 0)
    .map((k) => {
      const end = k + (wi[k] > 0 ? 2 : 1);
      const right = multiply(operator.B, scaleColumns(columnRange(inputs, k, end), [1, -1]));
      const left = transposeTimes(operator.C, columnRange(outputs, k, end));
      return disposing(
        factorNear(operator, mirrored(complex(wr[k], wi[k]), operator.sampleTime !== 0)),
        (solver) => ({ right: solver.solve(right), left: solver.solve(left, true) }),
      );
    });
  const joined = (side: keyof Bases) => hstack(zeros(operator.size, 0), ...columns.map((pair) => pair[side]));
  return { right: joined('right'), left: joined('left') };
}

/** TSIA's step: the same spaces from two Sylvester equations, with no eigenvectors. */
function sylvesterSpaces(operator: Operator, { A, B, C }: Realization): Bases {
  const M = operator.sampleTime === 0 ? A : negate(invertibleLu(A, 'The reduced A').inverse());
  const { X, Y } = solveSparseDenseSylvester(
    operator,
    M,
    timesTranspose(operator.B, B),
    negate(transposeTimes(operator.C, C)),
  );
  return { right: X, left: Y };
}

function poleChange(before: Complex[], after: Complex[], discrete: boolean): number {
  const rest = [...before];
  const changes = after.map((pole) => {
    const gaps = rest.map((other) => distance(pole, other));
    const gap = Math.min(...gaps);
    rest.splice(gaps.indexOf(gap), 1);
    return gap / (discrete ? distance(pole, complex(1)) : modulus(pole));
  });
  return Math.max(0, ...changes);
}

/**
 * Iterates from `start` until no pole moves by more than `tolerance` of its size. An unstable iterate is followed by
 * a step of IRKA in either method, since only that can mirror its poles.
 * Cost of a step: one factorization for each real pole and each pair.
 */
export function iterateH2(
  method: H2Method,
  operator: Operator,
  start: Realization,
  options: IterationOptions = {},
): H2Result {
  const { tolerance = DEFAULT_CHANGE, maxIterations = DEFAULT_H2_STEPS, onProgress } = options;
  const discrete = operator.sampleTime !== 0;
  const areStable = (poles: Complex[]) => poles.every((pole) => stabilityMargin(pole, discrete) > 0);
  let [model, poles] = [start, eigenvalues(start)];
  let best: (Omit<H2Result, 'converged' | 'iterations'> & { stable: boolean }) | undefined;
  for (let iterations = 1; ; iterations++) {
    const spaces = method === 'tsia' && areStable(poles) ? sylvesterSpaces : interpolationSpaces;
    // Only the directions of the model's ports count. Their sizes would square those of the operator's.
    const [B, C] = [model.B, model.C].map((ports) => scale(1 / powerOfTwo(maxAbs(ports)), ports));
    const found = spaces(operator, { ...model, B, C });
    const basis = (x: DenseMatrix, isLeft: boolean) =>
      operator.projectStates(qr(unitColumns(x)).basis(), isLeft);
    const [right, left] = [basis(found.right, false), basis(found.left, true)];
    const previous = poles;
    model = projectOperator(operator, { right, left });
    poles = eigenvalues(model);
    const next = {
      model,
      bases: { right, left },
      change: poleChange(previous, poles, discrete),
      stable: areStable(poles),
    };
    if (!best || (next.stable === best.stable ? next.change < best.change : next.stable)) best = next;
    if (next.change <= tolerance || iterations >= maxIterations)
      return { ...best, converged: best.change <= tolerance, iterations };
    onProgress?.({ stage: `Iterating (${method.toUpperCase()})`, fraction: iterations / maxIterations });
  }
}
