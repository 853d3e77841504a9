// Saved transfer functions, whose properties are cells with one item for each output and input.
import { DsysError } from '../../../lib/errors.js';
import { range } from '../../linalg/dense.js';
import type { Complex } from '../../linalg/types.js';
import { tf, zpk } from '../../systems/rational/rational.js';
import type { TransferMatrix, ZeroPoleGain } from '../../systems/rational/types.js';
import { damaged } from '../limits.js';
import { entriesOf, fieldOf } from '../variables.js';
import { labelsOf } from './ports.js';
import type { Scope } from './scope.js';

/** The real and perhaps the imaginary parts of each item, row by row. */
function gridOf(scope: Scope, name: string): Float64Array[][][] {
  const cell = scope.variables.get(name);
  if (cell?.kind !== 'cell' || cell.shape.length !== 2)
    throw damaged(`the object lacks its property ${name}`);
  const [rows, cols] = cell.shape;
  if (rows * cols === 0) throw new DsysError('NO_MODEL', 'the transfer function is empty.');
  const { items } = cell;
  function entry(i: number, j: number) {
    const item = items[i + j * rows];
    // Octave wraps each polynomial in an object.
    const parts = entriesOf(fieldOf(item, 'poly') ?? item);
    if (!parts) throw damaged(`the property ${name} holds no numbers`);
    return parts;
  }
  return range(0, rows).map((i) => range(0, cols).map((j) => entry(i, j)));
}

function real([re, im]: Float64Array[]): Float64Array {
  if (im?.some((value) => value !== 0))
    throw new DsysError('NO_MODEL', 'the transfer function has complex coefficients.');
  return re;
}

export function transferModel(scope: Scope): TransferMatrix {
  scope.refuseAssignments('a transfer function');
  const [num, den] = ['num', 'den'].map((name) => gridOf(scope, name).map((row) => row.map(real)));
  return tf({ num, den, ...labelsOf(scope, num.length, num[0].length) });
}

export function zeroPoleModel(scope: Scope): ZeroPoleGain {
  scope.refuseAssignments('a transfer function');
  const roots = ([re, im]: Float64Array[]): Complex[] =>
    Array.from(re, (value, k) => ({ re: value, im: im?.[k] ?? 0 }));
  const [zeros, poles] = ['z', 'p'].map((name) => gridOf(scope, name).map((row) => row.map(roots)));
  const gain = scope.required('K');
  return zpk({ zeros, poles, gain, ...labelsOf(scope, gain.rows, gain.cols) });
}
