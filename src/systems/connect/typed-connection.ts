// Products and loops of single fractions, held to the numbers that the fractions were given by.
//
// Far below its poles, a section whose zeros are lower still gives a small difference of D and the rest. If another
// section or a loop amplifies those frequencies, the rounding of that difference rules the result. It is then realized
// anew from its roots. A result remembers what it stands for, since the loss may show only in the next connection.
import { unless } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { complexAt } from '../../linalg/complex-matrix.js';
import { complex, distance, divide, minus, modulus, times } from '../../linalg/complex.js';
import { maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { toDense } from '../../linalg/sparse.js';
import { EPS } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { twofoldEigenvalues, twofoldValues } from '../../pencil/twofold-spectrum.js';
import { pointsWithPoles } from '../identity-checks.js';
import { CHEAP_TWOFOLD_STATES } from '../limits.js';
import { factorProduct } from '../rational/arithmetic.js';
import { unitGainRoots } from '../rational/loop-roots.js';
import { isRational } from '../rational/rational.js';
import { cascade } from '../rational/sections.js';
import { typedFactors } from '../rational/typed-roots.js';
import type { Factors } from '../rational/types.js';
import { entryAt } from '../rational/values.js';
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

function realizedAnew(plain: DenseSystem, typed: Typed): Realization | undefined {
  const discrete = isDiscrete(plain);
  const points = pointsWithPoles(plain, twofoldEigenvalues(plain)?.finite ?? [], discrete, EPS ** 2);
  const exact = points.map(typed.at);
  const floor = 1e-6 * Math.max(...exact.map(modulus));
  const errorOf = (system: Realization) =>
    Math.max(
      ...twofoldValues(system, points).map((found, k) =>
        found ? distance(complexAt(found.value, 0, 0), exact[k]) / (modulus(exact[k]) + floor) : 0,
      ),
    );
  const error = errorOf(plain);
  const factors = error > SLIGHT ? typed.factors() : undefined;
  if (!factors || !(Math.abs(factors.gain) > 0 && Math.abs(factors.gain) < Infinity)) return undefined;
  const chain = cascade(factors, discrete);
  const isAlike =
    !chain.E &&
    chain.A.rows === plain.states &&
    Object.values(chain).every((M) => !M || Number.isFinite(maxAbs(M)));
  return isAlike && errorOf(chain) < error / 10 ? chain : undefined;
}

/** `plain`, which joins the operands' realizations, or a more accurate realization of `typed` with as many states. */
export function faithful(plain: StateSpace, typed: Typed | undefined): StateSpace {
  if (!typed || plain.E || plain.states > CHEAP_TWOFOLD_STATES) return plain;
  const better = typed.mayCancel ? realizedAnew(plain as DenseSystem, typed) : undefined;
  const result = better ? makeSystem(better, plain) : plain;
  remembered.set(result, typed);
  return result;
}
