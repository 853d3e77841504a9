// Names the structure that the sparsity pattern of a descriptor system shows.
import { sum } from '../../linalg/dense.js';
import { forEachNonzero, occupancy, toSparse } from '../../linalg/sparse.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { SparseMatrix } from '../../linalg/types.js';
import { structuralExpansion } from '../../pencil/expansion.js';
import { toStateSpace, type System } from '../any-system.js';
import type { StateSpace } from '../state-space/system.js';
import { pencilOperator, type PencilOperator } from './pencil.js';

export type StructureKind =
  | 'invertible-e'
  | 'semi-explicit-index-1'
  | 'second-order-index-1'
  | 'magneto-quasistatic'
  | 'circuit'
  | 'stokes-index-2'
  | 'constrained-mechanical'
  | 'general';

export interface Structure {
  /** `'general'` has no name but is handled like the others. `null` if the pattern shows no structure. */
  readonly kind: StructureKind | null;
  /** The size of the largest infinite Jordan block: 0 for an invertible E. */
  readonly index: number;
  /** The number of finite poles; `null` if the pattern shows no structure. */
  readonly finiteStates: number | null;
  /** The degree of the polynomial part: 0 for a proper system. */
  readonly polynomialDegree: number;
  readonly symmetric: boolean;
}

const structured = new WeakMap<StateSpace, boolean>();

/** Whether the pattern, confirmed by one factorization, shows the structure at infinity. */
export function hasSparseStructure(system: StateSpace): boolean {
  if (!system.E || structured.has(system)) return structured.get(system) ?? true;
  const expansion = structuralExpansion(toSparse(system.A), toSparse(system.E));
  expansion?.dispose();
  structured.set(system, expansion !== undefined);
  return expansion !== undefined;
}

/** The number of rows in which E and A have one entry each, as in q' = v. */
function countDefinitions(A: SparseMatrix, E: SparseMatrix): number {
  const entries = new Int32Array(A.rows);
  forEachNonzero(E, (i) => (entries[i] += 1 << 16));
  forEachNonzero(A, (i) => entries[i]++);
  return entries.filter((count) => count === (1 << 16) + 1).length;
}

/** The currents of inductors and sources enter the node equations as the columns of an incidence matrix. */
function hasIncidenceColumns({ cols, columnStarts, values }: SparseMatrix): boolean {
  let branches = 0;
  for (let j = 0; j < cols; j++) {
    const entries = values.subarray(columnStarts[j], columnStarts[j + 1]);
    const units = entries.filter((value) => Math.abs(value) === 1);
    if (units.length > 2 && units.length === entries.length && entries.length > 12) return false;
    if (units.length === 2 && entries.length <= 3 && sum(units) === 0) branches++;
  }
  return branches > 0;
}

function kindOf(
  system: StateSpace,
  { pattern, finiteStates, size }: PencilOperator,
  index: number,
): StructureKind | null {
  if (!system.E) return 'invertible-e';
  if (!pattern) return null;
  if (index === 0) return 'invertible-e';
  const [A, E] = [toSparse(system.A), toSparse(system.E)];
  const dynamic = occupancy(E);
  let [algebraicBlock, unitCouplings, couplings] = [0, 0, 0];
  forEachNonzero(A, (i, j, value) => {
    if (!dynamic.rows[i] && !dynamic.cols[j]) algebraicBlock++;
    if (dynamic.rows[i] === dynamic.cols[j]) return;
    couplings++;
    unitCouplings += Number(Math.abs(value) === 1);
  });
  const isSecondOrder = 2 * countDefinitions(A, E) >= finiteStates;
  if (index === 3 && isSecondOrder && algebraicBlock === 0) return 'constrained-mechanical';
  if (index > 2) return 'general';
  const wasMerged = pattern.pencil.E.values.length !== E.values.length;
  const looksElectrical =
    hasIncidenceColumns(A) && (algebraicBlock > 0 || couplings < size / 2) && 2 * unitCouplings >= couplings;
  if (wasMerged || (looksElectrical && !(index === 1 && isSecondOrder))) return 'circuit';
  if (index === 2) return algebraicBlock === 0 ? 'stokes-index-2' : 'general';
  if (
    sum(dynamic.cols) > finiteStates &&
    sum(dynamic.cols) < size &&
    sum(dynamic.rows) === finiteStates &&
    isWindingBordered(E, dynamic.cols)
  )
    return 'magneto-quasistatic';
  return isSecondOrder ? 'second-order-index-1' : 'semi-explicit-index-1';
}

/** Whether the states beyond the rank of E reach it only through a few long rows: the equations of the windings. */
function isWindingBordered(E: SparseMatrix, used: Uint8Array): boolean {
  const lengths = new Int32Array(E.rows);
  forEachNonzero(E, (i) => lengths[i]++);
  const longest = lengths.reduce((a, b) => Math.max(a, b));
  const inShortRows = new Uint8Array(E.cols);
  forEachNonzero(E, (i, j) => (inShortRows[j] |= Number(2 * lengths[i] <= longest)));
  return sum(inShortRows) < sum(lengths.map((length) => Number(length > 0))) && sum(used) > sum(inShortRows);
}

/**
 * The structure of a large sparse system, whatever the order of its rows and columns. The name is a label for the
 * reader: all structures are handled by the same code.
 *
 * Method: Pryce's structural analysis, confirmed by one sparse factorization.
 * @throws SINGULAR_PENCIL; UNSUPPORTED if neither the pattern nor the response shows the structure at infinity.
 */
export function detectStructure(system: System): Structure {
  const original = toStateSpace(system);
  return disposing(pencilOperator(original), (operator) => {
    const index = operator.index();
    const kind = kindOf(original, operator, index);
    return {
      kind,
      index,
      finiteStates: kind === null ? null : operator.finiteStates,
      polynomialDegree: operator.polynomialPart.length - 1,
      symmetric: operator.symmetric,
    };
  });
}
