// Schur and QZ decompositions of real or complex matrices.
import { DsysError } from '../../lib/errors.js';
import { invalidArgument } from '../arguments/checks.js';
import { modulus } from '../linalg/complex.js';
import { parts } from '../linalg/complex-matrix.js';
import { isList, readVector, requireShape, requireSquare } from '../linalg/input.js';
import { maxAbs } from '../linalg/norms.js';
import type { Complex } from '../linalg/types.js';
import {
  adjoint,
  diagonalEigenvalues,
  mixedSchur,
  schurEigenvectors,
  sortedSchur,
  type MixedMatrix,
} from '../pencil/mixed-schur.js';
import { readComplexMatrix, type ComplexMatrixInput as Input } from '../routines/arguments.js';
import { readChoice, refuseExtra } from './arguments.js';

const regions = {
  lhp: ({ re }: Complex) => re < 0,
  rhp: ({ re }: Complex) => re > 0 && re < Infinity,
  udi: (value: Complex) => modulus(value) < 1,
  udo: (value: Complex) => modulus(value) > 1,
};

/** A region, or for each eigenvalue a truth value or the number of its cluster. The highest go first. */
export type Selection = keyof typeof regions | ArrayLike<boolean | number>;

/** Square matrices of one size; those without an imaginary part are real. */
function readSquares(given: Record<string, Input>): MixedMatrix[] {
  const [first] = Object.keys(given);
  const read = Object.entries(given).map(([name, input]) => [name, readComplexMatrix(name, input)] as const);
  requireSquare(first, read[0][1]);
  return read.map(([name, M]) => {
    requireShape(name, M, read[0][1].rows, read[0][1].rows, `that is the size of ${first}`);
    const { re, im } = parts(M);
    return maxAbs(im) === 0 ? re : M;
  });
}

function ranksOf(selection: Selection, values: Complex[]): number[] {
  if (typeof selection === 'string')
    return values.map(regions[readChoice('The region', selection, ['lhp', 'rhp', 'udi', 'udo'])]).map(Number);
  if (!isList(selection))
    throw invalidArgument('select', 'a region, or an array of booleans or numbers', selection);
  if (selection.length !== values.length)
    throw new DsysError(
      'SIZE_MISMATCH',
      `select has ${selection.length} entries, but there are ${values.length} eigenvalues.`,
    );
  return [
    ...readVector(
      'select',
      Array.from(selection, (value) => (typeof value === 'boolean' ? Number(value) : value)),
    ),
  ];
}

/** A = U T U'. By default a real A gives a real, quasi-triangular T. */
export function schur(
  A: Input,
  mode: 'real' | 'complex' = 'real',
  ...extra: never[]
): [U: MixedMatrix, T: MixedMatrix] {
  refuseExtra('schur', extra);
  const form = mixedSchur(
    readSquares({ A })[0],
    undefined,
    readChoice('The mode', mode, ['real', 'complex']) === 'complex',
  );
  return [form.Z, form.A];
}

type Qz = [AA: MixedMatrix, BB: MixedMatrix, Q: MixedMatrix, Z: MixedMatrix];

/** Q A Z = AA and Q B Z = BB, with the right and left eigenvectors. By default AA is triangular, and complex if need be. */
export function qz(
  A: Input,
  B: Input,
  mode: 'real' | 'complex' = 'complex',
  ...extra: never[]
): [...Qz, V: MixedMatrix, W: MixedMatrix] {
  refuseExtra('qz', extra);
  const [first, second] = readSquares({ A, B });
  const { E = second, ...form } = mixedSchur(
    first,
    second,
    readChoice('The mode', mode, ['real', 'complex']) === 'complex',
  );
  const [V, W] = schurEigenvectors({ ...form, E });
  return [form.A, E, adjoint(form.Q), form.Z, V, W];
}

/** The eigenvalues of a Schur or QZ form, in the order of its diagonal. */
export function ordeig(T: Input, BB?: Input): Complex[] {
  const [A, E] = readSquares(BB === undefined ? { T } : { AA: T, BB });
  return diagonalEigenvalues(A, E);
}

/** Moves the selected eigenvalues to the top left. */
export function ordschur(
  U: Input,
  T: Input,
  select: Selection,
  ...extra: never[]
): [US: MixedMatrix, TS: MixedMatrix] {
  refuseExtra('ordschur', extra);
  const [A, Q] = readSquares({ T, U });
  const form = sortedSchur({ A, Q, Z: Q }, ranksOf(select, diagonalEigenvalues(A)));
  return [form.Q, form.A];
}

/** Moves the selected eigenvalues to the top left. */
export function ordqz(AA: Input, BB: Input, Q: Input, Z: Input, select: Selection, ...extra: never[]): Qz {
  refuseExtra('ordqz', extra);
  const [A, E, left, right] = readSquares({ AA, BB, Q, Z });
  const form = sortedSchur({ A, E, Q: adjoint(left), Z: right }, ranksOf(select, diagonalEigenvalues(A, E)));
  return [form.A, form.E ?? E, adjoint(form.Q), form.Z];
}
