// The polynomials of a feedback loop with one input and one output.
import { DsysError } from '../../lib/errors.js';
import { checkOptions } from '../arguments/checks.js';
import { EPS } from '../linalg/types.js';
import { requireDegree } from './gcd/set.js';
import {
  degreeOf,
  padPolynomial,
  polynomialProduct,
  polynomialSum,
  readNonzeroPolynomial,
  readPolynomial,
  trimPolynomial,
  type Polynomial,
  type PolynomialInput,
} from './scalar.js';

export interface FractionInput {
  readonly numerator: PolynomialInput;
  readonly denominator: PolynomialInput;
}

export interface Fraction {
  readonly numerator: number[];
  readonly denominator: number[];
}

/** For the plant P = np / dp and the controller C = nc / dc in negative feedback. */
export interface FeedbackPolynomials {
  /** np nc + dp dc, the denominator of every transfer function of the loop. */
  readonly closedLoop: number[];
  /** dp dc, which is also the numerator of the sensitivity 1 / (1 + P C). */
  readonly openLoop: number[];
  /** np nc, the numerator of P C / (1 + P C). */
  readonly referenceToOutput: number[];
  /** np dc, that of P / (1 + P C). */
  readonly disturbanceToOutput: number[];
  /** dp nc, that of C / (1 + P C). */
  readonly referenceToInput: number[];
  /** Whether 1 + P C does not vanish at infinity. */
  readonly wellPosed: boolean;
}

export function readFraction(
  name: string,
  input: FractionInput,
  readNumerator = readNonzeroPolynomial,
): number[][] {
  checkOptions(name, input, ['numerator', 'denominator']);
  const parts = [
    readNumerator(`${name}.numerator`, input.numerator),
    readNonzeroPolynomial(`${name}.denominator`, input.denominator),
  ];
  requireDegree(name, Math.max(...parts.map(degreeOf)));
  return parts;
}

export const absolute = (p: Polynomial): number[] => p.map(Math.abs);
export const product = (a: Polynomial, b: Polynomial): number[] => trimPolynomial(polynomialProduct(a, b));

/** a + b without the leading coefficients that are only what cancellation left. */
export function cleanSum(a: Polynomial, b: Polynomial): number[] {
  const sizes = polynomialSum(absolute(a), absolute(b));
  const total = padPolynomial(polynomialSum(a, b), sizes.length);
  const first = total.findIndex((value, k) => Math.abs(value) > 64 * EPS * sizes[k]);
  return first < 0 ? [0] : total.slice(first);
}

/**
 * The polynomials of the loop u = C (r - y) around y = P u.
 * @throws INVALID_ARGUMENT for a zero denominator; OVERFLOW.
 */
export function feedbackPolynomials(plant: FractionInput, controller: FractionInput): FeedbackPolynomials {
  const [[np, dp], [nc, dc]] = [
    readFraction('plant', plant, readPolynomial),
    readFraction('controller', controller, readPolynomial),
  ];
  const parts = {
    openLoop: product(dp, dc),
    referenceToOutput: product(np, nc),
    disturbanceToOutput: product(np, dc),
    referenceToInput: product(dp, nc),
  };
  if (!Object.values(parts).flat().every(Number.isFinite))
    throw new DsysError('OVERFLOW', 'The coefficients of the loop overflow. Rescale s.');
  const closedLoop = cleanSum(parts.referenceToOutput, parts.openLoop);
  return { closedLoop, ...parts, wellPosed: degreeOf(closedLoop) >= degreeOf(parts.openLoop) };
}
