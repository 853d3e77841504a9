// The variables of a file or struct, as the caller's `set` changes them.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkOptions, invalidArgument } from '../../arguments/checks.js';
import { parts } from '../../linalg/complex-matrix.js';
import { dense } from '../../linalg/dense.js';
import { countNonzeros, scaleMatrix, sparseIdentity, transposeMatrix } from '../../linalg/sparse.js';
import type { Matrix } from '../../linalg/types.js';
import { Budget, checkShape } from '../limits.js';
import { parseNumber } from '../text.js';
import {
  describeVariable,
  isMatrix,
  listVariables,
  scalar,
  type Variable,
  type Variables,
} from '../variables.js';

export const matrixNames = [
  ...['A', 'B', 'C', 'D', 'E', 'Ts', 'M', 'K', 'Cp', 'Cv', 'Du', 'G', 'J', 'ABCD', 'nx'],
  ...['A11', 'A12', 'A21', 'A22', 'E11', 'E12', 'E21', 'E22', 'B1', 'B2', 'C1', 'C2'],
] as const;

/** The part that a matrix plays in a model. */
export type Role = (typeof matrixNames)[number];
export type Assignments = { readonly [Name in Role]?: string | number | undefined };

export function checkAssignments(set: Assignments): void {
  checkOptions('set', set, matrixNames);
  for (const [role, expression] of Object.entries(set))
    if (!['string', 'number', 'undefined'].includes(typeof expression))
      throw invalidArgument(
        `set.${role}`,
        `the name of a variable, such as "-A" or "B'", or a number`,
        expression,
      );
}

/** The name as it is, or else in any letter case. */
export function spellingIn(variables: Variables, name: string): string | undefined {
  if (variables.has(name)) return name;
  return [...variables.keys()].find((key) => key.toLowerCase() === name.toLowerCase());
}

/** Follows a path such as `results.models{2}.sys`, whose indices count from 1. */
export function lookUp(variables: Variables, path: string): Variable | undefined {
  if (variables.has(path)) return variables.get(path);
  let value: Variable | undefined = { kind: 'struct', fields: variables };
  for (const step of path.split(/\.|(?=[{(])/).filter(Boolean)) {
    const index = /^[{(](\d+)[})]$/.exec(step)?.[1];
    if (value?.kind === 'cell' && index) value = value.items[Number(index) - 1];
    else if (value?.kind === 'struct') value = value.fields.get(spellingIn(value.fields, step) ?? step);
    else return undefined;
  }
  return value;
}

function constant(text: string): Matrix | undefined {
  if (text === '[]') return dense(0, 0, new Float64Array(0));
  const number = parseNumber(text);
  if (number !== undefined) return scalar(number);
  const [, kind, first, second = first] =
    /^(ones|zeros|eye)\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)$/.exec(text) ?? [];
  if (!kind || (kind === 'eye' && first !== second)) return undefined;
  const [rows, cols] = [Number(first), Number(second)];
  const count = checkShape([rows, cols]);
  if (kind === 'eye') return sparseIdentity(rows);
  return dense(rows, cols, new Budget().doubles(count).fill(kind === 'ones' ? 1 : 0));
}

/** A complex matrix without imaginary parts is real. */
function realPart(value: Variable | undefined): Variable | undefined {
  const split =
    value?.kind === 'complex' ? parts(value) : value?.kind === 'complex-sparse' ? value : undefined;
  return split && countNonzeros(split.im) === 0 ? split.re : value;
}

export const hasSize = (a: Variable | undefined, rows: number, cols: number): a is Matrix =>
  isMatrix(a) && a.rows === rows && a.cols === cols;

/** How to give a matrix, for messages that serve both the command line and the library. */
export const setting = (role: Role, expression: string): string =>
  /^[\w.-]+$/.test(expression) ? `--set ${role}=${expression}` : `--set "${role}=${expression}"`;

export class Scope {
  constructor(
    readonly variables: Variables,
    private readonly set: Assignments,
    readonly warnings: Warning[] = [],
  ) {}

  /** The same assignments and warnings, for variables that were derived from these. */
  over(variables: Variables): Scope {
    return new Scope(variables, this.set, this.warnings);
  }

  isSet(role: Role): boolean {
    return this.set[role] !== undefined;
  }

  /** The variable's name in the file, or the expression that was set. */
  nameOf(role: Role): string {
    return String(this.set[role] ?? spellingIn(this.variables, role) ?? role);
  }

  /** Whether `role` was set to the file's variable `name`, with or without a minus and a transpose. */
  uses(role: Role, name: string): boolean {
    return (
      this.isSet(role) &&
      this.nameOf(role)
        .replace(/^\s*-?\s*|\.?'?\s*$/g, '')
        .toLowerCase() === name.toLowerCase()
    );
  }

  /** The variable of this name in the file, whatever was set. */
  stored(name: string): Variable | undefined {
    return realPart(lookUp(this.variables, name));
  }

  /** Whatever plays this role. `[]` stands for nothing. */
  peek(role: Role): Variable | undefined {
    const value = this.isSet(role) ? this.evaluate(role, []) : this.stored(role);
    return hasSize(value, 0, 0) && (this.isSet(role) || !'ABC'.includes(role)) ? undefined : value;
  }

  /** Whether something numeric plays this role, or something unreadable that may be. */
  has(role: Role): boolean {
    return this.isSet(role)
      ? this.set[role] !== '[]'
      : !['text', 'struct', undefined].includes(this.peek(role)?.kind);
  }

  optional(role: Role): Matrix | undefined {
    const stored = this.isSet(role) ? undefined : this.variables.get(role);
    if (stored?.kind === 'text' || stored?.kind === 'struct')
      this.assume(`${role} is not used, because it is no matrix (${describeVariable(stored)}).`);
    return this.has(role) ? this.requireReal(this.nameOf(role), this.peek(role)) : undefined;
  }

  required(role: Role, remedy = setting(role, 'NAME')): Matrix {
    const matrix = this.optional(role);
    if (!matrix) throw this.noModel(`there is no ${role}`, `Say which matrix is ${role}, as in ${remedy}`);
    return matrix;
  }

  noModel(problem: string, remedy: string, code: 'NO_MODEL' | 'SIZE_MISMATCH' = 'NO_MODEL'): DsysError {
    return new DsysError(code, `${problem}. Found: ${listVariables(this.variables)}. ${remedy}.`);
  }

  refuseAssignments(what: string): void {
    const role = matrixNames.find((name) => name !== 'Ts' && this.isSet(name));
    if (role) throw new DsysError('NO_MODEL', `it is ${what}, which has no matrix ${role} to set.`);
  }

  assume(message: string): void {
    if (!this.warnings.some((earlier) => earlier.message === message))
      this.warnings.push({ code: 'LAYOUT_ASSUMED', message });
  }

  private requireReal(name: string, value: Variable | undefined): Matrix | undefined {
    if (!value || isMatrix(value)) return value;
    if (value.kind === 'unreadable')
      throw new DsysError('BAD_FILE', `${name} is not readable: ${value.description}.`);
    throw new DsysError(
      'NO_MODEL',
      `${name} must be a real matrix, but is a ${describeVariable(value)} value.`,
    );
  }

  /** A name means the file's variable, or failing that another matrix that was set. */
  private evaluate(role: Role, pending: Role[]): Matrix {
    const expression = String(this.set[role]).trim();
    const [, minus, name, prime] = /^(-?)\s*(.*?)(\.?'|)$/s.exec(expression) as RegExpExecArray;
    const other = matrixNames.find((key) => key === name && this.isSet(key) && !pending.includes(key));
    const value = this.requireReal(
      name,
      this.stored(name) ?? constant(name) ?? (other && this.evaluate(other, [...pending, other])),
    );
    if (!value)
      throw this.noModel(
        `${role} was set to ${expression}, but there is no variable ${name}`,
        `Give a variable's name, with an optional minus and transpose, a number, [], ones(p,m), zeros(p,m) or eye(n)`,
      );
    const signed = minus ? scaleMatrix(-1, value) : value;
    return prime ? transposeMatrix(signed) : signed;
  }
}
