// Realizations of polynomial models T(s) w = U(s) u, y = V(s) w + W(s) u.
import { DsysError, hasCode } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { negate } from '../../linalg/arithmetic.js';
import { identity, range, select, sum, zeros } from '../../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { requireRegular } from '../../pencil/regularity.js';
import {
  columnDegrees,
  entryOf,
  fromCoefficients,
  mapCoefficients,
  polynomialBlocks,
  readPolynomialMatrix,
  type PolynomialMatrix,
  type PolynomialMatrixInput,
} from '../../polynomial/matrix.js';
import { rowOfParts, selectPorts, staticGain, withAlgebraicStates } from '../connect/assemble.js';
import type { Verified } from '../identity-checks.js';
import { minimalForm } from '../minimal/minimal.js';
import { labelKeys, readLabels } from '../state-space/labels.js';
import {
  finiteSystem,
  isDiscrete,
  massMatrix,
  type DenseSystem,
  type Realization,
  type SystemLabels,
} from '../state-space/system.js';
import { companionColumn, requireRealizable } from './sections.js';

export interface PolynomialModel extends Partial<SystemLabels> {
  /** Square, with a determinant that is not zero for every s. */
  readonly T: PolynomialMatrixInput;
  /** By default the identity, as is V. */
  readonly U?: PolynomialMatrixInput | undefined;
  readonly V?: PolynomialMatrixInput | undefined;
  /** By default zero. */
  readonly W?: PolynomialMatrixInput | undefined;
}

function readModel(input: PolynomialModel): Record<'T' | 'U' | 'V' | 'W', PolynomialMatrix> {
  const T = readPolynomialMatrix('T', input.T);
  const [U, V] = (['U', 'V'] as const).map((key) =>
    readPolynomialMatrix(key, input[key] ?? fromCoefficients([identity(T.rows)])),
  );
  const W = readPolynomialMatrix('W', input.W ?? fromCoefficients([zeros(V.rows, U.cols)]));
  const shapes = { T: [T.rows, T.rows], U: [T.rows, U.cols], V: [V.rows, T.rows], W: [V.rows, U.cols] };
  for (const [name, { rows, cols }] of Object.entries({ T, U, V, W })) {
    const needed = shapes[name as keyof typeof shapes];
    if (rows !== needed[0] || cols !== needed[1])
      throw new DsysError(
        'SIZE_MISMATCH',
        `${name} is ${rows} x ${cols}, but must be ${needed.join(' x ')} for V T^-1 U + W.`,
      );
  }
  return { T, U, V, W };
}

/** The columns of P(s) from chains of derivatives of their inputs. No coefficient is changed. */
function derivativeChains(P: PolynomialMatrix): Realization {
  requireRealizable(sum(columnDegrees(P)) + P.cols);
  const columns = range(0, P.cols).map((j) =>
    companionColumn(
      range(0, P.rows).map((i) => entryOf(P, i, j)),
      [1],
    ),
  );
  return rowOfParts(staticGain(zeros(P.rows, 0)), ...columns);
}

/**
 * A minimal realization of V T^-1 U + W, for polynomial matrices. `{ T: D, U: N }` is the left fraction D^-1 N, and
 * `{ T: D, V: N }` the right fraction N D^-1.
 *
 * Method: the derivatives of w and u are the states, T w = U u joins as algebraic equations, and the result is made
 * minimal (Varga, "Computation of irreducible generalized state-space realizations"). Cost: O(n^3).
 * @throws SIZE_MISMATCH; SINGULAR_PENCIL if T is singular for every s.
 */
export function fromPolynomialModel(
  input: PolynomialModel,
  options: RankOptions = {},
): RankEvidence & Verified & { readonly model: DenseSystem } {
  checkOptions('the model of fromPolynomialModel', input, ['T', 'U', 'V', 'W', ...labelKeys]);
  checkOptions('fromPolynomialModel', options, ['rankTolerance']);
  const { T, U, V, W } = readModel(input);
  const labels = readLabels(input, W.cols, W.rows);
  const whole = derivativeChains(
    polynomialBlocks([
      [T, mapCoefficients(U, negate)],
      [V, W],
    ]),
  );
  const inner = range(0, T.rows);
  const [outputs, inputs] = [W.rows, W.cols].map((count) => range(T.rows, T.rows + count));
  const closed = withAlgebraicStates(selectPorts(whole, outputs, inputs), {
    into: select(whole.B, undefined, inner),
    from: select(whole.C, inner),
    own: select(whole.D, inner, inner),
    input: select(whole.D, inner, inputs),
    output: select(whole.D, outputs, inner),
  });
  try {
    requireRegular(closed.A, massMatrix(closed));
  } catch (cause) {
    if (!hasCode(cause, 'SINGULAR_PENCIL')) throw cause;
    throw new DsysError(
      'SINGULAR_PENCIL',
      'T is singular for every s, so the model does not determine its variables.',
      { cause },
    );
  }
  const { system, residual, rankDecision, warnings } = minimalForm(closed, {
    ...options,
    discrete: isDiscrete(labels),
  });
  return { model: finiteSystem(system, labels), residual, rankDecision, warnings };
}
