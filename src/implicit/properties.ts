// Controllability, observability and minimality of implicit systems.
import { checkChoice } from '../arguments/checks.js';
import { multiply, transposeTimes } from '../linalg/arithmetic.js';
import { hstack, identity, zeros } from '../linalg/dense.js';
import type { RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import { Geometry, judgedForm } from './geometry.js';
import {
  checked,
  dualOf,
  pencilJudgeFor,
  readImplicit,
  type Checked,
  type ImplicitInput,
  type ImplicitSystem,
} from './system.js';

/** Each property of C is the dual of that of B. "Full rank" is full row rank. */
export interface ImplicitConditions {
  /** [A - sE, B] has full rank at every finite s. */
  readonly finiteControllable: boolean;
  /** [E, A ker E, B] has full rank. */
  readonly impulseControllable: boolean;
  /** [E, B] has full rank. */
  readonly controllableAtInfinity: boolean;
  readonly finiteObservable: boolean;
  readonly impulseObservable: boolean;
  readonly observableAtInfinity: boolean;
  /** A ker E lies in the image of E. */
  readonly noNondynamicModes: boolean;
}

export interface ImplicitProperties extends ImplicitConditions, Checked {
  /** The right indices of [A - sE, B]. */
  readonly controllabilityIndices: number[];
  /** The right indices of N (A - sE) plus 1, where N annihilates B. */
  readonly reachabilityIndices: number[];
  /** The left indices of [A - sE; C]. */
  readonly observabilityIndices: number[];
}

export type MinimalitySense = 'transfer' | 'strong' | 'external' | 'rational';

export interface MinimalityOptions extends RankOptions {
  /** `'transfer'` by default. */
  readonly sense?: MinimalitySense;
}

export interface Minimality extends Checked {
  readonly minimal: boolean;
  /** The conditions that this sense needs and the system lacks. */
  readonly violated: (keyof ImplicitConditions)[];
}

const finite = ['finiteControllable', 'finiteObservable'] as const;
const atInfinity = ['controllableAtInfinity', 'observableAtInfinity'] as const;
const conditions: Record<MinimalitySense, (keyof ImplicitConditions)[]> = {
  transfer: [...finite, ...atInfinity],
  strong: [...finite, 'impulseControllable', 'impulseObservable'],
  external: ['finiteObservable', ...atInfinity, 'noNondynamicModes'],
  rational: [...finite, ...atInfinity, 'noNondynamicModes'],
};

function inputSide(geometry: Geometry) {
  const { A, E, B, judge } = geometry;
  const ofE = judge.subspaces('E', E, 1);
  const algebraic = (...parts: DenseMatrix[]) =>
    judge.subspaces('the algebraic equations', transposeTimes(ofE.leftKernel, hstack(...parts)), 1).rank;
  const nondynamic = multiply(A, ofE.kernel);
  const { parts, blocks, residual } = judgedForm(
    { A: hstack(B, A), E: hstack(zeros(B.rows, B.cols), E) },
    'first',
    judge,
  );
  return {
    finite: blocks.finite.rows === 0 && parts.leftIndices.length === 0,
    impulse: algebraic(nondynamic, B) === ofE.leftKernel.cols,
    atInfinity: algebraic(B) === ofE.leftKernel.cols,
    noNondynamicModes: algebraic(nondynamic) === 0,
    indices: parts.rightIndices,
    residual,
  };
}

export function propertiesOf(system: ImplicitSystem, judge: PolynomialJudge): ImplicitProperties {
  const geometry = new Geometry(system, judge);
  const [c, o] = [geometry, new Geometry(dualOf(system), judge)].map(inputSide);
  const restriction = judgedForm(geometry.restricted(identity(system.A.cols)), 'first', judge);
  return {
    finiteControllable: c.finite,
    impulseControllable: c.impulse,
    controllableAtInfinity: c.atInfinity,
    finiteObservable: o.finite,
    impulseObservable: o.impulse,
    observableAtInfinity: o.atInfinity,
    noNondynamicModes: c.noNondynamicModes,
    controllabilityIndices: c.indices,
    reachabilityIndices: restriction.parts.rightIndices.map((index) => index + 1),
    observabilityIndices: o.indices,
    ...checked('The Kronecker form', Math.max(c.residual, o.residual, restriction.residual), judge),
  };
}

/**
 * The kinds of controllability and observability, and their indices, for E and A of any shape.
 *
 * Method: Kronecker forms of [A - sE, B] and [A - sE; C], and singular values at infinity. Cost: O(n^3).
 * @throws SIZE_MISMATCH
 */
export function implicitProperties(system: ImplicitInput, options: RankOptions = {}): ImplicitProperties {
  const given = readImplicit('implicitProperties', system);
  return propertiesOf(given, pencilJudgeFor('implicitProperties', given, options));
}

/**
 * Whether no smaller system is equivalent in the given sense: `'transfer'` (the same transfer function and D),
 * `'strong'` (Verghese: non-dynamic modes do not count), `'external'` (the same trajectories of u and y; this does not
 * need controllability) or `'rational'` (the same controllable part; Grimm). In the last two senses, non-dynamic modes
 * count against a system only if it has a D that could take them. Cost: O(n^3).
 * @throws SIZE_MISMATCH, INVALID_ARGUMENT
 */
export function minimality(system: ImplicitInput, options: MinimalityOptions = {}): Minimality {
  const given = readImplicit('minimality', system);
  const judge = pencilJudgeFor('minimality', given, options, ['sense']);
  const { sense = 'transfer' } = options;
  checkChoice('sense', sense, Object.keys(conditions));
  const properties = propertiesOf(given, judge);
  const hasFeedthrough = 'kind' in system || system.D !== undefined;
  const violated = conditions[sense].filter(
    (name) => !properties[name] && (hasFeedthrough || name !== 'noNondynamicModes'),
  );
  const { residual, rankDecision, warnings } = properties;
  return { minimal: violated.length === 0, violated, residual, rankDecision, warnings };
}
