// Gosea, Gugercin and Werner, "Structured barycentric forms for interpolation-based data-driven reduced modeling of
// second-order systems".
import { DsysError } from '../../lib/errors.js';
import { checkChoice, checkOptions, invalidArgument } from '../arguments/checks.js';
import { negate, reciprocals, scaleColumns } from '../linalg/arithmetic.js';
import { complex, distance, divide, formatComplex, minus, modulus, plus, times } from '../linalg/complex.js';
import {
  complexFromFunction,
  complexMultiply,
  complexTranspose,
  complexVector,
  parts,
} from '../linalg/complex-matrix.js';
import { blockMatrix, identity, range, vstack, zeros } from '../linalg/dense.js';
import { readComplexList } from '../linalg/input.js';
import { columnNorms, maxAbs, powerOfTwo } from '../linalg/norms.js';
import { singularValues } from '../linalg/svd.js';
import type { Complex, ComplexMatrix } from '../linalg/types.js';
import { makeSecondOrder, type SecondOrderSystem } from '../systems/second-order/second-order.js';
import { makeSystem, type StateSpace } from '../systems/state-space/system.js';
import { bestWeights } from './partial-fractions.js';

export const barycentricForms = ['stiffness', 'damping', 'undamped', 'first-order'] as const;
export type BarycentricForm = (typeof barycentricForms)[number];

type Numbers = ArrayLike<Complex | number>;

export interface BarycentricData {
  readonly form: BarycentricForm;
  /** One for each coordinate of the model, which takes the `values` there whatever its weights. */
  readonly points: Numbers;
  readonly values: Numbers;
  /** They fix the weights. As many as `points` are interpolated too; more are fitted in least squares. */
  readonly otherPoints: Numbers;
  readonly otherValues: Numbers;
  /** For the stiffness and the damping form. By default -5 times the largest point's modulus, minus i Im(point). */
  readonly supportPoints?: Numbers | undefined;
}

export interface BarycentricModel {
  /** `null` if the matrices have no real form, as with hysteretic damping or data without their conjugates. */
  readonly model: SecondOrderSystem | StateSpace | null;
  /** A, B, C for the first-order form. Else D, K, B, C; M is the identity. */
  readonly matrices: Record<string, ComplexMatrix>;
  readonly weights: Complex[];
  /** Of the equilibrated Loewner matrix. */
  readonly condition: number;
  /** The largest miss at the other points, over the largest value. */
  readonly residual: number;
  /** The value at a point, by the barycentric formula, in O(r). */
  valueAt(point: Complex): Complex;
}

const [ZERO, ONE] = [complex(0), complex(1)];
const conjugate = ({ re, im }: Complex) => complex(re, -im);
const isNear = (a: Complex, b: Complex) => distance(a, b) <= 1e-13 * modulus(a);

/** Every form is sum(h_i w_i n_i) / (1 + sum(w_i d_i)): this gives n_i and d_i. */
function termAt(form: BarycentricForm, s: Complex, point: Complex, support: Complex): [Complex, Complex] {
  const second = {
    stiffness: minus(s, support),
    damping: minus(s, support),
    undamped: plus(s, point),
    'first-order': ONE,
  };
  const term = divide(ONE, times(minus(s, point), second[form]));
  return [term, form === 'damping' ? times(term, divide(s, point)) : term];
}

function readData(data: BarycentricData) {
  checkOptions('barycentricLoewner', data, [
    'form',
    'points',
    'values',
    'otherPoints',
    'otherValues',
    'supportPoints',
  ]);
  const { form } = data;
  checkChoice('form', form ?? ('' as BarycentricForm), barycentricForms);
  const [points, values, others, otherValues] = (
    ['points', 'values', 'otherPoints', 'otherValues'] as const
  ).map((name) => readComplexList(name, data[name]));
  const reach = [...points, ...others].reduce((largest, point) => Math.max(largest, modulus(point)), 0);
  const support = data.supportPoints
    ? readComplexList('supportPoints', data.supportPoints)
    : points.map(({ im }) => complex(-5 * reach, -im));
  const r = points.length;
  if (
    r === 0 ||
    values.length !== r ||
    support.length !== r ||
    others.length < r ||
    otherValues.length !== others.length
  )
    throw new DsysError(
      'SIZE_MISMATCH',
      'Give one value for each point, one support point for each of points, and at least as many otherPoints as points.',
    );
  const clashes = (a: Complex, b: Complex) =>
    isNear(a, b) || (form === 'undamped' && isNear(a, minus(ZERO, b)));
  const usesSupport = form === 'stiffness' || form === 'damping';
  points.forEach((point, i) => {
    if ([...points.slice(0, i), ...others].some((other) => clashes(point, other)))
      throw new DsysError(
        'INVALID_ARGUMENT',
        `Two interpolation points ${form === 'undamped' ? 'have the same square' : 'are equal'}: one is ${formatComplex(point)}.`,
      );
    if (form === 'damping' && modulus(point) === 0)
      throw invalidArgument('The points of the damping form', 'other than 0', 0);
    if (usesSupport && [...points, ...others].some((other) => isNear(other, support[i])))
      throw new DsysError(
        'INVALID_ARGUMENT',
        `The support point ${formatComplex(support[i])} is a data point.`,
      );
  });
  return { form, points, values, others, otherValues, support };
}
type Data = ReturnType<typeof readData>;

function solveWeights({ form, points, values, others, otherValues, support }: Data) {
  const { re, im } = parts(
    complexFromFunction(others.length, points.length, (j, i) => {
      const [n, d] = termAt(form, others[j], points[i], support[i]);
      return minus(times(values[i], n), times(otherValues[j], d));
    }),
  );
  const L = blockMatrix([
    [re, negate(im)],
    [im, re],
  ]);
  const side = parts(complexVector(otherValues));
  const { data } = bestWeights(L, vstack(side.re, side.im));
  const sizes = singularValues(scaleColumns(L, reciprocals(columnNorms(L).map(powerOfTwo))));
  return {
    weights: points.map((_, i) => complex(data[i], data[i + points.length])),
    condition: sizes[0] / sizes[sizes.length - 1] || Infinity,
  };
}

function matricesOf(
  { form, points, values, support }: Data,
  weights: Complex[],
): Record<string, ComplexMatrix> {
  const r = points.length;
  const square = (diagonal: (i: number) => Complex, full: (i: number, j: number) => Complex = () => ZERO) =>
    complexFromFunction(r, r, (i, j) => plus(i === j ? diagonal(i) : ZERO, full(i, j)));
  const ports = { B: complexVector(weights), C: complexTranspose(complexVector(values)) };
  const weight = (i: number) => weights[i];
  if (form === 'first-order')
    return {
      A: square(
        (i) => points[i],
        (i) => minus(ZERO, weights[i]),
      ),
      ...ports,
    };
  const other = form === 'undamped' ? points.map((point) => minus(ZERO, point)) : support;
  const [total, product] = [
    (i: number) => minus(ZERO, plus(points[i], other[i])),
    (i: number) => times(points[i], other[i]),
  ];
  return form === 'damping'
    ? { D: square(total, (i, j) => divide(weights[i], points[j])), K: square(product), ...ports }
    : { D: square(total), K: square(product, weight), ...ports };
}

/** For each point, where its conjugate is, if all data come with their conjugates. */
function partnersOf({ form, points, values, others, otherValues, support }: Data): number[] | undefined {
  const find = (places: Complex[], numbers: Complex[]) =>
    places.map((place, i) =>
      places.findIndex(
        (other, j) =>
          isNear(
            form === 'undamped' ? times(place, place) : place,
            conjugate(form === 'undamped' ? times(other, other) : other),
          ) && isNear(numbers[i], conjugate(numbers[j])),
      ),
    );
  const partners = find(points, values);
  if ([...partners, ...find(others, otherValues)].includes(-1)) return undefined;
  const usesSupport = form === 'stiffness' || form === 'damping';
  return usesSupport && partners.some((j, i) => !isNear(support[i], conjugate(support[j])))
    ? undefined
    : partners;
}

function realModel(
  matrices: Record<string, ComplexMatrix>,
  partners: number[],
): SecondOrderSystem | StateSpace {
  const r = partners.length;
  const entry = (i: number, j: number) => {
    if (partners[j] === j) return i === j ? ONE : ZERO;
    if (i !== j && i !== partners[j]) return ZERO;
    return j < partners[j] ? complex(Math.SQRT1_2) : complex(0, i === j ? Math.SQRT1_2 : -Math.SQRT1_2);
  };
  const [P, adjoint] = [
    complexFromFunction(r, r, entry),
    complexFromFunction(r, r, (i, j) => conjugate(entry(j, i))),
  ];
  const inside = (name: string) => parts(complexMultiply(adjoint, complexMultiply(matrices[name], P))).re;
  const [B, C] = [complexMultiply(adjoint, matrices.B), complexMultiply(matrices.C, P)].map(
    (a) => parts(a).re,
  );
  const [labels, none] = [{ sampleTime: 0 }, zeros(1, 1)];
  return matrices.A
    ? makeSystem({ A: inside('A'), B, C, D: none }, labels)
    : makeSecondOrder(
        { M: identity(r), D: inside('D'), K: inside('K'), B, C, Cv: zeros(1, r), Du: none },
        labels,
      );
}

/**
 * A model of order r with one input and one output that takes given values at 2r points. In the stiffness form the
 * weights enter K, and in the damping form D; the undamped form has D = 0. The model need not be stable.
 *
 * Method: one linear system with a Loewner-like matrix. `fit` chooses the points. Cost: O(r^3).
 * @throws INVALID_ARGUMENT for points that clash; ILL_CONDITIONED if the data allow no interpolant of this order.
 */
export function barycentricLoewner(given: BarycentricData): BarycentricModel {
  const data = readData(given);
  const { form, points, values, others, otherValues, support } = data;
  const solved = solveWeights(data);
  const partners = partnersOf(data);
  // The equations are their own conjugates, so the mean of a solution and its mirror image is one too.
  const weights = solved.weights.map((weight, i) =>
    partners ? times(complex(0.5), plus(weight, conjugate(solved.weights[partners[i]]))) : weight,
  );

  function valueAt(s: Complex): Complex {
    let [numerator, denominator] = [ZERO, ONE];
    for (const i of range(0, points.length)) {
      const [n, d] = termAt(form, s, points[i], support[i]);
      if (!Number.isFinite(n.re))
        return form === 'damping' ? times(values[i], divide(points[i], s)) : values[i];
      numerator = plus(numerator, times(times(values[i], weights[i]), n));
      denominator = plus(denominator, times(weights[i], d));
    }
    return divide(numerator, denominator);
  }

  const miss = others.reduce((largest, s, j) => Math.max(largest, distance(valueAt(s), otherValues[j])), 0);
  const residual = miss / (maxAbs(complexVector([...values, ...otherValues])) || 1);
  if (others.length === points.length && !(residual < 1e-6))
    throw new DsysError(
      'ILL_CONDITIONED',
      `No model of order ${points.length} in this form takes these values: the best misses by ${residual.toExponential(1)}. Use fewer or other points.`,
    );
  const matrices = matricesOf(data, weights);
  const model = partners ? realModel(matrices, partners) : null;
  return { model, matrices, weights, condition: solved.condition, residual, valueAt };
}
