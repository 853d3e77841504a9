// Starts for Newton's method, the likeliest first. Each is tried only if those before it have failed.
import { DsysError, unless } from '../../../lib/errors.js';
import { multiply, symmetricPart, transposeTimes } from '../../linalg/arithmetic.js';
import { diagonalOf, upperPart } from '../../linalg/dense.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { between } from '../sylvester/triangular-pencil.js';
import { doublingSolution } from './doubling.js';
import { weightOf, type RiccatiData, type Side } from './equation.js';
import { inputFrame, type Frame } from './linearized.js';
import { subspaceSolution } from './subspace.js';
import { riccatiUnits, type ScaledRiccati } from './units.js';

/** Cheap inputs make a few poles far faster than the rest. Units can tell those apart once B drives as few states. */
function fromCompressedInputs(data: RiccatiData, side: Side): DenseMatrix {
  const { A, E, B, Q, S, G } = data;
  const { V, W } = inputFrame(data);
  const turned = (left: DenseMatrix, M: DenseMatrix, right = left) =>
    transposeTimes(left, multiply(M, right));
  const units = riccatiUnits({
    discrete: data.discrete,
    R: data.R,
    A: turned(W, A, V),
    E: E && upperPart(turned(W, E, V)),
    B: upperPart(transposeTimes(W, B)),
    Q: turned(V, Q),
    S: transposeTimes(V, S),
    G: G && turned(W, G),
  });
  return symmetricPart(between(W, units.solution(subspaceSolution(units.data, side)), W));
}

/** @throws OVERFLOW */
function balancedUnits(given: RiccatiData): ScaledRiccati {
  const units = unless(['NOT_FINITE', 'OVERFLOW'], () => riccatiUnits(given));
  if (units && Number.isFinite(maxAbs(units.data.B) + maxAbs(weightOf(units.data)))) return units;
  throw new DsysError(
    'OVERFLOW',
    'The terms of the Riccati equation leave the range of double precision. Choose other units.',
  );
}

type Start = { units: ScaledRiccati; X: DenseMatrix; frame?: Frame };

/** Each throws SINGULAR_EQUATION if it finds nothing. */
export function starts(given: RiccatiData, side: Side): (() => Start)[] {
  const plain = (units: ScaledRiccati) => ({ units, X: subspaceSolution(units.data, side) });
  const balanced = balancedUnits(given);
  const first = once(() => plain(balanced));
  // A subspace holds X to rounding relative to 1, so states with a far larger cost get smaller units.
  function resized({ units, X }: Start): Start {
    const costs = diagonalOf(units.data.E ? transposeTimes(units.data.E, multiply(X, units.data.E)) : X);
    const states = units.states.map((unit, k) => unit / powerOfTwo(Math.sqrt(1 + Math.abs(costs[k]))));
    return plain(riccatiUnits(given, { states }));
  }
  return [
    first,
    () => ({
      units: balanced,
      X: fromCompressedInputs(balanced.data, side),
      frame: inputFrame(balanced.data),
    }),
    () => resized(first()),
    () => ({ units: balanced, X: doublingSolution(balanced.data, side) }),
    // Where inputs and weights are both weak, the weights alone set X on stable poles, and the inputs on unstable ones.
    () => plain(riccatiUnits(given, { ignored: 'G' })),
    () => plain(riccatiUnits(given, { ignored: 'Q' })),
  ];
}
