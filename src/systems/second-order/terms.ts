// Transfer functions C(s) K(s)^-1 B(s) + D whose factors are sums of a scalar function times a matrix.
import { DsysError } from '../../../lib/errors.js';
import { apply, multiply, scaleBy, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, divide, modulus, times } from '../../linalg/complex.js';
import { accumulate, applyToComplex, complexZeros, fromParts } from '../../linalg/complex-matrix.js';
import { range, sum, transpose } from '../../linalg/dense.js';
import { powerOfTwo } from '../../linalg/norms.js';
import { absoluteRowSums, forEachNonzero } from '../../linalg/sparse.js';
import type { Complex, ComplexMatrix, DenseMatrix, Matrix } from '../../linalg/types.js';
import { scaleSparse } from '../../pencil/regularity.js';
import { derivative, valueAt } from '../../polynomial/scalar.js';

/** The scalar function of a term: the product of all the parts that are given. */
export interface TermFunction {
  /** s^power. A fraction gives fractional damping. */
  readonly power?: number | undefined;
  /** exp(-delay s). */
  readonly delay?: number | undefined;
  /** A rational memory kernel, highest powers first. */
  readonly numerator?: readonly number[] | undefined;
  readonly denominator?: readonly number[] | undefined;
  /** i times the sign of the frequency, as in hysteretic damping. */
  readonly imaginary?: boolean | undefined;
  /** Any other real function, by its first `count` Taylor coefficients at `point`. */
  readonly taylor?: ((point: Complex, count: number) => readonly Complex[]) | undefined;
}

export interface Term<M = Matrix> extends TermFunction {
  readonly matrix: M;
}

/** K has at least one term, and so have B and C. */
export interface StructuredMatrices<M extends Matrix = Matrix> {
  readonly K: readonly Term<M>[];
  readonly B: readonly Term<DenseMatrix>[];
  readonly C: readonly Term<DenseMatrix>[];
  readonly D: DenseMatrix;
}

export function isMonomial({
  power = 0,
  delay,
  numerator,
  denominator,
  imaginary,
  taylor,
}: TermFunction): boolean {
  return Number.isInteger(power) && !(delay || numerator || denominator || imaginary || taylor);
}

function convolution(a: readonly Complex[], b: readonly Complex[], k: number, first = 0): Complex {
  const products = range(first, k + 1).map((i) => times(a[i], b[k - i]));
  return complex(sum(products.map(({ re }) => re)), sum(products.map(({ im }) => im)));
}

function complexPower(s: Complex, power: number): Complex {
  if (Number.isInteger(power) && power >= 0) return range(0, power).reduce((z) => times(z, s), complex(1));
  const [size, angle] = [modulus(s) ** power, power * Math.atan2(s.im, s.re)];
  return complex(size * Math.cos(angle), size * Math.sin(angle));
}

function powerSeries(power: number, s: Complex, count: number): Complex[] {
  let binomial = 1;
  return range(0, count).map((k) => {
    if (k > 0) binomial *= (power - k + 1) / k;
    return binomial === 0 ? complex(0) : times(complex(binomial), complexPower(s, power - k));
  });
}

function delaySeries(delay: number, s: Complex, count: number): Complex[] {
  let size = Math.exp(-delay * s.re);
  return range(0, count).map((k) => {
    if (k > 0) size *= -delay / k;
    return complex(size * Math.cos(delay * s.im), -size * Math.sin(delay * s.im));
  });
}

function polynomialSeries(polynomial: readonly number[], s: Complex, count: number): Complex[] {
  let p = polynomial;
  return range(0, count).map((k) => {
    if (k > 0) p = derivative(p).map((value) => value / k);
    return valueAt(p, s);
  });
}

function reciprocalSeries(series: readonly Complex[]): Complex[] {
  const result = [divide(complex(1), series[0])];
  for (const k of range(1, series.length))
    result.push(times(times(complex(-1), result[0]), convolution(series, result, k, 1)));
  return result;
}

function callersSeries(
  taylor: NonNullable<TermFunction['taylor']>,
  s: Complex,
  count: number,
): readonly Complex[] {
  const series = taylor(s, count);
  const isSound = (z: Complex | undefined) => typeof z?.re === 'number' && typeof z.im === 'number';
  if (Array.isArray(series) && range(0, count).every((k) => isSound(series[k] as Complex))) return series;
  throw new DsysError('INVALID_ARGUMENT', `taylor(point, ${count}) must return ${count} numbers { re, im }.`);
}

/** Derivatives over k!. They are not finite where the function is singular. */
export function taylorSeries(term: TermFunction, s: Complex, count: number): Complex[] {
  const { power = 0, delay, numerator, denominator, imaginary, taylor } = term;
  const factors = [
    delay && delaySeries(delay, s, count),
    numerator && polynomialSeries(numerator, s, count),
    denominator && reciprocalSeries(polynomialSeries(denominator, s, count)),
    imaginary && range(0, count).map((k) => complex(0, k === 0 ? Math.sign(s.im) : 0)),
    taylor && callersSeries(taylor, s, count),
  ];
  return factors.reduce<Complex[]>(
    (a, b) => (b ? range(0, count).map((k) => convolution(a, b, k)) : a),
    powerSeries(power, s, count),
  );
}

/** The value of each term's function. */
export function coefficientsAt(terms: readonly TermFunction[], s: Complex): Complex[] {
  return terms.map((term) => taylorSeries(term, s, 1)[0]);
}

export function areFinite(values: readonly Complex[]): boolean {
  return values.every((value) => Number.isFinite(modulus(value)));
}

/** The sum of the terms' matrices with these coefficients. */
export function sumTerms(
  terms: readonly Term<DenseMatrix>[],
  coefficients: readonly Complex[],
): ComplexMatrix {
  const { rows, cols } = terms[0].matrix;
  return terms.reduce(
    (total, { matrix }, k) => accumulate(total, coefficients[k], fromParts(matrix)),
    complexZeros(rows, cols),
  );
}

/** That sum, or its transpose, times X. */
export function applyTerms(
  terms: readonly Term[],
  coefficients: readonly Complex[],
  x: ComplexMatrix,
  transposed = false,
): ComplexMatrix {
  return terms.reduce(
    (total, { matrix }, k) =>
      modulus(coefficients[k]) === 0
        ? total
        : accumulate(total, coefficients[k], applyToComplex(matrix, x, transposed)),
    complexZeros(terms[0].matrix[transposed ? 'cols' : 'rows'], x.cols),
  );
}

export function mapTerms<From, To>(terms: readonly Term<From>[], map: (matrix: From) => To): Term<To>[] {
  return terms.map((term) => ({ ...term, matrix: map(term.matrix) }));
}

/** The terms of B(s), or with `transposed` those of C(s)'. */
export function sourceTerms({ B, C }: StructuredMatrices, transposed: boolean): readonly Term<DenseMatrix>[] {
  return transposed ? mapTerms(C, transpose) : B;
}

/** W' K V, W' B and C V. */
export function projectTerms(
  { K, B, C, D }: StructuredMatrices,
  V: DenseMatrix,
  W = V,
): StructuredMatrices<DenseMatrix> {
  return {
    K: mapTerms(K, (matrix) => transposeTimes(W, apply(matrix, V))),
    B: mapTerms(B, (matrix) => transposeTimes(W, matrix)),
    C: mapTerms(C, (matrix) => multiply(matrix, V)),
    D,
  };
}

function absoluteDiagonal(a: Matrix): Float64Array {
  const diagonal = new Float64Array(a.rows);
  forEachNonzero(a, (i, j, value) => i === j && (diagonal[i] = Math.abs(value)));
  return diagonal;
}

/** For each coordinate that has both, the frequency at which the lowest and the highest power of s weigh the same. */
export function crossoverFrequencies(K: readonly Term[]): Float64Array {
  const sized = K.map(({ matrix, power = 0, numerator = [1], denominator = [1] }) => {
    const diagonal = absoluteDiagonal(matrix);
    const sizes = diagonal.some(Boolean) ? diagonal : absoluteRowSums(matrix);
    const gain = Math.abs(numerator[0] / denominator[0]);
    return { power: power + numerator.length - denominator.length, sizes: sizes.map((size) => gain * size) };
  }).sort((a, b) => a.power - b.power);
  return sized[0].sizes
    .map((_, i) => {
      const present = sized.filter(({ sizes }) => sizes[i] > 0);
      const [low, high] = [present[0], present[present.length - 1]];
      return low && low.power < high.power
        ? (low.sizes[i] / high.sizes[i]) ** (1 / (high.power - low.power))
        : 0;
    })
    .filter((frequency) => frequency > 0 && frequency < Infinity);
}

/** A frequency in the middle of the model's own, whatever the units. */
export function naturalFrequency(K: readonly Term[]): number {
  const logs = crossoverFrequencies(K).map(Math.log);
  return logs.length > 0 ? Math.exp(sum(logs) / logs.length) : 1;
}

/** The same transfer function in the coordinates q / units, by a congruence with powers of two that evens out K. */
export function equilibrateTerms<M extends Matrix>(
  system: StructuredMatrices<M>,
): StructuredMatrices<M> & { readonly units: Float64Array } {
  const { K, B, C, D } = system;
  const weights = coefficientsAt(K, complex(0, 1.0986 * naturalFrequency(K))).map((z) => modulus(z) || 0);
  const weighed = (sizes: Float64Array[]) =>
    sizes[0].map((_, i) => sizes.reduce((total, size, k) => total + weights[k] * size[i], 0));
  const diagonal = weighed(K.map(({ matrix }) => absoluteDiagonal(matrix)));
  const units = diagonal.map((size) => 1 / powerOfTwo(Math.sqrt(size)));
  // A constraint has no diagonal entry: it takes its unit from the coordinates that it ties.
  const reach = new Float64Array(units.length);
  if (diagonal.includes(0))
    K.forEach(({ matrix }, k) =>
      forEachNonzero(matrix, (i, j, value) => {
        if (diagonal[i] === 0) reach[i] += weights[k] * Math.abs(value) * (diagonal[j] > 0 ? units[j] : 0);
      }),
    );
  reach.forEach((size, i) => size > 0 && (units[i] = 1 / powerOfTwo(size)));
  const scaled = (a: M) =>
    (a.kind === 'dense' ? scaleBy(units, a, units) : scaleSparse(a, { rows: units, cols: units })) as M;
  return {
    K: mapTerms(K, scaled),
    B: mapTerms(B, (matrix) => scaleBy(units, matrix)),
    C: mapTerms(C, (matrix) => scaleColumns(matrix, units)),
    D,
    units,
  };
}
