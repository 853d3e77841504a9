// Exact equivalents of a system without E between continuous and discrete time, for an input that is held.
import { DsysError, type Warning } from '../../../lib/errors.js';
import {
  add,
  addIdentity,
  addProduct,
  multiply,
  negate,
  scale,
  subtract,
  timesTranspose,
} from '../../linalg/arithmetic.js';
import { modulus } from '../../linalg/complex.js';
import {
  block,
  blockDiagonal,
  blockMatrix,
  columnRange,
  hstack,
  identity,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { maxAbs, normBound } from '../../linalg/norms.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { pencilScaling } from '../../pencil/balance.js';
import { schurLogarithm } from '../../pencil/logarithm.js';
import { decoupleSchur, reorderSchur, schurForm } from '../../pencil/schur.js';
import { isSurelyInvertible } from '../../pencil/stability-region.js';
import { verify } from '../../systems/identity-checks.js';
import type { Realization } from '../../systems/state-space/system.js';
import { scaleRealization } from '../../systems/transform/balance.js';
import { transition } from '../time/stepping.js';

export type Hold = 'zoh' | 'foh' | 'impulse';

/** A pair this close to the negative axis, relative to its size, may be a double real pole that rounding has split. */
const NEARLY_NEGATIVE = 1e-4;

/** Runs `change` in balanced units, and gives its first states their units back. */
function inBalancedUnits(given: Realization, change: (system: Realization) => Realization): Realization {
  const scaling = pencilScaling(given);
  const result = change(scaleRealization(given, scaling));
  const [rows, cols] = [scaling.rows, scaling.cols].map((factors) =>
    Float64Array.from({ length: result.A.rows }, (_, k) => 1 / (factors[k] ?? 1)),
  );
  return scaleRealization(result, { rows, cols });
}

function sampledBalanced(system: Realization, step: number, hold: Hold): Realization {
  const { B, C, D } = system;
  const { Phi, Gamma0, Gamma1 = Gamma0 } = transition(system, step, false);
  if (hold === 'zoh') return { A: Phi, B: Gamma0, C, D };
  // The state is shifted by the part of the present input that has reached it already.
  const early = hold === 'foh' ? Gamma1 : scale(step, B);
  const driven = hold === 'foh' ? addProduct(Gamma0, 1, addIdentity(Phi, -1), Gamma1) : multiply(Phi, early);
  return { A: Phi, B: driven, C, D: addProduct(D, 1, C, early) };
}

/** Cost: O(n^3). @throws OVERFLOW */
export function sampledWithHold(given: Realization, step: number, hold: Hold): Realization {
  return inBalancedUnits(given, (system) => sampledBalanced(system, step, hold));
}

/** A real logarithm of A. Negative eigenvalues have none, so each gets a twin that the ports do not touch. */
function withLogarithm({ A, B, C, D }: Realization): { twinned: Realization; logarithm: DenseMatrix } {
  const plain = schurForm({ A });
  const floor = 20 * EPS * normBound(A);
  if (plain.eigenvalues.some((pole) => modulus(pole) <= floor) || !isSurelyInvertible(A))
    throw new DsysError(
      'UNSUPPORTED',
      "The system has a pole at z = 0, which no pole in continuous time gives under a hold. Use the method 'tustin'.",
    );
  const form = reorderSchur(
    plain,
    plain.eigenvalues.map(({ re, im }) => re > 0 || Math.abs(im) > -re * NEARLY_NEGATIVE),
  );
  const [n, count] = [A.rows, form.count];
  const [usual, negative] = [block(form.A, 0, count, 0, count), block(form.A, count, n, count, n)];
  const { R } = decoupleSchur(form, count);
  const [Z1, Z2] = [columnRange(form.Z, 0, count), columnRange(form.Z, count)];
  const [basis, dual] = [addProduct(Z2, 1, Z1, R), subtract(Z1, timesTranspose(Z2, R))];
  const radial = schurLogarithm(negate(negative));
  const logarithm = blockMatrix([
    [
      add(
        timesTranspose(multiply(Z1, schurLogarithm(usual)), dual),
        timesTranspose(multiply(basis, radial), Z2),
      ),
      scale(Math.PI, basis),
    ],
    [scale(-Math.PI, transpose(Z2)), radial],
  ]);
  const twinned = {
    A: blockDiagonal(A, negative),
    B: vstack(B, zeros(n - count, B.cols)),
    C: hstack(C, zeros(C.rows, n - count)),
    D,
  };
  return { twinned, logarithm };
}

/** Undoes `sampledWithHold`, and checks that by sampling again. @throws UNSUPPORTED, ILL_CONDITIONED */
export function fromSampled(
  given: Realization,
  step: number,
  hold: 'zoh' | 'foh',
): { system: Realization; warnings: Warning[] } {
  const warnings: Warning[] = [];
  const system = inBalancedUnits(given, (balanced) => {
    const { twinned, logarithm } = withLogarithm(balanced);
    const { C, D } = twinned;
    const [A, n] = [scale(1 / step, logarithm), logarithm.rows];
    const unit = sampledBalanced({ A, B: identity(n), C, D: zeros(C.rows, n) }, step, hold);
    warnings.push(...verify('exp(A T) = Ad', maxAbs(subtract(unit.A, twinned.A)) / maxAbs(twinned.A)));
    const B = solve(unit.B, twinned.B);
    return { A, B, C, D: withoutCancellation(D, unit.D, B) };
  });
  if (system.A.rows > given.A.rows)
    warnings.push({
      code: 'ORDER_ADJUSTED',
      message: `Each negative real pole became a complex pair, so the order rose from ${given.A.rows} to ${system.A.rows}.`,
    });
  return { system, warnings };
}

/** D - P B, with zeros where that is rounding: a strictly proper system must come back so. */
function withoutCancellation(D: DenseMatrix, P: DenseMatrix, B: DenseMatrix): DenseMatrix {
  const rest = addProduct(D, -1, P, B);
  return {
    ...rest,
    data: rest.data.map((value, k) => (Math.abs(value) > 1e3 * EPS * Math.abs(D.data[k]) ? value : 0)),
  };
}
