// Solves with sE - A at many points, in O(n^2) each, after one reduction to Hessenberg form.
import { unless } from '../../../lib/errors.js';
import { hessenbergSolve } from '../../../lib/generated/kernels.js';
import { dgehrd, dorghr } from '../../../lib/generated/lapack.js';
import { combine, multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, divide } from '../../linalg/complex.js';
import {
  accumulate,
  applyToComplex,
  complexColumnRange,
  complexVector,
  complexZeros,
  fromParts,
  mapParts,
} from '../../linalg/complex-matrix.js';
import { range } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { maxAbs } from '../../linalg/norms.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { CHEAP_LU_STATES } from '../../systems/limits.js';
import type { Realization } from '../../systems/state-space/system.js';
import { isSettled, MAX_REFINEMENTS, type Sample } from './refined-solve.js';

export interface HessenbergSolver {
  /** C (sE - A)^-1 B without refinement: accurate relative to the norms of the matrices. NaN at a pole. */
  unrefined(points: readonly Complex[]): ComplexMatrix[];
  /** The same, refined against A and E. `undefined` where that does not settle. */
  refined(points: readonly Complex[]): (Sample | undefined)[];
}

function repeated(part: ComplexMatrix, count: number): ComplexMatrix {
  const result = complexZeros(part.rows, part.cols * count);
  for (let k = 0; k < count; k++) result.data.set(part.data, k * part.data.length);
  return result;
}

/**
 * With an E, the Hessenberg form is that of K = (center E - A)^-1 E, which costs far less than the
 * Hessenberg-triangular form and allows a singular E: (sE - A)^-1 = t (tI - K)^-1 (center E - A)^-1 with
 * t = 1 / (center - s). Returns `undefined` if `center` is a pole.
 */
export function hessenbergSolver({ A, E, B, C }: Realization, center: number): HessenbergSolver | undefined {
  const shifted = E && lu(combine(center, E, -1, A));
  if (E && !(shifted && shifted.reciprocalCondition() > 1e-30)) return undefined;
  const { a: H, tau } = dgehrd({ a: shifted ? shifted.solve(E) : A });
  const Q = dorghr({ a: H, tau }).a;
  const enter = (columns: DenseMatrix) => transposeTimes(Q, shifted ? shifted.solve(columns) : columns);
  const [driven, observed] = [fromParts(enter(B)), multiply(C, Q)];
  const blockOf = (x: ComplexMatrix, k: number) => complexColumnRange(x, k * B.cols, (k + 1) * B.cols);
  const blocks = (x: ComplexMatrix, count: number) => range(0, count).map((k) => blockOf(x, k));

  /** The states in Hessenberg coordinates. A block that cannot be solved is left zero and marked. */
  function solve(points: readonly Complex[], sides: ComplexMatrix): { x: ComplexMatrix; failed: boolean[] } {
    const shifts = shifted
      ? points.map(({ re, im }) => divide(complex(1), complex(center - re, -im)))
      : points;
    const usable = shifts.map(({ re, im }) => Number.isFinite(re + im));
    const safe = complexVector(shifts.map((shift, k) => (usable[k] ? shift : complex(1))));
    const { b, singular } = hessenbergSolve({ h: H, hasT: false, shifts: safe, b: sides });
    const x = complexZeros(b.rows, b.cols);
    const failed = shifts.map((shift, k) => {
      if (!usable[k] || singular[k] === 1 || !(maxAbs(blockOf(b, k)) < 1e250)) return true;
      accumulate(blockOf(x, k), shifted ? shift : complex(1), blockOf(b, k));
      return false;
    });
    return { x, failed };
  }

  function unrefined(points: readonly Complex[]): ComplexMatrix[] {
    const { x, failed } = solve(points, repeated(driven, points.length));
    const values = blocks(applyToComplex(observed, x), points.length);
    values.forEach((value, k) => failed[k] && value.data.fill(NaN));
    return values;
  }

  function refined(allPoints: readonly Complex[]): (Sample | undefined)[] {
    const samples: (Sample | undefined)[] = allPoints.map(() => undefined);
    const first = solve(allPoints, repeated(driven, allPoints.length));
    const states = blocks(applyToComplex(Q, first.x), allPoints.length);
    let open = range(0, allPoints.length).filter((k) => !first.failed[k]);
    for (let step = 0; step < MAX_REFINEMENTS && open.length > 0; step++) {
      const points = open.map((k) => allPoints[k]);
      const x = complexZeros(A.rows, open.length * B.cols);
      open.forEach((k, place) => blockOf(x, place).data.set(states[k].data));
      const residual = accumulate(repeated(fromParts(B), open.length), complex(1), applyToComplex(A, x));
      const inertia = E ? applyToComplex(E, x) : x;
      points.forEach(({ re, im }, place) =>
        accumulate(blockOf(residual, place), complex(-re, -im), blockOf(inertia, place)),
      );
      const next = solve(points, mapParts(residual, enter));
      const change = applyToComplex(Q, next.x);
      const [values, corrections] = [accumulate(x, complex(1), change), change].map((part) =>
        applyToComplex(C, part),
      );
      open = open.filter((k, place) => {
        if (next.failed[place]) return false;
        const [value, correction] = [blockOf(values, place), blockOf(corrections, place)];
        states[k] = blockOf(x, place);
        const floor = A.rows > CHEAP_LU_STATES ? 1e-15 * maxAbs(C) * maxAbs(states[k]) : 0;
        if (!isSettled(value, correction, floor)) return true;
        samples[k] = { value: { ...value, data: value.data.slice() }, uncertainty: maxAbs(correction) };
        return false;
      });
    }
    return samples;
  }

  return {
    unrefined,
    refined(points) {
      return unless(['OVERFLOW', 'NOT_FINITE'], () => refined(points)) ?? points.map(() => undefined);
    },
  };
}
