// The public constructors of second-order and structured systems, which check and copy what the caller gives.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions, checkType, describe, invalidArgument } from '../../arguments/checks.js';
import { matrixCombination, weightedSum } from '../../linalg/combination.js';
import { complex, modulus } from '../../linalg/complex.js';
import { readMatrix, requireShape, requireSquare, type MatrixInput } from '../../linalg/input.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { findScaling, roundedFactors } from '../../linalg/scaling.js';
import { assemble, occupancy, scaleMatrix, toDense, toSparse } from '../../linalg/sparse.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { EPS, type DenseMatrix, type Matrix } from '../../linalg/types.js';
import { TRIAL_POINTS } from '../../linalg/sampled-rank.js';
import { nearNullVector, scaleSparse } from '../../pencil/regularity.js';
import { readNonzeroPolynomial } from '../../polynomial/scalar.js';
import { QUIETLY_DENSE_STATES } from '../limits.js';
import { isShapeless, portMatrix } from '../state-space/construct.js';
import { labelKeys, readLabels } from '../state-space/labels.js';
import type { SystemLabels } from '../state-space/system.js';
import { makeSecondOrder, secondOrderTerms, type SecondOrderSystem } from './second-order.js';
import { makeStructured, type StructuredSystem } from './structured.js';
import {
  areFinite,
  coefficientsAt,
  mapTerms,
  naturalFrequency,
  type StructuredMatrices,
  type Term,
} from './terms.js';

export interface SecondOrderInput extends Partial<SystemLabels> {
  readonly M: MatrixInput;
  /** The damping. Zero if left out, or given as `0` or `[]`; so are `C`, `Cv` and `Du`. */
  readonly D?: MatrixInput | undefined;
  readonly K: MatrixInput;
  readonly B: MatrixInput;
  /** The outputs of the positions. Give this, `Cv` or both. */
  readonly C?: MatrixInput | undefined;
  /** The outputs of the velocities. */
  readonly Cv?: MatrixInput | undefined;
  /** The feedthrough. */
  readonly Du?: MatrixInput | undefined;
}

export interface StructuredInput extends Partial<Omit<SystemLabels, 'sampleTime'>> {
  readonly K: readonly Term<MatrixInput>[];
  /** Terms, or just a constant matrix. */
  readonly B: readonly Term<MatrixInput>[] | MatrixInput;
  readonly C: readonly Term<MatrixInput>[] | MatrixInput;
  /** The feedthrough; zero if left out. */
  readonly D?: MatrixInput | undefined;
  readonly sampleTime?: 0 | undefined;
}

const MAX_POWER = 20;
/** Large systems whose regularity is tested when they are first factored. */
const untested = new WeakSet<object>();

const isLeftOut = (a: Matrix) => isShapeless(a) || (a.rows === 1 && a.cols === 1 && maxAbs(a) === 0);

function optionalPort(name: string, given: Matrix, rows: number, cols: number, reason: string): DenseMatrix {
  return portMatrix(name, isLeftOut(given) ? assemble(rows, cols, () => {}) : given, rows, cols, reason);
}

function singularSum(evidence: string): DsysError {
  return new DsysError(
    'SINGULAR_PENCIL',
    `The equations do not determine the coordinates: ${evidence}. Remove or fix the coordinates that have ` +
      'neither mass, damping nor stiffness.',
  );
}

function isInvertible(sum: Matrix): boolean {
  const entries = toSparse(scaleMatrix(1 / powerOfTwo(maxAbs(sum)), sum));
  const logs = findScaling(sum.rows, sum.cols, [{ matrix: entries, weight: sum.rows }], 'quick');
  const scaled = scaleSparse(entries, { rows: roundedFactors(logs.rows), cols: roundedFactors(logs.cols) });
  return disposing(matrixCombination([sum.kind === 'dense' ? toDense(scaled) : scaled]), (combination) => {
    const solver = combination.factorReal([1]);
    return solver !== undefined && nearNullVector(solver, sum.rows).size > 20 * EPS * maxAbs(scaled);
  });
}

function requireRegularTerms(K: readonly Term[]): void {
  const [unit, matrices] = [naturalFrequency(K), K.map(({ matrix }) => matrix)];
  const isRegularAt = (multiple: number) => {
    const values = coefficientsAt(K, complex(0, unit * multiple));
    // Unrelated weights, so that terms with coefficients of the same size do not cancel.
    const weights = values.map((value, k) => modulus(value) * (1 + Math.sin(k + multiple) / 3));
    return areFinite(values) && isInvertible(weightedSum(weights, matrices));
  };
  if (matrices[0].rows > 0 && !TRIAL_POINTS.some(isRegularAt))
    throw singularSum('their matrix is singular to working precision for every s');
}

function admit<Model extends object>(system: Model, K: readonly Term[]): Model {
  const [first, ...others] = K.map(({ matrix }) => matrix);
  const { rows, cols } = occupancy(first, ...others);
  if (rows.includes(0)) throw singularSum(`row ${rows.indexOf(0)} is zero in all matrices`);
  if (cols.includes(0)) throw singularSum(`column ${cols.indexOf(0)} is zero in all matrices`);
  if (first.kind === 'sparse' && first.rows > QUIETLY_DENSE_STATES) untested.add(system);
  else requireRegularTerms(K);
  return system;
}

/** The terms of either kind of system, after the test of regularity that its constructor put off, if it did. */
export function regularTerms(system: SecondOrderSystem | StructuredSystem): StructuredMatrices {
  const terms = system.kind === 'structured' ? system : secondOrderTerms(system);
  if (untested.has(system)) requireRegularTerms(terms.K);
  untested.delete(system);
  return terms;
}

/**
 * The system M q'' + D q' + K q = B u, y = C q + Cv q' + Du u. M, D and K may each be singular, but
 * det(s^2 M + s D + K) must not vanish for every s. The matrices are copied, and M, D and K are all stored sparse if
 * one of them is.
 *
 * Cost: one LU factorization, to test that. For a sparse system of more than 2000 coordinates, it is put off until
 * the system is first used.
 * @throws SINGULAR_PENCIL; SIZE_MISMATCH, RAGGED_ROWS, NOT_FINITE, INVALID_ARGUMENT, each naming the matrix.
 */
export function secondOrder(input: SecondOrderInput): SecondOrderSystem {
  checkOptions('secondOrder', input, ['M', 'D', 'K', 'B', 'C', 'Cv', 'Du', ...labelKeys]);
  const [mass, damping, stiffness] = [
    readMatrix('M', input.M),
    readMatrix('D', input.D ?? []),
    readMatrix('K', input.K),
  ];
  requireSquare('M', mass);
  const n = mass.rows;
  const sizeOfM = `M is ${n} x ${n}`;
  requireShape('K', stiffness, n, n, sizeOfM);
  if (!isLeftOut(damping)) requireShape('D', damping, n, n, `${sizeOfM}, and D is the damping`);
  const stored = [mass, damping, stiffness].some(({ kind }) => kind === 'sparse') ? toSparse : toDense;
  const [M, D, K] = [mass, isLeftOut(damping) ? assemble(n, n, () => {}) : damping, stiffness].map((a) =>
    stored(a),
  );

  if (input.C === undefined && input.Cv === undefined) throw invalidArgument('C or Cv', 'given', undefined);
  const B = readMatrix('B', input.B, n === 1 ? 'row' : 'column');
  const [C, Cv] = (['C', 'Cv'] as const).map((name) =>
    readMatrix(name, input[name] ?? [], n === 1 ? 'column' : 'row'),
  );
  const Du = readMatrix('Du', input.Du ?? [], Math.max(C.rows, Cv.rows) === 1 ? 'row' : 'column');
  const inputs = isShapeless(B) && n === 0 ? Du.cols : B.cols;
  const outputs = (isLeftOut(C) ? Math.max(C.rows, Cv.rows) : C.rows) || (n === 0 ? Du.rows : 0);
  const ports = {
    B: portMatrix('B', B, n, inputs, sizeOfM),
    C: optionalPort('C', C, outputs, n, sizeOfM),
    Cv: optionalPort('Cv', Cv, outputs, n, `${sizeOfM} and there are ${outputs} outputs`),
    Du: optionalPort('Du', Du, outputs, inputs, `there are ${outputs} outputs and ${inputs} inputs`),
  };
  const system = makeSecondOrder({ M, D, K, ...ports }, readLabels(input, inputs, outputs));
  return admit(system, secondOrderTerms(system).K);
}

function readTerm(name: string, term: Term<MatrixInput>, flatAs: 'row' | 'column'): Term {
  if (describe(term) !== 'an object') throw invalidArgument(name, 'a term such as { matrix, power }', term);
  checkOptions(name, term, ['matrix', 'power', 'delay', 'numerator', 'denominator', 'imaginary', 'taylor']);
  const { power = 0, delay = 0, numerator, denominator, imaginary, taylor } = term;
  if (!(typeof power === 'number' && power >= 0 && power <= MAX_POWER))
    throw invalidArgument(`${name}.power`, `a number from 0 to ${MAX_POWER}`, power);
  if (!(Number.isFinite(delay) && delay >= 0))
    throw invalidArgument(`${name}.delay`, 'a time of at least 0', delay);
  checkType(`${name}.imaginary`, imaginary, 'boolean');
  checkType(`${name}.taylor`, taylor, 'function');
  return {
    matrix: readMatrix(`${name}.matrix`, term.matrix, flatAs),
    ...(power > 0 && { power }),
    ...(delay > 0 && { delay }),
    ...(numerator !== undefined && { numerator: readNonzeroPolynomial(`${name}.numerator`, numerator) }),
    ...(denominator !== undefined && {
      denominator: readNonzeroPolynomial(`${name}.denominator`, denominator),
    }),
    ...(imaginary && { imaginary }),
    ...(taylor && { taylor }),
  };
}

function readTerms(name: string, given: StructuredInput['B'], flatAs: 'row' | 'column'): Term[] {
  if (!(Array.isArray(given) && describe(given[0]) === 'an object'))
    return [{ matrix: readMatrix(name, given as MatrixInput, flatAs) }];
  return Array.from(given as Term<MatrixInput>[], (term, k) => readTerm(`${name}[${k}]`, term, flatAs));
}

/**
 * The system with G(s) = C(s) K(s)^-1 B(s) + D, where each factor is a sum of terms: a scalar function times a matrix.
 * For x' = A0 x + A1 x(t - 2) + B u, K is `[{ matrix: I, power: 1 }, { matrix: -A0 }, { matrix: -A1, delay: 2 }]`.
 * @throws as `secondOrder`.
 */
export function structured(input: StructuredInput): StructuredSystem {
  checkOptions('structured', input, ['K', 'B', 'C', 'D', ...labelKeys]);
  if (input.sampleTime) throw invalidArgument('sampleTime', '0 for a structured system', input.sampleTime);
  if (!Array.isArray(input.K) || describe(input.K[0]) !== 'an object')
    throw invalidArgument('K', 'a list of terms such as { matrix, power }', input.K);
  const K = readTerms('K', input.K, 'column');
  const n = K[0].matrix.rows;
  const reason = `K[0].matrix has ${n} rows`;
  K.forEach(({ matrix }, k) => requireShape(`K[${k}].matrix`, matrix, n, n, reason));
  const B = readTerms('B', input.B, n === 1 ? 'row' : 'column');
  const C = readTerms('C', input.C, n === 1 ? 'column' : 'row');
  const [inputs, outputs] = [B[0].matrix.cols, C[0].matrix.rows];
  const D = readMatrix('D', input.D ?? [], outputs === 1 ? 'row' : 'column');
  const terms = {
    K: mapTerms<Matrix, Matrix>(K, K.some(({ matrix }) => matrix.kind === 'sparse') ? toSparse : toDense),
    B: mapTerms(B, (matrix) =>
      portMatrix('B', matrix, n, inputs, `${reason} and there are ${inputs} inputs`),
    ),
    C: mapTerms(C, (matrix) =>
      portMatrix('C', matrix, outputs, n, `${reason} and there are ${outputs} outputs`),
    ),
    D: optionalPort('D', D, outputs, inputs, `there are ${outputs} outputs and ${inputs} inputs`),
  };
  return admit(makeStructured(terms, readLabels(input, inputs, outputs)), terms.K);
}
