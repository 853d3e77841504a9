// Poles, zeros and condensed forms, by the names of Varga's Descriptor Systems Toolbox.
import { DsysError } from '../../lib/errors.js';
import { poles } from '../analysis/structure/poles.js';
import { zeros } from '../analysis/structure/zeros.js';
import { balanceDescriptor, qrForm, rqForm, svdForm } from '../factorization/forms.js';
import {
  controllabilityForm,
  observabilityForm,
  type StaircaseForm,
} from '../factorization/staircase-forms.js';
import { complex } from '../linalg/complex.js';
import { diagonal, range, sum } from '../linalg/dense.js';
import type { MatrixInput } from '../linalg/input.js';
import type { RankEvidence } from '../linalg/rank.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import type { KroneckerIndices } from '../pencil/kronecker-parts.js';
import { kroneckerForm, pencilEigenvalues, type KroneckerForm } from '../pencil/structure.js';
import { isSystem, type System } from '../systems/any-system.js';
import type { StateSpace } from '../systems/state-space/system.js';
import { optional, readChoice, readTolerance, refuseExtra, type Tolerance } from './arguments.js';
import { dss } from './models.js';
import { noted } from './warnings.js';

/** The right indices, the sizes of the infinite blocks, the left indices and the normal rank of a pencil. */
export interface KroneckerInfo {
  readonly kronr: number[];
  readonly infe: number[];
  readonly kronl: number[];
  readonly nr: number;
}

/** The values, infinite ones last; how many infinite ones have the multiplicity 1, 2, ...; and the structure. */
export type Spectrum = [values: Complex[], MI: number[], KRONS: KroneckerInfo];

type Found = KroneckerIndices & RankEvidence & { readonly finite: Complex[] };

function structureOf(
  { rightIndices, infiniteBlocks, leftIndices }: KroneckerIndices,
  nr: number,
): KroneckerInfo {
  return { kronr: rightIndices, infe: infiniteBlocks, kronl: leftIndices, nr };
}

/** An infinite block of size k counts k - `deficit` times. */
function spectrum(found: Found, rank: number, deficit: 0 | 1): Spectrum {
  const orders = found.infiniteBlocks.map((size) => size - deficit);
  const counts = range(1, Math.max(0, ...orders) + 1).map(
    (k) => orders.filter((order) => order === k).length,
  );
  const values = [...found.finite, ...range(0, sum(orders)).map(() => complex(Infinity))];
  return noted([values, counts, structureOf(found, rank)], found);
}

function ofPencil(owner: string, [A, E, tol, ...extra]: unknown[], deficit: 0 | 1): Spectrum {
  refuseExtra(owner, extra);
  const found = pencilEigenvalues(A as MatrixInput, optional(E as MatrixInput), readTolerance(tol));
  return spectrum(found, found.normalRank, deficit);
}

type PencilArguments = [A: MatrixInput, E?: MatrixInput, tol?: Tolerance];

/** The finite and infinite eigenvalues of any pencil A - sE. */
export function seig(...given: PencilArguments): Spectrum {
  return ofPencil('seig', given, 0);
}

/** The finite and infinite poles. */
export function spole(...given: [system: System, tol?: Tolerance] | PencilArguments): Spectrum {
  const [system, tol] = given;
  if (!isSystem(system)) return ofPencil('spole', given, 1);
  refuseExtra('spole', given.slice(2));
  const found = poles(system, readTolerance(tol));
  return spectrum(
    { ...found, rightIndices: [], leftIndices: [] },
    found.finite.length + sum(found.infiniteBlocks),
    1,
  );
}

/** The finite and infinite zeros of a model, or of any pencil. */
export function szero(
  ...given:
    | [system: System, tol?: Tolerance]
    | PencilArguments
    | [A: MatrixInput, E: MatrixInput, B: MatrixInput, C: MatrixInput, D: MatrixInput, tol?: Tolerance]
): Spectrum {
  const [first] = given;
  if (!isSystem(first) && given.length <= 3) return ofPencil('szero', given, 1);
  if (!isSystem(first) && given.length < 5)
    throw new DsysError('INVALID_ARGUMENT', 'szero takes A, E, B, C and D.');
  const count = isSystem(first) ? 1 : 5;
  refuseExtra('szero', given.slice(count + 1));
  const [A, E, B, C, D] = given as MatrixInput[];
  const found = zeros(isSystem(first) ? first : dss(A, B, C, D, E), readTolerance(given[count]));
  return spectrum(found, found.pencilRank, 1);
}

/** Q' (A - sE) Z with the diagonal blocks right, infinite, finite, left; `'reverse'` exchanges the middle two. */
export function kronscf(
  A: MatrixInput,
  E?: MatrixInput,
  tol?: Tolerance,
  order: 'standard' | 'reverse' = 'standard',
): [
  At: DenseMatrix,
  Et: DenseMatrix,
  KRONS: KroneckerInfo & Pick<KroneckerForm, 'blocks'>,
  Q: DenseMatrix,
  Z: DenseMatrix,
] {
  const infinite = readChoice('The order', order, ['standard', 'reverse']) === 'standard' ? 'first' : 'last';
  const form = kroneckerForm(A, optional(E), { ...readTolerance(tol), infinite });
  return noted(
    [form.A, form.E, { ...structureOf(form, form.normalRank), blocks: form.blocks }, form.Q, form.Z],
    form,
  );
}

/** Makes E upper triangular, as Q' E. */
export function dsqr(system: System, ...extra: never[]): [syst: StateSpace, Q: DenseMatrix] {
  refuseExtra('dsqr', extra);
  const { model, Q } = qrForm(system);
  return [model, Q];
}

/** Makes E upper triangular, as E Z. */
export function dsrq(system: System, ...extra: never[]): [syst: StateSpace, Z: DenseMatrix] {
  refuseExtra('dsrq', extra);
  const { model, Z } = rqForm(system);
  return [model, Z];
}

/** Makes E, and the block of A that faces its zero, diagonal. `ranks` holds the ranks of both. */
export function dssvd(
  system: System,
  tol?: Tolerance,
  ...extra: never[]
): [syst: StateSpace, ranks: [number, number], Q: DenseMatrix, Z: DenseMatrix] {
  refuseExtra('dssvd', extra);
  const form = svdForm(system, readTolerance(tol));
  return noted([form.model, [form.rankE, form.nondynamicModes], form.Q, form.Z], form);
}

/** `dims` holds the order of the part that is kept and the number of hidden infinite eigenvalues, `tau` its block sizes. */
export type Staircase = [
  syst: StateSpace,
  dims: [number, number],
  tau: number[],
  Q: DenseMatrix,
  Z: DenseMatrix,
];

const staircase = (form: StaircaseForm): Staircase =>
  noted([form.model, [form.order, form.hidden.infinite], form.blockSizes, form.Q, form.Z], form);

/** The controllable states come first. */
export function dsctrbf(system: System, tol?: Tolerance, ...extra: never[]): Staircase {
  refuseExtra('dsctrbf', extra);
  return staircase(controllabilityForm(system, readTolerance(tol)));
}

/** The observable states come last. */
export function dsobsvf(system: System, tol?: Tolerance, ...extra: never[]): Staircase {
  refuseExtra('dsobsvf', extra);
  return staircase(observabilityForm(system, readTolerance(tol)));
}

/** Dl (A - sE) Dr, Dl B and C Dr, with diagonal matrices of powers of two. */
export function dsbal(
  system: System,
  ...extra: never[]
): [syst: StateSpace, Dl: DenseMatrix, Dr: DenseMatrix] {
  refuseExtra('dsbal', extra);
  const { model, rows, cols } = balanceDescriptor(system);
  return [model, diagonal(rows), diagonal(cols)];
}
