// How a system of linear matrix inequalities is stated, and its checked translation for the solver.
import { DsysError } from '../../../lib/errors.js';
import {
  checkChoice,
  checkCount,
  checkFinite,
  checkOptions,
  checkType,
  describe,
  invalidArgument,
} from '../../arguments/checks.js';
import { add, combine, multiply, scale, subtract } from '../../linalg/arithmetic.js';
import {
  fromFunction,
  hstack,
  identity,
  range,
  setBlock,
  sum,
  transpose,
  zeros,
} from '../../linalg/dense.js';
import { readDense, requireShape, type MatrixInput } from '../../linalg/input.js';
import { maxAbs } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Dyad, Inequality } from './operator.js';

/** In a term, a scalar x stands for x I of whatever size fits. */
export type LmiVariable =
  'scalar' | { readonly symmetric: number } | { readonly rows: number; readonly cols: number };

/** factor * left * X * right, where X is a `variable` or a `constant`. */
export interface LmiTerm<Name extends string = string> {
  /** The block row and column, [0, 0] by default. Off the diagonal, the transpose goes into the mirrored block. */
  readonly at?: readonly [number, number];
  readonly variable?: Name;
  readonly constant?: MatrixInput;
  readonly left?: MatrixInput;
  readonly right?: MatrixInput;
  readonly factor?: number;
  /** On the diagonal: add the transpose of the term too. */
  readonly plusTranspose?: boolean;
}

/** The sum of the terms, a symmetric block matrix, is to be positive or negative definite. */
export interface LmiConstraint<Name extends string = string> {
  readonly sign: 'positive' | 'negative';
  /** The orders of the diagonal blocks. */
  readonly sizes: readonly number[];
  readonly terms: readonly LmiTerm<Name>[];
}

export interface LmiProblem<Name extends string = string> {
  readonly variables: Readonly<Record<Name, LmiVariable>>;
  readonly constraints: readonly LmiConstraint<NoInfer<Name>>[];
  /** Weights W: the objective is the sum of trace(W' X) over the variables X named. A number w stands for w I. */
  readonly minimize?: Readonly<Partial<Record<NoInfer<Name>, MatrixInput>>>;
}

/** Where a variable's entries stand in the vector of all unknowns. */
export interface Slot {
  readonly scalar: boolean;
  readonly rows: number;
  readonly cols: number;
  unknownAt(i: number, j: number): number;
}

export interface Program {
  readonly unknowns: number;
  readonly inequalities: readonly Inequality[];
  readonly cost?: Float64Array | undefined;
}

/** The solver stores square matrices of both these orders, and factors one of the first in every step. */
const MAX_UNKNOWNS = 6000;
const MAX_TERM_COLUMNS = 6000;

function requireLimit(count: number, limit: number, what: string): void {
  if (count > limit)
    throw new DsysError(
      'TOO_LARGE',
      `The inequalities have ${count} ${what}, and the limit is ${limit}. Reduce the model first.`,
    );
}

function requireArray(name: string, value: unknown): void {
  if (!Array.isArray(value)) throw invalidArgument(name, 'an array', value);
}

function readVariables(variables: LmiProblem['variables']): { slots: Map<string, Slot>; unknowns: number } {
  if (describe(variables) !== 'an object') throw invalidArgument('variables', 'an object', variables);
  const slots = new Map<string, Slot>();
  let unknowns = 0;
  for (const [name, shape] of Object.entries(variables)) {
    const first = unknowns;
    const keys = describe(shape) === 'an object' ? Object.keys(shape).sort().join() : '';
    if (shape !== 'scalar' && keys !== 'symmetric' && keys !== 'cols,rows')
      throw invalidArgument(`variables.${name}`, "'scalar', { symmetric: n } or { rows, cols }", shape);
    if (shape === 'scalar') {
      slots.set(name, { scalar: true, rows: 1, cols: 1, unknownAt: () => first });
      unknowns++;
      continue;
    }
    for (const [key, size] of Object.entries(shape)) checkCount(`variables.${name}.${key}`, size ?? NaN);
    if ('symmetric' in shape) {
      const triangle = (n: number) => (n * (n + 1)) / 2;
      const unknownAt = (i: number, j: number) => first + triangle(Math.max(i, j)) + Math.min(i, j);
      slots.set(name, { scalar: false, rows: shape.symmetric, cols: shape.symmetric, unknownAt });
      unknowns += triangle(shape.symmetric);
    } else {
      slots.set(name, { scalar: false, ...shape, unknownAt: (i, j) => first + i + j * shape.rows });
      unknowns += shape.rows * shape.cols;
    }
  }
  requireLimit(unknowns, MAX_UNKNOWNS, 'unknowns');
  return { slots, unknowns };
}

export function variableValue({ rows, cols, unknownAt }: Slot, x: Float64Array): DenseMatrix {
  return fromFunction(rows, cols, (i, j) => x[unknownAt(i, j)]);
}

function slotOf(name: string, variable: string, slots: Map<string, Slot>): Slot {
  const slot = slots.get(variable);
  if (!slot) throw invalidArgument(name, `one of ${[...slots.keys()].join(', ')}`, variable);
  return slot;
}

/** The term as L X R, where L and R span the whole constraint, and X is its value at the point `trial`. */
function readTerm(
  name: string,
  term: LmiTerm,
  sizes: readonly number[],
  slots: Map<string, Slot>,
  trial: Float64Array,
) {
  checkOptions(name, term, ['at', 'variable', 'constant', 'left', 'right', 'factor', 'plusTranspose']);
  const { at = [0, 0], variable, constant, factor = 1, plusTranspose } = term;
  checkFinite(`${name}.factor`, factor);
  checkType(`${name}.plusTranspose`, plusTranspose, 'boolean');
  if (!Array.isArray(at) || at.length !== 2 || !at.every((k) => Number.isInteger(k) && k in sizes))
    throw invalidArgument(`${name}.at`, `two block numbers from 0 to ${sizes.length - 1}`, at);
  if ((variable === undefined) === (constant === undefined))
    throw new DsysError('INVALID_ARGUMENT', `${name} must have either a variable or a constant.`);

  const [rows, cols] = at.map((k) => sizes[k]);
  const read = (key: 'left' | 'right' | 'constant', flatAs: 'row' | 'column') =>
    term[key] === undefined ? undefined : readDense(`${name}.${key}`, term[key], flatAs);
  const left = read('left', rows === 1 ? 'row' : 'column');
  const right = read('right', cols === 1 ? 'column' : 'row');
  const slot = variable === undefined ? undefined : slotOf(`${name}.variable`, variable, slots);
  const X = !slot
    ? readDense(`${name}.constant`, constant ?? 0, rows === 1 ? 'row' : 'column')
    : slot.scalar
      ? scale(trial[slot.unknownAt(0, 0)], identity(left?.cols ?? rows))
      : variableValue(slot, trial);
  const reason = `block [${at}] is ${rows} x ${cols}`;
  if (left) requireShape(`${name}.left`, left, rows, X.rows, reason);
  if (right) requireShape(`${name}.right`, right, X.cols, cols, reason);
  requireShape(
    `${variable ?? 'The constant'} in ${name}`,
    X,
    left?.cols ?? rows,
    right?.rows ?? cols,
    reason,
  );

  const [L, R] = [zeros(sum(sizes), X.rows), zeros(X.cols, sum(sizes))];
  setBlock(L, sum(sizes.slice(0, at[0])), 0, scale(factor, left ?? identity(rows)));
  setBlock(R, 0, sum(sizes.slice(0, at[1])), right ?? identity(cols));
  return { L, X, R, slot, paired: at[0] !== at[1] || plusTranspose };
}

function readConstraint(
  name: string,
  constraint: LmiConstraint,
  slots: Map<string, Slot>,
  trial: Float64Array,
): Inequality {
  checkOptions(name, constraint, ['sign', 'sizes', 'terms']);
  const { sign, sizes, terms } = constraint;
  checkChoice(`${name}.sign`, sign ?? null, ['positive', 'negative']);
  requireArray(`${name}.sizes`, sizes);
  requireArray(`${name}.terms`, terms);
  sizes.forEach((size, k) => checkCount(`${name}.sizes[${k}]`, size ?? NaN));
  const order = sum(sizes);
  requireLimit(order, MAX_TERM_COLUMNS / 4, `rows in ${name}`);

  const columns = [zeros(order, 0)];
  const dyads: Dyad[] = [];
  let [half, unpaired, largest, width] = [zeros(order, order), zeros(order, order), 0, 0];
  terms.forEach((term, k) => {
    const { L, X, R, slot, paired } = readTerm(`${name}.terms[${k}]`, term, sizes, slots, trial);
    const value = multiply(L, X, R);
    const weight = (sign === 'positive' ? 1 : -1) * (paired ? 1 : 0.5);
    if (!paired) [unpaired, largest] = [add(unpaired, value), Math.max(largest, maxAbs(value))];
    if (!slot) {
      half = combine(1, half, weight, value);
      return;
    }
    for (const j of range(0, X.cols))
      for (const i of slot.scalar ? [j] : range(0, X.rows))
        dyads.push({ unknown: slot.unknownAt(i, j), u: width + i, v: width + X.rows + j, weight });
    columns.push(L, transpose(R));
    width += X.rows + X.cols;
    requireLimit(width, MAX_TERM_COLUMNS, `rows and columns of variables in the terms of ${name}`);
  });
  if (maxAbs(subtract(unpaired, transpose(unpaired))) > 1e-10 * largest)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `A diagonal block of ${name} is not symmetric. For a sum such as A' P + P A, give one term with plusTranspose.`,
    );
  return { constant: add(half, transpose(half)), G: hstack(...columns), dyads };
}

function readCost(minimize: LmiProblem['minimize'], slots: Map<string, Slot>, unknowns: number) {
  if (minimize === undefined) return undefined;
  checkOptions('minimize', minimize, [...slots.keys()]);
  const cost = new Float64Array(unknowns);
  for (const [name, { rows, cols, unknownAt }] of slots) {
    const given = minimize[name] ?? 0;
    let W = readDense(`minimize.${name}`, given, rows === 1 ? 'row' : 'column');
    if (typeof given === 'number') W = scale(given, identity(rows, cols));
    requireShape(`minimize.${name}`, W, rows, cols, `that is the size of ${name}`);
    W.data.forEach((weight, k) => (cost[unknownAt(k % rows, Math.floor(k / rows))] += weight));
  }
  return cost;
}

export function readProblem(problem: LmiProblem): Program & { slots: Map<string, Slot> } {
  checkOptions('The problem of solveLmi', problem, ['variables', 'constraints', 'minimize']);
  const { slots, unknowns } = readVariables(problem.variables);
  requireArray('constraints', problem.constraints);
  const trial = seededRandom().matrix(unknowns, 1).data;
  const inequalities = problem.constraints.map((constraint, k) =>
    readConstraint(`constraints[${k}]`, constraint, slots, trial),
  );
  return { slots, unknowns, inequalities, cost: readCost(problem.minimize, slots, unknowns) };
}
