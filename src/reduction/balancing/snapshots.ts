// Gramian factors by quadrature along the contour. They exist for any K(s), stable or not, and within any band.
import { termsEvaluator } from '../../analysis/frequency/structured-response.js';
import { withSamples } from '../../equations/low-rank/quadrature.js';
import { scale } from '../../linalg/arithmetic.js';
import { sideBySide } from '../../linalg/complex-matrix.js';
import { identity, transpose, zeros } from '../../linalg/dense.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { mapTerms, sourceTerms } from '../../systems/second-order/terms.js';
import { apparentPoles, gridOn, pointOn, type Contour } from '../problem/contour.js';
import type { DenseTerms, Spectrum } from '../problem/spectrum.js';

export interface Snapshot {
  readonly point: Complex;
  readonly weight: number;
  readonly states: ComplexMatrix;
}

/** K(s)^-1 B(s), or with `transposed` K(s)^-T C(s)'; `undefined` at a pole. */
export function statesAt(
  system: DenseTerms,
  points: readonly Complex[],
  transposed: boolean,
): (ComplexMatrix | undefined)[] {
  const B = sourceTerms(system, transposed);
  const { rows, cols } = B[0].matrix;
  const K = transposed ? mapTerms(system.K, transpose) : system.K;
  return termsEvaluator({ K, B, C: [{ matrix: identity(rows) }], D: zeros(rows, cols) })(points).map(
    (sample) => sample?.value,
  );
}

export function snapshots(
  system: DenseTerms,
  spectrum: Spectrum,
  contour: Contour,
  transposed: boolean,
): Snapshot[] {
  const grid = gridOn(contour, spectrum);
  const poles = apparentPoles(contour, spectrum);
  const points = grid.map((frequency) => pointOn(contour, frequency));
  return statesAt(system, points, transposed).flatMap((states, k) => {
    const gap = ((grid[k + 1] ?? grid[k]) - (grid[k - 1] ?? grid[k])) / 2;
    // A point on the flank of a sharp resonance stands for no more than its distance from the pole.
    const reach = poles.reduce(
      (least, { re, im }) => Math.min(least, Math.hypot(re, im - grid[k])),
      Infinity,
    );
    return states
      ? [{ point: points[k], weight: Math.sqrt(Math.min(gap, 2 * reach) / Math.PI), states }]
      : [];
  });
}

/** A real factor, with at most `rows` columns, of the weighted sum of X X^H over the snapshots. */
export function factorOf(
  rows: number,
  samples: readonly Snapshot[],
  part: (snapshot: Snapshot) => ComplexMatrix = ({ states }) => states,
): DenseMatrix {
  return withSamples(zeros(rows, 0), samples, (one) => scale(one.weight, sideBySide(part(one))), 0);
}
