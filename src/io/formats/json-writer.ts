// Writes the versioned JSON form piece by piece, with the shortest digits that give each number back exactly.
import { DsysError } from '../../../lib/errors.js';
import { columnIndicesOf, toSparse } from '../../linalg/sparse.js';
import type { Complex, Matrix } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { isRational } from '../../systems/rational/rational.js';
import { JSON_FORMAT, JSON_VERSION } from '../layouts/stored.js';
import { exactText } from '../text.js';

const NUMBERS_IN_A_PIECE = 10_000;

function* numberList(numbers: Float64Array | Int32Array): Generator<string> {
  yield '[';
  for (let k = 0; k < numbers.length; k += NUMBERS_IN_A_PIECE)
    yield (k ? ', ' : '') + Array.from(numbers.subarray(k, k + NUMBERS_IN_A_PIECE), exactText).join(', ');
  yield ']';
}

/** Rows cannot tell the size of an empty matrix, and those of a tall one would be many short lists. */
function matrixForm(a: Matrix): unknown {
  const { rows, cols } = a;
  if (a.kind === 'dense' && (cols > 0 ? rows > 0 && rows <= 100_000 : rows === 0))
    return Array.from({ length: rows }, (_, i) => new Float64Array(cols).map((_, j) => a.data[i + j * rows]));
  const stored = toSparse(a);
  return {
    rows,
    cols,
    rowIndices: stored.rowIndices,
    columnIndices: columnIndicesOf(stored),
    values: stored.values,
  };
}

function* pieces(value: unknown, indent: string): Generator<string> {
  if (typeof value === 'function')
    throw new DsysError('INVALID_ARGUMENT', 'a term that is given by a function (taylor) cannot be written.');
  if (typeof value !== 'object')
    return yield typeof value === 'number' ? exactText(value) : JSON.stringify(value);
  if (value instanceof Float64Array || value instanceof Int32Array) return yield* numberList(value);
  if (['dense', 'sparse'].includes((value as Matrix).kind))
    return yield* pieces(matrixForm(value as Matrix), indent);
  const isList = Array.isArray(value);
  if (isList && value.every((item) => typeof item === 'number'))
    return yield* numberList(Float64Array.from(value));
  const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
  yield isList ? '[' : '{';
  for (const [k, [key, item]] of entries.entries()) {
    yield `${k ? ',' : ''}\n${indent}  ${isList ? '' : `"${key}": `}`;
    yield* pieces(item, `${indent}  `);
  }
  yield `\n${indent}${isList ? ']' : '}'}`;
}

function contentOf(system: System): object {
  if (system.kind === 'tf')
    return { entries: system.num.map((row, i) => row.map((num, j) => ({ num, den: system.den[i][j] }))) };
  if (system.kind === 'zpk') {
    const pairs = (roots: readonly Complex[]) => roots.map(({ re, im }) => [re, im]);
    const entry = (gain: number, i: number, j: number) => ({
      zeros: pairs(system.zeros[i][j]),
      poles: pairs(system.poles[i][j]),
      gain,
    });
    return { entries: system.gain.map((row, i) => row.map((gain, j) => entry(gain, i, j))) };
  }
  const { B, C, D } = system;
  if (system.kind === 'structured') return { K: system.K, B, C, D };
  if (system.kind === 'second-order')
    return { M: system.M, D, K: system.K, B, C, Cv: system.Cv, Du: system.Du };
  return { A: system.A, B, C, D, E: system.E };
}

export function* formatJson(given: System): Generator<string> {
  // Rows of entries cannot tell the size of an empty transfer matrix.
  const system = isRational(given) && given.inputs * given.outputs === 0 ? toStateSpace(given) : given;
  const { kind, sampleTime, inputNames, outputNames } = system;
  const head = { format: JSON_FORMAT, version: JSON_VERSION, kind, sampleTime, inputNames, outputNames };
  yield* pieces({ ...head, ...contentOf(system) }, '');
  yield '\n';
}
