// Balancing for decisions on structure. The borders of a pencil are the rows and columns in which E is zero, as the
// ports are in [A B; C D] - s [E 0; 0 0].
import { scaleBy } from '../linalg/arithmetic.js';
import { range, select, transpose } from '../linalg/dense.js';
import { columnNorms, maxAbs, normBound, powerOfTwo } from '../linalg/norms.js';
import type { ScalingEffort } from '../linalg/scaling.js';
import { occupancy } from '../linalg/sparse.js';
import type { DenseMatrix } from '../linalg/types.js';
import { pencilScaling, type PencilScaling } from './balance.js';
import type { FullPencil } from './kronecker-form.js';

type Bordered = FullPencil & Partial<Record<'B' | 'C', DenseMatrix>>;

/** Rounding leaves nothing this small beside its neighbours, so such a ratio comes from the units. */
const REMOTE = 2 ** 80;

function bordersOf(E: DenseMatrix): Record<'rows' | 'cols' | 'borderRows' | 'borderCols', number[]> {
  const occupied = occupancy(E);
  const [[rows, borderRows], [cols, borderCols]] = [occupied.rows, occupied.cols].map((flags) =>
    [1, 0].map((flag) => range(0, flags.length).filter((k) => flags[k] === flag)),
  );
  return { rows, cols, borderRows, borderCols };
}

/** Brings the borders that are remote from the rest of A to its size. */
function nearerBorders({ A, E }: Bordered): PencilScaling {
  const { rows, cols, borderRows, borderCols } = bordersOf(E);
  const scaling = { rows: new Float64Array(A.rows).fill(1), cols: new Float64Array(A.cols).fill(1) };
  const core = maxAbs(select(A, rows, cols));
  if (core === 0 || borderRows.length + borderCols.length === 0) return scaling;
  function pull(factors: Float64Array, border: number[], M: DenseMatrix): void {
    columnNorms(select(M, undefined, border)).forEach((size, k) => {
      if (size > REMOTE * core || (size > 0 && size < core / REMOTE))
        factors[border[k]] *= powerOfTwo(core / size);
    });
  }
  // D stands in both borders, and may hide the size of C in the first round.
  for (let round = 0; round < 2; round++) {
    pull(scaling.rows, borderRows, transpose(scaleBy(scaling.rows, A, scaling.cols)));
    pull(scaling.cols, borderCols, scaleBy(scaling.rows, A, scaling.cols));
  }
  return scaling;
}

/** `pencilScaling`, also for borders whose squares leave the range of doubles. */
export function borderedScaling(pencil: Bordered, effort: ScalingEffort): PencilScaling {
  const { rows, cols } = nearerBorders(pencil);
  const { A, E, B, C } = pencil;
  const near = {
    A: scaleBy(rows, A, cols),
    E,
    B: B && scaleBy(rows, B),
    C: C && scaleBy(undefined, C, cols),
  };
  const rest = pencilScaling(near, effort);
  return {
    rows: rows.map((factor, i) => factor * rest.rows[i]),
    cols: cols.map((factor, j) => factor * rest.cols[j]),
  };
}

/**
 * Without a D, B and C can grow without bound against A and still look balanced row by row. This brings each of them to
 * the norm of A, by changing `scaling`.
 */
function evenBorders({ A, E }: Bordered, scaling: PencilScaling): void {
  const { rows, cols, borderRows, borderCols } = bordersOf(E);
  const scaled = scaleBy(scaling.rows, A, scaling.cols);
  if (borderRows.length + borderCols.length === 0 || maxAbs(select(scaled, borderRows, borderCols)) > 0)
    return;
  const core = normBound(select(scaled, rows, cols));
  const factor = (border: DenseMatrix) => powerOfTwo(core / (normBound(border) || core));
  const [forRows, forCols] = [
    factor(select(scaled, borderRows, cols)),
    factor(select(scaled, rows, borderCols)),
  ];
  for (const i of borderRows) scaling.rows[i] *= forRows;
  for (const j of borderCols) scaling.cols[j] *= forCols;
}

/** diag(rows) (A - sE) diag(cols), evened out, with A as far above the size 1 as E is below it. */
export function balancedPencil(given: FullPencil): FullPencil & { scaling: PencilScaling } {
  const scaling = borderedScaling(given, 'structural');
  evenBorders(given, scaling);
  const scaled = () => [given.A, given.E].map((M) => scaleBy(scaling.rows, M, scaling.cols));
  const [sizeA, sizeE] = scaled().map(maxAbs);
  const share = powerOfTwo((sizeA || sizeE) ** 0.25 * (sizeE || sizeA) ** 0.25);
  for (const side of [scaling.rows, scaling.cols]) side.forEach((factor, k) => (side[k] = factor / share));
  const [A, E] = scaled();
  return { A, E, scaling };
}
