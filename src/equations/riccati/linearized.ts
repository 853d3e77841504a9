// The Lyapunov equation of a Newton step.
import {
  addProduct,
  combine,
  multiply,
  negate,
  scaleBy,
  symmetricPart,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { transpose, upperPart } from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { qr } from '../../linalg/qr.js';
import { osborneScaling } from '../../linalg/similarity-scaling.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { scalePencil, type Pencil } from '../../pencil/balance.js';
import { schurForm, type SchurForm } from '../../pencil/schur.js';
import { solveTriangular } from '../../pencil/triangular-sylvester.js';
import { massMatrix } from '../../systems/state-space/system.js';
import { between } from '../sylvester/triangular-pencil.js';
import { noSolution, ON_BOUNDARY, type Point, type RiccatiData } from './equation.js';

/** Orthogonal bases of the equations and the states. */
export interface Frame {
  readonly W: DenseMatrix;
  readonly V: DenseMatrix;
}

/** The frame in which B and E are upper triangular, so that each input drives one more state. */
export function inputFrame({ E, B }: Pick<RiccatiData, 'E' | 'B'>): Frame {
  const V = qr(E ? solve(E, B) : B).basis(B.rows);
  return { V, W: E ? qr(multiply(E, V)).basis() : V };
}

/** The closed loop, formed so that a large gain adds no rounding to the equations that it does not drive. */
function loopIn({ W, V }: Frame, { E, B }: RiccatiData, { open, F }: Point): Pencil {
  const turned = (M: DenseMatrix) => transposeTimes(W, multiply(M, V));
  return {
    A: addProduct(turned(open), 1, upperPart(transposeTimes(W, B)), multiply(F, V)),
    E: E && upperPart(turned(E)),
  };
}

/** The closed loop's Schur form, and the change of X that cancels a left side to first order. */
export function linearized(
  data: RiccatiData,
  point: Point,
  frame?: Frame,
): { form: SchurForm; solve(left: DenseMatrix): DenseMatrix } {
  const loop = frame ? loopIn(frame, data, point) : { A: point.closed, E: data.E };
  // Units that suit the Hamiltonian matrix need not suit the closed loop.
  const cols = osborneScaling(loop.E ? solve(loop.E, loop.A) : loop.A).logs.map(
    (log) => 2 ** Math.round(log),
  );
  const rows = cols.map((unit) => 1 / unit);
  const { A, E } = scalePencil(loop, { rows, cols });
  const form = schurForm({ A: transpose(A), E: E && transpose(E) });
  // With D = A - E, A' X A - E' X E is D' X (E + D / 2) and its transpose, in which nothing cancels.
  const mass = data.discrete ? combine(1, massMatrix(form), 0.5, form.A) : form.E;
  const [Q, Z] = [scaleBy(cols, form.Q), scaleBy(rows, form.Z)];
  const [into, back] = [transpose(frame ? multiply(frame.V, Q) : Q), frame ? multiply(frame.W, Z) : Z];
  function cancel(left: DenseMatrix): DenseMatrix {
    const Y = solveTriangular([form.A, mass], 1, [mass, form.A], negate(between(into, left, into)));
    if (!Y) throw noSolution(ON_BOUNDARY);
    return symmetricPart(between(back, Y, back));
  }
  return { form, solve: cancel };
}
