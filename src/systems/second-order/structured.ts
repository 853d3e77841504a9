// The type of systems with higher derivatives, delays or memory.
import { DsysError } from '../../../lib/errors.js';
import type { Matrix } from '../../linalg/types.js';
import { polynomialText } from '../../polynomial/scalar.js';
import { definedKind, defineSystem } from '../define.js';
import { counted, formatMatrix, formatNames } from '../state-space/format.js';
import { makeSystem, type StateSpace, type SystemLabels } from '../state-space/system.js';
import { companionForm, hasCompanionForm } from './companion.js';
import type { StructuredMatrices, TermFunction } from './terms.js';

/** A validated, frozen continuous-time system with G(s) = C(s) K(s)^-1 B(s) + D. Do not write into the arrays. */
export interface StructuredSystem<M extends Matrix = Matrix> extends StructuredMatrices<M>, SystemLabels {
  readonly kind: 'structured';
  /** The size of K(s). */
  readonly coordinates: number;
  readonly inputs: number;
  readonly outputs: number;
}

function functionText({ power, delay, numerator, denominator, imaginary, taylor }: TermFunction): string {
  const factors = [
    imaginary && 'i',
    power && (power === 1 ? 's' : `s^${power}`),
    delay && `exp(-${delay} s)`,
    taylor && 'f(s)',
    numerator && `(${polynomialText(numerator)})`,
    denominator && `(${polynomialText(denominator)})^-1`,
  ];
  return factors.filter(Boolean).join(' ') || '1';
}

function format(system: StructuredSystem): string {
  const sizes = [
    counted(system.coordinates, 'coordinate'),
    counted(system.inputs, 'input'),
    counted(system.outputs, 'output'),
  ];
  const terms = (['K', 'B', 'C'] as const).flatMap((name) =>
    system[name].map((term) => formatMatrix(`${name}[${functionText(term)}]`, term.matrix)),
  );
  return [
    `structured: ${sizes.join(', ')}`,
    ...formatNames(system),
    ...terms,
    formatMatrix('D', system.D),
  ].join('\n');
}

function realize(system: StructuredSystem): StateSpace {
  if (hasCompanionForm(system)) return makeSystem(companionForm(system), system);
  throw new DsysError(
    'UNSUPPORTED',
    'This needs a state-space form, and a structured system has one only if all its terms are whole powers of s and ' +
      'B is constant. Use evaluate, frequencyResponse or reduce, or fit a model to its response with fitResponse.',
  );
}

/** Takes the terms as they are: no copy and no check. */
export function makeStructured<M extends Matrix>(
  { K, B, C, D }: StructuredMatrices<M>,
  { inputNames, outputNames }: Partial<SystemLabels>,
): StructuredSystem<M> {
  const system: StructuredSystem<M> = {
    kind: 'structured',
    coordinates: K[0].matrix.rows,
    inputs: D.cols,
    outputs: D.rows,
    sampleTime: 0,
    ...{ K, B, C, D },
    ...(inputNames && { inputNames }),
    ...(outputNames && { outputNames }),
  };
  const inner = [...K, ...B, ...C].flatMap((term) => [term, term.matrix, term.numerator, term.denominator]);
  for (const part of [...inner, K, B, C, D, inputNames, outputNames]) Object.freeze(part);
  return defineSystem(system, format, realize);
}

export function isStructured(value: unknown): value is StructuredSystem {
  return definedKind(value) === 'structured';
}
