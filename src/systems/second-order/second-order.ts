// The second-order system type, and the constructor for matrices that are already known to be sound.
import { invalidArgument } from '../../arguments/checks.js';
import { combine, scale } from '../../linalg/arithmetic.js';
import { weightedSum } from '../../linalg/combination.js';
import { maxAbs } from '../../linalg/norms.js';
import { scaleMatrix, toDense } from '../../linalg/sparse.js';
import type { DenseMatrix, Matrix } from '../../linalg/types.js';
import { definedKind, defineSystem } from '../define.js';
import { counted, describeTime, formatMatrix, formatNames } from '../state-space/format.js';
import { makeSystem, type SystemLabels } from '../state-space/system.js';
import { coefficientOf, companionForm } from './companion.js';
import type { StructuredMatrices } from './terms.js';

/** The matrices of M q'' + D q' + K q = B u, y = C q + Cv q' + Du u. */
export interface SecondOrderMatrices<M extends Matrix = Matrix> {
  readonly M: M;
  readonly D: M;
  readonly K: M;
  readonly B: DenseMatrix;
  readonly C: DenseMatrix;
  readonly Cv: DenseMatrix;
  readonly Du: DenseMatrix;
}

/**
 * A validated, frozen system M q'' + D q' + K q = B u, y = C q + Cv q' + Du u. In discrete time q' and q'' are the
 * next two values of q. M, D and K are all dense or all sparse. Do not write into the arrays.
 */
export interface SecondOrderSystem<M extends Matrix = Matrix> extends SecondOrderMatrices<M>, SystemLabels {
  readonly kind: 'second-order';
  /** The length of q. */
  readonly coordinates: number;
  /** Twice that. */
  readonly states: number;
  readonly inputs: number;
  readonly outputs: number;
}

function format(system: SecondOrderSystem): string {
  const { coordinates, inputs, outputs, sampleTime, M, D, K, B, C, Cv, Du } = system;
  const sizes = [counted(coordinates, 'coordinate'), counted(inputs, 'input'), counted(outputs, 'output')];
  const matrices = [
    ...Object.entries({ M, D, K, B, C }),
    ...Object.entries({ Cv, Du }).filter(([, a]) => maxAbs(a)),
  ];
  return [
    `second-order: ${sizes.join(', ')}, ${describeTime(sampleTime)}`,
    ...formatNames(system),
    ...matrices.map(([name, a]) => formatMatrix(name, a)),
  ].join('\n');
}

/** Takes the matrices as they are: no copy and no check. */
export function makeSecondOrder<M extends Matrix>(
  { M, D, K, B, C, Cv, Du }: SecondOrderMatrices<M>,
  { sampleTime, inputNames, outputNames }: SystemLabels,
): SecondOrderSystem<M> {
  const system: SecondOrderSystem<M> = {
    kind: 'second-order',
    coordinates: M.rows,
    states: 2 * M.rows,
    inputs: B.cols,
    outputs: C.rows,
    sampleTime,
    ...{ M, D, K, B, C, Cv, Du },
    ...(inputNames && { inputNames }),
    ...(outputNames && { outputNames }),
  };
  for (const part of [M, D, K, B, C, Cv, Du, inputNames, outputNames]) Object.freeze(part);
  return defineSystem(system, format, () => makeSystem(companionForm(secondOrderTerms(system)), system));
}

export function isSecondOrder(value: unknown): value is SecondOrderSystem {
  return definedKind(value) === 'second-order';
}

export function requireSecondOrder(name: string, value: unknown): asserts value is SecondOrderSystem {
  if (!isSecondOrder(value))
    throw invalidArgument(name, 'a second-order system, as secondOrder returns it', value);
}

/** K has the terms K, s D and s^2 M, in this order. */
export function secondOrderTerms<M extends Matrix>(system: SecondOrderMatrices<M>): StructuredMatrices<M> {
  const { M, D, K, B, C, Cv, Du } = system;
  return {
    K: [K, D, M].map((matrix, power) => ({ matrix, power })),
    B: [{ matrix: B }],
    C: [{ matrix: C }, ...(maxAbs(Cv) > 0 ? [{ matrix: Cv, power: 1 }] : [])],
    D: Du,
  };
}

/** Undoes `secondOrderTerms`. */
export function secondOrderMatrices<M extends Matrix>(terms: StructuredMatrices<M>): SecondOrderMatrices<M> {
  const [K, D, M] = terms.K.map(({ matrix }) => matrix);
  const [C, Cv] = [0, 1].map((power) => coefficientOf(terms.C, power));
  return { M, D, K, B: terms.B[0].matrix, C, Cv, Du: terms.D };
}

export function denseMatrices(system: SecondOrderMatrices): SecondOrderMatrices<DenseMatrix> {
  return { ...system, M: toDense(system.M), D: toDense(system.D), K: toDense(system.K) };
}

/** The matrices in the variable t of s = origin + unit t. */
export function changeVariable<M extends Matrix>(
  system: SecondOrderMatrices<M>,
  origin: number,
  unit: number,
): SecondOrderMatrices<M> {
  const { M, D, K, C, Cv } = system;
  return {
    ...system,
    M: scaleMatrix(unit ** 2, M),
    D: weightedSum([unit, 2 * origin * unit], [D, M]),
    K: weightedSum([1, origin, origin ** 2], [K, D, M]),
    C: combine(1, C, origin, Cv),
    Cv: scale(unit, Cv),
  };
}
