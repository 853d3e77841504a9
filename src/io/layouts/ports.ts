// What all layouts share: inputs, outputs, the sample time and names.
import { DsysError } from '../../../lib/errors.js';
import { countNonzeros } from '../../linalg/sparse.js';
import type { Matrix } from '../../linalg/types.js';
import type { SystemLabels } from '../../systems/state-space/system.js';
import { describeVariable, isMatrix, scalarOf, stringsOf, type Variable } from '../variables.js';
import { hasSize, setting, type Role, type Scope } from './scope.js';

export function misfit(scope: Scope, role: Role, a: Matrix, expected: string, remedy: string): DsysError {
  const problem = `${role} is ${a.rows} x ${a.cols}, but must ${expected}`;
  return scope.noModel(problem, `Say which matrix is ${role}, as in ${remedy}`, 'SIZE_MISMATCH');
}

export function squareMatrix(scope: Scope, role: Role): Matrix {
  const a = scope.required(role);
  if (a.rows !== a.cols) throw misfit(scope, role, a, 'be square', setting(role, 'NAME'));
  return a;
}

/** B, or with `side` 'cols' C. One of `sizes` must be the length of that side. */
export function portMatrix(
  scope: Scope,
  role: Role,
  side: 'rows' | 'cols',
  sizes: readonly number[],
): Matrix {
  const other = side === 'rows' ? 'cols' : 'rows';
  const fits = (a: Variable, which: 'rows' | 'cols') => isMatrix(a) && sizes.includes(a[which]);
  const candidates = [...scope.variables].filter(
    ([name, a]) => name.toUpperCase().startsWith(role[0]) && fits(a, side),
  );
  const fallback = side === 'rows' ? `ones(${sizes[0]},1)` : "B'";
  const remedy = setting(role, candidates[0]?.[0] ?? fallback);
  const a = scope.required(role, remedy);
  if (fits(a, side)) return a;
  const expected = `have ${sizes.join(' or ')} ${side === 'rows' ? 'rows' : 'columns'}`;
  throw misfit(scope, role, a, expected, fits(a, other) ? setting(role, `${scope.nameOf(role)}'`) : remedy);
}

export const isZero = (a: Variable | undefined): boolean => isMatrix(a) && countNonzeros(a) === 0;

/** 1 if the whole diagonal is positive, -1 if it is negative, and else 0. */
export function signsOnDiagonal(a: Matrix): number {
  let total = 0;
  for (let j = 0; j < Math.min(a.rows, a.cols); j++) {
    if (a.kind === 'dense') total += Math.sign(a.data[j * (a.rows + 1)]);
    else
      for (let k = a.columnStarts[j]; k < a.columnStarts[j + 1]; k++)
        if (a.rowIndices[k] === j) total += Math.sign(a.values[k]);
  }
  return Math.abs(total) === a.rows ? Math.sign(total) : 0;
}

export function feedthrough(scope: Scope, role: Role, outputs: number, inputs: number): Matrix | undefined {
  const D = scope.optional(role);
  if (!D || hasSize(D, outputs, inputs)) return D;
  if (scalarOf(D) === 0) return undefined;
  throw misfit(
    scope,
    role,
    D,
    `be ${outputs} x ${inputs}`,
    `${setting(role, 'NAME')}, or ${setting(role, '0')} for none`,
  );
}

export function delayError(property: string): DsysError {
  return new DsysError(
    'NO_MODEL',
    `the model has a time delay (${property}), which a rational model cannot hold. Approximate it in MATLAB ` +
      "first: sys = pade(sys, 4), or sys = absorbDelay(sys) in discrete time; then save('model.mat', 'sys').",
  );
}

/** Names count only if there is one for each channel, and not all are empty. */
export function channelNames(value: Variable | undefined, count: number): string[] | undefined {
  const names = stringsOf(value);
  return names?.length === count && names.some(Boolean) ? names : undefined;
}

function sampleTimeOf(scope: Scope): number {
  const Ts = scope.has('Ts') ? scope.peek('Ts') : undefined;
  const value = scalarOf(Ts);
  if (value !== undefined) return value;
  if (Ts && (scope.isSet('Ts') || scope.nameOf('Ts') === 'Ts'))
    throw scope.noModel(
      `Ts must be one number, but is ${describeVariable(Ts)}`,
      `Give the sample time, as in ${setting('Ts', '0')}`,
    );
  if (scalarOf(scope.stored('dt')) && !scope.isSet('Ts'))
    scope.assume(`The model is taken as continuous. If dt is its sample time, use ${setting('Ts', 'dt')}.`);
  return 0;
}

export function labelsOf(scope: Scope, outputs: number, inputs: number): SystemLabels {
  for (const name of ['InputDelay', 'OutputDelay', 'IODelay', 'InternalDelay']) {
    const delay = scope.stored(name);
    if (isMatrix(delay) && !isZero(delay)) throw delayError(name);
  }
  return {
    sampleTime: sampleTimeOf(scope),
    inputNames: channelNames(scope.stored('InputName'), inputs),
    outputNames: channelNames(scope.stored('OutputName'), outputs),
  };
}
