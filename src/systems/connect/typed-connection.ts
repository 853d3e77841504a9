// Products and loops of single fractions, held to the numbers that the fractions were given by.
//
// Far below its poles, a section whose zeros are lower still gives a small difference of D and the rest. If another
// section or a loop amplifies those frequencies, the rounding of that difference rules the result. It is then realized
// anew from its roots. A result remembers what it stands for, since the loss may show only in the next connection.
import { unless, warnIf, type Warning } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { complexAt } from '../../linalg/complex-matrix.js';
import { complex, distance, divide, minus, modulus, times } from '../../linalg/complex.js';
import { maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { toDense } from '../../linalg/sparse.js';
import { EPS } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { twofoldEigenvalues, twofoldValues } from '../../pencil/twofold-spectrum.js';
import { toStateSpace, type System } from '../any-system.js';
import { GOOD_RESIDUAL, pointsWithPoles } from '../identity-checks.js';
import { CHEAP_TWOFOLD_STATES } from '../limits.js';
import { factorProduct } from '../rational/arithmetic.js';
import { unitGainRoots } from '../rational/loop-roots.js';
import { isRational } from '../rational/rational.js';
import { cascade, partialFractions } from '../rational/sections.js';
import { typedFactors } from '../rational/typed-roots.js';
import type { Factors } from '../rational/types.js';
import { entryAt, factorsAt } from '../rational/values.js';
import {
  isDiscrete,
  makeSystem,
  type DenseSystem,
  type Realization,
  type StateSpace,
} from '../state-space/system.js';

/** Rounding below this share of a value, or of a millionth of the peak, is left as it is. */
const SLIGHT = 1e-9;

/** A transfer function of one channel, apart from any realization. */
export interface Typed {
  at(point: Complex): Complex;
  /** `undefined` if they cannot be found. */
  factors(): Factors | undefined;
  /** Whether some part has zeros, which its realization makes by cancellation. */
  readonly mayCancel: boolean;
}

const remembered = new WeakMap<object, Typed>();

function typedOperand(operand: unknown): Typed | undefined {
  if (typeof operand === 'number')
    return {
      at: () => complex(operand),
      factors: () => ({ zeros: [], poles: [], gain: operand }),
      mayCancel: false,
    };
  if (!isRational(operand) || operand.inputs * operand.outputs !== 1)
    return remembered.get(operand as object);
  return {
    at: (point) => entryAt(operand, 0, 0, point).value,
    factors: once(() => unless(['OVERFLOW'], () => typedFactors(operand, 0, 0))),
    mayCancel: operand.kind === 'tf' ? operand.num[0][0].length > 1 : operand.zeros[0][0].length > 0,
  };
}

const allOf = <Item>(items: (Item | undefined)[]) =>
  items.includes(undefined) ? undefined : (items as Item[]);

/** `undefined` unless each factor is a number, a single fraction or a connection of such. */
export function typedProduct(factors: readonly unknown[]): Typed | undefined {
  const parts = allOf(factors.map(typedOperand));
  return (
    parts && {
      at: (point) => parts.map((part) => part.at(point)).reduce(times),
      factors: once(() => allOf(parts.map((part) => part.factors()))?.reduce(factorProduct)),
      mayCancel: parts.some((part) => part.mayCancel),
    }
  );
}

/** G / (1 - sign G K). The poles of its realization `closed` are the first guess at the true ones. */
export function typedLoop(
  plant: unknown,
  controller: unknown,
  sign: number,
  closed: StateSpace,
): Typed | undefined {
  const [G, K] = [plant, controller].map(typedOperand);
  if (!G || !K) return undefined;
  function factors(): Factors | undefined {
    const [g, k] = [G?.factors(), K?.factors()];
    if (!g || !k) return undefined;
    const open = factorProduct(g, { ...k, gain: sign * k.gain });
    const poles = unitGainRoots(open, eigenvalues({ A: toDense(closed.A) }));
    const through = open.zeros.length === open.poles.length ? open.gain : 0;
    return poles && { zeros: [...g.zeros, ...k.poles], poles, gain: g.gain / (1 - through) };
  }
  return {
    at(point) {
      const value = G.at(point);
      return divide(value, minus(complex(1), times(complex(sign), times(value, K.at(point)))));
    },
    factors: once(factors),
    mayCancel: G.mayCancel || K.mayCancel,
  };
}

/** The largest relative difference from `typed` beside the poles of `plain`, for values at given points. */
function errorFrom(typed: Typed, plain: DenseSystem) {
  const points = pointsWithPoles(plain, twofoldEigenvalues(plain)?.finite ?? [], isDiscrete(plain), EPS ** 2);
  const exact = points.map(typed.at);
  const floor = 1e-6 * Math.max(...exact.map(modulus));
  const ofValues = (values: (Complex | undefined)[]) =>
    Math.max(
      ...values.map((value, k) => (value ? distance(value, exact[k]) / (modulus(exact[k]) + floor) : 0)),
    );
  return {
    ofFactors: (factors: Factors) => ofValues(points.map((point) => factorsAt(factors, point).value)),
    ofSystem: (system: Realization) =>
      ofValues(twofoldValues(system, points).map((found) => found && complexAt(found.value, 0, 0))),
  };
}

function realizedAnew(plain: DenseSystem, typed: Typed): Realization | undefined {
  const errorOf = errorFrom(typed, plain).ofSystem;
  let [best, error] = [undefined as Realization | undefined, errorOf(plain)];
  const factors = error > SLIGHT ? typed.factors() : undefined;
  if (!factors || !(Math.abs(factors.gain) > 0 && Math.abs(factors.gain) < Infinity)) return undefined;
  for (const system of [cascade(factors, isDiscrete(plain)), partialFractions(factors)]) {
    const { A, E, B, C, D } = system;
    const isAlike = !E && A.rows === plain.states && [A, B, C, D].every((M) => Number.isFinite(maxAbs(M)));
    const own = isAlike && error > SLIGHT ? errorOf(system) : Infinity;
    if (own < error / 10) [best, error] = [system, own];
  }
  return best;
}

/** The roots of a product or loop of single fractions, from theirs, if they reproduce its values. */
export function rootsOfConnection(result: System): Factors | undefined {
  const typed = remembered.get(result);
  const factors = typed?.factors();
  return typed && factors && errorFrom(typed, result as DenseSystem).ofFactors(factors) <= SLIGHT
    ? factors
    : undefined;
}

/** For the realization of a single fraction: whether it has lost digits that the fraction has. */
export function realizationWarnings(system: System): Warning[] {
  const [typed, plain] = [isRational(system) ? typedOperand(system) : undefined, toStateSpace(system)];
  if (!typed?.mayCancel || plain.E || plain.states > CHEAP_TWOFOLD_STATES) return [];
  const error = errorFrom(typed, plain as DenseSystem).ofSystem(plain as DenseSystem);
  const message = `In state space, rounding changes the transfer function by ${error.toExponential(1)} of its size.`;
  return warnIf(error > 5 * GOOD_RESIDUAL, 'ILL_CONDITIONED', message);
}

/** `plain`, which joins the operands' realizations, or a more accurate realization of `typed` with as many states. */
export function faithful(plain: StateSpace, typed: Typed | undefined): StateSpace {
  if (!typed || plain.E || plain.states > CHEAP_TWOFOLD_STATES) return plain;
  const better = typed.mayCancel ? realizedAnew(plain as DenseSystem, typed) : undefined;
  const result = better ? makeSystem(better, plain) : plain;
  remembered.set(result, typed);
  return result;
}
